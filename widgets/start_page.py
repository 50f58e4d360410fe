"""What the window shows before a model is open."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QColor, QFont, QIcon, QPainter
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLabel,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QStyle,
    QStyledItemDelegate,
    QVBoxLayout,
    QWidget,
)

from plastica.core.verification.examples import RESOURCES, examples
from plastica.widgets.theme import ACCENT, LINE, MUTED, having, icon, plain_label, tooltip

BLANK_MODELS: dict[str, tuple[str, dict[str, Any]]] = {
    "New frame or truss": ("vector-polyline", {"units": {"force": "kN", "length": "m"}}),
    "New plate": ("vector-square", {"units": {"force": "N", "length": "mm"}}),
    "New space frame": ("cube-outline", {"space": "space", "units": {"force": "kN", "length": "m"}}),
    "New grillage": ("grid", {"space": "grillage", "units": {"force": "kN", "length": "m"}}),
}
_LESSON = Qt.ItemDataRole.UserRole + 1


def application_icon() -> QIcon:
    return QIcon(str(RESOURCES / "icons" / "plastica.svg"))


class StartPage(QWidget):
    new_requested = Signal(str)
    open_requested = Signal()
    file_chosen = Signal(str)
    example_chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.setStyleSheet(
            f"QListWidget {{ border: 1px solid {LINE}; border-radius: 6px; }}"
            "QListWidget::item { padding: 6px; } QListWidget::item:hover { background: #e6eef8; }"
            "QPushButton { text-align: left; padding: 9px 12px; }"
        )
        left = having(QVBoxLayout(), spacing=8)
        brand = QHBoxLayout()
        brand.addWidget(QLabel(pixmap=application_icon().pixmap(52)))
        brand.addWidget(_heading("Plastica", 24), 1)
        left.addLayout(brand)
        left.addWidget(plain_label("Draw a structure, press Run, and watch it collapse.", MUTED, wrap=True))
        left.addSpacing(14)
        self.buttons = {}
        for name, (icon_name, blank) in BLANK_MODELS.items():
            units = ", ".join(blank["units"].values())
            button = self.buttons[name] = having(
                QPushButton(icon(icon_name, ACCENT), f"  {name}  ({units})"), iconSize=QSize(20, 20)
            )
            button.clicked.connect(partial(self.new_requested.emit, name))
            left.addWidget(button)
        left.addWidget(
            opener := having(QPushButton(icon("folder-open-outline", ACCENT), "  Open…"), iconSize=QSize(20, 20))
        )
        opener.clicked.connect(self.open_requested)
        left.addSpacing(14)
        left.addWidget(_heading("Recent files", 12))
        self.recent, self.examples = _list(), _list()
        left.addWidget(self.recent, 1)

        right = QVBoxLayout()
        right.addWidget(_heading("Examples", 12))
        right.addWidget(self.examples)
        for example in examples().values():
            item = QListWidgetItem(example.title, self.examples)
            item.setData(Qt.ItemDataRole.UserRole, example.id)
            item.setData(_LESSON, example.lesson)
            item.setToolTip(tooltip(example.lesson))
        self.examples.setItemDelegate(_ExampleDelegate(self))
        for items, signal in ((self.recent, self.file_chosen), (self.examples, self.example_chosen)):
            for trigger in (items.itemClicked, items.itemActivated):
                trigger.connect(
                    lambda item, signal=signal: self.isVisible() and signal.emit(item.data(Qt.ItemDataRole.UserRole))
                )
        page = having(QHBoxLayout(self), spacing=36)
        page.setContentsMargins(48, 36, 48, 36)
        page.addLayout(left, 1)
        page.addLayout(right, 2)

    def show_recent(self, paths: Sequence[str]) -> None:
        self.recent.clear()
        for path in paths:
            item = QListWidgetItem(icon("file-outline", MUTED), Path(path).name, self.recent)
            item.setData(Qt.ItemDataRole.UserRole, path)
            item.setToolTip(tooltip(path))
        if not paths:
            QListWidgetItem("None yet", self.recent).setFlags(Qt.ItemFlag.NoItemFlags)


class _ExampleDelegate(QStyledItemDelegate):
    """A bold title over the first line of its lesson."""

    def sizeHint(self, option: Any, index: Any) -> QSize:
        return QSize(0, 2 * option.fontMetrics.height() + 16)

    def paint(self, painter: QPainter, option: Any, index: Any) -> None:
        if option.state & (QStyle.StateFlag.State_MouseOver | QStyle.StateFlag.State_Selected):
            painter.fillRect(option.rect, QColor("#e6eef8"))
        box, bold = option.rect.adjusted(12, 7, -12, -7), QFont(option.font)
        bold.setBold(True)
        lesson = option.fontMetrics.elidedText(index.data(_LESSON), Qt.TextElideMode.ElideRight, box.width())
        for text, font, colour, side in (
            (index.data(), bold, ACCENT, Qt.AlignmentFlag.AlignTop),
            (lesson, option.font, MUTED, Qt.AlignmentFlag.AlignBottom),
        ):
            painter.setFont(font)
            painter.setPen(QColor(colour))
            painter.drawText(box, side, text)


def _heading(text: str, points: int) -> QLabel:
    label = plain_label(text)
    label.setStyleSheet(f"font-size: {points}pt; font-weight: bold;")
    return label


def _list() -> QListWidget:
    items = having(QListWidget(), wordWrap=True, iconSize=QSize(22, 22), textElideMode=Qt.TextElideMode.ElideNone)
    items.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    items.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
    items.setCursor(Qt.CursorShape.PointingHandCursor)
    return items
