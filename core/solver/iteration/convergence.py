"""When an iterate counts as in equilibrium. Every measure is a ratio of like things, so units cannot matter."""

from dataclasses import dataclass

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.solver.system.structure import Response, System

ROUND_OFF = 8 * np.finfo(float).eps
MOST_FORGIVEN = 1e-5
"""Round-off excuses no more than this share of the forces, or a wild iterate would excuse itself."""


@dataclass(frozen=True)
class Scales:
    """The largest values so far. Remembering them lets a state in which every force is zero converge."""

    force: float
    moment: float
    displacement: float = 0.0

    @staticmethod
    def initial(system: System) -> "Scales":
        """Far below any load of interest, but above the round-off of the unloaded structure."""
        return Scales(1e-14 * system.typical_stiffness * system.mesh.element_size, 0.0)

    def including(
        self, system: System, displacement: Floats, response: Response, imposed: Floats
    ) -> "Scales":
        force = response.largest_force
        moment = response.largest_moment
        size = system.mesh.size
        if imposed.any():  # a settlement may move the structure without straining it
            would_be = np.abs(system.unloaded.matrix[system.pattern.diagonal] * imposed)
            force = max(force, 1e-5 * float((would_be / np.sqrt(system.metric)).max()))
        # A structure may carry forces and no moments, or the reverse: each lends the other a floor.
        return Scales(
            max(self.force, force, moment / size),
            max(self.moment, moment, 1e-3 * max(self.force, force) * size),
            max(self.displacement, system.norm(displacement)),
        )


def force_error(system: System, scales: Scales, residual: Floats) -> float:
    """The largest unbalanced force or moment, each against its own scale."""
    return float((np.abs(residual) / _per_dof(system, scales)).max())


def is_round_off(
    system: System,
    scales: Scales,
    residual: Floats,
    matrix: Floats,
    displacement: Floats,
    tolerance: float,
) -> bool:
    """Whether all that exceeds the tolerance is what rounding the displacements alone would leave."""
    triads = (
        system.mesh.is_rotation * system.rotates_finitely
    )  # their entries are of size one, however small the turn
    noise = ROUND_OFF * system.pattern.sizes_times(matrix, np.abs(displacement) + triads)
    scale = _per_dof(system, scales)
    return bool(
        (np.abs(residual) <= tolerance * scale + np.minimum(noise, MOST_FORGIVEN * scale)).all()
    )


def correction_error(system: System, scales: Scales, correction: Floats, residual: Floats) -> float:
    """The displacement or energy criterion, for the correction that a residual led to."""
    if not scales.displacement:
        return 0.0
    if system.model.analysis.criterion == "displacement":
        return system.norm(correction) / scales.displacement
    return (abs(float(correction @ residual)) / (scales.force * scales.displacement)) ** 0.5


def _per_dof(system: System, scales: Scales) -> Floats:
    return np.where(system.mesh.is_rotation, scales.moment, scales.force)
