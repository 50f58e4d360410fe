"""Slow work leaves the window's thread, and its outcome comes back."""

import threading

import pytest
from models import plate

from plastica.core.meshing.bodies.preview import preview_of
from plastica.widgets.background import Background


def test_a_submitted_task_gives_its_value_or_its_error(qtbot):
    background = Background()
    with qtbot.waitSignal(background.finished):
        where = background.submit(threading.current_thread)
    assert where.result() is not threading.current_thread()
    with pytest.raises(ZeroDivisionError):
        background.submit(lambda: 1 / 0).result()
    background.stop()
    assert not where.result().is_alive()


def test_the_preview_shows_the_mesh_of_the_latest_model(user):
    def elements():
        user.qtbot.waitUntil(lambda: user.viewport.mesh_picture.preview is not None, timeout=60_000)
        return user.viewport.mesh_picture.preview.elements

    user.open(plate())
    user.press("mesh_preview")
    coarse = elements()
    user.press("mesh_finer")
    user.qtbot.wait(150)  # long enough for a mesh to be started, which the next change cancels
    user.press("mesh_finer")
    assert elements() == preview_of(user.model, lambda: False).elements > coarse
