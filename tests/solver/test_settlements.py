"""Prescribed displacements: on springs, and in later stages."""

import numpy as np
import pytest
from models import FIXED, PINNED, beam, errors_of, solved

import plastica
from plastica.core.exchange.opensees.script import opensees_script
from plastica.core.solver.events import StepConverged
from plastica.core.solver.replay import PastStep
from plastica.core.solver.run import analyse

EI = 40000 / 3
TIP = 3 * EI / 6**3
MONITORS = {
    "tip": {"at": "B", "quantity": "uy"},
    "prop": {"at": "B", "quantity": "reaction.fy"},
    "root": {"at": "A", "quantity": "reaction.mz"},
}


def sprung(stiffness=200, **changes):
    supports = [{"at": "A", "fix": FIXED}, {"at": "B", "springs": {"uy": stiffness}}]
    return (
        beam()
        | {"supports": supports, "loads": [{"at": "B", "uy": -0.01}], "monitors": MONITORS}
        | changes
    )


def pushed(push=-0.2, **changes):
    loads = [{"on": "beam", "qy": -10, "case": "a"}, {"at": "B", "uy": push, "case": "b"}]
    stages = [{"loads": {"a": 1}, "steps": 1}, {"loads": {"b": 1}, "steps": 2}]
    return (
        beam(ends=(FIXED, None))
        | {"loads": loads, "stages": stages, "monitors": MONITORS}
        | changes
    )


def said(results):
    return [each.message for each in results.warnings if each.where[:1] == ("loads",)]


@pytest.mark.parametrize("stiffness", [200, 1e10])
@pytest.mark.parametrize("place", [{"at": "B"}, {"on": {"x": 6}}])
def test_a_settling_spring_is_in_series_with_the_beam(stiffness, place):
    results = solved(sprung(stiffness, loads=[{**place, "uy": -0.01}]))
    force = 0.01 / (1 / stiffness + 1 / TIP)
    assert results.monitors["prop"][-1] == pytest.approx(-force)
    assert results.monitors["tip"][-1] == pytest.approx(-force / TIP)
    assert results.monitors["root"][-1] == pytest.approx(6 * force)
    assert results.energy.work[-1] == pytest.approx(force * 0.01 / 2)
    assert results.energy.imbalance < 1e-6


def test_a_rotational_spring_turns_at_its_foot():
    supports = [{"at": "A", "fix": PINNED, "springs": {"rz": 5000}}, {"at": "B", "fix": ["uy"]}]
    results = solved(sprung(supports=supports, loads=[{"at": "A", "rz": 0.01}]))
    assert results.monitors["root"][-1] == pytest.approx(0.01 / (1 / 5000 + 6 / (3 * EI)))


def test_a_settling_spring_moves_a_determinate_beam_without_force():
    supports = [{"at": "A", "fix": PINNED}, {"at": "B", "springs": {"uy": 200}}]
    results = solved(sprung(supports=supports, analysis={"geometry": "nonlinear"}))
    assert results.monitors["tip"][-1] == pytest.approx(-0.01)
    assert results.monitors["prop"][-1] == pytest.approx(0, abs=1e-6)


def test_a_spring_takes_over_from_a_support_that_lets_go():
    tables = sprung(stages=[{"loads": {"main": 1}, "steps": 1}] * 2)
    tables["supports"].append({"at": "B", "fix": ["uy"], "stages": [1]})
    assert solved(tables).monitors["prop"] == pytest.approx(
        [-0.01 * TIP, -0.02 / (1 / 200 + 1 / TIP)]
    )


def test_a_later_push_does_not_prop_the_first_stage():
    results = solved(pushed())
    sag = 10 * 6**4 / (8 * EI)
    assert results.monitors["root"] == pytest.approx([180, 180 + 0.6 * TIP, 180 + 1.2 * TIP])
    assert results.monitors["tip"] == pytest.approx([-sag, -sag - 0.1, -sag - 0.2])
    assert not said(results)


def test_a_later_push_through_a_tie():
    tables = pushed(ties=[{"at": ["B", "D"], "dofs": ["uy"]}])
    tables["points"] |= {"C": [0, 1], "D": [6, 1]}
    tables["members"]["upper"] = {"from": "C", "to": "D", "section": "s"}
    tables["supports"].append({"at": "C", "fix": FIXED})
    sag = 10 * 6**4 / (16 * EI)
    assert solved(tables).monitors["tip"] == pytest.approx([-sag, -sag - 0.1, -sag - 0.2])


def test_a_later_settlement_of_a_support_is_propped():
    results = solved(pushed(-0.01, supports=beam(ends=(FIXED, ["uy"]))["supports"]))
    assert results.monitors["root"][0] == pytest.approx(45)
    assert not said(results)


def test_what_looks_like_a_settlement_without_its_support_is_reported():
    assert "only from stage 2" in said(solved(pushed(-0.01)))[0]


def test_a_displacement_that_the_first_stage_needs_is_held_and_a_later_one_is_not():
    tables = pushed(-0.01, supports=[{"at": "A", "fix": PINNED}])
    tables["loads"].append({"at": [3, 0], "uy": -0.05, "case": "c"})
    tables["stages"].append({"loads": {"c": 1}, "steps": 1})
    results = solved(tables)
    assert results.monitors["prop"][:3] == pytest.approx(30)
    assert not said(results)
    tables["stages"][1:] = [{"loads": {"b": 1, "c": 1}}]
    assert "already in stage 1" in said(solved(tables))[0]


def test_steering_a_point_that_an_earlier_stage_left_held_is_refused():
    tables = pushed()
    tables["stages"].append(
        {"loads": {"a": 1}, "control": "displacement", "at": "B", "dof": "uy", "target": -1}
    )
    assert "holds it" in errors_of(tables)


@pytest.mark.parametrize("tables", [sprung(stages=[{"steps": 3}]), pushed()])
def test_a_resumed_run_and_an_export_do_not_lose_it(tables):
    model = plastica.build(**tables)
    steps = [each for each in analyse(model) if isinstance(each, StepConverged)]
    for done in (1, 2):
        past = [
            PastStep(s.stage, s.load_factor, s.snapshot.displacement, s.checkpoint, s.time)
            for s in steps[:done]
        ]
        last = [each for each in analyse(model, past=past) if isinstance(each, StepConverged)][-1]
        assert np.allclose(last.snapshot.reactions, steps[-1].snapshot.reactions)
    with pytest.raises(plastica.ModelError, match="cannot be written"):
        opensees_script(model)


def test_a_part_of_a_settlement_stays_as_it_was_in_the_next_stage():
    """A prop that sinks by d takes 3 EI d / L³ off its reaction of 3 q L / 8."""
    loads = [{"case": "sinks", "at": "B", "uy": -0.02}, {"case": "q", "on": "beam", "qy": -10}]
    stages = [{"loads": {"sinks": 1}, "target": 0.5, "steps": 1}, {"loads": {"q": 1}, "steps": 1}]
    results = solved(beam(ends=(FIXED, ["uy"])), loads=loads, stages=stages)
    assert results.history("uy", at="B") == pytest.approx([-0.01, -0.01])
    relief = 3 * (40000 / 3) * 0.01 / 6**3
    assert results.history("reaction.fy", at="B")[-1] == pytest.approx(22.5 - relief)
