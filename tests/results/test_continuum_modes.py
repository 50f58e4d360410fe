"""Modes that a coarse mesh overrates, or that a model in two dimensions cannot have, are never given silently."""

import math

import pytest

import plastica

E = 200e3
NU = 0.3
WEIGHT = 7.85e-5
DENSITY = WEIGHT / 9806.65
BUCKLING = [{"control": "buckling", "modes": 1}]
FREQUENCY = [{"control": "frequency", "modes": 1}]
COARSE = "too coarse a mesh for the modes"


def solved(**tables):
    material = {"type": "elastic", "E": E, "nu": NU, "unit_weight": WEIGHT}
    model = plastica.build(
        units={"force": "N", "length": "mm"}, materials={"m": material}, **tables
    )
    results = plastica.solve(model)
    assert results.status == "completed"
    return results


def warned(results, words):
    return [each for each in results.warnings if words in each.message]


def rigidity(thickness):
    return E * thickness**3 / 12 / (1 - NU**2)


def rectangle(left, right, height, **region):
    return {
        "points": {"A": [left, 0], "B": [right, 0], "C": [right, height], "D": [left, height]},
        "regions": {"r": {"material": "m", "boundary": list("ABCD"), **region}},
    }


def plate(length, width, thickness, size, fix):
    edges = ({"x": 0}, {"x": length}, {"y": 0}, {"y": width})
    return {
        "space": "space",
        "solids": {
            "s": {
                "material": "m",
                "from": [0, 0, 0],
                "to": [length, width, thickness],
                "size": size,
            }
        },
        "supports": [{"on": edge, "fix": fix} for edge in edges],
    }


@pytest.mark.parametrize(("size", "is_coarse"), [(500, True), (125, False)])
def test_a_plate_buckles_at_bryans_stress_or_warns(size, is_coarse):
    tables = plate(3000, 1000, 5, size, ["uz"])
    tables["supports"] += [
        {"at": [0, 0, 0], "fix": ["ux", "uy"]},
        {"at": [3000, 0, 0], "fix": ["uy"]},
    ]
    loads = [{"on": {"x": 0}, "tx": 1}, {"on": {"x": 3000}, "tx": -1}]
    results = solved(**tables, loads=loads, stages=BUCKLING)
    exact = 4 * math.pi**2 * rigidity(5) / 1000**2 / 5
    assert (results.modes()[0][0] != pytest.approx(exact, rel=0.03)) == is_coarse
    assert bool(warned(results, COARSE)) == is_coarse


@pytest.mark.parametrize(("size", "is_coarse"), [(500, True), (170, False)])
def test_a_clamped_plate_has_its_frequency_or_warns(size, is_coarse):
    results = solved(**plate(2000, 2000, 10, size, ["ux", "uy", "uz"]), stages=FREQUENCY)
    exact = 35.985 / (2 * math.pi * 2000**2) * math.sqrt(rigidity(10) / (DENSITY * 10))
    assert (results.modes()[0][0] != pytest.approx(exact, rel=0.03)) == is_coarse
    assert bool(warned(results, COARSE)) == is_coarse


def strip(**region):
    return {"space": "plane", **rectangle(0, 2000, 50, behaviour="plane-stress", **region)}


@pytest.mark.parametrize(
    ("element", "is_coarse"), [("tri3", True), ("quad4", False), ("quad8", False)]
)
def test_a_strip_buckles_at_eulers_load_or_warns(element, is_coarse):
    results = solved(
        **strip(element=element, thickness=50),
        supports=[{"on": {"x": 0}, "fix": ["ux", "uy"]}],
        loads=[{"on": {"x": 2000}, "tx": -1}],
        stages=BUCKLING,
    )
    exact = math.pi**2 * E * 50**2 / 12 / 4000**2
    assert (results.modes()[0][0] != pytest.approx(exact, rel=0.03)) == is_coarse
    assert bool(warned(results, COARSE)) == is_coarse


def test_a_coarse_body_that_bounces_on_soft_springs_needs_no_finer_mesh():
    supports = [
        {"at": "A", "fix": ["ux"], "springs": {"uy": 0.1}},
        {"at": "B", "springs": {"uy": 0.1}},
    ]
    results = solved(
        **strip(element="tri3", thickness=50, size=50), supports=supports, stages=FREQUENCY
    )
    exact = math.sqrt(0.2 / (DENSITY * 2000 * 50 * 50)) / (2 * math.pi)
    assert results.modes()[0][0] == pytest.approx(exact, rel=0.01)
    assert not warned(results, COARSE)


@pytest.mark.parametrize(("thickness", "is_thin"), [(2, True), (50, False), (1, False)])
def test_plane_stress_says_that_it_finds_no_mode_out_of_its_plane(thickness, is_thin):
    supports = [{"on": {"x": 0}, "fix": ["ux", "uy"]}]
    results = solved(**strip(thickness=thickness, size=50), supports=supports, stages=FREQUENCY)
    assert bool(warned(results, "25 times as wide as it is thick")) == is_thin
    assert any("held in their plane" in each for each in results.assumptions) != is_thin


def tube(pressure, fix=("uy",)):
    return {
        "space": "axisymmetric",
        **rectangle(995, 1005, 3000, divisions=[1, 60]),
        "supports": [{"on": {"y": 0}, "fix": list(fix)}, {"on": {"y": 3000}, "fix": list(fix)}],
        "loads": [{"on": {"x": 1005}, "pressure": pressure}],
    }


@pytest.mark.parametrize(
    ("tables", "where"),
    [
        ({"stages": BUCKLING}, ("stages", 0)),
        ({"stages": [{"control": "load", "steps": 1}, *FREQUENCY]}, ("stages", 1)),
        ({"imperfections": [{"type": "mode", "amplitude": 1}]}, ("imperfections", 0)),
    ],
)
def test_axisymmetric_modes_say_what_they_leave_out(tables, where):
    [warning] = warned(solved(**tube(0.01), **tables), "the same all round the axis")
    assert warning.where == where
    assert "revolution" in warning.fix


@pytest.mark.parametrize("geometry", ["linear", "nonlinear"])
@pytest.mark.parametrize("share", [0.95, 1.05, -5])
def test_a_tube_warns_beyond_its_ring_buckling_pressure(share, geometry):
    results = solved(**tube(share * 3 * rigidity(10) / 1000**3), analysis={"geometry": geometry})
    assert bool(warned(results, "into an oval")) == (share > 1)


def test_a_tube_with_round_ends_is_not_judged_as_a_free_one():
    results = solved(**tube(2 * 3 * rigidity(10) / 1000**3, fix=("ux", "uy")))
    assert not warned(results, "into an oval")
    assert any("keep it round" in each for each in results.assumptions)
