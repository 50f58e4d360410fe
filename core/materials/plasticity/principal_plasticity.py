"""Plasticity on any isotropic surface: to principal axes, the return with its tension cut-off, and back.

A point's state is its accumulated plastic strain, its plastic strain, and its hardening variable.
"""

import math

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.kernel import kernel
from plastica.core.materials.contract import LEAST_SLOPE
from plastica.core.materials.plasticity.returns import (
    CLOSE,
    ON_SURFACE,
    Law,
    Three,
    pooled,
    pooling,
    relaxation,
    return_to_facets,
    strength_at,
)
from plastica.core.materials.plasticity.smooth_return import (
    cut_planes,
    cylindrical,
    return_to_smooth,
)
from plastica.core.materials.roots import MOST_TRIALS, newton_step
from plastica.core.materials.state import ACCUMULATED, PLASTIC_STRAIN
from plastica.core.materials.surfaces.surface import FACETED, radius
from plastica.core.materials.tensors import COLUMN, ROW, principal_axes, principal_basis, turn_back

CONSISTENT = 0
CONTINUUM = 1
SECANT = 2
BARELY = 1e-5
"""The continuum tangent is the consistent one of a step that is this share of the true one."""


@kernel
def overstress(law: Law, pieces: Floats, kappa: float, s: Three) -> float:
    """How far sorted principal stresses lie outside the surface, its cut-off apart."""
    r = strength_at(law, pieces, kappa)[0]
    if law.surface.kind == FACETED:
        return law.surface.constants[0] * s[0] + law.surface.constants[1] * s[2] - r
    p, a, b = cylindrical(s)
    beyond = p - law.surface.apex * r if p > law.surface.apex * r else 0.0
    return math.hypot(a, b) - radius(law.surface, p - beyond, math.atan2(b, a), r)[0] + beyond


@kernel
def _to_surface(
    law: Law, pieces: Floats, kappa: float, s: Three, A: Floats, J: Floats
) -> tuple[Three, float]:
    if overstress(law, pieces, kappa, s) <= ON_SURFACE * law.strength + CLOSE * 100 * (
        abs(s[0]) + abs(s[2])
    ):
        for i in range(3):
            for j in range(3):
                A[i, j] = 1.0 * (i == j)
        return s, 0.0
    if law.surface.kind == FACETED:  # on a facet, a cutting plane is the closest point
        return return_to_facets(law, pieces, kappa, s, A)
    closest = return_to_smooth(law, pieces, kappa, s, A, J)
    cut = cut_planes(law, pieces, kappa, s) if law.cutting_plane else closest
    return closest if math.isnan(cut[1]) else cut


@kernel
def _project(
    law: Law, pieces: Floats, kappa: float, trial: Three, A: Floats, J: Floats
) -> tuple[Three, float]:
    """The cut-off's flow acts on the trial stress, by as much as leaves s1 at the cut-off after the main return."""
    s, growth = _to_surface(law, pieces, kappa, trial, A, J)
    size = abs(trial[0]) + abs(trial[2]) + law.strength
    if not s[0] > law.cut_off + ON_SURFACE * law.strength + 100 * CLOSE * size:
        return s, growth
    d1, d2, d3 = relaxation(law, 1.0, 0.0)
    flow = 0.0
    low = 0.0
    high = math.inf
    which = 0
    for _ in range(MOST_TRIALS):
        for i in range(3):
            A[i, 0], A[i, 1], A[i, 2] = pooled(which, A[i, 0], A[i, 1], A[i, 2])
            J[i, 0] = A[i, 0] * d1 + A[i, 1] * d2 + A[i, 2] * d3
        if abs(s[0] - law.cut_off) <= 20 * CLOSE * size or high - low <= CLOSE * low:
            for i in (2, 1, 0):
                for j in range(3):
                    A[i, j] -= J[i, 0] / J[0, 0] * A[0, j] if J[0, 0] > 0 else 0.0
            return s, growth
        flow, low, high = newton_step(flow, s[0] - law.cut_off, J[0, 0], low, high, size / law.G)
        t1 = trial[0] - flow * d1
        t2 = trial[1] - flow * d2
        t3 = trial[2] - flow * d3
        which = pooling(t1, t2, t3)
        s, growth = _to_surface(law, pieces, kappa, pooled(which, t1, t2, t3), A, J)
    return (math.nan, math.nan, math.nan), math.nan


