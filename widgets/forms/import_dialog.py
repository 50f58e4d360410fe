"""Asks what a drawing or a solid leaves open."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFormLayout,
    QListWidget,
    QListWidgetItem,
    QWidget,
)

from plastica.widgets.language import later, tr

KINDS = {
    "frame": later("A frame: each line is a member"),
    "region": later("Regions: each closed outline is a plate"),
    "section": later("A cross-section"),
}


class ImportDialog(QDialog):
    """With `layers` it asks about a drawing, and without them about a solid."""

    def __init__(self, parent: QWidget, name: str, layers: Sequence[str] = ()) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Import {name}", name=name))
        self.setMinimumWidth(440)
        form = QFormLayout(self)
        self.is_drawing = bool(layers)
        self.length = QDoubleSpinBox(decimals=4, maximum=1e6)
        self.length.setSpecialValueText(tr("automatic"))
        if self.is_drawing:
            self.kind = QComboBox()
            self.layers = QListWidget()
            for kind, text in KINDS.items():
                self.kind.addItem(tr(text), kind)
            for layer in layers:
                QListWidgetItem(layer, self.layers).setCheckState(Qt.CheckState.Checked)
            self.layers.setMaximumHeight(150)
            self.layers.itemChanged.connect(self._enable)
            form.addRow(tr("Read as"), self.kind)
            form.addRow(tr("Layers"), self.layers)
        form.addRow(
            tr("Join ends within") if self.is_drawing else tr("Element size (mm)"), self.length
        )
        self.buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        form.addRow(self.buttons)

    def _ticked(self) -> list[str]:
        items = map(self.layers.item, range(self.layers.count()))
        return [each.text() for each in items if each.checkState() == Qt.CheckState.Checked]

    def _enable(self) -> None:
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(bool(self._ticked()))

    def options(self) -> dict[str, Any]:
        if not self.is_drawing:
            return {"size": self.length.value() or None}
        layers = self._ticked() if len(self._ticked()) < self.layers.count() else []
        return {
            "kind": self.kind.currentData(),
            "layers": layers,
            "tolerance": self.length.value() or None,
        }
