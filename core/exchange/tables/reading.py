"""Tables of points, members, supports, loads, materials and sections, and measured curves."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import Declaration, Measure
from plastica.core.base.dofs import AXES, DOFS, FORCES
from plastica.core.base.errors import suggestion
from plastica.core.base.fields import fields_of
from plastica.core.base.messages import Message
from plastica.core.base.units import FORCE_UNITS, LENGTH_UNITS, UNITS
from plastica.core.exchange.draft import Draft, Options, unused_name
from plastica.core.exchange.tables.sheets import (
    Row,
    Sheet,
    as_text,
    heading,
    read_sheets,
    sheet_from_text,
)
from plastica.core.materials import MATERIALS
from plastica.core.model.model import Model
from plastica.core.sections import SECTIONS

CLIPBOARD = Path("clipboard")

_ALIASES = {
    **dict.fromkeys(("id", "label", "no", "number", "nome"), "name"),
    **dict.fromkeys(("start", "i", "node i", "start node", "node 1"), "from"),
    **dict.fromkeys(("end", "j", "node j", "end node", "node 2"), "to"),
    **dict.fromkeys(("load case", "caso"), "case"),
    **dict.fromkeys(("point", "node", "joint", "nó", "ponto"), "at"),
    **dict.fromkeys(("member", "bar", "barra"), "on"),
    "seção": "section",
}
_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "description")
_WORDS = (
    "name",
    "from",
    "to",
    "at",
    "on",
    "case",
    "section",
    "material",
    "element",
    "type",
    "grade",
    "axes",
    "fix",
)
_LOADS = (*FORCES, "qx", "qy", "qz", "pressure", "temperature", "self_weight", *DOFS)


@dataclass(frozen=True)
class MeasuredCurve:
    """Two columns of numbers, each with its label and the unit that its heading names, if any."""

    labels: tuple[str, str]
    units: tuple[str, str]
    x: Floats
    y: Floats


def read_tables(draft: Draft) -> None:
    _add_sheets(draft, read_sheets(draft))


def paste_tables(model: Model, text: str, options: Options | None = None) -> Model:
    """The model with the rows of pasted text added. A row whose name is in use replaces that entry's values."""
    draft = Draft(CLIPBOARD, options or Options(), model)
    _add_sheets(draft, [sheet_from_text(draft, text)])
    return draft.model()


def read_curve(source: Path | str, options: Options | None = None) -> MeasuredCurve:
    """The first two columns of numbers in a file, or in pasted text."""
    draft = Draft(source if isinstance(source, Path) else CLIPBOARD, options or Options())
    for sheet in (
        read_sheets(draft) if isinstance(source, Path) else [sheet_from_text(draft, source)]
    ):
        for index, row in enumerate(sheet.rows):
            columns = [
                each for each in range(len(row.cells)) if sheet.number(row, each) is not None
            ]
            if len(columns) >= 2:
                return _curve(sheet, index, columns[:2])
    raise draft.refusal(
        "there are no two columns of numbers here", "Give displacements and loads, side by side."
    )


def _curve(sheet: Sheet, first: int, columns: list[int]) -> MeasuredCurve:
    above = sheet.rows[first - 1] if first else Row(0, [])
    values = []
    if first:
        width = max(len(sheet.rows[first - 1].cells), 2)
    else:
        width = len(sheet.rows[0].cells)
    for row in sheet.rows[first:]:
        pair = [sheet.number(row, column) for column in columns]
        if None in pair:
            raise sheet.refusal(
                row,
                Message('"{text}" is not a number', text=row[columns[pair.index(None)]]),
                "Correct or remove the row.",
            )
        if any(cell != "" for cell in row.cells[width:]):
            raise sheet.refusal(
                row, "the row has more cells than the first", "With decimal commas, use semicolons."
            )
        values.append(pair)
    (x_label, x_unit), (y_label, y_unit) = (heading(above[column]) for column in columns)
    return MeasuredCurve((x_label, y_label), (x_unit, y_unit), *np.array(values, dtype=float).T)


