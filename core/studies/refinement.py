"""Finer meshes of a model, and the value that their results tend to."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from plastica.core.base.errors import Address, ModelError
from plastica.core.meshing.bodies.solids import default_box_size
from plastica.core.meshing.lines.stations import stations_of
from plastica.core.model.editing.mesh_sizes import scaled_sizes
from plastica.core.model.model import Model
from plastica.core.model.schema.solids import Box, Sweep

SETTLED = 1e-8
"""Results that differ by less than this share are the same, as far as the iteration can tell."""
LOWEST_ORDER = 0.25
HIGHEST_ORDER = 12.0


def require_refinable(model: Model) -> None:
    if model.written.get("mesh"):
        fix = "Describe the body as regions or solids, which can be meshed again."
        raise ModelError(
            "a mesh that is given node by node cannot be refined.", fix=fix, where=("mesh",)
        )
    if not model.continua and all(member.traits.is_pin_ended for member in model.members.values()):
        fix = "A truss bar is exact as it is; vary a parameter instead."
        raise ModelError("the model has no beam, region or solid to refine.", fix=fix)


def refined(model: Model, factor: int) -> dict[Address, Any]:
    """What to write in the model so that its elements are `factor` times as short."""
    require_refinable(model)
    changes = refined_bodies(model, factor)
    for name, member in model.members.items():
        if member.traits.bends:
            length = math.dist(model.all_points[member.start], model.all_points[member.end])
            count = member.divisions or len(stations_of(model, member, length, np.empty(0))) - 1
            changes["members", name, "divisions"] = factor * count
    return changes


def refined_bodies(model: Model, factor: float) -> dict[Address, Any]:
    changes: dict[Address, Any] = {}
    for table in ("regions", "solids"):
        for name in getattr(model, table):
            changes |= refined_body(model, (table, name), factor)
    return changes


def refined_body(model: Model, where: Address, factor: float) -> dict[Address, Any]:
    """A whole `factor` keeps the lines of a grid, graded or not."""
    body = getattr(model, str(where[0]))[where[1]]
    changes: dict[Address, Any] = {}
    if isinstance(body, Sweep):
        if body.layers:  # left out, they follow the region that is swept
            changes[*where, "layers"] = math.ceil(factor * body.layers)
            if body.grading != 1:
                changes[*where, "grading"] = _nested_grading(body.layers, body.grading, factor)
    elif body.divisions:
        changes[*where, "divisions"] = [math.ceil(factor * count) for count in body.divisions]
        if body.grading:
            directions = zip(body.divisions, body.grading, strict=True)
            changes[*where, "grading"] = [
                _nested_grading(count, ratio, factor) for count, ratio in directions
            ]
    elif isinstance(body, Box):
        changes[*where, "size"] = (body.size or default_box_size(model)) / factor
    else:
        changes = scaled_sizes(body, where, 1 / factor)
    return changes


def _nested_grading(count: int, ratio: float, factor: float) -> float:
    """Neighbours differ by q = ratio^(1 / (count - 1)). With q^(1 / factor), the new elements add up to the old."""
    if count == 1:
        return 1.0
    return float(ratio ** ((factor * count - 1) / (factor * (count - 1))))


@dataclass(frozen=True)
class Extrapolation:
    """Where the three finest meshes point. Without a `value`, `remark` says why."""

    value: float | None = None
    order: float | None = None
    """The power of the element size that the error falls with."""
    error: float | None = None
    """The finest mesh's result less `value`."""
    remark: str = ""


def extrapolate(factors: Sequence[float], values: Sequence[float]) -> Extrapolation:
    """Richardson's, with the order that the results show: value(h) = value(0) + C h^order."""
    from scipy.optimize import brentq

    if len(values) < 3:
        return Extrapolation(remark="three meshes must reach their end")
    (a, coarse), (b, middle), (c, fine) = sorted(zip(factors, values, strict=True))[-3:]
    first = middle - coarse
    second = fine - middle
    if max(abs(first), abs(second)) <= SETTLED * abs(fine):
        return Extrapolation(fine, None, 0.0, "the mesh does not affect it")
    if first * second <= 0:
        return Extrapolation(remark="the results do not approach a limit from one side")

    def mismatch(order: float) -> float:
        return (b**-order - c**-order) / (a**-order - b**-order) - second / first

    if mismatch(LOWEST_ORDER) <= 0:
        return Extrapolation(
            remark="the changes are not shrinking: look for a singular point or for softening"
        )
    if mismatch(HIGHEST_ORDER) >= 0:
        return Extrapolation(
            remark="the coarsest mesh is too far off to show an order; add a finer one"
        )
    order = float(brentq(mismatch, LOWEST_ORDER, HIGHEST_ORDER))
    left = second / ((c / b) ** order - 1)
    return Extrapolation(fine + left, order, -left)
