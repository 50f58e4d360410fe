"""The eigenvalues of a structure under a pressure that is not conservative."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from plastica.core.base.arrays import Floats
from plastica.core.solver.linear.interface import SingularError
from plastica.core.solver.system.structure import System

DENSE_LIMIT = 200
NEARLY_REAL = 0.05
"""A slight unsymmetry may split a double value, such as a ring's, into a complex pair. It still counts as real."""
MOST_RESTARTS = 100

Complex = NDArray[np.complex128]


def inverse_values(
    system: System, stiffness: Floats, other: Floats, count: int, by_size: bool = False
) -> tuple[Complex, Floats]:
    """Values 1 / v with (stiffness - v other) mode = 0, and their modes in rows.

    They are at least the `count` that have the largest real part, or the largest size, in that order.
    """
    from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigs, splu

    scale = sparse.diags(system.factorisation.scale)
    K, G = (scale @ system.pattern.reduced_matrix(each) @ scale for each in (stiffness, other))
    if system.is_symmetric:  # the system's own solver would read only one triangle
        try:
            solve = splu(K.tocsc()).solve
        except RuntimeError:
            raise SingularError from None
    else:

        def solve(forces: Floats) -> Floats:
            factorisation = system.factorisation
            return (
                factorisation.solve_reduced(stiffness, forces.T / factorisation.scale).T
                / scale.diagonal()[:, None]
            )

    wanted = count + 4  # some may be complex
    if system.unknowns <= max(DENSE_LIMIT, 4 * wanted):
        inverses, vectors = np.linalg.eig(solve(G.toarray()))
    else:
        operator = LinearOperator(
            K.shape, lambda motion: solve(G @ motion.reshape(-1, 1))[:, 0], dtype=float
        )
        start = np.random.default_rng(0).standard_normal(system.unknowns)
        try:
            which = "LM" if by_size else "LR"
            inverses, vectors = eigs(
                operator, wanted, which=which, v0=start, tol=1e-9, maxiter=MOST_RESTARTS
            )
        except ArpackNoConvergence as partial:  # what is left lies among the values near zero
            inverses = partial.eigenvalues
            vectors = partial.eigenvectors
    order = np.argsort(-np.abs(inverses) if by_size else -inverses.real)[:wanted]
    # The real and imaginary parts of a complex pair's modes span the same two motions.
    shapes = vectors[:, order].real + vectors[:, order].imag
    return inverses[order].astype(complex), (system.restraints.basis @ (scale @ shapes)).T


def is_positive(values: Complex) -> NDArray[np.bool_]:
    return np.abs(values.imag) < NEARLY_REAL * values.real
