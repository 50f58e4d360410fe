"""The run tests its theory against its answer. Each check must fire with the right figure, and only then."""

import json
import math
import re

import numpy as np
import pytest
from models import ELASTIC, FIXED, PINNED, STEEL, beam, plate, solved
from typer.testing import CliRunner

import plastica
from plastica.app.cli.commands import app

UNITS = {"force": "kN", "length": "m"}
S355 = {"type": "von-mises", "E": 210e6, "fy": 355e3}
TAU = 355e3 / math.sqrt(3)
EI = 200e6 * 0.1 * 0.2**3 / 12
SPACE_FIXED = ["ux", "uy", "uz", "rx", "ry", "rz"]
# IPE 300, from the makers' tables
IPE = {"type": "catalogue", "name": "IPE 300", "material": "m"}
EI_WEAK, GJ, ECW = 210e6 * 603.8e-8, 210e6 / 2.6 * 20.12e-8, 210e6 * 125.9e-9


def messages(results):
    return [each.message for each in results.warnings]


def figure(results, pattern):
    """The number in the one warning that matches."""
    (found,) = filter(
        None,
        (re.search(pattern.replace("#", r"([-+.e\d]*\d)"), each) for each in messages(results)),
    )
    return float(found[1])


def column(load, sideways=1.0, **member):
    """A 6 m cantilever."""
    return beam(ends=(FIXED, None), **member) | {
        "loads": [{"at": "B", "fx": -load, "fy": sideways}]
    }


def span(section=IPE, length=6.0, material=ELASTIC | {"E": 210e6}, **member):
    """In space, on forks."""
    return {
        "space": "space",
        "units": UNITS,
        "materials": {"m": material},
        "sections": {"s": section},
        "points": {"A": [0, 0, 0], "M": [length / 2, 0, 0], "B": [length, 0, 0]},
        "members": {"beam": {"from": "A", "to": "B", "section": "s", **member}},
        "supports": [
            {"at": "A", "fix": ["ux", "uy", "uz", "rx"]},
            {"at": "B", "fix": ["uy", "uz", "rx"]},
        ],
    }


def critical_moment(length):
    """Timoshenko and Gere, for a uniform moment."""
    return math.pi / length * math.sqrt(EI_WEAK * (GJ + math.pi**2 * ECW / length**2))


EULER = math.pi**2 * EI / 12**2


@pytest.mark.parametrize("element", ["euler", "force", "timoshenko", "positional"])
@pytest.mark.parametrize("critical", [0.5, 3, 8])
def test_first_order_near_buckling_gives_the_critical_factor(element, critical):
    results = solved(column(EULER / critical, element=element))
    assert figure(results, "buckles at # times") == pytest.approx(critical, rel=0.02)
    assert results.warnings[0].culprits == (("members", "beam"),)


def test_first_order_far_from_buckling_passes_and_says_so():
    results = solved(column(EULER / 12))
    assert results.warnings == ()
    assert any(each.startswith("First order is enough") for each in results.passed_checks)
    assert solved(column(EULER / 3), analysis={"geometry": "nonlinear"}).warnings == ()


def test_a_load_that_comes_and_goes_is_judged_at_its_height():
    results = solved(column(EULER / 3), stages=[{"target": [1, 0], "steps": 1}])
    assert figure(results, "buckles at # times") == pytest.approx(3, rel=0.01)


def test_a_first_order_run_that_stops_is_judged_too():
    results = solved(column(EULER, sideways=100, material=STEEL))
    assert results.status == "stopped"
    assert figure(results, "buckles at # times") == pytest.approx(
        1 / results.peak_load_factor, rel=0.02
    )


