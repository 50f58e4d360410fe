"""How one iteration of Newton's method finds its correction: the textbook's ways.

With the residual r, its rate q with the load factor, and a matrix K:

    du_r = K^-1 r        du_q = K^-1 q        du = du_r + dlambda du_q

The control's constraint picks dlambda. The strategies here differ in their K.
"""

import math
from dataclasses import dataclass, replace

from plastica.core.base.arrays import Floats
from plastica.core.solver.iteration.constraints import Iterate
from plastica.core.solver.iteration.convergence import Scales
from plastica.core.solver.iteration.line_search import line_search
from plastica.core.solver.iteration.residual import Estimate, Residual
from plastica.core.solver.iteration.states import Guess, State
from plastica.core.solver.system.factorisation import Factorisation
from plastica.core.solver.system.structure import Response

NEARLY_THERE = 3e-5
"""From this unbalance, one more correction usually converges."""


@dataclass(frozen=True)
class Directions:
    """The solution of an iteration's linear equations."""

    load: Floats
    """q"""
    correction: Floats
    """du_r"""
    tangent: Floats
    """du_q, with the prescribed displacements."""


class Strategy:
    """Full Newton-Raphson: K is the tangent at the latest estimate. One serves one attempt."""

    secant = False

    def __init__(self, residual: Residual, limit: int, search: bool = False) -> None:
        self.residual = residual
        self.system = residual.system
        self.search = search
        self.limit = limit
        """The most iterations."""
        self.patience = max(8, limit // 10)
        """The most iterations without a smaller residual."""

    def predict(self, start: State, guess: Guess) -> Estimate:
        """Begin the attempt."""
        self.start = start
        self.guess = guess
        self.tangent = start.tangent
        """The du_q that led to the latest estimate."""
        displacement = start.displacement + guess.increment
        return self.residual.at(displacement, guess.factor, self.secant, self.expects_more(start))

    def expects_more(self, start: State) -> bool:
        """Whether the predictor is unlikely to be in equilibrium."""
        return start.iterations > 1

    def objection(self, estimate: Estimate) -> str | None:
        """A reason to give up at this estimate, if the strategy has one of its own."""
        return None

    def correct(self, estimate: Estimate, unbalance: float) -> Estimate | None:
        """The next estimate, or None where the constraint has no solution."""
        directions = self.directions(estimate, unbalance)
        self.tangent = directions.tangent
        change = self.factor_change(estimate, directions)
        if change is None:
            return None
        move = self._limited(directions.correction + change * directions.tangent, change)

        def moved_by(share: float) -> Estimate:
            return self.residual.at(
                estimate.displacement + share * move,
                estimate.factor + share * change,
                self.secant,
                provisional=unbalance > NEARLY_THERE,
            )

        slope = float(move @ estimate.residual)
        if not (self.search and slope):
            return moved_by(1.0)
        return line_search(
            moved_by, lambda moved: float(move @ moved.residual) / slope, downhill=slope > 0
        )

    def directions(self, estimate: Estimate, unbalance: float) -> Directions:
        return self.solved_with(self.system.factorisation, estimate.response.matrix, estimate)

    def solved_with(
        self, factorisation: Factorisation, matrix: Floats, estimate: Estimate
    ) -> Directions:
        load = self.residual.load_rate(estimate.response, matrix)
        correction, tangent = factorisation.solve(
            matrix, estimate.residual, load, extra=estimate.response.load_stiffness
        )
        return Directions(load, correction, tangent + self.residual.reference.imposed)

    def factor_change(self, estimate: Estimate, directions: Directions) -> float | None:
        """dlambda, from the constraint."""
        iterate = Iterate(
            increment=estimate.displacement - self.start.displacement,
            factor_increment=estimate.factor - self.start.factor,
            residual=estimate.residual,
            load=directions.load,
            correction=directions.correction,
            tangent=directions.tangent,
        )
        change = self.guess.constraint(iterate)
        if change is None or not math.isfinite(change):
            return None
        return change

    def _limited(self, move: Floats, change: float) -> Floats:
        """No longer than the guess allows. Prescribed displacements still change in full."""
        length = self.system.norm(move)
        if length > self.guess.longest_correction:
            allowed = self.guess.longest_correction / length
            return allowed * move + (1 - allowed) * change * self.residual.reference.imposed
        return move

    def converged(self, estimate: Estimate, scales: Scales, iterations: int) -> State:
        state = self.state_at(estimate.displacement, estimate.factor, estimate.response, scales)
        return replace(state, iterations=iterations)

    def state_at(
        self, displacement: Floats, factor: float, response: Response, scales: Scales
    ) -> State:
        """A point in equilibrium, with its stability and the direction of the path there."""
        system = self.system
        system.settle()
        negative_pivots = self.negative_pivots(response)
        tangent = self.path_tangent(response)
        return State(
            displacement, factor, response, tangent, negative_pivots, scales, system.is_flowing()
        )

    def negative_pivots(self, response: Response) -> int:
        if not self.system.counts_pivots:
            return 0
        return self.system.factorisation.negative_pivots(response.matrix)

    def path_tangent(self, response: Response) -> Floats:
        load = self.residual.load_rate(response)
        (tangent,) = self.system.factorisation.solve(
            response.matrix, load, extra=response.load_stiffness
        )
        return tangent + self.residual.reference.imposed


class ModifiedNewton(Strategy):
    """K is the tangent at the start of the step."""

    def directions(self, estimate: Estimate, unbalance: float) -> Directions:
        return self.solved_with(self.system.factorisation, self.start.response.matrix, estimate)


class InitialStiffness(Strategy):
    """K is that of the unloaded structure, whose factors are kept apart and so found once."""

    def directions(self, estimate: Estimate, unbalance: float) -> Directions:
        system = self.system
        matrix = self.residual.elastic_matrix
        return self.solved_with(system.elastic_factorisation, matrix, estimate)


class Secant(Strategy):
    """K is assembled from the materials' secant moduli."""

    secant = True

    def converged(self, estimate: Estimate, scales: Scales, iterations: int) -> State:
        # Stability and the next predictor need the true tangent.
        response = self.residual.respond(estimate.displacement, estimate.factor)
        return super().converged(replace(estimate, response=response), scales, iterations)


STRATEGIES: dict[str, type[Strategy]] = {
    "newton": Strategy,
    "modified-newton": ModifiedNewton,
    "initial-stiffness": InitialStiffness,
    "secant": Secant,
}
"""By the model's `analysis.iteration`."""
