"""The line that opens over the picture when a number is typed while drawing."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from plastica.widgets.language import tr
from plastica.widgets.theme import having, mark_invalid


class PositionEntry(QLineEdit):
    def __init__(self, picture: QWidget, take: Callable[[str], bool]) -> None:
        """`take` says whether it could use the text."""
        super().__init__(picture)
        having(self, accessibleName=tr("Position, length or angle"), visible=False)
        self.picture = picture
        self.take = take

    @staticmethod
    def opens_with(text: str) -> bool:
        """Letters choose tools, so `=` comes before an expression that begins with a name."""
        return len(text) == 1 and text in "0123456789.-+(@="

    def begin(self, text: str) -> None:
        self.setGeometry((self.picture.width() - 240) // 2, 8, 240, self.sizeHint().height() + 4)
        mark_invalid(self, False)
        self.setText(text)
        self.show()
        self.setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and not self.take(self.text()):
            mark_invalid(self, True)
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Escape):
            self.picture.setFocus()
            self.hide()
        else:
            super().keyPressEvent(event)
        event.accept()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() == Qt.FocusReason.MouseFocusReason:
            self.hide()
