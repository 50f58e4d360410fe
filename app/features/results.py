"""The Results menu, and the panels that follow the step shown."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pyqtgraph
from PySide6.QtCore import QObject, QPointF, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QApplication, QFileDialog, QProgressDialog, QWidget

from plastica.app.window.actions import Command
from plastica.core.base.arrays import Floats
from plastica.core.base.errors import PlasticaError
from plastica.core.results.figures.look import Look, usual_look
from plastica.core.results.queries.points import PointHistory
from plastica.widgets.language import tr
from plastica.widgets.results import path_questions, saving
from plastica.widgets.results.display_panel import DisplayPanel
from plastica.widgets.results.energy_panel import EnergyPanel
from plastica.widgets.results.entries import Question
from plastica.widgets.results.inside_panel import InsidePanel
from plastica.widgets.results.line_panel import LinePanel
from plastica.widgets.results.run_record import RunRecord
from plastica.widgets.results.tables_panel import TablesPanel
from plastica.widgets.theme import SELECTED
from plastica.widgets.viewport.overlay import Overlay
from plastica.widgets.viewport.probing import hit_at
from plastica.widgets.viewport.render import glyphs

if TYPE_CHECKING:
    from plastica.app.window.main_window import MainWindow

MENU = "&Results"


class _Picking(Overlay):
    def __init__(self, desk: "ResultsDesk") -> None:
        self.desk = desk
        self.viewport = desk.workspace.viewport

    def click(self, pixel: Floats, extend: bool) -> bool:
        desk = self.desk
        scene = self.viewport.scene
        if scene and desk.presenter.shows_steps:
            hit = hit_at(scene.figure, self.viewport.camera, pixel)
        else:
            hit = None
        if hit and desk.line.isVisible() and desk.line.pick.isChecked():
            desk.line.take(hit.rest)
        elif hit:
            desk.workspace.show_panel(desk.inside)
            desk.inside.choose(hit)
        self.viewport.update()
        return hit is not None

    def paint(self, painter: QPainter) -> None:
        desk = self.desk
        scene = self.viewport.scene
        camera = self.viewport.camera
        if scene is None or not desk.presenter.shows_steps:
            return
        glyphs.use(painter, SELECTED, 2.5)
        if desk.inside.isVisible() and (spot := desk.inside.spot):
            if isinstance(desk.inside.found, PointHistory):
                place = desk.inside.found.place
            else:
                place = np.array(spot.place)
            painter.drawEllipse(
                QPointF(*camera.project(scene.drawn_at(spot.group, spot.element, place))), 9, 9
            )
        if desk.line.isVisible() and desk.line.ends is not None:
            ends = camera.project(scene.follow(desk.line.ends))
            glyphs.arrow(painter, *ends)


class ResultsDesk(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self.window = window
        self.workspace = window.workspace
        self.presenter = window.presenter
        self.runs = window.runs
        self.display = DisplayPanel()
        self.inside = InsidePanel()
        self.energy = EnergyPanel()
        self.line = LinePanel()
        self.tables = TablesPanel()
        self.path = window.workspace.path_plot
        self.question: Question | None = None
        self._was_showing = False
        window.add_panel("display", "Display", self.display, "right", MENU)
        window.add_panel("inside", "Inside", self.inside, "right", MENU)
        window.add_panel("energy", "Energy", self.energy, "plots", MENU)
        window.add_panel("along_line", "Along a line", self.line, "plots", MENU)
        window.add_panel("result_tables", "Values", self.tables, "bottom", MENU)
        self._add_commands()
        window.files.openers[".results"] = (tr("Plastica results"), self.presenter.open_results)
        self.workspace.viewport.overlays.append(_Picking(self))
        self.presenter.began.connect(self._begin)
        self.presenter.shown.connect(self.refresh)
        self.line.changed.connect(self._line_changed)
        self.display.changed.connect(self._set_options)
        window.document.replaced.connect(self._drop_laid)
        window.document.replaced.connect(self._put_panels_away)
        for panel in (self.inside, self.energy):
            panel.step_chosen.connect(self.presenter.show_step)
        for area in self.workspace.areas.values():
            area.currentChanged.connect(self.refresh)

    def _add_commands(self) -> None:
        on_the_path: list[tuple[Command, Callable[[], object]]] = [
            (
                Command("references", "Divide the a&xes…", "division"),
                partial(self._ask, path_questions.ask_references),
            ),
            (
                Command("late_monitor", "Add a &monitor to this run…", "gauge"),
                partial(self._ask, path_questions.ask_monitor),
            ),
            (
                Command("cut_forces", "Sum the forces across a &cut…", "content-cut"),
                partial(self._ask, path_questions.ask_cut),
            ),
            (
                Command("keep_curve", "&Keep this curve for the next run", "pin-outline"),
                self._keep_curve,
            ),
            (
                Command("lay_curve", "Lay a run or a measured curve &over it…", "chart-multiple"),
                self._choose_curve,
            ),
            (Command("drop_curves", "&Remove the other curves", ""), self._drop_laid),
            (Command("save_plot", "Save the p&lot…", "chart-line"), self._save_plot),
        ]
        for command, handler in on_the_path:
            self.path.more.menu().addAction(
                self.window.add_command(f"{MENU}/&Path", command, handler, self._has_steps)
            )
        self.window.add_command(
            MENU, Command("save_picture", "Save the p&icture…", "image-outline"), self._save_picture
        )
        command = Command("save_animation", "Save an &animation…", "filmstrip")
        self.window.add_command(
            MENU,
            command,
            self._save_animation,
            lambda: self._has_steps() and not self.runs.is_running,
        )

    def _has_steps(self) -> bool:
        return self.runs.record is not None and bool(self.runs.record.steps)

    def _put_panels_away(self) -> None:
        for panel in (self.display, self.inside, self.energy, self.line, self.tables):
            self.workspace.hide_panel(panel)

    def _begin(self) -> None:
        record = self.runs.record
        assert record
        for panel in (self.display, self.inside, self.energy, self.tables):
            self.workspace.show_panel(panel, in_front=False)
        if all(group.traits.follows_member for group in record.mesh.groups):
            self.workspace.hide_panel(self.line)
        else:
            self.workspace.show_panel(self.line, in_front=False)
        self.display.set_record(record, usual_look(record.model, record.mesh))
        self.window.update_commands()

    def _set_options(self, options: Look) -> None:
        was_revolved = self.presenter.options.revolved
        viewport = self.workspace.viewport
        self.presenter.set_options(options)
        if options.revolved != was_revolved:
            if options.revolved:
                viewport.camera.azimuth = 0.5
                viewport.camera.elevation = 0.45
            else:
                viewport.camera.azimuth = 0.0
                viewport.camera.elevation = 0.0
            viewport.fit()

    def _line_changed(self) -> None:
        self.refresh()
        self.workspace.viewport.update()

    def refresh(self) -> None:
        """Only what can be seen does any work."""
        record = self.runs.record
        step = self.presenter.step
        field = self.presenter.look.field
        right = self.workspace.areas["right"]
        is_showing = self.presenter.shows_steps
        if is_showing != self._was_showing:
            self._was_showing = is_showing
            if is_showing and right.currentWidget() is self.workspace.inspector:
                self.workspace.show_panel(self.display)
            elif not is_showing and right.currentWidget() in (self.display, self.inside):
                right.setCurrentWidget(self.workspace.inspector)
        if self.window.commands["references"].isEnabled() != self._has_steps():
            self.window.update_commands()
        try:
            if self.inside.isVisible():
                self.inside.show_step(record, step)
            if self.energy.isVisible():
                self.energy.show_step(record, step)
            for panel in (self.line, self.tables):
                if panel.isVisible():
                    panel.show_step(record, step, field.rpartition(":")[2])
        except PlasticaError as error:
            self.workspace.banner.say("error", str(error))

    def _ask(self, make: Callable[..., Question], *more: object) -> None:
        self.question = make(self.path, self.runs.record, *more)
        self.workspace.areas["plots"].setCurrentWidget(self.path)
        self.question.open()

    def _keep_curve(self) -> None:
        record: RunRecord | None = self.runs.record
        assert record
        curve = path_questions.curve_of(
            record, tr("run {number}", number=len(self.path.laid) + 1), self.path.axes()
        )
        self.path.lay([*self.path.laid, curve])

    def _drop_laid(self) -> None:
        self.path.references = {}
        self.path.lay([])

    def _choose_curve(self) -> None:
        kinds = tr("Results and tables") + " (*.results *.csv *.txt *.tsv *.xlsx)"
        if name := QFileDialog.getOpenFileName(
            self.window, tr("Lay a curve over the path"), self.window.files.folder(), kinds
        )[0]:
            self.lay(Path(name))

    def lay(self, path: Path) -> None:
        try:
            if path.suffix.lower() == ".results":
                path_questions.lay_results(self.path, path)
            else:
                self._ask(path_questions.ask_measured, path)
        except PlasticaError as error:
            self.window.files.tell(tr("The curve cannot be shown."), error)

    def _save(self, title: str, suffixes: tuple[str, ...], write: Callable[[Path], None]) -> None:
        dialog = QFileDialog(self.window, title, self.window.files.folder())
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setNameFilters([f"{suffix.upper()} (*.{suffix})" for suffix in suffixes])
        dialog.setDefaultSuffix(suffixes[0])
        dialog.filterSelected.connect(
            lambda chosen: dialog.setDefaultSuffix(chosen.split()[0].lower())
        )
        dialog.selectFile(self.window.document.name)
        try:
            if dialog.exec():
                write(Path(dialog.selectedFiles()[0]))
        except PlasticaError as error:
            self.window.files.tell(tr("The file was not saved."), error)
        except InterruptedError:
            pass
        dialog.deleteLater()

    def _save_picture(self) -> None:
        self._save(
            tr("Save the picture"),
            ("png",),
            lambda path: saving.save_picture(self.workspace.viewport.still_image(), path),
        )

    def _front_plot(self) -> pyqtgraph.PlotWidget:
        front: QWidget = self.workspace.areas["plots"].currentWidget()
        return front.findChild(pyqtgraph.PlotWidget) or self.path.plot

    def _save_plot(self) -> None:
        self._save(
            tr("Save the plot"), ("svg", "png"), partial(saving.save_plot, self._front_plot())
        )

    def _save_animation(self) -> None:
        self._save(
            tr("Save an animation"),
            ("gif", "mp4"),
            lambda path: saving.save_animation(self._frames(), path),
        )

    def _frames(self) -> Iterator[QImage]:
        """The picture as it is set up, over the plot in front."""
        steps = saving.frame_steps(self.presenter.replay.slider.maximum())
        before = self.presenter.step
        progress = QProgressDialog(
            tr("Drawing the steps…"), tr("Cancel"), 0, len(steps), self.window
        )
        progress.setWindowModality(Qt.WindowModality.WindowModal)
        try:
            for step in (
                *steps[:: 1 + len(steps) // 8],
                steps[-1],
            ):  # the view widens to hold them all
                self.presenter.show_step(step)
            for done, step in enumerate(steps):
                progress.setValue(done)
                self.presenter.show_step(step)
                QApplication.processEvents()
                if progress.wasCanceled():
                    raise InterruptedError
                parts = [self.workspace.viewport.still_image(), self._front_plot().grab().toImage()]
                yield saving.side_by_side(parts, is_stacked=True)
        finally:
            progress.deleteLater()
            self.presenter.show_step(before)


def install(window: "MainWindow") -> ResultsDesk:
    return ResultsDesk(window)
