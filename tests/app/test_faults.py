"""What can go wrong around a run or a save. Each loses nothing that was saved, and says what happened."""

import errno
import json
import multiprocessing
import os
import random
import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import busy
import pytest
from models import STEEL, bar, beam, plate, shipped
from PySide6.QtWidgets import QMessageBox

import plastica
from plastica.app.features.safety import Autosave
from plastica.core.meshing import memory
from plastica.core.results.store import writer

on_linux = pytest.mark.skipif(
    sys.platform != "linux", reason="it arranges the fault as Linux allows"
)

WINDOW = """
import sys
from PySide6.QtCore import QEvent, QTimer
from PySide6.QtWidgets import QApplication
import plastica
from plastica.app.window.desktop import open_window, run_desktop
from plastica.core.verification.examples import example
window = open_window(None)
"""


def python(code, folder, **variables):
    settings = {"XDG_CONFIG_HOME": str(folder / "settings")}
    command, environment = [sys.executable, "-c", code], os.environ | settings | variables
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, timeout=240
    )


def pulled(steps):
    stage = {"control": "displacement", "at": "B", "dof": "ux", "target": 0.001, "steps": steps}
    return plastica.build(**bar(), stages=[stage])


@pytest.mark.parametrize("kills", [8, pytest.param(50, marks=pytest.mark.slow)])
def test_kills_leave_every_model_whole_and_every_committed_step_readable(tmp_path, kills):
    models = [pulled(5000), plastica.build(**shipped("vogel-portal"))]
    for model, name in zip(models, ("first.toml", "second.toml"), strict=True):
        plastica.save(model, tmp_path / name)
    plastica.save(models[1], tmp_path / "saved.toml")
    plastica.solve(pulled(2))  # compiles
    moments, context = (
        random.Random(0),
        multiprocessing.get_context("forkserver" if os.name == "posix" else "spawn"),
    )
    context.set_forkserver_preload(
        ["plastica.core.results.solving", "numba"]
    )  # so each starts at once
    for _ in range(kills):
        ours, theirs = context.Pipe(duplex=False)
        (process := context.Process(target=busy.save_and_solve, args=(tmp_path, theirs))).start()
        theirs.close()
        committed = ours.recv()
        time.sleep(moments.uniform(0, 0.15))
        process.kill()
        process.join()
        with suppress(EOFError, OSError), ours:
            while True:
                committed = ours.recv()
        assert plastica.load(tmp_path / "saved.toml") in models
        results = plastica.open_results(tmp_path / "run.results")
        assert (results.status, results.stage.size >= committed) == ("unfinished", True)
        stretches = [0.001 / 5000 * step for step in range(1, results.stage.size + 1)]
        assert results.history("ux", at="B") == pytest.approx(stretches)


@pytest.mark.slow
def test_a_kill_during_an_autosave_leaves_a_copy_that_is_offered(user, tmp_path):
    code = f"""{WINDOW}
from plastica.app.features.safety import Autosave
window.document.open(plastica.load(example("vogel-portal").path), "portal", unsaved=True)
while window.findChild(Autosave).save():
    print(flush=True)
"""
    environment = os.environ | {"XDG_CONFIG_HOME": str(tmp_path / "theirs")}
    with subprocess.Popen(
        [sys.executable, "-c", code], env=environment, stdout=subprocess.PIPE
    ) as other:
        assert all(other.stdout.readline() for _ in range(20))
        other.kill()
    autosave = user.window.findChild(Autosave)
    (autosave.folder,) = (tmp_path / "theirs").rglob("recovery")
    autosave._offer_recovery()
    box = user.window.findChild(QMessageBox)
    assert "portal had unsaved changes" in box.text()
    user.click(next(each for each in box.buttons() if each.text() == "Recover"))
    assert user.model == plastica.build(**shipped("vogel-portal"))
    assert user.window.document.is_modified


