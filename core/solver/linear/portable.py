"""SciPy's SuperLU, which runs everywhere."""

import numpy as np
from scipy.sparse import csc_matrix
from scipy.sparse.linalg import splu

from plastica.core.base.arrays import Floats, Ints
from plastica.core.solver.linear.interface import LinearSolver, SingularError


class SuperLu(LinearSolver):
    name = "superlu"

    def __init__(self, indptr: Ints, indices: Ints, symmetric: bool = True) -> None:
        super().__init__(indptr, indices, symmetric)
        self.kept = np.arange(indices.size, dtype=np.int32)

    def factor(self, values: Floats) -> None:
        matrix = csc_matrix((values, self.indices, self.indptr), shape=(self.size, self.size))
        # A symmetric matrix keeps its pivots on the diagonal, so that their signs are those of the eigenvalues.
        threshold = 0.0 if self.symmetric else 1e-3
        try:
            self.factors = splu(
                matrix,
                "MMD_AT_PLUS_A",
                diag_pivot_thresh=threshold,
                options={"SymmetricMode": True},
            )
        except RuntimeError:
            raise SingularError from None

    def solve(self, right: Floats) -> Floats:
        return self.factors.solve(right.T, "T").T  # the rows were handed over as columns

    def negative_pivots(self) -> int:
        return int((self.factors.U.diagonal() < 0).sum())
