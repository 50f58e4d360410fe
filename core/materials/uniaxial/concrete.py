"""What the uniaxial concrete laws share: tension, unloading, crushing and regularisation.

Inside, compression is positive and each curve is a code with its numbers, so that one kernel serves them all.
"""

import math
from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import ForcePerLength, Number
from plastica.core.base.expressions import InvalidError
from plastica.core.base.kernel import inlined, lean
from plastica.core.materials.contract import LEAST_SLOPE, Limits, Material, Points
from plastica.core.materials.uniaxial.ranged import Ranged, respond_with

PARABOLA = 0
POPOVICS = 1
SARGIN = 2
BILINEAR = 3
RETRACE = 0
KARSAN_JIRSA = 1
MANDER = 2
SPENT = 0.2
"""A curve that only tends to zero has spent its fracture energy when it has fallen to this share of its peak."""
WEB_CRUSHING = 0.24
"""The most shear over gross area and fc, with any stirrups: nu z / 2 h for nu = 0.6, z = 0.8 h (EN 1992-1-1 6.2.3)."""

Numbers = tuple[int, float, float, float, float, float, float]
Energy = Annotated[ForcePerLength, Field(gt=0)] | None


@dataclass(frozen=True)
class Curve:
    """Magnitudes. `slope` is the initial modulus, and past `end` the stress is `residual`."""

    shape: int
    strength: float
    peak: float
    slope: float
    end: float = math.inf
    fall: float = 0.0
    """How steeply a parabola's straight branch descends."""
    residual: float = 0.0

    @property
    def numbers(self) -> Numbers:
        return self.shape, self.strength, self.peak, self.slope, self.end, self.fall, self.residual

    def stresses(self, strains: Floats) -> Floats:
        return np.array([_envelope(self.numbers, strain, 1.0)[0] for strain in strains.tolist()])

    def stretch(self, energy: float, bands: Floats) -> Floats:
        """The factor on strains past the peak with which a band dissipates `energy` (Coleman and Spacone 2001)."""
        strains = self.peak + np.geomspace(
            1e-6 * self.peak, min(self.end, 1e3 * self.peak) - self.peak, 600
        )
        stresses = self.stresses(strains * (1 - 1e-12))
        kept = stresses > SPENT * self.strength
        area = float(np.trapezoid(stresses[kept], strains[kept])) if kept.any() else 0.0
        if area <= 0 or (kept[-1] and math.isinf(self.end)):
            raise InvalidError(
                "its curve has no descending branch to regularise", "Remove the fracture energy."
            )
        released = self.strength**2 / (2 * self.slope)
        if bands.max() >= energy / released:
            fix = f"Use elements shorter than {energy / released:.3g}."
            raise InvalidError("an element stores more energy than it may dissipate", fix)
        return (energy / bands - released) / area


NO_TENSION = Curve(BILINEAR, 0.0, 0.0, 0.0, 0.0)


