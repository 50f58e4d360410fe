"""The external work, over the stored and the dissipated energy."""

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from plastica.core.base import units
from plastica.widgets.display import shown
from plastica.widgets.language import tr, tr_message
from plastica.widgets.plots import plot as plots
from plastica.widgets.results.run_record import RunRecord
from plastica.widgets.theme import ACCENT, INK, SERIES, faded, plain_label, sentence


class EnergyPanel(QWidget):
    step_chosen = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.plot = plots.plot_widget()
        self.summary = plain_label(wrap=True)
        self.points = np.zeros((1, 2))
        legend = plots.add_legend(self.plot)
        legend.setParentItem(self.plot.getPlotItem())
        legend.anchor((1, 0), (1, 0), (0, 0))
        self.total = plots.add_curve(self.plot, ACCENT, 1.5, name=tr("stored + dissipated"))
        self.dissipated = plots.add_curve(self.plot, SERIES[1], 1.5, name=tr("dissipated energy"))
        self.work = plots.add_curve(self.plot, INK, 2, dashed=True, name=tr("external work"))
        for curve, colour in ((self.total, ACCENT), (self.dissipated, SERIES[1])):
            curve.setFillLevel(0)
            curve.setBrush(faded(colour, 45 if colour is ACCENT else 110))
        self.plot.getPlotItem().setContentsMargins(
            4, 8, legend.layout.preferredSize().width(), 2
        )  # beside the curves
        self.mark = plots.add_dots(self.plot)
        plots.with_header(self, [self.summary], self.plot)
        self.plot.scene().sigMouseClicked.connect(self._clicked)

    def _clicked(self, event: object) -> None:
        if (step := plots.on_nearest_point(self.plot, event, self.points)) is not None:
            self.step_chosen.emit(step)

    def show_step(self, record: RunRecord | None, step: int) -> None:
        energy = record.energy() if record else None
        if record is None or energy is None:
            failure = record.failure("energy") if record else None
            if record and record.steps:
                waiting = tr("Going through the run…")
            else:
                waiting = tr("Run the model to see its energy.")
            self.summary.setText(
                sentence(tr_message(failure.problems[0].message)) if failure else waiting
            )
            for item in (self.total, self.dissipated, self.work, self.mark):
                item.setData([], [])
            return
        display = shown(record.model)
        work, stored, dissipated = (
            np.append(0.0, each) for each in (energy.work, energy.stored, energy.dissipated)
        )
        steps = np.arange(work.size, dtype=float)
        factor = display.factor(units.MOMENT)
        step = min(step, work.size - 1)
        for curve, values in (
            (self.work, work),
            (self.total, stored + dissipated),
            (self.dissipated, dissipated),
        ):
            curve.setData(steps, values * factor)
        self.points = np.column_stack([steps, work * factor])
        self.mark.setData(pos=self.points[step : step + 1])
        plots.label_axes(self.plot, tr("step"), display.unit(units.MOMENT) or tr("energy"))
        noise = 1e-12 * np.abs(work).max()
        texts = [
            display.text(each[step] * (abs(each[step]) > noise), units.MOMENT)
            for each in (work, stored, dissipated)
        ]
        self.summary.setText(
            tr(
                "Work {work}, stored {stored}, dissipated {dissipated}. They balance within {share} %.",
                work=texts[0], stored=texts[1], dissipated=texts[2], share=f"{max(100 * energy.imbalance, 0.001):.2g}",
            )
        )  # fmt: skip
