"""Seeded random space frames, here and in OpenSeesPy (`pip install openseespy`), each elastic and then inelastic.

The frames have skew members, releases, member loads and a settlement. OpenSees' fibre beams take no releases, so
there a hinge is a second node, held by a stiff zero-length spring in every other direction. Its elastic beam
ignores a release under a point load, so only members without hinges get one.
"""

import sys
from itertools import product
from typing import Any

import numpy as np
import openseespy.opensees as ops

import plastica

FRAMES = 100
STEPS = 20
E = 200e6
FY = 300e3
EP = 4e6
GJ = 3e3
B = 0.1
H = 0.16
CELLS = (8, 6)
DOFS = ["ux", "uy", "uz", "rx", "ry", "rz"]


def random_frame(seed: int) -> dict[str, Any]:
    random = np.random.default_rng(seed)
    grid = list(product(range(random.integers(2, 4)), range(2), range(random.integers(2, 4))))
    points = {each: np.array(each) * [4, 3, 3] + random.uniform(-0.6, 0.6, 3) for each in grid}
    members = []
    for i, j, k in grid:
        for start in ((i - 1, j, k), (i, j - 1, k), (i, j, k - 1), (i - 1, j - 1, k)):
            if k and start in points and (start[:2] != (i - 1, j - 1) or random.random() < 0.4):
                is_beam = start[2] == k
                hinges = {
                    end: [dof for dof in ("ry", "rz") if is_beam and random.random() < 0.15]
                    for end in ("start", "end")
                }
                member = {
                    "ends": (start, (i, j, k)),
                    "up": random.normal(size=3),
                    "q": random.normal(0, 3, 3),
                    "hinges": hinges,
                }
                members.append(
                    member
                    | {
                        "at": random.uniform(0.2, 0.8),
                        "force": random.normal(0, 5, 3) * (not any(hinges.values())),
                    }
                )
    return {
        "points": points,
        "members": members,
        "top": grid[-1],
        "settlement": random.normal(0, 0.005),
        "kind": ("euler", "force")[seed % 2],
    }


def ours(frame: dict[str, Any], elastic: bool) -> plastica.Results:
    points = frame["points"]
    members = {}
    loads = []
    for number, each in enumerate(frame["members"]):
        start, end = each["ends"]
        name = f"M{number}"
        members[name] = {
            "from": str(start),
            "to": str(end),
            "section": "s",
            "up": each["up"],
            "releases": each["hinges"],
        }
        members[name] |= {"element": frame["kind"], "divisions": 1}
        loads.append(
            {"on": name, "axes": "local", **dict(zip(("qx", "qy", "qz"), each["q"], strict=True))}
        )
        if elastic:  # a point load gets a node here, which would make the inelastic meshes differ
            distance = each["at"] * np.linalg.norm(points[end] - points[start])
            loads.append(
                {
                    "on": name,
                    "axes": "local",
                    "distance": distance,
                    **dict(zip(("fx", "fy", "fz"), each["force"], strict=True)),
                }
            )
    top = str(frame["top"])
    loads += [{"at": "(0, 0, 0)", "uz": frame["settlement"]}, {"case": "push", "at": top, "fx": 1}]
    push = {
        "loads": {"push": 1},
        "control": "displacement",
        "at": top,
        "dof": "ux",
        "target": 0.3,
        "steps": STEPS,
    }
    if elastic:
        steel = {"type": "elastic", "E": E}
    else:
        steel = {"type": "bilinear-steel", "E": E, "fy": FY, "Ep": EP}
    model = plastica.build(
        space="space",
        materials={"m": steel},
        sections={
            "s": {
                "type": "rectangle",
                "material": "m",
                "b": B,
                "h": H,
                "GJ": GJ,
                "fibres": None if elastic else CELLS,
            }
        },
        points={str(key): place for key, place in points.items()},
        members=members,
        supports=[{"at": [str(key) for key in points if not key[2]], "fix": DOFS}],
        loads=loads,
        stages=[{"loads": {"main": 1}, "steps": 1 if elastic else STEPS}] + [push] * (not elastic),
    )
    return plastica.solve(model)


