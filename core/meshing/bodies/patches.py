"""The mesh of one body, and the joining of several where their nodes meet."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.meshing.cells.kinds import Cell
from plastica.core.meshing.mesh import Side


@dataclass(frozen=True, eq=False)
class Patch:
    name: str
    cell: Cell
    cells: Ints
    """(elements, nodes of each)"""
    numbers: Ints = field(default_factory=lambda: np.empty(0, dtype=int))


@dataclass(frozen=True, eq=False)
class Cells:
    """Patches and named sides on shared nodes (nodes, axes)."""

    nodes: Floats
    patches: tuple[Patch, ...] = ()
    sides: tuple[Side, ...] = ()
    numbers: Ints = field(default_factory=lambda: np.empty(0, dtype=int))
    """Those of the first nodes, where a given mesh names them."""


def graded(count: int, ratio: float) -> Floats:
    """The ends of `count` intervals from 0 to 1, in geometric progression, the last `ratio` times the first."""
    ends = np.cumsum([0.0, *np.geomspace(1, ratio, count)])
    return ends / ends[-1]


def merged(places: Floats, tolerance: float) -> tuple[Ints, Ints]:
    """Which places are the first at their position, and for each place the count of its first among those."""
    from scipy.spatial import cKDTree

    pairs = cKDTree(places, balanced_tree=False).query_pairs(tolerance, output_type="ndarray")
    first = np.arange(len(places))
    np.minimum.at(first, pairs[:, 1], pairs[:, 0])
    return np.unique(first[first], return_inverse=True)


def from_coordinates(name: str, cell: Cell, coordinates: Floats) -> Cells:
    """Elements given by their own nodes' coordinates, (elements, nodes, axes)."""
    places = coordinates.reshape(-1, coordinates.shape[2])
    kept, index = merged(places, 1e-10 * float(np.linalg.norm(np.ptp(places, axis=0))))
    return Cells(places[kept], (Patch(name, cell, index.reshape(coordinates.shape[:2])),))


def joined(parts: Sequence[Cells], tolerance: float) -> Cells:
    """One mesh in which parts share the nodes that coincide. Those of the first part stay as they are."""
    from scipy.spatial import cKDTree

    whole, *others = parts
    for part in others:
        distances, nearest = cKDTree(whole.nodes, balanced_tree=False).query(
            part.nodes, distance_upper_bound=tolerance
        )
        is_new = np.isinf(distances)
        index = np.where(is_new, len(whole.nodes) + np.cumsum(is_new) - 1, nearest)
        whole = Cells(
            np.vstack([whole.nodes, part.nodes[is_new]]),
            whole.patches
            + tuple(
                Patch(each.name, each.cell, index[each.cells], each.numbers)
                for each in part.patches
            ),
            whole.sides
            + tuple(
                Side(each.region, each.ends, index[each.edges], each.kind) for each in part.sides
            ),
            whole.numbers,
        )
    return whole
