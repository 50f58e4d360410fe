"""What goes into Newton's method, and what comes out."""

import math
from dataclasses import dataclass

from plastica.core.base.arrays import Floats
from plastica.core.solver.iteration.constraints import Constraint
from plastica.core.solver.iteration.convergence import Scales
from plastica.core.solver.system.structure import Response


@dataclass(frozen=True)
class State:
    """A point on the equilibrium path."""

    displacement: Floats
    factor: float
    response: Response
    tangent: Floats
    """The rate of the displacement with the load factor."""
    negative_pivots: int
    scales: Scales
    is_flowing: bool = False
    error: float = 0.0
    iterations: int = 0


@dataclass(frozen=True)
class Guess:
    """Where the corrections start, and the constraint that they keep."""

    increment: Floats
    factor: float
    constraint: Constraint
    longest_correction: float = math.inf


@dataclass(frozen=True)
class Failure:
    reason: str
    residual: Floats | None = None
    failed_element: tuple[int, int] | None = None
    """The group and element of a material point that found no stress."""
