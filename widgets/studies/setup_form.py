"""What a study varies, and where it runs."""

from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QSpinBox, QVBoxLayout, QWidget

from plastica.core.base.errors import PlasticaError
from plastica.core.base.threads import thread_count
from plastica.core.model.model import Model
from plastica.core.studies.plan import Plan, plan_study, read_refinements
from plastica.core.studies.sampling import MOST_VARIANTS, variation
from plastica.widgets.language import later, tr
from plastica.widgets.theme import MUTED, having, plain_label

_HOW_TO_VARY = later(
    "Leave a parameter empty to keep it. Otherwise type, with a decimal point:\n"
    "  10 mm, 12 mm, 16 mm\n  range(first, last, count)\n  normal(mean, deviation)\n  lognormal(mean, deviation)\n"
    "  gumbel(mean, deviation)\n  uniform(low, high)\n  triangular(low, mode, high)"
)
_NO_PARAMETERS = later(
    "This model has no parameters. Add one in the tree, and type its name in place of a number."
)
_HOW_TO_REFINE = later(
    "How many times as fine each mesh is. Three meshes give an extrapolated value."
)


class StudySetup(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.kind = having(QComboBox(), accessibleName=tr("Vary"))
        self.kind.addItems([tr("Parameters"), tr("The mesh")])
        self.spreads: dict[str, QLineEdit] = {}
        self.samples = QSpinBox(minimum=1, maximum=MOST_VARIANTS, value=50)
        self.seed = QSpinBox(minimum=0, maximum=2**31 - 1)
        self.refinements = QLineEdit("1, 2, 4")
        self.workers = QSpinBox(minimum=1, maximum=256, value=thread_count())
        self.scheduler = QLineEdit(placeholderText=tr("none: run on this computer"))
        self.help = plain_label("", MUTED, wrap=True)
        self._parameters = QWidget()
        self._options = QFormLayout()
        self._rows = QFormLayout(self._parameters)
        top = QFormLayout()
        column = QVBoxLayout(self)
        top.addRow(tr("Vary"), self.kind)
        for title, widget in (
            (tr("Refinements"), self.refinements),
            (tr("Random samples"), self.samples),
            (tr("Seed"), self.seed),
            (tr("Workers"), self.workers),
            (tr("Dask scheduler"), self.scheduler),
        ):
            self._options.addRow(title, having(widget, accessibleName=title))
        self._rows.setContentsMargins(0, 0, 0, 0)
        column.addLayout(top)
        column.addWidget(self._parameters)
        column.addWidget(self.help)
        column.addLayout(self._options)
        column.addStretch()
        self.kind.currentIndexChanged.connect(self._show_what_applies)
        self.scheduler.textChanged.connect(self._show_what_applies)

    def show_model(self, model: Model) -> None:
        """What was typed for a parameter that still exists is kept."""
        self.model = model
        if list(self.spreads) != list(model.parameters):
            typed = {name: field.text() for name, field in self.spreads.items()}
            while self._rows.rowCount():
                self._rows.removeRow(0)
            self.spreads = {name: QLineEdit(typed.get(name, "")) for name in model.parameters}
            previous: QWidget = self.kind
            for name, field in self.spreads.items():
                self._rows.addRow(plain_label(name), having(field, accessibleName=name))
                field.textChanged.connect(self._show_what_applies)
                self.setTabOrder(previous, previous := field)
        for name, field in self.spreads.items():
            field.setPlaceholderText(str(model.written["parameters"][name]))
        self._show_what_applies()

    def _typed(self) -> dict[str, str]:
        return {name: field.text() for name, field in self.spreads.items() if field.text().strip()}

    def _is_random(self) -> bool:
        try:
            return any(
                variation(self.model, name, text).distribution
                for name, text in self._typed().items()
            )
        except PlasticaError:  # still being typed
            return False

    def _show_what_applies(self) -> None:
        by_mesh = self.kind.currentIndex() == 1
        self._parameters.setVisible(not by_mesh)
        self.help.setText(
            tr(_HOW_TO_REFINE if by_mesh else _HOW_TO_VARY if self.spreads else _NO_PARAMETERS)
        )
        self._options.setRowVisible(self.refinements, by_mesh)
        for widget in (self.samples, self.seed):
            self._options.setRowVisible(widget, not by_mesh)
            widget.setEnabled(self._is_random())
        self.workers.setEnabled(not self.scheduler.text().strip())

    def plan(self) -> Plan:
        if self.kind.currentIndex() == 1:
            return plan_study(self.model, refine=read_refinements(self.refinements.text()))
        samples = self.samples.value() if self._is_random() else None
        return plan_study(self.model, self._typed(), samples, self.seed.value())

    def place(self) -> tuple[int | None, str | None]:
        """The number of workers, or the scheduler."""
        address = self.scheduler.text().strip()
        if address:
            return (None, address)
        return (self.workers.value(), None)
