"""The factor of safety: the soils' strength is divided by a rising factor until no equilibrium is left.

The stage's load factor is that divisor, and starts at one (Griffiths and Lane 1999).
"""

from collections.abc import Generator, Iterator, Mapping

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import listing
from plastica.core.base.messages import Message
from plastica.core.model.schema.stages import StrengthReductionStage
from plastica.core.solver.events import Event, Warned
from plastica.core.solver.iteration.damped import COLLAPSING
from plastica.core.solver.iteration.states import Failure, State
from plastica.core.solver.iteration.stepper import StalledError, Stepper
from plastica.core.solver.stages.shedding import (
    passed_on,
    pushes,
    relaxed_pushes,
    soil_work,
    unweakened_materials,
)
from plastica.core.solver.stages.targets import Steering

RESOLUTION = 5e-4
"""Of the factor of safety."""
RUNAWAY = 10
"""At collapse the motion grows with the factor at least this many times as fast as it did on the whole."""


class StrengthReduction:
    def __init__(self, stepper: Stepper, stage: StrengthReductionStage) -> None:
        self.stepper = stepper
        self.stage = stage
        self.steering = Steering(stepper.newton, None)
        self.ending = ""

    def run(self, memory: Mapping[str, Floats]) -> Iterator[Event]:
        stepper = self.stepper
        system = stepper.system
        origin = memory.get("origin", stepper.state.displacement)
        size = float(memory.get("size", self.stage.increment))
        snapshot = stepper.snapshot()
        first_pushes = memory.get("pushes", pushes(system, snapshot.reactions))
        first_work = float(memory.get("work", soil_work(system, origin)))
        has_collapsed = False
        while (left := self.stage.limit - stepper.state.factor) > 1e-9:
            try:
                advance = yield from stepper.advance(
                    self, min(size, left), RESOLUTION * stepper.state.factor, watch=False
                )
            except StalledError as stall:
                if not (stall.failure.reason == COLLAPSING or self._is_racing(origin)):
                    raise  # an iteration that merely failed proves no collapse
                has_collapsed = True
                break
            size = min(
                self.stage.increment, advance.last_size * (2 if advance.last_size == size else 1)
            )
            snapshot = stepper.snapshot()
            yield stepper.report(
                snapshot,
                {"origin": origin, "size": size, "pushes": first_pushes, "work": first_work},
            )
        shed = list(
            relaxed_pushes(first_pushes, pushes(system, snapshot.reactions), stepper.state.factor)
        )
        if not (shed or has_collapsed):
            shed += passed_on(
                system, first_work, soil_work(system, origin), ("stages", stepper.stage - 1)
            )
        yield from map(Warned, system.model.source.locate(tuple(shed)))
        self.ending = self._verdict(has_collapsed, bool(shed))

    def _is_racing(self, origin: Floats) -> bool:
        state = self.stepper.state
        norm = self.stepper.system.norm
        is_fast = norm(state.tangent) * (state.factor - 1) > RUNAWAY * norm(
            state.displacement - origin
        )
        return state.is_flowing and is_fast

    def _verdict(self, has_collapsed: bool, has_shed: bool) -> str:
        factor = self.stepper.state.factor
        if has_collapsed and has_shed:
            return Message(
                "the soil collapsed at a factor of {factor:.3f}, but only after it had shed load",
                factor=factor,
            )
        if has_shed:
            return "no factor of safety was found, since the soil shed its load"
        verdict = Message("the factor of safety is above {limit:g}", limit=self.stage.limit)
        if has_collapsed:
            verdict = Message("the factor of safety is {factor:.3f}", factor=factor)
        if kept := unweakened_materials(self.stepper.system):
            return Message(
                "{verdict}, with the full strength of {kept}", verdict=verdict, kept=listing(kept)
            )
        return verdict

    def attempt(
        self, start: State, size: float, failures: int
    ) -> Generator[Event, None, State | Failure]:
        return self.steering.reach(start, start.factor + size, search=True)
