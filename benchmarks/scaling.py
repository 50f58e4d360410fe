"""How Plastica's time and memory go with the size of a model, with threads and workers, and from a cold start.

Run it on a quiet machine, with the Python in `.venv`. `large` takes about ten minutes and 10 GB.
"""

import argparse
import gc
import shutil
import statistics
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import continua
import numpy as np
from threadpoolctl import threadpool_limits
from timing import PLASTICA, ROOT, compile_sources, run, timed, verdict

import plastica
from plastica.core.meshing.builder import build_mesh
from plastica.core.solver.system.structure import System

EXAMPLES = ROOT / "resources" / "examples"


def report(text: str, holds: bool) -> bool:
    print(f"{text}: {verdict(holds)}", flush=True)
    return holds


def assembly(model: plastica.Model) -> tuple[int, float, float]:
    """The unknowns, the seconds of one assembly in a plastic state, and the bytes that the system holds."""
    mesh = build_mesh(model)
    tracemalloc.start()
    system = System(model, mesh)
    gc.collect()
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    stretched = np.zeros(mesh.dof_count)
    seconds = []
    stretched[mesh.dofs[:, 0]] = 0.01 * mesh.nodes[:, 0]
    with threadpool_limits(1, "blas"):
        for _ in range(12):
            start = time.perf_counter()
            system.respond(stretched)
            seconds.append(time.perf_counter() - start)
    assert system.is_flowing()
    return system.unknowns, statistics.median(seconds[3:]), held


def growth(folder: Path, repeats: int) -> bool:
    met = []
    for make, unknowns in ((continua.plate, 100_000), (continua.block, 30_000)):
        assembly(make(1000))  # loads the kernels
        small, large = (assembly(make(size)) for size in (unknowns, 10 * unknowns))
        size, seconds, held = (after / before for before, after in zip(small, large, strict=True))
        text = (
            f"{make.__name__}, {small[0]} to {large[0]} unknowns ({size:.1f} times): assembly {small[1]:.3f} to "
            f"{large[1]:.3f} s ({seconds:.1f}), state {small[2] / 1e9:.2f} to {large[2] / 1e9:.2f} GB ({held:.1f})"
        )
        met.append(report(f"{text}; at most 12 for 10", max(seconds, held) <= 1.2 * size))
    return all(met)


def large(folder: Path, repeats: int) -> bool:
    met = []
    for make, unknowns in ((continua.plate, 1_003_000), (continua.block, 302_000)):
        plastica.save(make(unknowns), path := folder / "large.toml")
        done = run(path)
        text = f"{make.__name__}, {done.data['unknowns']} unknowns, tip {done.data['monitors']['tip'][-1]:.6g} mm"
        met.append(
            report(
                f"{text}: {done.seconds:.0f} s and {done.gigabytes:.1f} GB; under 12",
                done.gigabytes < 12,
            )
        )
    return all(met)


def threads(folder: Path, repeats: int) -> bool:
    plastica.save(continua.block(3000), path := folder / "block.toml")
    run(path)  # fills the kernel cache
    plastica.save(continua.block(), path)
    seconds = {1: [], 2: []}
    paths = {}
    for count in [1, 2] * repeats:
        seconds[count].append(run(path, count).seconds)
        results = plastica.open_results(path.with_suffix(".results"))
        paths[count] = np.array([results.displacements(step) for step in range(continua.STEPS)])
    difference = (
        np.abs(paths[1] - paths[2]).max(axis=(1, 2)) / np.abs(paths[1]).max(axis=(1, 2))
    ).max()
    one, two = map(statistics.median, seconds.values())
    text = f"block: {one:.1f} s on one thread and {two:.1f} s on two, {one / two:.2f} times as fast; at least 1.4"
    is_faster = report(text, one >= 1.4 * two)
    return (
        report(f"its displacements differ by {difference:.0e}; at most 1e-9", difference <= 1e-9)
        and is_faster
    )


def start(folder: Path, repeats: int) -> bool:
    met = []
    for name in ("star-dome-24", "vogel-portal"):
        path = Path(shutil.copy(EXAMPLES / f"{name}.toml", folder))
        cache = str(folder / name)
        first, *later = (run(path, PLASTICA_CACHE=cache).seconds for _ in range(1 + repeats))
        cached = statistics.median(later)
        text = f"{name}: {first:.1f} s the first time and {cached:.2f} s after that; under 15 and 1"
        met.append(report(text, first < 15 and cached < 1))
    return all(met)


def study(folder: Path, repeats: int) -> bool:
    run(path := Path(shutil.copy(EXAMPLES / "vogel-portal.toml", folder)))
    vary = [
        "--vary",
        "fillet=uniform(15 mm, 30 mm)",
        "--vary",
        "bow=normal(0, 5 mm)",
        "--samples",
        200,
    ]
    seconds = {1: [], 2: []}
    for count in [1, 2] * repeats:
        seconds[count].append(
            timed(
                *PLASTICA,
                "study",
                path,
                *vary,
                "--workers",
                count,
                "--csv",
                folder / f"{count}.csv",
            ).seconds
        )
    if (folder / "1.csv").read_text() != (folder / "2.csv").read_text():
        sys.exit("The tables differ, so the times do not count.")
    one, two = map(statistics.median, seconds.values())
    text = f"200 variants: {one:.1f} s on one worker and {two:.1f} s on two, {one / two:.2f} times as fast"
    return report(f"{text}; at least 1.7", one >= 1.7 * two)


PARTS = {each.__name__: each for each in (start, threads, study, growth, large)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"Any of {', '.join(PARTS)}; by default all.")
    parser.add_argument(
        "--repeats", type=int, default=3, help="Timed runs of start, threads and study."
    )
    options = parser.parse_args()
    if unknown := set(options.parts) - PARTS.keys():
        parser.error(f"there is no part {', '.join(unknown)}")
    compile_sources()
    with tempfile.TemporaryDirectory() as folder:
        met = [PARTS[name](Path(folder), options.repeats) for name in options.parts or PARTS]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
