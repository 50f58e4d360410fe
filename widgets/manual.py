"""The manual, read from the pages that come with the program. It needs no network."""

import re
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QTextCursor, QTextDocument, QTextFrameFormat, QTextTable
from PySide6.QtWidgets import QDialog, QGridLayout, QLineEdit, QListWidget, QTextBrowser, QWidget

from plastica.widgets.language import language, tr
from plastica.widgets.theme import LINE, MUTED, having, plain_label

FIRST_PAGES = (
    *(
        "tutorial-frame",
        "tutorial-return-mapping",
        "tutorial-study",
        "how-to",
        "window",
        "results",
        "classroom",
    ),
    *(
        "model-file",
        "sections",
        "joints",
        "positional",
        "continua",
        "meshes",
        "concrete",
        "model-checks",
    ),
    *("analysis", "checks", "studies", "exchange"),
    *("command-line", "python", "extending", "theory", "verification", "performance"),
)
PICTURE_WIDTH = 740


def manual_folder() -> Path:
    """Installed with the package, or else beside the sources."""
    spec = find_spec("plastica.docs")
    folders = list(spec.submodule_search_locations or ()) if spec else []
    if folders and Path(folders[0]).is_dir():
        return Path(folders[0])
    return Path(__file__).resolve().parent.parent / "docs"


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Manual"))
        paths = sorted(manual_folder().glob("*.md"))
        paths.sort(
            key=lambda path: (
                FIRST_PAGES.index(path.stem) if path.stem in FIRST_PAGES else len(FIRST_PAGES)
            )
        )
        self.texts = {path.name: path.read_text("utf-8") for path in paths}
        self.query = having(
            QLineEdit(),
            placeholderText=tr("Search; Enter finds the next"),
            accessibleName=tr("Search"),
        )
        self.pages = having(QListWidget(), accessibleName=tr("Pages"), spacing=2, wordWrap=True)
        self.page = _Page()
        self.pages.addItems([text.partition("\n")[0].lstrip("# ") for text in self.texts.values()])
        grid = QGridLayout(self)
        grid.addWidget(self.query, 0, 0)
        grid.addWidget(self.pages, 1, 0)
        grid.addWidget(self.page, 0, 1, 3, 1)
        if language() != "en":
            grid.addWidget(plain_label(tr("The manual is in English."), MUTED), 2, 0)
        for widget in (self.query, self.pages):
            widget.setFixedWidth(250)
        self.resize(1100, 660)
        self.pages.currentRowChanged.connect(self._show)
        self.page.anchorClicked.connect(self._follow)
        self.query.textChanged.connect(self._search)
        self.query.returnPressed.connect(self._find_next)
        self.pages.setCurrentRow(0)

    def _show(self, row: int) -> None:
        if row >= 0:
            self.page.show_text(list(self.texts.values())[row])
            self.page.find(self.query.text())

    def _follow(self, url: QUrl) -> None:
        """Only links within the manual lead anywhere."""
        if not url.scheme() and url.path() in self.texts:
            self.pages.setCurrentRow(list(self.texts).index(url.path()))
        if not url.scheme() and url.fragment():
            self.page.go_to_heading(url.fragment())

    def _search(self, words: str) -> None:
        rows = [
            row
            for row, text in enumerate(self.texts.values())
            if words.casefold() in text.casefold()
        ]
        for row in range(self.pages.count()):
            self.pages.setRowHidden(row, row not in rows)
        if rows and self.pages.currentRow() not in rows:
            self.pages.setCurrentRow(rows[0])
        self.page.moveCursor(QTextCursor.MoveOperation.Start)
        self.page.find(words)

    def _find_next(self) -> None:
        if not self.page.find(self.query.text()):
            self._search(self.query.text())


class _Page(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        having(self, openLinks=False, accessibleName=tr("Manual"))
        self.document().setDocumentMargin(18)

    def show_text(self, markdown: str) -> None:
        self.document().setMarkdown(
            markdown,
            QTextDocument.MarkdownFeature.MarkdownDialectGitHub
            | QTextDocument.MarkdownFeature.MarkdownNoHTML,
        )
        self.document().setDocumentMargin(18)
        for table in self.document().rootFrame().childFrames():
            if isinstance(table, QTextTable):
                style = table.format()
                style.setCellPadding(4)
                style.setBorderBrush(LINE)
                style.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
                table.setFormat(style)
        self.moveCursor(QTextCursor.MoveOperation.Start)

    def go_to_heading(self, anchor: str) -> None:
        block = self.document().begin()
        while block.isValid():
            if (
                block.blockFormat().headingLevel()
                and re.sub(r"[^\w -]", "", block.text().lower()).replace(" ", "-") == anchor
            ):
                self.verticalScrollBar().setValue(
                    round(self.document().documentLayout().blockBoundingRect(block).top())
                )
                return
            block = block.next()

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        picture = QImage(str(manual_folder() / QUrl(name).path()))
        width = min(picture.width(), round(PICTURE_WIDTH * self.devicePixelRatioF()))
        if width:
            picture = picture.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        else:
            picture = picture
        picture.setDevicePixelRatio(max(1.0, width / PICTURE_WIDTH))
        return picture