@pytest.mark.parametrize(("call", "code"), [("fsync", errno.ENOSPC), ("open", errno.EROFS)])
def test_a_save_that_fails_keeps_the_old_file_and_the_open_model(
    user, tmp_path, monkeypatch, call, code
):
    def fail(*_, **__):
        raise OSError(code, os.strerror(code))

    (folder := tmp_path / "work").mkdir()
    plastica.save(old := plastica.build(**bar()), path := folder / "bar.toml")
    user.window.document.open(new := plastica.build(**beam()), "bar", path, unsaved=True)
    with monkeypatch.context() as patch:
        patch.setattr(os if call == "fsync" else Path, call, fail)
        user.press("save")
        assert os.strerror(code) in user.window.findChild(QMessageBox).text()
        assert not user.window.findChild(Autosave).save()
        assert "No copy for recovery" in user.window.hint.text()
    assert (plastica.load(path), list(folder.iterdir())) == (old, [path])
    assert (user.model, user.window.document.is_modified) == (new, True)


def test_a_disk_that_fills_during_a_solve_keeps_the_steps_and_the_run_resumes(
    tmp_path, monkeypatch
):
    def on_a_small_disk(path, connect=writer._connect):
        (connection := connect(path)).execute("PRAGMA max_page_count = 30")
        return connection

    model, path = pulled(3000), tmp_path / "run.results"
    with (
        monkeypatch.context() as patch,
        pytest.raises(plastica.ResultsError, match=r"disk is full.*\n.*free space"),
    ):
        patch.setattr(writer, "_connect", on_a_small_disk)
        plastica.solve(model, out=path)
    assert 0 < plastica.open_results(path).stage.size < 3000
    assert plastica.solve(model, out=path, resume=True).load_factor[-1] == pytest.approx(200)


def test_results_for_a_read_only_folder_are_refused_and_the_old_ones_stay(tmp_path, monkeypatch):
    plastica.solve(pulled(2), out=(path := tmp_path / "run.results"))
    before, connect = path.read_bytes(), sqlite3.connect
    monkeypatch.setattr(
        sqlite3,
        "connect",
        lambda name, **rest: connect(f"{name.as_uri()}?mode=ro", uri=True, **rest),
    )
    with pytest.raises(plastica.ResultsError, match=r"readonly.*\n.*permissions"):
        plastica.solve(pulled(3), out=path)
    assert (path.read_bytes(), plastica.open_results(path).stage.size) == (before, 2)


@on_linux
@pytest.mark.slow
def test_the_window_solves_where_nothing_in_the_home_can_be_written(tmp_path):
    (tmp_path / "file").touch()
    home = dict.fromkeys(
        ("HOME", "XDG_CACHE_HOME", "XDG_CONFIG_HOME"), str(tmp_path / "file" / "home")
    )
    plastica.save(pulled(2), tmp_path / "bar.toml")
    code = f"""{WINDOW}
window.files.open("bar.toml")
window.runs.ended.connect(lambda: (print(window.runs.ending.status), window.close()))
window.run()
QApplication.exec()
"""
    done = python(code, tmp_path, **home, PLASTICA_CACHE="")
    assert (done.returncode, done.stdout) == (0, "completed\n"), done.stderr


def test_a_model_of_a_newer_version_says_so_and_is_left_alone(user, tmp_path):
    (path := tmp_path / "new.toml").write_text(text := "format = 2\nnovelty = true\n")
    user.window.files.open(path)
    assert "Update Plastica" in user.window.findChild(QMessageBox).text()
    assert (path.read_text(), user.window.document.path) == (text, None)


@pytest.mark.parametrize("times", [2, pytest.param(20, marks=pytest.mark.slow)])
def test_quitting_during_a_solve_with_a_hidden_view_is_clean(tmp_path, times):
    tables = shipped("star-dome-24")
    tables["stages"] = [
        {"control": "arc-length", "adaptive": False, "increment": 1e-3, "steps": 500}
    ]
    plastica.save(plastica.build(**tables), tmp_path / "dome.toml")
    code = f"""{WINDOW}
import psutil
from plastica.widgets.classroom.matrix import MatrixWindow
for _ in range({times}):
    window.files.open("dome.toml")
    window.commands["matrix"].trigger()
    QApplication.processEvents()
    window.findChild(MatrixWindow).hide()
    window.runs.progressed.connect(lambda: QTimer.singleShot(0, window, window.close))
    window.run()
    QApplication.exec()
    print(plastica.open_results("dome.results").status, len(psutil.Process().children()))
    window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    window = open_window(None)
window.close()
"""
    done = python(code, tmp_path)
    complaints = [
        line for line in done.stderr.splitlines() if "This plugin does not support" not in line
    ]
    assert (done.returncode, complaints) == (0, [])
    assert done.stdout.splitlines() == ["cancelled 0"] * times


