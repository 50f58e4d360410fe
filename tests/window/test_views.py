"""What the linked views display, driven with the mouse and compared with statics and closed forms."""

import xml.etree.ElementTree as ElementTree
from dataclasses import replace

import numpy as np
import pytest
from driver import LEFT, Key
from models import FIXED, STEEL, bar, beam, plate, shipped, solved
from PIL import Image
from PySide6.QtCore import QPoint, QPointF
from PySide6.QtWidgets import QApplication, QDialogButtonBox

import plastica
from plastica.core.meshing.cells.kinds import CELLS
from plastica.core.results.figures.look import Look
from plastica.widgets import display
from plastica.widgets.results import pictures, saving
from plastica.widgets.results.run_record import RunRecord
from plastica.widgets.viewport import scenes
from plastica.widgets.viewport.probing import hit_at

MIDSPAN = {"w": {"at": [3, 0], "quantity": "uy"}}


def settled(user):
    for _ in range(3):
        user.settle()
        user.qtbot.waitUntil(lambda: not user.window.runs.background.is_busy, timeout=60_000)


def run(user, tables):
    user.window.document.open(plastica.build(**tables), "test")
    user.settle()
    user.key(Key.Key_F5)
    user.wait_for_the_end()
    settled(user)
    return user.window.features["results"]


def click_in_plot(user, plot, x, y):
    user.click(plot.viewport(), plot.mapFromScene(plot.getViewBox().mapViewToScene(QPointF(x, y))))


def drawn_pixel(user, *place):
    point = user.viewport.scene.follow(np.array([[*place, 0][:3]], dtype=float))[0]
    return QPoint(*user.viewport.camera.project(point).round().astype(int).tolist())


def answer(user, command, *texts):
    user.window.commands[command].trigger()
    question = user.window.features["results"].question
    for editor, text in zip(question.editors.values(), texts, strict=False):
        (editor.setCurrentText if hasattr(editor, "setCurrentText") else editor.setText)(text)
    user.click(question.buttons.button(QDialogButtonBox.StandardButton.Ok))
    settled(user)
    return question


def area_of(cells):
    a, b, c = cells.points[cells.cells.T]
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


def test_diagrams_and_reactions_are_labelled_with_the_values_of_statics(user):
    desk = run(user, beam(ends=(FIXED, ["uy"])))
    user.choose(user.workspace.replay.field, "Diagram of Mz")
    notes = {note.text: note.at for note in user.viewport.scene.notes}
    assert set(notes) == {"-45", "25.31"}  # q L² / 8 and 9 q L² / 128
    assert notes["25.31"][0] == pytest.approx(6 * 5 / 8)
    assert notes["25.31"][1] < 0 < notes["-45"][1]  # on the side in tension
    user.choose(user.workspace.replay.field, "Diagram of Vy")
    user.click(desk.display.ticks["reactions"], QPoint(6, 8))
    assert {note.text for note in user.viewport.scene.notes} == {
        "-37.5",
        "22.5",
        "37.5 kN",
        "22.5 kN",
        "45 kN·m",
    }
    user.viewport.grab()


def test_a_click_on_the_path_and_on_a_member_leads_to_one_fibre(user):
    tables = beam(material=STEEL, element="force", divisions=2) | {"monitors": MIDSPAN}
    desk = run(user, tables | {"stages": [{"target": 5, "steps": 5}]})
    path = user.workspace.path_plot
    assert path.marks["yielding"].getData()[1] == pytest.approx([250 * 2 / 3 / 45], rel=0.04)
    user.click(user.viewport, drawn_pixel(user, 3, 0))
    settled(user)
    picture = desk.inside.picture
    for step in (2, 5):
        click_in_plot(user, path.plot, *path.points[step])
        settled(user)
        assert user.viewport.scene.caption[0] == f"Load factor {step}"
        assert -picture.stress @ (picture.history.area * picture.history.y) == pytest.approx(
            45 * step, rel=1e-4
        )
        assert desk.inside.bending.mark.getData()[1] == pytest.approx([45 * step])
    assert picture.neutral_axis()[:, 0] == pytest.approx([0, 0], abs=1e-6)
    user.click(picture, QPoint(*picture.pixel([0.095, 0]).round().astype(int).tolist()))
    strain, stress = desk.inside.material.curve.getData()
    assert stress == pytest.approx(np.maximum(200e6 * strain, -250e3))
    assert stress[1] == pytest.approx(-45 * 0.095 / (0.1 * 0.2**3 / 12), rel=0.05)
    user.window.grab()


