"""What a run asks of the code that solves one kind of stage."""

from collections.abc import Generator, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import Address, ModelError, Problem, problem_at
from plastica.core.model.schema.stages import Stage
from plastica.core.solver.diagnosis.margins import FirstOrderWatch
from plastica.core.solver.events import Event, Warned
from plastica.core.solver.iteration.stepper import Progress
from plastica.core.solver.loads.loading import Loading
from plastica.core.solver.monitors import Gauge
from plastica.core.solver.replay import PastStep
from plastica.core.solver.system.structure import System

Declared = TypeVar("Declared", bound=Stage)


class StoppedError(Exception):
    """A stage cannot reach its end, so the run ends with it."""

    def __init__(self, reason: Problem, residual: Floats | None = None) -> None:
        self.reason = reason
        self.residual = residual


@dataclass(frozen=True)
class RunContext:
    """What the stages of a run share."""

    system: System
    gauges: Mapping[str, Gauge]
    progress: Progress
    first_order: FirstOrderWatch

    def warn(self, problems: Iterable[Problem]) -> Iterator[Event]:
        return map(Warned, self.system.model.source.locate(tuple(problems)))


class Driver(Generic[Declared]):
    def __init__(self, stage: Declared, number: int) -> None:
        self.stage = stage
        self.number = number
        """Counted from 1."""
        self.where: Address = ("stages", number - 1)

    def loading(self, system: System) -> Loading:
        """What the stage's load factor multiplies."""
        if not self.stage.applies_loads:
            return system.loads.nothing()
        loading = system.loads.combined(self.stage.case_factors)
        return replace(loading, imposed=system.restraints.motion(loading.imposed, self.where))

    def check(self, system: System, loading: Loading) -> None:
        """Before the run: raise ModelError if the stage could not be solved."""

    def require_motion(self, system: System, loading: Loading) -> None:
        """For the `check` of a stage that finds its load factor from what the loads move."""
        if loading.imposed.any() or system.restraints.unbalanced(system.load_rate(loading)).any():
            return
        fix = "Load a point that is free to move."
        raise ModelError(problem_at(self.where, "has no load that moves the structure", fix))

    def solve(self, run: RunContext, resumed: PastStep | None) -> Generator[Event, None, str]:
        """The stage's events. Returns a remark on how it ended, if any, or raises StoppedError.

        The system already has the stage's supports and loads. `resumed` is the last step of an
        earlier run, if that lies in this stage; it is not committed yet.
        """
        raise NotImplementedError
