"""Static condensation: the unknowns inside members are eliminated first, and only the joints reach the sparse solver.

The elimination is the first rows of an LDLt without pivoting, so the negative pivots of both parts add up.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.kernel import lean, reordered
from plastica.core.solver.linear.interface import LinearSolver, SingularError


class Condensed(LinearSolver):
    name = "condensed"

    def __init__(
        self,
        indptr: Ints,
        indices: Ints,
        inner: Ints,
        solver_for: Callable[[Ints, Ints], LinearSolver],
    ) -> None:
        """`inner` lists the unknowns to eliminate, in an order that keeps their rows short."""
        super().__init__(indptr, indices)
        count = inner.size
        size = self.size
        self.count = count
        self.order = np.r_[inner, np.setdiff1d(np.arange(size), inner)]
        numbered = sparse.csr_matrix(
            (np.arange(1, indices.size + 1, dtype=np.int32), indices, indptr), (size, size)
        )
        upper = sparse.triu(numbered[self.order][:, self.order], format="csr")
        upper.sort_indices()
        eliminated = _filled_rows(upper, count)
        reach = eliminated[:, count:]
        joints = (upper[count:, count:].astype(bool) + reach.T @ reach).tocsr()
        filled = sparse.vstack(
            [
                eliminated,
                sparse.hstack(
                    [sparse.csr_matrix((size - count, count), dtype=bool), sparse.triu(joints)]
                ),
            ],
            "csr",
        )
        filled.sort_indices()
        self.pointers = filled.indptr.astype(np.uint64)
        self.columns = filled.indices.astype(np.uint32)
        places = sparse.csr_matrix(
            (np.arange(1, filled.nnz + 1), filled.indices, filled.indptr), (size, size)
        )
        self.kept = upper.data - 1
        self.places = places.multiply(upper.astype(bool)).tocsr().data - 1
        self.work = np.zeros(filled.nnz)

        lengths = np.diff(filled.indptr[: count + 1]).astype(np.int64)
        self.targets = np.empty((lengths * (lengths - 1) // 2).sum(), np.uint32)
        _find_targets(count, self.pointers, self.columns, self.targets)
        corner = places[count:, count:]
        whole = corner.maximum(corner.T).tocsr()
        whole.sort_indices()
        self.outer = solver_for(whole.indptr, whole.indices) if count < size else None
        self.bytes_to_factor = self.outer.bytes_to_factor if self.outer else 0
        self.outer_places = whole.data[self.outer.kept] - 1 if self.outer else None

    def factor(self, values: Floats) -> None:
        self.work.fill(0.0)
        self.work[self.places] = values
        self.negative = _eliminate(self.count, self.pointers, self.targets, self.work)
        if self.negative < 0:
            raise SingularError
        if self.outer:
            self.outer.factor(self.work[self.outer_places])

    def solve(self, right: Floats) -> Floats:
        ordered = np.take(right, self.order, axis=1)
        solution = np.empty(right.shape)
        _substitute(False, self.count, self.pointers, self.columns, self.work, ordered)
        if self.outer:
            ordered[:, self.count :] = self.outer.solve(ordered[:, self.count :].copy())
        _substitute(True, self.count, self.pointers, self.columns, self.work, ordered)
        solution[:, self.order] = ordered
        return solution

    def negative_pivots(self) -> int:
        return self.negative + (self.outer.negative_pivots() if self.outer else 0)


def _filled_rows(upper: sparse.csr_matrix, count: int) -> sparse.csr_matrix:
    """The pattern of the first rows of the factor."""
    pointers = np.zeros(count + 1, np.int64)
    room = 2 * upper.nnz
    size = upper.shape[0]
    while True:
        columns = np.empty(room, np.int64)
        lists = np.full((3, size), -1)
        if _fill_in(
            count,
            upper.indptr.astype(np.int64),
            upper.indices.astype(np.int64),
            lists,
            pointers,
            columns,
        ):
            return sparse.csr_matrix(
                (np.ones(pointers[-1], bool), columns[: pointers[-1]], pointers), (count, size)
            )
        room *= 2


@lean
def _fill_in(
    count: int, indptr: Ints, indices: Ints, lists: Ints, pointers: Ints, columns: Ints
) -> bool:
    """A row has its own columns, and those of each earlier row whose first column after the diagonal it is."""
    seen = lists[0]
    first_child = lists[1]
    next_child = lists[2]
    end = 0
    for row in range(count):
        child = row
        parent = seen.size
        while child >= 0:
            for entry in range(
                *(
                    (indptr[row], indptr[row + 1])
                    if child == row
                    else (pointers[child], pointers[child + 1])
                )
            ):
                column = indices[entry] if child == row else columns[entry]
                if column >= row and seen[column] != row:
                    if end == columns.size:
                        return False
                    seen[column] = row
                    columns[end] = column
                    end = end + 1
                    parent = min(parent, column) if column > row else parent
            child = first_child[row] if child == row else next_child[child]
        pointers[row + 1] = end
        if parent < count:
            next_child[row] = first_child[parent]
            first_child[parent] = row
    return True


@lean
def _find_targets(count: int, pointers: Ints, columns: Ints, targets: Ints) -> None:
    """The entry that each product of `_eliminate` is taken from."""
    done = 0
    for row in range(count):
        stop = np.int64(pointers[row + 1])
        for first in range(np.int64(pointers[row]) + 1, stop):
            target = np.int64(pointers[columns[first]])
            for second in range(first, stop):
                while columns[target] != columns[second]:
                    target += 1
                targets[done] = target
                done = done + 1


@lean
def _eliminate(count: int, pointers: Ints, targets: Ints, work: Floats) -> int:
    """Returns the number of negative pivots, or -1 at a zero one."""
    done = np.uint64(0)
    one = np.uint64(1)
    negative = 0
    for row in range(count):
        start = pointers[row]
        stop = pointers[row + 1]
        if work[start] == 0:
            return -1
        negative = negative + (work[start] < 0)
        per_pivot = 1 / work[start]
        for first in range(start + one, stop):
            factor = work[first] * per_pivot
            shift = done - first
            for second in range(first, stop):
                work[targets[shift + second]] -= factor * work[second]
            done += stop - first
    return negative


@reordered
def _substitute(
    backward: bool, count: int, pointers: Ints, columns: Ints, work: Floats, right: Floats
) -> None:
    one = np.uint64(1)
    for step in range(count):
        row = count - 1 - step if backward else step
        start = pointers[row]
        stop = pointers[row + 1]
        per_pivot = 1 / work[start]
        for case in range(right.shape[0]):
            value = right[case, row]
            if backward:
                for entry in range(start + one, stop):
                    value -= work[entry] * right[case, columns[entry]]
                right[case, row] = value * per_pivot
            else:
                value *= per_pivot
                for entry in range(start + one, stop):
                    right[case, columns[entry]] -= work[entry] * value
