"""Von Mises's surface with a plastic Poisson ratio, by backward Euler, in modes where every matrix is diagonal.

The plastic strain flows as an elastic one would with that ratio (Rigobello, Munaiar Neto and Coda, equations 33 to 36).
At 0.5 this is the associated flow. Any other ratio has an unsymmetric tangent.
"""

import math

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.kernel import kernel
from plastica.core.materials.contract import LEAST_SLOPE
from plastica.core.materials.plasticity.hardening import rise_and_slope, rise_at
from plastica.core.materials.plasticity.overlays import elastic_radius, return_with_overlays

ON_SURFACE = 1e-10
MODULUS, YIELD, FLOW, NORM = range(4)
OVERLAID = False
"""Whether the back stress has overlays. It is set through `specialised`, so that other laws do not pay for them."""


def yield_weights(components: int) -> Floats:
    """The square of von Mises's stress is the sum of these times the squared stresses."""
    return np.array([1.0, 3, 3] if components == 3 else [0, 1.5, 1.5, 3, 3, 3])


def law_of(moduli: Floats, nu: float) -> Floats:
    """(4, components): moduli, yield weights, plastic strain for a stress, and its weights in the hardening strain."""
    normal = [1.0] if moduli.size == 3 else [1 - 2 * nu, 1 + nu, 1 + nu]
    flow = np.array(normal + [2 * (1 + nu)] * (moduli.size - len(normal)))
    norm = np.where(np.arange(moduli.size) < len(normal), 1.0, 0.5) / (1 + 2 * nu * nu)
    norm[0] = (
        1.0 if moduli.size == 3 else norm[0]
    )  # its transverse flow is not among the three components
    return np.array([moduli, yield_weights(moduli.size), flow, norm])


@kernel
def _flow(
    law: Floats, pieces: Floats, kappa: float, radius: float, trial: Floats, n: Floats, d: Floats
) -> tuple[float, float, float, float]:
    """Solve for the multiplier mu that makes n = trial / d a unit of von Mises stress, d = radius + rise + M f mu.

    Returns mu, the hardening strain, the rise in strength over it, and the slope of the curve there.
    """
    before = rise_at(pieces, kappa)[0]
    mu = 0.0
    ratio = 1.0
    low = 0.0
    high = math.inf
    for _ in range(60):
        rise, H = rise_and_slope(pieces, kappa + ratio * mu)
        rise = rise - before
        size = 0.0
        slope = 0.0
        norm = 0.0
        for i in range(n.size):
            stiffness = law[MODULUS, i] * law[FLOW, i]
            d[i] = radius + rise + stiffness * mu
            n[i] = trial[i] / d[i]
            size += law[YIELD, i] * n[i] ** 2
            slope += law[YIELD, i] * n[i] ** 2 * (H * ratio + stiffness) / d[i]
            norm += law[NORM, i] * (law[FLOW, i] * n[i]) ** 2
        latest = math.sqrt(norm / size)
        is_settled = abs(latest - ratio) < 1e-12
        if is_settled and abs(size - 1) < 1e-13:
            return mu, ratio * mu, rise, H
        if not is_settled:
            low = 0.0
            high = math.inf
        elif size > 1:
            low = mu
            high = high
        else:
            low = low
            high = mu
        # Newton on 1 / sqrt(size), which is nearly linear
        mu = mu + size * (math.sqrt(size) - 1) / slope
        ratio = latest
        if not low <= mu <= high:
            mu = (low + high) / 2 if high < math.inf else low
    return math.nan, math.nan, math.nan, math.nan


