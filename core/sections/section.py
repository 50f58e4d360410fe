"""What every cross-section offers to the elements. y lies along the depth and z along the width."""

from collections.abc import Mapping
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import Count, Declaration, MaterialName, Measure, Number
from plastica.core.base.expressions import InvalidError
from plastica.core.base.fields import SPACE_ONLY
from plastica.core.base.units import RIGIDITY
from plastica.core.materials.material import Material
from plastica.core.sections.bars import Bar
from plastica.core.sections.fibres import Fibres
from plastica.core.sections.patches import Patch

DEFAULT_CELLS = (32, 32)

Materials = Mapping[str, Material]
CellCount = Annotated[Count, Field(ge=1, le=1000)]
Parts = list[tuple[str, Fibres]]
"""Fibres, with the name of their material."""


class Section(Declaration):
    type: str
    material: MaterialName = Field(description="Material of the section")
    GJ: Annotated[float, Measure(RIGIDITY), Field(gt=0)] | None = Field(
        None, description="Torsional stiffness, in place of the section's own", json_schema_extra=SPACE_ONLY
    )
    shear_factor: Annotated[Number, Field(gt=0)] | None = Field(
        None, description="Shear area over area, for Timoshenko members; left out, from the shape"
    )

    def patches(self) -> list[Patch]:
        """The shape, about the member's axis. Empty where the section has none."""
        return []

    def material_names(self) -> set[str]:
        return {self.material}

    def check(self, materials: Materials) -> None:
        """Raise InvalidError where the parts of the section do not go together."""

    def body(self, materials: Materials) -> Parts:
        """The fibres without the bars."""
        raise NotImplementedError

    def parts(self, materials: Materials) -> Parts:
        return self.body(materials)

    def area(self, materials: Materials) -> float:
        return sum(float(fibres.area.sum()) for _, fibres in self.body(materials))


class Shape(Section):
    """A section with an outline. The member's axis passes through the outline's centroid."""

    fibres: tuple[CellCount, CellCount] | None = Field(
        None, description="Equal cells along y and z, a fibre in each; of a circle or tube, rings and sectors"
    )
    bars: tuple[Bar, ...] = Field((), description="Reinforcement")
    deduct_bars: bool = Field(False, description="Let the bars displace the material around them")
    torsion: Literal["saint-venant", "polar"] = Field(
        "saint-venant", description="The true torsion constant, or the polar moment, which suits circles only",
        json_schema_extra=SPACE_ONLY,
    )  # fmt: skip

    def outline(self) -> list[Patch]:
        """The shape in the coordinates that it is given in."""
        raise NotImplementedError

    def centroid(self) -> Floats:
        areas, centres, _ = zip(*(patch.moments() for patch in self.outline()), strict=True)
        return np.average(centres, axis=0, weights=areas)

    def patches(self) -> list[Patch]:
        centroid = self.centroid()
        return [patch.moved(-centroid) for patch in self.outline()]

    def bar_origin(self) -> Floats:
        """Where the bars' coordinates start, seen from the member's axis."""
        return np.zeros(2)

    def material_names(self) -> set[str]:
        return {patch.material for patch in self.outline()} | {bar.material for bar in self.bars}

    def check(self, materials: Materials) -> None:
        for index, bar in enumerate(self.bars):
            for place in bar.places():
                if self._host(place + self.bar_origin()) is None:
                    message = f"the bar at y = {place[0]:.4g}, z = {place[1]:.4g} lies outside the section"
                    raise InvalidError(message, "Move it inside, and check its unit.", "bars", index)

    def _host(self, place: Floats) -> str | None:
        import shapely

        return next((each.material for each in self.patches() if shapely.intersects_xy(each.polygon(), *place)), None)

    def body(self, materials: Materials) -> Parts:
        patches = self.patches()
        corners = np.vstack([patch.rings[0] for patch in patches])
        box = np.array([corners.min(axis=0), corners.max(axis=0)])
        return [
            (patch.material, Fibres.equivalent(*patch.moments()))
            if materials[patch.material].is_elastic and not self.fibres
            else (patch.material, patch.cut(box, self.fibres or DEFAULT_CELLS))
            for patch in patches
        ]

    def parts(self, materials: Materials) -> Parts:
        parts = self.body(materials)
        for bar in self.bars:
            for place in bar.places() + self.bar_origin():
                parts.append((bar.material, Fibres.at(place[0], place[1], np.array(bar.each_area))))
                if self.deduct_bars:
                    parts.append(
                        (self._host(place) or self.material, Fibres.at(place[0], place[1], np.array(-bar.each_area)))
                    )
        return parts
