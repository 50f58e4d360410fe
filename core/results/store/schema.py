"""The layout of a results file: one SQLite database, with arrays as raw little-endian bytes."""

import json
import sqlite3
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from plastica.core.base.errors import Mend, Problem
from plastica.core.base.messages import message_from_data, message_to_data
from plastica.core.meshing.joints.links import arrays_of_links, links_from_arrays
from plastica.core.meshing.mesh import Group, Mesh, Side

APPLICATION_ID = 0x504C5354  # "PLST"
FORMAT = 1

TABLES = {
    "run": "key TEXT PRIMARY KEY, value TEXT NOT NULL",
    "steps": """step INTEGER PRIMARY KEY, stage INTEGER, load_factor REAL, monitors TEXT, largest_displacement REAL,
        iterations INTEGER, cuts INTEGER, error REAL, negative_pivots INTEGER""",
    "critical_points": """kind TEXT, stage INTEGER, after_step INTEGER, load_factor REAL, monitors TEXT,
        largest_displacement REAL, negative_pivots INTEGER""",
    "modes": "stage INTEGER PRIMARY KEY, kind TEXT, eigenvalues TEXT",
    "arrays": "step INTEGER, name TEXT, type TEXT, shape TEXT, data BLOB, PRIMARY KEY (step, name)",
}
WHOLE_RUN = 0
"""The `step` of arrays that belong to no step: the mesh, modes, and the last residual."""

Arrays = Mapping[str, NDArray[Any]]
_TYPES = {"f": "<f8", "i": "<i8"}


def write_arrays(connection: sqlite3.Connection, step: int, arrays: Arrays) -> None:
    rows = (
        (
            step,
            name,
            each.dtype.kind,
            json.dumps(each.shape),
            each.astype(_TYPES[each.dtype.kind], copy=False).tobytes(),
        )
        for name, each in arrays.items()
    )
    connection.executemany("INSERT OR REPLACE INTO arrays VALUES (?, ?, ?, ?, ?)", rows)


def read_arrays(connection: sqlite3.Connection, step: int, prefix: str) -> dict[str, NDArray[Any]]:
    """The arrays of a step whose names start with `prefix`, by the rest of their names."""
    query = "SELECT name, type, shape, data FROM arrays WHERE step = ? AND name >= ? AND name < ?"
    return {
        name.removeprefix(prefix): np.frombuffer(data, _TYPES[kind]).reshape(json.loads(shape))
        for name, kind, shape, data in connection.execute(query, (step, prefix, prefix + "\x7f"))
    }


def write_entries(connection: sqlite3.Connection, entries: Mapping[str, Any]) -> None:
    connection.executemany(
        "INSERT OR REPLACE INTO run VALUES (?, ?)", [(k, json.dumps(v)) for k, v in entries.items()]
    )


def read_entry(connection: sqlite3.Connection, key: str) -> Any:
    row = connection.execute("SELECT value FROM run WHERE key = ?", (key,)).fetchone()
    return json.loads(row[0]) if row else None


def write_mesh(connection: sqlite3.Connection, mesh: Mesh) -> None:
    arrays: dict[str, NDArray[Any]] = {"nodes": mesh.nodes, "drawn": mesh.drawn, "dofs": mesh.dofs}
    arrays["numbers"] = mesh.numbers
    for index, group in enumerate(mesh.groups):
        arrays |= {
            f"{index}/nodes": group.nodes,
            f"{index}/dofs": group.dofs,
            f"{index}/spans": group.spans,
        }
        arrays |= {f"{index}/ups": group.ups, f"{index}/numbers": group.numbers}
    arrays |= {f"side/{index}": side.edges for index, side in enumerate(mesh.sides)}
    arrays |= arrays_of_links(mesh.links)
    write_arrays(connection, WHOLE_RUN, {f"mesh/{name}": array for name, array in arrays.items()})
    names = {
        "groups": [
            (group.kind, group.owners, group.extras, group.material, *group.keeps)
            for group in mesh.groups
        ],
        "sides": [(side.region, side.ends, side.kind) for side in mesh.sides],
        "points": dict(mesh.points),
    }
    write_entries(connection, {"mesh": names})


def read_mesh(connection: sqlite3.Connection) -> Mesh:
    arrays = read_arrays(connection, WHOLE_RUN, "mesh/")
    names = read_entry(connection, "mesh")
    unnumbered = np.empty(0, dtype=int)  # materials, numbers and the kinds of sides are optional
    groups = tuple(
        Group(
            kind,
            arrays[f"{index}/nodes"],
            arrays[f"{index}/dofs"],
            tuple(owners),
            arrays[f"{index}/spans"],
            arrays[f"{index}/ups"],
            tuple(extras),
            "".join(more[:1]),
            arrays.get(f"{index}/numbers", unnumbered),
            tuple(more[1:]),
        )
        for index, (kind, owners, extras, *more) in enumerate(names["groups"])
    )
    sides = tuple(
        Side(region, ends and tuple(ends), arrays[f"side/{i}"], *kind)
        for i, (region, ends, *kind) in enumerate(names["sides"])
    )
    return Mesh(
        arrays["nodes"],
        arrays["drawn"],
        arrays["dofs"],
        groups,
        names["points"],
        sides,
        arrays.get("numbers", unnumbered),
        links_from_arrays(arrays),
    )


def problem_to_data(problem: Problem) -> dict[str, Any]:
    """The English, and beside it the codes and arguments that let it be translated."""
    codes = {"message": message_to_data(problem.message), "fix": message_to_data(problem.fix)}
    if problem.mend:
        codes["label"] = message_to_data(problem.mend.label)
    return asdict(problem) | {"codes": codes}


def problem_from_data(data: dict[str, Any]) -> Problem:
    """JSON has turned the addresses into lists. Older files have no mends and no codes."""
    data = dict(data)
    codes = data.pop("codes", {})
    restored: dict[str, Any] = {
        "message": message_from_data(data["message"], codes.get("message")),
        "fix": message_from_data(data["fix"], codes.get("fix")),
        "where": tuple(data["where"]),
        "culprits": tuple(map(tuple, data["culprits"])),
    }
    if mend := data.get("mend"):
        restored["mend"] = Mend(
            message_from_data(mend["label"], codes.get("label")),
            tuple((tuple(where), value) for where, value in mend["values"]),
        )
    return Problem(**(data | restored))
