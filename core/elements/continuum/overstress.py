"""A slight viscosity for a plastic continuum, which the solver turns on only to follow a plateau."""

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.materials.contract import Points


class Overstress:
    """Duvaut and Lions's law over one increment (Simo and Hughes 1998, section 2.7).

        stress = returned + share (elastic trial - returned)

    The plastic state is that of the plain return, so replaying the displacements still rebuilds it exactly.
    """

    def __init__(self, points: Points) -> None:
        self.points = points
        self.share = 0.0
        self._strain = points.strain.copy()
        self._returned = points.stress.copy()
        self._excess: Floats | float = 0.0

    def add(self, moduli: Floats) -> None:
        """To the stresses and tangents that the law has just given. `moduli` are the elastic ones."""
        self._excess = 0.0
        if self.share:
            points = self.points
            elastic_trial = self._returned + (points.strain - self._strain) @ moduli
            self._excess = self.share * (elastic_trial - points.stress)
            points.stress += self._excess
            points.tangent += self.share * (moduli - points.tangent)

    def commit(self) -> None:
        self._strain[:] = self.points.strain
        np.subtract(self.points.stress, self._excess, out=self._returned)

    def ratio(self) -> float:
        """The largest overstress, over the largest stress."""
        return float(np.abs(self._excess).max() / (np.abs(self.points.stress).max() or 1.0))
