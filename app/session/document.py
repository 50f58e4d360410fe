"""The open model, its file, its history and the selection."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from plastica.core.base.errors import Address
from plastica.core.base.fields import fields_of
from plastica.core.model.editing import hand_meshes
from plastica.core.model.io.reading import build
from plastica.core.model.io.writing import save
from plastica.core.model.model import Model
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
        self.model = build()
        self._saved: Model | None = self.model
        self.path: Path | None = None
        self.name = ""
        self.selection: tuple[Address, ...] = ()
        self.done: list[tuple[str, Model]] = []
        self.undone: list[tuple[str, Model]] = []

    @property
    def is_modified(self) -> bool:
        return self.model != self._saved

    def open(
        self, model: Model, name: str, path: Path | None = None, unsaved: bool = False
    ) -> None:
        """An `unsaved` model is in no file as it stands, so closing it asks first."""
        self.model = model
        self._saved = None if unsaved else model
        self.name = name
        self.path = path
        self.selection = ()
        self.done = []
        self.undone = []
        self.replaced.emit()
        self.changed.emit()

    def save(self, path: Path) -> None:
        save(self.model, path)
        self.path = path
        self.name = path.stem
        self.note_file_holds(self.model)

    def note_file_holds(self, model: Model | None) -> None:
        self._saved = model
        self.saved.emit()

    def apply(self, label: str, edit: Edit) -> None:
        result = edit(self.model)
        model, chosen = result if isinstance(result, tuple) else (result, list(self.selection))
        selection = chosen if isinstance(chosen, list) else [chosen]
        if model == self.model and model.source.text == self.model.source.text:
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
        """The entries that the addresses lie in. A given mesh's nodes and elements go by their numbers."""
        written = self.model.written
        found = list[Address]()
        alone = {key for key, spec in fields_of(Model).items() if spec.kind.is_nested} - {"units"}
        numbered = hand_meshes.existing(self.model, addresses)
        for where in filter(None, addresses):
            entries = written.get(str(where[0]), ())
            if where[0] in alone or where in numbered:
                found.append(where if where in numbered else where[:1])
            elif len(where) > 1 and where[0] != "units":
                found += [where[:2]] * (
                    where[1] in (range(len(entries)) if isinstance(entries, list) else entries)
                )
        return tuple(dict.fromkeys(found))
