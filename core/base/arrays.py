"""Names for the array types, and a sum by target."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]


def add_up(targets: Ints, values: Floats, size: int = 0) -> Floats:
    """The sum of the values that go to each target."""
    return np.bincount(targets.ravel(), values.ravel(), size).astype(float, copy=False)
