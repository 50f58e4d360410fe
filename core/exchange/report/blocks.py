"""A report as a list of blocks, which HTML and PDF each lay out. Every text here is plain, never markup."""

from collections.abc import Sequence
from dataclasses import dataclass

from plastica.core.base.units import Dimension, Display, with_unit

MOST_ROWS = 60


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1


@dataclass(frozen=True)
class Paragraph:
    text: str
    is_warning: bool = False


@dataclass(frozen=True)
class Table:
    headings: Sequence[str]
    """Empty for a list of names and values."""
    rows: Sequence[Sequence[str]]
    first_number: int = 99
    """The columns from this one on are numbers, and align right."""
    is_form: bool = False
    """Its cells are to be filled in by hand."""


@dataclass(frozen=True)
class Figure:
    svg: str
    width: float
    height: float
    caption: str = ""


Block = Heading | Paragraph | Table | Figure


@dataclass(frozen=True)
class Report:
    title: str
    footer: str
    blocks: Sequence[Block]


def table(
    headings: Sequence[str], rows: Sequence[Sequence[str]], first_number: int = 99
) -> list[Block]:
    """Nothing for no rows. A long table is cut short, and says so."""
    if len(rows) > MOST_ROWS:
        more = [Paragraph(f"The first {MOST_ROWS} of {len(rows)} rows are shown.")]
    else:
        more = []
    if rows:
        return [Table(headings, rows[:MOST_ROWS], first_number), *more]
    return []


def labelled(display: Display, name: str, dimension: Dimension | None) -> str:
    if unit := display.unit(dimension):
        return f"{name} ({unit})"
    return name


def number(
    display: Display,
    value: float,
    dimension: Dimension | None,
    beside: float = 0.0,
    digits: int = 4,
) -> str:
    """Without its unit. A value that is only round-off `beside` a larger one is zero."""
    return with_unit(
        value * display.factor(dimension) if abs(value) > 1e-8 * beside else 0.0, "", digits
    )
