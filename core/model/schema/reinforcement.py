"""Bars that lie anywhere in a continuum and are bonded to it, and plates that spread a force over its surface."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import (
    Area,
    Choice,
    Count,
    Declaration,
    Length,
    MaterialName,
    PointName,
)
from plastica.core.base.expressions import InvalidError
from plastica.core.base.messages import Message
from plastica.core.model.schema.places import Coordinates, On

MOST_BARS = 20_000


class Reinforcement(Declaration):
    type: str
    material: MaterialName = Field(description="Any law for bars")
    diameter: Length | None = Field(None, gt=0, description="Of one bar", examples=["16 mm"])
    area: Area | None = Field(None, gt=0, description="Of one bar, in place of its diameter")
    count: Count = Field(
        1, ge=1, description="Bars that lie on each line, as across the thickness of a plane model"
    )

    @model_validator(mode="after")
    def _check_bars(self) -> Self:
        if (self.diameter is None) == (self.area is None):
            raise InvalidError("it needs exactly one of `diameter` and `area`", "Give one of them.")
        if not np.linalg.norm(np.diff(self.segments(), axis=1), axis=2).all():
            raise InvalidError("a piece of it has no length", "Remove the repeated place.")
        return self

    @property
    def total_area(self) -> float:
        return self.count * (self.area or math.pi * (self.diameter or 0) ** 2 / 4)

    def segments(self) -> Floats:
        """(segments, 2, axes): the ends of every straight piece."""
        raise NotImplementedError


class Bars(Reinforcement):
    """A straight or bent bar, or a row of them."""

    type: Literal["bar"] = "bar"
    path: tuple[Coordinates, ...] = Field(min_length=2, description="Its ends and bends, in order")
    along: Coordinates | None = Field(None, description="From the first bar of a row to the last")
    spacing: Length | None = Field(
        None, gt=0, description="The largest gap in the row; the bars are spread evenly"
    )

    def _corners(self) -> Floats:
        return np.array(self.path)

    def segments(self) -> Floats:
        if (self.along is None) != (self.spacing is None):
            raise InvalidError(
                "`along` and `spacing` go together", "Give both for a row, or neither."
            )
        corners = self._corners()
        pieces = np.stack([corners[:-1], corners[1:]], axis=1)
        if self.spacing:
            return _row(pieces, np.array(self.along), self.spacing)
        return pieces


class Stirrups(Bars):
    """Closed hoops at a spacing. A path of two places is a single leg, as in a plane model."""

    type: Literal["stirrups"] = "stirrups"  # type: ignore[assignment]

    def _corners(self) -> Floats:
        is_open = len(self.path) > 2 and self.path[0] != self.path[-1]
        return np.array([*self.path, *self.path[:1] * is_open])


class BarMesh(Reinforcement):
    """Bars in both directions of a rectangle whose sides run along two of the axes."""

    type: Literal["mesh"] = "mesh"
    start: Coordinates = Field(alias="from", description="One corner")
    end: Coordinates = Field(alias="to", description="The opposite corner")
    spacing: Length = Field(
        gt=0, description="The largest gap; the bars are spread evenly", examples=["150 mm"]
    )

    def segments(self) -> Floats:
        sides = np.diag(np.subtract(self.end, self.start))
        if len(sides := sides[sides.any(axis=1)]) != 2:
            raise InvalidError(
                "its corners make no rectangle",
                "Give corners that differ along exactly two axes.",
                "to",
            )
        rows = (
            _row(np.array([[self.start, self.start + a]]), b, self.spacing)
            for a, b in (sides, sides[::-1])
        )
        return np.vstack(list(rows))


def _row(pieces: Floats, along: Floats, spacing: float) -> Floats:
    if (gaps := float(np.linalg.norm(along)) / spacing) > MOST_BARS:
        raise InvalidError(
            Message("the row would have {gaps:.2g} bars", gaps=gaps),
            "Check the spacing and its unit.",
            "spacing",
        )
    shares = np.linspace(0, 1, 1 + math.ceil(gaps - 1e-6))
    return (pieces + shares[:, None, None, None] * along).reshape(-1, *pieces.shape[1:])


REINFORCEMENT: dict[str, type[Reinforcement]] = {"bar": Bars, "stirrups": Stirrups, "mesh": BarMesh}
AnyReinforcement = Annotated[Reinforcement, Choice(REINFORCEMENT, "type", "bar")]


class Plate(Declaration):
    """A bearing plate, free to rotate: what acts at its point is spread evenly, and the point moves with the mean."""

    point: PointName = Field(
        description="At the middle of the plate; supports, loads and monitors go here"
    )
    on: On = Field(description="The faces that it bears on, such as { y = 0, x = [0, 0.2] }")
