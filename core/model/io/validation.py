"""From plain data to a model, with every mistake reported in the user's words."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from plastica.core.base.declaration import Context, Data
from plastica.core.base.errors import Address, ModelError, Problem, describe, suggestion
from plastica.core.base.expressions import FUNCTIONS, InvalidError, Scope
from plastica.core.base.messages import Message, series
from plastica.core.base.units import FORCE_UNITS, LENGTH_UNITS
from plastica.core.model.model import FORMAT, Model, Source

MAX_PROBLEMS = 25

_BOUNDS = {
    "greater_than": "more than {limit:g}",
    "greater_than_equal": "at least {limit:g}",
    "less_than": "less than {limit:g}",
    "less_than_equal": "at most {limit:g}",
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
            Message("Put format = {format} on the first line.", format=FORMAT),
        )
    elif type(version) is not int or version != FORMAT:
        newer = type(version) is int and version > FORMAT
        fix = (
            "Update Plastica to open it."
            if newer
            else Message("Write format = {format}.", format=FORMAT)
        )
        yield Problem(
            Message(
                "the model is in format {version}; this version reads format {format}.",
                version=repr(version),
                format=FORMAT,
            ),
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
                    Message("no {key} is named", key=Message(key)),
                    'Write units = { force = "kN", length = "m" }.',
                )
                return
            if name not in known:
                yield _problem(
                    ("units", key),
                    Message('there is no unit of {key} "{name}"', key=Message(key), name=name),
                    suggestion(name, known),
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
        return _problem(
            where,
            Message('the key "{missing_key}" is missing', missing_key=where[-1]),
            Message("Add {name} = ... to it.", name=where[-1]),
        )
    if kind == "literal_error":
        return _problem(
            where,
            Message('"{given}" is not a choice here', given=given),
            suggestion(given, re.findall("'(.*?)'", error["msg"])),
        )
    if kind in _BOUNDS:
        bound = Message(_BOUNDS[kind], limit=next(iter(context.values())))
        return _problem(
            where,
            Message("it must be {bound}, but is {given}", bound=bound, given=given),
            Message("Give a value that is {bound}.", bound=bound),
        )
    if kind in ("too_short", "too_long"):
        if kind == "too_short":
            bound = Message("at least {min_length}", min_length=context["min_length"])
        else:
            bound = Message("at most {max_length}", max_length=context["max_length"])
        return _problem(
            where,
            Message(
                "it takes {bound}, but has {actual_length}",
                bound=bound,
                actual_length=context["actual_length"],
            ),
            "Correct the list.",
        )
    expected, fix = _EXPECTED.get(kind, ("another kind of value", error["msg"] + "."))
    return _problem(
        where,
        Message("it must be {bound}, but is {given}", bound=Message(expected), given=_brief(given)),
        fix,
    )


def _problem(where: Address, message: str, fix: str) -> Problem:
    inside = where[1:] if where[:1] in (("analysis",), ("units",)) else where[2:]
    complaint = Message(message)
    # A key that the complaint itself names is not repeated before it.
    named = complaint.arguments.get("missing_key")
    keys = ".".join(key for key in inside if isinstance(key, str) and key != named)
    place = series(filter(None, (describe(where), keys)), ", ")
    return Problem(Message("{place}: {complaint}.", place=place, complaint=complaint), fix, where)


def _brief(value: Any) -> str:
    if isinstance(value, Mapping):
        return Message("a table")
    return Message("a list") if isinstance(value, list) else repr(value)[:60]
