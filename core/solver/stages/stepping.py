"""The driver of every stage that takes steps: a control, over Newton's method, over a residual."""

from collections.abc import Generator, Iterator, Mapping
from typing import Protocol

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import Problem
from plastica.core.solver.diagnosis.stalls import diagnose
from plastica.core.solver.events import Event, IterationDone
from plastica.core.solver.iteration.convergence import Scales
from plastica.core.solver.iteration.newton import Newton
from plastica.core.solver.iteration.residual import Residual
from plastica.core.solver.iteration.stepper import StalledError, Stepper
from plastica.core.solver.replay import PastStep
from plastica.core.solver.stages.driver import Declared, Driver, RunContext, StoppedError
from plastica.core.solver.system.structure import System


class StageControl(Protocol):
    ending: str
    """A remark on how the stage ended, or nothing."""

    def run(self, memory: Mapping[str, Floats]) -> Iterator[Event]:
        """Take and report the steps. `memory` is what the last report kept, on resuming."""


class SteppingDriver(Driver[Declared]):
    first_factor = 0.0
    """The load factor at which the stage adds nothing."""

    def residual(self, system: System) -> Residual:
        return Residual(system)

    def control(self, stepper: Stepper) -> StageControl:
        raise NotImplementedError

    def steered(self, system: System) -> Floats | None:
        """Weights on the displacements that the control needs to keep growing, if there are any."""
        return None

    def watched(
        self, run: RunContext, stepper: Stepper, events: Iterator[Event]
    ) -> Iterator[Event]:
        """With the margins against buckling that a first-order analysis reports."""
        return run.first_order.following(events, stepper, self.stage.load_targets[:-1])

    def solve(self, run: RunContext, resumed: PastStep | None) -> Generator[Event, None, str]:
        system = run.system
        progress = run.progress
        newton = Newton(self.residual(system))
        memory: dict[str, Floats] = {}
        if resumed:
            memory.update(resumed.checkpoint.memory)
            progress.scales = Scales(*memory.pop("scales").tolist())
            # The tangent is the one from before the commit, as in the first run.
            state = newton.state_at(resumed.displacement, resumed.load_factor, progress.scales)
            system.commit()
        else:
            state = newton.state_at(system.displacement, self.first_factor, progress.scales)

        stepper = Stepper(newton, run.gauges, self.number, progress, state)
        control = self.control(stepper)
        try:
            yield from self.watched(run, stepper, control.run(memory))
        except StalledError as stall:
            diagnosis = diagnose(stepper, self.stage, self.steered(system), stall.failure)
            reason = yield from _iterations_only(diagnosis)
            raise StoppedError(reason, stall.failure.residual) from None
        system.leave_loads_on()
        return control.ending


def _iterations_only(events: Generator[Event, None, Problem]) -> Generator[Event, None, Problem]:
    """A diagnosis explores beyond the end of the run, so what it finds there is not reported."""
    try:
        while True:
            event = next(events)
            if isinstance(event, IterationDone):
                yield event
    except StopIteration as done:
        return done.value
