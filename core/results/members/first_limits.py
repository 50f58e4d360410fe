"""Where and when a member first cracked, yielded, crushed and broke."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from plastica.core.elements.frame.stations import stations_of
from plastica.core.materials.contract import LIMIT_NAMES
from plastica.core.materials.uniaxial.concrete import Concrete
from plastica.core.model.model import Model
from plastica.core.results.members.onset import Reading, factor_at_limit, find_onset
from plastica.core.results.members.sections import SectionState, section_state
from plastica.core.results.store.reader import Store
from plastica.core.solver.stages.stop_rules import AT_THE_LIMIT

FAILURES = ("crushing", "rupture")
AGREEMENT = 0.005
"""Two estimates of a load factor that differ by less than this share need no third."""


@dataclass(frozen=True)
class FirstLimit:
    """The first point of any member to reach a limit. `step` indexes the first step that is there."""

    kind: str
    member: str
    position: float
    stage: int
    step: int
    load_factor: float
    domain: str | None
    """At crushing or rupture of a reinforced section, NBR 6118's strain domain."""


def first_limits(model: Model, store: Store) -> Iterator[FirstLimit]:
    stages = store.column("stage")
    factors = store.column("load_factor")
    of_members = [
        number for number, group in enumerate(store.mesh.groups) if group.traits.follows_member
    ]
    histories = {number: store.history(f"state/{number}/limits") for number in of_members}
    groups = [number for number, history in histories.items() if len(history) == len(stages)]
    if not (groups and stages):
        return

    stored = np.array([histories[number] for number in groups])
    for index, kind in enumerate(LIMIT_NAMES):
        ratios = stored[:, :, index, 0]
        points = stored[:, :, index, 1]
        reached = np.flatnonzero(ratios.max(axis=0) >= AT_THE_LIMIT)
        if not reached.size:
            continue
        step = int(reached[0])
        past = [
            Reading(
                factors[each], float(ratios[worst, each]), groups[worst], int(points[worst, each])
            )
            for each, worst in enumerate(ratios[:, : step + 1].argmax(axis=0))
        ]
        readings = _of_the_last_stage(past, stages[: step + 1])
        if kind in FAILURES:
            found = _at_failure(*readings[-2:])
        else:
            found = (
                _from_the_steps(readings, is_first_stage=stages[step] == stages[0])
                or find_onset(model, store, groups, index, step)
                or _interpolated(*readings[-2:])
            )

        group = store.mesh.groups[found.group]
        if not group.traits.bends:
            yield FirstLimit(
                kind, group.owners[found.point], 0.5, stages[step], step, found.factor, None
            )
            continue
        positions = stations_of(model, store.mesh, group).positions
        name = group.owners[found.point // positions.shape[1]]
        position = float(positions.flat[found.point])
        domain = None
        if kind in FAILURES:
            domain = _domain(
                model, section_state(model, store, name, position, step + 1, False), kind
            )
        yield FirstLimit(kind, name, position, stages[step], step, found.factor, domain)


def _of_the_last_stage(readings: list[Reading], stages: list[int]) -> list[Reading]:
    """With the state that it started from, at a load factor of zero."""
    first = stages.index(stages[-1])
    if first:
        start = replace(readings[first - 1], factor=0.0)
    else:
        start = replace(readings[0], factor=0.0, ratio=0.0)
    return [start, *readings[first:]]


def _interpolated(before: Reading, after: Reading) -> Reading:
    if after.ratio > 1:
        return replace(after, factor=factor_at_limit(before, after))
    return after


def _at_failure(before: Reading, after: Reading) -> Reading:
    """The load may have dropped since, so no line joins the two steps."""
    found = _interpolated(before, after)
    if after.ratio > 1:
        return replace(found, factor=max(before.factor, found.factor, key=abs))
    return found


def _from_the_steps(readings: list[Reading], is_first_stage: bool) -> Reading | None:
    """Where the stored steps settle it: the last one barely passed the limit, or those before lead straight to it."""
    before, after = readings[-2:]
    between = _interpolated(before, after)
    if after.ratio <= 1 + AGREEMENT:
        return between
    if len(readings) < 3 or readings[-3].ratio >= before.ratio:
        return None

    earlier = readings[-3]
    ahead = factor_at_limit(earlier, before)
    is_one_point = (before.group, before.point) == (after.group, after.point)
    if (
        len(readings) > 3
        and readings[-4].ratio < earlier.ratio
        and (is_first_stage or is_one_point)
    ):
        is_straight = math.isclose(
            factor_at_limit(readings[-4], earlier), ahead, rel_tol=AGREEMENT / 5
        )
        if is_straight and (ahead - before.factor) * (after.factor - ahead) >= 0:
            return replace(before, factor=ahead, ratio=1.0)
    if math.isclose(ahead, between.factor, rel_tol=AGREEMENT):
        return between
    return None


def _domain(model: Model, state: SectionState, kind: str) -> str | None:
    materials = [model.materials[name] for name in state.material]
    concrete = np.array([isinstance(each, Concrete) for each in materials])
    if concrete.all() or not concrete.any():
        return None
    if kind == "rupture":
        return "1" if state.strain[concrete].min() >= 0 else "2"
    bar = int(np.where(concrete, -np.inf, state.strain).argmax())
    if state.strain[bar] > 0.01:
        return "2"
    if state.strain[bar] >= materials[bar].limits.yielding_in_tension:
        return "3"
    if state.strain[bar] > 0:
        return "4"
    return "4a" if state.strain[concrete].max() > 0 else "5"
