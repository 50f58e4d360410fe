"""The procedure of Faglioni (2006), read so that it gives the thesis's tables."""

from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import Number, Stress
from plastica.core.materials.contract import Limits, Points, Solid
from plastica.core.materials.state import Variables
from plastica.core.materials.tensors import as_matrix

FAILED = 0
STRAIN = slice(1, 7)
STRESS = slice(7, 13)


class Faglioni(Solid):
    """A brick fails by Mohr-Coulomb at its centre, keeps its stress, and loses its stiffness from the next step.

    It is here to reproduce the thesis. Its results depend on the mesh and on the step, and predict no strength.
    """

    cracks: ClassVar[bool] = True
    keeps: ClassVar[tuple[str, ...]] = ("failed",)
    serves_members: ClassVar[bool] = False

    type: Literal["faglioni"] = "faglioni"
    nu: Number = Field(0.2, gt=-1, lt=0.5, description="Poisson's ratio")
    fc: Stress = Field(gt=0, description="Compressive strength", examples=["26 MPa"])
    ft: Stress = Field(gt=0, description="Tensile strength", examples=["2.68 MPa"])
    reduction: Number = Field(
        1e-5, gt=0, le=1, description="The share of its stiffness that a failed brick keeps"
    )

    @property
    def yield_stress(self) -> float:
        return self.ft

    @property
    def limits(self) -> Limits:
        return Limits(cracking=self.ft / self.E)

    @property
    def softens(self) -> bool:
        return False

    def curve(self) -> Floats:
        """Its initial line. What it does after failing depends on the step, and is no curve."""
        return np.array([[0.0, 0.002], [0.0, 0.002 * self.E]])

    def continuum_state(self, components: int) -> Variables:
        """It has no plastic strain, and the first row says whether the brick has failed."""
        return {"accumulated": 1, "strain": 6, "stress": 6}

    def fit_to_cells(self, points: Points, edges: Floats, is_simplex: bool) -> None:
        points.stretch = np.repeat(
            np.arange(len(edges), dtype=float), len(points.strain) // len(edges)
        )[None]

    def yield_function(self, stress: Floats, state: Floats) -> Floats:
        principal = np.linalg.eigvalsh(as_matrix(np.nan_to_num(stress)))
        return principal[:, 2] - self.ft / self.fc * principal[:, 0] - self.ft

    def respond_continuum(self, points: Points) -> None:
        """Linear within a step, so one solution settles it: the thesis does not iterate."""
        state = points.committed
        moduli = self.elastic_moduli(6)
        share = np.where(state[FAILED] > 0, self.reduction, 1.0)
        points.stress[:] = state[STRESS].T + share[:, None] * (
            (points.strain - state[STRAIN].T) @ moduli
        )
        points.tangent[:] = share[:, None, None] * moduli
        bricks = points.stretch[0].astype(int)
        centres = points.stress.reshape(bricks[-1] + 1, -1, 6).mean(axis=1)
        points.trial[FAILED] = np.maximum(
            state[FAILED], (self.yield_function(centres, state) >= 0)[bricks]
        )
        points.trial[STRAIN], points.trial[STRESS] = points.strain.T, points.stress.T

    def stored(self, points: Points) -> dict[str, Floats]:
        return {
            "failed": points.committed[FAILED],
            "equivalent-plastic-strain": np.zeros(len(points.strain)),
        }