@kernel
def _linearise(
    law: Floats,
    mu: float,
    H: float,
    strength: float,
    n: Floats,
    d: Floats,
    left: Floats,
    right: Floats,
) -> None:
    """The tangent is M strength / d on the diagonal, less the outer product of `left` and `right`."""
    ratio = by_rise = by_flow = ratio_by_rise = ratio_by_flow = 0.0
    for i in range(n.size):
        stiffness = law[MODULUS, i] * law[FLOW, i]
        square = law[NORM, i] * (law[FLOW, i] * n[i]) ** 2
        left[i] = stiffness * n[i] / d[i]
        ratio = ratio + square
        by_rise = by_rise + law[YIELD, i] * n[i] ** 2 / d[i]
        by_flow = by_flow + law[YIELD, i] * n[i] * left[i]
        ratio_by_rise = ratio_by_rise + square / d[i]
        ratio_by_flow = ratio_by_flow + square * stiffness / d[i]
    ratio = math.sqrt(
        ratio
    )  # of the hardening strain to mu; it moves with n, unless the flow is associated
    damped = H / (ratio + H * mu * ratio_by_rise)
    rise_rate = damped * (ratio**2 - mu * ratio_by_flow)
    for i in range(n.size):
        turning = damped * mu * law[NORM, i] * law[FLOW, i] ** 2 * n[i]
        flow_rate = (law[YIELD, i] * n[i] - by_rise * turning) / (by_flow + by_rise * rise_rate)
        right[i] = law[MODULUS, i] / d[i] * ((strength - mu * rise_rate) * flow_rate - mu * turning)


@kernel
def _flow_with_overlays(
    law: Floats, fy: float, kinematic: float, pieces: Floats, overlays: Floats, secant: bool,
    relative: Floats, old: Floats, new: Floats, tangent: Floats,
) -> None:  # fmt: skip
    """Sets one point's `new` state and its `tangent`, from its trial stress less the back stress."""
    size = relative.size
    metric = np.empty((3, size))
    stress = np.empty(size)
    n = np.empty(size)
    for i in range(size):
        metric[0, i] = law[MODULUS, i] * law[FLOW, i]
        metric[1, i] = law[YIELD, i]
        metric[2, i] = law[NORM, i] * law[FLOW, i] ** 2
        stress[i] = relative[i] + old[1 + size + i]
    mu, radius, _ = return_with_overlays(
        fy, kinematic, pieces, overlays, metric, stress, old, new, n, tangent
    )
    for i in range(size):
        new[1 + i] += mu * law[FLOW, i] * n[i]
        for j in range(size):
            tangent[i, j] *= 0.0 if secant else -metric[0, i] * law[MODULUS, j]
        tangent[i, i] += law[MODULUS, i] * (
            radius / (radius + metric[0, i] * mu) if secant else 1.0
        )


def nominal(green: Floats, knee: float) -> tuple[Floats, Floats]:
    """The axial strain that a material's curve is read at, and its slope: Green's up to `knee`, then as lengths grow.

    A plateau in Piola's second stress would lose force as it shortened, and a hinge would weaken as it turned.
    """
    within = np.clip(green, -knee, knee)
    stretch = np.sqrt(1 + 2 * (green - within))
    return within + (stretch - 1), 1 / stretch


