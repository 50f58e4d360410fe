"""The nodes and the elements of a given mesh, as rows of the tables."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from plastica.core.base.errors import Address
from plastica.core.base.expressions import InvalidError
from plastica.core.base.fields import Kind
from plastica.core.model.editing.draft import Draft
from plastica.core.model.model import Model
from plastica.widgets.forms import notation
from plastica.widgets.forms.field_text import PLAIN_COORDINATE, FieldText
from plastica.widgets.language import tr
from plastica.widgets.modelling.table_rows import Cell, CellError, Column, Rows
from plastica.widgets.wording import label_of


def rows_of(model: Model, table: str) -> Rows:
    return {"nodes": NodeRows, "elements": ElementRows}.get(table, Rows)(model, table)


class NodeRows(Rows):
    @cached_property
    def rows(self) -> list[list[Any]]:
        return self.model.written.get("mesh", {}).get("nodes", [])

    @cached_property
    def addresses(self) -> list[Address]:
        return [(self.table, int(row[0])) for row in self.rows]

    @cached_property
    def columns(self) -> list[Column]:
        axes = "xyz"[: self.model.dimensions]
        return [
            Column(label_of("number"), (0,), Kind(int)),
            *(Column(axis, (i,), PLAIN_COORDINATE) for i, axis in enumerate(axes, 1)),
        ]

    def unit(self, column: int, row: int | None = None) -> str:
        return FieldText(self.model, self.columns[column].kind).unit()

    def text(self, row: int, column: int) -> str:
        return FieldText(self.model, self.columns[column].kind).show(self.rows[row][column])

    def _value(self, column: int, text: str, before: Any) -> Any:
        return FieldText(self.model, self.columns[column].kind).read(text, before)

    def _new_row(self, number: int) -> list[Any]:
        return [number, *[0] * self.model.dimensions]

    def _store(self, draft: Draft, rows: list[list[Any]]) -> None:
        draft.table("mesh")["nodes"] = rows

    def with_texts(self, texts: Mapping[Cell, str]) -> Model:
        rows = list(self.rows)
        draft = Draft(self.model)
        number = max((int(row[0]) for row in rows), default=0)
        for (row, column), text in sorted(texts.items()):
            while row >= len(rows):
                rows.append(self._new_row(number := number + 1))
            try:
                rows[row] = [
                    *rows[row][:column],
                    self._value(column, text, rows[row][column]),
                    *rows[row][column + 1 :],
                ]
            except InvalidError as error:
                raise CellError((row, column), error) from None
        self._store(draft, rows)
        return draft.finish()


class ElementRows(NodeRows):
    @cached_property
    def parts(self) -> dict[str, Any]:
        return self.model.written.get("mesh", {}).get("parts", {})

    @cached_property
    def rows(self) -> list[list[Any]]:
        return [
            [row[0], name, row[1:]] for name, part in self.parts.items() for row in part["cells"]
        ]

    @cached_property
    def columns(self) -> list[Column]:
        kinds = {
            "number": Kind(int),
            "part": Kind(str, options=tuple(self.parts)),
            "nodes": Kind(tuple, items=(Kind(int),)),
        }
        return [
            Column(label_of(key), (index,), kind) for index, (key, kind) in enumerate(kinds.items())
        ]

    def _value(self, column: int, text: str, before: Any) -> Any:
        if column == 1 and text not in self.parts:
            raise InvalidError(
                tr('The mesh has no part "{name}"', name=text), tr("Add it in the mesh's form.")
            )
        if column == 1:
            return text
        return notation.from_text(text, is_list=column == 2) or []

    def _new_row(self, number: int) -> list[Any]:
        return [number, next(reversed(self.parts), ""), []]

    def _store(self, draft: Draft, rows: list[list[Any]]) -> None:
        draft.table("mesh")["parts"] = {
            name: {
                **part,
                "cells": [[number, *nodes] for number, own, nodes in rows if own == name],
            }
            for name, part in self.parts.items()
        }
