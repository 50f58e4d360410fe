"""Plastic hinges, in the order that they form. In a fibre beam yielding spreads, so a hinge is a convention."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from plastica.core.base.arrays import Flags, Floats, Ints
from plastica.core.base.errors import PlasticaError
from plastica.core.elements.frame.stations import stations_of
from plastica.core.model.model import Model
from plastica.core.results.members.chosen_fibres import FIBRE_STRAINS
from plastica.core.results.replay import Replay
from plastica.core.results.store.reader import Store
from plastica.core.results.substeps import Substep, substeps
from plastica.core.sections.fibres.edges import outermost
from plastica.core.sections.fibres.fibre_sections import FibreSections
from plastica.core.solver.linear.interface import SingularError

HINGE_DUCTILITY = 3.0
"""A section is a hinge once its worst fibre has this many times the yield strain: 96 % of a rectangle's Mp."""
LEAST_BENDING = 0.5
"""Its strain must also vary across it by this share of the largest. Otherwise it only stretches or shortens."""
LONG_STEP = 0.1
"""A change of load factor, as a share of it, over which strain is too far from linear to interpolate a hinge."""
SHORT_STEP = 0.02
"""What such a step is cut down to, where a hinge forms."""
MOST_DOFS_TO_CUT = 5000

Fields = Mapping[str, Floats]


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
    """At which it formed, within that step."""


@dataclass(frozen=True, eq=False)
class _Outline:
    """The fibres of a section that can be its worst. Each array has one entry, or one column, for each of them."""

    lever: Floats
    thermal_lever: Floats
    """From a section's temperature to the fibre's thermal strain."""
    in_tension: Floats
    in_compression: Floats
    """The yield strains that a hinge is measured by."""

    def read(self, strains: Floats, heat: Floats) -> tuple[Floats, Flags]:
        """For each section, its worst fibre's strain over that at yield, and whether it bends."""
        strain = strains @ self.lever - heat @ self.thermal_lever
        ductility = np.maximum(strain / self.in_tension, -strain / self.in_compression).max(axis=1)
        return ductility, np.ptp(strain, axis=1) >= LEAST_BENDING * np.abs(strain).max(axis=1)


