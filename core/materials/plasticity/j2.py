"""Von Mises (J2) plasticity in a continuum, by backward Euler (Simo and Hughes 1998, box 3.2).

    s = 2 G dev(strain - plastic strain)              the trial deviator
    plastic strain += 3/2 dp n                        n is a deviator at a von Mises stress of one
    stress = K tr(strain) + s - 3 G dp n

That much is common to every kind of hardening, and is written here once. They differ in how they
find dp and n, which is the work of a corrector:

    corrector(law, elastic, s, old, new, n, scratch, tangent) -> dp

It is given one point. It writes n, the back stresses in `new`, and the tangent.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.kernel import inlined, lean, specialised
from plastica.core.base.threads import in_parallel
from plastica.core.materials.contract import LEAST_SLOPE
from plastica.core.materials.plasticity.plastic import Plastic
from plastica.core.materials.plasticity.radial_return import Metal, flow_on_curve
from plastica.core.materials.state import ACCUMULATED, PLASTIC_STRAIN, Points

NORMAL = 3
"""How many of the components are normal ones. The shears follow."""
CORRECTOR: Any = None


class Elasticity(NamedTuple):
    """The bulk and shear moduli, and which stiffness is wanted."""

    K: float
    G: float
    secant: bool
    consistent: bool
    components: tuple[int, ...]
    """0, 1, 2, ... The compiler knows a tuple's length, and unrolls the loops over it."""

    @classmethod
    def of(cls, material: Plastic, points: Points) -> "Elasticity":
        return cls(
            K=material.bulk_modulus,
            G=material.shear_modulus,
            secant=points.secant,
            consistent=material.is_consistent,
            components=tuple(range(points.strain.shape[1])),
        )


def respond_with(
    corrector: Callable[..., float], law: Any, elastic: Elasticity, points: Points, least: int
) -> None:
    """`least` is the number of points that are worth a thread."""
    loop = specialised(_over_points, CORRECTOR=corrector)
    size = points.strain.shape[1]

    def respond(first: int, last: int) -> None:
        loop(
            first, last, law, elastic, np.zeros(size), np.zeros((size, size)),
            points.strain, points.committed, points.trial, points.stress, points.tangent,
        )  # fmt: skip

    in_parallel(len(points.strain), respond, least=least)


@inlined
def weight(a: int) -> float:
    """Of component a in q² = 3/2 s : s, where each shear appears twice."""
    return 1.5 if a < NORMAL else 3.0


@lean
def _over_points(
    first: int, last: int, law: Any, elastic: Elasticity, n: Floats, scratch: Floats,
    strain: Floats, committed: Floats, trial: Floats, stress: Floats, tangent: Floats,
) -> None:  # fmt: skip
    G = elastic.G
    size = len(elastic.components)
    for i in range(first, last):
        old = committed[:, i]
        new = trial[:, i]
        s = stress[i]
        volume = strain[i, 0] + strain[i, 1] + strain[i, 2]
        for a in range(size):
            elastic_strain = strain[i, a] - old[PLASTIC_STRAIN + a]
            s[a] = 2 * G * (elastic_strain - volume / 3) if a < NORMAL else G * elastic_strain

        flow = CORRECTOR(law, elastic, s, old, new, n, scratch, tangent[i])

        new[ACCUMULATED] = old[ACCUMULATED] + flow
        for a in range(size):
            new[PLASTIC_STRAIN + a] = old[PLASTIC_STRAIN + a] + weight(a) * flow * n[a]
            mean_stress = elastic.K * volume if a < NORMAL else 0.0
            s[a] += mean_stress - 3 * G * flow * n[a]


@inlined
def set_tangent(
    elastic: Elasticity, theta: float, share: float, m: Floats, n: Floats, tangent: Floats
) -> None:
    """K 1 x 1 + 2 G theta I_dev - 3 G share m x n."""
    G = elastic.G
    size = len(elastic.components)
    for a in range(size):
        for b in range(size):
            volumetric = elastic.K - 2 * G * theta / 3 if a < NORMAL and b < NORMAL else 0.0
            tangent[a, b] = volumetric - 3 * G * share * m[a] * n[b]
        tangent[a, a] += 2 * G * theta if a < NORMAL else G * theta


@lean
def correct_radially(
    metal: Metal, elastic: Elasticity, s: Floats, old: Floats, new: Floats,
    n: Floats, scratch: Floats, tangent: Floats,
) -> float:  # fmt: skip
    """The corrector for one back stress that moves along the flow.

    n = (s - back) / q      theta = 1 - 3 G dp / q      theta_bar = 3 G / (3 G + H) - (1 - theta)
    """
    G = elastic.G
    size = len(elastic.components)
    back = PLASTIC_STRAIN + size
    square = 0.0
    for a in range(size):
        n[a] = s[a] - old[back + a]
        square += weight(a) * n[a] ** 2
    q = math.sqrt(square)
    flow, shift, H = flow_on_curve(metal, q, old[ACCUMULATED], 3 * G)

    per_stress = 0.0
    theta = 1.0
    theta_bar = 0.0
    if flow != 0:
        per_stress = 1 / q
        if elastic.consistent or elastic.secant:
            theta = 1 - 3 * G * flow / q
        if not elastic.secant:
            slope = H if H != 0 else LEAST_SLOPE * G
            theta_bar = 3 * G / (3 * G + slope) - (1 - theta)

    for a in range(size):
        n[a] *= per_stress
        new[back + a] = old[back + a] + shift * n[a]
    set_tangent(elastic, theta, theta_bar, n, n, tangent)
    return flow
