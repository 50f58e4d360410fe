"""The model's entries by table, with a button to add to each."""

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTreeWidget, QTreeWidgetItem

from plastica.core.base.errors import Address
from plastica.core.model.edits import value_at
from plastica.core.model.model import Model
from plastica.widgets.editor import Editor
from plastica.widgets.notation import to_text
from plastica.widgets.theme import ACCENT, MUTED, having, icon, tooltip

TABLE_ICONS = {
    "parameters": "variable",
    "materials": "chart-bell-curve-cumulative",
    "sections": "format-text-variant",
    "points": "circle-small",
    "members": "vector-line",
    "lattices": "grid",
    "curves": "vector-radius",
    "regions": "vector-square",
    "supports": "triangle-outline",
    "ties": "link-variant",
    "diaphragms": "layers-outline",
    "loads": "arrow-down-bold",
    "combinations": "sigma",
    "masses": "weight",
    "imperfections": "sine-wave",
    "stages": "stairs",
    "monitors": "gauge",
}
_OPEN_AT_FIRST = ("materials", "sections", "regions", "supports", "loads", "stages", "monitors")


class ModelTree(QTreeWidget):
    add_requested = Signal(str)

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        having(self, columnCount=2, headerHidden=True, minimumWidth=200, uniformRowHeights=True, indentation=14)
        self.editor = editor
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.header().setMinimumSectionSize(26)
        self.setColumnWidth(1, 26)
        self.items: dict[Address, QTreeWidgetItem] = {}
        self._addresses: dict[int, Address] = {}
        self._fixed: dict[Address, QTreeWidgetItem] = {(): self._top("Model", "file-outline")}
        self.groups = {}
        for table, name in TABLE_ICONS.items():
            if table == "stages":
                self._fixed["analysis",] = self._top("Analysis", "tune")
            group = self.groups[table] = self._top(table.capitalize(), name)
            group.setFlags(Qt.ItemFlag.ItemIsEnabled)
            group.setIcon(1, icon("plus", ACCENT))
            group.setToolTip(1, f"Add to {table}")
            group.setExpanded(table in _OPEN_AT_FIRST)
        self.itemClicked.connect(self._clicked)
        self.itemSelectionChanged.connect(self._select)

    def _top(self, text: str, icon_name: str) -> QTreeWidgetItem:
        item = QTreeWidgetItem(self, [text])
        item.setIcon(0, icon(icon_name, MUTED))
        return item

    def refresh(self) -> None:
        model, scrolled = self.editor.model, self.verticalScrollBar().value()
        with QSignalBlocker(self):
            self.items = dict(self._fixed)
            for table, group in self.groups.items():
                entries = getattr(model, table)
                group.takeChildren()
                group.setText(0, f"{table.capitalize()} ({len(entries)})" if entries else table.capitalize())
                for key in range(len(entries)) if isinstance(entries, tuple) else entries:
                    item = self.items[table, key] = QTreeWidgetItem(group, [_caption(model, (table, key))])
                    item.setToolTip(0, tooltip(item.text(0)))
            self._addresses = {id(item): where for where, item in self.items.items()}
        self.verticalScrollBar().setValue(scrolled)
        self.show_selection()

    def show_selection(self) -> None:
        chosen = [self.items[where] for where in self.editor.selection if where in self.items]
        if set(map(id, chosen)) != set(map(id, self.selectedItems())):
            with QSignalBlocker(self):
                self.clearSelection()
                for item in chosen:
                    item.setSelected(True)
            if chosen and (chosen[0].parent() or chosen[0]).isExpanded():
                self.scrollToItem(chosen[0])

    def _clicked(self, item: QTreeWidgetItem, column: int) -> None:
        for table, group in self.groups.items():
            if item is group:
                group.setExpanded(column == 1 or not group.isExpanded())
                if column == 1:
                    self.add_requested.emit(table)

    def _select(self) -> None:
        self.editor.select([where for item in self.selectedItems() if (where := self._addresses[id(item)])])


def _caption(model: Model, where: Address) -> str:
    table, key = where
    written = value_at(model.written, where)
    if table in ("parameters", "points"):
        return f"{key} = {to_text(written)}"
    if isinstance(key, str):
        return key
    place = to_text(written.get("at", written.get("on")))
    if table == "stages":
        return f"{key + 1}. {model.stages[key].control}"
    rest = {name: value for name, value in written.items() if name not in ("at", "on", "case", "type")}
    details = to_text(written.get("fix") or written.get("dofs") or rest)
    return f"{place or written.get('type', 'all')}: {details}"
