"""The fixed sparse pattern that element matrices are scattered into, and its reduction to the unknowns."""

import weakref
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from plastica.core.base.arrays import Flags, Floats, Ints
from plastica.core.base.kernel import lean, reordered
from plastica.core.base.threads import in_parallel
from plastica.core.elements.contract import Block
from plastica.core.solver.linear.interface import runs

ENTRIES_FOR_A_THREAD = 250_000


class Pattern:
    """A matrix is the array of its entries in CSR order, over all degrees of freedom, free and held."""

    def __init__(self, blocks: Sequence[Block], basis: sparse.csr_matrix) -> None:
        self.size, self.unknowns = basis.shape
        self._dofs = [block.dofs for block in blocks]
        self.indptr, self.indices = _structure(self._dofs, self.size)
        self.slots = [np.empty(block.stiffness.shape, dtype=np.int32) for block in blocks]
        position = np.empty(self.size, np.int32)
        for dofs, slots in zip(self._dofs, self.slots, strict=True):
            _find_slots(
                self.indptr,
                self.indices,
                dofs,
                np.argsort(dofs.ravel(), kind="stable"),
                position,
                slots,
            )
        self.diagonal = np.zeros(self.size, np.int64)
        for dofs, slots in zip(self._dofs, self.slots, strict=True):
            self.diagonal[dofs] = np.einsum("eii->ei", slots)
        self._spare: list[memoryview] = []
        self._reduce(basis.tocsc())

    def assemble(self, matrices: Sequence[Floats]) -> Floats:
        """The sum of element matrices, given for the first blocks or for all. Each thread fills its own rows."""
        values = self._new_matrix()

        def fill(start: int, stop: int) -> None:
            values[self.indptr[start] : self.indptr[stop]] = 0.0
            for dofs, slots, matrix in zip(self._dofs, self.slots, matrices, strict=False):
                _scatter(start, stop, dofs, slots, np.ascontiguousarray(matrix), values)

        in_parallel(self.size, fill, self._rows_for_a_thread())
        return values

    def _new_matrix(self) -> Floats:
        """In the memory of one that is no longer used: the first touch of fresh memory costs more than the sum."""
        memory = self._spare.pop() if self._spare else np.empty(self.indices.size).data
        values = np.frombuffer(memory)
        weakref.finalize(values, self._spare.append, memory).atexit = False
        return values

    def times(self, values: Floats, vector: Floats) -> Floats:
        return self._times(values, vector, False)

    def sizes_times(self, values: Floats, vector: Floats) -> Floats:
        """With the size of each entry in its place."""
        return self._times(values, vector, True)

    def _times(self, values: Floats, vector: Floats, by_size: bool) -> Floats:
        product = np.empty(self.size)
        arrays = self.indptr, self.indices, values, np.ascontiguousarray(vector), by_size, product
        in_parallel(
            self.size,
            lambda start, stop: _multiply(start, stop, *arrays),
            self._rows_for_a_thread(),
        )
        return product

    def is_finite(self, values: Floats) -> bool:
        found: list[bool] = []
        in_parallel(
            values.size,
            lambda a, b: found.append(bool(np.isfinite(values[a:b]).all())),
            ENTRIES_FOR_A_THREAD,
        )
        return all(found)

    def _rows_for_a_thread(self) -> int:
        return ENTRIES_FOR_A_THREAD * self.size // self.indices.size

    def reduce(self, values: Floats) -> Floats:
        """The entries of basis^T K basis, in the reduced pattern."""
        return Selection(self, slice(None)).of(values)

    def reduced_matrix(self, values: Floats) -> sparse.csr_matrix:
        shape = (self.unknowns, self.unknowns)
        return sparse.csr_matrix(
            (self.reduce(values), self.reduced_indices, self.reduced_indptr), shape=shape
        )

    def _reduce(self, basis: sparse.csc_matrix) -> None:
        """Most unknowns are a degree of freedom as it is, and an entry between two such is only picked out: that is
        its `source`. Entries that a tie, a roller or a diaphragm mixes have -1 there, and a row each in `mixing`.
        """
        first = basis.indptr[:-1]
        is_plain = (np.diff(basis.indptr) == 1) & (basis.data[first] == 1)
        is_plain &= np.bincount(basis.indices, minlength=self.size)[basis.indices[first]] == 1
        self.plain_dofs = np.where(is_plain, basis.indices[first], -1)
        """For each unknown the degree of freedom that it is, or -1."""
        dofs = self.plain_dofs[is_plain]
        shape = (self.unknowns, self.unknowns)
        numbered = sparse.csr_matrix(
            (np.arange(1, self.indices.size + 1, dtype=np.int32), self.indices, self.indptr),
            (self.size,) * 2,
        )
        reduced = numbered[dofs][:, dofs]
        self.mixing = sparse.csr_matrix((0, self.indices.size))
        if not is_plain.all():
            unknown = np.flatnonzero(is_plain)
            pointers = np.zeros(self.unknowns + 1, np.int64)
            pointers[unknown + 1] = np.diff(reduced.indptr)
            reduced = sparse.csr_matrix(
                (reduced.data, unknown[reduced.indices], pointers.cumsum()), shape
            )
            rows, columns, self.mixing = _mixing(numbered, basis.tocsr(), is_plain, dofs)
            reduced = reduced + sparse.csr_matrix(
                (np.full(rows.size, -1, np.int32), (rows, columns)), shape
            )
        reduced.sort_indices()
        self.reduced_indptr = reduced.indptr
        self.reduced_indices = reduced.indices
        self.source = np.maximum(reduced.data - 1, -1, dtype=np.int32)
        self.mixed = np.flatnonzero(self.source < 0)


