"""Rotating smeared cracks: in principal axes stress = C (strain - e), with a law of stress against e in each.

In tension e is the crack strain, w / h, and the law is the Model Code's bilinear softening. In compression it is
Feenstra's (1993) parabola. Both unload towards the origin, so a crack closes and then carries compression in full.
Confinement and the band's width are taken from the last converged step. The stress is then the gradient of an energy,
so the tangent is symmetric and an iteration that goes downhill must converge.
"""

import math
from typing import NamedTuple

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.kernel import kernel
from plastica.core.materials.tensors import COLUMN, ROW, principal_axes, principal_basis, turn_back

# Rows of the state, after the accumulated inelastic strain. The first three rows of each kind go by principal strain.
OPENED = 1
CRUSHED = 4
"""The largest e so far, in tension and in compression."""
CRACK_BAND = 7
CRUSH_BAND = 8
CONFINEMENT = 9
WEAKENING = 10
"""For the next step. The last two are what the compressive strength has gained and lost, as shares."""
USED = 11
FINGERPRINT = 15
"""The same four as this step used them, and a sum of its strains, by which the same strain gives the same stress."""
WIDTH = 16
NORMAL = 17
VARIABLES = 20

RESIDUAL = 0.1
"""The share of its strength that crushed concrete keeps."""
LINING = 1e-6
"""The share of the elastic stiffness that acts beside the law, so that what cracks cut loose stays in place."""
SWEEPS = 1000


class Strengths(NamedTuple):
    lame: float
    G: float
    ft: float
    fc: float
    Gf: float
    Gc: float
    peak: float
    """e at the compressive strength."""


@kernel
def opening(ft: float, knee: float, M: float, drive: float, before: float) -> tuple[float, float]:
    """e and de / d(drive), from M e + stress(e) = drive. The law falls to ft / 5 at `knee`, and to 0 at 5 `knee`."""
    if before > 0:
        secant = (
            max(ft * (1 - 0.8 * before / knee), ft * (0.25 - 0.05 * before / knee), 0.0) / before
        )
        if drive <= (M + secant) * before:
            return drive / (M + secant), 1 / (M + secant)
    elif drive <= ft:
        return 0.0, 0.0
    if drive <= M * knee + 0.2 * ft:
        return (drive - ft) / (M - 0.8 * ft / knee), 1 / (M - 0.8 * ft / knee)
    if drive <= 5 * M * knee:
        return (drive - 0.25 * ft) / (M - 0.05 * ft / knee), 1 / (M - 0.05 * ft / knee)
    return drive / M, 1 / M


@kernel
def crushing(
    fc: float, peak: float, tail: float, M: float, drive: float, before: float
) -> tuple[float, float]:
    """The same in magnitudes. The law rises from fc / 3 to fc at `peak`, and would reach 0 `tail` further on."""
    if before > 0:
        if before < peak:
            lost = 2 / 3 * (1 - before / peak) ** 2
        else:
            lost = ((before - peak) / tail) ** 2
        secant = fc * max(1 - lost, RESIDUAL) / before
        if drive <= (M + secant) * before:
            return drive / (M + secant), 1 / (M + secant)
    elif drive <= fc / 3:
        return 0.0, 0.0
    if drive >= M * (peak + tail * math.sqrt(1 - RESIDUAL)) + RESIDUAL * fc:
        return (drive - RESIDUAL * fc) / M, 1 / M
    beyond = drive - M * peak - fc
    slope = math.sqrt(M * M - 4 * beyond * fc * (2 / (3 * peak**2) if beyond < 0 else 1 / tail**2))
    return peak + 2 * beyond / (M + slope), 1 / slope


@kernel
def _band(cells: Floats, n: int, direction: Floats) -> float:
    """The width of a point's cell along a direction. `cells` holds its three edges, then 1 for a simplex."""
    total = 0.0
    low = 0.0
    high = 0.0
    for k in range(3):
        along = (
            cells[3 * k, n] * direction[0]
            + cells[3 * k + 1, n] * direction[1]
            + cells[3 * k + 2, n] * direction[2]
        )
        total = total + abs(along)
        low = min(low, along)
        high = max(high, along)
    return high - low if cells[9, n] else total


