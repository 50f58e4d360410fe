"""Path-following controls: the load factor is an unknown, and each step is sized to the bends of the path."""

import math
from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.messages import Message, series
from plastica.core.model.schema.stages import PathStage
from plastica.core.solver.events import Event
from plastica.core.solver.iteration import constraints
from plastica.core.solver.iteration.states import Failure, Guess, State
from plastica.core.solver.iteration.stepper import Stepper
from plastica.core.solver.stages.modes import critical_mode
from plastica.core.solver.stages.step_size import (
    TOO_BENT,
    bend,
    first_increment,
    growth,
    longest_increment,
)
from plastica.core.solver.stages.stop_rules import StopRules

MAX_STEPS = 10_000
"""For a stage that gives a rule and no `steps`."""
FARTHEST = 10
"""A stage whose rule is not met when the structure has moved this many times its size never will be."""
SMALLEST_SHARE = 1e-6
LEAP = 0.03
BRANCH_AMPLITUDE = 0.003
CONTINUUM_PATIENCE = 4
FRAME_PATIENCE = 10
"""The failures after which a plateau is no longer left to the control's own constraint. Sharp bends cause a few."""


class UnreachedError(Exception):
    """The stop rule is not going to be met."""


@dataclass
class _Memory:
    """All that the next step depends on, apart from the state."""

    heading: Floats
    """The direction of the last increment."""
    last_tangent: Floats
    origin: Floats
    size: float
    load_scale: float
    """The displacement that one unit of load factor gives at first."""
    travelled: float = 0.0
    peak: float = 0.0
    bars_at_peak: Floats = field(default_factory=lambda: np.empty(0))
    """The strains of the reinforcement, where the stage ends at a drop in load."""
    steps: float = 0
    leg: float = 0
    bifurcations: float = 0
    turning: float = 0
    finished: float = 0