@kernel
def respond(
    first: int, last: int, law: Law, pieces: Floats, K: float, G: float, mode: int,
    strain: Floats, committed: Floats, trial: Floats, stress: Floats, tangent: Floats,
) -> None:  # fmt: skip
    """K and G are the elastic moduli; what the law's exceed them by makes a back stress from the plastic strain."""
    size = strain.shape[1]
    shift = 2 * (law.G - G)
    matrix = np.zeros((3, 3))
    axes = np.empty((3, 3))
    A = np.empty((3, 3))
    J = np.empty((6, 6))
    basis = np.empty((6, size))
    normal = np.empty((3, 3))
    shear = np.empty(3)
    kappa_row = PLASTIC_STRAIN + size
    for n in range(first, last):
        volume = 0.0
        kappa = committed[kappa_row, n]
        for a in range(3):
            volume += strain[n, a] - committed[PLASTIC_STRAIN + a, n]
            matrix[a, (a + 1) % 3] = matrix[(a + 1) % 3, a] = 0.0
        for a in range(size):
            elastic = strain[n, a] - committed[PLASTIC_STRAIN + a, n]
            if a < 3:
                stress[n, a] = K * volume + 2 * G * (elastic - volume / 3)
            else:
                stress[n, a] = G * elastic
            relative = stress[n, a] - shift * committed[PLASTIC_STRAIN + a, n] * (
                1.0 if a < 3 else 0.5
            )
            matrix[ROW[a], COLUMN[a]] = matrix[COLUMN[a], ROW[a]] = relative
            trial[PLASTIC_STRAIN + a, n] = committed[PLASTIC_STRAIN + a, n]
            for b in range(size):
                tangent[n, a, b] = (K - 2 * G / 3 if a < 3 and b < 3 else 0.0) + (a == b) * (
                    2 * G if a < 3 else G
                )
        t = principal_axes(matrix, axes)
        s, growth = _project(law, pieces, kappa, t, A, J)
        trial[ACCUMULATED, n] = committed[ACCUMULATED, n]
        trial[kappa_row, n] = kappa + growth
        if s == t:
            continue

        principal_basis(axes, basis)
        mean = (t[0] - s[0] + t[1] - s[1] + t[2] - s[2]) / 3
        squares = 0.0
        for i in range(3):
            swelling = mean / (3 * law.K)
            distortion = (t[i] - s[i] - mean) / (2 * law.G)
            squares += (swelling + distortion) ** 2
            for a in range(size):
                stress[n, a] -= (3 * K * swelling + 2 * G * distortion) * basis[i, a]
                trial[PLASTIC_STRAIN + a, n] += (
                    (swelling + distortion) * basis[i, a] * (1.0 if a < 3 else 2.0)
                )
        trial[ACCUMULATED, n] += math.sqrt(2 * squares / 3)

        if mode == CONTINUUM:
            t = (
                s[0] + BARELY * (t[0] - s[0]),
                s[1] + BARELY * (t[1] - s[1]),
                s[2] + BARELY * (t[2] - s[2]),
            )
            s, _ = _project(Law(*law[:7], False), pieces, kappa + growth, t, A, J)
        share = (abs(s[0]) + abs(s[2])) / (abs(t[0]) + abs(t[2]))
        for i in range(3):
            j = (i + 1) % 3
            is_apart = abs(t[i] - t[j]) > 1e-7 * (abs(t[0]) + abs(t[2]))
            if mode == SECANT:
                kept = share
            elif is_apart:
                kept = (s[i] - s[j]) / (t[i] - t[j])
            else:
                kept = A[i, i] - A[i, j]
            shear[i] = G * (1 - G / law.G * (1 - kept) + LEAST_SLOPE)
        _normal_moduli(law, K, G, share if mode == SECANT else math.nan, A, normal)
        turn_back(basis, normal, shear, tangent[n])


@kernel
def _normal_moduli(
    law: Law, K: float, G: float, secant_share: float, A: Floats, normal: Floats
) -> None:
    """C - C (C + back modulus)^-1 (I - A) C, in principal axes."""
    for i in range(3):
        for j in range(3):
            A[i, j] = (i == j) - (A[i, j] if math.isnan(secant_share) else secant_share * (i == j))
        row = A[i, 0] + A[i, 1] + A[i, 2]
        for j in range(3):
            A[i, j] = (K - 2 * G / 3) * row + 2 * G * A[i, j]
    for j in range(3):
        mean = (A[0, j] + A[1, j] + A[2, j]) / 3
        for i in range(3):
            elastic = K - 2 * G / 3 + 2 * G * (i == j)
            normal[i, j] = (
                elastic * (1 + LEAST_SLOPE) - K / law.K * mean - G / law.G * (A[i, j] - mean)
            )
