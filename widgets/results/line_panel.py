"""The field shown, along a line through a continuum."""

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QToolButton, QWidget

from plastica.core.base import units
from plastica.core.base.arrays import Floats
from plastica.core.base.errors import PlasticaError
from plastica.core.results.queries.fields import available_fields
from plastica.widgets.display import shown
from plastica.widgets.forms import notation
from plastica.widgets.language import tr, tr_message
from plastica.widgets.plots import plot as plots
from plastica.widgets.results.entries import explained, typed_value
from plastica.widgets.results.run_record import RunRecord
from plastica.widgets.theme import ACCENT, ERROR, having, icon, plain_label


class LinePanel(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.record: RunRecord | None = None
        self.ends: Floats | None = None
        """(2, 3), before any load."""
        self.plot = plots.plot_widget()
        self.message = plain_label("", ERROR, wrap=True)
        self.curve = plots.add_curve(self.plot, ACCENT)
        self.editors = [
            having(QLineEdit(), accessibleName=name, placeholderText=tr("point or x, y"))
            for name in (tr("From"), tr("To"))
        ]
        self.pick = having(
            QToolButton(),
            icon=icon("cursor-default-click-outline"),
            checkable=True,
            toolTip=tr("Click the two ends in the picture"),
        )
        self.pick.setAccessibleName(self.pick.toolTip())
        self._picked = 0
        plots.with_header(
            self,
            [
                plain_label(tr("From")),
                self.editors[0],
                plain_label(tr("To")),
                self.editors[1],
                self.pick,
            ],
            self.plot,
        )
        self.layout().addWidget(self.message)  # type: ignore[union-attr]
        for editor in self.editors:
            editor.editingFinished.connect(self._read_ends)

    def take(self, place: Floats) -> None:
        """One of the two ends, from a click."""
        assert self.record
        model = self.record.model
        at = place[: model.dimensions].round(10) * shown(model).factor(units.LENGTH)
        self.editors[self._picked].setText(", ".join(f"{each + 0.0:.6g}" for each in at))
        self._picked = 1 - self._picked
        self.pick.setChecked(self._picked == 1)
        self._read_ends()

    def _place(self, text: str) -> Floats:
        assert self.record
        model = self.record.model
        parts = notation.from_text(text, is_list=True) or []
        place = model.points.get(text.strip()) or [
            typed_value(model, str(each), units.LENGTH) for each in parts
        ]
        return self.record.run.place(place)

    def _read_ends(self) -> None:
        self.ends = None
        if self.record and all(editor.text().strip() for editor in self.editors):
            try:
                self.ends = np.array([self._place(editor.text()) for editor in self.editors])
                self.message.clear()
            except PlasticaError as error:
                self.message.setText(explained(error))
        self.changed.emit()

    def show_step(self, record: RunRecord | None, step: int, field: str) -> None:
        if record is not self.record:
            self.record = record
            self.ends = None
            self._read_ends()
        found = None
        ends = self.ends
        if (
            record
            and ends is not None
            and step
            and (about := available_fields(record.mesh).get(field))
        ):
            query = (field, tuple(ends[0]), tuple(ends[1]), step - 1)
            found = record.ask(
                "line", lambda: record.results.along_line(*query, points=241), query, grows=False
            )
            failure = record.failure("line")
            display = shown(record.model)
            self.message.setText(explained(failure) if failure else "")
            up = plots.axis_title(tr_message(about.label), display.unit(about.dimension))
            plots.label_axes(
                self.plot, plots.axis_title(tr("distance"), display.unit(units.LENGTH)), up
            )
            if found is not None:
                self.curve.setData(
                    found[0] * display.factor(units.LENGTH),
                    found[1] * display.factor(about.dimension),
                )
            elif failure:
                self.curve.setData([], [])
        else:
            self.curve.setData([], [])
        self.message.setVisible(bool(self.message.text()))
