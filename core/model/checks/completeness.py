"""What a model needs before it can be meshed. A model that is still being drawn may fail these."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from plastica.core.base.declaration import Declaration
from plastica.core.base.dofs import DOFS_OF
from plastica.core.base.errors import Address, Problem, listing, problem_at, suggestion, warning_at
from plastica.core.base.fields import fields_of
from plastica.core.base.messages import Message
from plastica.core.model.checks.beams import check_members
from plastica.core.model.checks.continua import check_continua
from plastica.core.model.checks.material_slips import material_slips
from plastica.core.model.checks.size_slips import size_slips
from plastica.core.model.model import Model
from plastica.core.model.schema.analysis import ModeShape, Sway
from plastica.core.model.schema.loads import InitialForces, PointLoad, SelfWeight
from plastica.core.model.schema.solids import Box

COINCIDENT = 1e-7
"""Two places are one when they are closer than this share of the model's size."""


def size_of(model: Model) -> float:
    """The diagonal of the box around the model's points."""
    places = [*model.all_points.values()]
    places += [
        corner
        for each in model.solids.values()
        if isinstance(each, Box)
        for corner in (each.start, each.end)
    ]
    if model.mesh and len(nodes := model.mesh.coordinates):
        places += [tuple(nodes.min(axis=0)), tuple(nodes.max(axis=0))]
    return math.hypot(*(max(axis) - min(axis) for axis in zip(*places, strict=True))) or 1.0


def check_model(model: Model) -> list[Problem]:
    checks = (_structure, _members, check_continua, _plane, _loads, _stages, _units)
    return [problem for check in checks for problem in check(model)]


def _structure(model: Model) -> Iterator[Problem]:
    if not (model.all_members or model.regions or model.continua):
        yield Problem("the model has no members and no regions.", "Draw or declare one.")
    elif not model.supports and not any(load.imposed() for load in model.loads):
        fix = 'Add a support, such as [[supports]] with at = "A" and fix = ["ux", "uy"].'
        yield Problem("the model has no supports, so it is a mechanism.", fix, ("supports",))


def _members(model: Model) -> Iterator[Problem]:
    return check_members(model, COINCIDENT * size_of(model))


def _units(model: Model) -> Iterator[Problem]:
    users: dict[str, list[str]] = defaultdict(list)
    of_beams = set()
    for name, member in model.all_members.items():
        for section in member.section_names():
            users[section].append(name)
            if member.traits.bends:
                of_beams.add(section)
    materials = {name: model.sections[name].material_names() for name in users}
    in_members = {each for name in users for each in materials[name]}
    in_members |= {each.material for each in model.reinforcement.values()}
    in_beams = {each for name in of_beams for each in materials[name]}
    in_bodies = {material for name in model.continua if (material := model.material_of(name))}
    yield from material_slips(model, in_members, in_beams, in_members | in_bodies)
    yield from size_slips(model, size_of(model), users)


def _plane(model: Model) -> Iterator[Problem]:
    """Refuse whatever acts out of the plane. Holding such a direction is harmless, so supports may."""
    if model.space == "grillage":
        yield from _grillage(model)
    if model.translations == 3:
        return
    for index in range(len(model.diaphragms)):
        yield problem_at(("diaphragms", index), "needs a space model", "In the plane, use a tie.")
    entries: list[tuple[Address, Declaration]] = [
        (("loads", i), load) for i, load in enumerate(model.loads)
    ]
    entries += [
        (("supports", i, "springs"), each.springs)
        for i, each in enumerate(model.supports)
        if each.springs
    ]
    fix = Message(
        'This model has {dofs_of}, with y up; for more, set space = "space".',
        dofs_of=listing(DOFS_OF[model.space]),
    )
    for where, entry in entries:
        for key, spec in fields_of(type(entry)).items():
            if spec.hints.get("space_only") and np.any(getattr(entry, key)):
                yield problem_at(
                    (*where, key), Message("gives {key}, which is out of the plane", key=key), fix
                )
    for name, monitor in model.monitors.items():
        if monitor.quantity in ("Vz", "T", "My"):
            yield problem_at(
                ("monitors", name),
                Message("reads {quantity}, which is out of the plane", quantity=monitor.quantity),
                "Use N, Vy or Mz.",
            )
    for index, imperfection in enumerate(model.imperfections):
        if isinstance(imperfection, Sway) and imperfection.direction == "y":
            yield problem_at(
                ("imperfections", index), "leans along y, which is up", 'Use direction = "x".'
            )


