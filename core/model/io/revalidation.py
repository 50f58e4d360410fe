"""Validating an edited model, without reading again the thousands of entries that it shares with the one before."""

from dataclasses import replace
from types import MappingProxyType
from typing import Any

from pydantic import ValidationError

from plastica.core.base.declaration import Context, Data
from plastica.core.model.io.validation import scope_of, validate
from plastica.core.model.model import Model

_HEADER = ("format", "space", "units", "parameters")
_LARGE = ("points", "members", "supports", "loads", "masses")
"""Given the same header and the same meaning for each name, an entry of these reads the same."""


def revalidate(model: Model, data: Data, followed: bool = False) -> Model:
    """`followed` says that nothing in the data still refers to a name that was removed."""
    source = replace(model.source, edited=True)
    before = model.written
    data = {
        key: value
        for key, value in data.items()
        if value not in ([], {}) or before.get(key) == value
    }
    if any(data.get(key) != before.get(key) for key in _HEADER) or not _names_hold(
        before, data, followed
    ):
        return validate(data, source)
    known = {table: _known(model, table, data[table]) for table in _LARGE if table in data}
    changed = {table: _unknown(data[table], entries) for table, entries in known.items()}
    try:
        part = Model.model_validate({**data, **changed}, context=Context(scope_of(data), data))
    except ValidationError:
        return validate(data, source)  # for its messages
    whole: dict[str, Any] = {}
    for table, entries in known.items():
        read = getattr(part, table)
        if isinstance(entries, dict):
            if entries is not _SAME:
                whole[table] = MappingProxyType({**entries, **read})
            else:
                whole[table] = getattr(model, table)
        else:
            fresh = iter(read)
            whole[table] = tuple(next(fresh) if entry is None else entry for entry in entries)
    return part.model_copy(update=whole).with_origin(data, source)


_SAME: dict[str, Any] = {}


def _known(model: Model, table: str, entries: Any) -> Any:
    """The entries as they were validated before, with None for each that is new."""
    before = model.written.get(table, type(entries)())
    read = getattr(model, table)
    if isinstance(entries, dict):
        if entries is before:
            return _SAME
        return {
            name: read[name] if before.get(name) is entry else None
            for name, entry in entries.items()
        }
    by_identity = dict(zip(map(id, before), read, strict=True))
    return [by_identity.get(id(entry)) for entry in entries]


def _unknown(entries: Any, known: Any) -> Any:
    if isinstance(entries, dict):
        return {name: entries[name] for name, entry in known.items() if entry is None}
    return [entry for entry, read in zip(entries, known, strict=True) if read is None]


def _names_hold(before: Data, after: Data, followed: bool) -> bool:
    """No name has gone unnoticed, and no new one makes another ambiguous."""
    for table in before.keys() | after.keys():
        old = before.get(table, {})
        new = after.get(table, {})
        if old is new or not (isinstance(old, dict) and isinstance(new, dict)):
            continue
        if table == "mesh" or (
            not followed and not old.keys() <= new.keys()
        ):  # a mesh has names of its own
            return False
        added = new.keys() - old.keys()
        others = (each for key, each in after.items() if key != table and isinstance(each, dict))
        if added and any(not each.keys().isdisjoint(added) for each in others):
            return False
    return True
