"""What holds a beam against tipping and what only seems to; and flexibility that a member's theory leaves out."""

import math

import numpy as np
import pytest
from models import ELASTIC, FIXED, PINNED, beam, plate, solved
from test_assumptions import (
    ECW,
    EI,
    GJ,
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
    spring = solved(
        tables, supports=[*tables["supports"], {"at": "M", "springs": {"uy": 1}}], loads=LOADED
    )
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
    warping = solved(
        span(element="positional"),
        supports=supports,
        loads=LOADED,
        stages=[{"control": "buckling"}],
    )
    factor = figure(solved(span(), supports=supports, loads=LOADED), TIPS)
    assert factor == pytest.approx(warping.modes()[0][0], rel=0.05)
    assert factor < 0.6 * ON_FORKS


@pytest.mark.parametrize(
    ("element", "geometry", "pattern"),
    [
        ("euler", "linear", TIPS),
        ("euler", "nonlinear", TIPS),
        ("truss", "linear", "its ends at load factor #"),
    ],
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
    together = solved(
        tables, supports=supports, loads=[{"at": "B", "mx": torque, "fz": -moment / 2}]
    )
    assert any("torque" in each for each in messages(together))
    assert (
        solved(
            tables, supports=supports, loads=[{"at": "B", "mx": torque / 2, "fz": -moment / 4}]
        ).warnings
        == ()
    )


SNAP = 2 * 200e6 * 1e-3 * (0.15 / math.hypot(3, 0.15)) ** 3 / (3 * math.sqrt(3))
"""Von Mises's truss peaks at 2 EA (h / L)³ / (3 sqrt 3)."""


def shallow_truss(load):
    return {
        "units": UNITS,
        "materials": {"m": ELASTIC},
        "sections": {"s": {"type": "general", "material": "m", "A": 1e-3}},
        "points": {"A": [0, 0], "M": [3, 0.15], "B": [6, 0]},
        "members": {
            end: {"from": end, "to": "M", "section": "s", "element": "truss"} for end in "AB"
        },
        "supports": [{"at": ["A", "B"], "fix": PINNED}],
        "loads": [{"at": "M", "fy": -load}],
    }


def test_a_shallow_truss_snaps_long_before_it_buckles():
    assert figure(solved(shallow_truss(SNAP / 2)), "snaps through by # times") == pytest.approx(
        2, rel=0.01
    )


def test_the_shear_deflection_of_a_deep_beam_is_named():
    tables = beam(1.2, ends=(FIXED, FIXED)) | {
        "sections": {"s": IPE},
        "loads": [{"on": "beam", "qy": -300}],
    }
    bending_work = 1.2**5 / 720 / 8356e-8
    shear_work = 1.2**3 / 12 * 2.6 / (0.3 * 0.0071)  # the web takes the shear
    assert figure(solved(tables), "add about # %") == pytest.approx(
        100 * shear_work / bending_work, rel=0.03
    )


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
    user.choose(
        user.window.features["results"].display.choices["envelope"], "Envelope of combinations"
    )
    user.qtbot.waitUntil(
        lambda: 'Under combination "east"' in " ".join(user.workspace.viewport.scene.caption)
    )


def test_sideways_bending_grows_as_a_beam_nears_tipping():
    """Against the elements that warp, in finite rotations."""
    loads = [{"on": "beam", "qz": -16, "qy": 0.5}]
    warping = solved(span(element="positional"), loads=loads, analysis={"geometry": "nonlinear"})
    growth = abs(warping.history("My", on="beam")[-1]) / (0.5 * 6**2 / 8) - 1
    assert figure(solved(span(), loads=loads), "grows by about # %") == pytest.approx(
        100 * growth, rel=0.1
    )
    assert solved(span(), loads=[{"on": "beam", "qz": -5, "qy": 0.5}]).warnings == ()


def test_a_buckling_stage_says_that_a_shallow_truss_snaps_first():
    results = solved(shallow_truss(1), stages=[{"control": "buckling"}])
    assert figure(results, "snaps through by about #") == pytest.approx(SNAP, rel=0.01)


def test_the_warping_stress_of_a_twisted_i_beam_is_named():
    """Vlasov's bimoment under a torque at midspan, between forks; a flange's tip has omega = b h / 4."""
    reach = math.sqrt(ECW / GJ)
    stress = 1.5 * reach * math.tanh(2 / reach) * (0.15 * 0.2893 / 4) / (ECW / 210e6)
    results = solved(span(length=4), loads=[{"at": "M", "mx": 3, "fz": -50}])
    assert figure(results, "axial stress of up to #") == pytest.approx(stress, rel=0.03)


def test_a_bar_in_a_rigid_floor_is_said_to_carry_nothing():
    corners = {"A": [0, 0, 0], "B": [6, 0, 0], "C": [0, 0, 3], "D": [6, 0, 3]}
    columns = {foot: {"from": foot, "to": head, "section": "s"} for foot, head in ("AC", "BD")}
    results = solved(
        span(),
        points=corners,
        members=columns | {"strut": {"from": "C", "to": "D", "section": "s", "element": "truss"}},
        supports=[{"at": ["A", "B"], "fix": SPACE_FIXED}],
        diaphragms=[{"on": {"z": 3}}],
        loads=[{"at": "C", "fx": 1}],
    )
    assert messages(results)[0].startswith('member "strut" lies in a diaphragm')


def test_the_tension_of_a_beam_that_sags_between_pins_is_given():
    """N = EA / (2 L) times the integral of the slope squared, which is 17 q² L⁷ / (20160 EI²)."""
    tension = 200e6 * 0.02 / 12 * 17 * 25**2 * 6**7 / (20160 * EI**2)
    results = solved(beam(ends=(PINNED, PINNED)), loads=[{"on": "beam", "qy": -25}])
    (sentence,) = (each for each in results.assumptions if "Stretching" in each)
    assert float(sentence.split("about ")[1].split()[0]) == pytest.approx(tension, rel=0.03)


def test_a_run_that_was_cancelled_before_it_began_says_so():
    results = plastica.solve(plastica.build(**beam()), cancelled=lambda: True)
    with pytest.raises(plastica.ResultsError, match="before its first step"):
        results.history("uy", at="B")


def sheet(width, height, **changes):
    tables = plate(**changes) | {
        "points": {"A": [0, 0], "B": [width, 0], "C": [width, height], "D": [0, height]}
    }
    return tables | {"supports": [{"on": {"x": 0}, "fix": PINNED}]}


def test_a_thin_wall_in_compression_is_said_to_buckle_sideways():
    """A clamped square plate has k = 10.07 (Levy 1942)."""
    critical = 10.07 * math.pi**2 * 200e6 * (0.01 / 3) ** 2 / (12 * 0.91)
    tables = sheet(3, 3, size=0.3)
    for region in tables["regions"].values():
        region["thickness"] = 0.01
    results = solved(tables, loads=[{"on": ["B", "C"], "tx": -2 * critical}])
    assert figure(results, "has # times the compression") == pytest.approx(2, rel=0.02)
    pulled = solved(tables, loads=[{"on": ["B", "C"], "tx": 2 * critical}])
    assert not any("compression" in each for each in messages(pulled))
    assert any("held in their plane" in each for each in pulled.assumptions)


def test_a_strip_that_deflects_by_its_thickness_is_said_not_to_stretch():
    tables = sheet(1, 0.01)
    load = 200e6 * 0.01**3 / 12 * 8 * 0.01  # a tip deflection of q L⁴ / 8 EI = 0.01
    assert any(
        "deflects by 1 times" in each
        for each in solved(tables, loads=[{"on": ["C", "D"], "ty": -load}]).assumptions
    )


def test_a_buckling_factor_is_said_to_be_no_strength():
    results = solved(
        beam(material=S355), loads=[{"at": "B", "fx": -1}], stages=[{"control": "buckling"}]
    )
    assert any("are no strength" in each for each in results.assumptions)


def on_a_spring(**member):
    """A stiff 4 m column, which buckles at k / L = 250."""
    section = {"type": "rectangle", "material": "m", "b": 0.3, "h": 0.4}
    supports = [{"at": "A", "fix": PINNED, "springs": {"rz": 1000}}]
    return beam(4, **member) | {"sections": {"s": section}, "supports": supports}


@pytest.mark.parametrize("sideways", [0.01, 0.2, 1])
def test_a_column_that_leans_is_not_shallow(sideways):
    loads = [{"at": "B", "fx": -100, "fy": sideways}]
    assert figure(solved(on_a_spring(), loads=loads), "buckles at # times") == pytest.approx(
        2.5, rel=0.01
    )
    assert solved(on_a_spring(), loads=loads, stages=[{"control": "buckling"}]).warnings == ()


def test_a_load_inside_a_rigid_offset_is_said_to_lose_its_second_order_effect():
    loads = [{"at": [0.8, 0], "fx": -500}, {"at": "B", "fy": 1}]
    results = solved(on_a_spring(offsets=[1, 0]), loads=loads, analysis={"geometry": "p-delta"})
    assert figure(results, "rigid offset, # m from") == 0.8
