"""The equilibrium path, with its marks and the curves that are laid over it."""

import html
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
import pyqtgraph
from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QPaintEvent
from PySide6.QtWidgets import QComboBox, QLabel, QMenu, QSizePolicy, QToolButton, QWidget

from plastica.core.base import units
from plastica.core.base.arrays import Floats
from plastica.core.base.dofs import DOFS
from plastica.core.model.schema.monitors import REACTIONS
from plastica.widgets.display import shown
from plastica.widgets.language import later, tr
from plastica.widgets.plots.plot import (
    add_curve,
    add_dots,
    add_legend,
    axis_title,
    label_axes,
    on_nearest_point,
    pen,
    plot_widget,
    shrinking,
    with_header,
)
from plastica.widgets.results.run_record import RunRecord, Series
from plastica.widgets.theme import (
    ERROR,
    INK,
    PAPER,
    SERIES,
    SUPPORT,
    WARNING,
    having,
    icon,
    plain_label,
    tooltip,
    with_unit,
)
from plastica.widgets.viewport.render import glyphs

_MARKS = {
    "cracking": (later("first cracking"), "x", SUPPORT),
    "yielding": (later("first yield"), "s", WARNING),
    "crushing": (later("first crushing"), "p", INK),
    "peak": (later("peak"), "star", ERROR),
    "limit": (later("limit point"), "t1", ERROR),
    "bifurcation": (later("bifurcation"), "d", ERROR),
}


class _WholeOrNothing(QLabel):
    """A number that is cut short would be misread."""

    def __init__(self) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText)

    def paintEvent(self, event: QPaintEvent) -> None:
        self.setToolTip(tooltip(self.text()))
        if self.fontMetrics().horizontalAdvance(self.text()) <= self.width():
            super().paintEvent(event)


@dataclass(frozen=True)
class LaidCurve:
    """An earlier run or a measurement. It shows while both axes are among its columns."""

    name: str
    columns: Mapping[str, Floats]
    """By the label of a series, in the units below."""
    model_units: tuple[str, str] | None
    is_measured: bool = False


def usual_axes(record: RunRecord) -> tuple[int, int]:
    """The places of the vertical and the horizontal axis among the run's series."""
    quantities = [each.quantity for each in record.model.monitors.values()]
    across = next((1 + i for i, each in enumerate(quantities) if each in DOFS), 1 + len(quantities))
    if not all(load.imposed() for load in record.model.loads):
        return 0, across
    # Where every load is a displacement, the load factor says nothing: the force or the stress is the news.
    forces = [1 + i for i, each in enumerate(quantities) if each in REACTIONS]
    stresses = [
        1 + i
        for i, each in enumerate(record.model.monitors.values())
        if each.dimension == units.STRESS
    ]
    return next(iter(forces + stresses), 0), across


