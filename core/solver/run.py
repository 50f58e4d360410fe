"""A whole analysis, as a generator of events. Pausing is not asking for the next one."""

from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import Problem
from plastica.core.meshing.mesher.process import CancelledError
from plastica.core.model.model import Model
from plastica.core.model.schema.stages import (
    BucklingStage,
    DisplacementStage,
    FrequencyStage,
    LoadStage,
    PathStage,
    Stage,
    StrengthReductionStage,
)
from plastica.core.solver.diagnosis.margins import FirstOrderWatch, buckling_forces
from plastica.core.solver.diagnosis.stalls import diagnose
from plastica.core.solver.events import (
    Checkpoint,
    Event,
    Finished,
    IterationDone,
    ModesFound,
    StageStarted,
    Started,
    StepCut,
    Warned,
)
from plastica.core.solver.iteration.convergence import Scales
from plastica.core.solver.iteration.damped import DampedNewton, suits
from plastica.core.solver.iteration.newton import Newton, State
from plastica.core.solver.iteration.stepper import Progress, StalledError, Stepper
from plastica.core.solver.linear.interface import SingularError
from plastica.core.solver.loads.loading import Loading
from plastica.core.solver.preparation import Prepared, prepare
from plastica.core.solver.stages.modes import ModesError
from plastica.core.solver.stages.path import PathControl, UnreachedError
from plastica.core.solver.stages.stage_modes import stage_modes
from plastica.core.solver.stages.strength_reduction import StrengthReduction
from plastica.core.solver.stages.targets import TargetControl
from plastica.core.solver.system.prescribed import check_late_start
from plastica.core.solver.system.staged_supports import enter_stage


@dataclass(frozen=True)
class PastStep:
    """A step of an earlier run, to carry on from."""

    stage: int
    load_factor: float
    displacement: Floats
    checkpoint: Checkpoint


class _EndedEarlyError(Exception):
    def __init__(self, reason: Problem, residual: Floats | None = None) -> None:
        self.reason = reason
        self.residual = residual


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
    run = _Run(prepared)
    status: Literal["completed", "stopped", "cancelled"] = "completed"
    residual = None
    try:
        for event in run.stages(past):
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
            reason = Problem(f"the analysis reached its end{run.ending}.")
    except _EndedEarlyError as early:
        status = "stopped"
        reason = model.source.locate((early.reason,))[0]
        residual = early.residual
    yield Finished(status, reason, iterations, cuts, dict(system.seconds), residual)


