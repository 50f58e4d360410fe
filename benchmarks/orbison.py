"""The workload `orbison` of speed.py: a six-storey steel frame past its peak. As a program, it is OpenSeesPy's side.

Four corotational force-based elements a member, five Lobatto points, and 76 fibres. Units are N and mm.
"""

import json
import sys
from itertools import product
from pathlib import Path
from typing import Any

E = 206850.0
FY = 250.0
BAY = 7315.0
STOREY = 3658.0
STEPS = 60
STEP = 10.0
FLOOR_LOAD = 9.6e-3
WIND = 53376.0
INCHES = {  # depth, width, web, flange and fillet radius
    "W10x60": (10.22, 10.08, 0.42, 0.68, 0.5),
    "W12x26": (12.22, 6.49, 0.23, 0.38, 0.3),
    "W12x53": (12.06, 9.995, 0.345, 0.575, 0.6),
    "W12x87": (12.53, 12.125, 0.515, 0.81, 0.6),
    "W12x120": (13.12, 12.32, 0.71, 1.105, 0.6),
}
Joint = tuple[int, int, int]
JOINTS = [(i, j, k) for i, j, k in product(range(3), range(2), range(7)) if i < 2 or k <= 3]
ROOF = (0, 0, 6)


def members() -> list[tuple[Joint, Joint, str, tuple[int, int, int]]]:
    """The ends of each, its section, and the direction of its web."""
    found = []
    for i, j, k in (each for each in JOINTS if each[2]):
        found.append(
            (
                (i, j, k - 1),
                (i, j, k),
                "W10x60" if k > 3 else "W12x120" if i == 1 else "W12x87",
                (0, 1, 0),
            )
        )
        if i:
            found.append(((i - 1, j, k), (i, j, k), "W12x26", (0, 0, 1)))
        if j:
            found.append(((i, 0, k), (i, j, k), "W12x87" if i == 1 else "W12x53", (0, 0, 1)))
    return found


def load_at(i: int, j: int, k: int) -> tuple[float, float]:
    """Along y and z."""
    return WIND * (j == 0), -FLOOR_LOAD * BAY**2 / 4 * (2 if i == 1 and k <= 3 else 1)


def section(name: str) -> tuple[list[tuple[float, float, float]], float]:
    """The fibres' y, z and area, and GJ."""
    h, b, tw, tf, r = (25.4 * each for each in INCHES[name])
    inner = h / 2 - tf

    def gauss(middle: float, size: float, strips: int) -> list[tuple[float, float]]:
        centres = [middle + size * ((index + 0.5) / strips - 0.5) for index in range(strips)]
        return [
            (centre + side * size / strips / 12**0.5, size / strips / 2)
            for centre in centres
            for side in (-1, 1)
        ]

    plates = [(gauss(side * (inner + tf / 2), tf, 1), gauss(0, b, 6)) for side in (-1, 1)]
    plates.append((gauss(0, 2 * inner, 6), gauss(0, tw, 1)))
    fibres = [
        (y, z, dy * dz) for along, across in plates for (y, dy), (z, dz) in product(along, across)
    ]
    fillet = inner - 0.2234 * r, tw / 2 + 0.2234 * r
    fibres += [
        (up * fillet[0], side * fillet[1], 0.2146 * r**2) for up, side in product((-1, 1), repeat=2)
    ]
    return fibres, E / 2.6 * 2 * (b * tf**3 + inner * tw**3) / 3


def place(joint: tuple[float, ...]) -> list[float]:
    return [BAY * joint[0], BAY * joint[1], STOREY * joint[2]]


