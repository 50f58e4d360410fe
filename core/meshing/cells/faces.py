"""The faces of cells: edges in the plane, triangles and quadrilaterals in space."""

from collections import defaultdict

import numpy as np

from plastica.core.base.arrays import Flags, Ints
from plastica.core.meshing.cells.kinds import Cell


def faces_of(cell: Cell, cells: Ints, within: Flags | None = None) -> dict[str, Ints]:
    """Every face of these cells by kind, (faces, nodes); or only those whose nodes are all `within`."""
    found = defaultdict(list)
    for kind, nodes in cell.faces:
        faces = cells[:, nodes]
        found[kind].append(faces if within is None else faces[within[faces].all(axis=1)])
    return {kind: faces for kind, parts in found.items() if len(faces := np.vstack(parts))}


def twins(faces: Ints) -> tuple[Flags, Flags]:
    """Which faces have the same nodes as an earlier one, and which as any other."""
    keys = np.sort(faces, axis=1)
    order = np.lexsort(keys.T)
    same = (keys[order[1:]] == keys[order[:-1]]).all(axis=1)
    repeated, shared = np.zeros((2, len(faces)), dtype=bool)
    repeated[order[1:][same]] = shared[order[1:][same]] = shared[order[:-1][same]] = True
    return repeated, shared


def outer_faces(cell: Cell, cells: Ints) -> dict[str, Ints]:
    """The faces that only one of these cells has."""
    return {kind: faces[~twins(faces)[1]] for kind, faces in faces_of(cell, cells).items()}
