"""What drawing costs: a solve watched live, and a large run browsed afterwards.

    python benchmarks/views.py live
    python benchmarks/views.py make FOLDER    (writes 24 GB)
    python benchmarks/views.py browse FOLDER

Run it on a quiet machine. `make` writes a run of 100,000 elements and 200 steps, in the plane and in space. Its
states are a beam's closed form, not a solve, since only their size matters here.
"""

import os
import statistics
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from PySide6.QtCore import QEventLoop, QTimer

import plastica
from plastica.app.window.desktop import open_window
from plastica.core.meshing.builder import build_mesh
from plastica.core.model.io.writing import to_text
from plastica.core.results.queries.fields import point_places
from plastica.core.results.store.writer import ResultsWriter
from plastica.core.solver.events import Checkpoint, Finished, Snapshot, Started, StepConverged
from plastica.core.verification.examples import example

LIVE = ("orbison-six-storey", "thick-cylinder-solid", "perforated-plate", "two-storey-space")
REPEATS = 3
STEPS = 200
BODIES: dict[str, dict[str, Any]] = {
    "quad4": {
        "points": {"A": [0, 0], "B": [1000, 0], "C": [1000, 400], "D": [0, 400]},
        "regions": {
            "body": {
                "boundary": list("ABCD"),
                "material": "m",
                "element": "quad4",
                "behaviour": "plane-strain",
                "divisions": [500, 200],
            }
        },
    },
    "hex8": {
        "space": "space",
        "solids": {
            "body": {
                "type": "box",
                "material": "m",
                "element": "hex8",
                "integration": "full",
                "from": [0, 0, 0],
                "to": [1000, 400, 250],
                "divisions": [100, 40, 25],
            }
        },
    },
}


def wait(signal: Any = None, milliseconds: int = 0) -> None:
    loop = QEventLoop()
    signal.connect(loop.quit) if signal else QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def live() -> None:
    """From pressing Run to the solver's last event, against `solve` in the same process, in turn."""
    window = open_window(None)
    frames: list[float] = []
    ended: list[float] = []
    window.presenter.shown.connect(
        lambda: frames.append(time.perf_counter()) if window.runs.is_running else None
    )
    window.runs.happened.connect(
        lambda event: ended.append(time.perf_counter()) if isinstance(event, Finished) else None
    )
    for name in sys.argv[2:] or LIVE:
        model = plastica.load(example(name).path)
        headless = []
        watched = []
        window.document.open(model, name)
        plastica.solve(model)
        for _ in range(REPEATS):
            wait(milliseconds=600)
            start = time.perf_counter()
            plastica.solve(model)
            headless.append(time.perf_counter() - start)
            frames.clear()
            start = time.perf_counter()
            window.commands["run"].trigger()
            wait(window.runs.ended)
            watched.append(ended[-1] - start)
        alone = statistics.median(headless)
        drawn = statistics.median(watched)
        times = f"headless {alone:5.2f} s   window {drawn:5.2f} s"
        print(f"{name:24} {times}   ratio {drawn / alone:4.2f}   {len(frames)} frames")
    window.close()


def make(folder: Path) -> None:
    for kind in sys.argv[3:] or BODIES:
        model = plastica.build(
            units={"force": "N", "length": "mm"},
            materials={"m": {"type": "von-mises", "E": 2e5, "fy": 250}},
            supports=[{"on": {"x": 0}, "fix": ["ux", "uy"]}],
            loads=[{"on": {"x": 1000}, "pressure": 1}],
            **BODIES[kind],
        )
        mesh = build_mesh(model)
        dimensions = model.dimensions
        x, y, _ = np.moveaxis(point_places(mesh, 0, 2**dimensions), 2, 0)
        stress = np.zeros((*x.shape, 2 * dimensions))
        stress[..., 0] = (1000 - x) * (y - 200) / 400
        stress[..., 3] = y * (y - 400) / 800
        shape = np.zeros(mesh.dof_count)
        shape[mesh.dofs[:, 1]] = -(mesh.nodes[:, 0] ** 2) * (3000 - mesh.nodes[:, 0]) / 1e9
        with closing(ResultsWriter(folder / f"{kind}.results", to_text(model))) as writer:
            writer(Started(mesh.dof_count, (), mesh))
            for step in range(1, STEPS + 1):
                share = step / STEPS
                plastic = np.maximum(share * np.abs(stress[..., 0]) - 250, 0) / 2e5
                fields = {
                    "stress": share * stress,
                    "strain": share / 2e5 * stress,
                    "equivalent-plastic-strain": plastic,
                }
                state = Snapshot(share * shape, 0 * shape, (fields,))
                writer(
                    StepConverged(
                        step, 1, share, {}, 2 * share, 1, 0, 0.0, 0, state, Checkpoint((), {})
                    )
                )
            writer(
                Finished(
                    "completed", plastica.Problem("the analysis reached its end."), STEPS, 0, {}
                )
            )


def browse(folder: Path) -> None:
    """From moving the slider or the list of fields until the picture has been painted."""
    window = open_window(None)
    process = psutil.Process()
    replay = window.workspace.replay
    viewport = window.workspace.viewport

    def shown_after(change: Any, value: int) -> float:
        start = time.perf_counter()
        change(value)
        viewport.repaint()
        window.workspace.path_plot.repaint()
        seconds = time.perf_counter() - start
        wait()
        return 1000 * seconds

    for kind in sys.argv[3:] or BODIES:
        window.files.open(folder / f"{kind}.results")
        while wait(milliseconds=300) or window.runs.background.is_busy:  # type: ignore[func-returns-value]
            pass
        replay.field.setCurrentIndex(replay.field.findData("von-mises"))
        times = []
        memory = []
        for step in np.random.default_rng(0).permutation(STEPS).tolist():
            times.append(shown_after(replay.slider.setValue, step + 1))
            memory.append(process.memory_info().rss / 1e6)
        print(
            f"{kind}: a step, median {statistics.median(times):.0f} ms, longest {max(times):.0f} ms"
        )
        print(
            f"  most memory in the first 20 steps {max(memory[:20]):.0f} MB, in the last 20 {max(memory[-20:]):.0f} MB"
        )
        fields = {
            replay.field.itemData(i): shown_after(replay.field.setCurrentIndex, i)
            for i in range(replay.field.count())
        }
        slow = ", ".join(
            f"{name} {fields[name]:.0f}"
            for name in sorted(fields, key=lambda name: -fields[name])[:8]
        )
        print(f"  a field, median {statistics.median(fields.values()):.0f} ms; slowest: {slow}")
    window.close()


if __name__ == "__main__":
    if not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY"))) and sys.platform == "linux":
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    os.environ["XDG_CONFIG_HOME"] = (settings := tempfile.TemporaryDirectory()).name
    if sys.argv[1:2] == ["live"]:
        live()
    elif len(sys.argv) > 2 and sys.argv[1] in ("make", "browse"):
        (make if sys.argv[1] == "make" else browse)(Path(sys.argv[2]))
    else:
        sys.exit(__doc__)
