"""The common shapes, each from its dimensions."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from plastica.core.base.declaration import Length
from plastica.core.base.expressions import InvalidError
from plastica.core.sections.fibres.fibres import Fibres, cells, strips
from plastica.core.sections.fibres.patches import Patch, box, circle
from plastica.core.sections.section import Materials, Parts, Shape
from plastica.core.sections.warping.triangles import Triangles, cut_triangles


class Rectangle(Shape):
    """A solid rectangle."""

    type: Literal["rectangle"] = "rectangle"
    b: Length = Field(gt=0, description="Width", examples=["100 mm"])
    h: Length = Field(gt=0, description="Depth", examples=["200 mm"])

    def outline(self) -> list[Patch]:
        return [Patch(self.material, (box(self.h, self.b),))]

    def body(self, materials: Materials) -> Parts:
        if self.fibres:
            return [
                (
                    self.material,
                    Fibres.grid(cells(self.h, self.fibres[0]), cells(self.b, self.fibres[1])),
                )
            ]
        deep, wide = (1, 1) if materials[self.material].is_elastic else (20, 6)
        return [
            (
                self.material,
                Fibres.grid(
                    strips(-self.h / 2, self.h / 2, deep), strips(-self.b / 2, self.b / 2, wide)
                ),
            )
        ]


class Round(Shape):
    d: Length = Field(gt=0, description="Outer diameter", examples=["200 mm"])

    @property
    def bore(self) -> float:
        return 0.0

    def outline(self) -> list[Patch]:
        return [Patch(self.material, tuple(circle(each) for each in (self.d, self.bore) if each))]

    def triangles(self) -> Triangles:
        if self.residual_zones:
            return super().triangles()
        rings = int(np.ceil(2 * (1 - self.bore / self.d))) * self.refinement
        circles = np.array(
            [
                circle(each, 24 * self.refinement)
                for each in np.linspace(self.d, self.bore, rings + 1)
            ]
        )
        around = [np.vstack([each, each[:1]]) for each in circles if each.any()]
        return cut_triangles(self.coarse_patches(), [*around, *circles.transpose(1, 0, 2)])

    def coarse_patches(self) -> list[Patch]:
        return [
            Patch(
                self.material,
                tuple(circle(each, 24 * self.refinement) for each in (self.d, self.bore) if each),
            )
        ]

    def body(self, materials: Materials) -> Parts:
        inner = self.bore / 2
        outer = self.d / 2
        if self.fibres:
            middles, widths = cells(outer - inner, self.fibres[0])
            sectors = self.fibres[1]
            radii = middles + (inner + outer) / 2
        else:
            is_elastic = materials[self.material].is_elastic
            radii, widths = strips(inner, outer, 1 if is_elastic or inner > 0.8 * outer else 4)
            sectors = 4 if is_elastic else 48
        turn = 2 * np.pi * (np.arange(sectors) + 0.5) / sectors
        areas = (2 * np.pi * radii * widths / sectors)[:, None]
        return [
            (
                self.material,
                Fibres.at(np.outer(radii, np.cos(turn)), np.outer(radii, np.sin(turn)), areas),
            )
        ]


class Circle(Round):
    """A solid circle."""

    type: Literal["circle"] = "circle"


class Tube(Round):
    """A circular hollow section."""

    type: Literal["tube"] = "tube"
    t: Length = Field(gt=0, description="Wall thickness", examples=["8 mm"])

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.bore <= 0:
            raise InvalidError("the wall leaves no bore", "Make t less than d / 2.", "t")
        return self

    @property
    def bore(self) -> float:
        return self.d - 2 * self.t


class Plated(Shape):
    """Made of a web and flanges."""

    h: Length = Field(gt=0, description="Overall depth", examples=["300 mm"])
    b: Length = Field(gt=0, description="Overall width", examples=["150 mm"])
    tw: Length = Field(gt=0, description="Web thickness", examples=["7.1 mm"])
    tf: Length = Field(gt=0, description="Flange thickness", examples=["10.7 mm"])

    @model_validator(mode="after")
    def _check_proportions(self) -> Self:
        if (1 if self.type in ("T", "angle") else 2) * self.tf >= self.h:
            raise InvalidError("the flanges leave no room for a web", "Make tf smaller.", "tf")
        if (2 if self.type == "box" else 1) * self.tw >= self.b:
            raise InvalidError("the web is as wide as the flanges", "Make tw smaller.", "tw")
        return self

    def _through(self, *corners: tuple[float, float]) -> list[Patch]:
        return [Patch(self.material, (np.array(corners),))]


class Box(Plated):
    """A rectangular hollow section with sharp corners."""

    type: Literal["box"] = "box"

    def outline(self) -> list[Patch]:
        return [
            Patch(
                self.material,
                (box(self.h, self.b), box(self.h - 2 * self.tf, self.b - 2 * self.tw)),
            )
        ]


class Channel(Plated):
    """A channel that opens towards +z."""

    type: Literal["channel"] = "channel"

    def outline(self) -> list[Patch]:
        h = self.h
        b = self.b
        tw = self.tw
        tf = self.tf
        return self._through(
            (0, 0), (h, 0), (h, b), (h - tf, b), (h - tf, tw), (tf, tw), (tf, b), (0, b)
        )


class Tee(Plated):
    """A T with its flange at +y."""

    type: Literal["T"] = "T"

    def outline(self) -> list[Patch]:
        h = self.h
        z = self.b / 2
        web = self.tw / 2
        under = self.h - self.tf
        return self._through(
            (0, -web),
            (under, -web),
            (under, -z),
            (h, -z),
            (h, z),
            (under, z),
            (under, web),
            (0, web),
        )


class Angle(Plated):
    """An L whose legs run towards +y and +z."""

    type: Literal["angle"] = "angle"

    def outline(self) -> list[Patch]:
        return self._through(
            (0, 0),
            (self.h, 0),
            (self.h, self.tw),
            (self.tf, self.tw),
            (self.tf, self.b),
            (0, self.b),
        )
