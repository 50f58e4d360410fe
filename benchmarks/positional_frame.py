"""`orbison-six-storey` in two cubic positional elements a member, against OpenSeesPy's fibre model of it.

Whole process against whole process, in turn, on a quiet machine. Both take steps of 10 mm; with so few elements the
peak comes later, so this side goes on for longer.
"""

import argparse
import statistics
import sys
import tempfile
from pathlib import Path

import orbison
from timing import compile_sources, run, timed, verdict

import plastica
from plastica.core.verification.examples import example

MOST_RATIO = 3.0
MOST_GIGABYTES = 2.0
STEPS = 80


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--repeats", type=int, default=3, help="Timed runs of each program; the median counts."
    )
    repeats = parser.parse_args().repeats
    tables = plastica.load(example("orbison-six-storey").path).to_dict()
    for member in tables["members"].values():
        member |= {"element": "positional", "divisions": 2}
    tables["stages"][0] |= {"target": STEPS * orbison.STEP, "steps": STEPS}
    compile_sources()
    with tempfile.TemporaryDirectory() as folder:
        plastica.save(plastica.build(**tables), path := Path(folder) / "frame.toml")
        result = run(path).data  # also fills the kernel cache
        pairs = [(run(path), timed(sys.executable, orbison.__file__)) for _ in range(repeats)]
    factors = result["load_factor"]
    theirs = pairs[0][1].data["load_factor"]
    step = 1 + factors.index(max(factors))
    print(f"{result['unknowns']} unknowns, {result['iterations']} iterations")
    print(
        f"peak load factor: {max(factors):.4f} at step {step} of {STEPS} here, {max(theirs):.4f} there"
    )
    here, there = (statistics.median(pair[side].seconds for pair in pairs) for side in (0, 1))
    memory = max(ours.gigabytes for ours, _ in pairs)
    is_met = step < STEPS and here <= MOST_RATIO * there and memory < MOST_GIGABYTES
    print(
        f"{here:.1f} s here, {there:.1f} s there, ratio {here / there:.2f}; {memory:.2f} GB: {verdict(is_met)}"
    )
    sys.exit(not is_met)


if __name__ == "__main__":
    main()
