"""The necking bar in Plastica and in CalculiX, on one mesh. Needs `ccx` (Debian's calculix-ccx)."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import plastica
from plastica.core.meshing.builder import build_mesh
from plastica.core.verification.examples import example

STEPS = 65
STRETCH = 6.5
ALLOWED = 0.02
SEGMENTS = 180
"""CalculiX gives the forces on a segment of two degrees."""


def deck(model: plastica.Model) -> str:
    mesh = build_mesh(model)
    steel = model.materials["steel"]
    law = steel.hardening
    x, y = mesh.nodes[:, :2].T
    strains = 3 * np.linspace(0, 1, 150) ** 3
    stresses = steel.fy - law.a * np.expm1(-law.b * strains) + law.H * strains
    lines = [
        "*NODE",
        *(f"{i + 1}, {x[i]:.10f}, {y[i]:.10f}" for i in range(x.size)),
        "*ELEMENT, TYPE=CAX8R, ELSET=ALL",
    ]
    lines += [", ".join(map(str, [i, *cell + 1])) for i, cell in enumerate(mesh.groups[0].nodes, 1)]
    for name, chosen in (("AXIS", x < 1e-9), ("MIDDLE", y < 1e-9), ("END", y > y.max() - 1e-9)):
        lines += [f"*NSET, NSET={name}", *(f"{node}," for node in np.flatnonzero(chosen) + 1)]
    lines += ["*MATERIAL, NAME=STEEL", "*ELASTIC", f"{steel.E}, {steel.nu}", "*PLASTIC"]
    lines += [
        f"{stress:.6f}, {strain:.9f}" for stress, strain in zip(stresses, strains, strict=True)
    ]
    lines += [
        "*SOLID SECTION, ELSET=ALL, MATERIAL=STEEL",
        "*BOUNDARY",
        "AXIS, 1, 1",
        "MIDDLE, 2, 2",
    ]
    lines += [
        "*STEP, NLGEOM, INC=2000",
        "*STATIC",
        f"0.002, 1., 1e-6, {1 / STEPS:.8f}",
        "*BOUNDARY",
        f"END, 2, 2, {STRETCH}",
    ]
    return "\n".join([*lines, "*NODE PRINT, NSET=END, TOTALS=ONLY", "RF", "*END STEP", ""])


def main() -> int:
    model = plastica.load(example("necking-bar").path)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "bar.inp").write_text(deck(model))
        subprocess.run(["ccx", "bar"], cwd=folder, stdout=subprocess.DEVNULL, check=True)
        rows = re.findall(r"time\s+(\S+)\s+\S+\s+(\S+)", Path(folder, "bar.dat").read_text())
    times, forces = np.array(rows, dtype=float).T
    ours = plastica.solve(model).monitors
    stretches = np.array([0.5, 1, 2, 3, 4, 5, 5.5, 6, 6.5])
    peer = np.interp(stretches, times * STRETCH, forces * SEGMENTS)
    own = np.interp(stretches, ours["stretch"], ours["force"])
    print("stretch, mm   CalculiX, N   Plastica, N   difference")
    for row in zip(stretches, peer, own, own / peer - 1, strict=True):
        print("{:11.1f} {:13.0f} {:13.0f} {:12.2%}".format(*row))
    return int(times[-1] < 0.999 or np.abs(own / peer - 1).max() > ALLOWED)


if __name__ == "__main__":
    sys.exit(main())
