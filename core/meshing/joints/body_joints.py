"""Decides how each member is joined to the regions and solids that it meets."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.meshing.bodies.patches import Cells
from plastica.core.meshing.joints.bonding import Anchor, Contact, bond_at, contacts_of, in_bodies
from plastica.core.meshing.joints.hosts import Hosts
from plastica.core.meshing.joints.links import SEAT, Link
from plastica.core.meshing.joints.seats import (
    Footprint,
    grip_at,
    seat_at,
    section_box,
    twist_grip_at,
)
from plastica.core.meshing.lines.breaks import Break, Breaks
from plastica.core.meshing.misses.hulls import hulls_of
from plastica.core.model.centrelines import centreline_of
from plastica.core.model.model import Model
from plastica.core.model.schema.members import Member

SHALLOW = 0.5
"""A member that lies in a body for less than this share of its own depth is held by its section, not by its axis."""


class BodyJoints:
    """A beam is bonded wherever it lies on or in a body, and seated where it ends on one. A bar is held at its ends."""

    def __init__(self, model: Model, bodies: Cells, tolerance: float) -> None:
        self.model = model
        self.tolerance = tolerance
        self.hosts = Hosts(bodies.nodes, bodies.patches)
        self.hulls = hulls_of(model, tolerance) if bodies.patches and model.all_members else []
        self.along: dict[str, list[Contact]] = defaultdict(list)
        """For each beam, the parts that are bonded."""
        self.arrivals: dict[str, list[tuple[str, int, Footprint]]] = defaultdict(list)
        """For each point, the beams that end on a body there, and with which of their ends."""
        self._bonded: set[int] = set()
        self._twists: dict[int, list[Footprint]] = defaultdict(list)
        self._grips: dict[int, list[Footprint]] = defaultdict(list)
        self._seats: dict[int, list[Footprint]] = defaultdict(list)
        self._floating = {plate.point for plate in model.plates.values()}
        for name, member in model.all_members.items() if bodies.patches else ():
            if member.traits.bends:
                self._survey(name, member)

    def _survey(self, name: str, member: Member) -> None:
        line = centreline_of(self.model, member)
        offsets = member.offsets or (0, 0)
        for contact in contacts_of(self.hosts, self.hulls, line, self.tolerance):
            ends = [end for end in (0, 1) if contact.holds(end * line.length, self.tolerance)]
            if len(ends) == 1 and self._is_shallow(
                member, contact.length - offsets[ends[0]], ends[0]
            ):
                (end,) = ends
                face = (contact.end, contact.start)[end] / line.length
                point = (member.start, member.end)[end]
                if point not in self._floating:
                    self.arrivals[point].append(
                        (name, end, self._footprint(member, face, heading=2 * end - 1))
                    )
            elif contact.anchors:
                self.along[name].append(contact)

    def _is_shallow(self, member: Member, length: float, share: float) -> bool:
        depth = np.ptp(section_box(self.model, member, share), axis=0)[
            : self.model.dimensions - 1
        ].max()
        return bool(length < SHALLOW * depth)

    def _footprint(self, member: Member, share: float, heading: int = 0) -> Footprint:
        centre, axes = centreline_of(self.model, member).frames(np.array(share))
        return Footprint(centre, axes, section_box(self.model, member, share), heading)

    def bonded_at(self, point: str) -> list[bool]:
        """For each beam that is bonded to a body where it passes a point, whether it is hinged there."""
        place = np.array([self.model.all_points[point]])
        found = []
        for name, contacts in self.along.items():
            member = self.model.all_members[name]
            (distance,), _ = centreline_of(self.model, member).locate(place, self.tolerance)
            if any(contact.holds(distance, self.tolerance) for contact in contacts):
                ends = [
                    end
                    for end, own in (("start", member.start), ("end", member.end))
                    if own == point
                ]
                found.append(
                    any(hinge.startswith(end) for end in ends for hinge in member.hinges())
                )
        return found

    def seat(self, point: str, node: int) -> None:
        self._seats[node] += [footprint for _, _, footprint in self.arrivals[point]]

    def grip(self, point: str, node: int) -> None:
        self._grips[node] += [footprint for _, _, footprint in self.arrivals[point]]

    def bond(self, node: int) -> None:
        self._bonded.add(node)

    def add_anchors(self, name: str, breaks: Breaks) -> list[Break]:
        """Returns the breaks where the member only passes through a thin body, which must hold its rotation too."""
        member = self.model.all_members[name]
        thin = []
        for contact in self.along.get(name, ()):
            middle = (contact.start + contact.end) / 2
            is_whole = contact.length > breaks.length - self.tolerance
            if is_whole or not self._is_shallow(member, contact.length, middle / breaks.length):
                for anchor in contact.anchors:
                    breaks.add_anchor(anchor, contact)
            elif bound := breaks.add_anchor(Anchor(middle, 2 * contact.length), contact):
                thin.append(bound)
        return thin

    def hold(self, member: Member, share: float, node: int, is_thin: bool) -> None:
        """Join one of a beam's bound nodes."""
        self.bond(node)
        end = {0.0: "start", 1.0: "end"}.get(share)
        if end and any(hinge.startswith(end) for hinge in member.hinges()):
            return
        if is_thin:
            self._grips[node].append(self._footprint(member, share))
        elif self.model.dimensions == 3:
            self._twists[node].append(self._footprint(member, share))

    def links(self, places: Sequence[Floats]) -> Iterator[Link]:
        """`places` are those of every node."""
        model = self.model
        hosts = self.hosts
        seats = {
            node: seat_at(model, hosts, node, footprints)
            for node, footprints in self._seats.items()
        }
        links = list(seats.values())
        links += [
            grip_at(model, hosts, node, footprints) for node, footprints in self._grips.items()
        ]
        links += [
            twist_grip_at(model, hosts, node, footprints[0])
            for node, footprints in self._twists.items()
        ]
        seated = {link.node for link in links if link and link.kind == SEAT}
        for node in sorted((self._bonded | seats.keys()) - seated):
            if node >= len(hosts.nodes):  # the others are the bodies' own
                links.append(bond_at(model, hosts, node, places[node]))
        return filter(None, links)

    def holds(self, places: Floats) -> list[bool]:
        """Whether each place lies on or in a body."""
        return in_bodies(self.hosts, self.hulls, places, self.tolerance).tolist()
