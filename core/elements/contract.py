"""What the solver asks of a block of like elements."""

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.materials.contract import Material, Points

LINEAR = 0
P_DELTA = 1
NONLINEAR = 2
GEOMETRY_CODES = {"linear": LINEAR, "p-delta": P_DELTA, "nonlinear": NONLINEAR}

Loads = dict[str, Floats]
"""What acts along a block's elements; a key that is left out is zero.

`ends`: equivalent nodal forces. `intensity`: (elements, 2, 6) in global axes, at each end of a beam.
`heat` and `offset`: for each section, its temperature laid out like its strains, and forces added to its own.
`arms`: the forces on a positional element's section vectors, from loads at a height.
`levers`: the forces that stand for a beam's `intensity` as the beam turns.
`weakening`: what the strength of a soil is divided by. `prestrain`: added to the strain of embedded bars.
"""
INSIDE = ("heat", "offset", "arms", "levers", "weakening", "prestrain")
"""The loads that the elements' forces depend on."""


def combine(first: Loads, factor: float, second: Loads) -> Loads:
    return {
        key: first.get(key, 0.0) + factor * second.get(key, 0.0)  # type: ignore[misc]
        for key in first.keys() | second.keys()
    }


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

    def compatibility(self, length: float) -> Floats:
        """(elements, rows, dofs): what each motion strains, free of stiffness and of units, for finding mechanisms.

        `length` is a typical element's. Call it before any load.
        """
        raise NotImplementedError


class ElementBlock(Block):
    """Elements of one kind."""

    batches: list[tuple[Material, Points]]
    trouble: tuple[str, str] | None = None
    """Why the last update gave no forces, and the fix, where the block knows better than "no stress"."""
    rotates_finitely = False
    """Its rotation unknowns count from the last commit, so its forces must be formed again after one."""

    def __init__(self, dofs: Ints) -> None:
        super().__init__(dofs)
        self.loads: Loads = {}
        """The `heat` and `offset` that the next update works under."""

    def commit(self) -> None:
        for _, points in self.batches:
            points.commit()

    def largest_strain(self) -> float:
        return max(float(np.abs(points.strain).max()) for _, points in self.batches)

    def failure_ratio(self) -> float:
        """In the trial state, the worst strain over that at which its material crushes or breaks."""
        limited = ((each.limits, points.strain) for each, points in self.batches)
        return max(
            float(max(-strain.min() / each.crushing, strain.max() / each.rupture))
            for each, strain in limited
        )

    def fields(self, loads: Loads) -> dict[str, Floats]:
        """What is stored of the committed state."""
        raise NotImplementedError

    def force_rate(self, loads: Loads) -> Floats:
        """How `forces` change, at fixed displacement, as this `heat` and `offset` are added."""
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
        return {"ends": self.weights() @ np.tile(down, self.dofs.shape[1] // down.size)}

    def equivalents(self, loads: Loads) -> Loads:
        """The `ends` and `offset` that stand for an `intensity`."""
        return {}
