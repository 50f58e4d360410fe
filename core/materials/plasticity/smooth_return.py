"""The return to a smooth surface, in the coordinates p, rho and Lode's angle, which are regular at the apex.

With the multiplier g, and (a, b) the trial deviator in the plane of the angle:
    2 G g = a cos + b sin - rho,   p = p_trial + K g dilatancy d rho/d p,   a sin - b cos = 2 G g (d rho/d angle) / rho
and the hardening variable grows by g d rho/d r, which for associated flow is the plastic work over r.
"""

import math

from plastica.core.base.arrays import Floats
from plastica.core.base.kernel import kernel
from plastica.core.materials.plasticity.returns import CLOSE, Law, Three, strength_at
from plastica.core.materials.roots import MOST_TRIALS, narrowed
from plastica.core.materials.surfaces.surface import radius

SIXTY = math.pi / 3
ALONG = (2 / math.sqrt(6), -1 / math.sqrt(6), -1 / math.sqrt(6))
ACROSS = (0.0, 1 / math.sqrt(2), -1 / math.sqrt(2))
DIFFERENCE = 1e-6

Equations = tuple[float, float, float, float]


@kernel
def cylindrical(s: Three) -> Three:
    """The mean stress, and the deviator along and across the tension meridian."""
    return (
        (s[0] + s[1] + s[2]) / 3,
        (2 * s[0] - s[1] - s[2]) / math.sqrt(6),
        (s[1] - s[2]) / math.sqrt(2),
    )


@kernel
def _principal(p: float, a: float, b: float) -> Three:
    return p + a * ALONG[0], p + a * ALONG[1] + b * ACROSS[1], p + a * ALONG[2] + b * ACROSS[2]


@kernel
def _equations(law: Law, trial: Three, p: float, angle: float, r: float) -> Equations:
    """What is left of the equations for p and for the angle, the hardening variable's growth, and rho."""
    rho, by_p, by_angle, by_r = radius(law.surface, p, angle, r)
    cosine = math.cos(angle)
    sine = math.sin(angle)
    g = (trial[1] * cosine + trial[2] * sine - rho) / (2 * law.G)
    return (
        p - trial[0] - law.K * g * law.surface.dilatancy * by_p,
        trial[1] * sine - trial[2] * cosine - 2 * law.G * g * by_angle,
        law.rate * g * by_r,
        rho,
    )


@kernel
def _on_meridian(
    law: Law, trial: Three, angle: float, r: float, size: float
) -> tuple[float, float, float]:
    """At one angle: p, what is left of the angle's equation, and the hardening variable's growth."""
    apex = law.surface.apex * r if law.surface.apex < math.inf else math.inf
    a = min(trial[0], apex)
    fa, turn, growth, rho = _equations(law, trial, a, angle, r)
    if a < trial[0] and fa <= 0:
        if law.surface.dilatancy > 0:
            growth = (
                law.rate * law.surface.apex * (trial[0] - apex) / (law.K * law.surface.dilatancy)
            )
        return apex, turn, growth
    if (
        trial[1] * math.cos(angle) + trial[2] * math.sin(angle) <= rho
    ):  # inside, seen along this meridian
        return a, trial[1] * math.sin(angle) - trial[2] * math.cos(angle), 0.0
    b = a - fa
    fb, turn, growth, _ = _equations(law, trial, b, angle, r)
    for _ in range(MOST_TRIALS):
        if abs(fb) <= CLOSE * size or abs(b - a) <= CLOSE * abs(b):
            return b, turn, growth
        x = b - fb * (b - a) / (fb - fa)
        fx, turn, growth, _ = _equations(law, trial, x, angle, r)
        a, fa, b, fb = narrowed(a, fa, b, fb, x, fx)
    return math.nan, math.nan, math.nan


@kernel
def _at_strength(law: Law, trial: Three, r: float, size: float) -> tuple[float, float, float]:
    """p, the angle and the hardening variable's growth, on a surface that keeps its size."""
    b = min(max(math.atan2(trial[2], trial[1]), 0.0), SIXTY)
    p, fb, growth = _on_meridian(law, trial, b, r, size)
    a = SIXTY if fb < 0 else 0.0
    fa = trial[1] * math.sin(a) - trial[2] * math.cos(
        a
    )  # a smooth surface meets both meridians squarely
    for _ in range(MOST_TRIALS):
        if abs(fb) <= CLOSE * size or abs(b - a) <= CLOSE:
            return p, b, growth
        x = b - fb * (b - a) / (fb - fa)
        p, fx, growth = _on_meridian(law, trial, x, r, size)
        a, fa, b, fb = narrowed(a, fa, b, fb, x, fx)
    return math.nan, math.nan, math.nan


