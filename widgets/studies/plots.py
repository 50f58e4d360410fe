"""Every variant's curve together, and one result against one input."""

import html
from collections.abc import Sequence

import numpy as np
import pyqtgraph
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QVBoxLayout, QWidget

from plastica.core.base.arrays import Floats
from plastica.core.base.dofs import DOFS
from plastica.core.studies.plan import Plan
from plastica.core.studies.summary import Summary
from plastica.core.studies.table import Row
from plastica.widgets.language import tr
from plastica.widgets.plots.plot import plot_widget
from plastica.widgets.theme import (
    ACCENT,
    INK,
    MUTED,
    PAPER,
    SELECTED,
    SERIES,
    WARNING,
    faded,
    having,
    plain_label,
)

MOST_CURVES = 1000
"""More would only darken the picture."""


class _Chart(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plan: Plan | None = None
        self.summary: Summary | None = None
        self.chosen: Row | None = None
        self.plot = plot_widget()
        self.legend = self.plot.addLegend(
            offset=(-8, -8), labelTextColor=INK, brush=faded(PAPER, 200), verSpacing=-6
        )
        self.vertical = having(QComboBox(), accessibleName=tr("Vertical axis"))
        self.horizontal = having(QComboBox(), accessibleName=tr("Horizontal axis"))
        header = having(QHBoxLayout(), spacing=6)
        column = having(QVBoxLayout(self), spacing=0)
        header.setContentsMargins(8, 4, 8, 4)
        column.setContentsMargins(0, 0, 0, 0)
        for widget in (self.vertical, plain_label(tr("against")), self.horizontal):
            header.addWidget(widget)
        header.addStretch()
        column.addLayout(header)
        column.addWidget(self.plot)
        for combo in (self.vertical, self.horizontal):
            combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
            combo.currentIndexChanged.connect(self._choose_axes)

    def _choose_axes(self) -> None:
        self.plot.enableAutoRange()
        self.redraw()

    def show_study(self, plan: Plan, summary: Summary, chosen: Row | None) -> None:
        if plan is not self.plan:
            self.plot.enableAutoRange()
        self.plan = plan
        self.summary = summary
        self.chosen = chosen
        for combo, names in zip(
            (self.vertical, self.horizontal), self.choices(plan, summary), strict=True
        ):
            if names != [combo.itemText(index) for index in range(combo.count())]:
                with QSignalBlocker(combo):
                    combo.clear()
                    combo.addItems(names)
        self.redraw()

    def redraw(self) -> None:
        self.plot.clear()
        self.legend.clear()
        if self.plan and self.summary and self.vertical.count() and self.horizontal.count():
            labels = self.draw(
                self.plan, self.summary, self.horizontal.currentText(), self.vertical.currentText()
            )
            for side, label in zip(("bottom", "left"), labels, strict=True):
                self.plot.setLabel(side, html.escape(label))
        self.legend.setVisible(bool(self.legend.items))

    def choices(self, plan: Plan, summary: Summary) -> tuple[list[str], list[str]]:
        """For the vertical axis and the horizontal one, each with its default first."""
        raise NotImplementedError

    def draw(self, plan: Plan, summary: Summary, across: str, up: str) -> tuple[str, str]:
        """Returns the labels of the horizontal axis and the vertical one."""
        raise NotImplementedError


class CurvesChart(_Chart):
    def choices(self, plan: Plan, summary: Summary) -> tuple[list[str], list[str]]:
        monitors = plan.model.monitors
        names = sorted(monitors, key=lambda name: monitors[name].quantity not in DOFS)
        return [tr("load factor"), *names], [*names, tr("step")]

    def draw(self, plan: Plan, summary: Summary, across: str, up: str) -> tuple[str, str]:
        display = summary.display
        monitors = plan.model.monitors
        assert display

        def values(row: Row, name: str, is_vertical: bool) -> Floats:
            """The last stage, from where it starts."""
            first = int(np.searchsorted(row.stage, row.stage[-1]))
            if name in monitors:
                return np.r_[0.0, row.monitors[name]][first:] * display.factor(
                    monitors[name].dimension
                )
            if is_vertical:
                return np.r_[0.0, row.load_factor[first:]]
            return np.arange(first, row.stage.size + 1.0)

        def add(rows: Sequence[Row], colour: object, width: float, name: str | None = None) -> None:
            x, y = (
                np.concatenate([np.append(values(row, *axis), np.nan) for row in rows])
                for axis in ((across, False), (up, True))
            )
            pen = pyqtgraph.mkPen(colour, width=width)
            self.plot.addItem(
                pyqtgraph.PlotCurveItem(
                    x, y, pen=pen, connect="finite", antialias=width > 1, name=name
                )
            )

        rows = [row for row in summary.results.rows if row.stage.size][:MOST_CURVES]
        if len(plan.variants) <= len(SERIES):
            for row in rows:
                name = ", ".join(
                    f"{key} = {value * summary.factor(key):.4g}"
                    for key, value in row.inputs.items()
                )
                add([row], SERIES[row.number - 1], 2, html.escape(name))
        else:
            for status, colour in (("completed", faded(ACCENT, 110)), ("stopped", WARNING)):
                if alike := [row for row in rows if row.status == status]:
                    add(alike, colour, 1, tr("stopped early") if status == "stopped" else None)
        if self.chosen and self.chosen.stage.size:
            add([self.chosen], SELECTED, 3)
        units = (
            display.unit(monitors[name].dimension) if name in monitors else ""
            for name in (across, up)
        )
        first, second = (
            f"{name} ({unit})" if unit else name
            for name, unit in zip((across, up), units, strict=True)
        )
        return first, second


class TrendChart(_Chart):
    def __init__(self) -> None:
        super().__init__()
        self.legend.anchor((1, 0.5), (1, 0.5), (-8, 0))  # the finest mesh lies in a corner

    def choices(self, plan: Plan, summary: Summary) -> tuple[list[str], list[str]]:
        return list(summary.results.outputs), list(summary.results.inputs)

    def draw(self, plan: Plan, summary: Summary, across: str, up: str) -> tuple[str, str]:
        results = summary.results
        x = np.array([row.inputs[across] for row in results.rows]) * summary.factor(across)
        y = results.column(up) * summary.factor(up)
        for shown, colour, size in (
            ([row.status == "completed" for row in results.rows], ACCENT, 7),
            ([row.status == "stopped" for row in results.rows], WARNING, 7),
            ([row is self.chosen for row in results.rows], SELECTED, 12),
        ):
            known = np.array(shown) & np.isfinite(y)
            self.plot.addItem(
                pyqtgraph.ScatterPlotItem(x[known], y[known], size=size, pen=None, brush=colour)
            )
        if plan.is_mesh_study and (limit := results.extrapolation(up).value) is not None:
            pen = pyqtgraph.mkPen(MUTED, style=Qt.PenStyle.DashLine)
            level = [limit * summary.factor(up)] * 2
            self.plot.addItem(
                pyqtgraph.PlotCurveItem([x.min(), x.max()], level, pen=pen, name=tr("extrapolated"))
            )
        return summary.label(across), summary.label(up)