def test_a_slender_continuum_is_a_column_too():
    tables = plate(size=0.05) | {"points": {"A": [0, 0], "B": [3, 0], "C": [3, 0.1], "D": [0, 0.1]}}
    euler_stress = math.pi**2 * 200e6 * 0.1**2 / 12 / 6**2
    supports = [{"on": {"x": 0}, "fix": PINNED}]
    results = solved(tables, supports=supports, loads=[{"on": ["B", "C"], "tx": -euler_stress / 4}])
    assert figure(results, "buckles at # times") == pytest.approx(4, rel=0.02)


def test_the_sway_of_a_yielded_frame_counts_though_it_is_far_from_elastic_buckling():
    weight = EULER / 11
    tables = column(0, material=STEEL) | {
        "loads": [{"case": "g", "at": "B", "fx": -weight}, {"case": "w", "at": "B", "fy": 1}],
        "stages": [
            {"loads": {"g": 1}, "steps": 1},
            {
                "loads": {"w": 1},
                "control": "displacement",
                "at": "B",
                "dof": "uy",
                "target": 0.58,
                "steps": 29,
            },
        ],
    }
    results = solved(tables)
    shear = figure(results, "at load factor # of stage 2")
    sway = np.interp(shear, results.load_factor[1:], results.history("uy", at="B")[1:])
    assert figure(results, "sway add # %") == pytest.approx(
        100 * weight * sway / (shear * 6), rel=0.1
    )


@pytest.mark.parametrize("element", ["euler", "force"])
@pytest.mark.parametrize("geometry", ["p-delta", "nonlinear"])
def test_one_element_misses_its_own_bowing_and_the_default_does_not(element, geometry):
    euler = math.pi**2 * EI / 36
    changes = {
        "loads": [{"on": "beam", "qy": -1}, {"at": "B", "fx": -0.6 * euler}],
        "analysis": {"geometry": geometry},
    }
    assert (
        "too few elements to follow its own bowing"
        in messages(solved(beam(element=element, divisions=1), **changes))[0]
    )
    results = solved(beam(element=element), **changes)
    half_angle = math.pi / 2 * math.sqrt(0.6)
    exact = 36 / 8 * 2 * (1 / math.cos(half_angle) - 1) / half_angle**2
    assert results.history("Mz", on="beam")[-1] == pytest.approx(exact, rel=0.01)
    assert results.warnings == ()


def test_one_element_overrates_a_buckling_load():
    changes = {"loads": [{"at": "B", "fx": -1}], "stages": [{"control": "buckling"}]}
    assert "too few elements" in messages(solved(beam(divisions=1), **changes))[0]
    assert solved(beam(divisions=2), **changes).warnings == ()


def test_a_sway_column_in_one_element_is_no_alarm():
    assert solved(column(EULER / 2, divisions=1), analysis={"geometry": "p-delta"}).warnings == ()


def test_two_node_elements_that_lock_are_named():
    results = solved(beam(element="timoshenko", nodes=2, gauss=2, divisions=6))
    assert figure(results, "up to # times too stiff") == pytest.approx(
        1 + 5 / 6 / 2.6 / 0.2**2, rel=0.01
    )


def braced(section):
    """A 3-4-5 triangle whose brace carries 1.25 times the load."""
    return {
        "units": UNITS,
        "materials": {"m": S355},
        "sections": {
            "stiff": {"type": "general", "material": "m", "A": 0.01, "Iz": 1e-4},
            "s": section,
        },
        "points": {"A": [0, 0], "B": [0, 3], "D": [4, 0]},
        "members": {
            "post": {"from": "A", "to": "B", "section": "stiff", "element": "truss"},
            "brace": {"from": "B", "to": "D", "section": "s", "element": "truss"},
        },
        "supports": [{"at": ["A", "D"], "fix": PINNED}],
        "loads": [{"at": "B", "fx": 1}],
    }


