"""What a left click does. Each tool turns clicks into one of the model's edits."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import ModelError
from plastica.core.model import drawing
from plastica.core.model.model import Model
from plastica.core.model.places import Position
from plastica.widgets.editor import Editor
from plastica.widgets.theme import ACCENT, SELECTED
from plastica.widgets.viewport import glyphs
from plastica.widgets.viewport.picking import Picker


class Tool:
    hints: ClassVar[tuple[str, ...]]
    """What to do next, by the number of points picked so far."""

    def __init__(self, editor: Editor) -> None:
        self.editor = editor
        self.picked: list[Position] = []

    @property
    def hint(self) -> str:
        return self.hints[min(len(self.picked), len(self.hints) - 1)]

    def click(self, picker: Picker, pixel: Floats, extend: bool) -> None:
        if position := picker.snapped(pixel):
            self.take(picker, position)

    def take(self, picker: Picker, position: Position) -> None:
        raise NotImplementedError

    def drag(self, picker: Picker, start: Floats, end: Floats, extend: bool) -> None:
        self.click(picker, end, extend)

    def finish(self) -> None:
        """Enter or a right click."""
        self.picked = []

    def paint(self, painter: QPainter, picker: Picker, pointer: Floats, pressed_at: Floats | None) -> None:
        if position := picker.snapped(pointer):
            pixels = picker.camera.project(np.array([*self.picked, position]))
            glyphs.use(painter, ACCENT, 1.6)
            painter.drawEllipse(QPointF(*pixels[-1]), 6, 6)
            glyphs.dash(painter)
            self.paint_draft(painter, picker, position, pixels)

    def paint_draft(self, painter: QPainter, picker: Picker, position: Position, pixels: Floats) -> None:
        painter.drawPolyline(glyphs.polygon(pixels))


class SelectTool(Tool):
    hints = ("Click or drag a box to select. Wheel: zoom. Middle drag: pan. Right drag: turn.",)

    def click(self, picker: Picker, pixel: Floats, extend: bool) -> None:
        found, kept = picker.entry(pixel), self.editor.selection if extend else ()
        self.editor.select([each for each in kept if each != found] + ([found] if found and found not in kept else []))

    def drag(self, picker: Picker, start: Floats, end: Floats, extend: bool) -> None:
        self.editor.select([*(self.editor.selection if extend else ()), *picker.inside(start, end)])

    def paint(self, painter: QPainter, picker: Picker, pointer: Floats, pressed_at: Floats | None) -> None:
        if pressed_at is not None:
            glyphs.use(painter, ACCENT, 1, QColor(31, 95, 158, 25))
            painter.drawRect(QRectF(QPointF(*pressed_at), QPointF(*pointer)))


class PointTool(Tool):
    hints = ("Click to place a point. Zoom in for a finer grid.",)

    def take(self, picker: Picker, position: Position) -> None:
        self.editor.apply("Add point", partial(drawing.add_point, position=position))


class MemberTool(Tool):
    hints = ("Click where the member starts.", "Click where it ends; the next one starts there. Esc ends the chain.")

    def take(self, picker: Picker, position: Position) -> None:
        if self.picked and self.picked[-1] != position:
            self.editor.apply("Add member", partial(drawing.add_member, start=self.picked[-1], end=position))
        self.picked = [position]


class RegionTool(Tool):
    hints = (
        "Click the first corner of the region.",
        "Click the next corner. Click the first again, or press Enter, to close.",
    )

    def take(self, picker: Picker, position: Position) -> None:
        if position not in self.picked:
            self.picked.append(position)
        elif position == self.picked[0]:
            self.finish()

    def finish(self) -> None:
        corners, self.picked = self.picked, []
        if len(corners) > 2:
            self.editor.apply("Add region", partial(drawing.add_region, corners=corners))


class HoleTool(Tool):
    hints = ("Click the centre of a round hole, inside a region.", "Click a point on its rim.")

    def take(self, picker: Picker, position: Position) -> None:
        centre = self.picked[0] if self.picked else position
        if (region := picker.region(picker.camera.project(np.array(centre)))) is None:
            raise ModelError("a hole must lie in a region.", fix="Click inside one.")
        self.picked = [position] if position == centre else []
        if not self.picked:
            radius = math.dist(centre, position)
            self.editor.apply("Add hole", partial(drawing.add_hole, region=region, centre=centre, radius=radius))

    def paint_draft(self, painter: QPainter, picker: Picker, position: Position, pixels: Floats) -> None:
        if self.picked:
            turn = np.linspace(0, 2 * np.pi, 73)
            rim = self.picked[0][:2] + math.dist(self.picked[0], position) * np.column_stack(
                [np.cos(turn), np.sin(turn)]
            )
            painter.drawPolyline(glyphs.polygon(picker.camera.project(rim)))


class ArcTool(Tool):
    hints = ("Click one end of the side to bend.", "Click its other end.", "Click the centre of the arc.")

    def take(self, picker: Picker, position: Position) -> None:
        self.picked.append(position)
        if len(self.picked) == 3:
            (start, end, centre), self.picked = self.picked, []
            self.editor.apply("Add arc", partial(drawing.add_arc, start=start, end=end, centre=centre))


class AttachTool(Tool):
    """Puts something on a point, a member or a side."""

    label: ClassVar[str]
    add: Callable[[Model, dict[str, Any]], drawing.Drawn]

    def click(self, picker: Picker, pixel: Floats, extend: bool) -> None:
        if (place := picker.place(pixel)) is None:
            raise ModelError("there is no point, member or side there.", fix="Click nearer to one.")
        self.editor.apply(self.label, lambda model: self.add(model, place))

    def paint(self, painter: QPainter, picker: Picker, pointer: Floats, pressed_at: Floats | None) -> None:
        glyphs.use(painter, SELECTED, 2.5)
        if name := picker.point(pointer):
            painter.drawEllipse(QPointF(*picker.camera.project(picker.sketch.positions((name,)))[0]), 7, 7)
        elif (stroke := picker.stroke(pointer)) and stroke.place:
            painter.drawPolyline(glyphs.polygon(picker.camera.project(stroke.points)))


class SupportTool(AttachTool):
    hints = ("Click a point or a side to support it, then tick what it holds.",)
    label, add = "Add support", staticmethod(drawing.add_support)


class LoadTool(AttachTool):
    hints = ("Click a point, a member or a side to load it, then type the values.",)
    label, add = "Add load", staticmethod(drawing.add_load)


class MonitorTool(AttachTool):
    hints = ("Click a point or a member to follow on the plot, then choose the quantity.",)
    label, add = "Add monitor", staticmethod(drawing.add_monitor)


TOOLS: dict[str, type[Tool]] = {
    "select": SelectTool,
    "points": PointTool,
    "members": MemberTool,
    "regions": RegionTool,
    "hole": HoleTool,
    "curves": ArcTool,
    "supports": SupportTool,
    "loads": LoadTool,
    "monitors": MonitorTool,
}
"""A tool that adds to a table of the model has that table's name."""
