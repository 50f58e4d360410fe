"""Chooses what the viewport shows: the model, a step with its field and scale, or a mode."""

from PySide6.QtCore import QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QSlider, QToolButton, QWidget

from plastica.core.results.figures.look import DIAGRAM, usual_look
from plastica.widgets.language import tr
from plastica.widgets.results.field_labels import offered_fields
from plastica.widgets.results.run_record import RunRecord
from plastica.widgets.theme import having, icon, plain_label

MODEL = "model"
STEPS = "steps"
MECHANISM = "mechanism"
RESIDUAL = "residual"
SCALES = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)
PLAY_SECONDS = 5


class ReplayBar(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.views: list[tuple[str | int, ...]] = []
        self.view = having(
            QComboBox(), toolTip=tr("What the picture shows"), accessibleName=tr("View")
        )
        self.play = having(
            QToolButton(),
            icon=icon("play"),
            checkable=True,
            autoRaise=True,
            toolTip=tr("Replay the steps"),
        )
        self.slider = having(
            QSlider(Qt.Orientation.Horizontal),
            toolTip=tr("Step"),
            accessibleName=tr("Step"),
            minimumWidth=70,
        )
        self.position = plain_label()
        self.field = having(QComboBox(), toolTip=tr("Field in colour"), accessibleName=tr("Field"))
        self.scale = having(
            QComboBox(), toolTip=tr("Scale of the displacements"), accessibleName=tr("Scale")
        )
        self.scale.addItem(tr("Auto scale"))
        for scale in SCALES:
            self.scale.addItem(tr("True scale") if scale == 1 else f"× {scale}", scale)
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 4, 8, 4)
        for widget in (self.view, self.play, self.slider, self.position, self.field, self.scale):
            row.addWidget(widget, stretch=widget is self.slider)
        for combo in (self.view, self.field, self.scale):
            combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
            combo.currentIndexChanged.connect(self._changed)
        self.field.setMaxVisibleItems(30)
        self.slider.valueChanged.connect(self._changed)
        self._timer = QTimer(self, interval=40)
        self._timer.timeout.connect(self._advance)
        self.play.toggled.connect(self._toggle_play)
        self.reset()

    @property
    def shown(self) -> tuple[str | int, ...]:
        return self.views[self.view.currentIndex()]

    def reset(self, record: RunRecord | None = None) -> None:
        self.play.setChecked(False)
        with QSignalBlocker(self.view), QSignalBlocker(self.field), QSignalBlocker(self.slider):
            self.view.clear()
            self.views = []
            self.offer(tr("Model"), (MODEL,))
            self.slider.setRange(0, 0)
            self.field.clear()
            if record:
                self._offer_fields(record)
        self._changed()

    def _offer_fields(self, record: RunRecord) -> None:
        for name, label in offered_fields(record.model, record.mesh).items():
            self.field.addItem(label, name)
        self.field.setCurrentIndex(
            max(0, self.field.findData(usual_look(record.model, record.mesh).field))
        )

    def offer(self, label: str, view: tuple[str | int, ...]) -> None:
        self.views.append(view)
        self.view.addItem(label)

    def choose(self, view: tuple[str | int, ...]) -> None:
        self.view.setCurrentIndex(self.views.index(view))

    def set_steps(self, count: int) -> None:
        """A slider that is at its end follows the run; one that the user has moved stays."""
        following = self.slider.value() == self.slider.maximum() and not self.slider.isSliderDown()
        with QSignalBlocker(self.slider):
            self.slider.setMaximum(count)
            if following:
                self.slider.setValue(count)
        self._changed()

    def _changed(self) -> None:
        showing = bool(self.views) and self.shown == (STEPS,)
        self.view.setEnabled(len(self.views) > 1)
        for widget in (self.play, self.slider, self.field, self.scale):
            widget.setEnabled(showing)
        self.scale.setEnabled(showing and not str(self.field.currentData()).startswith(DIAGRAM))
        self.position.setText(f"{self.slider.value()} / {self.slider.maximum()}")
        self.changed.emit()

    def _toggle_play(self, playing: bool) -> None:
        self.play.setIcon(icon("pause" if playing else "play"))
        if not playing:
            self._timer.stop()
            return
        if self.slider.value() == self.slider.maximum():
            self.slider.setValue(0)
        self._timer.start(max(30, min(300, 1000 * PLAY_SECONDS // max(self.slider.maximum(), 1))))

    def _advance(self) -> None:
        self.slider.setValue(
            self.slider.value() + max(1, self.slider.maximum() * 30 // (1000 * PLAY_SECONDS))
        )
        self.play.setChecked(self.slider.value() < self.slider.maximum())
