"""Nothing is lost: unsaved work is kept for after a crash, and a file that changes on disk is noticed."""

import json
import uuid
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QFileSystemWatcher, QLockFile, QObject, QTimer
from PySide6.QtWidgets import QMessageBox

from plastica.core.base.errors import ModelError
from plastica.core.base.files import read_text, write_atomically
from plastica.core.model.io.reading import parse
from plastica.core.model.io.validation import validate
from plastica.core.model.model import Model, Source
from plastica.widgets.language import tr
from plastica.widgets.wording import explanation

if TYPE_CHECKING:
    from plastica.app.window.main_window import MainWindow

AUTOSAVE_MILLISECONDS = 2000
SETTLE_MILLISECONDS = 200
Role = QMessageBox.ButtonRole


def _lock_for(copy: Path) -> QLockFile:
    """It is stale once its process has died, and never by age."""
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)
    return lock


class Autosave(QObject):
    """Keeps a copy of unsaved work beside the settings, for as long as it is unsaved."""

    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self.window = window
        self.document = window.document
        self.folder = Path(window.files.settings.fileName()).parent / "recovery"
        self.copy = self.folder / f"{uuid.uuid4().hex}.json"
        self.lock = _lock_for(self.copy)
        self.timer = QTimer(self, singleShot=True, interval=AUTOSAVE_MILLISECONDS)
        self.timer.timeout.connect(self.save)
        self.document.changed.connect(lambda: self.timer.isActive() or self.timer.start())
        self.document.saved.connect(self.save)
        window.closing.connect(self._discard)
        if not self.document.name:
            QTimer.singleShot(0, self, self._offer_recovery)

    def save(self) -> bool:
        document = self.document
        if not document.is_modified:
            self._discard()
            return True
        model = document.model
        path = document.path
        content = {
            "name": document.name,
            "path": path and str(path),
            "text": model.source.text,
            "model": model.written,
        }
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            self.lock.tryLock(0)
            write_atomically(self.copy, json.dumps(content))
        except (OSError, ModelError):
            self.window.hint.setText(
                tr("No copy for recovery could be written in {folder}.", folder=self.folder)
            )
            return False
        return True

    def _discard(self) -> None:
        self.timer.stop()
        with suppress(OSError):
            self.copy.unlink(missing_ok=True)
        self.lock.unlock()

    def _offer_recovery(self) -> None:
        """The newest copy whose window has gone. Any others are offered at the next start."""
        for copy in sorted(self.folder.glob("*.json"), key=lambda each: -each.stat().st_mtime):
            if copy == self.copy or not (lock := _lock_for(copy)).tryLock(0):
                continue
            try:
                content = json.loads(copy.read_text("utf-8"))
                path = Path(content["path"]) if content["path"] else None
                model = validate(content["model"], Source(content["text"], path, edited=True))
                self._ask(copy, lock, model, str(content["name"]), path)
                return
            except (OSError, ValueError, KeyError, TypeError, AttributeError, ModelError):
                lock.unlock()  # the file stays, for a version that can read it

    def _ask(self, copy: Path, lock: QLockFile, model: Model, name: str, path: Path | None) -> None:
        text = tr("Plastica did not close properly, and {name} had unsaved changes.", name=name)
        box = self.window.files.box(QMessageBox.Icon.Question, text)
        recover = box.addButton(tr("Recover"), Role.AcceptRole)
        discard = box.addButton(tr("Discard"), Role.DestructiveRole)
        box.addButton(tr("Ask next time"), Role.RejectRole)

        def answered() -> None:
            is_done = box.clickedButton() is discard
            if box.clickedButton() is recover and self.window.files.may_discard():
                self.document.open(model, name, path, unsaved=True)
                is_done = self.save()
            if is_done:
                copy.unlink(missing_ok=True)
            lock.unlock()

        box.finished.connect(answered)
        box.open()


class Reloader(QObject):
    """A reload is an edit, so Undo takes it back."""

    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self.window = window
        self.document = window.document
        self.watcher = QFileSystemWatcher(self)
        self._known: str | None = None
        self._question: QMessageBox | None = None
        self.timer = QTimer(self, singleShot=True, interval=SETTLE_MILLISECONDS)
        self.timer.timeout.connect(self._look)
        for signal in (
            self.watcher.fileChanged,
            self.watcher.directoryChanged,
        ):  # editors replace files by renaming
            signal.connect(lambda _: self.timer.isActive() or self.timer.start())
        self.document.replaced.connect(self._follow)
        self.document.saved.connect(self._follow)
        self._follow()

    def _text(self) -> str | None:
        try:
            if self.document.path:
                return read_text(self.document.path)
            return None
        except ModelError:
            return None

    def _follow(self) -> None:
        if watched := [*self.watcher.files(), *self.watcher.directories()]:
            self.watcher.removePaths(watched)
        self._known = self._text()
        if path := self.document.path:
            self.watcher.addPaths([str(path), str(path.parent)])

    def _look(self) -> None:
        document = self.document
        known = self._known
        self._follow()
        if not document.path or self._known == known:
            return
        try:
            model = parse(read_text(document.path), document.path)
        except ModelError as error:
            document.note_file_holds(None)
            self.window.tell(
                tr(
                    "The file has changed on disk, and cannot be read. {why}",
                    why=explanation(error),
                )
            )
            return
        if self._question:
            self._question.reject()
        if not document.is_modified or model == document.model:
            self._reload(model)
            return
        document.note_file_holds(model)
        text = tr(
            "{name} has changed on disk, and has unsaved changes here too.", name=document.path.name
        )
        box = self._question = self.window.files.box(QMessageBox.Icon.Question, text)
        box.addButton(tr("Reload"), Role.AcceptRole).clicked.connect(lambda: self._reload(model))
        box.addButton(tr("Keep mine"), Role.RejectRole)
        box.finished.connect(lambda: setattr(self, "_question", None))
        box.open()

    def _reload(self, model: Model) -> None:
        self.document.apply(tr("Reload"), lambda _: model)
        self.document.note_file_holds(model)
        self.window.workspace.viewport.notice = ""
        self.window.hint.setText(tr("The file changed on disk, and was reloaded."))


def install(window: "MainWindow") -> tuple[Autosave, Reloader]:
    return Autosave(window), Reloader(window)
