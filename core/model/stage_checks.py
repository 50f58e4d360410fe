"""What a stage that leaves out `loads` applies, where that is unlikely to be meant."""

from collections.abc import Iterator

from plastica.core.base.errors import Problem, listing, warning_at
from plastica.core.model.model import Model
from plastica.core.model.stages import BucklingStage, LoadedStage, LoadStage


def check_stage_loads(model: Model) -> Iterator[Problem]:
    yield from _unused_combinations(model)
    yield from _repeated_cases(model)


def _unused_combinations(model: Model) -> Iterator[Problem]:
    """A stage that names its cases has chosen them; and a combination of every case once is what acts anyway."""
    stages = [each for each in model.stages if isinstance(each, LoadedStage)]
    if not model.combinations or (model.stages and all(each.loads is not None for each in stages)):
        return
    if any(name in model.combinations for each in stages for name in each.loads or ()):
        return
    default = dict(model.factors(None))
    if all(dict(each) == default for each in model.combinations.values()):
        return
    first = next(iter(model.combinations))
    key = first if first.replace("-", "").replace("_", "").isalnum() and first.isascii() else f'"{first}"'
    message = (
        f"no stage uses a combination ({listing(model.combinations)}), so the cases act together and unfactored: "
        f"{listing(model.cases)}."
    )
    fix = f"Give a stage `loads = {{ {key} = 1 }}`, or name the cases there if that is meant."
    yield Problem(message, fix, ("combinations", first), severity="warning")


def _repeated_cases(model: Model) -> Iterator[Problem]:
    """Carrying on with the same loads under another control, or to a stated target, is plainly meant."""
    applied: dict[str, None] = {}
    is_one_pattern = True
    for number, stage in enumerate(model.stages, 1):
        if not isinstance(stage, LoadedStage):
            continue
        factors = {case: factor for case, factor in model.factors(stage.loads).items() if factor}
        has_no_target = isinstance(stage, LoadStage) and "target" not in stage.model_fields_set
        doubles = has_no_target or isinstance(stage, BucklingStage)
        if stage.loads is None and applied and (doubles or not is_one_pattern):
            message = (
                f"gives no `loads`, so it applies every case, and that adds {listing(applied)} again to what "
                "earlier stages left on"
            )
            fix = "Name the cases that it should add, in `loads`."
            yield warning_at(("stages", number - 1), message, fix)
        if not isinstance(stage, BucklingStage):
            applied |= dict.fromkeys(factors)
            is_one_pattern &= factors.keys() == set(model.cases) and len(set(factors.values())) == 1
