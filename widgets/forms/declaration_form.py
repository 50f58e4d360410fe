"""A form for figures that are no part of the model: those of a template, an analysis or an operation."""

from collections.abc import Callable
from typing import Any

from pydantic import ValidationError
from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QApplication, QLineEdit, QVBoxLayout, QWidget

from plastica.core.base.declaration import Context, Declaration
from plastica.core.base.errors import Address, ModelError
from plastica.core.base.expressions import InvalidError
from plastica.core.base.fields import Kind
from plastica.core.model.editing.edits import written_with
from plastica.core.model.io.validation import problems_in, scope_of
from plastica.core.model.model import Model
from plastica.widgets.forms.form import Form
from plastica.widgets.theme import MUTED, plain_label
from plastica.widgets.wording import explanation, summary_of


class DeclarationForm(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.note = plain_label("", MUTED, wrap=True)
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(0, 0, 0, 0)
        self.column.addWidget(self.note)
        self.column.addStretch()
        self.form: Form
        self._typed_at: Address = ()

    def show_declaration(
        self, declaration: type[Declaration], model: Model, written: dict[str, Any]
    ) -> None:
        """`model` lends its units, parameters and names."""
        self.declaration = declaration
        self.model = model
        self.written = written
        self.note.setText(summary_of(declaration))
        self._rebuild()

    def _rebuild(self) -> None:
        if self.column.count() > 2:
            self.form.blockSignals(True)
            self.column.removeWidget(self.form)
            self.form.hide()
            self.form.deleteLater()
        self.form = Form(self.model, self.written)
        self.form.add_table(Kind(self.declaration))
        self.form.changed.connect(self._change)
        self.column.insertWidget(1, self.form)
        self.changed.emit()

    def _change(self, where: Address, value: Any, reshapes: bool) -> None:
        self.written = self.form.written = written_with(self.written, where, value)
        self._typed_at = where
        if reshapes and not isinstance(value, str):
            QTimer.singleShot(0, self, self._rebuild)
        self.changed.emit()

    def attempt(self, use: Callable[[Any], object]) -> bool:
        """Pass the validated declaration on. Whatever refuses it is shown at the field that it is about."""
        try:
            context = Context(scope_of(self.model.written), self.model.written)
            if not self.form.unread:
                use(self.declaration.model_validate(self.written, context=context))
        except ValidationError as error:
            problem = problems_in(error)[0]
            self.form.mark_invalid(problem.where, explanation(problem))
        except InvalidError as error:
            self.form.mark_invalid(error.keys or self._typed_at, explanation(error))
        except ModelError as error:
            where = error.problems[0].where
            self.form.mark_invalid(
                where if where in self.form.editors else self._typed_at, explanation(error)
            )
        else:
            self.form.mark_invalid(None)
            return not self.form.unread
        return False

    def finish_editing(self) -> None:
        if isinstance(typing := QApplication.focusWidget(), QLineEdit) and self.isAncestorOf(
            typing
        ):
            typing.editingFinished.emit()
