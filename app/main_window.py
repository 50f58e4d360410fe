"""The main window: connects the commands to the document, the runs and the workspace."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtGui import QAction, QActionGroup, QCloseEvent
from PySide6.QtWidgets import QMainWindow, QProgressBar, QSizePolicy, QStackedWidget, QToolBar, QWidget

from plastica.app.actions import MENUS, Command, Commands
from plastica.app.document import Document
from plastica.app.features import install_all
from plastica.app.files import Files
from plastica.app.presenter import Presenter
from plastica.app.runs import Runs
from plastica.app.workspace import Area, Workspace
from plastica.core.base.errors import ModelError
from plastica.core.model import edits, starters
from plastica.widgets.editor import Edit
from plastica.widgets.language import tr
from plastica.widgets.section_designer import SectionDesigner
from plastica.widgets.start_page import StartPage, application_icon
from plastica.widgets.theme import MUTED, having, plain_label
from plastica.widgets.viewport.tools import TOOLS


class MainWindow(QMainWindow):
    closing = Signal()
    """The window is about to go: end threads and child processes."""

    def __init__(self) -> None:
        super().__init__()
        having(self, windowTitle="Plastica", windowIcon=application_icon())
        self.document, self.runs = Document(), Runs()
        self.files = Files(self, self.document)
        self.start_page, self.workspace, self.pages = StartPage(), Workspace(self.document), QStackedWidget()
        self.presenter = Presenter(self.document, self.runs, self.workspace)
        self.designer: SectionDesigner | None = None
        self.pages.addWidget(self.start_page)
        self.pages.addWidget(self.workspace)
        self.setCentralWidget(self.pages)
        self.toolbar = QToolBar("Tools", movable=False, iconSize=QSize(22, 22))
        self.toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        self.addToolBar(self.toolbar)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.commands = Commands(self, self.toolbar)
        self._conditions: dict[str, Callable[[], object]] = {}
        for title, commands in MENUS.items():
            for command in commands:
                self.commands.add(title, command)
        self._build_status_bar()
        self._connect_commands()
        self._connect_parts()
        self.resize(QSize(1366, 860).boundedTo(self.screen().availableSize()))
        self.features = install_all(self)
        self._show_page(self.start_page)

    def add_command(
        self, menu: str, command: Command, handler: Callable[[], object], enabled: Callable[[], object] | None = None
    ) -> QAction:
        """By default it is enabled while a model is open. `update_commands` asks `enabled` again."""
        action = self.commands.add(menu, command)
        action.triggered.connect(lambda _=False: handler())
        if enabled:
            self._conditions[command.name] = enabled
        return action

    def add_panel(self, name: str, title: str, panel: QWidget, area: Area, menu: str = "&View/&Panels") -> QAction:
        """A tab that is closed until its command, or `workspace.show_panel`, opens it."""
        self.workspace.add_panel(panel, tr(title), area)
        return self.add_command(menu, Command(name, title, ""), partial(self.workspace.show_panel, panel))

    def _build_status_bar(self) -> None:
        self.hint, self.pointer, self.units, self.activity = (plain_label("", MUTED) for _ in range(4))
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.progress = having(QProgressBar(), maximumWidth=140, maximumHeight=14, textVisible=False)
        self.statusBar().addWidget(self.hint, 1)
        for widget in (self.pointer, self.activity, self.progress, self.units):
            widget.setContentsMargins(8, 0, 8, 0)
            self.statusBar().addPermanentWidget(widget)

    def _connect_commands(self) -> None:
        inspector = self.workspace.inspector
        handlers = {
            "home": self._toggle_start_page,
            "open": self.files.choose_and_open,
            "save": lambda: (inspector.finish_editing(), self.files.save()),
            "save_as": lambda: (inspector.finish_editing(), self.files.save_as()),
            "quit": self.close,
            "undo": self.document.undo,
            "redo": self.document.redo,
            "delete": self._delete,
            "fit": self.workspace.viewport.reset_view,
            "designer": self._design_section,
            "run": self._run,
            "collapse": lambda: self._run(edit=("Push to collapse", starters.push_to_collapse)),
            "pause": lambda: self.runs.pause(not self.runs.is_paused),
            "step": lambda: self.runs.step() if self.runs.is_running else self._run(one_step=True),
            "stop": self.runs.stop,
            **{name: partial(self._choose_tool, name) for name in TOOLS},
        }
        tools = QActionGroup(self)
        for name, action in self.commands.items():
            action.triggered.connect(lambda _=False, handler=handlers[name]: handler())
            action.setCheckable(name in (*TOOLS, "pause"))
            if name in TOOLS:
                tools.addAction(action)

    def _connect_parts(self) -> None:
        start, workspace = self.start_page, self.workspace
        start.new_requested.connect(self.files.new)
        start.open_requested.connect(self.files.choose_and_open)
        start.file_chosen.connect(self.files.open)
        start.example_chosen.connect(self.files.open_example)
        self.document.replaced.connect(self._opened)
        for signal in (
            self.document.changed,
            self.document.selection_changed,
            self.document.saved,
            self.runs.state_changed,
        ):
            signal.connect(self.update_commands)
        self.presenter.progress.connect(self._show_progress)
        workspace.tree.add_requested.connect(self._add)
        workspace.tree.itemDoubleClicked.connect(lambda: self._design_section() if self._selected_section() else None)
        workspace.banner.offer.clicked.connect(self._follow_branch)
        workspace.viewport.hint_changed.connect(self.hint.setText)
        workspace.viewport.pointer_moved.connect(self.pointer.setText)
        workspace.viewport.tool_left.connect(self.commands["select"].trigger)

    def _show_page(self, page: StartPage | Workspace) -> None:
        self.start_page.show_recent(self.files.recent())
        self.pages.setCurrentWidget(page)
        self.toolbar.setVisible(bool(self.document.name))
        self.statusBar().setVisible(page is self.workspace)
        self.update_commands()

    def _toggle_start_page(self) -> None:
        is_back = self.pages.currentWidget() is self.start_page and self.document.name
        self._show_page(self.workspace if is_back else self.start_page)

    def _opened(self) -> None:
        self.runs.forget()
        self.presenter.clear()
        self._show_page(self.workspace)
        self.commands["select"].trigger()
        self.workspace.viewport.reset_view()

    def update_commands(self) -> None:
        document, runs = self.document, self.runs
        is_open = self.pages.currentWidget() is self.workspace
        enabled = {
            "undo": bool(document.done),
            "redo": bool(document.undone),
            "delete": any(len(where) == 2 for where in document.selection),
            "run": not runs.is_running or runs.is_paused,
            "collapse": not runs.is_running,
            "pause": runs.is_running,
            "stop": runs.is_running,
            **dict.fromkeys(("regions", "hole", "curves"), document.model.space == "plane"),
        }
        for name, action in self.commands.items():
            usual = name in ("home", "open", "quit") or (is_open and enabled.get(name, True))
            action.setEnabled(bool(self._conditions[name]()) if name in self._conditions else usual)
        self.commands["home"].setIconText("Start" if is_open else "Back")
        self.commands["pause"].setChecked(runs.is_paused)
        for name, history in (("undo", document.done), ("redo", document.undone)):
            last = history[-1][0].replace("&", "&&") if history else ""
            self.commands[name].setText(f"&{name.capitalize()} {last[:1].lower()}{last[1:]}")
        self.setWindowTitle(f"{document.name}{'*' * document.is_modified} – Plastica" if document.name else "Plastica")
        units = document.model.units
        self.units.setText(f"{units.force}, {units.length}" if units else "no units")
        self.workspace.viewport.is_busy = runs.is_running and not runs.is_paused
        for widget in (self.activity, self.progress):
            widget.setVisible(runs.is_running)

    def _show_progress(self, text: str, done: int, total: int) -> None:
        self.activity.setText(text)
        self.progress.setRange(0, total)
        self.progress.setValue(done)

    def _choose_tool(self, name: str) -> None:
        self.presenter.show_model()
        self.workspace.viewport.set_tool(name)
        self.workspace.viewport.setFocus()

    def _apply(self, label: str, edit: Edit) -> bool:
        try:
            self.document.apply(label, edit)
        except ModelError as error:
            self.hint.setText(f"Not done: {error.problems[0].message} {error.problems[0].fix}")
            return False
        return True

    def _add(self, table: str) -> None:
        if table in TOOLS:
            self.commands[table].trigger()
        else:
            self._apply(f"Add to {table}", partial(starters.add_entry, table=table))

    def _selected_section(self) -> str | None:
        return next((str(where[1]) for where in self.document.selection if where[0] == "sections"), None)

    def _design_section(self) -> None:
        """Open the designer on the selected section, or the last, or a new one."""
        if not self.document.model.sections:
            self._add("sections")
        self.document.select([("sections", self._selected_section() or list(self.document.model.sections)[-1])])
        if self.designer is None:
            self.designer = SectionDesigner(self.document, self)
            self.designer.addActions([self.commands["undo"], self.commands["redo"]])
            self.document.changed.connect(self.designer.refresh)
            self.document.selection_changed.connect(self.designer.refresh)
        self.designer.show()
        self.designer.refresh()

    def _delete(self) -> None:
        doomed = [where for where in self.document.selection if len(where) == 2]
        if self._apply("Delete", partial(edits.delete, addresses=doomed)):
            self.document.select([])

    def _follow_branch(self) -> None:
        if self.presenter.other_branch:
            index, branch = self.presenter.other_branch
            self._run(edit=("Follow the other branch", partial(starters.follow_branch, index=index, branch=branch)))

    def _run(self, one_step: bool = False, edit: tuple[str, Edit] | None = None) -> None:
        if self.runs.is_running:
            self.runs.pause(False)
        elif not self.workspace.inspector.finish_editing():
            self.hint.setText("The form holds a value that was refused. Correct it, or select something else.")
        elif edit is None or self._apply(*edit):
            self.commands["select"].trigger()
            self.runs.forget()
            self.presenter.clear()
            QTimer.singleShot(30, self, self.workspace.viewport.prepare_to_move)
            self.runs.start(self.document.model, self.document.path, one_step)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.workspace.inspector.finish_editing()
        if not self.files.may_discard():
            event.ignore()
            return
        self.closing.emit()
        self.runs.forget()
        self.presenter.clear()
        self.workspace.viewport.close_renderer()
        event.accept()
