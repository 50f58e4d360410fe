"""The one extra equation that makes each control (Fonseca 2006, section 4.3).

A correction moves by `correction + change * tangent`; a constraint picks the change in the load factor.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from plastica.core.base.arrays import Floats


@dataclass(frozen=True)
class Iterate:
    increment: Floats
    """The displacement since the start of the step."""
    factor_increment: float
    residual: Floats
    load: Floats
    """The growth of the residual with the load factor."""
    correction: Floats
    """What the stiffness gives for the residual."""
    tangent: Floats
    """What the stiffness gives for a unit of load factor."""


Constraint = Callable[[Iterate], float | None]
"""Returns None where the equation has no solution."""


def fixed_load(iterate: Iterate) -> float:
    return 0.0


def plane(normal: Floats, load_weight: float = 0.0) -> Constraint:
    """Corrections stay at right angles to `normal`: displacement, Riks and generalised displacement control."""
    return lambda it: _ratio(
        -float(normal @ it.correction), float(normal @ it.tangent) + load_weight
    )


def updated_plane(metric: Floats, load_scale: float) -> Constraint:
    """Ramm: corrections stay at right angles to the increment so far."""
    return lambda it: plane(metric * it.increment, load_scale**2 * it.factor_increment)(it)


def constant_work(iterate: Iterate) -> float | None:
    return plane(iterate.load)(iterate)


def orthogonal_residual(iterate: Iterate) -> float | None:
    return _ratio(
        -float(iterate.residual @ iterate.increment), float(iterate.load @ iterate.increment)
    )


def sphere(metric: Floats, load_scale: float, radius: float) -> Constraint:
    """Crisfield: the step keeps its length. With no load scale psi, the sphere is a cylinder.

    |Du + du_r + dlambda du_q|^2 + psi^2 (Dlambda + dlambda)^2 = radius^2
    """
    scale = load_scale**2

    def change(it: Iterate) -> float | None:
        weighted = metric * it.tangent
        squared = float(weighted @ it.tangent) + scale
        if not squared:
            return None
        forward = float(weighted @ it.increment) + scale * it.factor_increment

        # Split off the part along the tangent first: near a limit point both vectors are huge and
        # nearly parallel.
        moved = it.increment + it.correction
        nearest = (-float(weighted @ moved) - scale * it.factor_increment) / squared
        across = moved + nearest * it.tangent
        room = radius**2 - float((metric * across) @ across)
        room -= scale * (it.factor_increment + nearest) ** 2
        if room >= 0:  # take the root that turns least
            return nearest + math.copysign(math.sqrt(room / squared), forward)

        # The sphere is out of reach for now, so head for it along its normal.
        normal = metric * it.increment
        length = math.sqrt(float(normal @ it.increment) + scale * it.factor_increment**2)
        return _ratio(length * (radius - length) - float(normal @ it.correction), forward)

    return change


def _ratio(above: float, below: float) -> float | None:
    return above / below if below else None
