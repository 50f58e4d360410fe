"""Plastica against OpenSeesPy and CalculiX: the same meshes and steps, whole process against whole process.

Run it on a quiet machine, with the Python in `.venv`. It installs OpenSeesPy there if it is missing. CalculiX is
`ccx` on the PATH; on Debian the peers need the packages calculix-ccx, libblas3 and liblapack3.
"""

import argparse
import json
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from importlib import metadata, util
from pathlib import Path
from typing import Any

import building
import continua
import orbison
from timing import compile_sources, run, timed, verdict

import plastica

AT_LEAST = {"building": 6, "orbison": 4, "block": 8, "plate": 8}
AGREEMENT = {"building": 1e-4, "orbison": 2e-3, "block": 1e-4, "plate": 1e-4}
"""The two programs' corotational beams differ in terms of second order; the other elements are the same."""
FRAMES = {"building": (building, "SparseSYM"), "orbison": (orbison, "Mumps")}

Peer = Callable[[], tuple[float, dict[str, Any]]]


def in_opensees(name: str) -> tuple[str, Peer]:
    if not util.find_spec("openseespy"):
        subprocess.run([sys.executable, "-m", "pip", "install", "openseespy"], check=True)
    module, solver = FRAMES[name]

    def solve() -> tuple[float, dict[str, Any]]:
        done = timed(sys.executable, module.__file__)
        return done.seconds, done.data

    return f"OpenSeesPy {metadata.version('openseespy')}, {solver}", solve


def in_calculix(model: plastica.Model, folder: Path) -> tuple[str, Peer]:
    if not shutil.which("ccx"):
        sys.exit("CalculiX is not on the PATH. On Debian: sudo apt-get install calculix-ccx")
    version = re.search(
        r"Version (\S+)", subprocess.run(["ccx", "-v"], capture_output=True, text=True).stdout
    )
    continua.write_deck(model, folder / "deck.inp")

    def solve() -> tuple[float, dict[str, Any]]:
        done = timed("ccx", "deck", folder=folder)
        solver = re.search(r"using the \w+ (\w+) solver", done.output)
        answer = continua.read_tip(folder / "deck.dat", model.translations - 1)
        return done.seconds, answer | {"solver": solver[1].upper() if solver else ""}

    return f"CalculiX {version[1] if version else ''}", solve


def compare(name: str, folder: Path, repeats: int, kept: Path | None) -> tuple[str, bool]:
    path = folder / f"{name}.toml"
    if name in FRAMES:
        title, peer = in_opensees(name)
    else:
        plastica.save(model := getattr(continua, name)(), path)
        title, peer = in_calculix(model, folder)
    if kept and (record := kept / f"{name}.json").exists():
        title = f"{title} (time of an earlier run)"

        def peer() -> tuple[float, dict[str, Any]]:
            return tuple(json.loads(record.read_text()))

    theirs = [peer()]
    answer = theirs[0][1]
    if kept:
        (kept / f"{name}.json").write_text(json.dumps(theirs[0]))
    if name in FRAMES:
        FRAMES[name][0].write_ours(path, answer)
    result = run(path).data  # also fills the kernel cache
    print(f"{name}: {result['unknowns']} unknowns, {result['iterations']} iterations")
    for what, (here, there) in (
        (FRAMES[name][0] if name in FRAMES else continua).readings(result, answer).items()
    ):
        print(f"  {what}: {here:.7g} here, {there:.7g} there")
        if not abs(here / there - 1) <= AGREEMENT[name]:
            sys.exit("The answers differ, so the times do not count.")
    ours = [run(path)]
    for _ in range(repeats - 1):  # in turn, as the machine drifts
        theirs.append(peer())
        ours.append(run(path))
    print(
        "  seconds:",
        ", ".join(f"{a.seconds:.2f} / {b[0]:.2f}" for a, b in zip(ours, theirs, strict=True)),
        flush=True,
    )
    here = statistics.median(each.seconds for each in ours)
    there = statistics.median(each[0] for each in theirs)
    share = statistics.median(each.data["seconds"]["linear"] / each.seconds for each in ours)
    ratio = there / here
    title = ", ".join(filter(None, (title, answer.get("solver"))))
    cells = name, title, f"{there:.1f} s", f"{here:.2f} s", f"{ratio:.1f}", f"{share:.0%}"
    return (
        f"| {' | '.join(cells)} | {AT_LEAST[name]}: {verdict(ratio >= AT_LEAST[name])} |",
        ratio >= AT_LEAST[name],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "workloads", nargs="*", help=f"Any of {', '.join(AT_LEAST)}; by default all."
    )
    parser.add_argument(
        "--repeats", type=int, default=3, help="Timed runs of each program; the median counts."
    )
    parser.add_argument(
        "--keep-peers",
        type=Path,
        metavar="DIR",
        help="For tuning: run each peer once, and reuse that.",
    )
    options = parser.parse_args()
    if unknown := set(options.workloads) - AT_LEAST.keys():
        parser.error(f"there is no workload {', '.join(unknown)}")
    if options.keep_peers:
        options.keep_peers.mkdir(parents=True, exist_ok=True)
    compile_sources()
    with tempfile.TemporaryDirectory() as folder:
        rows = [
            compare(each, Path(folder), options.repeats, options.keep_peers)
            for each in options.workloads or AT_LEAST
        ]
    print(
        "\n| Workload | Peer | Its time | Plastica's | Ratio | Share in the linear solver | At least |"
    )
    print("|---" * 7 + "|", *(row for row, _ in rows), sep="\n")
    sys.exit(not all(is_met for _, is_met in rows))


if __name__ == "__main__":
    main()
