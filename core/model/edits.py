"""Edits are functions from a model to a model. The mouse, the forms and scripts all call these."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from itertools import count
from typing import Any

from plastica.core.base.declaration import Data, Declaration, Reference
from plastica.core.base.errors import Address, ModelError, describe
from plastica.core.base.fields import Kind, fields_of
from plastica.core.model.loads import DEFAULT_CASE
from plastica.core.model.model import Model
from plastica.core.model.places import Extents, Spots
from plastica.core.model.validation import validate

Replacer = Callable[[str, str], str | None]
"""Given a table and a name that is referred to, gives the name to use now, or None where that entry is gone."""

_GONE = object()
_GEOMETRY = ("members", "curves", "regions")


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
    data = model.written
    for where, value in values.items():
        data = written_with(data, where, value)
    return _remake(model, data)


def next_address(model: Model, table: str, stem: str = "") -> Address:
    """A free place in a table: the end of a list, or a name such as `M3`."""
    entries = getattr(model, table)
    if isinstance(entries, tuple):
        return table, len(entries)
    taken = {name for each in (table, "points", *_GEOMETRY) for name in getattr(model, each)}
    return table, next(name for number in count(1) if (name := f"{stem}{number}") not in taken)


def rename(model: Model, table: str, old: str, new: str) -> Model:
    """Rename an entry, and everything that refers to it."""
    if new == old:
        return model
    if not new.strip():
        raise ModelError("a name cannot be empty.", fix="Type a name.", where=(table, old))
    for other in _GEOMETRY if table in _GEOMETRY else (table,):
        if new in getattr(model, other):
            raise ModelError(f"there is already a {describe((other, new))}.", fix="Choose another name.")
    data = _follow(model.written, lambda of, name: new if (of, name) == (table, old) else name)
    for users in ("stages", "imperfections") if table == "combinations" else ():
        for index, entry in enumerate(data.get(users, [])):
            if old in entry.get("loads", {}):
                data = written_with(
                    data, (users, index, "loads"), {(new if k == old else k): v for k, v in entry["loads"].items()}
                )
    return _remake(model, {**data, table: {(new if key == old else key): value for key, value in data[table].items()}})


def delete(model: Model, addresses: Iterable[Address]) -> Model:
    """Remove entries, with whatever cannot stand without them. An optional reference to one is cleared."""
    data, doomed = dict(model.written), set(addresses)
    for table in {where[0] for where in doomed}:
        entries = data.get(str(table), [])
        if isinstance(entries, list):
            data[str(table)] = [entry for index, entry in enumerate(entries) if (table, index) not in doomed]
        else:
            data[str(table)] = {name: entry for name, entry in entries.items() if (table, name) not in doomed}
    while (followed := _follow(data, _keeper(model.written, data))) != data:
        data = followed
    cases = {load.get("case", DEFAULT_CASE) for load in data.get("loads", [])}
    for table in ("stages", "imperfections"):
        data[table] = [_without_cases(entry, set(model.cases) - cases) for entry in data.get(table, [])]
    gone = set(model.cases) - cases
    data["combinations"] = {
        name: _without_cases({"loads": each}, gone)["loads"] for name, each in data.get("combinations", {}).items()
    }
    return _remake(model, {key: value for key, value in data.items() if value not in ([], {})})


def _keeper(before: Data, after: Data) -> Replacer:
    return lambda table, name: None if name in before.get(table, {}) and name not in after.get(table, {}) else name


def _without_cases(entry: Data, gone: set[str]) -> Data:
    if "loads" not in entry:
        return entry
    return {**entry, "loads": {case: factor for case, factor in entry["loads"].items() if case not in gone}}


def _remake(model: Model, data: Data) -> Model:
    return validate(data, replace(model.source, edited=True))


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


def _follow(data: Data, replacer: Replacer) -> dict[str, Any]:
    """Rewrite every reference in the data, dropping the entries that lose something they need."""
    followed = dict(data)
    for table, entries in data.items():
        kind = fields_of(Model)[table].kind
        if kind.items and kind.items[0].is_nested:
            pairs = entries.items() if kind.base is dict else enumerate(entries)
            results = {key: _follow_value(entry, kind.items[0], replacer) for key, entry in pairs}
            kept = {key: entry for key, entry in results.items() if entry is not _GONE}
            followed[table] = kept if kind.base is dict else list(kept.values())
    return followed


def _follow_value(value: Any, kind: Kind, replacer: Replacer) -> Any:
    if reference := kind.mark(Reference):
        return replacer(reference.table, value) or _GONE
    if kind.mark(Spots):
        return _follow_names(value, ("points",), replacer)
    if kind.mark(Extents):
        kept = _follow_names(value, _GEOMETRY, replacer)
        if isinstance(kept, list) and len(kept) == 2:  # perhaps a side, which needs both its points
            kept = [replacer("points", name) for name in kept]
            return _GONE if None in kept else kept
        return kept
    if isinstance(value, Mapping) and (declaration := kind.declaration(value)):
        return _follow_table(value, declaration, replacer)
    if isinstance(value, list) and len(kind.items) == 1:
        items = [_follow_value(item, kind.items[0], replacer) for item in value]
        return _GONE if _GONE in items and not kind.items[0].is_nested else [i for i in items if i is not _GONE]
    return value


def _follow_table(table: Data, declaration: type[Declaration], replacer: Replacer) -> Any:
    followed = {}
    for key, value in table.items():
        spec = fields_of(declaration)[key]
        if (inner := _follow_value(value, spec.kind, replacer)) is not _GONE:
            followed[key] = inner
        elif spec.required or key not in ("section", "material"):  # these two may wait to be chosen again
            return _GONE
    return followed


def _follow_names(value: Any, tables: tuple[str, ...], replacer: Replacer) -> Any:
    if isinstance(value, list):
        kept = [name for item in value if (name := _follow_names(item, tables, replacer)) is not _GONE]
        return kept or _GONE
    for table in tables:
        if isinstance(value, str):
            value = replacer(table, value) or _GONE
    return value
