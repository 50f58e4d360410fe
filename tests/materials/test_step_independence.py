"""In proportional loading, no law's stress depends on the size of the steps."""

import math

import numpy as np
import pytest
from models import FIXED, bar, beam, plate, solved
from surfaces import PAIRS, material

from plastica.core.materials import MATERIALS
from plastica.core.materials.contract import Points

CYCLIC = {
    "type": "armstrong-frederick",
    "E": 200e6,
    "fy": 300e3,
    "back_stresses": [{"C": 30e6, "gamma": 200}],
}
STRAIN_AT_440 = 440 / 200e3 + math.log(150 / (150 - 140)) / 200
UNIAXIAL = {
    "bilinear-steel": {"E": 2e5, "fy": 500, "Ep": 2000},
    "menegotto-pinto": {"E": 2e5, "fy": 500, "Ep": 2000},
    "parabola-rectangle": {"fc": 30},
    "nbr-6118": {"fck": 30, "fctk": 2, "Ec": 30e3},
    "carreira-chu": {"E": 30e3, "fc": 30, "ft": 3},
    "table": {"points": [[-0.001, -20], [0.001, 20], [0.01, 30]]},
}


def stresses(law, turns, steps):
    """At each turning point of a uniaxial strain path."""
    points = Points.uniaxial(law, 1)
    found = []
    for start, end in zip([0, *turns], turns, strict=False):
        for strain in np.linspace(start, end, steps + 1)[1:]:
            points.strain[:] = strain
            law.respond_uniaxial(points)
            points.commit()
        found.append(points.stress[0])
    return found


@pytest.mark.parametrize(("surface", "hardening"), PAIRS)
def test_one_step_of_a_plastic_solid_equals_many(surface, hardening):
    law = material(surface, hardening)
    # A curved meridian that shifts is met at a point that moves along it, so the flow turns even in a bar.
    turns = hardening == "mixed" and surface.startswith(("ottosen", "willam-warnke"))
    rel = 1e-3 if turns else 1e-6
    for strain in (0.006, -0.012):
        assert stresses(law, [strain], 1) == pytest.approx(
            stresses(law, [strain], 12), rel=rel, abs=1e-5
        )


@pytest.mark.parametrize("kind", UNIAXIAL)
def test_one_step_of_a_uniaxial_law_equals_many(kind):
    law = MATERIALS[kind](**UNIAXIAL[kind])
    turns = [-0.003, 0.004, -0.0034]
    assert stresses(law, turns, 1) == pytest.approx(stresses(law, turns, 30), abs=1e-8)


@pytest.mark.parametrize("element", ["truss", "force", "euler", "timoshenko"])
def test_a_member_with_back_stresses_strains_as_the_closed_form(element):
    tables = beam(
        1.0, CYCLIC, (["ux", "uy"] if element == "truss" else FIXED, ["uy"]), element=element
    )
    results = solved(tables, loads=[{"at": "B", "fx": 440e3 * 0.02}])
    assert results.history("ux", at="B")[-1] == pytest.approx(STRAIN_AT_440, rel=1e-4)


def test_a_plate_with_back_stresses_strains_as_the_closed_form():
    results = solved(plate(CYCLIC, size=1), loads=[{"on": ["B", "C"], "pressure": "-440 MPa"}])
    assert results.history("ux", at="B")[-1] / 2 == pytest.approx(STRAIN_AT_440, rel=1e-4)


def test_a_bar_ratchets_as_the_closed_form():
    results = solved(bar(CYCLIC), stages=[{"control": "load", "target": [420, -360, 420]}])
    first = 420 / 200e3 + math.log(150 / (150 - 120)) / 200
    ratchet = math.log((150**2 - 60**2) / (150**2 - 120**2)) / 200
    assert results.history("ux", at="B")[-1] == pytest.approx(first + ratchet, rel=1e-4)


@pytest.mark.parametrize("components", [4, 6])
def test_the_tangent_holds_for_a_long_step_across_the_back_stress(components):
    law = material("armstrong-frederick", "exponential")
    points = Points.continuum(law, 1, components)

    def stress_at(strain):
        points.strain[0] = strain
        law.respond_continuum(points)
        return points.stress[0].copy()

    first, second = np.random.default_rng(1).normal(0, 0.002, (2, components))
    stress_at(first)
    points.commit()
    slopes = [
        (stress_at(second + step) - stress_at(second - step)) / 2e-8
        for step in 1e-8 * np.eye(components)
    ]
    stress_at(second)
    assert points.tangent[0] == pytest.approx(np.transpose(slopes), abs=1e-6 * law.E)
