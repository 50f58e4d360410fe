"""Finds any command by a few letters of its name."""

import unicodedata
from collections.abc import Sequence

from PySide6.QtCore import QCoreApplication, Qt, QTimer
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QDialog,
    QHeaderView,
    QLineEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from plastica.widgets.language import tr
from plastica.widgets.theme import MUTED, having


def folded(text: str) -> str:
    """Without case, accents or the marks of menu keys."""
    return "".join(
        each
        for each in unicodedata.normalize("NFD", text.casefold())
        if not unicodedata.combining(each) and each != "&"
    )


class Palette(QDialog):
    def __init__(self, parent: QWidget, commands: Sequence[tuple[str, QAction]]) -> None:
        """Each action comes with the menu that it is in."""
        super().__init__(parent)
        self.setWindowTitle(tr("Find a command"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.commands = [(place, action) for place, action in commands if action.isEnabled()]
        self.found: list[QAction] = []
        self.query = having(
            QLineEdit(),
            placeholderText=tr("Type a few letters, then Enter"),
            accessibleName=tr("Find a command"),
        )
        self.results = having(
            QTreeWidget(), columnCount=3, headerHidden=True, rootIsDecorated=False
        )
        having(self.results, focusPolicy=Qt.FocusPolicy.NoFocus, accessibleName=tr("Commands"))
        self.results.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        column = QVBoxLayout(self)
        column.addWidget(self.query)
        column.addWidget(self.results)
        self.resize(700, 400)
        self.query.textChanged.connect(self._filter)
        self.query.returnPressed.connect(self._trigger)
        self.results.itemClicked.connect(self._trigger)
        self._filter("")

    def _filter(self, text: str) -> None:
        words = folded(text).split()
        matches = [
            each
            for each in self.commands
            if all(word in folded(f"{each[0]} {each[1].text()}") for word in words)
        ]
        matches.sort(key=lambda each: not folded(each[1].text()).startswith(folded(text).strip()))
        self.found = [action for _, action in matches]
        self.results.clear()
        for place, action in matches:
            keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            item = QTreeWidgetItem(
                self.results, [action.text().replace("&", ""), place.replace("&", ""), keys]
            )
            item.setIcon(0, action.icon())
            for column in (1, 2):
                item.setForeground(column, MUTED)
        if first := self.results.topLevelItem(0):
            self.results.setCurrentItem(first)

    def _trigger(self) -> None:
        if self.found:
            action = self.found[self.results.currentIndex().row()]
            QTimer.singleShot(0, action, action.trigger)
            self.accept()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            QCoreApplication.sendEvent(self.results, event.clone())
        else:
            super().keyPressEvent(event)
