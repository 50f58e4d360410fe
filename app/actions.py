"""Every command of the window, declared once. Menus, the toolbar and the shortcuts are made from this."""

from dataclasses import dataclass

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QToolBar

from plastica.widgets.theme import ERROR, INK, SUPPORT, icon

Key = QKeySequence.StandardKey


@dataclass(frozen=True)
class Command:
    name: str
    text: str
    icon: str
    shortcut: str | QKeySequence.StandardKey = ""
    button: str = ""
    """The caption on the toolbar; without one, it is only in its menu."""
    colour: str = INK


MENUS: dict[str, tuple[Command, ...]] = {
    "&File": (
        Command("home", "&New or example…", "home-outline", Key.New, "Start"),
        Command("open", "&Open…", "folder-open-outline", Key.Open, "Open"),
        Command("save", "&Save", "content-save-outline", Key.Save, "Save"),
        Command("save_as", "Save &as…", "content-save-edit-outline", "Ctrl+Shift+S"),
        Command("quit", "&Quit", "exit-to-app", "Ctrl+Q"),
    ),
    "&Edit": (
        Command("undo", "&Undo", "undo", Key.Undo, "Undo"),
        Command("redo", "&Redo", "redo", Key.Redo, "Redo"),
        Command("delete", "&Delete", "delete-outline", Key.Delete),
    ),
    "&Draw": (
        Command("select", "&Select", "cursor-default-outline", "V", "Select"),
        Command("points", "&Point", "vector-point", "P", "Point"),
        Command("members", "&Member", "vector-line", "M", "Member"),
        Command("regions", "&Region", "vector-square", "R", "Region"),
        Command("hole", "&Hole", "circle-outline", "H", "Hole"),
        Command("curves", "&Arc", "vector-radius", "A", "Arc"),
        Command("supports", "S&upport", "triangle-outline", "S", "Support"),
        Command("loads", "&Load", "arrow-down-bold", "L", "Load"),
        Command("monitors", "M&onitor", "gauge", "O", "Monitor"),
    ),
    "&View": (Command("fit", "&Fit and face the model", "fit-to-screen-outline", "F", "Fit"),),
    "&Section": (Command("designer", "Section &designer…", "pencil-ruler", "D", "Sections"),),
    "&Analysis": (
        Command("run", "&Run", "play", "F5", "Run", SUPPORT),
        Command("collapse", "Push to &collapse", "chart-bell-curve", "Ctrl+F5", "Push to collapse"),
        Command("pause", "&Pause", "pause", "F6", "Pause"),
        Command("step", "S&tep", "step-forward", "F10", "Step"),
        Command("stop", "&Stop", "stop", "Shift+F5", "Stop", ERROR),
    ),
}


def make_actions(window: QMainWindow, toolbar: QToolBar) -> dict[str, QAction]:
    actions: dict[str, QAction] = {}
    for title, commands in MENUS.items():
        menu = window.menuBar().addMenu(title)
        if actions:
            toolbar.addSeparator()
        for command in commands:
            action = actions[command.name] = QAction(icon(command.icon, command.colour), command.text, window)
            keys = command.shortcut
            action.setShortcuts([QKeySequence(keys)] if isinstance(keys, str) else QKeySequence.keyBindings(keys))
            action.setIconText(command.button)
            shortcut = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            action.setToolTip(f"{command.text.replace('&', '')} ({shortcut})")
            menu.addAction(action)
            if command.button:
                toolbar.addAction(action)
    return actions