@pytest.mark.parametrize(
    "stage",
    [{"target": 100}, {"control": "buckling"}, {"control": "auto", "stop": {"displacement": 0.03}}],
    ids=str,
)
@pytest.mark.parametrize(
    ("section", "inertia"),
    [
        ({"type": "tube", "d": 0.06, "t": 0.004}, math.pi * (0.06**4 - 0.052**4) / 64),
        ({"type": "rectangle", "b": 0.02, "h": 0.1}, 0.1 * 0.02**3 / 12),
        ({"type": "general", "A": 1e-3, "Iz": 3e-7}, 3e-7),
    ],
)
def test_a_truss_bar_past_its_euler_load_is_named(section, inertia, stage):
    results = solved(braced(section | {"material": "m"}), stages=[stage])
    euler = math.pi**2 * 210e6 * inertia / 25
    assert figure(results, '"brace" buckles between its ends at load factor #') == pytest.approx(
        euler / 1.25, rel=0.005
    )


def test_a_bar_in_tension_or_of_unknown_shape_is_no_alarm():
    tube = {"type": "tube", "d": 0.06, "t": 0.004, "material": "m"}
    assert solved(braced(tube), stages=[{"target": -100}]).warnings == ()
    results = solved(
        braced({"type": "general", "A": 1e-3, "material": "m"}), stages=[{"target": 100}]
    )
    assert results.warnings == ()
    assert "taken not to buckle" in results.assumptions[0]


UNIFORM = [{"at": "A", "my": 1}, {"at": "B", "my": -1}]


@pytest.mark.parametrize("element", ["euler", "force", "timoshenko"])
@pytest.mark.parametrize(
    ("loads", "moment", "C1"),  # C1 after Timoshenko and Gere
    [
        (UNIFORM, 1, 1),
        ([{"on": "beam", "qz": -1}], 4.5, 1.13),
        ([{"at": "M", "fz": -1}], 1.5, 1.35),
    ],
)
def test_lateral_torsional_buckling_is_found_under_any_moment_diagram(element, loads, moment, C1):
    results = solved(
        span(element=element), loads=loads, stages=[{"target": 200 / moment, "steps": 4}]
    )
    expected = C1 * critical_moment(6) / moment
    assert figure(results, "twists at about load factor #") == pytest.approx(expected, rel=0.02)


def test_a_buckling_stage_says_that_lateral_buckling_comes_first():
    loads = [{"on": "beam", "qz": -10}, {"at": "B", "fx": -10}]
    fibres = solved(span(), loads=loads, stages=[{"control": "buckling"}])
    warping = solved(span(element="positional"), loads=loads, stages=[{"control": "buckling"}])
    assert figure(fibres, "twists at about load factor #") == pytest.approx(
        warping.modes()[0][0], rel=0.03
    )
    assert warping.warnings == ()


def test_a_span_runs_through_points_that_nothing_holds_whichever_way_it_is_drawn():
    halves = {
        "left": {"from": "A", "to": "M", "section": "s"},
        "right": {"from": "B", "to": "M", "section": "s"},
    }
    tables = span() | {"members": halves, "loads": UNIFORM, "stages": [{"target": 400}]}
    assert figure(solved(tables), "about load factor #") == pytest.approx(
        critical_moment(6), rel=0.02
    )
    held = solved(tables, supports=[*tables["supports"], {"at": "M", "fix": ["uy", "rx"]}])
    assert figure(held, "about load factor #") == pytest.approx(critical_moment(3), rel=0.02)


