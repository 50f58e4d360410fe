"""Names that one entry of a model gives for another, found and rewritten by reading the declarations."""

from collections.abc import Callable, Mapping, Set
from functools import cache
from typing import Any

from plastica.core.base.declaration import Choice, Data, Declaration, Reference
from plastica.core.base.errors import Address
from plastica.core.base.fields import Kind, fields_of
from plastica.core.model.model import Model
from plastica.core.model.schema.places import CAPS, NAMED_PLACES, Extents, Spots

Replacer = Callable[[str, str], str | None]
"""Given a table and a name that is referred to, gives the name to use now, or None where that entry is gone."""

GONE = object()
GEOMETRY = NAMED_PLACES
"""The tables whose names `on` takes."""


def kind_of_entries(table: str) -> Kind:
    return fields_of(Model)[table].kind.items[0]


def follow(
    data: Data, changes: Mapping[Address, str | None]
) -> tuple[dict[str, Any], list[Address]]:
    """Rewrite the references to renamed or removed entries. Also gives the named entries that cannot stand."""
    tables = {table for table, _ in changes}
    names = {name for _, name in changes}
    names |= {f"{name}.{cap}" for table, name in changes if table == "solids" for cap in CAPS}
    followed = dict(data)
    lost = []

    def replacer(table: str, name: str) -> str | None:
        return changes.get((table, name), name)

    for table, entries in data.items():
        kind = fields_of(Model)[table].kind
        if not tables & _tables_named_in(table):
            continue
        if kind.is_nested:
            followed[table] = follow_value(entries, kind, replacer)
            continue
        pairs = entries.items() if kind.base is dict else enumerate(entries)
        new = {
            key: follow_value(entry, kind.items[0], replacer)
            for key, entry in pairs
            if _mentions(entry, names)
        }
        if new and kind.base is dict:
            followed[table] = {
                name: entry for name, entry in {**entries, **new}.items() if entry is not GONE
            }
            lost += [(table, name) for name, entry in new.items() if entry is GONE]
        elif new:
            followed[table] = [
                kept for i, entry in enumerate(entries) if (kept := new.get(i, entry)) is not GONE
            ]
    return followed, list(lost)


def referred_to(model: Model, where: Address) -> list[Address]:
    """The entries that an entry names."""
    found: list[Address] = []

    def note(table: str, name: str) -> str:
        if name in getattr(model, table):
            found.append((table, name))
        return name

    follow_value(model.written[str(where[0])][where[1]], kind_of_entries(str(where[0])), note)
    return found


def follow_value(value: Any, kind: Kind, replacer: Replacer) -> Any:
    """The value with its references rewritten, or GONE where it has lost something that it needs."""
    if reference := kind.mark(Reference):
        return replacer(reference.table, value) or GONE
    if kind.mark(Spots):
        return _follow_names(value, ("points",), replacer)
    if kind.mark(Extents):
        if (
            isinstance(value, list) and len(value) == 2
        ):  # perhaps a side, which needs both its points
            value = [replacer("points", name) for name in value]
            if None in value:
                return GONE
        return _follow_names(value, (*GEOMETRY, "lattices"), replacer)
    if isinstance(value, Mapping) and (declaration := kind.declaration(value)):
        return _follow_table(value, declaration, replacer)
    if isinstance(value, Mapping) and kind.base is dict:
        entries = {
            name: follow_value(entry, kind.items[0], replacer) for name, entry in value.items()
        }
        return {name: entry for name, entry in entries.items() if entry is not GONE}
    if isinstance(value, list) and len(kind.items) == 1 and _tables_of(kind.items[0], set()):
        items = [follow_value(item, kind.items[0], replacer) for item in value]
        if GONE in items and not kind.items[0].is_nested:
            return GONE
        return [i for i in items if i is not GONE]
    return value


def _follow_table(table: Data, declaration: type[Declaration], replacer: Replacer) -> Any:
    followed = {}
    for key, value in table.items():
        spec = fields_of(declaration)[key]
        if (inner := follow_value(value, spec.kind, replacer)) is not GONE:
            followed[key] = inner
        elif spec.required or key not in (
            "section",
            "material",
        ):  # these two may wait to be chosen again
            return GONE
    return followed


def _follow_names(value: Any, tables: tuple[str, ...], replacer: Replacer) -> Any:
    if isinstance(value, list):
        kept = [
            name for item in value if (name := _follow_names(item, tables, replacer)) is not GONE
        ]
        return kept or GONE
    for table in tables if isinstance(value, str) else ():
        stem, dot, cap = value.rpartition(".")
        if table == "solids" and dot and cap in CAPS and (name := replacer(table, stem)) != stem:
            return f"{name}.{cap}" if name else GONE
        if (name := replacer(table, value)) != value:
            return name or GONE
    return value


def _mentions(entry: Any, names: Set[Any]) -> bool:
    """A quick way to pass over the thousands of entries that an edit does not touch."""
    values = entry.values() if isinstance(entry, dict) else entry
    try:
        return not names.isdisjoint(values)
    except TypeError:  # it holds a list or a table
        return any(
            _mentions(each, names) if isinstance(each, dict | list) else each in names
            for each in values
        )


@cache
def _tables_named_in(table: str) -> set[str]:
    return _tables_of(fields_of(Model)[table].kind, set())


def _tables_of(kind: Kind, seen: set[type]) -> set[str]:
    if reference := kind.mark(Reference):
        return {reference.table}
    if kind.mark(Spots) or kind.mark(Extents):
        return {"points", "lattices", *GEOMETRY}
    choice = kind.mark(Choice)
    inner = list(kind.items)
    for declaration in choice.kinds.values() if choice else [kind.declaration({})]:
        if declaration and declaration not in seen:
            seen.add(declaration)
            inner += [spec.kind for spec in fields_of(declaration).values()]
    return {table for each in inner for table in _tables_of(each, seen)}
