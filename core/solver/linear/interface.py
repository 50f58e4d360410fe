"""What a linear solver does: analyse a pattern once, then factor and solve many times."""

from typing import ClassVar

import numpy as np

from plastica.core.base.arrays import Floats, Ints


class SingularError(Exception):
    """The factorisation met a zero pivot. A solver may also miss one, so this proves nothing by its absence."""


class LinearSolver:
    name: ClassVar[str]

    def __init__(self, indptr: Ints, indices: Ints, symmetric: bool = True) -> None:
        self.size, self.symmetric = len(indptr) - 1, symmetric
        self.indptr, self.indices = indptr, indices
        self.rows = np.repeat(np.arange(self.size), np.diff(indptr))

    def triangle(self, upper: bool) -> tuple[Ints, Ints, Ints]:
        """Which entries form one triangle, and its own row pointers and columns."""
        kept = np.flatnonzero(self.indices >= self.rows if upper else self.indices <= self.rows)
        indptr = np.searchsorted(self.rows[kept], np.arange(self.size + 1))
        return kept, indptr.astype(np.int32), self.indices[kept].astype(np.int32)

    def factor(self, values: Floats) -> None:
        """Factor the matrix with these entries in the pattern."""
        raise NotImplementedError

    def solve(self, right: Floats) -> Floats:
        """Solve for each row of `right`."""
        raise NotImplementedError

    def negative_pivots(self) -> int:
        """The number of negative eigenvalues of the factored matrix, which must be symmetric."""
        raise NotImplementedError
