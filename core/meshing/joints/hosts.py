"""The cells of every body, as hosts of places that need not be nodes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from plastica.core.base.arrays import Flags, Floats, Ints
from plastica.core.meshing.bodies.patches import Patch
from plastica.core.meshing.cells.locating import locate
from plastica.core.meshing.mesh import Mesh

SLACK = 2e-5
"""A place this share of a cell outside it is still in it."""
NEAR_A_CELL = 0.04
"""A place on an arc lies outside a straight-sided cell by up to this share of the cell."""
BESIDE_A_CELL = 0.3
"""How far a cell is extrapolated, to a place that is known to be on its body: a mapped arc may be very coarse."""


@dataclass(frozen=True)
class Hosted:
    """Where some places lie."""

    patch: Ints
    """(places,): the patch that holds each, or -1."""
    shapes: sparse.csr_matrix
    """(places, nodes): the shape functions there. The row of a place outside is empty."""

    @property
    def inside(self) -> Flags:
        return self.patch >= 0

    def nodes(self, place: int) -> Ints:
        """Those of the cell that holds a place."""
        return self.shapes.indices[self.shapes.indptr[place] : self.shapes.indptr[place + 1]]


class Hosts:
    def __init__(self, nodes: Floats, patches: Sequence[Patch]) -> None:
        """`nodes` is (nodes, axes)."""
        self.nodes = nodes
        self.patches = [patch for patch in patches if len(patch.cells)]

    @cached_property
    def boxes(self) -> list[tuple[Floats, Floats]]:
        """For each patch, the lowest and the highest corner of each cell's box."""
        coordinates = (self.nodes[patch.cells] for patch in self.patches)
        return [(each.min(axis=1), each.max(axis=1)) for each in coordinates]

    @property
    def smallest_side(self) -> float:
        return min(float((high - low).min()) for low, high in self.boxes)

    def around(self, places: Floats) -> "Hosts":
        """Only the cells that reach the box around these places."""
        places = places[:, : self.nodes.shape[1]]
        patches = []
        for patch, (low, high) in zip(self.patches, self.boxes, strict=True):
            bulge = BESIDE_A_CELL * (high - low)
            reaches = (low - bulge <= places.max(axis=0)) & (high + bulge >= places.min(axis=0))
            patches.append(replace(patch, cells=patch.cells[reaches.all(axis=1)]))
        return Hosts(self.nodes, patches)

    def share_a_cell(self, first: int, second: int) -> bool:
        return any(
            ((each.cells == first).any(axis=1) & (each.cells == second).any(axis=1)).any()
            for each in self.patches
        )

    def find(self, places: Floats, slack: float = SLACK) -> Hosted:
        places = places[:, : self.nodes.shape[1]]
        owner = np.full(len(places), -1)
        rows = [np.empty(0, dtype=int)]
        columns = [np.empty(0, dtype=int)]
        values: list[Floats] = [np.empty(0)]
        for number, patch in enumerate(self.patches):
            free = np.flatnonzero(owner < 0)
            if not free.size:
                break
            place, element, natural = locate(
                patch.cell, self.nodes[patch.cells], places[free], slack
            )
            place, best = np.unique(place, return_index=True)
            owner[free[place]] = number
            rows.append(np.repeat(free[place], patch.cells.shape[1]))
            columns.append(patch.cells[element[best]].ravel())
            values.append(patch.cell.shapes(natural[best]).ravel())
        entries = np.concatenate(values), (np.concatenate(rows), np.concatenate(columns))
        return Hosted(owner, sparse.csr_matrix(entries, shape=(len(places), len(self.nodes))))


def hosts_of(mesh: Mesh, dimensions: int) -> Hosts:
    """Its patches are the mesh's groups of cells, in order."""
    patches = [
        Patch(group.owners[0], group.cell, group.nodes)
        for group in mesh.groups
        if group.traits.fills_cell
    ]
    return Hosts(mesh.drawn[:, :dimensions], patches)
