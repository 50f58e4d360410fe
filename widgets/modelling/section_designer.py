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
from plastica.core.base.declaration import Measure
from plastica.core.base.errors import PlasticaError
from plastica.core.base.expressions import InvalidError
from plastica.core.base.fields import Kind
from plastica.core.model import sections
from plastica.core.model.io.validation import scope_of
from plastica.core.sections.analysis import SectionAnalysis
from plastica.widgets.display import shown
from plastica.widgets.editor import Edit, Editor
from plastica.widgets.forms.field_text import FieldText
from plastica.widgets.forms.inspector import Inspector
from plastica.widgets.language import later, tr
from plastica.widgets.modelling.section_canvas import SectionCanvas
from plastica.widgets.plots.plot import plot_widget
from plastica.widgets.theme import (
    ACCENT,
    ERROR,
    INK,
    MUTED,
    PAPER,
    having,
    icon,
    plain_label,
    sentence,
)
from plastica.widgets.wording import explanation

_POWERS = {"A": 2, "Iz": 4, "Iy": 4, "Iyz": 4, "J": 4, "Cw": 6, "Ay": 2, "Az": 2, "ys": 1, "zs": 1}
_MARKS = {later("cracking"): "o", later("yielding"): "s", later("ultimate"): "d"}


class SectionDesigner(QDialog):
    """Works on the selected section, through the same undoable edits as the main window."""

    def __init__(self, editor: Editor, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Section designer"))
        self.resize(1280, 660)
        self.editor = editor
        self.inspector = Inspector(editor, with_preview=False)
        self.canvas = SectionCanvas()
        self.properties = plain_label(wrap=True)
        self.message = plain_label("", ERROR, wrap=True)
        self.summary = plain_label(wrap=True)
        self.place_bars = having(
            QPushButton(icon("circle-medium"), tr("Place bars")), checkable=True, checked=True
        )
        self.draw_outline = having(
            QPushButton(icon("vector-polygon"), tr("Draw an outline")), checkable=True
        )
        self.concrete = QPushButton(icon("cube-outline"), tr("Make it concrete"))
        self.hint = plain_label("", MUTED, wrap=True)
        tools = QButtonGroup(self)
        for button in (self.place_bars, self.draw_outline):
            tools.addButton(button)
        self.tabs = QTabBar()
        self.plot = plot_widget()
        for title in (tr("Moment-curvature"), "N-M", "My-Mz"):
            self.tabs.addTab(title)
        self.axial = having(QLineEdit("0"), accessibleName=tr("Axial force"))
        self.axial_unit = plain_label("", MUTED)
        self.angle = having(
            QSpinBox(),
            minimum=-180,
            maximum=180,
            singleStep=15,
            suffix="°",
            accessibleName=tr("Angle"),
        )
        self.curve = self.plot.plot(pen=pyqtgraph.mkPen(ACCENT, width=2), antialias=True)
        self.legend = self.plot.addLegend(offset=(-8, -8), labelTextColor=INK)
        self.marks = {
            name: self.plot.plot(pen=None, symbol=each, symbolPen=ERROR, symbolBrush=PAPER)
            for name, each in _MARKS.items()
        }

        middle = QVBoxLayout()
        right = QVBoxLayout()
        page = QHBoxLayout(self)
        middle.addLayout(_row(self.place_bars, self.draw_outline, self.concrete))
        for widget in (self.hint, self.canvas, self.message, self.properties):
            middle.addWidget(widget, stretch=widget is self.canvas)
        right.addWidget(self.tabs)
        right.addLayout(
            _row(
                plain_label(tr("N (tension +)")),
                self.axial,
                self.axial_unit,
                plain_label(tr("axis from z")),
                self.angle,
            )
        )
        right.addWidget(self.plot, 1)
        right.addWidget(self.summary)
        page.addWidget(self.inspector, 6)
        page.addLayout(middle, 9)
        page.addLayout(right, 9)

        self._later = QTimer(self, singleShot=True, interval=60)
        self._later.timeout.connect(self._analyse)
        for signal in (
            self.tabs.currentChanged,
            self.angle.valueChanged,
            self.axial.editingFinished,
        ):
            signal.connect(lambda *_: self._later.start())
        self.canvas.clicked.connect(self._click)
        self.draw_outline.toggled.connect(self._change_tool)
        self.concrete.clicked.connect(
            lambda: self._apply(tr("Make the section concrete"), sections.make_concrete)
        )
        self._change_tool()

    @property
    def section(self) -> str | None:
        return next(
            (str(where[1]) for where in self.editor.selection if where[0] == "sections"), None
        )

    def refresh(self) -> None:
        if self.isVisible() and self.section is None:
            self.hide()
        elif self.isVisible():
            self.inspector.refresh()
            for button in self.findChildren(
                QPushButton
            ):  # Enter belongs to the field that is being typed in
                button.setAutoDefault(False)
            self._later.start()

    def _change_tool(self) -> None:
        self.canvas.draft = []
        drawing = tr(
            "Click each corner, then the first again. An outline inside another cuts a hole."
        )
        self.hint.setText(
            drawing
            if self.draw_outline.isChecked()
            else tr("Click to add a bar like the last one.")
        )

    def _click(self, y: float, z: float) -> None:
        draft = self.canvas.draft
        if self.place_bars.isChecked():
            self._apply(tr("Add bar"), sections.add_bar, y=y, z=z)
        elif len(draft) > 2 and (y, z) == draft[0]:
            self.canvas.draft = []
            self._apply(tr("Draw outline"), sections.add_outline, corners=draft)
        elif (y, z) not in draft:
            draft.append((y, z))

    def _apply(self, label: str, edit: Callable[..., object], **arguments: object) -> None:
        change: Edit = partial(edit, name=self.section, **arguments)  # type: ignore[assignment]
        self._reporting(lambda: self.editor.apply(label, change))

    def _reporting(self, action: Callable[[], None]) -> None:
        self.message.setText("")
        try:
            action()
        except (PlasticaError, InvalidError) as error:
            self.message.setText(explanation(error))
        self.message.setVisible(bool(self.message.text()))

    def _analyse(self) -> None:
        if not (name := self.section):
            return
        model = self.editor.model
        self.axial_unit.setText(shown(model).unit(units.FORCE))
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
            listed = (
                f"{key} = {shown(model).text(found[key], units.LENGTH**power)}"
                for key, power in _POWERS.items()
                if found.get(key)
            )
            self.properties.setText(
                "    ".join(each.replace(" ", "\N{NO-BREAK SPACE}") for each in listed)
            )
            self._draw_curve(analysis)

        self._reporting(show)

    def _draw_curve(self, analysis: SectionAnalysis) -> None:
        model = self.editor.model
        tab = self.tabs.currentIndex()
        angle = math.radians(self.angle.value())
        typed = FieldText(model, Kind(float, (Measure(units.FORCE),))).read(self.axial.text())
        display = shown(model)
        axial = scope_of(model.written).magnitude(typed or 0, units.FORCE)
        self.axial.setEnabled(tab != 1)
        self.angle.setEnabled(tab != 2)
        points: Floats
        marked: dict[str, tuple[float, float]] = {}
        if tab == 0:
            curve = analysis.moment_curvature(axial, angle)
            points = np.column_stack([curve.curvature, curve.moment])
            marked = dict(curve.points)
            axes = (tr("curvature"), units.PER_LENGTH), ("M", units.MOMENT)
            values = {
                **{tr(name): y for name, (_, y) in marked.items()},
                tr("largest"): curve.moment.max(),
            }
            listed = (
                f"{name} {display.text(value, units.MOMENT)}" for name, value in values.items()
            )
            self.summary.setText(sentence(", ".join(listed)))
        elif tab == 1:
            points = analysis.interaction(angle)[:, ::-1]
            axes = (("M", units.MOMENT), ("N", units.FORCE))
        else:
            points = analysis.contour(axial)
            axes = (("My", units.MOMENT), ("Mz", units.MOMENT))
        factors = np.array([display.factor(dimension) for _, dimension in axes])
        self.curve.setData(*(points * factors).T)
        for name, point in marked.items():
            self.marks[name].setData(*(factors * point)[:, None])
            self.legend.addItem(self.marks[name], tr(name))
        for side, (label, dimension) in zip(("bottom", "left"), axes, strict=True):
            self.plot.setLabel(
                side, f"{label} ({unit})" if (unit := display.unit(dimension)) else label
            )
        self.plot.enableAutoRange()


def _row(*widgets: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    for widget in widgets:
        row.addWidget(widget)
    return row
