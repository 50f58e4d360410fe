"""Exports the examples, has CalculiX and OpenSeesPy solve them, and compares each with our run.

    python benchmarks/exports.py [ID...]

Needs `ccx` and openseespy. The error is the largest difference over the largest value. For OpenSeesPy it covers the
load factor and the monitors at every step; a stage that follows a path takes steps of its own there, so for it the peak
of the load factor is compared. For CalculiX it covers every node's displacement at the end of each step, a steered
stage's load factor there, and the modes.
"""

import csv
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import calculix
import numpy as np

import plastica
from plastica.app.exporting import export
from plastica.core.model.schema.stages import PathStage
from plastica.core.results.results import run_of
from plastica.core.verification.examples import examples

LIMIT = 0.01
TIME_LIMIT = 120


def difference(ours: np.ndarray, theirs: np.ndarray) -> float:
    return float(np.abs(ours - theirs).max() / np.abs(ours).max())


def with_opensees(results: plastica.Results, folder: Path) -> float:
    export(results, script := folder / "model.py")
    done = subprocess.run(
        [sys.executable, script], capture_output=True, text=True, timeout=TIME_LIMIT
    )
    names, *rows = [row for row in csv.reader(done.stdout.splitlines()) if len(row) > 2] or [[]]
    if done.returncode or not rows:
        raise RuntimeError(f"OpenSees found no equilibrium after {len(rows)} steps")
    theirs = dict(zip(names, np.array(rows, dtype=float).T, strict=True))
    stages = results.model.stages
    first = next(
        (number for number, each in enumerate(stages, 1) if isinstance(each, PathStage)), np.inf
    )
    count = int((results.stage < first).sum())
    errors = []
    for name, ours in {"load_factor": results.load_factor, **results.monitors}.items():
        if (
            count
            and name in theirs
            and np.abs(ours[:count]).max() > 1e-9 * np.abs(ours).max(initial=1e-3)
        ):
            errors.append(difference(ours[:count], theirs[name][:count]))
    if count < results.stage.size:
        ours = results.load_factor[results.stage == first]
        peer = theirs["load_factor"][theirs["stage"] == first]
        errors.append(abs(first_peak(peer) / first_peak(ours) - 1))
    return max(errors)


def first_peak(factors: np.ndarray) -> float:
    highest = np.maximum.accumulate(factors)
    return float(highest[next(iter(np.flatnonzero(factors < 0.95 * highest)), -1)])


def with_calculix(results: plastica.Results, folder: Path) -> float:
    notes = " ".join(export(results, deck := folder / "model.inp"))
    theirs = calculix.solve(deck.read_text())
    run = run_of(results).as_it_stands()
    errors = []
    ends = []
    for number, stage in enumerate(results.model.stages or [None], 1):
        steps = np.flatnonzero(results.stage == number).tolist()
        is_cyclic = len(getattr(stage, "target", ())) > 1
        ends += steps[stage.steps - 1 :: stage.steps] if is_cyclic else steps[-1:]
    if ends:
        ours = np.array([results.displacements(step)[:, :3] for step in ends])
        peer = np.array(
            [[each[node] for node in run.node_numbers] for _, each in theirs.displacements]
        )
        errors.append(difference(ours, peer))
    if told := re.search(r"RF(\d) at node (\d+) is (\S+) \+ (\S+) times", notes):
        factor = (theirs.forces[-1][1][int(told[2])][int(told[1]) - 1] - float(told[3])) / float(
            told[4]
        )
        errors.append(abs(factor - results.load_factor[-1]) / np.abs(results.load_factor).max())
    errors += [
        np.abs(np.array(a.values) / b - 1).max()
        for a, b in zip(results.mode_sets, theirs.modes, strict=True)
    ]
    return max(errors)


def compare(name: str, folder: Path) -> tuple[str, str, str]:
    model = plastica.load(examples()[name].path)
    if not (model.monitors or model.continua):  # or only the load factor would be compared
        watched = {
            f"{at}:{dof}": {"at": at, "quantity": dof}
            for at in model.points
            for dof in ("ux", "uy")
        }
        model = plastica.build(**model.to_dict(), monitors=watched)
    program, ending = ("CalculiX", ".inp") if model.continua else ("OpenSeesPy", ".py")
    try:
        export(model, folder / f"trial{ending}")
    except plastica.PlasticaError as error:
        if "must follow a run" not in error.problems[0].message:
            return program, "refused", error.problems[0].message
    try:
        error = (with_calculix if model.continua else with_opensees)(plastica.solve(model), folder)
    except (RuntimeError, subprocess.TimeoutExpired) as failure:
        return program, "peer failed", str(failure)
    return program, "agrees" if error <= LIMIT else "differs", f"{error:.1e}"


def main() -> None:
    outcomes = Counter[tuple[str, str]]()
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or examples():
            program, outcome, text = compare(name, Path(folder))
            outcomes[program, outcome] += 1
            print(f"{outcome:12}{program:11}{name:29}{text}", flush=True)
    print(
        "; ".join(
            f"{program}: {count} {outcome}"
            for (program, outcome), count in sorted(outcomes.items())
        )
    )


if __name__ == "__main__":
    main()
