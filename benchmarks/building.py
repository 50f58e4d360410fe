"""The workload `building` of speed.py: a pushover of a concrete space frame. As a program, it is OpenSeesPy's side."""

import json
import sys
from itertools import product
from pathlib import Path
from typing import Any

BAYS = 4
STOREYS = 8
STEPS = 50
SPACING = (5.0, 4.0, 3.0)
SECTIONS: dict[str, dict[str, Any]] = {
    "column": {"b": 0.5, "h": 0.5, "fibres": [10, 10], "GJ": 1.1e5},
    "beam": {"b": 0.3, "h": 0.5, "fibres": [16, 6], "GJ": 3.5e4},
}
BARS = {
    "column": [(y, z, 4.91e-4) for y, z in product((-0.2, 0, 0.2), repeat=2) if y or z],
    "beam": [(y, z, 3.14e-4) for y, z in product((-0.2, 0.2), (-0.1, 0, 0.1))],
}
JOINTS = list(product(range(BAYS + 1), range(BAYS + 1), range(STOREYS + 1)))
MEMBERS = [
    (start, (i, j, k), "beam" if start[2] == k else "column")
    for i, j, k in JOINTS
    for start in ((i - 1, j, k), (i, j - 1, k), (i, j, k - 1))
    if k and min(start) >= 0
]
ROOF = (0, 0, STOREYS)
DRIFT = 0.01 * SPACING[2] * STOREYS
TOTAL = sum(k / STOREYS for *_, k in JOINTS)


def write_ours(path: Path, peer: dict[str, Any]) -> None:
    import plastica

    def name(joint: tuple[int, ...]) -> str:
        return "J" + "_".join(map(str, joint))

    members = {
        f"M{n}": {"from": name(a), "to": name(b), "section": of, "divisions": 4}
        for n, (a, b, of) in enumerate(MEMBERS)
    }
    floors = {k: [name(each) for each in JOINTS if each[2] == k] for k in range(1, STOREYS + 1)}
    push = {
        "control": "displacement",
        "at": name(ROOF),
        "dof": "ux",
        "target": peer["start"] + DRIFT,
        "steps": STEPS,
    }
    model = plastica.build(
        space="space",
        units={"force": "kN", "length": "m"},
        materials={
            "concrete": {"type": "parabola-rectangle", "fc": 30e3},
            "steel": {"type": "bilinear-steel", "E": 200e6, "fy": 500e3, "Ep": 2e6},
        },
        sections={
            of: {"type": "rectangle", "material": "concrete", **shape}
            | {
                "bars": [
                    {"y": y, "z": z, "area": area, "material": "steel"} for y, z, area in BARS[of]
                ]
            }
            for of, shape in SECTIONS.items()
        },
        points={
            name(each): [index * step for index, step in zip(each, SPACING, strict=True)]
            for each in JOINTS
        },
        members=members,
        supports=[{"on": {"z": 0}, "fix": ["ux", "uy", "uz", "rx", "ry", "rz"]}],
        loads=[
            {
                "case": "gravity",
                "on": [key for key, each in members.items() if each["section"] == "beam"],
                "qz": -20,
            }
        ]
        + [
            {"case": "push", "at": at, "fx": k / STOREYS, "fy": 0.3 * k / STOREYS}
            for k, at in floors.items()
        ],
        stages=[{"loads": {"gravity": 1}, "steps": 5}, {"loads": {"push": 1}, **push}],
    )
    plastica.save(model, path)


def solve_in_opensees() -> None:
    import numpy as np
    import openseespy.opensees as ops

    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.uniaxialMaterial("Concrete01", 1, -30e3, -0.002, -30e3, -1.0)
    ops.uniaxialMaterial("Steel01", 2, 500e3, 200e6, 0.01)
    for tag, (of, shape) in enumerate(SECTIONS.items(), 1):
        ops.section("Fiber", tag, "-GJ", shape["GJ"])
        ops.patch(
            "rect",
            1,
            *shape["fibres"],
            -shape["h"] / 2,
            -shape["b"] / 2,
            shape["h"] / 2,
            shape["b"] / 2,
        )
        for bar in BARS[of]:
            ops.fiber(*bar, 2)
        ops.beamIntegration("Legendre", tag, tag, 3)
    tags: dict[tuple[float, ...], int] = {}

    def node(place: Any) -> int:
        if (key := tuple(map(float, place))) not in tags:
            tags[key] = len(tags) + 1
            ops.node(tags[key], *(np.array(key) * SPACING).tolist())
            if not key[2]:
                ops.fix(tags[key], 1, 1, 1, 1, 1, 1)
        return tags[key]

    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for number, (start, end, of) in enumerate(MEMBERS, 1):
        ops.geomTransf(
            "Linear",
            number,
            *np.cross(
                np.subtract(end, start), (0.0, 0, 1) if of == "beam" else (1.0, 0, 0)
            ).tolist(),
        )
        along = [node(place) for place in np.linspace(start, end, 5)]
        for part in range(4):
            ops.element(
                "dispBeamColumn",
                4 * number + part,
                *along[part : part + 2],
                number,
                1 + (of == "beam"),
            )
            if of == "beam":
                ops.eleLoad("-ele", 4 * number + part, "-type", "-beamUniform", -20.0, 0.0)
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("SparseSYM")
    ops.test("NormDispIncr", 1e-6, 50)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 0.2)
    ops.analysis("Static")
    failed = ops.analyze(5)
    start = ops.nodeDisp(node(ROOF), 1)
    ops.loadConst("-time", 0.0)
    ops.pattern("Plain", 2, 1)
    for joint in (each for each in JOINTS if each[2]):
        ops.load(node(joint), joint[2] / STOREYS, 0.3 * joint[2] / STOREYS, 0, 0, 0, 0)
    ops.integrator("DisplacementControl", node(ROOF), 1, DRIFT / STEPS)
    factors = []
    for _ in range(STEPS):
        failed = failed or ops.analyze(1)
        factors.append(ops.getLoadFactor(2))
    print(json.dumps({"load_factor": factors, "start": start}))
    sys.exit(bool(failed))


def readings(ours: dict[str, Any], peer: dict[str, Any]) -> dict[str, tuple[float, float]]:
    return {
        f"base shear after step {step}, kN": (
            TOTAL * ours["load_factor"][4 + step],
            TOTAL * peer["load_factor"][step - 1],
        )
        for step in (10, 25, 50)
    }


if __name__ == "__main__":
    solve_in_opensees()
