"""Load and displacement control: equal steps to given targets."""

from collections.abc import Generator, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import ModelError, problem_at
from plastica.core.base.messages import Message
from plastica.core.model.schema.stages import Stage
from plastica.core.solver.events import Event
from plastica.core.solver.iteration.constraints import fixed_load, plane
from plastica.core.solver.iteration.damped import RUNAWAY
from plastica.core.solver.iteration.newton import Newton
from plastica.core.solver.iteration.plateau import LEFT_BEHIND
from plastica.core.solver.iteration.states import Failure, Guess, State
from plastica.core.solver.iteration.stepper import StalledError, Stepper
from plastica.core.solver.monitors import displacement_weights
from plastica.core.solver.system.structure import System

SMALLEST_SHARE = 1e-4
LAGGING = 0.03
"""A steered point whose part in the motion has shrunk to this share of the elastic one is outside the mechanism."""
UNMOVED = "the loads do not move the steered point"


def steering_weights(system: System, stage: Stage, number: int) -> Floats:
    where = ("stages", number - 1)
    steered = stage.steered
    assert steered
    weights = displacement_weights(
        system.places, steered.at, steered.dof, steered.relative_to, where
    )
    imposed = system.restraints.motion(system.loads.combined(stage.case_factors).imposed, where)
    if np.abs(system.restraints.unbalanced(weights)).max() < 1e-12 and not weights @ imposed:
        message = Message("steers {dof} where a support or a tie holds it", dof=steered.dof)
        raise ModelError(
            problem_at((*where, "at"), message, "Steer a point that is free to move that way.")
        )
    return weights


class Steering:
    """Holds the load factor, or one combination of displacements, at a value."""

    def __init__(self, newton: Newton, weights: Floats | None) -> None:
        self.newton = newton
        self.system = newton.system
        self.weights = weights

    def value(self, state: State) -> float:
        if self.weights is None:
            return state.factor
        return float(self.weights @ state.displacement)

    def rate(self, state: State) -> float:
        if self.weights is None:
            return 1.0
        return float(self.weights @ state.tangent)

    def reach(
        self, start: State, value: float, search: bool = False
    ) -> Generator[Event, None, State | Failure]:
        if self.weights is None:
            guess = Guess((value - start.factor) * start.tangent, value, fixed_load)
        elif abs(self.rate(start)) * self.system.norm(
            np.abs(self.weights)
        ) <= 1e-11 * self.system.norm(start.tangent):
            return Failure(UNMOVED)
        else:
            change = (value - self.value(start)) / self.rate(start)
            guess = Guess(change * start.tangent, start.factor + change, plane(self.weights))
        return (yield from self.newton.solve(start, guess, search))