@kernel
def respond(
    first: int, last: int, law: Strengths, secant: bool, cells: Floats,
    strain: Floats, committed: Floats, trial: Floats, stress: Floats, tangent: Floats,
) -> None:  # fmt: skip
    size = strain.shape[1]
    M = law.lame + 2 * law.G
    matrix = np.zeros((3, 3))
    axes = np.empty((3, 3))
    basis = np.empty((6, size))
    normal = np.empty((3, 3))
    e = np.empty(3)
    give = np.empty(3)
    s = np.empty(3)
    shear = np.empty(3)
    for n in range(first, last):
        fingerprint = 0.0
        for a in range(3):
            matrix[a, (a + 1) % 3] = matrix[(a + 1) % 3, a] = 0.0
        for a in range(size):
            matrix[ROW[a], COLUMN[a]] = matrix[COLUMN[a], ROW[a]] = strain[n, a] * (
                1.0 if a < 3 else 0.5
            )
            fingerprint += (
                (a + math.pi) * strain[n, a] * (a != 2 or size == 6)
            )  # plane stress finds zz anew
        principal = principal_axes(matrix, axes)
        if fingerprint == committed[FINGERPRINT, n] and fingerprint != 0:
            row = USED
        else:
            row = CRACK_BAND
        crack_band = committed[row, n] or _band(cells, n, axes[0])
        crush_band = committed[row + 1, n] or _band(cells, n, axes[2])
        gain = committed[row + 2, n]
        loss = committed[row + 3, n]
        fc = law.fc * (1 + gain) * (1 - loss)
        peak = law.peak * (1 + 3 * gain)
        knee = law.Gf / (law.ft * crack_band)
        tail = 1.5 * law.Gc / (law.fc * crush_band) * (1 + 3 * gain)

        volume = principal[0] + principal[1] + principal[2]
        e[0] = e[1] = e[2] = 0.0
        for _ in range(SWEEPS):
            change = 0.0
            for i in range(3):
                drive = (
                    law.lame * (volume - e[(i + 1) % 3] - e[(i + 2) % 3]) + 2 * law.G * principal[i]
                )
                if drive > 0:
                    found, give[i] = opening(law.ft, knee, M, drive, committed[OPENED + i, n])
                else:
                    found, give[i] = crushing(fc, peak, tail, M, -drive, committed[CRUSHED + i, n])
                    found = -found
                change = max(change, abs(found - e[i]))
                e[i] = found
            if not change > 1e-15 * (abs(principal[0]) + abs(principal[2])):
                break
        else:
            e[0] = math.nan

        spread = 1.0
        trial[0, n] = 0.0
        for i in range(3):
            s[i] = law.lame * (volume - e[0] - e[1] - e[2]) + 2 * law.G * (principal[i] - e[i])
            if secant and e[i] != 0:
                give[i] = 1 / (M + abs(s[i] / e[i]))
            give[i] /= 1 - give[i] * law.lame
            spread += law.lame * give[i]
            trial[OPENED + i, n] = max(committed[OPENED + i, n], e[i])
            trial[CRUSHED + i, n] = max(committed[CRUSHED + i, n], -e[i])
            trial[0, n] += trial[OPENED + i, n] + trial[CRUSHED + i, n]
        for i in range(3):
            for j in range(3):
                coupled = law.lame / spread * (1 - 2 * law.G * give[i]) * (1 - 2 * law.G * give[j])
                own = 2 * law.G * (1 - 2 * law.G * give[i]) * (i == j)
                normal[i, j] = (1 - LINING) * (coupled + own) + LINING * (
                    law.lame + 2 * law.G * (i == j)
                )
        principal_basis(axes, basis)
        for i in range(3):
            j = (i + 1) % 3
            gap = principal[i] - principal[j]
            is_apart = abs(gap) > 1e-8 * (abs(principal[0]) + abs(principal[2]))
            if is_apart:
                rotating = law.G * (1 - (1 - LINING) * (e[i] - e[j]) / gap)
            else:
                rotating = (normal[i, i] - normal[i, j]) / 2
            shear[i] = max(rotating, LINING * law.G if secant else -10 * law.G)
        turn_back(basis, normal, shear, tangent[n])
        for a in range(size):
            stress[n, a] = 0.0
            for i in range(3):
                stress[n, a] += (
                    (1 - LINING) * s[i] + LINING * (law.lame * volume + 2 * law.G * principal[i])
                ) * basis[i, a]

        trial[USED, n] = crack_band
        trial[USED + 1, n] = crush_band
        trial[USED + 2, n] = gain
        trial[USED + 3, n] = loss
        trial[FINGERPRINT, n] = fingerprint
        trial[WIDTH, n] = max(e[0], 0.0) * crack_band
        for a in range(3):
            trial[NORMAL + a, n] = axes[0, a]
        has_moved = principal[0] > principal[2]
        if trial[OPENED, n] > 0:
            trial[CRACK_BAND, n] = crack_band
        else:
            trial[CRACK_BAND, n] = _band(cells, n, axes[0]) * has_moved
        if trial[CRUSHED + 2, n] > peak:
            trial[CRUSH_BAND, n] = crush_band
        else:
            trial[CRUSH_BAND, n] = _band(cells, n, axes[2]) * has_moved
        trial[CONFINEMENT, n], trial[WEAKENING, n] = strength_factors(
            law, s[0], s[1], trial[OPENED, n]
        )


@kernel
def strength_factors(law: Strengths, s1: float, s2: float, opened: float) -> tuple[float, float]:
    """The gain under confinement (Vecchio 1992), and the loss beside cracks (Vecchio and Collins 1993)."""
    least = max(-max(s1, s2), 0.0) / law.fc
    more = min(max(-min(s1, s2), 0.0) / law.fc - least, 1.0)
    peak_strain = law.peak + law.fc * (law.lame + law.G) / (law.G * (3 * law.lame + 2 * law.G))
    kept = 1 / (1 + 0.27 * max(opened / peak_strain - 0.37, 0.0))
    return 0.92 * more - 0.76 * more**2 + 4.1 * least, 1 - max(kept, 0.4)
