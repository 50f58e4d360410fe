"""Damped Newton, for a tangent that is singular or indefinite: on a plateau, or as cracks run.

Each correction solves with a blend of the tangent and the elastic stiffness, after the manner of
Levenberg and Marquardt:

    K = K_t + mu (K_e - K_t)        0 <= mu <= 1

The damping mu rises until the correction goes downhill in energy and does not overshoot. It falls
as corrections succeed, so the end is Newton's own. The test of convergence is the usual one.
"""

from dataclasses import dataclass

from plastica.core.base.arrays import Floats
from plastica.core.solver.iteration.constraints import fixed_load
from plastica.core.solver.iteration.convergence import Scales
from plastica.core.solver.iteration.line_search import backtrack
from plastica.core.solver.iteration.residual import Estimate, Residual
from plastica.core.solver.iteration.states import Guess, State
from plastica.core.solver.iteration.strategies import Directions, Strategy
from plastica.core.solver.system.structure import Response

FIRST_DAMPING = 1e-3
RUNAWAY = 0.1
"""An iteration that has moved a node this share of the structure's size, and far beyond its
guess, is collapsing."""
COLLAPSING = "the structure moves on without finding equilibrium"


@dataclass(frozen=True)
class _Descent:
    """A correction that goes downhill."""

    move: Floats
    """du"""
    change: float
    """dlambda"""
    added_load: Floats
    """dlambda q"""
    slope: float
    """du . (r + dlambda q): how fast the energy falls at first."""


class DampedNewton(Strategy):
    most_iterations = 150

    def __init__(self, residual: Residual, usual_limit: int) -> None:
        super().__init__(residual, self.most_iterations)
        self.patience = self.limit + 1  # the energy falls, though the residual may not
        self.damping = FIRST_DAMPING
        self._most_counted = usual_limit // 3

    def predict(self, start: State, guess: Guess) -> Estimate:
        system = self.system
        guessed = system.largest_translation(guess.increment)
        self._farthest = max(RUNAWAY * system.mesh.size, 10 * guessed)
        return super().predict(start, guess)

    def expects_more(self, start: State) -> bool:
        return False

    def objection(self, estimate: Estimate) -> str | None:
        moved = self.system.largest_translation(estimate.displacement - self.start.displacement)
        return COLLAPSING if moved > self._farthest else None

    def correct(self, estimate: Estimate, unbalance: float) -> Estimate | None:
        descent = self._descent(estimate)
        if descent is None:
            return None

        def moved_by(share: float) -> Estimate:
            return self.residual.at(
                estimate.displacement + share * descent.move,
                estimate.factor + share * descent.change,
            )

        def work_left(moved: Estimate, share: float) -> float:
            under_whole_load = moved.residual + (1 - share) * descent.added_load
            return float(descent.move @ under_whole_load) / descent.slope

        moved, share = backtrack(moved_by, work_left)
        if share == 1:
            self.damping /= 4
        else:
            growth = 4 if share < 0.3 else 1
            self.damping = min(growth * max(self.damping, 1e-8), 1.0)
        return moved

    def _descent(self, estimate: Estimate) -> _Descent | None:
        """Raise the damping until the correction goes downhill, or K is the elastic stiffness."""
        system = self.system
        is_prescribed = self.residual.reference.imposed.any()
        is_steered = self.guess.constraint is not fixed_load and not is_prescribed
        while True:
            matrix, self.damping = self.stabilised(
                estimate.response.matrix, self.damping, self.start.negative_pivots + is_steered
            )
            load = self.residual.load_rate(estimate.response, matrix)
            correction, tangent = system.factorisation.solve(matrix, estimate.residual, load)
            # Steering holds one unstable mode, if the structure gives way in it under the load.
            is_held = not self._has_new_instability(matrix) or float(load @ tangent) < 0
            self.tangent = tangent + self.residual.reference.imposed
            change = self.factor_change(estimate, Directions(load, correction, self.tangent))
            if change is not None:
                move = correction + change * self.tangent
                added_load = system.restraints.unbalanced(change * load)
                slope = float(move @ (estimate.residual + added_load))
                if (slope > 0 and is_held) or self.damping >= 1:
                    return _Descent(move, change, added_load, slope)
            elif self.damping >= 1:
                return None
            self.damping = _raised(self.damping)

    def _has_new_instability(self, matrix: Floats) -> bool:
        if not self.system.counts_pivots:
            return False
        return self.system.factorisation.negative_pivots(matrix) > self.start.negative_pivots

    def stabilised(self, tangent: Floats, damping: float, allowed: int) -> tuple[Floats, float]:
        """The least damped K with at most `allowed` negative pivots, and its damping."""
        system = self.system
        while True:
            matrix = tangent + damping * (self.residual.elastic_matrix - tangent)
            if not system.counts_pivots or damping >= 1:
                return matrix, damping
            if system.factorisation.negative_pivots(matrix) <= allowed:
                return matrix, damping
            damping = _raised(damping)

    def converged(self, estimate: Estimate, scales: Scales, iterations: int) -> State:
        # Many damped iterations do not mean that the step was too long.
        return super().converged(estimate, scales, min(iterations, self._most_counted))


class CrackingNewton(DampedNewton):
    """Each new crack is a small instability of its own, which is neither counted nor followed."""

    most_iterations = 1000

    def negative_pivots(self, response: Response) -> int:
        return 0

    def path_tangent(self, response: Response) -> Floats:
        matrix, _ = self.stabilised(response.matrix, FIRST_DAMPING, allowed=0)
        return self.residual.path_tangent(response, matrix)


def _raised(damping: float) -> float:
    return min(max(4 * damping, 1e-6), 1.0)
