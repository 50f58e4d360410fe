"""Any shape: polygons with holes, each of its own material."""

from itertools import combinations
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import Declaration, Length, MaterialName
from plastica.core.base.expressions import InvalidError
from plastica.core.base.messages import Message
from plastica.core.sections.fibres.patches import Patch
from plastica.core.sections.section import Materials, Shape

Ring = Annotated[tuple[tuple[Length, Length], ...], Field(min_length=3)]
_TRIANGLE = [[0, 0], ["20 cm", 0], [0, "20 cm"]]


class Polygon(Declaration):
    """One part of a section."""

    corners: Ring = Field(description="y and z of each corner, in order", examples=[_TRIANGLE])
    holes: tuple[Ring, ...] = Field((), description="The corners of each hole")
    material: MaterialName | None = Field(None, description="Left out, the section's")


class Polygons(Shape):
    """Polygons that may touch but not overlap. Bars share their coordinates."""

    type: Literal["polygons"] = "polygons"
    polygons: tuple[Polygon, ...] = Field(
        min_length=1, description="The parts", examples=[[{"corners": _TRIANGLE}]]
    )

    def outline(self) -> list[Patch]:
        return [
            Patch(each.material or self.material, tuple(map(np.array, (each.corners, *each.holes))))
            for each in self.polygons
        ]

    def bar_origin(self) -> Floats:
        return -self.centroid()

    def check(self, materials: Materials) -> None:
        shapes = [patch.polygon() for patch in self.outline()]
        for index, shape in enumerate(shapes):
            if not shape.is_valid:
                message = Message(
                    "polygon {number} crosses itself or one of its holes, or encloses nothing",
                    number=index + 1,
                )
                raise InvalidError(
                    message, "List its corners in order, and keep holes inside.", "polygons", index
                )
        for (first, one), (second, other) in combinations(enumerate(shapes), 2):
            if one.intersection(other).area > 1e-9 * one.area:
                message = Message(
                    "polygons {number} and {other_number} overlap, so that area would count twice",
                    number=first + 1,
                    other_number=second + 1,
                )
                raise InvalidError(message, "Cut a hole in one for the other.", "polygons", second)
        super().check(materials)
