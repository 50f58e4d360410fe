"""The window and the report show what plug-ins add, and draw the same figures."""

import re
from typing import ClassVar, Literal

import numpy as np
import pytest
from models import ELASTIC, PINNED, beam, solved, truss

import plastica
from plastica.core.base import units
from plastica.core.elements import registry
from plastica.core.elements.family import Field, LineFamily
from plastica.core.elements.truss.block import TrussBlock
from plastica.core.model.schema.element_traits import TRAITS, Traits
from plastica.core.model.schema.stages import STAGES, LoadedStage
from plastica.core.results.figures.deformed import Deformed
from plastica.core.results.figures.figure import Cells
from plastica.core.results.figures.look import Look
from plastica.core.results.results import run_of
from plastica.core.solver.stages.registry import DRIVERS, register_stage
from plastica.core.solver.stages.static import LoadDriver
from plastica.widgets.results.field_labels import offered_fields
from plastica.widgets.results.run_record import RunRecord, Series
from plastica.widgets.viewport import scenes


class RopeFamily(LineFamily):
    kinds: ClassVar = {"rope": Traits()}
    block = TrussBlock
    readers: ClassVar = {
        "N": lambda stored: stored["N"][:, None],
        "half-pull": lambda stored: stored["N"][:, None] / 2,
    }
    new_fields: ClassVar = {"half-pull": Field("Half the pull", units.FORCE)}
    theory = "Ropes are straight."


class TripleStage(LoadedStage):
    control: Literal["triple"] = "triple"

    @property
    def load_targets(self):
        return (3.0,)

    @property
    def steps_to_target(self):
        return 2


@pytest.fixture
def rope():
    """2 m long, with EA = 200 000 kN, and pulled by 3 x 10 kN."""
    tables = [TRAITS, registry.FAMILIES, registry.NEW_FIELDS, STAGES, DRIVERS]
    before = [dict(each) for each in tables]
    registry.register_family(RopeFamily())
    register_stage(TripleStage, LoadDriver)
    yield solved(
        truss({"A": [0, 0], "B": [2, 0]}, ["AB"], ELASTIC, element="rope"),
        supports=[{"at": "A", "fix": PINNED}, {"at": "B", "fix": ["uy"]}],
        loads=[{"at": "B", "fx": 10}],
        stages=[{"control": "triple"}],
    )
    for table, entries in zip(tables, before, strict=True):
        table.clear()
        table.update(entries)


def test_a_plugged_in_family_and_stage_are_in_the_picture(rope, qapp, tmp_path):
    record = RunRecord.of(rope)
    assert offered_fields(record.model, record.mesh)["half-pull"] == "Half the pull"
    scene = scenes.step_scene(record, 2, Look("half-pull", scale=1000))
    members = scene.figure.members
    assert members.points[:, 0] == pytest.approx([0, 2 + 1000 * 30 * 2 / 200_000])
    assert members.values == pytest.approx([15, 15])
    assert scene.caption[0] == "Load factor 3"
    assert "main" in scene.cases
    plastica.save_picture(rope, tmp_path / "rope.png", size=(300, 240))


def test_a_plugged_in_family_and_stage_are_in_the_report(rope, tmp_path):
    plastica.export(rope, tmp_path / "rope.html")
    text = (tmp_path / "rope.html").read_text("utf-8")
    for words in ("1 rope elements", "Ropes are straight.", ">triple<", "The deformed shape"):
        assert words in text
    assert re.search(r'text-anchor="middle"[^>]*>30</text>', text)  # on the diagram of N
    assert "That is not a balance" not in text


@pytest.mark.parametrize("ending", [".py", ".inp"])
def test_a_plugged_in_family_is_not_exported_as_another(rope, tmp_path, ending):
    model = plastica.build(**{**rope.model.to_dict(), "stages": []})
    with pytest.raises(plastica.ModelError, match="rope"):
        plastica.export(model, tmp_path / f"rope{ending}")


def test_a_load_without_arrows_is_named_in_the_reports_picture(tmp_path):
    results = solved(
        beam(material=ELASTIC | {"expansion": 1e-5}), loads=[{"on": "beam", "temperature": 20}]
    )
    plastica.export(results, tmp_path / "beam.html")
    assert ">temperature</text>" in (tmp_path / "beam.html").read_text("utf-8")


def test_points_without_a_value_keep_none_when_joined():
    line = np.eye(3)[None, :2]
    joined = Cells.joined([Cells.polylines(line), Cells.polylines(line, np.array([0.0, 2.0]))], 2)
    assert joined.has_value.tolist() == [False, False, True, True]


def test_the_report_bends_a_beam_as_the_window_does(tmp_path):
    """One element between two pins has no nodal translation, so only its curve shows the sag."""
    results = solved(beam(divisions=1), loads=[{"at": "A", "mz": -10}, {"at": "B", "mz": 10}])
    run = run_of(results)
    snapshot = run.snapshot(run.steps)
    (line,) = Deformed(run.mesh, snapshot.displacement, 1.0, snapshot).member_lines
    sag = 10 * 6**2 / (8 * 40000 / 3)
    assert line.points[:, 1].min() == pytest.approx(-sag)

    plastica.export(results, tmp_path / "beam.html")
    text = (tmp_path / "beam.html").read_text("utf-8")
    factor = float(re.search(r"displacements × ([\d.]+)\.", text)[1])
    course = re.search(r'd="([^"]*)" stroke="#1f5fa8" stroke-width="1.8"', text)[1]
    width, height = np.ptp(np.array(re.findall(r"[\d.]+", course), float).reshape(-1, 2), axis=0)
    assert factor == 100
    assert height / width == pytest.approx(factor * sag / 6, rel=0.01)


def test_a_path_is_plotted_as_far_as_its_query_has_got(qtbot):
    from plastica.widgets.plots.path_plot import PathPlot

    record = RunRecord.of(solved(beam(), stages=[{"steps": 4}]))
    plot = PathPlot()
    qtbot.addWidget(plot)
    plot.set_record(record)
    for answer, expected in ((None, [0]), (np.array([5.0, 7.0]), [0, 5, 7])):
        series = Series(f"slow {len(expected)}", None, query=lambda answer=answer: answer)
        plot.add_series(series, True)
        plot.show_step(4)
        assert plot.points[:, 1].tolist() == expected
        assert record.column(series).size == 5
