"""Large type and thick lines, for a projector."""

import pyqtgraph
from PySide6.QtGui import QFont, QPen
from PySide6.QtWidgets import QApplication

from plastica.widgets.viewport.render import glyphs

LARGER = 1.5
THICKER = 2.0


def is_presenting() -> bool:
    return glyphs.WEIGHT != 1


def set_presenting(presenting: bool) -> None:
    """Changes every window that is open. Those opened later read the same font and weight."""
    if presenting == is_presenting():
        return
    power = 1 if presenting else -1
    font = QFont(QApplication.font())
    font.setPointSizeF(font.pointSizeF() * LARGER**power)
    glyphs.WEIGHT = THICKER if presenting else 1.0
    QApplication.setFont(font)
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    application.setStyleSheet(
        application.styleSheet()
    )  # widgets with a style sheet hear of a font only so
    for widget in QApplication.allWidgets():
        if isinstance(widget, pyqtgraph.PlotWidget):
            _restyle(widget, font, THICKER**power)


def _restyle(plot: pyqtgraph.PlotWidget, font: QFont, thicker: float) -> None:
    for side in ("left", "bottom"):
        axis = plot.getAxis(side)
        axis.setTickFont(font)
        axis.label.setFont(font)
        axis.setLabel(axis.labelText)
    if legend := plot.getPlotItem().legend:
        legend.setLabelTextSize(f"{font.pointSizeF():.0f}pt")
        for _, label in legend.items:
            label.setText(label.text)
    for item in plot.scene().items():
        if isinstance(item, pyqtgraph.PlotCurveItem) and item.opts["pen"] is not None:
            pen = QPen(item.opts["pen"])
            pen.setWidthF(pen.widthF() * thicker)
            item.setPen(pen)
        elif isinstance(item, pyqtgraph.ScatterPlotItem) and item.opts["pxMode"]:
            item.setSize(item.opts["size"] * thicker**0.5)
