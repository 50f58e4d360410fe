"""Arithmetic on numbers, units and parameters, such as `span / 2 + 35 cm`. Parsed, never passed to `eval`."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from plastica.core.base.errors import suggestion
from plastica.core.base.messages import Message
from plastica.core.base.units import ANGLE, NUMBER, UNITS, Dimension, size_of

MAX_LENGTH = 1000
MAX_DEPTH = 40

_TOKEN = re.compile(r"\s*((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[^\W\d]\w*|\*\*|\S)")
_TYPOGRAPHY = str.maketrans({"²": "^2", "³": "^3", "⁴": "^4", "·": "*", "×": "*", "−": "-"})
_UNIT_WITH_POWER = re.compile(r"([A-Za-z]+)([234])")
_OF_ANGLE: dict[str, Callable[[float], float]] = {"sin": math.sin, "cos": math.cos, "tan": math.tan}
_OF_NUMBER: dict[str, Callable[[float], float]] = {
    "asin": math.asin,
    "acos": math.acos,
    "atan": math.atan,
    "exp": math.exp,
    "ln": math.log,
}
FUNCTIONS = ("sqrt", "abs", *_OF_ANGLE, *_OF_NUMBER)


class InvalidError(ValueError):
    """A value that cannot be accepted. `keys` lead from the thing being validated to that value."""

    def __init__(self, message: str, fix: str = "", *keys: str | int) -> None:
        super().__init__(message)
        self.message = Message(message)
        self.fix = Message(fix)
        self.keys = keys


@dataclass(frozen=True)
class Value:
    """A magnitude in the model's units. `dimension` is None where a unitless parameter makes it unknowable."""

    magnitude: float
    dimension: Dimension | None = NUMBER
    bare: bool = True
    """No unit was written, so the value takes whatever dimension its place asks for."""


@dataclass
class Scope:
    """The units and parameters that give an expression its meaning."""

    units: tuple[str, str] | None = None
    parameters: Mapping[str, object] = field(default_factory=dict)
    _known: dict[str, Value] = field(default_factory=dict)
    _pending: list[str] = field(default_factory=list)

    def magnitude(self, written: object, dimension: Dimension | None) -> float:
        """What the user wrote, in the model's units; refused if it has another dimension than the one given."""
        value = self.evaluate(written)
        if (
            not value.bare
            and None not in (dimension, value.dimension)
            and value.dimension != dimension
        ):
            raise InvalidError(
                Message(
                    '"{written}" is {dimension}, but {other_dimension} is needed',
                    written=written,
                    dimension=value.dimension,
                    other_dimension=dimension,
                ),
                "Correct the unit.",
            )
        return value.magnitude

    def evaluate(self, written: object) -> Value:
        if isinstance(written, bool) or not isinstance(written, int | float | str):
            raise InvalidError(
                Message("{written} is not a number", written=repr(written)),
                'Write a number, or text such as "35 cm".',
            )
        try:
            if isinstance(written, str):
                value = _Parser(written, self).parse()
            else:
                value = Value(float(written))
        except InvalidError:
            raise
        except (ArithmeticError, ValueError) as error:
            if isinstance(error, ZeroDivisionError):
                cause = "divides by zero"
            else:
                cause = "has no finite real value"
            raise InvalidError(
                Message('"{written}" {cause}', written=written, cause=cause),
                "Correct the arithmetic.",
            ) from None
        if not math.isfinite(value.magnitude):
            raise InvalidError(
                Message("{written} is not a finite number", written=written),
                "Write an ordinary number.",
            )
        return value

    def parameter(self, name: str) -> Value:
        if name not in self._known:
            if name in self._pending:
                loop = " -> ".join([*self._pending, name])
                raise InvalidError(
                    Message("parameters depend on each other in a loop: {loop}", loop=loop),
                    "Give one of them a number.",
                )
            if len(self._pending) > MAX_DEPTH:
                raise InvalidError(
                    Message(
                        "parameters are chained more than {max_depth} deep", max_depth=MAX_DEPTH
                    ),
                    "Shorten the chain.",
                )
            self._pending.append(name)
            try:
                value = self.evaluate(self.parameters[name])
            finally:
                self._pending.pop()
            self._known[name] = Value(value.magnitude, None) if value.bare else value
        return self._known[name]

    def unit(self, name: str) -> Value:
        size, dimension = UNITS[name]
        if dimension in (ANGLE, NUMBER):
            return Value(size, dimension, bare=False)
        if self.units is None:
            raise InvalidError(
                Message(
                    '"{name}" cannot be converted, because the model names no units', name=name
                ),
                'Add a line such as units = { force = "kN", length = "m" }.',
            )
        return Value(size / size_of(dimension, *self.units), dimension, bare=False)


