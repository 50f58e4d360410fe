"""Reads a deck of a million nodes, and one of a tenth of that, beside meshio's reader of the same files.

    python benchmarks/large_deck.py

The deck is a block of C3D8 bricks with sets, a material, supports and a pressure. Each figure is of a whole process,
from its start to a validated model; meshio reads only the mesh.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import compile_sources, timed, verdict

SECONDS = 20
GIGABYTES = 2
GROWTH = 12
OURS = "import sys, plastica; print(len(plastica.import_model(sys.argv[1]).mesh.nodes))"
MESHIO = "import sys, meshio; print(len(meshio.read(sys.argv[1]).points))"


def write_deck(path: Path, layers: int, side: int = 100) -> None:
    numbers = np.arange(1, layers * side * side + 1).reshape(layers, side, side)
    places = 0.1 * np.indices(numbers.shape)[::-1].reshape(3, -1).T
    places += np.random.default_rng(0).uniform(-0.01, 0.01, places.shape)
    low = slice(None, -1)
    high = slice(1, None)
    ring = ((low, low), (low, high), (high, high), (high, low))
    cells = np.column_stack(
        [numbers[level, y, x].ravel() for level in (low, high) for y, x in ring]
    )
    with path.open("w", encoding="ascii") as file:
        file.write("*NODE, NSET=NALL\n")
        np.savetxt(file, np.column_stack([numbers.ravel(), places]), "%d, %.9e, %.9e, %.9e")
        file.write("*ELEMENT, TYPE=C3D8, ELSET=EALL\n")
        np.savetxt(file, np.column_stack([np.arange(len(cells)) + 1, cells]), "%d", ", ")
        file.write("*NSET, NSET=BASE\n")
        np.savetxt(file, numbers[0].reshape(-1, 10), "%d", ", ")
        file.write(
            f"*ELSET, ELSET=TOP, GENERATE\n{len(cells) - (side - 1) ** 2 + 1}, {len(cells)}, 1\n"
        )
        file.write(
            "*MATERIAL, NAME=STEEL\n*ELASTIC\n210000., 0.3\n*SOLID SECTION, ELSET=EALL, MATERIAL=STEEL\n"
        )
        file.write("*BOUNDARY\nBASE, 1, 3\n*STEP\n*STATIC\n*DLOAD\nTOP, P2, 1.\n*END STEP\n")


def main() -> None:
    compile_sources()
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        for layers in (10, 100):
            write_deck(path := Path(folder) / "block.inp", layers)
            ours, peer = (timed(sys.executable, "-c", code, path) for code in (OURS, MESHIO))
            assert ours.data == peer.data
            runs.append(ours)
            print(
                f"{ours.data:>9,} nodes, {path.stat().st_size / 1e6:3.0f} MB: {ours.seconds:5.1f} s and "
                f"{ours.gigabytes:.2f} GB; meshio {peer.seconds:5.1f} s and {peer.gigabytes:.2f} GB"
            )
    small, large = runs
    growth = max(large.seconds / small.seconds, large.gigabytes / small.gigabytes)
    print(
        f"Under {SECONDS} s and {GIGABYTES} GB: {verdict(large.seconds < SECONDS and large.gigabytes < GIGABYTES)}"
    )
    print(
        f"Ten times the nodes cost {growth:.1f} times as much, of at most {GROWTH}: {verdict(growth <= GROWTH)}"
    )


if __name__ == "__main__":
    main()
