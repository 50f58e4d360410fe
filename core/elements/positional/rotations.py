"""Rodrigues's formula, R = I + a K + b K², with its first and second derivatives. K is the cross product by w."""

import math

import numpy as np
from numpy.polynomial import polynomial

from plastica.core.base.arrays import Floats

_CROSS = np.cross(np.eye(3)[:, None], np.eye(3)).transpose(0, 2, 1)
"""K for each unit vector."""
_TERMS = 32
# sin t / t and (1 - cos t) / t² as series in t², which have no special case at zero and hold to two whole turns.
_SERIES = np.array(
    [[(-1) ** k / math.factorial(2 * k + shift) for shift in (1, 2)] for k in range(_TERMS)]
)
_WITH_DERIVATIVES = np.hstack(
    [np.pad(polynomial.polyder(_SERIES, n), ((0, n), (0, 0))) for n in range(3)]
)


class Rotations:
    """By each of the vectors `w`, which are (rotations, 3)."""

    def __init__(self, w: Floats) -> None:
        self._w = w
        K = np.tensordot(w, _CROSS, 1)
        self._series = (np.vander((w * w).sum(axis=1), _TERMS, True) @ _WITH_DERIVATIVES).T[
            :, :, None, None
        ]
        a, b, da, db = self._series[:4]
        square = K @ K
        self.change = a * K + b * square
        """R - I, which keeps the digits of a small turn."""
        self.matrix = np.eye(3) + self.change
        self.slopes = (
            2 * w[:, :, None, None] * (da * K + db * square)[:, None]
            + a[:, None] * _CROSS
            + b[:, None] * (_CROSS @ K[:, None] + K[:, None] @ _CROSS)
        )
        """(rotations, 3, 3, 3): the derivative of R by each component of w."""

    def curvature(self, A: Floats) -> Floats:
        """(rotations, 3, 3): the second derivatives of A : R."""
        _, b, da, db, dda, ddb = self._series
        w = self._w[:, :, None]
        axial = np.tensordot(A, _CROSS, ((1, 2), (1, 2)))[:, :, None]
        form = (
            A + A.transpose(0, 2, 1) - 2 * np.trace(A, axis1=1, axis2=2)[:, None, None] * np.eye(3)
        )
        across = w.transpose(0, 2, 1)
        # A : K and A : K²
        linear = across @ axial
        quadratic = across @ form @ w / 2
        mixed = 2 * (da * axial + db * form @ w) @ across
        return (
            mixed
            + mixed.transpose(0, 2, 1)
            + 2 * (da * linear + db * quadratic) * np.eye(3)
            + 4 * (dda * linear + ddb * quadratic) * (w @ across)
            + b * form
        )
