"""The views for teaching, against the equations that they are meant to show."""

import numpy as np
import pytest
from driver import Key
from models import arch, arch_load, bar, beam, plate
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QApplication

import plastica
from plastica.core.verification.examples import examples
from plastica.widgets.viewport.render import glyphs


def enter(user, name, tables=None):
    if tables:
        user.window.document.open(plastica.build(**tables), "test")
    user.window.commands[name].trigger()
    room = user.window.features["classroom"].rooms[name]
    settled(user, room)
    return room


def settled(user, room):
    for _ in range(3):
        user.settle()
        user.qtbot.waitUntil(lambda: not room.background.is_busy, timeout=120_000)


def test_two_methods_are_stepped_side_by_side(user):
    room = enter(user, "newton", arch() | {"stages": [{"target": 6, "steps": 1}]})
    user.click(room.iterate)
    settled(user, room)
    newton, modified = room.sides
    w, loads = newton.residuals.getData()
    assert loads[:2] == pytest.approx([6, arch_load(w[0])])
    assert newton.viewport.scene.arrows[:, 1].min() == pytest.approx(
        arch_load(newton.latest.getData()[0][0]) - 6
    )
    user.click(room.finish)
    settled(user, room)
    for side in room.sides:
        assert arch_load(side.latest.getData()[0][0]) == pytest.approx(6)
        assert "Converged" in side.status.text()
    fast, slow = (side.errors.curve.getData()[1] for side in (newton, modified))  # logarithms
    assert np.diff(fast)[-1] == pytest.approx(2 * np.diff(fast)[-2], rel=0.15)
    assert np.diff(slow)[-1] == pytest.approx(np.diff(slow)[-2], rel=0.01)
    room.grab()


def test_the_lab_shows_mises_ellipse_grow_and_shift_and_trescas_hexagon(user):
    lab = enter(user, "lab")
    user.choose(lab.rival, "Tresca")
    settled(user, lab)

    def mises(curve):
        first, second = curve.getData()
        return np.sqrt(first**2 - first * second + second**2)

    own = lab.specimens()[0]
    assert mises(lab.plane.first) == pytest.approx(250, rel=1e-5)
    assert own.state[0] > 0.003
    for item in (lab.plane.surfaces[0], lab.plane.dots[0]):
        assert mises(item) == pytest.approx(250 + 20e3 * own.state[0], rel=1e-5)
    first, second = lab.plane.surfaces[1].getData()
    assert np.abs([first, second, first - second]).max(axis=0) == pytest.approx(250, rel=1e-5)
    trial, back = np.transpose(lab.deviatoric.back.getData())
    assert trial / np.linalg.norm(trial) == pytest.approx(
        back / np.linalg.norm(back)
    )  # the return is radial
    assert np.linalg.norm(trial) > 1.1 * np.linalg.norm(back)

    user.choose(lab.material, "von Mises, kinematic")
    user.choose(lab.mode, "One strain, in uniaxial stress")
    user.click(lab.clear)
    view = lab.drawing.getViewBox()
    user.click(lab.drawing.viewport(), lab.drawing.mapFromScene(view.mapViewToScene(QPointF(4, 2))))
    settled(user, lab)
    plastic = (200e3 * lab.corners[0, 0] - 250) / 220e3
    assert lab.corners[0, 0] == pytest.approx(0.004, abs=1e-4)
    assert lab.histories[0][0].getData()[1][-1] == pytest.approx(250 + 20e3 * plastic)
    across, up = lab.deviatoric.surfaces[0].getData()
    assert np.hypot(across, up - np.sqrt(2 / 3) * 20e3 * plastic) == pytest.approx(
        np.sqrt(2 / 3) * 250, rel=1e-5
    )
    lab.grab()


