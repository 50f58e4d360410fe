"""Follows the tutorials in the window, and keeps their pictures. Run it with the Python in `.venv`."""

import os
import re
import tempfile
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path

import numpy as np
from PIL.ImageQt import fromqimage
from PySide6.QtCore import QEventLoop, QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QWidget

import plastica
from plastica.app.window.desktop import open_window
from plastica.app.window.main_window import MainWindow
from plastica.core.model.editing import starters
from plastica.core.model.editing.setups import SETUPS
from plastica.core.verification.examples import RESOURCES

DOCS = Path(__file__).resolve().parent.parent / "docs"
FRAME = {
    "units": {"force": "kN", "length": "m"},
    "points": {"P1": [0, 0], "P2": [0, 4], "P3": [6, 4], "P4": [6, 0]},
    "members": {f"M{n}": {"from": f"P{n}", "to": f"P{n + 1}"} for n in (1, 2, 3)},
    "supports": [{"at": foot, "fix": ["ux", "uy", "rz"]} for foot in ("P1", "P4")],
    "loads": [{"on": "M2", "qy": -30}, {"at": "P2", "fx": 40}],
}


def keep(widget: QWidget, name: str, is_busy: Callable[[], object] = lambda: False) -> None:
    idle_turns = 0
    loop = QEventLoop()
    while idle_turns < 3:  # plots lay themselves out as they are painted
        QTimer.singleShot(300, loop.quit)
        loop.exec()
        idle_turns = 0 if is_busy() else idle_turns + 1
    fromqimage(widget.grab().toImage()).convert("RGB").quantize(256).save(
        DOCS / "images" / f"tutorial-{name}.png"
    )


def frame(window: MainWindow) -> None:
    window.document.open(plastica.build(**FRAME), "Untitled")
    window.apply("Add", lambda model: starters.add_entry(model, "sections"))
    keep(window, "frame-model")
    setup = next(each for each in SETUPS if each.title == "Push to collapse")
    window.run(edit=(setup.title, setup().applied_to))
    keep(window, "frame-collapse", lambda: window.runs.is_running)
    print(f"The frame peaks at {window.runs.record.results.peak_load_factor:.3f}.")
    viewport = window.workspace.viewport
    foot = QPoint(*viewport.camera.project(np.array([6.0, 0.05])).round().astype(int).tolist())
    QTest.mouseClick(viewport, Qt.MouseButton.LeftButton, pos=foot)
    keep(window, "frame-collapse", lambda: window.runs.background.is_busy)


def lab(window: MainWindow) -> None:
    window.files.may_discard = lambda: True
    window.document.open(plastica.build(), "Untitled")
    window.commands["lab"].trigger()
    room = window.features["classroom"].rooms["lab"]
    room.rival.setCurrentText("Tresca")
    keep(room, "lab", lambda: room.background.is_busy or not room.runs)
    room.reject()


def study(window: MainWindow) -> None:
    sample = re.findall(
        r"```python\n(.*?)```", (DOCS / "tutorial-study.md").read_text("utf-8"), re.S
    )[0]
    names = {}
    with chdir(RESOURCES / "examples"):
        exec(sample, names)
    window.document.open(names["model"], "vogel-portal")
    window.commands["study"].trigger()
    panel = window.features["studies"].panel
    panel.setup.spreads["fy"].setText("lognormal(280 MPa, 20 MPa)")
    panel.setup.spreads["lean"].setText("normal(0, 1 / 600)")
    panel.setup.samples.setValue(20)
    panel.setup.seed.setValue(1)
    panel.resize(1180, 640)
    panel.start()
    keep(panel, "study", lambda: panel.is_running)


if __name__ == "__main__":
    os.environ |= {
        "QT_QPA_PLATFORM": "offscreen",
        "XDG_CONFIG_HOME": (settings := tempfile.TemporaryDirectory()).name,
    }
    shown = open_window(None)
    shown.resize(1280, 760)
    for tutorial in (frame, lab, study):
        tutorial(shown)
    shown.close()
