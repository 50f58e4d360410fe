import numpy as np
import pytest
from models import ELASTIC, FIXED, PINNED, beam, errors_of, plate, shipped, solved, truss

from plastica.core.solver.stages import modes

EI = 200e6 * 0.1 * 0.2**3 / 12
BUCKLING = [{"control": "buckling"}]


@pytest.fixture(params=["dense", "sparse"])
def eigensolver(request, monkeypatch):
    if request.param == "sparse":
        monkeypatch.setattr(modes, "DENSE_LIMIT", 0)


def cantilevers(count, load):
    """Equal columns of 2 m and 60 x 60 mm, side by side, so that each mode is repeated."""
    return {
        "units": {"force": "kN", "length": "m"},
        "materials": {"m": {"type": "elastic", "E": "210 GPa"}},
        "sections": {"s": {"type": "rectangle", "material": "m", "b": 0.06, "h": 0.06}},
        "points": {
            f"{name}{i}": [i, y] for i in range(count) for name, y in (("foot", 0), ("top", 2))
        },
        "members": {
            f"c{i}": {"from": f"foot{i}", "to": f"top{i}", "section": "s"} for i in range(count)
        },
        "supports": [{"on": {"y": 0}, "fix": FIXED}],
        "loads": [{"at": [f"top{i}" for i in range(count)], "fy": -load}],
    }


@pytest.mark.parametrize("load", [1e-3, 140, 1400])
def test_the_lowest_modes_are_found_whatever_the_reference_load(eigensolver, load):
    factors, _ = solved(cantilevers(4, load), stages=[{"control": "buckling", "modes": 5}]).modes()
    assert factors * load == pytest.approx([139.9] * 4 + [9 * 139.9], rel=1e-3)


def test_a_pinned_column_has_one_two_and_three_half_waves(eigensolver):
    results = solved(beam(4), loads=[{"at": "B", "fx": -1}], stages=BUCKLING)
    factors, shapes = results.modes()
    assert factors == pytest.approx(np.pi**2 * EI / 16 * np.array([1, 4, 9]), rel=1e-3)
    for waves, shape in enumerate(shapes, 1):
        assert np.abs(shape[:, 1]) == pytest.approx(
            np.abs(np.sin(waves * np.pi * results.nodes[:, 0] / 4)), abs=1e-3
        )


@pytest.mark.parametrize("geometry", ["linear", "p-delta", "nonlinear"])
def test_buckling_about_a_loaded_state_finds_what_is_left(geometry):
    euler = np.pi**2 * EI / 400
    stages = [{"target": 0.6 * euler, "steps": 1}, *BUCKLING]
    factors, _ = solved(
        beam(20), loads=[{"at": "B", "fx": -1}], stages=stages, analysis={"geometry": geometry}
    ).modes()
    assert factors[0] == pytest.approx(0.4 * euler, rel=1e-3)


def test_tension_elsewhere_hides_no_mode(eigensolver):
    tables = cantilevers(2, 1) | {"loads": [{"at": "top0", "fy": 1000}, {"at": "top1", "fy": -1}]}
    assert solved(tables, stages=BUCKLING).modes()[0][0] == pytest.approx(139.9, rel=1e-3)


@pytest.mark.parametrize("loads", [[{"at": "B", "fx": 1}], [{"on": "beam", "qy": -1}]])
def test_nothing_in_compression_is_said_plainly(eigensolver, loads):
    results = solved(beam(), loads=loads, stages=BUCKLING)
    assert results.status == "stopped"
    assert "compress nothing" in results.reason.message


def test_modes_of_an_unstable_state_are_refused():
    results = solved(cantilevers(1, 200), stages=[{"steps": 1}, *BUCKLING])
    assert "already unstable" in results.reason.message


def test_a_propped_bar_buckles_at_spring_times_length():
    tables = truss({"A": [0, 0, 0], "B": [0, 0, 3]}, ["AB"])
    supports = [{"at": "A", "fix": ["ux", "uy", "uz"]}, {"at": "B", "springs": {"ux": 5, "uy": 7}}]
    assert solved(
        tables, supports=supports, loads=[{"at": "B", "fz": -1}], stages=BUCKLING
    ).modes()[0] == pytest.approx([15, 21])


