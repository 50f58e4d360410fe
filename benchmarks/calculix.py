"""Runs CalculiX on a deck, and reads what it prints. Shared by the benchmarks that compare with it."""

import re
import subprocess
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

_ROW = re.compile(r"\s*(\d+)((?:\s+-?\d?\.\d+E?[-+]\d+)+)")


@dataclass
class Printed:
    displacements: list[tuple[float, dict[int, np.ndarray]]] = field(default_factory=list)
    """Each with its time, by node."""
    forces: list[tuple[float, dict[int, np.ndarray]]] = field(default_factory=list)
    modes: list[list[float]] = field(default_factory=list)
    """Each step's buckling factors, or frequencies in hertz."""


def solve(deck: str) -> Printed:
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "job.inp").write_text(deck, "latin-1")
        done = subprocess.run(
            ["ccx", "job"], cwd=folder, capture_output=True, text=True, errors="replace"
        )
        if done.returncode or "*ERROR" in done.stdout:
            raise RuntimeError(
                "CalculiX failed: "
                + " ".join(done.stdout[done.stdout.find("*ERROR") :].split())[:200]
            )
        return read((Path(folder) / "job.dat").read_text())


def read(text: str) -> Printed:
    printed = Printed()
    title = ""
    in_modes = False
    for line in text.splitlines():
        bare = line.replace(" ", "")
        if match := re.match(r"\s*(displacements|forces) .* time\s+(\S+)", line):
            title = "" if in_modes else match[1]
            getattr(printed, title or "modes").extend([(float(match[2]), {})] if title else [])
        elif bare in ("EIGENVALUEOUTPUT", "BUCKLINGFACTOROUTPUT"):
            title = bare
            in_modes = True
            printed.modes.append([])
        elif re.match(r"\s*(P A R|E F F|E I G|[a-z])", line):
            title = ""
        elif title and (match := _ROW.match(line)):
            values = [float(re.sub(r"(?<=\d)([-+])", r"E\1", each)) for each in match[2].split()]
            if in_modes:
                printed.modes[-1].append(values[2 if title == "EIGENVALUEOUTPUT" else 0])
            else:
                getattr(printed, title)[-1][1][int(match[1])] = np.array(values[:3])
    return printed
