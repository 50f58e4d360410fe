"""Linear springs to the ground."""

import numpy as np

from plastica.core.base.arrays import Flags, Floats, Ints
from plastica.core.elements.contract import Block


class SpringBlock(Block):
    """force = k (displacement - foot), where the foot is the end on the ground, which a settlement moves."""

    def __init__(self, dofs: Ints, stiffness: Floats, is_rotation: Flags) -> None:
        super().__init__(dofs[:, None])
        self.stiffness[:, 0, 0] = stiffness
        self.is_rotation = is_rotation
        self.feet: Floats = np.zeros(self.dofs.shape)

    def settle(self, feet: Floats) -> None:
        """Put the feet here for the next update. `feet` runs over all degrees of freedom."""
        self.feet = feet[self.dofs]

    def update(self, displacement: Floats) -> None:
        self.forces[:] = self.stiffness[:, 0] * (displacement[self.dofs] - self.feet)

    def pull(self, feet: Floats) -> Floats:
        """At every degree of freedom, the force on a node that stays still while the feet move by this much."""
        forces = np.zeros(feet.size)
        forces[self.dofs] = self.stiffness[:, 0] * feet[self.dofs]
        return forces

    def compatibility(self, length: float) -> Floats:
        return np.where(self.is_rotation, 1.0, 1 / length)[:, None, None]
