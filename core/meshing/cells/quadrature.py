"""Integration rules on the natural cells."""

from functools import cache
from typing import NamedTuple

import numpy as np

from plastica.core.base.arrays import Floats


class Rule(NamedTuple):
    points: Floats
    """(points, dimension), the first coordinate changing fastest."""
    weights: Floats


@cache
def rule_for(shape: str, order: int) -> Rule:
    """The usual full rule for a cell of this order."""
    if shape in ("tri", "tet"):
        return _simplex(2 if shape == "tri" else 3, order)
    line = _gauss(order + 1)
    if shape == "wedge":
        return _product(
            _simplex(2, order + 1 if order < 2 else 2 * order - 2), _gauss(max(order + 1, 2))
        )
    if shape == "line":
        return line
    return _product(rule_for("line" if shape == "quad" else "quad", order), line)


def _gauss(count: int) -> Rule:
    points, weights = np.polynomial.legendre.leggauss(count)
    return Rule(points[:, None], weights)


def _product(fast: Rule, slow: Rule) -> Rule:
    points = [
        np.tile(fast.points, (len(slow.weights), 1)),
        np.repeat(slow.points, len(fast.weights), axis=0),
    ]
    return Rule(np.hstack(points), np.outer(slow.weights, fast.weights).ravel())


def _simplex(dimension: int, order: int) -> Rule:
    volume = 1 / 2 if dimension == 2 else 1 / 6
    if order <= 1:
        return Rule(np.full((1, dimension), 1 / (dimension + 1)), np.array([volume]))
    if order == 2:
        near = (1 - 1 / np.sqrt(dimension + 2)) / (dimension + 1)
        points = near + (1 - (dimension + 1) * near) * np.eye(dimension + 1)[:, 1:]
        return Rule(points, np.full(dimension + 1, volume / (dimension + 1)))
    cube = rule_for("quad" if dimension == 2 else "hex", order)  # collapsed onto the simplex
    points = (cube.points + 1) / 2
    weights = cube.weights / 2**dimension
    left = np.ones(len(cube.weights))
    for axis in range(dimension):
        points[:, axis] *= left
        weights = weights * left
        left = left - points[:, axis]
    return Rule(points, weights)
