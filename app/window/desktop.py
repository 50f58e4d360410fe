"""Starts the Qt application."""

import gc
import os
import sys
import traceback
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import (
    QMessageLogContext,
    QObject,
    Qt,
    QTimer,
    QtMsgType,
    Signal,
    qInstallMessageHandler,
)
from PySide6.QtWidgets import QApplication, QMessageBox

from plastica.app.features.safety import Autosave
from plastica.app.session.settings import apply_settings
from plastica.app.terminal import BAD_INPUT, say
from plastica.app.window.main_window import MainWindow
from plastica.core.base.errors import PlasticaError, Problem
from plastica.widgets.language import tr


class Faults(QObject):
    """Shows an unexpected exception, from any thread, and leaves the document open."""

    _met = Signal(str, str)

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self.window = window
        self._last = ""
        self._box: QMessageBox | None = None
        self._met.connect(
            self._show, Qt.ConnectionType.QueuedConnection
        )  # it may have been met while painting
        sys.excepthook = self._note

    def _note(
        self, kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        details = "".join(traceback.format_exception(kind, error, trace))
        if details != self._last:  # a fault in painting comes back at every frame
            self._last = details
            sys.stderr.write(details)
            self._met.emit(f"{kind.__name__}: {error}"[:300], details)

    def _show(self, summary: str, details: str) -> None:
        for autosave in self.window.findChildren(Autosave):
            autosave.save()
        if self._box is None:
            text = tr(
                "Plastica met a fault of its own. Your model is still open: save it, and report the details."
            )
            self._box = self.window.files.box(QMessageBox.Icon.Critical, f"{text}\n\n{summary}")
            self._box.setDetailedText(details)
            self._box.finished.connect(lambda: setattr(self, "_box", None))
            self._box.open()


_windows: list[MainWindow] = []
"""Holds the window that is open, which a change of theme or language replaces."""


def open_window(file: Path | None) -> MainWindow:
    _ = QApplication.instance() or QApplication(["plastica"])
    apply_settings()
    window = MainWindow()
    window.show()
    _look_after(window)
    if file:
        window.files.open(file)
    gc.freeze()
    return window


def _look_after(window: MainWindow) -> None:
    _windows[:] = [window]
    window.succeeded.connect(_look_after)
    Faults(window)
    # Python collects on whichever thread allocates, but a Qt object must not be destroyed on the solver's.
    gc.disable()
    timer = QTimer(window)
    timer.timeout.connect(lambda: gc.collect(0))
    timer.start(200)
    window.document.replaced.connect(
        lambda: gc.collect()
    )  # a full collection is too slow for the middle of a run
    window.runs.ended.connect(lambda: QTimer.singleShot(1500, window, gc.collect))


def _leave_without_a_display(kind: QtMsgType, _: QMessageLogContext, said: str) -> None:
    """Qt tries Wayland and then X11, and would abort if both fail."""
    if kind == QtMsgType.QtFatalMsg:
        fix = (
            "`plastica doctor` says what is missing. `plastica run FILE` solves without the window."
        )
        say(str(Problem("the window cannot be opened on this display.", fix)))
        sys.stderr.flush()
        os._exit(BAD_INPUT)


def run_desktop(file: Path | None) -> int:
    if sys.platform == "linux" and not any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    ):
        raise PlasticaError(
            "there is no display to open the window on.",
            fix="Use `plastica run FILE` to solve without it.",
        )
    qInstallMessageHandler(_leave_without_a_display)
    _ = QApplication.instance() or QApplication(["plastica"])
    qInstallMessageHandler(None)
    open_window(file)
    code = QApplication.exec()
    sys.excepthook = sys.__excepthook__
    _windows.clear()
    return code
