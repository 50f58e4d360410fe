"""Steps of two searches for a root in one unknown, both of which keep it bracketed."""

import math

from plastica.core.base.kernel import kernel

MOST_TRIALS = 200


@kernel
def newton_step(
    x: float, excess: float, relief: float, low: float, high: float, reach: float
) -> tuple[float, float, float]:
    """For an `excess` that falls at the rate `relief`: the next x and the new bracket, whose top may be infinite."""
    low, high = (x, high) if excess > 0 else (low, x)
    top = high if high < math.inf else 4 * x + 4 * reach
    following = x + excess / relief if relief > 0 else math.inf
    return following if low < following < top else (low + top) / 2, low, high


@kernel
def narrowed(
    a: float, fa: float, b: float, fb: float, x: float, fx: float
) -> tuple[float, float, float, float]:
    """False position with Anderson and Björck's (1973) weights. The newest point comes last."""
    if fx * fb < 0:
        return b, fb, x, fx
    weight = 1 - fx / fb
    return a, fa * (weight if weight > 0.05 else 0.5), x, fx
