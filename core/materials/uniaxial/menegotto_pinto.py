"""Cyclic steel with the Bauschinger effect (Menegotto and Pinto 1973; Filippou, Popov and Bertero 1983)."""

from typing import Literal, NamedTuple

from pydantic import Field

from plastica.core.base.declaration import Number
from plastica.core.base.kernel import inlined
from plastica.core.materials.contract import LEAST_SLOPE, Points
from plastica.core.materials.state import Variables
from plastica.core.materials.uniaxial.bilinear_steel import TwoSlopeSteel
from plastica.core.materials.uniaxial.point_law import Point, PointLaw


class MenegottoPinto(TwoSlopeSteel):
    """Each branch bends smoothly from an elastic line to a hardening one, more gently after larger excursions."""

    type: Literal["menegotto-pinto"] = "menegotto-pinto"
    R0: Number = Field(20.0, ge=1, le=50, description="Sharpness of the first bend")
    cR1: Number = Field(0.925, ge=0, lt=1, description="Share of R0 that large excursions remove")
    cR2: Number = Field(
        0.15, gt=0, description="Excursion, in yield strains, that removes half of that"
    )

    @property
    def softens(self) -> bool:
        return False

    @property
    def uniaxial_state(self) -> Variables:
        return dict.fromkeys(Branch._fields, 1)

    def point_law(self, points: Points) -> PointLaw:
        steel = CyclicSteel(self.E, self.fy, self.Ep / self.E, self.R0, self.cR1, self.cR2)
        return PointLaw(_respond, Branch, steel)


class CyclicSteel(NamedTuple):
    E: float
    fy: float
    b: float
    """Ep / E."""
    R0: float
    cR1: float
    cR2: float


class Branch(NamedTuple):
    accumulated: float
    strain: float
    stress: float
    direction: float
    reversal_strain: float
    reversal_stress: float
    greatest_reversal: float
    least_reversal: float


@inlined
def _respond(steel: CyclicSteel, point: Point, old: Branch) -> tuple[float, float, Branch]:
    """A branch runs from the last reversal (eps_r, sig_r), past where its asymptotes cross, eps_0.

    x = (eps - eps_r) / (eps_0 - eps_r)
    sig = sig_r + E (eps - eps_r) (b + (1 - b) / (1 + x^R)^(1/R))
    R = R0 (1 - cR1 xi / (cR2 + xi))        xi is the last plastic excursion, in yield strains
    """
    E, fy, b, R0, cR1, cR2 = steel
    change = point.strain - old.strain
    if change == 0:
        return old.stress, E, old

    direction = 1.0 if change > 0 else -1.0
    eps_r = old.reversal_strain
    sig_r = old.reversal_stress
    greatest = old.greatest_reversal
    least = old.least_reversal
    if direction != old.direction:
        eps_r = old.strain
        sig_r = old.stress
        greatest = max(greatest, eps_r)
        least = min(least, eps_r)

    eps_y = fy / E
    eps_0 = (direction * fy * (1 - b) - sig_r + E * eps_r) / (E * (1 - b))
    farthest = max(greatest, eps_y) if direction > 0 else min(least, -eps_y)
    xi = abs(farthest - eps_0) / eps_y
    R = R0 * (1 - cR1 * xi / (cR2 + xi))
    x = min(abs((point.strain - eps_r) / (eps_0 - eps_r)), 1e5)  # or x^R would overflow
    bend = (1 + x**R) ** (-1 / R)
    stress = sig_r + E * (point.strain - eps_r) * (b + (1 - b) * bend)

    slope = bend if point.secant else bend ** (R + 1)
    tangent = E * max(b + (1 - b) * slope, LEAST_SLOPE)

    # The curve is never quite straight, so only what is near the corner or past it is yielding.
    accumulated = old.accumulated
    if x > 0.9:
        accumulated += abs(change - (stress - old.stress) / E)
    new = Branch(accumulated, point.strain, stress, direction, eps_r, sig_r, greatest, least)
    return stress, tangent, new
