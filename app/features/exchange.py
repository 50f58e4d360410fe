"""Other programs' files in the window: opening them, adding them to a model, exporting, and the report."""

from collections.abc import Callable
from concurrent.futures import wait
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog, QInputDialog, QMessageBox, QProgressDialog

from plastica.app.window.actions import Command
from plastica.core.base.errors import PlasticaError
from plastica.core.base.messages import Message
from plastica.core.exchange.draft import DecimalMarkError, Draft, Options, import_notes
from plastica.core.exchange.importing import FORMATS, import_model
from plastica.core.model.model import Model
from plastica.core.results.results import Results
from plastica.widgets.background import Background
from plastica.widgets.display import shown
from plastica.widgets.forms.import_dialog import ImportDialog
from plastica.widgets.language import later, tr, tr_message

if TYPE_CHECKING:
    from plastica.app.window.main_window import MainWindow

Value = TypeVar("Value")

PATIENCE = 0.3
"""Seconds before a busy sign appears."""
EXPORTS = (
    (Command("export_report", "Calculation &report…", "file-document-outline"), (".pdf", ".html")),
    (Command("export_tables", "&Tables of results…", "table"), (".xlsx", ".csv")),
    (Command("export_paraview", "&ParaView time series…", "cube-outline"), (".pvd",)),
    (Command("export_calculix", "&CalculiX deck…", ""), (".inp",)),
    (Command("export_opensees", "&OpenSeesPy script…", ""), (".py",)),
)
MARKS = {
    ".": later("A point: 1.250 is one and a quarter"),
    ",": later("A comma: 1,250 is one and a quarter"),
}


class Exchange:
    def __init__(self, window: "MainWindow") -> None:
        self.window = window
        self.document = window.document
        self.files = window.files
        for each in FORMATS:
            self.files.openers |= dict.fromkeys(each.endings, (tr(each.name), self.open))
        window.add_command(
            "&File",
            Command("add_file", "A&dd a drawing or a table…", "file-import-outline"),
            self.add_file,
        )
        window.add_command(
            "&Edit",
            Command("paste_table", "Paste a ta&ble", "table-arrow-left", "Ctrl+Shift+V"),
            self.paste,
        )
        for command, endings in EXPORTS:
            enabled = None if endings[0] in (".inp", ".py") else self._results
            window.add_command(
                "&File/&Export", command, partial(self.export, command, endings), enabled
            )

    def open(self, path: Path) -> None:
        if model := self._import(path, None):
            self.document.open(model, path.stem, unsaved=True)
            self._tell_notes(tr("{name} was imported.", name=path.name), import_notes(model))

    def add_file(self) -> None:
        kinds = f"{tr('Drawings and tables')} (*.dxf *.csv *.tsv *.xlsx)"
        if name := QFileDialog.getOpenFileName(
            self.window, tr("Add to the model"), self.files.folder(), kinds
        )[0]:
            self._add(Path(name).name, partial(self._import, Path(name)))

    def paste(self) -> None:
        from plastica.core.exchange.tables.reading import paste_tables

        text = QGuiApplication.clipboard().text()
        self._add(
            tr("The table"),
            lambda model: self._with_mark(
                lambda mark: paste_tables(model, text, Options(decimal=mark))
            ),
        )

    def _add(self, name: str, extend: Callable[[Model], Model | None]) -> None:
        before = self.document.model
        try:
            model = extend(before)
        except PlasticaError as error:
            self.files.tell(tr("{name} cannot be added.", name=name), error)
            return
        if model:
            self.document.apply(tr("Import"), lambda _: model)
            notes = import_notes(model)
            self._tell_notes(
                tr("{name} was imported.", name=name),
                notes[: len(notes) - len(import_notes(before))],
            )

    def _import(self, path: Path, into: Model | None) -> Model | None:
        """None where the user thinks better of it."""
        options: dict[str, Any] = {}
        if path.suffix.lower() in (".dxf", ".step", ".stp"):
            from plastica.core.exchange.dxf.drawing import read_strokes

            if path.suffix.lower() == ".dxf":
                strokes = self._busy(partial(read_strokes, Draft(path)))[0]
            else:
                strokes = []
            dialog = ImportDialog(self.window, path.name, sorted({each.layer for each in strokes}))
            accepted = dialog.exec()
            options = dialog.options()
            dialog.deleteLater()
            if not accepted:
                return None
        return self._with_mark(
            lambda mark: self._busy(partial(import_model, path, into=into, decimal=mark, **options))
        )

    def _with_mark(self, read: Callable[[Any], Model]) -> Model | None:
        try:
            return read(None)
        except DecimalMarkError as error:
            choices = {tr(text): mark for mark, text in MARKS.items()}
            question = (
                f"{tr_message(error.problems[0].message)}\n{tr('Which is the decimal mark?')}"
            )
            choice, chosen = QInputDialog.getItem(
                self.window, "Plastica", question, list(choices), editable=False
            )
            return read(choices[choice]) if chosen else None

    def _results(self) -> Results | None:
        """Those of the model as it stands: a report of an older one would mislead."""
        runs = self.window.runs
        is_current = runs.record and not runs.is_running and runs.model == self.document.model
        if is_current and runs.record:
            return Results(runs.record.run.as_it_stands())
        return None

    def export(self, command: Command, endings: tuple[str, ...]) -> None:
        from plastica.app.exporting import write_export

        title = tr(command.text).replace("&", "").rstrip("…")
        kinds = {f"{ending[1:].upper()} (*{ending})": ending for ending in endings}
        dialog = QFileDialog(self.window, title, self.files.folder(), ";;".join(kinds))
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(endings[0])
        dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix(kinds[kind]))
        dialog.selectFile(self.document.name)
        path = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
        dialog.deleteLater()
        if path is None:
            return
        model = self.document.model
        try:
            notes = self._busy(
                partial(write_export, self._results() or model, path, display=shown(model))
            )
        except (PlasticaError, OSError) as error:
            if isinstance(error, PlasticaError):
                cause = error
            else:
                cause = PlasticaError(Message("{strerror}.", strerror=error.strerror))
            self.files.tell(tr("{name} was not written.", name=path.name), cause)
            return
        self._tell_notes(tr("{name} was written.", name=path.name), list(notes))

    def _busy(self, work: Callable[[], Value]) -> Value:
        """Does the work off the window's thread, which goes on drawing but takes no input."""
        background = Background()
        future = background.submit(work)
        try:
            if not wait([future], PATIENCE).done:
                sign = QProgressDialog(tr("Working…"), "", 0, 0, self.window)
                loop = QEventLoop()
                sign.setCancelButton(None)
                sign.setWindowModality(Qt.WindowModality.ApplicationModal)
                sign.show()
                timer = QTimer(sign, interval=30)
                timer.timeout.connect(lambda: loop.quit() if future.done() else None)
                timer.start()
                loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
                sign.hide()
                sign.deleteLater()
            return future.result()
        finally:
            background.stop()

    def _tell_notes(self, headline: str, notes: list[str]) -> None:
        if not notes:
            self.window.statusBar().showMessage(headline, 5000)
            return
        text = "\n\n".join([headline, *(f"• {tr_message(each)}" for each in notes[:12])])
        box = QMessageBox(QMessageBox.Icon.Information, "Plastica", text, parent=self.window)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.open()


def install(window: "MainWindow") -> Exchange:
    return Exchange(window)
