"""The example `ltb-inelastic` against the same beam in twenty-node bricks, solved by CalculiX (`ccx` on the PATH).

Half the span is meshed. The end moment is a linear traction, steered by the rotation that it works on. The fork
holds the whole end face in its plane, as a stiffener would: with the web alone held, short spans fail early.
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
from itertools import pairwise, product
from pathlib import Path

import numpy as np

import plastica
from plastica.core.verification.examples import example

H = 300.0
B = 150.0
TW = 7.1
TF = 10.7
E = 210000.0
FY = 235.0
RESIDUAL = 0.3
INNER = H / 2 - TF
ALONG = 12
INCREMENTS = 40
TOLERANCE = 0.05
INERTIA = (B * H**3 - (B - TW) * (2 * INNER) ** 3) / 12
SQUARE = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
MIDDLES = [(0, -1), (1, 0), (0, 1), (-1, 0)]
BRICK = np.array(
    [(*at, level) for ring in (SQUARE, MIDDLES) for level in (-1, 1) for at in ring]
    + [(*at, 0) for at in SQUARE]
)
GAUSS = np.array([at[::-1] for at in product((-1, 1), repeat=3)]) / np.sqrt(3)


def cells() -> list[tuple[tuple[float, float], tuple[float, float]]]:
    """The section's rectangles, as ranges of y (across) and z (up)."""
    outstand = np.linspace(TW / 2, B / 2, 4)
    flanges = product(pairwise([*-outstand[::-1], *outstand]), [(-H / 2, -INNER), (INNER, H / 2)])
    return [
        *flanges,
        *(((-TW / 2, TW / 2), each) for each in pairwise(np.linspace(-INNER, INNER, 7))),
    ]


def residual(y: float, z: float) -> float:
    return RESIDUAL * FY * (1 - 4 * abs(y) / B if abs(z) > INNER else 2 * abs(z) / INNER - 1)


def face_forces(middle: np.ndarray, half: np.ndarray) -> np.ndarray:
    """Of a unit moment's traction, at the nodes of a brick that lie on its first face."""
    points, weights = np.polynomial.legendre.leggauss(3)
    y, z = BRICK[BRICK[:, 0] < 0, 1:].T
    forces = np.zeros(8)
    for (s, first), (t, second) in product(zip(points, weights, strict=True), repeat=2):
        corner = (1 + y * s) * (1 + z * t) * (y * s + z * t - 1) / 4
        shapes = np.where(
            y * z != 0,
            corner,
            np.where(y, (1 + y * s) * (1 - t * t), (1 + z * t) * (1 - s * s)) / 2,
        )
        forces += first * second * half[1] * half[2] * shapes * (middle[2] + t * half[2]) / INERTIA
    return forces


def deck(span: float, rotation: float) -> tuple[str, float]:
    """With the force that a unit moment puts on the node whose force is printed."""
    numbers: dict[tuple[float, ...], int] = {}
    bricks = []
    stresses = []
    traction = dict[int, float]()
    for x, (y, z) in product(pairwise(np.linspace(0, span / 2, ALONG + 1)), cells()):
        middle = np.mean([x, y, z], axis=1)
        half = np.diff([x, y, z])[:, 0] / 2
        nodes = [
            numbers.setdefault(tuple((middle + at * half).round(6)), len(numbers) + 1)
            for at in BRICK
        ]
        bricks.append(f"{len(bricks) + 1}, {str(nodes[:15])[1:-1]},\n{str(nodes[15:])[1:-1]}")
        for point, (_, *place) in enumerate(middle + GAUSS * half, 1):
            stresses.append(f"{len(bricks)}, {point}, {residual(*place):.6f}, 0, 0, 0, 0, 0")
        for node, force in zip(
            np.array(nodes)[BRICK[:, 0] < 0], face_forces(middle, half), strict=True
        ):
            traction[node] = traction.get(node, 0.0) + force * (x[0] == 0)
    handle = len(numbers) + 1
    terms = sorted(
        ((node, force) for node, force in traction.items() if abs(force) > 1e-12),
        key=lambda each: each[1],
    )
    fork = [node for (x, _, _), node in numbers.items() if x == 0]
    lines = [
        "*NODE",
        *(
            f"{n}, {x:.6f}, {y + span / 1000 * np.sin(np.pi * x / span):.6f}, {z:.6f}"
            for (x, y, z), n in numbers.items()
        ),
        f"{handle}, 0, 0, 0\n*NSET, NSET=GAUGE\n{terms[-1][0]}\n*ELEMENT, TYPE=C3D20R, ELSET=BEAM",
        *bricks,
        f"*MATERIAL, NAME=STEEL\n*ELASTIC\n{E}, 0.3\n*PLASTIC\n{FY}, 0\n{FY + 0.1}, 1",
        "*SOLID SECTION, ELSET=BEAM, MATERIAL=STEEL\n*INITIAL CONDITIONS, TYPE=STRESS",
        *stresses,
        f"*EQUATION\n{len(terms) + 1}",
        *(f"{node}, 1, {force:.10e}" for node, force in [*terms, (handle, -1.0)]),
        "*BOUNDARY",
        *(f"{node}, 2, 3" for node in fork),
        *(f"{node}, 1, 1" for (x, _, _), node in numbers.items() if abs(x - span / 2) < 1e-5),
        f"*STEP, NLGEOM, INC=1000\n*STATIC\n{1 / INCREMENTS}, 1, 1e-4, {1 / INCREMENTS}",
        f"*BOUNDARY\n{handle}, 1, 1, {rotation:.8f}\n*NODE PRINT, NSET=GAUGE\nRF\n*END STEP",
    ]
    return "\n".join(lines) + "\n", terms[-1][1]


def in_calculix(span: float, rotation: float) -> float:
    """The largest moment, in kN m."""
    text, per_moment = deck(span, rotation)
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "beam.inp").write_text(text)
        output = subprocess.run(["ccx", "beam"], cwd=folder, capture_output=True, text=True).stdout
        found = re.findall(r"forces.*\s+\d+\s+(\S+)", (Path(folder) / "beam.dat").read_text())
    moments = np.array(found, dtype=float) / per_moment / 1e6
    if not moments.size or moments.argmax() == moments.size - 1:
        sys.exit(f"CalculiX did not pass the peak: {moments}\n{output[-1000:]}")
    return float(moments.max())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "spans", nargs="*", type=float, default=[2000.0, 3000.0, 5000.0], help="In mm."
    )
    spans = parser.parse_args().spans
    worst = 0.0
    if not shutil.which("ccx"):
        sys.exit("CalculiX is not on the PATH. On Debian: sudo apt-get install calculix-ccx")
    print("| Span, mm | Positional, kN m | CalculiX, kN m | Difference |\n|---|---|---|---|")
    for span in spans:
        tables = plastica.load(example("ltb-inelastic").path).to_dict()
        tables["parameters"]["span"] = span
        tables["monitors"]["end"] = {"at": "A", "quantity": "ry"}
        results = plastica.solve(plastica.build(**tables))
        here = results.load_factor.max()
        at_peak = results.monitors["end"][results.load_factor.argmax()]
        there = in_calculix(span, 1.3 * at_peak)
        worst = max(worst, abs(here / there - 1))
        print(f"| {span:g} | {here:.1f} | {there:.1f} | {here / there - 1:+.1%} |", flush=True)
    sys.exit(float(worst) > TOLERANCE)


if __name__ == "__main__":
    main()
