"""Triangles over a section, and Lagrange's shape functions on them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.sections.fibres.patches import Patch

MOST_TRIANGLES = 12_000
CELLS_ACROSS = 6

RULE = np.array(
    [
        np.roll([1 - 2 * a, a, a], shift)
        for a in (0.445948490915965, 0.091576213509771)
        for shift in range(3)
    ]
)
"""The area coordinates of six points that integrate a quartic exactly."""
WEIGHTS = np.repeat([0.223381589678011, 0.109951743655322], 3)


@dataclass(frozen=True, eq=False)
class Triangles:
    corners: Floats
    """(corners, 2)"""
    cells: Ints
    """(triangles, 3)"""
    owner: Ints
    """The patch that each lies in."""

    def places(self, at: Floats = RULE) -> Floats:
        """(triangles, points, 2), from area coordinates."""
        return at @ self.corners[self.cells]

    @property
    def _affine(self) -> Floats:
        return np.concatenate([np.ones((len(self.cells), 3, 1)), self.corners[self.cells]], axis=2)

    @property
    def areas(self) -> Floats:
        """(triangles, 6): what each point of the rule stands for."""
        return np.outer(np.abs(np.linalg.det(self._affine)) / 2, WEIGHTS)

    def nodes(self, order: int) -> Ints:
        """(triangles, nodes of each). A node is known by the corners that it is the mean of."""
        means = np.array([np.repeat(range(3), each) for each in _lattice(order)])
        keys = np.ravel_multi_index(
            tuple(np.sort(self.cells[:, means], axis=2).T), (len(self.corners),) * order
        ).T
        return np.unique(keys, return_inverse=True)[1].reshape(keys.shape)

    def shapes(self, order: int, at: Floats = RULE) -> tuple[Floats, Floats]:
        """The shape functions, (points, nodes), and their gradients, (triangles, points, 2, nodes)."""
        powers = _lattice(order)
        to_nodes = np.linalg.inv(np.prod((powers / order)[:, None] ** powers, axis=2))
        lowered = np.maximum(powers - np.eye(3, dtype=int)[:, None], 0)
        slopes = powers.T * np.prod(at[:, None, None] ** lowered, axis=3) @ to_nodes
        return np.prod(at[:, None] ** powers, axis=2) @ to_nodes, np.linalg.inv(self._affine)[
            :, None, 1:
        ] @ slopes


def _lattice(order: int) -> Ints:
    return np.array([(i, j, order - i - j) for i in range(order + 1) for j in range(order + 1 - i)])


def fine_triangles(patches: list[Patch]) -> Triangles:
    """Delaunay's triangles on close points along the edges and a grid well inside."""
    import shapely
    from scipy.spatial import Delaunay

    shapes = [patch.polygon() for patch in patches]
    area = sum(shape.area for shape in shapes)
    size = max(
        min(2 * each.area / each.length for each in shapes) / 6, np.sqrt(2 * area / MOST_TRIANGLES)
    )
    edges = shapely.union_all([shape.boundary for shape in shapes])
    on_edges = shapely.get_coordinates(shapely.segmentize(edges, size))
    low = on_edges.min(axis=0)
    high = on_edges.max(axis=0)
    y, z = np.meshgrid(*(np.arange(a, b, size) for a, b in zip(low, high, strict=True)))
    y[::2] += size / 2
    inside = shapely.contains_xy(
        shapely.union_all([shape.buffer(-0.6 * size) for shape in shapes]), y, z
    )
    points = np.vstack([on_edges, np.column_stack([y[inside], z[inside]])])
    points = points[np.unique(np.round(points / size, 6), axis=0, return_index=True)[1]]
    return _within(patches, points, Delaunay(points).simplices, 1e-8 * size**2)


def grid_lines(
    patches: list[Patch], breaks: Sequence[Sequence[float]], refinement: int
) -> list[Floats]:
    """Lines along both axes: through the centre, the edges that run that way and `breaks`, and enough between."""
    rings = [ring for patch in patches for ring in patch.rings]
    corners = np.vstack(rings)
    after = np.vstack([np.roll(ring, 1, axis=0) for ring in rings])
    low = corners.min(axis=0)
    high = corners.max(axis=0)
    lines = []
    for axis, size in enumerate(high - low):
        along = corners[np.abs(corners - after)[:, axis] < 1e-9 * size, axis]
        levels = np.sort(
            np.clip([low[axis], 0.0, high[axis], *along, *breaks[axis]], low[axis], high[axis])
        )
        for start, end in pairwise(levels):
            count = refinement * int(np.ceil(CELLS_ACROSS * (end - start) / size - 1e-6))
            for level in np.linspace(start, end, count, endpoint=False):
                lines.append(np.array([low - 0.1 * size, high + 0.1 * size]))
                lines[-1][:, axis] = level
    return lines


def cut_triangles(patches: list[Patch], lines: list[Floats]) -> Triangles:
    """A few triangles in each piece that lines cut from the patches. A symmetric shape gets a symmetric mesh."""
    import shapely

    shapes = [patch.polygon() for patch in patches]
    grain = 2.0 ** (np.floor(np.log2(max(shape.length for shape in shapes))) - 32)
    edges = shapely.union_all(
        [*(each.boundary for each in shapes), *map(shapely.LineString, lines)], grid_size=grain
    )
    found = []
    for piece in shapely.get_parts(shapely.polygonize(shapely.get_parts(edges))):
        signs = np.copysign(1.0, piece.centroid.coords[0])
        mirrored = shapely.normalize(shapely.transform(piece, signs.__mul__))
        found.append(
            signs * shapely.get_coordinates(shapely.constrained_delaunay_triangles(mirrored))
        )
    points, cells = np.unique(np.vstack(found) + 0.0, axis=0, return_inverse=True)
    return _within(
        patches, points, cells.reshape(-1, 4)[:, :3], 1e-7 * sum(each.area for each in shapes)
    )


def _within(patches: list[Patch], points: Floats, cells: Ints, least: float) -> Triangles:
    import shapely

    sides = points[cells[:, 1:]] - points[cells[:, :1]]
    within = np.array(
        [shapely.contains_xy(patch.polygon(), *points[cells].mean(axis=1).T) for patch in patches]
    )
    kept = within.any(axis=0) & (np.abs(np.linalg.det(sides)) > least)
    used, renumbered = np.unique(cells[kept], return_inverse=True)
    return Triangles(points[used], renumbered.reshape(-1, 3), within.argmax(axis=0)[kept])
