"""Finds where a uniaxial law stops being linear, by loading it from rest."""

import math
from collections.abc import Callable

import numpy as np

from plastica.core.base.arrays import Floats

STRAIGHT = 1e-7
"""A stress is on the initial line while it is within this share of it."""
FARTHEST_STRAIN = 0.2
SAMPLES = 64
NARROWINGS = 4


def end_of_linear_range(
    stresses_at: Callable[[Floats], Floats], yield_stress: float, modulus: float
) -> float:
    """The strain at which one side of a law yields; infinite if it stays linear, or carries nothing.

    `stresses_at` takes and gives sizes. A rounded law leaves its initial line at once, and yields at `yield_stress`.
    """
    small = 1e-3 * yield_stress / modulus
    slope = float(stresses_at(np.array([small]))[0]) / small
    if not slope > 1e-6 * modulus:
        return math.inf
    if math.isclose(slope, modulus, rel_tol=1e-12):
        slope = modulus

    least = yield_stress / slope
    low = least
    high = max(FARTHEST_STRAIN, 10 * least)
    for _ in range(NARROWINGS):
        strains = np.geomspace(low, high, SAMPLES)
        is_straight = np.abs(stresses_at(strains) / (slope * strains) - 1) <= STRAIGHT
        if is_straight.all():
            return math.inf
        first_bent = int(is_straight.argmin())
        low = float(strains[max(first_bent - 1, 0)])
        high = float(strains[first_bent])
    return low
