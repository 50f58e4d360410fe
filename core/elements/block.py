"""What the solver asks of a block of like elements."""

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.materials.material import Material, Points

LINEAR, P_DELTA, NONLINEAR = 0, 1, 2
GEOMETRY_CODES = {"linear": LINEAR, "p-delta": P_DELTA, "nonlinear": NONLINEAR}


class Block:
    """Anything with forces and stiffness. Matrices are (elements, dofs, dofs) and vectors (elements, dofs)."""

    def __init__(self, dofs: Ints) -> None:
        self.dofs = np.ascontiguousarray(dofs, dtype=np.int64)
        self.forces = np.zeros(dofs.shape)
        self.stiffness = np.zeros((*dofs.shape, dofs.shape[1]))

    def update(self, displacement: Floats) -> None:
        """Set `forces`, `stiffness` and the trial state for this total displacement, from the committed state."""
        raise NotImplementedError

    def compatibility(self, length: float) -> Floats:
        """(elements, rows, dofs): what each motion strains, free of stiffness and of units, for finding mechanisms.

        `length` is a typical element's. Call it before any load.
        """
        raise NotImplementedError


class ElementBlock(Block):
    """Elements of one kind and material."""

    material: Material
    points: Points

    def commit(self) -> None:
        self.points.commit()

    def largest_strain(self) -> float:
        return float(np.abs(self.points.strain).max())

    def fields(self, loads: Floats) -> dict[str, Floats]:
        """What is stored of the committed state. `loads` are the nodal equivalents of the loads on the elements."""
        raise NotImplementedError

    def stress_stiffness(self, increment: Floats | None = None) -> Floats:
        """The geometric stiffness of the present stresses, or of those that a small displacement would add."""
        raise NotImplementedError

    def weights(self) -> Floats:
        """The consistent mass matrices, times gravity."""
        raise NotImplementedError

    def own_weight(self, down: Floats) -> Floats:
        """The nodal equivalents of self-weight along the direction `down`."""
        return self.weights() @ np.tile(down, self.dofs.shape[1] // down.size)
