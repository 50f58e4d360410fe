"""The radial return of von Mises plasticity (Simo and Hughes 1998, boxes 1.5 and 3.2).

While the back stress moves along the flow, the flow keeps the direction of the trial stress, and
the return is one equation in the increment dp of the accumulated plastic strain p:

    f = q - fy - (1 - kinematic) R(p)            the overstress
    f - S dp - (R(p + dp) - R(p)) = 0

q is the size of the trial stress from the centre of the elastic range, and R the rise in strength.
S is E in a bar and 3 G in a continuum, which is all that tells them apart.
"""

import math
from typing import Any, NamedTuple

from plastica.core.base.kernel import inlined, lean, specialised
from plastica.core.materials.contract import LEAST_SLOPE
from plastica.core.materials.plasticity.hardening import plastic_flow, rise_at
from plastica.core.materials.plasticity.returns import ON_SURFACE
from plastica.core.materials.uniaxial.point_law import Point


class Metal(NamedTuple):
    E: float
    fy: float
    kinematic: float
    """The share of the hardening that shifts the elastic range."""
    hardening: Any
    """The plastic modulus H of a straight line, or the `pieces` of a curve."""


class BarState(NamedTuple):
    accumulated: float
    plastic_strain: float
    back_stress: float


@inlined
def flow_on_line(metal: Metal, q: float, p: float, S: float) -> tuple[float, float, float]:
    """dp, the shift of the back stress, and H. With R = H p, dp = f / (S + H), which vectorises."""
    H = metal.hardening
    compliance = 1 / (S + H)
    overstress = q - metal.fy - (1 - metal.kinematic) * H * p
    flow = overstress * compliance if overstress > ON_SURFACE * metal.fy else 0.0
    return flow, metal.kinematic * H * flow, H


@lean
def flow_on_curve(metal: Metal, q: float, p: float, S: float) -> tuple[float, float, float]:
    """dp, the shift of the back stress, and the plastic modulus at the end of the step."""
    rise, piece = rise_at(metal.hardening, p)
    overstress = q - metal.fy - (1 - metal.kinematic) * rise
    flow = 0.0
    shift = 0.0
    H = 0.0
    if overstress > ON_SURFACE * metal.fy:
        flow, H = plastic_flow(metal.hardening, piece, p, overstress, S)
        shift = metal.kinematic * (overstress - S * flow)
    return flow, shift, H


FLOW: Any = flow_on_line


def _bar(metal: Metal, point: Point, old: BarState) -> tuple[float, float, BarState]:
    """A bar or a fibre. The tangent is E H / (E + H) while it flows."""
    E = metal.E
    trial_stress = E * (point.strain - old.plastic_strain)
    relative_stress = trial_stress - old.back_stress
    sign = math.copysign(1.0, relative_stress)
    flow, shift, H = FLOW(metal, abs(relative_stress), old.accumulated, E)

    plastic_tangent = E * H / (E + H) if H != 0 else LEAST_SLOPE * E
    if point.secant:
        plastic_tangent = E * (1 - E * flow / abs(relative_stress))
    tangent = plastic_tangent if flow != 0 else E

    new = BarState(
        old.accumulated + flow, old.plastic_strain + sign * flow, old.back_stress + sign * shift
    )
    return trial_stress - E * sign * flow, tangent, new


bar_on_line = inlined(_bar)
# A curve is an array, and a lean kernel does not count references to it at each point.
bar_on_curve = specialised(lean(_bar), FLOW=flow_on_curve)
