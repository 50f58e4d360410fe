"""How fast the window opens, picks, edits and undoes in a space frame of 10,000 members.

    .venv/bin/python benchmarks/modelling.py

Each time runs from the mouse or key event until the window has been painted again.
"""

import os
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

os.environ["QT_QPA_PLATFORM"] = "offscreen"

import numpy as np
from PySide6.QtCore import QPoint, QSettings, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit
from timing import verdict

from plastica.app.window.desktop import open_window
from plastica.core.model.io.writing import save
from plastica.core.model.templates.common import SpaceFrame

REPEATS = 7


def main(folder: Path) -> None:
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(folder))
    model = SpaceFrame(storeys=21, bays_x=(6.0,) * 12, bays_y=(5.0,) * 12).model()
    save(model, folder / "tower.toml")
    window = open_window(None)
    window.resize(1366, 768)
    window.activateWindow()
    QTest.qWait(100)
    document = window.document
    viewport = window.workspace.viewport
    inspector = window.workspace.inspector

    def seconds(action: Callable[[], object]) -> float:
        start = time.perf_counter()
        action()
        for _ in range(3):  # the event, what it postponed, and the painting
            QApplication.processEvents()
        return time.perf_counter() - start

    def click(place: object) -> None:
        pixel = QPoint(*viewport.camera.project(np.array(place)).round().astype(int).tolist())
        QTest.mouseClick(viewport, Qt.MouseButton.LeftButton, pos=pixel)

    def typed(name: str, text: str) -> float:
        line = inspector.form.findChild(QLineEdit, name)
        line.selectAll()
        QTest.keyClicks(line, text)
        return seconds(lambda: QTest.keyClick(line, Qt.Key.Key_Return))

    opening = seconds(lambda: window.files.open(folder / "tower.toml"))
    print(f"{len(model.members)} members, {len(model.points)} points")
    print(f"{'open':16}{opening:8.2f} s   under 3 s: {verdict(opening < 3)}")
    times: dict[str, list[float]] = {}

    def note(name: str, taken: float, edits: int) -> None:
        assert len(document.done) == edits, f"{name} did nothing"
        times.setdefault(name, []).append(taken)

    for index in range(REPEATS):
        window.commands["select"].trigger()
        note("pick", seconds(lambda index=index: click((6.0 * index, 0, 63))), 0)
        assert document.selection
        document.select([("points", f"A1-{index + 1}")])
        note("move a point", typed("0", "-0.5"), 1)
        document.select([("members", f"beam{index + 1}")])
        note("change a member", typed("divisions", "6"), 2)
        window.commands["members"].trigger()
        viewport.tool.picked = [(0.0, 0.0, 0.0)]
        note("draw a member", seconds(lambda: click((-20, -20, 0))), 3)
        document.select([("members", f"column{index + 1}")])
        note("delete a member", seconds(window.commands["delete"].trigger), 4)
        for left in (3, 2, 1, 0):
            note("undo", seconds(window.commands["undo"].trigger), left)
    for name, taken in times.items():
        middle = 1000 * statistics.median(taken)
        worst = 1000 * max(taken)
        print(
            f"{name:16}{middle:6.0f} ms, at worst {worst:4.0f}   under 100 ms: {verdict(worst < 100)}"
        )
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
