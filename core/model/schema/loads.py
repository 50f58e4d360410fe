"""Loads, each in a load case. They keep their direction as the structure moves, but a pressure follows its surface."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from plastica.core.base.arrays import Flags, Floats
from plastica.core.base.declaration import (
    Angle,
    Choice,
    Data,
    Declaration,
    Force,
    ForcePerLength,
    Length,
    Measure,
    Moment,
    Number,
    OneOrMore,
    Stress,
)
from plastica.core.base.dofs import DOFS, FORCES
from plastica.core.base.expressions import InvalidError
from plastica.core.base.fields import SPACE_ONLY
from plastica.core.base.messages import Message
from plastica.core.base.units import PER_LENGTH
from plastica.core.model.schema.places import At, Coordinates, Direction, On

DEFAULT_CASE = "main"

Axes = Literal["global", "local"]
Spread = Annotated[tuple[ForcePerLength, ...], OneOrMore(), Field(min_length=1, max_length=2)]
SpreadMoment = Annotated[tuple[Force, ...], OneOrMore(), Field(min_length=1, max_length=2)]
Gradient = Annotated[float, Measure(PER_LENGTH)]


class Load(Declaration):
    case: str = Field(DEFAULT_CASE, min_length=1, description="Load case that it belongs to")

    @classmethod
    def advice_on(cls, key: str) -> str:
        for kind, needs in (
            (PointLoad, "`at`, or with `on` and `distance`"),
            (SpreadLoad, "`on`"),
            (SelfWeight, "an entry of its own"),
        ):
            if key in kind.file_keys():
                return Message(
                    "`{key}` goes with {needs}; an entry holds one kind of load.",
                    key=key,
                    needs=needs,
                )
        return super().advice_on(key)

    def imposed(self) -> dict[str, float]:
        """The prescribed displacements, by degree of freedom."""
        return {dof: value for dof in DOFS if (value := getattr(self, dof, None)) is not None}


class Eccentric(Load):
    height: Length = Field(
        0.0, description="Where forces act on a positional member's section, along its local y"
    )
    side: Length = Field(
        0.0, description="The same along its local z", json_schema_extra=SPACE_ONLY
    )


class Actions(Eccentric):
    fx: Force = Field(0.0, description="Force along x")
    fy: Force = Field(0.0, description="Force along y")
    fz: Force = Field(0.0, description="Force along z", json_schema_extra=SPACE_ONLY)
    mx: Moment = Field(0.0, description="Moment about x", json_schema_extra=SPACE_ONLY)
    my: Moment = Field(0.0, description="Moment about y", json_schema_extra=SPACE_ONLY)
    mz: Moment = Field(0.0, description="Moment about z")

    def forces(self) -> dict[str, float]:
        """The forces and moments that are not zero, by the degree of freedom that each works on."""
        return {
            dof: value
            for dof, force in zip(DOFS, FORCES, strict=True)
            if (value := getattr(self, force))
        }


class AtPoints(Load):
    at: At = Field(description="A point's name, a list of names, or coordinates")


class PointLoad(Actions, AtPoints):
    """Forces, moments or prescribed displacements, in full at each of some points."""

    ux: Length | None = Field(None, description="Prescribed displacement along x")
    uy: Length | None = Field(None, description="Prescribed displacement along y")
    uz: Length | None = Field(
        None, description="Prescribed displacement along z", json_schema_extra=SPACE_ONLY
    )
    rx: Angle | None = Field(
        None, description="Prescribed rotation about x", json_schema_extra=SPACE_ONLY
    )
    ry: Angle | None = Field(
        None, description="Prescribed rotation about y", json_schema_extra=SPACE_ONLY
    )
    rz: Angle | None = Field(None, description="Prescribed rotation about z")


class OnMembers(Load):
    on: On = Field(
        description="A member or curve, a list of them, a side by its two points, or a plane"
    )


class Variation(Declaration):
    """A factor that changes linearly in the direction from one place to another."""

    start: Coordinates = Field(alias="from", description="Where it has its first value")
    end: Coordinates = Field(alias="to", description="Where it has its second value")
    factors: tuple[Number, Number] = Field((0.0, 1.0), description="The two values")
    beyond: Literal["continue", "zero"] | None = Field(
        None,
        description="Past either place the factor runs on, or the load ends; left out, it runs on",
    )

    @model_validator(mode="after")
    def _check_places(self) -> Self:
        if self.start == self.end:
            raise InvalidError("both places are the same", "Move one of them.", "to")
        return self

    def shares(self, places: Floats) -> Floats:
        """How far each place lies from the first, 0, to the second, 1."""
        axis = np.subtract(self.end, self.start)
        return (places[..., : axis.size] - self.start) @ axis / (axis @ axis)

    def line(self, places: Floats) -> Floats:
        """The factor, were it to run on."""
        return self.factors[0] + self.shares(places) * (self.factors[1] - self.factors[0])

    def covers(self, places: Floats) -> Flags:
        return (np.abs(self.shares(places) - 0.5) <= 0.5 + 1e-9) | (self.beyond != "zero")

    def at(self, places: Floats) -> Floats:
        return self.line(places) * self.covers(places)


class SpreadLoad(Eccentric, OnMembers):
    """A load or a prescribed displacement on members, sides or faces. A pair is a trapezoid from start to end."""

    qx: Spread = Field(
        (0.0,), description="Force per length along x; in axisymmetry, for the full circle"
    )
    qy: Spread = Field(
        (0.0,), description="Force per length along y; in axisymmetry, for the full circle"
    )
    qz: Spread = Field((0.0,), description="Force per length along z", json_schema_extra=SPACE_ONLY)
    mx: SpreadMoment = Field(
        (0.0,), description="Moment per length about x", json_schema_extra=SPACE_ONLY
    )
    my: SpreadMoment = Field(
        (0.0,), description="Moment per length about y", json_schema_extra=SPACE_ONLY
    )
    mz: SpreadMoment = Field((0.0,), description="Moment per length about z")
    axes: Axes = Field("global", description="Axes of a load on a member")
    part: tuple[Length, Length] | None = Field(
        None, description="Where it starts and ends, from the member's start"
    )
    pressure: Stress = Field(0.0, description="On a side or a face; positive pushes on the surface")
    tx: Stress = Field(0.0, description="Traction along x, on a side or a face")
    ty: Stress = Field(0.0, description="Traction along y, on a side or a face")
    tz: Stress = Field(0.0, description="Traction along z, on a face", json_schema_extra=SPACE_ONLY)
    vary: Variation | None = Field(
        None, description="Multiplies a load on a side or a face, or a displacement"
    )
    ux: Length | None = Field(None, description="Prescribed displacement along x")
    uy: Length | None = Field(None, description="Prescribed displacement along y")
    uz: Length | None = Field(
        None, description="Prescribed displacement along z", json_schema_extra=SPACE_ONLY
    )

    def intensities(self) -> Floats:
        """(2, 6): at its start and at its end."""
        return np.array(
            [(each[0], each[-1]) for each in (self.qx, self.qy, self.qz, self.mx, self.my, self.mz)]
        ).T


class MemberPointLoad(Actions, OnMembers):
    """Forces and moments at a distance along a member."""

    distance: Length = Field(ge=0, description="From the member's start", examples=["1 m"])
    axes: Axes = Field("global", description="Axes of the load")


class Temperature(OnMembers):
    """A change of temperature in members, in the degrees that their materials' `expansion` uses."""

    temperature: Number = Field(0.0, description="At the member's axis", examples=[20])
    gradient_y: Gradient = Field(0.0, description="Rise per length along local y")
    gradient_z: Gradient = Field(
        0.0, description="Rise per length along local z", json_schema_extra=SPACE_ONLY
    )


