"""Plane stress for any continuum law: find the strain through the thickness that leaves no stress there."""

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.materials.material import Points, Solid

ZZ = 2
TOLERANCE = 1e-12
MAX_ITERATIONS = 60


def respond_in_plane_stress(material: Solid, points: Points, guess: Floats) -> None:
    """Respond to the in-plane strains, starting from `guess` for the third, and condense the tangent.

    A point that finds no solution gets a stress of NaN, which the solver reports as a failed material point.
    """
    secant, points.secant = points.secant, False  # the search needs the true tangent
    points.strain[:, ZZ] = guess
    material.respond_continuum(points)
    allowed = TOLERANCE * material.E * np.abs(points.strain).max(axis=1)
    below, above = np.full(len(guess), -np.inf), np.full(len(guess), np.inf)
    active = np.flatnonzero(np.abs(points.stress[:, ZZ]) > allowed)
    for _ in range(MAX_ITERATIONS):
        if not active.size:
            break
        strain, stress = points.strain[active, ZZ], points.stress[active, ZZ]
        low = below[active] = np.where(stress < 0, strain, below[active])
        high = above[active] = np.where(stress > 0, strain, above[active])
        newton = strain - stress / points.tangent[active, ZZ, ZZ]
        escaped = np.isfinite(high - low) & ((newton <= low) | (newton >= high))  # Newton can cycle across a kink
        newton[escaped] = (low[escaped] + high[escaped]) / 2
        points.strain[active, ZZ] = newton

        part = Points.continuum(material, active.size, points.strain.shape[1])
        part.strain[:], part.committed[:] = points.strain[active], points.committed[:, active]
        material.respond_continuum(part)
        points.stress[active], points.tangent[active], points.trial[:, active] = part.stress, part.tangent, part.trial
        active = active[np.abs(part.stress[:, ZZ]) > allowed[active]]
    points.secant = secant
    if secant:
        material.respond_continuum(points)
    points.stress[:, ZZ] = 0.0
    points.stress[active] = np.nan
    tangent = points.tangent
    tangent -= tangent[:, :, ZZ, None] * (tangent[:, None, ZZ, :] / tangent[:, ZZ, ZZ, None, None])
