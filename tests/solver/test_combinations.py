"""Every kind of element with every control, load, support, view and export: the right answer, or a refusal by name."""

import numpy as np
import pytest
from models import solved
from pace import slow_if
from specimens import AREA, EXPANSION, FY, SPECIMENS, UNIT_WEIGHT, L

import plastica
from plastica.core.meshing.builder import build_mesh
from plastica.widgets.results import pictures
from plastica.widgets.results.field_labels import offered_fields
from plastica.widgets.results.run_record import RunRecord
from plastica.widgets.viewport import scenes

every_specimen = pytest.mark.parametrize("specimen", SPECIMENS, ids=str)
STRETCH, GRAVITY = 0.01, 9.80665
UNTIL = {"stop": {"monitor": "u", "beyond": STRETCH}}
CONTROLS = {
    "load": {"target": 60, "steps": 3},
    "displacement": {"at": "B", "dof": "uy", "target": STRETCH, "steps": 3},
    "auto": UNTIL,
    "arc-length": UNTIL,
    "generalized-displacement": UNTIL,
    "work": UNTIL,
    "orthogonal-residual": UNTIL,
}


def refusal(tables, **changes):
    with pytest.raises(plastica.ModelError) as error:
        solved(tables, **changes)
    assert all(each.fix for each in error.value.problems)
    return str(error.value)


def foot(specimen):
    return {"on": {"y": 0}} if specimen.family == "body" else {"at": "A"}


def held(results, specimen):
    assert results.status == "completed"
    return -results.history("reaction.fy", **foot(specimen))[-1]


@every_specimen
@pytest.mark.parametrize(
    "control", [slow_if(each not in ("load", "displacement", "auto"), each) for each in CONTROLS]
)
def test_each_control_follows_the_bars_curve_past_yield(specimen, control):
    results = solved(
        specimen.tables(yields=True), stages=[{"control": control, **CONTROLS[control]}]
    )
    assert results.status == "completed"
    force = 100 * results.load_factor
    assert force[-1] > specimen.area * FY
    assert force == pytest.approx(specimen.force_at(results.monitors["u"]), rel=2e-3)


@every_specimen
@pytest.mark.parametrize("geometry", ["p-delta", "nonlinear"])
def test_each_geometry_agrees_while_motions_are_small(specimen, geometry):
    results = solved(specimen.tables(), analysis={"geometry": geometry})
    assert results.monitors["u"][-1] == pytest.approx(100 * L / specimen.EA, rel=1e-3)


@every_specimen
def test_a_lumped_mass_vibrates_on_the_bars_axial_stiffness(specimen):
    tables = specimen.tables()
    tables["materials"]["m"]["unit_weight"] = 0
    stage = {"control": "frequency", "modes": 1 if specimen.family == "truss" else specimen.size}
    if specimen.space == "axisymmetric":
        stage["modes"] = 1
    frequencies, _ = solved(tables, masses=[{"at": "B", "weight": 50}], stages=[stage]).modes()
    expected = np.sqrt(specimen.EA / L * GRAVITY / 50) / (2 * np.pi)
    assert frequencies[np.abs(frequencies - expected).argmin()] == pytest.approx(expected, rel=1e-3)


@every_specimen
def test_buckling_finds_a_mode_or_says_why_not(specimen):
    """A propped bar turns over at its spring times its length, which is far below Euler's load."""
    tables = specimen.tables() | {
        "loads": [{"at": "B", "fy": -1}],
        "stages": [{"control": "buckling", "modes": 1}],
    }
    if specimen.family == "body":
        assert solved(tables).modes()[0][0] > 0
        return
    across = ["uz", "ry"] * (specimen.size == 3)
    tables["supports"] = [
        {"at": "A", "fix": ["ux", "uy", *across]},
        {"at": "B", "springs": {"ux": 5}},
    ]
    tables["supports"] += [{"at": "B", "fix": ["uz"]}] * (specimen.size == 3)
    assert solved(tables).modes()[0][0] == pytest.approx(5 * L, rel=1e-3)


