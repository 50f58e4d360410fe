"""A deck as cards: a keyword line, with the data lines below it, across included files."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from plastica.core.base.errors import ModelError
from plastica.core.base.messages import Message
from plastica.core.exchange.draft import MAX_MESH_BYTES, Draft, real, why_no_number

MAX_INCLUDE_DEPTH = 16
MAX_INCLUDES = 10_000
LARGEST_NUMBER = 999_999_999

# A keyword line goes on to the next only where that gives a parameter: many decks end one with an idle comma.
_KEYWORD = re.compile(r"\n[ \t]*\*(?!\*)((?:.*,[ \t]*\n(?=[ \t]*[A-Za-z][^,\n]*=))*.*)")
_PARAMETER = re.compile(r'(?:"[^"]*"|[^,])+')


def key_of(name: str) -> str:
    """Keywords and names count without their case, blanks and quotes."""
    return "".join(name.split()).replace('"', "").upper()


@dataclass(frozen=True)
class Line:
    draft: Draft
    path: Path
    number: int
    fields: list[str]
    """Without the empty ones at the end."""

    def refusal(self, message: str, fix: str) -> ModelError:
        return self.draft.refusal(message, fix, self.number, self.path)

    def text(self, index: int) -> str:
        if index < len(self.fields):
            return self.fields[index].strip()
        return ""

    def real(self, index: int, default: float | None = None) -> float:
        if not (text := self.text(index)):
            if default is None:
                raise self.refusal(
                    Message("value {number} is missing", number=index + 1), "Complete the line."
                )
            return default
        try:
            return real(text)
        except ValueError:
            raise self.refusal(*why_no_number(text)) from None

    def whole(self, index: int, default: int | None = None) -> int:
        if (
            not (value := float(self.real(index, default))).is_integer()
            or not 0 <= value <= LARGEST_NUMBER
        ):
            raise self.refusal(
                Message(
                    '"{text}" is not a whole number from 0 to {largest_number}',
                    text=self.text(index),
                    largest_number=LARGEST_NUMBER,
                ),
                "Correct it.",
            )
        return int(value)

    def at_most(self, count: int) -> "Line":
        """A decimal comma splits a number in two, which only the count can show."""
        if len(self.fields) > count:
            fix = "Write decimal points, not commas, and remove any other value."
            raise self.refusal(
                Message(
                    "the line has {count} values, where at most {other_count} are read",
                    count=len(self.fields),
                    other_count=count,
                ),
                fix,
            )
        return self


@dataclass
class Card:
    draft: Draft
    path: Path
    number: int
    name: str
    """As it is written."""
    parameters: dict[str, str]
    chunks: list[tuple[Path, int, str]] = field(default_factory=list)
    """Each is a file, the number of the chunk's first line, and its text."""
    in_part: bool = False

    @property
    def keyword(self) -> str:
        return key_of(self.name)

    def refusal(self, message: str, fix: str) -> ModelError:
        return self.draft.refusal(
            Message("*{name} {message}", name=self.name.upper(), message=Message(message)),
            fix,
            self.number,
            self.path,
        )

    def takes(self, *known: str) -> None:
        for name in self.parameters:
            if name not in known:
                message = Message(
                    "has the parameter {name}, which is not supported and could change the answer",
                    name=name[:40],
                )
                raise self.refusal(message, "Remove it if the model can do without it.")

    def required(self, name: str) -> str:
        if not (value := self.parameters.get(name)):
            raise self.refusal(Message("needs {name}=", name=name), "Add it.")
        return value

    def choice(self, name: str, *choices: str) -> str:
        """The first choice is the default."""
        if (value := key_of(self.parameters.get(name) or choices[0])) not in choices:
            raise self.refusal(
                Message("with {name}={value} is not supported", name=name, value=value),
                Message("Use {choices}.", choices=" or ".join(choices)),
            )
        return value

    def raw_lines(self) -> Iterator[tuple[Path, int, str]]:
        for path, first, text in self.chunks:
            for number, raw in enumerate(text.split("\n"), first):
                if (bare := raw.strip(" \t,")) and not bare.startswith("**"):
                    yield path, number, raw.rstrip(" \t,")

    def lines(self) -> Iterator[Line]:
        return (
            Line(self.draft, path, number, raw.split(",")) for path, number, raw in self.raw_lines()
        )

    def only_line(self) -> Line:
        """An empty one where the card has none."""
        first, *others = list(self.lines()) or [Line(self.draft, self.path, self.number, [])]
        if others:
            fix = "Give one line: values that change with temperature are not supported."
            raise others[0].refusal(
                Message("*{name} has more than one line of data", name=self.name.upper()), fix
            )
        return first


