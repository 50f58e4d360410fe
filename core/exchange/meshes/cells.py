"""A mesher's cells and groups as a model's `[mesh]`: the cells of the highest dimension are its parts."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.messages import Message
from plastica.core.exchange.draft import Draft, unused_name
from plastica.core.meshing.cells.kinds import CELLS, right_way_out

VERTEX = "vertex"


@dataclass(frozen=True, eq=False)
class Block:
    """Cells of one kind, with their nodes in Abaqus's order, and the named groups that all of them are in."""

    kind: str
    numbers: Ints
    nodes: Ints
    groups: tuple[str, ...] = ()

    @property
    def dimension(self) -> int:
        return 0 if self.kind == VERTEX else CELLS[self.kind].dimension


def add_mesh(draft: Draft, numbers: Ints, places: Floats, blocks: list[Block]) -> None:
    """A group of cells becomes a set of elements, one on their boundary a set of faces, and each a set of nodes."""
    blocks = [each for each in blocks if len(each.numbers)]
    if not (top := max((each.dimension for each in blocks), default=0)):
        raise draft.refusal(
            "the mesh has no elements", "Mesh the model; with physical groups, put the body in one."
        )
    if not np.isfinite(places).all() or np.abs(places).max(initial=0) > 1e100:
        raise draft.refusal("a coordinate is not an ordinary number", "Write the mesh again.")
    used = np.unique(np.concatenate([each.nodes.ravel() for each in blocks]))
    if (missing := np.setdiff1d(used, numbers)).size:
        raise draft.refusal(
            Message("an element uses node {missing}, which the mesh lacks", missing=missing[0]),
            "Write the mesh again.",
        )
    order = np.argsort(numbers, kind="stable")
    numbers = numbers[order]
    places = places[order]
    is_flat = np.ptp(places[:, 2]) <= 1e-9 * np.ptp(places, axis=0).max()
    if top == 2 and not is_flat:
        fix = "Mesh its volume, and put that in a physical group; or draw a plate in the x-y plane."
        raise draft.refusal("the mesh is a surface in space, and shells are not supported", fix)
    dimensions = 2 if is_flat and top < 3 else 3
    draft.data["space"] = "plane" if dimensions == 2 else "space"
    if top == 1:
        _add_members(
            draft, dict(zip(numbers.tolist(), places[:, :dimensions].tolist(), strict=True)), blocks
        )
        return
    body = _turned(draft, numbers, places, [each for each in blocks if each.dimension == top])
    rows = [
        [number, *place]
        for number, place in zip(numbers.tolist(), places[:, :dimensions].tolist(), strict=True)
    ]
    mesh = {
        "nodes": rows,
        "parts": _parts(body),
        **_sets(body, [each for each in blocks if each.dimension < top]),
    }
    draft.data["mesh"] = {key: value for key, value in mesh.items() if value}
    draft.note("the mesh has no materials yet" + (", and is in plane stress." if top == 2 else "."))


def _turned(draft: Draft, numbers: Ints, places: Floats, blocks: list[Block]) -> list[Block]:
    turned = []
    count = 0
    for block in blocks:
        rows, mirrored = right_way_out(
            CELLS[block.kind], places, np.searchsorted(numbers, block.nodes)
        )
        turned.append(Block(block.kind, block.numbers, numbers[rows], block.groups))
        count += mirrored
    if count:
        draft.note(f"{count} elements were wound the other way, and were turned.")
    return turned


def _parts(body: list[Block]) -> dict[str, Any]:
    alike: dict[tuple[str, str], list[list[int]]] = defaultdict(list)
    for block in body:
        alike[next(iter(block.groups), "part"), block.kind] += np.column_stack(
            [block.numbers, block.nodes]
        ).tolist()
    parts: dict[str, Any] = {}
    for (group, kind), cells in alike.items():
        flat = {"behaviour": "plane-stress"} if CELLS[kind].dimension == 2 else {}
        parts[unused_name(f"{group}-{kind}", parts)] = {"element": kind, **flat, "cells": cells}
    return parts


def _sets(body: list[Block], boundary: list[Block]) -> dict[str, Any]:
    """`on` finds a set's nodes too, so a name is in one table only: `at` and `on` both serve for points alone."""
    elements: dict[str, list[int]] = defaultdict(list)
    faces: dict[str, list[list[int]]] = defaultdict(list)
    nodes: dict[str, set[int]] = defaultdict(set)
    for block in body:
        for group in block.groups:
            elements[group] += block.numbers.tolist()
    named = [each for each in boundary if each.groups]
    owners = _faces_among(body, np.concatenate([[], *(each.nodes.ravel() for each in named)]))
    for block in named:
        found = [owners.get(frozenset(row)) for row in block.nodes.tolist()]
        for group in block.groups:
            nodes[group].update(block.nodes.ravel().tolist())
            faces[group] += filter(None, found)
    face_sets = {name: each for name, each in faces.items() if each}
    return {
        "node_sets": {name: sorted(each) for name, each in nodes.items()},
        "element_sets": dict(elements),
        "face_sets": face_sets,
    }


def _faces_among(body: list[Block], nodes: Ints) -> dict[frozenset[int], list[int]]:
    owners: dict[frozenset[int], list[int]] = {}
    for block in body:
        within = np.isin(block.nodes, nodes)
        for face, (_, local) in enumerate(CELLS[block.kind].faces, 1):
            rows = np.flatnonzero(within[:, local].all(axis=1))
            for number, own in zip(
                block.numbers[rows].tolist(), block.nodes[rows][:, local].tolist(), strict=True
            ):
                owners.setdefault(frozenset(own), [number, face])
    return owners


def _add_members(draft: Draft, places: dict[int, list[float]], blocks: list[Block]) -> None:
    for block in (each for each in blocks if each.dimension == 1):
        for number, (start, end, *_) in zip(
            block.numbers.tolist(), block.nodes.tolist(), strict=True
        ):
            draft.table("points").update({str(node): places[node] for node in (start, end)})
            name = f"{next(iter(block.groups), 'member')}-{number}"
            draft.table("members")[name] = {"from": str(start), "to": str(end)}
    draft.note("the mesh has only lines, so it was read as a frame of straight members.")
