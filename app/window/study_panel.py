"""The Study panel: sets a study up, runs it on a thread, and shows its rows as they arrive."""

import queue
import tempfile
import threading
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, QSize, Qt, QTimer
from PySide6.QtWidgets import (
    QDialog,
    QFileDialog,
    QHBoxLayout,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QSplitter,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from plastica.app.session.document import Document
from plastica.core.base.errors import PlasticaError
from plastica.core.base.files import write_atomically
from plastica.core.base.messages import series
from plastica.core.studies.plan import Plan
from plastica.core.studies.running import run_plan
from plastica.core.studies.summary import Summary
from plastica.core.studies.table import Row, StudyResults
from plastica.widgets.background import Background
from plastica.widgets.display import shown
from plastica.widgets.language import tr, tr_message
from plastica.widgets.studies.plots import CurvesChart, TrendChart
from plastica.widgets.studies.setup_form import StudySetup
from plastica.widgets.studies.tables import TextTable
from plastica.widgets.theme import ERROR, WARNING, having, plain_label, sentence

REFRESH_MILLISECONDS = 300


class StudyPanel(QDialog):
    """Closing it leaves a study running."""

    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Study"))
        self.document = document
        self.setup = StudySetup()
        self.plan: Plan | None = None
        self.results: StudyResults | None = None
        self.rows: list[Row] = []
        self.chosen: Row | None = None
        self._note = ""
        self._background = Background()
        self._news: queue.SimpleQueue[Row | str | PlasticaError] = queue.SimpleQueue()
        self._cancelled = threading.Event()
        self._scratch = tempfile.TemporaryDirectory(prefix="plastica-", ignore_cleanup_errors=True)
        self._timer = QTimer(self, interval=REFRESH_MILLISECONDS)
        self._build()
        self._timer.timeout.connect(self._collect)
        self.start_button.clicked.connect(
            lambda: self._cancelled.set() if self.is_running else self.start()
        )
        self.export_button.clicked.connect(self._choose_and_export)
        self.variants.selectionModel().currentRowChanged.connect(
            lambda index: self._choose(index.row())
        )
        self.tables.currentChanged.connect(self._show_results)
        document.changed.connect(self._show_model)
        document.units_changed.connect(self._show_results)
        self._show_model()

    def _build(self) -> None:
        self.start_button = QPushButton(tr("Start the study"), default=True)
        self.export_button = QPushButton(tr("Save the table…"), autoDefault=False)
        self.progress = having(QProgressBar(), format="%v / %m", accessibleName=tr("Variants"))
        self.status = plain_label(wrap=True)
        self.problem = plain_label("", ERROR, wrap=True)
        self.stale = plain_label(tr("The model has changed since this study."), WARNING, wrap=True)
        self.curves = CurvesChart()
        self.trend = TrendChart()
        self.variants, self.statistics, self.sensitivities, self.limits = (
            TextTable() for _ in range(4)
        )
        self.tables = QTabWidget(documentMode=True)
        self.tables.addTab(self.variants, tr("Variants"))
        self.tables.addTab(self.statistics, tr("Percentiles"))
        self.tables.addTab(self.sensitivities, tr("Sensitivities"))
        self.tables.addTab(self.limits, tr("Extrapolation"))
        self.tables.setTabVisible(3, False)

        scroll = QScrollArea(widgetResizable=True)
        buttons = QHBoxLayout()
        left = QWidget()
        scroll.setWidget(self.setup)
        buttons.addWidget(self.start_button)
        buttons.addWidget(self.export_button)
        column = QVBoxLayout(left)
        column.addWidget(scroll, 1)
        for widget in (self.problem, self.stale, self.status, self.progress):
            column.addWidget(widget)
        column.addLayout(buttons)
        charts = _split(Qt.Orientation.Horizontal, {self.curves: 440, self.trend: 400})
        right = _split(Qt.Orientation.Vertical, {charts: 400, self.tables: 280})
        whole = QHBoxLayout(self)
        whole.setContentsMargins(0, 0, 0, 0)
        whole.addWidget(_split(Qt.Orientation.Horizontal, {left: 340, right: 840}))
        self.progress.hide()
        self.problem.hide()
        self.resize(QSize(1180, 680).boundedTo(self.screen().availableSize()))

    @property
    def is_running(self) -> bool:
        return self._timer.isActive()

    def start(self) -> None:
        self._say("")
        try:
            plan = self.plan = self.setup.plan()
        except PlasticaError as error:
            self._say(error)
            return
        self._journal = Path(f"{self.document.path or Path(self._scratch.name) / 'untitled'}.study")
        self.rows = []
        self.chosen = None
        self._note = ""
        self._cancelled.clear()
        self._background.start("study", partial(self._work, plan, *self.setup.place()))
        self._timer.start()
        with QSignalBlocker(self.tables):
            for index in range(1, 4):
                self.tables.setTabVisible(index, plan.is_mesh_study == (index == 3))
        self._show_results()

    def _work(self, plan: Plan, workers: int | None, scheduler: str | None) -> None:
        """On the study's thread, which touches nothing of Qt's."""
        tell = self._news.put
        try:
            if run_plan(
                plan, workers, scheduler, self._journal, [tell], self._cancelled.is_set, tell
            ).is_finished:
                self._journal.unlink(missing_ok=True)
        except PlasticaError as error:
            tell(error)

    def _collect(self) -> None:
        is_over = not self._background.is_busy
        has_news = not self._news.empty()
        while not self._news.empty():
            news = self._news.get()
            if isinstance(news, Row):
                self.rows.append(news)
                self._note = ""
            elif isinstance(news, str):
                self._note = tr_message(news)
            else:
                self._say(news)
        if is_over:
            self._timer.stop()
        if is_over or has_news:
            self._show_results()

    def shut_down(self) -> None:
        self._cancelled.set()
        self._background.stop()
        self._timer.stop()
        self._scratch.cleanup()
        self.hide()

    def _say(self, error: PlasticaError | str) -> None:
        problems = () if isinstance(error, str) else error.problems[:3]
        self.problem.setText(
            "\n".join(
                f"{sentence(tr_message(each.message))} {tr_message(each.fix)}" for each in problems
            )
        )
        self.problem.setVisible(bool(problems))

    def _show_model(self) -> None:
        self.setup.show_model(self.document.model)
        self.stale.setVisible(self.plan is not None and self.plan.model != self.document.model)
        self.setup.setEnabled(not self.is_running)
        self.start_button.setText(
            tr("Stop the study") if self.is_running else tr("Start the study")
        )
        self.export_button.setEnabled(bool(self.rows))

    def _choose(self, index: int) -> None:
        self.chosen = self.results.rows[index] if self.results and index >= 0 else None
        self._show_charts()

    def _show_charts(self) -> None:
        if self.plan:
            for chart in (self.curves, self.trend):
                chart.show_study(self.plan, self._summary, self.chosen)

    def _show_results(self) -> None:
        self._show_model()
        if self.plan is None:
            return
        results = self.results = StudyResults(self.plan, self.rows)
        summary = self._summary = Summary(results, shown(self.plan.model))
        self.progress.setRange(0, len(self.plan.variants))
        self.progress.setValue(len(self.rows))
        self.progress.show()
        is_paused = not (self.is_running or results.is_finished)
        lines = [
            ", ".join(map(tr_message, summary.tally())),
            self._note,
            tr("Starting again carries on from here.") * is_paused,
        ]
        self.status.setText("\n".join(filter(None, lines)))
        self._show_charts()
        self._show_table(summary)

    def _show_table(self, summary: Summary) -> None:
        rows = summary.results.rows
        names = summary.results.outputs
        table = self.tables.currentWidget()
        if table is self.statistics:
            self.statistics.show_table(summary.statistics(names))
        elif table is self.sensitivities:
            self.sensitivities.show_table(summary.sensitivities(names))
        elif table is self.limits:
            self.limits.show_table(summary.extrapolations(names))
        else:

            def cells(index: int) -> list[str]:
                row = rows[index]
                return [
                    *summary.cells(row, names),
                    series(filter(None, (row.reason, *row.warnings))),
                ]

            self.variants.show_rows([*summary.headings(names), "remark"], len(rows), cells)
            if self.chosen in rows:
                with QSignalBlocker(self.variants.selectionModel()):
                    self.variants.setAutoScroll(False)
                    self.variants.selectRow(rows.index(self.chosen))
                    self.variants.setAutoScroll(True)

    def _choose_and_export(self) -> None:
        path = self.document.path
        if path:
            suggested = str(path.with_name(f"{path.stem}-study.csv"))
        else:
            suggested = "study.csv"
        dialog = QFileDialog(self, tr("Save the table"), suggested, "CSV (*.csv)")
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix("csv")
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.fileSelected.connect(self.export)
        dialog.open()

    def export(self, path: str) -> None:
        try:
            write_atomically(Path(path), self.results.to_csv() if self.results else "")
        except PlasticaError as error:
            self._say(error)


def _split(orientation: Qt.Orientation, sizes: dict[QWidget, int]) -> QSplitter:
    splitter = QSplitter(orientation, handleWidth=1, childrenCollapsible=False)
    for widget in sizes:
        splitter.addWidget(widget)
    splitter.setSizes(list(sizes.values()))
    return splitter
