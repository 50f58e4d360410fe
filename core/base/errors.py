"""Problems in the user's words: what is wrong, where, and what to do."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

from plastica.core.base.messages import Message, series

Address = tuple[str | int, ...]
"""The keys that lead to something in the model file, such as `("members", "beam", "section")`."""


@dataclass(frozen=True)
class Mend:
    """An edit that puts a problem right: the values to write in the model. None removes what is at an address."""

    label: str
    values: tuple[tuple[Address, Any], ...] = field(hash=False)


@dataclass(frozen=True)
class Problem:
    """An error or a warning. `where` and `culprits` let the file's line be found and the view select things.

    `message` and `fix` read as English, and are kept as a `Message`, with a code and arguments.
    """

    message: str
    fix: str = ""
    where: Address = ()
    culprits: tuple[Address, ...] = ()
    severity: Literal["error", "warning"] = "error"
    file: str = ""
    line: int | None = None
    mend: Mend | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "message", Message(self.message))
        object.__setattr__(self, "fix", Message(self.fix))

    def __str__(self) -> str:
        place = "".join(f"{part}:" for part in (self.file, self.line) if part)
        head = " ".join(
            filter(None, (place, "warning:" if self.severity == "warning" else "", self.message))
        )
        return f"{head}\n  {self.fix}" if self.fix else head


class PlasticaError(Exception):
    """One or more problems that the user can put right."""

    def __init__(self, *problems: Problem | str, fix: str = "", where: Address = ()) -> None:
        super().__init__(*problems)
        self.problems = tuple(
            Problem(each, fix, where) if isinstance(each, str) else each for each in problems
        )

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class ModelError(PlasticaError):
    """The model cannot be read or solved as it stands."""


class ResultsError(PlasticaError):
    """A results file cannot be read or written, or does not hold what was asked for."""


def suggestion(word: object, valid: Iterable[str], otherwise: str = "Define it first.") -> str:
    """A sentence that offers the nearest valid spelling of `word`, or else lists the choices."""
    choices = list(dict.fromkeys(valid))
    by_lower_case = {choice.lower(): choice for choice in choices}
    if nearest := difflib.get_close_matches(str(word).lower(), by_lower_case, n=1, cutoff=0.6):
        return Message('Did you mean "{choice}"?', choice=by_lower_case[nearest[0]])
    if not choices:
        return otherwise
    return Message("Choose from: {choices}.", choices=listing(choices, most=24))


def listing(words: Iterable[str], most: int = 6) -> str:
    """Words joined by commas, cut short where there are many."""
    every = list(words)
    shown = series(every[:most], ", ")
    if len(every) <= most:
        return shown
    return Message("{shown} and {count} more", shown=shown, count=len(every) - most)


def describe(where: Address) -> str:
    """The thing that an address lies in: `member "beam"`, or `load 2` for the second entry of a list."""
    if where[:2] == ("mesh", "parts") and len(where) > 2:
        return Message('part "{name}"', name=where[2])
    if len(where) < 2 or where[0] in ("analysis", "units", "mesh"):
        return Message(str(where[0]) if where else "the model")
    table = str(where[0])
    key = where[1]
    noun = "mass" if table == "masses" else table.removesuffix("s")
    # Each noun has a code of its own, such as `load {number}`.
    noun = noun.replace("{", "{{").replace("}", "}}")
    if isinstance(key, int):
        return Message(f"{noun} {{number}}", number=key + 1)
    return Message(f'{noun} "{{name}}"', name=key)


def _about(where: Address, complaint: str) -> Message:
    return Message("{entry} {complaint}.", entry=describe(where), complaint=Message(complaint))


def problem_at(where: Address, message: str, fix: str, *culprits: Address) -> Problem:
    return Problem(_about(where, message), fix, where, culprits)


def warning_at(
    where: Address, message: str, fix: str, *culprits: Address, mend: Mend | None = None
) -> Problem:
    return Problem(_about(where, message), fix, where, culprits, severity="warning", mend=mend)