@kernel
def return_to_smooth(
    law: Law, pieces: Floats, kappa: float, stresses: Three, A: Floats, J: Floats
) -> tuple[Three, float]:
    """`J` (6, 6) is room to work in."""
    trial = cylindrical(stresses)
    size = abs(stresses[0]) + abs(stresses[2]) + law.strength
    r, H = strength_at(law, pieces, kappa)
    p, angle, growth = _at_strength(law, trial, r, size)
    if strength_at(law, pieces, kappa + growth)[0] != r:
        a = 0.0
        fa = -growth
        b = 0.0
        fb = -growth
        for _ in range(MOST_TRIALS):
            x = b - fb * (b - a) / (fb - fa) if fa * fb < 0 else 2 * b - fb
            r, H = strength_at(law, pieces, kappa + x)
            p, angle, growth = _at_strength(law, trial, r, size)
            a, fa, b, fb = narrowed(a, fa, b, fb, x, x - growth)
            if abs(fb) <= 10 * CLOSE * (size / law.G + b) or abs(b - a) <= CLOSE * b:
                break
        else:
            p = math.nan
    if p >= law.surface.apex * r:
        stiffness = law.rate * law.surface.apex**2 * H
        if law.surface.dilatancy > 0:
            share = stiffness / (stiffness + law.K * law.surface.dilatancy)
        else:
            share = 0.0
        for i in range(3):
            for j in range(3):
                A[i, j] = share / 3
        return (p, p, p), growth
    rho = radius(law.surface, p, angle, r)[0]
    _differentiate(law, trial, p, angle, r, H, size, A, J)
    return _principal(p, rho * math.cos(angle), rho * math.sin(angle)), growth


@kernel
def _differentiate(
    law: Law,
    trial: Three,
    p: float,
    angle: float,
    r: float,
    H: float,
    size: float,
    A: Floats,
    J: Floats,
) -> None:
    """Rows of J: the three equations, then the returned p, a, b. Columns: p, angle, growth, then the trial p, a, b.

    Central differences of the equations spare each surface its second derivatives.
    """
    own = DIFFERENCE * (abs(p) + r + CLOSE * size)
    for k in range(6):
        if k == 1:
            step = DIFFERENCE
        elif k == 2:
            step = own / (law.G + abs(H) * (1 + abs(p) / r if r else 1))
        else:
            step = size
        step = own if k == 0 else step
        for i in range(6):
            J[i, k] = 0.0
        for sign in (1.0, -1.0):
            d = sign * step
            moved = (trial[0] + d * (k == 3), trial[1] + d * (k == 4), trial[2] + d * (k == 5))
            at = p + d * (k == 0)
            turned = angle + d * (k == 1)
            left, turn, growth, rho = _equations(law, moved, at, turned, r + H * d * (k == 2))
            rows = (
                left,
                turn,
                law.G * (d * (k == 2) - growth),
                at,
                rho * math.cos(turned),
                rho * math.sin(turned),
            )
            for i in range(6):
                J[i, k] += rows[i] / (2 * d)
    for k in range(3):  # eliminating the unknowns leaves d(returned) / d(trial) in the last corner
        best = k
        for i in range(k + 1, 3):
            best = i if abs(J[i, k]) > abs(J[best, k]) else best
        for j in range(6):
            J[k, j], J[best, j] = J[best, j], J[k, j]
        for i in range(k + 1, 6):
            factor = J[i, k] / J[k, k]
            for j in range(k, 6):
                J[i, j] -= factor * J[k, j]
    for j in range(3):
        p = J[3, 3] / 3 + J[3, 4] * ALONG[j] + J[3, 5] * ACROSS[j]
        a = J[4, 3] / 3 + J[4, 4] * ALONG[j] + J[4, 5] * ACROSS[j]
        b = J[5, 3] / 3 + J[5, 4] * ALONG[j] + J[5, 5] * ACROSS[j]
        A[0, j], A[1, j], A[2, j] = _principal(p, a, b)


@kernel
def cut_planes(law: Law, pieces: Floats, kappa: float, stresses: Three) -> tuple[Three, float]:
    """Simo and Ortiz's (1985) cutting plane. It has no answer at an apex or across a meridian, and then gives NaN."""
    p, a, b = cylindrical(stresses)
    growth = 0.0
    size = abs(stresses[0]) + abs(stresses[2]) + law.strength
    for _ in range(MOST_TRIALS):
        r, H = strength_at(law, pieces, kappa + growth)
        angle = math.atan2(b, a)
        if p > law.surface.apex * r or not -1e-9 <= angle <= SIXTY + 1e-9:
            break
        rho, by_p, by_angle, by_r = radius(law.surface, p, angle, r)
        if abs(math.hypot(a, b) - rho) <= 10 * CLOSE * size:
            return _principal(p, a, b), growth
        bulk = law.K * law.surface.dilatancy * by_p
        g = (math.hypot(a, b) - rho) / (
            2 * law.G * (1 + by_angle**2) + bulk * by_p + H * law.rate * by_r**2
        )
        a -= 2 * law.G * g * (math.cos(angle) + by_angle * math.sin(angle))
        b -= 2 * law.G * g * (math.sin(angle) - by_angle * math.cos(angle))
        p = p + g * bulk
        growth = growth + law.rate * g * by_r
    return (math.nan, math.nan, math.nan), math.nan
