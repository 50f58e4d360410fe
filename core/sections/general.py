"""A section known by its properties alone."""

import math
from typing import Literal

import numpy as np
from pydantic import Field

from plastica.core.base.declaration import Area, Inertia
from plastica.core.base.expressions import InvalidError
from plastica.core.base.fields import SPACE_ONLY
from plastica.core.materials.material import Material
from plastica.core.sections.section import Fibres, Section


class General(Section):
    """Given properties: for truss bars of any material, and for elastic frame members."""

    type: Literal["general"] = "general"
    A: Area = Field(gt=0, description="Area", examples=["20 cm2"])
    Iz: Inertia | None = Field(None, gt=0, description="Second moment for bending in the local x-y plane")
    Iy: Inertia | None = Field(
        None, gt=0, description="Second moment for bending in the local x-z plane", json_schema_extra=SPACE_ONLY
    )
    J: Inertia | None = Field(None, gt=0, description="Torsion constant", json_schema_extra=SPACE_ONLY)

    @property
    def area(self) -> float:
        return self.A

    def fibres_of(self, material: Material) -> Fibres:
        if self.Iz is None:
            raise InvalidError("it has no Iz", 'Add Iz to the section, or give the member element = "truss".')
        if not material.is_elastic:
            raise InvalidError(
                f'it has no shape, so it cannot tell how "{self.material}" yields in bending',
                'Use a shape such as "I" or "rectangle", or an elastic material.',
            )
        radius = math.sqrt(self.Iz / self.A)  # two fibres here have the given area and inertia
        return Fibres(np.array([-radius, radius]), np.zeros(2), np.full(2, self.A / 2), np.zeros(2))
