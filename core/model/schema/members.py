"""Bars and beams between two points."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, ValidatorFunctionWrapHandler, WrapValidator, model_validator

from plastica.core.base.declaration import (
    Count,
    Declaration,
    Length,
    MomentPerAngle,
    Number,
    OneOrMore,
    PointName,
    SectionName,
)
from plastica.core.base.expressions import InvalidError
from plastica.core.base.fields import SPACE_ONLY
from plastica.core.base.messages import Message
from plastica.core.model.schema.element_traits import Traits, member_elements, traits_of

Released = Annotated[tuple[Literal["rx", "ry", "rz"], ...], OneOrMore()]
StrainMeasure = Literal["logarithmic", "engineering"]
WarpingEnd = Literal["free", "fixed", "continuous"]
Offset = Annotated[Length, Field(ge=0)]


def _or_registered(written: Any, validate: ValidatorFunctionWrapHandler) -> Any:
    return written if written in member_elements() else validate(written)


if TYPE_CHECKING:
    Element = str
else:  # forms and the reference list the kinds that are declared by now; a plug-in's come later
    Element = Annotated[Literal[member_elements()], WrapValidator(_or_registered)]


class Releases(Declaration):
    """Hinges at a member's ends, in its local axes."""

    start: Released = Field((), description="Released at the `from` end")
    end: Released = Field((), description="Released at the `to` end")


class Joint(Declaration):
    """Rotational springs between a member's end and its point, about its local axes."""

    rx: MomentPerAngle = Field(0.0, ge=0, description="In torsion", json_schema_extra=SPACE_ONLY)
    ry: MomentPerAngle = Field(0.0, ge=0, description="About y", json_schema_extra=SPACE_ONLY)
    rz: MomentPerAngle = Field(0.0, ge=0, description="About z")


class Joints(Declaration):
    """Semi-rigid ends."""

    start: Joint | None = Field(None, description="At the `from` end")
    end: Joint | None = Field(None, description="At the `to` end")


class Warping(Declaration):
    """How a positional member's ends warp. Left out: continuous where its section runs straight on, else free."""

    start: WarpingEnd | None = Field(None, description="At the `from` end")
    end: WarpingEnd | None = Field(None, description="At the `to` end")


class Stretch(Declaration):
    """A part of a member with another section."""

    section: SectionName = Field(description="Section of this part")
    start: Number = Field(0.0, alias="from", ge=0, lt=1, description="Where it starts, from 0 to 1")
    end: Number = Field(
        1.0, alias="to", gt=0, le=1, description="Where it ends, from 0 to 1", examples=[0.25]
    )