@every_specimen
def test_self_weight_a_settlement_and_a_spring(specimen):
    tables, stiffness = specimen.tables(), specimen.EA / L
    weight = held(
        solved(tables, loads=[{"self_weight": 1, "direction": specimen.place(y=-1)}]), specimen
    )
    assert weight == pytest.approx(-UNIT_WEIGHT * specimen.area * L, rel=1e-6)
    assert held(solved(tables, loads=[{"at": "B", "uy": 1e-4}]), specimen) == pytest.approx(
        stiffness * 1e-4, rel=1e-4
    )
    sprung = solved(
        tables, supports=[*tables["supports"], {"at": "B", "springs": {"uy": stiffness}}]
    )
    assert held(sprung, specimen) == pytest.approx(50, rel=1e-4)


@every_specimen
def test_a_support_that_comes_in_a_later_stage(specimen):
    tables = specimen.tables()
    late = {"at": "B", "fix": ["uy"], "stages": [2]}
    results = solved(tables, supports=[*tables["supports"], late], stages=[{}, {}])
    assert results.monitors["u"][-1] == pytest.approx(100 * L / specimen.EA, rel=1e-4)
    assert results.history("reaction.fy", at="B")[-1] == pytest.approx(-100, rel=1e-4)


@every_specimen
def test_loads_along_a_member_or_on_a_face(specimen):
    tables, is_body = specimen.tables(), specimen.family == "body"
    on_members = {
        "spread": ({"on": "bar", "qy": 30}, 30 * L),
        "point": ({"on": "bar", "distance": 0.5, "fy": 7}, 7),
    }
    for load, total in on_members.values():
        if specimen.family != "beam":
            assert "load 1" in refusal(tables, loads=[load])
        else:
            assert held(solved(tables, loads=[load]), specimen) == pytest.approx(total)
    heat = {"on": "bar", "temperature": 20}
    pressure = {"on": {"y": L} if is_body else "bar", "pressure": -500}
    assert "load 1" in refusal(tables, loads=[heat if is_body else pressure])
    if is_body:
        assert held(solved(tables, loads=[pressure]), specimen) == pytest.approx(500 * AREA)
    else:
        assert solved(tables, loads=[heat]).monitors["u"][-1] == pytest.approx(20 * EXPANSION * L)


@pytest.fixture(scope="module", params=SPECIMENS, ids=str)
def yielded(request):
    stage = {"control": "displacement", **CONTROLS["displacement"], "steps": 20}
    return request.param, solved(request.param.tables(yields=True), stages=[stage])


def test_each_query(yielded):
    specimen, results = yielded
    force = specimen.force_at(STRETCH)
    assert results.field("von-mises")[1].max() == pytest.approx(
        force / specimen.area, rel=0.14
    )  # Tresca's is lower
    assert results.forces_across("y", 0.7)[-1, 1] == pytest.approx(force, rel=2e-3)
    assert results.energy.imbalance < 0.01
    assert "yielding" in results.milestones
    if specimen.family == "body":
        with pytest.raises(plastica.ResultsError, match="bar"):
            results.diagram("bar")
    else:
        assert results.history("N", on="bar")[-1] == pytest.approx(force, rel=2e-3)


def test_each_field_is_drawn(yielded, qapp):
    _, results = yielded
    record = RunRecord.of(results)
    for field in offered_fields(results.model, build_mesh(results.model)):
        for extruded in (False, True):
            scene = scenes.step_scene(
                record, 20, pictures.look_for(record, field, extruded=extruded)
            )
            layers = [each for each in scene.figure.layers.values() if len(each.cells)]
            assert layers
            assert all(np.isfinite(each.points).all() for each in layers), field


@pytest.mark.parametrize(
    "ending",
    [
        ".toml",
        ".csv",
        ".xlsx",
        ".inp",
        ".py",
        pytest.param(".pvd", marks=pytest.mark.slow),
        pytest.param(".html", marks=pytest.mark.slow),
    ],
)
def test_each_export_is_written_or_refused_by_name(yielded, ending, tmp_path):
    specimen, results = yielded
    path = tmp_path / f"bar{ending}"
    try:
        plastica.export(results, path)
    except plastica.PlasticaError as error:
        assert ending in (".inp", ".py")
        assert (
            specimen.element not in {".inp": ["quad8"], ".py": ["truss", "euler", "force"]}[ending]
        )
        assert (bool(error.problems[0].fix), path.exists()) == (True, False)
    else:
        assert path.stat().st_size > 200
        if ending == ".toml":
            assert plastica.load(path) == results.model
