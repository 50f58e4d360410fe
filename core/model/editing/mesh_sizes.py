"""Making the meshes of regions and solids finer or coarser."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from plastica.core.base.declaration import Data
from plastica.core.base.errors import Address, ModelError
from plastica.core.model.editing.edits import with_values
from plastica.core.model.model import Model
from plastica.core.model.schema.regions import Region
from plastica.core.model.schema.solids import Box, Sweep

ELEMENTS_ACROSS = 12


def _size_of(model: Model, where: Address) -> float:
    """The one given, or one to start from."""
    body = getattr(model, str(where[0]))[where[1]]
    if isinstance(body, Box):
        corners = [body.start, body.end]
    else:
        corners = [model.points[name] for name in body.boundary]
    return body.size or math.hypot(*np.ptp(corners, axis=0)) / ELEMENTS_ACROSS


def _round(size: float) -> float:
    return float(f"{size:.3g}")


def scaled_sizes(region: Region, where: Address, factor: float) -> dict[Address, float]:
    """What to write in a free region to multiply the size of all its elements. A default mesh stays graded."""
    values: dict[Address, float] = {}
    if region.size:
        values[*where, "size"] = factor * region.size
    else:
        values[*where, "fineness"] = region.fineness / factor
    for index, each in enumerate(region.refine):
        values[*where, "refine", index, "size"] = factor * each.size
        if each.growth:
            values[*where, "refine", index, "growth"] = min(factor * each.growth, 1.0)
    return values


def rescale(model: Model, selection: Sequence[Address], factor: float) -> Model:
    """Multiply the size of the elements of the selected bodies, or of all."""
    every: list[Address] = [
        (table, name) for table in ("regions", "solids") for name in getattr(model, table)
    ]
    values: dict[Address, Any] = {}

    def counts(given: Sequence[int]) -> list[int]:
        return [
            max(1, (math.ceil if factor < 1 else math.floor)(count / factor)) for count in given
        ]

    for where in [each for each in every if each in selection] or every:
        body = getattr(model, str(where[0]))[where[1]]
        if isinstance(body, Sweep):
            values |= {(*where, "layers"): counts([body.layers])[0]} if body.layers else {}
            where = ("regions", body.region)
            body = model.regions[body.region]
        if body.divisions:
            values[*where, "divisions"] = counts(body.divisions)
        elif isinstance(body, Box):
            values[*where, "size"] = _round(factor * _size_of(model, where))
        else:
            values |= {
                key: _round(value) for key, value in scaled_sizes(body, where, factor).items()
            }
    return with_values(model, values)


def refine(model: Model, place: Data) -> tuple[Model, list[Address]]:
    """A quarter of the size at a corner or along a side, in each region that has it; or half what it had there."""
    named = place.get("at", place.get("on"))
    curve = model.curves.get(named) if isinstance(named, str) and "on" in place else None
    if curve:
        corners = {curve.start, curve.end}
    else:
        corners = set(map(str, named if isinstance(named, list) else [named]))
    values: dict[Address, Any] = {}
    for name, region in model.regions.items():
        if corners <= {
            *region.boundary,
            *(corner for hole in region.holes for corner in hole.boundary or ()),
        }:
            written = model.written["regions"][name].get("refine", [])
            index = next(
                (i for i, each in enumerate(written) if place.items() <= each.items()), len(written)
            )
            if index < len(written):
                size = region.refine[index].size / 2
            else:
                size = _size_of(model, ("regions", name)) / 4
            values["regions", name, "refine", index] = {**place, "size": _round(size)}
    if not values:
        raise ModelError("that is no corner or side of a region.", fix="Click nearer to one.")
    return with_values(model, values), [where[:2] for where in values]
