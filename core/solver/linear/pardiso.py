"""MKL's PARDISO, called directly so that the symbolic analysis is kept and the inertia can be read."""

import ctypes
import os
import weakref
from functools import cache
from importlib import metadata
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.solver.linear.interface import LinearSolver, SingularError

SYMMETRIC_INDEFINITE, STRUCTURALLY_SYMMETRIC = -2, 1
ANALYSE, FACTOR, SOLVE, RELEASE = 11, 22, 33, -1
OUT_OF_MEMORY = (-2, -8, -9)

# Places in `iparm`, counted from zero.
SETTINGS = {
    0: 1,  # these settings replace the defaults
    1: 2,  # nested dissection
    9: 16,  # perturb only pivots below 1e-16: a plastic plateau has true ones near 1e-12
    17: -1,  # count the entries of the factors
    18: -1,  # and the operations
    20: 1,  # Bunch-Kaufman pivoting
    34: 1,  # indices count from zero
}
KILOBYTES, ENTRIES, MEGAFLOPS, NEGATIVE_EIGENVALUES = 16, 17, 18, 22
FLOPS_FOR_A_READ = 33
"""A solution reads each entry of the factors twice, in the time of this many of the factorisation's operations."""


@cache
def find_mkl() -> str | None:
    try:
        files = metadata.files("mkl") or []
    except metadata.PackageNotFoundError:
        return None
    runtimes = (each for each in files if "mkl_rt" in each.name and each.suffix != ".lib")
    return next((str(each.locate()) for each in runtimes), None)


class Pardiso(LinearSolver):
    name = "pardiso"

    def __init__(self, indptr: Ints, indices: Ints, symmetric: bool = True) -> None:
        super().__init__(indptr, indices, symmetric)
        if symmetric:
            self.kept, pointers, columns = self.triangle(upper=True)
        else:
            self.kept, pointers, columns = (
                np.arange(indices.size, dtype=np.int32),
                indptr.astype(np.int32),
                indices.astype(np.int32),
            )
        self.handle = _Handle(pointers, columns, SYMMETRIC_INDEFINITE if symmetric else STRUCTURALLY_SYMMETRIC)
        weakref.finalize(self, self.handle.call, RELEASE)
        self.handle.call(ANALYSE)
        kilobytes, entries, megaflops = self.handle.settings[[KILOBYTES, ENTRIES, MEGAFLOPS]].astype(np.uint32).tolist()
        self.handle.settings[[ENTRIES, MEGAFLOPS]] = 0
        self.bytes_to_factor = max(1024 * kilobytes, 8 * entries)
        self.solves_for_a_factor = min(40, round(1e6 * megaflops / (FLOPS_FOR_A_READ * max(entries, 1))))

    def factor(self, values: Floats) -> None:
        self.handle.values = values
        self.handle.call(FACTOR)

    def solve(self, right: Floats) -> Floats:
        return self.handle.call(SOLVE, np.ascontiguousarray(right))

    def negative_pivots(self) -> int:
        return int(self.handle.settings[NEGATIVE_EIGENVALUES])


class _Handle:
    """PARDISO's private memory, with the arrays that it points into."""

    def __init__(self, pointers: Ints, columns: Ints, kind: int) -> None:
        self.kind = kind
        os.environ.setdefault("KMP_BLOCKTIME", "1")  # or its idle threads spin through the whole assembly
        self.function = ctypes.CDLL(find_mkl()).pardiso
        self.function.restype = None
        self.pointers, self.columns = pointers, columns
        self.values: Floats = np.ones(columns.size)
        self.memory, self.settings = np.zeros(64, dtype=np.int64), np.zeros(64, dtype=np.int32)
        self.settings[list(SETTINGS)] = list(SETTINGS.values())

    def call(self, phase: int, right: Floats | None = None) -> Floats:
        right = np.zeros((1, 1)) if right is None else right
        solution, error = np.empty_like(right), ctypes.c_int32(0)

        def number(value: int) -> Any:
            return ctypes.byref(ctypes.c_int32(value))

        self.function(
            self.memory.ctypes, number(1), number(1), number(self.kind), number(phase),
            number(self.pointers.size - 1), self.values.ctypes, self.pointers.ctypes, self.columns.ctypes, number(0),
            number(len(right)), self.settings.ctypes, number(0), right.ctypes, solution.ctypes, ctypes.byref(error),
        )  # fmt: skip
        if error.value in OUT_OF_MEMORY:
            raise MemoryError
        if error.value:
            raise SingularError
        return solution
