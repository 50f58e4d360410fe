"""What the model's checks and the mesher know of each kind of element.

They lie below the elements, so they cannot ask a family. Each kind declares these traits instead, and everything that
needs mechanics is in `core/elements`.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from plastica.core.base.errors import PlasticaError, suggestion
from plastica.core.base.messages import Message
from plastica.core.model.schema.continua import INTEGRATIONS

EMBEDDED = "bar in "
"""Followed by a kind of cell, the kind of a group of reinforcement. Its nodes are those of the cells around it."""


@dataclass(frozen=True)
class Traits:
    """The cell and the freedoms of one kind of element. The defaults are those of a pin-ended bar."""

    placement: Literal["member", "cell", "embedded"] = "member"
    """It runs along a member, fills a cell of a body, or lies inside such a cell."""
    cell: str = "line2"
    """The cell whose nodes it joins."""
    bends: bool = False
    """Its nodes have rotations, it carries moments, and its member is divided into several elements."""
    shears: bool = False
    """Its sections turn apart from its axis. It is interpolated through inner nodes, as many as the user likes."""
    interpolates_forces: bool = False
    """It is in exact equilibrium along its length, so one element can hold a hinge."""
    deforms_section: bool = False
    """Its nodes carry section vectors and warping, so it may be curved, braced and loaded off its axis."""
    chooses_strain: bool = False
    """The member's `strain` picks its measure of strain."""
    points: int | None = None
    """Integration points along it, by default. Left out, one fewer than its nodes."""
    least_points: int | None = None
    """With fewer, it could deform unseen. Left out, one fewer than its nodes."""

    @cached_property
    def follows_member(self) -> bool:
        return self.placement == "member"

    @cached_property
    def fills_cell(self) -> bool:
        return self.placement == "cell"

    @cached_property
    def lies_in_cell(self) -> bool:
        return self.placement == "embedded"

    @cached_property
    def is_pin_ended(self) -> bool:
        """One straight element between a member's points, with an axial force alone."""
        return self.follows_member and not self.bends

    @cached_property
    def has_plane_sections(self) -> bool:
        """It bends, and its sections stay plane and keep their shape."""
        return self.bends and not self.deforms_section


TRAITS: dict[str, Traits] = {
    "euler": Traits(bends=True, points=3, least_points=2),
    "force": Traits(bends=True, interpolates_forces=True, points=5, least_points=3),
    "timoshenko": Traits(bends=True, shears=True),
    "positional": Traits(bends=True, shears=True, deforms_section=True),
    "truss": Traits(chooses_strain=True),
    **{cell: Traits("cell", cell) for cell in INTEGRATIONS},
    **{EMBEDDED + cell: Traits("embedded", cell) for cell in INTEGRATIONS},
}
"""By the kind's name in model and results files. `register_family` adds to it."""


class UnknownElementError(PlasticaError):
    """No family has this kind of element, as when results are opened without the plug-in that made them."""

    def __init__(self, kind: str) -> None:
        fix = suggestion(kind, TRAITS, "Import the plug-in that registers it.")
        super().__init__(Message('there is no family of "{kind}" elements.', kind=kind), fix=fix)


def traits_of(kind: str) -> Traits:
    if kind not in TRAITS:
        raise UnknownElementError(kind)
    return TRAITS[kind]


def member_elements() -> tuple[str, ...]:
    """The kinds that a member's `element` may name."""
    return tuple(kind for kind, traits in TRAITS.items() if traits.follows_member)
