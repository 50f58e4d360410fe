"""Buckling and frequencies under a pressure that follows its surface."""

import math

import pytest
from models import solved

import plastica

NONLINEAR = {"geometry": "nonlinear"}
EULER = math.pi**2 * 1750 / (4 * 3**2)
FLUTTER = 20.05 * 1750 / 3**2  # Beck 1952
RING = 210000 * 2**3 / 12 / 100**3  # EI / R³


def column(pressure=100):
    """A cantilever with EI = 1750 kN m² and an area of 0.01 m², pressed on its free end."""
    region = {"material": "s", "behaviour": "plane-stress", "thickness": 0.1, "divisions": [1, 20]}
    return {
        "units": {"force": "kN", "length": "m"},
        "materials": {"s": {"type": "elastic", "E": 210e6, "nu": 0.0, "unit_weight": 78.5}},
        "points": {"A": [0, 0], "B": [0.1, 0], "C": [0.1, 3], "D": [0, 3]},
        "regions": {"r": {"boundary": list("ABCD"), **region}},
        "supports": [{"on": {"y": 0}, "fix": ["ux", "uy"]}],
        "loads": [{"on": ["C", "D"], "pressure": pressure}],
        "analysis": NONLINEAR,
    }


def ring(**load):
    """A quarter of a ring with R = 100 mm and t = 2 mm, pressed from outside."""
    region = {"material": "s", "behaviour": "plane-stress", "thickness": 1, "divisions": [1, 24]}
    return {
        "units": {"force": "N", "length": "mm"},
        "materials": {"s": {"type": "elastic", "E": 210000, "nu": 0.0, "density": 7.8e-9}},
        "points": {"O": [0, 0], "A": [99, 0], "B": [101, 0], "C": [0, 101], "D": [0, 99]},
        "curves": {
            "outer": {"from": "B", "to": "C", "centre": "O"},
            "bore": {"from": "D", "to": "A", "centre": "O"},
        },
        "regions": {"wall": {"boundary": list("ABCD"), **region}},
        "supports": [{"on": ["A", "B"], "fix": ["uy"]}, {"on": ["C", "D"], "fix": ["ux"]}],
        "loads": [{"on": "outer", "pressure": 1, **load}],
        "analysis": NONLINEAR,
    }


def lowest(results):
    return results.mode_sets[-1].values[0]


def said(results):
    return "\n".join(each.message for each in results.warnings)


def test_becks_column_gets_the_dead_load_factor_and_says_so():
    results = solved(column(), stages=[{"control": "buckling"}])
    assert lowest(results) == pytest.approx(EULER, rel=0.003)
    assert "not conservative" in said(results)
    assert "dead load" in said(results)


@pytest.mark.parametrize(("share", "status"), [(0.95, "completed"), (1.05, "stopped")])
def test_becks_column_flutters_at_becks_load(share, status):
    results = solved(
        column(share * FLUTTER / 0.01), stages=[{"steps": 1}, {"control": "frequency"}]
    )
    assert results.status == status
    assert ("flutters" in results.reason.message) == (status == "stopped")


def test_a_ring_buckles_at_three_without_a_warning():
    results = solved(ring(), stages=[{"control": "buckling"}])
    assert lowest(results) == pytest.approx(3 * RING, rel=0.015)
    assert "pressure" not in said(results)


def test_a_ring_under_a_nearly_uniform_pressure_does_not_get_the_dead_loads_four():
    vary = {"from": [0, 101], "to": [0, 0], "factors": [0.999, 1.001]}
    results = solved(ring(vary=vary), stages=[{"control": "buckling"}])
    assert lowest(results) == pytest.approx(3 * RING, rel=0.015)
    assert "with the pressure following" in said(results)


def test_a_rings_bifurcation_is_found_on_its_path():
    results = solved(ring(), stages=[{"target": 3.5 * RING}])
    assert results.critical_points[0].load_factor == pytest.approx(3 * RING, rel=0.015)
    assert "not looked for" not in said(results)


def test_a_rings_frequency_falls_with_its_pressure():
    """f² = f0² (1 - p / p_cr), where (2π f0)² = 7.2 EI / (m R⁴) (Timoshenko, Vibration Problems in Engineering)."""
    stages = [{"target": 0.2, "steps": 1}, {"control": "frequency", "modes": 1}]
    unloaded = math.sqrt(7.2 * RING / (7.8e-9 * 2 * 100)) / (2 * math.pi)
    assert lowest(solved(ring(), stages=stages)) == pytest.approx(
        unloaded * math.sqrt(1 - 0.2 / (3 * RING)), rel=0.01
    )
    assert "keeping its direction" in said(solved(ring(), stages=stages, analysis={}))
    stages[0]["target"] = 0.002
    assert "keeping its direction" not in said(solved(ring(), stages=stages, analysis={}))


def test_first_order_buckling_warns_only_where_following_would_lower_it():
    assert "keeping its direction" in said(
        solved(ring(), stages=[{"control": "buckling"}], analysis={})
    )
    assert "keeping its direction" not in said(
        solved(column(), stages=[{"control": "buckling"}], analysis={})
    )


@pytest.mark.parametrize(
    ("tables", "words"),
    [(ring() | {"analysis": {}}, "keeping its direction"), (column(), "those of a dead load")],
)
def test_a_mode_imperfection_warns_as_buckling_does(tables, words):
    problems = plastica.check(
        plastica.build(**tables, imperfections=[{"type": "mode", "amplitude": 0.001}])
    )
    assert any(words in each.message and each.where == ("imperfections", 0) for each in problems)
