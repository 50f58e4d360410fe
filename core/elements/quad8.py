"""Shape functions of the eight-node serendipity quadrilateral and of its three-node edge."""

import numpy as np

from plastica.core.base.arrays import Floats

NODES = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (0, -1), (1, 0), (0, 1), (-1, 0)], dtype=float)

_POWERS = np.array([(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2), (2, 1), (1, 2)])
_COEFFICIENTS = np.linalg.inv((NODES[:, None] ** _POWERS).prod(axis=2))


def gauss_rule(order: int) -> tuple[Floats, Floats]:
    """Points (order², 2) and weights."""
    abscissae, weights = np.polynomial.legendre.leggauss(order)
    return np.stack(np.meshgrid(abscissae, abscissae), axis=-1).reshape(-1, 2), np.outer(weights, weights).ravel()


def shapes(points: Floats) -> Floats:
    """(points, 8)"""
    return (points[:, None] ** _POWERS).prod(axis=2) @ _COEFFICIENTS


def gradients(points: Floats) -> Floats:
    """(points, 2, 8): derivatives along the two natural coordinates."""
    lowered = [np.maximum(_POWERS - step, 0) for step in np.eye(2, dtype=int)]
    terms = [_POWERS[:, axis] * (points[:, None] ** lowered[axis]).prod(axis=2) for axis in range(2)]
    return np.stack(terms, axis=1) @ _COEFFICIENTS


def extrapolation() -> Floats:
    """(8, 4): values at the nodes from those at the 2 x 2 Gauss points, through a bilinear field."""

    def bilinear(points: Floats) -> Floats:
        return np.column_stack([np.ones(len(points)), points, points.prod(axis=1)])

    return bilinear(NODES) @ np.linalg.inv(bilinear(gauss_rule(2)[0]))


def edge_forces(coordinates: Floats, per_length: Floats, pressure: float) -> Floats:
    """(edges, 3, 2): nodal forces of a load per length and of a pressure, on edges with the material on their left."""
    s, weights = np.polynomial.legendre.leggauss(3)
    shape = np.column_stack([s * (s - 1) / 2, s * (s + 1) / 2, 1 - s**2])
    tangent = np.column_stack([s - 0.5, s + 0.5, -2 * s]) @ coordinates
    inward = tangent[..., ::-1] * [-1, 1]
    load = np.linalg.norm(tangent, axis=2, keepdims=True) * per_length + pressure * inward
    return (shape * weights[:, None]).T @ load
