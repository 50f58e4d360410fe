"""The model's entries by table, with a button to add to each."""

from itertools import islice
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTreeWidget, QTreeWidgetItem

from plastica.core.base.errors import Address
from plastica.core.base.fields import fields_of
from plastica.core.model.model import Model
from plastica.widgets.editor import Editor
from plastica.widgets.forms.inspector import HEADER_KEYS
from plastica.widgets.forms.notation import to_text
from plastica.widgets.language import tr
from plastica.widgets.theme import ACCENT, MUTED, having, icon, tooltip
from plastica.widgets.wording import title_of

MOST_LISTED = 150
"""Of each table. The rest are reached in the picture or the tables."""
_ICONS = {
    "guides": "grid-large",
    "parameters": "variable",
    "materials": "chart-bell-curve-cumulative",
    "sections": "format-text-variant",
    "points": "circle-small",
    "members": "vector-line",
    "lattices": "grid",
    "curves": "vector-radius",
    "regions": "vector-square",
    "solids": "cube-outline",
    "mesh": "vector-triangle",
    "reinforcement": "reorder-horizontal",
    "plates": "rectangle-outline",
    "supports": "triangle-outline",
    "ties": "link-variant",
    "equations": "equal",
    "diaphragms": "layers-outline",
    "loads": "arrow-down-bold",
    "combinations": "sigma",
    "masses": "weight",
    "imperfections": "sine-wave",
    "analysis": "tune",
    "stages": "stairs",
    "monitors": "gauge",
}
_OPEN_AT_FIRST = (
    "materials",
    "sections",
    "regions",
    "solids",
    "supports",
    "loads",
    "stages",
    "monitors",
)


class ModelTree(QTreeWidget):
    add_requested = Signal(str)
    table_requested = Signal(str)

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        having(
            self,
            columnCount=2,
            headerHidden=True,
            minimumWidth=190,
            uniformRowHeights=True,
            indentation=14,
        )
        having(
            self,
            accessibleName=tr("Parts of the model"),
            contextMenuPolicy=Qt.ContextMenuPolicy.CustomContextMenu,
        )
        self.editor = editor
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.header().setMinimumSectionSize(24)
        self.setColumnWidth(1, 24)
        self.items: dict[Address, QTreeWidgetItem] = {(): self._top(tr("Model"), "file-outline")}
        self.groups: dict[str, QTreeWidgetItem] = {}
        self._listed: dict[str, Any] = {}
        for table, spec in fields_of(Model).items():
            if table in ("format", *HEADER_KEYS):
                continue
            item = self._top(title_of(table), _ICONS.get(table, "shape-outline"))
            if spec.kind.is_nested:
                self.items[table,] = item
                continue
            self.groups[table] = item
            item.setFlags(Qt.ItemFlag.ItemIsEnabled)
            item.setIcon(1, icon("plus", ACCENT))
            item.setToolTip(1, tr("Add (Insert)"))
            item.setExpanded(table in _OPEN_AT_FIRST)
        self.itemClicked.connect(self._clicked)
        self.itemSelectionChanged.connect(self._select)

    def _top(self, text: str, icon_name: str) -> QTreeWidgetItem:
        item = QTreeWidgetItem(self, [text])
        item.setIcon(0, icon(icon_name, MUTED))
        return item

    def refresh(self) -> None:
        model = self.editor.model
        scrolled = self.verticalScrollBar().value()
        with QSignalBlocker(self):
            for table in self.groups:
                self._fill(model, table)
        self.verticalScrollBar().setValue(scrolled)
        self.show_selection()

    def _fill(self, model: Model, table: str) -> None:
        entries = model.written.get(table, {})
        group = self.groups[table]
        group.setText(0, f"{title_of(table)} ({len(entries)})" if entries else title_of(table))
        listed = list(
            islice(
                entries.items() if isinstance(entries, dict) else enumerate(entries),
                MOST_LISTED + 1,
            )
        )
        if listed == self._listed.get(table):
            return
        self._listed[table] = listed
        self.items = {where: item for where, item in self.items.items() if where[:1] != (table,)}
        group.takeChildren()
        for key, written in listed[:MOST_LISTED]:
            item = self.items[table, key] = QTreeWidgetItem(
                group, [_caption(model, (table, key), written)]
            )
            item.setToolTip(0, tooltip(item.text(0)))
        if len(listed) > MOST_LISTED:
            more = QTreeWidgetItem(group, [tr("All, in a table…")])
            more.setFlags(Qt.ItemFlag.ItemIsEnabled)
            more.setForeground(0, ACCENT)

    def show_selection(self) -> None:
        chosen = [self.items[where] for where in self.editor.selection if where in self.items]
        if set(map(id, chosen)) != set(map(id, self.selectedItems())):
            with QSignalBlocker(self):
                self.clearSelection()
                for item in chosen:
                    item.setSelected(True)
            if chosen and (chosen[0].parent() or chosen[0]).isExpanded():
                self.scrollToItem(chosen[0])

    def _table_of(self, item: QTreeWidgetItem | None) -> str | None:
        return next(
            (
                table
                for table, group in self.groups.items()
                if item and group in (item, item.parent())
            ),
            None,
        )

    def _clicked(self, item: QTreeWidgetItem, column: int) -> None:
        if not (table := self._table_of(item)) or item.flags() & Qt.ItemFlag.ItemIsSelectable:
            return
        if item.parent():
            self.table_requested.emit(table)
            return
        item.setExpanded(column == 1 or not item.isExpanded())
        if column == 1:
            self.add_requested.emit(table)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Insert, Qt.Key.Key_Plus) and (
            table := self._table_of(self.currentItem())
        ):
            self.groups[table].setExpanded(True)
            self.add_requested.emit(table)
        else:
            super().keyPressEvent(event)

    def _select(self) -> None:
        addresses = {id(item): where for where, item in self.items.items()}
        self.editor.select(
            [where for item in self.selectedItems() if (where := addresses[id(item)])]
        )


def _caption(model: Model, where: Address, written: Any) -> str:
    table, key = where
    if table in ("parameters", "points"):
        return f"{key} = {to_text(written)}"
    if isinstance(key, str):
        return key
    if table == "stages":
        return f"{key + 1}. {tr(model.stages[key].control)}"
    place = written.get("at", written.get("on"))
    place = to_text(
        [*place[:2], "…"] if isinstance(place, list) and len(place) > 3 else place, model.points
    )
    rest = {
        name: value for name, value in written.items() if name not in ("at", "on", "case", "type")
    }
    details = to_text(written.get("fix") or written.get("dofs") or rest)[:200]
    return f"{place or tr(written.get('type', 'all'))}: {details}"
