"""The edits behind the tools that draw bars and bearing plates."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from plastica.core.base.errors import Address, ModelError
from plastica.core.model.editing.draft import Draft
from plastica.core.model.model import Model
from plastica.core.model.schema.places import Position


def add_bars(model: Model, path: Sequence[Position], kind: str) -> tuple[Model, Address]:
    """Like the bars drawn last; the first are of 16 mm, in the model's steel or in a new one."""
    draft = Draft(model)
    last: dict[str, Any] = next(reversed(model.written.get("reinforcement", {}).values()), {})
    like = {key: last[key] for key in ("material", "diameter", "area") if key in last}
    if not like:
        hosts = {model.material_of(name) for name in model.continua}
        steels = [
            name
            for name, each in model.materials.items()
            if hasattr(each, "fy") and name not in hosts
        ]
        if not (steels or model.units):
            raise ModelError("there is no steel for the bar.", fix="Add a material for it first.")
        if steels:
            steel = steels[-1]
        else:
            steel = str(draft.add("materials", {"grade": "B500"}, "steel")[1])
        like = {"material": steel, "diameter": "16 mm" if model.units else 16}
    where = draft.add(
        "reinforcement", {"type": kind, **like, "path": [draft.rounded(place) for place in path]}
    )
    return draft.finish(), where


def plane_between(draft: Draft, start: Sequence[float], end: Sequence[float]) -> dict[str, Any]:
    """The plane with limits that has these opposite corners."""
    spans = [sorted(ends) for ends in zip(draft.rounded(start), draft.rounded(end), strict=True)]
    is_flat = [high - low <= draft.tolerance for low, high in spans]
    if sum(is_flat) != 1:
        raise ModelError(
            "a plate must lie square to one axis.", fix="Pick two opposite corners on one face."
        )
    return {
        axis: span[0] if flat else span
        for axis, span, flat in zip("xyz", spans, is_flat, strict=False)
    }


def add_plate(model: Model, start: Position, end: Position) -> tuple[Model, Address]:
    draft = Draft(model)
    plate = {"on": plane_between(draft, start, end), "point": draft.point(np.add(start, end) / 2)}
    where = draft.add("plates", plate)
    return draft.finish(), where
