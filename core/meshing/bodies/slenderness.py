"""How slender a continuum is, which decides whether it can buckle."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.meshing.cells.faces import faces_of, twins
from plastica.core.meshing.cells.kinds import CELLS, jacobians
from plastica.core.meshing.mesh import Group, Mesh


def slenderness(mesh: Mesh, bodies: Sequence[Group]) -> float:
    """The size of these bodies together over their mean thickness, t = 2 V / S: exact for a thin wall."""
    volume = 0.0
    faces = defaultdict(list)
    for body in bodies:
        cell = body.cell.linear
        cells = body.nodes[:, : cell.corners]
        at_centre = jacobians(cell, mesh.drawn[cells, : cell.dimension], cell.centre[None])
        volume += np.abs(np.linalg.det(at_centre)).sum() * cell.rule().weights.sum()
        for kind, nodes in faces_of(cell, cells).items():
            faces[kind].append(nodes)

    surface = 0.0
    extremes = []
    for kind, parts in faces.items():
        every = np.vstack(parts)
        corners = mesh.drawn[every[~twins(every)[1]]]
        surface += _sizes(corners, CELLS[kind].dimension).sum()
        extremes.append(corners.reshape(-1, 3))
    size = np.linalg.norm(np.ptp(np.vstack(extremes), axis=0))
    return float(size * surface / (2 * volume))


def _sizes(corners: Floats, dimension: int) -> Floats:
    """The length of each edge, or the area of each triangle or quadrilateral."""
    if dimension == 1:
        return np.linalg.norm(corners[:, 1] - corners[:, 0], axis=1)
    diagonals = np.cross(corners[:, 2] - corners[:, 0], corners[:, -1] - corners[:, 1])
    return np.linalg.norm(diagonals, axis=1) / 2
