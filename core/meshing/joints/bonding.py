"""Where a member lies on or in the bodies, and the places at which it is joined to them there.

The places are as far apart as the cells' own nodes. Closer ones would make the member follow the kinks between
cells, and stiffen both; farther ones would let it span.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from plastica.core.base.arrays import Flags, Floats
from plastica.core.meshing.joints.hosts import BESIDE_A_CELL, Hosts
from plastica.core.meshing.joints.links import BOND, Link
from plastica.core.meshing.misses.hulls import Hull
from plastica.core.model.centrelines import Centreline
from plastica.core.model.model import Model

MOST_SAMPLES = 4000
CLOSE = 0.3
"""Two places closer than this share of the nodes' spacing count as one."""
TOUCH = 1e-2
"""A member that lies in a body for less than this share of the nodes' spacing only touches it."""
RIGID = 1e3
"""A link's stiffness over that of the material around it."""


@dataclass(frozen=True)
class Anchor:
    """A place where a member is to be joined."""

    distance: float
    spacing: float
    """Of the cells' nodes there, along the member."""
    node: int | None = None
    """The body's own node, where it has one there."""


@dataclass(frozen=True)
class Contact:
    """An unbroken part of a member that lies on or in the bodies, by distances from the member's start."""

    start: float
    end: float
    anchors: tuple[Anchor, ...]
    """None where the member only touches."""

    @property
    def length(self) -> float:
        return self.end - self.start

    def holds(self, distance: float, tolerance: float) -> bool:
        return self.start - tolerance <= distance <= self.end + tolerance


def in_bodies(hosts: Hosts, hulls: Sequence[Hull], places: Floats, tolerance: float) -> Flags:
    """Which places are on or in a body. A curved surface lies a little outside its cells, so its drawing counts too."""
    inside = hosts.find(places).inside
    for hull in hulls:
        inside |= hull.holds(places[:, : hosts.nodes.shape[1]], max(tolerance, hull.slack))
    return inside


def contacts_of(
    hosts: Hosts, hulls: Sequence[Hull], line: Centreline, tolerance: float
) -> list[Contact]:
    hosts = hosts.around(line.frames(np.linspace(0, 1, 65))[0])
    if not hosts.patches:
        return []
    nodes = np.unique(np.concatenate([patch.cells.ravel() for patch in hosts.patches]))
    along, on = line.locate(hosts.nodes[nodes], tolerance)
    node_at = dict(zip(along[on].tolist(), nodes[on].tolist(), strict=True))

    def are_inside(distances: Floats) -> Flags:
        return in_bodies(hosts, hulls, line.frames(distances / line.length)[0], tolerance)

    count = min(MOST_SAMPLES, int(3 * line.length / max(hosts.smallest_side, tolerance)) + 2)
    samples = np.union1d(np.linspace(0, line.length, count), along[on])
    inside = are_inside(samples)
    for before, after in pairwise(
        sorted(node_at)
    ):  # an arc leaves the cells a little between the nodes on it
        between = (samples >= before) & (samples <= after)
        if not inside[between].all() and hosts.share_a_cell(node_at[before], node_at[after]):
            inside[between] = True
    changes = np.diff(inside.astype(int), prepend=0, append=0)
    contacts = []
    for first, last in zip(
        np.flatnonzero(changes > 0), np.flatnonzero(changes < 0) - 1, strict=True
    ):
        start = 0.0 if first == 0 else _surface(are_inside, samples[first], samples[first - 1])
        if last == samples.size - 1:
            end = line.length
        else:
            end = _surface(are_inside, samples[last], samples[last + 1])
        within = samples[first : last + 1]
        spacings = _spacings(hosts, line, within)
        if end - start < TOUCH * spacings.min():
            contacts.append(Contact(within[0], within[-1], ()))
            continue
        spacings = np.minimum(spacings, end - start)
        contacts.append(Contact(start, end, _anchors(start, end, within, spacings, node_at)))
    return contacts


def _surface(are_inside: Callable[[Floats], Flags], inside: float, outside: float) -> float:
    """The last distance that is inside, on the way to one that is not."""
    for _ in range(3):
        trials = np.linspace(inside, outside, 33)
        left = int(np.argmin([*are_inside(trials[1:-1]), False]))
        inside = trials[left]
        outside = trials[left + 1]
    return float(inside)


def _spacings(hosts: Hosts, line: Centreline, distances: Floats) -> Floats:
    """How far apart the nodes of the cell at each distance are, along the member."""
    places, axes = line.frames(distances / line.length)
    hosted = hosts.find(places, BESIDE_A_CELL)
    spacings = []
    for index, direction in enumerate(axes[:, 0, : hosts.nodes.shape[1]]):
        if hosted.inside[index]:
            extent = np.ptp(hosts.nodes[hosted.nodes(index)] @ direction)
            spacings.append(extent / hosts.patches[hosted.patch[index]].cell.order)
        else:  # beside a very coarse cell
            spacings.append(line.length)
    return np.array(spacings)


def _anchors(
    start: float, end: float, samples: Floats, spacings: Floats, node_at: dict[float, int]
) -> tuple[Anchor, ...]:
    """The bodies' nodes on the member, the two ends of the contact, and enough between to leave no wide gap."""

    def anchor(distance: float) -> Anchor:
        return Anchor(
            distance, float(np.interp(distance, samples, spacings)), node_at.get(distance)
        )

    anchors = [anchor(distance) for distance in samples.tolist() if distance in node_at]
    for bound in (anchor(start), anchor(end)):
        if all(abs(each.distance - bound.distance) > CLOSE * bound.spacing for each in anchors):
            anchors.append(bound)
    for before, after in pairwise(sorted(each.distance for each in anchors)):
        distances = np.linspace(before, after, 8 * samples.size)
        density = 1 / np.interp((distances[1:] + distances[:-1]) / 2, samples, spacings)
        passed = np.append(
            0, np.cumsum(np.diff(distances) * density)
        )  # how many spacings lie behind
        steps = np.linspace(0, passed[-1], round(passed[-1]) + 1)[1:-1]
        anchors += [anchor(distance) for distance in np.interp(steps, passed, distances).tolist()]
    return tuple(sorted(anchors, key=lambda each: each.distance))


def bond_at(model: Model, hosts: Hosts, node: int, place: Floats) -> Link | None:
    """Binds a node to the cell around it by the shape functions, u = sum N_i u_i, which no rigid motion strains."""
    hosts = hosts.around(place[None])
    hosted = hosts.find(
        place[None], BESIDE_A_CELL
    )  # it is known to lie in a body, but perhaps only just
    if not hosted.inside[0]:
        return None
    holders = hosted.nodes(0)
    size = float(np.ptp(hosts.nodes[holders], axis=0).max())
    stiffness = link_stiffness(model, hosts.patches[hosted.patch[0]].name, size)
    return Link(BOND, np.append(node, holders), np.append(1.0, -hosted.shapes.data), stiffness)


def link_stiffness(model: Model, body: str, size: float) -> float:
    """A patch of a solid is as stiff as E times its size, and one of a plate as E times the thickness."""
    breadth = size if model.dimensions == 3 else model.continua[body].depth
    return RIGID * model.solid_of(body).E * breadth
