"""A model while one edit makes many changes to it. It is validated once, at the end."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import Data
from plastica.core.base.errors import Address
from plastica.core.base.fields import fields_of
from plastica.core.model.checks.completeness import COINCIDENT, size_of
from plastica.core.model.editing.references import GEOMETRY
from plastica.core.model.editing.restating import tidy
from plastica.core.model.io.revalidation import revalidate
from plastica.core.model.model import Model
from plastica.core.model.schema.places import Position

STEMS = {"parameters": "p", "points": "P", "members": "M", "curves": "arc", "reinforcement": "bar"}


def stem_of(table: str) -> str:
    """What the names of a table's new entries begin with."""
    return STEMS.get(table, table.removesuffix("s"))


class Draft:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.data = dict(model.written)
        self.positions: dict[str, Position] = dict(model.points)
        self.size = size_of(model)
        self.tolerance = COINCIDENT * self.size
        self._own: set[str] = set()
        self._numbers: dict[str, Iterator[int]] = {}

    def table(self, name: str) -> Any:
        """A table that may be changed in place. Its entries are shared, so they are replaced and never changed."""
        if name not in self._own:
            self._own.add(name)
            self.data[name] = self.data.get(
                name, [] if fields_of(Model)[name].kind.base is tuple else {}
            ).copy()
        return self.data[name]

    def add(self, table: str, entry: Any, stem: str = "") -> Address:
        entries = self.table(table)
        if isinstance(entries, list):
            entries.append(entry)
            return table, len(entries) - 1
        stem = stem or stem_of(table)
        taken = [self.data.get(each, ()) for each in ("points", *GEOMETRY)]
        for number in self._numbers.setdefault(stem, count(1)):
            if (name := f"{stem}{number}") not in entries and not any(
                name in each for each in taken
            ):
                break
        entries[name] = entry
        return table, name

    def rounded(self, position: Sequence[float] | Floats) -> list[float]:
        return [tidy(each) if abs(each) > 1e-5 * self.tolerance else 0 for each in position]

    def place_key(self, position: Sequence[float] | Floats) -> tuple[float, ...]:
        return tuple(self._keys(np.asarray(position, dtype=float)).tolist())

    def _keys(self, positions: Floats) -> Floats:
        return np.rint(
            positions / self.tolerance + 0.123
        )  # the offset keeps round figures off a tie

    @cached_property
    def _by_place(self) -> dict[tuple[float, ...], str]:
        keys = self._keys(np.array(list(self.positions.values()), dtype=float)).tolist()
        return dict(zip(map(tuple, reversed(keys)), reversed(self.positions), strict=True))

    def point_at(self, position: Sequence[float] | Floats) -> str | None:
        return self._by_place.get(self.place_key(position))

    def point(self, position: Sequence[float] | Floats) -> str:
        """The point at a position: one that is there already, or a new one."""
        if (key := self.place_key(position)) not in self._by_place:
            written = self.rounded(position)
            name = self._by_place[key] = str(self.add("points", written)[1])
            self.positions[name] = tuple(map(float, written))
        return self._by_place[key]

    @cached_property
    def joined(self) -> dict[tuple[str, str], str]:
        """The members by their `from` and `to`."""
        return {
            (each["from"], each["to"]): name for name, each in self.data.get("members", {}).items()
        }

    def between(self, start: str, end: str) -> str | None:
        return self.joined.get((start, end)) or self.joined.get((end, start))

    def member(self, start: str, end: str, like: Data) -> str:
        """The member between two points: one that is there already, or a new one."""
        if not (name := self.between(start, end)):
            rest = {key: value for key, value in like.items() if key not in ("from", "to")}
            name = self.joined[start, end] = str(
                self.add("members", {"from": start, "to": end, **rest})[1]
            )
        return name

    def finish(self) -> Model:
        return revalidate(self.model, self.data)