class Selection:
    """Some entries of the reduced matrix, each times a factor, straight from the entries of the whole one."""

    def __init__(
        self, pattern: Pattern, entries: Ints | slice, factors: Floats | None = None
    ) -> None:
        self.source = pattern.source[entries]
        self.factors = factors
        self.mixed = np.flatnonzero(self.source < 0)
        rows: slice | Ints
        if isinstance(entries, slice):
            rows = slice(None)
        else:
            rows = np.searchsorted(pattern.mixed, entries[self.mixed])
        self.mixing = pattern.mixing[rows] if self.mixed.size else None

    def of(self, values: Floats) -> Floats:
        picked = np.empty(self.source.size)
        arrays = self.source, np.empty(0) if self.factors is None else self.factors, values, picked
        in_parallel(
            picked.size, lambda start, stop: _pick(start, stop, *arrays), ENTRIES_FOR_A_THREAD
        )
        if self.mixing is not None:
            picked[self.mixed] = (
                self.mixing @ values * (1.0 if self.factors is None else self.factors[self.mixed])
            )
        return picked


def _structure(every: Sequence[Ints], size: int) -> tuple[Ints, Ints]:
    """Degrees of freedom in a row that lie in the same elements, as a node's do, are worked out as one."""
    incidence = sparse.vstack([_incidence(dofs, size) for dofs in every]).tocsc()
    marks = np.random.default_rng(0).integers(1, 2**62, incidence.shape[0])
    signature = np.diff(
        np.r_[0, marks[incidence.indices].cumsum()][incidence.indptr]
    )  # it wraps, which does no harm
    starts = np.flatnonzero(np.r_[True, signature[1:] != signature[:-1], True])
    group = np.repeat(np.arange(starts.size - 1), np.diff(starts))
    members = sparse.csr_matrix(
        (np.ones(size, bool), (group, np.arange(size))), (starts.size - 1, size)
    )
    of_groups = members @ incidence.T.astype(bool)
    coupled = (of_groups @ of_groups.T).tocsr()
    coupled.sort_indices()
    lengths = np.diff(starts)[coupled.indices]
    pointers = np.r_[0, lengths.cumsum()][coupled.indptr]
    rows = sparse.csr_matrix(
        (np.ones(pointers[-1], bool), runs(starts[coupled.indices], lengths), pointers),
        members.shape,
    )[group]
    return rows.indptr.astype(np.int64), rows.indices.astype(np.int32, copy=False)


def _incidence(dofs: Ints, size: int) -> sparse.csr_matrix:
    pointers = np.arange(len(dofs) + 1) * dofs.shape[1]
    return sparse.csr_matrix(
        (np.ones(dofs.size, dtype=np.float32), dofs.ravel(), pointers), shape=(len(dofs), size)
    )


def _mixing(
    numbered: sparse.csr_matrix, basis: sparse.csr_matrix, is_plain: Flags, plain_dofs: Ints
) -> tuple[Ints, Ints, sparse.csr_matrix]:
    """The rows and columns of the mixed entries, in CSR order, and the map to them from the entries of K."""
    unknowns = is_plain.size
    is_mixed = np.diff(basis.indptr) > 0
    is_mixed[plain_dofs] = False
    mixed = np.flatnonzero(is_mixed)
    across = numbered[mixed].tocoo()
    down = numbered[:, mixed].tocoo()
    rest = ~is_mixed[down.row]
    rows = np.r_[mixed[across.row], down.row[rest]]
    columns = np.r_[across.col, mixed[down.col[rest]]]
    entries = np.r_[across.data, down.data[rest]] - 1
    left = basis[
        rows
    ].tocoo()  # an entry for each unknown that the row of each entry of K depends on
    right = basis[columns[left.row]].tocoo()
    keys, target = np.unique(
        left.col[right.row].astype(np.int64) * unknowns + right.col, return_inverse=True
    )
    weights = left.data[right.row] * right.data
    sources = entries[left.row[right.row]]
    return *np.divmod(keys, unknowns), sparse.csr_matrix(
        (weights, (target, sources)), (keys.size, numbered.nnz)
    )


@lean
def _find_slots(
    indptr: Ints, indices: Ints, dofs: Ints, order: Ints, position: Ints, slots: Ints
) -> None:
    """`order` visits the elements' degrees of freedom row by row."""
    row = -1
    width = dofs.shape[1]
    for visit in range(order.size):
        e = order[visit] // width
        i = order[visit] % width
        if dofs[e, i] != row:
            row = dofs[e, i]
            for entry in range(indptr[row], indptr[row + 1]):
                position[indices[entry]] = entry
        for j in range(width):
            slots[e, i, j] = position[dofs[e, j]]


@lean
def _scatter(
    start: int, stop: int, dofs: Ints, slots: Ints, matrices: Floats, values: Floats
) -> None:
    for e in range(dofs.shape[0]):
        for i in range(dofs.shape[1]):
            if start <= dofs[e, i] < stop:
                for j in range(dofs.shape[1]):
                    values[np.uint32(slots[e, i, j])] += matrices[e, i, j]


@lean
def _pick(
    start: int, stop: int, source: Ints, factors: Floats, values: Floats, picked: Floats
) -> None:
    for i in range(np.uint64(start), np.uint64(stop)):
        picked[i] = (factors[i] if factors.size else 1.0) * values[np.uint32(max(source[i], 0))]


@reordered
def _multiply(
    start: int,
    stop: int,
    indptr: Ints,
    indices: Ints,
    values: Floats,
    vector: Floats,
    by_size: bool,
    product: Floats,
) -> None:
    for row in range(start, stop):
        total = 0.0
        for entry in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            total += (abs(values[entry]) if by_size else values[entry]) * vector[
                np.uint32(indices[entry])
            ]
        product[row] = total
