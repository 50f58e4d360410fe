"""A stage in time, as a plug-in would write it: the loads come on at once, against dashpots.

r = f - f_int(u) - c (u - u_n) / dt        K = K_t + c / dt        (backward Euler)
"""

from dataclasses import replace
from typing import Literal

from pydantic import Field

from plastica.core.base.declaration import Count, Number
from plastica.core.model.schema.stages import LoadedStage
from plastica.core.solver.iteration.constraints import fixed_load
from plastica.core.solver.iteration.residual import Residual
from plastica.core.solver.iteration.states import Guess
from plastica.core.solver.stages.stepping import SteppingDriver


class SettlingStage(LoadedStage):
    """Lets the structure settle against a dashpot on every degree of freedom."""

    control: Literal["settling"] = "settling"
    dashpot: Number = Field(gt=0, description="Force for a unit of velocity")
    dt: Number = Field(gt=0, description="Time step")
    steps: Count = Field(ge=1, description="Number of steps")

    @property
    def planned_steps(self):
        return self.steps


class ViscousResidual(Residual):
    def __init__(self, system, dashpot):
        super().__init__(system)
        self.dashpot = dashpot

    def resistance(self, displacement, response):
        system = self.system
        if not system.time_step:
            return response
        stiffness = self.dashpot / system.time_step
        matrix = response.matrix.copy()
        matrix[system.pattern.diagonal] += stiffness
        internal = response.internal + stiffness * (displacement - system.displacement)
        return replace(response, internal=internal, matrix=matrix)


class TimeControl:
    ending = "it has settled for long enough"

    def __init__(self, stepper, stage):
        self.stepper = stepper
        self.stage = stage

    def run(self, memory):
        stepper = self.stepper
        dt = self.stage.dt
        for done in range(int(memory.get("done", 0)), self.stage.steps):
            left = dt
            while left > 1e-9 * dt:
                advance = yield from stepper.advance(self, left, smallest=1e-3 * dt, watch=False)
                left -= advance.covered
            time = stepper.progress.time + dt
            yield stepper.report(stepper.snapshot(), {"done": done + 1}, time)

    def attempt(self, start, size, failures):
        self.stepper.system.time_step = size
        return self.stepper.newton.solve(start, Guess(0 * start.tangent, 1.0, fixed_load))


class SettlingDriver(SteppingDriver):
    def residual(self, system):
        return ViscousResidual(system, self.stage.dashpot)

    def control(self, stepper):
        return TimeControl(stepper, self.stage)
