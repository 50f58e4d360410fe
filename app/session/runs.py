"""Starts, steers and ends runs, and keeps what the window knows of the latest."""

import tempfile
from pathlib import Path
from typing import Any

from PySide6.QtCore import QCoreApplication, QEvent, QObject, QTimer, Signal

from plastica.app.session.solver_thread import SolverThread
from plastica.core.base.errors import PlasticaError, Problem
from plastica.core.base.messages import Message
from plastica.core.model.model import Model
from plastica.core.results.results import Results
from plastica.core.solver.events import (
    CriticalPoint,
    Event,
    Finished,
    ModesFound,
    Started,
    StepConverged,
)
from plastica.widgets.background import Background
from plastica.widgets.results.run_record import RunRecord

LAUNCH_MILLISECONDS = 80
"""The window redraws itself for a run before the solver starts to compete with it."""


class Runs(QObject):
    state_changed = Signal()
    progressed = Signal()
    happened = Signal(Event)
    ended = Signal()
    """The thread is over: either `ending` or `failure` is set."""

    def __init__(self) -> None:
        super().__init__()
        self.thread_: SolverThread | None = None
        self.model: Model | None = None
        self.record: RunRecord | None = None
        self.ending: Finished | None = None
        self.failure: PlasticaError | None = None
        self.early_warnings: tuple[Problem, ...] = ()
        self.background = Background()
        self._scratch: tempfile.TemporaryDirectory[str] | None = None
        self._launch = QTimer(self, singleShot=True, interval=LAUNCH_MILLISECONDS)
        self._launch.timeout.connect(lambda: self.thread_ and self.thread_.start())

    @property
    def is_running(self) -> bool:
        return self.thread_ is not None

    @property
    def is_paused(self) -> bool:
        return bool(self.thread_ and self.thread_.is_paused)

    def start(self, model: Model, file: Path | None, one_step: bool = False) -> None:
        """Results go beside the model's file; those of a model without one last only as long as the window."""
        if file is None:
            self._scratch = tempfile.TemporaryDirectory(
                prefix="plastica-", ignore_cleanup_errors=True
            )
            file = Path(self._scratch.name) / "untitled"
        self.model = model
        thread = self.thread_ = SolverThread(model, file.with_suffix(".results"))
        thread.step_converged.connect(self._add_step)
        thread.happened.connect(self._note)
        thread.failed.connect(self._fail)
        thread.finished.connect(self._finish)
        if one_step:
            thread.step()
        self._launch.start()
        self.state_changed.emit()

    def adopt(self, results: Results) -> None:
        """Show a run from its file, as if it had just ended here."""
        self.record = RunRecord.of(results, self.background)
        self.model = self.record.model
        unfinished = Problem(
            "the run had not ended when this file was read.",
            "Open it again, or resume it.",
            severity="warning",
        )
        status: Any = results.status if results.reason else "cancelled"
        self.ending = Finished(
            status, results.reason or unfinished, 0, 0, {}, self.record.run.residual
        )
        self.state_changed.emit()
        self.ended.emit()

    def pause(self, paused: bool) -> None:
        if self.thread_:
            self.thread_.pause(paused)
        self.state_changed.emit()

    def step(self) -> None:
        if self.thread_:
            self.thread_.step()
        self.state_changed.emit()

    def stop(self) -> None:
        if self.thread_:
            self.thread_.stop()

    def forget(self) -> None:
        """End any run, and drop all that is known of it."""
        self._launch.stop()
        if self.thread_:
            self.thread_.stop()
            self.thread_.wait()
            QCoreApplication.removePostedEvents(self, QEvent.Type.MetaCall)
        self.background.stop()
        if self._scratch:
            self._scratch.cleanup()
        self.thread_ = self.model = self.record = self.ending = self.failure = self._scratch = None
        self.early_warnings = ()
        self.state_changed.emit()

    def _add_step(self, step: StepConverged, errors: list[float]) -> None:
        if self.record:
            self.record.add(step, errors)
            self.progressed.emit()

    def _note(self, event: Event) -> None:
        if isinstance(event, Started) and self.thread_:
            self.record = RunRecord(
                self.thread_.model, event.mesh, self.thread_.out, self.background
            )
            self.early_warnings = event.warnings
        elif isinstance(event, CriticalPoint) and self.record:
            self.record.critical_points.append(event)
        elif isinstance(event, ModesFound) and self.record:
            self.record.modes.append(event)
        elif isinstance(event, Finished):
            self.ending = event
        self.happened.emit(event)

    def _fail(self, error: Exception) -> None:
        unexpected = PlasticaError(
            Message("the solver met a fault of its own: {error}.", error=repr(error)),
            fix="Save the model and report it.",
        )
        self.failure = error if isinstance(error, PlasticaError) else unexpected

    def _finish(self) -> None:
        if self.thread_:
            self.thread_.wait()
        self.thread_ = None
        self.state_changed.emit()
        self.ended.emit()
