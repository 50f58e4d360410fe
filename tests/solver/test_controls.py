from functools import cache

import numpy as np
import pytest
from models import (
    FIXED,
    PINNED,
    STEEL,
    arch,
    arch_load,
    bar,
    beam,
    errors_of,
    plate,
    shipped,
    solved,
    truss,
)
from pace import slow_if

import plastica
from plastica.core.solver.linear import find_mkl
from plastica.core.verification.verify import first_crossing

ARC_LENGTHS = [
    {"control": "arc-length", "variant": each}
    for each in ("cylindrical", "spherical", "riks", "ramm")
]
FOLLOWERS = [
    *ARC_LENGTHS,
    {"control": "generalized-displacement"},
    {"control": "orthogonal-residual"},
    {"control": "auto"},
]
PATH_CONTROLS = [*FOLLOWERS, {"control": "work"}]
PAST_THE_SNAP_BACK = {"monitor": "v", "beyond": -88}


def name_of(stage):
    return stage.get("variant", stage["control"])


def assert_on_lees_curve(results, up_to=80):
    """OpenSees with 80 elements a member, to 0.5 % of the peak."""
    for u, load in {10: 1.5832, 20: 1.8161, 40: 1.7415, 60: 1.2546, 80: -0.1699}.items():
        if u <= up_to:
            assert first_crossing(
                results.monitors["u"].copy(), results.load_factor, u
            ) == pytest.approx(load, abs=0.0093)


@pytest.mark.parametrize(
    "stage",
    [slow_if(each.get("control") == "orthogonal-residual", each) for each in FOLLOWERS],
    ids=name_of,
)
def test_traces_lees_frame_through_its_snap_back(stage):
    results = solved(shipped("lee-frame-elastic"), stages=[stage | {"stop": PAST_THE_SNAP_BACK}])
    assert results.status == "completed"
    assert_on_lees_curve(results)
    assert [point.kind for point in results.critical_points] == ["limit", "limit"]
    assert [point.load_factor for point in results.critical_points] == pytest.approx(
        [1.8558, -0.9418], abs=0.002
    )
    assert results.monitors["v"][-1] == pytest.approx(-88)


@pytest.mark.parametrize(
    ("stage", "cause"),
    [
        ({"control": "load", "target": 3}, "limit point"),
        ({"control": "load", "target": 30, "steps": 1}, "limit point"),
        ({"control": "displacement", "at": "P", "dof": "uy", "target": -88}, "snaps back"),
        (
            {"control": "displacement", "at": "P", "dof": "uy", "target": -88, "steps": 4},
            "snaps back",
        ),
        ({"control": "work", "stop": PAST_THE_SNAP_BACK}, "snaps back"),
    ],
)
def test_a_control_that_cannot_pass_stops_and_names_one_that_can(stage, cause):
    results = solved(shipped("lee-frame-elastic"), stages=[stage])
    assert results.status == "stopped"
    assert cause in results.reason.message
    assert '"auto"' in results.reason.fix
    if cause == "limit point":
        assert results.load_factor[-1] == pytest.approx(1.8558, abs=0.002)
    else:
        assert results.monitors["v"][-1] == pytest.approx(-61.0, abs=0.05)


@pytest.mark.parametrize("stage", PATH_CONTROLS, ids=name_of)
@pytest.mark.parametrize(
    "sizing", [{}, {"adaptive": False, "increment": 1.5}], ids=["adaptive", "fixed"]
)
def test_the_arch_passes_both_peaks_and_never_doubles_back(stage, sizing):
    results = solved(arch(), stages=[stage | sizing | {"stop": {"monitor": "w", "beyond": 0.22}}])
    w = results.monitors["w"]
    assert results.status == "completed"
    assert (np.diff(w) < 0).all()
    assert results.load_factor == pytest.approx(arch_load(w), abs=1e-5)
    peak = results.critical_points[0]
    assert (peak.load_factor, peak.monitors["w"]) == pytest.approx((7.62, -0.0424), rel=2e-3)


@pytest.mark.parametrize("target", [9, 40, 800])
def test_load_control_never_snaps_through_in_silence(target):
    results = solved(arch(), stages=[{"control": "load", "target": target, "steps": 1}])
    assert results.status == "stopped"
    assert results.load_factor[-1] == pytest.approx(7.62, rel=1e-3)


