"""Which cells hold given places, and where in them."""

from itertools import chain

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.meshing.cells.kinds import Cell

NEWTON_STEPS = 12


def locate(
    cell: Cell, coordinates: Floats, places: Floats, slack: float = 1e-6
) -> tuple[Ints, Ints, Floats]:
    """Each pair of a place and an element (elements, nodes, axes) that holds it, with the natural coordinates there.

    `slack` is how far outside still counts, as a share of the element's size. A place's best pair comes first.
    """
    from scipy.spatial import cKDTree

    low = coordinates.min(axis=1)
    high = coordinates.max(axis=1)
    half = (high - low) * (
        0.5 + slack + 0.1 * (cell.order - 1)
    )  # a curved side bulges past its nodes
    near = cKDTree(places).query_ball_point((low + high) / 2, np.linalg.norm(half, axis=1))
    element = np.repeat(np.arange(len(near)), [len(each) for each in near])
    place = np.fromiter(chain.from_iterable(near), dtype=int, count=element.size)
    boxed = (np.abs(places[place] - (low + high)[element] / 2) <= half[element]).all(axis=1)
    place = place[boxed]
    element = element[boxed]
    natural, missed = inverse_map(cell, coordinates[element], places[place])
    outside = np.where(missed <= 1e-7 * half[element].max(axis=1), cell.outside(natural), np.inf)
    order = np.lexsort((outside, place))
    order = order[outside[order] <= slack]
    return place[order], element[order], natural[order]


def inverse_map(cell: Cell, coordinates: Floats, places: Floats) -> tuple[Floats, Floats]:
    """The natural coordinates of one place in each element, and the distance by which they miss it."""
    natural = np.tile(cell.centre, (len(places), 1))
    for _ in range(NEWTON_STEPS):
        gap = places - (cell.shapes(natural)[:, None] @ coordinates)[:, 0]
        jacobian = cell.gradients(natural) @ coordinates
        normal = jacobian @ jacobian.mT  # damped, since a collapsed cell has a singular edge
        normal += 1e-14 * np.trace(normal, axis1=1, axis2=2)[:, None, None] * np.eye(cell.dimension)
        step = np.linalg.solve(normal, jacobian @ gap[..., None])[..., 0]
        natural = np.clip(natural + step, -3, 3)
        if np.abs(step).max(initial=0) < 1e-12:
            break
    return natural, np.linalg.norm(
        places - (cell.shapes(natural)[:, None] @ coordinates)[:, 0], axis=1
    )
