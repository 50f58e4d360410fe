import gc
import sqlite3

import numpy as np
import pytest
from models import STEEL, arch, bar, beam, shipped, solved

import plastica


def stop_after(steps):
    seen = []
    return {
        "observers": [
            lambda event: isinstance(event, plastica.StepConverged) and seen.append(event)
        ],
        "cancelled": lambda: len(seen) >= steps,
    }


def test_observers_hear_the_run_in_order():
    events = []
    results = plastica.solve(
        plastica.build(**bar(), stages=[{"steps": 2}, {"steps": 1}]), observers=[events.append]
    )
    asides = ("Preparing", "IterationDone", "StabilityMargin")
    names = [type(event).__name__ for event in events if type(event).__name__ not in asides]
    assert names == [
        "Started",
        "StageStarted",
        "StepConverged",
        "StepConverged",
        "StageStarted",
        "StepConverged",
        "Finished",
    ]
    assert results.stage.tolist() == [1, 1, 2]
    assert results.monitors["u"] == pytest.approx(
        np.array([0.5, 1, 2]) / 200e3
    )  # the first stage's load stays on


def test_each_step_can_be_read_while_the_run_goes_on(tmp_path):
    out, seen = tmp_path / "a.results", []

    def read(event):
        if isinstance(event, plastica.StepConverged):
            results = plastica.open_results(out)
            seen.append((results.status, results.stage.size))

    plastica.solve(plastica.build(**bar(), stages=[{"steps": 3}]), out=out, observers=[read])
    assert seen == [("unfinished", 1), ("unfinished", 2), ("unfinished", 3)]
    assert [path.name for path in tmp_path.iterdir()] == ["a.results"]
    assert plastica.open_results(out).model == plastica.build(**bar(), stages=[{"steps": 3}])


def test_old_results_stay_until_a_new_run_has_a_step(tmp_path):
    out = tmp_path / "a.results"
    old = plastica.solve(plastica.build(**bar()), out=out)
    failed = plastica.solve(plastica.build(**beam(), stages=[{"control": "buckling"}]), out=out)
    cancelled = plastica.solve(plastica.build(**beam()), out=out, cancelled=lambda: True)
    assert (failed.status, cancelled.status, failed.peak_load_factor, old.stage.size) == (
        "stopped",
        "cancelled",
        None,
        10,
    )
    plastica.solve(plastica.build(**beam()), out=out)
    with pytest.raises(plastica.ResultsError, match="newer run"):
        _ = old.load_factor


def test_a_second_run_on_the_same_file_stops_the_first(tmp_path):
    out = tmp_path / "a.results"

    def intrude(event):
        if isinstance(event, plastica.StepConverged):
            plastica.solve(plastica.build(**beam()), out=out)

    with pytest.raises(plastica.ResultsError, match="another run"):
        plastica.solve(plastica.build(**bar()), out=out, observers=[intrude])
    assert plastica.open_results(out).status == "completed"


@pytest.mark.parametrize(
    ("name", "changes", "cut_at"),
    [
        ("lattice-lee-frame", {}, (1, 30)),
        ("vogel-portal", {}, (50,)),
        ("ltb-inelastic", {}, (15,)),
        ("necking-bar", {"stages": [{"target": 0.2, "steps": 6}]}, (3,)),
        pytest.param("euler-column", {}, (5, 19, 20, 21), marks=pytest.mark.slow),
        (
            "lee-frame-plastic",
            {"stages": [{"steps": 3}, {"control": "generalized-displacement", "steps": 40}]},
            (2, 3, 20),
        ),
        pytest.param(
            "inclined-bar",
            {"stages": [{"control": "auto", "stop": {"monitor": "v", "beyond": [-40, 30, -60]}}]},
            range(20, 70, 3),
            marks=pytest.mark.slow,
        ),
        pytest.param(
            "perforated-plate",
            {"stages": [{"target": [1, 0], "steps": 3}]},
            (3,),
            marks=pytest.mark.slow,
        ),
    ],
)
def test_a_resumed_run_follows_the_same_path(tmp_path, name, changes, cut_at):
    model, out = plastica.build(**shipped(name) | changes), tmp_path / "a.results"
    whole = plastica.solve(model)
    for steps in cut_at:
        assert plastica.solve(model, out=out, **stop_after(steps)).status == "cancelled"
        resumed = plastica.solve(model, out=out, resume=True)
        assert resumed.status == "completed"
        assert resumed.load_factor == pytest.approx(whole.load_factor, rel=1e-9, abs=1e-9)
        assert resumed.displacements() == pytest.approx(whole.displacements(), rel=1e-9, abs=1e-12)
        assert len(resumed.critical_points) == len(whole.critical_points)
        assert resumed.warnings == whole.warnings