@kernel
def return_sections(
    law: Floats, fy: float, kinematic: float, pieces: Floats, overlays: Floats, knee: float, secant: bool,
    rows: Floats, reach: Ints, volumes: Floats, active: Ints, targets: Ints,
    strain: Floats, committed: Floats, trial: Floats, margins: Floats, tangents: Floats,
) -> None:  # fmt: skip
    """For the `active` sections: the trial state, and what yielding takes from the `targets` among the `tangents`.

    `strain` is (active, points, components), and is replaced by the stress that yielding relieves, times the volume.
    A state is the hardening strain, the plastic strains, the back stresses and any overlays. Component i of `rows` is
    zero outside the columns `reach[i]`. A margin is how far the section is from yield, or -1 once it has yielded.
    """
    size = rows.shape[1]
    columns = rows.shape[2]
    relative = np.empty(size)
    n = np.empty(size)
    d = np.empty(size)
    left = np.empty(size)
    right = np.empty(size)
    kept = np.empty(size)
    normal = np.empty(columns)
    lost = np.empty(columns)
    coupled = np.zeros((size, size))
    for a in range(active.size):
        s = active[a]
        K = tangents[targets[a]]
        largest = 0.0
        for p in range(volumes.size):
            kappa = committed[s, p, 0]
            square = 0.0
            radius = fy
            green = strain[a, p, 0]
            slope = 1.0
            if abs(green) > knee:  # as in `nominal`
                stretch = math.sqrt(1 + 2 * (green - math.copysign(knee, green)))
                strain[a, p, 0] = math.copysign(knee, green) + (stretch - 1)
                slope = 1 / stretch
            for i in range(trial.shape[2]):
                trial[s, p, i] = committed[s, p, i]
            for i in range(size):
                relative[i] = (
                    law[MODULUS, i] * (strain[a, p, i] - trial[s, p, 1 + i])
                    - trial[s, p, 1 + size + i]
                )
                square += law[YIELD, i] * relative[i] ** 2
                kept[i] = law[MODULUS, i]
                left[i] = 0.0
                right[i] = 0.0
            if kappa > 0:
                radius = fy + (1 - kinematic) * rise_at(pieces, kappa)[0]
                largest = math.inf
                if OVERLAID:
                    radius = elastic_radius(fy, kinematic, pieces, overlays, kappa)[0]
            largest = max(largest, square)
            flows = square > (radius + ON_SURFACE * fy) ** 2
            if OVERLAID and flows:
                _flow_with_overlays(
                    law,
                    fy,
                    kinematic,
                    pieces,
                    overlays,
                    secant,
                    relative,
                    committed[s, p],
                    trial[s, p],
                    coupled,
                )
                for i in range(size):  # the diagonal is kept apart, as for any other law
                    kept[i] = coupled[i, i]
                    coupled[i, i] = 0.0
                    coupled[i, 0] *= slope
                    coupled[0, i] *= slope
            elif flows:
                mu, hardening, rise, H = _flow(law, pieces, kappa, radius, relative, n, d)
                trial[s, p, 0] += hardening
                for i in range(size):
                    trial[s, p, 1 + i] += mu * law[FLOW, i] * n[i]
                    trial[s, p, 1 + size + i] += kinematic * rise * n[i]
                    kept[i] *= (radius + rise) / d[i]
                if not secant:
                    H = H if H != 0 else LEAST_SLOPE * law[MODULUS, 0]
                    _linearise(law, mu, H, radius + rise, n, d, left, right)
            axial = law[MODULUS, 0] * (strain[a, p, 0] - trial[s, p, 1])
            for i in range(1, size):
                strain[a, p, i] = volumes[p] * law[MODULUS, i] * trial[s, p, 1 + i]
            strain[a, p, 0] = volumes[p] * (law[MODULUS, 0] * green - slope * axial)
            if volumes[p] != 0 and (flows or slope != 1):
                kept[0] = slope**2 * kept[0]
                left[0] = slope * left[0]
                right[0] = slope * right[0]
                kept[0] -= slope**3 * axial if slope != 1 else 0.0
                for c in range(columns):
                    normal[c] = 0.0
                for i in range(size):
                    for c in range(columns):
                        normal[c] += right[i] * rows[p, i, c]
                for i in range(size):
                    own = law[MODULUS, i] - kept[i]
                    shared = left[i]
                    for c in range(columns):
                        lost[c] = own * rows[p, i, c] + shared * normal[c]
                    if OVERLAID and flows:
                        for j in range(size):
                            for c in range(columns):
                                lost[c] -= coupled[i, j] * rows[p, j, c]
                    for m in range(reach[i, 0], reach[i, 1]):
                        factor = volumes[p] * rows[p, i, m]
                        for c in range(columns):
                            K[m, c] -= factor * lost[c]
        margins[s] = fy - math.sqrt(largest) if largest < fy * fy else -1.0