def test_extruded_members_show_the_stress_of_each_fibre():
    record = RunRecord.of(solved(beam()))
    solids = scenes.step_scene(
        record, 1, Look("von-mises", scale=1e-9, extruded=True)
    ).figure.solids
    x, y, _ = solids.points.T
    inner = (x > 1) & (x < 5)
    assert solids.values[inner] == pytest.approx(
        (-5 * x * (6 - x) * y / (0.1 * 0.2**3 / 12))[inner], abs=1
    )
    assert area_of(solids) == pytest.approx(0.6 * 6)


def test_every_view_works_while_a_run_is_paused_and_follows_it(user):
    tables = bar() | {"loads": [{"at": "B", "ux": 0.005}], "stages": [{"steps": 4}]}
    user.window.document.open(plastica.build(**tables), "test")
    desk, slider = user.window.features["results"], user.workspace.replay.slider
    for count in (1, 2):
        user.window.commands["step"].trigger()
        user.qtbot.waitUntil(lambda count=count: slider.maximum() == count, timeout=60_000)
    user.workspace.show_panel(desk.energy)
    user.workspace.show_panel(desk.tables)
    user.click(user.viewport, drawn_pixel(user, 1, 0))
    user.qtbot.waitUntil(
        lambda: len(desk.inside.material.points) == len(desk.energy.points) == 3, timeout=60_000
    )
    assert user.window.runs.is_running
    assert [desk.tables.cells.text(row, 3) for row in range(2)] == ["-250", "250"]
    user.key(Key.Key_F5)
    user.wait_for_the_end()
    settled(user)
    assert desk.inside.material.points[-1] == pytest.approx([0.005, 250e3])
    assert desk.energy.dissipated.getData()[1][-1] == pytest.approx(250 * 0.00375)
    assert desk.energy.work.getData()[1] == pytest.approx(desk.energy.total.getData()[1])


def test_legend_probe_table_and_plot_agree_on_units(user):
    tables = bar(STEEL | {"E": 200e6}) | {
        "points": {"A": [0, 0], "B": [2, 0]},
        "loads": [{"at": "B", "fx": 200}],
    }
    desk = run(user, tables)
    user.choose(user.workspace.replay.field, "Von Mises stress")
    user.workspace.show_panel(desk.tables)
    user.choose(desk.tables.kind, "The field shown")
    try:
        display.set_unit_system(
            next(
                name
                for name, each in display.UNIT_SYSTEMS.items()
                if each.stress == "ksi" and each.length == "in"
            )
        )
        user.window.document.units_changed.emit()
        scene, camera = user.viewport.scene, user.viewport.camera
        assert (scene.figure.scale.high, scene.figure.scale.unit) == (
            pytest.approx(29.01, abs=0.005),
            "ksi",
        )
        assert scene.probe(hit_at(scene.figure, camera, camera.project(np.array([1.0, 0]))))[
            0
        ].endswith("29.01 ksi")
        assert (desk.tables.cells.heading(2)[-5:], desk.tables.cells.text(0, 2, 4)) == (
            "(ksi)",
            "29.01",
        )
        assert user.plotted()[0][-1] == pytest.approx(0.07874, abs=1e-5)
    finally:
        display.set_unit_system("")


def test_a_table_sorts_by_number_and_copies_names_as_text(user):
    desk = run(
        user,
        beam()
        | {"members": {"=A1": beam()["members"]["beam"]}, "loads": [{"at": [1, 0], "fy": -12}]},
    )
    user.workspace.show_panel(desk.tables)
    header = desk.tables.table.horizontalHeader()
    user.click(header.viewport(), QPoint(header.sectionViewportPosition(4) + 12, 8))
    assert [desk.tables.cells.text(row, 4) for row in range(2)] == ["2", "10"]
    user.choose(desk.tables.kind, "Largest forces in members")
    user.click(desk.tables.copy)
    name, _, shear, moment = QApplication.clipboard().text().splitlines()[1].split("\t")
    assert (name, float(shear), float(moment)) == ("'=A1", pytest.approx(-10), pytest.approx(10))


