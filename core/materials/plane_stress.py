"""Plane and uniaxial stress for any continuum law: find the strain across that leaves no stress there.

A point that finds no solution gets a stress of NaN, which the solver reports as a failed material point.
"""

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.materials.contract import Points, Solid
from plastica.core.materials.state import PLASTIC_STRAIN

YY = 1
ZZ = 2
TOLERANCE = 1e-12
MAX_ITERATIONS = 100


def respond_in_plane_stress(material: Solid, points: Points, guess: Floats) -> None:
    """Respond to the in-plane strains, starting from `guess` for the third, and condense the tangent."""
    _release(material, points, guess, [ZZ])
    tangent = points.tangent
    tangent -= tangent[:, :, ZZ, None] * (tangent[:, None, ZZ, :] / tangent[:, ZZ, ZZ, None, None])


def respond_in_uniaxial_stress(material: Solid, points: Points) -> None:
    """For a law whose state starts with the accumulated plastic strain and the plastic strains."""
    solid = Points.continuum(material, points.strain.size, 4)
    solid.strain[:, 0] = points.strain
    solid.committed = points.committed
    solid.trial = points.trial
    solid.secant = points.secant
    solid.temperature = points.temperature
    solid.time_step = points.time_step
    elastic_strain = points.strain - points.committed[PLASTIC_STRAIN]
    lateral = points.committed[PLASTIC_STRAIN + ZZ] - material.nu * elastic_strain
    _release(material, solid, lateral, [YY, ZZ])
    across = solid.tangent[:, :, YY] + solid.tangent[:, :, ZZ]
    points.stress[:] = solid.stress[:, 0]
    points.tangent[:] = (
        solid.tangent[:, 0, 0] - across[:, 0] * solid.tangent[:, ZZ, 0] / across[:, ZZ]
    )


def _release(material: Solid, points: Points, guess: Floats, free: list[int]) -> None:
    """The `free` strains are equal, and end with zz."""
    # the search needs the true tangent
    secant = points.secant
    points.secant = False
    points.strain[:, free] = guess[:, None]
    material.respond_continuum(points)
    reach = np.abs(points.strain).max(axis=1) + np.abs(points.stress).max(axis=1) / material.E
    allowed = TOLERANCE * material.E * reach
    below, above, last = (np.full(len(guess), each) for each in (-np.inf, np.inf, np.inf))
    active = np.flatnonzero(np.abs(points.stress[:, ZZ]) > allowed)
    for _ in range(MAX_ITERATIONS):
        if not active.size:
            break
        strain = points.strain[active, ZZ]
        stress = points.stress[active, ZZ]
        low = below[active] = np.where(stress < 0, strain, below[active])
        high = above[active] = np.where(stress > 0, strain, above[active])
        slope = np.maximum(
            points.tangent[active, ZZ][:, free].sum(axis=1), 1e-12 * material.E
        )  # flat at an apex
        step = np.clip(-stress / slope, -reach[active], reach[active])
        reach[active] *= 2
        # Newton can cycle across a kink, or creep where the tangent is not the consistent one.
        escaped = (
            (strain + step <= low) | (strain + step >= high) | (np.abs(step) > 0.7 * last[active])
        )
        escaped &= np.isfinite(high - low)
        step[escaped] = (low[escaped] + high[escaped]) / 2 - strain[escaped]
        last[active] = np.abs(step)
        points.strain[active[:, None], free] += step[:, None]

        part = points.subset(active)
        material.respond_continuum(part)
        points.stress[active] = part.stress
        points.tangent[active] = part.tangent
        points.trial[:, active] = part.trial
        active = active[np.abs(part.stress[:, ZZ]) > allowed[active]]
    points.secant = secant
    if secant:
        material.respond_continuum(points)
    points.stress[:, free] = 0.0
    points.stress[active] = np.nan