def write_ours(path: Path, peer: dict[str, Any]) -> None:
    import plastica

    def name(joint: Joint) -> str:
        return "J" + "_".join(map(str, joint))

    sections = {of: section(of) for of in INCHES}
    model = plastica.build(
        space="space",
        units={"force": "N", "length": "mm"},
        materials={"steel": {"type": "von-mises", "E": E, "fy": FY}},
        sections={
            of: {"type": "fibres", "material": "steel", "GJ": GJ}
            | {"fibres": [{"y": y, "z": z, "area": area} for y, z, area in fibres]}
            for of, (fibres, GJ) in sections.items()
        },
        points={name(each): place(each) for each in JOINTS},
        members={
            f"M{number}": {
                "from": name(a),
                "to": name(b),
                "section": of,
                "up": up,
                "element": "force",
                "divisions": 4,
            }
            for number, (a, b, of, up) in enumerate(members())
        },
        supports=[{"on": {"z": 0}, "fix": ["ux", "uy", "uz", "rx", "ry", "rz"]}],
        loads=[
            {"at": name(each), "fy": load_at(*each)[0], "fz": load_at(*each)[1]}
            for each in JOINTS
            if each[2]
        ],
        analysis={"geometry": "nonlinear"},
        stages=[
            {
                "control": "displacement",
                "at": name(ROOF),
                "dof": "uy",
                "target": STEPS * STEP,
                "steps": STEPS,
            }
        ],
    )
    plastica.save(model, path)


def solve_in_opensees() -> None:
    import openseespy.opensees as ops

    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.uniaxialMaterial(
        "Steel01", 1, FY, E, 1e-6
    )  # with no hardening at all, its elements do not converge
    for tag, of in enumerate(INCHES, 1):
        fibres, GJ = section(of)
        ops.section("Fiber", tag, "-GJ", GJ)
        for fibre in fibres:
            ops.fiber(*fibre, 1)
        ops.beamIntegration("Lobatto", tag, tag, 5)
    tags: dict[tuple[float, ...], int] = {}

    def node(at: tuple[float, ...]) -> int:
        if at not in tags:
            tags[at] = len(tags) + 1
            ops.node(tags[at], *place(at))
            if not at[2]:
                ops.fix(tags[at], *[1] * 6)
        return tags[at]

    for number, (start, end, of, up) in enumerate(members(), 1):
        axis = [b - a for a, b in zip(start, end, strict=True)]
        across = [float(axis[n - 2] * up[n - 1] - axis[n - 1] * up[n - 2]) for n in range(3)]
        ops.geomTransf("Corotational", number, *across)
        along = [
            node(tuple(a + part / 4 * d for a, d in zip(start, axis, strict=True)))
            for part in range(5)
        ]
        for part in range(4):
            ends = along[part : part + 2]
            rule = 1 + list(INCHES).index(of)
            ops.element(
                "forceBeamColumn", 4 * number + part, *ends, number, rule, "-iter", 30, 1e-10
            )
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for joint in (each for each in JOINTS if each[2]):
        ops.load(node(joint), 0.0, *load_at(*joint), 0.0, 0.0, 0.0)
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("Mumps")
    ops.test("NormDispIncr", 1e-6, 25)
    ops.algorithm("Newton")
    ops.integrator("DisplacementControl", node(ROOF), 2, STEP)
    ops.analysis("Static")

    def advance(distance: float) -> bool:
        ops.integrator("DisplacementControl", node(ROOF), 2, distance)
        return ops.analyze(1) == 0 or (
            distance > STEP / 32 and advance(distance / 2) and advance(distance / 2)
        )

    factors = []
    while len(factors) < STEPS and advance(STEP):
        factors.append(ops.getTime())
    print(json.dumps({"load_factor": factors}))
    sys.exit(len(factors) < STEPS)


def readings(ours: dict[str, Any], peer: dict[str, Any]) -> dict[str, tuple[float, float]]:
    here = ours["load_factor"]
    there = peer["load_factor"]
    at_steps = {
        f"load factor after step {step}": (here[step - 1], there[step - 1])
        for step in (20, 40, STEPS)
    }
    return {"peak load factor": (max(here), max(there)), **at_steps}


if __name__ == "__main__":
    solve_in_opensees()
