"""The elements of all the members as one list, with their forces along each stage."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from plastica.core.base.arrays import Flags, Floats, Ints
from plastica.core.base.errors import Address
from plastica.core.base.units import Dimension, with_unit
from plastica.core.elements.registry import line_family_of
from plastica.core.meshing.mesh import Group
from plastica.core.meshing.places import Places
from plastica.core.model.schema.members import Member
from plastica.core.results.assumptions.contract import Check, Evidence, Finding
from plastica.core.results.assumptions.frames.profiles import Profile

Kind = TypeVar("Kind", bound=np.generic)
N, VY, VZ, T, MY, MZ = range(6)
SHARES = np.linspace(0, 1, 5)
"""Where along each element its forces are read."""
_SIMPSON = np.array([1, 4, 2, 4, 1]) / 12

Stored = Mapping[str, Floats]
Usage = Callable[[Floats], Floats]
"""From forces (elements, shares, 6) to how much of some capacity each element uses. It is convex in the forces."""


@dataclass(frozen=True)
class Excess:
    """In one stage, a capacity was passed."""

    stage: int
    load_factor: float
    """At which it was reached."""
    element: int
    """The first to reach it."""
    usage: Floats
    """(elements,): the most that each used in the stage."""


class Members:
    """Arrays have an entry for each element of a bar or a beam."""

    def __init__(self, evidence: Evidence) -> None:
        self.evidence = evidence
        self.model = evidence.model
        mesh = evidence.mesh
        self.groups: dict[int, Group] = {
            number: each for number, each in enumerate(mesh.groups) if each.traits.follows_member
        }
        self.owners = [name for group in self.groups.values() for name in group.owners]
        self.count = len(self.owners)
        self.rows: dict[int, slice] = {}
        """Each group's part of the arrays."""
        start = 0
        for number, group in self.groups.items():
            self.rows[number] = slice(start, start + len(group.owners))
            start += len(group.owners)
        self.are_alone = len(self.groups) == len(mesh.groups)
        """Whether there is no continuum beside them."""
        self._forces: dict[int, Floats] = {}

    def gather(self, read: Callable[[Group], NDArray[Kind]]) -> NDArray[Kind]:
        return np.concatenate([read(group) for group in self.groups.values()])

    def where(self, has: Callable[[Member], bool]) -> Flags:
        """Which elements are of members that have some property."""
        return np.array([has(member) for member in self._members], dtype=bool)[self.member_numbers]

    @cached_property
    def names(self) -> list[str]:
        return list(dict.fromkeys(self.owners))

    @cached_property
    def _members(self) -> list[Member]:
        return [self.model.all_members[name] for name in self.names]

    @cached_property
    def member_numbers(self) -> Ints:
        """Each element's place in `names`."""
        numbers = {name: number for number, name in enumerate(self.names)}
        return np.fromiter(map(numbers.__getitem__, self.owners), dtype=int, count=self.count)

    @cached_property
    def lengths(self) -> Floats:
        return self.gather(self.evidence.mesh.lengths)

    @cached_property
    def member_lengths(self) -> Floats:
        """In the order of `names`."""
        return np.bincount(self.member_numbers, self.lengths).astype(float)

    @cached_property
    def nodes(self) -> Ints:
        """(elements, 2)"""
        return self.gather(lambda group: group.nodes)

    @cached_property
    def directions(self) -> Floats:
        """(elements, 3): the unit vector along each."""
        return self.gather(self.evidence.mesh.chords) / self.lengths[:, None]

    def drifts(self, displacement: Floats) -> Floats:
        """(elements, 3): how far the end of each moves across its axis, from its start."""
        ends = self.evidence.mesh.at_nodes(displacement)[self.nodes, :3]
        moved = ends[:, 1] - ends[:, 0]
        return moved - self.directions * np.vecdot(moved, self.directions)[:, None]

    @cached_property
    def spans(self) -> Floats:
        return self.gather(lambda group: group.spans)

    @cached_property
    def is_fibre_beam(self) -> Flags:
        """Its sections stay plane, and know no shear, twist or warping beyond their elastic stiffness."""
        return self.where(lambda member: member.traits.has_plane_sections)

    @cached_property
    def profiles(self) -> list[tuple[Profile, Ints]]:
        """Each section in use, with its elements."""
        names = np.array([member.section or "" for member in self._members], dtype=object)[
            self.member_numbers
        ]
        for element in np.flatnonzero(self.where(lambda member: len(member.section_names()) > 1)):
            member = self.model.all_members[self.owners[element]]
            along = member.sections_at(self.spans[element].mean())
            names[element] = along[len(along) // 2]
        return [
            (Profile(self.model, name), np.flatnonzero(names == name))
            for name in sorted(set(names))
        ]

    @cached_property
    def in_floors(self) -> Flags:
        """The elements that lie in a diaphragm, which holds them all along."""
        mesh = self.evidence.mesh
        places = Places(self.model, mesh)
        heights = mesh.drawn[:, 2]
        found = np.zeros(self.count, dtype=bool)
        for index, floor in enumerate(self.model.diaphragms):
            level = heights[places.nodes(floor, ("diaphragms", index))[0]]
            found |= np.abs(heights[self.nodes] - level).max(axis=1) <= places.tolerance
        return found

    def elastic_work(self, forces: Floats) -> float:
        """The integral of N² / EA + M² / EI."""
        every = np.ones(self.count, dtype=bool)
        stiffness = self.of_sections(
            lambda each: np.append(each.EA, each.EI.diagonal()), every, np.inf
        )
        squares = self.squares(forces)[:, [N, MZ, MY]]
        return float(
            np.divide(squares, stiffness, out=np.zeros_like(squares), where=stiffness > 0).sum()
        )

    def squares(self, forces: Floats) -> Floats:
        """(elements, 6): the integral of each force's square."""
        return np.einsum("esc,s,e->ec", forces**2, _SIMPSON, self.lengths)

    def end_nodes(self) -> Ints:
        """(elements, 2): the nodes at the two ends of each one's member."""
        points = self.evidence.mesh.points
        return np.array([(points[each.start], points[each.end]) for each in self._members])[
            self.member_numbers
        ]

    def of_sections(
        self, read: Callable[[Profile], float | Floats], chosen: Flags, otherwise: float
    ) -> Floats:
        """(elements, values): a property of each chosen element's section. The other sections are not asked."""
        found = [
            (elements, np.atleast_1d(read(each)))
            for each, elements in self.profiles
            if chosen[elements].any()
        ]
        values = np.full(
            (self.count, max((value.size for _, value in found), default=1)), otherwise
        )
        for elements, value in found:
            values[elements[chosen[elements]]] = value
        return values

    def profile_of(self, element: int) -> Profile:
        return next(profile for profile, elements in self.profiles if element in elements)

    def address(self, element: int) -> Address:
        return self.model.address_of("members", self.owners[element])

    def text(self, value: float, dimension: Dimension) -> str:
        return with_unit(float(value), self.model.unit_of(dimension), digits=3)

    def worst_first(self, usage: Floats, limit: float = 1.0) -> list[str]:
        """The members that use more than the limit."""
        over = np.flatnonzero(usage > limit)
        return list(
            dict.fromkeys(
                self.owners[element] for element in over[np.argsort(-usage[over], kind="stable")]
            )
        )

    def culprits(self, names: Sequence[str]) -> list[Address]:
        return list(dict.fromkeys(self.model.address_of("members", name) for name in names))

    def forces(self, step: int) -> Floats:
        """(elements, shares, 6) at a step; step 0 is the unloaded state."""
        if not step:
            return np.zeros((self.count, SHARES.size, 6))
        if step not in self._forces:
            self._forces[step] = self._along(self.evidence.state(step).snapshot.fields)
        return self._forces[step]

    def _along(self, fields: Sequence[Stored] | Mapping[int, Stored]) -> Floats:
        forces = self.forces(0)
        for number, rows in self.rows.items():
            family = line_family_of(self.groups[number])
            forces[rows] = family.section_forces(fields[number], self.lengths[rows], SHARES)
        return forces

    def has_yielded(self, step: int) -> Flags:
        fields = self.evidence.state(step).snapshot.fields
        yielded = np.zeros(self.count, dtype=bool)
        for number, rows in self.rows.items():
            reader = line_family_of(self.groups[number]).readers.get("equivalent-plastic-strain")
            if reader:
                yielded[rows] = reader(fields[number]).max(axis=1) > 0
        return yielded

    @cached_property
    def buckling_stages(self) -> list[tuple[int, float, Floats, Floats]]:
        """For each: its number, its lowest factor, and the forces at its start and at that factor."""
        store = self.evidence.store
        stages = []
        for found in store.modes():
            if start := store.buckling_forces(found.stage, "start"):
                held = self._along(start)
                rate = self._along(store.buckling_forces(found.stage, "rate"))
                stages.append((found.stage, found.values[0], held, held + found.values[0] * rate))
        return stages

    def judged_forces(self, with_buckling: bool) -> list[Floats]:
        forces = [self.forces(state.step) for state in self.evidence.states]
        if with_buckling:
            forces += [at_buckling for _, _, _, at_buckling in self.buckling_stages]
        return forces

    def judge(self, usage: Usage, with_buckling: bool) -> tuple[float, list[Excess]]:
        """The most that any element uses in the run, and each stage that takes some element past its capacity."""
        most = 0.0
        excesses = []
        for stage in np.unique(self.evidence.stages).tolist():
            steps = [state.step for state in self.evidence.states if state.stage == stage]
            used = [usage(self.forces(step)) for step in steps]
            most = max(most, *(each.max() for each in used))
            passed = [step for step, each in zip(steps, used, strict=True) if each.max() > 1]
            if passed and (found := self._first_excess(usage, stage, passed[0])):
                excesses.append(Excess(stage, *found, np.max(used, axis=0)))

        for stage, factor, start, end in self.buckling_stages if with_buckling else ():
            at_end = usage(end)
            most = max(most, at_end.max())
            if at_end.max() > 1 >= usage(start).max():
                share, element = _crossing(usage, start, end)
                excesses.append(Excess(stage, share * factor, element, at_end))
        return float(most), sorted(excesses, key=lambda excess: excess.stage)

    def _first_excess(self, usage: Usage, stage: int, beyond: int) -> tuple[float, int] | None:
        """The load factor and the element, by bisection of the steps. None if an earlier stage passed it already."""
        start = int(np.argmax(self.evidence.stages == stage))  # the last step of the stage before
        if usage(self.forces(start)).max() > 1:
            return None
        within = start
        while beyond - within > 1:
            middle = (within + beyond) // 2
            if usage(self.forces(middle)).max() > 1:
                beyond = middle
            else:
                within = middle
        share, element = _crossing(usage, self.forces(within), self.forces(beyond))
        factors = self.evidence.load_factors
        before = factors[within - 1] if within > start else 0.0
        return float(before + share * (factors[beyond - 1] - before)), element


def _crossing(usage: Usage, within: Floats, beyond: Floats) -> tuple[float, int]:
    """The share of the way from one set of forces to another at which a usage reaches one, and the element.

    The usage is convex along the way, so Newton's method closes in from beyond.
    """
    share = 1.0
    used = usage(beyond)
    for _ in range(20):
        if used.max() < 1 + 1e-4:
            break
        nearer = 0.99 * share
        slope = (used.max() - usage(within + nearer * (beyond - within)).max()) / (share - nearer)
        if slope <= 0:
            break
        share = max(share - (used.max() - 1) / slope, 1e-3 * share)
        used = usage(within + share * (beyond - within))
    return share, int(used.argmax())


def member_check(check: Callable[[Members], Iterator[Finding]]) -> Check:
    """A check that applies where there are members. All such share one `Members`."""

    def on_members(evidence: Evidence) -> Iterator[Finding]:
        members = evidence.shared(Members)
        if members.count:
            yield from check(members)

    return on_members
