"""The open model, its file, its history and the selection."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from plastica.core.base.errors import Address
from plastica.core.model.edits import value_at
from plastica.core.model.model import Model
from plastica.core.model.reading import build
from plastica.core.model.writing import save
from plastica.widgets.editor import Edit


class Document(QObject):
    """Models are immutable, so undo is a stack of them."""

    replaced = Signal()
    """Another model was opened."""
    changed = Signal()
    selection_changed = Signal()
    saved = Signal()
    units_changed = Signal()
    """Values are now shown in other units; the model is the same."""

    def __init__(self) -> None:
        super().__init__()
        self.model = self._saved = build()
        self.path: Path | None = None
        self.name = ""
        self.selection: tuple[Address, ...] = ()
        self.done: list[tuple[str, Model]] = []
        self.undone: list[tuple[str, Model]] = []

    @property
    def is_modified(self) -> bool:
        return self.model != self._saved

    def open(self, model: Model, name: str, path: Path | None = None) -> None:
        self.model = self._saved = model
        self.name, self.path, self.selection, self.done, self.undone = name, path, (), [], []
        self.replaced.emit()
        self.changed.emit()

    def save(self, path: Path) -> None:
        save(self.model, path)
        self._saved, self.path, self.name = self.model, path, path.stem
        self.saved.emit()

    def apply(self, label: str, edit: Edit) -> None:
        result = edit(self.model)
        model, selection = (result[0], (result[1],)) if isinstance(result, tuple) else (result, self.selection)
        if model == self.model:
            self.select(selection)
            return
        self.done.append((label, self.model))
        self.undone.clear()
        self._become(model, selection)

    def undo(self) -> None:
        self._travel(self.done, self.undone)

    def redo(self) -> None:
        self._travel(self.undone, self.done)

    def _travel(self, source: list[tuple[str, Model]], target: list[tuple[str, Model]]) -> None:
        if source:
            label, model = source.pop()
            target.append((label, self.model))
            self._become(model, self.selection)

    def _become(self, model: Model, selection: Sequence[Address]) -> None:
        self.model = model
        self.selection = self._existing(selection)
        self.changed.emit()

    def select(self, addresses: Sequence[Address]) -> None:
        if (selection := self._existing(addresses)) != self.selection:
            self.selection = selection
            self.selection_changed.emit()

    def _existing(self, addresses: Sequence[Address]) -> tuple[Address, ...]:
        """The entries that the addresses lie in."""
        entries = (where[:1] if where[:1] == ("analysis",) else where[:2] for where in addresses)
        exists = (
            where
            for where in entries
            if where == ("analysis",)
            or (len(where) == 2 and where[0] != "units" and value_at(self.model.written, where) is not None)
        )
        return tuple(dict.fromkeys(exists))
