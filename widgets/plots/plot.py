"""What all plots share, and the convergence of a step."""

import html
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from plastica.core.base.arrays import Floats
from plastica.widgets.language import tr
from plastica.widgets.theme import (
    ACCENT,
    INK,
    MUTED,
    PAPER,
    SELECTED,
    faded,
    having,
)
from plastica.widgets.viewport.render import glyphs


def plot_widget() -> pyqtgraph.PlotWidget:
    plot = pyqtgraph.PlotWidget(background=PAPER, enableMenu=False)
    plot.showGrid(x=True, y=True, alpha=0.12)
    plot.getPlotItem().setContentsMargins(4, 8, 12, 2)
    for side in ("left", "bottom"):
        axis = plot.getAxis(side)
        axis.enableAutoSIPrefix(False)
        axis.setPen(MUTED)
        axis.setTextPen(INK)
        axis.setStyle(maxTickLevel=1)
    return plot


def pen(colour: Any, width: float = 2, dashed: bool = False) -> Any:
    style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
    return pyqtgraph.mkPen(colour, width=width * glyphs.WEIGHT, style=style)


def add_curve(
    plot: pyqtgraph.PlotWidget,
    colour: Any,
    width: float = 2,
    dashed: bool = False,
    name: str | None = None,
) -> Any:
    curve = pyqtgraph.PlotCurveItem(
        pen=pen(colour, width, dashed), antialias=True, connect="finite", name=name
    )
    plot.addItem(curve)
    return curve


def add_dots(
    plot: pyqtgraph.PlotWidget, colour: Any = SELECTED, size: float = 10, name: str | None = None
) -> Any:
    dots = pyqtgraph.ScatterPlotItem(
        size=size * glyphs.WEIGHT**0.5, pen=PAPER, brush=colour, name=name
    )
    dots.setZValue(3)
    plot.addItem(dots)
    return dots


def add_legend(plot: pyqtgraph.PlotWidget, offset: tuple[int, int] = (-8, -8)) -> Any:
    size = f"{plot.font().pointSizeF():.0f}pt"
    return plot.addLegend(
        offset=offset,
        labelTextColor=INK,
        brush=faded(PAPER, 208),
        verSpacing=-7,
        labelTextSize=size,
    )


def axis_title(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def label_axes(plot: pyqtgraph.PlotWidget, across: str, up: str) -> None:
    for side, text in (("bottom", across), ("left", up)):
        if plot.getAxis(side).labelText != html.escape(text):
            plot.setLabel(side, html.escape(text))


def with_header(panel: QWidget, header: Sequence[QWidget | None], body: QWidget) -> None:
    """Lays a panel out as a row of controls over its body. None stretches."""
    row = having(QHBoxLayout(), spacing=6)
    row.setContentsMargins(8, 4, 8, 4)
    for widget in header:
        row.addWidget(widget) if widget else row.addStretch()
    column = having(QVBoxLayout(panel), spacing=0)
    column.setContentsMargins(0, 0, 0, 0)
    column.addLayout(row)
    column.addWidget(body, 1)


def shrinking(label: Any) -> Any:
    """A label that takes the room that is left, and never widens its panel."""
    label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    return label


def on_nearest_point(plot: pyqtgraph.PlotWidget, event: Any, points: Floats) -> int | None:
    """Which of the points (n, 2) a left click in a plot is nearest to on the screen."""
    view = plot.getViewBox()
    if event.button() != Qt.MouseButton.LeftButton or not view.sceneBoundingRect().contains(
        event.scenePos()
    ):
        return None
    at = view.mapSceneToView(event.scenePos())
    distances = np.linalg.norm((points - [at.x(), at.y()]) / view.viewPixelSize(), axis=1)
    if np.isfinite(distances).any():
        return int(np.nanargmin(distances))
    return None


class ConvergencePlot(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plot = plot_widget()
        self.plot.setLogMode(y=True)
        label_axes(self.plot, tr("iteration of the step shown"), tr("error"))
        self.curve = self.plot.plot(
            pen=pen(ACCENT),
            symbol="o",
            symbolSize=7,
            symbolBrush=ACCENT,
            symbolPen=None,
            antialias=True,
        )
        self._errors: Sequence[float] = []
        column = QVBoxLayout(self)
        column.addWidget(self.plot)
        column.setContentsMargins(0, 0, 0, 0)

    def show_errors(self, errors: Sequence[float]) -> None:
        self._errors = errors
        if self.isVisible() or not errors:
            self.curve.setData(np.arange(1, len(errors) + 1), np.maximum(errors, 1e-17))
            decades = np.log10(np.maximum(errors or [1.0], 1e-17))
            low = int(np.floor(decades.min()))
            high = int(np.floor(decades.max())) + 1
            self.plot.setYRange(low, high)
            powers = range(high, low - 1, -1 - (high - low) // 5)
            self.plot.getAxis("left").setTicks([[(power, f"1e{power}") for power in powers]])
            stride = 1 + len(errors) // 12
            self.plot.getAxis("bottom").setTicks(
                [[(count, str(count)) for count in range(1, len(errors) + 1, stride)]]
            )

    def showEvent(self, event: Any) -> None:
        self.show_errors(self._errors)
