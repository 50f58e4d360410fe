"""Errors and warnings. Clicking one selects what it is about."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from plastica.core.base.errors import Problem
from plastica.widgets.language import tr, tr_message
from plastica.widgets.theme import ERROR, SUPPORT, WARNING, having, icon, sentence

MOST_LISTED = 200


class ProblemsList(QListWidget):
    chosen = Signal(Problem)

    def __init__(self) -> None:
        super().__init__()
        having(self, wordWrap=True, accessibleName=tr("Problems"))
        self.setSpacing(3)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.problems: Sequence[Problem] = ()
        self.itemClicked.connect(self._clicked)
        self.itemActivated.connect(self._clicked)

    def show_problems(self, problems: Sequence[Problem]) -> None:
        self.problems = sorted(problems, key=lambda problem: problem.severity)
        self.clear()
        for problem in self.problems[:MOST_LISTED]:
            mark = icon("alert-circle", ERROR) if problem.severity == "error" else icon("alert", WARNING)
            line = tr("Line {number}", number=problem.line) + ": " if problem.line else ""
            QListWidgetItem(
                mark, f"{line}{sentence(tr_message(problem.message))}\n{tr_message(problem.fix)}".strip(), self
            )
        if not problems:
            QListWidgetItem(icon("check-circle", SUPPORT), tr("No problems found."), self)

    def _clicked(self, item: QListWidgetItem) -> None:
        if self.problems:
            self.chosen.emit(self.problems[self.row(item)])
