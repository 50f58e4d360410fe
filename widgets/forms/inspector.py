"""Shows and edits the selection."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QApplication, QLabel, QLineEdit, QScrollArea, QVBoxLayout, QWidget

from plastica.core.base.dofs import AXES
from plastica.core.base.errors import Address, ModelError
from plastica.core.base.fields import FieldSpec, Kind, fields_of
from plastica.core.materials.grades import GRADES
from plastica.core.model.editing import edits
from plastica.core.model.editing.hand_meshes import NUMBERED, address_in_file
from plastica.core.model.editing.references import kind_of_entries
from plastica.core.model.model import Model
from plastica.core.model.schema.given_mesh import Part
from plastica.widgets.editor import Editor
from plastica.widgets.forms.field_text import COORDINATE, PLAIN_COORDINATE
from plastica.widgets.forms.form import Form
from plastica.widgets.forms.previews import Preview
from plastica.widgets.language import later, tr
from plastica.widgets.theme import ERROR, MUTED, having, mark_invalid, plain_label, sentence
from plastica.widgets.wording import explanation, label_of, name_of, summary_of

HEADER_KEYS = ("title", "space", "units")


def _kind_at(where: Address) -> Kind:
    if where[:2] in (("mesh", "parts"), ("mesh", "nodes")):
        return Kind(Part if where[1] == "parts" else float)
    if len(where) == 2:
        return kind_of_entries(str(where[0]))
    if where:
        return fields_of(Model)[str(where[0])].kind
    return Kind(Model)


class Inspector(QScrollArea):
    """Changes collect in a draft until the model accepts it, so fields that need each other can be typed."""

    pick_requested = Signal(tuple)

    def __init__(self, editor: Editor, with_preview: bool = True) -> None:
        super().__init__()
        having(self, widgetResizable=True, minimumWidth=290)
        self.editor = editor
        self.form = Form(editor.model, {})
        self.targets: tuple[Address, ...] = ((),)
        self._draft: dict[Address, Any] = {}
        self._applying = False
        self.heading = plain_label(wrap=True)
        self.note = plain_label("", MUTED, True)
        self.help = plain_label("", MUTED, True)
        self.heading.setStyleSheet("font-weight: bold; font-size: 11pt;")
        self.name = having(
            QLineEdit(), objectName="own name", toolTip=tr("Name"), accessibleName=tr("Name")
        )
        self.name.editingFinished.connect(self._rename)
        self.name_problem = having(plain_label("", ERROR, True), visible=False)
        self.preview = Preview(with_preview)
        self.setWidget(page := QWidget())
        self.column = QVBoxLayout(page)
        for widget in (
            self.heading,
            self.note,
            self.name,
            self.name_problem,
            self.form,
            self.help,
            self.preview,
        ):
            self.column.addWidget(widget)
        self.column.addStretch()
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._explain)

    @property
    def message(self) -> QLabel:
        """Why the last change was refused."""
        if self.name_problem.text():
            return self.name_problem
        return self.form.reason

    def _explain(self, _: QWidget | None, focused: QWidget | None) -> None:
        self.help.setText(
            focused.accessibleDescription() if focused and self.form.isAncestorOf(focused) else ""
        )

    def finish_editing(self) -> bool:
        """Take in whatever is being typed. False where the form then holds something that was refused."""
        if isinstance(typing := QApplication.focusWidget(), QLineEdit) and self.isAncestorOf(
            typing
        ):
            typing.editingFinished.emit()
        return not (self._draft or self.form.unread)

    def begin_typing(self, keys: Iterable[str], text: str) -> None:
        """Give the focus to the first of these fields that has a value, and start it afresh with this text."""
        for key in keys:
            line = self.form.editors.get((key,))
            if isinstance(line, QLineEdit) and line.text():
                self.ensureWidgetVisible(line)
                line.setFocus()
                line.selectAll()
                line.insert(text)
                return

    def refresh(self) -> None:
        if not self._applying:
            selection = self.editor.selection
            self.targets = tuple(each for each in selection if each[0] == selection[0][0]) or ((),)
            if (
                selection and selection[0][0] in NUMBERED
            ):  # a node is edited as its row, and an element by its part
                row = address_in_file(self.editor.model, selection[0])
                self.targets = (row[:3],)
            self._draft = {}
            self._rebuild()

    def propose(self, where: Address, entry: Any) -> None:
        """Show an entry that the model does not have yet. It is added as soon as it is whole."""
        self.targets = (where,)
        self._draft = {}
        self.change((), entry, True)

    def _written(self, target: Address) -> Any:
        """An entry with the draft laid over it."""
        written = edits.value_at(self.editor.model.written, target)
        for where, value in self._draft.items():
            written = edits.written_with(written, where, value)
        return written

    def _rebuild(self, problem: ModelError | None = None) -> None:
        model = self.editor.model
        where = self.targets[0]
        old = self.form
        focused = QApplication.focusWidget()
        if focused and old.isAncestorOf(focused):
            focus_name = focused.objectName()
        else:
            focus_name = ""
        old.blockSignals(True)
        written = self._written(where)
        self.form = form = Form(model, written, can_pick=self.preview.is_wanted)
        kind = _kind_at(where)
        if not where:
            form.add_table(kind, only=HEADER_KEYS)
        elif where[0] == "points":
            for index, axis in enumerate(AXES[: model.dimensions]):
                form.add_field(FieldSpec(axis, COORDINATE, later("Coordinate"), True), (index,))
        elif where[:2] == ("mesh", "nodes"):
            for index, axis in enumerate(AXES[: model.dimensions], 1):
                form.add_field(
                    FieldSpec(axis, PLAIN_COORDINATE, later("Coordinate"), True), (index,)
                )
        elif where[0] == "parameters":
            form.add_field(FieldSpec("value", kind, later("A number or an expression"), True), ())
        elif where[0] == "combinations":
            form.add_field(FieldSpec("factors", kind, later("Factor on the load case"), True), ())
        else:
            form.add_table(kind)
        form.changed.connect(self.change)
        form.pick_requested.connect(self.pick_requested)
        self.column.replaceWidget(old, form)
        form.show()
        if focus_name and (again := form.findChild(QWidget, focus_name)):
            again.setFocus()
        old.hide()
        old.deleteLater()
        self._describe(where, kind.declaration(written or {}) if kind.is_nested else None)
        self._show_problem(problem)

    def _describe(self, where: Address, declaration: type | None) -> None:
        several = len(self.targets) > 1
        self.heading.setText(
            f"{len(self.targets)} {label_of(str(where[0]))}"
            if several
            else sentence(name_of(where))
        )
        if len(where) == 3:
            table, number = self.editor.selection[0]
            of_element = tr('Element {number}, of part "{name}"', number=number, name=where[2])
            self.heading.setText(
                tr("Node {number}", number=number) if table == "nodes" else of_element
            )
        if several:
            note = tr("The first is shown; a change applies to all.")
        else:
            note = summary_of(declaration)
        if not where:
            note = tr(
                "Changing the units here keeps the numbers. Edit > Convert the units keeps the structure."
            )
        self.note.setText(note)
        self.note.setVisible(bool(note))
        self.name.setVisible(len(where) == 2 and isinstance(where[1], str) and not several)
        self.name.setText(str(where[1]) if len(where) > 1 else "")

    def change(self, where: Address, value: Any, reshapes: bool) -> None:
        self._draft = {
            key: each for key, each in self._draft.items() if key[: len(where)] != where
        } | {where: value}
        if where == ("grade",) and value:  # or the old values would override the grade's
            self._draft |= {(key,): None for key in GRADES[value] if key != "type"}
        if where in (("at",), ("on",)) and value is not None:  # an entry has one place
            self._draft["on" if where == ("at",) else "at",] = None
            reshapes |= ("on" if where == ("at",) else "at") in (self.form.written or {})
        values = {target: self._written(target) for target in self.targets}
        first = self.targets[0]
        problem = None
        is_new = len(first) == 2 and edits.value_at(self.editor.model.written, first) is None
        self._applying = True
        try:
            if None in values.values():
                raise ModelError(tr("A value is needed here."), fix=tr("Type one."), where=first)
            self.editor.apply(
                tr("Change {what}", what=name_of(first)), partial(edits.with_values, values=values)
            )
            self._draft = {}
            if is_new:
                self.editor.select([first])
        except ModelError as error:
            problem = error
        finally:
            self._applying = False
        self.form.written = self._written(first)
        if reshapes:  # the editor that sent this is still at work, so it is replaced afterwards
            QTimer.singleShot(0, self, partial(self._rebuild, problem))
        self._show_problem(problem, where)

    def _show_problem(self, error: ModelError | None, typed_at: Address | None = None) -> None:
        target = self.targets[0]
        where = error.problems[0].where if error else ()
        if where[: len(target)] == target and where != target:
            inside = where[len(target) :]
        else:
            inside = typed_at or ()
        self.form.mark_invalid(
            inside if error else None,
            tr("Not applied: {why}", why=explanation(error)) if error else "",
        )
        self._show_name_problem("")
        exists = edits.value_at(self.editor.model.written, target) is not None
        self.preview.show_entry(self.editor.model, target if exists else ())

    def _show_name_problem(self, text: str) -> None:
        self.name_problem.setText(text)
        self.name_problem.setVisible(bool(text))
        mark_invalid(self.name, bool(text))

    def _rename(self) -> None:
        where = self.targets[0]
        new = self.name.text().strip()
        if len(where) != 2 or not self.name.isVisible() or new == where[1]:
            return
        table = str(where[0])
        if edits.value_at(self.editor.model.written, where) is None:
            self.name.setText(str(where[1]))  # it can be renamed once it is in the model
            return
        try:
            self.editor.apply(
                tr("Rename"),
                lambda model: (edits.rename(model, table, str(where[1]), new), (table, new)),
            )
        except ModelError as error:
            self._show_name_problem(explanation(error))
