"""A table of the model as rows and columns of text. The columns come from its declarations."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from plastica.core.base.declaration import Choice
from plastica.core.base.errors import Address
from plastica.core.base.expressions import InvalidError
from plastica.core.base.fields import Kind, fields_of
from plastica.core.model.editing import edits
from plastica.core.model.editing.draft import Draft
from plastica.core.model.editing.drawing import like_last_member
from plastica.core.model.editing.references import kind_of_entries
from plastica.core.model.editing.selections import entries_of
from plastica.core.model.model import Model
from plastica.widgets.forms.field_text import COORDINATE, FieldText
from plastica.widgets.language import tr
from plastica.widgets.wording import label_of

Cell = tuple[int, int]
_FIRST = ("case", "at", "on", "fx", "fy", "fz", "mx", "my", "mz", "qx", "qy", "qz", "pressure")


class CellError(Exception):
    def __init__(self, cell: Cell, error: InvalidError) -> None:
        super().__init__(cell, error)
        self.cell = cell
        self.error = error


@dataclass(frozen=True)
class Column:
    title: str
    keys: Address
    """Within an entry; none for its name."""
    kind: Kind


class Rows:
    def __init__(self, model: Model, table: str) -> None:
        self.model = model
        self.table = table

    @cached_property
    def addresses(self) -> list[Address]:
        return entries_of(self.model, self.table)

    @cached_property
    def columns(self) -> list[Column]:
        kind = kind_of_entries(self.table)
        named = fields_of(Model)[self.table].kind.base is dict
        columns = [Column(label_of("name"), (), Kind(str))] * named
        if self.table == "points":
            return [
                *columns,
                *(
                    Column(axis, (i,), COORDINATE)
                    for i, axis in enumerate("xyz"[: self.model.dimensions])
                ),
            ]
        found = self._columns(kind, ())
        return columns + sorted(
            found,
            key=lambda each: _FIRST.index(each.keys[0]) if each.keys[0] in _FIRST else len(_FIRST),
        )

    def _columns(self, kind: Kind, within: Address) -> list[Column]:
        choice = kind.mark(Choice)
        found = dict[Address, Column]()
        for declaration in choice.kinds.values() if choice else [kind.base]:
            for key, spec in fields_of(declaration).items():
                keys = (*within, key)
                if spec.hints.get("space_only") and self.model.translations == 2:
                    continue
                if spec.kind.is_nested:
                    found |= {each.keys: each for each in self._columns(spec.kind, keys)}
                elif not (
                    spec.kind.base is dict or (spec.kind.items and spec.kind.items[0].is_nested)
                ):
                    found.setdefault(
                        keys,
                        Column(" ".join(label_of(str(each)) for each in keys), keys, spec.kind),
                    )
        return list(found.values())

    def _entry(self, row: int) -> Any:
        if row < len(self.addresses):
            return edits.value_at(self.model.written, self.addresses[row])
        return {}

    def _field(self, entry: Any, column: Column) -> FieldText:
        """Kinds of load give the same key different meanings, so each row has its own."""
        if isinstance(entry, Mapping):
            declaration = kind_of_entries(self.table).declaration(entry)
        else:
            declaration = None
        if declaration and len(column.keys) == 1:
            spec = fields_of(declaration).get(str(column.keys[0]))
        else:
            spec = None
        return FieldText(self.model, spec.kind if spec else column.kind, entry)

    def unit(self, column: int, row: int | None = None) -> str:
        """Of a cell, or of a column whose cells all have the same."""
        about = self.columns[column]
        if row is not None and about.keys:
            return self._field(self._entry(row), about).unit()
        if self.table == "loads" and about.title in ("mx", "my", "mz"):
            return ""
        return FieldText(self.model, about.kind).unit()

    def text(self, row: int, column: int) -> str:
        entry = self._entry(row)
        about = self.columns[column]
        if not about.keys:
            return str(self.addresses[row][1])
        value = edits.value_at(entry, about.keys)
        if value is None:
            return ""
        return self._field(entry, about).show(value)

    def with_texts(self, texts: Mapping[Cell, str]) -> Model:
        """One edit. Rows beyond the last become new entries."""
        by_row: dict[int, dict[int, str]] = {}
        for (row, column), text in sorted(texts.items()):
            by_row.setdefault(row, {})[column] = text
        draft = Draft(self.model)
        renamed = dict[str, str]()
        for row, cells in by_row.items():
            is_new = row >= len(self.addresses)
            name = cells.pop(0, "").strip() if not self.columns[0].keys else ""
            if is_new and not (name or any(cells.values())):
                continue
            entry = self._read(row, cells, self._blank() if is_new else self._entry(row))
            if not is_new:
                draft.table(self.table)[(where := self.addresses[row])[1]] = entry
                renamed |= {str(where[1]): name} if name and name != where[1] else {}
            elif not name:
                draft.add(self.table, entry)
            elif name in draft.table(self.table):
                raise CellError(
                    (row, 0),
                    InvalidError(
                        tr('The name "{name}" is taken', name=name), tr("Choose another.")
                    ),
                )
            else:
                draft.table(self.table)[name] = entry
        model = draft.finish()
        for old, new in renamed.items():
            model = edits.rename(model, self.table, old, new)
        return model

    def _blank(self) -> Any:
        return {"points": [0] * self.model.dimensions, "members": like_last_member(self.model)}.get(
            self.table, {}
        )

    def _read(self, row: int, cells: Mapping[int, str], entry: Any) -> Any:
        for column, text in cells.items():
            about = self.columns[column]
            try:
                value = self._field(entry, about).read(text, edits.value_at(entry, about.keys))
                if value is None and self.table == "points":
                    raise InvalidError(tr("A value is needed here."), tr("Type one."))
            except InvalidError as error:
                raise CellError((row, column), error) from None
            if value is not None or edits.value_at(entry, about.keys) is not None:
                entry = _without_empty_tables(edits.written_with(entry, about.keys, value))
        return entry

    def cell_of(self, where: Address) -> Cell | None:
        """The cell that a problem is about."""
        if where[:2] not in self.addresses:
            return None
        fitting = [
            index
            for index, each in enumerate(self.columns)
            if each.keys and where[2:][: len(each.keys)] == each.keys
        ]
        return self.addresses.index(where[:2]), next(iter(fitting), 0)


def _without_empty_tables(entry: Any) -> Any:
    if not isinstance(entry, dict):
        return entry
    return {
        key: inner for key, value in entry.items() if (inner := _without_empty_tables(value)) != {}
    }
