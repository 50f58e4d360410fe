"""Exports and the report. The other solvers are run in test_*_runs.py."""

import csv
import json
import re
import subprocess
import sys
from html.parser import HTMLParser
from types import ModuleType
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
from models import STEEL, beam
from PySide6.QtCore import QByteArray
from PySide6.QtSvg import QSvgRenderer
from samples import DECK, TABLE, saved
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

import plastica
from plastica.app.cli import doctor
from plastica.app.exporting import write_export
from plastica.core.base.units import UNIT_SYSTEMS, Display
from plastica.core.exchange.report.balance import resultants
from plastica.core.results.results import run_of

NAMES = ["=1+1", "<b>bold</b>", "{=A1}"]
UNITS = {"force": "kN", "length": "m"}


@pytest.fixture(scope="module")
def tie_bar():
    """2 m long, 500 mm², E = 200 GPa, under 100 kN: 200 MPa and 2 mm. Its names would be code in a careless export."""
    first, second, third = NAMES
    return plastica.solve(
        plastica.build(
            title=second,
            units=UNITS,
            materials={second: {"type": "elastic", "E": "200 GPa"}},
            sections={
                second: {"type": "rectangle", "material": second, "b": "20 mm", "h": "25 mm"}
            },
            points={first: [0, 0], second: [2, 0]},
            members={third: {"from": first, "to": second, "section": second}},
            supports=[{"at": first, "fix": ["ux", "uy", "rz"]}],
            loads=[{"case": second, "at": second, "fx": 100}],
            monitors={name: {"at": second, "quantity": "ux"} for name in NAMES},
        )
    )


def block(element, **changes):
    tables = {
        "space": "space",
        "materials": {"m": {"type": "elastic", "E": 1000, "nu": 0.25}},
        "solids": {
            "b": {
                "type": "box",
                "from": [0, 0, 0],
                "to": [2, 1, 1],
                "material": "m",
                "element": element,
                "divisions": [2, 1, 1],
            }
        },
        "supports": [{"on": {axis: 0}, "fix": [f"u{axis}"]} for axis in "xyz"],
        "loads": [{"on": {"x": 2}, "pressure": -10}],
    }
    return plastica.build(**tables | changes)


def test_tables_carry_units_and_keep_names_as_text(tie_bar, tmp_path):
    plastica.export(tie_bar, tmp_path / "a.csv")
    head, row = csv.reader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines())
    assert head[3:] == ["largest displacement (m)", "'=1+1 (m)", "<b>bold</b> (m)", "{=A1} (m)"]
    assert list(map(float, row)) == pytest.approx([1, 1, 1, *[0.002] * 4])
    plastica.export(tie_bar, tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert {cell.data_type for sheet in book for cells in sheet for cell in cells} <= {"s", "n"}
    head, row = book["reactions"].values
    assert dict(zip(head, row, strict=True))["fx (kN)"] == pytest.approx(-100)
    assert (row[1], book["members"]["A2"].value) == ("=1+1", "{=A1}")


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts, self.source = set(), [], path.read_text("utf-8")
        self.feed(self.source)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, text):
        self.texts.append(text.strip())


def test_the_report_is_one_file_whose_names_stay_text(tie_bar, tmp_path, qapp):
    plastica.export(
        tie_bar,
        path := tmp_path / "a.html",
        measured=[saved(tmp_path, "test.csv", "u (mm),P\n0,0\n2,1\n")],
    )
    page = Page(path)
    assert not page.tags & {"b", "script", "img", "link", "a"}
    assert {*NAMES, "0.002 m", "-100", "measured", "Reactions against the applied loads"} <= set(
        page.texts
    )
    assert re.search(r"Plastica \d", page.source)
    pictures = re.findall("<svg.*?</svg>", page.source, re.S)
    assert len(pictures) >= 5
    assert all(QSvgRenderer(QByteArray(each.encode())).isValid() for each in pictures)
    plastica.export(tie_bar, tmp_path / "a.pdf")
    assert len(re.findall(rb"/Type /Page\b", (tmp_path / "a.pdf").read_bytes())) >= 4


def test_the_report_and_the_tables_follow_the_units_that_are_shown(tie_bar, tmp_path):
    inches = Display(("kN", "m"), UNIT_SYSTEMS["kip-in"])
    for name in ("a.html", "a.csv"):
        write_export(tie_bar, tmp_path / name, display=inches)
    assert "0.07874 in" in Page(tmp_path / "a.html").texts
    assert "(in)" in (text := (tmp_path / "a.csv").read_text("utf-8")) and "0.07874" in text


