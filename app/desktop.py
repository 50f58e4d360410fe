"""Starts the Qt application."""

import gc
import os
import sys
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from plastica.app.main_window import MainWindow
from plastica.core.base.errors import PlasticaError
from plastica.widgets.theme import apply_theme


def open_window(file: Path | None) -> MainWindow:
    application = QApplication.instance() or QApplication(["plastica"])
    assert isinstance(application, QApplication)
    apply_theme(application)
    window = MainWindow()
    window.show()
    if file:
        window.files.open(file)
    _collect_garbage_here(window)
    return window


def _collect_garbage_here(window: MainWindow) -> None:
    """Python collects on whichever thread allocates, but a Qt object must not be destroyed on the solver's."""
    gc.disable()
    gc.freeze()
    timer = QTimer(window)
    timer.timeout.connect(lambda: gc.collect(0))
    timer.start(200)
    window.document.replaced.connect(lambda: gc.collect())  # a full collection is too slow for the middle of a run
    window.runs.ended.connect(lambda: QTimer.singleShot(1500, window, gc.collect))


def run_desktop(file: Path | None) -> int:
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        raise PlasticaError(
            "there is no display to open the window on.", fix="Use `plastica run FILE` to solve without it."
        )
    window = open_window(file)
    code = QApplication.exec()
    del window
    return code
