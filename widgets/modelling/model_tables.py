"""Points, members, supports and loads as tables that edit in place, and trade rows with a spreadsheet."""

import csv
import io
import re
from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QEvent,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
)
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence, QShowEvent
from PySide6.QtWidgets import (
    QCompleter,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QStyledItemDelegate,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from plastica.core.base.declaration import Reference
from plastica.core.base.errors import ModelError
from plastica.core.model.editing import edits
from plastica.widgets.editor import Editor
from plastica.widgets.language import tr
from plastica.widgets.modelling.mesh_rows import rows_of
from plastica.widgets.modelling.table_rows import Cell, CellError
from plastica.widgets.theme import ERROR, ERROR_GROUND, MUTED, having, plain_label, tooltip
from plastica.widgets.wording import explanation, title_of

TABLES = ("points", "members", "supports", "loads", "nodes", "elements")
Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
Keys = QKeySequence.StandardKey
_PLAIN_NUMBER = re.compile(r"[-+]?[0-9.,]+([eE][-+]?[0-9]+)?")
_TOP = QModelIndex()


def for_a_spreadsheet(text: str) -> str:
    """An apostrophe keeps it from being read as a formula."""
    if text[:1] in tuple("=+-@'") and not _PLAIN_NUMBER.fullmatch(text):
        return f"'{text}"
    return text


class _Cells(QAbstractTableModel):
    """The last row is blank: what is typed or pasted there makes a new entry."""

    def __init__(self, tables: "ModelTables") -> None:
        super().__init__(tables)
        self.tables = tables
        self.rows = rows_of(tables.editor.model, "points")
        self.refused: dict[Cell, str] = {}
        """Texts that the model did not take. They stay in sight, and go with the next that is typed."""

    def rowCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.rows.addresses) + 1

    def columnCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.rows.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable

    def text(self, row: int, column: int) -> str:
        if (row, column) in self.refused:
            return self.refused[row, column]
        if row < len(self.rows.addresses):
            return self.rows.text(row, column)
        return ""

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role in (Role.DisplayRole, Role.EditRole):
            text = self.text(index.row(), index.column())
            return text if role == Role.EditRole else text[:200]
        if role == Role.BackgroundRole and (index.row(), index.column()) in self.refused:
            return ERROR_GROUND
        if role == Role.ToolTipRole:
            return tooltip(self.rows.unit(index.column(), index.row()))
        return None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        if role != Role.DisplayRole:
            return None
        if orientation == Qt.Orientation.Vertical:
            if section < len(self.rows.addresses):
                return str(section + 1)
            return "+"
        unit = self.rows.unit(section)
        return self.rows.columns[section].title + f" ({unit})" * bool(unit)

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if str(value) != self.text(index.row(), index.column()):
            self.tables.enter({(index.row(), index.column()): str(value)})
        return True


class _Typing(QStyledItemDelegate):
    """A line of text, with the names that fit as completions."""

    def createEditor(self, parent: QWidget, option: Any, index: Index) -> QWidget:
        cells = index.model()
        line = having(QLineEdit(parent), frame=False, maxLength=10**8)
        assert isinstance(cells, _Cells)
        kind = cells.rows.columns[index.column()].kind
        reference = kind.mark(Reference)
        if (
            names := getattr(cells.rows.model, reference.table)
            if reference and reference.table != "points"
            else kind.options
        ):
            line.setCompleter(QCompleter(list(names), line))
        return line


class _View(QTableView):
    def __init__(self, tables: "ModelTables") -> None:
        super().__init__()
        self.tables = tables
        self.handlers = {
            Keys.Copy: tables.copy,
            Keys.Paste: tables.paste,
            Keys.Delete: tables.clear,
            Keys.SelectAll: self.selectAll,
        }

    def event(self, event: QEvent) -> bool:
        """Letters and the clipboard's keys belong to the table, and not to the window's commands."""
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            is_typed = (
                event.text().isprintable()
                and event.text()
                and not event.modifiers() & Qt.KeyboardModifier.ControlModifier
            )
            if is_typed or any(map(event.matches, self.handlers)):
                event.accept()
                return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if handler := next(
            (handler for keys, handler in self.handlers.items() if event.matches(keys)), None
        ):
            handler()
        else:
            super().keyPressEvent(event)


