"""Reinforcing steel with a limit strain (Fonseca 2006, chapter 4)."""

import math
from dataclasses import replace
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import Number, Stress
from plastica.core.base.expressions import InvalidError
from plastica.core.base.kernel import lean
from plastica.core.materials.contract import LEAST_SLOPE, Limits, Material, Points
from plastica.core.materials.uniaxial.ranged import Ranged, respond_with


class TwoSlopeSteel(Material):
    E: Stress = Field(gt=0, description="Young's modulus", examples=["200 GPa"])
    fy: Stress = Field(gt=0, description="Yield stress", examples=["500 MPa"])
    Ep: Stress = Field(0.0, ge=0, description="Slope of stress against total strain after yield")

    @model_validator(mode="after")
    def _check_slope(self) -> Self:
        if self.Ep >= self.E:
            raise InvalidError("the slope after yield is not below E", "Lower it.", "Ep")
        return self

    @property
    def modulus(self) -> float:
        return self.E

    @property
    def yield_stress(self) -> float:
        return self.fy

    @property
    def limits(self) -> Limits:
        return Limits(
            yielding_in_tension=self.fy / self.E, yielding_in_compression=self.fy / self.E
        )

    def curve(self) -> Floats:
        first = self.fy / self.E
        last = min(self.limits.rupture, 10 * first)
        return np.array([[0, first, last], [0, self.fy, self.fy + self.Ep * (last - first)]])


class BilinearSteel(TwoSlopeSteel):
    """Two straight lines with kinematic hardening, and no stress beyond a limit strain."""

    uniaxial_variables: ClassVar[int] = (
        3  # accumulated plastic strain, plastic strain, whether it has broken
    )

    type: Literal["bilinear-steel"] = "bilinear-steel"
    grade: Literal["B500", "CA-50", "CA-60"] | None = Field(
        None, description="Supplies the characteristic values that are not given"
    )
    eps_u: Number | None = Field(
        None, gt=0, description="Limit strain in tension; left out, it never breaks"
    )
    unloading: Literal["plastic", "retrace"] = Field(
        "plastic", description="Unload elastically, or along the curve"
    )

    @model_validator(mode="after")
    def _check_limit(self) -> Self:
        if self.eps_u and self.eps_u < self.fy / self.E:
            raise InvalidError(
                "it would break before it yields", f"Give at least {self.fy / self.E:.4g}.", "eps_u"
            )
        return self

    @property
    def limits(self) -> Limits:
        return replace(super().limits, rupture=self.eps_u or math.inf)

    @property
    def softens(self) -> bool:
        return self.eps_u is not None

    def respond_uniaxial(self, points: Points) -> None:
        respond_with(self.ranged_law(points), points)

    def ranged_law(self, points: Points) -> Ranged:
        return _respond, (
            self.E,
            self.fy,
            self.Ep,
            self.eps_u or math.inf,
            self.unloading == "retrace",
            points.secant,
        )


@lean
def _respond(
    numbers: tuple[float, float, float, float, bool, bool], start: int, stop: int, shift: int,
    strain: Floats, committed: Floats, trial: Floats, stress: Floats, tangent: Floats,
) -> None:  # fmt: skip
    E, fy, Ep, limit, retrace, secant = numbers
    H = E * Ep / (E - Ep)
    for i in range(np.uint64(start), np.uint64(stop)):
        old = i + np.uint64(shift)
        plastic = 0.0 if retrace else committed[1, old]
        relative = E * (strain[i] - plastic) - H * plastic  # from the centre of the elastic range
        overstress = abs(relative) - fy
        flow = math.copysign(overstress, relative) / (E + H) if overstress > 1e-10 * fy else 0.0
        broken = strain[i] > limit or (committed[2, old] > 0 and not retrace)
        stress[i] = 0.0 if broken else E * (strain[i] - plastic - flow)
        if flow == 0:
            slope = E
        elif secant:
            slope = E * (1 - E * flow / relative)
        else:
            slope = Ep
        tangent[i] = max(0.0 if broken else slope, LEAST_SLOPE * E)
        if retrace:
            trial[0, i] = max(committed[0, old], abs(flow))
        else:
            trial[0, i] = committed[0, old] + abs(flow)
        trial[1, i] = plastic + flow
        trial[2, i] = 1.0 if broken else 0.0
