"""Stretches of beam between the places where something holds them sideways."""

from dataclasses import dataclass

import numpy as np

from plastica.core.base.arrays import Flags, Floats, Ints
from plastica.core.base.dofs import DOFS
from plastica.core.meshing.places import Places
from plastica.core.results.assumptions.members import Members

STRAIGHT = 0.995
"""The cosine of the largest kink within a span."""
ACROSS = 0.2
"""The least component along a direction of something that holds it."""


@dataclass(frozen=True)
class End:
    is_free: bool
    is_clamped: Flags
    """(2,): whether a support holds the slope of the deflection along the span's y, and along its z."""


class Spans:
    """Other beams, continua, ties and floors hold a node. So do bars and supports that act along the weak direction."""

    def __init__(self, members: Members) -> None:
        self.members = members
        mesh = members.evidence.mesh
        self.nodes: Ints = members.gather(lambda group: group.nodes).astype(int)
        along = members.gather(mesh.chords) / members.lengths[:, None]
        ups = members.gather(lambda group: group.ups if group.ups.size else np.zeros((len(group.nodes), 3)))
        self.axes = np.stack([along, ups, np.cross(along, ups)], axis=1)
        """(elements, 3, 3): local x, y and z as rows."""

        self._places = Places(members.model, mesh)
        self._supported = self._supported_directions()
        self._is_tied = self._tied_nodes()
        self._meeting = np.bincount(self.nodes.ravel(), minlength=len(mesh.nodes))
        self.numbers = self._numbered()
        """Each element's span."""
        self._is_loose = (self._meeting == 1) & ~self._is_tied & ~self._supported.any(axis=1)
        self.has_a_free_end = np.isin(self.numbers, self.numbers[self._is_loose[self.nodes].any(axis=1)])
        """For each element, whether its span is a cantilever."""

    def end(self, node: int, axes: Floats) -> End:
        turning = self._supported[node, 3:]
        is_clamped = np.array([np.abs(axes[2]) @ turning > STRAIGHT, np.abs(axes[1]) @ turning > STRAIGHT])
        return End(bool(self._is_loose[node]), is_clamped)

    def is_under_a_floor(self) -> Flags:
        """A floor holds the beams in it all along."""
        in_floor = np.zeros(self._meeting.size, dtype=bool)
        heights = self.members.evidence.mesh.drawn[:, 2]
        for index, floor in enumerate(self.members.model.diaphragms):
            level = heights[self._places.nodes(floor, ("diaphragms", index))[0]]
            in_floor |= np.abs(heights - level) <= self._places.tolerance
        return in_floor[self.nodes].all(axis=1)

    def _supported_directions(self) -> Floats:
        """(nodes, 6): one where a support acts."""
        model = self.members.model
        supported = np.zeros((len(self._places.mesh.nodes), 6))
        for index, support in enumerate(model.supports):
            nodes = self._places.nodes(support, ("supports", index))
            held = [*support.fix, *(support.springs.given() if support.springs else ())]
            supported[np.ix_(nodes, [DOFS.index(dof) for dof in held])] = 1.0
            if support.normal:
                normal = np.abs(support.normal) / np.linalg.norm(support.normal)
                supported[nodes, : normal.size] = np.maximum(supported[nodes, : normal.size], normal)
        return supported

    def _tied_nodes(self) -> Flags:
        model = self.members.model
        mesh = self._places.mesh
        is_tied = np.zeros(len(mesh.nodes), dtype=bool)
        for table, entries in (("ties", model.ties), ("diaphragms", model.diaphragms)):
            for index, entry in enumerate(entries):
                is_tied[self._places.nodes(entry, (table, index))] = True
        for group in mesh.groups:
            if not group.is_line:
                is_tied[group.nodes] = True
        return is_tied

    def _numbered(self) -> Ints:
        from scipy.sparse import coo_matrix
        from scipy.sparse.csgraph import connected_components

        members = self.members
        is_bar = members.where(lambda member: member.element == "truss")
        beams = np.flatnonzero(~is_bar)
        ends = self.nodes[beams].ravel()
        order = np.argsort(ends, kind="stable")
        pairs = order[np.bincount(ends)[ends[order]] == 2].reshape(-1, 2)  # the nodes where just two beams meet
        joints = ends[pairs[:, 0]]
        first, second = beams[pairs // 2].T

        is_deep = members.of_sections(lambda each: float(each.EI[0, 0] >= each.EI[1, 1]), ~is_bar, 1.0)
        sideways = np.where(is_deep[first] > 0, self.axes[first, 2], self.axes[first, 1])
        along = self.axes[first, 0]
        is_held = self._is_tied[joints] | (np.abs(np.einsum("ea,ea->e", along, self.axes[second, 0])) < STRAIGHT)
        is_held |= (np.abs(sideways) * self._supported[joints, :3]).sum(axis=1) > ACROSS
        is_held |= (np.abs(along) * self._supported[joints, 3:]).sum(axis=1) > ACROSS

        # The sum of n n over the bars at each node, whose quadratic form says how well they hold a direction.
        bracing = np.zeros((self._meeting.size, 3, 3))
        directions = self.axes[is_bar, 0]
        np.add.at(bracing, self.nodes[is_bar], (directions[:, :, None] * directions[:, None])[:, None])
        is_held |= np.einsum("ea,eab,eb->e", sideways, bracing[joints], sideways) > ACROSS**2

        links = coo_matrix((np.ones((~is_held).sum()), (first[~is_held], second[~is_held])), (members.count,) * 2)
        return connected_components(links, directed=False)[1]
