"""Applied moments that keep their axis while their points turn far in space.

Such a moment is not conservative, so its stiffness is not symmetric. That stiffness touches few unknowns, and is
added to the symmetric factors by Woodbury's identity.
"""

from dataclasses import dataclass

import numpy as np

from plastica.core.base.arrays import Floats, Ints


@dataclass(frozen=True)
class LoadStiffness:
    dofs: Ints
    matrix: Floats


def conjugate(turn: Floats, moment: Floats) -> Floats:
    """What works on a rotation vector, for a moment about fixed axes. Each is (..., 3)."""
    angle = np.maximum(np.linalg.norm(turn, axis=-1, keepdims=True), 1e-4)
    once = np.cross(turn, moment)
    return (
        moment
        - 2 * (np.sin(angle / 2) / angle) ** 2 * once
        + (angle - np.sin(angle)) / angle**3 * np.cross(turn, once)
    )


def load_stiffness(dofs: Ints, turn: Floats, moment: Floats) -> LoadStiffness:
    nudge = 1e-6 * np.eye(3)[:, None]
    slopes = (conjugate(turn - nudge, moment) - conjugate(turn + nudge, moment)) / 2e-6
    matrix = np.einsum("jni,nm->nimj", slopes, np.eye(len(dofs))).reshape(dofs.size, dofs.size)
    return LoadStiffness(dofs.ravel(), matrix)