class ModelTables(QWidget):
    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self.editor = editor
        self._is_following = False
        self.choice = having(QListWidget(), accessibleName=tr("Tables"))
        self.view = _View(self)
        self.cells = _Cells(self)
        self.choice.addItems([title_of(table) for table in TABLES])
        self.choice.setFixedWidth(self.choice.sizeHintForColumn(0) + 24)
        self.message = plain_label(wrap=True)
        having(
            self.view,
            accessibleName=tr("Tables"),
            alternatingRowColors=True,
            wordWrap=False,
            frameShape=QTableView.Shape.NoFrame,
        )
        self.view.setModel(self.cells)
        self.view.setItemDelegate(_Typing(self))
        self.view.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.view.horizontalHeader().setResizeContentsPrecision(10)
        self.view.horizontalHeader().setMinimumSectionSize(70)
        row = having(QHBoxLayout(self), spacing=1)
        column = having(QVBoxLayout(), spacing=2)
        row.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.view, 1)
        column.addWidget(self.message)
        row.addWidget(self.choice)
        row.addLayout(column, 1)
        self.choice.setCurrentRow(0)
        self.choice.currentRowChanged.connect(self.refresh)
        self.view.selectionModel().selectionChanged.connect(self._select)

    def show_table(self, table: str) -> None:
        self.choice.setCurrentRow(TABLES.index(table) if table in TABLES else 0)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()
        self.view.resizeColumnsToContents()

    def refresh(self) -> None:
        if not self.isVisible():
            return
        cells = self.cells
        model = self.editor.model
        for table in ("nodes", "elements"):
            self.choice.setRowHidden(TABLES.index(table), model.mesh is None)
        rows = rows_of(model, TABLES[self.choice.currentRow()])
        current = self.view.currentIndex()
        is_other = rows.columns != cells.rows.columns
        cell = (current.row(), current.column())
        cells.refused = {}
        self._is_following = True
        if is_other or len(rows.addresses) != len(cells.rows.addresses):
            cells.beginResetModel()
            cells.rows = rows
            cells.endResetModel()
            if is_other:
                self.view.resizeColumnsToContents()
            else:
                self.view.selectionModel().setCurrentIndex(
                    cells.index(*cell), QItemSelectionModel.SelectionFlag.NoUpdate
                )
        cells.rows = rows
        self._is_following = False
        cells.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(rows.columns) - 1)
        self._say("")
        self.show_selection()

    def _say(self, problem: str) -> None:
        self.message.setStyleSheet(f"color: {(ERROR if problem else MUTED).name()};")
        self.message.setText(
            problem or tr("Copy and paste work with spreadsheets. The last row makes new entries.")
        )
        self.view.viewport().update()

    def _chosen(self) -> tuple[list[int], list[int]]:
        spans = self.view.selectionModel().selection().toList()
        rows = {row for span in spans for row in range(span.top(), span.bottom() + 1)}
        return sorted(rows), sorted(
            {column for span in spans for column in range(span.left(), span.right() + 1)}
        )

    def show_selection(self) -> None:
        if not self.isVisible() or self._is_following:
            return
        chosen = set(self.editor.selection)
        addresses = self.cells.rows.addresses
        rows = [row for row, where in enumerate(addresses) if where in chosen]
        if rows == [row for row in self._chosen()[0] if row < len(addresses)]:
            return
        spans = QItemSelection()
        taken = set(rows)
        for first, last in zip(
            (row for row in rows if row - 1 not in taken),
            (row for row in rows if row + 1 not in taken),
            strict=True,
        ):
            spans.select(
                self.cells.index(first, 0), self.cells.index(last, self.cells.columnCount() - 1)
            )
        self._is_following = True
        self.view.selectionModel().select(spans, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._is_following = False
        if rows:
            self.view.scrollTo(self.cells.index(rows[0], max(0, self.view.columnAt(0))))

    def _select(self) -> None:
        if not self._is_following:
            self._is_following, addresses = True, self.cells.rows.addresses
            self.editor.select(
                [addresses[row] for row in self._chosen()[0] if row < len(addresses)]
            )
            self._is_following = False

    def enter(self, texts: Mapping[Cell, str]) -> None:
        """All the texts or none. Those refused before in the same rows are tried again with them."""
        rows = self.cells.rows
        touched = {row for row, _ in texts}
        texts = {
            **{cell: text for cell, text in self.cells.refused.items() if cell[0] in touched},
            **texts,
        }
        try:
            self.editor.apply(tr("Edit the table"), lambda _: rows.with_texts(texts))
        except CellError as error:
            self._refuse(texts, error.cell, explanation(error.error))
        except ModelError as error:
            self._refuse(texts, rows.cell_of(error.problems[0].where), explanation(error))
        else:
            self.refresh()

    def _refuse(self, texts: Mapping[Cell, str], cell: Cell | None, why: str) -> None:
        is_typed = len({row for row, _ in texts}) == 1
        if is_typed:
            self.cells.refused = dict(texts)
        elif cell and cell in texts:
            self.cells.refused = {cell: texts[cell]}
        else:
            self.cells.refused = {}
        if cell and not is_typed:
            place = tr("Row {number}", number=cell[0] + 1) + ". "
        else:
            place = ""
        self._say(tr("Not applied: {why}", why=place + why))

    def copy(self) -> None:
        """With the titles, when the whole table is copied."""
        rows, columns = self._chosen()
        text = io.StringIO()
        writer = csv.writer(text, dialect="excel-tab", lineterminator="\n")
        count = len(self.cells.rows.addresses)
        if len(rows) > count and len(columns) == self.cells.columnCount():
            writer.writerow(self._titles())
        writer.writerows(
            [for_a_spreadsheet(self.cells.text(row, column)) for column in columns]
            for row in rows
            if row < count
        )
        QGuiApplication.clipboard().setText(text.getvalue())

    def _titles(self) -> list[str]:
        return [
            self.cells.headerData(column, Qt.Orientation.Horizontal)
            for column in range(self.cells.columnCount())
        ]

    def paste(self) -> None:
        """From the first selected cell; one value fills the whole selection."""
        rows, columns = self._chosen()
        titles = self._titles()
        csv.field_size_limit(10**8)
        lines = list(
            csv.reader(
                io.StringIO(QGuiApplication.clipboard().text().rstrip("\r\n"), newline=""),
                dialect="excel-tab",
            )
        )
        top, left = (rows[0], columns[0]) if rows else (len(self.cells.rows.addresses), 0)
        heads = lines[0] if lines else []
        over = titles[left:]
        if len(heads) > 1 and all(
            a.partition(" (")[0] == b.partition(" (")[0] for a, b in zip(heads, over, strict=False)
        ):
            lines.pop(0)
            if any(
                "(" in given and given != title for given, title in zip(heads, over, strict=False)
            ):
                self._say(
                    tr("Those columns are in other units. Show the table in the same units first.")
                )
                return
        if max(map(len, lines), default=0) + left > len(titles):
            self._say(tr("What was copied has more columns than fit from here."))
            return
        texts = {
            (top + i, left + j): text.removeprefix("'")
            for i, line in enumerate(lines)
            for j, text in enumerate(line)
        }
        if len(texts) == 1 and rows:
            texts = {(row, column): texts[top, left] for row in rows for column in columns}
        self.enter(texts)

    def clear(self) -> None:
        """Whole rows are deleted, and cells emptied."""
        rows, columns = self._chosen()
        addresses = self.cells.rows.addresses
        rows = [row for row in rows if row < len(addresses)]
        if len(columns) < self.cells.columnCount():
            self.enter({(row, column): "" for row in rows for column in columns})
            return
        try:
            self.editor.apply(
                tr("Delete"),
                lambda model: (edits.delete(model, [addresses[row] for row in rows]), []),
            )
        except ModelError as error:
            self._say(explanation(error))