def test_the_report_says_that_a_run_stopped_and_gives_every_warning(tmp_path):
    results = plastica.solve(
        plastica.build(
            **beam(material=STEEL, divisions=2) | {"loads": [{"on": "beam", "qy": -1e7}]}
        )
    )
    plastica.export(results, tmp_path / "a.html")
    text = " ".join(Page(tmp_path / "a.html").texts)
    assert results.status == "stopped" and "The analysis stopped before its end" in text
    assert results.warnings and all(each.message[1:] in text for each in results.warnings)


def test_the_reports_balance_follows_a_pressure_and_sums_the_stages(tmp_path):
    stages = [{"steps": 2}, {"target": 4, "steps": 2}]
    results = plastica.solve(block("hex8", analysis={"geometry": "nonlinear"}, stages=stages))
    loads, reactions, _ = resultants(run_of(results), 4)
    side = 1 + results.displacements()[:, 1].min()
    assert side < 0.99 and loads[0] == pytest.approx(50 * side**2)
    assert loads + reactions == pytest.approx(np.zeros(6), abs=1e-5)
    plastica.export(results, tmp_path / "a.html")
    assert "Von Mises stress at step 4" in (tmp_path / "a.html").read_text("utf-8")


def grids(path):
    for entry in ElementTree.parse(path).iter("DataSet"):
        reader, sizes = vtkXMLUnstructuredGridReader(), vtkCellSizeFilter()
        reader.SetFileName(str(path.parent / entry.get("file")))
        sizes.SetInputConnection(reader.GetOutputPort())
        sizes.Update()
        assert reader.GetErrorCode() == 0
        yield sizes.GetOutput()


@pytest.mark.parametrize("element", ["hex8", "hex20", "wedge6", "wedge15", "tet10"])
def test_vtk_reads_the_paraview_series_of_a_solid(tmp_path, element):
    plastica.export(
        plastica.solve(block(element, stages=[{"steps": 2}])), path := tmp_path / "ação & co.pvd"
    )
    half, grid = grids(path)
    points, at_points = vtk_to_numpy(grid.GetPoints().GetData()), grid.GetPointData()
    assert vtk_to_numpy(grid.GetCellData().GetArray("Volume")).sum() == pytest.approx(2)
    assert vtk_to_numpy(at_points.GetArray("displacement")) == pytest.approx(
        points * [0.01, -0.0025, -0.0025], abs=1e-9
    )
    assert vtk_to_numpy(at_points.GetArray("sxx")) == pytest.approx(10)
    assert vtk_to_numpy(at_points.GetArray("reaction"))[:, 0].sum() == pytest.approx(-10)
    assert half.GetFieldData().GetArray("load_factor").GetValue(0) == 0.5


def test_vtk_reads_the_paraview_series_of_a_frame(tie_bar, tmp_path):
    plastica.export(tie_bar, tmp_path / "a.pvd")
    (grid,) = grids(tmp_path / "a.pvd")
    assert vtk_to_numpy(grid.GetPointData().GetArray("N")) == pytest.approx(100)
    assert grid.GetFieldData().GetArray("monitor <b>bold</b>").GetValue(0) == pytest.approx(0.002)


def test_a_number_fits_the_field_that_calculix_reads(tmp_path):
    force = -1 / 30_000_000
    plastica.export(
        block("hex8", loads=[{"at": [2, 1, 1], "fx": force}]), path := tmp_path / "a.inp"
    )
    data = [line for line in path.read_text().splitlines() if re.match(r"[-\d]", line)]
    assert max(len(field.strip()) for line in data for field in line.split(",")) <= 20
    assert plastica.import_model(path).loads[0].fx == pytest.approx(force, rel=1e-12, abs=0)


@pytest.mark.parametrize("geometry", ["linear", "nonlinear"])
def test_a_deck_that_is_written_reads_back_to_the_same_answer(tmp_path, geometry):
    hardening = {"law": "linear", "H": 200, "kinematic": 0.25}
    material = {"m": {"type": "von-mises", "E": 1000, "nu": 0.25, "fy": 8, "hardening": hardening}}
    model = block(
        "hex20", materials=material, analysis={"geometry": geometry}, stages=[{"target": [1, -1]}]
    )
    plastica.export(model, tmp_path / "a.inp")
    again = plastica.solve(plastica.import_model(tmp_path / "a.inp"))
    assert again.displacements() == pytest.approx(plastica.solve(model).displacements(), abs=1e-7)


