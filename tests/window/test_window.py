import shutil
from pathlib import Path

import numpy as np
import pytest
from driver import Key, Modifier
from models import bar, beam, shipped
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtWidgets import QApplication, QLabel, QMessageBox

import plastica
from plastica.core.base.declaration import Choice
from plastica.core.base.fields import fields_of
from plastica.core.model.editing.starters import kind_of_entries
from plastica.core.verification.examples import examples
from plastica.widgets.forms import notation
from plastica.widgets.viewport.render.colours import UNYIELDED

DATA = Path(__file__).parents[1] / "data"


def fix_and_push_portal(user, span, height, force):
    user.press("supports")
    user.click_at((0, 0))
    user.tick("fix.rz")
    user.click_at((span, 0))
    user.press("loads")
    user.click_at((0, height))
    user.type("fy", "")
    user.type("fx", force)


def test_a_drawn_portal_collapses_at_the_plastic_hinge_load(user):
    user.start("New frame or truss")
    user.press("members")
    user.click_at((0, 0), (0, 4), (6, 4), (6, 0))
    user.key(Key.Key_Escape)
    assert "has no section" in user.problems()

    user.add("sections")
    user.choose("type", "rectangle")
    user.type("b", "5 cm")
    user.type("h", "0.2")
    user.select("materials", "material1")
    user.type("fy", "250 MPa")

    fix_and_push_portal(user, span=6, height=4, force="10")
    user.press("points")
    user.click_at((3, 4))
    user.press("loads")
    user.click_at((3, 4))
    user.type("fy", "-15")
    assert user.problems() == "No problems found."

    user.press("collapse")
    user.wait_for_the_end()
    plastic_moment = 250e3 * 0.05 * 0.2**2 / 4
    combined = 6 * plastic_moment / (10 * 4 + 15 * 3)  # lower than the sway and the beam mechanisms
    assert user.plotted()[1].max() == pytest.approx(combined, rel=0.03)
    assert "reached its end" in user.workspace.banner.text.text()


@pytest.mark.slow
def test_a_drawn_plate_yields_at_its_hole(user):
    user.start("New plate")
    user.press("regions")
    user.click_at((0, 0), (300, 0), (300, 160), (0, 160), (0, 0))
    user.type("thickness", "10")
    user.type("size", "8")
    user.press("hole")
    user.click_at((160, 80), (180, 80))
    user.add("materials")
    user.type("fy", "250")
    user.press("supports")
    user.click_at((0, 80))
    user.press("loads")
    user.click_at((300, 80))
    user.type("pressure", "-120")
    user.key(Key.Key_F5)
    user.wait_for_the_end()

    figure = user.viewport.scene.figure
    yielded = plastica.open_results(user.window.runs.record.path).field("equivalent-plastic-strain")
    offsets = np.abs(yielded[0][yielded[1] > 0, :2] - [160, 80])
    assert figure.scale.title == "Plastic strain"
    assert len(offsets) > 0
    assert (
        offsets < [15, 30]
    ).all()  # Kirsch: above and below the hole, where the stress is tripled
    user.choose(user.workspace.replay.scale, "True scale")
    user.scroll(6)
    assert np.abs(user.colour_at(160, 101) - UNYIELDED).max() > 0.3
    assert (
        min(
            np.abs(user.colour_at(125 + shift, 81 + shift / 2) - UNYIELDED).max()
            for shift in range(4)
        )
        < 0.02
    )

    user.press("collapse")
    user.wait_for_the_end()
    assert user.plotted()[1].max() * 120 == pytest.approx(
        250 * (160 - 40) / 160, rel=0.03
    )  # the net section


@pytest.mark.slow
def test_each_example_opens_from_the_start_page(user):
    for name, example in examples().items():
        user.open_example(name)
        assert user.model == plastica.load(example.path)
        assert all(problem.severity == "warning" for problem in user.workspace.problems.problems), (
            name
        )
        for where in {where[:1]: where for where in user.workspace.tree.items}.values():
            user.window.document.select([where])
            assert user.workspace.inspector.form.editors
            user.viewport.repaint()


