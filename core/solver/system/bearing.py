"""Shows the forces between a bonded beam and its body as the spread load that they stand for.

The two are joined at nodes, so the beam's shear and axial force would be a sawtooth, with a jump at each. Here each
node's force is handed to the bays on either side, in proportion to their lengths. The moments at those nodes stay as
they are; within a bay, the correction to the moment is Hermite's cubic, and that to the shear is its slope. A
quadratic cell's side is one bay, since its middle node takes twice the force of a corner under a uniform pressure.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from plastica.core.base.arrays import Flags, Floats, Ints, add_up
from plastica.core.elements.actions import NODAL_FORCES, Loads
from plastica.core.meshing.builder import joining_spots
from plastica.core.meshing.joints.hosts import NEAR_A_CELL, hosts_of
from plastica.core.meshing.joints.links import BOND
from plastica.core.meshing.places import Places
from plastica.core.meshing.probes import position_of
from plastica.core.model.centrelines import centreline_of
from plastica.core.model.schema.loads import MemberPointLoad

if TYPE_CHECKING:
    from plastica.core.solver.system.structure import System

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
    middle: tuple[int, float] | None
    """The middle node of a quadratic cell's side, and where in the bay it lies."""


class Bearing:
    def __init__(self, places: Places) -> None:
        self.mesh = places.mesh
        self.bays = list(_bays(places))
        self.tributary = np.zeros(len(self.mesh.nodes))
        for bay in self.bays:
            self.tributary[bay.nodes] += bay.length
        self.is_loaded = np.zeros(len(self.mesh.nodes), dtype=bool)
        if self.bays:
            self.is_loaded[list(_loaded_nodes(places))] = True

    def spread(self, fields: Sequence[Fields], system: "System", loads: Sequence[Loads]) -> None:
        """Corrects the beams' `section-forces` and `intensity`."""
        if not self.bays:
            return
        pressing = self._on_beams(system, loads)
        for number in {bay.group for bay in self.bays}:
            forces = fields[number]["section-forces"]
            fields[number]["intensity"] = fields[number].get("intensity", 0.0) + np.zeros_like(
                forces
            )
        for bay in self.bays:
            own = fields[bay.group]
            if "axes" in own:
                axes = own["axes"][bay.elements[bay.elements.size // 2]]
            else:
                axes = bay.axes
            first, last = (
                pressing[bay.nodes] * bay.length / self.tributary[bay.nodes, None]
            ) @ axes.T
            forces, intensity = _correction(first, -last, bay.length, bay.shares[..., None])
            if bay.middle:
                node, share = bay.middle
                more = _middle_correction(
                    axes @ pressing[node], share, bay.length, bay.shares[..., None]
                )
                forces += more[0]
                intensity += more[1]
            own["section-forces"][bay.elements] += forces
            own["intensity"][bay.elements, :, :3] += intensity

    def _on_beams(self, system: "System", loads: Sequence[Loads]) -> Floats:
        """(nodes, 3): the forces to be spread. They include a load on the side under the beam, but no point load."""
        size = self.mesh.dof_count
        by_members = np.zeros(size)
        by_bodies = np.zeros(size)
        for group, block, own in zip(self.mesh.groups, system.elements, loads, strict=True):
            total = by_members if group.traits.follows_member else by_bodies
            total += add_up(block.dofs, block.forces - own.get(NODAL_FORCES, 0.0), size)
        for link in system.links:
            by_bodies += add_up(link.dofs, link.forces, size)
        # Elsewhere a restraint takes the body's force.
        is_free = np.isin(np.arange(size), system.pattern.plain_dofs)
        if springs := system.restraints.springs:
            is_free[springs.dofs] = False
        from_bodies = -self.mesh.at_nodes(by_bodies * is_free)
        return np.where(
            self.is_loaded[:, None], from_bodies, self.mesh.at_nodes(by_members * is_free)
        )[:, :3]


def _correction(first: Floats, last: Floats, length: float, s: Floats) -> tuple[Floats, Floats]:
    """The section forces and the load at shares `s` of a bay, for the N, Vy and Vz to be added at its two ends."""
    integral = length * s * (1 - s) * ((1 - s) * first - s * last)
    forces = (1 - s) * (1 - 3 * s) * first + s * (3 * s - 2) * last
    intensity = ((4 - 6 * s) * first + (2 - 6 * s) * last) / length
    forces[..., :1] = (1 - s) * first[0] + s * last[0]  # no moment binds the axial force
    intensity[..., 0] = (first[0] - last[0]) / length
    return _with_moments(forces, integral), intensity


def _middle_correction(force: Floats, at: float, length: float, s: Floats) -> tuple[Floats, Floats]:
    """The same, for a force within a bay, to be replaced by the linear load with its resultant and its moment."""
    is_past = s.mean(axis=1, keepdims=True) > at
    tilt = 6 * (0.5 - at)
    forces = force * (is_past - s - tilt * s * (1 - s))
    integral = force * length * (is_past * (s - at) - s**2 / 2 - tilt * (s**2 / 2 - s**3 / 3))
    return _with_moments(forces, integral), force * (1 + tilt * (1 - 2 * s)) / length


def _with_moments(forces: Floats, integral: Floats) -> Floats:
    """My' = Vz and Mz' = -Vy."""
    moments = np.stack(
        [np.zeros(integral.shape[:-1]), integral[..., 2], -integral[..., 1]], axis=-1
    )
    return np.concatenate([forces, moments], axis=-1)


def _bays(places: Places) -> Iterator[_Bay]:
    mesh = places.mesh
    model = places.model
    cells = [group.nodes.ravel() for group in mesh.groups if group.traits.fills_cell]
    if not (cells and any(group.traits.bends for group in mesh.groups)):
        return
    hosts = hosts_of(mesh, model.dimensions)
    is_bonded = np.zeros(len(mesh.nodes), dtype=bool)
    is_bonded[np.concatenate(cells)] = True
    is_bonded[mesh.linked(BOND)] = True
    is_middle = np.zeros_like(is_bonded)
    for group in (each for each in mesh.groups if each.traits.fills_cell):
        is_middle[group.nodes[:, group.cell.corners :]] = True
    for name, member in model.all_members.items():
        number, elements = mesh.parts[True, name]
        group = mesh.groups[number]
        nodes = np.append(group.nodes[elements, 0], group.nodes[elements[-1], 1])
        bonded = np.flatnonzero(is_bonded[nodes])
        if not group.traits.bends or bonded.size < 2:
            continue
        line = centreline_of(model, member)
        shares = np.append(group.spans[elements, 0], 1.0)
        centres = line.frames((shares[bonded[1:]] + shares[bonded[:-1]]) / 2)[0]
        is_inside = hosts.around(centres).find(centres, NEAR_A_CELL).inside
        for stations in _stations_of_bays(bonded, is_inside, is_middle[nodes]):
            first = stations[0]
            last = stations[-1]
            span = shares[last] - shares[first]
            middle = None
            if len(stations) == 3:
                middle = (
                    int(nodes[stations[1]]),
                    float((shares[stations[1]] - shares[first]) / span),
                )
            within = (group.spans[elements[first:last]] - shares[first]) / span
            axes = line.frames(shares[first] + span / 2)[1]
            yield _Bay(
                number,
                elements[first:last],
                nodes[[first, last]],
                span * line.length,
                within,
                axes,
                middle,
            )


def _stations_of_bays(bonded: Ints, is_inside: Flags, is_middle: Flags) -> list[list[int]]:
    """Each bay's two or three bonded nodes, by their order along the member."""
    bays: list[list[int]] = []
    for (first, last), inside in zip(pairwise(bonded.tolist()), is_inside, strict=True):
        if inside and is_middle[first] and bays and bays[-1][1:] == [first]:
            bays[-1].append(last)
        elif inside:
            bays.append([first, last])
    return bays


def _loaded_nodes(places: Places) -> Iterator[int]:
    """The nodes where a concentrated force may act on a beam: its jump in the shear is real."""
    mesh = places.mesh
    model = places.model
    for where, spot in joining_spots(model):
        position = position_of(places, spot)
        yield from (
            places.nodes_near(position).tolist()
            if position
            else places.nodes_at(spot, where).tolist()
        )
    for load in (each for each in model.loads if isinstance(each, MemberPointLoad)):
        for name in model.members_on(load.on, places.tolerance):
            number, elements = mesh.parts[True, name]
            group = mesh.groups[number]
            distances = group.spans[elements] * centreline_of(model, model.all_members[name]).length
            yield int(group.nodes[elements].flat[np.abs(distances - load.distance).argmin()])