def test_monitors_cuts_references_and_other_curves_go_on_the_path(user, tmp_path):
    desk = run(user, beam() | {"monitors": MIDSPAN, "stages": [{"steps": 2}]})
    path, sag = user.workspace.path_plot, -5 * 10 * 6**4 / (384 * 40000 / 3)
    (table := tmp_path / "test.csv").write_text("sag (mm);load\n0;0\n12,5;0,9\n")
    desk.lay(table)
    list(desk.question.editors.values())[1].setText("-1")
    desk.question.accept()
    assert np.array(path.laid_curves[0].getData()) == pytest.approx(
        np.array([[0, -0.0125], [0, 0.9]])
    )
    user.window.commands["keep_curve"].trigger()
    user.key(Key.Key_F5)
    user.wait_for_the_end()
    answer(user, "references", "0.5", "-10 mm")
    assert path.points[-1] == pytest.approx([sag / -0.01, 2])
    assert path.laid_curves[1].getData()[0] == pytest.approx(path.points[:, 0])
    answer(user, "late_monitor", "rz", "A")
    assert path.points[-1, 0] == pytest.approx(-10 * 6**3 / (24 * 40000 / 3))
    answer(user, "cut_forces", "x", "150 cm", "mz")
    assert path.points[:, 1] == pytest.approx([0, 33.75 / 2, 33.75])
    user.window.commands["late_monitor"].trigger()
    list(desk.question.editors.values())[1].setCurrentText("Z")
    desk.question.accept()
    assert 'no point "Z"' in desk.question.message.text()
    desk.question.reject()


def test_a_continuum_is_probed_plotted_along_a_line_and_mirrored(user, tmp_path):
    tables = shipped("thick-cylinder") | {"stages": [{"target": 90, "steps": 2}]}
    plastica.solve(plastica.build(**tables), out=tmp_path / "tube.results")
    user.window.files.open(tmp_path / "tube.results")
    desk = user.window.features["results"]
    user.choose(user.workspace.replay.field, "Principal stress 1")
    scene, camera = user.viewport.scene, user.viewport.camera
    hit = hit_at(scene.figure, camera, camera.project(np.array([100.0, 110.0])))
    assert hit.value == pytest.approx(30 * (1 + 200**2 / (hit.rest @ hit.rest)), rel=0.01)
    bore = np.linalg.norm(scene.follow(np.array([[100.0, 0, 0]])))
    assert np.linalg.norm(
        next(note.at for note in scene.notes if note.text.startswith("max"))
    ) == pytest.approx(bore, abs=0.01)
    user.click(desk.display.ticks["principal"], QPoint(6, 8))
    marks = user.viewport.scene.figure.marks
    start, end = marks.points[marks.cells.T]
    pulled = marks.colours[marks.cells[:, 0], 0] > 0.5
    along = np.abs(((end - start) * (end + start)).sum(axis=1)) / np.prod(
        np.linalg.norm([end - start, end + start], axis=2), axis=0
    )
    assert along[pulled].max() < 0.05  # the hoop is in tension
    for box in desk.display.mirrors[:2]:
        user.click(box, QPoint(6, 8))
    assert np.abs(user.viewport.scene.figure.faces.points.mean(axis=0)).max() < 1e-9
    user.workspace.show_panel(desk.line)
    for editor, text in zip(desk.line.editors, ("A", "20 cm, 0"), strict=True):
        user.click(editor)
        user.qtbot.keyClicks(editor, text)
        user.key(Key.Key_Return)
    settled(user)
    distance, stress = desk.line.curve.getData()
    assert stress == pytest.approx(30 * (1 + (200 / (100 + distance)) ** 2), rel=0.01)
    user.qtbot.mouseClick(user.viewport, LEFT, pos=drawn_pixel(user, 150, 20))
    settled(user)
    assert desk.inside.found.stress[-1, :2].sum() == pytest.approx(60, rel=1e-3)


