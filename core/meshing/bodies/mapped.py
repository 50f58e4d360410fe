"""A graded grid on a region of four sides, by transfinite interpolation (Gordon and Hall 1973)."""

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.meshing.bodies.filling import is_folded, turned_as_a_whole
from plastica.core.meshing.bodies.outlines import Loop
from plastica.core.meshing.bodies.patches import graded
from plastica.core.meshing.cells.kinds import Cell
from plastica.core.model.schema.regions import Region


def grid(cell: Cell, first: Floats, second: Floats) -> Floats:
    """(elements, nodes, 2): rectangles between these lines, or two triangles in each."""
    corners = np.stack(np.meshgrid(first, second), axis=-1)
    quads = np.stack(
        [corners[:-1, :-1], corners[:-1, 1:], corners[1:, 1:], corners[1:, :-1]], axis=2
    ).reshape(-1, 4, 2)
    if cell.shape == "tri":
        outlines = quads[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3, 2)
    else:
        outlines = quads
    return cell.linear.shapes(cell.nodes) @ outlines


def mapped(region: Region, loop: Loop, cell: Cell) -> Floats:
    """(elements, nodes, 2)"""
    lines = (
        graded(*each) for each in zip(region.divisions or (), region.grading or (1, 1), strict=True)
    )
    shares = grid(cell, *lines)
    s, t = shares.reshape(-1, 2).T
    a, b, c, d = (np.array(piece.start) for piece in loop)
    bottom, right, top, left = (
        piece.at(share) for piece, share in zip(loop, (s, t, 1 - s, 1 - t), strict=True)
    )
    s = s[:, None]
    t = t[:, None]
    corners = (1 - t) * ((1 - s) * a + s * b) + t * ((1 - s) * d + s * c)
    return ((1 - t) * bottom + t * top + (1 - s) * left + s * right - corners).reshape(shares.shape)


def sound_grid(region: Region, loop: Loop, cell: Cell) -> Floats | None:
    """The grid, the right way out; None where it folds, as it does round a re-entrant corner or a deep arc."""
    coordinates = turned_as_a_whole(cell, mapped(region, loop, cell))
    return None if is_folded(cell, coordinates).any() else coordinates


def side_divisions(region: Region) -> list[tuple[int, float]]:
    """For each side of a mapped region, in the boundary's direction: its elements, and the last over the first."""
    first, second = zip(region.divisions or (), region.grading or (1, 1), strict=True)
    return [first, second, (first[0], 1 / first[1]), (second[0], 1 / second[1])]
