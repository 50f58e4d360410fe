"""The edits that problems offer: making them as plain data, and applying them."""

from collections.abc import Iterator, Mapping
from typing import Any

from plastica.core.base.declaration import Data
from plastica.core.base.errors import Address, Mend, ModelError, Problem
from plastica.core.model.model import Model


def mended(model: Model, problem: Problem) -> Model:
    """The model with the edit that a problem offers in its `mend`. Check the result before mending another."""
    from plastica.core.model.editing.edits import (
        with_values,  # a run edits nothing, and need not load it
    )

    if problem.mend is None:
        raise ModelError("this problem offers no mend.", fix=problem.fix, where=problem.where)
    return with_values(model, dict(problem.mend.values))


def mend_towards(label: str, model: Model, edited: Data) -> Mend:
    """The fewest values that turn what is written in a model into the edited data."""
    return Mend(label, tuple(_differences(model.written, edited, ())))


def _differences(old: Any, new: Any, where: Address) -> Iterator[tuple[Address, Any]]:
    if old is new or old == new or (old is None and new in ([], {})):
        return
    if isinstance(old, Mapping) and isinstance(new, Mapping):
        for key in {**old, **new}:
            yield from _differences(old.get(key), new.get(key), (*where, key))
    elif (
        len(where) == 1 and isinstance(old, list) and isinstance(new, list) and len(old) == len(new)
    ):
        for index, entry in enumerate(new):
            yield from _differences(old[index], entry, (*where, index))
    else:
        yield where, new
