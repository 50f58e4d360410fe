"""Whole processes, timed from start to exit."""

import compileall
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
PLASTICA = [sys.executable, "-m", "plastica"]


@dataclass(frozen=True)
class Timed:
    seconds: float
    gigabytes: float
    """The peak of its resident memory."""
    output: str

    @property
    def data(self) -> Any:
        return json.loads(self.output)


def timed(
    *command: object, threads: int = 2, folder: Path | None = None, **variables: str
) -> Timed:
    limits = dict.fromkeys(("OMP_NUM_THREADS", "MKL_NUM_THREADS"), str(threads))
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        words = list(map(str, command))
        process = subprocess.Popen(
            words, stdout=output, stderr=errors, cwd=folder, env=os.environ | limits | variables
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = status
        output.seek(0)
        errors.seek(0)
        if status:
            sys.exit(f"{' '.join(words)} failed:\n{errors.read()[-2000:]}")
        return Timed(
            seconds,
            usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9,
            output.read(),
        )


def run(model: Path, threads: int = 2, **variables: str) -> Timed:
    """With the default settings, and a new results file."""
    model.with_suffix(".results").unlink(missing_ok=True)
    return timed(*PLASTICA, "run", model, "--json", threads=threads, **variables)


def compile_sources() -> None:
    """As installing does, and as the first run does unless PYTHONDONTWRITEBYTECODE is set."""
    for folder in ("api", "app", "core", "widgets"):
        compileall.compile_dir(ROOT / folder, quiet=1)


def verdict(holds: bool) -> str:
    return "met" if holds else "NOT MET"
