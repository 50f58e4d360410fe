"""A read-only table of text, whose cells are made only when they come into view."""

from collections.abc import Callable
from functools import cache
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtWidgets import QAbstractItemView, QTableView

from plastica.core.studies.summary import Table
from plastica.widgets.language import tr_message
from plastica.widgets.theme import having, tooltip

Index = QModelIndex | QPersistentModelIndex
ROOT = QModelIndex()


class _Cells(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.headings: list[str] = []
        self.count = 0
        self.row: Callable[[int], list[str]] = lambda number: []

    def rowCount(self, parent: Index = ROOT) -> int:
        return self.count

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self.headings)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        is_heading = (
            role == Qt.ItemDataRole.DisplayRole and orientation == Qt.Orientation.Horizontal
        )
        if is_heading:
            return tr_message(self.headings[section])
        return None

    def data(self, index: Index, role: int = 0) -> Any:
        if role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole):
            return None
        text = tr_message(self.row(index.row())[index.column()])
        if role == Qt.ItemDataRole.DisplayRole:
            return text
        return tooltip(text)


class TextTable(QTableView):
    def __init__(self) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        having(self, alternatingRowColors=True, tabKeyNavigation=False)
        self.setStyleSheet("QHeaderView::section { padding: 2px 10px 2px 3px; }")
        self.cells = _Cells()
        self.setModel(self.cells)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setResizeContentsPrecision(12)

    def show_rows(self, headings: list[str], count: int, row: Callable[[int], list[str]]) -> None:
        scrolled = self.verticalScrollBar().value()
        self.cells.beginResetModel()
        self.cells.headings = headings
        self.cells.count = count
        self.cells.row = cache(row)
        self.cells.endResetModel()
        for column in range(len(headings)):
            self.setColumnWidth(
                column,
                max(
                    self.sizeHintForColumn(column) + 10,
                    self.horizontalHeader().sectionSizeHint(column),
                ),
            )
        self.verticalScrollBar().setValue(scrolled)

    def show_table(self, table: Table) -> None:
        self.show_rows(table[0], len(table) - 1, lambda number: table[number + 1])
