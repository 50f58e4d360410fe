"""Takes the solver's own structure through a stored run again, for what the store does not keep."""

from collections.abc import Iterator
from itertools import islice

from plastica.core.base.arrays import Floats
from plastica.core.model.model import Model
from plastica.core.model.schema.stages import LoadStage
from plastica.core.results.store.reader import Store
from plastica.core.solver.iteration.newton import Newton
from plastica.core.solver.iteration.residual import Residual
from plastica.core.solver.loads.loading import Loading
from plastica.core.solver.replay import StepReplay
from plastica.core.solver.stages.registry import driver_of
from plastica.core.solver.system.structure import Response, System


class Replay(StepReplay):
    """After each increment the elements hold its trial state, tangent included."""

    def __init__(self, model: Model, store: Store) -> None:
        super().__init__(System(model, store.mesh), self._loading)
        self.model = model
        self.store = store

    def _loading(self, number: int) -> Loading:
        stages = self.model.stages or (LoadStage(),)
        return driver_of(stages[number - 1], number).loading(self.system)

    @property
    def response(self) -> Response:
        return self.respond()

    @property
    def held(self) -> Loading:
        return self.system.held

    @property
    def reference(self) -> Loading:
        return self.system.reference

    @property
    def loads(self) -> Floats:
        """At every degree of freedom."""
        return self.held.forces + self.factor * self.reference.forces

    def newton(self) -> Newton:
        """For finding static equilibrium within the present increment."""
        return Newton(Residual(self.system), may_damp=False)

    def increments(self, last: int | None = None) -> Iterator[bool]:
        """Go on to step `last`, or the newest. Yields at each increment whether it ends a step."""
        steps = self.store.past_steps(self.steps)
        if last is not None:
            steps = islice(steps, max(last - self.steps, 0))
        for ended in self.through(steps):
            self.respond()
            yield ended is not None

    def go_to(self, step: int) -> None:
        for _ in self.increments(step):
            pass
