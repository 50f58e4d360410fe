"""The tools that move, copy, mirror and paste, by two picked points."""

from functools import partial
from typing import Any

import numpy as np
from PySide6.QtGui import QPainter

from plastica.core.base.arrays import Floats
from plastica.core.model.editing import transforms
from plastica.core.model.editing.transforms import Motion, in_space
from plastica.core.model.model import Model
from plastica.core.model.schema.places import Position
from plastica.widgets.editor import Editor
from plastica.widgets.language import later, tr
from plastica.widgets.theme import ACCENT
from plastica.widgets.viewport.render import glyphs
from plastica.widgets.viewport.sketch import Sketch
from plastica.widgets.viewport.tools.basic import Option, Tool
from plastica.widgets.viewport.tools.picking import Picker


class MoveTool(Tool):
    starts_anywhere = True
    hints = (
        later("Click a point to carry the selection by, or type @dx; dy."),
        later("Click where that point goes, or type @dx; dy."),
    )

    def motion(self, picker: Picker, position: Position) -> Motion:
        return Motion.translation(np.subtract(position, self.picked[0]))

    def take(self, picker: Picker, position: Position) -> None:
        if self.picked and position != self.picked[0]:
            motion = self.motion(picker, position)
            self.picked = []
            self.use(motion)
            self.is_done = True
        else:
            self.picked = [position]

    def use(self, motion: Motion) -> None:
        self.editor.apply(
            tr("Move"), partial(transforms.move, addresses=self.editor.selection, motion=motion)
        )

    def paint_draft(self, painter: QPainter, picker: Picker, position: Position) -> None:
        super().paint_draft(painter, picker, position)
        if position != self.picked[0]:
            moved = self.motion(picker, position)(picker.sketch.segments_in(self.editor.selection))
            glyphs.lines(painter, picker.camera.project(moved), ACCENT, 1.4)


class CopyTool(MoveTool):
    options = (
        Option(
            "attached",
            later("What is copied"),
            {later("With supports and loads"): True, later("Geometry only"): False},
        ),
    )

    def use(self, motion: Motion) -> None:
        how = {
            "addresses": self.editor.selection,
            "motions": [motion],
            "attached": self.settings["attached"],
        }
        self.editor.apply(tr("Copy"), partial(transforms.copy, **how))


class MirrorTool(MoveTool):
    starts_anywhere = False
    hints = (
        later(
            "Click a point on the mirror line. The selection is copied without its supports and loads."
        ),
        later("Click another point on the mirror line."),
    )

    def motion(self, picker: Picker, position: Position) -> Motion:
        along = in_space(np.subtract(position, self.picked[0]))
        normal = np.cross(along, np.eye(3)[picker.sketch.looks.plane.axis])
        return Motion.reflection(position, normal if normal.any() else along)

    def use(self, motion: Motion) -> None:
        self.editor.apply(
            tr("Mirror"),
            partial(transforms.copy, addresses=self.editor.selection, motions=[motion]),
        )


class PasteTool(Tool):
    """Places `settings["pasted"]`, by its lowest point."""

    hints = (later("Click where to paste, or type x; y. Enter pastes it where it was."),)

    def __init__(self, editor: Editor, settings: dict[str, Any]) -> None:
        super().__init__(editor, settings)
        self.part: Model = settings["pasted"]
        sketch = Sketch(self.part)
        self.lines = sketch.segments_in(
            (table, name) for table in transforms.SHAPES for name in getattr(self.part, table)
        )
        points = sketch.places if len(sketch.places) else sketch.everything()
        self.anchor: Floats = points[np.lexsort(points.T)[0]]

    def take(self, picker: Picker, position: Position) -> None:
        motion = Motion.translation(in_space(position) - self.anchor)
        self.editor.apply(tr("Paste"), partial(transforms.paste, part=self.part, motion=motion))
        self.is_done = True

    def finish(self, picker: Picker) -> None:
        self.take(picker, tuple(self.anchor.tolist()))

    def paint(
        self, painter: QPainter, picker: Picker, pointer: Floats, pressed_at: Floats | None
    ) -> None:
        if found := self.snap(picker, pointer):
            glyphs.lines(
                painter,
                picker.camera.project(self.lines + in_space(found.position) - self.anchor),
                ACCENT,
                1.4,
            )
        super().paint(painter, picker, pointer, pressed_at)
