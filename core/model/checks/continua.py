"""What regions, solids and given meshes need before they can be meshed."""

from collections.abc import Iterator

from plastica.core.base.errors import Address, Problem, listing, problem_at, warning_at
from plastica.core.base.messages import Message
from plastica.core.materials.contract import Solid
from plastica.core.materials.cracking.faglioni import Faglioni
from plastica.core.model.model import Model
from plastica.core.model.schema.continua import INTEGRATIONS, Continuum
from plastica.core.model.schema.solids import Sweep


def check_continua(model: Model) -> Iterator[Problem]:
    yield from _tables(model)
    for name, body in model.continua.items():
        where = model.address_of_body(name)
        yield from _space(model, body, where)
        material = model.material_of(name)
        if body.integration and body.integration not in INTEGRATIONS[body.element]:
            message = Message(
                "has {element} elements, which offer no {integration} integration",
                element=body.element,
                integration=body.integration,
            )
            yield problem_at(
                (*where, "integration"),
                message,
                Message("Use {integration}.", integration=listing(INTEGRATIONS[body.element])),
            )
        elif material is None:
            yield problem_at(where, "has no material", "Give it one.")
        elif not isinstance(model.materials[material], Solid):
            yield problem_at(
                where,
                Message(
                    'is of "{material}", whose law is for bars and fibres only', material=material
                ),
                "Choose another.",
            )
        else:
            yield from _locking(model, name, where)
    yield from _concrete(model)
    yield from _stages(model)


def _tables(model: Model) -> Iterator[Problem]:
    swept = {solid.region for solid in model.solids.values() if isinstance(solid, Sweep)}
    for name in model.regions.keys() - swept if model.space == "space" else ():
        fix = 'Extrude or revolve it under [solids], or set space = "plane".'
        yield problem_at(("regions", name), "is flat, so it carries nothing in a space model", fix)
    for name in model.solids.keys() & model.regions.keys():
        yield problem_at(("solids", name), "has the name of a region", "Rename one.")
    for name in model.mesh.parts.keys() & {*model.regions, *model.solids} if model.mesh else ():
        yield problem_at(
            ("mesh", "parts", name), "has the name of a region or a solid", "Rename one."
        )
    if model.space == "axisymmetric":
        for name in model.all_members:
            fix = 'Use regions alone, or set space = "space".'
            yield problem_at(
                model.address_of("members", name), "has no meaning in an axisymmetric model", fix
            )
            break


def _space(model: Model, body: Continuum, where: Address) -> Iterator[Problem]:
    is_flat = body.element.startswith(("tri", "quad"))
    given = body.model_fields_set
    if model.space == "grillage" or is_flat == (model.space == "space"):
        needed = "plane" if is_flat else "space"
        yield problem_at(
            where,
            Message("needs a {needed} model", needed=needed),
            Message('Set space = "{needed}".', needed=needed),
        )
    elif model.space != "plane":
        for key in given & {"behaviour", "thickness"}:
            yield problem_at(
                (*where, key),
                Message("has a {key}, which only a plane model uses", key=key),
                Message("Remove `{key}`.", key=key),
            )
    elif "behaviour" not in given:
        yield problem_at(
            where, "has no behaviour", 'Add behaviour = "plane-stress" or "plane-strain".'
        )
    elif body.is_plane_stress and "thickness" not in given:
        thickness = f"1 {model.units.length}" if model.units else "1"
        yield warning_at(
            where,
            Message("has no thickness, so it is taken as {thickness}", thickness=thickness),
            "Give it a thickness.",
        )


def _locking(model: Model, name: str, where: Address) -> Iterator[Problem]:
    body = model.continua[name]
    material = model.solid_of(name)
    integration = model.integration_of(name)
    is_confined = not (body.is_plane_stress or material.cracks)
    keeps_volume = is_confined and material.keeps_volume
    better = body.locking.better
    fix = (
        Message('Use element = "{better}".', better=better)
        if better
        else "Leave `integration` out."
    )
    if keeps_volume and integration in body.locking.at_constant_volume:
        if material.is_elastic:
            cause = "where the volume cannot change"
        else:
            cause = "under plastic flow"
        yield warning_at(
            where,
            Message(
                "has {element} elements that lock {cause}, and so overrate its strength",
                element=body.element,
                cause=cause,
            ),
            fix,
        )
    elif (
        is_confined
        and material.dilates
        and body.locking.under_dilatancy
        and integration != "reduced"
    ):
        message = Message(
            "has {element} elements, which lock under dilatant flow, and so overrate its strength",
            element=body.element,
        )
        yield warning_at(where, message, "Use quad8 or hex20 elements.")
    elif not material.cracks and (better or integration in body.locking.in_bending):
        yield warning_at(
            where,
            Message("has {element} elements that are too stiff in bending", element=body.element),
            fix,
        )


def _concrete(model: Model) -> Iterator[Problem]:
    users: list[tuple[Address, set[str]]] = [
        (("sections", name), each.material_names()) for name, each in model.sections.items()
    ]
    users += [
        (("reinforcement", name), {each.material}) for name, each in model.reinforcement.items()
    ]
    for where, names in users:
        for name in (name for name in names if not model.materials[name].serves_members):
            fix = 'Choose a law for bars and fibres, such as "eurocode-2" or "bilinear-steel".'
            yield problem_at(
                where, Message('is of "{name}", whose law is for continua only', name=name), fix
            )
    for table in ("reinforcement", "plates") if not model.continua else ():
        for name in getattr(model, table):
            yield problem_at((table, name), "has no region or solid to act on", "Add one.")
    for name, body in model.continua.items():
        if isinstance(model.materials.get(model.material_of(name) or ""), Faglioni):
            where = model.address_of_body(name)
            if (body.element, model.integration_of(name), model.analysis.geometry) != (
                "hex8",
                "full",
                "linear",
            ):
                fix = 'Use element = "hex8" and linear geometry, and leave `integration` out.'
                yield problem_at(
                    where, "uses Faglioni's method, which is for plain eight-node bricks", fix
                )
            message = (
                "uses Faglioni's method, whose results depend on the mesh and on the load step"
            )
            yield warning_at(
                where,
                message,
                'They reproduce the thesis, and predict no strength: for that, use type = "concrete".',
            )


def _stages(model: Model) -> Iterator[Problem]:
    for index, stage in enumerate(model.stages):
        where = ("stages", index)
        if stage.divides_strength:
            materials = (
                model.materials[each]
                for name in model.continua
                if (each := model.material_of(name))
            )
            if not any(isinstance(each, Solid) and each.is_soil for each in materials):
                yield problem_at(
                    where, "has no soil to weaken", "Use mohr-coulomb, drucker-prager or tresca."
                )
            if index == 0 or index < len(model.stages) - 1:
                yield problem_at(
                    where,
                    "must come last, after the loads are on",
                    "Apply them in a stage before it.",
                )
