"""Sparse direct solvers behind one interface. Each is imported only when it is chosen."""

from functools import partial

from plastica.core.base.arrays import Ints
from plastica.core.base.errors import ModelError
from plastica.core.solver.linear.interface import LinearSolver
from plastica.core.solver.linear.pardiso import Pardiso, find_mkl

LIGHT_LIMIT = 30_000
"""Up to this many entries, loading MKL costs more than it saves."""


def make_solver(
    name: str, indptr: Ints, indices: Ints, symmetric: bool = True, inner: Ints | None = None
) -> LinearSolver:
    """A solver for matrices with this symmetric CSR pattern, which has sorted columns and a full diagonal.

    `inner` lists unknowns that are worth condensing out, in the order to do so.
    """
    is_large = name == "auto" and len(indices) > LIGHT_LIMIT
    if is_large and symmetric and inner is not None and 2 * inner.size > len(indptr):
        from plastica.core.solver.linear.condensed import Condensed

        return Condensed(indptr, indices, inner, partial(make_solver, name))
    if name == "auto":
        light = "qdldl" if symmetric else "superlu"
        if len(indices) <= LIGHT_LIMIT:
            name = light
        elif find_mkl():
            name = "pardiso"
        else:
            name = "superlu"
    if name == "qdldl":
        if not symmetric:
            message = (
                'solver = "qdldl" takes only a symmetric stiffness, and non-associated flow, damage or a pressure '
                "that follows the surface makes this one unsymmetric."
            )
            raise ModelError(
                message,
                fix='Use solver = "auto", "pardiso" or "superlu".',
                where=("analysis", "solver"),
            )
        from plastica.core.solver.linear.light import Qdldl

        return Qdldl(indptr, indices)
    if name == "superlu":
        from plastica.core.solver.linear.portable import SuperLu

        return SuperLu(indptr, indices, symmetric)
    if not find_mkl():
        fix = 'Use solver = "auto", or install the mkl package (x86-64 only).'
        raise ModelError("PARDISO is not installed here.", fix=fix, where=("analysis", "solver"))
    return Pardiso(indptr, indices, symmetric)
