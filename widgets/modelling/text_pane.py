"""The model's text beside its picture. Each follows the other."""

import re

from PySide6.QtCore import QRect, QSignalBlocker, QTimer
from PySide6.QtGui import (
    QFontDatabase,
    QShowEvent,
    QSyntaxHighlighter,
    QTextCursor,
    QTextFormat,
)
from PySide6.QtWidgets import QPlainTextEdit, QPushButton, QTextEdit, QVBoxLayout, QWidget

from plastica.core.base.errors import ModelError
from plastica.core.model.io.lines import LineFinder
from plastica.core.model.io.reading import parse
from plastica.core.model.io.writing import LONG_TEXT, to_text
from plastica.core.model.model import Model
from plastica.widgets.editor import Editor
from plastica.widgets.language import tr
from plastica.widgets.theme import (
    ACCENT,
    ERROR,
    ERROR_GROUND,
    MUTED,
    SUPPORT,
    TINT,
    having,
    plain_label,
)
from plastica.widgets.wording import explanation

PAUSE_MILLISECONDS = 700
_STYLES = (
    (r'"[^"]*"', SUPPORT),
    (r"^\s*\[\[?[A-Za-z].*\]\s*$", ACCENT),
    (r'^(?:[^#"]|"[^"]*")*(#.*)', MUTED),
)


class TextPane(QWidget):
    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self.editor = editor
        self.text = having(
            QPlainTextEdit(), tabChangesFocus=True, accessibleName=tr("Model's text")
        )
        self.text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.text.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.message = plain_label("", ERROR, wrap=True)
        self.revert = QPushButton(tr("Drop what was typed"))
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        for widget in (self.text, self.message, self.revert):
            column.addWidget(widget)
        self.message.setMargin(6)
        self._colours = _Colours(self.text.document())
        self._shown: Model | None = None
        self.is_pending = False
        """The text holds something that the model does not."""
        self._typed = QTimer(self, singleShot=True, interval=PAUSE_MILLISECONDS)
        self._typed.timeout.connect(self.finish_editing)
        self._later = QTimer(self, singleShot=True, interval=PAUSE_MILLISECONDS)
        self._later.timeout.connect(self._fill)
        self.text.textChanged.connect(self._note_typing)
        self.revert.clicked.connect(self.start_afresh)
        self._tell("")

    def _note_typing(self) -> None:
        if self.text.document().isModified():
            self.is_pending = True
            self._typed.start()

    def start_afresh(self) -> None:
        self._shown = None
        self.is_pending = False
        self._tell("")
        self.refresh()

    def refresh(self) -> None:
        if self.isVisible() and self.editor.model is not self._shown and not self.is_pending:
            is_long = self.text.document().characterCount() > LONG_TEXT
            self.text.setReadOnly(is_long)  # until it has caught up
            self._later.start() if is_long else self._fill()

    def _fill(self) -> None:
        self._shown, scrolled = self.editor.model, self.text.verticalScrollBar().value()
        text = to_text(self._shown)
        with QSignalBlocker(self.text):
            self._colours.setDocument(self.text.document() if len(text) < LONG_TEXT else None)
            self.text.setPlainText(text)
        self.text.setReadOnly(False)
        self.text.verticalScrollBar().setValue(scrolled)
        self.show_selection()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def show_selection(self) -> None:
        if (
            self.isVisible()
            and not self.is_pending
            and self.text.document().characterCount() < LONG_TEXT
        ):
            finder = LineFinder(self.text.toPlainText())
            self._mark(
                [line for where in self.editor.selection[:200] if (line := finder.line_of(where))],
                is_error=False,
            )

    def _mark(self, lines: list[int], is_error: bool) -> None:
        marks = []
        for line in lines:
            mark = QTextEdit.ExtraSelection()
            mark.cursor = QTextCursor(self.text.document().findBlockByNumber(line - 1))
            mark.format.setBackground(ERROR_GROUND if is_error else TINT)
            mark.format.setProperty(QTextFormat.Property.FullWidthSelection, True)
            marks.append(mark)
        self.text.setExtraSelections(marks)
        if (
            marks
            and not self.text.hasFocus()
            and not QRect(self.text.viewport().rect()).intersects(
                self.text.cursorRect(marks[0].cursor)
            )
        ):
            self.text.verticalScrollBar().setValue(lines[0] - 3)

    def finish_editing(self) -> bool:
        """Take in what was typed. False where the model refuses it."""
        self._typed.stop()
        if not self.is_pending:
            return True
        if self.editor.model is not self._shown:
            self._tell(
                tr(
                    "The model has changed since this was typed. Copy what you need, and drop the rest."
                )
            )
            return False
        try:
            model = parse(self.text.toPlainText(), self.editor.model.source.path)
        except ModelError as error:
            line = error.problems[0].line
            self._tell(tr("Not applied: {why}", why=explanation(error)))
            self._mark([line] if line else [], is_error=True)
            return False
        self.editor.apply(tr("Edit the text"), lambda _: model)
        self._shown = self.editor.model
        self.is_pending = False
        self._tell("")
        self._mark([], is_error=False)
        return True

    def _tell(self, problem: str) -> None:
        self.message.setText(problem)
        for widget in (self.message, self.revert):
            widget.setVisible(bool(problem))


class _Colours(QSyntaxHighlighter):
    def highlightBlock(self, text: str) -> None:
        for pattern, colour in _STYLES if len(text) < 2000 else ():
            for match in re.finditer(pattern, text):
                start, end = match.span(match.lastindex or 0)
                self.setFormat(start, end - start, colour)
