"""The load factor at which cracking or yielding starts, within a step that went well past it.

Past that point strain grows much faster than load, so a line between the step's ends would find it far too early. The
structure is taken to the start of the step, and loaded from there until the limit is just reached.
"""

import math
from dataclasses import dataclass

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import PlasticaError
from plastica.core.model.model import Model
from plastica.core.results.replay import Replay
from plastica.core.results.store.reader import Store
from plastica.core.results.substeps import increments_of, outcome_of, trial_fields
from plastica.core.solver.iteration.constraints import fixed_load
from plastica.core.solver.iteration.convergence import Scales
from plastica.core.solver.iteration.states import Failure, Guess
from plastica.core.solver.linear.interface import SingularError

CLOSE_ENOUGH = 1e-3
MOST_TRIALS = 8


@dataclass(frozen=True)
class Reading:
    """The greatest share of a limit strain that is used at a load factor, and the group and point that use it."""

    factor: float
    ratio: float
    group: int
    point: int


def factor_at_limit(first: Reading, second: Reading) -> float:
    """Where the line through two readings reaches the limit."""
    return first.factor + (second.factor - first.factor) * (1 - first.ratio) / (
        second.ratio - first.ratio
    )


def find_onset(
    model: Model, store: Store, groups: list[int], kind: int, step: int
) -> Reading | None:
    """Within the step of this index, for the limit of this index. None where loading does not lead to it."""
    try:
        replay = Replay(model, store)
        for displacement, factor in increments_of(replay, step):
            end = _read(replay, groups, kind, replay.factor)
            if end.ratio >= 1:
                return _load_to_the_limit(replay, groups, kind, displacement, factor, end)
    except (
        PlasticaError,
        SingularError,
    ):  # a results file outlives the checks that its model passed
        return None
    return None


def _load_to_the_limit(
    replay: Replay, groups: list[int], kind: int, displacement: Floats, factor: float, end: Reading
) -> Reading | None:
    """The secant method on states of equilibrium, from the committed one at `displacement` and `factor`."""
    system = replay.system
    newton = replay.newton()
    start = newton.state_at(displacement, factor, Scales.initial(system))
    last = _read(replay, groups, kind, factor)
    if last.ratio >= 1 or end.factor == factor:
        return None

    moved = replay.displacement - displacement
    heading = (
        system.dot(start.tangent, moved) or end.factor - factor
    )  # the load may have dropped within the step
    wanted = factor + math.copysign(factor_at_limit(last, end) - factor, heading)
    for _ in range(MOST_TRIALS):
        state = outcome_of(
            newton.solve(start, Guess((wanted - factor) * start.tangent, wanted, fixed_load))
        )
        if isinstance(state, Failure):
            wanted = (wanted + last.factor) / 2
            continue
        system.respond(state.displacement, wanted)
        reading = _read(replay, groups, kind, wanted)
        if abs(reading.ratio - 1) <= CLOSE_ENOUGH:
            is_in_the_step = system.norm(state.displacement - displacement) <= 1.05 * system.norm(
                moved
            )
            return reading if is_in_the_step else None
        if reading.ratio == last.ratio:
            return None
        if reading.ratio > 1.1:  # too far past the limit to draw a line through
            wanted = max(
                factor_at_limit(last, reading),
                (wanted + last.factor) / 2,
                key=lambda each: each * heading,
            )
        elif (
            reading.ratio < last.ratio
        ):  # this stage unloads the worst point so far, and another will take over
            wanted = (wanted + end.factor) / 2
            last = reading
        else:
            wanted = factor_at_limit(last, reading)
            last = reading
    return None


def _read(replay: Replay, groups: list[int], kind: int, factor: float) -> Reading:
    """Of the elements' trial state."""
    worst = np.array(
        [fields["limits"][kind] for fields in trial_fields(replay, groups, factor).values()]
    )
    index = int(worst[:, 0].argmax())
    return Reading(factor, float(worst[index, 0]), groups[index], int(worst[index, 1]))