def test_an_opensees_script_builds_the_model_and_keeps_names_as_text(
    tie_bar, tmp_path, monkeypatch, capsys
):
    calls, ops = [], ModuleType("openseespy.opensees")
    ops.__getattr__ = lambda name: lambda *arguments: calls.append((name, *arguments)) or 0
    monkeypatch.setitem(sys.modules, "openseespy", package := ModuleType("openseespy"))
    monkeypatch.setitem(sys.modules, "openseespy.opensees", ops)
    package.opensees = ops
    model = plastica.build(**tie_bar.model.to_dict() | {"title": "a\nraise SystemExit"})
    plastica.export(model, tmp_path / "a.py")
    exec((tmp_path / "a.py").read_text("utf-8"), {})
    assert sum(call[3] for call in calls if call[0] == "fiber") == pytest.approx(500e-6)
    assert [call[1::2] for call in calls if call[0] == "uniaxialMaterial"] == [("Elastic", 200e6)]
    assert {("fix", 1, 1, 1, 1), ("load", 2, 100, 0, 0)} <= set(calls)
    assert capsys.readouterr().out.startswith("step,stage,load_factor,'=1+1,<b>bold</b>")


@pytest.mark.parametrize(
    ("tables", "name", "message"),
    [
        (beam() | {"loads": [{"on": "beam", "qy": -1}]}, "a.inp", "it is a beam"),
        (block("hex8").to_dict(), "a.py", "it is a continuum"),
        (
            block("hex8", stages=[{"control": "auto", "steps": 2}]).to_dict(),
            "a.inp",
            "convert its results",
        ),
        (block("hex8").to_dict(), "a.xlsx", "a model has none"),
        (block("hex8").to_dict(), "a.docx", "are not written"),
    ],
)
def test_what_cannot_be_written_is_refused_by_name(tmp_path, tables, name, message):
    with pytest.raises(plastica.PlasticaError, match=message):
        plastica.export(plastica.build(**tables), tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_deck_runs_converts_and_reports_from_the_command_line(command, tmp_path):
    saved(tmp_path, "bar.inp", DECK)
    code, out, errors = command(
        "run", "bar.inp", "--json", "--monitor", "17:ux", "--monitor", "LEFT:reaction.fx"
    )
    assert (code, json.loads(out)["monitors"]) == (
        0,
        {"17:ux": [pytest.approx(0.001)], "LEFT:reaction.fx": [pytest.approx(-84)]},
    )
    assert "note: C3D8 is integrated as in CalculiX" in errors
    assert "worst quality 1.00, worst aspect ratio 2.5" in command("check", "bar.inp")[1]
    assert (
        command("convert", "bar.inp", "bar.toml")[0]
        == command("report", "bar.results", "bar.html")[0]
        == 0
    )
    assert "C3D8 is integrated" in (tmp_path / "bar.html").read_text("utf-8")
    assert plastica.load("bar.toml") == plastica.import_model("bar.inp")
    assert command("convert", "bar.results", "points.csv", "--table", "points")[0] == 0
    assert len((tmp_path / "points.csv").read_text("utf-8").splitlines()) == 9
    for arguments in (
        ["convert", "bar.inp", "bar.inp"],
        ["convert", "bar.inp", "a.toml", "--size", "3"],
        ["report", "bar.results", "a.pdf", "--step", "2"],
    ):
        assert command(*arguments)[0] == 2


def test_running_an_import_loads_neither_qt_nor_vtk(tmp_path):
    script = "import sys; from plastica.app.cli.commands import main\ntry: main()\n"
    script += "finally: print({'PySide6', 'vtkmodules'} & set(sys.modules))"
    done = subprocess.run(
        [sys.executable, "-c", script, "run", saved(tmp_path, "a.csv", TABLE)],
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "set()")


def test_the_doctor_reports_each_part_and_a_fix_for_a_fault(command, monkeypatch):
    monkeypatch.setattr(doctor, "_OPENGL", "import os; os._exit(9)")
    code, out, _ = command("doctor", "--json")
    findings = {each["topic"]: each for each in json.loads(out)}
    assert {"OpenGL", "Solver", "Threads", "Cache"} <= findings.keys()
    assert (code, [topic for topic, each in findings.items() if each["state"] == "failed"]) == (
        1,
        ["OpenGL"],
    )
    assert "code 9" in findings["OpenGL"]["found"] and findings["OpenGL"]["fix"]
