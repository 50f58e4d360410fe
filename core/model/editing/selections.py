"""Choosing entries of a model by what they are."""

from collections.abc import Sequence
from typing import Any

from plastica.core.base.errors import Address
from plastica.core.model.editing.references import GEOMETRY, referred_to
from plastica.core.model.model import Model

_TRAITS = ("section", "material", "element", "type", "case", "fix")


def entries_of(model: Model, table: str) -> list[Address]:
    entries = model.written.get(table, ())
    return [(table, key) for key in (range(len(entries)) if isinstance(entries, list) else entries)]


def everything(model: Model) -> list[Address]:
    return [
        where
        for table in (*GEOMETRY, "lattices", "plates", "points")
        for where in entries_of(model, table)
    ]


def others(model: Model, selection: Sequence[Address]) -> list[Address]:
    """The rest of the tables that the selection is from."""
    chosen = set(selection)
    tables = dict.fromkeys(str(where[0]) for where in selection if len(where) == 2)
    return [where for table in tables for where in entries_of(model, table) if where not in chosen]


def similar(model: Model, selection: Sequence[Address]) -> list[Address]:
    """Entries with the same section, material, element, load case or restraint; points at the same height."""

    def traits(where: Address) -> tuple[Any, ...]:
        entry = getattr(model, str(where[0]))[where[1]]
        return (
            where[0],
            entry[-1]
            if where[0] == "points"
            else tuple(getattr(entry, key, None) for key in _TRAITS),
        )

    chosen = [where for where in selection if len(where) == 2 and where[0] in model.written]
    wanted = set(map(traits, chosen))
    tables = dict.fromkeys(str(where[0]) for where in chosen)
    return [
        where for table in tables for where in entries_of(model, table) if traits(where) in wanted
    ]


def users(model: Model, selection: Sequence[Address]) -> list[Address]:
    """The members and bodies of a section or a material; or all that stands on a point or a member."""
    chosen = set(selection)
    chosen |= {
        where
        for where in entries_of(model, "sections")
        if not chosen.isdisjoint(referred_to(model, where))
    }
    tables = (*GEOMETRY, "lattices", "supports", "loads", "monitors")
    return [
        where
        for table in tables
        for where in entries_of(model, table)
        if not chosen.isdisjoint(referred_to(model, where))
    ]
