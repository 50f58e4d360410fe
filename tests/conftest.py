import os
import shutil
import sys
from pathlib import Path

import pytest
from hypothesis import settings

os.environ["QT_QPA_PLATFORM"] = "offscreen"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the other core runs tests too

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture
def user(qtbot, qapp, tmp_path):
    """Someone at a fresh window. Afterwards no solver thread may be left."""
    from driver import User
    from PySide6.QtCore import QEvent, QLocale, QSettings

    from plastica.app.session.settings import apply_settings, user_settings
    from plastica.app.window.main_window import MainWindow
    from plastica.widgets.display import set_unit_system
    from plastica.widgets.forms.form import Form
    from plastica.widgets.language import set_language

    QSettings.setPath(
        QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path / "settings")
    )
    QLocale.setDefault(QLocale.c())
    for key, value in (("language", "en"), ("theme", "light")):
        user_settings().setValue(key, value)
    apply_settings()
    window = MainWindow()
    window.resize(1366, 900)
    window.show()
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    yield (person := User(qtbot, window))
    window = person.window
    thread = window.runs.thread_
    window.files.may_discard = lambda: True
    while dialog := qapp.activeModalWidget():
        dialog.reject()
    assert window.close()
    assert thread is None or not thread.isRunning()
    window.deleteLater()
    qapp.sendPostedEvents(
        None, QEvent.Type.DeferredDelete
    )  # or the next test's theme is applied to it too
    QLocale.setDefault(QLocale.c())
    set_language("en")
    set_unit_system("")
    Form.shows_expert = False


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs the command line in a copy of the tests' data, and gives its exit code, output and errors."""
    from plastica.app.cli import main

    monkeypatch.chdir(tmp_path)
    shutil.copytree(Path(__file__).parent / "data", tmp_path, dirs_exist_ok=True)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["plastica", *arguments])
        with pytest.raises(SystemExit) as exit_:
            main()
        return exit_.value.code, *capsys.readouterr()

    return run
