"""What the uniaxial concrete laws share: tension, unloading, crushing and regularisation.

Inside, compression is positive and each curve is a code with its numbers, so that one kernel serves them all.
"""

import math
from typing import Annotated, ClassVar, Literal, NamedTuple

import numpy as np
from pydantic import Field

from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import ForcePerLength, Number
from plastica.core.base.expressions import InvalidError
from plastica.core.base.kernel import inlined
from plastica.core.base.messages import Message
from plastica.core.materials.contract import LEAST_SLOPE, Limits, Material, Points
from plastica.core.materials.state import Variables
from plastica.core.materials.uniaxial.point_law import Point, PointLaw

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

Energy = Annotated[ForcePerLength, Field(gt=0)] | None


class Curve(NamedTuple):
    """Magnitudes. `slope` is the initial modulus, and past `end` the stress is `residual`."""

    shape: int
    strength: float
    peak: float
    slope: float
    end: float = math.inf
    fall: float = 0.0
    """How steeply a parabola's straight branch descends."""
    residual: float = 0.0

    def stresses(self, strains: Floats) -> Floats:
        return np.array([_envelope(self, strain, 1.0)[0] for strain in strains.tolist()])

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
            fix = Message("Use elements shorter than {ratio:.3g}.", ratio=energy / released)
            raise InvalidError("an element stores more energy than it may dissipate", fix)
        return (energy / bands - released) / area


NO_TENSION = Curve(BILINEAR, 0.0, 0.0, 0.0, 0.0)


class Concrete(Material):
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
        """Whether it softens in compression, and in tension."""
        curve = self.compression
        crushes = curve.shape != PARABOLA or math.isfinite(curve.end)
        return crushes, self.tension.strength > 0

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

    @property
    def uniaxial_state(self) -> Variables:
        return dict.fromkeys(ConcreteState._fields, 1)

    def point_law(self, points: Points) -> PointLaw:
        rule = RETRACE if self.unloading == "retrace" else self.unloading_rule
        compression = self.compression
        tension = self.tension
        is_plain = not (tension.strength or points.secant or points.stretch.size)
        if is_plain and rule == KARSAN_JIRSA and compression.shape == PARABOLA:
            return PointLaw(_respond_plainly, CompressionState, compression)
        return PointLaw(_respond, ConcreteState, Curves(compression, tension, rule))


class Curves(NamedTuple):
    compression: Curve
    tension: Curve
    unloading_rule: int


class ConcreteState(NamedTuple):
    accumulated: float
    """The greatest inelastic shortening."""
    greatest_shortening: float
    greatest_opening: float


class CompressionState(NamedTuple):
    """The first two variables, which are all that change in concrete without tension."""

    accumulated: float
    greatest_shortening: float


@inlined
def _envelope(curve: Curve, strain: float, stretch: float) -> tuple[float, float]:
    """Stress and slope. Strains past the peak count for 1 / `stretch`. With r = strain / peak:

    parabola (Hognestad)        f r (2 - r), then a straight line
    Popovics                    f k r / (k - 1 + r^k)               k = E / (E - f / peak)
    Sargin (EN 1992-1-1, 3.14)  f (k r - r²) / (1 + (k - 2) r)      k = E peak / f
    bilinear (NBR 6118)         E strain up to 0.9 f, then straight to f at the peak
    """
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
        below = k - 1 + power
        slope = rate * strength / peak * k * (k - 1) * (1 - power) / below**2
        return strength * k * r / below, slope
    if shape == SARGIN:
        k = modulus * peak / strength
        below = 1 + (k - 2) * r
        slope = rate * strength / peak * (k - 2 * r - (k - 2) * r * r) / below**2
        return strength * (k * r - r * r) / below, slope

    knee = 0.9 * strength / modulus
    if strain <= knee:
        return modulus * strain, modulus
    slope = 0.1 * strength / (peak - knee)
    return 0.9 * strength + slope * (strain - knee), slope