def test_step_pause_stop_and_replay(user, tmp_path):
    shutil.copy(DATA / "portal.toml", tmp_path)
    user.window.files.open(tmp_path / "portal.toml")
    runs, slider = user.window.runs, user.workspace.replay.slider
    for count in (1, 2, 3):
        user.press("step")
        user.qtbot.waitUntil(lambda count=count: slider.maximum() == count, timeout=60_000)
    user.qtbot.wait(200)
    assert (runs.is_paused, len(runs.record.steps), len(user.plotted()[0])) == (True, 3, 4)

    before = user.viewport.camera.zoom
    user.scroll(2)
    user.drag(QPoint(300, 200), QPoint(380, 240), Qt.MouseButton.RightButton)
    assert user.viewport.camera.zoom > before
    assert user.viewport.camera.azimuth != 0

    user.press("stop")
    user.wait_for_the_end()
    results = plastica.open_results(tmp_path / "portal.results")
    assert (results.status, results.stage.size) == ("cancelled", 3)

    user.key(Key.Key_F5)
    user.wait_for_the_end()
    slider.setFocus()
    user.key(Key.Key_Home)
    for _ in range(2):
        user.key(Key.Key_Right)
    assert user.viewport.scene.caption[0] == "Stage 1, load factor 0.4"
    for index in range(user.workspace.replay.field.count()):
        user.choose(user.workspace.replay.field, user.workspace.replay.field.itemText(index))
        user.viewport.grab()
    user.choose(user.workspace.replay.field, "Axial force N")
    assert user.viewport.scene.figure.scale.unit == "kN"
    assert user.viewport.scene.figure.scale.low == pytest.approx(-0.4 * 1424)


def test_undo_redo_save_and_reopen(user, tmp_path):
    path = Path(shutil.copy(DATA / "portal.toml", tmp_path))
    text = path.read_text()
    user.window.files.open(path)
    user.settle()
    user.click_at((0, 5))
    user.type("own name", "eaves")
    user.click_at((4, 2.5))
    user.key(Key.Key_Delete)
    assert list(user.model.members) == ["left", "beam"]
    assert user.window.windowTitle().startswith("portal*")
    user.press("undo")
    user.press("undo")
    assert not user.window.document.is_modified
    user.press("redo")
    user.key(Key.Key_S, Modifier.ControlModifier)
    assert path.read_text() == text.replace('"B"', '"eaves"').replace("\nB =", "\neaves =")
    user.press("home")
    user.click_item(user.window.start_page.recent, user.window.start_page.recent.item(0))
    assert "eaves" in user.model.points


def test_unsaved_work_is_not_closed_without_a_question(user):
    user.start("New frame or truss")
    user.press("points")
    user.click_at((1, 1))
    QTimer.singleShot(
        0,
        lambda: user.click(
            QApplication.activeModalWidget().button(QMessageBox.StandardButton.Cancel)
        ),
    )
    assert not user.window.close()
    assert dict(user.model.points) == {"P1": (1, 1)}


def test_a_bad_file_is_explained_and_the_open_model_stays(user, tmp_path):
    user.open(beam())
    (path := tmp_path / "bad.toml").write_text(
        "format = 1\n[materials.'<b>']\ntype = 'elastic'\nE = -1\n"
    )
    user.window.files.open(path)
    box = user.window.findChild(QMessageBox)
    assert 'bad.toml:4: material "<b>", E: it must be more than 0' in box.text()
    assert box.textFormat() == Qt.TextFormat.PlainText
    assert user.model == plastica.build(**beam())


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("-5", "more than 0"),
        ("5 kN", "a stress is needed"),
        ("1,250", "thousands"),
        ("", "missing"),
    ],
)
def test_a_bad_value_is_marked_changes_nothing_and_blocks_the_run(user, text, reason):
    user.open(beam())
    user.select("materials", "m")
    user.type("E", text, then=Key.Key_F5)
    assert reason in user.workspace.inspector.message.text()
    assert user.field("E").property("invalid")
    assert user.model == plastica.build(**beam())
    assert user.window.runs.model is None
    user.type("E", "70 GPa")
    assert (user.model.materials["m"].E, user.field("E").property("invalid")) == (
        pytest.approx(70e6),
        False,
    )


def test_two_fields_that_need_each_other_are_typed_one_by_one(user):
    user.open(bar())
    user.add("stages")
    user.choose("control", "auto")
    user.choose("stop.monitor", "u")
    user.type("stop.beyond", "2 mm, -0.002")
    assert user.model.stages[0].stop.beyond == (0.002, -0.002)


