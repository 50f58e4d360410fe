"""Kinematic hardening along any curve, by overlays (Iwan 1967; the back stresses of Ohno and Wang 1993, model I).

The back stress is a sum of parts. Each follows the plastic strain until it has reached its own limit, and then slips:

    e_k = e_k + dp n, shortened to the length p_k        back stress = sum of C_k e_k

Here n is the direction of flow, at a von Mises stress of one, and dp the equivalent plastic strain. The limits p_k are
the corners of the curve, and C_k the slope that is lost at each. So first loading follows the curve, and each later
branch is that curve at twice the size (Masing's rule), whatever plastic strain has been accumulated.

A smooth curve is given enough corners to be followed closely. The little that the chords miss is added to the radius of
the elastic range, so that first loading is exact.

One point's state is the accumulated plastic strain, then a block of components for each of the plastic strain, the back
stress and every e_k.
"""

import math
from functools import lru_cache

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.kernel import kernel
from plastica.core.materials.contract import LEAST_SLOPE
from plastica.core.materials.plasticity.hardening import Hardening, rise_and_slope
from plastica.core.materials.state import ACCUMULATED, PLASTIC_STRAIN

MODULUS = 0
LIMIT = 1
"""The rows of the overlays: C_k and p_k."""
MOST_OVERLAYS = 48
AT_ITS_LIMIT = 1e-14
MOST_ITERATIONS = 100
MOST_HALVINGS = 12


@lru_cache
def overlays_of(law: Hardening, fy: float) -> Floats:
    """(2, overlays). There are none where nothing shifts, or the law is one straight line."""
    if not law.kinematic:
        return np.empty((2, 0))
    starts, _, slopes = law.chords(fy, MOST_OVERLAYS)
    if starts.size == 1:
        return np.empty((2, 0))
    lost_slopes = law.kinematic * (slopes - np.append(slopes[1:], 0.0))
    return np.array([lost_slopes, np.append(starts[1:], math.inf)])


@kernel
def elastic_radius(
    fy: float, kinematic: float, pieces: Floats, overlays: Floats, p: float
) -> tuple[float, float]:
    """The half-width of the elastic range at an accumulated plastic strain, and its slope."""
    rise, slope = rise_and_slope(pieces, p)
    count = overlays.shape[1]
    if count == 0 or p >= overlays[LIMIT, count - 2]:
        return fy + (1 - kinematic) * rise, (1 - kinematic) * slope
    for k in range(count):
        rise -= overlays[MODULUS, k] * min(p, overlays[LIMIT, k])
        if p < overlays[LIMIT, k]:
            slope -= overlays[MODULUS, k]
    return fy + rise, slope


@kernel
def return_with_overlays(
    fy: float, kinematic: float, pieces: Floats, overlays: Floats, metric: Floats,
    trial_stress: Floats, old: Floats, new: Floats, n: Floats, compliance: Floats,
) -> tuple[float, float, float]:  # fmt: skip
    """Backward Euler for one point outside its elastic range. Newton's method finds n and dp from

        trial stress - S mu n - back stress(dp n) - radius(p + dp) n = 0        sum of Y n² = 1

    `metric` is (3, components): the stress S that a unit of mu n relieves; the weights Y of von Mises's stress; and the
    weights W in dp = mu sqrt(sum of W n²), which equal Y where the flow is associated.

    Writes `n`, `compliance` = d(mu n) / d(trial stress), and all of `new` but the plastic strain.
    Returns mu, the radius and the plastic modulus along n; NaN where there is no solution.
    """
    size = n.size
    back = PLASTIC_STRAIN + size
    Y = metric[1]
    system = np.empty(
        (size + 1, 2 * size + 2)
    )  # the Jacobian, the residual, and a unit matrix to invert it with
    step = np.zeros(size + 1)
    last_n = np.empty(size)
    for i in range(size):
        last_n[i] = trial_stress[i] - old[back + i]
    last_dp = 0.0
    last_error = math.inf
    tolerance = 1e-13 * (_length(Y, trial_stress) + fy)
    halvings = 0

    for _ in range(MOST_ITERATIONS):
        share = 0.5**halvings
        dp = max(last_dp + share * step[size], 0.1 * last_dp)
        for i in range(size):
            n[i] = last_n[i] + share * step[i]
        n /= _length(Y, n)
        radius, H = elastic_radius(fy, kinematic, pieces, overlays, old[ACCUMULATED] + dp)
        H += _linearise(overlays, metric, radius, H, trial_stress, old, new, n, dp, system)
        error = _length(Y, system[:size, size + 1])
        if (
            error >= last_error and halvings < MOST_HALVINGS
        ):  # Newton can cycle across the curve's corners
            halvings += 1
            continue

        if error <= tolerance:
            _eliminate(system, 2 * size + 2)
            new[ACCUMULATED] = old[ACCUMULATED] + dp
            return _find_compliance(metric[2], n, dp, system, compliance), radius, H
        _eliminate(system, size + 2)
        for i in range(size):
            last_n[i] = n[i]
            step[i] = system[i, size + 1]
        step[size] = system[size, size + 1]
        last_dp = dp
        last_error = error
        halvings = 0
    return math.nan, math.nan, math.nan


