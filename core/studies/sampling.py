"""What a parameter is varied over: a list of values, an even range, or a random distribution."""

import math
import re
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import PlasticaError, suggestion
from plastica.core.base.expressions import FUNCTIONS, InvalidError, Scope, Value
from plastica.core.base.messages import Message
from plastica.core.base.units import NUMBER, Dimension
from plastica.core.model.io.reading import plain
from plastica.core.model.io.validation import scope_of
from plastica.core.model.model import Model

MOST_VARIANTS = 100_000

Spread = str | Iterable[float | str]
"""Text as `--vary` takes it, or the values themselves."""


def _lognormal(random: np.random.Generator, count: int, mean: float, deviation: float) -> Floats:
    variance = math.log1p((deviation / mean) ** 2)
    return mean * random.lognormal(-variance / 2, math.sqrt(variance), count)


def _gumbel(random: np.random.Generator, count: int, mean: float, deviation: float) -> Floats:
    scale = deviation * math.sqrt(6) / math.pi
    return random.gumbel(mean - np.euler_gamma * scale, scale, count)


@dataclass(frozen=True)
class _Form:
    arguments: str
    rule: str
    holds: Callable[..., bool]
    draw: Callable[..., Floats] | None = None


_POSITIVE = "a deviation above zero"
FORMS = {
    "range": _Form(
        "first, last, count",
        Message("a whole count from 2 to {most_variants}", most_variants=MOST_VARIANTS),
        lambda first, last, count: count == round(count) and 2 <= count <= MOST_VARIANTS,
    ),
    "normal": _Form(
        "mean, deviation", _POSITIVE, lambda m, s: s > 0, lambda r, n, m, s: r.normal(m, s, n)
    ),
    "lognormal": _Form(
        "mean, deviation",
        Message("a mean besides zero and {positive}", positive=_POSITIVE),
        lambda m, s: m and s > 0,
        _lognormal,
    ),
    "gumbel": _Form("mean, deviation", _POSITIVE, lambda m, s: s > 0, _gumbel),
    "uniform": _Form(
        "low, high", "low below high", lambda a, b: a < b, lambda r, n, a, b: r.uniform(a, b, n)
    ),
    "triangular": _Form(
        "low, mode, high",
        "its three values in rising order",
        lambda a, b, c: a <= b <= c and a < c,
        lambda r, n, a, b, c: r.triangular(a, b, c, n),
    ),
}


@dataclass(frozen=True)
class Variation:
    """One parameter's values, or its distribution's arguments, in the model's units."""

    name: str
    numbers: tuple[float, ...]
    dimension: Dimension | None
    """That of the values as they were given, or else of the parameter."""
    unit: str
    """Empty where the values were given as bare numbers."""
    distribution: str | None = None

    def sample(self, count: int, seed: int) -> list[float]:
        """Each name has its own stream, so more samples or more parameters leave the earlier values alone."""
        draw = FORMS[self.distribution or ""].draw
        assert draw
        return draw(
            np.random.default_rng([seed, zlib.crc32(self.name.encode())]), count, *self.numbers
        ).tolist()

    def written(self, value: float) -> float | str:
        """With its unit, which says that an angle is in radians, and keeps the model's dimensions checked."""
        return f"{value!r} {self.unit}" if self.unit else value


def variation(model: Model, name: str, spread: Spread) -> Variation:
    """Values may be expressions, in which the parameters have the values that the model gives them."""
    if name not in model.parameters:
        fix = suggestion(
            name,
            model.parameters,
            otherwise="Define it under [parameters], and use it in the model.",
        )
        raise PlasticaError(Message('there is no parameter "{name}" to vary.', name=name), fix=fix)
    try:
        return _read(model, scope_of(model.written), name, spread)
    except InvalidError as error:
        raise PlasticaError(
            Message('"{name}" cannot be varied so: {message}.', name=name, message=error.message),
            fix=error.fix,
        ) from None


def _read(model: Model, scope: Scope, name: str, spread: Spread) -> Variation:
    kind, entries = _split(scope, spread) if isinstance(spread, str) else (None, plain(spread))
    if not isinstance(entries, list) or not entries:
        raise InvalidError("no values are given", "List them, as in 1, 2, 3.")
    values = [scope.evaluate(each) for each in entries]
    form = FORMS.get(kind or "")
    numbers = [each.magnitude for each in values]
    if form and len(values) != form.arguments.count(",") + 1:
        raise InvalidError(
            Message("{kind} has {count} arguments", kind=kind, count=len(values)),
            Message("Write {kind}({arguments}).", kind=kind, arguments=form.arguments),
        )
    if form and not form.holds(*numbers):
        raise InvalidError(
            Message("{kind} needs {rule}", kind=kind, rule=form.rule),
            Message("Write {kind}({arguments}).", kind=kind, arguments=form.arguments),
        )
    if kind == "range":
        kind = None
        values = values[:2]
        numbers = np.linspace(numbers[0], numbers[1], round(numbers[2])).tolist()
    own = scope.parameter(name)
    given = _dimension(values)
    if given and not own.bare and own.dimension not in (None, given):
        raise InvalidError(
            Message(
                "the values are {given}, but the parameter is {dimension}",
                given=given,
                dimension=own.dimension,
            ),
            "Correct their unit.",
        )
    return Variation(name, tuple(numbers), given or own.dimension, model.unit_of(given), kind)


def _split(scope: Scope, text: str) -> tuple[str | None, list[str]]:
    """The form that the text names, if any, and its arguments."""
    call = re.fullmatch(r"\s*([^\W\d]\w*)\s*\((.*)\)\s*", text, re.S)
    if call and call[1] not in FUNCTIONS and call[1] not in scope.parameters:
        kind = call[1]
    else:
        kind = None
    if kind and kind not in FORMS:
        raise InvalidError(
            Message('there is no distribution "{kind}"', kind=kind), suggestion(kind, FORMS)
        )
    entries = [each.strip() for each in (call[2] if call and kind else text).split(",")]
    if not all(entries):
        raise InvalidError(
            "a value is missing", "Write values with commas between them, as in 1, 2.5, 4."
        )
    if not kind and any(re.match(r"0\d", each) for each in entries[1:]):  # 1,000 or 2,05
        raise InvalidError(
            "a comma seems to lie inside a number",
            "Write a decimal point, and no thousands separator.",
        )
    return kind, entries


def _dimension(values: list[Value]) -> Dimension | None:
    """That of the values' units. `10, 20, 30 mm` is refused: the first two would be in the model's unit."""
    named = {
        each.dimension for each in values if not each.bare and each.dimension not in (None, NUMBER)
    }
    if len(named) > 1:
        raise InvalidError("the values are of different dimensions", "Correct their units.")
    if named and any(each.magnitude and each.dimension == NUMBER for each in values):
        raise InvalidError(
            "only some of the values have a unit", "Give a unit to each, or to none."
        )
    return named.pop() if named else None
