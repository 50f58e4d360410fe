"""What every cross-section offers to the elements. y lies along the depth and z along the width."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import Count, Declaration, MaterialName, Measure, Number
from plastica.core.base.expressions import InvalidError
from plastica.core.base.fields import SPACE_ONLY
from plastica.core.base.messages import Message
from plastica.core.base.units import RIGIDITY
from plastica.core.materials.contract import Material
from plastica.core.sections.fibres.fibres import Fibres
from plastica.core.sections.fibres.patches import Patch
from plastica.core.sections.shapes.bars import Bar
from plastica.core.sections.shapes.residual import ResidualZone, balanced, check_balance
from plastica.core.sections.strengths import web_strengths
from plastica.core.sections.warping.triangles import Triangles, cut_triangles, grid_lines

DEFAULT_CELLS = (32, 32)

Materials = Mapping[str, Material]
CellCount = Annotated[Count, Field(ge=1, le=1000)]
Parts = list[tuple[str, Fibres]]
"""Fibres, with the name of their material."""


class Section(Declaration):
    type: str
    material: MaterialName = Field(description="Material of the section")
    GJ: Annotated[float, Measure(RIGIDITY), Field(gt=0)] | None = Field(
        None,
        description="Torsional stiffness, in place of the section's own",
        json_schema_extra=SPACE_ONLY,
    )
    shear_factor: Annotated[Number, Field(gt=0)] | None = Field(
        None, description="Shear area over area, for beams that shear; left out, from the shape"
    )
    residual_zones: tuple[ResidualZone, ...] = Field(
        (), description="Your own pattern of residual stress"
    )
    refinement: Count = Field(
        1, ge=1, le=8, description="Divides each cell of a positional member's section mesh"
    )

    def patches(self) -> list[Patch]:
        """The shape, about the member's axis. Empty where the section has none."""
        return []

    def material_names(self) -> set[str]:
        return {self.material}

    def check(self, materials: Materials) -> None:
        """Raise InvalidError where the parts of the section do not go together."""
        if self.residual_zones:
            self._check_zones(materials)

    def _check_zones(self, materials: Materials) -> None:
        strength = min(
            (materials[each.material].yield_stress for each in self.patches()), default=np.inf
        )
        if not self.patches() or any(
            np.isinf(materials[each.material].limits.yielding) for each in self.patches()
        ):
            message = "residual stress needs a shape, all of materials that yield"
            raise InvalidError(message, "Use a steel shape, or remove the zones.", "residual_zones")
        mesh = self.triangles()
        y, z = mesh.places().reshape(-1, 2).T
        taken = np.zeros(mesh.areas.size, dtype=bool)
        for index, zone in enumerate(self.residual_zones):
            inside = np.isfinite(zone.at(y, z))
            for is_wrong, message, fix in (
                (
                    not inside.any(),
                    "covers none of the section",
                    "Place it from the centroid, and check its units.",
                ),
                ((inside & taken).any(), "overlaps an earlier one", "Give each its own part."),
                (
                    max(map(abs, zone.stress)) > strength,
                    Message("is above the yield stress of {strength:.4g}", strength=strength),
                    "Lower it.",
                ),
            ):
                if is_wrong:
                    raise InvalidError(
                        Message(
                            "residual zone {number} {message}",
                            number=index + 1,
                            message=Message(message),
                        ),
                        fix,
                        "residual_zones",
                        index,
                    )
            taken |= inside
        check_balance(self.residual_at(y, z, materials), y, z, mesh.areas.ravel())

    def residual_at(self, y: Floats, z: Floats, materials: Materials) -> Floats:
        """The axial stress before any load."""
        stress = np.zeros(y.shape)
        for values in (zone.at(y, z) for zone in self.residual_zones):
            stress = np.where(np.isnan(values), stress, values)
        return stress

    def triangles(self) -> Triangles:
        """The few, cubic, triangles of a positional member."""
        patches = self.coarse_patches()
        breaks = [
            [level for zone in self.residual_zones for level in zone.breaks(axis)] for axis in "yz"
        ]
        return cut_triangles(patches, grid_lines(patches, breaks, self.refinement))

    def coarse_patches(self) -> list[Patch]:
        """`patches`, with few corners on their curves and the same area."""
        return self.patches()

    def body(self, materials: Materials) -> Parts:
        """The fibres without the bars."""
        raise NotImplementedError

    def parts(self, materials: Materials) -> Parts:
        """The body, with the user's residual stress in balance on its fibres, and then any bars."""
        body = self.body(materials)
        if not self.residual_zones:
            return body
        y, z, area = np.hstack([[each.y, each.z, each.area] for _, each in body])
        stress = balanced(
            self.residual_at(y, z, materials), np.array([np.ones_like(y), y, z]), area
        )
        stresses = np.split(stress, np.cumsum([each.y.size for _, each in body])[:-1])
        return [
            (
                name,
                replace(
                    each, residual=own / materials[name].modulus / materials[name].limits.yielding
                ),
            )
            for (name, each), own in zip(body, stresses, strict=True)
        ]

    def area(self, materials: Materials) -> float:
        return sum(float(fibres.area.sum()) for _, fibres in self.body(materials))

    def shear_strengths(self, materials: Materials) -> Floats:
        """The plastic shear forces along y and z. Without a shape, the whole area is taken to shear."""
        if patches := self.patches():
            return web_strengths(
                patches, np.array([materials[each.material].shear_strength for each in patches])
            )
        return np.full(
            2,
            sum(
                materials[name].shear_strength * each.area.sum()
                for name, each in self.body(materials)
            ),
        )

    def known_inertias(self) -> tuple[bool, bool]:
        """Whether its Iz and its Iy are its own, and not stand-ins."""
        return True, True

    def extreme_points(self, materials: Materials) -> Floats:
        """(points, 2): the corners of the outline, or else the fibres."""
        if patches := self.patches():
            return np.vstack([patch.rings[0] for patch in patches])
        return np.vstack([np.column_stack([each.y, each.z]) for _, each in self.body(materials)])


class Shape(Section):
    """A section with an outline. The member's axis passes through the outline's centroid."""

    fibres: tuple[CellCount, CellCount] | None = Field(
        None,
        description="Equal cells along y and z, a fibre in each; of a circle or tube, rings and sectors",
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
                    message = Message(
                        "the bar at y = {place:.4g}, z = {other_place:.4g} lies outside the section",
                        place=place[0],
                        other_place=place[1],
                    )
                    raise InvalidError(
                        message, "Move it inside, and check its unit.", "bars", index
                    )
        super().check(materials)

    def _host(self, place: Floats) -> str | None:
        import shapely

        return next(
            (
                each.material
                for each in self.patches()
                if shapely.intersects_xy(each.polygon(), *place)
            ),
            None,
        )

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
        parts = super().parts(materials)
        for bar in self.bars:
            for place in bar.places() + self.bar_origin():
                parts.append((bar.material, Fibres.at(place[0], place[1], np.array(bar.each_area))))
                if self.deduct_bars:
                    parts.append(
                        (
                            self._host(place) or self.material,
                            Fibres.at(place[0], place[1], np.array(-bar.each_area)),
                        )
                    )
        return parts
