"""Rows of cells from CSV, a workbook or the clipboard, and the numbers in them whatever the writer's locale."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass

from plastica.core.base.errors import ModelError
from plastica.core.base.files import read_bytes
from plastica.core.base.messages import Message
from plastica.core.exchange.draft import DecimalMarkError, Draft, real

MAX_ROWS = 1_000_000
MAX_COLUMNS = 1000
MAX_UNPACKED = 500_000_000

Cell = str | float

_HEADING = re.compile(r"(.*?)\s*[(\[]\s*(.*?)\s*[)\]]")
_SPACED = re.compile(r"[-+−]?\d{1,3}(?:[ \u00a0\u202f'\u2019]\d{3})+(?:[.,]\d*)?")
_DIGITS = re.compile(r"[-+−]?([\d.,]*\d[\d.,]*)(?:[eEdD][-+]?\d+)?")
_MAY_BE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[Cell]

    def __getitem__(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


class Sheet:
    """Rows that are not empty. Its decimal mark is the one that its unmistakable numbers use."""

    def __init__(
        self, draft: Draft, rows: Iterable[Row], name: str = "", usual_point: bool = True
    ) -> None:
        self.draft = draft
        self.name = name
        self.rows = [row for row in rows if any(cell != "" for cell in row.cells)]
        self.usual_point = usual_point
        marks = {
            _decimal_mark(cell) for row in self.rows for cell in row.cells if isinstance(cell, str)
        } - {""}
        self.decimal = draft.options.decimal or (marks.pop() if len(marks) == 1 else "")
        self.is_mixed = len(marks) > 1

    def refusal(self, row: Row, message: str, fix: str) -> ModelError:
        return self.draft.refusal(
            Message('sheet "{name}": {message}', name=self.name, message=Message(message))
            if self.name
            else message,
            fix,
            row.line,
        )

    def number(self, row: Row, column: int) -> float | None:
        """None where the cell is empty, or is other text."""
        if not isinstance(cell := row[column], str):
            return cell
        if not (match := _DIGITS.fullmatch(text := _without_spaces(cell))):
            return None
        mark = self.decimal or _decimal_mark(text)
        if (
            not mark
            and _MAY_BE_THOUSANDS.fullmatch(match[1])
            and ("," in text or self.is_mixed or not self.usual_point)
        ):
            whole = re.sub("[.,]", "", cell)
            fix = "Say which mark is decimal, with --decimal . or --decimal , or write the number with other digits."
            raise DecimalMarkError(
                *self.refusal(
                    row,
                    Message(
                        '"{cell}" could be {other_cell} or {whole}',
                        cell=cell,
                        other_cell=cell.replace(",", "."),
                        whole=whole,
                    ),
                    fix,
                ).problems
            )
        mark = mark or "."
        other = ",."[mark == ","]
        grouped = rf"[1-9]\d{{0,2}}(\{other}\d{{3}})+(\{mark}\d*)?"
        try:
            if other in match[1] and not re.fullmatch(grouped, match[1]):
                raise ValueError(text)
            return real(text.replace(other, "").replace(mark, "."))
        except ValueError:
            message = Message(
                '"{cell}" is not a number with "{mark}" as its decimal mark', cell=cell, mark=mark
            )
            raise self.refusal(
                row, message, "Write every number in the table the same way."
            ) from None


def heading(cell: Cell) -> tuple[str, str]:
    """A column's name and its unit, from such as `Fx (kN)` or `x [m]`."""
    text = as_text(cell).lstrip("#").strip()
    match = _HEADING.fullmatch(text[:200])
    return (match[1], match[2].strip("-")) if match else (text, "")


