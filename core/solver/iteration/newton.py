"""The predictor-corrector loop that every control shares."""

import math
from collections.abc import Generator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.solver.events import Event, IterationDone, Trial
from plastica.core.solver.iteration.constraints import Constraint, Iterate, fixed_load
from plastica.core.solver.iteration.convergence import (
    MOST_FORGIVEN,
    Scales,
    correction_error,
    force_error,
    is_round_off,
)
from plastica.core.solver.iteration.line_search import line_search
from plastica.core.solver.linear.interface import SingularError
from plastica.core.solver.loads.loading import Loading
from plastica.core.solver.system.factorisation import Factorisation
from plastica.core.solver.system.structure import Response, System

NEWTON_ITERATIONS = 25
SLOW_ITERATIONS = 500
CORRECTOR = 1e-2
PREDICTOR = 3e-2
"""How roughly a large model's linear equations may be solved. Equilibrium is still judged by the true residual."""
NEARLY_THERE = 3e-5
"""From this unbalance, one more correction usually converges."""
SETTLED = 5e-3
"""Below this unbalance, few points are still changing between elastic and plastic."""
FOOT_SHARE = 1e-2
"""A settling spring sets a floor on the forces as a prescribed displacement does, but a lower: it may be very stiff."""


@dataclass(frozen=True)
class State:
    """A point on the equilibrium path."""

    displacement: Floats
    factor: float
    response: Response
    tangent: Floats
    """The rate of the displacement with the load factor."""
    negative_pivots: int
    scales: Scales
    is_flowing: bool = False
    error: float = 0.0
    iterations: int = 0


@dataclass(frozen=True)
class Guess:
    """Where the corrections start, and the constraint that they keep."""

    increment: Floats
    factor: float
    constraint: Constraint
    longest_correction: float = math.inf


@dataclass(frozen=True)
class Failure:
    reason: str
    residual: Floats | None = None
    failed_element: tuple[int, int] | None = None
    """The group and element of a material point that found no stress."""


@dataclass(frozen=True)
class _Trial:
    displacement: Floats
    factor: float
    response: Response
    residual: Floats


@dataclass(frozen=True)
class _Solved:
    """The last factorisation of an attempt. Its `matrix` serves once more at most."""

    matrix: Floats | None
    load: Floats
    tangent: Floats
    unbalance: float


