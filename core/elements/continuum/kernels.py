"""The loops that integrate the stiffness of a block of continuum elements."""

import numpy as np

from plastica.core.base.arrays import Flags, Floats, Ints
from plastica.core.base.kernel import lean, reordered, specialised
from plastica.core.base.threads import in_parallel

MANY = 1000
"""Elements, for which compiling a loop for their own size pays."""
PRODUCTS_FOR_A_THREAD = 2_000_000
COLUMNS = 0


def integrate(
    B: Floats, moduli: Floats, weight: Floats, matrices: Floats, chosen: Ints | None = None
) -> None:
    """Set the matrices, or the `chosen` ones, to the sum over the points of w Bt D B."""
    chosen = np.arange(len(B)) if chosen is None else chosen
    size = B.shape[3]
    loop = specialised(_integrate, COLUMNS=size) if len(B) >= MANY else _integrate
    arrays = (
        np.ascontiguousarray(B),
        np.ascontiguousarray(moduli),
        np.ascontiguousarray(weight),
        matrices,
    )
    least = PRODUCTS_FOR_A_THREAD // (B[0].size * size)
    in_parallel(
        chosen.size, lambda a, b: loop(chosen[a:b], *arrays, np.empty((*B.shape[1:3], size))), least
    )


@reordered
def _integrate(
    chosen: Ints, B: Floats, moduli: Floats, weight: Floats, matrices: Floats, stressed: Floats
) -> None:
    size = COLUMNS if COLUMNS else B.shape[3]
    points = B.shape[1]
    components = B.shape[2]
    for e in chosen:
        for g in range(points):
            for a in range(components):
                for j in range(size):
                    stressed[g, a, j] = 0.0
                for b in range(components):
                    modulus = weight[e, g] * moduli[e, g, a, b]
                    for j in range(size):
                        stressed[g, a, j] += modulus * B[e, g, b, j]
        for i in range(size):
            for j in range(size):
                matrices[e, i, j] = 0.0
            for g in range(points):
                for a in range(components):
                    factor = B[e, g, a, i]
                    if factor != 0:
                        for j in range(size):
                            matrices[e, i, j] += factor * stressed[g, a, j]


@lean
def find_elastic(moduli: Floats, elastic: Floats, is_elastic: Flags) -> None:
    """Mark the elements whose points all have exactly these moduli."""
    for e in range(moduli.shape[0]):
        differing = 0
        for g in range(moduli.shape[1]):
            for a in range(moduli.shape[2]):
                for b in range(moduli.shape[3]):
                    differing += moduli[e, g, a, b] != elastic[a, b]
        is_elastic[e] = differing == 0
