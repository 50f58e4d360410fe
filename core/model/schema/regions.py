"""Plane continua: regions bounded by straight sides and arcs."""

from typing import Self

from pydantic import Field, model_validator

from plastica.core.base.declaration import Declaration, Length, Number, PointName
from plastica.core.base.expressions import InvalidError
from plastica.core.model.schema.continua import (
    Behaviour,
    Continuum,
    Divisions,
    Grading,
    PlaneElement,
)
from plastica.core.model.schema.places import Placed


class Curve(Declaration):
    """The shorter circular arc between two points. It replaces the straight side that joins them."""

    start: PointName = Field(alias="from", description="First point")
    end: PointName = Field(alias="to", description="Second point")
    centre: PointName = Field(description="Centre of the arc")


class Hole(Declaration):
    """An opening inside a region: a circle, or an outline like the region's own."""

    centre: PointName | None = Field(None, description="Centre of a round hole")
    radius: Length | None = Field(None, gt=0, description="Radius of a round hole")
    boundary: tuple[PointName, ...] | None = Field(
        None, min_length=2, description="Corners of any other hole"
    )

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        if [self.centre is None, self.radius is None] != [self.boundary is not None] * 2:
            raise InvalidError(
                "a hole is either round or has corners",
                "Give `centre` and `radius`, or `boundary`.",
            )
        return self


class Refinement(Placed):
    """Another element size at points, or along a curve or a side. Sizes blend from one place to the next."""

    size: Length = Field(gt=0, description="Side of an element there", examples=["10 mm"])
    growth: Number | None = Field(
        None,
        gt=0,
        le=1,
        description="How much the size grows for each unit of distance; the places then need no node",
    )


class Region(Continuum):
    """A plate, a slice of a long body, a meridian section, or in space the profile of a solid."""

    boundary: tuple[PointName, ...] = Field(
        min_length=2, description="Corners in order, either way round"
    )
    holes: tuple[Hole, ...] = Field((), description="Openings")
    behaviour: Behaviour | None = Field(
        None,
        description="In a plane model: a thin plate, or a slice of a long body",
        examples=["plane-stress"],
    )
    thickness: Length = Field(1.0, gt=0, description="In a plane model: thickness out of the plane")
    element: PlaneElement = Field("quad8", description="Kind of element")
    size: Length | None = Field(
        None, gt=0, description="Side of an element; left out, chosen from the outline"
    )
    fineness: Number = Field(
        1.0, ge=0.01, le=100, description="Without a `size`: how many times as fine as usual"
    )
    refine: tuple[Refinement, ...] = Field((), description="Other sizes at points and along sides")
    divisions: tuple[Divisions, Divisions] | None = Field(
        None,
        description="Maps a grid on a region of four corners: the elements along its first and second sides",
    )
    grading: tuple[Grading, Grading] | None = Field(
        None,
        description="With `divisions`: the last element over the first, along each of those sides",
    )

    @property
    def has_default_mesh(self) -> bool:
        return not (self.size or self.divisions)

    @model_validator(mode="after")
    def _check_mesh(self) -> Self:
        if self.grading and not self.divisions:
            raise InvalidError(
                "`grading` needs `divisions`", "Add them, or use `refine`.", "grading"
            )
        if self.divisions and (len(dict.fromkeys(self.boundary)) != 4 or self.holes):
            fix = "Split it into such regions, or give a `size` instead."
            raise InvalidError("a mapped mesh needs four corners and no hole", fix, "divisions")
        if self.divisions and (self.size or self.refine):
            raise InvalidError(
                "a mapped mesh takes no sizes",
                "Remove `divisions`, or `size` and `refine`.",
                "divisions",
            )
        if self.fineness != 1 and not self.has_default_mesh:
            fix = "Remove `fineness`, or them."
            raise InvalidError(
                "`fineness` is for a mesh without `size` or `divisions`", fix, "fineness"
            )
        return self