def start_in_opensees(frame: dict[str, Any], elastic: bool) -> dict[Any, int]:
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.uniaxialMaterial("Steel01", 1, FY, E, EP / E)
    ops.uniaxialMaterial("Elastic", 2, 1e11)
    ops.section("Fiber", 1, "-GJ", GJ)
    ops.patch("rect", 1, *CELLS, -H / 2, -B / 2, H / 2, B / 2)
    is_force = frame["kind"] == "force"
    ops.beamIntegration("Lobatto" if is_force else "Legendre", 1, 1, 5 if is_force else 3)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    points = frame["points"]
    tags = {key: tag for tag, key in enumerate(frame["points"], 1)}
    for key, tag in tags.items():
        ops.node(tag, *points[key].tolist())
        if not key[2]:
            ops.fix(tag, 1, 1, int(tag > 1), 1, 1, 1)
    ops.sp(1, 3, frame["settlement"])
    for number, each in enumerate(frame["members"], 1):
        axis = points[each["ends"][1]] - points[each["ends"][0]]
        ends = [tags[key] for key in each["ends"]]
        ops.geomTransf("Linear", number, *np.cross(axis, each["up"]).tolist())
        if elastic:
            y, z = (
                sum(code for code, end in ((1, "start"), (2, "end")) if dof in each["hinges"][end])
                for dof in ("ry", "rz")
            )
            properties = B * H, E, E / 2.6, GJ / (E / 2.6), H * B**3 / 12, B * H**3 / 12
            ops.element(
                "elasticBeamColumn",
                number,
                *ends,
                *properties,
                number,
                "-releasez",
                z,
                "-releasey",
                y,
            )
            ops.eleLoad(
                "-ele",
                number,
                "-type",
                "-beamPoint",
                *each["force"][1:].tolist(),
                each["at"],
                float(each["force"][0]),
            )
        else:
            for index, hinges in enumerate(each["hinges"].values()):
                if hinges:
                    ops.node(
                        twin := 1000 + 2 * number + index, *points[each["ends"][index]].tolist()
                    )
                    held = [1 + DOFS.index(dof) for dof in DOFS if dof not in hinges]
                    orientation = [*axis.tolist(), *each["up"].tolist()]
                    ops.element(
                        "zeroLength",
                        twin,
                        ends[index],
                        twin,
                        "-mat",
                        *[2] * len(held),
                        "-dir",
                        *held,
                        "-orient",
                        *orientation,
                    )
                    ends[index] = twin
            ops.element(
                "forceBeamColumn" if is_force else "dispBeamColumn",
                number,
                *ends,
                number,
                1,
                *["-iter", 50, 1e-12] * is_force,
            )
        ops.eleLoad("-ele", number, "-type", "-beamUniform", *each["q"][[1, 2, 0]].tolist())
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-8, 50)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 1 / STEPS)
    ops.analysis("Static")
    for _ in range(STEPS):
        step_in_opensees()
    return tags


def step_in_opensees() -> None:
    for algorithm in ("Newton", "NewtonLineSearch", "KrylovNewton"):
        ops.algorithm(algorithm)
        if not ops.analyze(1):
            return
    sys.exit("OpenSees did not converge.")


def elastic_difference(frame: dict[str, Any]) -> float:
    results = ours(frame, elastic=True)
    tags = start_in_opensees(frame, elastic=True)
    nodes = [
        np.linalg.norm(results.nodes - place, axis=1).argmin() for place in frame["points"].values()
    ]
    theirs = np.array([ops.nodeDisp(tag) for tag in tags.values()])
    return float(np.abs(results.displacements()[nodes] - theirs).max() / np.abs(theirs).max())


def pushover_difference(frame: dict[str, Any]) -> float:
    results = ours(frame, elastic=False)
    top = start_in_opensees(frame, elastic=False)[frame["top"]]
    if results.status != "completed":
        sys.exit(str(results.reason))
    step = (0.3 - ops.nodeDisp(top, 1)) / STEPS
    factors = []
    ops.loadConst("-time", 0.0)
    ops.pattern("Plain", 2, 1)
    ops.load(top, 1, 0, 0, 0, 0, 0)
    ops.integrator("DisplacementControl", top, 1, step)
    for _ in range(STEPS):
        step_in_opensees()
        factors.append(ops.getLoadFactor(2))
    return float(np.abs(results.load_factor[STEPS:] / factors - 1).max())


if __name__ == "__main__":
    frames = [random_frame(seed) for seed in range(FRAMES)]
    elastic, inelastic = (
        max(map(difference, frames)) for difference in (elastic_difference, pushover_difference)
    )
    print(
        f"{FRAMES} frames: elastic displacements differ by at most {elastic:.1e}, pushover loads by {inelastic:.1e}"
    )
    sys.exit(elastic > 1e-6 or inelastic > 0.005)