@pytest.mark.parametrize("criterion", ["force", "displacement", "energy"])
def test_converges_where_every_force_is_zero(criterion):
    stage = {"control": "displacement", "at": "crown", "dof": "uz", "target": -4, "steps": 16}
    results = solved(
        shipped("star-dome-24"),
        stages=[stage],
        analysis={"geometry": "nonlinear", "criterion": criterion},
    )
    assert results.status == "completed"
    assert results.cuts[-1] == 0
    assert results.load_factor[-1] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("stage", PATH_CONTROLS, ids=name_of)
def test_crosses_a_perfectly_plastic_plateau(stage):
    results = solved(bar(), stages=[stage | {"stop": {"monitor": "u", "beyond": 0.05}}])
    assert results.status == "completed"
    assert results.load_factor == pytest.approx(np.minimum(200e3 * results.monitors["u"], 250))


def test_auto_turns_the_sharp_corner_of_a_softening_snap_back():
    """A short weak bar softens while a long one unloads: u = N (1 + 9) / EA + (250 - N) / (|H| A)."""
    tables = truss(
        {"A": [0, 0], "B": [1, 0], "C": [10, 0]}, ["AB", "BC"], STEEL | {"hardening": {"H": -50e6}}
    )
    tables["materials"]["strong"] = {"type": "elastic", "E": 200e6}
    tables["sections"]["strong"] = {"type": "general", "material": "strong", "A": 1e-3}
    tables["members"]["BC"]["section"] = "strong"
    results = solved(
        tables,
        supports=[{"at": "A", "fix": PINNED}, {"at": ["B", "C"], "fix": ["uy"]}],
        loads=[{"at": "C", "fx": 1}],
        stages=[{"control": "auto", "stop": {"drop": 0.8}}],
    )
    force, u = results.load_factor, results.history("ux", at="C")
    after = slice(force.argmax() + 1, None)
    assert results.status == "completed"
    assert force.max() == pytest.approx(250, rel=2e-3)
    assert u[after] == pytest.approx(force[after] * 10 / 200e3 + (250 - force[after]) / 50e3)


@pytest.mark.parametrize(
    ("stop", "read", "value"),
    [
        ({"load_factor": 5}, lambda results: results.load_factor[-1], 5),
        ({"load_factor": -5}, lambda results: results.load_factor[-1], -5),
        ({"monitor": "w", "beyond": "-15 cm"}, lambda results: results.monitors["w"][-1], -0.15),
        ({"displacement": 0.15}, lambda results: results.monitors["w"][-1], -0.15),
        ({"drop": 0.2}, lambda results: results.load_factor[-1], 0.8 * 7.62),
        ({"strain": 0.004}, lambda results: results.history("strain", on="AB")[-1], -0.004),
        ({"monitor": "N", "beyond": 80}, lambda results: results.monitors["N"][-1], -80),
    ],
)
def test_each_stop_rule_ends_the_stage_near_its_value(stop, read, value):
    tables = arch()
    tables["monitors"]["N"] = {"on": "AB", "quantity": "N"}
    results = solved(tables, stages=[{"control": "auto", "stop": stop}])
    assert results.status == "completed"
    assert read(results) == pytest.approx(value, rel=0.08)


def test_steps_alone_end_a_path_stage():
    results = solved(arch(), stages=[{"control": "arc-length", "steps": 7}])
    assert (results.status, results.stage.size) == ("completed", 7)


def test_a_rule_that_is_never_met_says_so():
    results = solved(
        bar(STEEL | {"hardening": {"H": 1e6}}), stages=[{"control": "auto", "stop": {"drop": 0.2}}]
    )
    assert results.status == "stopped"
    assert "never met" in results.reason.message


