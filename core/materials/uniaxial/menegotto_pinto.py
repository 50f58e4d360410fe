"""Cyclic steel with the Bauschinger effect (Menegotto and Pinto 1973; Filippou, Popov and Bertero 1983)."""

from typing import ClassVar, Literal

from pydantic import Field

from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import Number
from plastica.core.base.kernel import lean
from plastica.core.materials.contract import LEAST_SLOPE, Points
from plastica.core.materials.uniaxial.bilinear_steel import TwoSlopeSteel
from plastica.core.materials.uniaxial.ranged import Ranged, respond_with

ACCUMULATED = 0
STRAIN = 1
STRESS = 2
DIRECTION = 3
TURN_STRAIN = 4
TURN_STRESS = 5
MOST = 6
LEAST = 7


class MenegottoPinto(TwoSlopeSteel):
    """Each branch bends smoothly from an elastic line to a hardening one, more gently after larger excursions."""

    uniaxial_variables: ClassVar[int] = 8

    type: Literal["menegotto-pinto"] = "menegotto-pinto"
    R0: Number = Field(20.0, ge=1, le=50, description="Sharpness of the first bend")
    cR1: Number = Field(0.925, ge=0, lt=1, description="Share of R0 that large excursions remove")
    cR2: Number = Field(
        0.15, gt=0, description="Excursion, in yield strains, that removes half of that"
    )

    def respond_uniaxial(self, points: Points) -> None:
        respond_with(self.ranged_law(points), points)

    def ranged_law(self, points: Points) -> Ranged:
        return _respond, (
            self.E,
            self.fy,
            self.Ep / self.E,
            self.R0,
            self.cR1,
            self.cR2,
            points.secant,
        )


@lean
def _respond(
    numbers: tuple[float, float, float, float, float, float, bool], start: int, stop: int, shift: int,
    strain: Floats, committed: Floats, trial: Floats, stress: Floats, tangent: Floats,
) -> None:  # fmt: skip
    E, fy, b, R0, cR1, cR2, secant = numbers
    ey = fy / E
    for i in range(start, stop):
        old = i + shift
        for row in range(8):
            trial[row, i] = committed[row, old]
        change = strain[i] - committed[STRAIN, old]
        if change == 0:
            stress[i] = committed[STRESS, old]
            tangent[i] = E
            continue
        sign = 1.0 if change > 0 else -1.0
        if sign != committed[DIRECTION, old]:
            trial[TURN_STRAIN, i] = committed[STRAIN, old]
            trial[TURN_STRESS, i] = committed[STRESS, old]
        start = trial[TURN_STRAIN, i]
        base = trial[TURN_STRESS, i]
        if sign != committed[DIRECTION, old]:
            trial[MOST, i] = max(committed[MOST, old], start)
            trial[LEAST, i] = min(committed[LEAST, old], start)
        corner = (sign * fy * (1 - b) - base + E * start) / (
            E * (1 - b)
        )  # where the two asymptotes cross
        farthest = max(trial[MOST, i], ey) if sign > 0 else min(trial[LEAST, i], -ey)
        excursion = abs(farthest - corner) / ey
        R = R0 * (1 - cR1 * excursion / (cR2 + excursion))
        x = min(abs((strain[i] - start) / (corner - start)), 1e5)
        bend = (1 + x**R) ** (-1 / R)
        stress[i] = base + E * (strain[i] - start) * (b + (1 - b) * bend)
        tangent[i] = E * max(b + (1 - b) * (bend if secant else bend ** (R + 1)), LEAST_SLOPE)
        if (
            x > 0.9
        ):  # the curve is never quite straight, so count as yielding only what is near the corner or past it
            trial[ACCUMULATED, i] += abs(change - (stress[i] - committed[STRESS, old]) / E)
        trial[STRAIN, i] = strain[i]
        trial[STRESS, i] = stress[i]
        trial[DIRECTION, i] = sign
