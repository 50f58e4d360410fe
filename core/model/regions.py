"""Plane continua: regions bounded by straight sides and arcs."""

from typing import Literal, Self

from pydantic import Field, model_validator

from plastica.core.base.declaration import Declaration, Length, MaterialName, PointName
from plastica.core.base.expressions import InvalidError


class Curve(Declaration):
    """The shorter circular arc between two points. It replaces the straight side that joins them."""

    start: PointName = Field(alias="from", description="First point")
    end: PointName = Field(alias="to", description="Second point")
    centre: PointName = Field(description="Centre of the arc")


class Hole(Declaration):
    """An opening inside a region: a circle, or an outline like the region's own."""

    centre: PointName | None = Field(None, description="Centre of a round hole")
    radius: Length | None = Field(None, gt=0, description="Radius of a round hole")
    boundary: tuple[PointName, ...] | None = Field(None, min_length=2, description="Corners of any other hole")

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        if [self.centre is None, self.radius is None] != [self.boundary is not None] * 2:
            raise InvalidError("a hole is either round or has corners", "Give `centre` and `radius`, or `boundary`.")
        return self


class Region(Declaration):
    """A plate or a slice of a long body, meshed into elements."""

    boundary: tuple[PointName, ...] = Field(min_length=2, description="Corners in order, either way round")
    holes: tuple[Hole, ...] = Field((), description="Openings")
    material: MaterialName | None = Field(None, description="Material; needed before a run")
    behaviour: Literal["plane-stress", "plane-strain"] = Field(
        description="A thin plate, or a slice of a long body", examples=["plane-stress"]
    )
    thickness: Length = Field(1.0, gt=0, description="Thickness out of the plane")
    element: Literal["quad8"] = Field("quad8", description="Kind of element")
    size: Length | None = Field(None, gt=0, description="Side of an element; left out, chosen from the outline")