def one_cell(kind):
    """The parent cell itself, stretched by 1 % along x with no change across."""
    cell = CELLS[kind]
    numbers = list(range(1, len(cell.nodes) + 1))
    part = {"element": kind, "material": "m", "cells": [[1, *numbers]]}
    axes = ("ux", "uy", "uz")[: cell.dimension]
    return {
        "space": "space" if cell.dimension == 3 else "plane",
        "materials": {"m": {"type": "elastic", "E": 100, "nu": 0}},
        "mesh": {
            "nodes": [
                [number, *place] for number, place in zip(numbers, cell.nodes.tolist(), strict=True)
            ],
            "parts": {"one": part | ({"behaviour": "plane-strain"} if cell.dimension == 2 else {})},
        },
        "loads": [
            {"at": str(n), **dict.fromkeys(axes, 0), "ux": 0.01 * x}
            for n, x in zip(numbers, cell.nodes[:, 0].tolist(), strict=True)
        ],
        "supports": [{"at": "1", "fix": ["uy"]}],
    }


AREAS = {"tri": 0.5, "quad": 4, "tet": 1.5 + np.sqrt(3) / 2, "hex": 24, "wedge": 5 + 2 * np.sqrt(2)}
CUT_AREAS = {"tet": 0.75**2 / 2, "hex": 4, "wedge": 1.5}


@pytest.mark.parametrize("kind", [name for name, cell in CELLS.items() if cell.dimension > 1])
def test_every_cell_is_drawn_whole_and_cut(kind):
    record, cell = RunRecord.of(solved(one_cell(kind))), CELLS[kind]
    layer, look = "solids" if cell.dimension == 3 else "faces", Look("sxx", scale=1e-9)
    for each in (look, replace(look, at_points=True)):
        cells = scenes.step_scene(record, 1, each).figure.layers[layer]
        assert (area_of(cells), cells.values) == (
            pytest.approx(AREAS[cell.shape]),
            pytest.approx(1),
        )
    cut = scenes.step_scene(record, 1, replace(look, field="ux", cut=(0, 0.25))).figure.layers[
        layer
    ]
    assert cut.values == pytest.approx(0.01 * cut.points[:, 0], abs=1e-8)
    assert cut.points[:, 0].max() == pytest.approx(0.25, abs=1e-5)
    if cell.dimension == 3:
        level = scenes.step_scene(record, 1, replace(look, field="ux", iso=0.625)).figure.solids
        assert (area_of(level), level.points[:, 0]) == (
            pytest.approx(CUT_AREAS[cell.shape]),
            pytest.approx(0.25),
        )


def test_a_revolved_body_has_the_area_of_three_quarters_of_its_tube():
    tables = plate(behaviour=None, size=1) | {"space": "axisymmetric"}
    tables["regions"]["plate"] = {"boundary": list("ABCD"), "material": "m", "divisions": [2, 2]}
    solids = scenes.step_scene(
        RunRecord.of(solved(tables)), 1, Look(scale=1e-9, revolved=True)
    ).figure.solids
    assert area_of(solids) == pytest.approx(
        0.75 * (2 * np.pi * 2 + 2 * np.pi * 4) + 2 * 2, rel=2e-3
    )


def test_pictures_plots_and_animations_are_saved(qapp, tmp_path):
    results = solved(beam() | {"monitors": {"<w>": MIDSPAN["w"]}, "stages": [{"steps": 3}]})
    for suffix in ("png", "svg", "gif"):
        pictures.save_picture(results, tmp_path / f"a.{suffix}", "diagram:Mz", size=(720, 300))
    with Image.open(tmp_path / "a.png") as still, Image.open(tmp_path / "a.gif") as film:
        red, green, _ = np.moveaxis(np.array(still.convert("RGB"), dtype=int), 2, 0)
        assert (still.size, film.n_frames) == ((720, 300), 3)
        assert (red > green + 20).mean() > 0.02  # the diagram's fill
    assert "<w> (m)" in "".join(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())
    for name, field, message in (
        ("a.jpg", None, "End its name"),
        ("b.png", "diagram:M", "diagram:Mz"),
    ):
        with pytest.raises(plastica.PlasticaError, match=message):
            pictures.save_picture(results, tmp_path / name, field)
    av = pytest.importorskip("av")
    pictures.save_picture(results, tmp_path / "a.mp4", size=(321, 241))
    with av.open(tmp_path / "a.mp4") as video:
        assert (
            sum(1 for _ in video.decode())
            == 3 + saving.FRAMES_PER_SECOND * saving.LAST_FRAME_SECONDS
        )