@on_linux
@pytest.mark.slow
def test_without_opengl_the_window_solves_and_says_what_it_cannot_draw(tmp_path):
    code = f"""{WINDOW}
from plastica.widgets.viewport.render import surroundings
surroundings.notice = lambda painter, camera, text: print(text)
window.files.open_example("star-dome-24")
window.runs.ended.connect(lambda: (window.grab(), print(window.runs.ending.status), window.close()))
window.run()
QApplication.exec()
try:
    plastica.save_picture(window.document.model, "dome.png")
except plastica.PlasticaError as error:
    print(error)
"""
    done = python(code, tmp_path, __EGL_VENDOR_LIBRARY_FILENAMES=str(tmp_path / "none"), DISPLAY="")
    assert (done.returncode, "completed" in done.stdout) == (0, True), done.stderr
    if not any("OSMesa" in each.name for each in Path("/usr/lib").glob("*/libOSMesa*")):
        assert "There is no OpenGL" in done.stdout
        assert "no OpenGL to draw a picture" in done.stdout


@on_linux
def test_a_wayland_session_that_cannot_be_joined_gets_a_plain_message(tmp_path):
    session = {"QT_QPA_PLATFORM": "", "DISPLAY": "", "WAYLAND_DISPLAY": str(tmp_path / "none")}
    done = python("from plastica.app.cli.commands import main; main()", tmp_path, **session)
    assert done.returncode == 2
    assert done.stderr.startswith("the window cannot be opened on this display.")


def test_an_unexpected_exception_is_shown_and_the_document_stays(user, monkeypatch):
    from plastica.app.window.desktop import Faults

    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    user.window.document.open(model := plastica.build(**beam()), "beam", unsaved=True)
    Faults(user.window)
    sys.excepthook(KeyError, KeyError("<b>"), None)
    user.settle()
    assert "KeyError: '<b>'" in user.window.findChild(QMessageBox).text()
    assert user.model == model
    assert json.loads(user.window.findChild(Autosave).copy.read_text())["model"] == model.written


def test_a_file_that_changes_on_disk_is_reloaded_and_undo_takes_it_back(user, tmp_path):
    plastica.save(old := plastica.build(**beam()), path := tmp_path / "beam.toml")
    plastica.save(new := plastica.build(**beam(length=7)), tmp_path / "new.toml")
    user.window.files.open(path)
    shutil.move(tmp_path / "new.toml", path)
    user.qtbot.waitUntil(lambda: user.model == new)
    user.press("undo")
    assert user.model == old


def test_a_model_too_large_for_the_machine_is_refused_with_the_estimate(monkeypatch):
    monkeypatch.setattr(memory, "room", lambda: (0.0, 8e9))
    with pytest.raises(
        plastica.ModelError,
        match=r"need over [\d,.]+ GB of memory where there is 8.0 GB.*\n.*size of",
    ):
        plastica.solve(plastica.build(**plate(size=1e-3)))


@pytest.mark.slow
def test_a_section_is_designed_while_a_solid_is_solved(user, monkeypatch):
    """Numba's parallel kernels abort when two threads enter them, so Plastica has none."""
    monkeypatch.setenv("NUMBA_THREADING_LAYER", "workqueue")
    tables = shipped("thick-cylinder-solid")
    tables["materials"]["bar"] = STEEL | {"E": "200 GPa", "fy": "250 MPa"}
    tables["sections"] = {"s": {"type": "rectangle", "material": "bar", "b": 100, "h": 200}}
    user.window.document.open(model := plastica.build(**tables), "tube", unsaved=True)
    user.press("run")
    user.qtbot.waitUntil(
        lambda: bool(user.window.runs.record and user.window.runs.record.steps), timeout=120_000
    )
    user.window.design_section()
    moments = plastica.analyse_section(model, "s").moment_curvature().moment
    assert user.window.runs.is_running
    user.wait_for_the_end()
    assert moments.max() == pytest.approx(250 * 100 * 200**2 / 4, rel=0.01)
    assert (user.window.runs.ending.status, user.model) == ("completed", model)
