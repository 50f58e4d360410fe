"""The bar above the drawing: the active tool's options, the work plane, and the load case shown."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QLineEdit,
    QMenu,
    QToolButton,
    QWidget,
)

from plastica.core.base.expressions import InvalidError
from plastica.core.base.units import LENGTH
from plastica.core.model.io.validation import scope_of
from plastica.widgets.forms.field_text import COORDINATE, FieldText
from plastica.widgets.language import tr
from plastica.widgets.theme import MUTED, having, icon, mark_invalid, plain_label, tooltip
from plastica.widgets.viewport.render.camera import WorkPlane
from plastica.widgets.viewport.viewport import Viewport
from plastica.widgets.wording import explanation

MOST_OPTIONS = 3


class ToolOptionsBar(QWidget):
    def __init__(self, viewport: Viewport) -> None:
        super().__init__()
        self.viewport = viewport
        self.options = [_Choice("") for _ in range(MOST_OPTIONS)]
        self.case = _Choice(tr("Load case shown"))
        self.axis = _Choice(tr("Work plane"))
        self.level = having(
            QLineEdit(), maximumWidth=64, accessibleName=tr("Level of the work plane")
        )
        self.unit = plain_label("", MUTED)
        self.alone = having(
            QCheckBox(tr("alone")), toolTip=tr("Show only what lies in the work plane")
        )
        self.previous, self.following = (
            having(QToolButton(), icon=icon(name), autoRaise=True)
            for name in ("chevron-down", "chevron-up")
        )
        for button, title, step in (
            (self.previous, tr("Previous storey or grid line"), -1),
            (self.following, tr("Next storey or grid line"), 1),
        ):
            having(button, toolTip=title, accessibleName=title).clicked.connect(
                partial(self.step_level, step)
            )
        self.show_button = having(
            QToolButton(), text=tr("Show"), icon=icon("eye-outline"), autoRaise=True
        )
        self.show_button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.show_button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.plane_widgets = (
            self.axis,
            self.level,
            self.unit,
            self.previous,
            self.following,
            self.alone,
        )
        row = having(QHBoxLayout(self), spacing=4)
        row.setContentsMargins(6, 3, 6, 3)
        row.setSizeConstraint(QHBoxLayout.SizeConstraint.SetNoConstraint)
        for widget in (*self.options, *self.plane_widgets, self.case, self.show_button):
            row.addWidget(widget)
        row.insertStretch(MOST_OPTIONS)
        self.setFixedHeight(self.case.sizeHint().height() + 8)
        self.level.editingFinished.connect(self._read_level)
        self.alone.clicked.connect(lambda ticked: viewport.set_looks(only_in_plane=ticked))
        viewport.state_changed.connect(self.refresh)

    def set_menu(self, menu: QMenu) -> None:
        self.show_button.setMenu(menu)

    def minimumSizeHint(self) -> Any:
        return self.viewport.minimumSize().boundedTo(self.maximumSize())

    def refresh(self) -> None:
        viewport = self.viewport
        model = viewport.sketch.model
        looks = viewport.looks
        settings = viewport.settings
        self.setVisible(viewport.scene is None)
        for index, combo in enumerate(self.options):
            combo.setVisible(index < len(viewport.tool.options))
            for option in viewport.tool.options[index : index + 1]:
                having(combo, toolTip=tr(option.title), accessibleName=tr(option.title))
                choices = {tr(text): value for text, value in option.choices.items()}
                combo.offer(choices, settings[option.key], partial(self._set_option, option.key))
        self.case.setVisible(len(model.cases) > 1)
        cases = {tr("All cases"): "", **{case: case for case in model.cases}}
        self.case.offer(cases, looks.case, lambda case: viewport.set_looks(case=case))
        for widget in self.plane_widgets:
            widget.setVisible(model.dimensions == 3)
        planes = {tr("Plane {axis} =", axis="xyz"[axis]): axis for axis in (2, 1, 0)}
        self.axis.offer(
            planes, looks.plane.axis, lambda axis: viewport.set_looks(plane=WorkPlane(axis, 0.0))
        )
        text = FieldText(model, COORDINATE)
        self.level.setText(text.show(looks.plane.level))
        having(self.level, toolTip=self.level.accessibleName())
        mark_invalid(self.level, False)
        self.unit.setText(text.unit())
        self.alone.setChecked(looks.only_in_plane)

    def _set_option(self, key: str, value: Any) -> None:
        self.viewport.settings[key] = value
        self.viewport.setFocus()

    def step_level(self, step: int) -> None:
        sketch = self.viewport.sketch
        plane = self.viewport.looks.plane
        beyond = [
            level
            for level in sketch.levels(plane.axis)[::step]
            if (level - plane.level) * step > sketch.tolerance
        ]
        if beyond:
            self.viewport.set_looks(plane=WorkPlane(plane.axis, beyond[0]))

    def _read_level(self) -> None:
        model = self.viewport.sketch.model
        plane = self.viewport.looks.plane
        try:
            written = FieldText(model, COORDINATE).read(self.level.text(), plane.level)
            self.viewport.set_looks(
                plane=WorkPlane(plane.axis, scope_of(model.written).magnitude(written or 0, LENGTH))
            )
        except InvalidError as error:
            mark_invalid(self.level, True)
            self.level.setToolTip(tooltip(explanation(error)))
            self.viewport.hint_changed.emit(explanation(error))
        else:
            if self.level.hasFocus():
                self.viewport.setFocus()


class _Choice(QComboBox):
    def __init__(self, title: str) -> None:
        super().__init__()
        having(self, toolTip=title, accessibleName=title, maximumWidth=210)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.choices: Mapping[str, Any] = {}
        self.chosen: Callable[[Any], None] = lambda _: None
        self.activated.connect(lambda index: self.chosen(list(self.choices.values())[index]))

    def offer(
        self, choices: Mapping[str, Any], current: Any, chosen: Callable[[Any], None]
    ) -> None:
        with QSignalBlocker(self):
            if choices != self.choices:
                self.clear()
                self.addItems(list(choices))
            self.choices = choices
            self.chosen = chosen
            values = list(choices.values())
            self.setCurrentIndex(values.index(current) if current in values else 0)
