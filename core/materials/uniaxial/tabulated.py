"""A uniaxial curve through given points."""

import math
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field, field_validator

from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import Number, Stress
from plastica.core.base.expressions import InvalidError
from plastica.core.base.kernel import lean
from plastica.core.materials.contract import LEAST_SLOPE, Limits, Material, Points
from plastica.core.materials.uniaxial.point_law import Point, PointLaw

YIELDED_SLOPE = 0.5
"""A table yields at the first corner where its slope falls to this share of the steepest so far."""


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
        if any(
            strain * stress < 0 or (stress and not strain) for strain, stress in points
        ) or not any(s for _, s in points):
            raise InvalidError(
                "a stress does not have its strain's sign, or all are zero",
                "Make compression negative in both.",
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
        strains, stresses = self.curve()
        return Limits(
            yielding_in_tension=_yield_strain(strains[strains >= 0], stresses[strains >= 0]),
            yielding_in_compression=_yield_strain(
                -strains[strains <= 0][::-1], -stresses[strains <= 0][::-1]
            ),
        )

    @property
    def shear_strength(self) -> float:
        """From the greatest stress each way, since a table may be far from straight before it yields."""
        stresses = self.curve()[1]
        strengths = [float(each) for each in (stresses.max(), -stresses.min()) if each > 0]
        return math.sqrt(min(strengths) * max(strengths) / 3)

    @property
    def softens(self) -> bool:
        return bool((np.diff(self.curve()[1]) < 0).any())

    def point_law(self, points: Points) -> PointLaw:
        strains, stresses = np.ascontiguousarray(self.curve())
        return PointLaw(_respond, TableState, Table(strains, stresses, self.modulus))


class Table(NamedTuple):
    strains: Floats
    stresses: Floats
    modulus: float


class TableState(NamedTuple):
    accumulated: float
    """The farthest that the strain has been from the steepest secant's."""


@lean
def _respond(table: Table, point: Point, old: TableState) -> tuple[float, float, TableState]:
    """Linear interpolation. At a corner, the slope is the one on the left."""
    strains, stresses, modulus = table
    strain = point.strain
    after = 0
    while after < strains.size and strains[after] < strain:
        after += 1

    if 0 < after < strains.size:
        slope = (stresses[after] - stresses[after - 1]) / (strains[after] - strains[after - 1])
    else:
        slope = 0.0
    corner = min(after, strains.size - 1)
    if after > 0 and strain > 0:  # measured from the end nearer the origin, for small strains' sake
        corner = after - 1
    stress = stresses[corner] + slope * (strain - strains[corner])

    if strain == 0:
        slope = modulus
    elif point.secant:
        slope = stress / strain
    tangent = slope if slope != 0 else LEAST_SLOPE * modulus

    inelastic = abs(strain - stress / modulus)
    if inelastic <= 1e-14:  # round-off
        inelastic = 0.0
    return stress, tangent, TableState(max(old.accumulated, inelastic))


def _yield_strain(strains: Floats, stresses: Floats) -> float:
    """Of one side of a table, given as sizes from the origin. A side that carries nothing never yields."""
    slopes = np.append(np.diff(stresses) / np.diff(strains), 0.0)
    steepest = np.maximum.accumulate(slopes)
    has_yielded = (steepest > 0) & (slopes <= YIELDED_SLOPE * steepest * (1 + 1e-9))
    return float(strains[has_yielded].min(initial=math.inf))
