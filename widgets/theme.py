"""Colours, icons and small helpers that every part of the window shares."""

import html
from functools import cache
from itertools import product
from typing import TypeVar

import qtawesome
from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QColor, QIcon, QPalette
from PySide6.QtWidgets import QApplication, QLabel, QWidget

from plastica.core.base.units import with_unit as with_unit

Thing = TypeVar("Thing", bound=QObject)

_colours: list[tuple[QColor, tuple[str, str]]] = []
_is_dark = False


def themed(light: str, dark: str) -> QColor:
    """A colour that changes with the theme, in place. Declare it once, as a constant; `.name()` gives `#rrggbb`."""
    colour = QColor(dark if _is_dark else light)
    _colours.append((colour, (light, dark)))
    return colour


def faded(colour: QColor, alpha: int) -> QColor:
    return QColor(colour.red(), colour.green(), colour.blue(), alpha)


INK = themed("#24303d", "#dfe5ec")
MUTED = themed("#66727f", "#9aa7b5")
FAINT = themed("#98a2ad", "#6d7986")
LINE = themed("#d3d9e0", "#3d4652")
PANEL = themed("#f3f5f8", "#272d36")
PAPER = themed("#ffffff", "#1b2027")
HOVER = themed("#e2e9f2", "#343e4b")
TINT = themed("#cfe0f3", "#2f4a68")
ACCENT = themed("#1f5f9e", "#6cb0f0")
SELECTED = themed("#f08c00", "#ffa733")
SUPPORT = themed("#1b7a5a", "#4cc79c")
LOAD = themed("#c0392b", "#ff7d6e")
ERROR = themed("#c0392b", "#ff7d6e")
WARNING = themed("#a86500", "#f0b44c")
GOOD_GROUND = themed("#e8f5ef", "#1f3a31")
WARNING_GROUND = themed("#fdf4e1", "#40351d")
ERROR_GROUND = themed("#fdf0ee", "#452927")
SERIES = (
    ACCENT,
    themed("#d1611f", "#f59355"),
    SUPPORT,
    themed("#7a4fa3", "#b993e0"),
    themed("#a8862a", "#dcc063"),
    themed("#b83280", "#f283bd"),
    themed("#0e8795", "#56cfdd"),
)


def is_dark() -> bool:
    return _is_dark


def apply_theme(application: QApplication, dark: bool = False) -> None:
    """Widgets that exist keep the colours that they copied, so the window is built anew afterwards."""
    global _is_dark
    _is_dark = dark
    for colour, shades in _colours:
        colour.setRgba(QColor(shades[dark]).rgba())
    application.setStyle("Fusion")
    palette = QPalette(QColor(PANEL), QColor(PANEL))
    roles = QPalette.ColorRole
    colours = {
        roles.Base: PAPER,
        roles.AlternateBase: PANEL,
        roles.Text: INK,
        roles.WindowText: INK,
        roles.ButtonText: INK,
        roles.Highlight: ACCENT,
        roles.Link: ACCENT,
        roles.HighlightedText: PAPER,
        roles.PlaceholderText: FAINT,
    }
    for role, colour in colours.items():
        palette.setColor(role, colour)
    for role in (roles.Text, roles.WindowText, roles.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, FAINT)
    application.setPalette(palette)
    ticks = f"QCheckBox::indicator:unchecked {{ border: 1px solid {FAINT.name()}; }}" * dark
    application.setStyleSheet(f"""
        QToolBar {{ border: 0; border-bottom: 1px solid {LINE.name()}; padding: 2px 0; spacing: 0; }}
        QToolBar QToolButton {{ padding: 3px 1px; border: 0; border-radius: 4px; }}
        QToolBar QToolButton:hover {{ background: {HOVER.name()}; }}
        QToolBar QToolButton:checked {{ background: {TINT.name()}; }}
        QSplitter::handle {{ background: {LINE.name()}; }}
        QTreeView, QListWidget, QScrollArea, QPlainTextEdit {{ border: 0; }}
        QTreeView::item {{ padding: 1px 0; }}
        QTabWidget::pane {{ border: 0; border-top: 1px solid {LINE.name()}; }}
        QStatusBar {{ border-top: 1px solid {LINE.name()}; }}
        QStatusBar::item {{ border: 0; }}
        *[invalid="true"] {{ border: 1px solid {ERROR.name()}; background: {ERROR_GROUND.name()}; }}
        {ticks}
    """)


def icon(name: str, colour: str | QColor = INK) -> QIcon:
    """A Material Design icon."""
    return _drawn_icon(name, QColor(colour).name(), FAINT.name())


@cache
def _drawn_icon(name: str, colour: str, disabled: str) -> QIcon:
    """Drawn once: qtawesome's own would run Python at every repaint."""
    glyph = qtawesome.icon(f"mdi6.{name}", color=colour, color_disabled=disabled)
    drawn = QIcon()
    for size, mode in product((16, 22, 44), (QIcon.Mode.Normal, QIcon.Mode.Disabled)):
        drawn.addPixmap(glyph.pixmap(size, mode), mode)
    return drawn


def having(thing: Thing, **properties: object) -> Thing:
    """Set Qt properties by name. Constructors take them too, but their type stubs omit the inherited ones."""
    for name, value in properties.items():
        if not thing.setProperty(name, value):
            raise AttributeError(f"{type(thing).__name__} has no property {name}")
    return thing


def plain_label(text: str = "", colour: str | QColor = "", wrap: bool = False) -> QLabel:
    """A label that never reads a user's text as markup."""
    label = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    if colour != "":
        label.setStyleSheet(f"color: {QColor(colour).name()};")
    return label


def mark_invalid(editor: QWidget, is_invalid: bool) -> None:
    if bool(editor.property("invalid")) != is_invalid:
        editor.setProperty("invalid", is_invalid)
        editor.style().polish(editor)


def tooltip(text: str) -> str:
    """Tooltips are always read as markup, so escape them."""
    return f"<qt>{html.escape(text)}</qt>" if text else ""


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]
