"""Rules of the model file that would surprise: `vary` beyond its places, and stages that leave out `loads`."""

import math

import numpy as np
import pytest
from models import ELASTIC, beam, errors_of, system_of

import plastica
from plastica.core.solver.loads.followers import pressure_stiffness


def dam(element="quad8", level=6.0, **vary):
    region = {
        "material": "m",
        "size": 2,
        "behaviour": "plane-strain",
        "thickness": 1,
        "element": element,
    }
    return {
        "units": {"force": "kN", "length": "m"},
        "materials": {"m": ELASTIC},
        "points": {"A": [1, 0], "B": [3, 0], "C": [3, 10], "D": [1, 10]},
        "regions": {"r": {"boundary": list("ABCD"), **region}},
        "supports": [{"on": {"y": 0}, "fix": ["ux", "uy"]}],
        "loads": [
            {
                "on": ["D", "A"],
                "pressure": 10 * level,
                "vary": {"from": [0, level], "to": [0, 0], **vary},
            }
        ],
    }


def block(element, start, end, **vary):
    return {
        "space": "space",
        "materials": {"m": ELASTIC},
        "solids": {
            "b": {
                "type": "box",
                "from": [0, 0, 0],
                "to": [1, 3, 3],
                "material": "m",
                "element": element,
                "size": 1,
            }
        },
        "supports": [{"on": {"x": 1}, "fix": ["ux", "uy", "uz"]}],
        "loads": [
            {
                "on": {"x": 0},
                "pressure": 1,
                "vary": {"from": start, "to": end, "beyond": "zero", **vary},
            }
        ],
    }


def thrust(tables):
    """The force along x, and its first moments in y and z."""
    system = system_of(tables)
    forces = system.mesh.at_nodes(system.loads.combined(None).forces)[:, 0]
    return forces.sum(), *(forces @ system.mesh.nodes[:, 1:])


def said(tables, **changes):
    return "\n".join(str(each) for each in plastica.check(plastica.build(**tables | changes)))


def test_suction_above_the_water_is_reported_with_its_size():
    assert "44.4 %" in said(dam())  # 80 kN against 180
    assert 'beyond = "zero"' in said(dam())
    assert thrust(dam())[0] == pytest.approx(100)


@pytest.mark.parametrize(
    "tables",
    [
        dam(beyond="continue"),
        dam(beyond="zero"),
        dam(level=10),
        dam(factors=[-1, 1]),
        dam(factors=[0.9, 1]),
    ],
)
def test_a_variation_that_is_meant_is_not_reported(tables):
    assert "vary" not in said(tables)


@pytest.mark.parametrize("element", ["quad4", "quad8", "tri6"])
def test_water_that_ends_inside_an_element_is_exact(element):
    assert thrust(dam(element, 5.3, beyond="zero"))[:2] == pytest.approx(
        [5 * 5.3**2, 5 * 5.3**3 / 3], rel=1e-12
    )


def test_water_in_a_round_tank():
    tables = dam(level=5.3, beyond="zero") | {"space": "axisymmetric"}
    del tables["regions"]["r"]["behaviour"], tables["regions"]["r"]["thickness"]
    assert thrust(tables)[0] == pytest.approx(2 * math.pi * 5 * 5.3**2)


@pytest.mark.parametrize("element", ["hex8", "hex20", "tet10"])
def test_a_face_that_is_cut_askew(element):
    """A tetrahedron of load on the corner y + z < 2.2, and a uniform band within one row of elements."""
    volume = 2.2**2 / 6
    corner = block(element, [0, 1.1, 1.1], [0, 0, 0])
    assert thrust(corner) == pytest.approx([volume, volume * 2.2 / 4, volume * 2.2 / 4], rel=1e-9)
    band = block(element, [0, 0, 1.2], [0, 0, 1.4], factors=[1, 1])
    assert thrust(band) == pytest.approx([0.6, 0.6 * 1.5, 0.6 * 1.3], rel=1e-9)


@pytest.mark.parametrize(
    "tables", [dam(level=5.3, beyond="zero"), block("hex20", [0, 1.1, 1.1], [0, 0, 0])]
)
def test_a_cut_pressure_has_the_stiffness_of_its_forces(tables):
    system = system_of(tables, analysis={"geometry": "nonlinear"})
    loading = system.loads.combined(None)
    shape, nudge = 0.01 * np.random.default_rng(0).standard_normal((2, system.mesh.dof_count))

    def rate(displacement):
        system.respond(displacement)
        return system.load_rate(loading)

    slope = (rate(shape - 1e-3 * nudge) - rate(shape + 1e-3 * nudge)) / 2e-3
    assert pressure_stiffness(system.followers, loading, shape) @ nudge == pytest.approx(
        slope, abs=1e-8
    )


def test_bending_stresses_given_from_the_neutral_axis_are_not_reported():
    load = {"on": ["D", "A"], "tx": 1, "vary": {"from": [0, 5], "to": [0, 0]}}
    assert "vary" not in said(dam(), loads=[load])
    assert "100 %" in said(dam(level=5))


def test_a_load_that_ends_before_its_surface_is_refused():
    assert "no part" in errors_of(dam(to=[0, -1], beyond="zero", **{"from": [0, -5]}))


CASES = beam() | {
    "loads": [{"on": "beam", "qy": -10, "case": "dead"}, {"on": "beam", "qy": -5, "case": "live"}]
}
ULS = {"ULS": {"dead": 1.35, "live": 1.5}}


@pytest.mark.parametrize(
    ("combinations", "stages", "warns"),
    [
        (ULS, [], True),
        (ULS, [{"steps": 1}], True),
        (ULS, [{"loads": {"ULS": 1}}], False),
        (ULS, [{"loads": {"dead": 1, "live": 1}}], False),
        ({"SLS": {"dead": 1, "live": 1}}, [], False),
        (ULS | {"SLS": {"dead": 1, "live": 1}}, [], True),
    ],
)
def test_combinations_that_no_stage_uses(combinations, stages, warns):
    assert ("unfactored" in said(CASES, combinations=combinations, stages=stages)) == warns


@pytest.mark.parametrize(
    ("stages", "warns"),
    [
        ([{"loads": {"dead": 1}}, {"control": "auto", "steps": 5}], True),
        ([{"loads": {"dead": 1}}, {"control": "buckling"}], True),
        ([{}, {}], True),
        ([{}, {"control": "buckling"}], True),
        ([{"loads": {"dead": 1}}, {"loads": {"live": 1}}], False),
        ([{"loads": {"dead": 1}}, {"loads": {"dead": 1, "live": 1}}], True),
        ([{"loads": {"dead": 1, "live": 1}}, {"loads": {"ULS": 1}}], True),
        ([{"loads": {"dead": 1}}, {"loads": {"dead": 0.35, "live": 1.5}}], False),
        ([{"loads": {"ULS": 1}}, {"loads": {"ULS": 1}, "control": "auto", "steps": 5}], False),
        ([{"loads": {"dead": 1}, "target": [1, 0]}, {"loads": {"ULS": 1}}], False),
        ([{}, {"target": -1}], False),
        ([{}, {"control": "auto", "steps": 5}], False),
        ([{"control": "buckling"}, {}], False),
    ],
)
def test_a_stage_that_applies_a_case_again(stages, warns):
    assert ("again" in said(CASES, stages=stages, combinations=ULS)) == warns
