"""Von Mises plasticity with back stresses that saturate (Armstrong and Frederick 1966; Chaboche 1986).

Each back stress grows by 2/3 C d(plastic strain) - gamma (itself) dp. Along the step's direction of flow n, the
deviator at a von Mises stress of one, that integrates to

    back = exp(-gamma dp) (back before) + C n (1 - exp(-gamma dp)) / gamma

which is exact in proportional loading, for a step of any size. The yield condition leaves one equation, in dp.
"""

import math
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import Declaration, Number, Stress
from plastica.core.base.expressions import InvalidError
from plastica.core.base.kernel import inlined, lean
from plastica.core.materials.contract import LEAST_SLOPE, Points
from plastica.core.materials.invariants import von_mises
from plastica.core.materials.plasticity.hardening import rise_and_slope
from plastica.core.materials.plasticity.j2 import Elasticity, respond_with, set_tangent, weight
from plastica.core.materials.plasticity.plastic import Plastic
from plastica.core.materials.plasticity.returns import ON_SURFACE
from plastica.core.materials.roots import MOST_TRIALS, newton_step
from plastica.core.materials.state import ACCUMULATED, PLASTIC_STRAIN, Variables, rows_of

POINTS_FOR_A_THREAD = 1000


class BackStress(Declaration):
    """In a tension test it adds C / gamma (1 - exp(-gamma ep)) to the stress."""

    C: Stress = Field(gt=0, description="Initial plastic modulus", examples=["20 GPa"])
    gamma: Number = Field(ge=0, description="Rate of saturation; 0 is linear", examples=[150])


class ArmstrongFrederick(Plastic):
    """Cyclic steel, with Bauschinger's effect and ratcheting. `hardening` widens the elastic range."""

    type: Literal["armstrong-frederick"] = "armstrong-frederick"
    fy: Stress = Field(gt=0, description="Yield stress", examples=["355 MPa"])
    back_stresses: tuple[BackStress, ...] = Field(
        min_length=1,
        max_length=8,
        description="Their sum shifts the elastic range",
        examples=[[{"C": "20 GPa", "gamma": 150}]],
    )

    def check_surface(self) -> None:
        refused = {
            "cut_off": self.cut_off is not None,
            "hardening": self.law.kinematic,
            "algorithm": self.algorithm != "closest-point",
        }
        for key in (key for key, is_given in refused.items() if is_given):
            message = (
                "it takes no cut-off, no cutting plane and no "
                "kinematic share, as its back stresses do the shifting"
            )
            raise InvalidError(message, "Remove that key.", key)

    @property
    def strength(self) -> float:
        return self.fy

    def uniaxial_strengths(self) -> tuple[float, float]:
        return self.fy, self.fy

    @property
    def is_symmetric(self) -> bool:
        return not any(each.gamma for each in self.back_stresses)

    @property
    def dilates(self) -> bool:
        return False

    def continuum_state(self, components: int) -> Variables:
        return {
            "accumulated": 1,
            "plastic_strain": components,
            "back_stresses": components * len(self.back_stresses),
        }

    def yield_function(self, stress: Floats, state: Floats) -> Floats:
        count, components = stress.shape
        parts = state[rows_of(self.continuum_state(components), "back_stresses")]
        back_stress = parts.reshape(-1, components, count).sum(axis=0).T
        rise = [rise_and_slope(self.pieces, each)[0] for each in state[ACCUMULATED]]
        return von_mises(stress - back_stress) - self.fy - rise

    def respond_continuum(self, points: Points) -> None:
        C = np.array([each.C for each in self.back_stresses])
        gamma = np.array([each.gamma for each in self.back_stresses])
        law = Saturating(self.fy, self.pieces, C, gamma)
        respond_with(_correct, law, Elasticity.of(self, points), points, POINTS_FOR_A_THREAD)


class Saturating(NamedTuple):
    fy: float
    pieces: Floats
    C: Floats
    gamma: Floats


@inlined
def _fading(gamma: float, flow: float) -> tuple[float, float]:
    """The share of a back stress that a plastic strain leaves, and what it adds per unit of C."""
    if gamma * flow == 0:
        return 1.0, flow
    lost = -math.expm1(-gamma * flow)
    return 1 - lost, lost / gamma


@inlined
def _back_row(k: int, size: int) -> int:
    """Where back stress k starts in the state."""
    return PLASTIC_STRAIN + size * (k + 1)


@lean
def _correct(
    law: Saturating, elastic: Elasticity, s: Floats, old: Floats, new: Floats,
    n: Floats, scratch: Floats, tangent: Floats,
) -> float:  # fmt: skip
    """The corrector of `j2`. Newton's method finds the dp at which the excess vanishes:

    q n = s - sum of exp(-gamma dp) back
    excess = q - 3 G dp - sum of C (1 - exp(-gamma dp)) / gamma - fy - R(p + dp)
    """
    G = elastic.G
    size = len(elastic.components)
    recall = scratch[0]  # d(q n) / d(dp)
    flow = 0.0
    low = 0.0
    high = math.inf
    for _ in range(MOST_TRIALS):
        rise, H = rise_and_slope(law.pieces, old[ACCUMULATED] + flow)
        resisted = 3 * G * flow + law.fy + rise
        relief = 3 * G + H + LEAST_SLOPE * G  # d(resisted) / d(dp)
        for a in range(size):
            n[a] = s[a]
            recall[a] = 0.0
        for k in range(law.C.size):
            kept, added = _fading(law.gamma[k], flow)
            resisted += law.C[k] * added
            relief += law.C[k] * kept
            for a in range(size):
                back = old[_back_row(k, size) + a]
                n[a] -= kept * back
                recall[a] += law.gamma[k] * kept * back

        square = 0.0
        along = 0.0  # q dq / d(dp)
        for a in range(size):
            square += n[a] ** 2 * weight(a)
            along += n[a] * recall[a] * weight(a)
        q = math.sqrt(square)
        excess = q - resisted
        if abs(excess) <= 1e-13 * q or (flow == 0 and excess <= ON_SURFACE * law.fy):
            break
        flow, low, high = newton_step(flow, excess, relief - along / q, low, high, q / G)
    else:
        flow = math.nan

    per_stress = 1 / q if flow != 0 else 0.0
    along *= per_stress
    for a in range(size):
        n[a] *= per_stress
    for k in range(law.C.size):
        kept, added = _fading(law.gamma[k], flow)
        for a in range(size):
            row = _back_row(k, size) + a
            new[row] = kept * old[row] + law.C[k] * added * n[a]

    if flow != 0 and not elastic.consistent:  # the rates at the end of the step alone
        relief = 3 * G + H + LEAST_SLOPE * G
        along = 0.0
        for k in range(law.C.size):
            relief += law.C[k]
            for a in range(size):
                along += law.gamma[k] * n[a] * new[_back_row(k, size) + a] * weight(a)

    shrink = 0.0
    if elastic.consistent or elastic.secant:
        shrink = 3 * G * flow * per_stress
    lost = scratch[1]
    for a in range(size):
        turning = shrink * (recall[a] - along * n[a])
        lost[a] = (3 * G * n[a] + turning) / (relief - along) - shrink * n[a]
    set_tangent(elastic, 1 - shrink, 0.0 if elastic.secant else 1.0, lost, n, tangent)
    return flow
