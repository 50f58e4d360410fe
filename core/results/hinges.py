"""Plastic hinges, in the order that they form. In a fibre beam yielding spreads, so a hinge is a convention."""

from dataclasses import dataclass

import numpy as np

from plastica.core.base.arrays import Flags, Floats, Ints
from plastica.core.elements.stations import stations_of
from plastica.core.model.model import Model
from plastica.core.results.chosen_fibres import fibre_strains
from plastica.core.results.store import Store
from plastica.core.sections.edges import outermost
from plastica.core.sections.fibre_sections import FibreSections

HINGE_DUCTILITY = 3.0
"""A section is a hinge once its worst fibre has this many times the yield strain: 96 % of a rectangle's Mp."""
LEAST_BENDING = 0.5
"""Its strain must also vary across it by this share of the largest. Otherwise it only stretches or shortens."""


@dataclass(frozen=True)
class Hinge:
    """A zone of a beam where bending has taken the worst fibre to three times its yield strain."""

    member: str
    """Its name."""
    position: float
    """As a share of the member's length."""
    stage: int
    """Counted from 1."""
    step: int
    """The index of the first step that has it."""
    load_factor: float
    """Interpolated within that step."""


@dataclass(frozen=True, eq=False)
class _Outline:
    """The fibres of a section that can be its worst. Each array has one entry, or one column, for each of them."""

    lever: Floats
    expansion: Floats
    in_tension: Floats
    in_compression: Floats
    """The yield strains that a hinge is measured by."""

    def read(self, strains: Floats, heat: Floats | None) -> tuple[Floats, Flags]:
        """For each section, its worst fibre's strain over that at yield, and whether it bends."""
        strain = strains @ self.lever
        if heat is not None:
            strain -= self.expansion * (heat @ self.lever)
        ductility = np.maximum(strain / self.in_tension, -strain / self.in_compression).max(axis=1)
        return ductility, np.ptp(strain, axis=1) >= LEAST_BENDING * np.abs(strain).max(axis=1)


class HingeFinder:
    """Reads each step once, so it can follow a run. Neighbouring points that yield count as one hinge."""

    def __init__(self, model: Model, store: Store) -> None:
        self.model, self.store, self.steps = model, store, 0
        self.hinges: list[Hinge] = []
        self._parts: list[tuple[int, list[tuple[Ints, _Outline]], int]] = []
        owners, positions, outlines = [], [], {}
        for number, group in enumerate(store.mesh.groups):
            if not group.is_beam:
                continue
            stations, parts = stations_of(model, store.mesh, group), []
            for name, where in stations.sections.items():
                if name not in outlines:
                    outlines[name] = _outline_of(model, name)
                if outline := outlines[name]:
                    parts.append((where, outline))
            if parts:
                self._parts.append((number, parts, stations.positions.size))
                owners += np.repeat(group.owners, stations.shares.size).tolist()
                positions += stations.positions.ravel().tolist()
        self._order = np.lexsort((positions, owners))
        self._owners, self._positions = np.array(owners)[self._order], np.array(positions)[self._order]
        self._follows = np.append(False, self._owners[1:] == self._owners[:-1])[: len(owners)]
        self._ratios: Floats = np.zeros(len(owners))
        self._taken = np.zeros(len(owners), dtype=bool)
        ends = [end for each in model.all_members.values() if each.element != "truss" for end in (each.start, each.end)]
        self._knees = {
            str(name) for name, count in zip(*np.unique(ends, return_counts=True), strict=True) if count == 2
        }
        self._hinged_knees: set[str] = set()

    def catch_up(self) -> tuple[Hinge, ...]:
        stages = self.store.column("stage")
        factors = self.store.column("load_factor")
        for step in range(self.steps, len(stages)) if self._parts else ():
            before = factors[step - 1] if step and stages[step - 1] == stages[step] else 0.0
            for share, point in self._new_hinges(*self._ratios_at(step + 1)):
                factor = before + share * (factors[step] - before)
                self.hinges.append(
                    Hinge(str(self._owners[point]), float(self._positions[point]), stages[step], step, factor)
                )
            self.steps = step + 1
        return tuple(self.hinges)

    def _ratios_at(self, step: int) -> tuple[Floats, Flags]:
        """For each point, the share that it has of a hinge's strain, and whether it bends."""
        ductilities = []
        bending = []
        for number, parts, size in self._parts:
            strains, heat = fibre_strains(self.store, step, number)
            ductility = np.zeros(size)
            bends = np.zeros(size, dtype=bool)
            for where, outline in parts:
                ductility[where], bends[where] = outline.read(strains[where], None if heat is None else heat[where])
            ductilities.append(ductility)
            bending.append(bends)
        return np.concatenate(ductilities)[self._order] / HINGE_DUCTILITY, np.concatenate(bending)[self._order]

    def _new_hinges(self, ratios: Floats, bends: Flags) -> list[tuple[float, int]]:
        """The share of the step at which each formed, and its point."""
        before, self._ratios = self._ratios, ratios
        if not (fresh := (ratios >= 1) & bends & ~self._taken).any():
            return []
        # A zone reaches as far as yielding does, so that the scatter of strain between points splits no hinge.
        yielded = ((ratios >= 1.5 / HINGE_DUCTILITY) & bends) | self._taken
        zones = np.cumsum(~(np.roll(yielded, 1) & self._follows)) * yielded
        found = []
        for zone in np.setdiff1d(zones[fresh], zones[self._taken]):
            points = np.flatnonzero(zones == zone)
            point = int(points[ratios[points].argmax()])
            share = (1 - before[point]) / (ratios[point] - before[point]) if before[point] < 1 else 1.0
            found.append((float(share), point, points))
        self._taken |= fresh
        found.sort(key=lambda each: each[:2])
        return [(share, point) for share, point, points in found if self._is_first_at_its_joint(points)]

    def _is_first_at_its_joint(self, points: Ints) -> bool:
        """Where just two members meet, both ends carry one moment and make one hinge."""
        member = self.model.all_members[str(self._owners[points[0]])]
        is_last = points[-1] + 1 == self._follows.size or not self._follows[points[-1] + 1]
        joints = self._knees & {*[member.start] * (not self._follows[points[0]]), *[member.end] * int(is_last)}
        is_first = not joints & self._hinged_knees
        self._hinged_knees |= joints
        return is_first


def _outline_of(model: Model, section: str) -> _Outline | None:
    """None where nothing in the section yields."""
    batches = FibreSections(model.sections[section], model.materials, 3).batches
    yield_strains = np.array(
        [(each.limits.yielding_in_tension, each.limits.yielding_in_compression) for each in batches]
    )
    yields = np.isfinite(yield_strains)
    if not yields.any():
        return None

    # A material's weak side gives way long before the section turns freely, as concrete does when it cracks.
    # So that side is measured by the greatest yield strain in the section.
    is_weak_side = yields & (yield_strains < (1 - 1e-9) * yield_strains[:, ::-1])
    yield_strains[is_weak_side] = yield_strains[yields].max()

    levers = [each.lever[:, outermost(each.lever)] for each in batches]
    counts = [each.shape[1] for each in levers]
    expansion = np.repeat([each.material.expansion for each in batches], counts)
    in_tension, in_compression = np.repeat(yield_strains, counts, axis=0).T
    return _Outline(np.hstack(levers), expansion, in_tension, in_compression)
