"""Finds how much of a correction du to take, so that the residual does little work along it.

    g(s) = du . r(u + s du) / du . r(u)

The work left, g, is 1 where a search starts and 0 at its goal. Below 0 the share s overshoots.
A search returns the last trial that it made, so the elements hold that trial's state.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

Trial = TypeVar("Trial")

GOOD_ENOUGH = 0.5
MOST_TRIALS = 24
MOST_BACKTRACKS = 8
FAR_TOO_LONG = -1e3
"""The work left at a trial whose forces overflow."""


class _Bound(NamedTuple):
    share: float
    left: float


def line_search(
    moved_by: Callable[[float], Trial], work_left: Callable[[Trial], float], downhill: bool
) -> Trial:
    """Regula falsi on g, with each trial kept between 0.2 and 0.5 of the bracket.

    A fully yielded section has almost no stiffness, so a correction may be too long by many powers
    of ten. Its stress stiffness may even point the correction uphill, and then the answer lies the
    other way.
    """

    def tried(share: float) -> tuple[Trial, float]:
        trial = moved_by(share)
        return trial, _finite(work_left(trial))

    share = 1.0
    trial, left = tried(share)
    if left > 1 and not downhill:
        share = -1.0
        trial, left = tried(share)
        if left > GOOD_ENOUGH:  # that way is no better
            return moved_by(1.0)
    if left > -GOOD_ENOUGH:
        return trial

    short = _Bound(share=0.0, left=1.0)
    long = _Bound(share, left)
    for _ in range(MOST_TRIALS):
        to_root = short.left / (short.left - long.left)
        share = short.share + (long.share - short.share) * min(0.5, max(0.2, to_root))
        trial, left = tried(share)
        if abs(left) <= GOOD_ENOUGH:
            return trial
        if left > 0:
            short = _Bound(share, left)
        else:
            long = _Bound(share, left)
    return moved_by(long.share)  # just past the corner, where the next tangent knows of it


def backtrack(
    moved_by: Callable[[float], Trial], work_left: Callable[[Trial, float], float]
) -> tuple[Trial, float]:
    """Shorten a downhill correction until it overshoots little. Returns the trial and its share."""
    share = 1.0
    trial = moved_by(share)
    for _ in range(MOST_BACKTRACKS):
        left = _finite(work_left(trial, share))
        if left > -GOOD_ENOUGH:
            break
        share *= max(1 / (1 - left), 0.2)  # to the root of the chord from g(0) = 1
        trial = moved_by(share)
    return trial, share


def _finite(left: float) -> float:
    return left if math.isfinite(left) else FAR_TOO_LONG
