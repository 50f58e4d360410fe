import csv
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from models import bar, beam, shipped

import plastica
from plastica.core.verification import verify
from plastica.core.verification.examples import examples

DATA = Path(__file__).parents[1] / "data"
COMMAND = [sys.executable, "-m", "plastica"]


def test_the_frame_of_the_format_runs_as_it_stands(command):
    code, out, _ = command("run", "portal.toml", "--json")
    summary = json.loads(out)
    assert (code, summary["status"]) == (0, "completed")
    assert summary["stage"] == [1] * 5 + [2] * 100
    assert summary["monitors"]["sway"][-1] == pytest.approx(0.2)
    assert summary["monitors"]["base-shear"][5:] == pytest.approx(
        [-35 * each for each in summary["load_factor"][5:]], abs=1e-3
    )
    assert summary["peak_load_factor"] == max(summary["load_factor"][5:])
    assert (
        summary["seconds"]["total"]
        > summary["seconds"]["assembly"] + summary["seconds"]["linear"]
        > 0
    )
    assert plastica.open_results("portal.results").status == "completed"


def test_the_cylinder_of_the_format_reaches_hills_pressure(command):
    code, out, _ = command("run", "cylinder.toml", "--json")
    assert (code, json.loads(out)["peak_load_factor"]) == (0, pytest.approx(192.09, rel=1e-3))


def test_options_set_parameters_add_monitors_and_write_a_table(command):
    monitors = [
        "--monitor",
        "C:uy",
        "--monitor",
        "beam:Mz",
        "--monitor",
        "3,5:uy",
        "--monitor",
        "A:reaction.fy",
    ]
    code, _, _ = command(
        "run",
        "portal.toml",
        "--set",
        "span=600 cm",
        *monitors,
        "--csv",
        "path.csv",
        "--out",
        "b.results",
    )
    with Path("path.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert code == 0
    assert list(rows[0]) == ["step", "stage", "load_factor", "sway", "base-shear", *monitors[1::2]]
    assert float(rows[4]["A:reaction.fy"]) == pytest.approx(1400 + 12 * 6 / 2)
    assert plastica.open_results("b.results").model.points["C"] == (6, 5)


def test_a_name_like_a_formula_stays_text_in_the_table(command):
    plastica.save(
        plastica.build(**bar() | {"monitors": {"=1+1": {"at": "B", "quantity": "ux"}}}), "a.toml"
    )
    command("run", "a.toml", "--csv", "a.csv")
    assert Path("a.csv").read_text().startswith("step,stage,load_factor,'=1+1\n")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "missing.toml"], "missing.toml: cannot be read"),
        (["run", "mechanism.toml", "--json"], "mechanism"),
        (["check", "mechanism.toml"], 'Hold ux at point "A"'),
        (["run", "portal.toml", "--set", "spam=3"], 'Did you mean "span"'),
        (["run", "portal.toml", "--set", "span"], "NAME=VALUE"),
        (["run", "portal.toml", "--monitor", "Z:ux"], 'no point "Z"'),
        (["run", "portal.toml", "--out", "portal.toml"], "in use"),
        (["run", "portal.toml", "--resume"], "no such results file"),
        (["verify", "vogel"], "no example"),
        (["chek", "portal.toml"], "chek"),
    ],
)
def test_bad_input_exits_with_2_and_says_why(command, arguments, message):
    plastica.save(plastica.build(**beam(ends=(["uy"], ["uy"]))), "mechanism.toml")
    code, out, err = command(*arguments)
    assert (code, out) == (2, "")
    assert message in err


def test_a_run_that_cannot_go_on_exits_with_3_and_keeps_its_steps(command):
    stage = {"control": "displacement", "at": "P", "dof": "uy", "target": -80, "steps": 8}
    plastica.save(plastica.build(**shipped("lee-frame-elastic") | {"stages": [stage]}), "lee.toml")
    code, out, err = command("run", "lee.toml", "--json")
    assert (code, json.loads(out)["status"]) == (3, "stopped")
    assert plastica.open_results("lee.results").monitors["v"][:6] == pytest.approx(
        [-10, -20, -30, -40, -50, -60]
    )
    assert '"auto"' in err


def test_examples_are_copied_out_without_overwriting_changes(command):
    assert command("examples", "--copy", "out")[0] == 0
    assert {path.stem for path in Path("out").iterdir()} == set(examples())
    assert command("check", "out/vogel-portal.toml")[:2] == (
        0,
        "out/vogel-portal.toml: no errors, 0 warnings.\n",
    )
    Path("out/roll-up.toml").write_text("mine")
    assert "kept" in command("examples", "--copy", "out")[2]
    assert Path("out/roll-up.toml").read_text() == "mine"


def test_verify_prints_each_comparison(command):
    code, out, _ = command("verify", "williams-toggle", "--json")
    rows = json.loads(out)
    assert [row for row in rows if not row["passed"]] == []
    assert code == 0
    assert list(rows[0]) == [
        "id",
        "quantity",
        "value",
        "reference",
        "error",
        "tolerance",
        "passed",
        "seconds",
    ]


def test_a_missed_reference_exits_with_1(command, monkeypatch):
    references = verify.references_of(examples()["roll-up"])
    references.runs[0].checks[0].reference[0] += 0.02
    references.runs[0].checks[1].at[0] = 5
    monkeypatch.setattr(verify, "references_of", lambda _: references)
    code, out, _ = command("verify", "roll-up")
    assert (code, out.count("FAILED"), out.count("not reached")) == (1, 2, 1)


def test_a_run_loads_no_window_and_no_mkl(command):
    script = "import sys\nfrom plastica.app.cli.commands import main\ntry: main()\nfinally: print(*sys.modules)"
    run = subprocess.run(
        [sys.executable, "-c", script, "run", "portal.toml", "--threads", "1"],
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0
    assert not {"PySide6", "vtkmodules", "gmsh", "shapely"} & set(run.stdout.split())


@pytest.mark.parametrize(
    "how",
    ["kill", *([pytest.param("interrupt", marks=pytest.mark.slow)] if os.name == "posix" else [])],
)
def test_a_run_ended_midway_and_resumed_gives_the_same_path(command, how):
    tables = shipped("lee-frame-plastic")
    tables["stages"] = [
        {"control": "arc-length", "adaptive": False, "increment": 0.02, "steps": 400}
    ]
    plastica.save(model := plastica.build(**tables), "lee.toml")
    with subprocess.Popen(
        [*COMMAND, "run", "lee.toml"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as process:
        while process.poll() is None and steps_in("lee.results") < 100:
            time.sleep(0.01)
        process.kill() if how == "kill" else process.send_signal(signal.SIGINT)
    assert 100 <= steps_in("lee.results") < 400
    assert plastica.open_results("lee.results").status == (
        "unfinished" if how == "kill" else "cancelled"
    )
    code, out, _ = command("run", "lee.toml", "--resume", "--json")
    assert code == 0
    assert json.loads(out)["load_factor"] == pytest.approx(
        plastica.solve(model).load_factor, rel=1e-9
    )


def steps_in(path):
    try:
        return plastica.open_results(path).stage.size
    except plastica.ResultsError:
        return 0