class TargetControl:
    def __init__(
        self, stepper: Stepper, targets: Sequence[float], steps: int, weights: Floats | None = None
    ) -> None:
        """The targets are of `weights @ displacement` or, without weights, of the load factor."""
        self.stepper = stepper
        self.targets = targets
        self.steps = steps
        self.system = stepper.system
        self.steering = Steering(stepper.newton, weights)
        self.goal = 0.0
        self.ending = ""
        reference = stepper.newton.residual.reference
        is_prescribed = (
            reference.imposed.any()
            and not self.system.restraints.unbalanced(reference.forces).any()
        )
        self._is_moved = weights is not None or is_prescribed
        """Whether a displacement drives the stage, so that it can run along a plateau."""

    @cached_property
    def _first_share(self) -> float:
        """How much of the elastic motion is the steered one."""
        residual = self.stepper.newton.residual
        state = self.stepper.state
        motion = residual.path_tangent(state.response, residual.elastic_matrix)
        return abs(self.steering.rate(replace(state, tangent=motion))) / self.system.norm(motion)

    def run(self, memory: Mapping[str, Floats]) -> Iterator[Event]:
        try:
            yield from self._run(memory)
        finally:
            self.stepper.plateau.release()
        self.ending = self.stepper.plateau.remark

    def _run(self, memory: Mapping[str, Floats]) -> Iterator[Event]:
        stepper = self.stepper
        value = self.steering.value
        origin = float(memory.get("origin", value(stepper.state)))
        done = int(memory.get("done", 0))
        share = float(memory.get("share", 1))
        corners = (origin, *self.targets)
        steps = self.steps
        while done < steps * len(self.targets):
            leg, step = divmod(done, steps)
            first, last = corners[leg : leg + 2]
            if leg and not step and (last - first) * (first - corners[leg - 1]) <= 0:
                stepper.turn_back()
            if step == steps - 1:
                self.goal = last
            else:
                self.goal = first + (last - first) * (step + 1) / steps
            whole = abs(last - first) / steps
            try:
                while True:
                    remaining = abs(self.goal - value(stepper.state))
                    if remaining <= 1.01 * share * whole:
                        size = remaining
                    else:
                        size = share * whole
                    so_far = abs(value(stepper.state) - origin)
                    smallest = SMALLEST_SHARE * (
                        min(whole, max(so_far, SMALLEST_SHARE * whole)) or 1.0
                    )
                    advance = yield from stepper.advance(self, size, smallest)
                    share = min(
                        1.0, 2 * (share if advance.last_size == size else advance.last_size / whole)
                    )
                    if advance.covered >= remaining * (1 - 1e-12):
                        break
            except StalledError:
                # The last point that converged is often the answer that was wanted.
                if stepper.progress.trail:
                    yield stepper.report(
                        stepper.snapshot(), {"origin": origin, "done": done, "share": share}
                    )
                raise
            done += 1
            yield stepper.report(
                stepper.snapshot(), {"origin": origin, "done": done, "share": share}
            )

    def attempt(
        self, start: State, size: float, failures: int
    ) -> Generator[Event, None, State | Failure]:
        now = self.steering.value(start)
        if size >= abs(self.goal - now) * (1 - 1e-12):
            value = self.goal
        else:
            value = now + np.sign(self.goal - now) * size
        if size and self._is_moved and self.stepper.plateau.takes_over(start, failures, patience=2):
            end = yield from self._along_plateau(start, float(value))
        else:
            end = yield from self.steering.reach(start, float(value), search=failures > 0)
        if isinstance(end, State) and self._is_left_behind(start, end):
            return Failure(LEFT_BEHIND)
        if isinstance(end, Failure) or not (size and self.system.can_lose_stability):
            return end
        # Every new crack is a small jump.
        if self.system.has_gaps and self.system.model.analysis.geometry == "linear":
            return end
        if self._looks_like_a_jump(start, end) and not (yield from self._is_connected(start, end)):
            return Failure("the step jumped to another part of the path")
        return end

    def _along_plateau(self, start: State, value: float) -> Generator[Event, None, State | Failure]:
        plateau = self.stepper.plateau
        if self.steering.weights is not None:
            return plateau.steer(start, self.steering.weights, value)
        return plateau.step(start, (value - start.factor) * plateau.tangent(start), value)

    def _is_left_behind(self, start: State, end: State) -> bool:
        """Whether a mechanism runs away elsewhere. First-order theory would let it go on to any size."""
        system = self.system
        steering = self.steering
        if steering.weights is None or system.can_lose_stability or not end.is_flowing:
            return False
        if system.largest_translation(end.displacement) < RUNAWAY * system.mesh.size:
            return False
        progress = abs(steering.value(end) - steering.value(start))
        return progress < LAGGING * self._first_share * system.norm(
            end.displacement - start.displacement
        )

    def _looks_like_a_jump(self, start: State, end: State) -> bool:
        """A continuous step resembles the tangent at both its ends."""
        steering = self.steering
        norm = self.system.norm
        change = steering.value(end) - steering.value(start)
        moved = end.displacement - start.displacement
        return any(
            norm(moved * steering.rate(state) - change * state.tangent)
            > 0.5 * norm(moved) * abs(steering.rate(state))
            for state in (start, end)
        )

    def _is_connected(self, start: State, end: State) -> Generator[Event, None, bool]:
        """Whether the path between two states runs steadily from one to the other, judged at three points on it."""
        value = self.steering.value
        moved = end.displacement - start.displacement
        further = value(end)
        slack = 1e-6 * abs(value(end) - value(start))
        for share in (0.5, 0.25, 0.1):
            factor = start.factor + share * (end.factor - start.factor)
            guess = Guess(share * moved, factor, plane(self.system.metric * moved))
            probe = yield from self.stepper.newton.solve(start, guess)
            if isinstance(probe, Failure):
                return False
            low, high = sorted((value(start), further))
            if not low - slack <= value(probe) <= high + slack:
                return False
            if probe.negative_pivots not in (start.negative_pivots, end.negative_pivots):
                return False
            further = value(probe)
        return True