def test_a_narrow_cantilever_tips_at_prandtls_load():
    tables = span({"type": "rectangle", "material": "m", "b": 0.01, "h": 0.2}, length=8)
    torsion = 210e6 / 2.6 * 0.2 * 0.01**3 / 3 * (1 - 0.63 * 0.01 / 0.2)
    prandtl = 4.013 * math.sqrt(210e6 * 0.2 * 0.01**3 / 12 * torsion) / 8**2
    results = solved(
        tables, supports=[{"at": "A", "fix": SPACE_FIXED}], loads=[{"at": "B", "fz": -2 * prandtl}]
    )
    assert figure(results, "about load factor #") == pytest.approx(0.5, rel=0.04)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_tee_buckles_sooner_with_its_stem_in_compression(sign):
    """Against the elements that warp, whose theory is another."""
    tee = {"type": "T", "material": "m", "h": 0.2, "b": 0.15, "tw": 0.008, "tf": 0.012}
    loads = [{"at": "A", "my": sign}, {"at": "B", "my": -sign}]
    factor = solved(
        span(tee, element="positional"), loads=loads, stages=[{"control": "buckling"}]
    ).modes()[0][0]
    results = solved(span(tee), loads=loads, stages=[{"target": 1.5 * factor}])
    assert figure(results, "about load factor #") == pytest.approx(factor, rel=0.03)


def test_beams_that_cannot_tip_are_no_alarm():
    loads = [{"on": "beam", "qz": -40}]
    box = {"type": "box", "material": "m", "h": 0.3, "b": 0.15, "tw": 0.008, "tf": 0.008}
    assert solved(span(box), loads=loads).warnings == ()
    assert solved(span(), loads=[{"on": "beam", "qz": -15}]).warnings == ()
    assert solved(span(), loads=[{"on": "beam", "qy": -5}]).warnings == ()


def guided(section, length, **member):
    """Both ends are held against turning, so the shear is the load and the moments are half of it times the length."""
    return beam(length, S355, (FIXED, ["rz"]), **member) | {
        "sections": {"s": section | {"material": "m"}},
        "loads": [{"at": "B", "fy": -1}],
        "stages": [
            {
                "control": "displacement",
                "at": "B",
                "dof": "uy",
                "target": -length / 100,
                "steps": 10,
            }
        ],
    }


@pytest.mark.parametrize(
    ("section", "length", "area"),  # EN 1993-1-1, 6.2.6
    [
        (IPE, 0.6, 25.68e-4),
        ({"type": "box", "h": 0.3, "b": 0.2, "tw": 0.006, "tf": 0.012}, 0.6, 2 * 0.3 * 0.006),
        ({"type": "tube", "d": 0.3, "t": 0.004}, 0.3, 2 / math.pi * math.pi * 0.296 * 0.004),
        ({"type": "rectangle", "b": 0.05, "h": 0.3}, 0.15, 0.05 * 0.3),
    ],
)
def test_shear_beyond_the_sections_strength_is_named(section, length, area):
    results = solved(guided(section, length))
    assert figure(results, "fails in shear at load factor #") == pytest.approx(area * TAU, rel=0.02)


def test_a_slender_beam_collapses_in_bending_without_alarm():
    assert solved(guided(IPE, 4)).warnings == ()


@pytest.mark.parametrize(
    ("section", "modulus"),  # the sand heap's closed forms
    [
        ({"type": "circle", "d": 0.1}, math.pi * 0.1**3 / 12),
        ({"type": "tube", "d": 0.1, "t": 0.01}, math.pi * (0.1**3 - 0.08**3) / 12),
        ({"type": "rectangle", "b": 0.05, "h": 0.1}, 0.05**2 * (3 * 0.1 - 0.05) / 6),
        ({"type": "box", "b": 0.1, "h": 0.2, "tw": 0.004, "tf": 0.004}, 2 * 0.096 * 0.196 * 0.004),
    ],
)
def test_a_torque_beyond_the_sections_strength_is_named(section, modulus):
    tables = span(section | {"material": "m"}, 1.0, S355) | {
        "supports": [{"at": "A", "fix": SPACE_FIXED}]
    }
    results = solved(
        tables, loads=[{"at": "B", "mx": 1}], stages=[{"target": 2 * modulus * TAU, "steps": 3}]
    )
    assert figure(results, "fails in torsion at load factor #") == pytest.approx(
        modulus * TAU, rel=0.01
    )


