"""Linear springs to the ground."""

import numpy as np

from plastica.core.base.arrays import Flags, Floats, Ints
from plastica.core.elements.block import Block


class SpringBlock(Block):
    def __init__(self, dofs: Ints, stiffness: Floats, is_rotation: Flags) -> None:
        super().__init__(dofs[:, None])
        self.stiffness[:, 0, 0] = stiffness
        self.is_rotation = is_rotation

    def update(self, displacement: Floats) -> None:
        self.forces[:] = self.stiffness[:, 0] * displacement[self.dofs]

    def compatibility(self, length: float) -> Floats:
        return np.where(self.is_rotation, 1.0, 1 / length)[:, None, None]
