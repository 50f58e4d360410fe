"""Section forces along members: at one step, or the extremes of several states."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import Problem, ResultsError, suggestion
from plastica.core.base.messages import Message
from plastica.core.elements.registry import line_family_of
from plastica.core.meshing.mesh import Mesh
from plastica.core.solver.events import Snapshot

SAMPLES = 6000
"""About as many points along all the elements together."""


@dataclass(frozen=True)
class Diagram:
    """Section forces along one member. A position comes twice where two elements meet, so a jump shows."""

    position: Floats
    """From 0 at the member's start to 1 at its end."""
    least: Floats
    """(positions, 6): the lower bound of N, Vy, Vz, T, My and Mz."""
    most: Floats
    """(positions, 6): their upper bound."""
    warnings: tuple[Problem, ...] = ()
    """Of an envelope over combinations: each assumption that one of them does not bear out, in any member."""

    @property
    def forces(self) -> Floats:
        """Of the two bounds, the larger in size. At a single step they are equal."""
        return np.where(-self.least > self.most, self.least, self.most)


@dataclass(frozen=True)
class GroupDiagram:
    """`shares` is (elements, points) along each element; the bounds are (elements, points, 6)."""

    shares: Floats
    least: Floats
    most: Floats


@dataclass(frozen=True)
class Diagrams:
    """Of every member. Index it by a member's name."""

    mesh: Mesh
    groups: dict[int, GroupDiagram]
    warnings: tuple[Problem, ...] = ()

    def __getitem__(self, member: str) -> Diagram:
        names = [
            name for (_, name), (number, _) in self.mesh.parts.items() if number in self.groups
        ]
        if member not in names:
            raise ResultsError(
                Message('there is no member "{member}".', member=member),
                fix=suggestion(member, names),
            )
        number, elements = self.mesh.parts[True, member]
        spans = self.mesh.groups[number].spans[elements]
        found = self.groups[number]
        position = spans[:, :1] + np.diff(spans) * found.shares[elements]
        least = found.least[elements].reshape(-1, 6)
        most = found.most[elements].reshape(-1, 6)
        return Diagram(position.ravel(), least, most, self.warnings)

    def joined(self, other: "Diagrams") -> "Diagrams":
        pairs = ((number, mine, other.groups[number]) for number, mine in self.groups.items())
        return Diagrams(
            self.mesh,
            {
                n: GroupDiagram(a.shares, np.minimum(a.least, b.least), np.maximum(a.most, b.most))
                for n, a, b in pairs
            },
        )


def diagrams_at(mesh: Mesh, snapshot: Snapshot, find_peaks: bool = True) -> Diagrams:
    """With `find_peaks`, a point of each loaded element moves to where its moment turns."""
    count = (
        int(
            np.clip(
                SAMPLES
                // max(
                    sum(len(each.nodes) for each in mesh.groups if each.traits.follows_member), 1
                ),
                4,
                60,
            )
        )
        | 1
    )
    groups = {}
    for number, (group, stored) in enumerate(zip(mesh.groups, snapshot.fields, strict=True)):
        if not group.traits.follows_member:
            continue
        family = line_family_of(group)
        lengths = mesh.lengths(group)
        samples = count if group.traits.bends else 2
        shares = np.tile(np.linspace(0, 1, samples), (len(group.nodes), 1))
        forces = family.section_forces(stored, lengths, shares)
        if find_peaks and family.has_curved_diagrams(stored):
            for column in (4, 5):
                _move_to_peaks(shares, forces[:, :, column])
            shares.sort(axis=1)
            forces = family.section_forces(stored, lengths, shares)
        groups[number] = GroupDiagram(shares, forces, forces)
    return Diagrams(mesh, groups)


def _move_to_peaks(shares: Floats, moments: Floats) -> None:
    """The vertex of the parabola through each turning point and its neighbours."""
    rises = np.diff(moments, axis=1)
    element, point = np.nonzero(rises[:, :-1] * rises[:, 1:] < 0)
    before = rises[element, point]
    after = rises[element, point + 1]
    shares[element, point + 1] = (point + 1 + (before + after) / (2 * (before - after))) / (
        shares.shape[1] - 1
    )


def envelope_of(mesh: Mesh, snapshots: Iterable[Snapshot]) -> Diagrams:
    return reduce(
        Diagrams.joined, (diagrams_at(mesh, each, find_peaks=False) for each in snapshots)
    )
