"""Solves with a matrix that has changed a little, using the factors of the old one as a preconditioner.

Each new direction is the old factors' answer to the residual, and the solution leaves a residual that does no work
along any of them. For a definite matrix that is the method of conjugate gradients; it also serves any other.
"""

from collections.abc import Callable

import numpy as np

from plastica.core.base.arrays import Floats

Operator = Callable[[Floats], Floats]


def iterate(
    times: Operator,
    precondition: Operator,
    right: Floats,
    within: float,
    budget: int,
    by_work: bool,
) -> tuple[Floats | None, int]:
    """The solution, or None where it would take more than `budget` directions; and how many were tried.

    It ends when the residual is `within` that share of `right` or, `by_work`, when a direction adds as little.
    """
    directions, images = np.empty((2, budget, right.size))
    projected = np.empty((budget, budget))
    work = np.empty(budget)
    residual = right
    size = float(np.linalg.norm(right))
    sizes = []
    energy = 0.0
    if not size:
        return np.zeros_like(right), 0
    for last in range(budget):
        count = last + 1
        directions[last] = precondition(residual)
        images[last] = times(directions[last])
        length = np.sqrt(abs(directions[last] @ images[last]))
        if not 0 < length < np.inf:
            return None, count
        directions[last] /= length
        images[last] /= length
        projected[:count, last] = directions[:count] @ images[last]
        projected[last, :last] = images[:last] @ directions[last]
        work[last] = directions[last] @ right
        try:
            weights = np.linalg.solve(projected[:count, :count], work[:count])
        except np.linalg.LinAlgError:
            return None, count
        residual = right - weights @ images[:count]
        before = energy
        energy = float(weights @ work[:count])
        sizes.append(float(np.linalg.norm(residual)) / size)
        if by_work:
            sizes[-1] = min(sizes[-1], abs(1 - before / energy) ** 0.5 if energy else 1.0)
        if sizes[-1] <= within:
            return weights @ directions[:count], count
        if (
            count >= 3
            and sizes[-1] * min(1, sizes[-1] / sizes[0]) ** ((budget - count) / last) > within
        ):
            return None, count  # at this rate it will not get there
    return None, budget