@inlined
def _karsan_jirsa(r: float) -> float:
    """The plastic strain left by a shortening r, both over the peak's (Karsan and Jirsa 1969)."""
    return 0.145 * r * r + 0.13 * r if r < 2 else 0.707 * (r - 2) + 0.834


@inlined
def _plastic_strain(rule: int, curve: Curve, reach: float, stress: float) -> float:
    """Where unloading from the envelope meets zero stress; never more steeply than at the start."""
    peak = curve.peak
    if rule == MANDER:
        shift = max(peak / (peak + reach), 0.09 * reach / peak) * math.sqrt(reach * peak)
        plastic = reach - (reach + shift) * stress / (stress + curve.slope * shift)
    else:
        plastic = peak * _karsan_jirsa(reach / peak)
    return min(plastic, reach - stress / curve.slope)


@inlined
def _respond(
    curves: Curves, point: Point, old: ConcreteState
) -> tuple[float, float, ConcreteState]:
    """Loading follows the envelope, and unloading a straight line to the plastic strain.

    A crack opens from that plastic strain along the curve of tension, and closes along its secant.
    """
    compression, tension, rule = curves
    inelastic, reach, opened = old
    modulus = compression.slope
    shortening = -point.strain
    plastic = 0.0
    pressure = 0.0
    slope = 0.0
    if shortening < 0 and tension.strength == 0:
        pass  # cracked, as most fibres are
    elif shortening > reach or (shortening >= 0 and (rule == RETRACE or reach == 0)):
        pressure, slope = _envelope(compression, shortening, point.stretch_in_compression)
        reach = max(reach, shortening)
        inelastic = max(inelastic, shortening - pressure / modulus)
    else:
        if rule != RETRACE and reach > 0:
            top, _ = _envelope(compression, reach, point.stretch_in_compression)
            plastic = _plastic_strain(rule, compression, reach, top)
            if shortening >= plastic and reach > plastic:
                slope = top / (reach - plastic)
                pressure = slope * (shortening - plastic)
        opening = plastic - shortening
        if opening > 0 and tension.strength > 0:
            if rule == RETRACE or opening > opened:
                pull, slope = _envelope(tension, opening, point.stretch_in_tension)
            else:
                slope = _envelope(tension, opened, point.stretch_in_tension)[0] / opened
                pull = slope * opening
            pressure = -pull
            opened = max(opened, opening)

    if point.secant and shortening != plastic:
        slope = pressure / (shortening - plastic)
    tangent = slope if slope != 0 else LEAST_SLOPE * modulus
    return -pressure, tangent, ConcreteState(inelastic, reach, opened)


@inlined
def _respond_plainly(
    curve: Curve, point: Point, old: CompressionState
) -> tuple[float, float, CompressionState]:
    """`_respond` for the commonest concrete, a parabola without tension.

    It works out both loading and unloading and then picks one, so that it vectorises.
    """
    _, strength, peak, modulus, end, fall, residual = curve
    shortening = -point.strain
    reach = max(shortening, old.greatest_shortening)
    r = reach * (1 / peak)
    top = strength * r * (2 - r) if r <= 1 else strength - fall * (reach - peak)
    loading_slope = modulus * (1 - r) if r <= 1 else -fall
    if reach > end:
        top = residual
        loading_slope = 0.0

    inelastic = reach - top * (1 / modulus)
    plastic = min(peak * _karsan_jirsa(r), inelastic)
    slope = top / max(reach - plastic, 1e-300) if shortening >= plastic else 0.0
    stress = slope * (plastic - shortening)
    accumulated = old.accumulated

    is_at_rest = (reach == 0) & (shortening == 0)
    if (shortening > old.greatest_shortening) | is_at_rest:
        stress = -top
        slope = loading_slope
        accumulated = max(accumulated, inelastic)
    tangent = slope if slope != 0 else LEAST_SLOPE * modulus
    return stress, tangent, CompressionState(accumulated, reach)
