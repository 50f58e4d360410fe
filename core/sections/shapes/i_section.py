"""A doubly symmetric I, with fillets and residual stress."""

import math
from dataclasses import replace
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import Length
from plastica.core.base.expressions import InvalidError
from plastica.core.base.messages import Message
from plastica.core.sections.fibres.fibres import Fibres, strips
from plastica.core.sections.fibres.patches import Patch
from plastica.core.sections.section import Materials, Parts
from plastica.core.sections.shapes.common import Plated

Residual = Literal["eccs", "galambos-ketter"] | None

# A fillet of unit radius is a square less a quarter circle.
FILLET_AREA = 1 - math.pi / 4
FILLET_CENTROID = (5 / 6 - math.pi / 4) / FILLET_AREA  # from the web and from the flange
FILLET_GYRATION = math.sqrt((1 - 5 * math.pi / 16) / FILLET_AREA - FILLET_CENTROID**2)


def _arc(sides: int) -> Floats:
    """A unit fillet from the web to the flange, as distances from the flange and from the web."""
    turn = np.linspace(0, math.pi / 2, sides + 1)
    return 1 - np.column_stack([np.sin(turn), np.cos(turn)])


class ISection(Plated):
    """A doubly symmetric I or H."""

    type: Literal["I"] = "I"
    r: Length = Field(0.0, ge=0, description="Fillet radius")
    residual: Residual = Field(None, description="Pattern of residual stress")

    @model_validator(mode="after")
    def _check_fillets(self) -> Self:
        if 2 * self.r >= min(self.b - self.tw, self._web_depth):
            raise InvalidError(
                "the fillets do not fit between web and flange", "Make r smaller.", "r"
            )
        if self.residual and self.fibres:
            raise InvalidError(
                "a residual pattern needs the section's own fibres", "Remove `fibres`.", "fibres"
            )
        if self.residual and self.residual_zones:
            raise InvalidError(
                "it has two patterns of residual stress", "Remove one.", "residual_zones"
            )
        return self

    @property
    def _web_depth(self) -> float:
        return self.h - 2 * self.tf

    def outline(self) -> list[Patch]:
        return self._with_fillets(_arc(16))

    def coarse_patches(self) -> list[Patch]:
        arc = _arc(3)
        (a, b), (c, d) = arc[1:3]
        middle = (
            a * d - b * c
        ) / 2  # the areas of its three triangles about the corner are b / 2, this and b / 2
        arc[1:3] *= (math.sqrt(b * b + 4 * middle * FILLET_AREA) - b) / (2 * middle)
        return self._with_fillets(arc)

    def _with_fillets(self, arc: Floats) -> list[Patch]:
        inner = self._web_depth / 2
        fillet = [inner, self.tw / 2] + self.r * arc[: None if self.r else 1] * [-1, 1]
        quarter = np.vstack([fillet, [(inner, self.b / 2), (self.h / 2, self.b / 2)]])
        return [
            Patch(
                self.material,
                (np.vstack([quarter, quarter[::-1] * [1, -1], -quarter, quarter[::-1] * [-1, 1]]),),
            )
        ]

    def check(self, materials: Materials) -> None:
        material = materials[self.material]
        if self.residual and math.isinf(material.limits.yielding):
            message = Message(
                'residual stress is a share of the yield stress, and "{material}" has none',
                material=self.material,
            )
            raise InvalidError(
                message, "Use a steel that yields, or remove the pattern.", "residual"
            )
        super().check(materials)

    def body(self, materials: Materials) -> Parts:
        if self.fibres:
            return super().body(materials)
        inner = self._web_depth / 2
        coarse = materials[self.material].is_elastic
        across = strips(-self.b / 2, self.b / 2, 2 if coarse else 8)
        top = Fibres.grid(strips(inner, self.h / 2, 1), across)
        web = Fibres.grid(
            strips(-inner, inner, 2 if coarse else 12), strips(-self.tw / 2, self.tw / 2, 1)
        )
        if self.r:
            from_corner = self.r * (
                FILLET_CENTROID + FILLET_GYRATION * np.array([-1, 1])
            )  # matches its own inertia
            sides = (self.tw / 2 + FILLET_CENTROID * self.r) * np.array([-1, 1])
            top += Fibres.grid(
                (inner - from_corner, np.full(2, FILLET_AREA * self.r**2 / 2)), (sides, np.ones(2))
            )
        fibres = top + web + replace(top, y=-top.y)
        return [(self.material, replace(fibres, residual=self._pattern(fibres.y, fibres.z)))]

    def shear_strengths(self, materials: Materials) -> Floats:
        """Along the web, A_v = A - 2 b tf + (tw + 2 r) tf, as EN 1993-1-1 6.2.6 has it. Across it, the flanges."""
        web = (
            self.tw * self._web_depth
            + 4 * FILLET_AREA * self.r**2
            + (self.tw + 2 * self.r) * self.tf
        )
        return materials[self.material].shear_strength * np.array([web, 2 * self.b * self.tf])

    def residual_at(self, y: Floats, z: Floats, materials: Materials) -> Floats:
        if not self.residual:
            return super().residual_at(y, z, materials)
        return (
            self._pattern(y, z)
            * materials[self.material].modulus
            * materials[self.material].limits.yielding
        )

    def _pattern(self, y: Floats, z: Floats) -> Floats:
        """As a share of the yield stress. The fillets have none."""
        if not self.residual:
            return np.zeros_like(y)
        compression, tension = self._residual_peaks()
        up = np.abs(y) / (self._web_depth / 2)
        flange = tension - (tension + compression) * np.abs(z) / (self.b / 2)
        web = tension * (2 * up - 1 if self.residual == "eccs" else 1)
        return np.where(up > 1 - 1e-6, flange, web * (np.abs(z) < (0.5 + 1e-6) * self.tw))

    def _residual_peaks(self) -> tuple[float, float]:
        """Compression at the flange tips and tension at their middle, as shares of the yield stress."""
        if self.residual == "eccs":
            size = 0.5 if self.h / self.b <= 1.2 * (1 + 1e-9) else 0.3
            return size, size
        flange = self.b * self.tf
        return 0.3, 0.3 * flange / (flange + self.tw * self._web_depth)
