"""Finds how much of a correction to take, so that the residual does little work along it."""

import math
from collections.abc import Callable
from typing import TypeVar

Trial = TypeVar("Trial")

GOOD_ENOUGH = 0.5
MOST_TRIALS = 24


def line_search(
    moved_by: Callable[[float], Trial], work_left: Callable[[Trial], float], downhill: bool
) -> Trial:
    """`work_left` is 1 where the search starts, and 0 at its goal. The trial that is returned was the last made.

    A fully yielded section has almost no stiffness, so a correction may be too long by many powers of ten. Its
    stress stiffness may even point the correction uphill, and then the answer lies the other way.
    """

    def left_at(share: float) -> tuple[Trial, float]:
        trial = moved_by(share)
        left = work_left(trial)
        return trial, left if math.isfinite(left) else -1e3

    share = 1.0
    trial, left = left_at(share)
    if left > 1 and not downhill:
        share = -1.0
        trial, left = left_at(share)
        if left > -GOOD_ENOUGH and abs(left) > GOOD_ENOUGH:
            return moved_by(1.0)
    if left > -GOOD_ENOUGH:
        return trial
    short = (0.0, 1.0)
    long = (share, left)
    for _ in range(MOST_TRIALS):
        share = short[0] + (long[0] - short[0]) * min(
            0.5, max(0.2, short[1] / (short[1] - long[1]))
        )
        trial, left = left_at(share)
        if abs(left) <= GOOD_ENOUGH:
            return trial
        short, long = ((share, left), long) if left > 0 else (short, (share, left))
    return moved_by(long[0])  # just past the corner, where the next tangent knows of it