def _grillage(model: Model) -> Iterator[Problem]:
    for name in model.lattices:
        yield problem_at(
            ("lattices", name), "is of truss bars, which carry nothing in a grillage", "Use beams."
        )
    if (
        model.analysis.geometry != "linear"
        or model.imperfections
        or any(each.finds_buckling for each in model.stages)
    ):
        fix = 'Use space = "space".'
        yield Problem(
            "a grillage has no axial forces, so it is first-order only.",
            fix,
            ("analysis", "geometry"),
        )
    for index, load in enumerate(model.loads):
        used = {*load.imposed(), *(load.forces() if isinstance(load, PointLoad) else ())}
        if used - set(DOFS_OF["grillage"]) or (isinstance(load, InitialForces) and load.N):
            yield problem_at(
                ("loads", index), "acts in the plane of the grillage", "Use fz, mx and my; z is up."
            )


def _loads(model: Model) -> Iterator[Problem]:
    sections = {name for each in model.all_members.values() for name in each.section_names()}
    of_members = {name for each in sections for name in model.sections[each].material_names()}
    used = of_members | {
        material for name in model.continua if (material := model.material_of(name))
    }
    weightless = sorted(name for name in used if not model.materials[name].unit_weight)
    for index, load in enumerate(model.loads):
        if isinstance(load, SelfWeight) and weightless:
            report = problem_at if len(weightless) == len(used) else warning_at
            message = Message(
                "is self-weight, but there is no unit_weight in {weightless}",
                weightless=listing(weightless),
            )
            yield report(
                ("loads", index),
                message,
                'Give the material one, such as unit_weight = "78.5 kN/m3".',
            )
    for index, stage in enumerate(model.stages):
        if stage.needs_mass:
            dense = {name for name in used if getattr(model.materials[name], "density", 0)}
            if in_members := sorted(dense & of_members):
                message = Message(
                    "would leave out the density of {in_members} in members",
                    in_members=listing(in_members),
                )
                yield problem_at(
                    ("stages", index), message, "Give those materials a unit_weight instead."
                )
            if dense and not model.masses and used - dense <= set(weightless):
                continue
            if model.units is None:
                yield problem_at(
                    ("stages", index),
                    "needs units, to turn weight into mass",
                    "Name the model's units.",
                )
            if len(weightless) == len(used) and not (model.masses or dense):
                yield problem_at(
                    ("stages", index), "has no mass to vibrate", "Add a unit_weight, or [[masses]]."
                )


def _stages(model: Model) -> Iterator[Problem]:
    users = [
        (("stages", i), each.case_factors)
        for i, each in enumerate(model.stages)
        if each.applies_loads
    ]
    if not model.loads and (users or not model.stages):
        yield Problem("the model has no loads.", "Add a load.", ("loads",))
        return
    users += [
        (("imperfections", i), e.loads)
        for i, e in enumerate(model.imperfections)
        if isinstance(e, ModeShape)
    ]
    applied: set[str] = set()
    for where, loads in users:
        applied |= set(model.factors(loads))
        if not any(model.factors(loads).values()):
            yield problem_at(where, "applies no load", "Give a load case a factor.")
        for case in loads or ():
            if case not in (*model.cases, *model.combinations):
                yield problem_at(
                    (*where, "loads"),
                    Message('uses case "{case}", which no load is in', case=case),
                    suggestion(case, model.cases),
                )
    for name, combination in model.combinations.items():
        for case in combination.keys() - set(model.cases):
            yield problem_at(
                ("combinations", name),
                Message('uses case "{case}", which no load is in', case=case),
                suggestion(case, model.cases),
            )
        if name in model.cases:
            yield problem_at(("combinations", name), "has the name of a load case", "Rename one.")
    for case in model.cases:
        if model.stages and case not in applied:
            index = next(index for index, load in enumerate(model.loads) if load.case == case)
            yield warning_at(
                ("loads", index),
                Message('is in case "{case}", which no stage applies', case=case),
                "Add it to a stage.",
            )