class HingeFinder:
    """Reads each step once, so it can follow a run. Neighbouring points that yield count as one hinge."""

    def __init__(self, model: Model, store: Store) -> None:
        self.model = model
        self.store = store
        self.steps = 0
        self.hinges: list[Hinge] = []
        self._parts: list[tuple[int, list[tuple[Ints, _Outline]], int]] = []
        owners = []
        positions = []
        outlines = {}
        for number, group in enumerate(store.mesh.groups):
            if not group.traits.bends:
                continue
            stations = stations_of(model, store.mesh, group)
            parts = []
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
        self._owners = np.array(owners)[self._order]
        self._positions = np.array(positions)[self._order]
        self._follows = np.append(False, self._owners[1:] == self._owners[:-1])[: len(owners)]
        self._ratios: Floats = np.zeros(len(owners))
        self._taken = np.zeros(len(owners), dtype=bool)
        ends = [
            end
            for each in model.all_members.values()
            if each.traits.bends
            for end in (each.start, each.end)
        ]
        self._knees = {
            str(name)
            for name, count in zip(*np.unique(ends, return_counts=True), strict=True)
            if count == 2
        }
        self._hinged_knees: set[str] = set()

    def catch_up(self) -> tuple[Hinge, ...]:
        stages = self.store.column("stage")
        factors = self.store.column("load_factor")
        for step in range(self.steps, len(stages)) if self._parts else ():
            before = factors[step - 1] if step and stages[step - 1] == stages[step] else 0.0
            stored = {number: self._stored(step + 1, number) for number, _, _ in self._parts}
            states = [(factors[step], *self._read(stored))]
            is_long = self._is_too_long(before, self._ratios, *states[0], LONG_STEP)
            if is_long and (inside := self._inside(step)):
                states = inside
                is_long = False
            for factor, ratios, bends in states:
                was_elastic = self._ratios < 1 / HINGE_DUCTILITY
                for share, point in self._new_hinges(ratios, bends):
                    # A line from an elastic section could put its hinge before it had yielded at all.
                    if is_long and was_elastic[point]:
                        formed = factor
                    else:
                        formed = before + share * (factor - before)
                    member = str(self._owners[point])
                    self.hinges.append(
                        Hinge(member, float(self._positions[point]), stages[step], step, formed)
                    )
                before = factor
            self.steps = step + 1
        return tuple(self.hinges)

    def _stored(self, step: int, number: int) -> Fields:
        found = {
            name: self.store.arrays(step, f"state/{number}/{name}")
            for name in ("section-strains", "heat")
        }
        return {name: arrays[""] for name, arrays in found.items() if "" in arrays}

    def _is_too_long(
        self,
        start: float,
        before: Floats,
        factor: float,
        ratios: Floats,
        bends: Flags,
        longest: float,
    ) -> bool:
        """Whether a hinge forms between two load factors that are too far apart to place it."""
        if abs(factor - start) <= longest * max(abs(factor), abs(start)):
            return False
        forms = (before < 1) & (ratios >= 1) & bends & ~self._taken
        return bool(forms.any()) and bool(self._fresh_zones(ratios, bends, forms, before >= 1))

    @cached_property
    def _replay(self) -> Replay:
        return Replay(self.model, self.store)

    def _inside(self, step: int) -> list[tuple[float, Floats, Flags]]:
        """The load factor and the readings at states within a step, which is solved again; none if it cannot be."""

        def is_too_long(first: Substep, second: Substep) -> bool:
            before = self._read(first.fields)[0]
            return self._is_too_long(
                first.factor, before, second.factor, *self._read(second.fields), SHORT_STEP
            )

        if self.store.mesh.dof_count > MOST_DOFS_TO_CUT:
            return []
        groups = [number for number, _, _ in self._parts]
        try:
            return [
                (each.factor, *self._read(each.fields))
                for each in substeps(self._replay, groups, step, is_too_long)
            ]
        except (
            PlasticaError,
            SingularError,
        ):  # a results file outlives the checks that its model passed
            vars(self).pop("_replay", None)
            return []

    def _read(self, fields: Mapping[int, Fields]) -> tuple[Floats, Flags]:
        """For each point, the share that it has of a hinge's strain, and whether it bends."""
        ductilities = []
        bending = []
        for number, parts, size in self._parts:
            strains = fields[number]["section-strains"].reshape(-1, 6)[:, FIBRE_STRAINS]
            heat = np.zeros((size, 3))
            if (given := fields[number].get("heat")) is not None:
                heat[:, : given.shape[-1]] = given.reshape(size, -1)
            ductility = np.zeros(size)
            bends = np.zeros(size, dtype=bool)
            for where, outline in parts:
                ductility[where], bends[where] = outline.read(strains[where], heat[where])
            ductilities.append(ductility)
            bending.append(bends)
        return np.concatenate(ductilities)[self._order] / HINGE_DUCTILITY, np.concatenate(bending)[
            self._order
        ]

    def _new_hinges(self, ratios: Floats, bends: Flags) -> list[tuple[float, int]]:
        """The share of the step at which each formed, and its point."""
        before = self._ratios
        self._ratios = ratios
        if not (fresh := (ratios >= 1) & bends & ~self._taken).any():
            return []
        found = []
        for points in self._fresh_zones(ratios, bends, fresh, self._taken):
            point = int(points[ratios[points].argmax()])
            if before[point] < 1:
                share = (1 - before[point]) / (ratios[point] - before[point])
            else:
                share = 1.0
            found.append((float(share), point, points))
        self._taken |= fresh
        found.sort(key=lambda each: each[:2])
        return [
            (share, point) for share, point, points in found if self._is_first_at_its_joint(points)
        ]

    def _fresh_zones(self, ratios: Floats, bends: Flags, fresh: Flags, old: Flags) -> list[Ints]:
        """The points of each zone that has `fresh` points of a hinge, and neither `old` ones nor any counted so far."""
        old = old | self._taken
        # A zone reaches as far as yielding does, so that the scatter of strain between points splits no hinge.
        yielded = ((ratios >= 1.5 / HINGE_DUCTILITY) & bends) | old
        zones = np.cumsum(~(np.roll(yielded, 1) & self._follows)) * yielded
        return [np.flatnonzero(zones == zone) for zone in np.setdiff1d(zones[fresh], zones[old])]

    def _is_first_at_its_joint(self, points: Ints) -> bool:
        """Where just two members meet, both ends carry one moment and make one hinge."""
        member = self.model.all_members[str(self._owners[points[0]])]
        is_last = points[-1] + 1 == self._follows.size or not self._follows[points[-1] + 1]
        joints = self._knees & {
            *[member.start] * (not self._follows[points[0]]),
            *[member.end] * int(is_last),
        }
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
    thermal_levers = [
        batch.material.thermal_strain(lever) for batch, lever in zip(batches, levers, strict=True)
    ]
    in_tension, in_compression = np.repeat(yield_strains, counts, axis=0).T
    return _Outline(np.hstack(levers), np.hstack(thermal_levers), in_tension, in_compression)
