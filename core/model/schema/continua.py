"""What regions, solids and the parts of a given mesh have in common."""

from dataclasses import dataclass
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


@dataclass(frozen=True)
class Locking:
    """Where a kind of cell is too stiff, and which integration avoids that."""

    at_constant_volume: tuple[Integration, ...] = ("full",)
    """The integrations that lock where the volume cannot change."""
    in_bending: tuple[Integration, ...] = ()
    under_dilatancy: bool = False
    """Every integration but the reduced one locks under dilatant flow."""
    better: str | None = None
    """The cell to use instead, where no integration bends well."""
    for_constant_volume: Integration | None = None
    """The default for a material that keeps its volume, where it is not the usual one."""
    for_cracks: Integration = "full"
    """The default for a material that cracks: a crack must open evenly across an element."""
    least_across: int = 1
    """The fewest elements that are chosen along each edge of a box that stands alone."""


LOCKING: dict[str, Locking] = {
    "tri3": Locking(better="tri6"),
    "tri6": Locking(at_constant_volume=()),
    "quad4": Locking(in_bending=("full", "b-bar"), under_dilatancy=True),
    "quad8": Locking(for_cracks="reduced"),
    "quad9": Locking(),
    "tet4": Locking(better="tet10"),
    "tet10": Locking(for_constant_volume="b-bar"),
    "wedge6": Locking(better="wedge15", under_dilatancy=True),
    "wedge15": Locking(),
    "hex8": Locking(("full", "incompatible"), in_bending=("full", "b-bar"), under_dilatancy=True),
    "hex20": Locking(for_cracks="reduced", least_across=2),
}


class Continuum(Declaration):
    """A body of one material in one kind of element."""

    material: MaterialName | None = Field(None, description="Material; needed before a run")
    element: str
    integration: Integration | None = Field(None, description="Left out, one that does not lock")

    @property
    def locking(self) -> Locking:
        return LOCKING[self.element]

    @property
    def is_plane_stress(self) -> bool:
        return getattr(self, "behaviour", None) == "plane-stress"

    @property
    def depth(self) -> float:
        """The thickness of a plane body; one for any other."""
        return getattr(self, "thickness", 1.0)