def test_a_resumed_run_keeps_its_earlier_warnings(tmp_path):
    model, out = (
        plastica.build(**shipped("euler-column") | {"stages": [{"target": 4}]}),
        tmp_path / "a.results",
    )
    plastica.solve(model, out=out, **stop_after(9))
    assert "bifurcation" in plastica.solve(model, out=out, resume=True).warnings[0].message
    assert plastica.solve(model, out=out, resume=True).stage.size == 10  # nothing is left to do


def test_resuming_another_model_is_refused(tmp_path):
    plastica.solve(plastica.build(**bar()), out=tmp_path / "a.results")
    with pytest.raises(plastica.ResultsError, match="different model"):
        plastica.solve(plastica.build(**arch()), out=tmp_path / "a.results", resume=True)


def test_files_that_are_not_results_are_neither_read_nor_overwritten(tmp_path):
    (notes := tmp_path / "notes.txt").write_text("keep me")
    with pytest.raises(plastica.ResultsError, match="left alone"):
        plastica.solve(plastica.build(**bar()), out=notes)
    with pytest.raises(plastica.ResultsError, match="cannot be read"):
        plastica.open_results(notes)
    assert notes.read_text() == "keep me"


def test_truncated_results_are_reported_and_a_new_run_replaces_them(tmp_path):
    out = tmp_path / "a.results"
    plastica.solve(plastica.build(**bar()), out=out)
    out.write_bytes(out.read_bytes()[:5000])
    with pytest.raises(plastica.ResultsError, match="cannot be read"):
        plastica.open_results(out)
    assert plastica.solve(plastica.build(**bar()), out=out).status == "completed"


def test_results_of_a_newer_format_say_so(tmp_path):
    out = tmp_path / "a.results"
    plastica.solve(plastica.build(**bar()), out=out)
    connection = sqlite3.connect(out)
    connection.execute("PRAGMA user_version = 99")
    connection.close()
    with pytest.raises(plastica.ResultsError, match="format 99"):
        plastica.open_results(out)


def test_temporary_results_are_removed_with_their_object(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    results = solved(bar())
    assert len(list(tmp_path.iterdir())) == 1
    del results
    gc.collect()
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("query", "message"),
    [
        (lambda results: results.field("von-misses"), '"von-mises"'),
        (lambda results: results.displacements(10), "no step"),
        (lambda results: results.history("ux", at="Z"), 'no point "Z"'),
        (lambda results: results.history("Mz", on="AB"), "truss bar"),
        (lambda results: results.modes(), "no modes"),
    ],
)
def test_a_query_that_cannot_be_answered_says_why(query, message):
    with pytest.raises(plastica.PlasticaError, match=message):
        query(solved(bar()))


def test_large_motion_under_linear_geometry_is_warned_of():
    assert "assumes small motions" in solved(beam(60)).warnings[0].message


def test_a_hinge_in_a_coarse_member_is_warned_of():
    stages = [{"control": "auto", "stop": {"displacement": 0.3}}]
    coarse, chosen = (
        solved(beam(material=STEEL, divisions=count), stages=stages) for count in (4, None)
    )
    assert "overrate a hinge" in coarse.warnings[0].message
    assert not chosen.warnings
