"""Von Mises plasticity with back stresses that saturate (Armstrong and Frederick 1966; Chaboche 1986).

Each back stress grows by 2/3 C d(plastic strain) - gamma (itself) dp. Along the step's direction of flow n, the
deviator at a von Mises stress of one, that integrates to

    back = exp(-gamma dp) (back before) + C n (1 - exp(-gamma dp)) / gamma

which is exact in proportional loading, for a step of any size. The yield condition leaves one equation, in dp.
"""

import math
from typing import Literal

import numpy as np
from pydantic import Field

from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import Declaration, Number, Stress
from plastica.core.base.expressions import InvalidError
from plastica.core.base.kernel import kernel
from plastica.core.base.threads import in_parallel
from plastica.core.materials.contract import LEAST_SLOPE, Points
from plastica.core.materials.invariants import von_mises
from plastica.core.materials.plasticity.hardening import rise_and_slope
from plastica.core.materials.plasticity.plastic import Plastic
from plastica.core.materials.plasticity.returns import ON_SURFACE
from plastica.core.materials.roots import MOST_TRIALS, newton_step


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

    def continuum_variables(self, components: int) -> int:
        """Accumulated plastic strain, plastic strain, and each back stress."""
        return 1 + components * (1 + len(self.back_stresses))

    def yield_function(self, stress: Floats, state: Floats) -> Floats:
        back = state[1 + stress.shape[1] :].reshape(-1, *stress.shape[::-1]).sum(axis=0).T
        return (
            von_mises(stress - back)
            - self.fy
            - [rise_and_slope(self._pieces, each)[0] for each in state[0]]
        )

    def respond_continuum(self, points: Points) -> None:
        arguments = (
            self.bulk_modulus, self.shear_modulus, self.fy, self._pieces,
            np.array([(each.C, each.gamma) for each in self.back_stresses]), points.secant, self.is_consistent,
            points.strain, points.committed, points.trial, points.stress, points.tangent,
        )  # fmt: skip
        in_parallel(
            len(points.strain), lambda first, last: _return_map(first, last, *arguments), least=1000
        )


@kernel
def _fading(gamma: float, flow: float) -> tuple[float, float]:
    """The share of a back stress that a plastic strain `flow` leaves, and what it adds to it, per unit of C."""
    if gamma * flow == 0:
        return 1.0, flow
    lost = -math.expm1(-gamma * flow)
    return 1 - lost, lost / gamma


@kernel
def _return_map(
    first: int, last: int, K: float, G: float, fy: float, pieces: Floats, terms: Floats, secant: bool,
    consistent: bool, strain: Floats, committed: Floats, trial: Floats, stress: Floats, tangent: Floats,
) -> None:  # fmt: skip
    size = strain.shape[1]
    # the flow direction at a von Mises stress of one; d(-back) / d(dp)
    n = np.empty(size)
    recall = np.empty(size)
    for i in range(first, last):
        volume = strain[i, 0] + strain[i, 1] + strain[i, 2]
        for a in range(size):
            elastic = strain[i, a] - committed[1 + a, i]
            stress[i, a] = 2 * G * (elastic - volume / 3) if a < 3 else G * elastic
        flow = 0.0
        low = 0.0
        high = math.inf
        q = 0.0
        along = 0.0
        relief = 0.0
        for _ in range(MOST_TRIALS):
            rise, H = rise_and_slope(pieces, committed[0, i] + flow)
            excess = -3 * G * flow - fy - rise
            relief = 3 * G + H + LEAST_SLOPE * G
            squares = 0.0
            along = 0.0
            for a in range(size):
                n[a] = stress[i, a]
                recall[a] = 0.0
            for k in range(len(terms)):
                kept, added = _fading(terms[k, 1], flow)
                excess -= terms[k, 0] * added
                relief += terms[k, 0] * kept
                for a in range(size):
                    n[a] -= kept * committed[1 + size * (k + 1) + a, i]
                    recall[a] += terms[k, 1] * kept * committed[1 + size * (k + 1) + a, i]
            for a in range(size):
                squares += n[a] ** 2 * (1.5 if a < 3 else 3.0)
                along += n[a] * recall[a] * (1.5 if a < 3 else 3.0)
            q = math.sqrt(squares)
            if abs(q + excess) <= 1e-13 * q or (flow == 0 and q + excess <= ON_SURFACE * fy):
                break
            flow, low, high = newton_step(flow, q + excess, relief - along / q, low, high, q / G)
        else:
            flow = math.nan
        per_stress = 1 / q if flow != 0 else 0.0
        along = along * per_stress
        shrink = 3 * G * flow * per_stress if consistent or secant else 0.0
        trial[0, i] = committed[0, i] + flow
        for a in range(size):
            n[a] *= per_stress
            trial[1 + a, i] = committed[1 + a, i] + (1.5 if a < 3 else 3.0) * flow * n[a]
            stress[i, a] += (K * volume if a < 3 else 0.0) - 3 * G * flow * n[a]
        for k in range(len(terms)):
            kept, added = _fading(terms[k, 1], flow)
            for a in range(size):
                row = 1 + size * (k + 1) + a
                trial[row, i] = kept * committed[row, i] + terms[k, 0] * added * n[a]
        if flow != 0 and not consistent:  # the rates at the end of the step alone
            relief = 3 * G + H + LEAST_SLOPE * G
            along = 0.0
            for k in range(len(terms)):
                relief += terms[k, 0]
                for a in range(size):
                    along += (
                        terms[k, 1]
                        * n[a]
                        * trial[1 + size * (k + 1) + a, i]
                        * (1.5 if a < 3 else 3.0)
                    )
        for a in range(size):
            lost = (3 * G * n[a] + shrink * (recall[a] - along * n[a])) / (
                relief - along
            ) - shrink * n[a]
            for b in range(size):
                volumetric = K - 2 * G * (1 - shrink) / 3 if a < 3 and b < 3 else 0.0
                tangent[i, a, b] = volumetric - (0.0 if secant else 3 * G * lost * n[b])
            tangent[i, a, a] += G * (1 - shrink) * (2 if a < 3 else 1)
