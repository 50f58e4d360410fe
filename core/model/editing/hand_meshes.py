"""Edits of a mesh that is given node by node. Nodes and elements have addresses: `("nodes", 7)`, `("elements", 3)`."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import Data
from plastica.core.base.errors import Address
from plastica.core.model.editing.draft import Draft
from plastica.core.model.editing.references import follow
from plastica.core.model.model import Model

NUMBERED = ("nodes", "elements")
_FACE = re.compile(r"face-(\d+)-(\d)")


def numbers_in(addresses: Iterable[Address], table: str) -> set[int]:
    return {
        where[1]
        for where in addresses
        if len(where) == 2 and where[0] == table and isinstance(where[1], int)
    }


def existing(model: Model, addresses: Sequence[Address]) -> set[Address]:
    if not model.mesh:
        return set()
    elements = np.concatenate([[], *(part.cells[:, 0] for part in model.mesh.parts.values())])
    return {
        (table, int(number))
        for table, known in zip(NUMBERED, (model.mesh.numbers, elements), strict=True)
        if (wanted := numbers_in(addresses, table))
        for number in np.intersect1d(list(wanted), known)
    }


def address_in_file(model: Model, where: Address) -> Address:
    """The row of a node or an element."""
    assert model.mesh
    if where[0] == "nodes":
        return "mesh", "nodes", int(np.flatnonzero(model.mesh.numbers == where[1])[0])
    parts = model.mesh.parts.items()
    return next(
        ("mesh", "parts", name, "cells", int(row))
        for name, part in parts
        for row in np.flatnonzero(part.cells[:, 0] == where[1])
    )


def _nodes_at(draft: Draft, places: Floats) -> list[int]:
    """Those that are there already, or new ones."""
    mesh = draft.table("mesh")
    nodes = mesh["nodes"] = list(mesh.get("nodes", []))
    known = {draft.place_key(row[1:]): int(row[0]) for row in nodes}
    number = max((int(row[0]) for row in nodes), default=0)
    numbers = []
    for place in places:
        if (key := draft.place_key(place)) not in known:
            known[key] = number = number + 1
            nodes.append([number, *draft.rounded(place)])
        numbers.append(known[key])
    return numbers


def add_node(model: Model, position: Sequence[float]) -> tuple[Model, Address]:
    draft = Draft(model)
    (number,) = _nodes_at(draft, np.array([position]))
    return draft.finish(), ("nodes", number)


def add_elements(model: Model, element: str, coordinates: Floats) -> tuple[Model, list[Address]]:
    """(elements, nodes, axes). They join the last part of their kind, or start one like the last part."""
    draft = Draft(model)
    cells = np.reshape(
        _nodes_at(draft, coordinates.reshape(-1, coordinates.shape[2])), coordinates.shape[:2]
    )
    parts = draft.table("mesh")["parts"] = dict(draft.table("mesh").get("parts", {}))
    known = {frozenset(row[1:]): row[0] for part in parts.values() for row in part["cells"]}
    name = next((name for name in reversed(parts) if parts[name]["element"] == element), None)
    if name is None:
        first = {
            "material": next(iter(model.materials), None),
            "behaviour": "plane-stress" if model.space == "plane" else None,
        }
        last = next(reversed(parts.values()), first)
        name = next(
            each for count in range(1, len(parts) + 2) if (each := f"part{count}") not in parts
        )
        alike = {key: last[key] for key in ("material", "behaviour", "thickness") if last.get(key)}
        parts[name] = {"element": element, **alike, "cells": []}
    fresh = [row for row in cells.tolist() if frozenset(row) not in known]
    rows = [[number, *row] for number, row in enumerate(fresh, 1 + max(known.values(), default=0))]
    parts[name] = {**parts[name], "cells": [*parts[name]["cells"], *rows]}
    return draft.finish(), [("elements", row[0]) for row in rows]


def move_nodes(model: Model, numbers: set[int], shift: Floats) -> Model:
    draft = Draft(model)
    draft.table("mesh")["nodes"] = [
        [row[0], *draft.rounded(row[1:] + shift[: model.dimensions])] if row[0] in numbers else row
        for row in model.written["mesh"]["nodes"]
    ]
    return draft.finish()


def without_numbered(written: Data, addresses: Sequence[Address]) -> Data:
    """Without some nodes and elements, nor whatever stood on them."""
    nodes, elements = (numbers_in(addresses, table) for table in NUMBERED)
    if not (nodes or elements):
        return written
    before = written["mesh"]
    parts = before.get("parts", {})
    elements |= {
        row[0] for part in parts.values() for row in part["cells"] if not nodes.isdisjoint(row[1:])
    }
    mesh: dict[str, Any] = {"nodes": [row for row in before["nodes"] if row[0] not in nodes]}
    kept = {
        name: [row for row in part["cells"] if row[0] not in elements]
        for name, part in parts.items()
    }
    mesh["parts"] = {name: {**parts[name], "cells": cells} for name, cells in kept.items() if cells}
    for table, gone in (("node_sets", nodes), ("element_sets", elements), ("face_sets", elements)):
        sets = {
            name: [each for each in items if np.ravel(each)[0] not in gone]
            for name, items in before.get(table, {}).items()
        }
        mesh[table] = {name: items for name, items in sets.items() if items}
    emptied = [
        name
        for table, kept in mesh.items()
        if isinstance(kept, Mapping)
        for name in before.get(table, {})
        if name not in kept
    ]
    names = [name for name in (*map(str, nodes), *emptied) if name not in written.get("points", {})]
    data, _ = follow(
        written, dict.fromkeys((table, name) for table in ("points", "regions") for name in names)
    )
    return {**data, "mesh": {key: value for key, value in mesh.items() if value}}


def face_name(element: int, face: int) -> str:
    return f"face-{element}-{face}"


def add_face_set(draft: Draft, name: Any) -> None:
    """Gives a `face_name` its set, the first time that something is put on that face."""
    if draft.model.mesh and isinstance(name, str) and (match := _FACE.fullmatch(name)):
        mesh = draft.table("mesh")
        mesh["face_sets"] = {name: [[int(match[1]), int(match[2])]], **mesh.get("face_sets", {})}
