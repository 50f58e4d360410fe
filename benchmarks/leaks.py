"""Opens, runs and closes every example in one window, twice, and looks for what is left behind.

    python benchmarks/leaks.py [FOLDER]

With a folder, it keeps a picture of the window after each example of the first round.
"""

import gc
import os
import sys
import tempfile
import threading
from pathlib import Path

import psutil
from timing import verdict
from views import wait

from plastica.app.window.desktop import open_window
from plastica.app.window.main_window import MainWindow
from plastica.core.verification.examples import examples

MOST_GROWTH = 0.1


def one_round(window: MainWindow, folder: Path | None) -> tuple[float, int]:
    """The megabytes and the threads that the process holds afterwards."""
    for name in examples():
        window.files.open_example(name)
        window.commands["run"].trigger()
        wait(window.runs.ended)
        while wait(milliseconds=300) or window.runs.background.is_busy:
            pass
        if folder:
            window.grab().save(str(folder / f"{name}.png"))
    window.files.new("New frame or truss")
    wait(milliseconds=500)
    gc.collect()
    return psutil.Process().memory_info().rss / 1e6, psutil.Process().num_threads()


def main() -> int:
    window = open_window(None)
    window.resize(1366, 768)
    first, threads = one_round(window, Path(sys.argv[1]) if sys.argv[1:] else None)
    second, later = one_round(window, None)
    window.close()
    # The kernels' pool keeps its idle threads for the next run, as MKL and OpenGL keep theirs.
    # Python also keeps a dummy record of each of Qt's threads that has ended.
    left = [
        each.name
        for each in threading.enumerate()[1:]
        if not each.name.startswith(("plastica-kernel", "Dummy"))
    ]
    children = psutil.Process().children(recursive=True)
    is_clean = not (left or children) and later <= threads
    is_steady = second < (1 + MOST_GROWTH) * first
    print(
        f"{threads} threads after one round and {later} after two; left over {left}, {children}: {verdict(is_clean)}"
    )
    print(
        f"{first:.0f} MB after one round and {second:.0f} MB after two, {second / first - 1:+.1%}: {verdict(is_steady)}"
    )
    return int(not (is_clean and is_steady))


if __name__ == "__main__":
    if not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY"))) and sys.platform == "linux":
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    os.environ["XDG_CONFIG_HOME"] = (settings := tempfile.TemporaryDirectory()).name
    sys.exit(main())