@cache
def _columns(table: str) -> tuple[str, ...]:
    def measures(kinds: Iterable[type[Declaration]]) -> list[str]:
        return [
            key
            for kind in kinds
            for key, spec in fields_of(kind).items()
            if spec.kind.mark(Measure)
        ]

    return {
        "points": ("name", *AXES),
        "members": ("name", "from", "to", "section", "element", "divisions"),
        "supports": ("at", "fix"),
        "loads": ("case", "at", "on", "axes", "distance", *_LOADS),
        "materials": ("name", "type", "grade", *measures(MATERIALS.values())),
        "sections": ("name", "type", "material", "profile", *measures(SECTIONS.values())),
    }[table]


def _table_of(names: set[str]) -> str:
    """Which table a header belongs to; empty where the row is no header."""
    telltales = {
        "points": {"x", "y"} <= names,
        "members": {"from", "to"} <= names,
        "supports": {"at", "fix"} <= names,
        "loads": bool(names & {"at", "on"} and names & set(_LOADS)),
        "sections": {"type", "material"} <= names,
        "materials": "name" in names and bool(names & {"type", "grade"}),
    }
    return next((table for table, fits in telltales.items() if fits), "")


def _add_sheets(draft: Draft, sheets: list[Sheet]) -> None:
    tables: list[_Table] = []
    for sheet in sheets:
        table = None
        for row in sheet.rows:
            names = [heading(cell)[0].lower() for cell in row.cells]
            if kind := _table_of({_ALIASES.get(name, name) for name in names}):
                tables.append(table := _Table(sheet, row, kind))
            elif table and not as_text(row[0]).startswith("#"):
                table.rows.append(row)
        if table is None and sheet.rows and len(sheets) > 1:
            draft.note(f'sheet "{sheet.name}" has no table that is known, and was left out.')
    if not tables:
        fix = "Head the columns, as in: name, x, y; or name, from, to; or at, fx, fy."
        raise draft.refusal(
            "no row is the header of a table of points, members, supports or loads", fix
        )
    _choose_units(draft, tables)
    for table, following in zip(tables, [*tables[1:], None], strict=True):
        while (
            following
            and following.sheet is table.sheet
            and table.rows
            and _is_title(table.rows[-1])
        ):
            table.rows.pop()
        table.add()
    _settle_space(draft)
    _drop_unknown_sections(draft)


def _is_title(row: Row) -> bool:
    return sum(cell != "" for cell in row.cells) == 1


