"""Stretches of beam between the places where something holds them both sideways and against twist."""

from dataclasses import dataclass

import numpy as np

from plastica.core.base.arrays import Flags, Floats, Ints
from plastica.core.base.dofs import DOFS
from plastica.core.meshing.places import Places
from plastica.core.model.proximity import components
from plastica.core.results.assumptions.frames.members import Members

STRAIGHT = 0.9
"""The cosine of the largest kink within a span. At a sharper one, each beam is taken to hold the other."""
RIGID = 1e30
"""The stiffness that stands for a restraint which does not give."""
ACROSS = 0.2
"""The least component along a direction of a rigid restraint that holds it."""


@dataclass(frozen=True)
class Restraint:
    """What holds a span at one of its nodes."""

    index: int
    """Of the node along the span."""
    moving: Floats
    """(2,): the stiffness along the local y and z of the element there."""
    turning: Floats
    """(3,): that about its local x, y and z."""


class Spans:
    """Another beam that is joined rigidly, and leads somewhere, holds a node; so does a continuum.

    Supports, springs, ties, floors, bars and hinged beams hold only what they act on.
    """

    def __init__(self, members: Members) -> None:
        self.members = members
        mesh = members.evidence.mesh
        self.places = Places(members.model, mesh)
        self.nodes: Ints = members.nodes
        along = members.directions
        ups = members.gather(
            lambda group: group.ups if group.ups.size else np.zeros((len(group.nodes), 3))
        )
        self.axes = np.stack([along, ups, np.cross(along, ups)], axis=1)
        """(elements, 3, 3): local x, y and z as rows."""

        self._is_bar = members.where(lambda member: member.traits.is_pin_ended)
        is_deep = members.of_sections(
            lambda each: float(each.EI[0, 0] >= each.EI[1, 1]), ~self._is_bar, 1.0
        )
        self._sideways = np.where(is_deep > 0, self.axes[:, 2], self.axes[:, 1])
        self._hinges = self._hinge_stiffness()
        self._moving, self._turning = self._supports()
        self._is_grounded = self._moving.any(axis=(1, 2)) | self._turning.any(axis=(1, 2))
        self._is_dangling = self._dangling()
        self._partner = self._partners()
        self._add_bars_and_beams()

        self.has_joints = bool(self._is_framed.any())
        self._is_fork = self._forks()
        goes_on = (self._partner >= 0) & ~self._is_fork
        self._partner[~goes_on] = -1
        self.numbers = components(
            members.count, np.nonzero(goes_on)[0], self._partner[goes_on] // 2
        )
        """Each element's span, as the first element of it."""
        is_open = (~goes_on & ~self._is_fork).any(axis=1)
        self.has_a_weak_end = np.isin(self.numbers, self.numbers[is_open])
        """For each element, whether an end of its span can move or twist."""

    def in_order(self, number: int) -> tuple[Ints, Ints]:
        """A span's elements from one end to the other, and the end (0 or 1) at which each is entered."""
        own = np.flatnonzero(self.numbers == number)
        open_ends = np.argwhere(self._partner[own] < 0)
        entered = [2 * own[open_ends[0, 0]] + open_ends[0, 1] if len(open_ends) else 2 * own[0]]
        while len(entered) < own.size:
            entered.append(self._partner.flat[entered[-1] ^ 1])
        return np.divmod(np.array(entered), 2)

    def restraints(self, elements: Ints, entries: Ints) -> list[Restraint]:
        """At each node of a span that has any. A hinge at the span's end acts in series with what is beyond it."""
        found = []
        ends = [*zip(elements, entries, strict=True), (elements[-1], 1 - entries[-1])]
        is_cantilever = self.is_cantilever(elements)
        for index, (element, end) in enumerate(ends):
            node = self.nodes[element, end]
            axes = self.axes[element]
            moving = self._moving[node]
            turning = _held_along(axes, self._turning[node])
            if self._is_framed[
                element, end
            ]:  # a frame's joint is a fork, which is on the safe side
                moving = RIGID * np.eye(3)
                turning[: 3 if is_cantilever else 1] = RIGID
            if index in (0, elements.size):
                turning = np.minimum(
                    turning, 1 / (1 / np.maximum(turning, 1e-300) + 1 / self._hinges[element, end])
                )
            if turning.any() or moving.any():
                found.append(Restraint(index, _held_along(axes[1:], moving), turning))
        return found

    def is_cantilever(self, elements: Ints) -> bool:
        return bool(self._is_dangling[elements].all())

    def _hinge_stiffness(self) -> Floats:
        """(elements, 2, 3): about each local axis, between each end and its node."""
        members = self.members
        stiffness = np.full((members.count, 2, 3), RIGID)
        for element in np.flatnonzero(members.where(lambda member: bool(member.hinges()))):
            member = members.model.all_members[members.owners[element]]
            for hinge in member.hinges():
                end = int(hinge.startswith("end"))
                if members.spans[element, end] == end:
                    stiffness[element, end, "xyz".index(hinge[-1])] = member.spring(hinge) or 1e-300
        return stiffness

    def _supports(self) -> tuple[Floats, Floats]:
        """(nodes, 3, 3) each: the stiffness against moving and against turning, of all but the members."""
        model = self.members.model
        mesh = self.places.mesh
        along_axes = np.zeros((len(mesh.nodes), 6))
        moving = np.zeros((len(mesh.nodes), 3, 3))
        for index, support in enumerate(model.supports):
            nodes = self.places.nodes(support, ("supports", index))
            springs = support.springs.given() if support.springs else {}
            for dof, stiffness in (springs | dict.fromkeys(support.fix, RIGID)).items():
                along_axes[nodes, DOFS.index(dof)] += stiffness
            if support.normal:
                normal = np.pad(support.normal, (0, 3 - len(support.normal))) / np.linalg.norm(
                    support.normal
                )
                moving[nodes] += RIGID * np.outer(normal, normal)
        for index, tie in enumerate(model.ties):
            nodes = self.places.nodes(tie, ("ties", index))
            along_axes[nodes[:, None], [DOFS.index(dof) for dof in tie.dofs]] = RIGID
        for index, floor in enumerate(model.diaphragms):
            nodes = np.intersect1d(
                self.places.nodes(floor, ("diaphragms", index)), list(mesh.points.values())
            )
            along_axes[nodes, :2] = RIGID
        for group in mesh.groups:
            if not group.traits.follows_member:
                along_axes[group.nodes] = RIGID
        along_axes[[link.node for link in mesh.links if link.stiffness]] = RIGID
        if model.space == "grillage":  # it has no supports in its plane, though a real one does
            along_axes[along_axes[:, 2] > 0, :2] = RIGID
        return moving + along_axes[:, :3, None] * np.eye(3), along_axes[:, 3:, None] * np.eye(3)

    def _dangling(self) -> Flags:
        """The elements of cantilevers and stubs, which lead to no support and so hold nothing."""
        is_dangling = np.zeros(len(self.nodes), dtype=bool)
        while True:
            meeting = np.bincount(
                self.nodes[~is_dangling].ravel(), minlength=self._is_grounded.size
            )
            is_tip = ((meeting == 1) & ~self._is_grounded)[self.nodes].any(axis=1) & ~is_dangling
            if not is_tip.any():
                return is_dangling
            is_dangling |= is_tip

    def _partners(self) -> Ints:
        """(elements, 2): the end that carries each straight on, as twice its element plus 0 or 1; or else -1."""
        ends = np.flatnonzero(np.repeat(~self._is_bar, 2))
        ends = ends[np.argsort(self.nodes.flat[ends], kind="stable")]
        outward = self.axes[ends // 2, 0] * np.where(ends % 2, -1.0, 1.0)[:, None]
        nodes = self.nodes.flat[ends]
        partner = np.full(self.nodes.size, -1)
        for apart in range(1, np.bincount(nodes).max()):
            is_straight = (nodes[:-apart] == nodes[apart:]) & (
                np.vecdot(outward[:-apart], outward[apart:]) < -STRAIGHT
            )
            first = ends[:-apart][is_straight]
            second = ends[apart:][is_straight]
            is_new = (partner[first] < 0) & (partner[second] < 0)
            partner[first[is_new]] = second[is_new]
            partner[second[is_new]] = first[is_new]
        is_hinged = (self._hinges < RIGID).any(axis=2).ravel()
        is_mutual = partner[partner] == np.arange(partner.size)
        partner[is_hinged | is_hinged[partner] | ~is_mutual] = -1
        return partner.reshape(-1, 2)

    def _add_bars_and_beams(self) -> None:
        """Sets `_is_framed`, which says of each end whether another beam holds its node; and adds the struts."""
        count = self._is_grounded.size
        is_pinned = self._is_bar[:, None] | (self._hinges[:, :, 1:] < RIGID).all(axis=2)
        holds = ~is_pinned & ~self._is_dangling[:, None]
        others = np.bincount(self.nodes[holds], minlength=count)[self.nodes] - holds
        others -= (self._partner >= 0) & holds.flat[self._partner]
        self._is_framed: Flags = others > 0

        # A strut between two beams that nothing else holds there lets them buckle together.
        is_strut = is_pinned & ~self._is_dangling[:, None]
        is_in_a_span = np.zeros(count, dtype=bool)
        is_in_a_span[self.nodes[(self._partner >= 0) & ~self._is_framed]] = True
        is_in_a_span &= ~self._is_grounded
        beside = np.zeros((count, 3))
        beside[self.nodes[self._partner >= 0]] = self.axes[np.nonzero(self._partner >= 0)[0], 0]
        first, last = self.members.end_nodes().T
        is_square = np.abs(np.vecdot(beside[first], self.axes[:, 0])) < ACROSS
        is_loose_link = is_strut.any(axis=1) & is_in_a_span[first] & is_in_a_span[last] & is_square
        is_braced = np.zeros(count, dtype=bool)
        is_braced[self.nodes[is_strut & ~is_loose_link[:, None]]] = True
        chains = components(count, first[is_loose_link], last[is_loose_link])
        is_strut &= (~is_loose_link | np.isin(chains[first], chains[is_braced]))[:, None]

        directions = self.axes[np.nonzero(is_strut)[0], 0]
        np.add.at(
            self._moving, self.nodes[is_strut], RIGID * directions[:, :, None] * directions[:, None]
        )

    def _forks(self) -> Flags:
        """(elements, 2): the ends that can neither move sideways nor twist."""
        is_rigid = self._hinges[:, :, 0] >= RIGID
        is_held = self._is_framed.copy()
        at = np.asarray(self._moving.any(axis=(1, 2)))[self.nodes] & ~is_held
        elements = np.nonzero(at)[0]
        nodes = self.nodes[at]
        sideways = np.einsum(
            "ea,eab,eb->e", self._sideways[elements], self._moving[nodes], self._sideways[elements]
        )
        twist = np.einsum(
            "ea,eab,eb->e", self.axes[elements, 0], self._turning[nodes], self.axes[elements, 0]
        )
        is_held[at] = np.minimum(sideways, twist) > ACROSS**2 * RIGID
        return is_held & is_rigid


def _held_along(axes: Floats, stiffness: Floats) -> Floats:
    """For each of the axes. A rigid restraint holds nothing of an axis that is nearly square to it."""
    about = np.einsum("ia,ab,ib->i", axes, stiffness, axes)
    soft = np.einsum("ia,ab,ib->i", axes, stiffness * (stiffness < RIGID), axes)
    return np.where(about > ACROSS**2 * RIGID, RIGID, soft)
