"""Shows a run in the workspace. It draws the newest step at its own pace, so drawing never holds the solver up."""

import math
import time

from PySide6.QtCore import QObject, QTimer, Signal

from plastica.app.document import Document
from plastica.app.runs import Runs
from plastica.app.workspace import Workspace
from plastica.core.base.errors import Problem, ResultsError
from plastica.core.meshing.outlines import check_outlines
from plastica.core.model.checks import check_model
from plastica.core.results.results import Results
from plastica.core.results.summary import event_line, limit_lines, quality_line
from plastica.core.results.verdict import passed_bifurcations
from plastica.core.solver.events import Event, ModesFound, Preparing, StageStarted, StepCut
from plastica.core.solver.mechanism import MechanismError
from plastica.widgets.replay_bar import MECHANISM, MODEL, RESIDUAL, STEPS
from plastica.widgets.theme import sentence
from plastica.widgets.viewport import scenes
from plastica.widgets.viewport.viewport import Scene

FRAME_MILLISECONDS = 50
SWING_SECONDS = 2.0


class Presenter(QObject):
    progress = Signal(str, int, int)
    """What is going on, the steps done in this stage, and how many it will have, or 0."""

    def __init__(self, document: Document, runs: Runs, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.document, self.runs, self.workspace, self.replay = document, runs, workspace, workspace.replay
        self.other_branch: tuple[int, int] | None = None
        """The stage's index and the number of a bifurcation that the run went straight through."""
        self._run_problems: list[Problem] = []
        self._stage: StageStarted | None = None
        self._verdict = ("good", "", "")
        self._frame = QTimer(self, singleShot=True, interval=FRAME_MILLISECONDS)
        self._frame.timeout.connect(self._catch_up)
        self._plots = QTimer(self, singleShot=True, interval=FRAME_MILLISECONDS)
        self._plots.timeout.connect(self._plot)
        self._swing = QTimer(self, interval=FRAME_MILLISECONDS)
        self._swing.timeout.connect(self._show)
        self._swing_start = 0.0
        document.changed.connect(self._model_changed)
        document.selection_changed.connect(self._selection_changed)
        runs.progressed.connect(lambda: self._frame.isActive() or self._frame.start())
        runs.happened.connect(self._narrate)
        runs.ended.connect(self._end)
        self.replay.changed.connect(self._show)

    def clear(self) -> None:
        """Drop all that is shown of the previous run."""
        self._frame.stop()
        self._run_problems, self.other_branch, self._verdict = [], None, ("good", "", "")
        self.workspace.banner.hide()
        self.workspace.log.clear()
        self.workspace.path_plot.set_record(None)
        self.workspace.convergence.show_errors([])
        self.replay.reset()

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
        model, banner = self.document.model, self.workspace.banner
        is_current = self.runs.model is None or self.runs.model == model
        if self._run_problems and is_current:
            self.workspace.show_problems(self._run_problems)
        else:
            self.workspace.show_problems(list(model.source.locate((*check_model(model), *check_outlines(model)))))
        if not is_current and self.runs.record:
            banner.say("warning", "The results are out of date: the model has changed since it was run.")
        elif is_current and self._verdict[1]:
            banner.say(*self._verdict)
        else:
            banner.hide()

    def _begin(self) -> None:
        """Not before there is something to show: until then kernels may be compiling, and they hold the GIL."""
        if self.runs.record and (STEPS,) not in self.replay.views:
            self.workspace.path_plot.set_record(self.runs.record)
            self.replay.reset(self.runs.record)
            self.replay.offer("Results", (STEPS,))
            self.replay.choose((STEPS,))

    def _catch_up(self) -> None:
        self._begin()
        if record := self.runs.record:
            self.replay.set_steps(len(record.steps))
            if record.steps and self._stage and self.runs.is_running:
                done, last = sum(row.stage == self._stage.stage for row in record.steps), record.steps[-1]
                self.progress.emit(
                    f"Stage {last.stage}, load factor {last.load_factor:.4g}", done, self._stage.steps or 0
                )

    def _narrate(self, event: Event) -> None:
        line = event_line(event)
        if isinstance(event, Preparing):
            self.progress.emit(f"{sentence(event.activity)}…", 0, 0)
        elif isinstance(event, StageStarted):
            self._stage, line = event, f"Stage {event.stage} started, with control: {event.control}."
            self.progress.emit(f"Stage {event.stage}", 0, event.steps or 0)
        elif isinstance(event, StepCut):
            line = f"Step cut: {event.reason}."
        elif isinstance(event, ModesFound) and self.runs.record:
            self._begin()
            for index, value in enumerate(event.values):
                label = (
                    f"Buckling {index + 1}: factor {value:.5g}"
                    if event.kind == "buckling"
                    else f"Mode {index + 1}: {value:.5g} Hz"
                )
                prefix = f"Stage {event.stage}, " * (
                    sum(each.control == event.kind for each in self.runs.record.model.stages) > 1
                )
                self.replay.offer(prefix + label, (len(self.runs.record.modes) - 1, index))
        if line:
            self.workspace.log.appendPlainText(line)

    def _end(self) -> None:
        runs, workspace = self.runs, self.workspace
        self._frame.stop()
        self._catch_up()
        self._run_problems = list(runs.early_warnings)
        if runs.failure:
            self._run_problems += runs.failure.problems
            self._verdict = ("error", sentence(runs.failure.problems[0].message), "")
            if isinstance(runs.failure, MechanismError):
                for index in range(count := len(runs.failure.motions)):
                    self.replay.offer(f"Mechanism {index + 1}" if count > 1 else "Mechanism", (MECHANISM, index))
                self.replay.choose((MECHANISM, 0))
        elif runs.ending:
            self._sum_up()
        workspace.log.appendPlainText(self._verdict[1])
        if any(problem.severity == "error" for problem in self._run_problems):
            workspace.tabs.setCurrentWidget(workspace.problems)
        self._show_verdict()

    def _sum_up(self) -> None:
        record, ending = self.runs.record, self.runs.ending
        assert ending
        text = sentence(ending.reason.message)
        if ending.status == "stopped":
            self._run_problems.append(ending.reason)
            text = f"Stopped early; the steps so far are kept. {text.partition(' The largest')[0]}"
        if record and ending.residual is not None:
            self.replay.offer("Unbalanced forces", (RESIDUAL,))
        if record and record.steps:
            results = Results(record.store)
            self._run_problems += results.warnings[len(self.runs.early_warnings) :]
            self.workspace.log.appendPlainText("\n".join(limit_lines(results)))
            text += f" {quality_line(results)}"
            for point, number in passed_bifurcations(record.model, record.store):
                self.other_branch = self.other_branch or (point.stage - 1, number)
        if record and record.modes and record.modes[-1].stage == len(record.model.stages):
            self.replay.choose((len(record.modes) - 1, 0))
        if self.other_branch:
            text = f"The path passed a bifurcation, and is unstable beyond it. {text}"
        is_good = ending.status == "completed" and not self._run_problems
        self._verdict = ("good" if is_good else "warning", text, "Follow the other branch" * bool(self.other_branch))

    def _show(self) -> None:
        workspace, (view, *rest) = self.workspace, self.replay.shown
        moves = view not in (MODEL, STEPS, RESIDUAL)
        if not moves:
            self._swing.stop()
        elif not self._swing.isActive():
            self._swing_start = time.monotonic()
            self._swing.start()
        try:
            workspace.viewport.show_scene(self._scene(view, int(rest[0]) if rest else 0))
        except ResultsError as error:
            workspace.banner.say("error", str(error))
        if not self.runs.is_running and not moves:
            self._plot()
        elif not (
            moves or self._plots.isActive()
        ):  # painted apart from the picture, so that neither holds the window for long
            self._plots.start()

    def _plot(self) -> None:
        if record := self.runs.record:
            step = self.replay.slider.value()
            self.workspace.path_plot.show_step(step)
            self.workspace.convergence.show_errors(record.errors[step - 1] if step else [])

    def _scene(self, view: str | int, index: int) -> Scene | None:
        record, failure, replay = self.runs.record, self.runs.failure, self.replay
        swing = math.cos(2 * math.pi * (time.monotonic() - self._swing_start) / SWING_SECONDS)
        if view == MECHANISM and isinstance(failure, MechanismError) and self.runs.model:
            return scenes.motion_scene(
                self.runs.model, failure.mesh, failure.motions[index], swing, "This motion strains nothing"
            )
        if record and view == STEPS:
            return scenes.step_scene(
                record, replay.slider.value(), replay.field.currentData(), replay.scale.currentData()
            )
        if record and view == RESIDUAL and self.runs.ending and self.runs.ending.residual is not None:
            return scenes.residual_scene(record, self.runs.ending.residual)
        if record and isinstance(view, int):
            found = record.modes[view]
            swing = swing if found.kind == "frequency" else 1.0
            return scenes.motion_scene(record.model, record.mesh, found.shapes[index], swing, replay.view.currentText())
        return None
