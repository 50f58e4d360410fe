"""The laws that every stage obeys, and a stage in time that plugs in from outside."""

import re
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Literal

import numpy as np
import pytest
from models import ELASTIC, arch, arch_load, bar, beam, plate, solved
from toy_stage import SettlingDriver, SettlingStage

import plastica
from plastica.core.materials import MATERIALS
from plastica.core.model.schema.stages import STAGES
from plastica.core.results.replay import Replay
from plastica.core.results.store.reader import Store
from plastica.core.solver.events import StageStarted, StepConverged
from plastica.core.solver.iteration.constraints import fixed_load
from plastica.core.solver.iteration.convergence import Scales
from plastica.core.solver.iteration.damped import CrackingNewton, DampedNewton
from plastica.core.solver.iteration.inexact import InexactNewton
from plastica.core.solver.iteration.newton import Newton, iterate
from plastica.core.solver.iteration.residual import Residual
from plastica.core.solver.iteration.states import Guess
from plastica.core.solver.iteration.strategies import STRATEGIES
from plastica.core.solver.preparation import prepared_now
from plastica.core.solver.stages.registry import DRIVERS, register_stage
from plastica.core.solver.system.staged_supports import enter_stage

SETTLING = {"control": "settling", "dashpot": 1e5, "dt": 0.25, "steps": 4}
SAMPLES = {
    "load": {"target": [2, 1], "steps": 2},
    "displacement": {"at": "B", "dof": "uy", "target": -0.05, "steps": 4},
    "buckling": {"modes": 1},
    "frequency": {"modes": 2},
    "strength-reduction": {"limit": 1.2},
    "settling": SETTLING,
}
EVERY_CONTROL = [*STAGES, "settling"]


@pytest.fixture(autouse=True)
def toy():
    register_stage(SettlingStage, SettlingDriver)
    yield
    del STAGES["settling"]
    del DRIVERS[SettlingStage]


def sample_model(control):
    """Two steps of load control, and then a stage of this kind."""
    stage = {"control": control, **SAMPLES.get(control, {"steps": 4})}
    if STAGES[control].divides_strength:
        tables = plate({"type": "tresca", "E": 200e6, "nu": 0.3, "fy": 2e5}, "plane-strain")
    else:
        tables = arch() | {
            "units": {"force": "kN", "length": "m"},
            "masses": [{"at": "B", "weight": 10}],
        }
    return plastica.build(**tables | {"stages": [{"steps": 2}, stage]})


def test_every_stage_has_a_driver():
    assert set(DRIVERS) == set(STAGES.values())


@pytest.mark.parametrize("control", EVERY_CONTROL)
def test_a_stage_does_what_its_declaration_says(control):
    model = sample_model(control)
    stage = model.stages[1]
    events = []
    results = plastica.solve(model, observers=[events.append])
    assert results.status == "completed"

    own = results.stage == 2
    assert own.any() == stage.takes_steps
    started = [each for each in events if isinstance(each, StageStarted)][-1]
    assert started.control == control
    assert started.steps in (None, own.sum())
    assert sum(len(found.values) for found in results.mode_sets) == stage.mode_count
    if stage.load_targets:
        assert results.load_factor[-1] == stage.load_targets[-1]

    times = [each.time for each in events if isinstance(each, StepConverged)]
    assert results.time.tolist() == times
    assert times[:2] == [1, 2]
    assert (np.diff([0, *results.time[own]]) > 0).all()


@pytest.mark.parametrize("control", EVERY_CONTROL)
@pytest.mark.parametrize("steps", [2, 3])
def test_a_resumed_run_is_the_whole_run(control, steps, tmp_path):
    model = sample_model(control)
    whole = plastica.solve(model)
    events = []

    def has_enough():
        return sum(isinstance(each, StepConverged) for each in events) >= steps

    out = tmp_path / "run.results"
    plastica.solve(model, out=out, observers=[events.append], cancelled=has_enough)
    resumed = plastica.solve(model, out=out, resume=True)
    assert resumed.time.tolist() == whole.time.tolist()
    assert resumed.load_factor == pytest.approx(whole.load_factor, rel=1e-9)
    assert resumed.displacements() == pytest.approx(whole.displacements(), rel=1e-9, abs=1e-15)


def test_steps_stored_without_a_time_are_counted(tmp_path):
    out = tmp_path / "run.results"
    plastica.solve(sample_model("load"), out=out)
    with closing(sqlite3.connect(out)) as connection, connection:
        assert connection.execute("DELETE FROM arrays WHERE name = 'time'").rowcount == 6
    assert plastica.open_results(out).time.tolist() == [1, 2, 1, 2, 3, 4]


