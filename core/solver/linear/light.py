"""QDLDL: LDLt without pivoting, which loads in no time and is the fastest on small models."""

import numpy as np
import qdldl
from scipy.sparse import csc_matrix

from plastica.core.base.arrays import Floats, Ints
from plastica.core.solver.linear.interface import LinearSolver, SingularError


class Qdldl(LinearSolver):
    name = "qdldl"

    def __init__(self, indptr: Ints, indices: Ints) -> None:
        super().__init__(indptr, indices)
        # The rows of one triangle are the other's columns.
        self.kept, pointers, rows = self.triangle(upper=False)
        identity = (self.indices == self.rows())[self.kept].astype(float)
        self.matrix = csc_matrix((identity, rows, pointers), shape=(self.size, self.size))
        self.solver = qdldl.Solver(self.matrix, upper=True)

    def factor(self, values: Floats) -> None:
        self.matrix.data[:] = values
        self.solver.update(self.matrix, upper=True)
        self.pivots = self.solver.factors()[1]
        # `update` stops at a zero pivot, says nothing, and leaves stale factors.
        if not self.pivots.all():
            raise SingularError

    def solve(self, right: Floats) -> Floats:
        return np.array([self.solver.solve(row) for row in right])

    def negative_pivots(self) -> int:
        return int((self.pivots < 0).sum())
