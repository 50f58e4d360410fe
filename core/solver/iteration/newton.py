"""Newton's method: the one predictor-corrector loop, and the choice of a strategy for it."""

import math
from collections.abc import Generator
from dataclasses import replace

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.messages import Message
from plastica.core.solver.events import Event, IterationDone, Trial
from plastica.core.solver.iteration.convergence import Convergence, Correction, Scales
from plastica.core.solver.iteration.damped import CrackingNewton, DampedNewton
from plastica.core.solver.iteration.inexact import InexactNewton
from plastica.core.solver.iteration.residual import Estimate, Residual
from plastica.core.solver.iteration.states import Failure, Guess, State
from plastica.core.solver.iteration.strategies import STRATEGIES, Strategy
from plastica.core.solver.linear.interface import SingularError
from plastica.core.solver.system.structure import System

NEWTON_ITERATIONS = 25
SLOW_ITERATIONS = 500

Attempt = Generator[Event, None, State | Failure]


def iterate(strategy: Strategy, start: State, guess: Guess) -> Attempt:
    """Solve r(u, lambda) = 0 together with the control's constraint. Nothing is committed.

        predict    u = u_n + Du,  lambda = lambda_n + Dlambda
        repeat     form r and K at (u, lambda)
                   stop if r is small enough
                   solve K du = r + dlambda q, with dlambda from the constraint
                   u += du,  lambda += dlambda

    The strategy chooses K, how closely the equations are solved, and how much of du is taken.
    """
    system = strategy.system
    convergence = Convergence(strategy.residual, start.scales)
    with np.errstate(all="ignore"):
        estimate = strategy.predict(start, guess)
    previous = None
    best = _Best()

    for iteration in range(1, strategy.limit + 1):
        if not _is_finite(system, estimate):
            return _divergence(system, estimate, best.residual)
        if reason := strategy.objection(estimate):
            return Failure(reason, best.residual)

        verdict = convergence.judge(estimate, previous)
        trial = Trial(
            start.displacement,
            start.factor,
            estimate.displacement,
            estimate.residual,
            strategy.tangent,
            guess.constraint,
        )
        yield IterationDone(iteration, estimate.factor, verdict.error, trial)
        if verdict.has_converged:
            state = strategy.converged(estimate, verdict.scales, iteration)
            return replace(state, error=verdict.unbalance)

        best.consider(estimate.residual, verdict.unbalance)
        if best.age >= strategy.patience:
            return Failure("the residual stopped falling", best.residual)

        with np.errstate(all="ignore"):
            corrected = strategy.correct(estimate, verdict.unbalance)
        if corrected is None:
            return Failure("the control's constraint has no solution", best.residual)
        previous = Correction(corrected.displacement - estimate.displacement, estimate.residual)
        estimate = corrected

    return Failure(
        Message("no convergence in {limit} iterations", limit=strategy.limit), best.residual
    )


class Newton:
    """Finds the zeros of a residual, by the strategies that suit the model."""

    def __init__(self, residual: Residual, may_damp: bool = True) -> None:
        """Without `may_damp`, only `descend` is ever damped."""
        self.residual = residual
        self.system = residual.system
        model = self.system.model
        self.settings = model.analysis
        usual = NEWTON_ITERATIONS if self.settings.iteration == "newton" else SLOW_ITERATIONS
        self.limit = self.settings.max_iterations or usual
        self.is_left_to_program = (
            self.settings.iteration == "newton"
            and self.settings.criterion == "force"
            and self.settings.max_iterations is None
        )
        """Whether the model chooses no iteration. Whoever compares methods must see each as it is."""
        laws = [model.solid_of(name) for name in model.continua]
        is_inelastic = not all(law.is_elastic for law in laws)
        self.damps = may_damp and self.is_left_to_program and is_inelastic
        """Whether `solve` turns to the damped iteration by itself."""
        self._cracks = any(law.cracks_abruptly for law in laws)

    def solve(self, start: State, guess: Guess, search: bool = False) -> Attempt:
        """`search` asks for a line search, as a step does once it has failed."""
        if self.damps and self._cracks:  # they would defeat the undamped iteration
            return (yield from self.descend(start, guess))
        strategy = self._undamped(search or self.settings.line_search)
        outcome = yield from _attempt(strategy, start, guess)
        if isinstance(outcome, Failure) and self.damps and search:
            return (yield from self.descend(start, guess))
        return outcome

    def descend(self, start: State, guess: Guess) -> Attempt:
        """By the damped iteration alone."""
        return _attempt(self._damped(), start, guess)

    def state_at(self, displacement: Floats, factor: float, scales: Scales) -> State:
        """At a displacement in equilibrium. At the committed one, its stiffness is elastic."""
        strategy = self._damped() if self.damps else Strategy(self.residual, self.limit)
        response = self.residual.respond(displacement, factor)
        return strategy.state_at(displacement, factor, response, scales)

    def _undamped(self, search: bool) -> Strategy:
        """A small model, and a step that has failed once, get the method as the textbook has it."""
        method = self.settings.iteration
        if method == "newton" and self.system.factorisation.is_large and not search:
            return InexactNewton(self.residual, self.limit)
        return STRATEGIES[method](self.residual, self.limit, search)

    def _damped(self) -> Strategy:
        if self._cracks:
            return CrackingNewton(self.residual, self.limit)
        return DampedNewton(self.residual, self.limit)


def _attempt(strategy: Strategy, start: State, guess: Guess) -> Attempt:
    try:
        return (yield from iterate(strategy, start, guess))
    except (SingularError, np.linalg.LinAlgError):
        return Failure("the stiffness is singular")


class _Best:
    """The smallest residual of an attempt, which shows where it failed."""

    def __init__(self) -> None:
        self.residual: Floats | None = None
        self.unbalance = math.inf
        self.age = 0
        """In iterations."""

    def consider(self, residual: Floats, unbalance: float) -> None:
        self.age += 1
        if unbalance < self.unbalance:
            self.residual = residual
            self.unbalance = unbalance
            self.age = 0


def _is_finite(system: System, estimate: Estimate) -> bool:
    if not np.isfinite(estimate.residual).all():
        return False
    return system.pattern.is_finite(estimate.response.matrix)


def _divergence(system: System, estimate: Estimate, best: Floats | None) -> Failure:
    """Blames a material point, if one had a finite strain and no finite stress."""
    system.settle()
    if np.isfinite(estimate.displacement).all():
        for group, block in enumerate(system.elements):
            for _, points in block.batches:
                if np.isfinite(points.strain).all() and not np.isfinite(points.stress).all():
                    element = int(np.flatnonzero(~np.isfinite(block.forces).all(axis=1))[0])
                    return Failure("a material point found no stress", best, (group, element))
    return Failure("the iteration diverged", best)
