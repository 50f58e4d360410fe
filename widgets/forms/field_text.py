"""One field's value as a line of text, in the user's units and decimal mark. Forms and tables both use it."""

import re
from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass
from typing import Any

from plastica.core.base.angles import InDegrees
from plastica.core.base.declaration import Data, Measure, OneOrMore
from plastica.core.base.expressions import InvalidError
from plastica.core.base.fields import Kind
from plastica.core.base.units import LENGTH, UNITS, Dimension, Display
from plastica.core.model.editing.references import GEOMETRY
from plastica.core.model.editing.restating import rewritten, tidy
from plastica.core.model.io.validation import scope_of
from plastica.core.model.model import Model
from plastica.core.model.schema.given_mesh import Rows
from plastica.core.model.schema.places import Components, Spots
from plastica.widgets.display import shown
from plastica.widgets.forms import notation
from plastica.widgets.language import tr

COORDINATE = Kind(float, (Measure(LENGTH),))
PLAIN_COORDINATE = Kind(float, (Measure(LENGTH),))
"""Of a node, which the file holds as a plain number."""
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}


@dataclass(frozen=True)
class _Names(Container[str]):
    model: Model

    def __contains__(self, text: object) -> bool:
        tables = ("points", "sections", "materials", "monitors", *GEOMETRY)
        mesh = self.model.written.get("mesh", {})
        return any(text in getattr(self.model, table) for table in tables) or any(
            text in names for names in mesh.values() if isinstance(names, Mapping)
        )


def _each_item(value: Any, change: Callable[[Any], Any]) -> Any:
    if isinstance(value, list):
        return [change(each) for each in value]
    return change(value)


class FieldText:
    def __init__(self, model: Model, kind: Kind, siblings: Any = None) -> None:
        self.model = model
        self.kind = kind
        self.display = shown(model)
        self.siblings: Data = siblings if isinstance(siblings, Mapping) else {}

    def show(self, written: Any) -> str:
        if self.kind.base is bool or (self.kind.base is str and isinstance(written, str)):
            if written is None:
                return ""
            if self.kind.base is bool:
                return str(written).lower()
            return written
        if self.display.system:
            converted = self._each(written, self._converted)
        else:
            converted = written
        if self.kind.mark(Spots):
            converted = _each_item(
                converted, lambda each: f"#{each}" if self._is_node(each) else each
            )
        return notation.to_text(converted, _Names(self.model))

    def _is_node(self, spot: Any) -> bool:
        """Shown as `#17`, since two plain numbers are coordinates."""
        return (
            isinstance(spot, str)
            and spot.isdecimal()
            and bool(self.model.mesh)
            and spot not in self.model.points
        )

    def read(self, text: str, before: Any = None) -> Any:
        """What to write in the model. A number that is still as it was shown keeps its exact value from `before`."""
        kind = self.kind
        text = text.strip()
        if kind.base is bool and text:
            if text.lower() not in _TRUTHS:
                raise InvalidError(tr("This is either true or false"), tr("Write one of the two."))
            return _TRUTHS[text.lower()]
        if kind.base in (str, bool):
            return text or None
        if kind.mark(Rows):
            value = notation.from_text(text, is_list=True) or []
        elif kind.base not in (float, int):
            is_list = kind.base is tuple and not (kind.mark(OneOrMore) or kind.mark(Spots))
            value = notation.from_text(text, _Names(self.model), is_list)
        else:
            value = notation.scalar_from_text(text)
        if kind.mark(Spots) and isinstance(value, int):  # a node of a given mesh
            return str(value)
        if kind.mark(Spots):
            value = _each_item(
                value,
                lambda each: each[1:] if str(each)[:1] == "#" and self._is_node(each[1:]) else each,
            )
        if kind is PLAIN_COORDINATE:
            return tidy(
                scope_of(self.model.written).magnitude(
                    FieldText(self.model, COORDINATE).read(text, before) or "0", LENGTH
                )
            )
        if not self.display.system:
            return value
        exact: dict[Any, Any] = {}
        self._each(
            before,
            lambda each, dimension: exact.setdefault(
                (self._converted(each, dimension), dimension), each
            ),
        )
        return self._each(
            value,
            lambda each, dimension: exact.get((each, dimension), self._with_unit(each, dimension)),
        )

    def unit(self, text: str = "") -> str:
        """What a bare number in the text means. One with a parameter that has no unit is in the model's units."""
        if any(word in UNITS for word in re.findall(r"[\d)]\s*([A-Za-z°%]+)", text)):
            return ""
        has_parameter = not self.model.parameters.keys().isdisjoint(re.findall(r"\w+", text))
        return self._unit_of(
            self.kind, Display(self.display.model_units) if has_parameter else self.display
        )

    def _unit_of(self, kind: Kind, display: Display) -> str:
        if components := kind.mark(Components):
            return display.unit(components.dimension)
        if kind.mark(InDegrees):
            return "°"
        if measure := kind.mark(Measure):
            return display.unit(measure.dimension_given(self.siblings, self.model.written))
        if kind.mark(Spots):
            units = []
        else:
            units = list(dict.fromkeys(self._unit_of(item, display) for item in kind.items))
        if any(units):
            return ", ".join(each or "–" for each in units)
        return ""

    def _each(self, value: Any, rewrite: Any) -> Any:
        def on_scalars(each: Any, dimension: Dimension | None) -> Any:
            if isinstance(each, int | float | str):
                return rewrite(each, dimension)
            return each

        value = list(value) if isinstance(value, tuple) else value
        if value is None:
            return None
        return rewritten(value, self.kind, on_scalars, self.model.written, self.siblings)

    def _number(self, written: Any) -> float | None:
        """The value of arithmetic that has neither units nor parameters."""
        try:
            value = scope_of(self.model.written).evaluate(written)
        except InvalidError:  # the model will say why
            return None
        if value.bare and value.dimension is not None:
            return value.magnitude
        return None

    def _converted(self, written: Any, dimension: Dimension | None) -> Any:
        factor = self.display.factor(dimension)
        number = self._number(written)
        if factor == 1 or number is None:
            return written
        return tidy(float(f"{number * factor:.7g}"))

    def _with_unit(self, written: Any, dimension: Dimension | None) -> Any:
        factor = self.display.factor(dimension)
        number = self._number(written)
        unit = self.display.unit(dimension)
        if factor == 1 or not number:
            return written
        if unit.startswith("1/") or self.kind.mark(Rows):
            return tidy(number / factor)
        return f"{number:.12g} {unit}"
