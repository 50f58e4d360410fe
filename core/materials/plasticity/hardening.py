"""How strength changes with accumulated plastic strain.

Kernels get a law as one array. Straight pieces, which a return map walks exactly, are (3, pieces): the plastic strain
where each starts, the rise in strength there, and its slope. A smooth law is (5, 1): its kind, a, b, K and least rise.
"""

import math
from itertools import pairwise
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, field_validator

from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import Choice, Declaration, Number, Stress
from plastica.core.base.expressions import InvalidError
from plastica.core.base.kernel import inlined, kernel
from plastica.core.base.messages import Message
from plastica.core.materials.roots import MOST_TRIALS, newton_step

RESIDUAL_STRENGTH = 1e-6
"""The share of the yield stress that a softening law keeps, so that the flow direction stays defined."""
EXPONENTIAL = 0.0
POWER = 1.0
CHORD_ERROR = 5e-4
"""How far chords may stray from a smooth curve, as a share of the stress."""
LAST_CORNER = 2.0
"""The plastic strain up to which they follow it."""


class Hardening(Declaration):
    law: str
    kinematic: Number = Field(
        0.0,
        ge=0,
        le=1,
        description="Share of the hardening that shifts the elastic range instead of widening it",
    )

    def pieces(self, fy: float) -> Floats:
        """The law for kernels."""
        raise NotImplementedError

    def samples(self, fy: float) -> Floats:
        """(3, samples): the law as straight pieces, which a smooth one is close to."""
        return self.pieces(fy)

    def chords(self, fy: float, most: int) -> Floats:
        """(3, pieces): the law as no more than `most` straight pieces."""
        pieces = self.pieces(fy)
        if pieces.shape[1] <= most:
            return pieces
        return _thinned(pieces, fy, most, error=0.0)

    def check(self, fy: float, E: float) -> None:
        if self.samples(fy)[2].min() <= -E:
            raise InvalidError(
                "the curve falls more steeply than -E", "Soften it more gently.", "hardening"
            )


class LinearHardening(Hardening):
    """Strength rises in proportion to plastic strain."""

    law: Literal["linear"] = "linear"
    H: Stress = Field(
        0.0, description="Plastic modulus: the slope of stress against plastic strain"
    )

    def pieces(self, fy: float) -> Floats:
        if self.H >= 0:
            return np.array([[0.0], [0.0], [self.H]])
        loss = fy * (RESIDUAL_STRENGTH - 1)
        return np.array([[0.0, loss / self.H], [0.0, loss], [self.H, 0.0]])


class TabulatedHardening(Hardening):
    """Straight lines from the yield stress through given points; flat after the last."""

    law: Literal["table"] = "table"
    points: tuple[tuple[Number, Stress], ...] = Field(
        min_length=1,
        description="Pairs of plastic strain and stress",
        examples=[[[0.15, "490 MPa"]]],
    )

    @field_validator("points")
    @classmethod
    def _check_order(
        cls, points: tuple[tuple[float, float], ...]
    ) -> tuple[tuple[float, float], ...]:
        if points[0][0] < 0 or any(before[0] >= after[0] for before, after in pairwise(points)):
            raise InvalidError(
                "the plastic strains do not rise from zero",
                "List them in rising order, none twice.",
            )
        if any(stress <= 0 for _, stress in points):
            raise InvalidError(
                "a stress is not positive", "Give magnitudes: the curve serves both signs."
            )
        return points

    def check(self, fy: float, E: float) -> None:
        strain, stress = self.points[0]
        if strain == 0 and not math.isclose(stress, fy, rel_tol=1e-6):
            message = Message(
                "the table starts at {stress:g}, but the strength is {fy:g}", stress=stress, fy=fy
            )
            raise InvalidError(
                message, "Make them equal, or leave the first point out.", "hardening", "points"
            )
        super().check(fy, E)

    def pieces(self, fy: float) -> Floats:
        strain, stress = np.array([(0.0, fy), *(point for point in self.points if point[0] > 0)]).T
        return np.array([strain, stress - fy, [*(np.diff(stress) / np.diff(strain)), 0.0]])


def _thinned(pieces: Floats, fy: float, most: int, error: float) -> Floats:
    """Keeps both ends, then adds the corner that the chords miss by most, until they miss none by `error`."""
    strain, rise, slopes = pieces
    kept = [0, strain.size - 1]
    while len(kept) < most:
        missed = np.abs(np.interp(strain, strain[kept], rise[kept]) - rise) / (fy + np.abs(rise))
        if missed.max() <= error:
            break
        kept = sorted([*kept, int(missed.argmax())])
    return np.array(
        [strain[kept], rise[kept], [*(np.diff(rise[kept]) / np.diff(strain[kept])), slopes[-1]]]
    )


