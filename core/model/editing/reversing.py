"""Swaps the ends of plane members. Their sections turn over, and all else stays where it is."""

import math
from collections.abc import Collection
from typing import Any

from plastica.core.base.declaration import Data
from plastica.core.model.editing.restating import tidy
from plastica.core.model.model import Model
from plastica.core.model.schema.loads import Load, OnMembers

_OTHER_END = {"start": "end", "end": "start"}


def with_members_reversed(model: Model, names: Collection[str], tolerance: float) -> dict[str, Any]:
    """The data of the model. A load that they share with other members is split where it has to be."""
    data = model.to_dict()
    for name in names:
        _reverse_member(data["members"][name])
    added = []
    for index, load in enumerate(model.loads):
        if isinstance(load, OnMembers):
            loaded = model.members_on(load.on, tolerance)
            data["loads"][index], *rest = _split_load(
                model, load, data["loads"][index], loaded, names
            )
            added += rest
    if added:
        data["loads"] += added
    for key, monitor in model.monitors.items():
        if not (
            monitor.on and any(name in names for name in model.members_on(monitor.on, tolerance))
        ):
            continue
        written = data["monitors"][key]
        if "position" in written:
            written["position"] = _less(1, written["position"])
        for stage in data.get("stages", ()):
            stop = stage.get("stop") or {}
            if monitor.quantity == "Mz" and stop.get("monitor") == key and "beyond" in stop:
                stop["beyond"] = _negated(stop["beyond"])
    return data


def _negated(written: Any) -> Any:
    if isinstance(written, list | tuple):
        return [_negated(each) for each in written]
    return f"-({written})" if isinstance(written, str) else -written


def _less(whole: float, written: Any) -> Any:
    if isinstance(written, str):
        return f"{whole:.12g} - ({written})"
    return tidy(whole - written)


def _reverse_member(member: dict[str, Any]) -> None:
    member["from"], member["to"] = member["to"], member["from"]
    for key in ("releases", "springs", "warping"):
        if member.get(key):
            member[key] = {_OTHER_END[end]: value for end, value in member[key].items()}
    for key in ("offsets", "corner_radii", "point_sections"):
        if member.get(key):
            member[key] = member[key][::-1]
    for key in ("bow", "rise"):
        if member.get(key):
            member[key] = [_negated(member[key][0]), member[key][1]]
    if stretches := member.get("stretches"):
        member["stretches"] = [
            {**each, "from": _less(1, each.get("to", 1)), "to": _less(1, each.get("from", 0))}
            for each in stretches
        ]


def _split_load(
    model: Model, load: Load, written: Data, loaded: list[str], names: Collection[str]
) -> list[Data]:
    turned = {name: _reversed_load(model, load, written, name) for name in loaded if name in names}
    changed = {name: entry for name, entry in turned.items() if entry != written}
    if not changed:
        return [written]
    entries: list[Data] = [{**entry, "on": name} for name, entry in changed.items()]
    if isinstance(load, OnMembers) and len(load.on.names) > 1:
        listed = written["on"]
    else:
        listed = loaded
    if others := [name for name in listed if name not in changed]:
        entries.insert(0, {**written, "on": others})
    return entries


def _reversed_load(model: Model, load: Load, written: Data, name: str) -> Data:
    member = model.members[name]
    length = math.dist(model.points[member.start], model.points[member.end])
    entry = dict(written)
    for key in entry.keys() & {"qx", "qy", "mz"}:
        if isinstance(entry[key], list | tuple):
            entry[key] = entry[key][::-1]
    signed = {"gradient_y", "Mz"}
    if entry.get("axes") == "local":
        signed |= {"qx", "qy", "fx", "fy"}
    for key in entry.keys() & signed:
        entry[key] = _negated(entry[key])
    if (distance := getattr(load, "distance", None)) is not None:
        entry["distance"] = tidy(max(length - distance, 0.0))
    if part := getattr(load, "part", None):
        entry["part"] = [tidy(max(length - each, 0.0)) for each in reversed(part)]
    return entry
