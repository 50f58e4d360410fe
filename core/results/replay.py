"""Takes the solver's own structure through a stored run again, for what the store does not keep."""

from collections.abc import Iterator

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.model.model import Model
from plastica.core.model.schema.stages import LoadStage
from plastica.core.results.store.reader import Store
from plastica.core.solver.preparation import _loading_of
from plastica.core.solver.system.staged_supports import enter_stage
from plastica.core.solver.system.structure import Response, System


class Replay:
    """After each increment the elements hold its trial state, tangent included; it is committed before the next."""

    def __init__(self, model: Model, store: Store) -> None:
        self.model = model
        self.store = store
        self.system = System(model, store.mesh)
        self.steps = self._stage = 0
        self.held = self.reference = self.system.loads.nothing()
        self.factor = 0.0
        self.displacement: Floats = np.zeros(store.mesh.dof_count)
        self.response: Response = self.system.unloaded

    @property
    def loads(self) -> Floats:
        """At every degree of freedom."""
        return self.held.forces + self.factor * self.reference.forces

    def increments(self, last: int | None = None) -> Iterator[bool]:
        """Go on to step `last`, or the newest. Yields at each increment whether it ends a step."""
        for step in self.store.past_steps(self.steps):
            if last is not None and self.steps >= last:
                return
            trail = [(each[:-1], float(each[-1])) for each in step.checkpoint.trail]
            for index, (displacement, factor) in enumerate(
                [*trail, (step.displacement, step.load_factor)]
            ):
                if self._stage:
                    self.system.commit()
                if step.stage != self._stage:
                    self._begin(step.stage)
                self.displacement = displacement
                self.factor = factor
                self.response = self.system.respond(displacement, factor)
                self.steps += index == len(trail)
                yield index == len(trail)

    def go_to(self, step: int) -> None:
        for _ in self.increments(step):
            pass

    def _begin(self, number: int) -> None:
        stage = self.model.stages[number - 1] if self.model.stages else None
        self.held = self.held.plus(self.factor, self.reference)
        self._stage = number
        loading = _loading_of(self.system, stage or LoadStage(), number - 1)
        self.held, self.reference = enter_stage(
            self.system, number, self.held, loading, self.displacement
        )
        self.system.load_with(self.held, self.reference)
