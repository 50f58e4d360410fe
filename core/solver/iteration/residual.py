"""The equations that Newton's method solves."""

from dataclasses import dataclass

from plastica.core.base.arrays import Floats
from plastica.core.solver.loads.loading import Loading
from plastica.core.solver.system.structure import Response, System

FOOT_SHARE = 1e-2
"""A settling spring sets a floor on the forces as a prescribed displacement does, but a lower
one: it may be very stiff."""


@dataclass(frozen=True)
class Estimate:
    """A displacement and a load factor, with the forces that they leave out of balance."""

    displacement: Floats
    factor: float
    response: Response
    residual: Floats


class Residual:
    """Static equilibrium under the loads of the stage that the system is in.

        r(u, lambda) = f_held + lambda f_ref - f_int(u, lambda)
        K = -dr/du        q = dr/dlambda

    A stage with other forces, such as those of inertia or damping, overrides `resistance`.
    Reactions are those of the structure's own forces.
    Vectors run over all degrees of freedom, and `r` is zero at those that are held.
    """

    def __init__(self, system: System) -> None:
        self.system = system
        self.held = system.held
        self.reference = system.reference
        self._has_prescribed_motion = bool(self.reference.imposed.any())

    def resistance(self, displacement: Floats, response: Response) -> Response:
        """All that resists the loads, and its tangent, given the structure's own `response`."""
        return response

    @property
    def elastic_matrix(self) -> Floats:
        """K of the unloaded structure. Whoever adds to K in `resistance` adds to this too."""
        return self.system.unloaded.matrix

    def respond(
        self, displacement: Floats, factor: float, secant: bool = False, provisional: bool = False
    ) -> Response:
        """f_int and K. It sets the trial state, as `System.respond` does."""
        response = self.system.respond(displacement, factor, secant, provisional)
        return self.resistance(displacement, response)

    def at(
        self, displacement: Floats, factor: float, secant: bool = False, provisional: bool = False
    ) -> Estimate:
        """r and K."""
        response = self.respond(displacement, factor, secant, provisional)
        external = self.held.forces + factor * self.reference.forces
        residual = self.system.restraints.unbalanced(external - response.internal)
        return Estimate(displacement, factor, response, residual)

    def load_rate(self, response: Response, matrix: Floats | None = None) -> Floats:
        """q. A prescribed displacement acts through `matrix`, by default the tangent."""
        if not self._has_prescribed_motion:
            return response.load_rate
        if matrix is None:
            matrix = response.matrix
        return response.load_rate - self.system.pattern.times(matrix, self.reference.imposed)

    def path_tangent(self, response: Response, matrix: Floats) -> Floats:
        """du/dlambda = K^-1 q, with `matrix` for K."""
        load = self.load_rate(response, matrix)
        return self.system.factorisation.solve(matrix, load)[0] + self.reference.imposed

    def loading(self, factor: float) -> Loading:
        return self.held.plus(factor, self.reference)

    def prescribed_motion(self, factor: float) -> Floats:
        """What sets a floor on the scale of forces, where a structure moves without straining."""
        imposed = self.held.imposed + factor * self.reference.imposed
        if self.system.restraints.springs:
            imposed += FOOT_SHARE * (self.held.feet + factor * self.reference.feet)
        return imposed
