"""The factor of safety: the soils' strength is divided by a rising factor until no equilibrium is left.

The stage's load factor is that divisor, and starts at one (Griffiths and Lane 1999).
"""

from collections.abc import Generator, Iterator, Mapping

from plastica.core.base.arrays import Floats
from plastica.core.model.stages import StrengthReductionStage
from plastica.core.solver.damped import COLLAPSING
from plastica.core.solver.events import Event
from plastica.core.solver.newton import Failure, State
from plastica.core.solver.stepper import StalledError, Stepper
from plastica.core.solver.targets import Steering

RESOLUTION = 5e-4
"""Of the factor of safety."""
RUNAWAY = 10
"""At collapse the motion grows with the factor at least this many times as fast as it did on the whole."""


class StrengthReduction:
    def __init__(self, stepper: Stepper, stage: StrengthReductionStage) -> None:
        self.stepper, self.stage, self.steering = stepper, stage, Steering(stepper.newton, None)
        self.ending = ""

    def run(self, memory: Mapping[str, Floats]) -> Iterator[Event]:
        stepper, norm = self.stepper, self.stepper.system.norm
        origin, size = memory.get("origin", stepper.state.displacement), float(memory.get("size", self.stage.increment))
        while (left := self.stage.limit - stepper.state.factor) > 1e-9:
            try:
                advance = yield from stepper.advance(
                    self, min(size, left), RESOLUTION * stepper.state.factor, watch=False
                )
            except StalledError as stall:
                state = stepper.state
                is_racing = norm(state.tangent) * (state.factor - 1) > RUNAWAY * norm(state.displacement - origin)
                if not (stall.failure.reason == COLLAPSING or (state.is_flowing and is_racing)):
                    raise  # an iteration that merely failed proves no collapse
                self.ending = f"the factor of safety is {state.factor:.3f}"
                return
            size = min(self.stage.increment, advance.last_size * (2 if advance.last_size == size else 1))
            yield stepper.report(stepper.snapshot(), {"origin": origin, "size": size})
        self.ending = f"the factor of safety is above {self.stage.limit:g}"

    def attempt(self, start: State, size: float, failures: int) -> Generator[Event, None, State | Failure]:
        return self.steering.reach(start, start.factor + size, search=True)
