"""Errors and warnings. Clicking one selects what it is about, and its button applies the mend that it offers."""

from collections.abc import Sequence

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QSize, Qt, Signal
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import (
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from plastica.core.base.errors import Problem
from plastica.widgets.language import tr, tr_message
from plastica.widgets.theme import ERROR, SUPPORT, WARNING, having, icon, sentence

MOST_LISTED = 200
GAP = 4
"""Pixels around a button."""

Index = QModelIndex | QPersistentModelIndex


class _ButtonBelow(QStyledItemDelegate):
    """Keeps a row's widget at its own size, under the row's text."""

    def __init__(self, view: QListWidget) -> None:
        super().__init__(view)
        self.view = view

    def _room(self, index: Index) -> int:
        button = self.view.indexWidget(index)
        return button.sizeHint().height() + 2 * GAP if button else 0

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return super().sizeHint(option, index) + QSize(0, self._room(index))

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        above = QStyleOptionViewItem(option)
        above.rect = option.rect.adjusted(0, 0, 0, -self._room(index))
        super().paint(painter, above, index)

    def updateEditorGeometry(
        self, editor: QWidget, option: QStyleOptionViewItem, index: Index
    ) -> None:
        size = editor.sizeHint()
        indent = option.decorationSize.width() + 2 * GAP
        top = option.rect.bottom() - size.height() - GAP
        editor.setGeometry(option.rect.left() + indent, top, size.width(), size.height())


class ProblemsList(QListWidget):
    chosen = Signal(Problem)
    mend_chosen = Signal(Problem)

    def __init__(self) -> None:
        super().__init__()
        having(self, wordWrap=True, accessibleName=tr("Problems"))
        self.setSpacing(3)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.setItemDelegate(_ButtonBelow(self))
        self.problems: Sequence[Problem] = ()
        self.buttons: list[QPushButton] = []
        self.itemClicked.connect(self._clicked)
        self.itemActivated.connect(self._clicked)

    def show_problems(self, problems: Sequence[Problem]) -> None:
        self.problems = sorted(problems, key=lambda problem: problem.severity)
        self.buttons = []
        self.clear()
        for problem in self.problems[:MOST_LISTED]:
            if problem.severity == "error":
                mark = icon("alert-circle", ERROR)
            else:
                mark = icon("alert", WARNING)
            if problem.line:
                line = tr("Line {number}", number=problem.line) + ": "
            else:
                line = ""
            text = f"{line}{sentence(tr_message(problem.message))}\n{tr_message(problem.fix)}"
            item = QListWidgetItem(mark, text.strip(), self)
            if problem.mend:
                button = QPushButton(tr_message(problem.mend.label).replace("&", "&&"))
                button.clicked.connect(self._pressed)
                self.setItemWidget(item, button)
                self.buttons.append(button)
        if not problems:
            QListWidgetItem(icon("check-circle", SUPPORT), tr("No problems found."), self)

    def suspend_mends(self) -> None:
        """The model has changed and is not yet checked again, so the mends may no longer fit it."""
        for button in self.buttons:
            button.setEnabled(False)

    def _clicked(self, item: QListWidgetItem) -> None:
        if self.problems:
            self.chosen.emit(self.problems[self.row(item)])

    def _pressed(self) -> None:
        offers = [problem for problem in self.problems if problem.mend]
        pressed = (
            problem
            for problem, button in zip(offers, self.buttons, strict=False)
            if button is self.sender()
        )
        self.mend_chosen.emit(next(pressed))
