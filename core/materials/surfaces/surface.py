"""Yield surfaces, each scaled by one strength r. Tension is positive, and s1 >= s2 >= s3.

A faceted surface is n1 s1 + n3 s3 = r, with the flow (m1, 0, m3). A smooth one is its radius rho = sqrt(2 J2) as a
function of the mean stress p and of Lode's angle, which is 0 in uniaxial tension and 60 degrees in compression.
A new smooth surface is one such function with its first derivatives, and a line in `radius`.
"""

import cmath
import math
from typing import NamedTuple

from plastica.core.base.kernel import kernel

FACETED = 0
CONE = 1
OTTOSEN = 2
WILLAM_WARNKE = 3

Radius = tuple[float, float, float, float]
"""rho; d rho / d p; (d rho / d angle) / rho, which stays finite at the apex; d rho / d r."""


class Surface(NamedTuple):
    kind: int
    constants: tuple[float, float, float, float, float, float]
    apex: float = math.inf
    """p / r where a smooth surface closes."""
    dilatancy: float = 1.0
    """The share of the associated change of volume that a smooth surface's flow has."""


def faceted(n1: float, n3: float, m1: float, m3: float) -> Surface:
    return Surface(FACETED, (float(n1), float(n3), float(m1), float(m3), 0.0, 0.0))


def cone(eta: float, xi: float, dilatancy: float) -> Surface:
    """sqrt(J2) + eta p = xi r"""
    constants = (math.sqrt(2) * xi, math.sqrt(2) * eta, 0.0, 0.0, 0.0, 0.0)
    return Surface(CONE, constants, xi / eta if eta else math.inf, float(dilatancy))


@kernel
def radius(surface: Surface, p: float, angle: float, r: float) -> Radius:
    if surface.kind == OTTOSEN:
        return _ottosen(surface, p, angle, r)
    if surface.kind == WILLAM_WARNKE:
        return _willam_warnke(surface, p, angle, r)
    return (
        surface.constants[0] * r - surface.constants[1] * p,
        -surface.constants[1],
        0.0,
        surface.constants[0],
    )


@kernel
def _ottosen(surface: Surface, p: float, angle: float, r: float) -> Radius:
    """A J2 / fc + L sqrt(J2) + B I1 = fc, with L = K1 cos(arccos(K2 cos 3 angle) / 3) (Ottosen 1977)."""
    A, B, K1, K2, per_strength, _ = surface.constants
    fc = per_strength * r
    inner = K2 * math.cos(3 * angle)
    third = math.acos(inner) / 3
    a = A / (2 * fc)
    b = K1 * math.cos(third) / math.sqrt(2)
    room = fc - 3 * B * p
    turning = K1 * math.sin(third) * K2 * math.sin(3 * angle) / math.sqrt(2 * (1 - inner**2))
    slope = math.sqrt(b * b + 4 * a * room)
    rho = 2 * room / (b + slope)
    return rho, -3 * B / slope, turning / slope, per_strength * (1 + a * rho**2 / fc) / slope


def ellipse(e: complex, cosine: complex) -> complex:
    """The radius between the meridians over the compression meridian's; `e` is the tension meridian's over it."""
    flat = 4 * (1 - e * e) * cosine
    return (flat / 2 + (2 * e - 1) * cmath.sqrt(flat * cosine + 5 * e * e - 4 * e)) / (
        flat * cosine + (2 * e - 1) ** 2
    )


_ellipse = kernel(ellipse)


@kernel
def _willam_warnke(surface: Surface, p: float, angle: float, r: float) -> Radius:
    """Each meridian is apex - p = a1 rho + a2 rho² / fc (Willam and Warnke 1975, in Chen and Han's form)."""
    a1, a2, b1, b2, per_strength, _ = surface.constants
    fc = per_strength * r
    room = surface.apex * r - p
    tension = math.sqrt(a1**2 + 4 * a2 * room / fc)
    compression = math.sqrt(b1**2 + 4 * b2 * room / fc)
    rho_c = 2 * room / (b1 + compression)
    e = (b1 + compression) / (a1 + tension)
    e_rate = 2 * (b2 / compression - e * a2 / tension) / (fc * (a1 + tension))
    by_e = _ellipse(
        complex(e, 1e-20), complex(math.cos(angle), 0.0)
    )  # a complex step differentiates exactly
    by_angle = _ellipse(complex(e, 0.0), complex(math.cos(angle), -1e-20 * math.sin(angle)))
    rho = rho_c * by_e.real
    by_p = -(by_e.real / compression + rho_c * by_e.imag * 1e20 * e_rate)
    return rho, by_p, by_angle.imag * 1e20 / by_e.real, (rho - p * by_p) / r