def test_the_toy_reaches_the_file_the_solver_the_results_and_the_report(tmp_path):
    tables = bar(ELASTIC) | {"loads": [{"at": "B", "fx": 200}], "stages": [SETTLING]}
    plastica.save(plastica.build(**tables), tmp_path / "model.toml")
    out = tmp_path / "model.results"
    plastica.solve(plastica.load(tmp_path / "model.toml"), out=out)
    results = plastica.open_results(out)

    # With k = 200 MN/m, each step leaves 1 / (1 + k dt / c) = 2/3 of the way to F / k = 1 mm.
    assert results.monitors["u"] == pytest.approx(1e-3 * (1 - (2 / 3) ** np.arange(1, 5)))
    assert results.time.tolist() == [0.25, 0.5, 0.75, 1.0]
    assert results.iterations.tolist() == [2] * 4  # so Newton had the dashpot's tangent too
    assert "settled for long enough" in results.reason.message

    replay = Replay(results.model, Store(out))
    replay.go_to(2)
    _, points = replay.system.elements[0].batches[0]
    assert points.time_step == 0.25

    plastica.export(results, tmp_path / "report.html")
    assert "settling" in (tmp_path / "report.html").read_text()


def test_the_toy_is_pictured(tmp_path):
    results = solved(arch(), stages=[SETTLING | {"dashpot": 100}])
    pictures = []
    for step in (0, -1):
        plastica.save_picture(results, tmp_path / "step.png", step=step, size=(320, 240))
        pictures.append((tmp_path / "step.png").read_bytes())
    assert pictures[0] != pictures[1]


def test_an_export_refuses_a_stage_that_it_cannot_write(tmp_path):
    model = plastica.build(**arch() | {"stages": [SETTLING]})
    with pytest.raises(plastica.ModelError, match="only static stages"):
        plastica.export(model, tmp_path / "script.py")


@pytest.mark.parametrize(
    "kind", [*STRATEGIES.values(), InexactNewton, DampedNewton, CrackingNewton]
)
def test_every_strategy_finds_the_same_equilibrium(kind):
    prepared = prepared_now(plastica.build(**arch()))
    system = prepared.system
    enter_stage(system, 1, prepared.loadings[0])
    residual = Residual(system)
    start = Newton(residual).state_at(system.displacement, 0.0, Scales.initial(system))
    load = arch_load(-0.015)
    attempt = iterate(kind(residual, 200), start, Guess(load * start.tangent, load, fixed_load))
    with pytest.raises(StopIteration) as stop:
        while True:
            next(attempt)
    assert stop.value.value.displacement.min() == pytest.approx(-0.015, rel=1e-5)
    assert not system.displacement.any()  # nothing was committed


def test_only_the_stages_ask_what_kind_a_stage_is():
    root = Path(__file__).parents[2]
    asks = re.compile(r"isinstance\([^()]*\b(\w+Stage)\b|\.control (==|!=|in|not in) [\"(]")
    files = [
        path for top in ("api", "app", "core", "widgets") for path in (root / top).rglob("*.py")
    ]
    assert len(files) > 100
    outside = [path for path in files if path.parent.name != "stages"]
    assert [path.name for path in outside if asks.search(path.read_text())] == []


class Maxwell(plastica.Material):
    """A spring and a dashpot in series, which relax in one unit of time."""

    type: Literal["maxwell"] = "maxwell"
    limit: float = 1e9

    @property
    def modulus(self):
        return 200e6

    @property
    def yield_stress(self):
        return self.limit

    @property
    def uniaxial_state(self):
        return {"accumulated": 1, "creep": 1}

    def respond_uniaxial(self, points):
        points.tangent[:] = self.modulus / (1 + points.time_step)
        points.stress[:] = points.tangent * (points.strain - points.old("creep"))
        points.new("creep")[:] = points.strain - points.stress / self.modulus
        points.new("accumulated")[:] = np.abs(points.new("creep"))


def test_the_fibres_of_a_creeping_beam_carry_its_moment(monkeypatch):
    monkeypatch.setitem(MATERIALS.built_in, "maxwell", Maxwell)
    results = solved(
        beam(material={"type": "maxwell"}),
        loads=[{"at": [3, 0], "fy": -30}],
        stages=[SETTLING | {"dashpot": 1e-9}],
    )
    past = results.section_history("beam")
    assert results.history("reaction.fy", at="A") == pytest.approx(15)
    assert results.history("Mz", on="beam") == pytest.approx(45)
    assert -(past.stress * past.area) @ past.y == pytest.approx(past.forces[:, 5], rel=1e-3)


def test_a_law_with_a_state_cannot_call_itself_elastic():
    with pytest.raises(plastica.ModelError, match="keeps a state"):
        plastica.Points.uniaxial(Maxwell(limit=np.inf), 1)
