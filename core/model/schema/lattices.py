"""Blocks of braced cells that stand in for a solid (Silva and Silva 2021), expanded into points and truss bars."""

import math
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Annotated, Self

from pydantic import Field, model_validator

from plastica.core.base.declaration import Count, Declaration, SectionName
from plastica.core.base.expressions import InvalidError
from plastica.core.base.messages import Message
from plastica.core.model.schema.members import Member, StrainMeasure
from plastica.core.model.schema.places import Coordinates, Position

MAX_CELLS = 100_000

Index = tuple[int, ...]


class Lattice(Declaration):
    """A box of equal cells, with a truss bar on every edge and on both diagonals of every face."""

    origin: Coordinates = Field(
        description="The corner with the least coordinates", examples=[[0, 0, 0]]
    )
    size: Coordinates = Field(
        description="Size of one cell along each axis", examples=[["1 m", "1 m", "1 m"]]
    )
    cells: tuple[Annotated[Count, Field(ge=1)], ...] = Field(
        description="Number of cells along each axis", examples=[[6, 1, 1]]
    )
    section: SectionName = Field(description="Section of every bar")
    strain: StrainMeasure | None = Field(None, description="As for a truss member")

    @model_validator(mode="after")
    def _check_cells(self) -> Self:
        if len(self.cells) != len(self.size):
            raise InvalidError(
                Message("it needs {count} counts", count=len(self.size)),
                "Give one for each axis.",
                "cells",
            )
        if math.prod(self.cells) > MAX_CELLS:
            raise InvalidError(
                Message("it has more than {max_cells:,} cells", max_cells=MAX_CELLS),
                "Use fewer, larger cells.",
                "cells",
            )
        if min(self.size) <= 0:
            raise InvalidError(
                "a cell's size is not positive",
                "Move `origin` to the other corner instead.",
                "size",
            )
        return self

    def corners(self) -> Iterator[tuple[Index, Position]]:
        for index in product(*(range(count + 1) for count in self.cells)):
            yield (
                index,
                tuple(
                    at + step * size
                    for at, step, size in zip(self.origin, index, self.size, strict=True)
                ),
            )

    def bars(self) -> Iterator[tuple[Index, Index]]:
        steps = [
            step
            for step in product((0, 1, -1), repeat=len(self.cells))
            if 1 <= sum(map(abs, step)) <= 2
        ]
        for start, _ in self.corners():
            for step in steps:
                end = tuple(a + b for a, b in zip(start, step, strict=True))
                if end > start and all(
                    0 <= at <= count for at, count in zip(end, self.cells, strict=True)
                ):
                    yield start, end


def expand(
    lattices: Mapping[str, Lattice], named: Mapping[str, Position]
) -> tuple[dict[str, Position], dict[str, Member]]:
    """The lattices' own points, `name[i,j]`, and bars, `name[i,j]-[k,l]`. Whatever coincides is counted once."""
    if not lattices:
        return {}, {}
    grain = 1e-6 * min(min(lattice.size) for lattice in lattices.values())
    by_position = {
        _rounded(position, grain): name for name, position in reversed(list(named.items()))
    }
    points: dict[str, Position] = {}
    members: dict[str, Member] = {}
    joined: set[frozenset[str]] = set()
    for name, lattice in lattices.items():
        point_at = {}
        for index, position in lattice.corners():
            own = name + _subscript(index)
            point_at[index] = by_position.setdefault(_rounded(position, grain), own)
            if point_at[index] == own:
                points[own] = position
        for start, end in lattice.bars():
            if (ends := frozenset((point_at[start], point_at[end]))) not in joined:
                joined.add(ends)
                members[f"{name}{_subscript(start)}-{_subscript(end)}"] = Member.model_construct(
                    start=point_at[start], end=point_at[end], section=lattice.section, element="truss",
                    strain=lattice.strain,
                )  # fmt: skip
    return points, members


def _rounded(position: Position, grain: float) -> Index:
    return tuple(
        round(each / grain + 0.123) for each in position
    )  # the offset keeps round figures off a tie


def _subscript(index: Index) -> str:
    return f"[{','.join(map(str, index))}]"
