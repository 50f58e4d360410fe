"""Hencky's strain, ln(C) / 2, and its derivatives by Green's (Miehe, Apel and Lambrecht 2002).

In the principal axes, the derivatives are the first and second divided differences of the logarithm.
"""

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.materials.tensors import as_matrix, as_vector

ALIKE = 1e-5
_SORTED = np.sort(np.indices((3, 3, 3)), axis=0)


class LogStrain:
    """Of displacement gradients (..., 3, 3). An inverted point gets NaN."""

    def __init__(self, gradient: Floats, components: int) -> None:
        stretching = np.nan_to_num(gradient) + np.eye(3)
        is_sound = np.isfinite(gradient).all(axis=(-1, -2)) & (np.linalg.det(stretching) > 0)
        green = np.where(
            is_sound[..., None, None], gradient + gradient.mT + gradient.mT @ gradient, 0.0
        )
        growth, self.axes = np.linalg.eigh(
            green
        )  # of C - I, which keeps the digits of a small strain
        self.squares = 1 + growth
        values = np.where(is_sound[..., None], np.log1p(growth) / 2, np.nan)
        self.strain = as_vector(
            self.axes * values[..., None, :] @ self.axes.mT, components, is_strain=True
        )

        ratio = (growth[..., :, None] - growth[..., None, :]) / self.squares[..., None, :]
        self._slopes = np.divide(np.log1p(ratio), ratio, out=np.ones_like(ratio), where=ratio != 0)
        self._slopes /= self.squares[..., None, :]
        units = as_matrix(np.eye(components), is_strain=True)
        self._units = self.axes.mT[..., None, :, :] @ units @ self.axes[..., None, :, :]
        flat = self._units.reshape(*self._units.shape[:-2], 9)
        doubled = np.array([1, 1, 1, 2, 2, 2])[:components, None]
        self.rate = doubled * (flat * self._slopes.reshape(*flat.shape[:-2], 1, 9)) @ flat.mT
        """(..., components, components): d(this strain) / d(Green's)."""

    def curvature(self, stress: Floats) -> Floats:
        """(..., components, components): the stress times the second derivative of this strain by Green's."""
        low, middle, high = (
            _SORTED  # eigh sorts the values, so the widest gap is between the outer two
        )
        gap = self.squares[..., high] - self.squares[..., low]
        mean = (self.squares[..., low] + self.squares[..., middle] + self.squares[..., high]) / 3
        change = self._slopes[..., high, middle] - self._slopes[..., middle, low]
        second = np.divide(change, gap, out=-0.5 / mean**2, where=gap > ALIKE * mean)
        weights = 4 * second * (self.axes.mT @ as_matrix(stress) @ self.axes)[..., None, :, :]
        rows = np.swapaxes(self._units, -3, -2)  # (..., c, components, a)
        return (rows @ weights @ rows.mT).sum(axis=-3)

    def second_piola(self, stress: Floats) -> Floats:
        """(..., 3, 3)"""
        return as_matrix((stress[..., None, :] @ self.rate)[..., 0, :])
