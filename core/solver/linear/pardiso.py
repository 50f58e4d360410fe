"""MKL's PARDISO, called directly so that the symbolic analysis is kept and the inertia can be read."""

import ctypes
import os
import weakref
from functools import cache, partial
from importlib import metadata
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.threads import on_a_lasting_thread
from plastica.core.solver.linear.interface import LinearSolver, SingularError

DEFINITE = 2
SYMMETRIC_INDEFINITE = -2
STRUCTURALLY_SYMMETRIC = 1
ANALYSE = 11
FACTOR = 22
SOLVE = 33
RELEASE_FACTORS = 0
RELEASE = -1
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
ORDER = 4
KILOBYTES = 16
ENTRIES = 17
MEGAFLOPS = 18
NEGATIVE_EIGENVALUES = 22
SINGLE = 27
TAKE_ORDER = 1
TELL_ORDER = 2
MOST_KEPT_TWICE = 1e9
"""Bytes. Of larger factors, only those in one precision are kept at a time."""
FLOPS_FOR_A_READ = 33
"""A solution reads each entry of the factors twice, in the time of this many of the factorisation's operations."""
ENTRIES_FOR_THREADS = 80_000
"""A smaller matrix gains a tenth from a second thread, and takes thrice as long with it if the cores are busy."""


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
            self.kept = np.arange(indices.size, dtype=np.int32)
            pointers = indptr.astype(np.int32)
            columns = indices.astype(np.int32)
        self.exact = self.latest = _Handle(
            pointers, columns, DEFINITE if symmetric else STRUCTURALLY_SYMMETRIC
        )
        self.inexact: _Handle | None = None
        kilobytes, entries, megaflops = self.exact.estimates
        self.bytes_to_factor = max(1024 * kilobytes, 8 * entries)
        self.solves_for_a_factor = min(
            40, round(1e6 * megaflops / (FLOPS_FOR_A_READ * max(entries, 1)))
        )

    def factor(self, values: Floats) -> None:
        """Cholesky's method is the faster, until the first matrix that is not definite."""
        try:
            self._factor(self.exact, values)
        except SingularError:
            if self.exact.kind != DEFINITE:
                raise
            self.exact = self.exact.variant(SYMMETRIC_INDEFINITE)
            self._factor(self.exact, values)

    def factor_inexactly(self, values: Floats) -> bool:
        if self.exact.kind != DEFINITE:
            return False
        self.inexact = self.inexact or self.exact.variant(DEFINITE, np.float32)
        try:
            self._factor(self.inexact, values)
        except SingularError:
            return False
        return True

    def _factor(self, handle: "_Handle", values: Floats) -> None:
        if handle is not self.latest and self.bytes_to_factor > MOST_KEPT_TWICE:
            self.latest.call(RELEASE_FACTORS)
        self.latest = handle
        handle.values = values.astype(handle.values.dtype, copy=False)
        handle.call(FACTOR)

    def solve(self, right: Floats) -> Floats:
        if self.latest is self.exact:
            return self.exact.call(SOLVE, np.ascontiguousarray(right))
        size = np.abs(right).max() or 1.0  # single precision has a short range
        return size * self.latest.call(SOLVE, (right / size).astype(np.float32, order="C")).astype(
            float
        )

    def negative_pivots(self) -> int:
        if self.exact.kind == DEFINITE:
            return 0
        return int(self.exact.settings[NEGATIVE_EIGENVALUES])


class _Handle:
    """PARDISO's private memory for one analysed pattern, with the arrays that it points into."""

    def __init__(
        self,
        pointers: Ints,
        columns: Ints,
        kind: int,
        precision: Any = float,
        order: Ints | None = None,
    ) -> None:
        # Otherwise its idle threads spin through the whole assembly.
        os.environ.setdefault("KMP_BLOCKTIME", "1")
        self.kind = kind
        self.pointers = pointers
        self.columns = columns
        self.values: Floats = np.ones(columns.size, precision)
        self.order: Ints
        if order is None:
            self.order = np.zeros(pointers.size - 1, np.int32)
        else:
            self.order = order.copy()
        self.settings = np.zeros(64, dtype=np.int32)
        self.settings[list(SETTINGS)] = list(SETTINGS.values())
        self.settings[ORDER] = TELL_ORDER if order is None else TAKE_ORDER
        self.settings[SINGLE] = precision is not float
        memory = np.zeros(64, dtype=np.int64)
        self._call = partial(_call, memory, kind, pointers, columns, self.order, self.settings)
        weakref.finalize(self, self._call, RELEASE, np.zeros(1), np.zeros((1, 1)))
        self.call(ANALYSE)
        self.estimates = self.settings[[KILOBYTES, ENTRIES, MEGAFLOPS]].astype(np.uint32).tolist()
        self.settings[[ENTRIES, MEGAFLOPS]] = 0

    def variant(self, kind: int, precision: Any = float) -> "_Handle":
        """With the same order of elimination, which is the dear part of the analysis."""
        return _Handle(self.pointers, self.columns, kind, precision, self.order)

    def call(self, phase: int, right: Floats | None = None) -> Floats:
        return on_a_lasting_thread(
            self._call, phase, self.values, np.zeros((1, 1)) if right is None else right
        )


@cache
def _mkl() -> ctypes.CDLL:
    library = ctypes.CDLL(find_mkl())
    library.pardiso.restype = None
    return library


def _call(
    memory: Ints, kind: int, pointers: Ints, columns: Ints, order: Ints, settings: Ints,
    phase: int, values: Floats, right: Floats,
) -> Floats:  # fmt: skip
    solution = np.empty_like(right)
    error = ctypes.c_int32(0)

    def number(value: int) -> Any:
        return ctypes.byref(ctypes.c_int32(value))

    # 0 is MKL's own count.
    usual = _mkl().MKL_Set_Num_Threads_Local(1 if columns.size < ENTRIES_FOR_THREADS else 0)
    _mkl().pardiso(
        memory.ctypes, number(1), number(1), number(kind), number(phase), number(pointers.size - 1),
        values.ctypes, pointers.ctypes, columns.ctypes, order.ctypes,
        number(len(right)), settings.ctypes, number(0), right.ctypes, solution.ctypes, ctypes.byref(error),
    )  # fmt: skip
    _mkl().MKL_Set_Num_Threads_Local(usual)
    if error.value in OUT_OF_MEMORY:
        raise MemoryError
    if error.value:
        raise SingularError
    return solution
