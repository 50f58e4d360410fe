"""Editing, tables, templates, locales and screens, with mouse and key events."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from driver import Key, Modifier
from models import beam, shipped
from PySide6.QtCore import QLocale
from PySide6.QtGui import QGuiApplication

import plastica
from plastica.core.model.templates.registry import TEMPLATES
from plastica.widgets.manual import Manual
from plastica.widgets.modelling.model_tables import ModelTables

CONTROL = Modifier.ControlModifier


def lines_of(model):
    return sorted(
        sorted(tuple(model.points[end]) for end in (each.start, each.end))
        for each in model.members.values()
    )


def cell(user, row, column):
    tables = user.window.findChild(ModelTables)
    if not tables.isVisible():
        user.press("tables")
    user.click(
        tables.view.viewport(), tables.view.visualRect(tables.cells.index(row, column)).center()
    )
    return tables


def paste(user, text):
    QGuiApplication.clipboard().setText(text)
    user.key(Key.Key_V, CONTROL)


@pytest.mark.parametrize("template", TEMPLATES, ids=lambda each: each.title)
def test_each_template_makes_a_sound_model(template):
    assert [each for each in plastica.check(template().model()) if each.severity == "error"] == []


def test_typed_positions_lengths_and_angles_draw_members_that_split_where_they_cross(user):
    user.start("New frame or truss")
    user.press("members")
    user.enter("0; 0", "400 cm < 90", "@2 * 3; 0")
    user.key(Key.Key_Escape)
    user.press("members")
    user.enter("-1; 2", "1; 2")
    assert lines_of(user.model) == [
        [(-1, 2), (0, 2)], [(0, 0), (0, 2)], [(0, 2), (0, 4)], [(0, 2), (1, 2)], [(0, 4), (6, 4)]
    ]  # fmt: skip


def test_mirror_array_divide_and_a_drag_are_each_one_step_of_undo(user):
    user.start("New frame or truss")
    user.press("members")
    user.click_at((1, 0), (2, 2))
    first = user.model
    user.press("select")
    user.press("select_all")
    user.press("mirror")
    user.enter("3; 0", "3; 1")
    assert lines_of(user.model) == [[(1, 0), (2, 2)], [(4, 2), (5, 0)]]
    user.press("select_all")
    user.press("array")
    user.confirm(step="0; 3", copies="1")
    assert lines_of(user.model)[1] == [(1, 3), (2, 5)]
    user.press("select_all")
    user.press("divide")
    user.confirm(parts="2")
    assert len(user.model.members) == 8
    user.press("fit")
    user.press("select")
    user.drag(user.pixel(1, 0), user.pixel(3, 0))
    assert [(1.5, 1), (3, 0)] in lines_of(user.model)
    for _ in range(4):
        user.press("undo")
    assert user.model == first


def test_a_part_is_copied_into_another_document_with_what_it_needs(user):
    user.open(beam())
    user.press("select_all")
    user.press("copy")
    user.window.files.new("New frame or truss")
    user.press("paste")
    user.key(Key.Key_Return)
    assert lines_of(user.model) == [[(0, 0), (6, 0)]]
    assert plastica.solve(user.model).history("reaction.fy", at=[0, 0])[-1] == pytest.approx(30)


def test_a_table_copies_to_a_spreadsheet_and_takes_its_rows_back(user):
    user.open(beam())
    tables = cell(user, 2, 0)
    paste(user, "C\t6\t2.5\r\n=D\t0\t250 cm\r\n")
    assert (user.model.points["C"], user.model.points["=D"]) == ((6, 2.5), (0, 2.5))
    cell(user, 3, 0)
    user.key(Key.Key_C, CONTROL)
    assert QGuiApplication.clipboard().text() == "'=D\n"
    before = user.model
    cell(user, 0, 1)
    paste(user, "1\n3 kN\n")
    assert user.model == before
    assert tables.message.text().startswith("Not applied: Row 2")


def test_decimal_commas_are_read_and_never_reach_the_file(user, tmp_path):
    QLocale.setDefault(QLocale("de_DE"))
    user.open(beam(), path := tmp_path / "beam.toml")
    user.select("materials", "m")
    user.type("nu", "0,25")
    tables = cell(user, 1, 1)
    paste(user, "12,5")
    paste(user, "1,250")
    assert "1250 or 1,2500" in tables.message.text()
    user.press("save")
    QLocale.setDefault(QLocale.c())
    saved = plastica.load(path)
    assert (saved.materials["m"].nu, saved.points["B"][0]) == (0.25, 12.5)


def test_the_palette_finds_a_command_and_the_manual_opens_from_help(user):
    user.open(shipped("vogel-portal"))
    user.press("palette")
    user.enter("manua")
    user.settle()
    assert user.window.findChild(Manual).isVisible()


def test_a_click_picks_the_corner_under_the_pointer(user):
    assert user.viewport.devicePixelRatioF() == float(os.environ.get("QT_SCALE_FACTOR", 1))
    user.open({"points": {f"P{x}{y}": [x, y] for x, y in np.ndindex(5, 5)}})
    for x, y in ((0, 0), (4, 0), (4, 4), (0, 4)):
        spot = user.colour_at(x, y)
        assert (
            np.abs(spot - user.colour_at(x - 0.3 + 0.6 * (x == 0), 2.4)).max() > 0.2
        )  # it is drawn there too
        user.click_at((x, y))
        assert user.window.document.selection == (("points", f"P{x}{y}"),)


@pytest.mark.parametrize("scale", ["1.5", "2"])
@pytest.mark.slow
def test_picks_on_a_dense_screen(scale):
    test = f"{Path(__file__)}::{test_a_click_picks_the_corner_under_the_pointer.__name__}"
    command, environment = (
        [sys.executable, "-m", "pytest", "-q", test],
        os.environ | {"QT_SCALE_FACTOR": scale},
    )
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
