"""Pictures of a model or of its results, made without a window."""

import math
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QWidget

from plastica.core.base.errors import Address, PlasticaError, ResultsError, suggestion
from plastica.core.base.messages import Message
from plastica.core.model.io.reading import load
from plastica.core.model.model import Model
from plastica.core.results.figures.look import Look, usual_look
from plastica.core.results.results import Results, open_results, run_of
from plastica.widgets.editor import Edit
from plastica.widgets.plots.path_plot import PathPlot
from plastica.widgets.results import saving
from plastica.widgets.results.field_labels import offered_fields
from plastica.widgets.results.run_record import RunRecord
from plastica.widgets.theme import apply_theme
from plastica.widgets.viewport import scenes
from plastica.widgets.viewport.render.renderer import has_opengl
from plastica.widgets.viewport.scene import Scene
from plastica.widgets.viewport.viewport import Viewport

SIZE = (1000, 640)


class Onlooker:
    """An editor that changes nothing, for a viewport that only shows."""

    selection: tuple[Address, ...] = ()

    def __init__(self, model: Model) -> None:
        self.model = model

    def apply(self, label: str, edit: Edit) -> None:
        """A picture is not edited."""

    def select(self, addresses: Sequence[Address]) -> None:
        """Nor is anything selected in it."""


def _application() -> None:
    if QApplication.instance() is None:
        has_display = sys.platform != "linux" or any(
            map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
        )
        apply_theme(
            QApplication(["plastica", *([] if has_display else ["-platform", "offscreen"])])
        )


def _unseen(widget: QWidget, size: tuple[int, int]) -> None:
    widget.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    widget.setFixedSize(*size)
    widget.show()


class Studio:
    """A viewport that is never on the screen. Close it when done."""

    def __init__(self, model: Model, size: tuple[int, int] = SIZE) -> None:
        if not has_opengl():
            raise PlasticaError(
                "there is no OpenGL to draw a picture with.",
                fix="`plastica doctor` says what to do.",
            )
        _application()
        self.viewport = Viewport(Onlooker(model))
        _unseen(self.viewport, size)
        self.viewport.reset_view()

    def picture(self, scene: Scene | None = None, is_turned: bool = False) -> QImage:
        self.viewport.show_scene(scene)
        if is_turned:
            self.viewport.camera.azimuth = 0.5
            self.viewport.camera.elevation = 0.45
            self.viewport.fit()
        return self.viewport.still_image()

    def close(self) -> None:
        self.viewport.close_renderer()
        self.viewport.close()
        self.viewport.deleteLater()


def look_for(record: RunRecord, field: str | None, **options: Any) -> Look:
    look = usual_look(record.model, record.mesh)
    known = offered_fields(record.model, record.mesh)
    if field is not None and field not in known:
        raise ResultsError(
            Message('these results have no field "{name}".', name=field),
            fix=suggestion(field, known),
        )
    return replace(look, field=field or look.field, **options)


def picture(
    subject: Model | Results,
    field: str | None = None,
    step: int = -1,
    size: tuple[int, int] = SIZE,
    **options: Any,
) -> QImage:
    """A drawing, or a step as the window shows it; of a run with only modes, the lowest. Options are `Look`'s."""
    with closing(Studio(subject if isinstance(subject, Model) else subject.model, size)) as studio:
        if isinstance(subject, Model):
            return studio.picture()
        record = RunRecord.of(subject)
        if record.modes and not record.steps:
            return studio.picture(scenes.mode_scene(record, len(record.modes) - 1, 0, 1.0))
        look = look_for(record, field, **options)
        return studio.picture(
            scenes.step_scene(record, record.run.step_at(step), look), look.revolved
        )


def path_plot(record: RunRecord, size: tuple[int, int]) -> PathPlot:
    _application()
    path = PathPlot()
    path.set_record(record)
    path.layout().removeWidget(path.plot)  # type: ignore[union-attr]
    path.plot.setParent(None)
    _unseen(path.plot, size)
    path.show_step(len(record.steps))
    for _ in range(2):  # its axes learn their size as they are painted
        path.plot.grab()
        QApplication.processEvents()
    return path


def frames(
    results: Results,
    field: str | None,
    size: tuple[int, int],
    with_path: bool,
    most: int = saving.MOST_FRAMES,
    **options: Any,
) -> Iterator[QImage]:
    """With one camera and one legend for the whole run; `with_path` puts the path at their right."""
    record = RunRecord.of(results)
    record.run.step_at(0)  # refuses a run without steps
    look = look_for(record, field, **{"whole_run": True, **options})
    steps = saving.frame_steps(len(record.steps), most)
    width = round(size[0] * (0.62 if with_path else 1))
    path = path_plot(record, (size[0] - width, size[1])) if with_path else None
    with closing(Studio(record.model, (width, size[1]))) as studio:
        for step in (*steps[:: 1 + len(steps) // 8], steps[-1]):  # the view widens to hold them all
            studio.viewport.show_scene(scenes.step_scene(record, step, look))
        for step in steps:
            parts = [studio.picture(scenes.step_scene(record, step, look), look.revolved)]
            if path:
                path.show_step(step)
                parts.append(path.plot.grab().toImage())
            yield saving.side_by_side(parts)


def save_picture(
    subject: Model | Results,
    path: str | os.PathLike[str],
    field: str | None = None,
    step: int = -1,
    size: tuple[int, int] = SIZE,
    scale: float | None = None,
) -> None:
    """By the suffix: the model or one step as PNG, the equilibrium path as SVG, or all the steps as GIF or MP4."""
    path = Path(path)
    if scale is not None and not 0 < scale < math.inf:
        raise ResultsError(
            Message("the scale cannot be {scale:g}.", scale=scale),
            fix="Give a positive number, or leave it out.",
        )
    if not all(240 <= each <= 8000 for each in size):
        raise ResultsError(
            Message(
                "a picture cannot be {size} by {other_size} pixels.",
                size=size[0],
                other_size=size[1],
            ),
            fix="Keep each from 240 to 8000.",
        )
    suffix = saving.check_suffix(
        path, *([".png"] if isinstance(subject, Model) else [".png", ".svg", ".gif", ".mp4"])
    )
    if suffix == ".png" or isinstance(subject, Model):
        saving.save_picture(picture(subject, field, step, size, scale=scale), path)
    elif suffix == ".svg":
        plot = path_plot(RunRecord.of(subject), size)
        plot.show_step(run_of(subject).step_at(step))
        saving.save_plot(plot.plot, path)
    else:
        saving.save_animation(
            frames(subject, field, size, with_path=size[0] >= 700, scale=scale), path
        )


def save_picture_of_file(
    file: Path,
    out: Path,
    field: str | None,
    step: int | None,
    scale: float | None,
    size: tuple[int, int],
) -> None:
    """For the command line, which counts steps from 1."""
    subject = load(file) if file.suffix.lower() == ".toml" else open_results(file)
    if isinstance(subject, Model) and (field or step or scale):
        raise ResultsError(
            "a model has no fields, steps or displacements.",
            fix="Run it, and name its results file.",
        )
    if isinstance(subject, Results) and step and step > subject.stage.size:
        raise ResultsError(
            Message(
                "there is no step {step}: the run has {steps}.", step=step, steps=subject.stage.size
            ),
            fix="Count from 1.",
        )
    save_picture(subject, out, field, (step or 0) - 1, size, scale=scale)
