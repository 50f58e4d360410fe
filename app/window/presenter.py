"""Shows a run in the workspace. It draws the newest step at its own pace, so drawing never holds the solver up."""

import math
import time
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from plastica.app.session.document import Document
from plastica.app.session.runs import Runs
from plastica.app.window.workspace import Workspace
from plastica.core.base.errors import Problem, ResultsError
from plastica.core.base.messages import headline_of
from plastica.core.results.figures.look import Look
from plastica.core.results.queries.summary import event_line, limit_lines, quality_line
from plastica.core.results.results import open_results
from plastica.core.solver.diagnosis.mechanism import MechanismError
from plastica.core.solver.events import Event, ModesFound, Preparing, StageStarted, StepCut
from plastica.widgets.language import tr, tr_message
from plastica.widgets.results.replay_bar import MECHANISM, MODEL, RESIDUAL, STEPS
from plastica.widgets.results.run_record import RunRecord
from plastica.widgets.theme import sentence
from plastica.widgets.viewport import scenes
from plastica.widgets.viewport.scene import Scene

FRAME_MILLISECONDS = 50
DRAWING_SHARE = 0.1
"""The most of the time during a solve that goes to drawing it."""
LONGEST_PAUSE_SECONDS = 3.0
SWING_SECONDS = 2.0