class CardReader:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.cards: list[Card] = []
        self.is_from_abaqus = False
        self._size = self._files = 0
        self._read(draft.path, ())

    def _read(self, path: Path, including: tuple[Path, ...]) -> None:
        text = "\n" + self.draft.text(path=path).replace("\u00a0", " ")
        self._size, self._files = self._size + len(text), self._files + 1
        if self._size > MAX_MESH_BYTES or self._files > MAX_INCLUDES:
            message = Message(
                "the deck includes more than {max_includes:,} files or {max_mesh_bytes} MB",
                max_includes=MAX_INCLUDES,
                max_mesh_bytes=MAX_MESH_BYTES // 10**6,
            )
            raise self.draft.refusal(message, "Include each file once.", path=path)
        self.is_from_abaqus |= "generated by: abaqus" in text[:2000].lower()
        start = number = 0
        for match in _KEYWORD.finditer(text):
            self._add_data(path, number, text[start : match.start()])
            number += text.count("\n", start, match.start()) + 1
            self._add_card(self._card(path, number, match[1]), (*including, path.resolve()))
            start = match.end()
            number = number + match[1].count("\n")
        self._add_data(path, number, text[start:])

    def _add_data(self, path: Path, number: int, text: str) -> None:
        if self.cards:
            self.cards[-1].chunks.append((path, number, text))
        elif re.search(r"^[ \t]*[^*\s]", text, re.M):
            self.draft.note("text above the first keyword was left out.")

    def _card(self, path: Path, number: int, text: str) -> Card:
        name, *pairs = _PARAMETER.findall(text) or [""]
        parts = (pair.partition("=") for pair in pairs if pair.strip())
        parameters = {key_of(key): value.strip().strip('"') for key, _, value in parts}
        card = Card(self.draft, path, number, " ".join(name.split())[:60], parameters)
        if ";" in name:
            raise card.refusal("has a semicolon", "Separate parameters and values with commas.")
        return card

    def _add_card(self, card: Card, including: tuple[Path, ...]) -> None:
        if card.keyword == "INCLUDE":
            card.takes("INPUT")
            card.required("INPUT")
        else:
            self.cards.append(card)
        if (
            card.keyword in ("INCLUDE", "NODE", "ELEMENT", "EQUATION")
            and "INPUT" in card.parameters
        ):
            target = _included_file(card, card.parameters.pop("INPUT"), self.draft.path.parent)
            if target.resolve() in including or len(including) > MAX_INCLUDE_DEPTH:
                message = Message(
                    "includes {name} within itself, or more than {max_include_depth} deep",
                    name=target.name,
                    max_include_depth=MAX_INCLUDE_DEPTH,
                )
                raise card.refusal(message, "Include each file once.")
            self._read(target, including)


def _included_file(card: Card, name: str, main: Path) -> Path:
    """Beside the deck, or beside the file that names it. A deck from Windows may differ in case and slashes."""
    name = name.replace("\\", "/")
    if name.startswith("//") or "://" in name:
        raise card.refusal(
            Message('names "{name}", which is on the network', name=name),
            "Copy the file beside the deck.",
        )
    try:
        for target in (main / name, card.path.parent / name):
            if target.parent.is_dir() and not target.exists():
                twins = list(target.parent.iterdir())
            else:
                twins = [target]
            found = next((each for each in twins if each.name.lower() == target.name.lower()), None)
            if found and found.is_file():
                return found
    except (OSError, ValueError):
        pass
    raise card.refusal(
        Message('names "{name}", which is no file that can be read', name=name),
        "Put it beside the deck.",
    )
