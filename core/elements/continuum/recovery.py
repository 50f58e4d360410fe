"""Superconvergent patch recovery (Zienkiewicz and Zhu 1992): values at the nodes from samples inside the cells.

A polynomial is fitted by least squares to the samples in the cells around each corner node. A patch that is too
thin to fix its highest terms, as on a boundary, leaves those out, and counts only where no fuller patch reaches.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from scipy import sparse

from plastica.core.base.arrays import Floats, Ints
from plastica.core.meshing.cells.kinds import Cell

RIDGE = 1e-3
"""The mean square of a term over a patch below which the samples do not fix it. A full patch has about 0.3."""
REACH = 1e-2
"""What a patch counts at the far side of its cells, beside one at its own node."""


@dataclass(frozen=True)
class Sampled:
    """Cells of one kind, and where in them a field is known."""

    cell: Cell
    nodes: Ints
    """(elements, nodes of each)"""
    points: Floats
    """(samples, axes), in natural coordinates."""

    @property
    def corners(self) -> Ints:
        return self.nodes[:, : self.cell.corners]


def gathering(nodes: Ints, count: int) -> sparse.csc_array:
    """(count, nodes.size): adds up what is listed for each of `nodes`."""
    return sparse.csc_array(
        (np.ones(nodes.size), nodes.ravel(), np.arange(nodes.size + 1)), (count, nodes.size)
    )


class PatchRecovery:
    """It returns any polynomial of its degree exactly, wherever the cells are at least two deep."""

    def __init__(self, coordinates: Floats, parts: Sequence[Sampled], degree: int) -> None:
        self._coordinates = coordinates[:, : parts[0].cell.dimension]
        self._degree = degree
        self._centres = np.unique(np.concatenate([part.corners.ravel() for part in parts]))
        self._parts = [(part, np.searchsorted(self._centres, part.corners)) for part in parts]
        self._frames = self._patch_frames()

        rows = []
        normal: Floats = np.zeros(())
        for part, patches in self._parts:
            terms = self._terms(
                patches, part.cell.shapes(part.points) @ self._coordinates[part.nodes]
            )
            normal = normal + self._by_patch(patches, terms.mT @ terms)
            rows.append(self._as_rows(patches, terms))
        self._moments = sparse.vstack(rows, format="csr").T
        self._inverse, fullness = self._inverted(normal)
        self._evaluation = self._blend(fullness)

    def __call__(self, samples: Sequence[Floats]) -> Floats:
        """(nodes, components), from each part's (elements, samples, components). Zero at other nodes."""
        values = np.concatenate([each.reshape(-1, each.shape[2]) for each in samples])
        moments = (self._moments @ values).reshape(len(self._centres), -1, values.shape[1])
        return self._evaluation @ (self._inverse @ moments).reshape(-1, values.shape[1])

    def _by_patch(self, patches: Ints, values: Floats) -> Floats:
        """(patches, ...): the sums of values (elements, corners, ...)."""
        sums = gathering(patches, len(self._centres)) @ values.reshape(patches.size, -1)
        return sums.reshape(-1, *values.shape[2:])

    def _offsets(self, patches: Ints, places: Floats) -> Floats:
        """(elements, corners, places, axes): from each corner to the places (elements, places, axes) in its cell."""
        return places[:, None] - self._coordinates[self._centres[patches]][:, :, None]

    def _patch_frames(self) -> Floats:
        """(patches, axes, axes): to coordinates in which each patch is round and of unit size, however slender."""
        spread: Floats = np.zeros(())
        counts: Floats = np.zeros(())
        for part, patches in self._parts:
            offsets = self._offsets(patches, self._coordinates[part.corners])
            spread = spread + self._by_patch(patches, offsets.mT @ offsets / part.cell.corners)
            counts = counts + np.bincount(patches.ravel(), minlength=len(self._centres))
        return np.linalg.cholesky(np.linalg.inv(spread / counts[:, None, None]))

    def _terms(self, patches: Ints, places: Floats) -> Floats:
        """(elements, corners, places, terms): 1, x, y, then x², √2 xy, y², whose squares no rotation changes."""
        local = self._offsets(patches, places) @ self._frames[patches]
        axes = range(local.shape[3])
        terms = [np.ones(local.shape[:3]), *(local[..., axis] for axis in axes)]
        if self._degree == 2:
            for first, second in combinations_with_replacement(axes, 2):
                terms.append(
                    local[..., first] * local[..., second] * np.sqrt(1 + (first != second))
                )
        return np.stack(terms, axis=3)

    def _as_rows(self, patches: Ints, terms: Floats) -> sparse.csr_array:
        """(elements * places, patches * terms)"""
        elements, corners, places, count = terms.shape
        columns = patches[:, None, :, None] * count + np.arange(count)
        columns = np.broadcast_to(columns, (elements, places, corners, count))
        starts = np.arange(elements * places + 1) * corners * count
        shape = (elements * places, len(self._centres) * count)
        return sparse.csr_array(
            (terms.transpose(0, 2, 1, 3).ravel(), columns.ravel(), starts), shape
        )

    def _inverted(self, normal: Floats) -> tuple[Floats, Floats]:
        """The inverses of the normal equations, and a weight for each patch that is small if it is thin."""
        samples = normal[:, :1, :1]
        lower = 1 if self._degree == 1 else 1 + self._coordinates.shape[1]
        ridge = RIDGE * samples * np.diag(np.arange(normal.shape[1]) >= lower)
        damped = np.linalg.inv(normal + ridge)
        # Tikhonov's method, iterated, takes back what the ridge does to terms that the samples do fix.
        inverse = damped
        for _ in range(3):
            inverse = damped + damped @ ridge @ inverse
        variance = np.trace(damped * samples, axis1=1, axis2=2)
        return inverse, variance**-4.0

    def _blend(self, fullness: Floats) -> sparse.csr_array:
        """(nodes, patches * terms): a weighted mean of the polynomials that reach each node."""
        blocks = []
        totals = np.zeros(len(self._coordinates))
        for part, patches in self._parts:
            nearness = part.cell.linear.shapes(part.cell.nodes).T + REACH
            weights = fullness[patches][:, :, None] * nearness
            terms = self._terms(patches, self._coordinates[part.nodes]) * weights[..., None]
            gather = gathering(part.nodes, len(totals)).tocsr()
            blocks.append(gather @ self._as_rows(patches, terms))
            totals += gather @ weights.sum(axis=1).ravel()
        shares = np.divide(1, totals, out=np.zeros_like(totals), where=totals > 0)
        return sparse.diags_array(shares).tocsr() @ sum(blocks[1:], blocks[0])