class Presenter(QObject):
    progress = Signal(str, int, int)
    """What is going on, the steps done in this stage, and how many it will have, or 0."""
    shown = Signal()
    """The step, the view or what is known of the run has changed: linked views follow."""
    began = Signal()
    """A run has something to show."""

    def __init__(self, document: Document, runs: Runs, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.document = document
        self.runs = runs
        self.workspace = workspace
        self.replay = workspace.replay
        self.other_branch: tuple[int, int] | None = None
        """The stage's index and the number of a bifurcation that the run went straight through."""
        self.options = Look()
        """All but the field and the scale, which the replay bar chooses."""
        self._run_problems: list[Problem] = []
        self._last_frame = (0.0, 0.0)
        """When it began, and the processor time spent until then."""
        self._stage: StageStarted | None = None
        self._verdict = ("good", "", "")
        self._frame = QTimer(self, singleShot=True, interval=FRAME_MILLISECONDS)
        self._frame.timeout.connect(self._next_frame)
        self._plots = QTimer(self, singleShot=True, interval=FRAME_MILLISECONDS)
        self._plots.timeout.connect(self._plot)
        self._swing = QTimer(self, interval=FRAME_MILLISECONDS)
        self._swing.timeout.connect(self._draw)
        self._swing_start = 0.0
        document.changed.connect(self._model_changed)
        document.selection_changed.connect(self._selection_changed)
        document.units_changed.connect(self._show)
        runs.progressed.connect(self._schedule_frame)
        runs.background.finished.connect(self._schedule_frame)
        workspace.path_plot.step_chosen.connect(self.show_step)
        runs.happened.connect(self._narrate)
        runs.ended.connect(self._end)
        self.replay.changed.connect(self._show)

    def clear(self) -> None:
        """Drop all that is shown of the previous run."""
        self._frame.stop()
        self._run_problems = []
        self.other_branch = None
        self._verdict = ("good", "", "")
        self.workspace.banner.hide()
        self.workspace.log.clear()
        self.workspace.path_plot.set_record(None)
        self.workspace.convergence.show_errors([])
        self.replay.reset()

    @property
    def step(self) -> int:
        """Counted from 1; 0 is the unloaded state."""
        return self.replay.slider.value()

    @property
    def look(self) -> Look:
        return replace(
            self.options,
            field=self.replay.field.currentData() or "",
            scale=self.replay.scale.currentData(),
        )

    @property
    def shows_steps(self) -> bool:
        return self.replay.shown == (STEPS,)

    def set_options(self, options: Look) -> None:
        self.options = options
        self._show()

    def show_step(self, step: int) -> None:
        self.replay.slider.setValue(step)
        self.replay.choose((STEPS,))

    def open_results(self, path: Path) -> None:
        """The model inside opens as an unsaved copy, so that running it leaves the file alone."""
        results = open_results(path)
        if not (results.stage.size or results.mode_sets):
            raise ResultsError(
                Problem("these results hold no step.", "Run the model again.", file=str(path))
            )
        self.document.open(results.model, path.stem)
        self.runs.adopt(results)

    def _schedule_frame(self) -> None:
        if not self._frame.isActive():
            self._frame.start(FRAME_MILLISECONDS if self.runs.is_running else 0)

    def _next_frame(self) -> None:
        """The dearer the last frame was, with its painting and its queries, the longer until the next."""
        now = time.monotonic()
        spent = time.thread_time() + self.runs.background.seconds
        began, spent_before = self._last_frame
        due = began + min((spent - spent_before) / DRAWING_SHARE, LONGEST_PAUSE_SECONDS)
        if now < due and self.runs.is_running and not self.runs.is_paused:
            self._frame.start(FRAME_MILLISECONDS)
        else:
            self._last_frame = now, spent
            self._catch_up()

    def show_model(self) -> None:
        self.replay.choose((MODEL,))

    def _selection_changed(self) -> None:
        if self.document.selection and not self.runs.is_running:
            self.show_model()

    def _model_changed(self) -> None:
        self.show_model()
        self._show()
        self._show_verdict()

    def _show_verdict(self) -> None:
        model = self.document.model
        banner = self.workspace.banner
        is_current = self.runs.model is None or self.runs.model == model
        if self._run_problems and is_current:
            self.workspace.show_problems(self._run_problems)
        else:
            self.workspace.check_model()
        if not is_current and self.runs.record:
            banner.say(
                "warning",
                tr("The results are out of date: the model has changed since it was run."),
            )
        elif is_current and self._verdict[1]:
            banner.say(*self._verdict)
        else:
            banner.hide()

    def _begin(self) -> None:
        """Not before there is something to show: until then kernels may be compiling, and they hold the GIL."""
        if self.runs.record and (STEPS,) not in self.replay.views:
            self.workspace.path_plot.set_record(self.runs.record)
            self.replay.reset(self.runs.record)
            self.replay.offer(tr("Results"), (STEPS,))
            self.began.emit()
            self.replay.choose((STEPS,))

    def _offer_modes(self, record: RunRecord) -> None:
        for number, found in enumerate(record.modes):
            is_one_of_many = sum(each.control == found.kind for each in record.model.stages) > 1
            for index in range(len(found.values) * ((number, 0) not in self.replay.views)):
                label = scenes.mode_label(found, index)
                prefix = tr("Stage {stage}", stage=found.stage) + ", "
                self.replay.offer(prefix * is_one_of_many + label, (number, index))

    def _catch_up(self) -> None:
        self._begin()
        if record := self.runs.record:
            self._offer_modes(record)
            self.replay.set_steps(len(record.steps))
            if record.steps and self._stage and self.runs.is_running:
                done = sum(row.stage == self._stage.stage for row in record.steps)
                last = record.steps[-1]
                self.progress.emit(
                    tr(
                        "Stage {stage}, load factor {factor}",
                        stage=last.stage,
                        factor=f"{last.load_factor:.4g}",
                    ),
                    done,
                    self._stage.steps or 0,
                )

    def _narrate(self, event: Event) -> None:
        line = event_line(event)
        if isinstance(event, Preparing):
            self.progress.emit(f"{sentence(tr_message(event.activity))}…", 0, 0)
        elif isinstance(event, StageStarted):
            self._stage = event
            line = tr(
                "Stage {stage} started, with control: {control}.",
                stage=event.stage,
                control=event.control,
            )
            self.progress.emit(tr("Stage {stage}", stage=event.stage), 0, event.steps or 0)
        elif isinstance(event, StepCut):
            line = tr("Step cut: {reason}.", reason=tr_message(event.reason))
        elif isinstance(event, ModesFound):
            self._schedule_frame()
        if line:
            self.workspace.log.appendPlainText(tr_message(line))

    def _end(self) -> None:
        runs = self.runs
        workspace = self.workspace
        self._frame.stop()
        self._catch_up()
        self._run_problems = list(runs.early_warnings)
        if runs.failure:
            self._run_problems += runs.failure.problems
            self._verdict = ("error", sentence(tr_message(runs.failure.problems[0].message)), "")
            if isinstance(runs.failure, MechanismError):
                for index in range(count := len(runs.failure.motions)):
                    self.replay.offer(
                        tr("Mechanism") + f" {index + 1}" * (count > 1), (MECHANISM, index)
                    )
                self.replay.choose((MECHANISM, 0))
        elif runs.ending:
            self._sum_up()
        workspace.log.appendPlainText(self._verdict[1])
        if any(problem.severity == "error" for problem in self._run_problems):
            workspace.tabs.setCurrentWidget(workspace.problems)
        self._show_verdict()

    def _sum_up(self) -> None:
        record = self.runs.record
        ending = self.runs.ending
        assert ending
        text = sentence(tr_message(headline_of(ending.reason.message)))
        if ending.status == "stopped":
            self._run_problems.append(ending.reason)
            text = f"{tr('Stopped early; the steps so far are kept.')} {text}"
        if record and ending.residual is not None:
            self.replay.offer(tr("Unbalanced forces"), (RESIDUAL,))
        if record and (record.steps or record.modes):
            results = record.results
            self._run_problems += results.warnings[len(self.runs.early_warnings) :]
            for assumption in results.assumptions:
                self.workspace.log.appendPlainText(tr_message(assumption))
        if record and record.steps:
            self.workspace.log.appendPlainText("\n".join(map(tr_message, limit_lines(results))))
            text += f" {tr_message(quality_line(results))}"
            for point, number in record.run.passed_bifurcations():
                self.other_branch = self.other_branch or (point.stage - 1, number)
        if record and record.modes and record.modes[-1].stage == len(record.model.stages):
            self.replay.choose((len(record.modes) - 1, 0))
        if self.other_branch:
            text = f"{tr('The path passed a bifurcation, and is unstable beyond it.')} {text}"
        is_good = ending.status == "completed" and not self._run_problems
        self._verdict = (
            "good" if is_good else "warning",
            text,
            tr("Follow the other branch") * bool(self.other_branch),
        )

    def _show(self) -> None:
        moves = self.replay.shown[0] not in (MODEL, STEPS, RESIDUAL)
        if not moves:
            self._swing.stop()
        elif not self._swing.isActive():
            self._swing_start = time.monotonic()
            self._swing.start()
        self._draw()
        if not self.runs.is_running:
            self._plot()
        elif (
            not self._plots.isActive()
        ):  # painted apart from the picture, so that neither holds the window for long
            self._plots.start()

    def _draw(self) -> None:
        view, *rest = self.replay.shown
        try:
            self.workspace.viewport.show_scene(self._scene(view, int(rest[0]) if rest else 0))
        except ResultsError as error:
            self.workspace.banner.say("error", str(error))

    def _plot(self) -> None:
        if record := self.runs.record:
            step = self.step
            self.workspace.path_plot.show_step(step)
            self.workspace.convergence.show_errors(record.errors[step - 1] if step else [])
        self.shown.emit()

    def _scene(self, view: str | int, index: int) -> Scene | None:
        record = self.runs.record
        failure = self.runs.failure
        swing = math.cos(2 * math.pi * (time.monotonic() - self._swing_start) / SWING_SECONDS)
        if view == MECHANISM and isinstance(failure, MechanismError) and self.runs.model:
            return scenes.motion_scene(
                self.runs.model,
                failure.mesh,
                failure.motions[index],
                swing,
                tr("This motion strains nothing"),
            )
        if record and view == STEPS:
            return scenes.step_scene(record, self.step, self.look)
        if (
            record
            and view == RESIDUAL
            and self.runs.ending
            and self.runs.ending.residual is not None
        ):
            return scenes.residual_scene(record, self.runs.ending.residual)
        if record and isinstance(view, int):
            return scenes.mode_scene(record, view, index, swing)
        return None