class InitialForces(OnMembers):
    """Section forces that members would carry if their ends were held, as from prestress or a lack of fit."""

    N: Force = Field(0.0, description="Axial force", examples=["10 kN"])
    T: Moment = Field(0.0, description="Torque", json_schema_extra=SPACE_ONLY)
    My: Moment = Field(0.0, description="Moment about local y", json_schema_extra=SPACE_ONLY)
    Mz: Moment = Field(0.0, description="Moment about local z")


class Prestress(OnMembers):
    """Bonded reinforcement that was stretched before the concrete was cast, and is released into it."""

    prestress: Stress = Field(
        description="Its stress before the concrete shortens", examples=["1000 MPa"]
    )


class SelfWeight(Load):
    """The weight of everything whose material has a `unit_weight`."""

    self_weight: Number = Field(description="Factor on the weight", examples=[1])
    direction: Direction | None = Field(None, description="Which way it acts; left out, downward")
    on: On | None = Field(
        None, description="Regions, solids, parts or element sets; left out, everything"
    )

    @model_validator(mode="after")
    def _check_direction(self) -> Self:
        if self.direction and not any(self.direction):
            raise InvalidError(
                "the direction has no length", "Give one, such as [1, 0].", "direction"
            )
        return self


LOADS: dict[str, type[Load]] = {
    "point": PointLoad,
    "spread": SpreadLoad,
    "point on a member": MemberPointLoad,
    "temperature": Temperature,
    "initial forces": InitialForces,
    "prestress": Prestress,
    "self-weight": SelfWeight,
}
_TELLTALES = [
    ("self-weight", {"self_weight"}),
    ("prestress", {"prestress"}),
    ("point on a member", {"distance"}),
    ("temperature", {"temperature", "gradient_y", "gradient_z"}),
    ("initial forces", {"N", "T", "My", "Mz"}),
    ("spread", {"on"}),
]
"""A load has no `type` in the file. It is of the first kind here of which it has a key."""


def declare_load(name: str, declaration: type[Load], telltales: set[str]) -> None:
    """Let model files hold one more kind of load, known by keys that no other kind has."""
    if name in LOADS:
        raise ValueError(f'There is already a load "{name}".')
    for other, known in LOADS.items():
        shared = sorted(telltales & set(known.file_keys()))
        if shared:
            raise ValueError(f'`{shared[0]}` is already a key of the load "{other}".')
    LOADS[name] = declaration
    _TELLTALES.insert(0, (name, telltales))


def _kind_of_load(written: Data) -> str:
    return next((kind for kind, keys in _TELLTALES if keys & written.keys()), "point")


AnyLoad = Annotated[Load, Choice(LOADS, infer=_kind_of_load)]


class Mass(Declaration):
    """A lumped mass for natural frequencies, given by its weight. It is not a load."""

    at: At = Field(description="A point's name, a list of names, or coordinates")
    weight: Force = Field(
        gt=0, description="Weight at each point, under standard gravity", examples=["10 kN"]
    )
