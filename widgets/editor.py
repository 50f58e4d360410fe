"""What the widgets need of the document. They change the model only through this."""

from collections.abc import Callable, Sequence
from typing import Protocol

from plastica.core.base.errors import Address
from plastica.core.model.model import Model

Edit = Callable[[Model], Model | tuple[Model, Address] | tuple[Model, list[Address]]]
"""Gives the new model, and perhaps what to select."""


class Editor(Protocol):
    @property
    def model(self) -> Model: ...

    @property
    def selection(self) -> tuple[Address, ...]: ...

    def apply(self, label: str, edit: Edit) -> None:
        """Make one undoable change. Raises ModelError, changing nothing, where the result would be invalid."""

    def select(self, addresses: Sequence[Address]) -> None: ...


class Onlooker:
    """An editor for a picture that only shows a model."""

    selection: tuple[Address, ...] = ()

    def __init__(self, model: Model) -> None:
        self.model = model

    def apply(self, label: str, edit: Edit) -> None:
        """Nothing changes."""

    def select(self, addresses: Sequence[Address]) -> None:
        """Nothing is selected."""