def test_one_change_applies_to_all_that_is_selected(user):
    user.window.files.open(DATA / "portal.toml")
    user.settle()
    user.drag(user.pixel(-0.5, 5.5), user.pixel(4.5, -0.3))
    user.type("divisions", "7")
    assert [member.divisions for member in user.model.members.values()] == [7, 7, 7]


@pytest.mark.parametrize(
    "table",
    [
        "parameters",
        "combinations",
        "materials",
        "sections",
        "lattices",
        "ties",
        "masses",
        "imperfections",
        "stages",
    ],
)
@pytest.mark.parametrize(
    "units", [{"force": "kN", "length": "m"}, pytest.param(None, marks=pytest.mark.slow)]
)
def test_every_kind_can_be_added_and_has_an_editor_for_each_field(user, table, units):
    user.open(beam() | {"units": units})
    user.add(table)
    (where,) = user.window.document.selection
    choice = kind_of_entries(table).mark(Choice)
    for kind, declaration in choice.kinds.items() if choice else ():
        user.choose(choice.tag, kind)
        if units is None and kind in ("nbr-6118", "catalogue", "concrete"):
            assert "units" in user.workspace.inspector.message.text()
            continue
        assert type(getattr(user.model, table)[where[1]]) is declaration
        if (fold := user.workspace.inspector.form.fold) and not fold.isChecked():
            user.click(fold)
        shown = {key[0] for key in user.workspace.inspector.form.editors}
        assert shown == {
            key for key, spec in fields_of(declaration).items() if not spec.hints.get("space_only")
        }


def test_a_mechanism_is_listed_selected_and_animated(user):
    user.open(beam(ends=(["ux", "uy"], None)))
    user.key(Key.Key_F5)
    user.wait_for_the_end()
    assert 'Hold rz at point "A"' in user.problems()
    first = user.viewport.scene.figure.nodes[1, 1]
    user.qtbot.waitUntil(
        lambda: user.viewport.scene.figure.nodes[1, 1] * first < 0
    )  # the tip swings through
    user.click_item(user.workspace.problems, user.workspace.problems.item(0))
    assert user.window.document.selection == (("points", "B"),)


def test_a_run_that_stops_says_why_and_shows_the_unbalance(user):
    user.open(shipped("lee-frame-elastic") | {"stages": [{"target": 3}]})
    user.key(Key.Key_F5)
    user.wait_for_the_end()
    assert "limit point" in user.problems()
    assert user.plotted()[1].max() == pytest.approx(1.8558, rel=2e-3)
    user.choose(user.workspace.replay.view, "Unbalanced forces")
    assert np.abs(user.viewport.scene.arrows).max() > 0
    user.viewport.grab()


def test_the_other_branch_is_offered_and_followed(user):
    user.open(shipped("euler-column") | {"stages": [{"target": 4}]})
    user.key(Key.Key_F5)
    user.wait_for_the_end()
    assert user.workspace.path_plot.marks["bifurcation"].getData()[1] == pytest.approx(
        [np.pi**2 / 4], rel=1e-4
    )
    user.click(user.workspace.banner.offer)
    user.wait_for_the_end()
    assert user.plotted()[0].max() > 0.2


def test_each_mode_is_shown_and_an_edit_outdates_them(user):
    user.open(beam(4) | {"loads": [{"at": "B", "fx": -1}], "stages": [{"control": "buckling"}]})
    user.key(Key.Key_F5)
    user.wait_for_the_end()
    view = user.workspace.replay.view
    for waves in (3, 1, 2):
        user.choose(view, view.itemText(1 + waves))
        drawn = user.viewport.scene.figure.members.points[:, 1]
        assert np.count_nonzero(np.diff(np.sign(drawn[np.abs(drawn) > 1e-3]))) == waves - 1
    user.choose(view, "Model")
    user.click_at((4, 0))
    user.type("0", "5")
    assert "out of date" in user.workspace.banner.text.text()
    assert user.viewport.scene is None


def test_names_are_never_read_as_markup(user):
    user.open(bar() | {"monitors": {"<b>x</b>": {"at": "B", "quantity": "ux"}}})
    user.select("monitors", "<b>x</b>")
    user.key(Key.Key_F5)
    user.wait_for_the_end()
    showing = [label for label in user.window.findChildren(QLabel) if "<b>" in label.text()]
    assert {label.textFormat() for label in showing} == {Qt.TextFormat.PlainText}
    assert (
        user.workspace.path_plot.plot.getAxis("bottom").label.toPlainText().strip()
        == "<b>x</b> (m)"
    )


