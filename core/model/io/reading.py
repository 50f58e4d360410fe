"""Making a model from a file, from text, or from Python data."""

import numbers
import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from plastica.core.base.errors import ModelError, Problem, suggestion
from plastica.core.base.files import read_text
from plastica.core.base.messages import Message
from plastica.core.model.io.validation import validate
from plastica.core.model.model import FORMAT, Model, Source

Parameters = Mapping[str, float | str]


def load(
    path: str | os.PathLike[str],
    *,
    parameters: Parameters | None = None,
    encoding: str | None = None,
) -> Model:
    """Read a model file. `parameters` replace the values under its `[parameters]`; `encoding` names a code page."""
    return parse(read_text(Path(path), encoding), Path(path), parameters)


def build(**tables: Any) -> Model:
    """Make a model from the tables of the model file, as keyword arguments. `format` may be left out."""
    return validate(plain({"format": FORMAT, **tables}))


def parse(text: str, path: Path | None = None, parameters: Parameters | None = None) -> Model:
    source = Source(text, path)
    try:
        data = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise ModelError(_syntax_problem(error, source)) from None
    if parameters:
        known = data["parameters"] if isinstance(data.get("parameters"), dict) else {}
        for name in parameters.keys() - known.keys():
            fix = suggestion(name, known, otherwise="Define it under [parameters] first.")
            raise ModelError(
                Problem(
                    Message('there is no parameter "{name}" to set.', name=name),
                    fix,
                    file=str(path or ""),
                )
            )
        known.update(plain(parameters))
    return validate(data, source)


def _syntax_problem(error: Exception, source: Source) -> Problem:
    lines = source.text.split("\n")
    match = re.fullmatch(
        r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", str(error), re.S
    )
    problem = Problem(
        "this is not valid TOML.", "Choose a model file.", file=str(source.path or "")
    )
    if not match:
        return problem
    number = int(match[2]) if match[2] else len(source.text.rstrip().split("\n"))
    line = lines[number - 1]
    if re.search("[“”‘’]", line):  # noqa: RUF001
        fix = 'Replace the curly quotes with straight ones (").'
    elif re.search(r"=\s*-?\d+,\d", line):
        fix = "Write a decimal point, not a comma."
    elif re.search(r"=\s*-?(\.\d|\d+\.(?!\d))", line):
        fix = "Write a digit on both sides of the decimal point: 0.5, 2.0."
    elif re.search(r"[=\[,]\s*-?[\d.]+[dD][-+]?\d", line):
        fix = "Write the exponent with an e, as in 2.1e5."
    elif re.search(r"\d\s*;|;\s*$", line):
        fix = "Separate values with commas, not semicolons, and write decimal points."
    elif re.search(r",\s*(}|$)", line) and line.count("[") == line.count("]"):
        fix = "Remove the comma after the last value."
    elif re.search(r"=\s*(True|False|TRUE|FALSE)\b", line):
        fix = "Write true and false in small letters."
    elif "\u00a0" in line:
        fix = "Replace the no-break spaces with ordinary ones."
    elif "=" not in line and "[" not in line:
        fix = "Start a title or a remark with #."
    elif "overwrite" in match[1] or "twice" in match[1]:
        fix = "This name is already used above: rename or remove one."
    else:
        fix = 'Check the quotes, commas and brackets; text and units go in quotes, as in E = "205 GPa".'
    return replace(
        problem,
        message=Message(
            "this is not valid TOML ({match}): {line}", match=match[1], line=line.strip()[:80]
        ),
        fix=fix,
        line=number,
    )


def plain(value: Any) -> Any:
    """A private copy in the types that TOML has. An entry whose value is None is left out."""
    if isinstance(value, Mapping):
        return {str(key): plain(inner) for key, inner in value.items() if inner is not None}
    if isinstance(value, bool):
        return value
    if isinstance(value, str):
        return str(value)
    if isinstance(value, numbers.Real):
        if isinstance(value, numbers.Integral):
            return int(value)
        return float(value)
    if isinstance(value, Iterable):
        return [plain(inner) for inner in value]
    return value
