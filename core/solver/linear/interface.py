"""What a linear solver does: analyse a pattern once, then factor and solve many times."""

from typing import ClassVar

import numpy as np

from plastica.core.base.arrays import Floats, Ints


class SingularError(Exception):
    """The factorisation met a zero pivot. A solver may also miss one, so this proves nothing by its absence."""


class LinearSolver:
    name: ClassVar[str]
    kept: Ints
    """The entries of the pattern that `factor` takes, in its order."""
    solves_for_a_factor = 0
    """About how many solutions one factorisation costs, where that is known. It never depends on the clock."""
    bytes_to_factor = 0
    """The memory that the first factorisation will add, where that is known."""

    def __init__(self, indptr: Ints, indices: Ints, symmetric: bool = True) -> None:
        self.size = len(indptr) - 1
        self.symmetric = symmetric
        self.indptr = indptr
        self.indices = indices

    def rows(self) -> Ints:
        return np.repeat(np.arange(self.size, dtype=np.int32), np.diff(self.indptr))

    def triangle(self, upper: bool) -> tuple[Ints, Ints, Ints]:
        """Which entries form one triangle, and its own row pointers and columns."""
        diagonal = np.flatnonzero(self.indices == self.rows())
        starts, stops = (diagonal, self.indptr[1:]) if upper else (self.indptr[:-1], diagonal + 1)
        kept = runs(starts, stops - starts)
        return (
            kept,
            np.r_[0, (stops - starts).cumsum()].astype(np.int32),
            self.indices[kept].astype(np.int32, copy=False),
        )

    def factor(self, values: Floats) -> None:
        """Factor the matrix with these `kept` entries. The solver may hold on to them."""
        raise NotImplementedError

    def factor_inexactly(self, values: Floats) -> bool:
        """As `factor`, but in single precision, to precondition with. False where that cannot be done."""
        return False

    def solve(self, right: Floats) -> Floats:
        """Solve for each row of `right`."""
        raise NotImplementedError

    def negative_pivots(self) -> int:
        """The number of negative eigenvalues of the factored matrix, which must be symmetric."""
        raise NotImplementedError


def runs(starts: Ints, lengths: Ints) -> Ints:
    """The ranges of these starts and lengths, end to end."""
    numbers = np.repeat((starts - (lengths.cumsum() - lengths)).astype(np.int32), lengths)
    numbers += np.arange(numbers.size, dtype=np.int32)
    return numbers
