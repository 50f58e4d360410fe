"""What holds a beam against tipping and what only seems to; and flexibility that a member's theory leaves out."""

import math

import numpy as np
import pytest
from models import ELASTIC, FIXED, PINNED, beam, solved
from test_assumptions import (
    IPE,
    S355,
    SPACE_FIXED,
    TAU,
    UNITS,
    braced,
    critical_moment,
    figure,
    messages,
    span,
)

import plastica

TIPS = "twists at about load factor #"
LOADED = [{"on": "beam", "qz": -30}]
ON_FORKS = 1.13 * critical_moment(6) / (30 * 6**2 / 8)  # Timoshenko and Gere


def test_a_hinge_undoes_the_clamp_behind_it():
    tables = span(releases={"start": ["ry", "rz"], "end": ["ry", "rz"]})
    results = solved(tables, supports=[{"at": ["A", "B"], "fix": SPACE_FIXED}], loads=LOADED)
    assert figure(results, TIPS) == pytest.approx(ON_FORKS, rel=0.02)


def test_a_stub_or_a_soft_spring_holds_nothing():
    tables = span()
    stub = solved(
        tables,
        points=tables["points"] | {"N": [3, 0, -0.5]},
        members=tables["members"] | {"stub": {"from": "M", "to": "N", "section": "s"}},
        loads=LOADED,
    )
    spring = solved(tables, supports=[*tables["supports"], {"at": "M", "springs": {"uy": 1}}], loads=LOADED)
    assert [figure(stub, TIPS), figure(spring, TIPS)] == pytest.approx([ON_FORKS] * 2, rel=0.02)


def test_two_beams_with_a_strut_between_them_tip_together():
    tables = span()
    twin = [{"at": "C", "fix": ["ux", "uy", "uz", "rx"]}, {"at": "D", "fix": ["uy", "uz", "rx"]}]
    others = {
        "twin": {"from": "C", "to": "D", "section": "s"},
        "strut": {"from": "M", "to": "N", "section": "s", "element": "truss"},
    }
    results = solved(
        tables,
        points=tables["points"] | {"C": [0, 2, 0], "D": [6, 2, 0], "N": [3, 2, 0]},
        members=tables["members"] | others,
        supports=tables["supports"] + twin,
        loads=[{"on": ["beam", "twin"], "qz": -30}],
    )
    assert figure(results, TIPS) == pytest.approx(ON_FORKS, rel=0.02)


def test_an_end_that_can_twist_is_no_fork():
    """Against the elements that warp, whose theory is another."""
    supports = [{"at": "A", "fix": ["ux", "uy", "uz", "rx"]}, {"at": "B", "fix": ["uy", "uz"]}]
    warping = solved(span(element="positional"), supports=supports, loads=LOADED, stages=[{"control": "buckling"}])
    factor = figure(solved(span(), supports=supports, loads=LOADED), TIPS)
    assert factor == pytest.approx(warping.modes()[0][0], rel=0.05)
    assert factor < 0.6 * ON_FORKS


@pytest.mark.parametrize(
    ("element", "geometry", "pattern"),
    [("euler", "linear", TIPS), ("euler", "nonlinear", TIPS), ("truss", "linear", "its ends at load factor #")],
)
def test_a_tee_strut_bends_and_twists_below_its_euler_load(element, geometry, pattern):
    """The lower root of r² (P - Py) (P - Pt) = P² y², for thin walls (Timoshenko and Gere, 5.5)."""
    tee = {"type": "T", "material": "m", "h": 0.15, "b": 0.15, "tw": 0.006, "tf": 0.006}
    area = 0.006 * (0.15 + 0.144)
    offset = 0.006 * 0.144 * 0.075 / area
    strong = 0.006 * 0.144**3 / 12 + 0.006 * 0.144 * 0.075**2 - area * offset**2
    weak = 0.006 * 0.15**3 / 12
    radius_squared = (strong + weak) / area + offset**2
    bending = math.pi**2 * 210e6 * weak / 2**2
    twisting = 210e6 / 2.6 * area * 0.006**2 / 3 / radius_squared
    roots = np.roots([1 - offset**2 / radius_squared, -bending - twisting, bending * twisting])

    tables = span(tee, 2, element=element) | {"analysis": {"geometry": geometry}}
    if element == "truss":
        del tables["points"]["M"]
    results = solved(tables, loads=[{"at": "B", "fx": -500}])
    assert 500 * figure(results, pattern) == pytest.approx(roots.min(), rel=0.03)


