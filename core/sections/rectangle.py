"""A solid rectangle."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import Count, Length
from plastica.core.base.expressions import InvalidError
from plastica.core.materials.material import Material
from plastica.core.sections.section import Fibres, Section, cells, strips

CellCount = Annotated[Count, Field(ge=1, le=1000)]


class Rectangle(Section):
    """A solid rectangle."""

    type: Literal["rectangle"] = "rectangle"
    b: Length = Field(gt=0, description="Width", examples=["100 mm"])
    h: Length = Field(gt=0, description="Depth", examples=["200 mm"])
    fibres: tuple[CellCount, CellCount] | None = Field(
        None, description="Equal cells along y and along z, with a fibre at each centre"
    )

    @property
    def area(self) -> float:
        return self.b * self.h

    def outline(self) -> Floats:
        return np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * [self.b / 2, self.h / 2]

    def fibres_of(self, material: Material) -> Fibres:
        if self.fibres is None:
            along_y = strips(-self.h / 2, self.h / 2, 1 if material.is_elastic else 20)
            return Fibres.grid(along_y, strips(-self.b / 2, self.b / 2, 1))
        if self.fibres[0] < 2:
            raise InvalidError("it has one fibre along y, which resists no moment", "Give it two or more.")
        return Fibres.grid(cells(self.h, self.fibres[0]), cells(self.b, self.fibres[1]))
