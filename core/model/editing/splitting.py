"""Cutting members into pieces that carry the same loads, hinges and monitors as the whole."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from plastica.core.base.declaration import Data
from plastica.core.base.errors import Address, ModelError
from plastica.core.base.messages import Message
from plastica.core.model.editing.draft import Draft
from plastica.core.model.editing.restating import tidy
from plastica.core.model.model import Model
from plastica.core.model.schema.loads import MemberPointLoad, SpreadLoad
from plastica.core.model.schema.members import Member
from plastica.core.model.schema.monitors import REACTIONS

Piece = tuple[str, float, float]
"""A member's name, and the shares of the whole at which it starts and ends."""

_SPREAD = ("qx", "qy", "qz", "mx", "my", "mz")


def divide(model: Model, names: Sequence[str], parts: int) -> tuple[Model, list[Address]]:
    """Cut each member into equal parts."""
    draft = Draft(model)
    for name in names:
        if not can_split(model, name, [1 / parts, 1 - 1 / parts]):
            fix = (
                "Remove its bow, its curve, its offsets or its sections by integration point first."
            )
            raise ModelError(
                Message('member "{name}" would not be the same in pieces.', name=name), fix=fix
            )
    pieces = split(draft, {name: [index / parts for index in range(1, parts)] for name in names})
    return draft.finish(), [("members", piece[0]) for each in pieces.values() for piece in each]


def can_split(model: Model, name: str, shares: Sequence[float]) -> bool:
    member = model.members[name]
    first, last = np.divide(member.offsets or (0, 0), _length(model, name) or 1.0)
    is_clear = first < 0.98 * min(shares) and last < 0.98 * (1 - max(shares))
    return bool(is_clear) and not (
        any(member.bow or ()) or member.point_sections or member.is_curved
    )


def split(draft: Draft, cuts: Mapping[str, Sequence[float]]) -> dict[str, list[Piece]]:
    """Cut members of the draft's original model at shares of their lengths. The first piece keeps the name."""
    model = draft.model
    pieces = dict[str, list[Piece]]()
    for name, shares in cuts.items():
        member = model.members[name]
        written = model.written["members"][name]
        start = np.array(model.points[member.start])
        end = np.array(model.points[member.end])
        bounds = [0.0, *sorted(shares), 1.0]
        points = [
            member.start,
            *(draft.point(start + share * (end - start)) for share in bounds[1:-1]),
            member.end,
        ]
        draft.joined.pop((member.start, member.end), None)
        for (low, high), ends in zip(pairwise(bounds), pairwise(points), strict=True):
            entry = {**_piece(member, written, low, high), "from": ends[0], "to": ends[1]}
            draft.joined[ends] = piece = str(draft.add("members", entry)[1]) if low else name
            draft.table("members")[piece] = entry
            pieces.setdefault(name, []).append((piece, low, high))
    if pieces:
        _carry_over(draft, pieces)
    return pieces


def _length(model: Model, name: str) -> float:
    return math.dist(model.points[model.members[name].start], model.points[model.members[name].end])


def _piece(member: Member, written: Data, low: float, high: float) -> dict[str, Any]:
    entry = dict(written)
    kept = {"start": low == 0, "end": high == 1}
    for key in ("releases", "springs", "warping"):
        entry[key] = {end: value for end, value in written.get(key, {}).items() if kept[end]}
    offsets = [
        value if keep else 0
        for value, keep in zip(written.get("offsets", ()), kept.values(), strict=False)
    ]
    entry["offsets"] = offsets if any(offsets) else None
    entry["divisions"] = member.divisions and math.ceil(member.divisions * (high - low) - 1e-9)
    entry["stretches"] = [
        {"section": each.section, "from": tidy(start), "to": tidy(end)}
        for each in member.stretches
        for start, end in [
            np.clip((np.array([each.start, each.end]) - low) / (high - low), 0, 1).tolist()
        ]
        if end - start > 1e-9
    ]
    return {key: value for key, value in entry.items() if value not in (None, {}, [])}


def _carry_over(draft: Draft, pieces: Mapping[str, list[Piece]]) -> None:
    model = draft.model
    for table in ("supports", "ties", "diaphragms", "loads"):
        entries = []
        for entry, written in zip(getattr(model, table), model.written.get(table, ()), strict=True):
            entries += _on_pieces(draft, entry, written, pieces)
        draft.table(table)[:] = entries
    for name, monitor in model.monitors.items():
        written = model.written["monitors"][name]
        if monitor.on:
            cut = [each for each in model.members_on(monitor.on, draft.tolerance) if each in pieces]
        else:
            cut = []
        if cut and monitor.quantity in REACTIONS:
            draft.table("monitors")[name] = _on_pieces(draft, monitor, written, pieces)[0]
        elif cut:
            piece, low, high = next(each for each in pieces[cut[0]] if monitor.position <= each[2])
            position = tidy((monitor.position - low) / (high - low))
            draft.table("monitors")[name] = {**written, "on": piece, "position": position}


def _on_pieces(
    draft: Draft, entry: Any, written: Data, pieces: Mapping[str, list[Piece]]
) -> list[Data]:
    model = draft.model
    extent = getattr(entry, "on", None)
    members = model.members_on(extent, draft.tolerance) if extent else []
    if not extent or pieces.keys().isdisjoint(members):
        return [written]
    varies = isinstance(entry, MemberPointLoad) or (
        isinstance(entry, SpreadLoad) and (entry.part or np.ptp(entry.intensities(), axis=0).any())
    )
    names = list(extent.names or members)
    if not varies:
        every = [piece[0] for name in names for piece in pieces.get(name, [(name,)])]
        return [written if extent.plane else {**written, "on": every}]
    whole = [name for name in names if name not in pieces]
    parts = [
        load
        for name in names
        if name in pieces
        for load in _load_on_pieces(entry, written, pieces[name], _length(model, name))
    ]
    return [{**written, "on": whole}, *parts] if whole else list(parts)


def _load_on_pieces(load: Any, written: Data, pieces: list[Piece], length: float) -> Iterator[Data]:
    if isinstance(load, MemberPointLoad):
        name, low, _ = next(
            (each for each in pieces if load.distance <= each[2] * length), pieces[-1]
        )
        yield {**written, "on": name, "distance": tidy(load.distance - low * length)}
        return
    first, last = load.part or (0.0, length)
    for name, low, high in pieces:
        start = max(first, low * length)
        end = min(last, high * length)
        if end - start > 1e-9 * length:
            entry = {key: value for key, value in written.items() if key != "part"} | {"on": name}
            for key, ends in zip(_SPREAD, load.intensities().T, strict=True):
                if ends[0] != ends[1]:
                    entry[key] = [
                        tidy(each) for each in np.interp([start, end], [first, last], ends).tolist()
                    ]
            if end - start < (high - low) * length * (1 - 1e-9):
                entry["part"] = [tidy(start - low * length), tidy(end - low * length)]
            yield entry
