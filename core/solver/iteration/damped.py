"""An iteration for continua whose tangent is singular or indefinite: on a plastic plateau, or as cracks run.

Each correction solves with the tangent plus a share of the elastic stiffness, as Levenberg and Marquardt's method
does. The share rises until the correction goes downhill in energy and does not overshoot, and falls as it succeeds, so
the end is Newton's own. It changes only the way to equilibrium: the test of convergence is the same.
"""

import math
from collections.abc import Generator
from dataclasses import replace

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.solver.events import Event, IterationDone, Trial
from plastica.core.solver.iteration.constraints import Iterate, fixed_load
from plastica.core.solver.iteration.convergence import (
    MOST_FORGIVEN,
    Scales,
    force_error,
    is_round_off,
)
from plastica.core.solver.iteration.newton import Failure, Guess, Newton, State, _Trial
from plastica.core.solver.linear.interface import SingularError
from plastica.core.solver.system.structure import Response, System

MOST_ITERATIONS = {False: 150, True: 1000}
"""Without cracks, and with them."""
FIRST_SHARE = 1e-3
RUNAWAY = 0.1
"""An iteration that has moved a node this share of the structure's size, and far beyond its guess, is collapsing."""
COLLAPSING = "the structure moves on without finding equilibrium"


def is_left_to_program(system: System) -> bool:
    """Whether the model chooses no iteration. A class that compares methods must see each as it is."""
    settings = system.model.analysis
    return (settings.iteration, settings.criterion, settings.max_iterations) == (
        "newton",
        "force",
        None,
    )


def suits(system: System) -> bool:
    materials = [system.model.solid_of(name) for name in system.model.continua]
    return is_left_to_program(system) and not all(each.is_elastic for each in materials)


class DampedNewton(Newton):
    """Newton's method first, except where cracks would defeat it."""

    @property
    def _cracks(self) -> bool:
        return any(
            self.system.model.solid_of(name).cracks_abruptly for name in self.system.model.continua
        )

    def solve(
        self, start: State, guess: Guess, search: bool = False
    ) -> Generator[Event, None, State | Failure]:
        if not self._cracks:
            outcome = yield from super().solve(start, guess, search)
            if isinstance(outcome, State) or not search:  # a shorter step is tried before this
                return outcome
        return (yield from self.descend(start, guess))

    def descend(self, start: State, guess: Guess) -> Generator[Event, None, State | Failure]:
        """The damped iteration alone."""
        try:
            return (yield from self._descend(start, guess))
        except (SingularError, np.linalg.LinAlgError):
            return Failure("the stiffness is singular")

    def _state(
        self,
        displacement: Floats,
        factor: float,
        response: Response,
        scales: Scales,
        is_rough: bool = False,
    ) -> State:
        if not self._cracks:
            return super()._state(displacement, factor, response, scales, is_rough)
        # Each new crack is a small instability of its own, so they are neither counted nor followed by the predictor.
        matrix = self._stable(response.matrix, FIRST_SHARE, allowed=0)[0]
        tangent = (
            self.system.factorisation.solve(matrix, self.load_rate(response, matrix))[0]
            + self.reference.imposed
        )
        return State(displacement, factor, response, tangent, 0, scales, self.system.is_flowing())

    def _stable(self, tangent: Floats, share: float, allowed: int) -> tuple[Floats, float]:
        system = self.system
        while True:
            matrix = tangent + share * (system.unloaded.matrix - tangent)
            if (
                not system.counts_pivots
                or share >= 1
                or system.factorisation.negative_pivots(matrix) <= allowed
            ):
                return matrix, share
            share = min(max(4 * share, 1e-6), 1.0)

    def _descend(self, start: State, guess: Guess) -> Generator[Event, None, State | Failure]:
        system = self.system
        tolerance = self.settings.tolerance
        share = FIRST_SHARE
        farthest = max(RUNAWAY * system.mesh.size, 10 * system.largest_translation(guess.increment))
        tangent = start.tangent
        best = None
        best_error = math.inf
        with np.errstate(all="ignore"):
            trial = self._trial(start.displacement + guess.increment, guess.factor)
        for iteration in range(1, MOST_ITERATIONS[self._cracks] + 1):
            if not (np.isfinite(trial.residual).all() and np.isfinite(trial.response.matrix).all()):
                return self._not_finite(trial, best)
            if system.largest_translation(trial.displacement - start.displacement) > farthest:
                return Failure(COLLAPSING, best)
            scales = self._scales(start, trial)
            error = force_error(system, scales, trial.residual)
            here = trial.displacement, trial.residual, tangent, guess.constraint
            yield IterationDone(
                iteration, trial.factor, error, Trial(start.displacement, start.factor, *here)
            )
            if error <= tolerance or (
                error <= MOST_FORGIVEN
                and is_round_off(
                    system,
                    scales,
                    trial.residual,
                    trial.response.matrix,
                    trial.displacement,
                    tolerance,
                )
            ):
                state = self._state(trial.displacement, trial.factor, trial.response, scales)
                return replace(
                    state, error=error, iterations=min(iteration, self.limit // 3)
                )  # keeps the step's size
            if error < best_error:
                best = trial.residual
                best_error = error
            with np.errstate(all="ignore"):
                trial, tangent, share = self._step(start, guess, trial, share)
        return Failure(f"no convergence in {iteration} iterations", best)

    def _step(
        self, start: State, guess: Guess, trial: _Trial, share: float
    ) -> tuple[_Trial, Floats, float]:
        system = self.system
        is_steered = guess.constraint is not fixed_load and not self.reference.imposed.any()
        so_far = trial.displacement - start.displacement, trial.factor - start.factor
        while True:
            matrix, share = self._stable(
                trial.response.matrix, share, start.negative_pivots + is_steered
            )
            load = self.load_rate(trial.response, matrix)
            correction, tangent = system.factorisation.solve(matrix, trial.residual, load)
            # Steering holds one unstable mode, if it is the one in which the structure gives way under the load.
            is_unstable = (
                system.counts_pivots
                and system.factorisation.negative_pivots(matrix) > start.negative_pivots
            )
            is_held = not is_unstable or float(load @ tangent) < 0
            tangent += self.reference.imposed
            change = guess.constraint(Iterate(*so_far, trial.residual, load, correction, tangent))
            move = correction + change * tangent
            pull = system.restraints.unbalanced(change * load)
            if ((slope := float(move @ (trial.residual + pull))) > 0 and is_held) or share >= 1:
                break
            share = min(max(4 * share, 1e-6), 1.0)

        def moved_by(length: float) -> tuple[_Trial, float]:
            """And the slope of the energy there, as a share of the first."""
            moved = self._trial(
                trial.displacement + length * move, trial.factor + min(length, 1) * change
            )
            left = float(move @ (moved.residual + max(1 - length, 0) * pull)) / slope
            return moved, left if math.isfinite(left) else -1e3

        length = 1.0
        moved, left = moved_by(1.0)
        for _ in range(8):
            if left > -0.5:
                break
            length *= max(1 / (1 - left), 0.2)
            moved, left = moved_by(length)
        return (
            moved,
            tangent,
            share / 4 if length == 1 else min(max(share, 1e-8) * (4 if length < 0.3 else 1), 1.0),
        )
