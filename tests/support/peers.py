"""Runs exported files in OpenSeesPy and CalculiX, each in a process of its own."""

import csv
import os
import re
import shutil
import subprocess
import sys
from importlib.util import find_spec

import numpy as np
import pytest

TIME_LIMIT = 120

needs_opensees = pytest.mark.skipif(
    find_spec("openseespy") is None,
    reason="OpenSeesPy is missing: the `test` extra has it only on Linux for x86-64",
)
needs_calculix = pytest.mark.skipif(
    shutil.which("ccx") is None,
    reason="CalculiX is missing: `ccx` comes with Debian's package calculix-ccx",
)


def _output_of(command, folder):
    done = subprocess.run(
        command,
        cwd=folder,
        env=os.environ | {"OMP_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
        timeout=TIME_LIMIT,
    )
    # CalculiX can exit with 0 after an error.
    if done.returncode or "*ERROR" in done.stdout:
        pytest.fail(f"The peer failed:\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
    return done.stdout


def run_opensees(script):
    """The columns that a script prints, by name."""
    printed = _output_of([sys.executable, script], script.parent)
    names, *rows = csv.reader(printed.splitlines())
    return dict(zip(names, np.array(rows, dtype=float).T, strict=True))


def run_calculix(deck):
    """The text of the `.dat` file that a deck makes."""
    _output_of(["ccx", "-i", deck.stem], deck.parent)
    return deck.with_suffix(".dat").read_text()


def printed_tables(text, heading):
    """The rows of numbers under each occurrence of a heading in a `.dat` file."""
    tables = []
    for part in text.split(heading)[1:]:
        rows = re.search(r"(^ +\d+( +\S+E[-+]\d+)+ *\n)+", part, re.MULTILINE)[0]
        tables.append(np.loadtxt(rows.splitlines(), ndmin=2))
    return tables
