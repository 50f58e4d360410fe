"""The section designer: a form, a drawing, the properties, and the section's curves of strength."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
import pyqtgraph
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import (
    QButtonGroup,
    QDialog,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QSpinBox,
    QTabBar,
    QVBoxLayout,
    QWidget,
)

from plastica.core.base import units
from plastica.core.base.arrays import Floats
from plastica.core.base.errors import PlasticaError
from plastica.core.base.expressions import InvalidError
from plastica.core.model import sections
from plastica.core.model.validation import scope_of
from plastica.core.sections.analysis import SectionAnalysis
from plastica.widgets.editor import Edit, Editor
from plastica.widgets.inspector import Inspector
from plastica.widgets.plots import plot_widget
from plastica.widgets.section_canvas import SectionCanvas
from plastica.widgets.theme import ACCENT, ERROR, INK, MUTED, PAPER, having, icon, plain_label, sentence, with_unit

_POWERS = {"A": 2, "Iz": 4, "Iy": 4, "Iyz": 4, "J": 4, "Cw": 6, "Ay": 2, "Az": 2, "ys": 1, "zs": 1}
_MARKS = {"cracking": "o", "yielding": "s", "ultimate": "d"}


class SectionDesigner(QDialog):
    """Works on the selected section, through the same undoable edits as the main window."""

    def __init__(self, editor: Editor, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Section designer")
        self.resize(1280, 660)
        self.editor, self.inspector, self.canvas = editor, Inspector(editor, with_preview=False), SectionCanvas()
        self.properties, self.message = plain_label(wrap=True), plain_label("", ERROR, wrap=True)
        self.summary = plain_label(wrap=True)
        self.place_bars = having(QPushButton(icon("circle-medium"), "Place bars"), checkable=True, checked=True)
        self.draw_outline = having(QPushButton(icon("vector-polygon"), "Draw an outline"), checkable=True)
        self.concrete = QPushButton(icon("cube-outline"), "Make it concrete")
        self.hint, tools = plain_label("", MUTED, wrap=True), QButtonGroup(self)
        for button in (self.place_bars, self.draw_outline):
            tools.addButton(button)
        self.tabs, self.plot = QTabBar(), plot_widget()
        for title in ("Moment-curvature", "N-M", "My-Mz"):
            self.tabs.addTab(title)
        self.axial, self.axial_unit = having(QLineEdit("0"), accessibleName="Axial force"), plain_label("", MUTED)
        self.angle = having(QSpinBox(), minimum=-180, maximum=180, singleStep=15, suffix="°", accessibleName="Angle")
        self.curve = self.plot.plot(pen=pyqtgraph.mkPen(ACCENT, width=2), antialias=True)
        self.legend = self.plot.addLegend(offset=(-8, -8), labelTextColor=INK)
        self.marks = {
            name: self.plot.plot(pen=None, symbol=each, symbolPen=ERROR, symbolBrush=PAPER)
            for name, each in _MARKS.items()
        }

        middle, right, page = QVBoxLayout(), QVBoxLayout(), QHBoxLayout(self)
        middle.addLayout(_row(self.place_bars, self.draw_outline, self.concrete))
        for widget in (self.hint, self.canvas, self.message, self.properties):
            middle.addWidget(widget, stretch=widget is self.canvas)
        right.addWidget(self.tabs)
        right.addLayout(
            _row(plain_label("N (tension +)"), self.axial, self.axial_unit, plain_label("  axis from z"), self.angle)
        )
        right.addWidget(self.plot, 1)
        right.addWidget(self.summary)
        page.addWidget(self.inspector, 6)
        page.addLayout(middle, 9)
        page.addLayout(right, 9)

        self._later = QTimer(self, singleShot=True, interval=60)
        self._later.timeout.connect(self._analyse)
        for signal in (self.tabs.currentChanged, self.angle.valueChanged, self.axial.editingFinished):
            signal.connect(lambda *_: self._later.start())
        self.canvas.clicked.connect(self._click)
        self.draw_outline.toggled.connect(self._change_tool)
        self.concrete.clicked.connect(lambda: self._apply("Make the section concrete", sections.make_concrete))
        self._change_tool()

    @property
    def section(self) -> str | None:
        return next((str(where[1]) for where in self.editor.selection if where[0] == "sections"), None)

    def refresh(self) -> None:
        if self.isVisible() and self.section is None:
            self.hide()
        elif self.isVisible():
            self.inspector.refresh()
            for button in self.findChildren(QPushButton):  # Enter belongs to the field that is being typed in
                button.setAutoDefault(False)
            self._later.start()

    def _change_tool(self) -> None:
        self.canvas.draft = []
        drawing = "Click each corner, then the first again. An outline inside another cuts a hole."
        self.hint.setText(drawing if self.draw_outline.isChecked() else "Click to add a bar like the last one.")

    def _click(self, y: float, z: float) -> None:
        draft = self.canvas.draft
        if self.place_bars.isChecked():
            self._apply("Add bar", sections.add_bar, y=y, z=z)
        elif len(draft) > 2 and (y, z) == draft[0]:
            self.canvas.draft = []
            self._apply("Draw outline", sections.add_outline, corners=draft)
        elif (y, z) not in draft:
            draft.append((y, z))

    def _apply(self, label: str, edit: Callable[..., object], **arguments: object) -> None:
        change: Edit = partial(edit, name=self.section, **arguments)  # type: ignore[assignment]
        self._reporting(lambda: self.editor.apply(label, change))

    def _reporting(self, action: Callable[[], None]) -> None:
        self.message.setText("")
        try:
            action()
        except PlasticaError as error:
            self.message.setText(f"{sentence(error.problems[0].message)} {error.problems[0].fix}")
        except InvalidError as error:
            self.message.setText(f"{sentence(error.message)}. {error.fix}")
        self.message.setVisible(bool(self.message.text()))

    def _analyse(self) -> None:
        if not (name := self.section):
            return
        model = self.editor.model
        self.axial_unit.setText(model.unit_of(units.FORCE))
        self.legend.clear()
        for item in (self.curve, *self.marks.values()):
            item.setData([], [])
        for label in (self.properties, self.summary):
            label.setText("")

        def show() -> None:
            self.canvas.show_section(model, name, is_sound=False)
            analysis = sections.analyse_section(model, name)
            self.canvas.show_section(model, name, is_sound=True)
            found = analysis.properties()
            shown = (
                f"{key} = {with_unit(found[key], model.unit_of(units.LENGTH**power))}"
                for key, power in _POWERS.items()
                if found.get(key)
            )
            self.properties.setText("    ".join(each.replace(" ", "\N{NO-BREAK SPACE}") for each in shown))
            self._draw_curve(analysis)

        self._reporting(show)

    def _draw_curve(self, analysis: SectionAnalysis) -> None:
        model, tab, angle = self.editor.model, self.tabs.currentIndex(), math.radians(self.angle.value())
        axial = scope_of(model.written).magnitude(self.axial.text(), units.FORCE)
        moment, force, curvature = (model.unit_of(each) for each in (units.MOMENT, units.FORCE, units.PER_LENGTH))
        self.axial.setEnabled(tab != 1)
        self.angle.setEnabled(tab != 2)
        points: Floats
        if tab == 0:
            curve = analysis.moment_curvature(axial, angle)
            points, axes = np.column_stack([curve.curvature, curve.moment]), (("curvature", curvature), ("M", moment))
            for name, (x, y) in curve.points.items():
                self.marks[name].setData([x], [y])
                self.legend.addItem(self.marks[name], name)
            values = {**{name: y for name, (_, y) in curve.points.items()}, "largest": curve.moment.max()}
            self.summary.setText(
                sentence(", ".join(f"{name} {with_unit(value, moment)}" for name, value in values.items()))
            )
        elif tab == 1:
            points, axes = analysis.interaction(angle)[:, ::-1], (("M", moment), ("N", force))
        else:
            points, axes = analysis.contour(axial), (("My", moment), ("Mz", moment))
        self.curve.setData(*points.T)
        for side, (label, unit) in zip(("bottom", "left"), axes, strict=True):
            self.plot.setLabel(side, f"{label} ({unit})" if unit else label)
        self.plot.enableAutoRange()


def _row(*widgets: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    for widget in widgets:
        row.addWidget(widget)
    return row