@pytest.mark.parametrize("stage", [{"control": "displacement"}, *PATH_CONTROLS], ids=name_of)
def test_a_cyclic_protocol_after_a_held_load(stage):
    """Kinematic hardening keeps the loop on the lines N = +-250 (1 - b) + b EA u, with b = 0.1."""
    protocol = [0.005, -0.005, 0.002]
    if stage["control"] == "displacement":
        stage = stage | {"at": "B", "dof": "ux", "target": protocol, "steps": 5}
    else:
        stage = stage | {"stop": {"monitor": "u", "beyond": protocol}}
    material = STEEL | {"hardening": {"H": 200e6 / 9, "kinematic": 1}}
    results = solved(bar(material), stages=[{"control": "load", "target": 100, "steps": 1}, stage])
    u, force = results.monitors["u"], results.history("N", on="AB")
    assert results.status == "completed"
    assert force[1:] == pytest.approx(100 + results.load_factor[1:])
    assert (u.max(), u.min(), u[-1]) == pytest.approx(protocol)
    assert (force.max(), force.min(), force[-1]) == pytest.approx((325, -325, 265))


def test_load_control_unloads_from_near_collapse():
    results = solved(
        beam(material=STEEL),
        stages=[{"target": [5.5, 0], "steps": 5}],
        monitors={"w": {"at": [3, 0], "quantity": "uy"}},
    )
    w = results.monitors["w"]
    assert results.status == "completed"
    assert w[-1] - w[4] == pytest.approx(
        5 * 55 * 6**4 / (384 * 40000 / 3), rel=1e-6
    )  # it springs back elastically


def test_control_of_a_relative_displacement():
    tables = truss({"A": [0, 0], "B": [1, 0], "C": [3, 0]}, ["AB", "BC"])
    stage = {
        "control": "displacement",
        "at": "C",
        "relative_to": "B",
        "dof": "ux",
        "target": "1 mm",
        "steps": 2,
    }
    supports = [{"at": "A", "fix": PINNED}, {"at": ["B", "C"], "fix": ["uy"]}]
    results = solved(tables, supports=supports, loads=[{"at": "C", "fx": 1}], stages=[stage])
    assert results.load_factor == pytest.approx([50, 100])
    assert results.history("ux", at="C", relative_to="B") == pytest.approx([0.0005, 0.001])


def test_steering_a_held_point_is_refused():
    stage = {"control": "displacement", "at": "B", "dof": "uy", "target": 1}
    assert "stage 1 steers uy where a support" in errors_of(bar(), stages=[stage])


def test_steering_a_point_that_the_loads_do_not_move_says_so():
    results = solved(
        beam(), stages=[{"control": "displacement", "at": "B", "dof": "ux", "target": 1}]
    )
    assert "do not move the steered point" in results.reason.message


@pytest.mark.parametrize(
    ("tables", "collapse"), [(bar(), 250), (beam(material=STEEL), 250 * 8 / 360)]
)
def test_load_control_finds_the_collapse_load_and_keeps_its_steps(tables, collapse):
    results = solved(tables, stages=[{"target": 1.5 * collapse, "steps": 4}])
    assert results.status == "stopped"
    assert "this is the collapse load" in results.reason.message
    assert "largest unbalance" in results.reason.message
    assert results.load_factor == pytest.approx(
        [0.375 * collapse, 0.75 * collapse, collapse], rel=5e-3
    )


def test_a_failed_material_point_is_named(monkeypatch):
    monkeypatch.setattr("plastica.core.materials.plane_stress.MAX_ITERATIONS", 0)
    results = solved(plate(STEEL), stages=[{"target": 30, "steps": 2}])
    assert results.status == "stopped"
    assert 'in region "plate" found no stress' in results.reason.message
    assert results.reason.culprits == (("regions", "plate"),)


def hardening_cantilever(**analysis):
    tables = beam(2, STEEL | {"hardening": {"H": 20e6}}, (FIXED, None), divisions=4)
    return solved(
        tables,
        loads=[{"at": "B", "fy": -160}],
        analysis=analysis,
        monitors={"w": {"at": "B", "quantity": "uy"}},
    )


@cache
def by_newton():
    return hardening_cantilever()


@pytest.mark.parametrize("line_search", [False, True])
@pytest.mark.parametrize("iteration", ["modified-newton", "initial-stiffness", "secant"])
def test_slower_iterations_reach_the_same_answer(iteration, line_search):
    results = hardening_cantilever(iteration=iteration, line_search=line_search)
    assert results.monitors["w"] == pytest.approx(by_newton().monitors["w"], rel=1e-5)
    assert results.iterations.sum() > by_newton().iterations.sum()


