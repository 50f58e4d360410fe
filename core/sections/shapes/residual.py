"""The user's own pattern of residual stress, and how any pattern is brought into balance."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import Declaration, Length, OneOrMore, Stress
from plastica.core.base.expressions import InvalidError
from plastica.core.base.messages import Message

OUT_OF_BALANCE = 0.02
"""The net force or moment that is put right in silence, as a share of that of the stresses' sizes."""


class ResidualZone(Declaration):
    """Residual stress along the member, within a rectangle that is placed from the section's centroid."""

    y: tuple[Length, Length] = Field(
        description="Least and greatest y", examples=[["-50 mm", "50 mm"]]
    )
    z: tuple[Length, Length] = Field(
        description="Least and greatest z", examples=[["-50 mm", "50 mm"]]
    )
    stress: Annotated[tuple[Stress, ...], OneOrMore()] = Field(
        min_length=1,
        description="At equal steps from edge to edge, and linear between; tension is positive",
        examples=[["-50 MPa", "50 MPa", "-50 MPa"]],
    )
    along: Literal["y", "z"] = Field("z", description="The direction in which it varies")

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        for key in (key for key in "yz" if getattr(self, key)[0] >= getattr(self, key)[1]):
            raise InvalidError(
                Message("the zone has no size along {key}", key=key),
                "Give the lesser value first.",
                key,
            )
        return self

    def breaks(self, axis: str) -> Floats:
        """Where the stress jumps or changes its slope."""
        low, high = getattr(self, axis)
        return np.linspace(low, high, max(2, len(self.stress) * (axis == self.along)))

    def at(self, y: Floats, z: Floats) -> Floats:
        """NaN outside it."""
        slack = 1e-7 * (self.y[1] - self.y[0] + self.z[1] - self.z[0])
        inside = (np.abs(y - np.clip(y, *self.y)) <= slack) & (
            np.abs(z - np.clip(z, *self.z)) <= slack
        )
        knots = self.breaks(self.along)[: len(self.stress)]
        return np.where(
            inside, np.interp(y if self.along == "y" else z, knots, self.stress), np.nan
        )


def check_balance(stress: Floats, y: Floats, z: Floats, area: Floats) -> None:
    for name, lever in (("axial force N", np.ones_like(y)), ("moment Mz", -y), ("moment My", z)):
        parts = stress * area * lever
        if (share := abs(parts.sum()) / (np.abs(parts).sum() or 1.0)) > OUT_OF_BALANCE:
            message = Message(
                "the residual stress is out of balance: it leaves the {name} = {parts:.4g} ({share:.0%})",
                name=name,
                parts=parts.sum(),
                share=share,
            )
            raise InvalidError(
                message, "Make its tension and compression cancel.", "residual_zones"
            )


def balanced(stress: Floats, modes: Floats, area: Floats) -> Floats:
    """The nearest stress that does no work on any of the strain `modes`, which are (modes, points)."""
    root = np.sqrt(np.abs(area))
    modes = modes / np.maximum(np.abs(modes).max(axis=1, keepdims=True), 1e-300)
    return stress - np.linalg.lstsq((modes * root).T, stress * root)[0] @ modes
