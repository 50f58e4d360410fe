"""What the window shows before a model is open."""

from collections.abc import Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QRect, QSize, Qt, Signal
from PySide6.QtGui import QFont, QIcon, QPainter, QPixmap
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QStyle,
    QStyledItemDelegate,
    QVBoxLayout,
    QWidget,
)

from plastica.core.verification.examples import RESOURCES, examples
from plastica.widgets.language import language, later, tr
from plastica.widgets.theme import (
    ACCENT,
    HOVER,
    LINE,
    MUTED,
    PAPER,
    having,
    icon,
    plain_label,
    tooltip,
)

BLANK_MODELS: dict[str, tuple[str, dict[str, Any]]] = {
    later("New frame or truss"): ("vector-polyline", {"units": {"force": "kN", "length": "m"}}),
    later("New plate"): ("vector-square", {"units": {"force": "N", "length": "mm"}}),
    later("New axisymmetric body"): (
        "rotate-360",
        {"space": "axisymmetric", "units": {"force": "N", "length": "mm"}},
    ),
    later("New space frame"): (
        "cube-outline",
        {"space": "space", "units": {"force": "kN", "length": "m"}},
    ),
    later("New solid"): ("cube", {"space": "space", "units": {"force": "N", "length": "mm"}}),
    later("New grillage"): ("grid", {"space": "grillage", "units": {"force": "kN", "length": "m"}}),
}
_IS_LESSON = Qt.ItemDataRole.UserRole + 1
_ABOUT = Qt.ItemDataRole.UserRole + 2
THUMBNAIL = QSize(204, 128)


def application_icon() -> QIcon:
    return QIcon(str(RESOURCES / "icons" / "plastica.svg"))


class StartPage(QWidget):
    new_requested = Signal(str)
    template_requested = Signal()
    open_requested = Signal()
    file_chosen = Signal(str)
    example_chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.setStyleSheet(
            f"QListWidget {{ border: 1px solid {LINE.name()}; border-radius: 6px; }}"
            f"QListWidget::item {{ padding: 6px; }} QListWidget::item:hover {{ background: {HOVER.name()}; }}"
            "QPushButton { text-align: left; padding: 6px 12px; }"
        )
        left = having(QVBoxLayout(), spacing=6)
        brand = QHBoxLayout()
        brand.addWidget(QLabel(pixmap=application_icon().pixmap(52)))
        brand.addWidget(_heading("Plastica", 24), 1)
        left.addLayout(brand)
        left.addWidget(
            plain_label(tr("Draw a structure, press Run, and watch it collapse."), MUTED, wrap=True)
        )
        left.addSpacing(14)
        template = having(
            QPushButton(icon("shape-outline", ACCENT), "  " + tr("From a template")),
            iconSize=QSize(20, 20),
        )
        template.clicked.connect(self.template_requested)
        left.addWidget(template)
        self.buttons = {"From a template": template}
        for name, (icon_name, blank) in BLANK_MODELS.items():
            units = ", ".join(blank["units"].values())
            button = self.buttons[name] = having(
                QPushButton(icon(icon_name, ACCENT), f"  {tr(name)}  ({units})"),
                iconSize=QSize(20, 20),
            )
            button.clicked.connect(partial(self.new_requested.emit, name))
            left.addWidget(button)
        left.addWidget(
            opener := having(
                QPushButton(icon("folder-open-outline", ACCENT), "  " + tr("Open…")),
                iconSize=QSize(20, 20),
            )
        )
        opener.clicked.connect(self.open_requested)
        left.addSpacing(14)
        left.addWidget(_heading(tr("Recent files"), 12))
        self.recent = _list()
        self.examples = _list()
        left.addWidget(self.recent, 1)

        right = QVBoxLayout()
        top = QHBoxLayout()
        self.search = having(
            QLineEdit(),
            placeholderText=tr("Search the examples"),
            clearButtonEnabled=True,
            minimumWidth=220,
        )
        self.search.setAccessibleName(self.search.placeholderText())
        self.search.textChanged.connect(self._filter)
        top.addWidget(_heading(tr("Lessons and examples"), 12), 1)
        top.addWidget(self.search)
        right.addLayout(top)
        right.addWidget(self.examples)
        having(self.examples, isWrapping=True, uniformItemSizes=True, spacing=3, mouseTracking=True)
        self.examples.setFlow(QListWidget.Flow.LeftToRight)
        self.examples.setResizeMode(QListWidget.ResizeMode.Adjust)
        lessons = {example.id for example in examples().values() if example.teaching()}
        for example in sorted(examples().values(), key=lambda each: each.id not in lessons):
            item = QListWidgetItem(tr(example.title), self.examples)
            item.setData(Qt.ItemDataRole.UserRole, example.id)
            item.setData(_IS_LESSON, example.id in lessons)
            item.setData(_ABOUT, " ".join([example.lesson, *example.teaching(language()).values()]))
            item.setToolTip(tooltip(example.lesson))
        self.examples.setItemDelegate(_ExampleDelegate(self))
        for items, signal in (
            (self.recent, self.file_chosen),
            (self.examples, self.example_chosen),
        ):
            for trigger in (items.itemClicked, items.itemActivated):
                trigger.connect(
                    lambda item, signal=signal: (
                        self.isVisible() and signal.emit(item.data(Qt.ItemDataRole.UserRole))
                    )
                )
        page = having(QHBoxLayout(self), spacing=28)
        page.setContentsMargins(32, 16, 32, 16)
        page.addLayout(left, 2)
        page.addLayout(right, 7)

    def _filter(self, text: str) -> None:
        for item in map(self.examples.item, range(self.examples.count())):
            about = (
                f"{item.text()} {item.data(Qt.ItemDataRole.UserRole)} {item.data(_ABOUT)}".lower()
            )
            item.setHidden(not all(word in about for word in text.lower().split()))

    def show_recent(self, paths: Sequence[str]) -> None:
        self.recent.clear()
        for path in paths:
            item = QListWidgetItem(icon("file-outline", MUTED), Path(path).name, self.recent)
            item.setData(Qt.ItemDataRole.UserRole, path)
            item.setToolTip(tooltip(path))
        if not paths:
            QListWidgetItem(tr("None yet"), self.recent).setFlags(Qt.ItemFlag.NoItemFlags)


