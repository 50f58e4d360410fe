"""Opening and saving from the window. Nothing unsaved is dropped without a question."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMenu, QMessageBox, QWidget

from plastica.app.session.document import Document
from plastica.app.session.settings import user_settings
from plastica.core.base.errors import ModelError, PlasticaError
from plastica.core.model.io.reading import build, load, parse
from plastica.core.verification.examples import example
from plastica.widgets.language import tr
from plastica.widgets.start_page import BLANK_MODELS

MOST_RECENT = 10

Button = QMessageBox.StandardButton


def _models() -> str:
    return f"{tr('Plastica models')} (*.toml)"


class Files:
    def __init__(self, parent: QWidget, document: Document) -> None:
        self.parent = parent
        self.document = document
        self.openers: dict[str, tuple[str, Callable[[Path], object]]] = {}
        """For other kinds of file, by suffix in lower case: the kind's name, and what opens one."""
        self.settings = user_settings()

    def recent(self) -> list[str]:
        return [
            path
            for path in map(str, self.settings.value("recent", [], list))  # type: ignore[call-overload]
            if Path(path).is_file()
        ]

    def list_recent_in(self, menu: QMenu) -> None:
        def fill() -> None:
            menu.clear()
            for path in self.recent():
                menu.addAction(path.replace("&", "&&"), partial(self.open, path))
            if menu.isEmpty():
                menu.addAction(tr("None yet")).setEnabled(False)

        menu.aboutToShow.connect(fill)
        fill()

    def new(self, kind: str) -> None:
        if self.may_discard():
            self.document.open(build(**BLANK_MODELS[kind][1]), tr("Untitled"))

    def open_example(self, name: str) -> None:
        if self.may_discard():
            self.document.open(parse(example(name).text), name)

    def choose_and_open(self) -> None:
        every = " ".join(f"*{suffix}" for suffix in (".toml", *self.openers))
        kinds = [f"{tr('All that Plastica reads')} ({every})", _models()]
        kinds += [f"{kind} (*{suffix})" for suffix, (kind, _) in self.openers.items()]
        if path := QFileDialog.getOpenFileName(
            self.parent, tr("Open a model"), self.folder(), ";;".join(kinds)
        )[0]:
            self.open(path)

    def open(self, path: str | Path) -> None:
        path = Path(path).absolute()
        if not self.may_discard():
            return
        try:
            if opener := self.openers.get(path.suffix.lower()):
                opener[1](path)
                self._remember(path)
                return
            model = load(path)
        except PlasticaError as error:
            self.tell(tr("{name} cannot be opened.", name=path.name), error)
            return
        self._remember(path)
        self.document.open(model, path.stem, path)

    def save(self) -> bool:
        if self.document.path:
            return self._write(self.document.path)
        return self.save_as()

    def save_as(self) -> bool:
        dialog = QFileDialog(self.parent, tr("Save the model"), self.folder(), _models())
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix("toml")
        dialog.selectFile(f"{self.document.name}.toml")
        return bool(dialog.exec()) and self._write(Path(dialog.selectedFiles()[0]))

    def may_discard(self) -> bool:
        if not self.document.is_modified:
            return True
        box = self.box(
            QMessageBox.Icon.Question, tr("Save the changes to {name}?", name=self.document.name)
        )
        box.setStandardButtons(Button.Save | Button.Discard | Button.Cancel)
        answer = box.exec()
        return answer == Button.Discard or (answer == Button.Save and self.save())

    def _write(self, path: Path) -> bool:
        try:
            self.document.save(path)
        except ModelError as error:
            self.tell(tr("The model was not saved."), error)
            return False
        self._remember(path)
        return True

    def folder(self) -> str:
        if self.document.path:
            return str(self.document.path.parent)
        return ""

    def _remember(self, path: Path) -> None:
        self.settings.setValue(
            "recent", list(dict.fromkeys([str(path), *self.recent()]))[:MOST_RECENT]
        )

    def box(self, kind: QMessageBox.Icon, text: str) -> QMessageBox:
        box = QMessageBox(kind, "Plastica", text, parent=self.parent)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        return box

    def tell(self, headline: str, error: PlasticaError) -> None:
        self.box(
            QMessageBox.Icon.Warning, "\n\n".join([headline, *map(str, error.problems[:6])])
        ).open()
