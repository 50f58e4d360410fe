"""The preview of the mesh. It is made on another thread, and made again whenever the model changes."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QThread, QTimer

from plastica.core.base.errors import PlasticaError
from plastica.core.meshing.bodies.preview import MeshPreview, preview_of
from plastica.core.model.editing import mesh_sizes
from plastica.core.model.model import Model
from plastica.widgets.language import tr
from plastica.widgets.viewport.render.model_surfaces import MeshPicture
from plastica.widgets.wording import explanation

if TYPE_CHECKING:
    from plastica.app.window.main_window import MainWindow

PAUSE_MILLISECONDS = 120


class _Mesher(QThread):
    def __init__(self, parent: QObject, model: Model) -> None:
        super().__init__(parent)
        self.model = model
        self.outcome: MeshPreview | Exception | None = None

    def run(self) -> None:
        try:
            self.outcome = preview_of(self.model, self.isInterruptionRequested)
        except Exception as error:  # shown, or raised again, on the window's thread
            self.outcome = error


class Meshing(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self.window = window
        self.document = window.document
        self.viewport = window.workspace.viewport
        self.is_on = False
        self.mesher: _Mesher | None = None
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
        self.viewport.escaped.connect(lambda: self.mesher and self.show(False))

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
        if self.mesher:
            self.mesher.requestInterruption()
        self.mesher = None

    def _start(self) -> None:
        self.mesher = _Mesher(self, self.document.model)
        self.mesher.finished.connect(self._finish)
        self.mesher.start()

    def _finish(self) -> None:
        mesher = self.sender()
        assert isinstance(mesher, _Mesher)
        mesher.wait()
        mesher.deleteLater()
        if mesher is not self.mesher:
            return
        self.mesher = None
        outcome = mesher.outcome
        if isinstance(outcome, MeshPreview):
            counts = tr(
                "{elements} elements, {nodes} nodes",
                elements=outcome.elements,
                nodes=len(outcome.nodes),
            )
            worst = tr("Worst quality {worst} out of 1", worst=f"{outcome.worst:.2f}")
            self.viewport.set_mesh_picture(MeshPicture([counts, worst], outcome))
            return
        self.viewport.set_mesh_picture(MeshPicture([tr("No mesh")]))
        if isinstance(outcome, PlasticaError):
            self.window.tell(explanation(outcome))
        elif outcome:
            raise outcome

    def _shut_down(self) -> None:
        self._cancel()
        for mesher in self.findChildren(_Mesher):
            mesher.wait()


def install(window: "MainWindow") -> Meshing:
    return Meshing(window)
