import os

import pytest
from hypothesis import settings

os.environ["QT_QPA_PLATFORM"] = "offscreen"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture
def user(qtbot, qapp, tmp_path):
    """Someone at a fresh window. Afterwards no solver thread may be left."""
    from driver import User
    from PySide6.QtCore import QSettings

    from plastica.app.main_window import MainWindow
    from plastica.widgets.theme import apply_theme

    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path / "settings"))
    apply_theme(qapp)
    window = MainWindow()
    window.resize(1366, 900)
    window.show()
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    yield User(qtbot, window)
    thread = window.runs.thread_
    window.files.may_discard = lambda: True
    assert window.close()
    assert thread is None or not thread.isRunning()
    window.deleteLater()
