"""Moves the committed state along the path: cuts steps that fail, and closes in on critical points."""

from collections.abc import Generator, Mapping
from dataclasses import dataclass, field
from typing import Literal, Protocol

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.solver.events import (
    Checkpoint,
    CriticalPoint,
    Event,
    Snapshot,
    StepConverged,
    StepCut,
)
from plastica.core.solver.iteration.convergence import Scales
from plastica.core.solver.iteration.newton import Newton
from plastica.core.solver.iteration.plateau import Plateau
from plastica.core.solver.iteration.states import Failure, State
from plastica.core.solver.monitors import Gauge

ELASTIC_RESOLUTION = 2.0**-14
PLASTIC_RESOLUTION = 2.0**-6
"""How closely a critical point is located, as a share of the step. Yielding makes it a jump, not a crossing."""


class Control(Protocol):
    def attempt(
        self, start: State, size: float, failures: int
    ) -> Generator[Event, None, State | Failure]:
        """Try one increment of this size, after so many failures in a row."""


class StalledError(Exception):
    """The shortest step allowed has failed too."""

    def __init__(self, failure: Failure) -> None:
        self.failure = failure


@dataclass
class Progress:
    """What a run carries from stage to stage."""

    scales: Scales
    steps: int = 0
    time: float = 0.0
    """Of the last reported step, from the start of its stage."""
    iterations: int = 0
    """Since the last reported step, as are the cuts."""
    cuts: int = 0
    trail: list[Floats] = field(default_factory=list)
    time_steps: list[float] = field(default_factory=list)


@dataclass(frozen=True)
class Advance:
    covered: float
    last_size: float
    """The size that worked, before any shortening to locate a critical point."""
    critical: CriticalPoint | None = None


class Stepper:
    def __init__(
        self,
        newton: Newton,
        gauges: Mapping[str, Gauge],
        stage: int,
        progress: Progress,
        state: State,
    ) -> None:
        self.newton = newton
        self.system = newton.system
        self.gauges = gauges
        self.stage = stage
        self.progress = progress
        self.state = state
        self.before = state
        """The state before the last increment."""
        self.plateau = Plateau(newton)

    def turn_back(self) -> None:
        """Take the unloading stiffness, for a step that reverses the last one."""
        self.state = self.newton.state_at(
            self.state.displacement, self.state.factor, self.state.scales
        )

    def advance(
        self, control: Control, size: float, smallest: float, watch: bool = True
    ) -> Generator[Event, None, Advance]:
        """Commit a distance of at most `size`, stopping just past any critical point within it if asked to `watch`.

        A change in the negative pivots is approached by halving. So a slightly imperfect structure takes its true,
        sharply turning path, and only a real singular point is reported.
        """
        covered = 0.0
        failures = 0
        worked = 0.0
        ahead = 0.0  # a critical point lies within this distance
        resolution = 0.0
        while True:
            outcome = yield from control.attempt(self.state, size, failures)
            if isinstance(outcome, Failure):
                failures += 1
                self.progress.cuts += 1
                yield StepCut(outcome.reason)
                size /= 2
                if size < smallest and size < (resolution or smallest):
                    raise StalledError(outcome)
                continue
            crossed = watch and outcome.negative_pivots != self.state.negative_pivots
            failures = 0
            worked = worked or size
            if crossed:
                resolution = resolution or size * (
                    PLASTIC_RESOLUTION if outcome.is_flowing else ELASTIC_RESOLUTION
                )
                if size > resolution:
                    ahead = size
                    size = size / 2
                    continue
            self._commit(outcome)
            covered = covered + size
            ahead = ahead - size
            if crossed:
                critical = self._critical_point()
                yield critical
                return Advance(covered, worked, critical)
            if ahead < resolution / 2 or not resolution:
                return Advance(covered, worked)
            size = ahead / 2 if ahead > 1.5 * resolution else ahead

    def _commit(self, state: State) -> None:
        # A later attempt may have overwritten the trial state.
        if self.system.latest is not state.response:
            self.system.respond(state.displacement, state.factor)
        self.progress.time_steps.append(self.system.time_step)
        self.system.commit()
        self.before = self.state
        self.state = state
        self.progress.scales = state.scales
        self.progress.trail.append(np.append(state.displacement, state.factor))

    def _critical_point(self) -> CriticalPoint:
        # At a limit point the tangent passes through infinity and comes back reversed.
        turned = self.system.dot(self.before.tangent, self.state.tangent) < 0
        kind: Literal["limit", "bifurcation"] = "limit" if turned else "bifurcation"
        state = self.state
        monitors = self._monitors(self.snapshot())
        largest = self.system.largest_translation(state.displacement)
        return CriticalPoint(
            kind,
            self.stage,
            self.progress.steps,
            state.factor,
            monitors,
            largest,
            state.negative_pivots,
        )

    def snapshot(self) -> Snapshot:
        """Of the committed state."""
        state = self.state
        system = self.system
        if system.latest is state.response:
            internal = state.response.internal
        else:
            internal = system.committed_forces(state.displacement, state.factor)
        loading = self.newton.residual.loading(state.factor)
        fields = system.fields(loading)
        return Snapshot(
            state.displacement, system.restraints.reactions(internal - loading.forces), fields
        )

    def _monitors(self, snapshot: Snapshot) -> dict[str, float]:
        return {name: gauge(snapshot) for name, gauge in self.gauges.items()}

    def report(
        self, snapshot: Snapshot, memory: Mapping[str, Floats | float], time: float | None = None
    ) -> StepConverged:
        """Make the committed state a step. `memory` is what the control needs to carry on from here.

        A static stage gives no `time`, and counts one for each step.
        """
        progress = self.progress
        state = self.state
        progress.steps += 1
        progress.time = progress.time + 1 if time is None else time
        remembered = {"scales": list(vars(state.scales).values()), **memory}
        checkpoint = Checkpoint(
            tuple(progress.trail[:-1]),
            {key: np.array(each, float) for key, each in remembered.items()},
            tuple(progress.time_steps) if any(progress.time_steps) else (),
        )
        step = StepConverged(
            step=progress.steps,
            stage=self.stage,
            load_factor=state.factor,
            monitors=self._monitors(snapshot),
            largest_displacement=self.system.largest_translation(state.displacement),
            iterations=progress.iterations,
            cuts=progress.cuts,
            error=state.error,
            negative_pivots=state.negative_pivots,
            snapshot=snapshot,
            checkpoint=checkpoint,
            time=progress.time,
        )
        progress.iterations = 0
        progress.cuts = 0
        progress.trail = []
        progress.time_steps = []
        return step
