"""Every command of the window, declared once. Menus, the toolbar, the palette and the shortcuts are made from this."""

from dataclasses import dataclass, field

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QColor, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QToolBar, QToolButton

from plastica.widgets.language import later, tr
from plastica.widgets.theme import ERROR, INK, SUPPORT, having, icon

Key = QKeySequence.StandardKey


@dataclass(frozen=True)
class Command:
    name: str
    text: str
    icon: str
    shortcut: str | QKeySequence.StandardKey = ""
    button: str = ""
    """Its caption on the toolbar."""
    colour: QColor = field(default_factory=lambda: INK)


SEPARATOR = None
MENU_TITLES = (
    "&File",
    "&Edit",
    "&Draw",
    "&Modify",
    "&View",
    "&Analysis",
    "&Results",
    "&Learn",
    "&Help",
)

MENUS: tuple[tuple[str, tuple[Command | None, ...]], ...] = (
    (
        "&File",
        (
            Command("home", "&New or example…", "home-outline", Key.New, "Start"),
            Command("template", "New from a &template…", "shape-plus", "Ctrl+T"),
            Command("open", "&Open…", "folder-open-outline", Key.Open, "Open"),
        ),
    ),
    ("&File/Open &recent", ()),
    (
        "&File",
        (
            Command("save", "&Save", "content-save-outline", Key.Save, "Save"),
            Command("save_as", "Save &as…", "content-save-edit-outline", "Ctrl+Shift+S"),
            SEPARATOR,
            Command("quit", "&Quit", "exit-to-app", "Ctrl+Q"),
        ),
    ),
    (
        "&Edit",
        (
            Command("undo", "&Undo", "undo", Key.Undo, "Undo"),
            Command("redo", "&Redo", "redo", Key.Redo, "Redo"),
            SEPARATOR,
            Command("cut", "Cu&t", "content-cut", Key.Cut),
            Command("copy", "&Copy", "content-copy", Key.Copy),
            Command("paste", "&Paste", "content-paste", Key.Paste),
            Command("delete", "&Delete", "delete-outline", Key.Delete),
            SEPARATOR,
            Command("select_all", "Select &all", "select-all", Key.SelectAll),
            Command("select_similar", "Select s&imilar", "select-compare", "Ctrl+Shift+A"),
            Command("select_users", "Select what &uses it", "select-search"),
            Command("select_others", "In&vert the selection", "select-inverse"),
            SEPARATOR,
            Command("tables", "Ta&bles", "table", "T", "Tables"),
            Command("text", "Model's te&xt", "code-braces", "Ctrl+E"),
            Command("convert_units", "Convert the u&nits…", "swap-horizontal"),
        ),
    ),
    (
        "&Draw",
        (
            Command("select", "&Select", "cursor-default-outline", "V", "Select"),
            Command("points", "&Point", "vector-point", "P", "Point"),
            Command("members", "&Member", "vector-line", "M", "Member"),
            Command("hinge", "H&inge", "record-circle-outline", "G"),
        ),
    ),
    (
        "&Draw/S&hapes",
        (
            Command("regions", "&Region", "vector-polygon", "R"),
            Command("rectangle", "Rec&tangle", "vector-rectangle", "B"),
            Command("circle", "&Circle", "vector-circle", "C"),
            Command("hole", "&Hole", "circle-outline", "H"),
            Command("curves", "&Arc", "vector-radius", "A"),
            Command("solids", "Solid bo&x", "cube-outline", "Shift+B"),
            SEPARATOR,
            Command("reinforcement", "Reinforcing &bar", "reorder-horizontal", "W"),
            Command("plates", "Bearing &plate", "rectangle-outline", "Shift+P"),
        ),
    ),
    (
        "&Draw/M&esh",
        (
            Command("mesh_preview", "&Preview the mesh", "grid", "E"),
            Command("mesh_finer", "&Finer", "magnify-plus-outline", "]"),
            Command("mesh_coarser", "&Coarser", "magnify-minus-outline", "["),
            Command("refine", "&Refine at a corner or a side", "blur-radial"),
            Command("mesh_adapt", "Refine and &solve again", "auto-fix"),
            SEPARATOR,
            Command("node", "&Node", "circle-medium", "N"),
            Command("triangle", "&Triangle", "vector-triangle", "Shift+T"),
            Command("quadrilateral", "&Quadrilateral", "vector-square", "Q"),
            Command("patch", "&Mapped patch", "view-grid-outline", "Shift+Q"),
        ),
    ),
    (
        "&Draw",
        (
            Command("supports", "S&upport", "triangle-outline", "S", "Support"),
            Command("loads", "&Load", "arrow-down-bold", "L", "Load"),
            Command("monitors", "M&onitor", "gauge", "O", "Monitor"),
            SEPARATOR,
            Command("guides", "&Grid lines and storeys", "grid-large"),
            Command("designer", "Section &designer…", "pencil-ruler", "D", "Sections"),
        ),
    ),
    (
        "&Modify",
        (
            Command("move", "&Move", "arrow-all", "Shift+M"),
            Command("duplicate", "&Copy by a step", "content-duplicate", "Shift+C"),
            Command("mirror", "M&irror", "flip-horizontal", "Shift+I"),
            Command("rotate", "&Rotate…", "rotate-left", "Shift+R"),
            Command("array", "&Array…", "view-grid-plus-outline", "Shift+A"),
            Command("divide", "&Divide…", "arrow-split-vertical", "Shift+D"),
            Command("extrude", "&Extrude…", "arrow-expand-up", "Shift+E"),
            Command("revolve", "Re&volve…", "axis-z-rotate-counterclockwise", "Shift+V"),
        ),
    ),
    (
        "&View",
        (
            Command("fit", "&Fit the model", "fit-to-screen-outline", "F", "Fit"),
            Command("view_slanted", "&Usual view", "axis-arrow", "Ctrl+0"),
            Command("view_front", "From the fr&ont", "", "Ctrl+1"),
            Command("view_side", "From the si&de", "", "Ctrl+2"),
            Command("view_top", "From a&bove", "", "Ctrl+3"),
            Command("storey_up", "Next storey or grid line", "chevron-up", "Ctrl+PgUp"),
            Command("storey_down", "Previous storey or grid line", "chevron-down", "Ctrl+PgDown"),
            SEPARATOR,
            Command("hide", "&Hide the selection", "eye-off-outline", "Shift+H"),
            Command("isolate", "&Isolate the selection", "eye-check-outline", "I"),
            Command("unhide", "Show &everything", "eye-outline", "U"),
            SEPARATOR,
        ),
    ),
    (
        "&View/&Show",
        (
            Command("show_grid", "Grid", ""),
            Command("show_supports", "Supports", ""),
            Command("show_loads", "Loads", ""),
            Command("show_values", "Values of the loads", ""),
            Command("show_point_names", "Names of points", ""),
            Command("show_member_names", "Names of members", ""),
            Command("show_local_axes", "Local axes", ""),
            Command("show_dimensions", "Dimensions", ""),
            Command("show_extruded", "Extruded sections", "", "X"),
            SEPARATOR,
            Command("colour_", "One colour", ""),
            Command("colour_section", "Colour by section", ""),
            Command("colour_material", "Colour by material", ""),
            Command("colour_element", "Colour by element", ""),
        ),
    ),
    (
        "&Analysis",
        (
            Command("setup", "Set &up…", "tune", "F4", "Analysis"),
            Command("run", "&Run", "play", "F5", "Run", SUPPORT),
            Command("collapse", "Push to &collapse", "chart-bell-curve", "Ctrl+F5", "Collapse"),
            Command("pause", "&Pause", "pause", "F6", "Pause"),
            Command("step", "S&tep", "step-forward", "F10", "Step"),
            Command("stop", "&Stop", "stop", "Shift+F5", "Stop", ERROR),
            SEPARATOR,
        ),
    ),
    (
        "&Help",
        (
            Command("manual", "&Manual", "book-open-variant", "F1"),
            Command("palette", "Find a &command…", "magnify", "Ctrl+K"),
            Command("about", "&About Plastica", "information-outline"),
        ),
    ),
)

