"""Symmetric tensors as vectors: xx, yy, zz, xy[, yz, zx]. Strains have engineering shears, twice the tensor's."""

import math

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.kernel import kernel

COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "zx")
ROW = (0, 1, 2, 0, 1, 2)
COLUMN = (0, 1, 2, 1, 2, 0)


def as_matrix(vector: Floats, is_strain: bool = False) -> Floats:
    """(..., 3, 3)"""
    size = vector.shape[-1]
    matrix = np.zeros((*vector.shape[:-1], 3, 3))
    values = vector * np.array([1, 1, 1, 0.5, 0.5, 0.5])[:size] if is_strain else vector
    matrix[..., ROW[:size], COLUMN[:size]] = matrix[..., COLUMN[:size], ROW[:size]] = values
    return matrix


def as_vector(matrix: Floats, size: int = 6, is_strain: bool = False) -> Floats:
    vector = matrix[..., ROW[:size], COLUMN[:size]]
    if is_strain:
        return vector * np.array([1, 1, 1, 2, 2, 2])[:size]
    return vector


@kernel
def principal_axes(a: Floats, axes: Floats) -> tuple[float, float, float]:
    """The eigenvalues of `a` (3, 3), largest first, with their directions in the rows of `axes`. Spoils `a`.

    Jacobi's rotations, unlike the cubic's closed form, stay exact where two values are equal, as in a uniaxial test.
    """
    for i in range(3):
        for j in range(3):
            axes[i, j] = 1.0 if i == j else 0.0
    for _ in range(30):
        size = abs(a[0, 0]) + abs(a[1, 1]) + abs(a[2, 2])
        if not abs(a[0, 1]) + abs(a[1, 2]) + abs(a[2, 0]) > 1e-17 * size:
            break
        for p in range(3):
            q = (p + 1) % 3
            r = (p + 2) % 3
            if a[p, q] != 0:
                gap = a[q, q] - a[p, p]
                t = 2 * a[p, q] / (gap + math.copysign(math.hypot(gap, 2 * a[p, q]), gap))
                c = 1 / math.sqrt(1 + t * t)
                a[p, p], a[q, q] = a[p, p] - t * a[p, q], a[q, q] + t * a[p, q]
                a[p, r], a[q, r] = c * (a[p, r] - t * a[q, r]), c * (t * a[p, r] + a[q, r])
                a[p, q], a[q, p], a[r, p], a[r, q] = 0.0, 0.0, a[p, r], a[q, r]
                for k in range(3):
                    axes[p, k], axes[q, k] = (
                        c * (axes[p, k] - t * axes[q, k]),
                        c * (t * axes[p, k] + axes[q, k]),
                    )
    for p in (0, 1, 0):
        if a[p, p] < a[p + 1, p + 1]:
            a[p, p], a[p + 1, p + 1] = a[p + 1, p + 1], a[p, p]
            for k in range(3):
                axes[p, k], axes[p + 1, k] = axes[p + 1, k], axes[p, k]
    return a[0, 0], a[1, 1], a[2, 2]


@kernel
def principal_basis(axes: Floats, basis: Floats) -> None:
    """Row i of `basis` (6, components) is the stress vector of unit component i in the principal axes."""
    for i in range(6):
        p = ROW[i]
        q = COLUMN[i]
        for a in range(basis.shape[1]):
            basis[i, a] = axes[p, ROW[a]] * axes[q, COLUMN[a]]
            if i >= 3:
                basis[i, a] += axes[q, ROW[a]] * axes[p, COLUMN[a]]


@kernel
def turn_back(basis: Floats, normal: Floats, shear: Floats, tangent: Floats) -> None:
    """The tangent of a law in principal axes, from its `normal` moduli (3, 3) and its `shear` ones: 12, 23, 31."""
    for a in range(basis.shape[1]):
        for b in range(basis.shape[1]):
            tangent[a, b] = 0.0
        for j in range(3):
            along = (
                basis[0, a] * normal[0, j] + basis[1, a] * normal[1, j] + basis[2, a] * normal[2, j]
            )
            across = basis[3 + j, a] * shear[j]
            for b in range(basis.shape[1]):
                tangent[a, b] += along * basis[j, b] + across * basis[3 + j, b]