class PathControl:
    def __init__(self, stepper: Stepper, stage: PathStage) -> None:
        self.stepper = stepper
        self.stage = stage
        self.system = stepper.system
        self.newton = stepper.newton
        self.kind = getattr(stage, "variant", stage.control)
        self.rules = StopRules(stepper, stage.stop)
        self.ending = ""
        self._mode: Floats | None = None  # set while leaving a bifurcation
        self._bend = 0.0
        self._next_heading = stepper.state.tangent
        self._has_gap = False  # whether this step may leap, whatever the materials
        self._bars: Floats = np.empty(0)
        """Strains, one of which a step that lowers the load must pass."""

    def begin(self, increment: float | None = None) -> None:
        state = self.stepper.state
        norm = self.system.norm
        if increment is None:
            first = min(first_increment(self.newton, state), self.rules.longest_step(state))
            increment = math.copysign(first, self.rules.heading(state) or 1.0)
        heading = math.copysign(1, increment) * state.tangent
        self.memory = _Memory(heading, state.tangent, state.displacement, 0.0, norm(state.tangent))
        self.memory.size = abs(increment) * self._measure(state)

    def run(self, remembered: Mapping[str, Floats]) -> Generator[Event, None, None]:
        try:
            yield from self._run(remembered)
        finally:
            self.stepper.plateau.release()
        self.ending = series(
            map(Message, filter(None, (self.ending, self.stepper.plateau.remark))), "; "
        )

    def _run(self, remembered: Mapping[str, Floats]) -> Generator[Event, None, None]:
        stepper = self.stepper
        stage = self.stage
        if remembered:
            values: dict[str, Any] = {
                key: each if each.ndim else float(each) for key, each in remembered.items()
            }
            self.memory = _Memory(**values)
        else:
            self.begin(stage.increment)
        memory = self.memory
        self.rules.leg = int(memory.leg)
        readings = self.rules.readings(stepper.snapshot())
        while not memory.finished:
            if memory.turning:
                self._turn()
            yield from self.step()
            snapshot = stepper.snapshot()
            before = readings
            readings = self.rules.readings(snapshot)
            self._apply_rules(before, readings)
            yield stepper.report(snapshot, vars(memory))
            moved = (
                self.system.largest_translation(stepper.state.displacement)
                > FARTHEST * self.system.mesh.size
            )
            if not (memory.finished or stage.steps) and (moved or memory.steps >= MAX_STEPS):
                raise UnreachedError(
                    Message(
                        "a motion of {farthest} times the size of the structure", farthest=FARTHEST
                    )
                    if moved
                    else Message("{max_steps} steps", max_steps=MAX_STEPS)
                )

    def step(self) -> Generator[Event, None, None]:
        stepper = self.stepper
        memory = self.memory
        start = self.stepper.state
        if self.stage.branch and memory.bifurcations == self.stage.branch:
            self._leave_path()
        if memory.bars_at_peak.size and self.stage.adaptive and not memory.leg:
            self._bars = np.maximum(self.rules.dip.bar_strains(), memory.bars_at_peak)
        else:
            self._bars = np.empty(0)
        self._has_gap = bool(self._bars.size) and self.rules.dip.has_only_cracked()
        size = memory.size
        if self.stage.adaptive and memory.steps and self._mode is None:
            longest = min(longest_increment(self.system, start), self.rules.longest_step(start))
            size = min(size, longest * self._measure(start))
        smallest = SMALLEST_SHARE * max(size, memory.travelled if self.stage.adaptive else 0.0)
        advance = yield from stepper.advance(self, size, smallest, watch=self._mode is None)
        self._mode = None
        memory.heading = self._next_heading
        memory.last_tangent = stepper.before.tangent
        memory.steps += 1
        memory.travelled = max(
            memory.travelled, self.system.norm(stepper.state.displacement - memory.origin)
        )
        memory.peak = max(memory.peak, stepper.state.factor, key=abs)
        memory.bifurcations += bool(advance.critical and advance.critical.kind == "bifurcation")
        if self.stage.adaptive:
            # After locating a critical point, the last increment says nothing of the bend.
            located = advance.covered != advance.last_size
            if located:
                factor = 1.0
            else:
                factor = growth(self._bend, stepper.state.iterations, self.newton.limit)
            memory.size = min(
                factor * advance.last_size, max(0.25 * memory.travelled, advance.last_size)
            )

    def _apply_rules(self, before: list[float], after: list[float]) -> None:
        memory = self.memory
        if self.stage.stop and self.stage.stop.drop and self.stepper.state.factor == memory.peak:
            memory.bars_at_peak = self.rules.dip.bar_strains()
        ending = self.rules.reached(memory.peak, memory.bars_at_peak)
        for level, old, new in zip(self.rules.levels(), before, after, strict=True):
            if (value := level.crossed(old, new)) is None:
                continue
            if level.is_last:
                ending = Message("{name} reached {value:g}", name=Message(level.name), value=value)
            else:
                memory.leg = memory.leg + 1
                memory.turning = 1
        self.rules.leg = int(memory.leg)
        self.ending = ending or self.ending
        memory.finished = bool(ending) or memory.steps == self.stage.steps

    def _turn(self) -> None:
        """Set off for the next value of a cyclic protocol."""
        stepper = self.stepper
        memory = self.memory
        forward = self.system.dot(stepper.state.tangent, memory.heading)
        if self.rules.heading(stepper.state) * forward <= 0:
            stepper.turn_back()
            sign = self.rules.heading(stepper.state) or -self.system.dot(
                stepper.state.tangent, memory.heading
            )
            memory.heading = math.copysign(1, sign) * stepper.state.tangent
            memory.last_tangent = stepper.state.tangent
            if self.stage.adaptive:
                memory.size = min(memory.size, abs(memory.peak) / 10 * self._measure(stepper.state))
        memory.turning = 0

    def _leave_path(self) -> None:
        system = self.system
        memory = self.memory
        mode = critical_mode(system, self.stepper.state.response.matrix)
        self._mode = mode / system.norm(mode)
        memory.bifurcations += 1
        if self.stage.adaptive:
            memory.size = BRANCH_AMPLITUDE * system.mesh.size * system.norm(mode)

    def _measure(self, state: State) -> float:
        """The size of a step along the tangent that adds one to the load factor."""
        length = self.system.norm(state.tangent)
        if self.stage.adaptive or self.kind in ("auto", "cylindrical", "orthogonal-residual"):
            return length
        if self.kind == "work":
            return (
                math.sqrt(
                    abs(float(self.newton.residual.load_rate(state.response) @ state.tangent))
                )
                or length
            )
        if self.kind == "generalized-displacement":
            return (
                math.sqrt(abs(self.system.dot(self.memory.last_tangent, state.tangent))) or length
            )
        return math.hypot(length, self.memory.load_scale)

    def _guess(self, start: State, size: float) -> Guess:
        system = self.system
        memory = self.memory
        metric = self.system.metric
        if self._mode is not None:
            return Guess(size * self._mode, start.factor, constraints.plane(metric * self._mode))
        change = math.copysign(
            size / self._measure(start), system.dot(start.tangent, memory.heading)
        )
        increment = change * start.tangent
        scale = memory.load_scale
        length = system.norm(increment)
        makers: dict[str, Callable[[], constraints.Constraint]] = {
            "auto": lambda: constraints.sphere(metric, 0.0, length),
            "cylindrical": lambda: constraints.sphere(metric, 0.0, length),
            "spherical": lambda: constraints.sphere(
                metric, scale, math.hypot(length, scale * change)
            ),
            "riks": lambda: constraints.plane(metric * increment, scale**2 * change),
            "ramm": lambda: constraints.updated_plane(metric, scale),
            "generalized-displacement": lambda: constraints.plane(metric * memory.last_tangent),
            "work": lambda: constraints.constant_work,
            "orthogonal-residual": lambda: constraints.orthogonal_residual,
        }
        # Krenk's limit on a correction.
        longest = length if self.kind == "orthogonal-residual" else math.inf
        return Guess(increment, start.factor + change, makers[self.kind](), longest)

    def _flow_normal(self, start: State, increment: Floats) -> Floats:
        """The forces that yielding relieves along an increment. Steering by them makes the yielding go on."""
        system = self.system
        elastic = system.respond(start.displacement).matrix
        with np.errstate(all="ignore"):
            yielding = system.respond(start.displacement + increment).matrix
        return system.pattern.times(elastic - yielding, increment) * system.is_flowing()

    def attempt(
        self, start: State, size: float, failures: int
    ) -> Generator[Event, None, State | Failure]:
        plateau = self.stepper.plateau
        patience = CONTINUUM_PATIENCE if plateau.is_viscous else FRAME_PATIENCE
        if plateau.takes_over(start, failures, patience):
            end = yield from self._along_plateau(start, size)
        else:
            end = yield from self._by_constraint(start, size, failures)
        while (
            isinstance(end, State)
            and self._loses_monitor(start, end)
            and plateau.spreads_further(start)
        ):
            end = yield from self._along_plateau(start, size)
        return end

    def _loses_monitor(self, start: State, end: State) -> bool:
        """Whether a step takes the stop rule's displacement back the way that it has come."""
        weights = self.rules.weights
        memory = self.memory
        if weights is None or memory.leg:
            return False
        so_far = float(weights @ (start.displacement - memory.origin))
        return so_far * float(weights @ (end.displacement - start.displacement)) < 0

    def _along_plateau(self, start: State, size: float) -> Generator[Event, None, State | Failure]:
        system = self.system
        plateau = self.stepper.plateau
        tangent = plateau.tangent(start)
        length = size / self._measure(start) * system.norm(start.tangent)
        change = math.copysign(
            length / system.norm(tangent), system.dot(tangent, self.memory.heading)
        )
        end = yield from plateau.step(start, change * tangent, start.factor + change)
        if isinstance(end, Failure):
            return end
        if self.rules.failure_ratio() > 1:
            return Failure("a fibre passed its limit strain")
        self._bend = 0.0
        self._next_heading = end.displacement - start.displacement
        return (yield from self._land(start, end))

    def _by_constraint(
        self, start: State, size: float, failures: int
    ) -> Generator[Event, None, State | Failure]:
        may_leap = self.system.has_gaps or self._has_gap
        if may_leap and failures and self._mode is None:
            leap = yield from self._leap(start, size, failures)
            if leap:
                return leap
        system = self.system
        guess = self._guess(start, size)
        normal = None
        if self.kind == "auto" and failures % 3 == 2:
            flow = self._flow_normal(start, guess.increment)
            if flow.any():  # this turns a corner of any sharpness
                normal = flow
                guess = replace(guess, constraint=constraints.plane(flow))
        end = yield from self.newton.solve(start, guess, search=failures > 0)
        if isinstance(end, Failure):
            return end
        if self.rules.failure_ratio() > 1:
            return Failure("a fibre passed its limit strain")
        moved = end.displacement - start.displacement
        memory = self.memory
        if self._mode is None:
            along = system.dot(moved, guess.increment) / (
                system.norm(moved) * system.norm(guess.increment) or 1.0
            )
            if along < 0.5 and not (end.is_flowing or (start.is_flowing and along > 0)):
                return Failure("the step turned back")
            if self._unloads_concrete(start, end):
                self._has_gap = True
                # It went down the secant, which would pass for a collapse.
                return Failure("the step turned back")
            if system.norm(moved) > 4 * system.norm(guess.increment) and normal is None:
                return Failure("the step jumped to another part of the path")
            travelled = max(memory.travelled, system.norm(end.displacement - memory.origin))
            if self.kind == "work" and self._work_reverses(start, guess, end):
                return Failure("the loads stop doing work")
            self._bend = bend(
                system, start, guess, end, travelled, max(abs(memory.peak), abs(end.factor))
            )
            if self.stage.adaptive and self._bend > TOO_BENT and memory.steps and failures < 8:
                return Failure("the path bends too sharply for this step")
        if normal is None:
            self._next_heading = moved
        else:
            self._next_heading = math.copysign(1, normal @ end.tangent) * end.tangent
        return (yield from self._land(start, end))

    def _unloads_concrete(self, start: State, end: State) -> bool:
        """Whether a push to collapse of reinforced concrete is losing load by going back, not by giving way."""
        if not self._bars.size or (end.factor - start.factor) * self.memory.peak >= 0:
            return False
        dip = self.rules.dip
        if dip.has_only_cracked():
            return dip.cracks_are_closing(self._bars)
        so_far = start.displacement - self.memory.origin
        return self.system.dot(so_far, end.displacement - start.displacement) < 0

    def _leap(
        self, start: State, size: float, failures: int
    ) -> Generator[Event, None, State | None]:
        """Cross a gap in the path as a stiff testing machine would: move on by a set amount, and let the load drop."""
        system = self.system
        memory = self.memory
        onward: Floats = start.displacement - memory.origin
        if not onward.any() or system.dot(onward, memory.heading) < 0:
            onward = memory.heading
        increment = (
            onward / system.norm(onward) * max(size, LEAP * memory.travelled * (1 + failures % 4))
        )
        guess = Guess(increment, start.factor, constraints.plane(system.metric * onward))
        end = yield from self.newton.solve(start, guess)
        may_damp = self._has_gap and self.newton.is_left_to_program and not self.newton.damps
        if isinstance(end, Failure) and may_damp:
            # Fibres that soften in tension make the tangent indefinite on the way across.
            end = yield from self.newton.descend(start, guess)
        if isinstance(end, Failure) or self.rules.failure_ratio() > 1:
            return None
        self._bend = 0.0
        self._next_heading = increment
        return (yield from self._land(start, end))

    def _work_reverses(self, start: State, guess: Guess, end: State) -> bool:
        """Work control has no solution where the loads' points turn back, and must not hop over such a place."""
        onward = self.system.dot(end.tangent, guess.increment) * end.tangent
        before, after = (self.newton.residual.load_rate(state.response) for state in (start, end))
        return float(before @ guess.increment) * float(after @ onward) < 0

    def _land(self, start: State, end: State) -> Generator[Event, None, State]:
        """Where a step passes a rule's value, end it on that value instead."""
        for level in self.rules.levels():
            steering = level.steering
            if steering is None:
                continue
            value = level.crossed(steering.value(start), steering.value(end))
            if value is None:
                continue
            constraint: constraints.Constraint
            before = steering.value(start)
            moved = end.displacement - start.displacement
            if steering.weights is None:
                share = (value - before) / (end.factor - before)
                factor = value
                constraint = constraints.fixed_load
            else:
                # Land at the value or past it, never just short.
                share = (value - before) / (steering.value(end) - before) * (1 + 1e-10)
                factor = start.factor + share * (end.factor - start.factor)
                constraint = constraints.plane(steering.weights)
            landed = yield from self.newton.solve(start, Guess(share * moved, factor, constraint))
            if isinstance(landed, State) and self.system.norm(
                landed.displacement - start.displacement
            ) <= 1.1 * self.system.norm(moved):
                end = landed
        return end
