"""Reinforcing steel with a limit strain (Fonseca 2006, chapter 4)."""

import math
from dataclasses import replace
from typing import Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import Number, Stress
from plastica.core.base.expressions import InvalidError
from plastica.core.base.kernel import inlined
from plastica.core.base.messages import Message
from plastica.core.materials.contract import LEAST_SLOPE, Limits, Material, Points
from plastica.core.materials.plasticity.radial_return import BarState, Metal, bar_on_line
from plastica.core.materials.state import Variables
from plastica.core.materials.uniaxial.point_law import Point, PointLaw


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


class BilinearSteel(TwoSlopeSteel):
    """Two straight lines with kinematic hardening, and no stress beyond a limit strain."""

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
                "it would break before it yields",
                Message("Give at least {ratio:.4g}.", ratio=self.fy / self.E),
                "eps_u",
            )
        return self

    @property
    def limits(self) -> Limits:
        return replace(super().limits, rupture=self.eps_u or math.inf)

    @property
    def softens(self) -> bool:
        return self.eps_u is not None

    def curve(self) -> Floats:
        first = self.fy / self.E
        last = min(self.limits.rupture, 10 * first)
        return np.array([[0, first, last], [0, self.fy, self.fy + self.Ep * (last - first)]])

    @property
    def uniaxial_state(self) -> Variables:
        return dict.fromkeys(SteelState._fields, 1)

    def point_law(self, points: Points) -> PointLaw:
        H = self.E * self.Ep / (self.E - self.Ep)
        metal = Metal(self.E, self.fy, kinematic=1.0, hardening=H)
        steel = Steel(metal, self.eps_u or math.inf, retraces=self.unloading == "retrace")
        return PointLaw(_respond, SteelState, steel)


class Steel(NamedTuple):
    metal: Metal
    rupture: float
    retraces: bool


class SteelState(NamedTuple):
    accumulated: float
    plastic_strain: float
    broken: float


@inlined
def _respond(steel: Steel, point: Point, old: SteelState) -> tuple[float, float, SteelState]:
    """Linear kinematic hardening, with H = E Ep / (E - Ep) and a back stress of H eps_p.

    A steel that retraces its curve starts each step from rest.
    """
    metal = steel.metal
    plastic_strain = 0.0 if steel.retraces else old.plastic_strain
    start = BarState(0.0, plastic_strain, metal.hardening * plastic_strain)
    stress, tangent, end = bar_on_line(metal, point, start)

    if steel.retraces:
        accumulated = max(old.accumulated, end.accumulated)
    else:
        accumulated = old.accumulated + end.accumulated

    broken = 0.0
    if point.strain > steel.rupture or (old.broken > 0 and not steel.retraces):
        broken = 1.0
        stress = 0.0
        tangent = 0.0
    tangent = max(tangent, LEAST_SLOPE * metal.E)
    return stress, tangent, SteelState(accumulated, end.plastic_strain, broken)
