"""Shows and edits the selection."""

from functools import partial
from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication, QLineEdit, QScrollArea, QVBoxLayout, QWidget

from plastica.core.base.declaration import Measure
from plastica.core.base.dofs import AXES
from plastica.core.base.errors import Address, ModelError, describe
from plastica.core.base.fields import FieldSpec, Kind, fields_of
from plastica.core.base.units import LENGTH
from plastica.core.materials.grades import GRADES
from plastica.core.model import edits
from plastica.core.model.model import Model
from plastica.core.model.starters import kind_of_entries
from plastica.widgets.editor import Editor
from plastica.widgets.form import Form
from plastica.widgets.previews import Preview
from plastica.widgets.theme import ERROR, MUTED, having, plain_label, sentence


class Inspector(QScrollArea):
    """Changes collect in a draft until the model accepts it, so fields that need each other can be typed."""

    def __init__(self, editor: Editor, with_preview: bool = True) -> None:
        super().__init__()
        having(self, widgetResizable=True, minimumWidth=280)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.editor = editor
        self.form: Form | None = None
        self.targets: tuple[Address, ...] = ()
        self._draft: dict[Address, Any] = {}
        self._applying = False
        self.heading, self.message, self.preview = (
            plain_label(wrap=True),
            plain_label("", ERROR, wrap=True),
            Preview(with_preview),
        )
        self.heading.setStyleSheet("font-weight: bold; font-size: 11pt;")
        self.note = plain_label("", MUTED, wrap=True)
        self.name = having(QLineEdit(), objectName="name", toolTip="Name", accessibleName="Name")
        self.name.editingFinished.connect(self._rename)
        self.setWidget(page := QWidget())
        self.column = QVBoxLayout(page)
        for widget in (self.heading, self.note, self.name, self.message, self.preview):
            self.column.addWidget(widget)
        self.column.addStretch()

    def finish_editing(self) -> bool:
        """Take in whatever is being typed. False where the form then holds something that the model refused."""
        if isinstance(typing := QApplication.focusWidget(), QLineEdit) and self.isAncestorOf(typing):
            typing.editingFinished.emit()
        return not self._draft

    def refresh(self) -> None:
        if not self._applying:
            selection = self.editor.selection
            self.targets = tuple(each for each in selection if each[0] == selection[0][0]) or ((),)
            self._draft = {}
            self._show_problem(None)
            self._rebuild()

    def _written(self, target: Address) -> Any:
        """An entry with the draft laid over it."""
        written = edits.value_at(self.editor.model.written, target)
        for where, value in self._draft.items():
            written = edits.written_with(written, where, value)
        return written

    def _rebuild(self) -> None:
        model, where = self.editor.model, self.targets[0]
        focused = QApplication.focusWidget()
        focus_name = focused.objectName() if focused and self.form and self.form.isAncestorOf(focused) else ""
        if self.form:
            self.form.blockSignals(True)
            self.form.hide()
            self.column.removeWidget(self.form)
            self.form.deleteLater()
        written = self._written(where)
        self.form = form = Form(model, written)
        kind = (
            Kind(Model)
            if not where
            else kind_of_entries(str(where[0]))
            if len(where) > 1
            else fields_of(Model)[str(where[0])].kind
        )
        if not where:
            form.add_table(kind, only=("title", "space", "units"))
        elif where[0] == "points":
            for index, axis in enumerate(AXES[: model.dimensions]):
                form.add_field(FieldSpec(axis, Kind(float, (Measure(LENGTH),)), f"Coordinate {axis}", True), (index,))
        elif where[0] == "parameters":
            form.add_field(FieldSpec("value", kind, "A number or an expression", True), ())
        elif where[0] == "combinations":
            form.add_field(FieldSpec("factors", kind, "Factor on the load case", True), ())
        else:
            form.add_table(kind)
        form.changed.connect(self._change)
        self.column.insertWidget(3, form)
        form.show()
        if focus_name and (again := form.findChild(QWidget, focus_name)):
            again.setFocus()

        several, declaration = len(self.targets) > 1, kind.declaration(written or {})
        self.heading.setText(f"{len(self.targets)} {where[0]}" if several else sentence(describe(where)))
        note = (declaration.__doc__ or "").splitlines()[:1] if declaration and where else []
        if not where:
            note = ["Changing the units does not convert bare numbers."]
        self.note.setText("The first is shown; a change applies to all." if several else "".join(note).replace("`", ""))
        self.note.setVisible(bool(self.note.text()))
        self.name.setVisible(len(where) > 1 and isinstance(where[1], str) and not several and where[0] != "parameters")
        self.name.setText(str(where[1]) if len(where) > 1 else "")
        self.preview.show_entry(model, where)

    def _change(self, where: Address, value: Any, reshapes: bool) -> None:
        self._draft = {key: each for key, each in self._draft.items() if key[: len(where)] != where} | {where: value}
        if where == ("grade",) and value:  # or the old values would override the grade's
            self._draft |= {(key,): None for key in GRADES[value] if key != "type"}
        values = {target: self._written(target) for target in self.targets}
        problem = None
        self._applying = True
        try:
            if None in values.values():
                raise ModelError("a value is needed here.", fix="Type one.", where=self.targets[0])
            self.editor.apply(f"Change {describe(self.targets[0])}", partial(edits.with_values, values=values))
            self._draft = {}
        except ModelError as error:
            problem = error
        finally:
            self._applying = False
        if reshapes:  # the editor that sent this is still at work, so it is replaced afterwards
            QTimer.singleShot(0, self, self._rebuild)
            QTimer.singleShot(0, self, partial(self._show_problem, problem))
        elif self.form:
            self.form.written = self._written(self.targets[0])
        self._show_problem(problem)
        self.preview.show_entry(self.editor.model, self.targets[0])

    def _show_problem(self, error: ModelError | None) -> None:
        problem = error.problems[0] if error else None
        self.message.setText(f"Not applied: {problem.message} {problem.fix}" if problem else "")
        self.message.setVisible(problem is not None)
        if self.form:
            self.form.mark_invalid(problem.where[len(self.targets[0]) :] if problem else None)

    def _rename(self) -> None:
        where, new = self.targets[0], self.name.text().strip()
        if len(where) == 2 and self.name.isVisible() and new != where[1]:
            table = str(where[0])
            try:
                self.editor.apply(
                    "Rename", lambda model: (edits.rename(model, table, str(where[1]), new), (table, new))
                )
            except ModelError as error:
                self._show_problem(error)
