"""From plain data to a model, with every mistake reported in the user's words."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from plastica.core.base.declaration import Context, Data
from plastica.core.base.errors import Address, ModelError, Problem, describe, suggestion
from plastica.core.base.expressions import FUNCTIONS, InvalidError, Scope
from plastica.core.base.units import FORCE_UNITS, LENGTH_UNITS
from plastica.core.model.model import FORMAT, Model, Source

MAX_PROBLEMS = 25

_BOUNDS = {
    "greater_than": "more than",
    "greater_than_equal": "at least",
    "less_than": "less than",
    "less_than_equal": "at most",
}
_EXPECTED = {
    "string_type": ("text", "Write it in quotes."),
    "string_too_short": ("a name", "Write at least one letter."),
    "bool_type": ("true or false", "Write true or false, without quotes."),
    "bool_parsing": ("true or false", "Write true or false, without quotes."),
    "int_from_float": ("a whole number", "Round it."),
    "int_parsing_size": ("a smaller number", "Correct it."),
    "dict_type": ("a table", "Write it as [name] with keys below, or as { key = value }."),
    "mapping_type": ("a table", "Write it as [name] with keys below, or as { key = value }."),
    "model_type": ("a table", "Write it as { key = value, ... }."),
    "tuple_type": (
        "a list",
        "Write it as [a, b, ...]; a list of tables has a [[double]] header above each.",
    ),
}


def validate(data: Data, source: Source | None = None) -> Model:
    """The model that `data` describes. The model keeps `data`, which must not be changed afterwards."""
    source = source or Source()
    problems = list(_check_header(data))
    if not problems:
        try:
            model = Model.model_validate(data, context=Context(scope_of(data), data))
        except ValidationError as error:
            problems = problems_in(error)
        else:
            return model.with_origin(data, source)
    raise ModelError(*source.locate(tuple(problems[:MAX_PROBLEMS])))


def scope_of(data: Data) -> Scope:
    units = data.get("units")
    return Scope((units["force"], units["length"]) if units else None, data.get("parameters", {}))


def problem_from(error: InvalidError, where: Address) -> Problem:
    return _problem((*where, *error.keys), error.message, error.fix)


def _check_header(data: Data) -> Iterator[Problem]:
    """Check what everything else is read with, so that one mistake here is not reported many times."""
    version = data.get("format")
    if version is None:
        yield Problem(
            "the model does not give its format version.",
            f"Put format = {FORMAT} on the first line.",
        )
    elif type(version) is not int or version != FORMAT:
        newer = type(version) is int and version > FORMAT
        fix = "Update Plastica to open it." if newer else f"Write format = {FORMAT}."
        yield Problem(
            f"the model is in format {version!r}; this version reads format {FORMAT}.",
            fix,
            ("format",),
        )
        return
    if "units" in data:
        units = data["units"] if isinstance(data["units"], Mapping) else {}
        for key, known in (("force", FORCE_UNITS), ("length", LENGTH_UNITS)):
            if not isinstance(name := units.get(key), str):
                yield _problem(
                    ("units",),
                    f"no {key} is named",
                    'Write units = { force = "kN", length = "m" }.',
                )
                return
            if name not in known:
                yield _problem(
                    ("units", key), f'there is no unit of {key} "{name}"', suggestion(name, known)
                )
                return
    if not isinstance(parameters := data.get("parameters", {}), Mapping):
        yield _problem(
            ("parameters",), "this must be a table", "Write [parameters], then name = value lines."
        )
        return
    scope = scope_of(data)
    for name in parameters:
        try:
            if not name.isidentifier() or name in FUNCTIONS:
                raise InvalidError(
                    "an expression could not use this name", "Use letters, digits and _ alone."
                )
            scope.parameter(name)
        except InvalidError as error:
            yield problem_from(error, ("parameters", name))
            return


def problems_in(failure: ValidationError) -> list[Problem]:
    errors = failure.errors()
    inner = {error["loc"][:-1] for error in errors}
    return [
        _explain(error)
        for error in errors
        if error["type"] != "too_short" or error["loc"] not in inner
    ]


def _explain(error: ErrorDetails) -> Problem:
    where = error["loc"]
    kind = error["type"]
    given = error["input"]
    context: dict[str, Any] = error.get("ctx", {})
    if isinstance(cause := context.get("error"), InvalidError):
        return problem_from(cause, where)
    if kind == "missing":
        if isinstance(where[-1], int):
            return _problem(where[:-1], "the list is too short", "Add the missing value.")
        return _problem(where, f'the key "{where[-1]}" is missing', f"Add {where[-1]} = ... to it.")
    if kind == "literal_error":
        return _problem(
            where,
            f'"{given}" is not a choice here',
            suggestion(given, re.findall("'(.*?)'", error["msg"])),
        )
    if kind in _BOUNDS:
        bound = f"{_BOUNDS[kind]} {next(iter(context.values())):g}"
        return _problem(
            where, f"it must be {bound}, but is {given}", f"Give a value that is {bound}."
        )
    if kind in ("too_short", "too_long"):
        if kind == "too_short":
            bound = f"at least {context['min_length']}"
        else:
            bound = f"at most {context['max_length']}"
        return _problem(
            where, f"it takes {bound}, but has {context['actual_length']}", "Correct the list."
        )
    expected, fix = _EXPECTED.get(kind, ("another kind of value", error["msg"] + "."))
    return _problem(where, f"it must be {expected}, but is {_brief(given)}", fix)


def _problem(where: Address, message: str, fix: str) -> Problem:
    inside = where[1:] if where[:1] in (("analysis",), ("units",)) else where[2:]
    keys = ".".join(key for key in inside if isinstance(key, str) and f'key "{key}"' not in message)
    return Problem(f"{describe(where)}{', ' if keys else ''}{keys}: {message}.", fix, where)


def _brief(value: Any) -> str:
    if isinstance(value, Mapping):
        return "a table"
    return "a list" if isinstance(value, list) else repr(value)[:60]
