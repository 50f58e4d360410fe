"""Inexact Newton, for large models: each linear system is solved only as closely as is useful.

    |r - K du| <= eta |r|        eta = min(0.01, max(sqrt(e), 0.1 tolerance / e))

Here e is the relative unbalance. That spares many factorisations, since old factors can
precondition a new matrix. Equilibrium is still judged by the true residual.
"""

from dataclasses import dataclass

from plastica.core.base.arrays import Floats
from plastica.core.solver.iteration.constraints import fixed_load
from plastica.core.solver.iteration.residual import Estimate
from plastica.core.solver.iteration.strategies import Directions, Strategy
from plastica.core.solver.system.structure import Response

CORRECTOR = 1e-2
"""The largest eta of a correction."""
PREDICTOR = 3e-2
"""The eta of a path tangent, which only has to predict the next step."""
SETTLED = 5e-3
"""Below this unbalance, few points are still changing between elastic and plastic."""


@dataclass
class _Factored:
    """The last factorisation of an attempt."""

    matrix: Floats | None
    """None once it has been used again, which it may be once."""
    directions: Directions
    unbalance: float


class InexactNewton(Strategy):
    # The stiffness of moments about fixed axes is not in the sparse matrix, so a response that
    # has any is solved exactly.

    _last: _Factored | None = None

    def directions(self, estimate: Estimate, unbalance: float) -> Directions:
        if estimate.response.load_stiffness:
            return super().directions(estimate, unbalance)
        if self.system.factorisation.reuses:
            return self._iteratively(estimate, unbalance)
        return self._directly(estimate, unbalance)

    def _iteratively(self, estimate: Estimate, unbalance: float) -> Directions:
        tolerance = self.system.model.analysis.tolerance
        eta = min(CORRECTOR, max(unbalance**0.5, 0.1 * tolerance / (unbalance or 1)))

        def solve(*forces: Floats) -> list[Floats]:
            return self.system.factorisation.solve_inexactly(
                estimate.response.matrix, *forces, within=eta, is_settled=unbalance < SETTLED
            )

        load = self.residual.load_rate(estimate.response)
        if self.guess.constraint is fixed_load:  # dlambda is zero, so du_q is not needed
            return Directions(load, solve(estimate.residual)[0], self.start.tangent)
        correction, tangent = solve(estimate.residual, load)
        return Directions(load, correction, tangent + self.residual.reference.imposed)

    def _directly(self, estimate: Estimate, unbalance: float) -> Directions:
        """Where factors are cheap, only those of the last correction are spared."""
        tolerance = self.system.model.analysis.tolerance
        last = self._last
        # The last factors should cut the unbalance about as much as they did before.
        if last and last.matrix is not None and unbalance**2 < 0.3 * tolerance * last.unbalance:
            (correction,) = self.system.factorisation.solve(last.matrix, estimate.residual)
            last.matrix = None
            return Directions(last.directions.load, correction, last.directions.tangent)
        directions = super().directions(estimate, unbalance)
        self._last = _Factored(estimate.response.matrix, directions, unbalance)
        return directions

    def path_tangent(self, response: Response) -> Floats:
        if response.load_stiffness:
            return super().path_tangent(response)
        if self._last and self._last.unbalance < SETTLED and not self.system.counts_pivots:
            return self._last.directions.tangent
        (tangent,) = self.system.factorisation.solve_inexactly(
            response.matrix, self.residual.load_rate(response), within=PREDICTOR, by_work=True
        )
        return tangent + self.residual.reference.imposed
