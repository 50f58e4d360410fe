"""The fixed sparse pattern that element matrices are scattered into, and its reduction to the unknowns."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.kernel import kernel
from plastica.core.elements.block import Block


class Pattern:
    """A matrix is the array of its entries in CSR order, over all degrees of freedom, free and held."""

    def __init__(self, blocks: Sequence[Block], basis: sparse.csr_matrix) -> None:
        self.size, self.unknowns = basis.shape
        incidence = sparse.vstack([_incidence(block.dofs, self.size) for block in blocks])
        structure = (incidence.T @ incidence).tocsr()
        structure.sort_indices()
        self.indptr, self.indices = structure.indptr.astype(np.int64), structure.indices.astype(np.int32)
        self.slots = [np.empty(block.stiffness.shape, dtype=np.int32) for block in blocks]
        for block, slots in zip(blocks, self.slots, strict=True):
            _find_slots(self.indptr, self.indices, block.dofs, slots)
        rows = np.repeat(np.arange(self.size), np.diff(self.indptr))
        self.diagonal = np.flatnonzero(rows == self.indices)
        self._reduction, self.reduced_indptr, self.reduced_indices = _reduction(basis, rows, self.indices)

    def assemble(self, matrices: Sequence[Floats]) -> Floats:
        """The sum of element matrices, given for the first blocks or for all."""
        values = np.zeros(self.indices.size)
        for slots, matrix in zip(self.slots, matrices, strict=False):
            _scatter(slots.reshape(-1), matrix.reshape(-1), values)
        return values

    def times(self, values: Floats, vector: Floats) -> Floats:
        product = np.empty(self.size)
        _multiply(self.indptr, self.indices, values, vector, product)
        return product

    def reduce(self, values: Floats) -> Floats:
        """The entries of basis^T K basis, in the reduced pattern."""
        return self._reduction @ values

    def reduced_matrix(self, values: Floats) -> sparse.csr_matrix:
        shape = (self.unknowns, self.unknowns)
        return sparse.csr_matrix((self.reduce(values), self.reduced_indices, self.reduced_indptr), shape=shape)


def _incidence(dofs: Ints, size: int) -> sparse.csr_matrix:
    pointers = np.arange(len(dofs) + 1) * dofs.shape[1]
    return sparse.csr_matrix((np.ones(dofs.size, dtype=np.float32), dofs.ravel(), pointers), shape=(len(dofs), size))


def _reduction(basis: sparse.csr_matrix, rows: Ints, columns: Ints) -> tuple[sparse.csr_matrix, Ints, Ints]:
    """The linear map from the entries of K to those of basis^T K basis, and the pattern of the latter."""
    unknowns = basis.shape[1]
    left = basis[rows].tocoo()  # an entry for each unknown that the row of each entry of K depends on
    right = basis[columns[left.row]].tocoo()
    keys, target = np.unique(left.col[right.row].astype(np.int64) * unknowns + right.col, return_inverse=True)
    weights = left.data[right.row] * right.data
    mapping = sparse.csr_matrix((weights, (target, left.row[right.row])), shape=(keys.size, rows.size))
    return mapping, np.searchsorted(keys, np.arange(unknowns + 1) * unknowns), keys % max(unknowns, 1)


@kernel
def _find_slots(indptr: Ints, indices: Ints, dofs: Ints, slots: Ints) -> None:
    for e in range(dofs.shape[0]):
        for i in range(dofs.shape[1]):
            for j in range(dofs.shape[1]):
                low, high = indptr[dofs[e, i]], indptr[dofs[e, i] + 1]
                while high - low > 1:
                    middle = (low + high) // 2
                    if indices[middle] <= dofs[e, j]:
                        low = middle
                    else:
                        high = middle
                slots[e, i, j] = low


@kernel
def _scatter(slots: Ints, entries: Floats, values: Floats) -> None:
    for i in range(slots.size):
        values[slots[i]] += entries[i]


@kernel
def _multiply(indptr: Ints, indices: Ints, values: Floats, vector: Floats, product: Floats) -> None:
    for row in range(product.size):
        total = 0.0
        for entry in range(indptr[row], indptr[row + 1]):
            total += values[entry] * vector[indices[entry]]
        product[row] = total
