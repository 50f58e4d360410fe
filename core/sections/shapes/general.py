"""Sections without a shape: given properties, or a list of fibres."""

from typing import Literal

import numpy as np
from pydantic import Field

from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import Area, Declaration, Inertia, Length, MaterialName
from plastica.core.base.fields import SPACE_ONLY
from plastica.core.sections.fibres.fibres import Fibres
from plastica.core.sections.section import Materials, Parts, Section


class General(Section):
    """Given properties: for truss bars of any material, and for elastic frame members."""

    type: Literal["general"] = "general"
    A: Area = Field(gt=0, description="Area", examples=["20 cm2"])
    Iz: Inertia | None = Field(
        None, gt=0, description="Second moment for bending in the local x-y plane"
    )
    Iy: Inertia | None = Field(
        None,
        gt=0,
        description="Second moment for bending in the local x-z plane",
        json_schema_extra=SPACE_ONLY,
    )
    J: Inertia | None = Field(
        None, gt=0, description="Torsion constant", json_schema_extra=SPACE_ONLY
    )

    def known_inertias(self) -> tuple[bool, bool]:
        return self.Iz is not None, self.Iy is not None

    def extreme_points(self, materials: Materials) -> Floats:
        """Its fibres only stand in for its properties, so nothing is known but its axis."""
        return np.zeros((1, 2))

    def body(self, materials: Materials) -> Parts:
        inertia = (
            self.Iz or self.Iy or self.A**2
        )  # one that is left out is never used, as the model's checks see to
        return [
            (
                self.material,
                Fibres.equivalent(self.A, np.zeros(2), np.diag([inertia, self.Iy or inertia])),
            )
        ]


class Fibre(Declaration):
    """One fibre, placed from the member's axis."""

    y: Length = Field(0.0, description="Along the depth")
    z: Length = Field(0.0, description="Along the width")
    area: Area = Field(gt=0, description="Area", examples=["10 cm2"])
    material: MaterialName | None = Field(None, description="Left out, the section's")


class FibreList(Section):
    """Every fibre given. In space it needs `GJ`, and in a Timoshenko member `shear_factor`."""

    type: Literal["fibres"] = "fibres"
    fibres: tuple[Fibre, ...] = Field(
        min_length=1,
        description="The fibres",
        examples=[[{"y": "10 cm", "area": "10 cm2"}, {"y": "-10 cm", "area": "10 cm2"}]],
    )

    def material_names(self) -> set[str]:
        return {fibre.material or self.material for fibre in self.fibres}

    def body(self, materials: Materials) -> Parts:
        return [
            (each.material or self.material, Fibres.at(*np.array([each.y, each.z, each.area])))
            for each in self.fibres
        ]
