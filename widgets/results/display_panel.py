"""The choices of how results are drawn."""

from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QScrollArea,
    QSlider,
    QWidget,
)

from plastica.core.base.dofs import AXES
from plastica.core.meshing.mesh import Mesh
from plastica.core.results.figures.look import CRACK_WIDTH, Look
from plastica.core.results.queries.fields import available_fields
from plastica.widgets.language import later, tr
from plastica.widgets.results.run_record import RunRecord
from plastica.widgets.theme import MUTED, having, plain_label
from plastica.widgets.viewport.render.colours import COLOUR_MAPS

_TICKS = {
    "ghost": later("Undeformed shape"),
    "extremes": later("Extreme values"),
    "reactions": later("Reactions"),
    "hinges": later("Hinges, in order"),
    "extruded": later("Members with their sections"),
    "edges": later("Edges of elements"),
    "principal": later("Principal stresses"),
    "cracks": later("Cracks and crushing"),
    "translucent": later("See through the body"),
    "revolved": later("Revolve about the axis"),
}


class DisplayPanel(QScrollArea):
    changed = Signal(Look)

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.record: RunRecord | None = None
        self.setWidget(page := QWidget())
        self.rows = having(QFormLayout(page), verticalSpacing=5)
        self.rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        maps = {
            tr("Suited to the field"): "",
            **{tr(label): key for key, (label, *_) in COLOUR_MAPS.items()},
        }
        self.choices = {
            "banded": self._choice(tr("Contours"), {tr("Banded"): True, tr("Smooth"): False}),
            "colours": self._choice(tr("Colours"), maps),
            "logarithmic": self._choice(
                tr("Spacing"),
                {tr("Suited to the field"): None, tr("Even"): False, tr("Logarithmic"): True},
            ),
            "whole_run": self._choice(
                tr("Range"), {tr("This step"): False, tr("The whole run"): True}
            ),
            "at_points": self._choice(
                tr("Values"), {tr("Averaged at nodes"): False, tr("At Gauss points"): True}
            ),
            "envelope": self._choice(
                tr("Diagrams"),
                {
                    tr("This step"): "",
                    tr("Envelope of steps"): "steps",
                    tr("Envelope of combinations"): "combinations",
                },
            ),
        }
        self.ticks = {name: QCheckBox(tr(label)) for name, label in _TICKS.items()}
        for tick in self.ticks.values():
            self.rows.addRow(tick)
        self.mirrors = [
            having(QCheckBox(axis), accessibleName=tr("Mirror along {axis}", axis=axis))
            for axis in AXES
        ]
        self._row(tr("Mirror"), *self.mirrors)
        self.cut_axis = having(QComboBox(), accessibleName=tr("Axis of the cut"))
        self.cut_level = _slider(tr("Level of the cut"))
        self.iso_level = _slider(tr("Level of the iso-surface"))
        self.iso = having(QCheckBox(), accessibleName=tr("Iso-surface"))
        self.cut_row = self._row(tr("Cut"), self.cut_axis, self.cut_level)
        self.iso_row = self._row(tr("Iso-surface"), self.iso, self.iso_level)
        self.rows.addRow(
            plain_label(
                tr("Point at the picture to read a value. Click it to look inside."),
                MUTED,
                wrap=True,
            )
        )
        for box in (*self.ticks.values(), *self.mirrors, self.iso):
            box.toggled.connect(self._changed)
        for combo in (*self.choices.values(), self.cut_axis):
            combo.currentIndexChanged.connect(self._changed)
        for slider in (self.cut_level, self.iso_level):
            slider.valueChanged.connect(self._changed)

    def _choice(self, label: str, options: dict[str, Any]) -> QComboBox:
        combo = having(QComboBox(), accessibleName=label, minimumContentsLength=8)
        combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        for text, value in options.items():
            combo.addItem(text, value)
        self.rows.addRow(label, combo)
        return combo

    def _row(self, label: str, *widgets: QWidget) -> QHBoxLayout:
        row = QHBoxLayout()
        for widget in widgets:
            row.addWidget(widget, isinstance(widget, QSlider))
        self.rows.addRow(label, row)
        return row

    def set_record(self, record: RunRecord, look: Look) -> None:
        """Offer only what this model has."""
        self.record = record
        model = record.model
        groups = record.mesh.groups
        has_beams = any(each.traits.bends for each in groups)
        has_body = not all(each.traits.follows_member for each in groups)
        offered = {
            "hinges": has_beams and not all(each.is_elastic for each in model.materials.values()),
            "extruded": has_beams,
            "envelope": bool(model.all_members),
            **dict.fromkeys(("at_points", "edges", "principal", "translucent"), has_body),
            "cracks": CRACK_WIDTH in available_fields(record.mesh),
            "revolved": str(model.space) == "axisymmetric",
        }
        with QSignalBlocker(self):
            for name, widget in (self.choices | self.ticks).items():
                self.rows.setRowVisible(widget, offered.get(name, True))
                if isinstance(widget, QComboBox):
                    widget.setCurrentIndex(max(0, widget.findData(getattr(look, name))))
                elif isinstance(widget, QCheckBox):
                    widget.setChecked(getattr(look, name))
            for axis, box in enumerate(self.mirrors):
                box.setChecked(False)
                box.setVisible(axis < model.dimensions)
            self.iso.setChecked(False)
            self.cut_axis.clear()
            self.cut_axis.addItems([tr("None"), *AXES[: model.dimensions]])
            self.rows.setRowVisible(
                self.cut_row, has_body or any(each.traits.deforms_section for each in groups)
            )
            self.rows.setRowVisible(self.iso_row, has_body)
        self._changed()

    def _changed(self) -> None:
        self.cut_level.setEnabled(self.cut_axis.currentIndex() > 0)
        self.iso_level.setEnabled(self.iso.isChecked())
        if self.record is None or self.signalsBlocked():
            return
        chosen: dict[str, Any] = {name: combo.currentData() for name, combo in self.choices.items()}
        chosen |= {name: tick.isChecked() for name, tick in self.ticks.items()}
        nodes = self.record.mesh.nodes
        axis = self.cut_axis.currentIndex() - 1
        if axis >= 0:
            chosen["cut"] = (
                axis,
                float(nodes[:, axis].min() + np.ptp(nodes[:, axis]) * self.cut_level.value() / 100),
            )
        mirrors = tuple(
            (axis, self._mirror_level(axis))
            for axis, box in enumerate(self.mirrors)
            if box.isChecked()
        )
        iso = self.iso_level.value() / 100 if self.iso.isChecked() else None
        self.changed.emit(replace(Look(), mirrors=mirrors, iso=iso, **chosen))

    def _mirror_level(self, axis: int) -> float:
        record = self.record
        assert record
        if record.steps:
            moved = record.snapshot(len(record.steps)).displacement
        else:
            moved = np.zeros(record.mesh.dof_count)
        return plane_of_symmetry(record.mesh, record.mesh.at_nodes(moved), axis)


def plane_of_symmetry(mesh: Mesh, displacements: Any, axis: int) -> float:
    """Of the structure's two ends along an axis, the one whose nodes stay in their plane and slide in it most."""

    def misfit(level: float) -> tuple[float, float]:
        moved = np.abs(
            displacements[np.abs(mesh.drawn[:, axis] - level) <= 1e-6 * mesh.size, :3]
        ).max(axis=0)
        return round(moved[axis] / (np.abs(displacements[:, :3]).max() or 1.0), 6), -moved.sum()

    return min(float(mesh.drawn[:, axis].min()), float(mesh.drawn[:, axis].max()), key=misfit)


def _slider(name: str) -> QSlider:
    return having(
        QSlider(Qt.Orientation.Horizontal),
        minimum=1,
        maximum=99,
        value=50,
        accessibleName=name,
        toolTip=name,
    )
