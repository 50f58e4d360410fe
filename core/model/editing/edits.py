"""Edits are functions from a model to a model. The mouse, the forms and scripts all call these."""

from collections.abc import Iterable, Mapping
from itertools import count
from typing import Any

from plastica.core.base.declaration import Data
from plastica.core.base.errors import Address, ModelError, describe
from plastica.core.base.messages import Message
from plastica.core.model.editing.hand_meshes import NUMBERED, without_numbered
from plastica.core.model.editing.references import GEOMETRY, follow
from plastica.core.model.editing.restating import with_parameter_renamed
from plastica.core.model.io.revalidation import revalidate
from plastica.core.model.model import Model
from plastica.core.model.schema.loads import DEFAULT_CASE


def value_at(data: Any, where: Address) -> Any:
    """What is written at an address, or None."""
    for key in where:
        try:
            data = data[key]
        except (KeyError, IndexError, TypeError):
            return None
    return data


def with_values(model: Model, values: Mapping[Address, Any]) -> Model:
    """Write values at addresses. None removes what is there; the index after a list's last appends."""
    data = dict(model.written)
    for table in {str(where[0]) for where in values if len(where) > 1} & data.keys():
        data[table] = data[table].copy()  # once, however many of its entries change
    for where, value in values.items():
        entries = value_at(data, where[:1])
        is_own = (
            len(where) > 1 and entries is not None and where[:1] not in values and () not in values
        )
        if (
            is_own
            and value_at(entries, where[1:2]) is not None
            and (value is not None or len(where) > 2)
        ):
            entries[where[1]] = written_with(entries[where[1]], where[2:], value)
        else:
            data = written_with(data, where, value)
    return revalidate(model, data)


def written_with(data: Any, where: Address, value: Any) -> Any:
    """A copy with a value at an address, which shares all the rest with the original."""
    if not where:
        return value
    key = where[0]
    inner = written_with(value_at(data, (key,)), where[1:], value)
    if isinstance(key, int):
        entries = list(data or [])
        entries[key : key + 1] = [] if inner is None else [inner]
        return entries
    if inner is None:
        return {name: entry for name, entry in (data or {}).items() if name != key}
    return {**(data or {}), key: inner}


def next_address(model: Model, table: str, stem: str = "") -> Address:
    """A free place in a table: the end of a list, or a name such as `M3`."""
    entries = getattr(model, table)
    if isinstance(entries, tuple):
        return table, len(entries)
    taken = {name for each in (table, "points", *GEOMETRY) for name in getattr(model, each)}
    return table, next(name for number in count(1) if (name := f"{stem}{number}") not in taken)


def rename(model: Model, table: str, old: str, new: str) -> Model:
    """Rename an entry, and everything that refers to it."""
    if new == old:
        return model
    if not new.strip():
        raise ModelError("a name cannot be empty.", fix="Type a name.", where=(table, old))
    for other in GEOMETRY if table in GEOMETRY else (table,):
        if new in getattr(model, other):
            raise ModelError(
                Message("there is already a {entry}.", entry=describe((other, new))),
                fix="Choose another name.",
            )
    data, _ = follow(model.written, {(table, old): new})
    for users in ("stages", "imperfections") if table == "combinations" else ():
        for index, entry in enumerate(data.get(users, [])):
            if old in entry.get("loads", {}):
                data = written_with(
                    data, (users, index, "loads"), _with_key(entry["loads"], old, new)
                )
    if table == "parameters":
        data = with_parameter_renamed(model, old, new)
    return revalidate(
        model, {**data, table: _with_key(data[table], old, new)}, followed=table != "lattices"
    )


def _with_key(entries: Data, old: str, new: str) -> Data:
    return {(new if key == old else key): value for key, value in entries.items()}


def delete(model: Model, addresses: Iterable[Address]) -> Model:
    """Remove entries, with whatever cannot stand without them. An optional reference to one is cleared."""
    addresses = list(addresses)
    entries = [where for where in addresses if where[0] not in NUMBERED]
    data = dict(without_numbered(without(model.written, entries), addresses))
    gone = set(model.cases) - {load.get("case", DEFAULT_CASE) for load in data.get("loads", [])}
    if gone:
        for table in ("stages", "imperfections"):
            data[table] = [_without_cases(entry, gone) for entry in data.get(table, [])]
        data["combinations"] = {
            name: _without_cases({"loads": each}, gone)["loads"]
            for name, each in data.get("combinations", {}).items()
        }
    return revalidate(model, data, followed=data.get("lattices") is model.written.get("lattices"))


def without(written: Data, addresses: Iterable[Address]) -> dict[str, Any]:
    data = dict(written)
    doomed = list(addresses)
    for table in {str(where[0]) for where in doomed}:
        entries = data.get(table, [])
        keys = {where[1] for where in doomed if where[0] == table}
        if isinstance(entries, list):
            data[table] = [entry for index, entry in enumerate(entries) if index not in keys]
        else:
            data[table] = {name: entry for name, entry in entries.items() if name not in keys}
    while named := [where for where in doomed if isinstance(where[1], str)]:
        data, doomed = follow(data, dict.fromkeys(named))
    return data


def _without_cases(entry: Data, gone: set[str]) -> Data:
    if "loads" not in entry:
        return entry
    return {
        **entry,
        "loads": {case: factor for case, factor in entry["loads"].items() if case not in gone},
    }
