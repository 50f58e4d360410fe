"""Numbers that are typed for a view, with units and expressions as in a model."""

from collections.abc import Callable, Mapping

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QWidget

from plastica.core.base import units
from plastica.core.base.errors import PlasticaError
from plastica.core.base.expressions import InvalidError
from plastica.core.base.messages import Message
from plastica.core.model.io.validation import scope_of
from plastica.core.model.model import Model
from plastica.widgets.display import shown
from plastica.widgets.language import tr_message
from plastica.widgets.theme import ERROR, MUTED, plain_label, sentence


def typed_value(model: Model, text: str, dimension: units.Dimension | None) -> float:
    """In the model's units. A bare number is in the units shown. Raises PlasticaError."""
    try:
        return float(scope_of(model.written).magnitude(float(text), dimension)) / shown(
            model
        ).factor(dimension)
    except ValueError:
        try:
            return scope_of(model.written).magnitude(text, dimension)
        except InvalidError as error:
            raise PlasticaError(
                Message("{complaint}.", complaint=error.message), fix=error.fix
            ) from None


def explained(error: PlasticaError) -> str:
    problem = error.problems[0]
    return f"{sentence(tr_message(problem.message))} {tr_message(problem.fix)}"


class Question(QDialog):
    """A few editors. It stays open, and says why, while `apply` raises PlasticaError."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        about: str,
        editors: Mapping[str, QWidget],
        apply: Callable[[], object],
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(420)
        self.editors = editors
        self._apply = apply
        self.message = plain_label("", ERROR, wrap=True)
        self.buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        rows = QFormLayout(self)
        rows.addRow(plain_label(about, MUTED, wrap=True))
        for label, editor in editors.items():
            editor.setAccessibleName(label)
            rows.addRow(plain_label(label), editor)
        rows.addRow(self.message)
        rows.addRow(self.buttons)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.finished.connect(self.deleteLater)

    def accept(self) -> None:
        try:
            self._apply()
        except PlasticaError as error:
            self.message.setText(explained(error))
        else:
            super().accept()
