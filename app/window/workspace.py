"""The panels around an open model, and what each shows as the model or its selection changes."""

from typing import Literal, get_args

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QPlainTextEdit, QSplitter, QTabWidget, QVBoxLayout, QWidget

from plastica.app.session.document import Document
from plastica.core.base.errors import ModelError, Problem
from plastica.core.meshing.misses.search import check_geometry
from plastica.core.model.checks.completeness import check_model
from plastica.core.model.editing.mends import mended
from plastica.widgets.banner import Banner
from plastica.widgets.forms.inspector import Inspector
from plastica.widgets.language import tr, tr_message
from plastica.widgets.modelling.model_tree import ModelTree
from plastica.widgets.modelling.problems_list import ProblemsList
from plastica.widgets.modelling.text_pane import TextPane
from plastica.widgets.modelling.tool_options import ToolOptionsBar
from plastica.widgets.plots.path_plot import PathPlot
from plastica.widgets.plots.plot import ConvergencePlot
from plastica.widgets.results.replay_bar import ReplayBar
from plastica.widgets.theme import having
from plastica.widgets.viewport.viewport import Viewport
from plastica.widgets.wording import explanation

Area = Literal["left", "right", "plots", "bottom"]

MOST_CHECKED_AT_ONCE = 1000
"""A model with more members is checked when the user pauses."""
PAUSE_MILLISECONDS = 1000


class Workspace(QSplitter):
    def __init__(self, document: Document) -> None:
        super().__init__()
        having(self, handleWidth=1, childrenCollapsible=False)
        self.document = document
        self.tree = ModelTree(document)
        self.viewport = Viewport(document)
        self.inspector = Inspector(document)
        self.banner = Banner()
        self.replay = ReplayBar()
        self.options = ToolOptionsBar(self.viewport)
        self.path_plot = PathPlot()
        self.convergence = ConvergencePlot()
        self.problems = ProblemsList()
        self.log = having(
            QPlainTextEdit(readOnly=True, maximumBlockCount=2000), accessibleName=tr("Log")
        )
        self.areas = {
            area: QTabWidget(documentMode=True, tabBarAutoHide=True) for area in get_args(Area)
        }
        self.tabs = self.areas["bottom"]
        for area, widget, title in (
            ("left", self.tree, tr("Model")),
            ("right", self.inspector, tr("Properties")),
            ("plots", self.path_plot, tr("Path")),
            ("bottom", self.problems, tr("Problems")),
            ("bottom", self.convergence, tr("Convergence")),
            ("bottom", self.log, tr("Log")),
        ):
            self.areas[area].addTab(widget, title)
        self._panels: dict[QWidget, tuple[str, Area]] = {}
        self._check_later = QTimer(self, singleShot=True, interval=PAUSE_MILLISECONDS)
        self._check_later.timeout.connect(self._check_now)

        picture = QWidget()
        column = having(QVBoxLayout(picture), spacing=0)
        column.setContentsMargins(0, 0, 0, 0)
        for part in (self.banner, self.options, self.viewport, self.replay):
            column.addWidget(part, stretch=part is self.viewport)
        bottom = _split(Qt.Orientation.Horizontal, {self.areas["plots"]: 500, self.tabs: 360})
        middle = _split(Qt.Orientation.Vertical, {picture: 470, bottom: 200})
        for side in (self.areas["left"], middle, self.areas["right"]):
            self.addWidget(side)
        self.setStretchFactor(1, 1)
        self.setSizes([200, 836, 330])
        self.splitters = {"columns": self, "rows": middle, "bottom": bottom}
        self.show_run(False)

        document.changed.connect(self.tree.refresh)
        document.selection_changed.connect(self.tree.show_selection)
        for signal in (document.changed, document.selection_changed, document.units_changed):
            signal.connect(self.inspector.refresh)
        document.selection_changed.connect(self.viewport.update)
        document.selection_changed.connect(self._show_form)
        document.units_changed.connect(self.viewport.set_looks)
        self.problems.chosen.connect(
            lambda problem: document.select([*problem.culprits] or [problem.where])
        )
        self.problems.mend_chosen.connect(self._mend)

    def add_panel(self, panel: QWidget, title: str, area: Area) -> None:
        panel.setParent(self.areas[area])
        panel.hide()
        self._panels[panel] = title, area

    def show_panel(self, panel: QWidget, in_front: bool = True) -> None:
        title, area = self._panels[panel]
        tabs = self.areas[area]
        if tabs.indexOf(panel) < 0:
            tabs.addTab(panel, title)
        if in_front:
            tabs.setCurrentWidget(panel)
            tabs.show()

    def hide_panel(self, panel: QWidget) -> None:
        tabs = self.areas[self._panels[panel][1]]
        tabs.removeTab(tabs.indexOf(panel))

    def _show_form(self) -> None:
        """What was just selected is there to be edited, in its form unless its text is showing."""
        if self.document.selection and not isinstance(
            self.areas["right"].currentWidget(), TextPane
        ):
            self.areas["right"].setCurrentWidget(self.inspector)

    def show_run(self, has_run: bool) -> None:
        """Until there is a run, the plots and the replay bar give their room to the drawing and the tables."""
        for widget in (self.areas["plots"], self.replay):
            widget.setVisible(has_run)

    def check_model(self) -> None:
        if len(self.document.model.members) <= MOST_CHECKED_AT_ONCE:
            self._check_now()
        else:
            self.problems.suspend_mends()
            self._check_later.start()

    def _mend(self, problem: Problem) -> None:
        assert problem.mend
        try:
            self.document.apply(
                tr_message(problem.mend.label), lambda model: mended(model, problem)
            )
        except ModelError as error:
            self.banner.say("error", explanation(error))

    def _check_now(self) -> None:
        model = self.document.model
        problems = (*check_model(model), *check_geometry(model))
        self.show_problems(list(model.source.locate(problems) if len(problems) < 100 else problems))

    def show_problems(self, problems: list[Problem]) -> None:
        self._check_later.stop()
        self.problems.show_problems(list(dict.fromkeys(problems)))
        count = len(self.problems.problems)
        self.tabs.setTabText(0, f"{tr('Problems')} ({count})" if count else tr("Problems"))


def _split(orientation: Qt.Orientation, sizes: dict[QWidget, int]) -> QSplitter:
    splitter = QSplitter(orientation, handleWidth=1, childrenCollapsible=False)
    for widget in sizes:
        splitter.addWidget(widget)
    splitter.setStretchFactor(0, 1)
    splitter.setSizes(list(sizes.values()))
    return splitter