def test_the_lab_draws_coulombs_meridians_and_compares_the_two_returns(user):
    lab = enter(user, "lab")
    user.choose(lab.material, "Mohr-Coulomb")
    user.choose(lab.rival, "The other return algorithm")
    settled(user, lab)
    along, out = (each[np.isfinite(each)] for each in lab.meridian.guides.getData())
    first, other = along / np.sqrt(3) + 2 * out / np.sqrt(6), along / np.sqrt(3) - out / np.sqrt(6)
    assert np.abs(first - other) + (first + other) / 2 == pytest.approx(8 * np.sqrt(3), rel=1e-4)
    assert [each.material.algorithm for each in lab.specimens()] == [
        "closest-point",
        "cutting-plane",
    ]
    user.choose(lab.mode, "Stresses, in plane stress")
    settled(user, lab)
    assert "cannot carry" in lab.readout.text()


def test_a_beams_matrix_is_the_textbooks_and_lands_on_its_rows(user):
    room = enter(user, "matrix", beam(divisions=3))
    user.click(room.viewport, QPointF(*room.viewport.camera.project(np.array([3.0, 0]))).toPoint())
    assert room.element.value() == 2
    shown = np.array(
        [
            [float(room.table.item(row, column).text()) for column in (1, 2, 4, 5)]
            for row in (1, 2, 4, 5)
        ]
    )
    expected = (
        40000
        / 3
        / 8
        * np.array([[12, 12, -12, 12], [12, 16, -12, 8], [-12, -12, 12, -12], [12, 8, -12, 16]])
    )
    assert shown == pytest.approx(expected, rel=1e-3)
    s, first = room.curves.getPlotItem().curves[0].getData()
    assert first == pytest.approx(1 - 3 * s**2 + 2 * s**3)
    rows, columns = (each.astype(int) - 1 for each in room.entries.getData())
    assert (rows.size, room.image.image[rows, columns].all(), room.image.image.sum()) == (
        36,
        True,
        3 * 36 - 2 * 9,
    )
    room.grab()


def test_a_cells_shape_function_is_one_at_its_own_node_and_a_yielded_bar_loses_its_stiffness(user):
    room = enter(user, "matrix", plate())
    x, y, _ = room.surface.tiles.reshape(-1, 3).T
    assert room.surface.values.ravel() == pytest.approx(-(1 - x) * (1 - y) * (1 + x + y) / 4)
    assert np.abs(room.surface.points) == pytest.approx(1 / np.sqrt(3))
    room.grab()
    room.close()
    steel = {"type": "bilinear-steel", "E": 200e6, "fy": 250e3, "Ep": 2e6}
    user.window.document.open(
        plastica.build(**bar(steel), stages=[{"target": 300, "steps": 2}]), "test"
    )
    user.window.commands["run"].trigger()
    user.wait_for_the_end()
    room = enter(user, "matrix")
    assert room.matrix.stiffness[0, 0] == pytest.approx(2e3)
    room.step.setValue(1)
    settled(user, room)
    assert room.matrix.stiffness[0, 0] == pytest.approx(200e3)


def test_presenting_enlarges_type_and_lines_and_goes_back(user):
    user.open_example("shear-locking")
    assert "What to try next" in user.workspace.areas["right"].currentWidget().toPlainText()
    curve, size = user.window.features["results"].energy.work, QApplication.font().pointSizeF()
    user.key(Key.Key_F11)
    assert (user.viewport.font().pointSizeF(), glyphs.WEIGHT, curve.opts["pen"].widthF()) == (
        1.5 * size,
        2,
        4,
    )
    user.key(Key.Key_F11)
    assert (user.viewport.font().pointSizeF(), glyphs.WEIGHT, curve.opts["pen"].widthF()) == (
        size,
        1,
        2,
    )


def test_the_gallery_has_thumbnails_and_ten_whole_lessons(user):
    lessons = [each for each in examples().values() if each.teaching()]
    assert len(lessons) >= 10
    for each in lessons:
        assert (
            list(each.teaching())
            == list(each.teaching("pt-BR"))
            == ["problem", "watch", "reference", "next"]
        )
        assert each.thumbnail.is_file()
    page = user.window.start_page
    user.qtbot.keyClicks(page.search, "hill's limit")
    items = map(page.examples.item, range(page.examples.count()))
    found = {item.data(Qt.ItemDataRole.UserRole) for item in items if not item.isHidden()}
    assert "thick-cylinder" in found
    assert "vogel-portal" not in found
