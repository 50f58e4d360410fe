"""What the widgets need of the document. They change the model only through this."""

from collections.abc import Callable, Sequence
from typing import Protocol

from plastica.core.base.errors import Address
from plastica.core.model.model import Model

Edit = Callable[[Model], Model | tuple[Model, Address]]
"""Gives the new model, and perhaps the address of something to select."""


class Editor(Protocol):
    @property
    def model(self) -> Model: ...

    @property
    def selection(self) -> tuple[Address, ...]: ...

    def apply(self, label: str, edit: Edit) -> None:
        """Make one undoable change. Raises ModelError, changing nothing, where the result would be invalid."""

    def select(self, addresses: Sequence[Address]) -> None: ...
