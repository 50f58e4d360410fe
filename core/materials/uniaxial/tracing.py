"""Finds the curve of a uniaxial law, by loading it from rest to many strains."""

from collections.abc import Callable

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.materials.uniaxial.linear_range import FARTHEST_STRAIN

CHORD_ERROR = 2e-4
"""How far a chord may stray from the law, as a share of the stress or of the yield stress."""
SAMPLES = 100
MOST_HALVINGS = 16
MOST_CORNERS = 200
SHOWN = 10
"""A curve reaches at least this many yield strains."""


def trace(
    stresses_at: Callable[[Floats], Floats], known: Floats, yield_stress: float, modulus: float
) -> Floats:
    """(2, corners): strain and stress, from compression to tension. `known` strains may be corners.

    Beyond each end the law goes straight on, as far as `FARTHEST_STRAIN`.
    """
    yield_strain = yield_stress / modulus
    sizes = np.geomspace(yield_strain / 100, max(FARTHEST_STRAIN, SHOWN * yield_strain), SAMPLES)
    strains = np.unique(np.concatenate([-sizes, [0.0], sizes, known]))
    curve = _refined(stresses_at, strains, yield_stress)
    corners = _corners(curve, known, yield_stress)

    # A long straight end would squeeze all the rest of a picture.
    reach = max(SHOWN * yield_strain, 2 * np.abs(corners[1:-1]).max(initial=0.0))
    corners = np.clip(corners, -reach, reach)
    return np.array([corners, stresses_at(corners)])


def _misses(strains: Floats, stresses: Floats, chords: Floats, yield_stress: float) -> Floats:
    scale = np.maximum(np.abs(stresses), yield_stress)
    misses: Floats = np.abs(np.interp(strains, *chords) - stresses) / scale
    return misses


def _refined(stresses_at: Callable[[Floats], Floats], strains: Floats, scale: float) -> Floats:
    """Halves each chord that misses the law. Strains at which the law has no answer are left out."""
    for _ in range(MOST_HALVINGS):
        curve = np.array([strains, stresses_at(strains)])
        curve = curve[:, np.isfinite(curve[1])]
        middles = (curve[0, :-1] + curve[0, 1:]) / 2
        is_missed = _misses(middles, stresses_at(middles), curve, scale) > CHORD_ERROR / 2
        if not is_missed.any():
            break
        strains = np.union1d(curve[0], middles[is_missed])
    return curve


def _corners(curve: Floats, known: Floats, scale: float) -> Floats:
    """Keeps the ends and the known strains, then adds the point that the chords miss by most."""
    strains, stresses = curve
    is_kept = np.isin(strains, [strains[0], 0.0, strains[-1], *known])
    while is_kept.sum() < MOST_CORNERS:
        misses = _misses(strains, stresses, curve[:, is_kept], scale)
        if misses.max() <= CHORD_ERROR:
            break
        is_kept[misses.argmax()] = True
    corners: Floats = strains[is_kept]
    return corners
