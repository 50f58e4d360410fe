"""The equilibrium path, and the convergence of a step."""

import html
from collections.abc import Sequence
from itertools import groupby

import numpy as np
import pyqtgraph
from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QVBoxLayout, QWidget

from plastica.core.base.dofs import DOFS
from plastica.core.model.monitors import REACTIONS
from plastica.core.results.summary import CRITICAL_NAMES
from plastica.widgets.run_record import RunRecord, Series
from plastica.widgets.theme import ACCENT, ERROR, INK, MUTED, PAPER, SELECTED, SERIES, having, plain_label, with_unit

_SYMBOLS = {"limit": "t1", "bifurcation": "d"}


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


class PathPlot(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.record: RunRecord | None = None
        self.series: list[Series] = []
        self.step = 0
        self.plot, self.peak = plot_widget(), plain_label()
        self.legend = self.plot.addLegend(offset=(-8, -8), labelTextColor=INK, brush="#ffffffd0", verSpacing=-6)
        self.vertical, self.horizontal = (
            having(QComboBox(), accessibleName="Vertical axis"),
            having(QComboBox(), accessibleName="Horizontal axis"),
        )
        self.curves: dict[int, pyqtgraph.PlotCurveItem] = {}
        self.marks = {
            kind: pyqtgraph.ScatterPlotItem(symbol=symbol, size=11, pen=ERROR, brush=PAPER)
            for kind, symbol in _SYMBOLS.items()
        }
        self.cursor_mark = pyqtgraph.ScatterPlotItem(size=10, pen=PAPER, brush=SELECTED)
        for item in (*self.marks.values(), self.cursor_mark):
            item.setZValue(2)
            self.plot.addItem(item)
        header = having(QHBoxLayout(), spacing=6)
        header.setContentsMargins(8, 4, 8, 4)
        for widget in (plain_label("Plot"), self.vertical, plain_label("against"), self.horizontal):
            header.addWidget(widget)
        header.addStretch()
        header.addWidget(self.peak)
        column = having(QVBoxLayout(self), spacing=0)
        column.setContentsMargins(0, 0, 0, 0)
        column.addLayout(header)
        column.addWidget(self.plot)
        for combo in (self.vertical, self.horizontal):
            combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
            combo.currentIndexChanged.connect(self._choose_axes)
        self.set_record(None)

    def set_record(self, record: RunRecord | None) -> None:
        self.record, self.step = record, 0
        self.series = record.series() if record else [Series("load factor", ""), Series("displacement", "")]
        quantities = [each.quantity for each in record.model.monitors.values()] if record else []
        is_pulled = record and all(load.imposed() for load in record.model.loads)  # then the force is the news
        across = next((1 + i for i, each in enumerate(quantities) if each in DOFS), len(self.series) - 1)
        up = next((1 + i for i, each in enumerate(quantities) if each in REACTIONS and is_pulled), 0)
        for combo, index in ((self.vertical, up), (self.horizontal, across)):
            with QSignalBlocker(combo):
                combo.clear()
                combo.addItems([each.label for each in self.series])
                combo.setCurrentIndex(index)
                combo.setEnabled(record is not None)
        for curve in self.curves.values():
            self.plot.removeItem(curve)
        self.curves.clear()
        self.legend.clear()
        self._choose_axes()

    def _axes(self) -> tuple[Series, Series]:
        return self.series[self.horizontal.currentIndex()], self.series[self.vertical.currentIndex()]

    def _choose_axes(self) -> None:
        for side, series in zip(("bottom", "left"), self._axes(), strict=True):
            self.plot.setLabel(side, html.escape(f"{series.label} ({series.unit})" if series.unit else series.label))
        self.plot.setRange(xRange=(0, 1), yRange=(0, 1))
        self.plot.enableAutoRange(enable=self.record is not None)
        self.show_step(self.step)

    def show_step(self, step: int) -> None:
        """Draw the whole path so far, with a mark at one step."""
        self.step, (across, up) = step, self._axes()
        rows = self.record.steps if self.record else []
        points = np.array([(0.0, 0.0), *((across.of(row), up.of(row)) for row in rows)])
        done = 0
        for stage, group in groupby(row.stage for row in rows):
            count = len(list(group))
            part = points[done : done + count + 1].copy()
            part[0] *= [series.attribute != "load_factor" for series in (across, up)]  # it starts anew in each stage
            self._curve(stage).setData(*part.T.copy())
            done += count
        for kind, marks in self.marks.items():
            found = [each for each in (self.record.critical_points if self.record else []) if each.kind == kind]
            marks.setData([across.of(each) for each in found], [up.of(each) for each in found])
            if found and not self.legend.getLabel(marks):
                self.legend.addItem(marks, CRITICAL_NAMES[kind])
        self.cursor_mark.setData(pos=points[step : step + 1] if rows else [])
        self.legend.setVisible(bool(self.legend.items))
        self.plot.getPlotItem().invertX(bool(-points[:, 0].min() > 10 * points[:, 0].max()))  # read left to right
        last = points[1:, 1][[row.stage == rows[-1].stage for row in rows]] if rows else points[:, 1]
        peak = last.max() if last.max() > 0 else last.min()
        self.peak.setText(f"Peak {up.label}: {with_unit(peak, up.unit, 5)}" if rows else "")

    def _curve(self, stage: int) -> pyqtgraph.PlotCurveItem:
        if stage not in self.curves:
            pen = pyqtgraph.mkPen(SERIES[len(self.curves) % len(SERIES)], width=2)
            self.curves[stage] = pyqtgraph.PlotCurveItem(pen=pen, antialias=True)
            self.plot.addItem(self.curves[stage])
            for number, curve in self.curves.items():
                if len(self.curves) > 1 and not self.legend.getLabel(curve):
                    self.legend.addItem(curve, f"stage {number}")
        return self.curves[stage]


class ConvergencePlot(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plot = plot_widget()
        self.plot.setLogMode(y=True)
        self.plot.setLabel("left", "error")
        self.plot.setLabel("bottom", "iteration of the step shown")
        self.curve = self.plot.plot(
            pen=pyqtgraph.mkPen(ACCENT, width=2),
            symbol="o",
            symbolSize=7,
            symbolBrush=ACCENT,
            symbolPen=None,
            antialias=True,
        )
        column = QVBoxLayout(self)
        column.addWidget(self.plot)
        column.setContentsMargins(0, 0, 0, 0)

    def show_errors(self, errors: Sequence[float]) -> None:
        self.curve.setData(np.arange(1, len(errors) + 1), np.maximum(errors, 1e-17))
        stride = 1 + len(errors) // 12
        self.plot.getAxis("bottom").setTicks([[(count, str(count)) for count in range(1, len(errors) + 1, stride)]])
