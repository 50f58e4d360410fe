"""What the solver asks of a block of like elements."""

from collections.abc import Sequence

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.elements import actions
from plastica.core.elements.actions import Action, Loads
from plastica.core.elements.continuum.overstress import Overstress
from plastica.core.elements.energy import Energies
from plastica.core.materials.contract import Material, Points

LINEAR = 0
P_DELTA = 1
NONLINEAR = 2
GEOMETRY_CODES = {"linear": LINEAR, "p-delta": P_DELTA, "nonlinear": NONLINEAR}


class Block:
    """Anything with forces and stiffness. Matrices are (elements, dofs, dofs) and vectors (elements, dofs)."""

    is_symmetric = True

    def __init__(self, dofs: Ints) -> None:
        self.dofs = np.ascontiguousarray(dofs, dtype=np.int64)
        self.forces = np.zeros(dofs.shape)
        self.stiffness = np.zeros((*dofs.shape, dofs.shape[1]))

    def update(self, displacement: Floats) -> None:
        """Set `forces`, `stiffness` and the trial state for this total displacement, from the committed state."""
        raise NotImplementedError

    def commit(self) -> None:
        """Keep the trial state."""

    def compatibility(self, length: float) -> Floats:
        """(elements, rows, dofs): what each motion strains, free of stiffness and of units, for finding mechanisms.

        `length` is a typical element's. Call it before any load.
        """
        raise NotImplementedError


class ElementBlock(Block):
    """Elements of one kind."""

    batches: Sequence[tuple[Material, Points]] = ()
    """Its material points, by law. A block that needs no law has none."""
    trouble: tuple[str, str] | None = None
    """Why the last update gave no forces, and the fix, where the block knows better than "no stress"."""
    rotates_finitely = False
    """Its rotation unknowns count from the last commit, so its forces must be formed again after one."""

    can_rebase = False
    """`rebase` forms them again, more cheaply than `update`."""
    accepts: frozenset[Action] = frozenset({actions.NODAL_FORCES})
    """A load that would act on it in any other way is refused."""
    points_per_element = 1
    """Its sections along a member, or its integration points in a cell."""
    thermal_components = 1
    """How many of a temperature and its two gradients each section takes."""
    force_components: Sequence[int] = (0,)
    """Which of N, Vy, Vz, T, My and Mz each section takes as initial forces, in its own order."""
    overstress: Overstress | None = None
    """A viscous stress that the solver may add to cross a plateau, where the block offers one."""

    def __init__(self, dofs: Ints) -> None:
        super().__init__(dofs)
        self.loads: Loads = {}
        """The internal actions that the next update works under."""

    def allow_inexact(self, is_allowed: bool) -> None:
        """Whether the next updates may leave the material points out of date, until `settle`."""

    def settle(self) -> None:
        """Bring every material point up to date with the last update."""

    def rebase(self, displacement: Floats) -> None:
        """After a commit, turn `forces` to the rotations that now count from it."""

    def brace_forces(self) -> Floats | None:
        """(elements, dofs): the reactions of supports that the block holds itself, where it has any."""
        return None

    def energy(self, displacement: Floats) -> Energies:
        """Of the committed state."""
        raise NotImplementedError

    def commit(self) -> None:
        for _, points in self.batches:
            points.commit()

    def largest_strain(self) -> float:
        return max((float(np.abs(points.strain).max()) for _, points in self.batches), default=0.0)

    def failure_ratio(self) -> float:
        """In the trial state, the worst strain over that at which its material crushes or breaks."""
        worst = 0.0
        for material, points in self.batches:
            crushed = -points.strain.min() / material.limits.crushing
            broken = points.strain.max() / material.limits.rupture
            worst = max(worst, float(crushed), float(broken))
        return worst

    def fields(self, loads: Loads) -> dict[str, Floats]:
        """What is stored of the committed state."""
        raise NotImplementedError

    def force_rate(self, loads: Loads) -> Floats:
        """How `forces` change, at fixed displacement, as these internal actions are added."""
        raise NotImplementedError

    def stress_stiffness(
        self, increment: Floats | None = None, loads: Loads | None = None
    ) -> Floats:
        """The geometric stiffness of the present stresses, or of those that a displacement and loads would add."""
        raise NotImplementedError

    def weights(self) -> Floats:
        """The consistent mass matrices, times gravity."""
        raise NotImplementedError

    def own_weight(self, down: Floats) -> Loads:
        return {
            actions.NODAL_FORCES: self.weights() @ np.tile(down, self.dofs.shape[1] // down.size)
        }

    def equivalents(self, loads: Loads) -> Loads:
        """The nodal and initial forces that stand for a load per length."""
        return {}
