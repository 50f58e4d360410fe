"""The kinds of cell: their nodes, faces and shape functions. Nodes and faces are in the order of Abaqus and VTK."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.meshing.cells.quadrature import Rule, rule_for

# For each shape: its corners in natural coordinates, its edges, and its faces. A plane cell lies to the left of its
# faces; a solid's faces run counter-clockwise seen from outside.
_SQUARE = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
_TRIANGLE = [(0, 0), (1, 0), (0, 1)]
_CORNERS: dict[str, list[tuple[int, ...]]] = {
    "line": [(-1,), (1,)],
    "tri": [*_TRIANGLE],
    "quad": [*_SQUARE],
    "tet": [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)],
    "wedge": [(*corner, level) for level in (-1, 1) for corner in _TRIANGLE],
    "hex": [(*corner, level) for level in (-1, 1) for corner in _SQUARE],
}
_EDGES = {
    "line": "01",
    "tri": "01 12 20",
    "quad": "01 12 23 30",
    "tet": "01 12 20 03 13 23",
    "wedge": "01 12 20 34 45 53 03 14 25",
    "hex": "01 12 23 30 45 56 67 74 04 15 26 37",
}
_FACES = _EDGES | {
    "line": "",
    "tet": "021 013 123 203",
    "wedge": "021 345 0143 1254 2035",
    "hex": "0321 4567 0154 1265 2376 3047",
}
_FACE_KINDS = {
    (2, 1): "line2",
    (2, 2): "line3",
    (3, 1): "tri3",
    (3, 2): "tri6",
    (4, 1): "quad4",
    (4, 2): "quad8",
}


def _lists(text: str) -> list[list[int]]:
    return [[int(digit) for digit in word] for word in text.split()]


@dataclass(frozen=True, eq=False)
class Cell:
    name: str
    shape: str
    order: int

    @property
    def dimension(self) -> int:
        return len(_CORNERS[self.shape][0])

    @property
    def corners(self) -> int:
        return len(_CORNERS[self.shape])

    @property
    def linear(self) -> "Cell":
        """The cell of the same shape that has only the corners."""
        return CELLS[f"{self.shape}{self.corners}"]

    @cached_property
    def nodes(self) -> Floats:
        """(nodes, dimension) in natural coordinates: the corners, the middles of the edges, then any centre."""
        corners = np.array(_CORNERS[self.shape], dtype=float)
        if self.order == 1:
            return corners
        centre = [self.centre] if self.name == "quad9" else []
        return np.vstack([corners, corners[_lists(_EDGES[self.shape])].mean(axis=1), *centre])

    @property
    def centre(self) -> Floats:
        return np.mean(_CORNERS[self.shape], axis=0)

    @cached_property
    def edges(self) -> Ints:
        """(edges, 2 or 3): start, end and any middle node."""
        ends = np.array(_lists(_EDGES[self.shape]))
        if self.order == 1:
            return ends
        return np.column_stack([ends, self.corners + np.arange(len(ends))])

    @cached_property
    def faces(self) -> tuple[tuple[str, Ints], ...]:
        """The kind of each face, and its nodes in that kind's order."""
        middle = {frozenset(edge[:2]): edge[-1] for edge in self.edges.tolist()}
        faces = []
        for corners in _lists(_FACES[self.shape]):
            kind = _FACE_KINDS[len(corners), self.order]
            inner = [
                middle[frozenset(corners[end] for end in edge[:2])] for edge in CELLS[kind].edges
            ]
            faces.append((kind, np.array(corners + inner * (self.order - 1))))
        return tuple(faces)

    @cached_property
    def mirrored(self) -> Ints:
        """The order of the nodes that turns the cell inside out."""
        if self.dimension > 1:
            image = self.nodes[:, [1, 0, 2][: self.dimension]]
        else:
            image = -self.nodes
        return np.abs(image[:, None] - self.nodes).sum(axis=2).argmin(axis=1)

    @cached_property
    def _powers(self) -> Ints:
        """(nodes, dimension): the monomials that the shape functions are made of."""

        def belongs(powers: tuple[int, ...]) -> bool:
            if self.shape in ("tri", "tet"):
                return sum(powers) <= self.order
            degrees = (powers[0] + powers[1], powers[2]) if self.shape == "wedge" else powers
            return max(degrees) <= self.order and (degrees.count(2) <= 1 or self.name == "quad9")

        return np.array(
            [
                each
                for each in product(range(self.order + 1), repeat=self.dimension)
                if belongs(each)
            ]
        )

    @cached_property
    def _coefficients(self) -> Floats:
        return np.linalg.inv(_monomials(self.nodes, self._powers))

    def shapes(self, points: Floats) -> Floats:
        """(..., nodes) at natural coordinates (..., dimension)."""
        return _monomials(points, self._powers) @ self._coefficients

    def gradients(self, points: Floats) -> Floats:
        """(..., dimension, nodes): the derivatives along the natural coordinates."""
        terms = [
            self._powers[:, axis] * _monomials(points, np.maximum(self._powers - step, 0))
            for axis, step in enumerate(np.eye(self.dimension, dtype=int))
        ]
        return np.stack(terms, axis=-2) @ self._coefficients

    def rule(self, integration: str = "full") -> Rule:
        """`reduced` has fewer points than `full`; `exact` has enough for a mass matrix."""
        return rule_for(self.shape, self.order + {"reduced": -1, "exact": 1}.get(integration, 0))

    def rule_of(self, count: int) -> Rule:
        """The rule that has this many points."""
        return next(
            rule for name in ("full", "reduced") if len((rule := self.rule(name)).weights) == count
        )

    def extrapolation(self, count: int) -> Floats:
        """(nodes, points): values at the nodes from those at a rule's points, through the richest field they fix."""
        points = self.rule_of(count).points
        for cell in (self, self.linear):
            if np.linalg.matrix_rank(known := cell.shapes(points)) == len(cell.nodes):
                return cell.shapes(self.nodes) @ np.linalg.pinv(known)
        return np.full((len(self.nodes), count), 1 / count)

    def outside(self, points: Floats) -> Floats:
        """How far natural coordinates lie outside the cell, as a share of its size; negative inside."""
        simplex = {"tri": 2, "tet": 3, "wedge": 2}.get(self.shape, 0)
        within = points[..., :simplex]
        along = points[..., simplex:]
        beyond = [-within, within.sum(axis=-1, keepdims=True) - 1, (np.abs(along) - 1) / 2]
        return np.concatenate(beyond, axis=-1).max(axis=-1)


def _monomials(points: Floats, powers: Ints) -> Floats:
    table = np.stack([np.ones_like(points), points, points * points], axis=-1)
    return table[..., np.arange(powers.shape[1]), powers].prod(axis=-1)


CELLS = {
    name: Cell(name, name.rstrip("0123456789"), order)
    for order, names in enumerate(
        ("line2 tri3 quad4 tet4 wedge6 hex8", "line3 tri6 quad8 quad9 tet10 wedge15 hex20"), 1
    )
    for name in names.split()
}


def jacobians(cell: Cell, coordinates: Floats, points: Floats) -> Floats:
    """(elements, points, natural axes, axes), from coordinates (elements, nodes, axes)."""
    return cell.gradients(points) @ coordinates[:, None]


def right_way_out(cell: Cell, nodes: Floats, cells: Ints) -> tuple[Ints, int]:
    """The cells with those that are inside out mirrored, and how many those were."""
    corners = nodes[cells[:, : cell.corners], : cell.dimension]
    inverted = np.linalg.det(jacobians(cell.linear, corners, cell.centre[None]))[:, 0] < 0
    return np.where(inverted[:, None], cells[:, cell.mirrored], cells), int(inverted.sum())
