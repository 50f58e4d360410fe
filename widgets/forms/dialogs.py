"""The dialogs that ask for a few figures: a template, an analysis, or an operation on the selection."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from plastica.core.base.units import UNIT_SYSTEMS
from plastica.core.model.editing.operations import Operation
from plastica.core.model.editing.restating import in_units
from plastica.core.model.editing.setups import SETUPS, Setup
from plastica.core.model.io.reading import build
from plastica.core.model.model import Model
from plastica.core.model.templates.common import Template
from plastica.core.model.templates.registry import TEMPLATES
from plastica.widgets.display import unit_system
from plastica.widgets.editor import Editor, Onlooker
from plastica.widgets.forms.declaration_form import DeclarationForm
from plastica.widgets.language import tr
from plastica.widgets.theme import WARNING, having, plain_label
from plastica.widgets.viewport.viewport import Viewport

Role = QDialogButtonBox.ButtonRole
MOST_GHOST_LINES = 50_000


class _FormDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, verb: str, choices: Sequence[str] = ()) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.figures = DeclarationForm()
        self.buttons = QDialogButtonBox()
        self.row = having(QHBoxLayout(), spacing=12)
        self.confirm = self.buttons.addButton(verb, Role.AcceptRole)
        self.buttons.addButton(tr("Cancel"), Role.RejectRole).setAutoDefault(False)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.choices = having(QListWidget(), accessibleName=title, spacing=3)
        self.choices.addItems(list(choices))
        self.choices.setFixedWidth(self.choices.sizeHintForColumn(0) + 40)
        if choices:
            self.row.addWidget(self.choices)
        scroller = having(QScrollArea(), widgetResizable=True, minimumWidth=320)
        scroller.setWidget(self.figures)
        self.row.addWidget(scroller)
        self.column = QVBoxLayout(self)
        self.column.addLayout(self.row, 1)
        self.column.addWidget(self.buttons)
        self.figures.changed.connect(lambda: self.figures.attempt(self.preview))

    def preview(self, declaration: Any) -> None:
        raise NotImplementedError

    def carry_out(self, declaration: Any) -> None:
        raise NotImplementedError

    def accept(self) -> None:
        self.figures.finish_editing()
        if self.figures.attempt(self.carry_out):
            super().accept()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter in a field shows its value in the preview; with Ctrl, or elsewhere, it confirms."""
        is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if is_enter and event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.accept()
        elif not (is_enter and isinstance(self.focusWidget(), QLineEdit)):
            super().keyPressEvent(event)


class TemplateDialog(_FormDialog):
    made = Signal(Model)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(
            parent, tr("New from a template"), tr("Create"), [tr(each.title) for each in TEMPLATES]
        )
        self.onlooker = Onlooker(build())
        self.picture = Viewport(self.onlooker)
        self.picture.set_looks(grid=False, point_names=False, dimensions=True)
        self.row.addWidget(self.picture, 1)
        self.resize(1160, 560)
        self.finished.connect(self.picture.close_renderer)
        self.choices.currentRowChanged.connect(self._choose)
        self.choices.setCurrentRow(0)

    def _choose(self, row: int) -> None:
        force, length = TEMPLATES[row].units
        self.figures.show_declaration(
            TEMPLATES[row], build(units={"force": force, "length": length}), {}
        )

    def preview(self, declaration: Template) -> None:
        self.onlooker.model = declaration.model()
        self.picture.show_scene(None)
        self.picture.fit()

    def carry_out(self, declaration: Template) -> None:
        model = declaration.model()
        system = UNIT_SYSTEMS.get(unit_system())
        self.made.emit(in_units(model, system.force, system.length) if system else model)


class SetupDialog(_FormDialog):
    run_requested = Signal()

    def __init__(self, parent: QWidget, editor: Editor) -> None:
        super().__init__(
            parent,
            tr("Set up the analysis"),
            tr("Apply and run"),
            [tr(each.title) for each in SETUPS],
        )
        self.editor = editor
        self._runs = True
        self.apply_only = QPushButton(tr("Apply"))
        self.expert = QPushButton(tr("Expert options…"))
        for button in (self.apply_only, self.expert):
            button.setAutoDefault(False)
            self.buttons.addButton(button, Role.ActionRole)
        self.apply_only.clicked.connect(self._apply_only)
        self.expert.clicked.connect(lambda: editor.select([("analysis",)]))
        self.expert.clicked.connect(self.reject)
        if editor.model.stages:
            self.column.insertWidget(
                1,
                plain_label(
                    tr("This replaces the model's stages. Undo brings them back."), WARNING
                ),
            )
        self.resize(660, 340)
        self.accepted.connect(lambda: self.run_requested.emit() if self._runs else None)
        self.choices.currentRowChanged.connect(self._choose)
        self.choices.setCurrentRow(0)

    def _choose(self, row: int) -> None:
        self.figures.show_declaration(
            SETUPS[row], self.editor.model, SETUPS[row].suggested(self.editor.model)
        )

    def _apply_only(self) -> None:
        self._runs = False
        self.accept()
        self._runs = True

    def preview(self, declaration: Setup) -> None:
        declaration.applied_to(self.editor.model)

    def carry_out(self, declaration: Setup) -> None:
        self.editor.apply(tr("Set up the analysis"), declaration.applied_to)


class OperationDialog(_FormDialog):
    """The picture behind it shows what the operation would make."""

    def __init__(
        self, parent: QWidget, editor: Editor, viewport: Viewport, operation: type[Operation]
    ) -> None:
        suggested = operation.suggested(editor.model, editor.selection)
        super().__init__(parent, tr(operation.title), tr("Apply"))
        self.editor = editor
        self.viewport = viewport
        self.selection = editor.selection
        self.finished.connect(lambda: viewport.set_ghost(None))
        self.figures.show_declaration(operation, editor.model, suggested)
        self.resize(350, 290)
        self.move(viewport.mapToGlobal(viewport.rect().topRight()))

    def preview(self, declaration: Operation) -> None:
        sketch = self.viewport.sketch
        lines = sketch.segments_in(self.selection)
        points = sketch.positions(
            tuple(str(where[1]) for where in self.selection if where[0] == "points")
        )
        last = points = np.vstack([points, np.unique(lines.reshape(-1, 3), axis=0)])
        ghost = [lines[:0]]
        for motion in declaration.motions(self.editor.model)[
            : MOST_GHOST_LINES // (1 + len(lines) + len(points))
        ]:
            ghost += [motion(lines), np.stack([last, motion(points)], axis=1)][
                : 1 + declaration.joins
            ]
            last = motion(points)
        self.viewport.set_ghost(np.concatenate(ghost))

    def carry_out(self, declaration: Operation) -> None:
        self.editor.apply(
            tr(declaration.title), partial(declaration.applied_to, selection=self.selection)
        )
