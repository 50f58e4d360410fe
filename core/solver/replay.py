"""Takes a structure through stored steps again, which gives its materials' state exactly."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from plastica.core.base.arrays import Floats
from plastica.core.solver.events import Checkpoint
from plastica.core.solver.loads.loading import Loading
from plastica.core.solver.system.staged_supports import enter_stage
from plastica.core.solver.system.structure import Response, System


@dataclass(frozen=True)
class Increment:
    displacement: Floats
    factor: float
    time_step: float


@dataclass(frozen=True)
class PastStep:
    """A step of an earlier run."""

    stage: int
    load_factor: float
    displacement: Floats
    checkpoint: Checkpoint
    time: float = 0.0

    def increments(self) -> list[Increment]:
        """One for each commit, ending with the step's own."""
        points = [(each[:-1], float(each[-1])) for each in self.checkpoint.trail]
        points.append((self.displacement, self.load_factor))
        time_steps = self.checkpoint.time_steps or (0.0,) * len(points)
        return [
            Increment(displacement, factor, time_step)
            for (displacement, factor), time_step in zip(points, time_steps, strict=True)
        ]


class StepReplay:
    """Stands at one increment, which is committed only on moving to the next.

    So the increment's tangent can be had, and so can other states between it and the one before.
    """

    def __init__(self, system: System, loading_of: Callable[[int], Loading]) -> None:
        """`loading_of` gives the reference loading of a stage, by its number."""
        self.system = system
        self._loading_of = loading_of
        self.stage = 0
        self.steps = 0
        """How many it has reached the end of."""
        self.displacement = system.displacement
        self.factor = 0.0
        self._response: Response | None = system.unloaded

    def respond(self) -> Response:
        """Put the elements in the increment's trial state, if that is yet to be done."""
        if self._response is None:
            self._response = self.system.respond(self.displacement, self.factor)
        return self._response

    def through(self, steps: Iterable[PastStep]) -> Iterator[PastStep | None]:
        """Stops at each increment. Yields the step that ends there, or None within a step."""
        for step in steps:
            *within, last = step.increments()
            for increment in within:
                self._move_to(step.stage, increment)
                yield None
            self._move_to(step.stage, last)
            self.steps += 1
            yield step

    def _move_to(self, stage: int, increment: Increment) -> None:
        system = self.system
        if self.stage:
            self.respond()
            system.commit()
        if stage != self.stage:
            if self.stage:
                system.leave_loads_on()
            enter_stage(system, stage, self._loading_of(stage))
            self.stage = stage
        self.displacement = increment.displacement
        self.factor = increment.factor
        system.time_step = increment.time_step
        self._response = None