class Member(Declaration):
    """A bar or beam. Its local x runs from `from` to `to`."""

    start: PointName = Field(alias="from", description="First point")
    end: PointName = Field(alias="to", description="Second point")
    section: SectionName | None = Field(None, description="Cross-section; needed before a run")
    element: Element = Field(
        "euler",
        description="A displacement-based, force-based or shear-flexible beam, a slender solid, or a pin-ended bar",
    )
    divisions: Count | None = Field(
        None, ge=1, le=10_000, description="Equal elements; left out, enough are chosen"
    )
    nodes: Count | None = Field(
        None, ge=2, le=8, description="Of a Timoshenko or positional element; 4 if left out"
    )
    gauss: Count | None = Field(
        None, ge=1, le=10, description="Integration points; left out, 3, 5 (force) or nodes - 1"
    )
    up: tuple[Number, Number, Number] | None = Field(
        None,
        description="A direction in the local x-y plane, on the side of +y",
        json_schema_extra=SPACE_ONLY,
    )
    releases: Releases | None = Field(None, description="Hinges at the ends")
    springs: Joints | None = Field(None, description="Rotational springs at the ends")
    offsets: tuple[Offset, Offset] | None = Field(
        None, description="Rigid lengths at the start and at the end"
    )
    bow: tuple[Length, Length] | None = Field(
        None, description="Half-sine imperfection along local y and z"
    )
    stretches: tuple[Stretch, ...] = Field((), description="Parts with other sections")
    point_sections: tuple[SectionName, ...] = Field(
        (), description="A section for each integration point of an element"
    )
    strain: StrainMeasure | None = Field(
        None, description="A truss bar's strain under nonlinear geometry; logarithmic if left out"
    )
    warping: Warping | None = Field(
        None, description="Of a positional member's ends", json_schema_extra=SPACE_ONLY
    )
    rise: tuple[Length, Length] | None = Field(
        None,
        description="Makes a positional member a circular arc: its middle, from the chord, along local y and z",
    )
    corner_radii: tuple[Offset, Offset] | None = Field(
        None,
        description="Curved connections to the next positional member, at the start and at the end",
    )
    transverse: Literal["free", "kinematic"] = Field(
        "free",
        description="A positional section's strain across it: each point's own, or that of its vectors",
    )
    plastic_nu: Annotated[Number, Field(ge=0, le=0.5)] | None = Field(
        None,
        description="Plastic Poisson ratio of a positional member; left out, 0.5: associated flow",
    )

    @model_validator(mode="after")
    def _check_positional(self) -> Self:
        if not self.traits.deforms_section:
            own = ("warping", "rise", "corner_radii", "transverse", "plastic_nu")
            for key in (key for key in own if getattr(self, key) not in (None, "free")):
                raise InvalidError(
                    Message("only a positional member takes `{key}`", key=key),
                    'Set element = "positional".',
                    key,
                )
            if (self.nodes or 0) > 4:
                raise InvalidError(
                    "only a positional element has more than 4 nodes", "Use 4 or fewer.", "nodes"
                )
        elif self.rise and self.corner_radii:
            raise InvalidError(
                "an arc has no corners to round", "Remove `rise` or `corner_radii`.", "corner_radii"
            )
        elif self.is_curved and any(self.offsets or ()):
            raise InvalidError(
                "a curved member takes no rigid offsets", "Draw them as stiff members.", "offsets"
            )
        return self

    @model_validator(mode="after")
    def _check_element(self) -> Self:
        if self.strain and not self.traits.chooses_strain:
            raise InvalidError(
                "only a truss bar has a choice of strain", "Remove `strain`.", "strain"
            )
        if self.traits.is_pin_ended:
            given = {
                "divisions": self.divisions not in (None, 1),
                "releases": self.hinges(),
                "bow": any(self.bow or ()),
            }
            given |= {
                key: getattr(self, key)
                for key in ("nodes", "gauss", "springs", "offsets", "stretches", "point_sections")
            }
            for key in (key for key, value in given.items() if value):
                message = Message(
                    "a truss bar is one straight pin-ended element, so it takes no `{key}`", key=key
                )
                raise InvalidError(
                    message, Message('Remove `{key}`, or use element = "euler".', key=key), key
                )
            return self
        if self.nodes not in (None, 2) and not self.traits.shears:
            raise InvalidError(
                "only a Timoshenko or a positional element has inner nodes",
                "Remove `nodes`.",
                "nodes",
            )
        least = self.traits.least_points or self.node_count - 1
        if self.point_count < least:
            raise InvalidError(
                "so few points leave the element a way to deform unseen",
                Message("Use {least} or more.", least=least),
                "gauss",
            )
        if self.point_sections and (len(self.point_sections) != self.point_count or self.stretches):
            raise InvalidError(
                Message(
                    "it needs {point_count} names, and no `stretches`", point_count=self.point_count
                ),
                "Correct it.",
                "point_sections",
            )
        bounds = [
            bound
            for each in sorted(self.stretches, key=lambda each: each.start)
            for bound in (each.start, each.end)
        ]
        if bounds != sorted(bounds) or any(each.start == each.end for each in self.stretches):
            raise InvalidError(
                "the stretches overlap, or one has no length",
                "Give each its own part.",
                "stretches",
            )
        return self

    @property
    def traits(self) -> Traits:
        return traits_of(self.element)

    @property
    def node_count(self) -> int:
        return self.nodes or (4 if self.traits.shears else 2)

    @property
    def point_count(self) -> int:
        return self.gauss or self.traits.points or self.node_count - 1

    @property
    def is_curved(self) -> bool:
        return any(self.rise or self.corner_radii or ())

    def warping_at(self, end: int) -> WarpingEnd | None:
        """At its start (0) or its end (1)."""
        if self.warping:
            return (self.warping.start, self.warping.end)[end]
        return None

    def section_names(self) -> list[str]:
        return [
            *filter(None, [self.section]),
            *(each.section for each in self.stretches),
            *self.point_sections,
        ]

    def sections_at(self, share: float) -> tuple[str, ...]:
        """For each integration point of the element that lies around this position."""
        name = next(
            (each.section for each in self.stretches if each.start <= share <= each.end),
            self.section or "",
        )
        return self.point_sections or (name,) * self.point_count

    def spring(self, hinge: str) -> float:
        end, _, dof = hinge.partition(":")
        return getattr(getattr(self.springs, end, None), dof, 0.0)

    def hinges(self) -> list[str]:
        """Such as `start:rz`, for each rotation that is released or sprung."""
        if not (self.releases or self.springs):
            return []
        every = ((end, dof) for end in ("start", "end") for dof in ("rx", "ry", "rz"))
        return [
            f"{end}:{dof}"
            for end, dof in every
            if dof in getattr(self.releases, end, ()) or self.spring(f"{end}:{dof}")
        ]
