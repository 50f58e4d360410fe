"""Large strain for any small-strain law, with F = Fe Fp (Eterovic and Bathe 1990).

The law is given the logarithm of the elastic trial stretch, plus the plastic strain that it already has. What it adds
to that plastic strain then moves Fp by the exponential map, which keeps the volume exactly where the flow does.
"""

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.elements.continuum.log_strain import LogStrain
from plastica.core.materials.contract import Solid
from plastica.core.materials.tensors import as_matrix, as_vector


class LargeStrain:
    """Of points (elements, points). `deform` sets the trial state, which the other methods read."""

    def __init__(self, material: Solid, shape: tuple[int, ...], components: int) -> None:
        self.components = components
        self.flows = not (material.is_elastic or material.cracks)
        self._compliance = np.linalg.inv(material.elastic_moduli(components))
        self._plastic: Floats = np.zeros((*shape, components))
        self._recovery = np.zeros((*shape, 3, 3))
        """The inverse of Fp, less the identity so that a small strain keeps its digits."""
        self._pull: Floats = np.eye(components)
        """d(Green's elastic strain) / d(Green's total strain)"""
        self.deform(np.zeros((*shape, 3, 3)))

    def deform(self, gradient: Floats) -> None:
        self._gradient = gradient
        self.F = gradient + np.eye(3)
        self._elastic = LogStrain(gradient + self.F @ self._recovery, self.components)
        self._frame = self._recovery + np.eye(3)
        self.strain = self._elastic.strain + self._plastic
        self.rate = self._elastic.rate @ self._pull
        """(..., components, components): d(this strain) / d(Green's)."""

    def curvature(self, stress: Floats) -> Floats:
        """The stress times the second derivative of the strain by Green's."""
        return self._pull.mT @ self._elastic.curvature(stress) @ self._pull

    def second_piola(self, stress: Floats) -> Floats:
        """(..., 3, 3)"""
        return self._frame @ self._elastic.second_piola(stress) @ self._frame.mT

    def commit(self, strain: Floats, stress: Floats) -> None:
        """Take the law's converged strain and stress."""
        if not self.flows:
            return
        plastic = strain - stress @ self._compliance
        values, axes = np.linalg.eigh(as_matrix(plastic - self._plastic, is_strain=True))
        self._recovery = self._recovery + (self._recovery + np.eye(3)) @ (
            axes * np.expm1(-values)[..., None, :] @ axes.mT
        )
        frame = (self._recovery + np.eye(3))[..., None, :, :]
        units = as_matrix(np.eye(self.components), is_strain=True)
        self._plastic, self._pull = (
            plastic,
            as_vector(frame.mT @ units @ frame, self.components, is_strain=True).mT,
        )

    def in_space(
        self, strain: Floats, stress: Floats, is_plane_stress: bool
    ) -> tuple[Floats, Floats]:
        """The logarithm of the left stretch, and Cauchy's stress. The change of volume is the one that the law saw."""
        swelling = strain[..., :3].sum(axis=-1, keepdims=True)
        turned = LogStrain(self._gradient.mT, self.components).strain
        free = slice(2 if is_plane_stress else 0, 3)
        turned[..., free] += (swelling - turned[..., :3].sum(axis=-1, keepdims=True)) / (
            3 - free.start
        )
        return turned, as_vector(
            self.F @ self.second_piola(stress) @ self.F.mT, self.components
        ) / np.exp(swelling)
