"""The numbers of the step shown, in tables that sort and copy."""

import csv
import io
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QAbstractItemView,
    QApplication,
    QComboBox,
    QPushButton,
    QTableView,
    QWidget,
)

from plastica.core.base import units
from plastica.core.results.queries import tables
from plastica.core.results.queries.fields import available_fields
from plastica.core.results.queries.summary import as_text_cell
from plastica.core.results.queries.tables import Column
from plastica.widgets.display import shown
from plastica.widgets.language import later, tr, tr_message
from plastica.widgets.plots import plot as plots
from plastica.widgets.results.run_record import RunRecord
from plastica.widgets.theme import having

Index = QModelIndex | QPersistentModelIndex
ROOT = QModelIndex()
_KINDS = {
    "reactions": later("Reactions"),
    "displacements": later("Displacements"),
    "members": later("Largest forces in members"),
    "field": later("The field shown"),
    "hinges": later("Hinges"),
    "steps": later("Steps"),
}


class _Columns(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.columns: list[Column] = []
        self.display = units.Display(None)
        self.order = np.arange(0)
        self._sorting = -1, Qt.SortOrder.AscendingOrder

    def set_columns(self, columns: list[Column], display: units.Display) -> None:
        self.columns = columns
        self.display = display
        self.sort(*self._sorting)

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self.beginResetModel()
        self._sorting, self.order = (
            (column, order),
            np.arange(len(self.columns[0].values) if self.columns else 0),
        )
        if 0 <= column < len(self.columns):
            self.order = np.argsort(self.columns[column].values, kind="stable")[
                :: 1 if order == Qt.SortOrder.AscendingOrder else -1
            ]
        self.endResetModel()

    def rowCount(self, parent: Index = ROOT) -> int:
        return self.order.size

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self.columns)

    def heading(self, column: int) -> str:
        return plots.axis_title(
            tr_message(self.columns[column].name), self.display.unit(self.columns[column].dimension)
        )

    def text(self, row: int, column: int, digits: int = 6) -> str:
        value = self.columns[column].values[self.order[row]]
        if isinstance(value, float):
            return f"{value * self.display.factor(self.columns[column].dimension) + 0.0:.{digits}g}"
        return str(value)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if role == Qt.ItemDataRole.DisplayRole and orientation == Qt.Orientation.Horizontal:
            return self.heading(section)
        return None

    def data(self, index: Index, role: int = 0) -> Any:
        if (
            role == Qt.ItemDataRole.TextAlignmentRole
            and self.columns[index.column()].values.dtype != object
        ):
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role == Qt.ItemDataRole.DisplayRole:
            return self.text(index.row(), index.column())
        return None


class TablesPanel(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._shown: tuple[RunRecord | None, int, str] = None, 0, ""
        self.kind = having(QComboBox(), accessibleName=tr("Table"))
        self.copy = QPushButton(tr("Copy"))
        for key, label in _KINDS.items():
            self.kind.addItem(tr(label), key)
        self.cells = _Columns()
        self.table = having(
            QTableView(), showGrid=False, alternatingRowColors=True, tabKeyNavigation=False
        )
        self.table.setModel(self.cells)
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.table.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.table.horizontalHeader().setResizeContentsPrecision(10)
        self.table.setSortingEnabled(True)
        plots.with_header(self, [self.kind, None, self.copy], self.table)
        self.kind.currentIndexChanged.connect(lambda: self.show_step(*self._shown))
        self.copy.clicked.connect(self._copy)
        QShortcut(
            QKeySequence.StandardKey.Copy,
            self.table,
            self._copy,
            context=Qt.ShortcutContext.WidgetShortcut,
        )

    def show_step(self, record: RunRecord | None, step: int, field: str) -> None:
        self._shown, scrolled = (record, step, field), self.table.verticalScrollBar().value()
        columns = _columns(record, self.kind.currentData(), step, field) if record and step else []
        self.cells.set_columns(columns, shown(record.model) if record else units.Display(None))
        self.table.resizeColumnsToContents()
        self.table.verticalScrollBar().setValue(scrolled)

    def _copy(self) -> None:
        """The selected rows, or all of them, for a spreadsheet."""
        cells = self.cells
        text = io.StringIO()
        rows = sorted(each.row() for each in self.table.selectionModel().selectedRows()) or range(
            cells.rowCount()
        )
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        columns = range(cells.columnCount())
        writer.writerow(as_text_cell(cells.heading(column)) for column in columns)
        is_text = [each.values.dtype == object for each in cells.columns]
        writer.writerows(
            [(as_text_cell if is_text[i] else str)(cells.text(row, i, 15)) for i in columns]
            for row in rows
        )
        QApplication.clipboard().setText(text.getvalue())


def _columns(record: RunRecord, kind: str, step: int, field: str) -> list[Column]:
    model = record.model
    mesh = record.mesh
    if kind == "steps":
        known = [each for each in record.series() if each.query is None or each in record.added]
        return [
            Column("step", np.arange(1, len(record.steps) + 1)),
            Column("stage", np.array([row.stage for row in record.steps])),
            *(Column(each.label, record.column(each)[1:], each.dimension) for each in known),
        ]
    if kind == "hinges":
        return tables.hinge_table(record.hinges())
    if kind == "members":
        return tables.member_table(mesh, record.snapshot(step))
    if kind == "field":
        if field in available_fields(mesh):
            return tables.field_table(model, mesh, record.snapshot(step), field)
        return []
    return tables.node_table(model, mesh, record.snapshot(step), reactions=kind == "reactions")
