"""Scalars of many symmetric tensors at once, each a vector of four or six components. Fast enough to draw from."""

from collections.abc import Callable

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.materials.tensors import as_matrix

BLOCK = 8192
"""Tensors whose temporaries stay in the processor's cache."""
NEARLY_DOUBLE = 1 - 1e-6
"""Beyond this cosine two principal values almost coincide, and the cubic's closed form loses digits."""


def _in_blocks(scalars: Callable[[Floats], Floats], vectors: Floats) -> Floats:
    """`scalars` takes (components, tensors), and has the tensors along its last axis."""
    rows = vectors.reshape(-1, vectors.shape[-1])
    found = np.concatenate(
        [scalars(rows[at : at + BLOCK].T) for at in range(0, len(rows) or 1, BLOCK)], axis=-1
    ).T
    return found.reshape(vectors.shape[:-1] + found.shape[1:])


def _second(rows: Floats) -> Floats:
    xx, yy, zz = rows[:3]
    return ((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) / 6 + sum(
        each**2 for each in rows[3:]
    )


def _third(rows: Floats) -> Floats:
    a = rows[0] - rows[1]
    b = rows[1] - rows[2]
    c = rows[2] - rows[0]
    xx = (a - c) / 3
    yy = (b - a) / 3
    zz = (c - b) / 3
    xy, yz, zx = (*rows[3:], 0.0, 0.0)[:3]
    return xx * (yy * zz - yz**2) + xy * (2 * yz * zx - zz * xy) - yy * zx**2


def _principal(rows: Floats) -> Floats:
    if len(rows) == 4:
        centre = (rows[0] + rows[1]) / 2
        radius = np.sqrt((rows[0] - rows[1]) ** 2 / 4 + rows[3] ** 2)
        zz = rows[2]
        high = centre + radius
        low = centre - radius
        return np.array(
            [np.maximum(high, zz), np.minimum(np.maximum(low, zz), high), np.minimum(low, zz)]
        )
    mean = (rows[0] + rows[1] + rows[2]) / 3
    radius = np.sqrt(_second(rows) / 3)
    triple = _third(rows) / np.maximum(2 * radius * radius * radius, 1e-300)
    cosine = np.cos(np.arccos(np.clip(triple, -1, 1)) / 3)
    along = radius * cosine
    across = radius * np.sqrt(3 * (1 - cosine**2))
    values = np.array([mean + 2 * along, mean - along + across, mean - along - across])
    if (close := np.abs(triple) > NEARLY_DOUBLE).any():
        values[:, close] = np.linalg.eigvalsh(as_matrix(rows.T[close])).T[::-1]
    return values


def trace(vectors: Floats) -> Floats:
    return vectors[..., 0] + vectors[..., 1] + vectors[..., 2]


def second_invariant(stress: Floats) -> Floats:
    """J2, of the deviator."""
    return _in_blocks(_second, stress)


def third_invariant(stress: Floats) -> Floats:
    """J3, of the deviator."""
    return _in_blocks(_third, stress)


def von_mises(stress: Floats) -> Floats:
    return np.sqrt(3 * second_invariant(stress))


def principal_values(vectors: Floats, is_strain: bool = False) -> Floats:
    """(..., 3), largest first."""
    shares = np.array([1, 1, 1, *[0.5 if is_strain else 1] * 3])[: vectors.shape[-1], None]
    return _in_blocks(lambda rows: _principal(np.multiply(rows, shares, order="C")), vectors)
