"""`plastica doctor`: whether this machine has what Plastica needs, and what to do where it does not."""

import json
import os
import platform
import subprocess
import sys
from collections.abc import Callable
from dataclasses import asdict, dataclass
from importlib import metadata
from typing import Annotated, Literal

import typer

from plastica.app.terminal import VERIFICATION_FAILED

TIME_LIMIT = 90  # seconds

# Each runs as a program of its own, since a bad driver or a missing library ends the process that meets it.
_OPENGL = """
import sys
from plastica.widgets.viewport.render.renderer import has_opengl
has_opengl() or sys.exit("no driver offers OpenGL")
from vtkmodules.vtkRenderingCore import vtkRenderer, vtkRenderWindow
window, renderer = vtkRenderWindow(), vtkRenderer()
window.SetOffScreenRendering(True)
window.AddRenderer(renderer)
window.Render()
lines = dict(line.split(":", 1) for line in window.ReportCapabilities().splitlines() if ":" in line)
print(lines["OpenGL renderer string"].strip(), "with OpenGL", lines["OpenGL version string"].strip())
"""
_QT = """
from PySide6.QtCore import qVersion
from PySide6.QtWidgets import QApplication
print("Qt", qVersion(), "on", QApplication([]).platformName())
"""
_MESHER = "import gmsh; gmsh.initialize(readConfigFiles=False); print('gmsh', gmsh.__version__)"
_SOLVER = """
import sys
import numpy as np
from plastica.core.solver.linear import make_solver
solver = make_solver(sys.argv[1], np.array([0, 2, 4], dtype=np.int32), np.array([0, 1, 0, 1], dtype=np.int32))
solver.factor(np.array([2.0, 1.0, 1.0, 3.0])[solver.kept])
assert np.allclose(solver.solve(np.array([[3.0, 4.0]])), 1), "it gives a wrong answer"
print("solved")
"""


@dataclass(frozen=True)
class Finding:
    topic: str
    state: Literal["ok", "warning", "failed"]
    found: str
    fix: str = ""


def _probe(code: str, *arguments: str) -> tuple[bool, str]:
    """Whether it ran, and the last line that it printed."""
    try:
        command = [sys.executable, "-P", "-c", code, *arguments]
        done = subprocess.run(
            command, capture_output=True, text=True, errors="replace", timeout=TIME_LIMIT
        )
    except subprocess.TimeoutExpired:
        return False, f"it did not answer in {TIME_LIMIT} s"
    lines = (done.stderr if done.returncode else done.stdout).strip().splitlines()
    return not done.returncode, lines[-1][
        :200
    ] if lines else f"it ended with code {done.returncode}"


def _on_linux(packages: str, otherwise: str) -> str:
    if sys.platform == "linux":
        return f"On Debian or Ubuntu: sudo apt-get install {packages}"
    return otherwise


def program() -> Finding:
    system = f"{platform.system()} {platform.machine()}"
    return Finding(
        "Program",
        "ok",
        f"Plastica {metadata.version('plastica')}, Python {platform.python_version()}, {system}",
    )


def display() -> Finding:
    if sys.platform == "linux" and not any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    ):
        fix = "Start it from a desktop, or with ssh -X. The command line needs no display."
        return Finding("Window", "warning", "there is no display", fix)
    works, said = _probe(_QT)
    fix = _on_linux(
        "libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxkbcommon-x11-0",
        "Reinstall PySide6-Essentials.",
    )
    if works:
        return Finding("Window", "ok", said)
    return Finding("Window", "failed", f"Qt cannot start: {said}", fix)


def opengl() -> Finding:
    works, said = _probe(_OPENGL)
    if not works:
        fix = _on_linux(
            "libgl1 libegl1 libgl1-mesa-dri", "Update the graphics driver: OpenGL 3.2 is needed."
        )
        return Finding("OpenGL", "failed", f"nothing can be drawn: {said}", fix)
    if any(name in said.lower() for name in ("llvmpipe", "softpipe", "software")):
        fix = "Large models will turn slowly. If there is a graphics card, install its driver."
        return Finding("OpenGL", "warning", f"{said}, in software", fix)
    return Finding("OpenGL", "ok", said)


def solver() -> Finding:
    from plastica.core.solver.linear.pardiso import find_mkl

    tried = {
        name: _probe(_SOLVER, name)
        for name in ("qdldl", "superlu", *["pardiso"] * bool(find_mkl()))
    }
    for name, (works, said) in tried.items():
        if not works:
            package = {"pardiso": "mkl", "superlu": "scipy"}.get(name, name)
            return Finding(
                "Solver",
                "failed",
                f"{name} fails: {said}",
                f"pip install --force-reinstall {package}",
            )
    found = f"{', '.join(tried)} solve a test system"
    if (
        "pardiso" in tried
        or platform.machine() not in ("x86_64", "AMD64")
        or sys.platform == "darwin"
    ):
        return Finding("Solver", "ok", found)
    return Finding(
        "Solver",
        "warning",
        f"{found}; PARDISO is missing, so large models are slow",
        "pip install mkl",
    )


def mesher() -> Finding:
    works, said = _probe(_MESHER)
    fix = _on_linux(
        "libglu1-mesa libxcursor1 libxft2 libxinerama1", "pip install --force-reinstall gmsh"
    )
    if works:
        return Finding("Mesher", "ok", said)
    return Finding("Mesher", "failed", f"gmsh cannot start: {said}", fix)


def threads() -> Finding:
    from plastica.core.base.threads import thread_count

    cores = os.cpu_count() or 1
    used = thread_count()
    limits = [
        f"{name}={os.environ[name]}"
        for name in ("OMP_NUM_THREADS", "MKL_NUM_THREADS")
        if name in os.environ
    ]
    found = f"{used} of {cores} logical cores" + (
        f", with {' and '.join(limits)}" if limits else ""
    )
    if limits and used != cores:
        return Finding(
            "Threads",
            "warning",
            found,
            "Unset those variables, and use --threads where you want fewer.",
        )
    return Finding("Threads", "ok", found)


def cache() -> Finding:
    from plastica.core.base.kernel import cache_folder

    if (folder := cache_folder()) is None:
        fix = "Set PLASTICA_CACHE to a folder that may be written to."
        return Finding(
            "Cache", "warning", "it cannot be written, so kernels compile at every start", fix
        )
    sizes = [each.stat().st_size for each in folder.rglob("*.nbc")]
    if sizes:
        found = f"{len(sizes)} kernels, {sum(sizes) / 1e6:.0f} MB"
    else:
        found = "empty, so the first run compiles"
    if sum(sizes) > 1e9:
        return Finding(
            "Cache",
            "warning",
            f"{folder}: {found}",
            "Delete the folder: old versions' kernels fill it.",
        )
    return Finding("Cache", "ok", f"{folder}: {found}")


CHECKS: tuple[Callable[[], Finding], ...] = (
    program,
    display,
    opengl,
    solver,
    mesher,
    threads,
    cache,
)


def doctor(
    as_json: Annotated[bool, typer.Option("--json", help="Print the findings as JSON.")] = False,
) -> None:
    """Check the window, OpenGL, the solvers, the mesher, the threads and the cache."""
    findings = []
    for check in CHECKS:
        findings.append(each := check())
        if not as_json:
            print(
                f"{each.state:9}{each.topic:9}{each.found}"
                + (f"\n{'':18}{each.fix}" if each.fix else ""),
                flush=True,
            )
    if as_json:
        print(json.dumps(list(map(asdict, findings))))
    raise typer.Exit(VERIFICATION_FAILED if any(each.state == "failed" for each in findings) else 0)
