"""The drivers of the stages that find modes about the committed state, and move nothing."""

from collections.abc import Generator, Iterator

from plastica.core.base.errors import Problem
from plastica.core.base.messages import Message
from plastica.core.model.schema.stages import Stage
from plastica.core.solver.diagnosis.margins import buckling_forces
from plastica.core.solver.events import Event, ModesFound
from plastica.core.solver.loads.loading import Loading
from plastica.core.solver.replay import PastStep
from plastica.core.solver.stages.driver import Driver, RunContext, StoppedError
from plastica.core.solver.stages.modes import ModesError
from plastica.core.solver.stages.stage_modes import buckling_modes, vibration_modes
from plastica.core.solver.system.structure import System


class ModalDriver(Driver[Stage]):
    def find(self, run: RunContext) -> Iterator[Event]:
        """Raises ModesError."""
        raise NotImplementedError

    def solve(self, run: RunContext, resumed: PastStep | None) -> Generator[Event, None, str]:
        number = self.number
        try:
            yield from self.find(run)
        except ModesError as error:
            reason = Problem(
                Message(
                    "stage {number} stopped: {reason}.",
                    number=number,
                    reason=Message(error.args[0]),
                ),
                error.args[1],
                self.where,
            )
            raise StoppedError(reason) from None
        return ""


class BucklingDriver(ModalDriver):
    def check(self, system: System, loading: Loading) -> None:
        self.require_motion(system, loading)

    def find(self, run: RunContext) -> Iterator[Event]:
        system = run.system
        displacement = system.displacement
        loading = system.reference
        modes, warnings = buckling_modes(
            system, displacement, loading, self.stage.mode_count, self.where
        )
        yield from run.warn(warnings)
        if system.model.all_members:
            yield buckling_forces(system, self.number, displacement, loading)
        yield ModesFound("buckling", self.number, tuple(modes.values.tolist()), modes.shapes)


class FrequencyDriver(ModalDriver):
    def find(self, run: RunContext) -> Iterator[Event]:
        system = run.system
        modes, warnings = vibration_modes(
            system, system.displacement, self.stage.mode_count, self.where
        )
        yield from run.warn(warnings)
        yield ModesFound("frequency", self.number, tuple(modes.values.tolist()), modes.shapes)
