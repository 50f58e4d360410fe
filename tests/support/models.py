"""Small models that many tests start from, as the keyword arguments of `plastica.build`."""

import numpy as np

import plastica
from plastica.core.meshing.builder import build_mesh
from plastica.core.solver.system.structure import System
from plastica.core.verification.examples import example

STEEL = {"type": "von-mises", "E": 200e6, "nu": 0.3, "fy": 250e3}
ELASTIC = {"type": "elastic", "E": 200e6, "nu": 0.3}
PINNED, FIXED = ["ux", "uy"], ["ux", "uy", "rz"]


def solved(tables, **changes):
    return plastica.solve(plastica.build(**{**tables, **changes}))


def errors_of(tables, **changes):
    """The messages that stop a model, whether found as it is read or as it is prepared."""
    try:
        problems = plastica.check(plastica.build(**{**tables, **changes}))
    except plastica.ModelError as error:
        problems = error.problems
    return "\n".join(str(problem) for problem in problems if problem.severity == "error")


def shipped(name):
    return plastica.load(example(name).path).to_dict()


def system_of(tables, **changes):
    model = plastica.build(**{**tables, **changes})
    return System(model, build_mesh(model))


def beam(length=6.0, material=ELASTIC, ends=(PINNED, ["uy"]), **member):
    """A 0.1 x 0.2 m beam along x, in kN and m. Elastic, EI = 40000 / 3; in STEEL, Mp = 250."""
    return {
        "units": {"force": "kN", "length": "m"},
        "materials": {"m": material},
        "sections": {"s": {"type": "rectangle", "material": "m", "b": 0.1, "h": 0.2}},
        "points": {"A": [0, 0], "B": [length, 0]},
        "members": {"beam": {"from": "A", "to": "B", "section": "s", **member}},
        "supports": [{"at": at, "fix": fix} for at, fix in zip("AB", ends, strict=True) if fix],
        "loads": [{"on": "beam", "qy": -10}],
    }


def truss(points, bars, material=ELASTIC, area=1e-3, **member):
    return {
        "space": "plane" if len(next(iter(points.values()))) == 2 else "space",
        "units": {"force": "kN", "length": "m"},
        "materials": {"m": material},
        "sections": {"s": {"type": "general", "material": "m", "A": area}},
        "points": points,
        "members": {
            a + b: {"from": a, "to": b, "section": "s", "element": "truss", **member}
            for a, b in bars
        },
    }


def bar(material=STEEL, **member):
    """One bar of 1 m and 1000 mm² along x, pulled at B. In STEEL it yields at 250 kN and 1.25 mm."""
    return truss({"A": [0, 0], "B": [1, 0]}, ["AB"], material, **member) | {
        "supports": [{"at": "A", "fix": PINNED}, {"at": "B", "fix": ["uy"]}],
        "loads": [{"at": "B", "fx": 1}],
        "monitors": {"u": {"at": "B", "quantity": "ux"}},
    }


def arch():
    """Two bars with a half-span of 1 m, a rise of 0.1 m and EA = 20 MN."""
    return truss(
        {"A": [-1, 0], "B": [0, 0.1], "C": [1, 0]}, ["AB", "BC"], area=1e-4, strain="engineering"
    ) | {
        "supports": [{"at": ["A", "C"], "fix": PINNED}],
        "loads": [{"at": "B", "fy": -1}],
        "analysis": {"geometry": "nonlinear"},
        "monitors": {"w": {"at": "B", "quantity": "uy"}},
    }


def arch_load(w):
    """The closed form for `arch`, with w upward."""
    initial, length = np.hypot(1, 0.1), np.hypot(1, 0.1 + w)
    return 2 * 20e3 * (1 - length / initial) * (0.1 + w) / length


def plate(material=ELASTIC, behaviour="plane-stress", size=0.4):
    """2 x 1 m and 0.1 m thick, on rollers along two sides, pulled by 10 MPa along x."""
    return {
        "units": {"force": "kN", "length": "m"},
        "materials": {"m": material},
        "points": {"A": [0, 0], "B": [2, 0], "C": [2, 1], "D": [0, 1]},
        "regions": {
            "plate": {
                "boundary": list("ABCD"),
                "material": "m",
                "behaviour": behaviour,
                "thickness": 0.1,
                "size": size,
            }
        },
        "supports": [{"on": {"x": 0}, "fix": ["ux"]}, {"on": ["A", "B"], "fix": ["uy"]}],
        "loads": [{"on": ["B", "C"], "pressure": "-10 MPa"}],
    }
