"""Solves off the window's thread, and passes the solver's events on as Qt signals."""

import sys
import threading
import time
from pathlib import Path

from PySide6.QtCore import QThread, QTimer, Signal

from plastica.core.base.errors import PlasticaError
from plastica.core.model.model import Model
from plastica.core.solver.events import Event, IterationDone, StepConverged

SWITCH_SECONDS = 0.00005
"""Qt gives up the GIL at every call, and at Python's usual 5 ms for getting it back, one repaint would take seconds."""
WINDOW_LAG_SECONDS = 0.02
"""A window that has not come round its event loop for this long gets the GIL to itself, for a moment."""


class SolverThread(QThread):
    step_converged = Signal(StepConverged, list)
    """With the error at each iteration of the attempt that converged."""
    happened = Signal(Event)
    """Every other event but single iterations."""
    failed = Signal(Exception)

    def __init__(self, model: Model, out: Path) -> None:
        super().__init__()
        self.model = model
        self.out = out
        self._gate = threading.Condition()
        self._paused = self._stopping = self._one_step = False
        self._errors: list[float] = []
        self._window_seen = time.monotonic()
        self._heartbeat = QTimer(
            self, interval=8
        )  # this object, unlike `run`, lives on the window's thread
        self._heartbeat.timeout.connect(self._note_window)
        self.started.connect(self._heartbeat.start)
        self.finished.connect(self._heartbeat.stop)

    def _note_window(self) -> None:
        self._window_seen = time.monotonic()

    @property
    def is_paused(self) -> bool:
        return self._paused

    def pause(self, paused: bool) -> None:
        with self._gate:
            self._paused = paused
            self._one_step = False
            self._gate.notify()

    def step(self) -> None:
        """Solve one more step, then pause."""
        with self._gate:
            self._paused = self._one_step = True
            self._gate.notify()

    def stop(self) -> None:
        with self._gate:
            self._stopping = True
            self._gate.notify()

    def run(self) -> None:
        usual = sys.getswitchinterval()
        sys.setswitchinterval(SWITCH_SECONDS)
        try:
            from plastica.core.results.solving import solve

            solve(
                self.model,
                out=self.out,
                observers=[self._observe],
                cancelled=lambda: self._stopping,
            )
        except PlasticaError as error:
            self.failed.emit(error)
        except Exception as error:  # a fault of ours must not take the user's model with it
            self.failed.emit(error)
            sys.excepthook(type(error), error, error.__traceback__)
        finally:
            sys.setswitchinterval(usual)

    def _observe(self, event: Event) -> None:
        if isinstance(event, IterationDone):
            self._errors = [*self._errors[: event.iteration - 1], event.error]
        elif isinstance(event, StepConverged):
            with self._gate:
                self._one_step = False
            self.step_converged.emit(event, self._errors)
        else:
            self.happened.emit(event)
        if isinstance(event, IterationDone):
            while (
                WINDOW_LAG_SECONDS < time.monotonic() - self._window_seen < 5 * WINDOW_LAG_SECONDS
            ):
                time.sleep(0.002)
            with self._gate:
                self._gate.wait_for(lambda: self._stopping or self._one_step or not self._paused)
