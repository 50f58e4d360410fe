"""The model as tables and as text."""

from typing import TYPE_CHECKING

from plastica.widgets.language import tr
from plastica.widgets.modelling.model_tables import TABLES, ModelTables
from plastica.widgets.modelling.text_pane import TextPane

if TYPE_CHECKING:
    from plastica.app.window.main_window import MainWindow

TEXT_WIDTH = 440


class Panes:
    def __init__(self, window: "MainWindow") -> None:
        self.workspace, self.document = workspace, document = window.workspace, window.document
        self.tables = ModelTables(document)
        self.text = TextPane(document)
        workspace.add_panel(self.tables, tr("Tables"), "bottom")
        workspace.add_panel(self.text, tr("Text"), "right")
        workspace.show_panel(self.tables, in_front=False)
        workspace.show_panel(self.text, in_front=False)
        window.bind(
            "tables",
            lambda: self.show_table(str(document.selection[0][0]) if document.selection else ""),
        )
        window.bind("text", self._toggle_text)
        window.unfinished.append(self.text.finish_editing)
        workspace.tree.table_requested.connect(self.show_table)
        document.replaced.connect(self.text.start_afresh)
        document.units_changed.connect(self.tables.refresh)
        for pane in (self.tables, self.text):
            document.changed.connect(pane.refresh)
            document.selection_changed.connect(pane.show_selection)

    def show_table(self, table: str) -> None:
        if table in TABLES:
            self.tables.show_table(table)
        self.workspace.show_panel(self.tables)
        self.tables.view.setFocus()

    def _toggle_text(self) -> None:
        workspace = self.workspace
        if self.text.isVisible():
            workspace.areas["right"].setCurrentWidget(workspace.inspector)
            return
        workspace.show_panel(self.text)
        left, middle, right = workspace.sizes()
        workspace.setSizes([left, middle - max(0, TEXT_WIDTH - right), max(right, TEXT_WIDTH)])


def install(window: "MainWindow") -> Panes:
    return Panes(window)
