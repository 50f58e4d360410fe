"""Loads, each in a load case. They keep their direction as the structure moves."""

from typing import Annotated, Literal

from pydantic import Field

from plastica.core.base.declaration import (
    Angle,
    Choice,
    Data,
    Declaration,
    Force,
    ForcePerLength,
    Length,
    Moment,
    Number,
    Stress,
)
from plastica.core.base.dofs import DOFS, FORCES
from plastica.core.base.fields import SPACE_ONLY
from plastica.core.model.places import At, On

DEFAULT_CASE = "main"


class Load(Declaration):
    case: str = Field(DEFAULT_CASE, min_length=1, description="Load case that it belongs to")

    @classmethod
    def advice_on(cls, key: str) -> str:
        for kind, needs in ((PointLoad, "`at`"), (SpreadLoad, "`on`"), (SelfWeight, "an entry of its own")):
            if key in kind.file_keys():
                return f"`{key}` goes with {needs}; an entry has one of `at`, `on` and `self_weight`."
        return super().advice_on(key)

    def imposed(self) -> dict[str, float]:
        """The prescribed displacements, by degree of freedom."""
        return {dof: value for dof in DOFS if (value := getattr(self, dof, None)) is not None}


class PointLoad(Load):
    """Forces, moments or prescribed displacements, in full at each of some points."""

    at: At = Field(description="A point's name, a list of names, or coordinates")
    fx: Force = Field(0.0, description="Force along x")
    fy: Force = Field(0.0, description="Force along y")
    fz: Force = Field(0.0, description="Force along z", json_schema_extra=SPACE_ONLY)
    mx: Moment = Field(0.0, description="Moment about x", json_schema_extra=SPACE_ONLY)
    my: Moment = Field(0.0, description="Moment about y", json_schema_extra=SPACE_ONLY)
    mz: Moment = Field(0.0, description="Moment about z")
    ux: Length | None = Field(None, description="Prescribed displacement along x")
    uy: Length | None = Field(None, description="Prescribed displacement along y")
    uz: Length | None = Field(None, description="Prescribed displacement along z", json_schema_extra=SPACE_ONLY)
    rx: Angle | None = Field(None, description="Prescribed rotation about x", json_schema_extra=SPACE_ONLY)
    ry: Angle | None = Field(None, description="Prescribed rotation about y", json_schema_extra=SPACE_ONLY)
    rz: Angle | None = Field(None, description="Prescribed rotation about z")

    def forces(self) -> dict[str, float]:
        """The forces and moments that are not zero, by the degree of freedom that each works on."""
        return {dof: value for dof, force in zip(DOFS, FORCES, strict=True) if (value := getattr(self, force))}


class SpreadLoad(Load):
    """A uniform load or a prescribed displacement along members or the sides of regions."""

    on: On = Field(description="A member or curve, a list of them, a side by its two points, or a plane")
    qx: ForcePerLength = Field(0.0, description="Force per length along x")
    qy: ForcePerLength = Field(0.0, description="Force per length along y")
    axes: Literal["global", "local"] = Field("global", description="Axes of a member's qx and qy")
    pressure: Stress = Field(0.0, description="On a region's side; positive pushes on the surface")
    ux: Length | None = Field(None, description="Prescribed displacement along x")
    uy: Length | None = Field(None, description="Prescribed displacement along y")
    uz: Length | None = Field(None, description="Prescribed displacement along z", json_schema_extra=SPACE_ONLY)


class SelfWeight(Load):
    """The weight of everything whose material has a `unit_weight`, acting downward."""

    self_weight: Number = Field(description="Factor on the weight", examples=[1])


def _kind_of_load(written: Data) -> str:
    return "self-weight" if "self_weight" in written else "spread" if "on" in written else "point"


LOADS: dict[str, type[Load]] = {"point": PointLoad, "spread": SpreadLoad, "self-weight": SelfWeight}
AnyLoad = Annotated[Load, Choice(LOADS, infer=_kind_of_load)]


class Mass(Declaration):
    """A lumped mass for natural frequencies, given by its weight. It is not a load."""

    at: At = Field(description="A point's name, a list of names, or coordinates")
    weight: Force = Field(gt=0, description="Weight at each point, under standard gravity", examples=["10 kN"])