def test_a_slender_strip_buckles_and_vibrates_like_a_beam():
    tables = plate(ELASTIC | {"nu": 0, "unit_weight": 77}, size=0.025) | {
        "points": {"A": [0, 0], "B": [2, 0], "C": [2, 0.05], "D": [0, 0.05]},
        "supports": [{"on": {"x": 0}, "fix": PINNED}],
        "loads": [{"on": ["B", "C"], "qx": -20}],
    }
    results = solved(tables, stages=[*BUCKLING, {"control": "frequency"}])
    stiffness, mass = 200e6 * 0.1 * 0.05**3 / 12, 77 * 0.005 / 9.80665
    assert results.modes(1)[0][0] == pytest.approx(np.pi**2 * stiffness / 16, rel=2e-3)
    assert results.modes(2)[0][0] == pytest.approx(
        1.875104**2 / (8 * np.pi) * np.sqrt(stiffness / mass), rel=2e-3
    )


def test_a_lumped_mass_on_a_weightless_cantilever(eigensolver):
    tables = beam(2, ends=(FIXED, None)) | {"loads": [], "masses": [{"at": "B", "weight": 9.80665}]}
    frequencies, _ = solved(tables, stages=[{"control": "frequency"}]).modes()
    assert frequencies == pytest.approx(np.sqrt([3 * EI / 8, 200e6 * 0.02 / 2]) / (2 * np.pi))


def test_a_perfect_column_is_warned_of_its_bifurcation():
    results = solved(shipped("euler-column"), stages=[{"target": 4, "steps": 3}])
    (point,) = results.critical_points
    assert (point.kind, point.after_step) == ("bifurcation", 1)
    assert point.load_factor == pytest.approx(np.pi**2 / 4, rel=1e-4)
    assert results.negative_pivots.tolist() == [0, 1, 1]
    assert "branch = 1" in results.warnings[0].fix


@pytest.mark.parametrize("control", ["auto", "arc-length", "generalized-displacement"])
def test_the_other_branch_is_the_elastica(control):
    stage = {"control": control, "branch": 1, "stop": {"monitor": "rotation", "beyond": "90 deg"}}
    results = solved(shipped("euler-column"), stages=[stage])
    assert [point.kind for point in results.critical_points] == ["bifurcation"]
    assert results.load_factor[-1] / (np.pi**2 / 4) == pytest.approx(1.39320, rel=2e-4)
    assert not results.warnings


@pytest.mark.parametrize(
    "stage",
    [
        {"target": 1.3932 * np.pi**2 / 4, "steps": 2},
        {"control": "auto", "stop": {"load_factor": 1.3932 * np.pi**2 / 4}},
    ],
)
def test_a_slight_imperfection_is_followed_round_its_sharp_bend(stage):
    results = solved(
        shipped("euler-column"), loads=[{"at": "top", "fy": -1, "fx": 1e-4}], stages=[stage]
    )
    assert results.monitors["deflection"][-1] == pytest.approx(0.76276, rel=1e-3)
    assert not results.critical_points


def test_a_scaled_mode_is_the_imperfect_shape():
    imperfections = [
        {"type": "mode", "amplitude": "6 mm"},
        {"type": "mode", "mode": 2, "amplitude": "1 mm"},
    ]
    x, y, _ = solved(beam(), loads=[{"at": "B", "fx": -1}], imperfections=imperfections).nodes.T
    assert y == pytest.approx(
        0.006 * np.sin(np.pi * x / 6) + 0.001 * np.sin(np.pi * x / 3), abs=1e-7
    )


def test_sway_adds_its_overturning_moment():
    results = solved(cantilevers(1, 100), imperfections=[{"type": "sway", "ratio": "1/200"}])
    assert results.history("reaction.mz", at=[0, 0]) == pytest.approx([100 * 2 / 200])


def test_a_mode_imperfection_without_compression_is_refused():
    assert "imperfection 1 has no mode" in errors_of(
        beam(), imperfections=[{"type": "mode", "amplitude": 0.01}]
    )