def test_a_run_can_be_stopped_while_meshing_and_run_again(user):
    tables = shipped("perforated-plate")
    tables["regions"]["plate"]["size"] = 0.02
    user.open(tables)
    user.key(Key.Key_F5)
    user.qtbot.waitUntil(lambda: user.window.activity.text() == "Meshing…", timeout=60_000)
    user.press("stop")
    user.wait_for_the_end()
    assert (user.window.runs.ending.status, user.window.runs.record) == ("cancelled", None)
    user.select("regions", "plate")
    user.type("size", "2", then=Key.Key_F5)
    user.wait_for_the_end()
    assert user.window.runs.ending.status == "completed"


@pytest.mark.parametrize(
    "value",
    [
        "A",
        ["A", "B"],
        [0, "span / 2"],
        {"x": 0},
        [[0.1, "490 MPa"], [0.2, 500]],
        ["tip", [160, 0]],
        "1",
    ],
)
def test_what_a_form_shows_reads_back_the_same(value):
    assert notation.from_text(notation.to_text(value), names={"1"}) == value


@pytest.mark.slow
def test_a_concrete_section_is_designed_and_pushed_over_with_the_mouse(user):
    user.start("New frame or truss")
    user.press("members")
    user.click_at((0, 0), (0, 3), (5, 3), (5, 0))
    user.press("designer")
    designer = user.window.designer
    user.click(designer.concrete)
    user.qtbot.waitUntil(lambda: "A\xa0=\xa00.15" in designer.properties.text())
    for place in ((0.2, 0.1), (0.2, -0.1), (-0.2, 0.1), (-0.2, -0.1)):
        user.click(
            designer.canvas, QPoint(*designer.canvas.pixel(place).round().astype(int).tolist())
        )
    user.qtbot.waitUntil(lambda: len(designer.canvas.bars) == 4)
    moment = designer.curve.getData()[1].max()
    # By hand: the neutral axis is 46 mm deep, so the upper bars are slightly in tension too.
    assert moment == pytest.approx(137.5, rel=0.02)
    assert "ultimate" in designer.summary.text()
    for tab in (1, 2):
        user.click(designer.tabs, designer.tabs.tabRect(tab).center())
        user.qtbot.waitUntil(
            lambda tab=tab: designer.plot.getAxis("left").labelText.startswith(("", "N", "Mz")[tab])
        )
    assert designer.curve.getData()[1].max() == pytest.approx(moment, rel=0.01)
    designer.close()
    user.window.activateWindow()

    fix_and_push_portal(user, span=5, height=3, force="1")
    user.press("collapse")
    user.wait_for_the_end()
    assert "limit strain" in user.workspace.banner.text.text()
    assert "First yielding" in user.workspace.log.toPlainText()
    # The first hinge fails before all four have formed, so the load lies between first yield and the mechanism.
    assert 0.75 < user.plotted()[1].max() / (4 * moment / 3) < 1.02


def test_an_outline_and_its_hole_are_drawn_in_the_designer(user):
    user.open(beam())
    user.press("designer")
    designer = user.window.designer
    user.qtbot.waitUntil(lambda: bool(designer.properties.text()))
    user.click(designer.draw_outline)
    for corners in (
        [(0.1, 0), (-0.1, 0.05), (-0.1, -0.05)],
        [(0, 0), (-0.08, 0.02), (-0.08, -0.02)],
    ):
        for place in (*corners, corners[0]):
            user.click(
                designer.canvas, QPoint(*designer.canvas.pixel(place).round().astype(int).tolist())
            )
        user.qtbot.wait(200)
    assert plastica.analyse_section(user.model, "s").properties()["A"] == pytest.approx(
        0.01 - 0.0016
    )


def test_a_grade_replaces_the_values_and_a_load_changes_its_kind(user):
    user.open(bar() | {"members": beam()["members"]})
    user.select("materials", "m")
    user.choose("grade", "S355")
    assert user.model.materials["m"].fy == pytest.approx(355e3)
    user.select("loads", 0)
    for kind, declaration in kind_of_entries("loads").mark(Choice).kinds.items():
        user.choose("kind", kind)
        assert type(user.model.loads[0]) is declaration
        user.viewport.grab()