class _Run:
    def __init__(self, prepared: Prepared) -> None:
        self.prepared = prepared
        self.system = prepared.system
        self.progress = Progress(np.zeros(self.system.mesh.dof_count), Scales.initial(self.system))
        self.held = self.system.loads.nothing()
        self.ending = ""
        self.first_order = FirstOrderWatch(self.system)

    def _begin(self, number: int, displacement: Floats) -> None:
        loading = self.prepared.loadings[number - 1]
        self.held, loading = enter_stage(self.system, number, self.held, loading, displacement)
        self.system.load_with(self.held, loading)

    def stages(self, past: Iterable[PastStep]) -> Iterator[Event]:
        first, state, memory = self._replay(past)
        for number, stage in enumerate(self.prepared.stages[first - 1 :], first):
            where = ("stages", number - 1)
            if isinstance(stage, LoadStage | DisplacementStage):
                steps = stage.steps * len(stage.target)
            else:
                steps = None
            yield StageStarted(number, stage.control, steps or getattr(stage, "steps", None))
            self.ending = ""
            if state is None:
                self._begin(number, self.progress.displacement)
                yield from self._warn(
                    check_late_start(self.system, number, self.progress.displacement)
                )
            loading = self.system.reference
            try:
                if isinstance(stage, BucklingStage | FrequencyStage):
                    yield from self._modes(stage, number, loading)
                else:
                    yield from self._follow(stage, number, loading, state, memory)
            except ModesError as error:
                raise _EndedEarlyError(
                    Problem(f"stage {number} stopped: {error.args[0]}.", error.args[1], where)
                ) from None
            except SingularError:
                message = f"stage {number} cannot start: the stiffness is singular."
                raise _EndedEarlyError(
                    Problem(message, "End the stage before it a little sooner.", where)
                ) from None
            state = None
            memory = {}

    def _newton(self, loading: Loading) -> Newton:
        return (DampedNewton if suits(self.system) else Newton)(self.system, self.held, loading)

    def _modes(
        self, stage: BucklingStage | FrequencyStage, number: int, loading: Loading
    ) -> Iterator[Event]:
        displacement = self.progress.displacement
        modes, warnings = stage_modes(
            self.system, stage, displacement, loading, ("stages", number - 1)
        )
        yield from self._warn(warnings)
        if isinstance(stage, BucklingStage) and self.system.model.all_members:
            yield buckling_forces(self.system, number, displacement, loading)
        yield ModesFound(stage.control, number, tuple(modes.values.tolist()), modes.shapes)

    def _warn(self, problems: Iterable[Problem]) -> Iterator[Event]:
        return map(Warned, self.system.model.source.locate(tuple(problems)))

    def _follow(
        self,
        stage: Stage,
        number: int,
        loading: Loading,
        state: State | None,
        memory: Mapping[str, Floats],
    ) -> Iterator[Event]:
        newton = self._newton(loading)
        progress = self.progress
        weakens = isinstance(stage, StrengthReductionStage)
        state = state or newton.state_at(progress.displacement, float(weakens), progress.scales)
        stepper = Stepper(newton, self.prepared.gauges, number, progress, state)
        control: TargetControl | PathControl | StrengthReduction
        if isinstance(stage, StrengthReductionStage):
            control = StrengthReduction(stepper, stage)
            steered = None
        elif isinstance(stage, PathStage):
            control = PathControl(stepper, stage)
            steered = None if stage.control in ("auto", "arc-length") else loading.forces
        else:
            assert isinstance(stage, LoadStage | DisplacementStage)
            control = TargetControl(stepper, stage)
            steered = control.steering.weights
        try:
            events = control.run(memory)
            turns = stage.target[:-1] if isinstance(stage, LoadStage) else ()
            yield from events if weakens else self.first_order.following(events, stepper, turns)
        except StalledError as stall:
            reason = yield from _iterations_only(diagnose(stepper, stage, steered, stall.failure))
            raise _EndedEarlyError(reason, stall.failure.residual) from None
        except UnreachedError as unreached:
            message = f"stage {number} was ended after {unreached}: its stop rule was never met."
            reason = Problem(
                message,
                "Check the rule's value and sign, or add another.",
                ("stages", number - 1, "stop"),
            )
            raise _EndedEarlyError(reason) from None
        if control.ending:
            self.ending = f": {control.ending}"
        self.held = self.held.plus(stepper.state.factor, loading)

    def _replay(self, past: Iterable[PastStep]) -> tuple[int, State | None, Mapping[str, Floats]]:
        """Rebuild the materials' state from an earlier run. Returns the stage to carry on in, and where."""
        system = self.system
        last = None
        for step in past:
            if last:
                system.respond(last.displacement, last.load_factor)
                system.commit()
                if step.stage != last.stage:
                    self.held = self.held.plus(last.load_factor, system.reference)
            if last is None or step.stage != last.stage:
                self._begin(step.stage, last.displacement if last else self.progress.displacement)
            for increment in step.checkpoint.trail:
                system.respond(increment[:-1], increment[-1])
                system.commit()
            last = step
            self.progress.steps += 1
        if last is None:
            return 1, None, {}
        memory = dict(last.checkpoint.memory)
        scales = Scales(*memory.pop("scales").tolist())
        newton = self._newton(system.reference)
        state = newton.state_at(
            last.displacement, last.load_factor, scales
        )  # before the commit, as in the first run
        system.commit()
        self.progress.displacement = last.displacement
        self.progress.scales = scales
        return last.stage, state, memory


def _iterations_only(events: Generator[Event, None, Problem]) -> Generator[Event, None, Problem]:
    """A diagnosis explores beyond the end of the run, so what it finds there is not reported."""
    try:
        while True:
            if isinstance(event := next(events), IterationDone):
                yield event
    except StopIteration as done:
        return done.value