_DROP_DOWNS = {
    "&Draw/S&hapes": (later("Shapes"), "shape-outline"),
    "&Draw/M&esh": (later("Mesh"), "vector-triangle"),
    "&Modify": (later("Modify"), "arrow-all"),
}
_TOOLBAR = (
    ("home", "open", "save", "undo", "redo"),
    (
        "select",
        "points",
        "members",
        "&Draw/S&hapes",
        "&Draw/M&esh",
        "supports",
        "loads",
        "monitors",
    ),
    ("&Modify", "designer", "tables", "fit"),
    ("setup", "run", "collapse", "pause", "step", "stop"),
)


class Commands(dict[str, QAction]):
    """The window's actions by name, with the menus that hold them."""

    def __init__(self, window: QMainWindow) -> None:
        super().__init__()
        self.window = window
        self.menus = {title: window.menuBar().addMenu(tr(title)) for title in MENU_TITLES}
        self.paths: dict[str, str] = {}
        """The menu of each command."""
        self.drop_downs: dict[str, QToolButton] = {}
        for path, commands in MENUS:
            menu = self.menu(path)
            for command in commands:
                self.add(path, command) if command else menu.addSeparator()
        self._before_quit = self.menus["&File"].insertSeparator(self["quit"])

    def menu(self, path: str) -> QMenu:
        """By its English title; `&File/&Export` is a submenu, made when it is first asked for."""
        if path not in self.menus:
            parent, _, title = path.rpartition("/")
            self.menus[path] = QMenu(tr(title), self.window)
            self._insert(parent, self.menus[path].menuAction())
        return self.menus[path]

    def add(self, menu: str, command: Command) -> QAction:
        assert command.name not in self, command.name
        action = self[command.name] = QAction(tr(command.text), self.window)
        self.paths[command.name] = menu
        if command.icon:
            action.setIcon(icon(command.icon, command.colour))
        keys = command.shortcut
        action.setShortcuts(
            [QKeySequence(keys)] if isinstance(keys, str) else QKeySequence.keyBindings(keys)
        )
        action.setIconText(tr(command.button))
        shortcut = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(action.text().replace("&", "") + f" ({shortcut})" * bool(shortcut))
        self._insert(menu, action)
        return action

    def _insert(self, path: str, action: QAction) -> None:
        if path == "&File" and hasattr(self, "_before_quit"):
            self.menu(path).insertAction(self._before_quit, action)
        else:
            self.menu(path).addAction(action)

    def fill(self, toolbar: QToolBar) -> None:
        for index, group in enumerate(_TOOLBAR):
            if index:
                toolbar.addSeparator()
            for name in group:
                if name in self:
                    toolbar.addAction(self[name])
                    continue
                caption, icon_name = _DROP_DOWNS[name]
                button = self.drop_downs[name] = having(
                    QToolButton(), text=f"{tr(caption)} ▾", icon=icon(icon_name)
                )
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
                button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
                button.setStyleSheet("QToolButton::menu-indicator { image: none; }")
                button.setMenu(self.menu(name))
                toolbar.addWidget(
                    having(button, checkable=True, focusPolicy=Qt.FocusPolicy.NoFocus)
                )
        for menu in self.menus.values():
            menu.menuAction().setVisible(not menu.isEmpty())
