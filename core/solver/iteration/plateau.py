"""Follows a plastic plateau where the ordinary iteration cannot, under first-order theory without softening.

Two things defeat it there. Equilibrium is the least energy only at a given work of the loads, so a correction that
holds any other displacement need not go downhill. And a continuum often has many mechanisms at one collapse load, as a
thick tube has. The error of the mesh then picks one, which may leave the steered point at rest or move it back.

So a step is found as a series of least-energy problems, each at a given work, and yielding continua get a slight
viscosity, which prefers the most evenly spread of those mechanisms. The test of equilibrium is the usual one.
"""

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.messages import Message
from plastica.core.solver.iteration.constraints import fixed_load, plane
from plastica.core.solver.iteration.newton import Attempt, Newton
from plastica.core.solver.iteration.states import Failure, Guess, State

OVERSTRESSES = (3e-4, 1e-3, 4e-3)
"""What is aimed at, as a share of the largest stress. Each is tried where the one before does not suffice."""
BLEND = 1e-3
"""The share of the elastic stiffness in the first guess at a mechanism."""
MOST_OVERSTRESS = 1e-2
MOST_VISCOUS = 0.05
"""Of the elastic stiffness. It bounds the viscosity of a very short step."""
FLAT = 0.1
MOST_SEARCHES = 12
AT_REST = 1e-3
"""A point that moves less than this share of the mechanism's largest motion cannot steer it."""
LEFT_BEHIND = "the plastic mechanism does not move the steered point that way"


class Plateau:
    def __init__(self, newton: Newton) -> None:
        system = newton.system
        self.system = system
        self.newton = newton
        self.is_possible = newton.is_left_to_program and not (
            system.can_lose_stability or system.has_gaps
        )
        self._laws = [each.overstress for each in system.elements if each.overstress]
        self.level = 0
        """Which of the overstresses is in use, counted from 1; zero until the ordinary iteration has given up."""
        self.largest_overstress = 0.0

    @property
    def is_viscous(self) -> bool:
        return bool(self._laws)

    @property
    def remark(self) -> str:
        """For the end of the run."""
        if not self.largest_overstress:
            return ""
        percent = f"{100 * self.largest_overstress:.2g}"
        return Message(
            "on the plastic plateau a slight viscosity added up to {percent} % to the stresses",
            percent=percent,
        )

    def takes_over(self, start: State, failures: int, patience: int) -> bool:
        """After `patience` failures in a row. A continuum then stays with it for as long as the plateau lasts."""
        is_wanted = failures >= patience or (self.level and self.is_viscous)
        # Where it keeps failing too, the ordinary iteration has every other try.
        is_own_turn = failures < patience + 3 or failures % 2 == 0
        if not (is_wanted and is_own_turn and self._lies_on_one(start)):
            self.release()
        elif failures >= patience:
            self.level = min(self.level + 1, len(OVERSTRESSES))
        return bool(self.level)

    def spreads_further(self, start: State) -> bool:
        """Ask for more viscosity. Returns whether there is any more to be had."""
        if not (self.is_viscous and self.level < len(OVERSTRESSES) and self._lies_on_one(start)):
            return False
        self.level += 1
        return True

    def release(self) -> None:
        self.level = 0
        self._set_viscosity(0.0)

    def _lies_on_one(self, state: State) -> bool:
        """Whether the state lies on a plateau: along its tangent, little of the elastic stiffness is left."""
        if not (self.is_possible and state.is_flowing):
            return False
        times = self.system.pattern.times
        tangent = state.tangent
        left = tangent @ times(state.response.matrix, tangent)
        return bool(left < FLAT * tangent @ times(self.system.unloaded.matrix, tangent))

    def tangent(self, start: State) -> Floats:
        """A direction to set off in. The true tangent is too nearly singular to tell the mechanisms apart."""
        matrix = start.response.matrix
        if any(law.share for law in self._laws):
            return start.tangent
        matrix = matrix + BLEND * (self.newton.residual.elastic_matrix - matrix)
        return self.newton.residual.path_tangent(start.response, matrix)

    def step(self, start: State, increment: Floats, factor: float) -> Attempt:
        """The state at which the loads have done the work of this increment."""
        self._choose_viscosity(start, increment, factor)
        end = yield from self._least_energy(start, increment, factor)
        return self._judged(end)

    def steer(self, start: State, weights: Floats, value: float) -> Attempt:
        """The state in which `weights @ displacement` has this value, by Newton's method on the work of the loads."""
        wanted = value - float(weights @ start.displacement)
        tangent = self.tangent(start)
        rate = float(weights @ tangent)
        if not rate:
            return Failure(LEFT_BEHIND)
        increment = wanted / rate * tangent
        factor = start.factor + wanted / rate
        self._choose_viscosity(start, increment, factor)
        load = self.newton.residual.load_rate(start.response)
        for _ in range(MOST_SEARCHES):
            end = yield from self._least_energy(start, increment, factor)
            if isinstance(end, Failure):
                return end
            missing = value - float(weights @ end.displacement)
            moved = end.displacement - start.displacement
            largest_motion = np.abs(moved * np.sqrt(self.system.metric)).max()
            if abs(wanted) * self.system.norm(weights) < AT_REST * largest_motion:
                return Failure(LEFT_BEHIND)
            if abs(missing) <= 1e-10 * abs(wanted) + 1e-14 * abs(value):
                return self._judged(end)
            with np.errstate(all="ignore"):
                change = float(missing / (weights @ end.tangent))
                more_work = change * (load @ end.tangent) / (load @ moved)
            if not more_work * missing / wanted > 0:
                return Failure(LEFT_BEHIND)
            # At most halve or double the work.
            change *= float(np.clip(more_work, -0.5, 1.0) / more_work)
            increment = moved + change * end.tangent
            factor = end.factor + change
        return Failure(LEFT_BEHIND)

    def _least_energy(self, start: State, increment: Floats, factor: float) -> Attempt:
        is_prescribed = self.newton.residual.reference.imposed.any()
        if is_prescribed:
            return (yield from self.newton.descend(start, Guess(increment, factor, fixed_load)))
        constraint = plane(self.newton.residual.load_rate(start.response))
        return (yield from self.newton.descend(start, Guess(increment, factor, constraint)))

    def _choose_viscosity(self, start: State, increment: Floats, factor: float) -> None:
        if not self._laws:
            return
        self._set_viscosity(MOST_VISCOUS)
        with np.errstate(all="ignore"):
            self.system.respond(start.displacement + increment, factor)
        aim = OVERSTRESSES[self.level - 1]
        self._set_viscosity(MOST_VISCOUS * aim / max(aim, self._overstress()))

    def _set_viscosity(self, share: float) -> None:
        for law in self._laws:
            law.share = share

    def _overstress(self) -> float:
        return max((law.ratio() for law in self._laws), default=0.0)

    def _judged(self, end: State | Failure) -> State | Failure:
        if isinstance(end, Failure):
            return end
        overstress = self._overstress()
        if overstress > MOST_OVERSTRESS:
            return Failure(LEFT_BEHIND)
        self.largest_overstress = max(self.largest_overstress, overstress)
        return end
