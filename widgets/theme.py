"""Colours, icons and small helpers that every part of the window shares."""

import html
from functools import cache
from itertools import product
from typing import TypeVar

import qtawesome
from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QColor, QIcon, QPalette
from PySide6.QtWidgets import QApplication, QLabel

Thing = TypeVar("Thing", bound=QObject)

INK = "#24303d"
MUTED = "#66727f"
LINE = "#d3d9e0"
PANEL = "#f3f5f8"
PAPER = "#ffffff"
ACCENT = "#1f5f9e"
SELECTED = "#f08c00"
SUPPORT = "#1b7a5a"
LOAD = "#c0392b"
ERROR = "#c0392b"
WARNING = "#a86500"
SERIES = (ACCENT, "#d1611f", SUPPORT, "#7a4fa3", "#a8862a")

_STYLE = f"""
QToolBar {{ border: 0; border-bottom: 1px solid {LINE}; padding: 3px; spacing: 1px; background: {PANEL}; }}
QToolBar QToolButton {{ padding: 3px 5px; border: 0; border-radius: 4px; }}
QToolBar QToolButton:hover {{ background: #e2e7ee; }}
QToolBar QToolButton:checked {{ background: #cfe0f3; }}
QSplitter::handle {{ background: {LINE}; }}
QTreeWidget, QListWidget, QScrollArea, QPlainTextEdit {{ border: 0; }}
QTreeWidget::item {{ padding: 2px 0; }}
QTabWidget::pane {{ border: 0; border-top: 1px solid {LINE}; }}
QStatusBar {{ border-top: 1px solid {LINE}; }}
QStatusBar::item {{ border: 0; }}
*[invalid="true"] {{ border: 1px solid {ERROR}; background: #fdf0ee; }}
"""


def apply_theme(application: QApplication) -> None:
    application.setStyle("Fusion")
    palette = QPalette(QColor(PANEL), QColor(PANEL))
    roles = QPalette.ColorRole
    colours = {
        roles.Base: PAPER,
        roles.Text: INK,
        roles.WindowText: INK,
        roles.ButtonText: INK,
        roles.Highlight: ACCENT,
        roles.HighlightedText: PAPER,
        roles.PlaceholderText: "#98a2ad",
    }
    for role, colour in colours.items():
        palette.setColor(role, QColor(colour))
    for role in (roles.Text, roles.WindowText, roles.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor("#a3acb6"))
    application.setPalette(palette)
    application.setStyleSheet(_STYLE)


@cache
def icon(name: str, colour: str = INK) -> QIcon:
    """A Material Design icon, drawn once: qtawesome's own would run Python at every repaint."""
    glyph, drawn = qtawesome.icon(f"mdi6.{name}", color=colour, color_disabled="#b4bcc5"), QIcon()
    for size, mode in product((16, 22, 44), (QIcon.Mode.Normal, QIcon.Mode.Disabled)):
        drawn.addPixmap(glyph.pixmap(size, mode), mode)
    return drawn


def having(thing: Thing, **properties: object) -> Thing:
    """Set Qt properties by name. Constructors take them too, but their type stubs omit the inherited ones."""
    for name, value in properties.items():
        if not thing.setProperty(name, value):
            raise AttributeError(f"{type(thing).__name__} has no property {name}")
    return thing


def plain_label(text: str = "", colour: str = "", wrap: bool = False) -> QLabel:
    """A label that never reads a user's text as markup."""
    label = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    if colour:
        label.setStyleSheet(f"color: {colour};")
    return label


def tooltip(text: str) -> str:
    """Tooltips are always read as markup, so escape them."""
    return f"<qt>{html.escape(text)}</qt>" if text else ""


def with_unit(value: float, unit: str, digits: int = 4) -> str:
    text = f"{value:.0f}" if 10**digits <= abs(value) < 1e7 else f"{value + 0.0:.{digits}g}"
    return f"{text} {unit}".rstrip()


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]
