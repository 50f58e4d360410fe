"""The uniaxial return map for a constant plastic modulus, with no branch, so that it vectorises."""

import math

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.kernel import lean
from plastica.core.materials.contract import LEAST_SLOPE


@lean
def return_linearly(
    numbers: tuple[float, float, float, float, float], start: int, stop: int, shift: int,
    strain: Floats, committed: Floats, trial: Floats, stress: Floats, tangent: Floats,
) -> None:  # fmt: skip
    """The state's rows are the accumulated plastic strain, the plastic strain and the back stress."""
    E, fy, H, kinematic, on_surface = numbers
    compliance = 1 / (E + H)
    slope = E * H / (E + H) if H != 0 else LEAST_SLOPE * E
    for i in range(np.uint64(start), np.uint64(stop)):
        old = i + np.uint64(shift)
        accumulated = committed[0, old]
        plastic = committed[1, old]
        back = committed[2, old]
        elastic_stress = E * (strain[i] - plastic)
        overstress = abs(elastic_stress - back) - fy - (1 - kinematic) * H * accumulated
        flow = overstress * compliance if overstress > on_surface * fy else 0.0
        signed = math.copysign(flow, elastic_stress - back)
        stress[i] = elastic_stress - E * signed
        tangent[i] = slope if flow > 0 else E
        trial[0, i] = accumulated + flow
        trial[1, i] = plastic + signed
        trial[2, i] = back + kinematic * H * signed
