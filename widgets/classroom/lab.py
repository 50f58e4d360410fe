"""The material lab: one point, driven along a path that is drawn with the mouse."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QFormLayout,
    QGridLayout,
    QHBoxLayout,
    QPushButton,
    QSlider,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from plastica.core.base import units
from plastica.core.base.arrays import Floats
from plastica.core.base.errors import Address
from plastica.core.materials.contract import ACCUMULATED, Solid
from plastica.core.materials.driver import Response
from plastica.core.materials.plasticity.plastic import Plastic
from plastica.core.materials.surfaces import loci
from plastica.core.model.model import Model
from plastica.widgets.background import Background
from plastica.widgets.classroom.lab_paths import MODES, SAMPLES, Mode, driven, lab_model
from plastica.widgets.classroom.lab_views import COLOURS, SIGMA, Cut, Space, Specimen, titled
from plastica.widgets.classroom.newton import chooser
from plastica.widgets.display import shown
from plastica.widgets.editor import Edit
from plastica.widgets.forms.inspector import Inspector
from plastica.widgets.language import tr
from plastica.widgets.plots import plot as plots
from plastica.widgets.theme import INK, MUTED, SELECTED, having, plain_label

OTHER_RETURN = 1
"""The place of that choice in the list of comparisons."""


class MaterialLab(QDialog):
    """It is the editor of its own model of materials, so nothing done here changes the open one."""

    def __init__(self, source: Model | None, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Material lab"))
        self.setWindowFlag(Qt.WindowType.WindowMaximizeButtonHint)
        self.resize(1320, 700)
        self.model = lab_model(source)
        self.background = Background()
        self.corners: Floats = np.empty((0, 2))
        self.runs: list[tuple[Solid, Response]] = []
        self._wanted = self._answered = 0
        self.material = having(QComboBox(), accessibleName=tr("Material"))
        self.rival = having(QComboBox(), accessibleName=tr("Compare with"))
        self.mode = chooser(tr("Path"), {key: mode.label for key, mode in MODES.items()})
        self.steps = having(
            QSpinBox(), minimum=1, maximum=100, value=3, accessibleName=tr("Steps to each corner")
        )
        self.slider = having(
            QSlider(Qt.Orientation.Horizontal), accessibleName=tr("Step"), pageStep=1
        )
        self.clear = having(QPushButton(tr("Clear the path")), autoDefault=False)
        self.readout = plain_label(wrap=True)
        self._list_materials(
            next((name for name in self.model.materials if name not in SAMPLES), "")
        )
        self.inspector = Inspector(self, with_preview=False)
        self.drawing = titled(plots.plot_widget(), tr("Click to draw the path"))
        self.drawn = plots.add_curve(self.drawing, INK)
        self.drawn_corners = plots.add_dots(self.drawing, MUTED, 7)
        self.drawn_step = plots.add_dots(self.drawing, SELECTED)
        self.space = Space()
        self.curves = titled(plots.plot_widget(), tr("Stress against strain"))
        self.deviatoric = Cut(tr("Deviatoric plane"))
        self.meridian = Cut(tr("Meridian through the stress"))
        self.plane = Cut(tr("Plane stress"))
        self.histories = [
            (plots.add_curve(self.curves, colour), plots.add_dots(self.curves, colour, 9))
            for colour in COLOURS
        ]
        self._lay_out()
        for combo in (self.material, self.mode):
            combo.currentIndexChanged.connect(self._start)
        self.rival.currentIndexChanged.connect(self._drive)
        self.steps.valueChanged.connect(self._drive)
        self.slider.valueChanged.connect(self._show)
        self.clear.clicked.connect(lambda: self._set_corners(self.corners[:0]))
        self.drawing.scene().sigMouseClicked.connect(self._clicked)
        self.background.finished.connect(self._driven)
        self._start()

    def _lay_out(self) -> None:
        form = QFormLayout()
        left = QVBoxLayout()
        grid = having(QGridLayout(), spacing=4)
        page = QHBoxLayout(self)
        for editor in (self.material, self.rival, self.mode, self.steps):
            form.addRow(editor.accessibleName(), editor)
        form.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)
        left.addLayout(form)
        left.addWidget(self.clear)
        left.addWidget(self.inspector, 1)
        for index, view in enumerate(
            (
                self.drawing,
                self.space,
                self.deviatoric.plot,
                self.curves,
                self.plane.plot,
                self.meridian.plot,
            )
        ):
            view.setSizePolicy(view.sizePolicy().Policy.Ignored, view.sizePolicy().Policy.Ignored)
            grid.addWidget(view, *divmod(index, 3))
            grid.setColumnStretch(index % 3, 1)
            grid.setRowStretch(index // 3, 1)
        key = tr(
            "Grey: first surface. Blue: present one. Dashed: elastic trial. Red: its return. Orange: comparison."
        )
        for row, widget in enumerate(
            (self.slider, self.readout, plain_label(key, MUTED, wrap=True)), 2
        ):
            grid.addWidget(widget, row, 0, 1, 3)
        page.addLayout(left)
        page.addLayout(grid, 1)

    @property
    def selection(self) -> tuple[Address, ...]:
        return (("materials", self.material.currentText()),)

    def select(self, addresses: Sequence[Address]) -> None:
        """The list of materials chooses."""

    def apply(self, label: str, edit: Edit) -> None:
        result = edit(self.model)
        place = self.material.currentIndex()
        self.model = result[0] if isinstance(result, tuple) else result
        self._list_materials(list(self.model.materials)[place])
        self.inspector.refresh()
        self._drive()

    def _list_materials(self, chosen: str) -> None:
        rival = max(self.rival.currentIndex(), 0)
        with QSignalBlocker(self.material), QSignalBlocker(self.rival):
            for combo, first in (
                (self.material, []),
                (self.rival, [tr("Nothing"), tr("The other return algorithm")]),
            ):
                combo.clear()
                combo.addItems([*first, *self.model.materials])
            self.material.setCurrentText(chosen)
            self.rival.setCurrentIndex(rival)

    def _mode(self) -> Mode:
        return MODES[self.mode.currentData()]

    def _materials(self) -> list[Solid]:
        own = self.model.materials[self.material.currentText()]
        index = self.rival.currentIndex()
        chosen = [
            own,
            *([self.model.materials[self.rival.currentText()]] if index > OTHER_RETURN else []),
        ]
        if index == OTHER_RETURN and isinstance(own, Plastic):
            chosen.append(
                own.model_copy(
                    update={
                        "algorithm": "cutting-plane"
                        if own.algorithm == "closest-point"
                        else "closest-point"
                    }
                )
            )
        usable = [each for each in chosen if isinstance(each, Solid) and not each.is_elastic]
        return usable if usable and usable[0] is own else []

    def _factor(self) -> float:
        """From a drawn coordinate to the number on its axis."""
        if self._mode().is_stress:
            return shown(self.model).factor(units.STRESS)
        return 1000.0

    def _start(self) -> None:
        self.inspector.refresh()
        mode = self._mode()
        materials = self._materials()
        size = mode.unit(materials[0]) if materials else 1.0
        reach = (2 if mode.is_stress else 5) * size * self._factor()
        unit = shown(self.model).unit(units.STRESS) if mode.is_stress else "‰"
        plots.label_axes(
            self.drawing,
            *(
                plots.axis_title(tr(each), unit * bool(axis.any()))
                for each, axis in zip(mode.titles, mode.axes, strict=True)
            ),
        )
        self.drawing.setRange(
            xRange=(-reach, reach), yRange=(-reach * mode.axes[1].any(), reach), padding=0
        )
        self._set_corners(size * np.array(mode.example))

    def _clicked(self, event: Any) -> None:
        """A left click adds a corner, and a right click takes the last away."""
        view = self.drawing.getViewBox()
        if event.button() == Qt.MouseButton.RightButton:
            self._set_corners(self.corners[:-1])
        elif view.sceneBoundingRect().contains(event.scenePos()):
            at = view.mapSceneToView(event.scenePos())
            self._set_corners(
                np.vstack([self.corners, np.array([at.x(), at.y()]) / self._factor()])
            )

    def _set_corners(self, corners: Floats) -> None:
        self.corners = corners
        for item in (self.drawn, self.drawn_corners):
            item.setData(*(np.vstack([np.zeros(2), corners]) * self._factor()).T.copy())
        self._drive()

    def _drive(self) -> None:
        self._wanted += 1
        self._driven()

    def _driven(self) -> None:
        """Off the window's thread, since a law's first use compiles it."""
        if self.background.is_busy:
            return
        if self._answered == self._wanted:
            with QSignalBlocker(self.slider):
                self.slider.setMaximum(
                    max((len(response.stress) - 1 for _, response in self.runs[:1]), default=0)
                )
                self.slider.setValue(self.slider.maximum())
            self._show()
            return
        wanted = self._wanted
        materials = self._materials()
        path = (self._mode(), self.corners, self.steps.value())

        def work() -> None:
            try:
                self.runs = [(each, driven(each, *path)) for each in materials]
                for each, response in self.runs:
                    loci.overstress(each, response.state[0], np.zeros((1, 3)))
            finally:
                self._answered = wanted

        self.readout.setText(tr("Preparing…"))
        self.background.start("drive", work)

    def specimens(self) -> list[Specimen]:
        return [
            Specimen(each, response, min(self.slider.value(), len(response.stress) - 1))
            for each, response in self.runs
        ]

    def _show(self) -> None:
        if not (specimens := self.specimens()):
            self.readout.setText(tr("This material has no yield surface: choose another type."))
            return
        own = specimens[0]
        display = shown(self.model)
        factor = display.factor(units.STRESS)
        unit = display.unit(units.STRESS)
        stress = own.path[-1]
        strengths = [
            each
            for one in specimens
            for each in getattr(one.material, "uniaxial_strengths", tuple)()
            if np.isfinite(each)
        ]
        reach = 1.25 * max(
            own.material.yield_stress,
            *strengths,
            *(np.abs(each.response.stress).max() for each in specimens),
        )
        self.space.show_specimens(specimens, reach)
        seen = self.deviatoric.show(specimens, loci.deviatoric_plane(stress), reach, factor)
        tips = np.linalg.norm(seen, axis=1).max() * loci.DEVIATORIC.T * np.sqrt(1.5)
        self.deviatoric.guides.setData(
            *np.vstack([(0 * tip, 0.9 * tip, np.nan * tip) for tip in tips]).T.copy()
        )
        self.deviatoric.name({f"{SIGMA}{number}": 0.55 * tip for number, tip in enumerate(tips, 1)})
        self.meridian.show(specimens, loci.meridian_plane(stress), reach, factor)
        principal = loci.locus(own.material, own.state, loci.meridian_plane(np.eye(3)[0]), reach)
        self.meridian.guides.setData(*(principal * factor).T.copy())
        self.plane.show(specimens, loci.PLANE_STRESS, reach, factor)
        plots.label_axes(self.deviatoric.plot, unit, unit)
        plots.label_axes(
            self.meridian.plot,
            plots.axis_title(tr("I1 / √3; T and C dashed"), unit),
            plots.axis_title("√(2 J2)", unit),
        )
        plots.label_axes(
            self.plane.plot, *(plots.axis_title(f"{SIGMA}{number}", unit) for number in (1, 2))
        )
        plots.label_axes(self.curves, "ε1 (‰)", plots.axis_title(f"{SIGMA}1", unit))
        for index, (curve, dot) in enumerate(self.histories):
            each = specimens[index] if index < len(specimens) else None
            if each:
                points = np.column_stack(
                    [1000 * each.response.strain[:, 0], factor * each.response.stress[:, 0]]
                )
            else:
                points = np.empty((0, 2))
            curve.setData(*points.T.copy())
            dot.setData(pos=points[each.step : each.step + 1] if each else points)
        every = np.vstack([np.zeros(2), self.corners]) * self._factor()
        self.drawn_step.setData(
            *(
                [np.interp(own.step / self.steps.value(), np.arange(len(every)), each)]
                for each in every.T
            )
        )
        self.readout.setText(self._sentence(own, display))

    def _sentence(self, own: Specimen, display: units.Display) -> str:
        before = own.response.state[max(own.step - 1, 0)]
        noise = 1e-7 * own.material.yield_stress
        trial, after = (
            float(loci.overstress(own.material, state, own.last_return[[index]])[0])
            for state, index in ((before, 1), (own.state, 2))
        )
        text = tr(
            "Step {step}: {stresses}. Yield function {trial} at the trial, then {after}. Plastic strain {plastic}.",
            step=own.step,
            stresses=", ".join(
                display.text(each * (abs(each) > noise), units.STRESS) for each in own.path[-1]
            ),
            trial=display.text(trial, units.STRESS),
            after=display.text(after * (abs(after) > noise), units.STRESS),
            plastic=f"{own.state[ACCUMULATED]:.3g}",
        )
        if own.response.is_complete:
            return text
        return f"{text} {tr('The material cannot carry the rest of the path.')}"

    def reject(self) -> None:
        self.background.stop()
        super().reject()
