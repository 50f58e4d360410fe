"""A perfectly plastic plateau is followed to the target, and is no snap-back."""

import math

import numpy as np
import pytest
from models import FIXED, STEEL, beam, solved

A, B = 73.0, 167.0
# Limit pressures of a thick tube in plane strain, from d(radial) / dr = (hoop - radial) / r. With φ = 30°, the hoop
# stress is (radial + 2 √3 c) / 3, so the pressure is √3 c ((b / a)^(2/3) - 1).
TUBES = {
    "von-mises": ({"fy": 31}, 2 / math.sqrt(3) * 31 * math.log(B / A), 1.5),
    "tresca": ({"fy": 31}, 31 * math.log(B / A), 1.5),
    "rankine": ({"ft": 2.9}, 2.9 * (B - A) / A, 0.15),
    "mohr-coulomb": (
        {"c": 10, "phi": 30, "psi": 30},
        math.sqrt(3) * 10 * ((B / A) ** (2 / 3) - 1),
        1.0,
    ),
}


def tube(kind, element, size):
    region = {
        "material": "m",
        "element": element,
        "size": size,
        "behaviour": "plane-strain",
        "thickness": 1,
    }
    return {
        "units": {"force": "N", "length": "mm"},
        "materials": {"m": {"type": kind, "E": 30000, "nu": 0.27, **TUBES[kind][0]}},
        "points": {"O": [0, 0], "A": [A, 0], "B": [B, 0], "C": [0, B], "D": [0, A]},
        "curves": {
            "outer": {"from": "B", "to": "C", "centre": "O"},
            "bore": {"from": "D", "to": "A", "centre": "O"},
        },
        "regions": {"wall": {"boundary": list("ABCD"), **region}},
        "supports": [{"on": ["A", "B"], "fix": ["uy"]}, {"on": ["C", "D"], "fix": ["ux"]}],
        "loads": [{"on": "bore", "pressure": 1}],
        "monitors": {"u": {"at": "B", "quantity": "ux"}},
    }


@pytest.mark.parametrize(
    ("kind", "element", "size", "control"),
    [
        ("von-mises", "quad4", 94 / 9, "displacement"),
        ("rankine", "quad8", 94 / 9, "displacement"),
        ("tresca", "tri6", 16, "displacement"),
        ("mohr-coulomb", "quad4", 16, "displacement"),
        ("von-mises", "quad4", 94 / 9, "auto"),
        ("tresca", "quad8", 16, "orthogonal-residual"),
    ],
)
def test_a_thick_tube_stays_at_its_limit_pressure(kind, element, size, control):
    _, limit, target = TUBES[kind]
    steered = {"at": "B", "dof": "ux", "target": target, "steps": 40}
    ending = steered if control == "displacement" else {"stop": {"monitor": "u", "beyond": target}}
    results = solved(tube(kind, element, size), stages=[{"control": control, **ending}])
    assert results.status == "completed"
    assert results.monitors["u"][-1] == pytest.approx(target)
    assert results.load_factor[results.monitors["u"] > target / 2] == pytest.approx(
        limit, rel=0.005
    )
    assert results.equilibrium_error.max() <= 1e-8
    assert np.linalg.norm(results.reactions(-1)[:, :2].sum(axis=0)) == pytest.approx(
        math.sqrt(2) * A * results.load_factor[-1]
    )


def test_a_mechanism_that_leaves_the_steered_point_behind_is_named():
    points = {"A": [0, 0], "B": [0, 4], "M": [3, 4], "C": [6, 4], "D": [6, 0]}
    members = {
        a + b: {"from": a, "to": b, "section": "s", "element": "force"}
        for a, b in ("AB", "BM", "MC", "DC")
    }
    results = solved(
        beam(material=STEEL),
        points=points,
        members=members,
        supports=[{"at": ["A", "D"], "fix": FIXED}],
        loads=[{"at": "B", "fx": 1}, {"at": "M", "fy": -10}],
        stages=[{"control": "displacement", "at": "B", "dof": "ux", "target": 1, "steps": 20}],
    )
    assert results.status == "stopped"
    assert "collapse load" in results.reason.message
    assert "snap" not in results.reason.message
    assert 10 * results.load_factor[-1] == pytest.approx(
        8 * 250 / 6, rel=0.005
    )  # the beam's own mechanism