def test_moment_and_torque_that_each_stay_elastic_may_collapse_a_tube_together():
    moment = 0.74 * 355e3 * (0.1683**3 - 0.1563**3) / 6
    torque = 0.9 * TAU * math.pi * (0.1683**3 - 0.1563**3) / 12
    tables = span({"type": "tube", "material": "m", "d": 0.1683, "t": 0.006}, 2, S355)
    supports = [{"at": "A", "fix": SPACE_FIXED}]
    together = solved(tables, supports=supports, loads=[{"at": "B", "mx": torque, "fz": -moment / 2}])
    assert any("torque" in each for each in messages(together))
    assert solved(tables, supports=supports, loads=[{"at": "B", "mx": torque / 2, "fz": -moment / 4}]).warnings == ()


def test_a_shallow_truss_snaps_long_before_it_buckles():
    """Von Mises's truss peaks at 2 EA (h / L)³ / (3 sqrt 3)."""
    snap = 2 * 200e6 * 1e-3 * (0.15 / math.hypot(3, 0.15)) ** 3 / (3 * math.sqrt(3))
    tables = {
        "units": UNITS,
        "materials": {"m": ELASTIC},
        "sections": {"s": {"type": "general", "material": "m", "A": 1e-3}},
        "points": {"A": [0, 0], "M": [3, 0.15], "B": [6, 0]},
        "members": {end: {"from": end, "to": "M", "section": "s", "element": "truss"} for end in "AB"},
        "supports": [{"at": ["A", "B"], "fix": PINNED}],
        "loads": [{"at": "M", "fy": -snap / 2}],
    }
    assert figure(solved(tables), "snaps through by # times") == pytest.approx(2, rel=0.01)


def test_the_shear_deflection_of_a_deep_beam_is_named():
    tables = beam(1.2, ends=(FIXED, FIXED)) | {"sections": {"s": IPE}, "loads": [{"on": "beam", "qy": -300}]}
    bending_work = 1.2**5 / 720 / 8356e-8
    shear_work = 1.2**3 / 12 * 2.6 / (0.3 * 0.0071)  # the web takes the shear
    assert figure(solved(tables), "add about # %") == pytest.approx(100 * shear_work / bending_work, rel=0.03)


def test_an_angle_in_a_plane_model_is_said_to_be_held():
    """An equal angle of thin legs has Iyz = 0.6 Iz, so it deflects 1 / 0.64 times as far when free."""
    angle = {"type": "angle", "material": "m", "h": 0.1, "b": 0.1, "tw": 0.002, "tf": 0.002}
    results = solved(beam(2), sections={"s": angle}, loads=[{"on": "beam", "qy": -0.1}])
    assert figure(results, "deflects # % more") == pytest.approx(56, abs=1)


def test_one_element_overrates_a_frequency():
    stage = {"control": "frequency", "modes": 1}
    changes = {"materials": {"m": ELASTIC | {"unit_weight": 78.5}}, "loads": [], "stages": [stage]}
    assert "too few elements to vibrate" in messages(solved(beam(divisions=1), **changes))[0]
    assert solved(beam(), **changes).warnings == ()


def wind_both_ways():
    return braced({"type": "tube", "d": 0.06, "t": 0.004, "material": "m"}) | {
        "loads": [{"case": "wind", "at": "B", "fx": 50}],
        "combinations": {"west": {"wind": -0.5}, "east": {"wind": 1}},
        "stages": [{"loads": {"west": 1}}],
    }


def test_each_combination_of_an_envelope_is_checked():
    results = plastica.solve(plastica.build(**wind_both_ways()))
    assert results.warnings == ()
    (warning,) = results.envelope("brace", "combinations").warnings
    assert warning.message.startswith('under combination "east", member "brace" buckles')


def test_the_window_writes_that_above_the_envelope(user):
    user.open(wind_both_ways())
    user.press("run")
    user.wait_for_the_end()
    user.choose(user.workspace.replay.field, "Diagram of N")
    user.choose(user.window.features["results"].display.choices["envelope"], "Envelope of combinations")
    user.qtbot.waitUntil(lambda: 'Under combination "east"' in " ".join(user.workspace.viewport.scene.caption))