class PathPlot(QWidget):
    step_chosen = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.record: RunRecord | None = None
        self.series: list[Series] = []
        self.step = 0
        self.references: dict[str, float] = {}
        """By the label of a series, what it is divided by, in the model's units."""
        self.laid: list[LaidCurve] = []
        self.points: Floats = np.zeros((1, 2))
        self.plot = plot_widget()
        self.peak = shrinking(_WholeOrNothing())
        self.peak.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.legend = add_legend(self.plot)
        self.vertical = having(QComboBox(), accessibleName=tr("Vertical axis"))
        self.horizontal = having(QComboBox(), accessibleName=tr("Horizontal axis"))
        self.more = having(
            QToolButton(),
            icon=icon("dots-vertical"),
            autoRaise=True,
            toolTip=tr("More for this plot"),
        )
        self.more.setAccessibleName(self.more.toolTip())
        self.more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.more.setMenu(QMenu(self.more))
        self.more.setStyleSheet("QToolButton::menu-indicator { image: none; }")
        self.curves: dict[int, pyqtgraph.PlotCurveItem] = {}
        self.laid_curves: list[pyqtgraph.PlotDataItem] = []
        self.marks = {
            kind: pyqtgraph.ScatterPlotItem(
                symbol=symbol, size=11 * glyphs.WEIGHT**0.5, pen=colour, brush=PAPER
            )
            for kind, (_, symbol, colour) in _MARKS.items()
        }
        for item in self.marks.values():
            item.setZValue(2)
            self.plot.addItem(item)
        self.cursor_mark = add_dots(self.plot)
        self._listed: list[tuple[Any, str]] = []
        self._seen: Floats = np.zeros((1, 2))
        header = (
            plain_label(tr("Plot")),
            self.vertical,
            plain_label(tr("against")),
            self.horizontal,
            self.peak,
            self.more,
        )
        with_header(self, header, self.plot)
        self.peak.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.layout().itemAt(0).layout().setStretchFactor(self.peak, 1)  # type: ignore[union-attr]
        for combo in (self.vertical, self.horizontal):
            combo.setSizeAdjustPolicy(
                QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
            )
            combo.setMinimumContentsLength(9)
            combo.currentIndexChanged.connect(self.refit)
        self.plot.scene().sigMouseClicked.connect(self._clicked)
        self.plot.sigDeviceRangeChanged.connect(self._place_legend)
        self.set_record(None)

    def set_record(self, record: RunRecord | None) -> None:
        self.record = record
        self.step = 0
        up, across = usual_axes(record) if record else (0, 1)
        for curve in self.curves.values():
            self.plot.removeItem(curve)
        self.curves.clear()
        self._offer(up, across)

    def add_series(self, series: Series, is_vertical: bool) -> None:
        assert self.record
        self.record.added.append(series)
        last = len(self.series)
        up = self.vertical.currentIndex()
        across = self.horizontal.currentIndex()
        self._offer(last if is_vertical else up, across if is_vertical else last)

    def _offer(self, up: int, across: int) -> None:
        record = self.record
        if record:
            self.series = record.series()
        else:
            self.series = [Series(tr("load factor"), None), Series(tr("displacement"), None)]
        for combo, index in ((self.vertical, up), (self.horizontal, across)):
            with QSignalBlocker(combo):
                combo.clear()
                combo.addItems([each.label for each in self.series])
                combo.view().setMinimumWidth(combo.view().sizeHintForColumn(0) + 30)
                combo.setCurrentIndex(index)
                combo.setEnabled(record is not None)
        self.refit()

    def axes(self) -> tuple[Series, Series]:
        """The horizontal one first."""
        return self.series[self.horizontal.currentIndex()], self.series[
            self.vertical.currentIndex()
        ]

    def scaling(self, series: Series) -> tuple[float, str]:
        """What a series is multiplied by on its axis, and its unit there."""
        if series.label in self.references:
            return 1 / self.references[series.label], ""
        display = shown(self.record.model) if self.record else units.Display(None)
        return display.factor(series.dimension), display.unit(series.dimension)

    def _title(self, series: Series) -> str:
        if self.record and series.label in self.references:
            return f"{series.label} / {shown(self.record.model).text(self.references[series.label], series.dimension)}"
        return axis_title(series.label, self.scaling(series)[1])

    def lay(self, curves: list[LaidCurve]) -> None:
        for item in self.laid_curves:
            self.plot.removeItem(item)
        self.laid = curves
        self.laid_curves = []
        for index, curve in enumerate(curves):
            colour = SERIES[-1 - index % (len(SERIES) - 1)]
            if curve.is_measured:
                style = {"symbol": "o", "symbolSize": 5, "symbolPen": colour, "symbolBrush": PAPER}
            else:
                style = {}
            self.laid_curves.append(
                self.plot.plot(
                    pen=pen(colour, 1.4, dashed=not curve.is_measured),
                    antialias=True,
                    connect="finite",
                    **style,
                )
            )
        self.refit()

    def refit(self) -> None:
        self.plot.setRange(xRange=(0, 1), yRange=(0, 1))
        self.plot.enableAutoRange(enable=self.record is not None)
        self.show_step(self.step)

    def _clicked(self, event: Any) -> None:
        if self.record and (step := on_nearest_point(self.plot, event, self.points)) is not None:
            self.step_chosen.emit(step)

    def show_step(self, step: int) -> None:
        """Draw the whole path so far, with a mark at one step."""
        self.step = step
        record = self.record
        across, up = self.axes()
        label_axes(self.plot, self._title(across), self._title(up))
        factors = np.array([self.scaling(each)[0] for each in (across, up)])
        rows = []
        points = np.zeros((1, 2))
        if record:
            columns = [record.values(across), record.values(up)]
            known = min(map(len, columns))  # a query may not have got to the last step
            rows = record.steps[: known - 1]
            points = np.column_stack([each[:known] for each in columns]) * factors
        for stage in self.curves.keys() - {row.stage for row in rows}:
            self.curves[stage].setData([], [])
        self.points = points
        starts = points[:-1].copy()
        done = 0
        for stage, group in groupby(row.stage for row in rows):
            count = len(list(group))
            starts[done] *= [
                series.attribute != "load_factor" for series in (across, up)
            ]  # anew in each stage
            if stage not in self.curves:
                self.curves[stage] = add_curve(self.plot, SERIES[len(self.curves) % len(SERIES)])
            self.curves[stage].setData(
                *np.vstack([starts[done], points[done + 1 : done + count + 1]]).T.copy()
            )
            done += count
        last = np.flatnonzero([row.stage == rows[-1].stage for row in rows]) + 1
        heights = points[last, 1]
        if rows:
            peak = int(
                last[heights.argmin() if -heights.min() > 10 * heights.max() else heights.argmax()]
            )
        else:
            peak = 0
        found = self._marked(starts, factors, peak)
        for kind, marks in self.marks.items():
            if found.get(kind) or len(marks.data):
                marks.setData(pos=np.reshape(found.get(kind, []), (-1, 2)))
        self.cursor_mark.setData(pos=points[step : step + 1] if rows and step < len(points) else [])
        listed = [
            (curve, tr("stage {stage}", stage=n))
            for n, curve in self.curves.items()
            if len(self.curves) > 1
        ]
        listed += [(self.marks[kind], tr(_MARKS[kind][0])) for kind in _MARKS if found.get(kind)]
        self._list([*listed, *self._draw_laid(factors)])
        # The path reads up and rightward.
        is_reversed = -np.nanmin(points, axis=0) > 10 * np.nanmax(points, axis=0)
        self.plot.getPlotItem().invertX(bool(is_reversed[0]))
        self.plot.getPlotItem().invertY(bool(is_reversed[1]))
        self._seen = np.linspace(starts, points[1:], 6).reshape(-1, 2) * (1 - 2 * is_reversed)
        self._place_legend()
        failure = record and (record.failure(up.label) or record.failure(across.label))
        height = with_unit(points[peak, 1], self.scaling(up)[1], 5)
        if failure:
            self.peak.setText(failure.problems[0].message)
        else:
            self.peak.setText(tr("Peak: {value}", value=height) if rows else "")

    def _marked(self, starts: Floats, factors: Floats, peak: int) -> dict[str, list[Any]]:
        found: dict[str, list[Any]] = {}
        record = self.record
        points = self.points
        axes = self.axes()
        if record is None or not record.steps or len(points) <= len(record.steps):
            return found
        for point in record.critical_points:
            near = points[min(point.after_step + 1, len(record.steps))]
            at = [
                near[i] if each.query else each.of(point) * factors[i]
                for i, each in enumerate(axes)
            ]
            found.setdefault(point.kind, []).append(at)
        for kind, step in record.milestones().items():
            if kind in _MARKS and (after := max(int(np.ceil(step)), 1)) < len(points):
                found[kind] = [points[after] + (step - after) * (points[after] - starts[after - 1])]
        is_limit = any(
            each.kind == "limit" and abs(each.after_step - peak) <= 1
            for each in record.critical_points
        )
        if not is_limit and (
            found.get("cracking") or abs(points[peak, 1]) > 1.001 * abs(points[-1, 1])
        ):
            found["peak"] = [points[peak]]
        return found

    def _draw_laid(self, factors: Floats) -> list[tuple[Any, str]]:
        listed = []
        own = shown(self.record.model).model_units if self.record else None
        for curve, item in zip(self.laid, self.laid_curves, strict=True):
            fits = self.record is not None and all(
                each.label in curve.columns for each in self.axes()
            )
            item.setVisible(fits)
            if fits:
                columns = [
                    curve.columns[each.label] * _into(each.dimension, curve.model_units, own)
                    for each in self.axes()
                ]
                item.setData(*(np.array(columns) * factors[:, None]))
                listed.append((item, curve.name))
        return listed

    def _list(self, entries: list[tuple[Any, str]]) -> None:
        if entries != self._listed:
            self._listed = entries
            self.legend.clear()
            self.legend.setColumnCount(1 + (len(entries) > 6))
            for item, name in entries:
                self.legend.addItem(item, html.escape(name))
        self.legend.setVisible(bool(entries))

    def _place_legend(self) -> None:
        """In a corner that the path leaves free, or else beside the plot."""
        known = self._seen[np.isfinite(self._seen).all(axis=1)]
        size = self.legend.layout.preferredSize()
        free = np.ones(4, dtype=bool)
        corners = np.array([(1, 0), (0, 1), (1, 1), (0, 0)])
        if len(known) and self._listed:
            shares = 0.05 + 0.9 * (known - known.min(axis=0)) / np.maximum(
                np.ptp(known, axis=0), 1e-300
            )
            room = np.maximum([self.plot.width() - 70, self.plot.height() - 50], 1)
            covered = np.abs(shares - corners[:, None]) * room < [
                size.width() + 10,
                size.height() + 8,
            ]
            free = ~covered.all(axis=2).any(axis=1)
        right, top = corners[free.argmax()].tolist()
        self.plot.getPlotItem().setContentsMargins(4, 8, 12 if free.any() else size.width(), 2)
        parent = (
            self.plot.getViewBox() if free.any() else self.plot.getPlotItem()
        )  # the first clips what it holds
        if self.legend.parentItem() is not parent:
            self.legend.setParentItem(parent)
        right, top = (right, top) if free.any() else (1, 1)
        self.legend.anchor((right, 1 - top), (right, 1 - top), (4 - 8 * right, 8 * top - 4))


def _into(
    dimension: units.Dimension | None, given: tuple[str, str] | None, wanted: tuple[str, str] | None
) -> float:
    if dimension and given and wanted:
        return units.size_of(dimension, *given) / units.size_of(dimension, *wanted)
    return 1.0
