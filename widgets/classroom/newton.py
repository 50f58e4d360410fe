"""Steps through the iterations of an analysis, by two methods side by side."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QGridLayout,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from plastica.core.base import units
from plastica.core.base.errors import PlasticaError
from plastica.core.model.model import Model
from plastica.core.results.iterations import Walk, with_method
from plastica.widgets.background import Background
from plastica.widgets.display import shown
from plastica.widgets.language import later, tr, tr_message
from plastica.widgets.plots import plot as plots
from plastica.widgets.results.entries import explained, typed_value
from plastica.widgets.results.pictures import Onlooker
from plastica.widgets.theme import (
    ACCENT,
    ERROR,
    INK,
    MUTED,
    SELECTED,
    SERIES,
    SUPPORT,
    having,
    icon,
    plain_label,
    sentence,
)
from plastica.widgets.viewport import scenes
from plastica.widgets.viewport.viewport import Viewport

METHODS = {
    "newton": later("Newton"),
    "modified-newton": later("Modified Newton"),
    "initial-stiffness": later("Initial stiffness"),
    "secant": later("Secant"),
}
CONTROLS = {
    "": later("The model's own control"),
    "load": later("Load control"),
    "spherical": later("Arc length, spherical"),
    "cylindrical": later("Arc length, cylindrical"),
    "riks": later("Arc length, Riks's plane"),
    "ramm": later("Arc length, Ramm's plane"),
    "generalized-displacement": later("Generalized displacement"),
    "work": later("Work control"),
}


def chooser(name: str, options: dict[str, str], chosen: str = "") -> QComboBox:
    combo = having(QComboBox(), accessibleName=name, toolTip=name)
    for key, label in options.items():
        combo.addItem(tr(label), key)
    combo.setCurrentIndex(max(0, combo.findData(chosen)))
    return combo


class Side(QWidget):
    """One method: its plot, its structure with the residual, and the fall of its error."""

    def __init__(self, model: Model, method: str, control: str) -> None:
        super().__init__()
        self.walk: Walk | None = None
        self.failure: PlasticaError | None = None
        self.method = chooser(tr("Stiffness"), METHODS, method)
        self.control = chooser(tr("Control"), CONTROLS, control)
        self.line_search = QCheckBox(tr("Line search"))
        self.status = plain_label(wrap=True)
        self.status.setMinimumHeight(2 * self.fontMetrics().height())
        self.plot = plots.plot_widget()
        self.errors = plots.ConvergencePlot()
        self.viewport = Viewport(Onlooker(model))
        self.viewport.setMinimumSize(260, 170)
        plots.label_axes(self.errors.plot, tr("iteration"), tr("error"))
        plots.add_legend(self.plot)
        self.path = plots.add_curve(self.plot, INK, 2, name=tr("path so far"))
        self.constraint = plots.add_curve(
            self.plot, SUPPORT, 1.5, dashed=True, name=tr("constraint")
        )
        self.predictor = plots.add_curve(self.plot, ACCENT, 2, name=tr("predictor"))
        self.residuals = plots.add_curve(self.plot, ERROR, 2, name=tr("residual"))
        self.tangents = plots.add_curve(
            self.plot, SERIES[3], 1.5, name=tr("correction, along its tangent")
        )
        self.converged = plots.add_dots(self.plot, INK, 7)
        self.earlier = plots.add_dots(self.plot, MUTED, 6)
        self.latest = plots.add_dots(self.plot, SELECTED)
        row = QHBoxLayout()
        grid = QGridLayout(self)
        for widget in (self.method, self.control, self.line_search):
            row.addWidget(widget)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addLayout(row, 0, 0, 1, 2)
        grid.addWidget(self.plot, 1, 0, 1, 2)
        grid.addWidget(self.status, 2, 0, 1, 2)
        grid.addWidget(self.viewport, 3, 0)
        grid.addWidget(self.errors, 3, 1)
        for index, stretch in ((1, 3), (3, 2)):
            grid.setRowStretch(index, stretch)
        grid.setColumnStretch(0, 3)
        grid.setColumnStretch(1, 2)

    def do(self, work: Callable[[], None]) -> None:
        try:
            work()
        except PlasticaError as error:
            self.failure = error

    def refresh(self, zoomed: bool) -> None:
        walk = self.walk
        if self.failure or walk is None or not walk.moves or walk.mesh is None:
            ending = walk.ending.reason.message if walk and walk.ending else ""
            self.status.setText(
                explained(self.failure) if self.failure else sentence(tr_message(ending))
            )
            for item in self.plot.getPlotItem().items:
                item.setData([], [])
            self.errors.show_errors([])
            return
        moves = walk.moves
        display = shown(walk.model)
        last = walk.moves[-1]
        dimension = units.ANGLE if walk.is_rotation else units.LENGTH
        gap = np.full(2, np.nan)
        path = list(np.array([*walk.path, *[last.point] * walk.has_converged]))
        pairs = list(pairwise(moves))
        for item, points in (
            (self.path, path),
            (self.converged, path),
            (self.constraint, last.constraint),
            (self.predictor, [walk.origin, moves[0].point]),
            (
                self.residuals,
                [each for before, move in pairs for each in (before.point, move.foot, gap)],
            ),
            (self.tangents, [each for move in moves[1:] for each in (move.foot, move.point, gap)]),
            (self.earlier, [move.point for move in moves[:-1]]),
            (self.latest, [last.point]),
        ):
            item.setData(*(np.reshape(points, (-1, 2)) * [display.factor(dimension), 1]).T.copy())
        plots.label_axes(
            self.plot, plots.axis_title(walk.axis, display.unit(dimension)), tr("load factor")
        )
        seen = np.array(
            [
                walk.origin,
                *(each for move in moves for each in (move.foot, move.point)),
                *([] if zoomed else path),
            ]
        )
        seen *= [display.factor(dimension), 1]
        self.plot.getPlotItem().invertX(
            bool((path[1] if len(path) > 1 else moves[0].point)[0] < path[0][0])
        )
        self.plot.setRange(
            xRange=(seen[:, 0].min(), seen[:, 0].max()),
            yRange=(seen[:, 1].min(), seen[:, 1].max()),
            padding=0.22,
        )
        self.errors.show_errors([move.error for move in moves])
        self.status.setText(self._sentence(walk))
        moved = float(np.abs(walk.mesh.at_nodes(last.trial.displacement)[:, :3]).max())
        scale = max(1.0, scenes.VISIBLE * walk.mesh.size / moved) if moved else 1.0
        residual = last.trial.residual * (not walk.has_converged)
        self.viewport.show_scene(
            scenes.unbalance_scene(
                walk.model,
                walk.mesh,
                last.trial.displacement,
                scale,
                residual,
                tr("Residual forces"),
            )
        )

    def _sentence(self, walk: Walk) -> str:
        last = walk.moves[-1]
        if walk.ending:
            return sentence(tr_message(walk.ending.reason.message))
        if last.number == 1:
            what = tr("predictor")
        else:
            what = tr("correction {number}", number=last.number - 1)
        text = tr(
            "Step {step}, {what}: load factor {factor}, error {error}. {count} iterations in all.",
            step=walk.step, what=what, factor=f"{last.point[1]:.6g}", error=f"{last.error:.1e}", count=walk.iterations,
        )  # fmt: skip
        if walk.cut:
            text += " " + tr("Step cut: {reason}.", reason=tr_message(walk.cut))
        if walk.has_converged:
            return f"{text} {tr('Converged.')}"
        return text


class NewtonWindow(QDialog):
    """Solves its own copies of the model, so it leaves any run alone."""

    def __init__(self, model: Model, peak: float | None, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Step through Newton's method"))
        self.setWindowFlag(Qt.WindowType.WindowMaximizeButtonHint)
        self.resize(1280, 700)
        self.model = model
        self.background = Background()
        self.sides = [
            Side(model, method, "spherical" if peak else "")
            for method in ("newton", "modified-newton")
        ]
        self.iterate = QPushButton(icon("step-forward"), tr("Next iteration"))
        self.finish = QPushButton(icon("skip-next"), tr("Finish the step"))
        self.restart = QPushButton(icon("restart"), tr("Start again"))
        self.increment = having(
            QLineEdit(f"{0.6 * peak:.2g}" if peak else ""),
            maximumWidth=110,
            placeholderText=tr("automatic"),
        )
        self.increment.setAccessibleName(tr("Load factor of the first step"))
        self.zoom = having(QCheckBox(tr("Zoom to the step")), checked=True)
        self.compare = having(QCheckBox(tr("Two methods")), checked=True)
        row = QHBoxLayout()
        both = having(QHBoxLayout(), spacing=14)
        page = QVBoxLayout(self)
        for widget in (
            self.iterate,
            self.finish,
            self.restart,
            plain_label("   " + tr("Load factor of the first step")),
            self.increment,
        ):
            row.addWidget(widget)
        row.addStretch()
        row.addWidget(self.zoom)
        row.addWidget(self.compare)
        page.addLayout(row)
        page.addLayout(both, 1)
        for side in self.sides:
            both.addWidget(side, 1)
            for signal in (
                side.method.currentIndexChanged,
                side.control.currentIndexChanged,
                side.line_search.toggled,
            ):
                signal.connect(self.start)
        for button in (self.iterate, self.finish, self.restart):
            button.setAutoDefault(False)
        self.iterate.clicked.connect(lambda: self._go(Walk.advance))
        self.finish.clicked.connect(lambda: self._go(Walk.finish_step))
        self.restart.clicked.connect(self.start)
        self.increment.editingFinished.connect(
            lambda: self.start() if self.increment.isModified() else None
        )
        self.compare.toggled.connect(self.start)
        self.zoom.toggled.connect(self._refresh)
        self.background.finished.connect(self._refresh)
        self.start()

    def _used(self) -> list[Side]:
        return self.sides[: 1 + self.compare.isChecked()]

    def start(self) -> None:
        self.background.stop()
        self.sides[1].setVisible(self.compare.isChecked())
        self.increment.setModified(False)
        self.increment.setEnabled(any(side.control.currentData() for side in self._used()))
        for side in self._used():
            side.walk = side.failure = None
            try:
                if text := self.increment.text().strip():
                    increment = typed_value(self.model, text, units.NUMBER)
                else:
                    increment = None
                choices = (
                    side.method.currentData(),
                    side.line_search.isChecked(),
                    side.control.currentData(),
                )
                side.walk = Walk(with_method(self.model, *choices, increment))
            except PlasticaError as error:
                side.failure = error
            side.status.setText(tr("Preparing…"))
        self._go(Walk.advance)

    def _go(self, move: Callable[[Walk], None]) -> None:
        """A side that has converged waits for the other, so that both stay in one step."""
        sides = [
            side for side in self._used() if side.walk and not (side.failure or side.walk.ending)
        ]
        behind = [side for side in sides if side.walk and not side.walk.has_converged] or sides

        def work() -> None:
            for side in behind:
                side.do(lambda side=side: move(side.walk))  # type: ignore[misc]

        self.background.start("iterate", work)

    def _refresh(self) -> None:
        if not self.background.is_busy:
            for side in self._used():
                side.refresh(self.zoom.isChecked())

    def reject(self) -> None:
        self.background.stop()
        for side in self.sides:
            side.viewport.close_renderer()
        super().reject()
