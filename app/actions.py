"""Every command of the window, declared once. Menus, the toolbar and the shortcuts are made from this."""

from dataclasses import dataclass, field

from PySide6.QtGui import QAction, QColor, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QToolBar

from plastica.widgets.language import tr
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
    colour: QColor = field(default_factory=lambda: INK)


MENU_TITLES = ("&File", "&Edit", "&Draw", "&View", "&Analysis", "&Results", "&Learn", "&Help")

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
        Command("designer", "Section &designer…", "pencil-ruler", "D", "Sections"),
    ),
    "&View": (Command("fit", "&Fit and face the model", "fit-to-screen-outline", "F", "Fit"),),
    "&Analysis": (
        Command("run", "&Run", "play", "F5", "Run", SUPPORT),
        Command("collapse", "Push to &collapse", "chart-bell-curve", "Ctrl+F5", "Push to collapse"),
        Command("pause", "&Pause", "pause", "F6", "Pause"),
        Command("step", "S&tep", "step-forward", "F10", "Step"),
        Command("stop", "&Stop", "stop", "Shift+F5", "Stop", ERROR),
    ),
}


class Commands(dict[str, QAction]):
    """The window's actions by name, with the menus that hold them."""

    def __init__(self, window: QMainWindow, toolbar: QToolBar) -> None:
        super().__init__()
        self.window, self.toolbar = window, toolbar
        self.menus = {title: window.menuBar().addMenu(tr(title)) for title in MENU_TITLES}

    def menu(self, path: str) -> QMenu:
        """By its English title; `&File/&Export` is a submenu, made when it is first asked for."""
        if path not in self.menus:
            parent, _, title = path.rpartition("/")
            self.menus[path] = QMenu(tr(title), self.window)
            self._insert(parent, self.menus[path].menuAction())
        return self.menus[path]

    def add(self, menu: str, command: Command) -> QAction:
        action = self[command.name] = QAction(tr(command.text), self.window)
        if command.icon:
            action.setIcon(icon(command.icon, command.colour))
        keys = command.shortcut
        action.setShortcuts([QKeySequence(keys)] if isinstance(keys, str) else QKeySequence.keyBindings(keys))
        action.setIconText(tr(command.button))
        shortcut = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(action.text().replace("&", "") + f" ({shortcut})" * bool(shortcut))
        self._insert(menu, action)
        if command.button:
            self.toolbar.addAction(action)
        return action

    def _insert(self, path: str, action: QAction) -> None:
        menu = self.menu(path)
        if path == "&File" and "quit" in self and action is not self["quit"]:
            menu.insertAction(self["quit"], action)
        else:
            menu.addAction(action)
