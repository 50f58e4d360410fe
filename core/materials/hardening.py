"""How strength changes with accumulated plastic strain, as straight pieces that the return map walks exactly."""

from itertools import pairwise
from typing import Literal

import numpy as np
from pydantic import Field, field_validator

from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import Declaration, Number, Stress
from plastica.core.base.expressions import InvalidError
from plastica.core.base.kernel import inlined, kernel

RESIDUAL_STRENGTH = 1e-6
"""The share of the yield stress that a softening law keeps, so that the flow direction stays defined."""


class Hardening(Declaration):
    law: str
    kinematic: Number = Field(
        0.0, ge=0, le=1, description="Share of the hardening that shifts the elastic range instead of widening it"
    )

    def pieces(self, fy: float) -> Floats:
        """(3, pieces): the plastic strain where each piece starts, the rise in strength there, and its slope."""
        raise NotImplementedError


class LinearHardening(Hardening):
    """Strength rises in proportion to plastic strain."""

    law: Literal["linear"] = "linear"
    H: Stress = Field(0.0, description="Plastic modulus: the slope of stress against plastic strain")

    def pieces(self, fy: float) -> Floats:
        if self.H >= 0:
            return np.array([[0.0], [0.0], [self.H]])
        loss = fy * (RESIDUAL_STRENGTH - 1)
        return np.array([[0.0, loss / self.H], [0.0, loss], [self.H, 0.0]])


class TabulatedHardening(Hardening):
    """Straight lines from the yield stress through given points; flat after the last."""

    law: Literal["table"] = "table"
    points: tuple[tuple[Number, Stress], ...] = Field(
        min_length=1, description="Pairs of plastic strain and stress", examples=[[[0.15, "490 MPa"]]]
    )

    @field_validator("points")
    @classmethod
    def _check_order(cls, points: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
        if points[0][0] < 0 or any(before[0] >= after[0] for before, after in pairwise(points)):
            raise InvalidError("the plastic strains do not rise from zero", "List them in rising order, none twice.")
        if any(stress <= 0 for _, stress in points):
            raise InvalidError("a stress is not positive", "Give magnitudes: the curve serves both signs.")
        return points

    def pieces(self, fy: float) -> Floats:
        strain, stress = np.array([(0.0, fy), *(point for point in self.points if point[0] > 0)]).T
        return np.array([strain, stress - fy, [*(np.diff(stress) / np.diff(strain)), 0.0]])


HARDENING_LAWS: dict[str, type[Hardening]] = {"linear": LinearHardening, "table": TabulatedHardening}


@inlined
def rise_at(pieces: Floats, accumulated: float) -> tuple[float, int]:
    """The rise in strength at a plastic strain, and the piece that it lies on."""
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
    while piece + 1 < pieces.shape[1]:
        room = pieces[0, piece + 1] - accumulated - flow
        relief = (stiffness + pieces[2, piece]) * room
        if overstress <= relief:
            break
        overstress -= relief
        flow += room
        piece += 1
    return flow + overstress / (stiffness + pieces[2, piece]), pieces[2, piece]
