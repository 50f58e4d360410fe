"""Inside the matrix: an element's shape functions, its stiffness, and where that lands in the structure's."""

import numpy as np
import pyqtgraph
from PySide6.QtCore import QRectF, QSignalBlocker, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import (
    QDialog,
    QGridLayout,
    QHBoxLayout,
    QSizePolicy,
    QSpinBox,
    QStackedWidget,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from plastica.core.base import units
from plastica.core.base.arrays import Floats
from plastica.core.base.errors import PlasticaError
from plastica.core.meshing.mesher.process import CancelledError
from plastica.core.model.model import Model
from plastica.core.results.figures.deformed import Deformed
from plastica.core.results.matrices import (
    ElementMatrix,
    element_matrix,
    line_shapes,
    pattern_picture,
)
from plastica.core.results.replay import Replay
from plastica.core.solver.preparation import prepare
from plastica.core.solver.system.structure import System
from plastica.widgets.background import Background
from plastica.widgets.classroom.lab_views import titled
from plastica.widgets.classroom.shape_picture import ShapePicture
from plastica.widgets.language import tr
from plastica.widgets.plots import plot as plots
from plastica.widgets.results.entries import explained
from plastica.widgets.results.pictures import Onlooker
from plastica.widgets.results.run_record import RunRecord
from plastica.widgets.theme import (
    ACCENT,
    MUTED,
    PAPER,
    SELECTED,
    SERIES,
    SUPPORT,
    faded,
    having,
    plain_label,
)
from plastica.widgets.viewport.overlay import Overlay
from plastica.widgets.viewport.probing import hit_at
from plastica.widgets.viewport.render import glyphs
from plastica.widgets.viewport.render.colours import COMPRESSION, TENSION, rgb
from plastica.widgets.viewport.scene import Scene
from plastica.widgets.viewport.viewport import Viewport


class _Choosing(Overlay):
    def __init__(self, window: "MatrixWindow") -> None:
        self.window = window

    def click(self, pixel: Floats, extend: bool) -> bool:
        window = self.window
        scene = self.window.viewport.scene
        if hit := scene and hit_at(scene.figure, window.viewport.camera, pixel):
            window.element.setValue(int(window.starts[hit.group]) + hit.element + 1)
        return True

    def paint(self, painter: QPainter) -> None:
        if system := self.window.system:
            number, element = self.window.chosen()
            group = system.mesh.groups[number]
            pixels = self.window.viewport.camera.project(system.mesh.nodes[group.nodes[element]])
            glyphs.use(painter, SELECTED, 3 if group.traits.fills_cell else 6)
            for edge in group.cell.edges if group.traits.fills_cell else [np.arange(2)]:
                painter.drawPolyline(glyphs.polygon(pixels[edge[[0, -1, 1]]]))


class MatrixWindow(QDialog):
    """Of the unloaded model or, given a run, the tangent at one of its steps."""

    def __init__(self, model: Model, record: RunRecord | None, step: int, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Inside the matrix"))
        self.setWindowFlag(Qt.WindowType.WindowMaximizeButtonHint)
        self.resize(1240, 700)
        self.model = model
        self.record = record
        self.background = Background()
        self.system: System | None = None
        self.matrix: ElementMatrix | None = None
        self.starts = np.zeros(1, dtype=int)
        self._replay: Replay | None = None
        self._failure: PlasticaError | None = None
        self._step = -1
        self.element = having(QSpinBox(), minimum=1, accessibleName=tr("Element"))
        self.node = having(
            QSpinBox(), minimum=1, accessibleName=tr("Shape function"), wrapping=True
        )
        self.step = having(
            QSpinBox(),
            maximum=len(record.steps) if record else 0,
            accessibleName=tr("Step"),
            keyboardTracking=False,
        )
        self.step.setValue(step)
        self.step.setEnabled(record is not None)
        self.about = plain_label(tr("Preparing…"), wrap=True)
        self.heading = plain_label("", MUTED, wrap=True)
        self.viewport = Viewport(Onlooker(model))
        self.surface = ShapePicture()
        self.curves = plots.plot_widget()
        self.viewport.overlays.append(_Choosing(self))
        self.shapes = QStackedWidget()
        self.table = QTableWidget()
        self.shapes.addWidget(self.surface)
        self.shapes.addWidget(self.curves)
        plots.add_legend(self.curves, (-8, 8)).setColumnCount(5)
        plots.label_axes(self.curves, tr("position along the element"), tr("shape function"))
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setAccessibleName(tr("Stiffness matrix"))
        self.pattern = titled(
            plots.plot_widget(), tr("The structure's matrix, before the supports")
        )
        self.pattern.setAspectLocked(True)
        self.pattern.getPlotItem().invertY(True)
        self.pattern.showGrid(x=False, y=False)
        plots.label_axes(self.pattern, tr("column"), tr("row"))
        self.image = pyqtgraph.ImageItem(axisOrder="row-major")
        self.pattern.addItem(self.image)
        self.entries = pyqtgraph.ScatterPlotItem(symbol="s", pen=None, brush=SELECTED)
        self.pattern.addItem(self.entries)
        self._lay_out()
        for box in (self.element, self.node):
            box.valueChanged.connect(self._show)
        self.step.valueChanged.connect(self._catch_up)
        self.background.finished.connect(self._catch_up)
        self._catch_up()

    def _lay_out(self) -> None:
        row = QHBoxLayout()
        grid = QGridLayout()
        page = QVBoxLayout(self)
        matrix = QWidget()
        for box in (self.element, self.node, self.step):
            row.addWidget(plain_label(box.accessibleName()))
            row.addWidget(box)
            row.addSpacing(10)
        row.addWidget(self.about, 1)
        plots.with_header(matrix, [self.heading], self.table)
        for index, view in enumerate((self.viewport, self.shapes, self.pattern, matrix)):
            view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
            grid.addWidget(view, *divmod(index, 2))
        grid.setColumnStretch(0, 2)
        grid.setColumnStretch(1, 3)
        page.addLayout(row)
        page.addLayout(grid, 1)

    def chosen(self) -> tuple[int, int]:
        """The group, and the element in it."""
        number = int(np.searchsorted(self.starts, self.element.value()) - 1)
        return number, self.element.value() - 1 - int(self.starts[number])

    def _catch_up(self) -> None:
        if self.record:
            self.step.setMaximum(len(self.record.steps))
        if self.background.is_busy:
            return
        if self._step != (step := self.step.value()):
            self.background.start("matrix", lambda: self._go_to(step))
        elif self._failure:
            self.about.setText(explained(self._failure))
        elif self.system:
            if self.viewport.scene is None:
                self._show_structure(self.system)
            self._show()

    def _go_to(self, step: int) -> None:
        try:
            if self.record is None:
                preparing = prepare(self.model, self.background.cancelled)
                while True:
                    next(preparing)
            if self._replay is None or self._replay.steps > step:
                self._replay = self.record.run.replay()
            for _ in self._replay.increments(step):
                if self.background.cancelled():
                    break
            self.system = self._replay.system
        except StopIteration as done:
            self.system = done.value.system
        except CancelledError:
            pass
        except PlasticaError as error:
            self._failure = error
        finally:
            self._step = step

    def _show_structure(self, system: System) -> None:
        mesh = system.mesh
        size = system.pattern.size
        self.starts = np.cumsum([0, *(len(group.nodes) for group in mesh.groups)])
        self.element.setMaximum(int(self.starts[-1]))
        figure = Deformed(mesh, np.zeros(mesh.dof_count), 1).figure()
        self.viewport.show_scene(Scene(self.model, mesh, figure, [tr("Click an element")]))
        self.viewport.reset_view()
        self.image.setImage(
            pattern_picture(system),
            levels=(0, 1),
            lut=(255 * np.array([rgb(PAPER), rgb(ACCENT)])).astype(np.uint8),
        )
        self.image.setRect(QRectF(0.5, 0.5, size, size))
        self.entries.setPxMode(size > 60)
        self.entries.setSize(4 if size > 60 else 1)

    def _show(self) -> None:
        if (system := self.system) is None or self.background.is_busy:
            return
        number, element = self.chosen()
        group = system.mesh.groups[number]
        matrix = element_matrix(system, number, element)
        self.matrix = matrix
        filled = system.pattern.indices.size / system.pattern.size**2
        self.about.setText(
            tr(
                "{name}, {kind}. The matrix has {count} rows, {free} of them free, and is {share} % full.",
                kind=group.kind, name=group.owners[element], count=system.pattern.size,
                free=system.unknowns, share=f"{100 * filled:.2g}",
            )
        )  # fmt: skip
        self.node.setEnabled(group.traits.fills_cell)
        self.shapes.setCurrentIndex(int(not group.traits.fills_cell))
        if group.traits.fills_cell:
            with QSignalBlocker(self.node):
                self.node.setMaximum(group.nodes.shape[1])
            self.surface.show_shape(group.cell, self.node.value() - 1, matrix.points)
        else:
            self.curves.clear()
            shares = np.linspace(0, 1, 61)
            for colour, (name, values) in zip(
                SERIES, line_shapes(system, group, element, shares).items(), strict=False
            ):
                plots.add_curve(self.curves, colour, name=name).setData(shares, values)
            plots.add_dots(self.curves, SUPPORT, name=tr("Gauss points")).setData(
                matrix.points[:, 0], 0 * matrix.points[:, 0]
            )
            self.curves.setYRange(-0.3, 1.3)
        self.entries.setData(*(each.ravel() + 1 for each in np.meshgrid(matrix.dofs, matrix.dofs)))
        self._fill_table(matrix)
        self.viewport.update()

    def _fill_table(self, matrix: ElementMatrix) -> None:
        known = ", ".join(
            filter(None, (self.model.unit_of(each) for each in (units.FORCE, units.LENGTH)))
        )
        self.heading.setText(
            plots.axis_title(
                tr(
                    "Its tangent stiffness in global axes, by node, direction and row in the structure"
                ),
                known,
            )
        )
        size = len(matrix.labels)
        diagonal = np.sqrt(np.abs(matrix.stiffness.diagonal()))
        shares = matrix.stiffness / np.maximum(np.outer(diagonal, diagonal), 1e-300)
        self.table.setRowCount(size)
        self.table.setColumnCount(size)
        self.table.setHorizontalHeaderLabels(matrix.labels)
        self.table.setVerticalHeaderLabels(
            [f"{label} → {dof + 1}" for label, dof in zip(matrix.labels, matrix.dofs, strict=True)]
        )
        for (row, column), share in np.ndenumerate(shares):
            item = QTableWidgetItem(
                f"{matrix.stiffness[row, column]:.4g}" if abs(share) > 1e-12 else "0"
            )
            item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            item.setBackground(
                faded(
                    QColor.fromRgbF(*(TENSION if share > 0 else COMPRESSION)),
                    round(110 * min(abs(share), 1)),
                )
            )
            self.table.setItem(row, column, item)
        self.table.resizeColumnsToContents()

    def reject(self) -> None:
        self.background.stop()
        self.viewport.close_renderer()
        super().reject()
