"""A doubly symmetric I, with fillets and residual stress."""

import math
from dataclasses import replace
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from plastica.core.base.declaration import Length
from plastica.core.base.expressions import InvalidError
from plastica.core.sections.fibres import Fibres, strips
from plastica.core.sections.patches import Patch
from plastica.core.sections.section import Materials, Parts
from plastica.core.sections.shapes import Plated

Residual = Literal["eccs", "galambos-ketter"] | None

# A fillet of unit radius is a square less a quarter circle.
FILLET_AREA = 1 - math.pi / 4
FILLET_CENTROID = (5 / 6 - math.pi / 4) / FILLET_AREA  # from the web and from the flange
FILLET_GYRATION = math.sqrt((1 - 5 * math.pi / 16) / FILLET_AREA - FILLET_CENTROID**2)


class ISection(Plated):
    """A doubly symmetric I or H."""

    type: Literal["I"] = "I"
    r: Length = Field(0.0, ge=0, description="Fillet radius")
    residual: Residual = Field(None, description="Pattern of residual stress")

    @model_validator(mode="after")
    def _check_fillets(self) -> Self:
        if 2 * self.r >= min(self.b - self.tw, self._web_depth):
            raise InvalidError("the fillets do not fit between web and flange", "Make r smaller.", "r")
        if self.residual and self.fibres:
            raise InvalidError("a residual pattern needs the section's own fibres", "Remove `fibres`.", "fibres")
        return self

    @property
    def _web_depth(self) -> float:
        return self.h - 2 * self.tf

    def outline(self) -> list[Patch]:
        inner, turn = self._web_depth / 2, np.linspace(0, math.pi / 2, 17 if self.r else 1)
        fillet = np.array([inner - self.r * (1 - np.sin(turn)), self.tw / 2 + self.r * (1 - np.cos(turn))]).T
        quarter = np.vstack([fillet, [(inner, self.b / 2), (self.h / 2, self.b / 2)]])
        return [
            Patch(self.material, (np.vstack([quarter, quarter[::-1] * [1, -1], -quarter, quarter[::-1] * [-1, 1]]),))
        ]

    def check(self, materials: Materials) -> None:
        material = materials[self.material]
        if self.residual and math.isinf(material.limits.yielding):
            message = f'residual stress is a share of the yield stress, and "{self.material}" has none'
            raise InvalidError(message, "Use a steel that yields, or remove the pattern.", "residual")
        super().check(materials)

    def body(self, materials: Materials) -> Parts:
        if self.fibres:
            return super().body(materials)
        inner, coarse = self._web_depth / 2, materials[self.material].is_elastic
        across = strips(-self.b / 2, self.b / 2, 2 if coarse else 8)
        top = Fibres.grid(strips(inner, self.h / 2, 1), across)
        web = Fibres.grid(strips(-inner, inner, 2 if coarse else 12), strips(-self.tw / 2, self.tw / 2, 1))
        if self.residual:
            compression, tension = self._residual_peaks()
            top = replace(top, residual=tension - (tension + compression) * np.abs(top.z) / (self.b / 2))
            pattern = 2 * np.abs(web.y) / inner - 1 if self.residual == "eccs" else np.ones_like(web.y)
            web = replace(web, residual=tension * pattern)
        if self.r:
            from_corner = self.r * (FILLET_CENTROID + FILLET_GYRATION * np.array([-1, 1]))  # matches its own inertia
            sides = (self.tw / 2 + FILLET_CENTROID * self.r) * np.array([-1, 1])
            top += Fibres.grid((inner - from_corner, np.full(2, FILLET_AREA * self.r**2 / 2)), (sides, np.ones(2)))
        return [(self.material, top + web + replace(top, y=-top.y))]

    def _residual_peaks(self) -> tuple[float, float]:
        """Compression at the flange tips and tension at their middle, as shares of the yield stress."""
        if self.residual == "eccs":
            size = 0.5 if self.h / self.b <= 1.2 * (1 + 1e-9) else 0.3
            return size, size
        flange = self.b * self.tf
        return 0.3, 0.3 * flange / (flange + self.tw * self._web_depth)
