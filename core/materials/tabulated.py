"""A uniaxial curve through given points."""

from itertools import pairwise
from typing import Literal

import numpy as np
from pydantic import Field, field_validator

from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import Number, Stress
from plastica.core.base.expressions import InvalidError
from plastica.core.materials.material import ACCUMULATED, LEAST_SLOPE, Limits, Material, Points


class Tabulated(Material):
    """Straight lines through the origin and given points, flat beyond the ends. It unloads along the curve."""

    type: Literal["table"] = "table"
    points: tuple[tuple[Number, Stress], ...] = Field(
        min_length=1,
        description="Pairs of strain and stress, negative in compression; a side without any carries nothing",
        examples=[[[-0.002, "-400 MPa"], [0.002, "400 MPa"]]],
    )

    @field_validator("points")
    @classmethod
    def _check(cls, points: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
        if any(before[0] >= after[0] for before, after in pairwise(points)):
            raise InvalidError("the strains do not rise", "List them in rising order, none twice.")
        if any(strain * stress < 0 or (stress and not strain) for strain, stress in points) or not any(
            s for _, s in points
        ):
            raise InvalidError(
                "a stress does not have its strain's sign, or all are zero", "Make compression negative in both."
            )
        return points

    def curve(self) -> Floats:
        return np.array(sorted({(0.0, 0.0), *self.points})).T

    @property
    def modulus(self) -> float:
        return max(stress / strain for strain, stress in self.points if strain)

    @property
    def yield_stress(self) -> float:
        return max(abs(stress) for _, stress in self.points)

    @property
    def limits(self) -> Limits:
        return Limits()

    @property
    def softens(self) -> bool:
        return bool((np.diff(self.curve()[1]) < 0).any())

    def respond_uniaxial(self, points: Points) -> None:
        strains, stresses = self.curve()
        slopes = np.array([0.0, *(np.diff(stresses) / np.diff(strains)), 0.0])
        points.stress[:] = np.interp(points.strain, strains, stresses)
        slope = slopes[np.searchsorted(strains, points.strain)]
        if points.secant:
            np.divide(points.stress, points.strain, out=slope, where=points.strain != 0)
        points.tangent[:] = np.where(
            points.strain == 0, self.modulus, np.where(slope == 0, LEAST_SLOPE * self.modulus, slope)
        )
        inelastic = np.abs(points.strain - points.stress / self.modulus)
        points.trial[ACCUMULATED] = np.maximum(points.committed[ACCUMULATED], inelastic * (inelastic > 1e-14))
