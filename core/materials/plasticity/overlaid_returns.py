"""Von Mises's law with overlays, whose one return serves bars and continua. See `overlays`."""

import math
from typing import NamedTuple

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.kernel import kernel, lean
from plastica.core.materials.contract import LEAST_SLOPE
from plastica.core.materials.plasticity.j2 import NORMAL, Elasticity, weight
from plastica.core.materials.plasticity.overlays import elastic_radius, return_with_overlays
from plastica.core.materials.plasticity.returns import ON_SURFACE
from plastica.core.materials.state import ACCUMULATED, PLASTIC_STRAIN


class Overlaid(NamedTuple):
    """The constants of `return_with_overlays`."""

    fy: float
    kinematic: float
    pieces: Floats
    overlays: Floats
    metric: Floats


def metric_of_bar(E: float) -> Floats:
    return np.array([[E], [1.0], [1.0]])


def metric_of_continuum(G: float, components: int) -> Floats:
    weights = np.where(np.arange(components) < NORMAL, 1.5, 3.0)
    return np.array([np.full(components, 3 * G), weights, weights])


@kernel
def return_in_bars(
    E: float, law: Overlaid, secant: bool,
    strain: Floats, committed: Floats, trial: Floats, stress: Floats, tangent: Floats,
) -> None:  # fmt: skip
    """The state has no fixed length, so this is no `PointLaw`. `trial` starts as `committed`."""
    fy, kinematic, pieces, overlays, metric = law
    back = PLASTIC_STRAIN + 1
    n = np.empty(1)
    compliance = np.empty((1, 1))
    for i in range(strain.size):
        stress[i] = E * (strain[i] - committed[PLASTIC_STRAIN, i])
        tangent[i] = E
        radius, _ = elastic_radius(fy, kinematic, pieces, overlays, committed[ACCUMULATED, i])
        if abs(stress[i] - committed[back, i]) - radius > ON_SURFACE * fy:
            flow, radius, _ = return_with_overlays(
                fy, kinematic, pieces, overlays, metric,
                stress[i : i + 1], committed[:, i], trial[:, i], n, compliance,
            )  # fmt: skip
            trial[PLASTIC_STRAIN, i] += flow * n[0]
            stress[i] -= E * flow * n[0]
            if secant:
                tangent[i] = E * radius / (radius + E * flow)
            else:
                tangent[i] = E * (1 - E * compliance[0, 0])


@lean
def correct_with_overlays(
    law: Overlaid, elastic: Elasticity, s: Floats, old: Floats, new: Floats,
    n: Floats, compliance: Floats, tangent: Floats,
) -> float:  # fmt: skip
    """The corrector of `j2`. `new` starts as `old`, and `compliance` is d(dp n) / d(s)."""
    fy, kinematic, pieces, overlays, metric = law
    G = elastic.G
    size = len(elastic.components)
    back = PLASTIC_STRAIN + size
    square = 0.0
    for a in range(size):
        square += weight(a) * (s[a] - old[back + a]) ** 2
        n[a] = 0.0
        for b in range(size):
            compliance[a, b] = 0.0

    flow = 0.0
    radius, _ = elastic_radius(fy, kinematic, pieces, overlays, old[ACCUMULATED])
    if math.sqrt(square) - radius > ON_SURFACE * fy:
        flow, radius, H = return_with_overlays(
            fy, kinematic, pieces, overlays, metric, s, old, new, n, compliance
        )
        for a in range(size):
            for b in range(size):
                if elastic.secant:
                    compliance[a, b] = flow / (radius + 3 * G * flow) if a == b else 0.0
                elif not elastic.consistent:
                    compliance[a, b] = n[a] * weight(b) * n[b] / (3 * G + H + LEAST_SLOPE * G)
    _set_tangent(elastic, compliance, tangent)
    return flow


@lean
def _set_tangent(elastic: Elasticity, compliance: Floats, tangent: Floats) -> None:
    """The bulk stiffness, and (1 - 3 G compliance) times the elastic stiffness of the deviator."""
    G = elastic.G
    size = len(elastic.components)
    for a in range(size):
        for b in range(size):
            tangent[a, b] = -3 * G * compliance[a, b]
        tangent[a, a] += 1.0
        mean = (tangent[a, 0] + tangent[a, 1] + tangent[a, 2]) / 3
        bulk = elastic.K if a < NORMAL else 0.0
        for b in range(size):
            if b < NORMAL:
                tangent[a, b] = bulk + 2 * G * (tangent[a, b] - mean)
            else:
                tangent[a, b] = G * tangent[a, b]
