"""Positional elements before any load: their nodes, their section vectors, and Lagrange's polynomials between."""

import numpy as np
from numpy.polynomial import polynomial

from plastica.core.base.arrays import Floats
from plastica.core.elements.frame.shapes import integration_rule
from plastica.core.meshing.mesh import Group, Mesh
from plastica.core.model.centrelines import Centreline, centreline_of, local_axes
from plastica.core.model.model import Model
from plastica.core.model.schema.members import Member

Y = slice(0, 3)
G1 = slice(3, 6)
G2 = slice(6, 9)
SCALARS = slice(9, 12)
"""A node's twelve values: position, the two section vectors, then the two strain rates and the warping."""


def lagrange(knots: Floats, shares: Floats, derivative: int = 0) -> Floats:
    """(shares, knots): the polynomials that are one at each knot and zero at the others."""
    coefficients = np.linalg.inv(np.vander(2 * knots - 1, increasing=True))
    return polynomial.polyval(2 * shares - 1, polynomial.polyder(coefficients, derivative, 2)).T


class Geometry:
    def __init__(self, model: Model, mesh: Mesh, group: Group) -> None:
        self.members = [model.members[name] for name in group.owners]
        count = len(self.members)
        self.knots = np.linspace(0, 1, self.members[0].node_count)
        self.shares, weights = integration_rule("gauss", self.members[0].point_count)
        self.initial = np.zeros((count, self.knots.size, 12))
        self.spans = group.spans.copy()
        """The nodes' values; and where along its member each element lies, without the rigid offsets."""
        self.curvatures = np.zeros((count, 2))
        self.member_lengths = np.zeros(count)
        for name in dict.fromkeys(group.owners):
            own = mesh.parts[True, name][1]
            member = model.members[name]
            line = centreline_of(model, member)
            self.spans[own[[0, -1]], [0, 1]] += (
                np.array(member.offsets or (0, 0)) * [1, -1] / line.length
            )
            stations = (
                np.append(group.spans[own, 0], 1.0),
                mesh.nodes[[*group.nodes[own, 0], group.nodes[own[-1], 1]]],
            )
            shares = self.spans[own, :1] + np.diff(self.spans[own]) * self.knots
            self.initial[own, :, :9] = _imperfect(model, member, line, shares, *stations)
            self.curvatures[own] = [line.curvature(each) for each in shares.mean(axis=1)]
            self.member_lengths[own] = line.length
        ends = self.initial[:, [0, -1]]
        self.arms = ends[..., Y] - mesh.nodes[group.nodes]
        """(elements, 2, 3): the rigid offsets, from each joint to the element's end."""
        self.arms *= np.abs(self.spans - group.spans)[..., None] > 0
        self.triads = np.stack(
            [np.cross(ends[..., G1], ends[..., G2]), ends[..., G1], ends[..., G2]], axis=3
        )
        """(elements, 2, 3, 3): the local axes at each end, as columns."""
        self.jacobian = self.stretch_at(self.shares)
        self.weight = self.jacobian * weights
        """(elements, points): the length that each section stands for."""
        self.length = self.weight.sum(axis=1)

    def stretch_at(self, shares: Floats) -> Floats:
        """(elements, shares): the length along the axis, for a unit of share."""
        return np.linalg.norm(lagrange(self.knots, shares, 1) @ self.initial[:, :, Y], axis=2)


def _imperfect(
    model: Model, member: Member, line: Centreline, shares: Floats, known: Floats, nodes: Floats
) -> Floats:
    """(..., 9): position and section vectors on a smooth curve through the mesh's `nodes`, at the `known` shares."""
    places, axes = line.frames(shares)
    bow = np.array(member.bow or (0, 0)) @ local_axes(model, member)[1:]
    rest = nodes - line.frames(known)[0] - np.outer(np.sin(np.pi * known), bow)
    lean = rest[-1] - rest[0]
    shares = shares[..., None]
    places += rest[0] + shares * lean + np.sin(np.pi * shares) * bow
    tangents = line.length * axes[..., 0, :] + lean + np.pi * np.cos(np.pi * shares) * bow
    rest = rest - rest[0] - np.outer(known, lean)
    if np.abs(rest).max() > 1e-10 * line.length:  # as from a buckling mode
        from scipy.interpolate import CubicSpline

        curve = CubicSpline(known, rest)
        places = places + curve(shares[..., 0])
        tangents = tangents + curve(shares[..., 0], 1)
    g2 = np.cross(tangents, axes[..., 1, :])
    g1 = np.cross(g2, tangents)
    return np.concatenate(
        [places, *(each / np.linalg.norm(each, axis=-1, keepdims=True) for each in (g1, g2))],
        axis=-1,
    )
