"""The rules that end a path-following stage, and the turning points of a cyclic one."""

from dataclasses import dataclass

from plastica.core.base.arrays import Floats
from plastica.core.base.dofs import DOFS
from plastica.core.base.messages import Message
from plastica.core.model.schema.stages import Stop
from plastica.core.solver.events import Snapshot
from plastica.core.solver.iteration.states import State
from plastica.core.solver.iteration.stepper import Stepper
from plastica.core.solver.monitors import monitor_weights
from plastica.core.solver.stages.cracking_dip import CrackingDip
from plastica.core.solver.stages.targets import Steering

STEPS_TO_A_RULE = 40
STEPS_TO_A_LOAD = 20
AT_THE_LIMIT = 0.999
"""The share of a limit strain that counts as reaching it."""


@dataclass(frozen=True)
class Level:
    """A value that a quantity is heading for. `steering` is None where the solver cannot land on it exactly."""

    name: str
    values: tuple[float, ...]
    steering: Steering | None
    is_last: bool

    def crossed(self, before: float, after: float) -> float | None:
        for value in self.values:
            if before != value and (after - value) * (before - value) <= 1e-12 * abs(
                value * (before - value)
            ):
                return value
        return None


class StopRules:
    def __init__(self, stepper: Stepper, stop: Stop | None) -> None:
        self.stepper = stepper
        self.system = stepper.system
        self.stop = stop
        self.leg = 0
        self.dip = CrackingDip(self.system)
        self.weights: Floats | None = None
        if (
            stop
            and stop.monitor
            and (monitor := self.system.model.monitors[stop.monitor]).quantity in DOFS
        ):
            self.weights = monitor_weights(self.system.places, monitor, ("monitors", stop.monitor))

    def levels(self) -> list[Level]:
        stop = self.stop
        newton = self.stepper.newton
        levels = []
        if stop and stop.load_factor:
            levels.append(
                self._level(
                    "the load factor", stop.load_factor, Steering(newton, None), either_sign=False
                )
            )
        if stop and stop.monitor:
            steering = None if self.weights is None else Steering(newton, self.weights)
            levels.append(
                self._level(
                    Message('monitor "{monitor}"', monitor=stop.monitor),
                    stop.beyond,
                    steering,
                    either_sign=True,
                )
            )
        return levels

    def _level(
        self, name: str, protocol: tuple[float, ...], steering: Steering | None, either_sign: bool
    ) -> Level:
        if len(protocol) > 1:
            return Level(name, (protocol[self.leg],), steering, self.leg == len(protocol) - 1)
        return Level(
            name,
            (protocol[0], -protocol[0]) if either_sign and protocol[0] > 0 else protocol,
            steering,
            True,
        )

    def readings(self, snapshot: Snapshot) -> list[float]:
        """The present value of each level's quantity."""
        state = self.stepper.state
        gauges = self.stepper.gauges
        monitor = self.stop.monitor if self.stop else None
        return [
            each.steering.value(state) if each.steering else gauges[monitor or ""](snapshot)
            for each in self.levels()
        ]

    def heading(self, state: State) -> float:
        """The sign of load factor that a leg sets off with, where a rule says; otherwise zero."""
        for level in self.levels():
            if level.steering and (level.steering.weights is None or not level.is_last or self.leg):
                return (level.values[0] - level.steering.value(state)) * level.steering.rate(state)
        return 0.0

    def longest_step(self, state: State) -> float:
        """The largest change in load factor along the tangent that still draws the way to each rule in enough steps."""
        limits = [float("inf")]
        if not self.stop:
            return limits[0]
        if self.stop.load_factor:
            limits.append(max(map(abs, self.stop.load_factor)) / STEPS_TO_A_LOAD)
        if self.weights is not None and (rate := abs(float(self.weights @ state.tangent))):
            limits.append(max(map(abs, self.stop.beyond)) / STEPS_TO_A_RULE / rate)
        if self.stop.displacement and (rate := self.system.largest_translation(state.tangent)):
            limits.append(self.stop.displacement / STEPS_TO_A_RULE / rate)
        return min(limit for limit in limits if limit > 0)

    def failure_ratio(self) -> float:
        """Zero unless the stage stops at failure."""
        if self.stop and self.stop.failure:
            return max(each.failure_ratio() for each in self.system.elements)
        return 0.0

    def reached(self, peak: float, bars_at_peak: Floats) -> str | None:
        """Which of the rules without a level is met, if any.

        `peak` is the load factor farthest from zero, and `bars_at_peak` the strains of the reinforcement there.
        """
        stop = self.stop
        state = self.stepper.state
        if (
            stop
            and stop.drop
            and peak
            and state.factor / peak <= 1 - stop.drop
            and not self.dip.is_under_way(bars_at_peak)
        ):
            return Message("the load dropped {drop:.0%} from its peak", drop=stop.drop)
        if self.failure_ratio() >= AT_THE_LIMIT:
            return "a fibre reached its limit strain"
        if stop and stop.strain and self.system.largest_strain() >= stop.strain:
            return Message("the strain reached {strain:g}", strain=stop.strain)
        if (
            stop
            and stop.displacement
            and self.system.largest_translation(state.displacement) >= stop.displacement
        ):
            return Message(
                "the displacement reached {displacement:g}", displacement=stop.displacement
            )
        return None
