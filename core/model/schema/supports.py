"""Restraints: supports, springs, inclined rollers and ties."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from plastica.core.base.declaration import (
    Count,
    Declaration,
    ForcePerLength,
    Length,
    MomentPerAngle,
    OneOrMore,
)
from plastica.core.base.dofs import Dof
from plastica.core.base.expressions import InvalidError
from plastica.core.base.fields import SPACE_ONLY
from plastica.core.base.messages import Message
from plastica.core.model.schema.places import Direction, Placed

Dofs = Annotated[tuple[Dof, ...], OneOrMore()]


class Springs(Declaration):
    """Linear springs to the ground, along and about the global axes."""

    ux: ForcePerLength = Field(0.0, ge=0, description="Stiffness along x")
    uy: ForcePerLength = Field(0.0, ge=0, description="Stiffness along y")
    uz: ForcePerLength = Field(
        0.0, ge=0, description="Stiffness along z", json_schema_extra=SPACE_ONLY
    )
    rx: MomentPerAngle = Field(
        0.0, ge=0, description="Stiffness about x", json_schema_extra=SPACE_ONLY
    )
    ry: MomentPerAngle = Field(
        0.0, ge=0, description="Stiffness about y", json_schema_extra=SPACE_ONLY
    )
    rz: MomentPerAngle = Field(0.0, ge=0, description="Stiffness about z")

    def given(self) -> dict[str, float]:
        return {dof: stiffness for dof, stiffness in self if stiffness}


class Support(Placed):
    """Holds points, or every node of a side."""

    fix: Dofs = Field((), description="Degrees of freedom that are held")
    normal: Direction | None = Field(
        None, description="An inclined roller: the one direction that it holds"
    )
    springs: Springs | None = Field(None, description="Elastic restraint, at points only")
    stages: Annotated[tuple[Annotated[Count, Field(ge=1)], ...], OneOrMore()] = Field(
        (),
        description="The stages in which it holds the points, where they then stand; left out, all",
    )
    pull_back: bool = Field(
        False, description="Over its first stage, return the points to their unloaded place"
    )
    height: Length = Field(
        0.0, description="Where it holds a positional member's section, along its local y"
    )
    side: Length = Field(
        0.0, description="The same along its local z", json_schema_extra=SPACE_ONLY
    )

    @property
    def is_eccentric(self) -> bool:
        return bool(self.height or self.side)

    @model_validator(mode="after")
    def _check_restraint(self) -> Self:
        springs = self.springs.given() if self.springs else {}
        if not (self.fix or self.normal or springs):
            raise InvalidError(
                "it holds nothing", 'Add fix = ["ux", "uy"], a `normal` or `springs`.'
            )
        if self.normal and not any(self.normal):
            raise InvalidError(
                "the roller's normal has no length", "Give a direction, such as [1, 1].", "normal"
            )
        if springs and self.on:
            raise InvalidError(
                "springs on a side would depend on the mesh", "Put them `at` points.", "springs"
            )
        if (self.stages or self.pull_back) and (self.normal or springs or not self.stages):
            raise InvalidError(
                "only `fix` can change between stages",
                "Give `fix` and `stages` together.",
                "stages",
            )
        if self.stages and self.is_eccentric:
            raise InvalidError(
                "a support at a height acts in every stage", "Remove `stages`.", "stages"
            )
        if both := [dof for dof in self.fix if dof in springs]:
            raise InvalidError(
                Message("{both} is both fixed and sprung", both=both[0]),
                "Remove it from `fix` or from `springs`.",
                "fix",
            )
        return self


class Tie(Placed):
    """Makes points, or every node of a side, move by the same amount."""

    dofs: Dofs = Field(
        min_length=1, description="Degrees of freedom that are equal", examples=[["ux"]]
    )


class Diaphragm(Placed):
    """A floor that is rigid in its own horizontal plane. It holds named points, and takes its turn about z as small."""