def as_text(cell: Cell) -> str:
    """A name that a spreadsheet has turned into a number is given back as it was typed."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def read_sheets(draft: Draft) -> list[Sheet]:
    content = read_bytes(draft.path)
    if content.startswith(b"PK\x03\x04"):
        return _workbook(draft, content)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise draft.refusal(
            "this is an old or a locked workbook", "Save it as .xlsx, without a password."
        )
    return [sheet_from_text(draft, draft.text(content))]


def sheet_from_text(draft: Draft, text: str) -> Sheet:
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    if len(lines) > MAX_ROWS:
        raise draft.refusal(
            Message("the table has more than {max_rows:,} rows", max_rows=MAX_ROWS),
            "Split it, or thin it out.",
        )
    if named := re.fullmatch(r'"?sep=(.)"?[,;\s]*', lines[0], re.I):
        lines[0] = ""
    delimiter = named[1] if named else _delimiter(lines)
    if delimiter == " ":
        lines = [re.sub(r"\s+(?![(\[\s])", "\t", line.strip()) for line in lines]
    reader = csv.reader(
        (f"{line}\n" for line in lines),
        delimiter=delimiter.replace(" ", "\t"),
        skipinitialspace=True,
    )
    try:
        rows = [Row(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error:
        raise draft.refusal(
            "a cell is too long, or its quotes never close", "Correct it.", reader.line_num
        ) from None
    return Sheet(draft, rows, usual_point=delimiter != ";")


def _delimiter(lines: list[str]) -> str:
    """A mark that most lines have. Commas come late, since they may be decimal."""
    bare = [re.sub(r'"[^"]*"', "x", line).strip(" ") for line in lines[:2000] if line.strip()]
    counts = {mark: sum(mark in line for line in bare) for mark in ";\t|,"}
    spaced = sum(bool(re.search(r"\d +[-+−]?\d", line)) for line in bare)
    fallback = " " if spaced >= len(bare) / 2 else ","
    return next((mark for mark, count in counts.items() if count >= len(bare) / 2 and (mark, fallback) != (",", " ")),
                fallback)  # fmt: skip


def _without_spaces(text: str) -> str:
    if _SPACED.fullmatch(text):
        return re.sub(r"[^-+−\d.,]", "", text)
    return text


def _decimal_mark(text: str) -> str:
    """The decimal mark that this cell proves; empty where it proves none."""
    if not (match := _DIGITS.fullmatch(_without_spaces(text))):
        return ""
    marks = re.findall("[.,]", digits := match[1])
    if not marks or (_MAY_BE_THOUSANDS.fullmatch(digits) and not re.search(r"[eEdD\s]", text)):
        return ""
    if len(marks) > 1 and len(set(marks)) == 1:
        if re.fullmatch(r"\d{1,3}([.,]\d{3})+", digits):
            return ",."[marks[0] == ","]
        return ""
    return marks[-1]


def _workbook(draft: Draft, content: bytes) -> list[Sheet]:
    import openpyxl  # it reads through defusedxml, so no entity is expanded

    found: list[tuple[str, list[Row]]] = []
    try:
        if (
            sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(content)).infolist())
            > MAX_UNPACKED
        ):
            raise ValueError(f"it unpacks to more than {MAX_UNPACKED // 10**6} MB")
        with warnings.catch_warnings(action="ignore"):
            values, formulas = (
                openpyxl.load_workbook(
                    io.BytesIO(content), read_only=True, data_only=only, keep_links=False
                )
                for only in (True, False)
            )
            for page in (each for each in values.worksheets if each.sheet_state == "visible"):
                page.reset_dimensions()
                formulas[page.title].reset_dimensions()
                rows = []
                for line, pair in enumerate(
                    zip(page.values, formulas[page.title].values, strict=True), 1
                ):
                    if line > MAX_ROWS or len(pair[0]) > MAX_COLUMNS:
                        raise ValueError(
                            f"a sheet has more than {MAX_ROWS:,} rows or {MAX_COLUMNS} columns"
                        )
                    if any(
                        value is None and str(typed)[0] == "="
                        for value, typed in zip(*pair, strict=True)
                        if typed
                    ):
                        raise ValueError(
                            f'a formula in row {line} of sheet "{page.title}" has no saved value'
                        )
                    rows.append(Row(line, [_cell(each) for each in pair[0]]))
                found.append((page.title, rows))
    except Exception as error:  # openpyxl lets through whatever a damaged part raises
        fix = "Open it in a spreadsheet, and save it again as .xlsx."
        raise draft.refusal(
            Message("the workbook cannot be read: {error}", error=error), fix
        ) from None
    return [Sheet(draft, rows, name) for name, rows in found]


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).strip()
