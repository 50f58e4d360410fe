"""The commands that draw, select, modify, cut and paste."""

from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QPoint
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMenu

from plastica.core.base.errors import Address, ModelError
from plastica.core.model.editing import edits, operations, selections, starters, transforms
from plastica.core.model.io.reading import parse
from plastica.core.model.io.writing import plain_text
from plastica.widgets.forms.dialogs import OperationDialog
from plastica.widgets.language import tr
from plastica.widgets.viewport.tools.toolbox import TOOLS
from plastica.widgets.wording import explanation

if TYPE_CHECKING:
    from plastica.app.window.main_window import MainWindow

_OPERATIONS: dict[str, type[operations.Operation]] = {
    "rotate": operations.Rotate,
    "array": operations.Array,
    "divide": operations.Divide,
    "extrude": operations.Extrude,
    "revolve": operations.Revolve,
}
_ON_THE_SELECTION = ("move", "duplicate", "mirror")
_NEW_LOADS = ("fy", "fz", "qy", "qz", "pressure")
"""The keys that the Load tool fills in."""
_CONTEXT_MENU = (
    ("cut", "copy", "paste", "delete"),
    ("move", "duplicate", "mirror", "rotate", "array", "divide", "extrude", "revolve"),
    ("select_all", "select_similar", "select_users"),
    ("hide", "isolate", "unhide", "fit"),
)


class Editing:
    def __init__(self, window: "MainWindow") -> None:
        self.window = window
        self.document = window.document
        self.viewport = window.workspace.viewport
        for name in TOOLS.keys() & window.commands.keys():
            action = window.bind(
                name,
                partial(self.choose_tool, name),
                partial(self._offers, name),
                partial(self._uses, name),
            )
            action.setProperty("is_tool", True)
        for name, operation in _OPERATIONS.items():
            window.bind(name, partial(self._ask, operation), self._has_shapes)
        window.bind(
            "convert_units",
            partial(self._ask, operations.ConvertUnits),
            lambda: window.is_open and self.document.model.units,
        )
        window.bind("cut", self._cut, self._has_shapes)
        window.bind("copy", self._copy, self._has_shapes)
        window.bind("paste", self._paste)
        window.bind("delete", self._delete, self._has_entries)
        window.bind("select_all", lambda: self._select(selections.everything(self.document.model)))
        for name, choose in (
            ("similar", selections.similar),
            ("users", selections.users),
            ("others", selections.others),
        ):
            window.bind(f"select_{name}", partial(self._select_from, choose), self._has_entries)
        window.bind("guides", lambda: self.document.select([("guides",)]))
        tree = window.workspace.tree
        tree.add_requested.connect(self._add)
        tree.itemDoubleClicked.connect(self._open_selected)
        tree.customContextMenuRequested.connect(
            lambda at: self._show_menu(tree.viewport().mapToGlobal(at))
        )
        self.viewport.menu_requested.connect(self._show_menu)
        self.viewport.tool_left.connect(window.commands["select"].trigger)
        # The view keeps the focus until a number starts, so that Esc, undo and the tools' keys still work.
        self.viewport.value_typed.connect(
            partial(window.workspace.inspector.begin_typing, _NEW_LOADS)
        )
        window.workspace.inspector.pick_requested.connect(self._pick)

    def _has_entries(self) -> bool:
        return self.window.is_open and any(len(where) == 2 for where in self.document.selection)

    def _has_shapes(self) -> bool:
        return self.window.is_open and any(
            where[0] in transforms.SHAPES for where in self.document.selection
        )

    def _offers(self, tool: str) -> bool:
        if tool in _ON_THE_SELECTION:
            return self._has_shapes()
        return self.window.is_open and self.document.model.space in TOOLS[tool].spaces

    def _uses(self, tool: str) -> bool:
        return type(self.viewport.tool) is TOOLS[tool]

    def choose_tool(self, name: str) -> None:
        self.window.presenter.show_model()
        self.viewport.set_tool(name)
        self.viewport.setFocus()

    def _ask(self, operation: type[operations.Operation]) -> None:
        self.choose_tool("select")
        OperationDialog(self.window, self.document, self.viewport, operation).open()

    def _add(self, table: str) -> None:
        if table in TOOLS and self._offers(table):
            self.choose_tool(table)
            return
        try:
            self.document.apply(tr("Add"), partial(starters.add_entry, table=table))
        except ModelError:  # it needs something that only the user knows
            try:
                self.window.workspace.inspector.propose(
                    *starters.new_entry(self.document.model, table)
                )
            except ModelError as error:
                self.window.tell(explanation(error))

    def _open_selected(self) -> None:
        if any(where[0] == "sections" for where in self.document.selection):
            self.window.design_section()

    def _delete(self) -> None:
        doomed = [where for where in self.document.selection if len(where) == 2]
        self.window.apply(tr("Delete"), lambda model: (edits.delete(model, doomed), []))

    def _cut(self) -> None:
        self._copy()
        self._delete()

    def _copy(self) -> None:
        """As the text of a model, so that another window, or a text editor, can take it."""
        part = transforms.extract(self.document.model, self.document.selection)
        QGuiApplication.clipboard().setText(plain_text(part.written))

    def _paste(self) -> None:
        try:
            part = parse(QGuiApplication.clipboard().text())
        except ModelError:
            part = None
        if part is None or not any(getattr(part, table) for table in transforms.SHAPES):
            self.window.tell(
                tr(
                    "The clipboard holds no part of a model. Rows of a spreadsheet go into the tables."
                )
            )
            return
        try:
            self.viewport.settings["pasted"] = transforms.fitted(self.document.model, part)
        except ModelError as error:
            self.window.tell(explanation(error))
        else:
            self.choose_tool("place")

    def _select(self, addresses: list[Address]) -> None:
        self.document.select(self.viewport.sketch.visible(addresses))

    def _select_from(self, choose: Any) -> None:
        self._select(choose(self.document.model, self.document.selection))

    def _pick(self, where: Address) -> None:
        inspector = self.window.workspace.inspector

        def picked(place: dict[str, Any]) -> None:
            ((key, value),) = place.items()
            if (*where[:-1], key) in inspector.form.editors and where[-1] in ("at", "on"):
                target = (*where[:-1], key)
            else:
                target = where
            inspector.change(target, value, True)

        self.viewport.settings["picked"] = picked
        self.choose_tool("pick")

    def _show_menu(self, at: QPoint) -> None:
        menu = QMenu(self.window)
        for group in _CONTEXT_MENU:
            menu.addActions(
                [action for name in group if (action := self.window.commands[name]).isEnabled()]
            )
            menu.addSeparator()
        menu.aboutToHide.connect(menu.deleteLater)
        menu.popup(at)


def install(window: "MainWindow") -> Editing:
    return Editing(window)