class SmoothHardening(Hardening):
    def rise(self, strain: Floats) -> Floats:
        """In strength, at these plastic strains."""
        raise NotImplementedError

    def chords(self, fy: float, most: int) -> Floats:
        strain = np.append(0.0, np.geomspace(1e-9, LAST_CORNER, 2000))
        return _thinned(self._samples(fy, strain), fy, most, CHORD_ERROR)

    def _samples(self, fy: float, strain: Floats) -> Floats:
        rise = np.maximum(self.rise(strain), fy * (RESIDUAL_STRENGTH - 1))
        slopes = np.diff(rise) / np.diff(strain)
        return np.array([strain, rise, [*slopes, slopes[-1]]])


class ExponentialHardening(SmoothHardening):
    """Strength rises by a (1 - exp(-b ep)), towards a limit (Voce). A negative `a` softens."""

    law: Literal["exponential"] = "exponential"
    a: Stress = Field(description="The whole rise in strength", examples=["150 MPa"])
    b: Number = Field(
        gt=0, description="How quickly it comes, per unit of plastic strain", examples=[20]
    )
    H: Stress = Field(0.0, ge=0, description="A linear rise on top")

    def pieces(self, fy: float) -> Floats:
        return np.array(
            [[EXPONENTIAL], [self.a], [self.b], [self.H], [fy * (RESIDUAL_STRENGTH - 1)]]
        )

    def samples(self, fy: float) -> Floats:
        return self._samples(fy, 5 / self.b * np.linspace(0, 1, 40) ** 2)

    def rise(self, strain: Floats) -> Floats:
        return -self.a * np.expm1(-self.b * strain) + self.H * strain


class PowerHardening(SmoothHardening):
    """Strength rises by a ((K + ep)^b - K^b) (Swift). A negative `a` softens."""

    law: Literal["power"] = "power"
    a: Stress = Field(description="Strength coefficient", examples=["500 MPa"])
    b: Number = Field(gt=0, le=1, description="Exponent", examples=[0.2])
    K: Number = Field(
        gt=0, description="Initial strain, which keeps the first slope finite", examples=[0.002]
    )

    def pieces(self, fy: float) -> Floats:
        return np.array([[POWER], [self.a], [self.b], [self.K], [fy * (RESIDUAL_STRENGTH - 1)]])

    def samples(self, fy: float) -> Floats:
        return self._samples(fy, 50 * self.K * np.linspace(0, 1, 40) ** 3)

    def rise(self, strain: Floats) -> Floats:
        return self.a * ((self.K + strain) ** self.b - self.K**self.b)


HARDENING_LAWS: dict[str, type[Hardening]] = {
    "linear": LinearHardening,
    "exponential": ExponentialHardening,
    "power": PowerHardening,
    "table": TabulatedHardening,
}
AnyHardening = Annotated[Hardening, Choice(HARDENING_LAWS, "law", "linear")]


@kernel
def _smooth(law: Floats, accumulated: float) -> tuple[float, float]:
    a = law[1, 0]
    b = law[2, 0]
    third = law[3, 0]
    if law[0, 0] == EXPONENTIAL:
        rise = -a * math.expm1(-b * accumulated)
        rise, slope = rise + third * accumulated, b * (a - rise) + third
    else:
        rise = a * ((third + accumulated) ** b - third**b)
        slope = a * b * (third + accumulated) ** (b - 1)
    return (rise, slope) if rise > law[4, 0] else (law[4, 0], 0.0)


@kernel
def rise_and_slope(pieces: Floats, accumulated: float) -> tuple[float, float]:
    if pieces.shape[0] > 3:
        return _smooth(pieces, accumulated)
    rise, piece = rise_at(pieces, accumulated)
    return rise, pieces[2, piece]


@inlined
def rise_at(pieces: Floats, accumulated: float) -> tuple[float, int]:
    """The rise in strength at a plastic strain, and the piece that it lies on."""
    if pieces.shape[0] > 3:
        return _smooth(pieces, accumulated)[0], 0
    piece = 0
    while piece + 1 < pieces.shape[1] and accumulated >= pieces[0, piece + 1]:
        piece += 1
    return pieces[1, piece] + pieces[2, piece] * (accumulated - pieces[0, piece]), piece


@kernel
def plastic_flow(
    pieces: Floats, piece: int, accumulated: float, overstress: float, stiffness: float
) -> tuple[float, float]:
    """Solve overstress = stiffness * flow + (the rise over that flow). Returns the flow and the final slope."""
    flow = 0.0
    if pieces.shape[0] > 3:
        before = _smooth(pieces, accumulated)[0]
        low = 0.0
        high = math.inf
        for _ in range(MOST_TRIALS):
            rise, slope = _smooth(pieces, accumulated + flow)
            excess = overstress - stiffness * flow - (rise - before)
            if abs(excess) <= 1e-13 * (overstress + abs(rise)):
                return flow, slope
            flow, low, high = newton_step(
                flow, excess, stiffness + slope, low, high, overstress / stiffness
            )
        return math.nan, math.nan
    while piece + 1 < pieces.shape[1]:
        room = pieces[0, piece + 1] - accumulated - flow
        relief = (stiffness + pieces[2, piece]) * room
        if overstress <= relief:
            break
        overstress -= relief
        flow += room
        piece += 1
    return flow + overstress / (stiffness + pieces[2, piece]), pieces[2, piece]
