"""Bars and beams between two points."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from plastica.core.base.declaration import Count, Declaration, Length, OneOrMore, PointName, SectionName
from plastica.core.base.expressions import InvalidError

Released = Annotated[tuple[Literal["rz"], ...], OneOrMore()]
StrainMeasure = Literal["logarithmic", "engineering"]


class Releases(Declaration):
    """Hinges at a member's ends, in its local axes."""

    start: Released = Field((), description="Released at the `from` end")
    end: Released = Field((), description="Released at the `to` end")


class Member(Declaration):
    """A straight bar or beam. Its local x runs from `from` to `to`."""

    start: PointName = Field(alias="from", description="First point")
    end: PointName = Field(alias="to", description="Second point")
    section: SectionName | None = Field(None, description="Cross-section; needed before a run")
    element: Literal["euler", "truss"] = Field("euler", description="A beam that bends, or a pin-ended bar")
    divisions: Count | None = Field(None, ge=1, le=10_000, description="Equal elements; left out, enough are chosen")
    gauss: Count | None = Field(None, ge=2, le=10, description="Integration points in an element; 3 if left out")
    releases: Releases | None = Field(None, description="Hinges at the ends")
    bow: tuple[Length, Length] | None = Field(None, description="Half-sine imperfection along local y and z")
    strain: StrainMeasure | None = Field(
        None, description="A truss bar's strain under nonlinear geometry; logarithmic if left out"
    )

    @model_validator(mode="after")
    def _check_element(self) -> Self:
        if self.element != "truss":
            if self.strain:
                raise InvalidError("only a truss bar has a choice of strain", "Remove `strain`.", "strain")
            return self
        bending = {
            "divisions": self.divisions not in (None, 1),
            "gauss": self.gauss,
            "releases": self.releases and (self.releases.start or self.releases.end),
            "bow": self.bow and any(self.bow),
        }
        for key, given in bending.items():
            if given:
                message = f"a truss bar is one straight pin-ended element, so it takes no `{key}`"
                raise InvalidError(message, f'Remove `{key}`, or use element = "euler".', key)
        return self
