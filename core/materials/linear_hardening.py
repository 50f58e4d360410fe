"""The uniaxial return map for a constant plastic modulus, with no branch, so that it vectorises."""

import math

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.kernel import lean
from plastica.core.materials.material import LEAST_SLOPE


@lean
def return_linearly(
    numbers: tuple[float, float, float, float, float], start: int, stop: int, shift: int,
    strain: Floats, committed: Floats, trial: Floats, stress: Floats, tangent: Floats,
) -> None:  # fmt: skip
    """The state's rows are the accumulated plastic strain, the plastic strain and the back stress."""
    E, fy, H, kinematic, on_surface = numbers
    compliance, slope = 1 / (E + H), E * H / (E + H) if H != 0 else LEAST_SLOPE * E
    for i in range(np.uint64(start), np.uint64(stop)):
        old = i + np.uint64(shift)
        accumulated, plastic, back = committed[0, old], committed[1, old], committed[2, old]
        elastic_stress = E * (strain[i] - plastic)
        overstress = abs(elastic_stress - back) - fy - (1 - kinematic) * H * accumulated
        flow = overstress * compliance if overstress > on_surface * fy else 0.0
        signed = math.copysign(flow, elastic_stress - back)
        stress[i], tangent[i] = elastic_stress - E * signed, slope if flow > 0 else E
        trial[0, i], trial[1, i], trial[2, i] = accumulated + flow, plastic + signed, back + kinematic * H * signed