class Concrete(Material):
    uniaxial_variables: ClassVar[int] = (
        3  # inelastic shortening, greatest shortening, greatest opening
    )
    unloading_rule: ClassVar[int] = KARSAN_JIRSA

    nu: Number = Field(0.2, gt=-1, lt=0.5, description="Poisson's ratio")
    unloading: Literal["plastic", "retrace"] = Field(
        "plastic", description="Unload to a plastic strain, or back along the curve"
    )
    Gc: Energy = Field(
        None, description="Crushing energy per area; makes softening independent of the mesh"
    )

    @property
    def compression(self) -> Curve:
        raise NotImplementedError

    @property
    def tension(self) -> Curve:
        return NO_TENSION

    @property
    def modulus(self) -> float:
        return self.compression.slope

    @property
    def yield_stress(self) -> float:
        return self.compression.strength

    @property
    def limits(self) -> Limits:
        curve = self.compression
        tension = self.tension
        if tension.shape != BILINEAR or not tension.strength:
            cracking = tension.peak
        else:
            cracking = 0.9 * tension.strength / tension.slope
        return Limits(cracking=cracking or math.inf, crushing=curve.end)

    @property
    def shear_strength(self) -> float:
        return WEB_CRUSHING * self.compression.strength

    @property
    def needs_stirrups(self) -> bool:
        return True

    def _softening(self) -> tuple[bool, bool]:
        return self.compression.shape != PARABOLA or math.isfinite(
            self.compression.end
        ), self.tension.strength > 0

    @property
    def softens(self) -> bool:
        return any(self._softening())

    @property
    def cracks_abruptly(self) -> bool:
        return self.tension.shape == BILINEAR and self.tension.strength > 0

    @property
    def is_regularised(self) -> bool:
        return all(
            energy or not soft
            for soft, energy in zip(self._softening(), self._energies(), strict=True)
        )

    def _energies(self) -> tuple[float | None, float | None]:
        return self.Gc, getattr(self, "Gf", None)

    def regularise(self, points: Points, bands: Floats) -> None:
        if any(self._energies()):
            pairs = zip((self.compression, self.tension), self._energies(), strict=True)
            points.stretch = np.array(
                [
                    each.stretch(energy, bands) if energy else np.ones_like(bands)
                    for each, energy in pairs
                ]
            )

    def curve(self) -> Floats:
        sides = []
        for sign, curve in ((-1, self.compression), (1, self.tension)):
            strains = np.linspace(0, min(1.1 * curve.end, 4 * curve.peak), 80)
            sides.append(sign * np.array([strains, curve.stresses(strains)])[:, ::sign])
        return np.hstack(sides)

    def respond_uniaxial(self, points: Points) -> None:
        respond_with(self.ranged_law(points), points)

    def ranged_law(self, points: Points) -> Ranged:
        rule = RETRACE if self.unloading == "retrace" else self.unloading_rule
        is_plain = not (self.tension.strength or points.secant or points.stretch.size)
        if is_plain and rule == KARSAN_JIRSA and self.compression.shape == PARABOLA:
            return _respond_plainly, self.compression.numbers
        return _respond, (
            self.compression.numbers,
            self.tension.numbers,
            rule,
            points.secant,
            points.stretch,
        )


@inlined
def _envelope(curve: Numbers, strain: float, stretch: float) -> tuple[float, float]:
    """Stress and slope. Strains past the peak count for 1 / `stretch`."""
    shape, strength, peak, modulus, end, fall, residual = curve
    rate = 1.0
    if strain > peak:
        strain = peak + (strain - peak) / stretch
        rate = 1 / stretch
    if strain > end or strength == 0:
        return residual, 0.0
    r = strain / peak
    if shape == PARABOLA:
        if r <= 1:
            return strength * r * (2 - r), modulus * (1 - r)
        return strength - fall * (strain - peak), -fall * rate
    if shape == POPOVICS:
        k = 1 / (1 - strength / (peak * modulus))
        power = r**k
        return strength * k * r / (k - 1 + power), rate * strength / peak * k * (k - 1) * (
            1 - power
        ) / (k - 1 + power) ** 2
    if shape == SARGIN:
        k = modulus * peak / strength
        below = 1 + (k - 2) * r
        return strength * (k * r - r * r) / below, rate * strength / peak * (
            k - 2 * r - (k - 2) * r * r
        ) / below**2
    knee = 0.9 * strength / modulus
    if strain <= knee:
        return modulus * strain, modulus
    slope = 0.1 * strength / (peak - knee)
    return 0.9 * strength + slope * (strain - knee), slope


@inlined
def _plastic_strain(rule: int, curve: Numbers, reach: float, stress: float) -> float:
    """Where unloading from the envelope meets zero stress; never more steeply than the initial modulus."""
    peak = curve[2]
    modulus = curve[3]
    if rule == MANDER:
        shift = max(peak / (peak + reach), 0.09 * reach / peak) * math.sqrt(reach * peak)
        plastic = reach - (reach + shift) * stress / (stress + modulus * shift)
    else:
        r = reach / peak
        plastic = peak * (0.145 * r * r + 0.13 * r if r < 2 else 0.707 * (r - 2) + 0.834)
    return min(plastic, reach - stress / modulus)


