"""Integration over the part of a face that a load covers, where the load ends inside an element."""

from collections.abc import Callable, Iterator
from itertools import pairwise, product

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.meshing.cells.kinds import CELLS, Cell
from plastica.core.meshing.cells.quadrature import Rule, rule_for

ON_THE_END = 1e-9
DIVISIONS = 4
"""Of each side of a face on which the end of the load is a curve. Within each part it is taken as straight."""


def covered_parts(kind: str, shares: Floats) -> Iterator[tuple[Ints, Rule | None]]:
    """The faces that lie wholly between the shares 0 and 1; then the pieces of those that are cut, with their rules.

    `shares` is (faces, nodes). A face is listed once for each of its pieces, and the rule has a row for each.
    """
    cell = CELLS[kind]
    sampled = shares @ cell.shapes(np.vstack([cell.nodes, cell.rule("exact").points])).T
    low = sampled.min(axis=1)
    high = sampled.max(axis=1)
    is_whole = (low > -ON_THE_END) & (high < 1 + ON_THE_END)
    if is_whole.any():
        yield np.flatnonzero(is_whole), None

    is_cut = ~is_whole & (high > ON_THE_END) & (low < 1 - ON_THE_END)
    split = _segments if cell.dimension == 1 else _triangles
    pieces = [(face, rule) for face in np.flatnonzero(is_cut) for rule in split(cell, shares[face])]
    if pieces:
        points = np.array([rule.points for _, rule in pieces])
        weights = np.array([rule.weights for _, rule in pieces])
        yield np.array([face for face, _ in pieces]), Rule(points, weights)


def _segments(cell: Cell, shares: Floats) -> Iterator[Rule]:
    share = np.polynomial.Polynomial(
        np.polynomial.polynomial.polyfit(cell.nodes[:, 0], shares, cell.order)
    )
    share = share.trim(1e-9 * np.ptp(shares))  # a straight edge is linear but for round-off
    roots = np.concatenate([share.roots(), (share - 1).roots()])
    ends = sorted([-1.0, 1.0, *roots[np.isreal(roots) & (np.abs(roots) < 1)].real])
    whole = cell.rule("exact")
    for start, end in pairwise(ends):
        middle = (start + end) / 2
        half = (end - start) / 2
        if half > 0 and 0 <= share(middle) <= 1:
            yield Rule(middle + half * whole.points, half * whole.weights)


def _triangles(cell: Cell, shares: Floats) -> Iterator[Rule]:
    def share(points: Floats) -> Floats:
        return cell.shapes(points) @ shares

    linear = np.column_stack([np.ones(len(cell.nodes)), cell.nodes])
    misfit = linear @ np.linalg.lstsq(linear, shares)[0] - shares
    is_straight = np.abs(misfit).max() <= 1e-9 * np.ptp(shares)
    unit = rule_for("tri", cell.order + 2)
    for part in _parts(cell, 1 if is_straight else DIVISIONS):
        polygon = _clipped(_clipped(part, share), lambda points: 1 - share(points))
        for corners in pairwise(polygon[1:]):
            sides = np.array(corners) - polygon[0]
            if (size := abs(np.linalg.det(sides))) > ON_THE_END:
                yield Rule(polygon[0] + unit.points @ sides, size * unit.weights)


def _parts(cell: Cell, count: int) -> Iterator[Floats]:
    """Polygons in natural coordinates that tile the cell."""
    square = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    for corner in product(range(count), repeat=2):
        part = (square + corner) / count
        if cell.shape == "quad":
            yield 2 * part - 1
        else:
            yield _clipped(part, lambda points: 1 - points.sum(axis=1))


def _clipped(polygon: Floats, level: Callable[[Floats], Floats]) -> Floats:
    """The part of a convex polygon where the level is not negative (Sutherland and Hodgman 1974)."""
    levels = level(polygon)
    kept = []
    for here in range(len(polygon)):
        following = (here + 1) % len(polygon)
        if levels[here] >= 0:
            kept.append(polygon[here])
        if levels[here] * levels[following] < 0:
            along = levels[here] / (levels[here] - levels[following])
            kept.append(polygon[here] + along * (polygon[following] - polygon[here]))
    return np.reshape(kept, (-1, 2))
