"""Willam and Warnke's five-parameter surface for concrete (Oliveira 2016, section 2.4.2)."""

import math
from functools import lru_cache
from typing import Literal

import numpy as np
from pydantic import Field

from plastica.core.base.declaration import Number
from plastica.core.base.expressions import InvalidError
from plastica.core.materials.surfaces.ottosen import ConcreteSurface
from plastica.core.materials.surfaces.surface import WILLAM_WARNKE, Surface, ellipse

Pair = tuple[float, float]
Meridians = tuple[float, float, float, float, float]


class WillamWarnke(ConcreteSurface):
    """Concrete as a plastic solid, through five measured strengths. It keeps its tensile strength."""

    type: Literal["willam-warnke"] = "willam-warnke"
    biaxial: Number = Field(1.15, gt=0, description="Equibiaxial compressive strength over fc")
    confined_tension: tuple[Number, Number] = Field(
        (-3.9, 3.461), description="Mean stress and sqrt(2 J2) over fc, in a test with s1 > s2 = s3"
    )
    confined_compression: tuple[Number, Number] = Field(
        (-1.95, 2.77), description="The same, with s1 = s2 > s3"
    )

    def meridians(self) -> Meridians:
        ratio = self.uniaxial_strengths()[0] / self.fc
        return _fit(ratio, self.biaxial, self.confined_tension, self.confined_compression)

    def check_surface(self) -> None:
        if not _is_convex(self.meridians()):
            fix = "Check the five strengths: the tension meridian must lie between half of the compression one and it."
            raise InvalidError("these strengths give a surface that is not convex", fix)

    def surface(self, weakening: float = 1.0) -> Surface:
        apex, a1, a2, b1, b2 = self.meridians()
        scale = self.fc / self.strength
        return Surface(WILLAM_WARNKE, (a1, a2, b1, b2, scale, 0.0), apex * scale, self.dilatancy)


@lru_cache
def _fit(ft: float, biaxial: float, tension: Pair, compression: Pair) -> Meridians:
    """The apex and the constants of p = apex - a1 rho - a2 rho², on each meridian and for fc = 1."""
    unit = math.sqrt(2 / 3)
    tests = [
        (ft / 3, unit * ft),
        (-2 * biaxial / 3, unit * biaxial),
        tension,
        (-1 / 3, unit),
        compression,
    ]
    rows = [
        (1, -rho, -(rho**2), 0, 0) if i < 3 else (1, 0, 0, -rho, -(rho**2))
        for i, (_, rho) in enumerate(tests)
    ]
    if np.linalg.matrix_rank(np.array(rows)) < 5:
        raise InvalidError(
            "two of its five strengths are the same test", "Give five different ones."
        )
    return tuple(np.linalg.solve(rows, [p for p, _ in tests]).tolist())


@lru_cache
def _is_convex(meridians: Meridians) -> bool:
    """Whether neither principal curvature is negative, on a grid from the apex to a pressure of 100 fc."""
    apex, a1, a2, b1, b2 = meridians
    if min(apex, a1, b1) <= 0 or min(a2, b2) < 0:
        return False
    room = np.geomspace(1e-3, 100, 40)[:, None, None, None]
    step = 1e-3
    stencil = np.array([-1, 0, 1])
    depth = room * (1 + step * stencil[:, None])
    angle = np.linspace(0.01, math.pi / 3 - 0.01, 15)[:, None, None] + step * stencil
    tension, compression = (
        2 * depth / (c1 + np.sqrt(c1**2 + 4 * c2 * depth)) for c1, c2 in ((a1, a2), (b1, b2))
    )
    if (tension < compression / 2).any() or b1 <= a1 / 2:
        return False
    Y = compression * np.vectorize(ellipse)(tension / compression, np.cos(angle)).real
    first = stencil / (2 * step)
    second = np.array([1, -2, 1]) / step**2
    here = np.abs(1 - np.abs(stencil))
    y, y_p, y_t, y_pp, y_tt, y_pt = (
        along @ Y @ around
        for along, around in (
            (here, here),
            (first, here),
            (here, first),
            (second, here),
            (here, second),
            (first, first),
        )
    )
    meridian = -y_pp / y
    ring = 1 + 2 * (y_t / y) ** 2 - y_tt / y
    twist = (y * y_pt - y_p * y_t) / y**2
    return bool(((meridian + ring) / 2 - np.hypot((meridian - ring) / 2, twist)).min() > -1e-6)
