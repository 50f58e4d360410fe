"""What happened inside the members: the first cracking, yielding and failure, and any section's fibres."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import ResultsError, suggestion
from plastica.core.base.expressions import InvalidError
from plastica.core.elements.beam_shapes import integration_rule
from plastica.core.elements.beam_statics import section_forces
from plastica.core.materials.concrete import Concrete
from plastica.core.model.model import Model
from plastica.core.results.store import Store
from plastica.core.sections.analysis import LIMIT_NAMES
from plastica.core.sections.fibre_sections import FibreSections
from plastica.core.sections.general import General
from plastica.core.solver.stop_rules import AT_THE_LIMIT


@dataclass(frozen=True)
class FirstLimit:
    """The first fibre of any beam to reach a limit. `step` indexes the first step that is there."""

    kind: str
    member: str
    position: float
    stage: int
    step: int
    load_factor: float
    domain: str | None
    """At crushing or rupture of a reinforced section, NBR 6118's strain domain."""


@dataclass(frozen=True)
class SectionState:
    """An integration point's section. The arrays from `y` on have one entry for each fibre."""

    position: float
    strains: Floats
    """Axial, shear along y and z, twist, and the curvatures about y and z."""
    forces: Floats
    """N, Vy, Vz, T, My and Mz."""
    y: Floats
    z: Floats
    area: Floats
    material: tuple[str, ...]
    strain: Floats
    stress: Floats
    shear_strain: Floats
    shear_stress: Floats
    """(fibres, 2), along y and z: elastic, from the shear forces and the torque. NaN without a shape."""

    def strain_at(self, y: float, z: float = 0.0) -> float:
        return float(self.strains[0] - y * self.strains[5] + z * self.strains[4])


def _positions(model: Model, store: Store, name: str) -> Floats:
    """(elements, points): where a member's integration points lie along it."""
    number, elements = store.mesh.parts[True, name]
    group, member = store.mesh.groups[number], model.all_members[name]
    length = math.dist(model.all_points[member.start], model.all_points[member.end])
    spans = (
        group.spans[elements]
        + (group.spans[elements] == [0, 1]) * np.array(member.offsets or (0, 0)) * [1, -1] / length
    )
    return spans[:, :1] + np.diff(spans) * integration_rule(group.kind, member.point_count)[0]


def section_state(
    model: Model, store: Store, name: str, position: float, last: int, with_shear: bool = True
) -> SectionState:
    """Replays the strains of the nearest integration point through steps 1 to `last`."""
    mesh = store.mesh
    beams = [each for each, member in model.members.items() if member.element != "truss"]
    if name not in beams:
        raise ResultsError(f'there is no beam "{name}".', fix=suggestion(name, beams))
    (number, elements), positions = mesh.parts[True, name], _positions(model, store, name)
    row, point = divmod(int(np.abs(positions - position).argmin()), positions.shape[1])
    group, element, here = mesh.groups[number], int(elements[row]), float(positions[row, point])
    (start, end), length = group.spans[element], mesh.lengths(group)
    one = FibreSections(model.sections[model.members[name].sections_at((start + end) / 2)[point]], model.materials, 3)
    offsets = (group.spans[element] == [0, 1]) @ np.array(model.members[name].offsets or (0, 0))
    share = integration_rule("force", positions.shape[1])[1][point] if group.kind == "force" else 1.0
    one.regularise(np.array([share * (length[element] - offsets)]))
    for step in range(1, last + 1):
        stored = store.arrays(step, f"state/{number}/")
        strains, heat = stored["section-strains"][element, point], np.zeros((1, 3))
        if "heat" in stored:
            heat[0, : stored["heat"].shape[2]] = stored["heat"][element, point]
        one.respond(strains[None, [0, 5, 4]], heat)
        one.commit()
    forces = section_forces(stored, length, np.array([(here - start) / (end - start)]), [element])[0, 0]
    y, z, area = (np.concatenate([getattr(each.fibres, key) for each in one.batches]) for key in ("y", "z", "area"))
    strain, stress = (
        np.concatenate([getattr(each.points, key) for each in one.batches]) for key in ("strain", "stress")
    )
    names = tuple(each.name for each in one.batches for _ in range(each.shape[1]))
    shear = _shear_stress(one, np.column_stack([y, z]), forces[1:4]) if with_shear else np.full((y.size, 2), np.nan)
    moduli = np.array([model.materials[each].shear_modulus for each in names])
    if isinstance(one.section, General):  # its fibres only stand in for its properties
        y, z, area, strain, stress, shear, moduli = (each[:0] for each in (y, z, area, strain, stress, shear, moduli))
        names = ()
    return SectionState(here, strains, forces, y, z, area, names, strain, stress, shear / moduli[:, None], shear)


def _shear_stress(one: FibreSections, places: Floats, forces: Floats) -> Floats:
    from scipy.spatial import KDTree

    try:
        warping = one.warping
    except InvalidError:
        return np.full(places.shape, np.nan)
    points = KDTree(warping.places).query(places)[1][:, None] // 6 * 6 + np.arange(6)  # those of the nearest triangle
    linear = np.concatenate([np.ones((*points.shape, 1)), warping.places[points] - places[:, None]], axis=2)
    return (np.linalg.pinv(linear) @ (warping.stresses[points] @ forces))[:, 0]


def first_limits(model: Model, store: Store) -> Iterator[FirstLimit]:
    groups = [number for number, group in enumerate(store.mesh.groups) if group.is_beam]
    stages, factors = store.column("stage"), store.column("load_factor")
    if not (groups and stages):
        return
    stored = np.array(
        [[store.arrays(step, f"state/{each}/limits")[""] for each in groups] for step in range(1, len(stages) + 1)]
    )
    for index, kind in enumerate(LIMIT_NAMES):
        ratios = np.array([0.0, *stored[:, :, index, 0].max(axis=1)])
        for step in np.flatnonzero(ratios[1:] >= AT_THE_LIMIT)[:1].tolist():
            before = factors[step - 1] if step and stages[step - 1] == stages[step] else 0.0
            factor = before + (factors[step] - before) * min(
                1.0, (1 - ratios[step]) / (ratios[step + 1] - ratios[step])
            )
            is_failure = kind in ("crushing", "rupture")
            if is_failure and ratios[step + 1] > 1:  # the load may have dropped since, so no line joins the two steps
                factor = max(before, factor, key=abs)
            worst = int(stored[step, :, index, 0].argmax())
            group = store.mesh.groups[groups[worst]]
            element, point = divmod(int(stored[step, worst, index, 1]), model.members[group.owners[0]].point_count)
            name = group.owners[element]
            position = float(
                _positions(model, store, name)[store.mesh.parts[True, name][1].tolist().index(element), point]
            )
            domain = (
                _domain(model, section_state(model, store, name, position, step + 1, False), kind)
                if is_failure
                else None
            )
            yield FirstLimit(kind, name, position, stages[step], step, float(factor), domain)


def _domain(model: Model, state: SectionState, kind: str) -> str | None:
    materials = [model.materials[name] for name in state.material]
    concrete = np.array([isinstance(each, Concrete) for each in materials])
    if concrete.all() or not concrete.any():
        return None
    if kind == "rupture":
        return "1" if state.strain[concrete].min() >= 0 else "2"
    bar = int(np.where(concrete, -np.inf, state.strain).argmax())
    if state.strain[bar] > 0:
        return "2" if state.strain[bar] > 0.01 else "3" if state.strain[bar] >= materials[bar].limits.yielding else "4"
    return "4a" if state.strain[concrete].max() > 0 else "5"
