"""Hooke's law."""

from typing import Literal

import numpy as np

from plastica.core.materials.contract import Points, Solid


class Elastic(Solid):
    """Linear and isotropic, with no limit."""

    type: Literal["elastic"] = "elastic"

    def respond_uniaxial(self, points: Points) -> None:
        np.multiply(points.strain, self.E, out=points.stress)
        points.tangent.fill(self.E)

    def respond_continuum(self, points: Points) -> None:
        moduli = self.elastic_moduli(points.strain.shape[1])
        np.matmul(points.strain, moduli, out=points.stress)
        points.tangent[:] = moduli