@kernel
def _length(weights: Floats, vector: Floats) -> float:
    square = 0.0
    for i in range(vector.size):
        square += weights[i] * vector[i] ** 2
    return math.sqrt(square)


@kernel
def _linearise(
    overlays: Floats, metric: Floats, radius: float, H: float, trial_stress: Floats, old: Floats, new: Floats,
    n: Floats, dp: float, system: Floats,
) -> float:  # fmt: skip
    """Sets the `system` for a correction of n and dp, and returns the back stress's plastic modulus along n."""
    size = n.size
    back = PLASTIC_STRAIN + size
    S = metric[0]
    Y = metric[1]
    W = metric[2]
    system[:] = 0.0
    _shift(overlays, Y, old, new, n, dp, system)
    ratio = _length(W, n)
    modulus = 0.0
    for i in range(size):
        along_n = 0.0
        for j in range(size):
            along_n += system[i, j] * n[j]
            system[i, j] = dp * (system[i, j] - S[i] * n[i] * W[j] * n[j] / ratio**3)
        modulus += Y[i] * n[i] * along_n
        system[i, i] += radius + S[i] * dp / ratio
        system[i, size] = along_n + (H + S[i] / ratio + LEAST_SLOPE * S[size - 1]) * n[i]
        system[size, i] = Y[i] * n[i]
        system[i, size + 1] = trial_stress[i] - new[back + i] - (radius + S[i] * dp / ratio) * n[i]
        system[i, size + 2 + i] = 1.0
    return modulus


@kernel
def _shift(
    overlays: Floats, Y: Floats, old: Floats, new: Floats, n: Floats, dp: float, slopes: Floats
) -> None:
    """Moves the overlays and the back stress of `new` by dp n, and adds d(back stress) / d(dp n) to `slopes`."""
    size = n.size
    back = PLASTIC_STRAIN + size
    for i in range(size):
        new[back + i] = 0.0
    for k in range(overlays.shape[1]):
        first = back + (1 + k) * size
        square = 0.0
        outward = 0.0
        for i in range(size):
            new[first + i] = old[first + i] + dp * n[i]
            square += Y[i] * new[first + i] ** 2
            outward += Y[i] * new[first + i] * n[i]

        C = overlays[MODULUS, k]
        kept = 1.0
        margin = math.copysign(
            AT_ITS_LIMIT, -outward
        )  # at its limit, the direction decides and not round-off
        if (
            square > (1 + margin) * overlays[LIMIT, k] ** 2
        ):  # it slips, and is stiff only across its own direction
            kept = overlays[LIMIT, k] / math.sqrt(square)
            for i in range(size):
                lost = C * kept * new[first + i] / square
                for j in range(size):
                    slopes[i, j] -= lost * Y[j] * new[first + j]
        for i in range(size):
            new[first + i] *= kept
            new[back + i] += C * new[first + i]
            slopes[i, i] += C * kept


@kernel
def _eliminate(system: Floats, columns: int) -> None:
    """Gauss and Jordan's method on the first `columns`. The diagonal leads, so no rows are swapped."""
    for pivot in range(len(system)):
        per_pivot = 1 / system[pivot, pivot]
        for column in range(pivot, columns):
            system[pivot, column] *= per_pivot
        for row in range(len(system)):
            if row != pivot:
                factor = system[row, pivot]
                for column in range(pivot, columns):
                    system[row, column] -= factor * system[pivot, column]


@kernel
def _find_compliance(W: Floats, n: Floats, dp: float, solved: Floats, compliance: Floats) -> float:
    """From the rates of n and dp with the trial stress, which are the last columns of `solved`. Returns mu."""
    size = n.size
    ratio = _length(W, n)
    mu = dp / ratio
    for j in range(size):
        rates = solved[:, size + 2 + j]
        ratio_rate = 0.0
        for i in range(size):
            ratio_rate += W[i] * n[i] * rates[i] / ratio
        mu_rate = (rates[size] - mu * ratio_rate) / ratio
        for i in range(size):
            compliance[i, j] = mu_rate * n[i] + mu * rates[i]
    return mu
