"""Spreads what a member passes to a body over the member's own depth and width.

The section is sampled at points i with shares a_i of its area. Each finds its place x_i in the body, at r_i from
their centre, which is c from the member's node x. With R the node's rotation, the gaps that are held at zero are

    R^T (sum a_i x_i - x) - c          the node moves with the mean of the places,
    sum a_i r_i cross (R^T x_i)        and turns as the rigid section that fits them best.

So a force spreads evenly and a moment linearly, as in beam theory, and the body is free to warp under the section.
Each gap has the form sum_n x_n . (R d_n), over the nodes n; the vectors d_n are the link's factors.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from plastica.core.base.arrays import Floats, Ints
from plastica.core.meshing.joints.bonding import link_stiffness
from plastica.core.meshing.joints.hosts import Hosts
from plastica.core.meshing.joints.links import GRIP, SEAT, Link
from plastica.core.model.model import Model
from plastica.core.model.schema.members import Member

SAMPLES = {2: 41, 3: 15}
"""Across the section, in the plane and in space. An odd count of Gauss points finds both a web and its flanges."""
SAMPLES_FOR_TWIST = 5
STEPS_TO_THE_FACE = 8


@dataclass(frozen=True)
class Footprint:
    """A member's section where it meets a body."""

    centre: Floats
    axes: Floats
    """The member's local axes, as rows."""
    box: Floats
    """(2, 2): the least and the greatest y and z of the section."""
    heading: int = 0
    """1 where the member runs into the body along its x, -1 against it, and 0 where the section lies in the body."""


def section_box(model: Model, member: Member, share: float) -> Floats:
    """(2, 2): the box around a section. One without a shape gets the rectangle with its radii of gyration."""
    section = model.sections[member.sections_at(share)[0 if share < 0.5 else -1]]
    if patches := section.patches():
        corners = np.vstack([patch.rings[0] for patch in patches])
        return np.array([corners.min(axis=0), corners.max(axis=0)])
    y, z, area = np.hstack(
        [[each.y, each.z, each.area] for _, each in section.body(model.materials)]
    )
    half = np.sqrt(3 * np.array([y**2, z**2]) @ area / area.sum())
    return np.array([-half, half])


def seat_at(model: Model, hosts: Hosts, node: int, footprints: Sequence[Footprint]) -> Link | None:
    """Holds a node in every direction."""
    fit = _Fit.of(model, hosts, footprints, SAMPLES[model.dimensions])
    if fit is None:
        return None
    means = np.append(-1.0, fit.means)
    moving = np.eye(3)[: model.dimensions, None] * means[:, None]
    return Link(
        SEAT,
        np.append(node, fit.nodes),
        np.vstack([moving, fit.turning(_turn_axes(model))]),
        fit.stiffness,
    )


def grip_at(model: Model, hosts: Hosts, node: int, footprints: Sequence[Footprint]) -> Link | None:
    """Holds only the rotations of a node."""
    return _grip(
        node, _Fit.of(model, hosts, footprints, SAMPLES[model.dimensions]), _turn_axes(model)
    )


def twist_grip_at(model: Model, hosts: Hosts, node: int, footprint: Footprint) -> Link | None:
    """Holds only the twist of a member in a solid, which bonds along its axis cannot."""
    return _grip(node, _Fit.of(model, hosts, [footprint], SAMPLES_FOR_TWIST), footprint.axes[:1])


def _grip(node: int, fit: "_Fit | None", axes: Floats) -> Link | None:
    if fit is None or not len(factors := fit.turning(axes)):
        return None
    return Link(GRIP, np.append(node, fit.nodes), factors, fit.stiffness)


def _turn_axes(model: Model) -> Floats:
    return np.eye(3)[2:] if model.dimensions == 2 else np.eye(3)


@dataclass(frozen=True)
class _Fit:
    """The sums over the samples, gathered on the bodies' nodes."""

    nodes: Ints
    means: Floats
    """(nodes,): sum a_i N(x_i)"""
    levers: Floats
    """(nodes, 3): sum a_i N(x_i) r_i"""
    inertia: Floats
    """(3, 3): sum a_i (r_i . r_i I - r_i r_i^T)"""
    stiffness: float

    @staticmethod
    def of(
        model: Model, hosts: Hosts, footprints: Sequence[Footprint], count: int
    ) -> "_Fit | None":
        samples = [_samples(hosts, each, count) for each in footprints]
        places = np.vstack([places for places, _ in samples])
        areas = np.concatenate([areas for _, areas in samples])
        if not areas.size:
            return None
        hosts = hosts.around(places)
        hosted = hosts.find(places)
        shares = areas / areas.sum()
        arms = places - shares @ places
        second_moments = (arms.T * shares) @ arms
        inertia = np.trace(second_moments) * np.eye(3) - second_moments

        means = hosted.shapes.T @ shares
        levers = hosted.shapes.T @ (arms * shares[:, None])
        size = max(float(np.ptp(each.box, axis=0).max()) for each in footprints)
        nodes = np.flatnonzero(np.abs(means) + np.abs(levers).sum(axis=1) / size > 1e-13)
        stiffness = max(
            link_stiffness(model, hosts.patches[each].name, size)
            for each in np.unique(hosted.patch)
        )
        return _Fit(nodes, means[nodes], levers[nodes], inertia, stiffness)

    def turning(self, axes: Floats) -> Floats:
        """(gaps, 1 + nodes, 3): the factors for turns about these axes, scaled so that each gap is a length."""
        squares, directions = np.linalg.eigh(axes @ self.inertia @ axes.T)
        felt = squares > 1e-9 * np.trace(self.inertia)
        scaled = (directions[:, felt] / np.sqrt(squares[felt])).T @ axes
        return np.cross(scaled[:, None], np.vstack([np.zeros(3), self.levers]))


def _samples(hosts: Hosts, footprint: Footprint, count: int) -> tuple[Floats, Floats]:
    """The places in the bodies that the section covers, (samples, 3), and the area that each stands for."""
    places, areas = _grid(footprint, count, is_plane=hosts.nodes.shape[1] == 2)
    depth = np.ptp(footprint.box, axis=0)[: hosts.nodes.shape[1] - 1].max()

    # An oblique or a curved face lies before some of the section and behind the rest: walk each sample up to it.
    if footprint.heading:
        steps = np.linspace(-depth, depth, 2 * STEPS_TO_THE_FACE + 1)
    else:
        steps = np.zeros(1)
    walks = places[:, None] + footprint.heading * steps[:, None] * footprint.axes[0]
    flat = walks.reshape(-1, 3)
    inside = hosts.around(flat).find(flat).inside.reshape(len(places), -1)
    middle = steps.size // 2
    is_buried = inside[:, : middle + 1].all(axis=1)  # it has met no face, and stays where it is
    reached = walks[np.arange(len(places)), np.where(is_buried, middle, inside.argmax(axis=1))]
    found = inside.any(axis=1)
    return reached[found], areas[found]


def _grid(footprint: Footprint, count: int, is_plane: bool) -> tuple[Floats, Floats]:
    points, weights = legendre.leggauss(count)
    sides = np.ptp(footprint.box, axis=0)
    y, z = (footprint.box[0] + np.outer(points + 1, sides / 2)).T
    if is_plane:
        return footprint.centre + np.outer(y, footprint.axes[1]), weights * sides[0]
    places = (
        footprint.centre + y[:, None, None] * footprint.axes[1] + z[:, None] * footprint.axes[2]
    )
    return places.reshape(-1, 3), np.outer(weights, weights).ravel() * sides.prod()
