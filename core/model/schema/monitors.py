"""Quantities that are reported at every step."""

from typing import Literal, Self, get_args

from pydantic import Field, model_validator

from plastica.core.base import units
from plastica.core.base.declaration import Number
from plastica.core.base.dofs import DOFS, Dof
from plastica.core.base.expressions import InvalidError
from plastica.core.base.messages import Message
from plastica.core.model.schema.places import At, Coordinates, Placed

Reaction = Literal[
    "reaction.fx", "reaction.fy", "reaction.fz", "reaction.mx", "reaction.my", "reaction.mz"
]
SectionForce = Literal["N", "Vy", "Vz", "T", "My", "Mz"]
BarQuantity = Literal[
    "strain",
    "elastic-strain",
    "plastic-strain",
    "stretch",
    "area",
    "kirchhoff-stress",
    "cauchy-stress",
]
StressQuantity = Literal[
    "sxx",
    "syy",
    "szz",
    "sxy",
    "syz",
    "szx",
    "s1",
    "s2",
    "s3",
    "von-mises",
    "max-shear",
    "mean-stress",
    "I1",
]
StrainQuantity = Literal[
    "exx",
    "eyy",
    "ezz",
    "exy",
    "eyz",
    "ezx",
    "e1",
    "e2",
    "e3",
    "volume-strain",
    "equivalent-plastic-strain",
]
CONTINUUM_QUANTITIES: tuple[str, ...] = get_args(StressQuantity) + get_args(StrainQuantity)
REACTIONS: tuple[str, ...] = get_args(Reaction)
SECTION_FORCES: tuple[str, ...] = get_args(SectionForce)
BAR_QUANTITIES: tuple[str, ...] = get_args(BarQuantity)

_RESULTANTS = (units.FORCE,) * 3 + (units.MOMENT,) * 3
QUANTITY_DIMENSIONS: dict[str, units.Dimension] = {
    **dict(zip(DOFS, (units.LENGTH,) * 3 + (units.ANGLE,) * 3, strict=True)),
    **dict(zip(REACTIONS, _RESULTANTS, strict=True)),
    **dict(zip(SECTION_FORCES, _RESULTANTS, strict=True)),
    **dict(
        zip(
            BAR_QUANTITIES,
            (units.NUMBER,) * 4 + (units.AREA, units.STRESS, units.STRESS),
            strict=True,
        )
    ),
    **dict.fromkeys(get_args(StressQuantity), units.STRESS),
    **dict.fromkeys(get_args(StrainQuantity), units.NUMBER),
}


class Monitor(Placed):
    """A displacement, a sum of reactions, a member's section force, a truss bar's state, or a continuum's at a node."""

    quantity: Literal[Dof, Reaction, SectionForce, BarQuantity, StressQuantity, StrainQuantity] = (
        Field(description="What to read", examples=["ux"])
    )
    position: Number = Field(
        0.5, ge=0, le=1, description="Along a member, from 0 at its start to 1 at its end"
    )
    relative_to: At | None = Field(None, description="A point whose displacement is subtracted")
    about: Coordinates | None = Field(
        None, description="For a reaction moment: adds the moments of the forces about here"
    )

    @model_validator(mode="after")
    def _check_place(self) -> Self:
        if self.relative_to and self.quantity not in DOFS:
            raise InvalidError(
                "only a displacement can be relative", "Remove `relative_to`.", "relative_to"
            )
        is_along_member = (
            self.quantity in DOFS and self.on is not None and "position" in self.model_fields_set
        )
        if self.quantity in DOFS + CONTINUUM_QUANTITIES:
            if not (is_along_member or len(self.at or ()) == 1) or len(self.relative_to or ()) > 1:
                raise InvalidError(
                    Message("{quantity} is read at one point", quantity=self.quantity),
                    "Give `at` a single point.",
                )
        elif self.quantity not in REACTIONS and self.on is None:
            raise InvalidError(
                Message("{quantity} is read on a member", quantity=self.quantity),
                "Name the member with `on`.",
                "at",
            )
        if self.about and self.quantity not in REACTIONS[3:]:
            raise InvalidError(
                "only a reaction moment is taken about a place", "Remove `about`.", "about"
            )
        is_at_places = (
            self.quantity in DOFS + REACTIONS + CONTINUUM_QUANTITIES and not is_along_member
        )
        if "position" in self.model_fields_set and is_at_places:
            raise InvalidError(
                Message("{quantity} has no position along a member", quantity=self.quantity),
                "Remove `position`.",
                "position",
            )
        return self

    @property
    def dimension(self) -> units.Dimension:
        return QUANTITY_DIMENSIONS[self.quantity]
