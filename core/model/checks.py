"""What a model needs before it can be meshed. A model that is still being drawn may fail these."""

import math
from collections.abc import Iterator

from plastica.core.base.declaration import Declaration
from plastica.core.base.dofs import DOFS_OF
from plastica.core.base.errors import Address, Problem, describe, listing, suggestion
from plastica.core.base.expressions import InvalidError
from plastica.core.base.fields import fields_of
from plastica.core.model.analysis import ModeShape, Sway
from plastica.core.model.loads import SelfWeight
from plastica.core.model.model import Model
from plastica.core.model.stages import FrequencyStage, LoadedStage
from plastica.core.model.validation import problem_from

COINCIDENT = 1e-7
"""Two places are one when they are closer than this share of the model's size."""


def size_of(model: Model) -> float:
    """The diagonal of the box around the model's points."""
    return math.hypot(*(max(axis) - min(axis) for axis in zip(*model.all_points.values(), strict=True))) or 1.0


def check_model(model: Model) -> list[Problem]:
    checks = (_structure, _sections, _members, _regions, _plane, _loads, _stages)
    return [problem for check in checks for problem in check(model)]


def problem_at(where: Address, message: str, fix: str, *culprits: Address) -> Problem:
    return Problem(f"{describe(where)} {message}.", fix, where, culprits)


def warning_at(where: Address, message: str, fix: str, *culprits: Address) -> Problem:
    return Problem(f"{describe(where)} {message}.", fix, where, culprits, severity="warning")


def _structure(model: Model) -> Iterator[Problem]:
    if not (model.all_members or model.regions):
        yield Problem("the model has no members and no regions.", "Draw or declare one.")
    elif not model.supports and not any(load.imposed() for load in model.loads):
        fix = 'Add a support, such as [[supports]] with at = "A" and fix = ["ux", "uy"].'
        yield Problem("the model has no supports, so it is a mechanism.", fix, ("supports",))


def _sections(model: Model) -> Iterator[Problem]:
    for name, section in model.sections.items():
        try:
            section.check_material(model.materials[section.material])
        except InvalidError as error:
            yield problem_from(error, ("sections", name))


def _members(model: Model) -> Iterator[Problem]:
    tiny, points = COINCIDENT * size_of(model), model.points
    bending: dict[str, str] = {}
    between: dict[frozenset[str], str] = {}
    for name, member in model.members.items():
        where = ("members", name)
        if math.dist(points[member.start], points[member.end]) <= tiny:
            message = f'has no length: "{member.start}" and "{member.end}" are at the same place'
            yield problem_at(where, message, "Move one of the points, or remove the member.")
        if (twin := between.setdefault(frozenset((member.start, member.end)), name)) != name:
            yield warning_at(where, f'joins the same points as "{twin}"', "Remove one, unless both are meant.")
        if member.section is None:
            yield problem_at(where, "has no section", "Give it one.")
        elif member.element != "truss":
            bending.setdefault(member.section, name)
        if member.element != "truss" and model.space != "plane":
            yield problem_at(where, "is a beam, and space models take truss bars only", 'Set element = "truss".')
        if member.bow and member.bow[1] and model.space == "plane":
            yield problem_at((*where, "bow"), "bows out of the plane", "Write bow = [y, 0].")
    for name, user in bending.items():
        section = model.sections[name]
        try:
            section.fibres_of(model.materials[section.material])
        except InvalidError as error:
            message = f'cannot bend in member "{user}": {error.message}'
            yield problem_at(("sections", name), message, error.fix, ("members", user))


def _regions(model: Model) -> Iterator[Problem]:
    for name, region in model.regions.items():
        where = ("regions", name)
        if region.material is None:
            yield problem_at(where, "has no material", "Give it one.")
        if model.space != "plane":
            yield problem_at(where, "needs a plane model", 'Set space = "plane".')
        if model.analysis.geometry != "linear":
            yield problem_at(where, "is limited to small deformation", 'Set geometry = "linear" under [analysis].')
        if region.behaviour == "plane-stress" and "thickness" not in region.model_fields_set:
            thickness = f"1 {model.units.length}" if model.units else "1"
            yield warning_at(where, f"has no thickness, so it is taken as {thickness}", "Give it a thickness.")


def _plane(model: Model) -> Iterator[Problem]:
    """Refuse whatever acts out of the plane. Holding such a direction is harmless, so supports may."""
    if model.space != "plane":
        return
    entries: list[tuple[Address, Declaration]] = [(("loads", i), load) for i, load in enumerate(model.loads)]
    entries += [(("supports", i, "springs"), each.springs) for i, each in enumerate(model.supports) if each.springs]
    fix = f'A plane model has {listing(DOFS_OF["plane"])}, with y up; for more, set space = "space".'
    for where, entry in entries:
        for key, spec in fields_of(type(entry)).items():
            if spec.hints.get("space_only") and getattr(entry, key):
                yield problem_at((*where, key), f"gives {key}, which is out of the plane", fix)
    for name, monitor in model.monitors.items():
        if monitor.quantity in ("Vz", "T", "My"):
            yield problem_at(
                ("monitors", name), f"reads {monitor.quantity}, which is out of the plane", "Use N, Vy or Mz."
            )
    for index, imperfection in enumerate(model.imperfections):
        if isinstance(imperfection, Sway) and imperfection.direction == "y":
            yield problem_at(("imperfections", index), "leans along y, which is up", 'Use direction = "x".')


def _loads(model: Model) -> Iterator[Problem]:
    used = {model.sections[each.section].material for each in model.all_members.values() if each.section}
    used |= {region.material for region in model.regions.values() if region.material}
    weightless = sorted(name for name in used if not model.materials[name].unit_weight)
    for index, load in enumerate(model.loads):
        if isinstance(load, SelfWeight) and weightless:
            report = problem_at if len(weightless) == len(used) else warning_at
            message = f"is self-weight, but there is no unit_weight in {listing(weightless)}"
            yield report(("loads", index), message, 'Give the material one, such as unit_weight = "78.5 kN/m3".')
    for name in sorted(used):
        if model.materials[name].softens:
            message = "softens, so the path after the peak depends on the size of the elements"
            yield warning_at(("materials", name), message, "Compare two meshes before relying on it.")
    for index, stage in enumerate(model.stages):
        if isinstance(stage, FrequencyStage):
            if model.units is None:
                yield problem_at(("stages", index), "needs units, to turn weight into mass", "Name the model's units.")
            if len(weightless) == len(used) and not model.masses:
                yield problem_at(("stages", index), "has no mass to vibrate", "Add a unit_weight, or [[masses]].")


def _stages(model: Model) -> Iterator[Problem]:
    users = [(("stages", i), each.loads) for i, each in enumerate(model.stages) if isinstance(each, LoadedStage)]
    if not model.loads and (users or not model.stages):
        yield Problem("the model has no loads.", "Add a load.", ("loads",))
        return
    users += [(("imperfections", i), e.loads) for i, e in enumerate(model.imperfections) if isinstance(e, ModeShape)]
    applied: set[str] = set()
    for where, loads in users:
        applied |= set(model.factors(loads))
        if not any(model.factors(loads).values()):
            yield problem_at(where, "applies no load", "Give a load case a factor.")
        for case in loads or ():
            if case not in model.cases:
                yield problem_at(
                    (*where, "loads"), f'uses case "{case}", which no load is in', suggestion(case, model.cases)
                )
    for case in model.cases:
        if model.stages and case not in applied:
            index = next(index for index, load in enumerate(model.loads) if load.case == case)
            yield warning_at(("loads", index), f'is in case "{case}", which no stage applies', "Add it to a stage.")
