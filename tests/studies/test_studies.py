import csv
import io
import json
import os
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest
from models import ELASTIC, STEEL, bar, beam, plate

import plastica
from plastica.core.studies import running
from plastica.core.studies.journal import Journal
from plastica.core.studies.plan import plan_study
from plastica.core.studies.refinement import extrapolate
from plastica.core.studies.running import study
from plastica.core.studies.table import Row, StudyResults
from plastica.core.studies.worker import solve_variant


def tie(steps=4):
    """It carries fy times its area."""
    tables = bar(STEEL | {"fy": "fy"}, area="area") | {
        "parameters": {"fy": "250 MPa", "area": 1e-3, "tilt": "0 deg"}
    }
    stages = [{"control": "displacement", "at": "B", "dof": "ux", "target": 0.004, "steps": steps}]
    return plastica.build(**tables, stages=stages)


@pytest.fixture
def solved_here(monkeypatch):
    """Spares the workers' start. Lists the variants that were solved."""
    numbers = []

    def in_turn(plan, variants, workers):
        for variant in variants:
            numbers.append(variant.number)
            yield variant, solve_variant(plan.task(variant))

    monkeypatch.setattr(running, "solve_locally", in_turn)
    return numbers


def test_a_grid_has_every_combination_and_a_failure_is_a_row(solved_here):
    results = study(tie(), {"fy": "0.8 * fy, 300 MPa, -1 MPa", "area": "range(1e-3, 2e-3, 2)"})
    assert results.column("peak_load_factor")[:4] == pytest.approx([200, 400, 300, 600])
    assert results.column("fy") == pytest.approx(np.repeat([200e3, 300e3, -1e3], 2))
    assert [row.status for row in results.rows] == ["completed"] * 4 + ["failed"] * 2
    assert (
        "must be more than 0" in list(csv.DictReader(io.StringIO(results.to_csv())))[-1]["reason"]
    )
    assert results.statistics()["count"] == 4
    assert results.statistics()["50%"] == pytest.approx(350)
    assert results.sensitivities()["area"].slope == pytest.approx(250e3)
    assert (results.unit_of("fy"), results.unit_of("u_at_peak")) == ("kN/m²", "m")


@pytest.mark.parametrize(
    ("spread", "mean", "deviation", "median"),
    [
        ("normal(10, 2)", 10, 2, 10),
        ("lognormal(10, 4)", 10, 4, 10 / 1.16**0.5),
        ("gumbel(10, 4)", 10, 4, 10 - 0.1643 * 4),
        ("uniform(4, 10)", 7, 3**0.5, 7),
        ("triangular(0, 0, 6)", 2, 2**0.5, 6 - 18**0.5),
    ],
)
def test_samples_have_the_moments_asked_for(spread, mean, deviation, median):
    values = np.array(
        [each.inputs["area"] for each in plan_study(tie(), {"area": spread}, 20000).variants]
    )
    assert (values.mean(), values.std(), np.median(values)) == pytest.approx(
        (mean, deviation, median), rel=0.025
    )


def test_a_seed_fixes_the_draws_whatever_is_added():
    def drawn(samples, seed, **vary):
        plan = plan_study(tie(), {**vary, "fy": "normal(fy, 0.1 * fy)"}, samples, seed)
        return [each.inputs["fy"] for each in plan.variants]

    assert drawn(5, 1) == drawn(9, 1, area="uniform(1, 2)")[:5] != drawn(5, 2)


def test_an_angle_keeps_its_unit():
    plan = plan_study(tie(), {"tilt": ["90 deg"]})
    assert (
        json.loads(plan.task(plan.variants[0]))["model"]["parameters"]["tilt"]
        == f"{np.pi / 2!r} rad"
    )


def test_sensitivities_are_those_of_a_known_plane():
    plan = plan_study(tie(), {"fy": "normal(5, 1)", "area": "normal(5, 2)"}, 4000)
    answers = (
        {"status": "completed", "reason": "", "stage": [1], "load_factor": [99 + 6 * fy - 4 * area]}
        for fy, area in (each.inputs.values() for each in plan.variants)
    )
    fy, area = StudyResults(plan, map(Row.of, plan.variants, answers)).sensitivities().values()
    assert (fy.slope, area.slope, fy.fit) == pytest.approx((6, -4, 1))
    assert (fy.standardised, area.standardised) == pytest.approx((0.6, -0.8), abs=0.02)
    assert area.rank_correlation == pytest.approx(6 / np.pi * np.arcsin(-0.4), abs=0.02)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "varies nothing"),
        ({"vary": {"fyy": "1"}}, 'Did you mean "fy"'),
        ({"vary": {"fy": "1,,2"}}, "a value is missing"),
        ({"vary": {"fy": "250,000"}}, "inside a number"),
        ({"vary": {"fy": []}}, "no values"),
        ({"vary": {"fy": "200, 300 MPa"}}, "only some of the values have a unit"),
        ({"vary": {"fy": "2 mm, 3 mm"}}, "the values are a length"),
        ({"vary": {"fy": "norml(1, 2)"}, "samples": 2}, 'Did you mean "normal"'),
        ({"vary": {"fy": "normal(1, -2)"}, "samples": 2}, "above zero"),
        ({"vary": {"fy": "normal(1, 2)"}}, "no number of samples"),
        ({"vary": {"fy": "1, 2"}, "samples": 2}, "nothing is random"),
        ({"vary": {"fy": "range(1, 2, 999)", "area": "range(1, 2, 999)"}}, "998001 variants"),
        ({"vary": {"fy": "1"}, "workers": 2, "scheduler": "127.0.0.1:1"}, "not both"),
        ({"refine": [1, 2]}, "no beam, region or solid"),
        ({"refine": [1, 1]}, "different whole numbers"),
    ],
)
def test_a_study_that_makes_no_sense_is_refused(options, words):
    with pytest.raises(plastica.PlasticaError, match=words):
        study(tie(), **options)


