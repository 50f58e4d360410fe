"""Many copies of one fibre section: from axial strain and curvature to force and moment."""

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.materials.material import Material, Points
from plastica.core.sections.section import Fibres


class FibreSections:
    """A fibre's strain is e - y k, so that a sagging moment is positive."""

    def __init__(self, fibres: Fibres, material: Material, count: int) -> None:
        self.material, self.shape = material, (count, fibres.y.size)
        self.points = Points.uniaxial(material, count * fibres.y.size)
        self.lever = np.array([np.ones_like(fibres.y), -fibres.y])
        self.locked_in = fibres.residual * material.yield_stress / material.E if fibres.residual.any() else None
        self._first_moments = (self.lever * fibres.area).T.copy()
        self._second_moments = (self.lever[:, None] * self.lever * fibres.area).reshape(4, -1).T.copy()
        self.strain, self.forces, self.tangent = np.zeros((count, 2)), np.zeros((count, 2)), np.zeros((count, 2, 2))

    def respond(self) -> None:
        """Set `forces` and `tangent` from `strain`."""
        points = self.points
        strain = np.matmul(self.strain, self.lever, out=points.strain.reshape(self.shape))
        if self.locked_in is not None:
            strain += self.locked_in
        self.material.respond_uniaxial(points)
        np.matmul(points.stress.reshape(self.shape), self._first_moments, out=self.forces)
        np.matmul(points.tangent.reshape(self.shape), self._second_moments, out=self.tangent.reshape(-1, 4))

    def largest(self, of_fibres: Floats) -> Floats:
        """The largest size of a fibre quantity in each section."""
        return np.abs(of_fibres.reshape(self.shape)).max(axis=1)
