"""The places along a member that need a node, kept so far apart that no element is a sliver.

An element's bending stiffness grows with the cube of 1 / length. In one a ten-thousandth of its member, round-off in
the displacements alone is a force that no tolerance forgives.
"""

from dataclasses import dataclass, field

from plastica.core.meshing.joints.bonding import CLOSE, Anchor, Contact
from plastica.core.model.schema.members import Member
from plastica.core.model.schema.places import Spot

LEAST_GAP = 2e-3
"""Places closer than this share of a member's length do not both get a node on it."""


def least_gap(member: Member) -> float:
    """As a share of the length. The user's own divisions may be finer."""
    return min(LEAST_GAP, 0.25 / (member.divisions or 1))


@dataclass(eq=False)
class Break:
    distance: float
    """From the member's start. For its two ends, that of the face of any rigid offset."""
    spots: list[Spot] = field(default_factory=list)
    may_hinge: bool = True
    """Whether a force or a change of section there may start a hinge, so that the elements should be graded."""
    is_bound: bool = False
    """To the cell that it lies in."""
    body_node: int | None = None
    carrier: "Break | None" = None
    """The break on whose rigid arm it lies, where it is too close to end an element."""


class Breaks:
    """What is added first keeps its place."""

    def __init__(self, member: Member, length: float, tolerance: float) -> None:
        first, last = member.offsets or (0, 0)
        self.length = length
        self.tolerance = tolerance
        self.gap = max(least_gap(member) * length, tolerance)
        self.start = Break(first)
        self.end = Break(length - last)
        self.inner: list[Break] = []
        self.carried: list[Break] = []

    def _nearest(self, distance: float) -> Break:
        return min(
            (self.start, self.end, *self.inner), key=lambda each: abs(each.distance - distance)
        )

    def _has_room(self, distance: float) -> bool:
        is_flexible = self.start.distance < distance < self.end.distance
        return is_flexible and abs(self._nearest(distance).distance - distance) >= self.gap

    def add_joint(self, distance: float, spot: Spot) -> None:
        """Something that must have a node exactly there."""
        if not self.tolerance < distance < self.length - self.tolerance:
            return
        for known in (*self.inner, *self.carried):
            if abs(known.distance - distance) <= self.tolerance:
                known.spots.append(spot)
                return
        if self._has_room(distance):
            self.inner.append(Break(distance, [spot]))
        else:
            self.carried.append(Break(distance, [spot], carrier=self._nearest(distance)))

    def add_edge(self, distance: float) -> None:
        """A load or a change of section, for which a node close by will do."""
        if self._has_room(distance):
            self.inner.append(Break(distance))
        else:
            self._nearest(distance).may_hinge = True

    def add_anchor(self, anchor: Anchor, contact: Contact) -> Break | None:
        """A place to be joined to a body. Returns the break that is bound for it: a joint close by will do."""
        nearest = self._nearest(anchor.distance)
        has_room = self._has_room(anchor.distance)
        is_close = abs(nearest.distance - anchor.distance) <= CLOSE * anchor.spacing
        if contact.holds(self.place_of(nearest), self.tolerance) and (
            not has_room or (is_close and nearest.may_hinge)
        ):
            nearest.is_bound = True
            return nearest
        if not has_room:
            return None
        self.inner.append(
            Break(anchor.distance, may_hinge=False, is_bound=True, body_node=anchor.node)
        )
        return self.inner[-1]

    def place_of(self, each: Break) -> float:
        """The distance of a break's node."""
        if each is self.start:
            return 0.0
        return self.length if each is self.end else each.distance