class _Parser:
    """Recursive descent. A unit follows a number or a bracket, and binds tighter than any operator."""

    def __init__(self, text: str, scope: Scope) -> None:
        if len(text) > MAX_LENGTH:
            raise InvalidError(
                Message(
                    "the expression is longer than {max_length} characters", max_length=MAX_LENGTH
                ),
                "Split it into parameters.",
            )
        self.text = text
        self.scope = scope
        self.depth = 0
        self.tokens: list[str] = _TOKEN.findall(text.translate(_TYPOGRAPHY))[::-1]

    def parse(self) -> Value:
        value = self.sum()
        if self.tokens:
            raise self.unexpected()
        return value

    def peek(self, ahead: int = 0) -> str:
        if ahead < len(self.tokens):
            return self.tokens[-1 - ahead]
        return ""

    def take(self, *wanted: str) -> str:
        return self.tokens.pop() if self.peek() in wanted else ""

    def unexpected(self) -> InvalidError:
        if self.peek() == ",":
            return InvalidError(
                Message('"{text}" has a comma', text=self.text),
                "Write a decimal point, and no thousands separator.",
            )
        if self.tokens:
            found: str = Message('an unexpected "{peek}"', peek=self.peek())
        else:
            found = "something missing at its end"
        return InvalidError(
            Message('"{text}" has {found}', text=self.text, found=found),
            'Write it like "35 cm" or "span / 2".',
        )

    def sum(self) -> Value:
        total = self.product()
        while operator := self.take("+", "-"):
            term = self.product()
            known = {each.dimension for each in (total, term) if not each.bare} - {None}
            if len(known) > 1:
                raise InvalidError(
                    Message(
                        '"{text}" adds {total_dimension} to {term_dimension}',
                        text=self.text,
                        total_dimension=total.dimension,
                        term_dimension=term.dimension,
                    ),
                    "Correct the units.",
                )
            unknowable = None in (total.dimension, term.dimension)
            magnitude = total.magnitude + (term.magnitude if operator == "+" else -term.magnitude)
            total = Value(
                magnitude,
                known.pop() if known else None if unknowable else NUMBER,
                total.bare and term.bare,
            )
        return total

    def product(self) -> Value:
        value = self.signed()
        while operator := self.take("*", "/"):
            value = _combine(value, operator, self.signed())
        return value

    def signed(self) -> Value:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise InvalidError(
                Message("the expression is nested more than {max_depth} deep", max_depth=MAX_DEPTH),
                "Split it into parameters.",
            )
        if sign := self.take("+", "-"):
            value = _combine(Value(1.0 if sign == "+" else -1.0), "*", self.signed())
        else:
            value = self.with_unit(self.power())
        self.depth -= 1
        return value

    def power(self) -> Value:
        base = self.atom()
        if self.take("^", "**"):
            return _raise(base, self.exponent())
        return base

    def exponent(self) -> float:
        return (-1 if self.take("-") else 1) * self.atom().magnitude

    def atom(self) -> Value:
        token = self.peek()
        if self.take("("):
            value = self.sum()
            if not self.take(")"):
                raise self.unexpected()
            return value
        if re.match(r"\.?[0-9]", token):
            return Value(float(self.tokens.pop()))
        if not token.isidentifier():
            raise self.unexpected()
        self.tokens.pop()
        if token in FUNCTIONS and self.peek() == "(":
            return self.call(token, self.atom())
        if token in self.scope.parameters:
            return self.scope.parameter(token)
        if token == "pi":
            return Value(math.pi)
        fix = suggestion(token, self.scope.parameters, otherwise="Define it under [parameters].")
        raise InvalidError(
            Message('there is no parameter "{token}"', token=token),
            "Put a number before a unit." if token in UNITS else fix,
        )

    def call(self, name: str, argument: Value) -> Value:
        if name == "sqrt":
            return _raise(argument, 0.5)
        if name == "abs":
            return Value(abs(argument.magnitude), argument.dimension, argument.bare)
        if argument.dimension not in (None, NUMBER, ANGLE if name in _OF_ANGLE else NUMBER):
            raise InvalidError(
                Message(
                    '"{text}" takes {name} of {dimension}',
                    text=self.text,
                    name=name,
                    dimension=argument.dimension,
                ),
                "Correct the units.",
            )
        return Value((_OF_ANGLE | _OF_NUMBER)[name](argument.magnitude))

    def with_unit(self, value: Value) -> Value:
        if not (self.peek().isidentifier() or self.peek() in UNITS):
            return value
        if not value.bare:
            raise InvalidError(
                Message('"{text}" gives a second unit to a value that has one', text=self.text),
                "Remove one of them.",
            )
        value = _combine(Value(value.magnitude), "*", self.unit())
        while True:
            operator = self.peek() if self.peek() in ("*", "/") else ""
            following = self.peek(1 if operator else 0)
            if not _split_unit(following) and (operator or not following.isidentifier()):
                return value
            if operator and following in self.scope.parameters:
                raise InvalidError(
                    Message(
                        'in "{text}", "{following}" could be the unit or the parameter',
                        text=self.text,
                        following=following,
                    ),
                    "Rename the parameter, or put it in brackets.",
                )
            self.take(operator or "*")
            value = _combine(value, operator or "*", self.unit())

    def unit(self) -> Value:
        token = self.tokens.pop()
        if not (parts := _split_unit(token)):
            if token in self.scope.parameters:
                fix: str = Message('To multiply, write "* {token}".', token=token)
            else:
                fix = suggestion(token, UNITS)
            raise InvalidError(Message('there is no unit "{token}"', token=token), fix)
        name, power = parts
        return _raise(self.scope.unit(name), self.exponent() if self.take("^", "**") else power)


def _split_unit(token: str) -> tuple[str, float] | None:
    """The unit and its power in `mm` or `mm2`."""
    if token in UNITS:
        return token, 1
    match = _UNIT_WITH_POWER.fullmatch(token)
    if match and match[1] in UNITS:
        return (match[1], int(match[2]))
    return None


def _combine(left: Value, operator: str, right: Value) -> Value:
    if operator == "*":
        magnitude = left.magnitude * right.magnitude
    else:
        magnitude = left.magnitude / right.magnitude
    if left.dimension is None or right.dimension is None:
        return Value(magnitude, None, left.bare and right.bare)
    return Value(
        magnitude,
        left.dimension * right.dimension ** (1 if operator == "*" else -1),
        left.bare and right.bare,
    )


def _raise(base: Value, power: float) -> Value:
    dimension = None if base.dimension is None else base.dimension**power
    return Value(math.pow(base.magnitude, power), dimension, base.bare)