def test_meshes_extrapolate_to_eulers_load(solved_here):
    tables = beam(4, divisions=2) | {
        "loads": [{"at": "B", "fx": -1}],
        "stages": [{"control": "buckling", "modes": 1}],
    }
    results, euler = study(plastica.build(**tables), refine=[1, 2, 4]), np.pi**2 * 40000 / 3 / 16
    found = results.extrapolation("buckling_1")
    assert found.order == pytest.approx(4, abs=0.2)
    assert abs(found.value - euler) < 0.15 * abs(results.column("buckling_1")[-1] - euler)


def test_a_region_is_refined_by_its_size():
    plan = plan_study(plastica.build(**plate(ELASTIC, size="40 cm")), refine=[1, 4])
    assert json.loads(plan.task(plan.variants[1]))["model"]["regions"]["plate"][
        "size"
    ] == pytest.approx(0.1)


def test_only_a_steady_approach_is_extrapolated():
    found = extrapolate([2, 3, 7], [5 + 3 / n**1.5 for n in (2, 3, 7)])
    assert (found.value, found.order, found.error) == pytest.approx((5, 1.5, 3 / 7**1.5))
    for values in ([1, 3, 2], [1, 2, 3], [1, 2, 4]):
        assert extrapolate([1, 2, 4], values).value is None


def test_an_interrupted_study_carries_on(solved_here, tmp_path):
    journal, vary = tmp_path / "tie.study", {"fy": "range(200 MPa, 300 MPa, 5)"}
    assert not study(
        tie(), vary, journal=journal, cancelled=lambda: len(solved_here) == 3
    ).is_finished
    journal.write_bytes(journal.read_bytes()[:-9])  # as a crash would leave it
    resumed = study(tie(), vary, journal=journal)
    assert solved_here == [1, 2, 3, 3, 4, 5]
    assert len(Journal(journal).answers) == 5
    assert resumed.to_csv() == study(tie(), vary).to_csv()
    assert study(tie(steps=2), vary, journal=journal).rows[0].stage.size == 2


def test_another_file_is_not_taken_for_a_journal(tmp_path):
    (notes := tmp_path / "notes").write_text("mine")
    with pytest.raises(plastica.ResultsError, match="left alone"):
        study(tie(), {"area": [1]}, journal=notes)
    assert notes.read_text() == "mine"


def test_the_command_writes_a_row_for_each_variant(tmp_path):
    plastica.save(tie(), tmp_path / "tie.toml")
    command = [
        sys.executable,
        "-m",
        "plastica",
        "study",
        "tie.toml",
        "--vary",
        "area=0.001,0.002,0",
        "--csv",
        "a.csv",
    ]
    done = subprocess.run(
        [*command, "--workers", "1"], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert [float(row["peak_load_factor"]) for row in rows[:2]] == pytest.approx([250, 500])
    assert "2 completed, 1 failed" in done.stdout
    assert "Variant 3 failed" in done.stderr
    assert sorted(each.name for each in tmp_path.iterdir()) == ["a.csv", "tie.toml"]


SAMPLED = {
    "vary": {"fy": "lognormal(fy, 0.1 * fy)", "area": "normal(1e-3, 8e-4)"},
    "samples": 24,
    "seed": 3,
}


@pytest.fixture(scope="module")
def local_table():
    """From the local pool, whose worker is ended midway."""
    rows = []

    def end_worker(row):
        rows.append(row)
        if len(rows) == 5:
            (worker,) = (
                each
                for each in psutil.Process().children()
                if "plastica.core.studies" in each.cmdline()
            )
            worker.kill()

    return study(tie(20), **SAMPLED, workers=1, observers=[end_worker])


def test_a_lost_local_worker_loses_nothing(local_table):
    fy, area = local_table.column("fy"), local_table.column("area")
    assert local_table.is_finished and (area < 0).any()
    assert local_table.column("peak_load_factor") == pytest.approx(
        np.where(area > 0, fy * area, np.nan), nan_ok=True
    )


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two workers, on the loopback address and on ports that the system chooses."""
    distributed = pytest.importorskip("distributed")
    processes, contact = [], tmp_path / "scheduler.json"
    common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

    def start(*arguments):
        environment = os.environ | {"TMPDIR": str(tmp_path)}
        command = [sys.executable, "-m", "dask", *arguments, *common]
        processes.append(
            subprocess.Popen(command, cwd=tmp_path, env=environment, stderr=subprocess.DEVNULL)
        )

    try:
        start("scheduler", "--port", "0", "--scheduler-file", str(contact))
        deadline = time.monotonic() + 120
        while not (contact.exists() and contact.read_text().rstrip().endswith("}")):
            assert time.monotonic() < deadline and processes[0].poll() is None
            time.sleep(0.1)
        address = json.loads(contact.read_text())["address"]
        for _ in range(2):
            start("worker", address, "--nthreads", "1", "--no-nanny")
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_local_table(cluster, local_table):
    (address, workers), rows = cluster, []

    def end_worker(row):
        rows.append(row)
        if len(rows) == 4:
            workers[0].kill()

    results = study(tie(20), **SAMPLED, scheduler=address, observers=[end_worker])
    assert [each.poll() is None for each in workers] == [False, True]
    assert results.to_csv() == local_table.to_csv()
