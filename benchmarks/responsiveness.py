"""How soon the window is usable, and the longest stall of its thread during a solve.

Run it on a quiet machine: `.venv/bin/python benchmarks/responsiveness.py`. Without a display, put `xvfb-run -a` first.
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

from timing import compile_sources

EXAMPLES = Path(__file__).resolve().parent.parent / "resources" / "examples"
REPEATS = 3


def seconds_until_usable(command: list[str], cache: Path) -> float:
    """From starting a process until it prints `usable`."""
    environment = os.environ | {"PLASTICA_CACHE": str(cache)}
    start = time.perf_counter()
    with subprocess.Popen(
        command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as run:
        for line in run.stdout or ():
            if line.strip() == "usable":
                return time.perf_counter() - start
    sys.exit(f"{command} failed")


def in_the_window(file: str, solves: bool) -> None:
    """Prints `usable` once the model is on the screen; then solves, and prints the longest stall."""
    from PySide6.QtCore import Qt, QTimer
    from PySide6.QtWidgets import QApplication

    from plastica.app.window.desktop import open_window

    window = open_window(Path(file))
    viewport = window.workspace.viewport
    beats = []

    def wait_for_the_picture() -> None:
        if not window.windowHandle().isExposed():
            QTimer.singleShot(5, wait_for_the_picture)
            return
        viewport.repaint()
        print("usable", flush=True)
        QTimer.singleShot(1000 * solves, start if solves else window.close)

    def start() -> None:
        heartbeat.start()
        beats.append(time.perf_counter())
        window.commands["run"].trigger()

    def finish() -> None:
        print(max(after - before for before, after in pairwise([*beats, time.perf_counter()])))
        window.close()

    heartbeat = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
    heartbeat.timeout.connect(lambda: beats.append(time.perf_counter()))
    window.runs.ended.connect(lambda: QTimer.singleShot(0, finish))
    QTimer.singleShot(0, wait_for_the_picture)
    QApplication.exec()


def main() -> None:
    compile_sources()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(shutil.copytree(EXAMPLES, Path(name) / "examples"))
        warm = Path(name) / "warm"
        window = [sys.executable, __file__]

        def cold() -> Path:
            return Path(tempfile.mkdtemp(dir=name))

        opening = [*window, str(folder / "vogel-portal.toml"), "open"]
        usable = statistics.median(seconds_until_usable(opening, warm) for _ in range(REPEATS))
        print(f"window usable after {usable:.2f} s")
        for example in ("vogel-portal", "lattice-lee-frame", "perforated-plate"):
            stalls = []
            for cache in (cold(), warm, warm, warm):
                environment = os.environ | {"PLASTICA_CACHE": str(cache)}
                output = subprocess.check_output(
                    [*window, str(folder / f"{example}.toml"), "solve"], env=environment
                )
                stalls.append(1000 * float(output.split()[-1]))
            print(
                f"longest stall, {example:20} compiling {stalls[0]:4.0f} ms   cached {max(stalls[1:]):4.0f} ms"
            )


if __name__ == "__main__":
    in_the_window(sys.argv[1], sys.argv[2] == "solve") if sys.argv[1:] else main()
