"""Shows the forces between a bonded beam and its body as the spread load that they stand for.

The two are joined at nodes, so the beam's shear and axial force would be a sawtooth, with a jump at each. Here each
node's force is handed to the bays on either side, in proportion to their lengths. The moments at those nodes stay as
they are; within a bay, the correction to the moment is Hermite's cubic, and that to the shear is its slope.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from plastica.core.base.arrays import Floats, Ints, add_up
from plastica.core.elements.block import Block, ElementBlock, Loads
from plastica.core.meshing.builder import joining_spots
from plastica.core.meshing.hosts import hosts_of
from plastica.core.meshing.links import ARM, BOND
from plastica.core.meshing.places import Places
from plastica.core.meshing.probes import position_of
from plastica.core.model.centrelines import centreline_of
from plastica.core.model.loads import MemberPointLoad

Fields = dict[str, Floats]


@dataclass(frozen=True)
class _Bay:
    """The elements of a member from one bonded node to the next."""

    group: int
    elements: Ints
    nodes: Ints
    length: float
    shares: Floats
    """(elements, 2): where in the bay each element starts and ends."""
    axes: Floats
    """The drawn local axes at its middle."""


class Bearing:
    def __init__(self, places: Places) -> None:
        self.mesh = places.mesh
        self.bays = list(_bays(places))
        self.tributary = np.zeros(len(self.mesh.nodes))
        for bay in self.bays:
            self.tributary[bay.nodes] += bay.length
        self.is_joint = np.zeros(len(self.mesh.nodes), dtype=bool)
        if self.bays:
            self.is_joint[list(_joints(places))] = True

    def spread(
        self, fields: Sequence[Fields], elements: Sequence[ElementBlock], links: Sequence[Block], loads: Sequence[Loads]
    ) -> None:
        """Corrects the beams' `section-forces` and `intensity`."""
        if not self.bays:
            return
        pressing = self._on_beams(elements, links, loads)
        for number in {bay.group for bay in self.bays}:
            forces = fields[number]["section-forces"]
            fields[number]["intensity"] = fields[number].get("intensity", 0.0) + np.zeros_like(forces)
        for bay in self.bays:
            own = fields[bay.group]
            axes = own["axes"][bay.elements[bay.elements.size // 2]] if "axes" in own else bay.axes
            first, last = (pressing[bay.nodes] * bay.length / self.tributary[bay.nodes, None]) @ axes.T
            forces, intensity = _correction(first, -last, bay.length, bay.shares[..., None])
            own["section-forces"][bay.elements] += forces
            own["intensity"][bay.elements, :, :3] += intensity

    def _on_beams(self, elements: Sequence[ElementBlock], links: Sequence[Block], loads: Sequence[Loads]) -> Floats:
        """(nodes, 3): the forces to be spread. Away from joints they include a load on the side under the beam."""
        size = self.mesh.dof_count
        by_members = np.zeros(size)
        by_bodies = np.zeros(size)
        for group, block, own in zip(self.mesh.groups, elements, loads, strict=True):
            total = by_members if group.is_line else by_bodies
            total += add_up(block.dofs, block.forces - own.get("ends", 0.0), size)
        for link in links:
            by_bodies += add_up(link.dofs, link.forces, size)
        return np.where(self.is_joint[:, None], -self.mesh.at_nodes(by_bodies), self.mesh.at_nodes(by_members))[:, :3]


def _correction(first: Floats, last: Floats, length: float, s: Floats) -> tuple[Floats, Floats]:
    """The section forces and the load, at shares `s` of a bay, that add N, Vy and Vz of `first` and `last` at its ends."""
    integral = length * s * (1 - s) * ((1 - s) * first - s * last)
    forces = (1 - s) * (1 - 3 * s) * first + s * (3 * s - 2) * last
    intensity = ((4 - 6 * s) * first + (2 - 6 * s) * last) / length
    forces[..., :1] = (1 - s) * first[0] + s * last[0]  # no moment binds the axial force
    intensity[..., 0] = (first[0] - last[0]) / length
    moments = np.stack([0 * integral[..., 0], integral[..., 2], -integral[..., 1]], axis=-1)
    return np.concatenate([forces, moments], axis=-1), intensity


def _bays(places: Places) -> Iterator[_Bay]:
    mesh = places.mesh
    model = places.model
    cells = [group.nodes.ravel() for group in mesh.groups if group.is_continuum]
    if not (cells and any(group.is_beam for group in mesh.groups)):
        return
    hosts = hosts_of(mesh, model.dimensions)
    is_bonded = np.zeros(len(mesh.nodes), dtype=bool)
    is_bonded[np.concatenate(cells)] = True
    is_bonded[mesh.linked(BOND)] = True
    for name, member in model.all_members.items():
        number, elements = mesh.parts[True, name]
        group = mesh.groups[number]
        nodes = np.append(group.nodes[elements, 0], group.nodes[elements[-1], 1])
        bonded = np.flatnonzero(is_bonded[nodes])
        if not group.is_beam or bonded.size < 2:
            continue
        line = centreline_of(model, member)
        shares = np.append(group.spans[elements, 0], 1.0)[bonded]
        middles, axes = line.frames((shares[1:] + shares[:-1]) / 2)
        is_inside = hosts.around(middles).find(middles).inside
        for index, (first, last) in enumerate(pairwise(bonded)):
            if is_inside[index]:
                own = elements[first:last]
                span = shares[index + 1] - shares[index]
                within = (group.spans[own] - shares[index]) / span
                yield _Bay(number, own, nodes[[first, last]], span * line.length, within, axes[index])


def _joints(places: Places) -> Iterator[int]:
    """The nodes where a concentrated force may act on a beam: its jump in the shear is real."""
    mesh = places.mesh
    model = places.model
    for member in model.all_members.values():
        yield from (mesh.points[member.start], mesh.points[member.end])
    yield from (int(link.nodes[1]) for link in mesh.links if link.kind == ARM)
    for where, spot in joining_spots(model):
        position = position_of(places, spot)
        yield from places.nodes_near(position).tolist() if position else places.nodes_at(spot, where).tolist()
    for load in (each for each in model.loads if isinstance(each, MemberPointLoad)):
        for name in model.members_on(load.on, places.tolerance):
            number, elements = mesh.parts[True, name]
            group = mesh.groups[number]
            distances = group.spans[elements] * centreline_of(model, model.all_members[name]).length
            yield int(group.nodes[elements].flat[np.abs(distances - load.distance).argmin()])
