"""Stages that apply other loads than the user is likely to mean."""

from collections.abc import Iterator, Mapping

from plastica.core.base.errors import Problem, listing, warning_at
from plastica.core.base.messages import Message
from plastica.core.model.model import Model
from plastica.core.model.schema.stages import Stage


def check_stage_loads(model: Model) -> Iterator[Problem]:
    yield from _unused_combinations(model)
    yield from _repeated_cases(model)


def _unused_combinations(model: Model) -> Iterator[Problem]:
    """A stage that names its cases has chosen them, and a combination of every case once is what acts anyway."""
    stages = [each for each in model.stages if each.applies_loads]
    if model.stages and all(each.case_factors is not None for each in stages):
        return
    if any(name in model.combinations for each in stages for name in each.case_factors or ()):
        return
    if all(dict(each) == model.factors(None) for each in model.combinations.values()):
        return
    first = next(iter(model.combinations))
    message = Message(
        "no stage uses a combination ({combinations}), so the cases act together and "
        "unfactored: {cases}.",
        combinations=listing(model.combinations),
        cases=listing(model.cases),
    )
    fix = Message(
        'In a stage\'s `loads`, give a combination such as "{first}" the factor 1; or name the '
        "cases there.",
        first=first,
    )
    yield Problem(message, fix, ("combinations", first), severity="warning")


def _repeated_cases(model: Model) -> Iterator[Problem]:
    """A stage adds to what earlier ones left on. Those who come from other programs may expect it to replace that."""
    left_on: dict[str, float] = {}
    for index, stage in enumerate(model.stages):
        if not stage.applies_loads:
            continue
        loads = stage.case_factors
        factors = model.factors(loads)
        again = [case for case, factor in factors.items() if factor * left_on.get(case, 0.0) > 0]
        if again and loads is None and not _carries_on(stage, factors, left_on):
            message = Message(
                "gives no `loads`, so it applies every case, and adds {again} again to what is on",
                again=listing(again),
            )
            yield warning_at(
                ("stages", index), message, "Name the cases that it should add, in `loads`."
            )
        elif again and loads and _reads_as_totals(model, loads, left_on, again):
            message = Message(
                "adds {again} again, on top of what earlier stages left on", again=listing(again)
            )
            fix = "Give only what this stage adds. To check combinations one by one, run each in a model of its own."
            yield warning_at(("stages", index), message, fix)
        if stage.leaves_loads_on:
            last = stage.load_targets[-1] if stage.load_targets else 1.0
            for case, factor in factors.items():
                left_on[case] = round(left_on.get(case, 0.0) + last * factor, 12)


def _carries_on(stage: Stage, factors: Mapping[str, float], left_on: Mapping[str, float]) -> bool:
    """Going on with the same loads under another control, or to a stated target, is plainly meant."""
    has_no_target = bool(stage.load_targets) and "target" not in stage.model_fields_set
    return _is_proportional(factors, left_on) and stage.takes_steps and not has_no_target


def _reads_as_totals(
    model: Model, loads: Mapping[str, float], left_on: Mapping[str, float], again: list[str]
) -> bool:
    """Another combination on top of the last, or a new case listed along with the whole of those already on."""
    factors = model.factors(loads)
    if min(loads.values()) < 0 or _is_proportional(factors, left_on):
        return False
    if any(name in model.combinations for name in loads):
        return True
    has_new = any(factor and not left_on.get(case) for case, factor in factors.items())
    return has_new and all(abs(factors[case]) >= abs(left_on[case]) for case in again)


def _is_proportional(factors: Mapping[str, float], left_on: Mapping[str, float]) -> bool:
    ratios = {
        round(left_on.get(case, 0.0) / factor, 9) for case, factor in factors.items() if factor
    }
    return len(ratios) == 1
