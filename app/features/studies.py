"""Analysis > Study. The panel is built when it is first asked for."""

from typing import TYPE_CHECKING

from plastica.app.window.actions import Command

if TYPE_CHECKING:
    from plastica.app.window.main_window import MainWindow
    from plastica.app.window.study_panel import StudyPanel


class Studies:
    def __init__(self, window: "MainWindow") -> None:
        self.window = window
        self.panel: StudyPanel | None = None

    def show(self) -> None:
        if self.panel is None:
            from plastica.app.window.study_panel import StudyPanel

            self.panel = StudyPanel(self.window.document, self.window)
            self.window.closing.connect(self.panel.shut_down)
        self.window.workspace.inspector.finish_editing()
        self.panel.show()
        self.panel.activateWindow()


def install(window: "MainWindow") -> Studies:
    studies = Studies(window)
    window.add_command(
        "&Analysis", Command("study", "St&udy…", "chart-multiple", "F7"), studies.show
    )
    return studies
