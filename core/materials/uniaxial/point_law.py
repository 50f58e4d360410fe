"""Uniaxial laws that are written for one point, and the one loop that inlines them.

Each has the signature

    law(constants, point: Point, old: State) -> (stress, tangent, new: State)

where `constants` and `State` are named tuples of its own. A `State` holds floats only, and the
first is the accumulated plastic strain. All that concerns arrays and indices is in this file.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.kernel import inlined, lean, specialised
from plastica.core.materials.state import Points


class Point(NamedTuple):
    """What a law is told of one point. The fields are those of `Points`."""

    strain: float
    temperature: float
    time_step: float
    secant: bool
    stretch_in_compression: float
    stretch_in_tension: float


class Given(NamedTuple):
    """What the loop needs besides the strains and the state."""

    constants: Any
    temperature: Floats
    stretch: Floats
    time_step: float


class PointLaw(NamedTuple):
    """A law for one point, the class of its state, and the material's constants."""

    law: Callable[..., Any]
    state: Any
    constants: Any

    def loop(self, secant: bool) -> Callable[..., None]:
        """`_over_points`, compiled around this law."""
        return _loop(self.law, self.state, secant)

    def given(self, points: Points) -> Given:
        return Given(self.constants, points.temperature, points.stretch, float(points.time_step))

    def respond(self, points: Points) -> None:
        self.loop(points.secant)(
            self.given(points), 0, points.strain.size, 0,
            points.strain, points.committed, points.trial, points.stress, points.tangent,
        )  # fmt: skip


@cache
def _loop(law: Callable[..., Any], state: Any, secant: bool) -> Callable[..., None]:
    rows = len(state._fields)
    read: Any = _first_row
    for row in range(1, rows):
        read = specialised(_one_more_row, READ=read, ROW=row)
    return specialised(_over_points, LAW=law, STATE=state, READ=read, ROWS=rows, SECANT=secant)


# `specialised` fills these in. As constants, they leave no branch or inner loop in the machine code.
LAW: Any = None
STATE: Any = None
READ: Any = None
ROW = 0
ROWS = 0
SECANT = False


@lean
def _over_points(
    given: Given, start: int, stop: int, shift: int,
    strain: Floats, committed: Floats, trial: Floats, stress: Floats, tangent: Floats,
) -> None:  # fmt: skip
    """Point i has its committed state at i + shift, so that the other arrays may be a short scratch.

    Unsigned indices spare the test for a negative one, which would keep the loop from vectorising.
    """
    is_regularised = given.stretch.shape[1] > 0
    for i in range(np.uint64(start), np.uint64(stop)):
        at = i + np.uint64(shift)
        in_compression = 1.0
        in_tension = 1.0
        if is_regularised:
            in_compression = given.stretch[0, at]
            in_tension = given.stretch[1, at]
        point = Point(
            strain[i], given.temperature[at], given.time_step, SECANT, in_compression, in_tension
        )

        stress[i], tangent[i], new = LAW(given.constants, point, STATE(*READ(committed, at)))
        for row in range(ROWS):
            trial[row, i] = new[row]


@inlined
def _first_row(state: Floats, at: int) -> Any:
    return (state[0, at],)


@inlined
def _one_more_row(state: Floats, at: int) -> Any:
    """Numba builds a tuple of a fixed length only, so a column is read by a chain of these."""
    return READ(state, at) + (state[ROW, at],)  # noqa: RUF005
