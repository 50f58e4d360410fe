"""The drivers of the stages that follow static equilibrium."""

from collections.abc import Generator, Iterator

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import Problem
from plastica.core.base.messages import Message
from plastica.core.model.schema.stages import PathStage, Stage, StrengthReductionStage
from plastica.core.solver.events import Event
from plastica.core.solver.iteration.stepper import Stepper
from plastica.core.solver.loads.loading import Loading
from plastica.core.solver.replay import PastStep
from plastica.core.solver.stages.driver import RunContext, StoppedError
from plastica.core.solver.stages.path import PathControl, UnreachedError
from plastica.core.solver.stages.stepping import StageControl, SteppingDriver
from plastica.core.solver.stages.strength_reduction import StrengthReduction
from plastica.core.solver.stages.targets import TargetControl, steering_weights
from plastica.core.solver.system.structure import System


class LoadDriver(SteppingDriver[Stage]):
    def control(self, stepper: Stepper) -> StageControl:
        return TargetControl(stepper, self.stage.load_targets, self.stage.steps_to_target)


class DisplacementDriver(SteppingDriver[Stage]):
    def check(self, system: System, loading: Loading) -> None:
        self.require_motion(system, loading)
        self.steered(system)

    def steered(self, system: System) -> Floats:
        return steering_weights(system, self.stage, self.number)

    def control(self, stepper: Stepper) -> StageControl:
        stage = self.stage
        assert stage.steered
        weights = self.steered(stepper.system)
        return TargetControl(stepper, stage.steered.targets, stage.steps_to_target, weights)


class PathDriver(SteppingDriver[PathStage]):
    def check(self, system: System, loading: Loading) -> None:
        self.require_motion(system, loading)

    def control(self, stepper: Stepper) -> StageControl:
        return PathControl(stepper, self.stage)

    def solve(self, run: RunContext, resumed: PastStep | None) -> Generator[Event, None, str]:
        number = self.number
        try:
            return (yield from super().solve(run, resumed))
        except UnreachedError as unreached:
            message = Message(
                "stage {number} was ended after {unreached}: its stop rule was never met.",
                number=number,
                unreached=unreached,
            )
            fix = "Check the rule's value and sign, or add another."
            raise StoppedError(Problem(message, fix, (*self.where, "stop"))) from None


class LoadedPointsDriver(PathDriver):
    """For the path controls that may stall where the loaded points move back."""

    def steered(self, system: System) -> Floats:
        return system.reference.forces


class StrengthReductionDriver(SteppingDriver[StrengthReductionStage]):
    first_factor = 1.0

    def loading(self, system: System) -> Loading:
        return system.loads.weakening()

    def control(self, stepper: Stepper) -> StageControl:
        return StrengthReduction(stepper, self.stage)

    def watched(
        self, run: RunContext, stepper: Stepper, events: Iterator[Event]
    ) -> Iterator[Event]:
        """No load grows, so the margin against buckling is that of the stage before."""
        return events