def test_a_hinge_that_is_twisted_too_is_said_to_be_overrated():
    plastic_moment = 355e3 * 0.1**3 / 6
    torque = 0.6 * TAU * math.pi * 0.1**3 / 12
    tables = span({"type": "circle", "d": 0.1, "material": "m"}, 1.0, S355) | {
        "supports": [{"at": "A", "fix": SPACE_FIXED}],
        "loads": [{"at": "B", "fz": -0.95 * plastic_moment, "mx": torque}],
    }
    assert figure(solved(tables), "takes about # %") == pytest.approx(20, abs=1)


def test_a_load_off_the_shear_centre_is_named_for_any_shape():
    corners = [
        [0, 0],
        [0.2, 0],
        [0.2, 0.08],
        [0.196, 0.08],
        [0.196, 0.004],
        [0.004, 0.004],
        [0.004, 0.08],
        [0, 0.08],
    ]
    drawn = {"type": "polygons", "material": "m", "polygons": [{"corners": corners}]}
    flange, web = 0.078, 0.196
    offset = 3 * flange**2 / (6 * flange + web) + flange**2 / (
        2 * flange + web
    )  # thin walls: from the web, each way
    results = solved(span(drawn, 3), loads=[{"on": "beam", "qz": -1}])
    assert figure(results, ", # m off its shear centre") == pytest.approx(offset, rel=0.01)
    assert figure(results, "torque of up to #") == pytest.approx(1.5 * offset, rel=0.01)
    assert (
        solved(span(drawn, 3), loads=[{"on": "beam", "qy": -1}]).warnings == ()
    )  # along its axis of symmetry


def test_strains_beyond_the_theory_or_the_material_are_named():
    def stretched(material, by):
        return solved(
            beam(material=material),
            loads=[{"at": "B", "ux": 6 * by}],
            analysis={"geometry": "nonlinear"},
        )

    assert figure(stretched(ELASTIC, 0.08), "strained by # %") == 8
    hardening = STEEL | {"hardening": {"law": "linear", "H": 2e6}}
    assert figure(stretched(hardening, 0.2), "strained by # %") == 20
    assert stretched(hardening, 0.05).warnings == ()
    concrete = {"type": "parabola-rectangle", "fc": 30e3}
    crushed = solved(
        beam(material=concrete, divisions=1, element="force"), loads=[{"at": "B", "ux": -6 * 0.02}]
    )
    assert figure(crushed, "shortens its concrete by # %") == 2


def test_concrete_that_has_not_passed_its_peak_is_no_alarm():
    results = solved(beam(material={"grade": "C30/37"}), loads=[{"at": "B", "fx": -100}])
    assert [each for each in messages(results) if "softens" in each] == []
    assert "stirrups" in results.assumptions[0]


def test_the_findings_reach_the_terminal_the_json_the_file_and_the_report(tmp_path):
    plastica.save(plastica.build(**column(EULER / 3)), path := tmp_path / "column.toml")
    done = CliRunner().invoke(app, ["run", str(path), "--json"])
    printed = json.loads(done.stdout)
    assert "second order matters" in printed["warnings"][0]
    assert "second order matters" in done.stderr
    results = plastica.open_results(path.with_suffix(".results"))
    assert list(results.passed_checks) == printed["passed_checks"] != []
    plastica.export(results, tmp_path / "report.html")
    report = (tmp_path / "report.html").read_text("utf-8")
    assert "Second order matters" in report
    assert "Checks that passed" in report
    assert "Every step is in equilibrium" in report


@pytest.mark.parametrize("stage", [{"target": 100}, {"control": "buckling"}], ids=str)
def test_a_finding_takes_the_green_tick_from_the_window(user, stage):
    user.open(
        braced({"type": "tube", "d": 0.06, "t": 0.004, "material": "m"}) | {"stages": [stage]}
    )
    user.press("run")
    user.wait_for_the_end()
    assert "buckles between its ends" in str(user.problems())
