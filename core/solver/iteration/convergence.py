"""When an iterate counts as in equilibrium. Every measure is a ratio of like things, so units cannot matter."""

from dataclasses import dataclass

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.solver.iteration.residual import Estimate, Residual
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


@dataclass(frozen=True)
class Correction:
    move: Floats
    residual: Floats
    """The one that led to the move."""


@dataclass(frozen=True)
class Verdict:
    has_converged: bool
    error: float
    """By the model's criterion."""
    unbalance: float
    """By the criterion of force."""
    scales: Scales


class Convergence:
    """Judges the estimates of one attempt, against the scales at its start and their own."""

    def __init__(self, residual: Residual, scales: Scales) -> None:
        self.residual = residual
        self.scales = scales

    def judge(self, estimate: Estimate, previous: Correction | None) -> Verdict:
        """`previous` is the correction that led to the estimate. A predictor has none."""
        system = self.residual.system
        settings = system.model.analysis
        by_force = settings.criterion == "force"
        with np.errstate(all="ignore"):
            imposed = self.residual.prescribed_motion(estimate.factor)
            scales = self.scales.including(
                system, estimate.displacement, estimate.response, imposed
            )
            unbalance = force_error(system, scales, estimate.residual)
            error = unbalance
            if previous and not by_force:
                error = correction_error(system, scales, previous.move, previous.residual)

        can_be_judged = by_force or previous is not None
        has_converged = can_be_judged and error <= settings.tolerance
        if not has_converged and unbalance <= MOST_FORGIVEN:
            allowed = settings.tolerance if by_force else 0.0
            has_converged = is_round_off(system, scales, estimate, allowed)
        return Verdict(has_converged, error, unbalance, scales)


def force_error(system: System, scales: Scales, residual: Floats) -> float:
    """The largest unbalanced force or moment, each against its own scale."""
    return float((np.abs(residual) / _per_dof(system, scales)).max())


def is_round_off(system: System, scales: Scales, estimate: Estimate, tolerance: float) -> bool:
    """Whether all that exceeds the tolerance is what rounding the displacements alone would leave."""
    # The entries of a triad are of size one, however small the turn.
    triads = system.mesh.is_rotation * system.rotates_finitely
    sizes = np.abs(estimate.displacement) + triads
    noise = ROUND_OFF * system.pattern.sizes_times(estimate.response.matrix, sizes)
    scale = _per_dof(system, scales)
    allowed = tolerance * scale + np.minimum(noise, MOST_FORGIVEN * scale)
    return bool((np.abs(estimate.residual) <= allowed).all())


def correction_error(system: System, scales: Scales, correction: Floats, residual: Floats) -> float:
    """The displacement or energy criterion, for the correction that a residual led to."""
    if not scales.displacement:
        return 0.0
    if system.model.analysis.criterion == "displacement":
        return system.norm(correction) / scales.displacement
    return (abs(float(correction @ residual)) / (scales.force * scales.displacement)) ** 0.5


def _per_dof(system: System, scales: Scales) -> Floats:
    return np.where(system.mesh.is_rotation, scales.moment, scales.force)
