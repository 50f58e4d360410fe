"""The preview of the mesh. It is made on another thread, and made again whenever the model changes."""

import threading
from concurrent.futures import Future
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, QTimer

from plastica.core.base.errors import PlasticaError
from plastica.core.meshing.bodies.preview import MeshPreview, preview_of
from plastica.core.model.editing import mesh_sizes
from plastica.widgets.background import Background
from plastica.widgets.language import tr
from plastica.widgets.viewport.render.model_surfaces import MeshPicture
from plastica.widgets.wording import explanation

if TYPE_CHECKING:
    from plastica.app.window.main_window import MainWindow

PAUSE_MILLISECONDS = 120


class Meshing(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self.window = window
        self.document = window.document
        self.viewport = window.workspace.viewport
        self.is_on = False
        self.background = Background()
        # Queued, since a short task may end before `_start` has kept it.
        self.background.finished.connect(self._finish, Qt.ConnectionType.QueuedConnection)
        self.preview: Future[MeshPreview] | None = None
        """The one that is being made."""
        self._cancelled = threading.Event()
        self._soon = QTimer(self, singleShot=True, interval=PAUSE_MILLISECONDS)
        self._soon.timeout.connect(self._start)

        def has_bodies() -> bool:
            return window.is_open and bool(self.document.model.continua)

        window.bind(
            "mesh_preview",
            lambda: self.show(not self.is_on),
            lambda: has_bodies() or self.is_on,
            lambda: self.is_on,
        )
        for name, factor in (("mesh_finer", 1 / 1.5), ("mesh_coarser", 1.5)):
            window.bind(name, partial(self._rescale, factor), has_bodies)
        self.document.changed.connect(self._remesh)
        self.document.replaced.connect(partial(self.show, False))
        window.closing.connect(self._shut_down)
        self.viewport.escaped.connect(lambda: self.preview and self.show(False))

    def show(self, is_on: bool) -> None:
        self.is_on = is_on
        if is_on:
            self.window.presenter.show_model()
        self._remesh()
        self.window.update_commands()

    def _rescale(self, factor: float) -> None:
        edit = partial(mesh_sizes.rescale, selection=self.document.selection, factor=factor)
        if self.window.apply(tr("Change the mesh"), edit):
            self.show(True)

    def _remesh(self) -> None:
        self._cancel()
        if self.is_on and self.document.model.continua:
            self.viewport.set_mesh_picture(MeshPicture([tr("Meshing… Esc cancels.")]))
            self._soon.start()
        elif self.viewport.mesh_picture:
            self.viewport.set_mesh_picture(None)

    def _cancel(self) -> None:
        self._soon.stop()
        self._cancelled.set()
        self.preview = None

    def _start(self) -> None:
        self._cancelled = threading.Event()
        work = partial(preview_of, self.document.model, self._cancelled.is_set)
        self.preview = self.background.submit(work)

    def _finish(self) -> None:
        finished = self.preview
        if finished is None or not finished.done():
            return
        self.preview = None
        if finished.exception():
            self.viewport.set_mesh_picture(MeshPicture([tr("No mesh")]))
        try:
            preview = finished.result()
        except PlasticaError as error:
            self.window.tell(explanation(error))
            return
        counts = tr(
            "{elements} elements, {nodes} nodes",
            elements=preview.elements,
            nodes=len(preview.nodes),
        )
        worst = tr("Worst quality {worst} out of 1", worst=f"{preview.worst:.2f}")
        self.viewport.set_mesh_picture(MeshPicture([counts, worst], preview))

    def _shut_down(self) -> None:
        self._cancel()
        self.background.stop()


def install(window: "MainWindow") -> Meshing:
    return Meshing(window)
