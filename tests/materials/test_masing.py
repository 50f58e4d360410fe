"""Cycles with kinematic hardening along a curve. Each branch is the first-loading curve at twice the size (Masing)."""

import numpy as np
import pytest
from models import FIXED, bar, beam, plate, solved
from scipy.optimize import brentq

from plastica.core.materials.contract import Points
from plastica.core.materials.driver import drive
from plastica.core.materials.plasticity.von_mises import VonMises

E = 200e6
FY = 250e3
LAWS = {
    "table": ({"law": "table", "points": [[0.01, 350e3]]}, lambda p: 1e7 * min(p, 0.01)),
    "plateau": (
        {"law": "table", "points": [[0.002, 250e3], [0.005, 320e3], [0.05, 400e3]]},
        lambda p: np.interp(p, [0.002, 0.005, 0.05], [0, 70e3, 150e3]),
    ),
    "exponential": (
        {"law": "exponential", "a": 150e3, "b": 200},
        lambda p: 150e3 * (1 - np.exp(-200 * p)),
    ),
    "power": (
        {"law": "power", "a": 500e3, "b": 0.2, "K": 0.002},
        lambda p: 500e3 * ((0.002 + p) ** 0.2 - 0.002**0.2),
    ),
}


def steel(law, kinematic=1.0):
    return {
        "type": "von-mises",
        "E": E,
        "fy": FY,
        "hardening": LAWS[law][0] | {"kinematic": kinematic},
    }


def first_loading(law, strain):
    """In closed form, but for one root."""
    if strain <= FY / E:
        return E * strain
    rise = LAWS[law][1]
    return FY + rise(brentq(lambda p: FY + rise(p) - E * (strain - p), 0, strain, xtol=1e-16))


def stresses_along(material, strains):
    points = Points.uniaxial(material, 1)
    found = []
    for strain in strains:
        points.strain[:] = strain
        material.respond_uniaxial(points)
        points.commit()
        found.append(points.stress[0])
    return found


def test_a_bar_comes_back_to_the_same_force_at_each_turn():
    results = solved(
        bar(steel("table")),
        loads=[{"at": "B", "ux": 0.008}],
        stages=[{"target": [1, -1, 1], "steps": 10}],
    )
    assert results.history("N", on="AB")[9::10] == pytest.approx(2200 / 7 * np.array([1, -1, 1]))


@pytest.mark.parametrize("law", LAWS)
def test_first_loading_is_exact_whatever_the_share(law):
    strains = np.geomspace(1e-3, 0.5, 30)
    expected = [first_loading(law, each) for each in strains]
    assert stresses_along(VonMises(**steel(law, 0.6)), strains) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("law", LAWS)
def test_loops_stay_closed_and_remember_the_outer_one(law):
    top = first_loading(law, 0.008)
    inner = top - 2 * first_loading(law, 0.005)
    strains = [0.008, -0.008] * 40 + [0.008, -0.002, 0.004, -0.008, 0.02]
    expected = [top, -top] * 40 + [
        top,
        inner,
        inner + 2 * first_loading(law, 0.003),
        -top,
        first_loading(law, 0.02),
    ]
    assert stresses_along(VonMises(**steel(law)), strains) == pytest.approx(
        expected, abs=2e-3 * top
    )


@pytest.mark.parametrize("law", LAWS)
def test_a_mixed_law_widens_by_the_accumulated_strain_and_shifts_by_the_excursion(law):
    rise = LAWS[law][1]
    top = first_loading(law, 0.008)
    first = 0.008 - top / E

    def stress_after(back):
        return 0.7 * (rise(first) - 2 * rise(back / 2)) - FY - 0.3 * rise(first + back)

    back = brentq(lambda each: stress_after(each) - E * (-0.006 - first + each), 0, 0.1)
    found = stresses_along(VonMises(**steel(law, 0.7)), [0.008, -0.006])
    assert found[1] == pytest.approx(stress_after(back), rel=2e-3)


@pytest.mark.parametrize("law", LAWS)
def test_a_solid_cycles_in_shear(law):
    material = VonMises(**steel(law))
    stress = (FY + LAWS[law][1](0.007)) / 3**0.5
    strain = stress / material.shear_modulus + 3**0.5 * 0.007
    turns = np.array([1, -1, 1, -1, 1])
    response = drive(material, np.outer(turns, [0, 0, 0, strain, 0, 0]))
    assert response.stress[:, 3] == pytest.approx(stress * turns, rel=2e-3)
    assert material.yield_function(response.stress, response.state.T) == pytest.approx(
        0, abs=1e-6 * FY
    )


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("components", [1, 4, 6])
def test_the_tangent_is_the_slope_after_any_history(law, components):
    material = VonMises(**steel(law, 0.8))
    points = (
        Points.uniaxial(material, 30)
        if components == 1
        else Points.continuum(material, 30, components)
    )
    respond = material.respond_uniaxial if components == 1 else material.respond_continuum
    random = np.random.default_rng(3)
    for _ in range(4):
        points.commit()
        points.strain += random.normal(0, 0.004, points.strain.shape)
        respond(points)
    nudge = random.normal(0, 1e-9, points.strain.shape)
    predicted = points.stress + (
        points.tangent * nudge if components == 1 else np.matvec(points.tangent, nudge)
    )
    points.strain += nudge
    respond(points)
    assert points.stress == pytest.approx(predicted, rel=0, abs=1e-13 * E)


def test_a_plate_cycles_in_plane_stress():
    tables = plate(steel("table"), size=1.0) | {"loads": [{"on": ["B", "C"], "ux": 0.016}]}
    results = solved(tables, stages=[{"target": [1, -1, 1], "steps": 2}])
    for step, sign in ((1, 1), (3, -1), (5, 1)):
        assert results.field("sxx", step)[1] == pytest.approx(sign * 2200e3 / 7, rel=1e-5)


@pytest.mark.parametrize("element", ["force", "positional"])
def test_a_beam_cycles_in_bending(element):
    tables = beam(1.0, steel("table"), (FIXED, None), element=element, divisions=1)
    results = solved(
        tables, loads=[{"at": "B", "rz": 0.08}], stages=[{"target": [1, -1, 1], "steps": 4}]
    )
    heights = np.linspace(0, 0.1, 201)
    moment = (
        2 * 0.1 * np.trapezoid([y * first_loading("table", 0.08 * y) for y in heights], heights)
    )
    found = results.history("Mz", on="beam", position=0.5)[3::4]
    assert found[0] == pytest.approx(moment, rel=0.02)
    assert found[1:] == pytest.approx([-found[0], found[0]], rel=1e-4)
