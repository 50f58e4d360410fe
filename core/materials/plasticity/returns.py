"""Closest-point projection in principal stresses, exact at edges and apexes.

Each return takes the sorted trial stresses, and gives the returned ones with the growth of the hardening variable.
It writes d(returned) / d(trial) into `A` (3, 3). Every search is in one unknown and bracketed, so a step of any size
converges; one that still fails gives NaN.

A surface that treats the principal stresses alike has its edges where two are equal. So the flow of one facet, followed
by averaging any stresses that it has put out of order, gives the returns to faces, edges and the apex all at once.
"""

import math
from typing import NamedTuple

from plastica.core.base.arrays import Floats
from plastica.core.base.kernel import kernel
from plastica.core.materials.plasticity.hardening import rise_and_slope
from plastica.core.materials.roots import MOST_TRIALS, newton_step
from plastica.core.materials.surfaces.surface import Surface

ON_SURFACE = 1e-10
"""Overstress, as a share of the strength, that still counts as elastic: a committed state then unloads."""
CLOSE = 1e-14

Three = tuple[float, float, float]


class Law(NamedTuple):
    K: float
    G: float
    """The moduli, with that of any kinematic hardening added."""
    surface: Surface
    strength: float
    isotropic: float
    """The share of the hardening curve's rise that the strength takes."""
    rate: float
    """The hardening variable's growth over that which the surface itself implies."""
    cut_off: float
    cutting_plane: bool


@kernel
def strength_at(law: Law, pieces: Floats, kappa: float) -> tuple[float, float]:
    rise, slope = rise_and_slope(pieces, kappa)
    return law.strength + law.isotropic * rise, law.isotropic * slope


@kernel
def pooling(a: float, b: float, c: float) -> int:
    """Which values must be averaged to leave them in falling order: none, the first two, the last two, or all."""
    if a < b:
        return 3 if (a + b) / 2 < c else 1
    if b < c:
        return 3 if a < (b + c) / 2 else 2
    return 0


@kernel
def pooled(which: int, a: float, b: float, c: float) -> Three:
    if which == 1:
        return (a + b) / 2, (a + b) / 2, c
    if which == 2:
        return a, (b + c) / 2, (b + c) / 2
    mean = (a + b + c) / 3
    return (mean, mean, mean) if which else (a, b, c)


@kernel
def relaxation(law: Law, m1: float, m3: float) -> Three:
    """The stresses that a unit of the flow (m1, 0, m3) takes away."""
    common = (law.K - 2 * law.G / 3) * (m1 + m3)
    return common + 2 * law.G * m1, common, common + 2 * law.G * m3


@kernel
def return_to_facets(
    law: Law, pieces: Floats, kappa: float, trial: Three, A: Floats
) -> tuple[Three, float]:
    n1, n3, m1, m3, _, _ = law.surface.constants
    t1, t2, t3 = trial
    d1, d2, d3 = relaxation(law, m1, m3)
    if (
        abs(m1 + m3) < 1e-9 * m1 and n1 + n3 > 0
    ):  # flow that keeps the volume cannot reach the apex from beyond it
        mean = (t1 + t2 + t3) / 3
        flow = max(t1 - mean, mean - t3) / d1
        r, H = strength_at(law, pieces, kappa + flow)
        if (n1 + n3) * mean > r:
            side, sign = (0, 1.0) if t1 - mean > mean - t3 else (2, -1.0)
            for i in range(3):
                for j in range(3):
                    A[i, j] = H / (n1 + n3) * sign * ((j == side) - 1 / 3) / d1
            return (r / (n1 + n3), r / (n1 + n3), r / (n1 + n3)), flow
    flow = 0.0
    low = 0.0
    high = math.inf
    size = abs(t1) + abs(t3) + law.strength
    for _ in range(MOST_TRIALS):
        which = pooling(t1 - flow * d1, t2 - flow * d2, t3 - flow * d3)
        s = pooled(which, t1 - flow * d1, t2 - flow * d2, t3 - flow * d3)
        d = pooled(which, d1, d2, d3)
        r, H = strength_at(law, pieces, kappa + flow)
        excess = n1 * s[0] + n3 * s[2] - r
        relief = n1 * d[0] + n3 * d[2] + H
        if abs(excess) <= CLOSE * size * (n1 + abs(n3)) and relief > 0:
            n = pooled(which, n1, 0.0, n3)
            for j in range(3):
                unit = pooled(which, 1.0 * (j == 0), 1.0 * (j == 1), 1.0 * (j == 2))
                for i in range(3):
                    A[i, j] = unit[i] - d[i] * n[j] / relief
            return s, flow
        flow, low, high = newton_step(flow, excess, relief, low, high, size / law.G)
    return (math.nan, math.nan, math.nan), math.nan
