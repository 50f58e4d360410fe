"""The edits behind the drawing tools. Each returns the new model and the address of what it made."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import Data
from plastica.core.base.dofs import DOFS_OF
from plastica.core.base.errors import Address, ModelError
from plastica.core.model.editing.draft import Draft
from plastica.core.model.editing.edits import with_values
from plastica.core.model.editing.hand_meshes import add_face_set
from plastica.core.model.editing.restating import tidy
from plastica.core.model.editing.splitting import can_split, split
from plastica.core.model.model import Model
from plastica.core.model.schema.element_traits import traits_of
from plastica.core.model.schema.loads import DEFAULT_CASE
from plastica.core.model.schema.places import Position

Drawn = tuple[Model, Address]


def add_point(model: Model, position: Position) -> Drawn:
    """The point at a position: one that is there already, or a new one."""
    draft = Draft(model)
    name = draft.point(position)
    return draft.finish(), ("points", name)


def like_last_member(model: Model) -> dict[str, Any]:
    last: Data = next(reversed(model.written.get("members", {}).values()), {})
    alike = {
        "section": last.get("section", next(iter(model.sections), None)),
        "element": last.get("element"),
    }
    return {key: each for key, each in alike.items() if each}


def add_member(
    model: Model, start: Position, end: Position, joins: bool = True, element: str = ""
) -> Drawn:
    """A member like the one drawn last. With `joins`, it and the others are cut where they meet; truss bars cross."""
    draft = Draft(model)
    first, last = _points(draft, [start, end])
    like = like_last_member(model) | ({"element": element} if element else {})
    stops = {0.0: first, 1.0: last}
    if joins and model.members:
        stops |= _meet(draft, first, last, traits_of(like.get("element") or "euler").is_pin_ended)
    chain = dict.fromkeys(name for _, name in sorted(stops.items()))
    names = [draft.member(*ends, like) for ends in pairwise(chain)]
    return draft.finish(), ("members", names[-1])


def closest_approach(
    start: Floats, span: Floats, starts: Floats, spans: Floats
) -> tuple[Floats, Floats, Floats]:
    """The shares along one line and along each of some others where they are nearest, and the gap. NaN if parallel."""
    apart = starts - start
    a = span @ span
    b = spans @ span
    c = (spans**2).sum(axis=1)
    d = apart @ span
    e = (apart * spans).sum(axis=1)
    determinant = np.where(a * c - b**2 > 1e-12 * a * c, a * c - b**2, np.nan)
    own = (c * d - b * e) / determinant
    other = (b * d - a * e) / determinant
    return own, other, np.linalg.norm(apart + other[:, None] * spans - own[:, None] * span, axis=1)


def _meet(draft: Draft, first: str, last: str, is_truss: bool) -> dict[float, str]:
    """Cut the members that a new one meets. Gives the points along the new one, by their share of its length."""
    model = draft.model
    tolerance = 10 * draft.tolerance
    start = np.array(draft.positions[first])
    end = np.array(draft.positions[last])
    span = end - start
    names = list(model.members)
    members = model.members.values()
    number = {name: index for index, name in enumerate(model.points)}
    places = np.array(list(model.points.values()))
    ends = np.array(
        [[number[each.start] for each in members], [number[each.end] for each in members]]
    )
    starts = places[ends[0]]
    spans = places[ends[1]] - places[ends[0]]
    lengths = np.maximum(np.linalg.norm(spans, axis=1), tolerance)
    cuts: dict[str, dict[str, float]] = {}
    stops: dict[float, str] = {}

    def is_inside(shares: Floats, length: Floats | float) -> Any:
        return (shares * length > tolerance) & ((1 - shares) * length > tolerance)

    lengths[[bool(each.rise) for each in members]] = tolerance  # an arc's chord meets nothing
    for name, point in ((first, start), (last, end)):
        shares = ((point - starts) * spans).sum(axis=1) / lengths**2
        gaps = np.linalg.norm(starts + shares[:, None] * spans - point, axis=1)
        for index in np.flatnonzero(is_inside(shares, lengths) & (gaps <= tolerance)):
            cuts.setdefault(names[index], {})[name] = float(shares[index])
    length = float(np.linalg.norm(span))
    shares = (places - start) @ span / length**2
    passed = is_inside(shares, length) & (
        np.linalg.norm(start + shares[:, None] * span - places, axis=1) <= tolerance
    )
    point_names = list(number)
    stops |= {
        float(shares[index]): point_names[index]
        for index in np.intersect1d(np.flatnonzero(passed), ends)
    }
    own, other, gaps = closest_approach(start, span, starts, spans)
    for index in np.flatnonzero(
        is_inside(own, length) & is_inside(other, lengths) & (gaps <= tolerance)
    ):
        if not is_truss and model.members[names[index]].traits.bends:
            stops[float(own[index])] = name = draft.point(
                starts[index] + other[index] * spans[index]
            )
            cuts.setdefault(names[index], {})[name] = float(other[index])
    # A member that cannot be cut stays whole: the mesher gives a beam a node at every joint that lies on it.
    split(
        draft,
        {
            name: list(at.values())
            for name, at in cuts.items()
            if can_split(model, name, list(at.values()))
        },
    )
    return stops


def toggle_hinge(model: Model, name: str, end: str) -> Drawn:
    """Release the bending at one end of a member, or join it again."""
    releases = dict(model.written["members"][name].get("releases", {}))
    if not releases.pop(end, None):
        releases[end] = ["ry", "rz"] if model.space == "space" else ["rz"]
    return with_values(model, {("members", name, "releases"): releases or None}), ("members", name)


def add_region(model: Model, corners: Sequence[Position]) -> Drawn:
    draft = Draft(model)
    where = draft.add("regions", {"boundary": _points(draft, corners), **like_last_region(model)})
    return draft.finish(), where


def like_last_region(model: Model) -> dict[str, Any]:
    first: dict[str, Any] = {"material": next(iter(model.materials))} if model.materials else {}
    first |= {"behaviour": "plane-stress"} if model.space == "plane" else {}
    last: Data = next(reversed(model.written.get("regions", {}).values()), first)
    return {
        key: last[key]
        for key in ("material", "behaviour", "thickness", "element", "size")
        if key in last
    }


def add_disc(model: Model, centre: Position, radius: float, normal: int = 2) -> Drawn:
    """A round region of four arcs, across an axis."""
    draft = Draft(model)
    axes = np.delete(np.eye(3), normal, axis=0)[:, : model.dimensions]
    rim = [tuple(place) for place in (centre + radius * np.vstack([axes, -axes])).tolist()]
    middle, *corners = _points(draft, [centre, *rim])
    for start, end in pairwise([*corners, corners[0]]):
        draft.add("curves", {"from": start, "to": end, "centre": middle})
    where = draft.add("regions", {"boundary": corners, **like_last_region(model)})
    return draft.finish(), where


def add_hole(model: Model, region: str, centre: Position, radius: float) -> Drawn:
    draft = Draft(model)
    return _with_hole(draft, region, {"centre": draft.point(centre), "radius": tidy(radius)})


def add_opening(model: Model, region: str, corners: Sequence[Position]) -> Drawn:
    draft = Draft(model)
    return _with_hole(draft, region, {"boundary": _points(draft, corners)})


def _with_hole(draft: Draft, region: str, hole: Data) -> Drawn:
    written = draft.table("regions")[region]
    draft.table("regions")[region] = {**written, "holes": [*written.get("holes", []), hole]}
    return draft.finish(), ("regions", region)


def add_arc(model: Model, start: Position, end: Position, centre: Position) -> Drawn:
    """The centre is moved, if need be, to the nearest place that is as far from both ends."""
    draft = Draft(model)
    ends = _points(draft, [start, end])
    chord = np.subtract(end, start) / math.dist(start, end)
    centred = centre - chord * ((centre - np.add(start, end) / 2) @ chord)
    is_centred = math.dist(centred, centre) < 1e-5 * math.dist(start, end)
    where = draft.add(
        "curves",
        {"from": ends[0], "to": ends[1], "centre": draft.point(centre if is_centred else centred)},
    )
    return draft.finish(), where


def add_corner(model: Model, side: tuple[str, str], position: Position) -> Drawn:
    """A new corner on a straight side of regions. What acts on the side acts on both its halves."""
    draft = Draft(model)
    if (name := draft.point(position)) in side:
        return model, ("points", name)
    for region, entry in model.written["regions"].items():
        corners = entry["boundary"]
        for index, ends in enumerate(pairwise([*corners, corners[0]])):
            if set(ends) == set(side):
                draft.table("regions")[region] = {
                    **entry,
                    "boundary": [*corners[: index + 1], name, *corners[index + 1 :]],
                }
    for table in ("supports", "loads", "ties", "monitors"):
        entries = getattr(model, table)
        for key, entry in entries.items() if table == "monitors" else enumerate(entries):
            if set(getattr(getattr(entry, "on", None), "side", None) or ()) != set(side):
                continue
            if table in ("ties", "monitors") or (
                hasattr(entry, "qx") and np.ptp(entry.intensities(), axis=0).any()
            ):
                raise ModelError(
                    "something on that side needs it whole.",
                    fix="Remove it first.",
                    where=(table, key),
                )
            written = model.written[table][key]
            draft.table(table)[key] = {**written, "on": [side[0], name]}
            draft.add(table, {**written, "on": [name, side[1]]})
    return draft.finish(), ("points", name)


def add_box(model: Model, start: Position, end: Position) -> Drawn:
    draft = Draft(model)
    last: Data = next(reversed(model.written.get("solids", {}).values()), {})
    alike = {
        "material": last.get("material", next(iter(model.materials), None)),
        "element": last.get("element"),
        "size": last.get("size"),
    }
    corners = {"type": "box", "from": draft.rounded(start), "to": draft.rounded(end)}
    where = draft.add("solids", corners | {key: each for key, each in alike.items() if each})
    return draft.finish(), where


def add_support(model: Model, place: Data, fix: Sequence[str] = ()) -> Drawn:
    """Without `fix`, a support like the one drawn last, or a pin. Where there is one already, that one is meant."""
    for index, support in enumerate(model.written.get("supports", [])):
        if all(support.get(key) == value for key, value in place.items()):
            return with_values(model, {("supports", index, "fix"): list(fix)} if fix else {}), (
                "supports",
                index,
            )
    pin = [dof for dof in DOFS_OF[model.space] if dof[0] == "u"]
    return add(
        model,
        "supports",
        {**place, "fix": list(fix or (model.supports[-1].fix if model.supports else pin) or pin)},
    )


def add_load(model: Model, place: Data, case: str = "") -> Drawn:
    """A unit load in the case used last: downward on points and members, and a pressure on sides."""
    down = "xyz"[model.translations - 1]
    if "at" in place:
        key = f"f{down}"
        value = -1
    elif _is_member(model, place):
        key = f"q{down}"
        value = -1
    else:
        key = "pressure"
        value = 1
    case = case or (model.loads[-1].case if model.loads else DEFAULT_CASE)
    return add(
        model, "loads", {**({"case": case} if case != DEFAULT_CASE else {}), **place, key: value}
    )


def add_monitor(model: Model, place: Data) -> Drawn:
    quantity: str
    if "at" in place:
        quantity = DOFS_OF[model.space][0]
    elif _is_member(model, place):
        quantity = "N"
    else:
        quantity = "reaction.fy"
    return add(model, "monitors", {**place, "quantity": quantity})


def _is_member(model: Model, place: Data) -> bool:
    name = place["on"][0] if isinstance(place["on"], list) else place["on"]
    return isinstance(name, str) and name in model.all_members and name not in model.points


def _points(draft: Draft, positions: Sequence[Position]) -> list[str]:
    names = [draft.point(position) for position in positions]
    if len(set(names)) < len(names):
        raise ModelError("the same point was picked twice.", fix="Pick different points.")
    return names


def add(model: Model, table: str, entry: Any) -> Drawn:
    draft = Draft(model)
    add_face_set(draft, entry.get("on"))
    where = draft.add(table, entry)
    return draft.finish(), where
