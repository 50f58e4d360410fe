"""Refine and solve again: one edit, a run, and a table of how much the answer moved."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QGridLayout, QLabel, QVBoxLayout, QWidget

from plastica.core.base.errors import PlasticaError
from plastica.core.results.results import Results
from plastica.core.studies.adaptive import refined_model
from plastica.core.studies.mesh_check import Answer, Comparison, answer_to_refine
from plastica.core.studies.refinement import require_refinable
from plastica.widgets.language import tr, tr_message
from plastica.widgets.theme import sentence
from plastica.widgets.wording import explanation

if TYPE_CHECKING:
    from plastica.app.window.main_window import MainWindow


class ComparisonDialog(QDialog):
    def __init__(self, parent: QWidget, comparison: Comparison) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Refined mesh"))
        self.comparison = comparison
        table = QGridLayout()
        table.setHorizontalSpacing(24)
        for row, cells in enumerate(comparison.table()):
            for column, text in enumerate(cells):
                label = QLabel(sentence(tr_message(text)) if text else "")
                label.setTextFormat(Qt.TextFormat.PlainText)
                table.addWidget(
                    label,
                    row,
                    column,
                    Qt.AlignmentFlag.AlignRight if column else Qt.AlignmentFlag.AlignLeft,
                )
        remarks = [
            *map(tr_message, comparison.notes),
            tr("Values are in the model's units. Undo restores the mesh."),
        ]
        notes = QLabel(" ".join(remarks))
        notes.setWordWrap(True)
        buttons = QDialogButtonBox()
        buttons.addButton(tr("Close"), QDialogButtonBox.ButtonRole.RejectRole)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.setSpacing(14)
        layout.addLayout(table)
        layout.addWidget(notes)
        layout.addWidget(buttons)


class Refining(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self.window = window
        self.runs = window.runs
        self.dialog: ComparisonDialog | None = None
        self._afterwards: Callable[[], None] | None = None
        """What to do when the run that this started has ended."""
        window.bind("mesh_adapt", self._start, lambda: window.is_open and not self.runs.is_running)
        self.runs.ended.connect(self._carry_on)
        self.runs.state_changed.connect(self._drop_if_forgotten)

    def _start(self) -> None:
        if not self.window.finish_editing():
            self.window.run()  # which says why it cannot
        elif self._current_results():
            self._telling(self._refine)
        else:
            self._telling(self._solve_first)

    def _current_results(self) -> Results | None:
        runs = self.runs
        has_ended = runs.ending is not None and runs.ending.status != "cancelled"
        if runs.record and has_ended and runs.model == self.window.document.model:
            if runs.record.steps or runs.record.modes:
                return runs.record.results
            return None
        return None

    def _solve_first(self) -> None:
        require_refinable(self.window.document.model)
        self.window.run()
        self._afterwards = self._refine

    def _refine(self) -> None:
        if results := self._current_results():
            before = answer_to_refine(results)
            finer, method = refined_model(self.window.document.model, results)
            self.window.run(edit=(tr("Refine the mesh"), lambda _: finer))
            if self.runs.is_running:
                self._afterwards = partial(self._compare, before, method)

    def _compare(self, before: Answer, method: str) -> None:
        if results := self._current_results():
            if self.dialog:
                self.dialog.deleteLater()
            self.dialog = ComparisonDialog(
                self.window, Comparison(before, Answer.of(results), method)
            )
            self.dialog.show()

    def _carry_on(self) -> None:
        if self._afterwards:  # once all others have heard of the end
            QTimer.singleShot(0, self, partial(self._telling, self._afterwards))
        self._afterwards = None

    def _drop_if_forgotten(self) -> None:
        if self.runs.model is None:
            self._afterwards = None

    def _telling(self, action: Callable[[], None]) -> None:
        try:
            action()
        except PlasticaError as error:
            self.window.tell(explanation(error))


def install(window: "MainWindow") -> Refining:
    return Refining(window)
