"""The panels around an open model, and what each shows as the model or its selection changes."""

from typing import Literal, get_args

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPlainTextEdit, QSplitter, QTabWidget, QVBoxLayout, QWidget

from plastica.app.document import Document
from plastica.core.base.errors import Problem
from plastica.widgets.banner import Banner
from plastica.widgets.inspector import Inspector
from plastica.widgets.language import tr
from plastica.widgets.model_tree import ModelTree
from plastica.widgets.plots import ConvergencePlot, PathPlot
from plastica.widgets.problems_list import ProblemsList
from plastica.widgets.replay_bar import ReplayBar
from plastica.widgets.theme import having
from plastica.widgets.viewport.viewport import Viewport

Area = Literal["left", "right", "plots", "bottom"]


class Workspace(QSplitter):
    def __init__(self, document: Document) -> None:
        super().__init__()
        having(self, handleWidth=1, childrenCollapsible=False)
        self.tree, self.viewport, self.inspector = ModelTree(document), Viewport(document), Inspector(document)
        self.banner, self.replay = Banner(), ReplayBar()
        self.path_plot, self.convergence, self.problems = PathPlot(), ConvergencePlot(), ProblemsList()
        self.log = QPlainTextEdit(readOnly=True, maximumBlockCount=2000)
        self.areas = {area: QTabWidget(documentMode=True, tabBarAutoHide=True) for area in get_args(Area)}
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

        picture = QWidget()
        column = self.picture_column = having(QVBoxLayout(picture), spacing=0)
        column.setContentsMargins(0, 0, 0, 0)
        for part in (self.banner, self.viewport, self.replay):
            column.addWidget(part, stretch=part is self.viewport)
        top = _split(Qt.Orientation.Horizontal, {picture: 830, self.areas["right"]: 300}, grows=0)
        bottom = _split(Qt.Orientation.Horizontal, {self.areas["plots"]: 660, self.tabs: 470}, grows=0)
        self.addWidget(self.areas["left"])
        self.addWidget(_split(Qt.Orientation.Vertical, {top: 520, bottom: 235}, grows=0))
        self.setStretchFactor(1, 1)
        self.setSizes([230, 1130])

        document.changed.connect(self.tree.refresh)
        document.changed.connect(self.inspector.refresh)
        document.selection_changed.connect(self.tree.show_selection)
        document.selection_changed.connect(self.inspector.refresh)
        document.selection_changed.connect(self.viewport.update)
        self.problems.chosen.connect(lambda problem: document.select(problem.culprits or [problem.where]))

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

    def hide_panel(self, panel: QWidget) -> None:
        tabs = self.areas[self._panels[panel][1]]
        tabs.removeTab(tabs.indexOf(panel))

    def show_problems(self, problems: list[Problem]) -> None:
        self.problems.show_problems(list(dict.fromkeys(problems)))
        count = len(self.problems.problems)
        self.tabs.setTabText(0, f"Problems ({count})" if count else "Problems")


def _split(orientation: Qt.Orientation, sizes: dict[QWidget, int], grows: int) -> QSplitter:
    splitter = QSplitter(orientation, handleWidth=1, childrenCollapsible=False)
    for widget in sizes:
        splitter.addWidget(widget)
    splitter.setStretchFactor(grows, 1)
    splitter.setSizes(list(sizes.values()))
    return splitter
