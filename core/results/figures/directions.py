"""Principal stresses as crosses."""

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.materials.tensors import as_matrix
from plastica.core.meshing.mesh import Mesh
from plastica.core.results.figures.figure import Cells
from plastica.core.solver.events import Snapshot

MOST_CROSSES = 2500
PULLED = (0.75, 0.05, 0.05)
PUSHED = (0.02, 0.15, 0.55)


def principal_crosses(mesh: Mesh, snapshot: Snapshot, nodes: Floats) -> Cells:
    """Of each element's mean stress: red for tension and blue for compression, as long as they are large."""
    centres = []
    vectors = []
    stresses = []
    sizes = []
    continua = [
        (group, stored)
        for group, stored in zip(mesh.groups, snapshot.fields, strict=True)
        if group.traits.fills_cell
    ]
    stride = 1 + sum(len(group.nodes) for group, _ in continua) // MOST_CROSSES
    for group, stored in continua:
        cell = group.cell
        mean = stored["stress"][::stride].mean(axis=1)
        tensors = as_matrix(mean)[:, : cell.dimension, : cell.dimension]
        values, directions = np.linalg.eigh(tensors)
        corners = nodes[group.nodes[::stride, : cell.corners]]
        size = np.linalg.norm(corners - corners.mean(axis=1, keepdims=True), axis=2).mean(axis=1)
        centres.append(corners.mean(axis=1).repeat(cell.dimension, axis=0))
        vectors.append(
            np.pad(
                directions.transpose(0, 2, 1).reshape(-1, cell.dimension),
                ((0, 0), (0, 3 - cell.dimension)),
            )
        )
        stresses.append(values.ravel())
        sizes.append(size * stride ** (1 / cell.dimension))
    if not continua:
        return Cells.joined([], 2)
    stress = np.concatenate(stresses)
    centre = np.vstack(centres)
    arms = (
        np.vstack(vectors)
        * (stress / (np.abs(stress).max() or 1.0) * np.median(np.concatenate(sizes)))[:, None]
    )
    colours = np.where(stress[:, None] > 0, PULLED, PUSHED).repeat(2, axis=0)
    return Cells.polylines(np.stack([centre - arms, centre + arms], axis=1)).painted(colours)