@lean
def _respond(
    numbers: tuple[Numbers, Numbers, int, bool, Floats], start: int, stop: int, shift: int,
    strain: Floats, committed: Floats, trial: Floats, stress: Floats, tangent: Floats,
) -> None:  # fmt: skip
    compression, tension, rule, secant, stretch = numbers
    modulus = compression[3]
    regularised = stretch.shape[1] > 0
    for i in range(np.uint64(start), np.uint64(stop)):
        old = i + np.uint64(shift)
        shortening = -strain[i]
        inelastic = committed[0, old]
        reach = committed[1, old]
        opened = committed[2, old]
        crushing, cracking = (stretch[0, old], stretch[1, old]) if regularised else (1.0, 1.0)
        plastic = 0.0
        if shortening < 0 and tension[1] == 0:  # cracked, as most fibres are
            pressure = slope = 0.0
        elif shortening > reach or (shortening >= 0 and (rule == RETRACE or reach == 0)):
            pressure, slope = _envelope(compression, shortening, crushing)
            reach = max(reach, shortening)
            inelastic = max(inelastic, shortening - pressure / modulus)
        else:
            pressure = slope = 0.0
            if rule != RETRACE and reach > 0:
                top = _envelope(compression, reach, crushing)[0]
                plastic = _plastic_strain(rule, compression, reach, top)
                if shortening >= plastic and reach > plastic:
                    slope = top / (reach - plastic)
                    pressure = slope * (shortening - plastic)
            opening = plastic - shortening
            if opening > 0 and tension[1] > 0:
                if rule == RETRACE or opening > opened:
                    pull, slope = _envelope(tension, opening, cracking)
                else:  # a crack closes along its secant
                    slope = _envelope(tension, opened, cracking)[0] / opened
                    pull = slope * opening
                pressure = -pull
                opened = max(opened, opening)
        if secant and shortening != plastic:
            slope = pressure / (shortening - plastic)
        stress[i] = -pressure
        tangent[i] = slope if slope != 0 else LEAST_SLOPE * modulus
        trial[0, i] = inelastic
        trial[1, i] = reach
        trial[2, i] = opened


@lean
def _respond_plainly(
    curve: Numbers, start: int, stop: int, shift: int,
    strain: Floats, committed: Floats, trial: Floats, stress: Floats, tangent: Floats,
) -> None:  # fmt: skip
    """`_respond` for the commonest concrete, a parabola without tension, with no branch, so that it vectorises."""
    _, strength, peak, modulus, end, fall, residual = curve
    per_peak = 1 / peak
    per_modulus = 1 / modulus
    for i in range(np.uint64(start), np.uint64(stop)):
        old = i + np.uint64(shift)
        shortening = -strain[i]
        inelastic = committed[0, old]
        reach = committed[1, old]
        far = max(shortening, reach)
        r = far * per_peak
        top = strength * r * (2 - r) if r <= 1 else strength - fall * (far - peak)
        loading = modulus * (1 - r) if r <= 1 else -fall
        top = residual if far > end else top
        loading = 0.0 if far > end else loading
        plastic = min(
            peak * (0.145 * r * r + 0.13 * r if r < 2 else 0.707 * (r - 2) + 0.834),
            far - top * per_modulus,
        )
        unloading = top / max(far - plastic, 1e-300) if shortening >= plastic else 0.0
        is_loading = (shortening > reach) | ((far == 0) & (shortening == 0))
        slope = loading if is_loading else unloading
        stress[i] = -top if is_loading else unloading * (plastic - shortening)
        tangent[i] = slope if slope != 0 else LEAST_SLOPE * modulus
        if is_loading:
            trial[0, i] = max(inelastic, far - top * per_modulus)
        else:
            trial[0, i] = inelastic
        trial[1, i] = far