class Newton:
    """Finds equilibrium under `held + factor * reference`. It never commits."""

    def __init__(self, system: System, held: Loading, reference: Loading) -> None:
        self.system = system
        self.held = held
        self.reference = reference
        self.settings = system.model.analysis
        self.method = self.settings.iteration
        self.limit = self.settings.max_iterations or (
            NEWTON_ITERATIONS if self.method == "newton" else SLOW_ITERATIONS
        )
        self._solved: _Solved | None = None
        self._imposes = bool(reference.imposed.any())

    def state_at(self, displacement: Floats, factor: float, scales: Scales) -> State:
        """The state at a displacement that is in equilibrium. At the committed one, its stiffness is elastic."""
        return self._state(displacement, factor, self.system.respond(displacement, factor), scales)

    def _state(
        self,
        displacement: Floats,
        factor: float,
        response: Response,
        scales: Scales,
        is_rough: bool = False,
    ) -> State:
        """A rough tangent only has to predict the next step."""
        system = self.system
        matrix = response.matrix
        load = self.load_rate(response)
        system.settle()
        negative = system.factorisation.negative_pivots(matrix) if system.counts_pivots else 0
        if (
            is_rough
            and self._solved
            and self._solved.unbalance < SETTLED
            and not system.counts_pivots
        ):
            tangent = self._solved.tangent
        elif is_rough:
            tangent = system.factorisation.solve_roughly(
                matrix, load, within=PREDICTOR, by_work=True
            )[0]
            tangent += self.reference.imposed
        else:
            tangent = (
                system.factorisation.solve(matrix, load, extra=response.load_stiffness)[0]
                + self.reference.imposed
            )
        return State(displacement, factor, response, tangent, negative, scales, system.is_flowing())

    def load_rate(self, response: Response, matrix: Floats | None = None) -> Floats:
        """How the residual grows with the load factor; a prescribed displacement acts through the stiffness."""
        forces = response.load_rate
        matrix = response.matrix if matrix is None else matrix
        if self._imposes:
            return forces - self.system.pattern.times(matrix, self.reference.imposed)
        return forces

    def solve(
        self, start: State, guess: Guess, search: bool = False
    ) -> Generator[Event, None, State | Failure]:
        try:
            return (yield from self._iterate(start, guess, search or self.settings.line_search))
        except (SingularError, np.linalg.LinAlgError):
            return Failure("the stiffness is singular")

    def _iterate(
        self, start: State, guess: Guess, search: bool
    ) -> Generator[Event, None, State | Failure]:
        system = self.system
        tolerance = self.settings.tolerance
        by_force = self.settings.criterion == "force"
        best = None
        best_error = math.inf
        best_iteration = 0
        last_move = None
        self._last_tangent = start.tangent
        self._solved = None
        with np.errstate(all="ignore"):
            trial = self._trial(
                start.displacement + guess.increment, guess.factor, start.iterations > 1
            )
        for iteration in range(1, self.limit + 1):
            if not np.isfinite(trial.residual).all() or not system.pattern.is_finite(
                trial.response.matrix
            ):
                return self._not_finite(trial, best)
            with np.errstate(all="ignore"):
                scales = self._scales(start, trial)
                unbalance = force_error(system, scales, trial.residual)
                if by_force or not last_move:
                    error = unbalance
                else:
                    error = correction_error(system, scales, *last_move)
            here = trial.displacement, trial.residual, self._last_tangent, guess.constraint
            yield IterationDone(
                iteration, trial.factor, error, Trial(start.displacement, start.factor, *here)
            )
            if (error <= tolerance and (by_force or last_move)) or (
                unbalance <= MOST_FORGIVEN
                and is_round_off(
                    system,
                    scales,
                    trial.residual,
                    trial.response.matrix,
                    trial.displacement,
                    tolerance * by_force,
                )
            ):
                if self.method == "secant":
                    response = system.respond(trial.displacement, trial.factor)
                else:
                    response = trial.response
                state = self._state(
                    trial.displacement,
                    trial.factor,
                    response,
                    scales,
                    self._is_rough(trial, search),
                )
                return replace(state, error=unbalance, iterations=iteration)
            if unbalance < best_error:
                best = trial.residual
                best_error = unbalance
                best_iteration = iteration
            elif iteration - best_iteration >= max(8, self.limit // 10):
                return Failure("the residual stopped falling", best)
            with np.errstate(all="ignore"):
                corrected = self._correct(start, guess, trial, search, unbalance)
            if corrected is None:
                return Failure("the control's constraint has no solution", best)
            last_move = (corrected.displacement - trial.displacement, trial.residual)
            trial = corrected
        return Failure(f"no convergence in {self.limit} iterations", best)

    def _scales(self, start: State, trial: _Trial) -> Scales:
        imposed = self.held.imposed + trial.factor * self.reference.imposed
        if self.system.restraints.springs:
            imposed += FOOT_SHARE * (self.held.feet + trial.factor * self.reference.feet)
        return start.scales.including(self.system, trial.displacement, trial.response, imposed)

    def _is_rough(self, trial: _Trial, search: bool) -> bool:
        """A small model, and a step that has failed once, get Newton's method as the textbook has it."""
        is_plain = self.method == "newton" and not (search or trial.response.load_stiffness)
        return is_plain and self.system.factorisation.is_large

    def _trial(self, displacement: Floats, factor: float, hurried: bool = False) -> _Trial:
        response = self.system.respond(
            displacement, factor, secant=self.method == "secant", hurried=hurried
        )
        unbalanced = self.held.forces + factor * self.reference.forces - response.internal
        return _Trial(displacement, factor, response, self.system.restraints.unbalanced(unbalanced))

    @cached_property
    def _initial_factorisation(self) -> Factorisation:
        return Factorisation(self.system)

    def _solve_exactly(self, start: State, trial: _Trial) -> tuple[Floats, Floats, Floats]:
        """The growth of the residual with the load factor, the correction, and the tangent."""
        system = self.system
        factorisation = self.system.factorisation
        matrix = trial.response.matrix
        if self.method == "modified-newton":
            matrix = start.response.matrix
        elif self.method == "initial-stiffness":
            factorisation = self._initial_factorisation
            matrix = system.unloaded.matrix
        load = self.load_rate(trial.response, matrix)
        correction, tangent = factorisation.solve(
            matrix, trial.residual, load, extra=trial.response.load_stiffness
        )
        return load, correction, tangent + self.reference.imposed

    def _solve_roughly(
        self, start: State, guess: Guess, trial: _Trial, unbalance: float
    ) -> tuple[Floats, Floats, Floats]:
        """The same, but only as closely as Newton's method will come anyway, which spares many factorisations."""
        factorisation = self.system.factorisation
        matrix = trial.response.matrix
        tolerance = self.settings.tolerance
        if factorisation.reuses:
            within = min(CORRECTOR, max(unbalance**0.5, 0.1 * tolerance / (unbalance or 1)))
            solve = partial(
                factorisation.solve_roughly, matrix, within=within, is_settled=unbalance < SETTLED
            )
            load = self.load_rate(trial.response)
            if guess.constraint is fixed_load:
                return load, solve(trial.residual)[0], start.tangent
            correction, tangent = solve(trial.residual, load)
            return load, correction, tangent + self.reference.imposed
        last = self._solved
        # The last factors should cut the unbalance about as much as they did before.
        if last and last.matrix is not None and unbalance**2 < 0.3 * tolerance * last.unbalance:
            self._solved = replace(last, matrix=None)
            return last.load, factorisation.solve(last.matrix, trial.residual)[0], last.tangent
        load, correction, tangent = self._solve_exactly(start, trial)
        self._solved = _Solved(matrix, load, tangent, unbalance)
        return load, correction, tangent

    def _correct(
        self, start: State, guess: Guess, trial: _Trial, search: bool, unbalance: float
    ) -> _Trial | None:
        system = self.system
        if self._is_rough(trial, search):
            load, correction, tangent = self._solve_roughly(start, guess, trial, unbalance)
        else:
            load, correction, tangent = self._solve_exactly(start, trial)
        self._last_tangent = tangent
        so_far = trial.displacement - start.displacement, trial.factor - start.factor
        change = guess.constraint(Iterate(*so_far, trial.residual, load, correction, tangent))
        if not math.isfinite(change):
            return None
        move = correction + change * tangent
        if (
            length := system.norm(move)
        ) > guess.longest_correction:  # the load still changes in full
            allowed = guess.longest_correction / length
            move = allowed * move + (1 - allowed) * change * self.reference.imposed

        def moved_by(share: float) -> _Trial:
            return self._trial(
                trial.displacement + share * move,
                trial.factor + share * change,
                unbalance > NEARLY_THERE,
            )

        slope = float(move @ trial.residual)
        if not (search and slope):
            return moved_by(1.0)
        return line_search(
            moved_by, lambda moved: float(move @ moved.residual) / slope, downhill=slope > 0
        )

    def _not_finite(self, trial: _Trial, best: Floats | None) -> Failure:
        self.system.settle()
        if np.isfinite(trial.displacement).all():
            for group, block in enumerate(self.system.elements):
                if any(
                    np.isfinite(each.strain).all() and not np.isfinite(each.stress).all()
                    for _, each in block.batches
                ):
                    element = int(np.flatnonzero(~np.isfinite(block.forces).all(axis=1))[0])
                    return Failure("a material point found no stress", best, (group, element))
        return Failure("the iteration diverged", best)
