"""Finer meshes of a model, and the value that their results tend to."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from plastica.core.base.errors import Address, ModelError, problem_at
from plastica.core.meshing.stations import stations_of
from plastica.core.model.model import Model

SETTLED = 1e-8
"""Results that differ by less than this share are the same, as far as the iteration can tell."""
LOWEST_ORDER, HIGHEST_ORDER = 0.25, 12.0


def refined(model: Model, factor: int) -> dict[Address, Any]:
    """What to write in the model so that its elements are `factor` times as short."""
    if model.written.get("mesh"):
        fix = "Describe the body as regions or solids, which can be meshed again."
        raise ModelError("a mesh that is given node by node cannot be refined.", fix=fix, where=("mesh",))
    changes: dict[Address, Any] = {}
    for name, member in model.members.items():
        if member.element != "truss":
            length = math.dist(model.all_points[member.start], model.all_points[member.end])
            count = member.divisions or len(stations_of(model, member, length, np.empty(0))) - 1
            changes["members", name, "divisions"] = factor * count
    for table in ("regions", "solids", "plates"):
        for name, body in getattr(model, table, {}).items():
            changes |= _refined_body((table, name), body, factor)
    if not changes:
        fix = "A truss bar is exact as it is; vary a parameter instead."
        raise ModelError("the model has no beam, region or solid to refine.", fix=fix)
    return changes


def _refined_body(where: Address, body: Any, factor: int) -> dict[Address, Any]:
    if hasattr(body, "layers"):  # left out, they follow the region that is swept
        return {(*where, "layers"): factor * body.layers} if body.layers else {}
    if getattr(body, "divisions", None):
        return {(*where, "divisions"): [factor * count for count in body.divisions]}
    if not body.size:
        raise ModelError(problem_at(where, "gives no element size to refine", "Give it a `size` or `divisions`."))
    local = enumerate(getattr(body, "refine", ()))
    return {(*where, "size"): body.size / factor} | {
        (*where, "refine", index, "size"): each.size / factor for index, each in local
    }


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
    first, second = middle - coarse, fine - middle
    if max(abs(first), abs(second)) <= SETTLED * abs(fine):
        return Extrapolation(fine, None, 0.0, "the mesh does not affect it")
    if first * second <= 0:
        return Extrapolation(remark="the results do not approach a limit from one side")

    def mismatch(order: float) -> float:
        return (b**-order - c**-order) / (a**-order - b**-order) - second / first

    if mismatch(LOWEST_ORDER) <= 0:
        return Extrapolation(remark="the changes are not shrinking: look for a singular point or for softening")
    if mismatch(HIGHEST_ORDER) >= 0:
        return Extrapolation(remark="the coarsest mesh is too far off to show an order; add a finer one")
    order = float(brentq(mismatch, LOWEST_ORDER, HIGHEST_ORDER))
    left = second / ((c / b) ** order - 1)
    return Extrapolation(fine + left, order, -left)
