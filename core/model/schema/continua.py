"""What regions, solids and the parts of a given mesh have in common."""

from typing import Annotated, Literal

from pydantic import Field

from plastica.core.base.declaration import Count, Declaration, MaterialName, Number

PlaneElement = Literal["quad8", "quad9", "quad4", "tri6", "tri3"]
SolidElement = Literal["hex20", "hex8", "wedge15", "wedge6", "tet10", "tet4"]
Behaviour = Literal["plane-stress", "plane-strain"]
Integration = Literal["full", "reduced", "b-bar", "incompatible", "enhanced"]
Divisions = Annotated[Count, Field(ge=1, le=100_000)]
Grading = Annotated[Number, Field(ge=1e-6, le=1e6)]

INTEGRATIONS: dict[str, tuple[Integration, ...]] = {
    "tri3": ("full",),
    "tri6": ("full", "b-bar"),
    "quad4": ("enhanced", "incompatible", "b-bar", "full", "reduced"),
    "quad8": ("reduced", "b-bar", "full"),
    "quad9": ("b-bar", "full"),
    "tet4": ("full",),
    "tet10": ("full", "b-bar"),
    "wedge6": ("b-bar", "full", "reduced"),
    "wedge15": ("b-bar", "full"),
    "hex8": ("enhanced", "incompatible", "b-bar", "full", "reduced"),
    "hex20": ("reduced", "b-bar", "full"),
}
"""What each element offers, its default first."""


class Continuum(Declaration):
    """A body of one material in one kind of element."""

    material: MaterialName | None = Field(None, description="Material; needed before a run")
    element: str
    integration: Integration | None = Field(None, description="Left out, one that does not lock")

    @property
    def is_plane_stress(self) -> bool:
        return getattr(self, "behaviour", None) == "plane-stress"

    @property
    def depth(self) -> float:
        """The thickness of a plane body; one for any other."""
        return getattr(self, "thickness", 1.0)
