"""The main window: connects the commands to the document, the runs and the workspace."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import (
    QMainWindow,
    QProgressBar,
    QSizePolicy,
    QStackedWidget,
    QToolBar,
    QToolButton,
    QWidget,
)

from plastica.app.features import install_all
from plastica.app.session.document import Document
from plastica.app.session.files import Files
from plastica.app.session.runs import Runs
from plastica.app.window.actions import Command, Commands
from plastica.app.window.presenter import Presenter
from plastica.app.window.workspace import Area, Workspace
from plastica.core.base.errors import ModelError
from plastica.core.model.editing import starters
from plastica.widgets.editor import Edit
from plastica.widgets.forms.dialogs import SetupDialog, TemplateDialog
from plastica.widgets.language import tr
from plastica.widgets.modelling.section_designer import SectionDesigner
from plastica.widgets.start_page import StartPage, application_icon
from plastica.widgets.theme import MUTED, having, plain_label
from plastica.widgets.wording import explanation

Condition = Callable[[], object]


def always() -> bool:
    return True


class MainWindow(QMainWindow):
    closing = Signal()
    """The window is about to go: end threads and child processes."""
    succeeded = Signal(QMainWindow)
    """Another window, in another theme or language, has taken over the document."""

    def __init__(self, document: Document | None = None, runs: Runs | None = None) -> None:
        super().__init__()
        having(self, windowTitle="Plastica", windowIcon=application_icon(), acceptDrops=True)
        self.document = document or Document()
        self.runs = runs or Runs()
        self.files = Files(self, self.document)
        self.start_page = StartPage()
        self.workspace = Workspace(self.document)
        self.pages = QStackedWidget()
        self.presenter = Presenter(self.document, self.runs, self.workspace)
        self.designer: SectionDesigner | None = None
        self.is_succeeded = False
        self.unfinished: list[Callable[[], bool]] = [self.workspace.inspector.finish_editing]
        """Each takes in what is being typed somewhere, and says whether the model accepted it."""
        self.pages.addWidget(self.start_page)
        self.pages.addWidget(self.workspace)
        self.setCentralWidget(self.pages)
        self.toolbar = QToolBar(tr("Tools"), movable=False, iconSize=QSize(22, 22))
        self.toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        self.addToolBar(self.toolbar)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.commands = Commands(self)
        self._enabled: dict[str, Condition] = {}
        self._checked: dict[str, Condition] = {}
        self._build_status_bar()
        self._bind_commands()
        self._connect_parts()
        self.resize(QSize(1366, 860).boundedTo(self.screen().availableSize()))
        self.features = install_all(self)
        self.commands.fill(self.toolbar)
        self._show_page(self.start_page)
        if self.document.name:
            self._take_over()

    @property
    def is_open(self) -> bool:
        return self.pages.currentWidget() is self.workspace

    def bind(
        self,
        name: str,
        handler: Callable[[], object],
        enabled: Condition | None = None,
        checked: Condition | None = None,
    ) -> QAction:
        """By default a command is enabled while a model is open. `update_commands` asks the conditions again."""
        action = self.commands[name]
        action.triggered.connect(lambda _=False: handler())
        action.triggered.connect(self.update_commands)
        if enabled:
            self._enabled[name] = enabled
        if checked:
            action.setCheckable(True)
            self._checked[name] = checked
        return action

    def add_command(
        self,
        menu: str,
        command: Command,
        handler: Callable[[], object],
        enabled: Condition | None = None,
        checked: Condition | None = None,
    ) -> QAction:
        self.commands.add(menu, command)
        return self.bind(command.name, handler, enabled, checked)

    def add_panel(
        self, name: str, title: str, panel: QWidget, area: Area, menu: str = "&View/&Panels"
    ) -> QAction:
        """A tab that is closed until its command, or `workspace.show_panel`, opens it."""
        self.workspace.add_panel(panel, tr(title), area)
        return self.add_command(
            menu, Command(name, title, ""), partial(self.workspace.show_panel, panel)
        )

    def _build_status_bar(self) -> None:
        self.hint, self.pointer, self.activity = (plain_label("", MUTED) for _ in range(3))
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.progress = having(
            QProgressBar(), maximumWidth=140, maximumHeight=14, textVisible=False
        )
        self.units = having(
            QToolButton(), autoRaise=True, toolTip=tr("Units that values are shown in")
        )
        self.statusBar().addWidget(self.hint, 1)
        for widget in (self.pointer, self.activity, self.progress, self.units):
            widget.setContentsMargins(8, 0, 8, 0)
            self.statusBar().addPermanentWidget(widget)

    def _bind_commands(self) -> None:
        document = self.document
        runs = self.runs
        self.bind("home", self._toggle_start_page, always)
        self.bind("template", self._from_template, always)
        self.bind("open", self.files.choose_and_open, always)
        self.bind("save", lambda: (self.finish_editing(), self.files.save()))
        self.bind("save_as", lambda: (self.finish_editing(), self.files.save_as()))
        self.bind("quit", self.close, always)
        self.bind("undo", document.undo, lambda: self.is_open and document.done)
        self.bind("redo", document.redo, lambda: self.is_open and document.undone)
        self.bind("designer", self.design_section)
        self.bind("setup", self._set_up, lambda: self.is_open and not runs.is_running)
        self.bind("run", self.run, lambda: self.is_open and (not runs.is_running or runs.is_paused))
        collapse = partial(self.run, edit=(tr("Push to collapse"), starters.push_to_collapse))
        self.bind("collapse", collapse, lambda: self.is_open and not runs.is_running)
        self.bind(
            "pause",
            lambda: runs.pause(not runs.is_paused),
            lambda: runs.is_running,
            lambda: runs.is_paused,
        )
        self.bind("step", lambda: runs.step() if runs.is_running else self.run(one_step=True))
        self.bind("stop", runs.stop, lambda: runs.is_running)
        self.files.list_recent_in(self.commands.menu("&File/Open &recent"))

    def _connect_parts(self) -> None:
        start = self.start_page
        workspace = self.workspace
        document = self.document
        start.new_requested.connect(self.files.new)
        start.template_requested.connect(self._from_template)
        start.open_requested.connect(self.files.choose_and_open)
        start.file_chosen.connect(self.files.open)
        start.example_chosen.connect(self.files.open_example)
        document.replaced.connect(self._opened)
        for signal in (
            document.changed,
            document.selection_changed,
            document.saved,
            self.runs.state_changed,
        ):
            signal.connect(self.update_commands)
        self.presenter.progress.connect(self._show_progress)
        workspace.banner.offer.clicked.connect(self._follow_branch)
        workspace.viewport.state_changed.connect(self.update_commands)
        workspace.viewport.hint_changed.connect(self.hint.setText)
        workspace.viewport.pointer_moved.connect(self.pointer.setText)

    def _show_page(self, page: StartPage | Workspace) -> None:
        if page is self.start_page:
            self.start_page.show_recent(self.files.recent())
        self.pages.setCurrentWidget(page)
        self.toolbar.setVisible(bool(self.document.name))
        self.statusBar().setVisible(page is self.workspace)
        self.update_commands()

    def _toggle_start_page(self) -> None:
        self._show_page(
            self.workspace if not self.is_open and self.document.name else self.start_page
        )

    def _opened(self) -> None:
        self.runs.forget()
        self.presenter.clear()
        self._show_model()

    def _show_model(self) -> None:
        self._show_page(self.workspace)
        self.workspace.viewport.start_afresh()
        self.commands["select"].trigger()

    def _take_over(self) -> None:
        self._show_model()
        self.document.changed.emit()
        if self.runs.model:
            self.runs.ended.emit()

    def update_commands(self) -> None:
        document = self.document
        runs = self.runs
        is_open = self.is_open
        for name, action in self.commands.items():
            action.setEnabled(bool(self._enabled[name]()) if name in self._enabled else is_open)
        for name, is_checked in self._checked.items():
            self.commands[name].setChecked(bool(is_checked()))
        for path, button in self.commands.drop_downs.items():
            button.setEnabled(is_open)
            button.setChecked(
                any(
                    each.isChecked() and each.property("is_tool")
                    for each in self.commands.menu(path).actions()
                )
            )
        self.commands["home"].setIconText(tr("Start") if is_open else tr("Back"))
        for name, text, history in (
            ("undo", tr("&Undo"), document.done),
            ("redo", tr("&Redo"), document.undone),
        ):
            last = history[-1][0].replace("&", "&&") if history else ""
            self.commands[name].setText(f"{text} {last[:1].lower()}{last[1:]}".strip())
        self.setWindowTitle(
            f"{document.name}{'*' * document.is_modified} – Plastica"
            if document.name
            else "Plastica"
        )
        self.workspace.viewport.is_busy = runs.is_running and not runs.is_paused
        self.workspace.show_run(runs.model is not None)
        for widget in (self.activity, self.progress):
            widget.setVisible(runs.is_running)

    def _show_progress(self, text: str, done: int, total: int) -> None:
        self.activity.setText(text)
        self.progress.setRange(0, total)
        self.progress.setValue(done)

    def finish_editing(self) -> bool:
        return all([finish() for finish in self.unfinished])  # noqa: C419 - each must be called

    def apply(self, label: str, edit: Edit) -> bool:
        """A refusal is shown over the picture."""
        try:
            self.document.apply(label, edit)
        except ModelError as error:
            self.tell(explanation(error))
            return False
        return True

    def tell(self, text: str) -> None:
        self.hint.setText(text)
        self.workspace.viewport.notice = text
        self.workspace.viewport.update()

    def _from_template(self) -> None:
        if self.files.may_discard():
            dialog = TemplateDialog(self)
            dialog.made.connect(
                lambda model: self.document.open(model, tr(model.title), unsaved=True)
            )
            dialog.open()

    def _set_up(self) -> None:
        self.finish_editing()
        dialog = SetupDialog(self, self.document)
        dialog.run_requested.connect(self.run)
        dialog.open()

    def design_section(self) -> None:
        """Open the designer on the selected section, or the last, or a new one."""
        document = self.document
        if not document.model.sections:
            self.apply(tr("Add"), partial(starters.add_entry, table="sections"))
        chosen = [where for where in document.selection if where[0] == "sections"]
        document.select(chosen[:1] or [("sections", list(document.model.sections)[-1])])
        if self.designer is None:
            self.designer = SectionDesigner(document, self)
            self.designer.addActions([self.commands["undo"], self.commands["redo"]])
            for signal in (document.changed, document.selection_changed, document.units_changed):
                signal.connect(self.designer.refresh)
        self.designer.show()
        self.designer.refresh()

    def _follow_branch(self) -> None:
        if self.presenter.other_branch:
            index, branch = self.presenter.other_branch
            self.run(
                edit=(
                    tr("Follow the other branch"),
                    partial(starters.follow_branch, index=index, branch=branch),
                )
            )

    def run(self, one_step: bool = False, edit: tuple[str, Edit] | None = None) -> None:
        if self.runs.is_running:
            self.runs.pause(False)
        elif not self.finish_editing():
            self.tell(
                tr("The form holds a value that was refused. Correct it, or select something else.")
            )
        elif edit is None or self.apply(*edit):
            self.commands["select"].trigger()
            self.runs.forget()
            self.presenter.clear()
            QTimer.singleShot(30, self, self.workspace.viewport.prepare_to_move)
            self.runs.start(self.document.model, self.document.path, one_step)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        for path in [
            Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()
        ][:1]:
            QTimer.singleShot(
                0, self, partial(self.files.open, path)
            )  # a question must not hold the drag's source
            event.acceptProposedAction()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.is_succeeded:
            self.finish_editing()
            if not self.files.may_discard():
                event.ignore()
                return
            self.closing.emit()
            self.runs.forget()
            self.presenter.clear()
        self.workspace.viewport.close_renderer()
        event.accept()
