"""Plastic hinges, in the order that they form. In a fibre beam yielding spreads, so a hinge is a convention."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.elements.stations import stations_of
from plastica.core.materials.material import Material
from plastica.core.model.model import Model
from plastica.core.results.chosen_fibres import fibre_strains
from plastica.core.results.store import Store
from plastica.core.sections.fibre_sections import FibreSections

HINGE_DUCTILITY = 3.0
"""A section is a hinge once its worst steel fibre has this many times the yield strain: 96 % of a rectangle's Mp."""


@dataclass(frozen=True)
class Hinge:
    """A zone of a beam where the worst steel fibre has reached three times its yield strain."""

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


class HingeFinder:
    """Reads each step once, so it can follow a run. Neighbouring points that yield count as one hinge."""

    def __init__(self, model: Model, store: Store) -> None:
        self.model, self.store, self.steps = model, store, 0
        self.hinges: list[Hinge] = []
        self._parts: list[tuple[int, list[tuple[Ints, Material, Floats]], int]] = []
        owners, positions, outermost = [], [], {}
        for number, group in enumerate(store.mesh.groups):
            if not group.is_beam:
                continue
            stations, parts = stations_of(model, store.mesh, group), []
            for name, where in stations.sections.items():
                if name not in outermost:
                    outermost[name] = _outermost_fibres(model, name)
                parts += [(where, *each) for each in outermost[name]]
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
            for share, point in self._new_hinges(self._ratios_at(step + 1)):
                factor = before + share * (factors[step] - before)
                self.hinges.append(
                    Hinge(str(self._owners[point]), float(self._positions[point]), stages[step], step, factor)
                )
            self.steps = step + 1
        return tuple(self.hinges)

    def _ratios_at(self, step: int) -> Floats:
        found = []
        for number, parts, size in self._parts:
            (strains, heat), ratios = fibre_strains(self.store, step, number), np.zeros(size)
            for where, material, lever in parts:
                mechanical = strains[where] - (0.0 if heat is None else material.expansion * heat[where])
                worst = np.abs(mechanical @ lever).max(axis=1) / material.limits.yielding
                ratios[where] = np.maximum(ratios[where], worst)
            found.append(ratios)
        return np.concatenate(found)[self._order] / HINGE_DUCTILITY

    def _new_hinges(self, ratios: Floats) -> list[tuple[float, int]]:
        """The share of the step at which each formed, and its point."""
        before, self._ratios = self._ratios, ratios
        if not (fresh := (ratios >= 1) & ~self._taken).any():
            return []
        # A zone reaches as far as yielding does, so that the scatter of strain between points splits no hinge.
        yielded = (ratios >= 1.5 / HINGE_DUCTILITY) | self._taken
        zones = np.cumsum(~(np.roll(yielded, 1) & self._follows)) * yielded
        found = []
        for zone in np.setdiff1d(zones[fresh], zones[self._taken]):
            points = np.flatnonzero(zones == zone)
            point = int(points[ratios[points].argmax()])
            found.append((float((1 - before[point]) / (ratios[point] - before[point])), point, points))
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


def _outermost_fibres(model: Model, section: str) -> list[tuple[Material, Floats]]:
    """For each material that yields, the levers (3, fibres) of the fibres that can be its worst."""
    found = []
    turns = np.linspace(0, 2 * np.pi, 32, endpoint=False)
    for batch in FibreSections(model.sections[section], model.materials, 3).batches:
        if np.isfinite(batch.material.limits.yielding):
            directions = np.array([(np.cos(turn), stretch * np.sin(turn)) for turn, stretch in product(turns, (1, 8))])
            found.append((batch.material, batch.lever[:, np.unique((directions @ batch.lever[1:]).argmax(axis=1))]))
    return found
