"""The manual, the command palette, and what the program says of itself."""

from importlib.metadata import version
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMessageBox

from plastica.widgets.language import tr
from plastica.widgets.manual import Manual
from plastica.widgets.palette import Palette

if TYPE_CHECKING:
    from plastica.app.window.main_window import MainWindow


def install(window: "MainWindow") -> None:
    def open_manual() -> None:
        manual = window.findChild(Manual) or Manual(window)
        manual.show()
        manual.raise_()

    def open_palette() -> None:
        commands = window.commands
        places = {
            name: " > ".join(tr(part) for part in path.split("/"))
            for name, path in commands.paths.items()
        }
        Palette(
            window,
            [(places[name], action) for name, action in commands.items() if name != "palette"],
        ).open()

    def about() -> None:
        lines = (
            f"Plastica {version('plastica')}",
            tr("Nonlinear structural analysis, under the MIT licence."),
            tr(
                "The Portuguese was translated by an AI model, and no native speaker has reviewed it."
            ),
        )
        window.files.box(QMessageBox.Icon.Information, "\n\n".join(lines)).open()

    for name, handler in (("manual", open_manual), ("palette", open_palette), ("about", about)):
        window.bind(name, handler, lambda: True)