class _Table:
    def __init__(self, sheet: Sheet, header: Row, kind: str) -> None:
        self.sheet = sheet
        self.draft = sheet.draft
        self.kind = kind
        self.rows = list[Row]()
        self.columns: dict[int, tuple[str, str]] = {}
        self.remarks: set[int] = set()
        known = {key.lower(): key for key in _columns(kind)}
        for index, (name, unit) in enumerate(map(heading, header.cells)):
            if name.lower() in known:
                word = name.lower()
            else:
                word = _ALIASES.get(name.lower(), name.lower())
            if (kind, word) in (("points", "at"), ("members", "on")):
                word = "name"
            else:
                word = word
            key = name if name in _columns(kind) else known.get(word)
            if word in _REMARKS or (word == "name" and not key):
                self.remarks.add(index)
            elif key in [each for each, _ in self.columns.values()]:
                raise sheet.refusal(
                    header, Message('two columns are "{key}"', key=key), "Remove one."
                )
            elif key:
                self.columns[index] = (
                    key,
                    unit if unit in UNITS else _UNIT_SPELLINGS.get(unit.lower(), unit),
                )
            elif name:
                raise sheet.refusal(
                    header,
                    Message('a table of {kind} has no column "{name}"', kind=kind, name=name),
                    suggestion(name, _columns(kind)),
                )

    def add(self) -> None:
        draft = self.draft
        seen = set[str]()
        for row in self.rows:
            entry = self._entry(row)
            if self.kind in ("supports", "loads"):
                draft.append(self.kind, entry, row.line)
                continue
            entries = draft.table(self.kind)
            name = entry.pop("name", None) or unused_name(
                f"{self.kind[0].upper()}{len(entries) + 1}", entries
            )
            if name in seen:
                raise self.sheet.refusal(
                    row,
                    Message('"{name}" is listed twice', name=name),
                    "Give each row its own name.",
                )
            seen.add(name)
            draft.lines[self.kind, name] = draft.path, row.line
            if self.kind == "points":
                if missing := [
                    key for key, _ in self.columns.values() if key in AXES and key not in entry
                ]:
                    raise self.sheet.refusal(
                        row,
                        Message('point "{name}" has no {missing}', name=name, missing=missing[0]),
                        "Fill in the cell.",
                    )
                entries[name] = [entry[axis] for axis in AXES if axis in entry]
            else:
                entry = {
                    ("name" if key == "profile" else key): value for key, value in entry.items()
                }
                entries[name] = {**entries.get(name, {}), **entry}

    def _entry(self, row: Row) -> dict[str, Any]:
        entry: dict[str, Any] = {}
        for index, cell in enumerate(row.cells):
            if cell == "" or index in self.remarks:
                continue
            if index not in self.columns:
                fix = "Head the column, or remove the cell. With decimal commas, separate the cells by semicolons."
                raise self.sheet.refusal(
                    row, Message('"{value}" is under no heading', value=as_text(cell)), fix
                )
            key, unit = self.columns[index]
            if key in (*_WORDS, "profile"):
                entry[key] = self._word(key, as_text(cell))
            else:
                entry[key] = self._value(row, index, unit)
        return entry

    def _word(self, key: str, text: str) -> str | list[str]:
        if key == "fix":
            return re.findall(r"\w+", text.lower())
        if key == "type":
            return next(
                (each for each in (*MATERIALS, *SECTIONS) if each.lower() == text.lower()), text
            )
        return text.lower() if key in ("element", "axes") else text

    def _value(self, row: Row, index: int, unit: str) -> float | str:
        number = self.sheet.number(row, index)
        units = self.draft.data.get("units", {})
        if number is None:  # an expression, or a number with a unit of its own
            return f"({row[index]}) {unit}" if unit else row[index]
        number = int(number) if number.is_integer() and abs(number) < 1e15 else number
        key = self.columns[index][0]
        if key in AXES:
            own = units.get("length")
        elif key in FORCES[:3]:
            own = units.get("force")
        else:
            own = None
        if unit in ("", own):
            return number
        return f"{number!r} {unit.replace('.', '*')}"


_UNIT_SPELLINGS = {name.lower(): name for name in UNITS}


def _choose_units(draft: Draft, tables: list[_Table]) -> None:
    units = [unit for table in tables for _, unit in table.columns.values() if unit]
    if units and "units" not in draft.data and draft.base is None:
        coordinates = [
            unit for table in tables for key, unit in table.columns.values() if key in AXES
        ]
        length = next((unit for unit in (*coordinates, *units) if unit in LENGTH_UNITS), "m")
        force = next((unit for unit in units if unit in FORCE_UNITS), "kN")
        draft.data["units"] = {"force": force, "length": length}
        if any(
            not unit and key not in _WORDS
            for table in tables
            for key, unit in table.columns.values()
        ):
            draft.note(f"columns that name no unit are taken to be in {force} and {length}.")


def _settle_space(draft: Draft) -> None:
    points = draft.data.get("points", {})
    if draft.base is None and any(len(each) == 3 for each in points.values()):
        draft.data["space"] = "space"
    elif draft.data.get("space") != "space":
        points.update({name: each[:2] for name, each in points.items() if each[2:] == [0]})


def _drop_unknown_sections(draft: Draft) -> None:
    """In a file of members alone, the sections come later."""
    if not draft.data.get("sections"):
        names = {
            member.pop("section", None) for member in draft.data.get("members", {}).values()
        } - {None}
        if names:
            draft.note(
                f"no table defines the sections {', '.join(sorted(names))}, so the members have none yet."
            )