@cache
def _thumbnail(name: str) -> QPixmap:
    path = examples()[name].thumbnail
    return QPixmap(str(path)) if path.is_file() else QPixmap()


class _ExampleDelegate(QStyledItemDelegate):
    """A picture of the result over its title."""

    def sizeHint(self, option: Any, index: Any) -> QSize:
        return THUMBNAIL + QSize(16, 2 * option.fontMetrics.height() + 20)

    def paint(self, painter: QPainter, option: Any, index: Any) -> None:
        painter.save()
        painter.setRenderHints(
            QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
        )
        if option.state & (QStyle.StateFlag.State_MouseOver | QStyle.StateFlag.State_Selected):
            painter.fillRect(option.rect, HOVER)
        box = QRect(option.rect.topLeft(), THUMBNAIL).translated(8, 8)
        line = option.fontMetrics.height()
        painter.drawPixmap(box, _thumbnail(index.data(Qt.ItemDataRole.UserRole)))
        painter.setPen(LINE)
        painter.drawRect(box)
        if index.data(_IS_LESSON):
            badge = QRect(
                box.left(),
                box.top(),
                option.fontMetrics.horizontalAdvance(tr("Lesson")) + 12,
                line + 2,
            )
            painter.fillRect(badge, ACCENT)
            painter.setPen(PAPER)
            painter.drawText(badge, Qt.AlignmentFlag.AlignCenter, tr("Lesson"))
        bold = QFont(option.font)
        bold.setBold(True)
        painter.setFont(bold)
        painter.setPen(ACCENT)
        painter.drawText(
            QRect(box.left(), box.bottom() + 5, box.width(), 2 * line),
            Qt.TextFlag.TextWordWrap,
            index.data(),
        )
        painter.restore()


def _heading(text: str, points: int) -> QLabel:
    label = plain_label(text)
    label.setStyleSheet(f"font-size: {points}pt; font-weight: bold;")
    return label


def _list() -> QListWidget:
    items = having(
        QListWidget(),
        wordWrap=True,
        iconSize=QSize(22, 22),
        textElideMode=Qt.TextElideMode.ElideNone,
    )
    items.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    items.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
    items.setCursor(Qt.CursorShape.PointingHandCursor)
    return items
