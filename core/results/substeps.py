"""States of equilibrium inside a stored step, for placing what happened in a long one."""

from collections.abc import Callable, Generator, Iterator, Mapping
from dataclasses import dataclass

from plastica.core.base.arrays import Floats
from plastica.core.results.replay import Replay
from plastica.core.solver.events import Event
from plastica.core.solver.iteration.constraints import plane
from plastica.core.solver.iteration.convergence import Scales
from plastica.core.solver.iteration.states import Failure, Guess, State

MOST_HALVINGS = 40
"""In one increment."""


@dataclass(frozen=True)
class Substep:
    displacement: Floats
    factor: float
    fields: Mapping[int, Mapping[str, Floats]]
    """By group, as a step stores them."""


def increments_of(replay: Replay, step: int) -> Iterator[tuple[Floats, float]]:
    """Takes a replay through the step of this index. Yields the displacement and factor that each increment left."""
    replay.go_to(step)
    stages = replay.store.column("stage")
    displacement = replay.displacement
    factor = replay.factor if step and stages[step - 1] == stages[step] else 0.0
    for _ in replay.increments(step + 1):
        yield displacement, factor
        displacement = replay.displacement
        factor = replay.factor


def trial_fields(replay: Replay, groups: list[int], factor: float) -> dict[int, dict[str, Floats]]:
    """Of the state that the elements were last put in."""
    replay.system.settle()
    loads = replay.held.plus(factor, replay.reference).on_elements
    return {group: replay.system.elements[group].fields(loads[group]) for group in groups}


def outcome_of(attempt: Generator[Event, None, State | Failure]) -> State | Failure:
    while True:
        try:
            next(attempt)
        except StopIteration as stop:
            outcome: State | Failure = stop.value
            return outcome


def substeps(
    replay: Replay, groups: list[int], step: int, is_too_long: Callable[[Substep, Substep], bool]
) -> Iterator[Substep]:
    """In order, to the end of the step of this index. The way between two is halved for as long as it `is_too_long`."""
    system = replay.system
    for displacement, factor in increments_of(replay, step):
        ahead = [
            Substep(replay.displacement, replay.factor, trial_fields(replay, groups, replay.factor))
        ]
        newton = replay.newton()
        start = newton.state_at(displacement, factor, Scales.initial(system))
        last = Substep(displacement, factor, trial_fields(replay, groups, factor))
        across = plane(system.metric * (replay.displacement - displacement))
        halvings = 0
        while ahead:
            if halvings < MOST_HALVINGS and is_too_long(last, ahead[-1]):
                halvings += 1
                middle = (last.displacement + ahead[-1].displacement) / 2
                guess = Guess(middle - displacement, (last.factor + ahead[-1].factor) / 2, across)
                state = outcome_of(newton.solve(start, guess, search=True))
                if not isinstance(state, Failure):
                    system.respond(state.displacement, state.factor)
                    ahead.append(
                        Substep(
                            state.displacement,
                            state.factor,
                            trial_fields(replay, groups, state.factor),
                        )
                    )
                    continue
            last = ahead.pop()
            yield last
        system.respond(replay.displacement, replay.factor)  # which the replay commits next
