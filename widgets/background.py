"""Runs slow work off the window's thread."""

import sys
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Signal

Value = TypeVar("Value")


class Background(QObject):
    finished = Signal()
    """A task has ended. Emitted from its thread, so connect a method of a Qt object."""

    def __init__(self) -> None:
        super().__init__()
        self._pool: ThreadPoolExecutor | None = None
        self._running: dict[str, Future[None]] = {}
        self._submitted: list[Future[Any]] = []
        self._is_stopping = False
        self.seconds = 0.0
        """The processor time that all have taken."""

    @property
    def is_busy(self) -> bool:
        return not all(each.done() for each in self._submitted)

    def cancelled(self) -> bool:
        """Long tasks ask this now and then."""
        return self._is_stopping

    def start(self, key: str, work: Callable[[], None]) -> None:
        """Nothing happens while one with this key is running: whoever wants it asks again when that has finished."""
        if key not in self._running or self._running[key].done():
            self._running[key] = self._submit(lambda: self._timed(work))
            self._running[key].add_done_callback(self._report)

    def submit(self, work: Callable[[], Value]) -> "Future[Value]":
        """For a caller that takes the outcome itself, whether a value or an error."""
        future = self._submit(work)
        future.add_done_callback(lambda _: self.finished.emit())
        return future

    def _submit(self, work: Callable[[], Value]) -> "Future[Value]":
        self._pool = self._pool or ThreadPoolExecutor(3, "plastica-background")
        future = self._pool.submit(work)
        self._submitted = [*(each for each in self._submitted if not each.done()), future]
        return future

    def _timed(self, work: Callable[[], None]) -> None:
        start = time.thread_time()
        if not self._is_stopping:
            work()
        self.seconds += time.thread_time() - start

    def _report(self, future: "Future[None]") -> None:
        if error := future.exception():
            sys.excepthook(type(error), error, error.__traceback__)
        self.finished.emit()

    def stop(self) -> None:
        self._is_stopping = True
        wait(self._submitted)
        if self._pool:
            self._pool.shutdown()
        self._pool = None
        self._running = {}
        self._submitted = []
        self._is_stopping = False
