"""Solids: boxes, and regions that are extruded or revolved."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from plastica.core.base.angles import Degrees
from plastica.core.base.declaration import Choice, Length, PointName, Reference
from plastica.core.base.expressions import InvalidError
from plastica.core.model.schema.continua import Continuum, Divisions, Grading, SolidElement
from plastica.core.model.schema.places import Coordinates


class Body(Continuum):
    type: str
    element: SolidElement = Field("hex20", description="Kind of element")


class Box(Body):
    """A block with its edges along the axes."""

    type: Literal["box"] = "box"
    start: Coordinates = Field(alias="from", description="One corner", examples=[[0, 0, 0]])
    end: Coordinates = Field(alias="to", description="The opposite corner", examples=[[1, 1, 1]])
    size: Length | None = Field(
        None, gt=0, description="Side of an element; the mesh has a node at every place used"
    )
    divisions: tuple[Divisions, Divisions, Divisions] | None = Field(
        None, description="Elements along x, y and z"
    )
    grading: tuple[Grading, Grading, Grading] | None = Field(
        None,
        description="With `divisions`: the element at `to` over the one at `from`, along each axis",
    )

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        if any(low == high for low, high in zip(self.start, self.end, strict=True)):
            raise InvalidError(
                "the box is flat", "Give corners that differ along every axis.", "to"
            )
        if self.size and self.divisions:
            raise InvalidError("it has both `size` and `divisions`", "Remove one.", "size")
        if self.grading and not self.divisions:
            raise InvalidError("`grading` needs `divisions`", "Add them.", "grading")
        return self


class Sweep(Body):
    region: Annotated[str, Reference("regions")] = Field(
        description="The flat region that is swept, with its mesh"
    )
    layers: Divisions | None = Field(
        None, description="Elements along the sweep; left out, as long as they are wide"
    )
    grading: Grading = Field(1.0, description="The last layer's thickness over the first's")


class Extrusion(Sweep):
    """A region moved along a straight line."""

    type: Literal["extrusion"] = "extrusion"
    by: Coordinates = Field(description="How far it moves along each axis", examples=[[0, 0, 1]])


class Revolution(Sweep):
    """A region turned about a line in its own plane."""

    type: Literal["revolution"] = "revolution"
    axis: tuple[PointName, PointName] = Field(
        description="Two points on the axis; the turn is right-handed about it"
    )
    angle: Degrees = Field(360.0, gt=0, le=360, description="How far it turns, in degrees")

    @property
    def is_closed(self) -> bool:
        return math.isclose(self.angle, 360)


SOLIDS: dict[str, type[Body]] = {"box": Box, "extrusion": Extrusion, "revolution": Revolution}
AnySolid = Annotated[Body, Choice(SOLIDS, "type", "box")]
