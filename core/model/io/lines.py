"""The line of a TOML text that an address leads to. Neither tomllib nor tomlkit keeps line numbers."""

import re
import tomllib
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from plastica.core.base.errors import Address

_PIECE = re.compile(
    r'''"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?\'{3,5}|"(?:\\.|[^"\\])*"|'[^']*'|#[^\n]*|[\[\]{}\n]''',
    re.S,
)


class LineFinder:
    """Takes text that is valid TOML."""

    def __init__(self, text: str) -> None:
        self.text = text

    def line_of(self, where: Address) -> int | None:
        """The line of the address, or of the nearest thing around it that the text has."""
        for length in range(len(where), 0, -1):
            if line := self._lines.get(where[:length]):
                return line
        return None

    @cached_property
    def _lines(self) -> dict[Address, int]:
        lines: dict[Address, int] = {}
        entries: dict[Address, int] = {}  # the index of the latest entry of each list of tables
        table: Address = ()
        for number, statement in self._statements():
            parsed = tomllib.loads(statement)
            if statement.lstrip().startswith("["):
                table = _enter(parsed, entries)
                addresses = [table[:length] for length in range(1, len(table) + 1)]
            else:
                addresses = list(_addresses(parsed, table))
            for address in addresses:
                lines.setdefault(address, number)
        return lines

    def _statements(self) -> Iterator[tuple[int, str]]:
        text = self.text + "\n"
        depth = 0
        start = 0
        number = 1
        for piece in _PIECE.finditer(text):
            depth += (piece[0] in "[{") - (piece[0] in "]}")
            if piece[0] == "\n" and depth == 0:
                statement = text[start : piece.end()]
                start = piece.end()
                yield number, statement
                number += statement.count("\n")


def _enter(header: dict[str, Any], entries: dict[Address, int]) -> Address:
    address: Address = ()
    while header:
        ((key, inner),) = header.items()
        address += (key,)
        if isinstance(inner, list):
            entries[address] = entries.get(address, -1) + 1
            inner = inner[0]
        if address in entries:
            address += (entries[address],)
        header = inner
    return address


def _addresses(value: Any, address: Address) -> Iterator[Address]:
    yield address
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _addresses(inner, (*address, key))
