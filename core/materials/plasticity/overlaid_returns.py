"""Von Mises's law with overlays, for bars and fibres and for continua."""

import math

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.kernel import kernel
from plastica.core.materials.contract import LEAST_SLOPE
from plastica.core.materials.plasticity.overlays import elastic_radius, return_with_overlays
from plastica.core.materials.plasticity.returns import ON_SURFACE


@kernel
def return_in_bars(
    E: float, fy: float, kinematic: float, pieces: Floats, overlays: Floats, secant: bool,
    strain: Floats, committed: Floats, trial: Floats, stress: Floats, tangent: Floats,
) -> None:  # fmt: skip
    metric = np.ones((3, 1))
    metric[0, 0] = E
    n = np.empty(1)
    compliance = np.empty((1, 1))
    _copy_columns(committed, trial, 0, strain.size)
    for i in range(strain.size):
        stress[i] = E * (strain[i] - committed[1, i])
        tangent[i] = E
        radius = elastic_radius(fy, kinematic, pieces, overlays, committed[0, i])[0]
        if abs(stress[i] - committed[2, i]) - radius > ON_SURFACE * fy:
            flow, radius, _ = return_with_overlays(
                fy,
                kinematic,
                pieces,
                overlays,
                metric,
                stress[i : i + 1],
                committed[:, i],
                trial[:, i],
                n,
                compliance,
            )
            trial[1, i] += flow * n[0]
            stress[i] -= E * flow * n[0]
            if secant:
                tangent[i] = E * radius / (radius + E * flow)
            else:
                tangent[i] = E * (1 - E * compliance[0, 0])


@kernel
def return_in_continua(
    first: int, last: int, K: float, G: float, fy: float, kinematic: float, pieces: Floats, overlays: Floats,
    secant: bool, consistent: bool, strain: Floats, committed: Floats, trial: Floats, stress: Floats, tangent: Floats,
) -> None:  # fmt: skip
    size = strain.shape[1]
    metric = np.full((3, size), 3.0)
    metric[0] = 3 * G
    metric[1:, :3] = 1.5
    weights = metric[1]
    n = np.zeros(size)
    compliance = np.empty((size, size))
    _copy_columns(committed, trial, first, last)
    for i in range(first, last):
        volume = strain[i, 0] + strain[i, 1] + strain[i, 2]
        square = 0.0
        for a in range(size):  # the trial deviator
            elastic = strain[i, a] - committed[1 + a, i]
            stress[i, a] = 2 * G * (elastic - volume / 3) if a < 3 else G * elastic
            square += weights[a] * (stress[i, a] - committed[1 + size + a, i]) ** 2

        compliance[:] = 0.0
        radius = elastic_radius(fy, kinematic, pieces, overlays, committed[0, i])[0]
        if math.sqrt(square) - radius > ON_SURFACE * fy:
            flow, radius, H = return_with_overlays(
                fy,
                kinematic,
                pieces,
                overlays,
                metric,
                stress[i],
                committed[:, i],
                trial[:, i],
                n,
                compliance,
            )
            for a in range(size):
                trial[1 + a, i] += weights[a] * flow * n[a]
                stress[i, a] -= 3 * G * flow * n[a]
                if secant:
                    compliance[a] = 0.0
                    compliance[a, a] = flow / (radius + 3 * G * flow)
                elif not consistent:
                    for b in range(size):
                        compliance[a, b] = n[a] * weights[b] * n[b] / (3 * G + H + LEAST_SLOPE * G)
        for a in range(3):
            stress[i, a] += K * volume
        _set_tangent(K, G, compliance, tangent[i])


@kernel
def _set_tangent(K: float, G: float, compliance: Floats, tangent: Floats) -> None:
    """The bulk stiffness, and (1 - 3 G compliance) times the elastic stiffness of the deviator."""
    size = len(tangent)
    for a in range(size):
        for b in range(size):
            tangent[a, b] = -3 * G * compliance[a, b]
        tangent[a, a] += 1.0
        mean = (tangent[a, 0] + tangent[a, 1] + tangent[a, 2]) / 3
        bulk = K if a < 3 else 0.0
        for b in range(size):
            if b < 3:
                tangent[a, b] = bulk + 2 * G * (tangent[a, b] - mean)
            else:
                tangent[a, b] = G * tangent[a, b]


@kernel
def _copy_columns(source: Floats, target: Floats, first: int, last: int) -> None:
    for row in range(len(source)):
        for i in range(first, last):
            target[row, i] = source[row, i]
