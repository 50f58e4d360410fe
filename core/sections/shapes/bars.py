"""Reinforcing bars in a section: singly, in rows and in rings."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import Angle, Area, Count, Declaration, Length, MaterialName
from plastica.core.base.expressions import InvalidError


class Bar(Declaration):
    """One bar at y and z; a row of `count` from there `to` another place; or a ring of `count` about it."""

    y: Length = Field(0.0, description="Along the depth, from the centre")
    z: Length = Field(0.0, description="Along the width, from the centre")
    diameter: Annotated[Length, Field(gt=0)] | None = Field(
        None, description="Of each bar", examples=["20 mm"]
    )
    area: Annotated[Area, Field(gt=0)] | None = Field(
        None, description="Of each bar, instead of its diameter"
    )
    material: MaterialName = Field(description="Material of the bars")
    count: Count = Field(1, ge=1, le=1000, description="Bars in the row or ring")
    to: tuple[Length, Length] | None = Field(None, description="y and z of a row's last bar")
    radius: Annotated[Length, Field(gt=0)] | None = Field(None, description="Radius of a ring")
    angle: Angle = Field(0.0, description="Of a ring's first bar, from y towards z")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.diameter is None) == (self.area is None):
            raise InvalidError("a bar needs exactly one of `diameter` and `area`", "Give one.")
        if (self.to is not None) + (self.radius is not None) != (self.count > 1) and (
            self.to or self.count > 1
        ):
            raise InvalidError(
                "several bars make either a row or a ring",
                "Give `count` with `to` or with `radius`.",
            )
        return self

    @property
    def each_area(self) -> float:
        return self.area or math.pi * (self.diameter or 0) ** 2 / 4

    def places(self) -> Floats:
        """(bars, 2): y and z."""
        if self.radius:
            turn = self.angle + 2 * np.pi * np.arange(self.count) / self.count
            return [self.y, self.z] + self.radius * np.column_stack([np.cos(turn), np.sin(turn)])
        return np.linspace((self.y, self.z), self.to or (self.y, self.z), self.count)