def test_line_search_saves_a_step_that_newton_overshoots():
    """From a plastic tangent, a step onto a stiff piece of the curve overshoots to the flat beyond it."""
    material = STEEL | {
        "hardening": {"law": "table", "points": [[0.01, 251e3], [0.011, 400e3], [1, 450e3]]}
    }
    stages = [{"target": [250.5, 330], "steps": 1}]
    plain, searched = (
        solved(bar(material), stages=stages, analysis={"line_search": flag})
        for flag in (False, True)
    )
    assert searched.monitors["u"][-1] == pytest.approx(330 / 200e3 + 0.01 + 0.001 * 79 / 149)
    assert searched.iterations[-1] < plain.iterations[-1]


def test_newton_converges_quadratically():
    errors = []
    model = plastica.build(**arch(), stages=[{"target": 5, "steps": 1}])
    plastica.solve(
        model,
        observers=[
            lambda event: isinstance(event, plastica.IterationDone) and errors.append(event.error)
        ],
    )
    assert np.log(errors[3] / errors[2]) / np.log(errors[2] / errors[1]) == pytest.approx(
        2, abs=0.1
    )


@pytest.mark.parametrize(
    "solver",
    [
        "qdldl",
        "superlu",
        pytest.param("pardiso", marks=pytest.mark.skipif(not find_mkl(), reason="no MKL")),
    ],
)
def test_each_linear_solver_follows_the_path_and_counts_pivots(solver):
    results = solved(
        shipped("lee-frame-elastic"), analysis={"geometry": "nonlinear", "solver": solver}
    )
    assert_on_lees_curve(results)
    assert [point.negative_pivots for point in results.critical_points] == [1, 0]
    assert "mechanism" in errors_of(beam(ends=(["uy"], ["uy"])), analysis={"solver": solver})
    assert solved(
        bar(),
        analysis={"solver": solver},
        stages=[{"control": "auto", "stop": {"displacement": 0.05}}],
    ).peak_load_factor == pytest.approx(250)


def in_any_units(force, length, stage, criterion):
    return plastica.solve(
        plastica.build(
            units={"force": force, "length": length},
            materials={
                "steel": {
                    "type": "von-mises",
                    "E": "205 GPa",
                    "fy": "235 MPa",
                    "hardening": {"H": "2 GPa"},
                }
            },
            sections={
                "s": {
                    "type": "I",
                    "material": "steel",
                    "h": "30 cm",
                    "b": "30 cm",
                    "tw": "11 mm",
                    "tf": "19 mm",
                    "residual": "eccs",
                }
            },
            points={"A": [0, 0], "B": [0, "5 m"], "C": ["4 m", "5 m"], "D": ["4 m", 0]},
            members={a + b: {"from": a, "to": b, "section": "s"} for a, b in ("AB", "BC", "DC")},
            supports=[{"at": ["A", "D"], "fix": FIXED}],
            loads=[
                {"at": ["B", "C"], "fy": "-1400 kN"},
                {"at": "B", "fx": "100 kN", "mz": "5 kN*m"},
                {"on": "BC", "qy": "-12 kN/m"},
            ],
            analysis={"geometry": "nonlinear", "criterion": criterion},
            stages=[stage],
            monitors={"sway": {"at": "B", "quantity": "ux"}},
        )
    )


@pytest.mark.parametrize(
    ("stage", "criterion"),
    [
        *(
            (
                {"control": "displacement", "at": "B", "dof": "ux", "target": "20 cm", "steps": 20},
                each,
            )
            for each in ("force", "displacement", "energy")
        ),
        *(
            (each | {"stop": {"monitor": "sway", "beyond": "20 cm"}}, "force")
            for each in ({"control": "auto"}, ARC_LENGTHS[1])
        ),
    ],
)
def test_units_change_neither_the_answer_nor_the_effort(stage, criterion):
    first, *others = (
        in_any_units(*units, stage, criterion)
        for units in (("N", "mm"), ("kN", "m"), ("kip", "in"))
    )
    for other, millimetres in zip(others, (1000, 25.4), strict=True):
        assert other.iterations.sum() == pytest.approx(first.iterations.sum(), rel=0.05)
        assert other.load_factor == pytest.approx(first.load_factor, rel=1e-5)
        assert other.monitors["sway"] * millimetres == pytest.approx(
            first.monitors["sway"], rel=1e-5
        )
