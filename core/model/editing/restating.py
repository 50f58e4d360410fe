"""The same structure in other words: in other units, or with a parameter renamed or written out."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from plastica.core.base.declaration import Data, Measure
from plastica.core.base.errors import ModelError
from plastica.core.base.expressions import Scope
from plastica.core.base.fields import Kind, fields_of
from plastica.core.base.units import LENGTH, Dimension, Display, size_of
from plastica.core.model.io.validation import scope_of, validate
from plastica.core.model.model import Model
from plastica.core.model.schema.given_mesh import Rows
from plastica.core.model.schema.places import Components, Extents, Spots

Rewriter = Callable[[Any, Dimension | None], Any]
"""Given a number or an expression as it is written, and its dimension, gives what to write instead."""

_WORD = re.compile(r"(?<![\w.])[^\W\d]\w*")


def tidy(value: float) -> float:
    """Without the last digits that arithmetic leaves."""
    value = float(f"{value:.12g}")
    if value.is_integer() and abs(value) < 1e15:
        return int(value)
    return value


def rewritten(
    value: Any, kind: Kind, rewrite: Rewriter, data: Data, siblings: Data, defaults: bool = False
) -> Any:
    """A value with every quantity in it rewritten. With `defaults`, those that would change are written out."""
    if components := kind.mark(Components):
        if isinstance(value, list):
            return [rewrite(each, components.dimension) for each in value]
        return value
    if measure := kind.mark(Measure):
        return rewrite(value, measure.dimension_given(siblings, data))
    if kind.mark(Spots):
        if isinstance(value, list):
            return [rewritten(each, kind, rewrite, data, siblings) for each in value]
        if _is_name(value, data):
            return value
        return rewrite(value, LENGTH)
    if kind.mark(Extents):
        if not isinstance(value, Mapping):
            return value
        return {
            axis: [rewrite(end, LENGTH) for end in at]
            if isinstance(at, list)
            else rewrite(at, LENGTH)
            for axis, at in value.items()
        }
    if (rows := kind.mark(Rows)) and rows.holds == "nodes":
        return [
            [*row[:1], *(rewrite(at, LENGTH) for at in row[1:])] if isinstance(row, list) else row
            for row in value
        ]
    if isinstance(value, Mapping) and (declaration := kind.declaration(value)):
        specs = fields_of(declaration)
        new = {
            key: rewritten(each, specs[key].kind, rewrite, data, value, defaults)
            if key in specs
            else each
            for key, each in value.items()
        }
        for key, spec in specs.items() if defaults else ():
            is_implied = (
                key not in value and isinstance(spec.default, float) and _applies(key, data)
            )
            if (
                is_implied
                and (given := rewritten(spec.default, spec.kind, rewrite, data, value))
                != spec.default
            ):
                new[key] = given
        return new
    if not kind.items:
        return value
    if isinstance(value, Mapping):
        return {
            key: rewritten(each, kind.items[0], rewrite, data, siblings, defaults)
            for key, each in value.items()
        }
    if not isinstance(value, list):
        return rewritten(value, kind.items[0], rewrite, data, siblings, defaults)
    kinds = (*kind.items, *kind.items[-1:] * len(value))
    return [
        rewritten(each, item, rewrite, data, siblings, defaults)
        for each, item in zip(value, kinds, strict=False)
    ]


def _applies(key: str, data: Data) -> bool:
    return key != "thickness" or data.get("space", "plane") == "plane"


def _is_name(value: Any, data: Data) -> bool:
    if not isinstance(value, str):
        return False
    is_word = value.isidentifier() and value not in data.get("parameters", {})
    return (
        is_word
        or value in data.get("points", {})
        or value in data.get("mesh", {}).get("node_sets", {})
        or (value.isdigit() and "mesh" in data)
    )


def in_units(model: Model, force: str, length: str) -> Model:
    """The same structure with other units for its bare numbers and its results."""
    if model.units is None:
        raise ModelError(
            "the model names no units to convert from.", fix="Name them first, in the model's form."
        )
    old = scope_of(model.written)
    new = Scope((force, length), model.written.get("parameters", {}))
    units = model.units.force, model.units.length

    def convert(written: Any, dimension: Dimension | None) -> Any:
        if dimension is None:
            return written
        value = old.evaluate(written)
        wanted = value.magnitude * size_of(dimension, *units) / size_of(dimension, force, length)
        if math.isclose(new.evaluate(written).magnitude, wanted, rel_tol=1e-12):
            return written
        unit = Display(units, None).unit(dimension)
        if (
            isinstance(written, str) and value.bare and not unit.startswith("1/")
        ):  # its parameters keep working
            return f"({written}) {unit}"
        return tidy(wanted)

    data = rewritten(model.written, Kind(Model), convert, model.written, {}, defaults=True)
    return validate(
        {**data, "units": {"force": force, "length": length}}, replace(model.source, edited=True)
    )


def without_parameters(model: Model) -> Model:
    """Each expression that names a parameter becomes its value."""
    scope = scope_of(model.written)

    def evaluate(written: Any, dimension: Dimension | None) -> Any:
        is_dependent = isinstance(written, str) and not scope.parameters.keys().isdisjoint(
            _WORD.findall(written)
        )
        if is_dependent:
            return tidy(scope.magnitude(written, None))
        return written

    data = rewritten(model.written, Kind(Model), evaluate, model.written, {})
    return validate({key: value for key, value in data.items() if key != "parameters"})


def with_parameter_renamed(model: Model, old: str, new: str) -> dict[str, Any]:
    """The data with the new name in every expression. A word straight after a number is a unit, and stays."""

    def rename(written: Any, dimension: Dimension | None) -> Any:
        def word(match: re.Match[str]) -> str:
            is_unit = re.search(r"[\d.)]\s*$", written[: match.start()])
            return new if match[0] == old and not is_unit else match[0]

        if isinstance(written, str):
            return _WORD.sub(word, written)
        return written

    return rewritten(model.written, Kind(Model), rename, model.written, {})
