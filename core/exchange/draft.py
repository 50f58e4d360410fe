"""What every importer shares: its options, the model that it is filling in, and its notes and refusals."""

import math
import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from plastica.core.base.errors import Address, ModelError, Problem
from plastica.core.base.files import EncodingError, decode, read_bytes
from plastica.core.base.messages import Message
from plastica.core.model.io.validation import validate
from plastica.core.model.model import FORMAT, Model, Source

MAX_MESH_BYTES = 1_000_000_000
NOTE = "# Import note: "

_REAL = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+))(?:[eEdDqQ]([-+]?\d+)|([-+]\d+))?", re.ASCII)


class DecimalMarkError(ModelError):
    """A table could be read with either decimal mark."""


@dataclass(frozen=True)
class Options:
    """What a file may leave open."""

    kind: Literal["frame", "region", "section"] | None = None
    layers: tuple[str, ...] = ()
    size: float | None = None
    tolerance: float | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None


@dataclass
class Draft:
    """A model's tables as an importer gathers them. `lines` lets a mistake in them point back at the file."""

    path: Path
    options: Options = field(default_factory=Options)
    base: Model | None = None
    """The model that is being added to."""
    data: dict[str, Any] = field(init=False)
    notes: list[str] = field(default_factory=list)
    lines: dict[Address, tuple[Path, int]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.base:
            self.data = self.base.to_dict()
        else:
            self.data = {"format": FORMAT, "title": self.path.stem}

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def refusal(
        self, message: str, fix: str, line: int | None = None, path: Path | None = None
    ) -> ModelError:
        return ModelError(
            Problem(
                Message("{message}.", message=Message(message)),
                fix,
                file=str(path or self.path),
                line=line,
            )
        )

    def text(
        self, content: bytes | None = None, path: Path | None = None, declared: str | None = None
    ) -> str:
        """A code page can change only names, never a number; so the commonest is assumed, and the note says so."""
        path = path or self.path
        content = read_bytes(path, MAX_MESH_BYTES) if content is None else content
        try:
            return decode(content, path, self.options.encoding or declared)
        except EncodingError as error:
            if self.options.encoding:
                raise
            self.note(
                f"line {error.problems[0].line} of {path.name} is not UTF-8, so the file was read in the Western "
                "Windows code page. If names look wrong, name the encoding, as in --encoding cp1250."
            )
            return decode(content, path, "cp1252")

    def table(self, name: str) -> dict[str, Any]:
        return self.data.setdefault(name, {})

    def append(self, table: str, entry: dict[str, Any], line: int | None = None) -> None:
        entries = self.data.setdefault(table, [])
        if line:
            self.lines[table, len(entries)] = self.path, line
        entries.append(entry)

    def model(self) -> Model:
        """The notes head the model's text as comments, so they stay with it through saves, runs and reports."""
        data = {key: value for key, value in self.data.items() if value not in ({}, [])}
        notes = "".join(f"{NOTE}{printable(each)}\n" for each in self.notes)
        source = self.base.source if self.base else Source("", self.path)
        try:
            return validate(data, replace(source, text=notes + source.text, edited=True))
        except ModelError as error:
            raise ModelError(*map(self._located, error.problems)) from None

    def _located(self, problem: Problem) -> Problem:
        path, line = self.lines.get(problem.where[:2], (self.path, None))
        return replace(problem, file=str(path), line=line)


def import_notes(model: Model) -> list[str]:
    """What the importer assumed, joined or left out."""
    return re.findall(f"^{NOTE}(.*)$", model.source.text, re.M)


def printable(text: str) -> str:
    return "".join(each if each.isprintable() else " " for each in text)


def real(text: str) -> float:
    """A finite number, with Fortran's exponents too: 2.1D5 and 2.1+5. Raises ValueError for anything else."""
    if not (match := _REAL.fullmatch(text.strip().replace("−", "-"))):
        raise ValueError(text)
    if not math.isfinite(value := float(f"{match[1]}e{match[2] or match[3] or 0}")):
        raise ValueError(text)
    return value


def why_no_number(text: str) -> tuple[str, str]:
    """The message and the fix for a field that `real` refused."""
    shown = Message('"{text}" is not a number', text=text.strip()[:40])
    if ";" in text:
        return (
            f"{shown}: it has a semicolon",
            "Use this format's own separator, and decimal points.",
        )
    if "," in text:
        return f"{shown}: it has a comma", "Write a decimal point, and no thousands separator."
    if len(text.split()) > 1:
        return f"{shown}: it has a space or a tab inside", "Separate the values with commas."
    return shown, "Correct it."


def without_trailing_commas(text: str) -> str:
    """For formats that part their values with blanks, after a spreadsheet has padded the lines."""
    if "," in text or ";" in text:
        return re.sub(r"(?m)(?<![,;])[,;]+$", "", text)
    return text


def unused_name(stem: str, *taken: Any) -> str:
    name = stem
    number = 1
    while any(name in each for each in taken):
        number += 1
        name = f"{stem}-{number}"
    return name
