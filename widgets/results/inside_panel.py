"""What was clicked in the picture: a section with its histories, or one material point's."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QComboBox, QVBoxLayout, QWidget

from plastica.core.base import units
from plastica.core.base.arrays import Floats
from plastica.core.materials.tensors import COMPONENTS
from plastica.core.results.members.sections import SectionHistory
from plastica.core.results.queries.points import PointHistory
from plastica.widgets.display import shown
from plastica.widgets.language import tr, tr_message
from plastica.widgets.plots import plot as plots
from plastica.widgets.results.run_record import RunRecord
from plastica.widgets.results.section_picture import SectionPicture
from plastica.widgets.theme import ACCENT, MUTED, having, plain_label, sentence, with_unit
from plastica.widgets.viewport.probing import Hit


class HistoryPlot(QWidget):
    """A curve from the unloaded state, with a mark at the step shown. A click chooses a step."""

    step_chosen = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.plot = plots.plot_widget()
        self.points = np.zeros((1, 2))
        self.plot.setMinimumHeight(110)
        self.curve = plots.add_curve(self.plot, ACCENT)
        self.mark = plots.add_dots(self.plot)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.plot)
        self.plot.scene().sigMouseClicked.connect(self._clicked)

    def show_history(self, across: Floats, up: Floats, titles: tuple[str, str], step: int) -> None:
        self.points = np.vstack([(0.0, 0.0), np.column_stack([across, up])])
        plots.label_axes(self.plot, *titles)
        self.curve.setData(*self.points.T.copy())
        self.mark.setData(pos=np.nan_to_num(self.points[step : step + 1]))

    def _clicked(self, event: object) -> None:
        if (step := plots.on_nearest_point(self.plot, event, self.points)) is not None:
            self.step_chosen.emit(step)


@dataclass(frozen=True)
class Spot:
    group: int
    element: int
    place: tuple[float, ...]


class InsidePanel(QWidget):
    step_chosen = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.record: RunRecord | None = None
        self.spot: Spot | None = None
        self.found: SectionHistory | PointHistory | None = None
        self.step = 0
        self._fibre: int | None = None
        self.title = plain_label(wrap=True)
        self.detail = plain_label("", MUTED, wrap=True)
        self.title.setStyleSheet("font-weight: bold;")
        self.picture = SectionPicture()
        self.bending = HistoryPlot()
        self.material = HistoryPlot()
        self.component = having(QComboBox(), accessibleName=tr("Component"))
        self.fibre_label = plain_label("", MUTED, wrap=True)
        column = having(QVBoxLayout(self), spacing=3)
        column.setContentsMargins(6, 6, 6, 4)
        for widget in (
            self.title,
            self.detail,
            self.picture,
            self.component,
            self.bending,
            self.fibre_label,
            self.material,
        ):
            column.addWidget(widget, 10 * isinstance(widget, SectionPicture | HistoryPlot))
        column.addStretch(0)
        self.material.setMaximumHeight(380)
        self.picture.fibre_chosen.connect(self._choose_fibre)
        self.component.currentIndexChanged.connect(self.refresh)
        for plot in (self.bending, self.material):
            plot.step_chosen.connect(self.step_chosen)
        self.refresh()

    def choose(self, hit: Hit) -> None:
        self.spot = Spot(hit.group, hit.element, tuple(hit.rest.tolist()))
        self._fibre = None
        self.refresh()

    def show_step(self, record: RunRecord | None, step: int) -> None:
        if record is not self.record:
            self.spot = self.picture.history = None
        self.record = record
        self.step = step
        self.refresh()

    def _choose_fibre(self, fibre: int) -> None:
        self._fibre = fibre
        self.refresh()

    def position(self) -> float:
        """Along the member that was clicked."""
        assert self.record and self.spot
        mesh = self.record.mesh
        element = self.spot.element
        group = mesh.groups[self.spot.group]
        start, end = mesh.nodes[group.nodes[element, :2]]
        share = (self.spot.place - start) @ (end - start) / ((end - start) @ (end - start))
        return float(np.interp(share, (0, 1), group.spans[element]))

    def _ask(self, record: RunRecord, spot: Spot) -> SectionHistory | PointHistory | None:
        group = record.mesh.groups[spot.group]
        position = self.position() if group.traits.bends else 0.0

        def query() -> SectionHistory | PointHistory:
            if group.traits.bends:
                return record.run.section_history(group.owners[spot.element], position)
            if not group.traits.fills_cell:
                return record.run.bar_history(spot.group, spot.element)
            return record.run.point_history(np.array(spot.place), (spot.group, spot.element))

        return record.ask("inside", query, spot)

    def refresh(self) -> None:
        record = self.record
        spot = self.spot
        found = self.found = self._ask(record, spot) if record and spot else None
        is_section = isinstance(found, SectionHistory)
        if record and spot and found is None and not record.failure("inside"):
            return  # the last one stays until this one has been read
        for widget in (self.picture, self.bending, self.fibre_label):
            widget.setVisible(is_section)
        self.material.setVisible(found is not None and found.stress.size > 0)
        self.component.setVisible(isinstance(found, PointHistory) and found.stress.ndim > 1)
        if record and spot and found is not None:
            name = record.mesh.groups[spot.group].owners[spot.element]
            step = min(self.step, len(found.stress))
            if isinstance(found, SectionHistory):
                self._show_section(record, name, found, step)
            else:
                self._show_point(record, name, found, step)
        else:
            failure = record.failure("inside") if record and spot else None
            self.title.setText(tr("Look inside"))
            hint = tr("Click a member, a bar or a continuum in the picture of the results.")
            self.detail.setText(
                sentence(tr_message(failure.problems[0].message)) if failure else hint
            )

    def _show_section(self, record: RunRecord, name: str, found: SectionHistory, step: int) -> None:
        display = shown(record.model)
        self.title.setText(
            tr("{name}, at {position} of its length", name=name, position=f"{found.position:.3g}")
        )
        forces = found.forces[step - 1] * bool(step)
        bent = 4 + int(np.abs(found.forces[:, 4:]).max(axis=0).argmax())
        forces = np.where(np.abs(forces) > 1e-9 * np.abs(found.forces).max(), forces, 0.0)
        moments = [("My", 4), ("Mz", 5)][record.model.translations == 2 :]
        values = [f"N {display.text(forces[0], units.FORCE)}"]
        self.detail.setText(
            ",  ".join(
                values
                + [f"{label} {display.text(forces[i], units.MOMENT)}" for label, i in moments]
            )
        )
        across = found.strains[:, bent]
        up = found.forces[:, bent]
        labels = (tr("curvature"), "My" if bent == 4 else "Mz")
        dimensions = units.PER_LENGTH, units.MOMENT
        if (
            np.abs(up).max() <= 1e-9 * np.abs(found.forces[:, 0]).max() * record.mesh.size
        ):  # it is not bent
            across = found.strains[:, 0]
            up = found.forces[:, 0]
            labels = (tr("axial strain"), "N")
            dimensions = (units.NUMBER, units.FORCE)
        first, second = (
            plots.axis_title(label, display.unit(each))
            for label, each in zip(labels, dimensions, strict=True)
        )
        self.bending.show_history(
            across * display.factor(dimensions[0]),
            up * display.factor(dimensions[1]),
            (first, second),
            step,
        )
        worst = int(np.abs(found.stress).max(axis=0).round(6).argmax()) if found.y.size else 0
        fibre = worst if self._fibre is None else self._fibre
        if found.y.size and self._fibre is None:
            alike = np.array(found.material) == found.material[worst]
            fibre = int((np.abs(found.strain).max(axis=0) * alike * (found.area > 0)).argmax())
        self.picture.show_state(record.model, found, step, fibre)
        self.fibre_label.setVisible(found.y.size > 0)
        if found.y.size:
            y, z = (
                with_unit(round(each[fibre], 12) * display.factor(units.LENGTH), "", 3)
                for each in (found.y, found.z)
            )
            self.fibre_label.setText(
                tr("Fibre of {material} at y {y}, z {z}", material=found.material[fibre], y=y, z=z)
            )
            self._show_material(
                record,
                found.strain[:, fibre],
                found.stress[:, fibre],
                (tr("strain"), tr("stress")),
                step,
            )

    def _show_point(self, record: RunRecord, name: str, found: PointHistory, step: int) -> None:
        display = shown(record.model)
        place = ", ".join(
            with_unit(each * display.factor(units.LENGTH), "")
            for each in found.place[: record.model.dimensions].round(10)
        )
        strain = found.strain
        stress = found.stress
        labels = (tr("strain"), tr("stress"))
        self.title.setText(tr("Bar {name}", name=name))
        if stress.ndim > 1:
            self.title.setText(tr("Gauss point of {name} at ({place})", name=name, place=place))
            if self.component.count() != stress.shape[1] + 1:
                with QSignalBlocker(self.component):
                    self.component.clear()
                    self.component.addItems(
                        [tr("Largest component"), *COMPONENTS[: stress.shape[1]]]
                    )
            chosen = self.component.currentIndex() - 1
            if chosen >= 0:
                chosen = chosen
            else:
                chosen = int(np.nan_to_num(np.abs(strain)).max(axis=0).argmax())
            strain = strain[:, chosen]
            stress = stress[:, chosen]
            labels = f"{labels[0]} {COMPONENTS[chosen]}", f"{labels[1]} {COMPONENTS[chosen]}"
            if np.isnan(strain).all():
                strain = found.plastic_strain
                labels = (tr("plastic strain"), labels[1])
        plastic = found.plastic_strain[step - 1] * bool(step) if found.plastic_strain.size else 0.0
        now = display.text(stress[step - 1] * bool(step), units.STRESS)
        self.detail.setText(
            tr("Stress {stress}, plastic strain {strain}", stress=now, strain=f"{plastic:.4g}")
        )
        self._show_material(record, strain, stress, labels, step)

    def _show_material(
        self, record: RunRecord, strain: Floats, stress: Floats, labels: tuple[str, str], step: int
    ) -> None:
        display = shown(record.model)
        titles = labels[0], plots.axis_title(labels[1], display.unit(units.STRESS))
        self.material.show_history(strain, stress * display.factor(units.STRESS), titles, step)
