"""The workloads `block` and `plate` of speed.py, at any size. CalculiX's deck is written from Plastica's own mesh."""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np

import plastica
from plastica.core.meshing.builder import build_mesh

STEPS = 10
FACES = {  # their corners, in CalculiX's order
    "CPE8R": [(0, 1), (1, 2), (2, 3), (3, 0)],
    "C3D20R": [(0, 1, 2, 3), (4, 7, 6, 5), (0, 4, 5, 1), (1, 5, 6, 2), (2, 6, 7, 3), (3, 7, 4, 0)],
}


def block(unknowns: int = 40_000) -> plastica.Model:
    """A cantilever of 200 x 20 x 20 mm in 20-node bricks, pressed on its top face until its root yields."""
    across = max(2, round((unknowns / 175) ** (1 / 3)))
    along = max(2, round(unknowns / (6 * (across + 1) * (2 * across + 1))))
    box = {
        "type": "box",
        "from": [0, 0, 0],
        "to": [200, 20, 20],
        "divisions": [along, across, across],
    }
    return plastica.build(
        space="space",
        units={"force": "N", "length": "mm"},
        materials={
            "metal": {
                "type": "von-mises",
                "E": 210000,
                "nu": 0.3,
                "fy": 250,
                "hardening": {"H": 10000},
            }
        },
        solids={
            "block": {**box, "material": "metal", "element": "hex20", "integration": "reduced"}
        },
        supports=[{"on": {"x": 0}, "fix": ["ux", "uy", "uz"]}],
        loads=[{"on": {"z": 20}, "pressure": 1.65}],
        stages=[{"steps": STEPS}],
        monitors={"tip": {"at": [200, 0, 20], "quantity": "uz"}},
    )


def plate(unknowns: int = 40_000) -> plastica.Model:
    """A quarter of a strip of 20 x 36 mm with a hole of radius 5, in plane strain, pulled until its ligament yields."""
    around = max(2, round((unknowns / 12) ** 0.5))
    outward = max(2, round((unknowns - 8 * around) / (12 * around + 2)))
    diagonal = 5 / math.hypot(10, 18)
    common = {
        "material": "metal",
        "behaviour": "plane-strain",
        "element": "quad8",
        "integration": "reduced",
    }
    corners = {
        "A": [5, 0],
        "B": [10, 0],
        "C": [10, 18],
        "D": [0, 18],
        "E": [0, 5],
        "F": [10 * diagonal, 18 * diagonal],
    }
    return plastica.build(
        units={"force": "N", "length": "mm"},
        materials={
            "metal": {
                "type": "von-mises",
                "E": 70000,
                "nu": 0.2,
                "fy": 243,
                "hardening": {"H": 2000},
            }
        },
        points={"O": [0, 0], **corners},
        curves={ends: {"from": ends[0], "to": ends[1], "centre": "O"} for ends in ("AF", "FE")},
        regions={
            name: {"boundary": list(name), "divisions": [outward, around], **common}
            for name in ("ABCF", "FCDE")
        },
        supports=[{"on": ["A", "B"], "fix": ["uy"]}, {"on": ["D", "E"], "fix": ["ux"]}],
        loads=[{"on": ["C", "D"], "pressure": -165}],
        stages=[{"steps": STEPS}],
        monitors={"tip": {"at": "D", "quantity": "uy"}},
    )


def write_deck(model: plastica.Model, path: Path) -> None:
    """Both models are loaded on their top, and read at a corner of it."""
    mesh = build_mesh(model)
    metal = model.written["materials"]["metal"]
    size = model.translations
    nodes = mesh.nodes[:, :size]
    cells = np.vstack([group.nodes for group in mesh.groups])
    kind = "C3D20R" if size == 3 else "CPE8R"
    at_zero = np.abs(nodes) < 1e-9
    on_top = nodes[:, -1] > nodes[:, -1].max() - 1e-9
    tip = np.linalg.norm(nodes - ([200, 0, 20] if size == 3 else [0, 18]), axis=1).argmin()
    held = [(0, "1, 3")] if size == 3 else [(0, "1, 1"), (1, "2, 2")]
    lines = [
        "*NODE",
        *(f"{n}, " + ", ".join(f"{x:.12e}" for x in at) for n, at in enumerate(nodes, 1)),
    ]
    lines.append(f"*ELEMENT, TYPE={kind}, ELSET=BODY")
    for number, cell in enumerate((cells + 1).tolist(), 1):
        lines.append(
            ",\n".join(
                ", ".join(map(str, part)) for part in ([number, *cell[:12]], cell[12:]) if part
            )
        )
    lines += [
        "*NSET, NSET=TIP",
        f"{tip + 1},",
        "*MATERIAL, NAME=METAL",
        "*ELASTIC",
        f"{metal['E']}, {metal['nu']}",
    ]
    lines += ["*PLASTIC", f"{metal['fy']}, 0", f"{metal['fy'] + metal['hardening']['H'] / 2}, 0.5"]
    lines += ["*SOLID SECTION, ELSET=BODY, MATERIAL=METAL", *["1."] * (size == 2), "*BOUNDARY"]
    lines += [
        f"{node + 1}, {dofs}" for axis, dofs in held for node in np.flatnonzero(at_zero[:, axis])
    ]
    lines += ["*STEP", "*STATIC, DIRECT", f"{1 / STEPS}, 1.", "*DLOAD"]
    for face, corners in enumerate(FACES[kind], 1):
        loaded = np.flatnonzero(on_top[cells[:, corners]].all(axis=1))
        lines += [
            f"{cell + 1}, P{face}, {model.written['loads'][0]['pressure']}" for cell in loaded
        ]
    path.write_text("\n".join([*lines, "*NODE PRINT, NSET=TIP", "U", "*END STEP", ""]))


def read_tip(printed: Path, axis: int) -> dict[str, Any]:
    rows = re.findall(r"^\s+\d+((?:\s+\S+E[-+]\d+){3})\s*$", printed.read_text(), re.M)
    return {"tip": [float(row.split()[axis]) for row in rows]}


def readings(ours: dict[str, Any], peer: dict[str, Any]) -> dict[str, tuple[float, float]]:
    here = ours["monitors"]["tip"]
    return {
        f"tip after step {step}, mm": (here[step - 1], peer["tip"][step - 1])
        for step in (5, 8, STEPS)
    }
