"""The edits behind the drawing tools. Each returns the new model and the address of what it made."""

import math
from collections.abc import Sequence
from typing import Any

from plastica.core.base.dofs import DOFS_OF
from plastica.core.base.errors import Address, ModelError
from plastica.core.model.checks import COINCIDENT, size_of
from plastica.core.model.edits import next_address, with_values
from plastica.core.model.loads import DEFAULT_CASE
from plastica.core.model.model import Model
from plastica.core.model.places import Position
from plastica.core.model.starters import STEMS

Drawn = tuple[Model, Address]


def add_point(model: Model, position: Position) -> Drawn:
    """The point at a position: one that is there already, or a new one."""
    for name, known in model.points.items():
        if math.dist(known, position) <= COINCIDENT * size_of(model):
            return model, ("points", name)
    return _add(model, "points", [_tidy(each) for each in position])


def add_member(model: Model, start: Position, end: Position) -> Drawn:
    """A member like the one drawn last."""
    model, (first, second) = _with_points(model, [start, end])
    for name, member in model.members.items():
        if {member.start, member.end} == {first, second}:
            return model, ("members", name)
    last: dict[str, Any] = next(reversed(model.written.get("members", {}).values()), {})
    alike = {
        "section": last.get("section", next(iter(model.sections), None)),
        "element": last.get("element"),
    }
    return _add(model, "members", {"from": first, "to": second, **{key: each for key, each in alike.items() if each}})


def add_region(model: Model, corners: Sequence[Position]) -> Drawn:
    model, names = _with_points(model, corners)
    material = {"material": next(iter(model.materials))} if model.materials else {}
    return _add(model, "regions", {"boundary": names, **material, "behaviour": "plane-stress"})


def add_hole(model: Model, region: str, centre: Position, radius: float) -> Drawn:
    model, (name,) = _with_points(model, [centre])
    where = ("regions", region, "holes", len(model.regions[region].holes))
    return with_values(model, {where: {"centre": name, "radius": _tidy(radius)}}), where[:2]


def add_arc(model: Model, start: Position, end: Position, centre: Position) -> Drawn:
    model, names = _with_points(model, [start, end, centre])
    return _add(model, "curves", dict(zip(("from", "to", "centre"), names, strict=True)))


def add_support(model: Model, place: dict[str, Any]) -> Drawn:
    """A support like the one drawn last, or a pin. Where there is one already, that one is meant."""
    for index, support in enumerate(model.written.get("supports", [])):
        if all(support.get(key) == value for key, value in place.items()):
            return model, ("supports", index)
    pin = [dof for dof in DOFS_OF[model.space] if dof[0] == "u"]
    return _add(model, "supports", {**place, "fix": list(model.supports[-1].fix if model.supports else ()) or pin})


def add_load(model: Model, place: dict[str, Any]) -> Drawn:
    """A unit load in the case used last: downward on points and members, and a pressure on sides."""
    down = "y" if model.space == "plane" else "z"
    key, value = (
        (f"f{down}", -1)
        if "at" in place
        else (f"q{down}", -1)
        if place["on"] in list(model.members)
        else ("pressure", 1)
    )
    case = {"case": model.loads[-1].case} if model.loads and model.loads[-1].case != DEFAULT_CASE else {}
    return _add(model, "loads", {**case, **place, key: value})


def add_monitor(model: Model, place: dict[str, Any]) -> Drawn:
    quantity = (
        DOFS_OF[model.space][0] if "at" in place else "N" if place["on"] in list(model.members) else "reaction.fy"
    )
    return _add(model, "monitors", {**place, "quantity": quantity})


def _with_points(model: Model, positions: Sequence[Position]) -> tuple[Model, list[str]]:
    names = []
    for position in positions:
        model, (_, name) = add_point(model, position)
        names.append(str(name))
    if len(set(names)) < len(names):
        raise ModelError("the same point was picked twice.", fix="Pick different points.")
    return model, names


def _add(model: Model, table: str, entry: Any) -> Drawn:
    where = next_address(model, table, STEMS.get(table, ""))
    return with_values(model, {where: entry}), where


def _tidy(value: float) -> float:
    """Without the last digits that arithmetic on a grid leaves."""
    value = float(f"{value:.12g}")
    return int(value) if value.is_integer() else value
