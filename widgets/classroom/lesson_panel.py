"""The text that goes with an example."""

import html

from PySide6.QtWidgets import QTextBrowser

from plastica.core.verification.examples import Example
from plastica.widgets.language import language, later, tr
from plastica.widgets.theme import ACCENT

_HEADINGS = {
    "problem": later("The problem"),
    "watch": later("What to watch"),
    "reference": later("The reference"),
    "next": later("What to try next"),
}


class LessonPanel(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName(tr("Lesson"))
        self.setFrameShape(QTextBrowser.Shape.NoFrame)
        self.document().setDocumentMargin(10)
        self.show_example(None)

    def show_example(self, example: Example | None) -> None:
        if example is None:
            self.setPlainText(
                tr("The examples on the start page that are marked as lessons have a text here.")
            )
            return
        parts = example.teaching(language()) or {"problem": example.lesson}
        pieces = [f"<h3>{html.escape(tr(example.title))}</h3>"]
        for key, heading in ((key, heading) for key, heading in _HEADINGS.items() if key in parts):
            pieces.append(
                f'<p style="color: {ACCENT.name()}; margin-bottom: 0"><b>{tr(heading)}</b></p>'
            )
            pieces += [
                f'<p style="margin: 3px 0">{html.escape(each)}</p>'
                for each in parts[key].strip().split("\n\n")
            ]
        self.setHtml("".join(pieces))
