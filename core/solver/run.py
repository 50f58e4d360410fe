"""A whole analysis, as a generator of events. Pausing is not asking for the next one."""

from collections.abc import Callable, Iterable, Iterator
from typing import Literal

from plastica.core.base.errors import Problem
from plastica.core.base.messages import Message
from plastica.core.meshing.mesher.process import CancelledError
from plastica.core.model.model import Model
from plastica.core.solver.diagnosis.margins import FirstOrderWatch
from plastica.core.solver.events import (
    Event,
    Finished,
    IterationDone,
    StageStarted,
    Started,
    StepCut,
)
from plastica.core.solver.iteration.convergence import Scales
from plastica.core.solver.iteration.stepper import Progress
from plastica.core.solver.linear.interface import SingularError
from plastica.core.solver.loads.loading import Loading
from plastica.core.solver.preparation import Prepared, prepare
from plastica.core.solver.replay import PastStep, StepReplay
from plastica.core.solver.stages.driver import RunContext, StoppedError
from plastica.core.solver.stages.registry import driver_of
from plastica.core.solver.system.prescribed import check_late_start
from plastica.core.solver.system.staged_supports import enter_stage


def analyse(
    model: Model, cancelled: Callable[[], bool] = lambda: False, past: Iterable[PastStep] = ()
) -> Iterator[Event]:
    """Raises ModelError before `Started`, and never after. The last event is `Finished`."""
    by_user = Problem(
        "the run was stopped before its end.",
        "Resume it to carry on from the last step.",
        severity="warning",
    )
    try:
        prepared = yield from prepare(model, cancelled)
    except CancelledError:
        yield Finished("cancelled", by_user, 0, 0, {})
        return
    system = prepared.system
    iterations = 0
    cuts = 0
    yield Started(system.unknowns, prepared.warnings, system.mesh)
    run = _Stages(prepared)
    status: Literal["completed", "stopped", "cancelled"] = "completed"
    residual = None
    try:
        for event in run.solve(past):
            if isinstance(event, IterationDone):
                iterations += 1
                run.progress.iterations += 1
            cuts += isinstance(event, StepCut)
            yield event
            if cancelled():
                status = "cancelled"
                reason = by_user
                break
        else:
            reason = Problem("the analysis reached its end.")
            if run.ending:
                reason = Problem(
                    Message("the analysis reached its end: {ending}.", ending=Message(run.ending))
                )
    except StoppedError as early:
        status = "stopped"
        reason = model.source.locate((early.reason,))[0]
        residual = early.residual
    yield Finished(status, reason, iterations, cuts, dict(system.seconds), residual)


class _Stages:
    def __init__(self, prepared: Prepared) -> None:
        system = prepared.system
        self.prepared = prepared
        self.progress = Progress(Scales.initial(system))
        self.run = RunContext(system, prepared.gauges, self.progress, FirstOrderWatch(system))
        self.ending = ""
        """How the latest stage ended."""

    def solve(self, past: Iterable[PastStep]) -> Iterator[Event]:
        system = self.prepared.system
        resumed = self._replay(past)
        first = resumed.stage if resumed else 1
        for number, stage in enumerate(self.prepared.stages[first - 1 :], first):
            yield StageStarted(number, stage.control, stage.planned_steps)
            if resumed is None:
                self.progress.time = 0.0
                enter_stage(system, number, self._loading_of(number))
                yield from self.run.warn(check_late_start(system, number))
            driver = driver_of(stage, number)
            try:
                remark = yield from driver.solve(self.run, resumed)
            except SingularError:
                message = Message(
                    "stage {number} cannot start: the stiffness is singular.", number=number
                )
                fix = "End the stage before it a little sooner."
                raise StoppedError(Problem(message, fix, driver.where)) from None
            self.ending = remark
            resumed = None

    def _loading_of(self, number: int) -> Loading:
        return self.prepared.loadings[number - 1]

    def _replay(self, past: Iterable[PastStep]) -> PastStep | None:
        """Rebuild the state of an earlier run, up to its last step, which is returned."""
        replay = StepReplay(self.prepared.system, self._loading_of)
        last = None
        for step in replay.through(past):
            if step:
                last = step
                self.progress.time = step.time
        self.progress.steps = replay.steps
        return last
