"""The Learn menu: lessons, the views for teaching, and the presentation mode."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QDialog

from plastica.app.window.actions import Command
from plastica.core.verification.examples import examples
from plastica.widgets.classroom import presentation
from plastica.widgets.classroom.lesson_panel import LessonPanel

if TYPE_CHECKING:
    from plastica.app.window.main_window import MainWindow

MENU = "&Learn"


class Classroom(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self.window = window
        self.lesson = LessonPanel()
        self.rooms: dict[str, QDialog] = {}
        window.add_panel("lesson", "Lesson", self.lesson, "right", MENU)
        window.add_command(
            MENU, Command("newton", "Step through &Newton's method…", "stairs-up"), self._newton
        )
        window.add_command(
            MENU, Command("lab", "Material &lab…", "flask-outline"), self._lab, lambda: True
        )
        window.add_command(MENU, Command("matrix", "Inside the &matrix…", "matrix"), self._matrix)
        command = Command("present", "&Presentation mode", "presentation", "F11")
        self.present = window.add_command(MENU, command, self._present, lambda: True)
        self.present.setCheckable(True)
        self.present.setChecked(presentation.is_presenting())
        window.document.replaced.connect(self._opened)
        window.closing.connect(self._close)
        self._opened()

    def _opened(self) -> None:
        document = self.window.document
        workspace = self.window.workspace
        example = examples().get(document.name)
        if example and (document.path or document.model.title != example.title):
            example = None
        self.lesson.show_example(example)
        if example:
            workspace.show_panel(self.lesson, in_front=bool(example.teaching()))
        else:
            workspace.hide_panel(self.lesson)

    def _open(self, name: str, room: QDialog) -> None:
        if name in self.rooms:
            self.rooms[name].reject()
            self.rooms[name].deleteLater()
        self.rooms[name] = room
        room.addAction(self.present)
        room.show()

    def _newton(self) -> None:
        from plastica.widgets.classroom.newton import NewtonWindow

        model = self.window.document.model
        record = self.window.runs.record
        rows = record.steps if record and record.model == model else []
        if record and rows:
            limits = [
                each.load_factor for each in record.critical_points if each.stage == rows[-1].stage
            ]
        else:
            limits = []
        peak = max(
            (row.load_factor for row in rows if row.stage == rows[-1].stage), key=abs, default=None
        )
        self._open("newton", NewtonWindow(model, limits[0] if limits else peak, self.window))

    def _lab(self) -> None:
        from plastica.widgets.classroom.lab import MaterialLab

        self._open("lab", MaterialLab(self.window.document.model, self.window))

    def _matrix(self) -> None:
        from plastica.widgets.classroom.matrix import MatrixWindow

        model = self.window.document.model
        record = self.window.runs.record
        presenter = self.window.presenter
        record = record if record and record.steps and record.model == model else None
        self._open(
            "matrix",
            MatrixWindow(model, record, presenter.step * presenter.shows_steps, self.window),
        )

    def _present(self) -> None:
        """The tree, the messages and the toolbar make room; the keys still run the model."""
        workspace = self.window.workspace
        presenting = self.present.isChecked()
        presentation.set_presenting(presenting)
        for part in (workspace.areas["left"], workspace.areas["bottom"]):
            part.setVisible(not presenting)
        self.window.toolbar.setVisible(not presenting and bool(self.window.document.name))
        if presenting:  # large type leaves a short plot no room for its curve
            workspace.splitters["rows"].setSizes([5500, 4500])
        workspace.viewport.fit()

    def _close(self) -> None:
        for room in self.rooms.values():
            room.reject()
        presentation.set_presenting(False)


def install(window: "MainWindow") -> Classroom:
    return Classroom(window)
