"""Nodes, groups of like elements, and the numbering of their degrees of freedom."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from plastica.core.base.arrays import Flags, Floats, Ints
from plastica.core.base.dofs import DOFS
from plastica.core.meshing.bodies.continuum_body import ContinuumBody
from plastica.core.meshing.cells.kinds import CELLS, Cell
from plastica.core.meshing.joints.links import Link
from plastica.core.model.schema.element_traits import Traits, traits_of

ABSENT = -1


@dataclass(frozen=True, eq=False)
class Group:
    """Elements that one block of kernels can process together."""

    kind: str
    nodes: Ints
    """(elements, nodes of each)"""
    dofs: Ints
    """(elements, degrees of freedom of each). Those of the nodes, then any `extras`; one that an element
    lacks repeats its first."""
    owners: tuple[str, ...]
    """The member or region that each element is part of."""
    spans: Floats
    """(elements, 2): where along its member each element starts and ends, from 0 to 1.
    For an embedded bar, (elements, 2, axes): the natural coordinates of its ends."""
    ups: Floats = field(default_factory=lambda: np.empty((0, 3)))
    """(elements, 3): a beam's local y."""
    extras: tuple[str, ...] = ()
    """An element's own unknowns, all angles or ratios: hinges such as `start:rz`, `axial` slip, `inner` nodes,
    and a cell's incompatible modes."""
    material: str = ""
    """Of a continuum or of reinforcement."""
    numbers: Ints = field(default_factory=lambda: np.empty(0, dtype=int))
    """The elements' numbers, where a given mesh names them."""
    keeps: tuple[str, ...] = ()
    """The fields that its material adds to the usual ones."""
    body: ContinuumBody | None = None
    """Of a continuum. It is not stored: a results file takes it from its model."""

    @cached_property
    def traits(self) -> Traits:
        return traits_of(self.kind)

    @property
    def used(self) -> Flags:
        return (self.dofs != self.dofs[:, :1]) | (np.arange(self.dofs.shape[1]) == 0)

    @property
    def cell(self) -> Cell:
        return CELLS[self.traits.cell]


@dataclass(frozen=True, eq=False)
class Side:
    """Element faces of one kind on one body: edges with the material on their left, or faces that look outward."""

    region: str
    ends: tuple[str, str] | None
    """The points that it runs between, or a solid's name and `start` or `end`; None where it has no name."""
    edges: Ints
    """(faces, nodes of each)"""
    kind: str = "line3"


@dataclass(frozen=True, eq=False)
class Mesh:
    nodes: Floats
    """(nodes, 3): coordinates before any load, with imperfections."""
    drawn: Floats
    """(nodes, 3): the same without imperfections. Places given by coordinates are found here."""
    dofs: Ints
    """(nodes, 6): the number of each degree of freedom, or ABSENT where no element has it."""
    groups: tuple[Group, ...]
    points: Mapping[str, int]
    """The node at each named point that is part of the structure."""
    sides: tuple[Side, ...] = ()
    numbers: Ints = field(default_factory=lambda: np.empty(0, dtype=int))
    """The numbers of the first nodes, in rising order, where a given mesh names them."""
    links: tuple[Link, ...] = ()
    """What joins nodes that no element joins."""

    @cached_property
    def dof_count(self) -> int:
        return 1 + max(
            int(dofs.max()) for dofs in (self.dofs, *(group.dofs for group in self.groups))
        )

    @cached_property
    def size(self) -> float:
        """The diagonal of the box around the nodes."""
        return float(np.linalg.norm(np.ptp(self.drawn, axis=0)))

    @cached_property
    def is_rotation(self) -> Flags:
        flags = np.ones(self.dof_count, dtype=bool)
        flags[self.dofs[:, :3][self.dofs[:, :3] != ABSENT]] = False
        return flags

    @cached_property
    def element_size(self) -> float:
        """A typical distance between an element's first two nodes."""
        pairs = np.concatenate(
            [group.nodes[:, :2] for group in self.groups if not group.traits.lies_in_cell]
        )
        return float(
            np.linalg.norm(self.drawn[pairs[:, 0]] - self.drawn[pairs[:, 1]], axis=1).mean()
        )

    @cached_property
    def parts(self) -> Mapping[tuple[bool, str], tuple[int, Ints]]:
        """For each (is a member, name): its group, and its elements there in order."""
        found: dict[tuple[bool, str], tuple[int, list[int]]] = {}
        for number, group in enumerate(self.groups):
            if group.traits.fills_cell:
                found[False, group.owners[0]] = number, list(range(len(group.owners)))
            for element, owner in enumerate(group.owners if group.traits.follows_member else ()):
                found.setdefault((True, owner), (number, []))[1].append(element)
        return {key: (number, np.array(elements)) for key, (number, elements) in found.items()}

    def linked(self, kind: str) -> list[int]:
        """The nodes that links of one kind hold."""
        return [link.node for link in self.links if link.kind == kind]

    def chords(self, group: Group) -> Floats:
        """(elements, 3): from the start to the end of each bar or beam."""
        return self.nodes[group.nodes[:, 1]] - self.nodes[group.nodes[:, 0]]

    def lengths(self, group: Group) -> Floats:
        return np.linalg.norm(self.chords(group), axis=1)

    def at_nodes(self, vector: Floats) -> Floats:
        """(nodes, 6): a vector over the degrees of freedom, with zero where a node lacks one."""
        return np.where(self.dofs == ABSENT, 0.0, vector[self.dofs])

    def node_of(self, dof: int) -> tuple[int, str]:
        """The node that a degree of freedom is at, and its direction."""
        for node, direction in np.argwhere(self.dofs == dof):
            return int(node), DOFS[direction]
        group = next(group for group in self.groups if (group.dofs == dof).any())
        element, column = np.argwhere(group.dofs == dof)[0]
        end, _, direction = group.extras[column - group.dofs.shape[1]].partition(":")
        return int(group.nodes[element, int(end == "end")]), direction or "rz"
