"""How a beam deforms between its ends, as polynomials in the position s from 0 to 1.

An array of them is (powers, 6, unknowns): for ux, uy and uz over the length, and rx, ry and rz, from each of the
deformations, with the extension over the length, and then from the unknowns of any inner nodes.
"""

import numpy as np
from numpy.polynomial import legendre, polynomial

from plastica.core.base.arrays import Floats

UX, UY, UZ, RX, RY, RZ = range(6)


def euler_shapes(in_plane: bool) -> Floats:
    shapes = np.zeros((4, 6, 6))
    shapes[1, UX, 0] = shapes[1, RX, 5] = 1
    cubics = np.array([[0, 1, -2, 1], [0, 0, -1, 1]]).T
    shapes[:, UY, 1:3] = cubics
    shapes[:, UZ, 3:5] = -cubics
    shapes[:3, RZ, 1:3] = shapes[:3, RY, 3:5] = polynomial.polyder(cubics)
    return shapes[:, :, : 3 if in_plane else 6]


def timoshenko_shapes(in_plane: bool, nodes: int) -> Floats:
    """Lagrange interpolation of every displacement and rotation."""
    lagrange = np.linalg.inv(polynomial.polyvander(np.linspace(0, 1, nodes), nodes - 1))
    shapes = np.zeros((nodes, 6, 6))
    shapes[1, UX, 0] = shapes[1, RX, 5] = 1
    shapes[:, RZ, 1:3] = shapes[:, RY, 3:5] = lagrange[:, [0, -1]]
    fields = np.eye(6)[:, [UX, UY, RZ] if in_plane else slice(None)]
    inner = [lagrange[:, node, None, None] * fields for node in range(1, nodes - 1)]
    return np.concatenate([shapes[:, :, : 3 if in_plane else 6], *inner], axis=2)


def values_at(shapes: Floats, shares: Floats) -> Floats:
    """(..., 6, unknowns)"""
    return np.tensordot(polynomial.polyvander(shares, len(shapes) - 1), shapes, 1)


def strains_at(shapes: Floats, shares: Floats) -> Floats:
    """(points, 6, unknowns): axial and shear strains, and the twist and curvatures times the length."""
    strains = values_at(polynomial.polyder(shapes), shares)
    values = values_at(shapes, shares)
    strains[:, UY] -= values[:, RZ]
    strains[:, UZ] += values[:, RY]
    return strains


def slopes_at(shapes: Floats, shares: Floats) -> Floats:
    """(points, 2, unknowns): how far the axis has turned from the chord, about y and about z."""
    return values_at(polynomial.polyder(shapes), shares)[:, [UZ, UY]] * [[-1], [1]]


def bowing_of(shapes: Floats) -> Floats:
    """(unknowns, unknowns): the matrix H for which the mean square of the slope from the chord is d H d."""
    shares, weights = integration_rule("gauss", len(shapes))
    slopes = slopes_at(shapes, shares)
    return np.einsum("p,pai,paj->ij", weights, slopes, slopes)


def integration_rule(kind: str, count: int) -> tuple[Floats, Floats]:
    """Positions from 0 to 1 and weights: Lobatto's for a force-based beam, and otherwise Gauss's."""
    if kind != "force":
        points, weights = legendre.leggauss(count)
    else:
        last = legendre.Legendre.basis(count - 1)
        points = np.array([-1, *last.deriv().roots().real, 1])
        weights = 2 / (count * (count - 1) * last(points) ** 2)
    return (points + 1) / 2, weights / 2


def load_beyond(intensity: Floats, length: Floats, distance: Floats) -> Floats:
    """(elements, points, 6): the force and moment, about each section, of a linear load from there to the end.

    `intensity` is (elements, 2, 6) in local axes, `length` (elements,) and `distance` (elements, points).
    """
    start = intensity[:, :1]
    end = intensity[:, 1:]
    here = start + (distance / length[:, None])[..., None] * (end - start)
    rest = (length[:, None] - distance)[..., None]
    return (here + end) / 2 * rest + levered((here + 2 * end) / 6 * rest**2)


def levered(forces: Floats) -> Floats:
    """The moments of forces that act one unit further along x."""
    moments = np.zeros_like(forces)
    moments[..., RY] = -forces[..., UZ]
    moments[..., RZ] = forces[..., UY]
    return moments
