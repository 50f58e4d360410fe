"""What a left click does. Each tool turns clicks, or typed positions, into one of the model's edits."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from plastica.core.base.arrays import Floats
from plastica.core.base.dofs import DOFS_OF
from plastica.core.base.errors import Address, ModelError
from plastica.core.base.units import LENGTH
from plastica.core.model.editing import drawing, hand_meshes, transforms
from plastica.core.model.editing.transforms import Motion, in_space
from plastica.core.model.schema.places import Position
from plastica.widgets.display import shown
from plastica.widgets.editor import Editor
from plastica.widgets.language import later, tr
from plastica.widgets.theme import ACCENT, SELECTED, faded
from plastica.widgets.viewport.render import glyphs
from plastica.widgets.viewport.render.model_painter import ModelPainter
from plastica.widgets.viewport.tools.picking import Picker
from plastica.widgets.viewport.tools.snapping import Snap, snap


@dataclass(frozen=True)
class Option:
    """A choice that the bar above the picture offers while its tool is active. The first is the default."""

    key: str
    title: str
    choices: Mapping[str, Any]


class Tool:
    hints: ClassVar[tuple[str, ...]]
    """What to do next, by the number of points picked so far."""
    options: ClassVar[tuple[Option, ...]] = ()
    spaces: ClassVar[tuple[str, ...]] = ("plane", "axisymmetric", "space", "grillage")
    takes_positions: ClassVar[bool] = True
    takes_values: ClassVar[bool] = False
    """Whether a number that is typed after a click belongs to the form of what the click made."""
    starts_anywhere: ClassVar[bool] = False
    """Only the step from the first point matters, so `@dx; dy` needs none."""

    def __init__(self, editor: Editor, settings: dict[str, Any]) -> None:
        self.editor = editor
        self.settings = settings
        self.picked: list[Position] = []
        self.is_done = False
        """It has done its one job, and gives way to the selection tool."""
        for option in self.options:
            settings.setdefault(option.key, next(iter(option.choices.values())))

    @property
    def hint(self) -> str:
        return tr(self.hints[min(len(self.picked), len(self.hints) - 1)])

    def snap(self, picker: Picker, pixel: Floats) -> Snap | None:
        return snap(picker, pixel, self.picked[-1] if self.picked else None)

    def click(self, picker: Picker, pixel: Floats, extend: bool) -> None:
        if not (found := self.snap(picker, pixel)):
            raise ModelError(
                tr("The work plane is seen edge-on."),
                fix=tr("Turn the view, or choose another plane."),
            )
        self.take(picker, found.position)

    def take(self, picker: Picker, position: Position) -> None:
        raise NotImplementedError

    def drag(self, picker: Picker, start: Floats, end: Floats, extend: bool) -> None:
        """With nothing picked yet, a drag is two clicks."""
        if not self.picked and len(self.hints) > 1:
            self.click(picker, start, extend)
        self.click(picker, end, extend)

    def finish(self, picker: Picker) -> None:
        """Enter or a right click."""
        self.picked = []

    def paint(
        self, painter: QPainter, picker: Picker, pointer: Floats, pressed_at: Floats | None
    ) -> None:
        if not (found := self.snap(picker, pointer)):
            return
        pixel = picker.camera.project(np.array(found.position))
        notes = [tr(found.kind)] * bool(found.kind)
        glyphs.use(painter, ACCENT, 1.6)
        glyphs.dash(painter)
        if self.picked:
            self.paint_draft(painter, picker, found.position)
            span = in_space(found.position) - in_space(self.picked[-1])
            x, y = span[picker.sketch.looks.plane.across]
            length = shown(self.editor.model).text(math.hypot(*span), LENGTH)
            notes += [f"{length} < {math.degrees(math.atan2(y, x)) + 0.0:.4g}°"] * bool(span.any())
        glyphs.use(painter, ACCENT, 1.6)
        (painter.drawRect if found.kind else painter.drawEllipse)(
            QRectF(pixel[0] - 6, pixel[1] - 6, 12, 12)
        )
        if notes:
            side = -1.0 if pixel[0] > picker.camera.size[0] - 220 else 1.0
            glyphs.label(
                painter, pixel + np.array([10 * side, 10]), "   ".join(notes), np.array([side, 1.0])
            )

    def paint_draft(self, painter: QPainter, picker: Picker, position: Position) -> None:
        painter.drawPolyline(glyphs.polygon(picker.camera.project(self.draft(picker, position))))

    def draft(self, picker: Picker, position: Position) -> Floats:
        """The outline of what a click here would make."""
        return np.array([*self.picked, position])


def paint_box(painter: QPainter, start: Floats, end: Floats) -> None:
    glyphs.use(painter, ACCENT, 1, faded(ACCENT, 25))
    if end[0] < start[0]:
        glyphs.dash(painter)
    painter.drawRect(QRectF(QPointF(*start), QPointF(*end)))


class SelectTool(Tool):
    hints = (
        later(
            "Click or drag a box to select; drag a point to move it. Wheel: zoom. Middle drag: pan."
        ),
    )
    takes_positions = False
    options = (
        Option(
            "filter",
            later("What a click or a box selects"),
            {
                later("Select anything"): "",
                later("Only points"): "points",
                later("Only members"): "members",
                later("Only regions"): "regions",
                later("Only supports"): "supports",
                later("Only loads"): "loads",
            },
        ),
    )

    def click(self, picker: Picker, pixel: Floats, extend: bool) -> None:
        found = picker.entry(pixel, self.settings["filter"])
        kept = self.editor.selection if extend else ()
        self.editor.select(
            [each for each in kept if each != found]
            + ([found] if found and found not in kept else [])
        )

    def drag(self, picker: Picker, start: Floats, end: Floats, extend: bool) -> None:
        if not (held := self._held(picker, start)):
            found = picker.inside(start, end, self.settings["filter"])
            self.editor.select([*(self.editor.selection if extend else ()), *found])
        elif (motion := self._motion(picker, held, end)) and held not in self.editor.model.points:
            numbers = hand_meshes.numbers_in(self._moved(held), "nodes")
            self.editor.apply(
                tr("Move"), partial(hand_meshes.move_nodes, numbers=numbers, shift=motion.shift)
            )
        elif motion:
            self.editor.apply(
                tr("Move"), partial(transforms.move, addresses=self._moved(held), motion=motion)
            )

    def _held(self, picker: Picker, pixel: Floats) -> str | None:
        name = picker.point(pixel) if self.settings["filter"] in ("", "points") else None
        if name and picker.sketch.address_of_point(name)[0] != "lattices":
            return name
        return None

    def _moved(self, held: str) -> list[Address]:
        where = ("points", held) if held in self.editor.model.points else ("nodes", int(held))
        if where in self.editor.selection:
            return list(self.editor.selection)
        return [where]

    def _motion(self, picker: Picker, held: str, pixel: Floats) -> Motion | None:
        """Parallel to the work plane, unless it lands on something."""
        start = tuple(picker.sketch.positions((held,))[0, : self.editor.model.dimensions].tolist())
        found = snap(picker, pixel, start, through=start)
        if found:
            return Motion.translation(np.subtract(found.position, start))
        return None

    def paint(
        self, painter: QPainter, picker: Picker, pointer: Floats, pressed_at: Floats | None
    ) -> None:
        if pressed_at is None:
            if found := picker.entry(pointer, self.settings["filter"]):
                ModelPainter(painter, picker).highlight([found], is_hover=True)
        elif not (held := self._held(picker, pressed_at)):
            paint_box(painter, pressed_at, pointer)
        elif motion := self._motion(picker, held, pointer):
            sketch = picker.sketch
            numbers = [
                sketch.point_numbers[str(where[1])]
                for where in self._moved(held)
                if where[0] in ("points", "nodes")
            ]
            places = sketch.places.copy()
            places[numbers] += motion.shift
            stretched = sketch.ends[np.isin(sketch.ends, numbers).any(axis=1)]
            glyphs.lines(painter, picker.camera.project(places[stretched]), ACCENT, 1.4)
            glyphs.dots(painter, picker.camera.project(places[numbers]), ACCENT, 9)


class PointTool(Tool):
    hints = (later("Click to place a point, or type x; y. Zoom in for a finer grid."),)

    def take(self, picker: Picker, position: Position) -> None:
        """On a side of a region it becomes a corner, so that part of the side can be loaded."""
        model = self.editor.model
        place = in_space(position)
        for side in picker.sketch.sides:
            start, end = side.points[[0, -1]]
            is_on = (
                math.dist(start, place) + math.dist(place, end) - math.dist(start, end)
                <= 1e-6 * picker.sketch.tolerance
            )
            if is_on and side.ends and not side.name and position not in model.points.values():
                self.editor.apply(
                    tr("Add point"), partial(drawing.add_corner, side=side.ends, position=position)
                )
                return
        self.editor.apply(tr("Add point"), partial(drawing.add_point, position=position))


class MemberTool(Tool):
    hints = (
        later("Click where the member starts, or type x; y."),
        later(
            "Click where it ends, or type a length, length < angle, or @dx; dy. Esc ends the chain."
        ),
    )
    options = (
        Option(
            "element",
            later("Kind of member"),
            {later("Like the last"): "", later("Beam"): "euler", later("Truss bar"): "truss"},
        ),
        Option(
            "joins",
            later("Where members meet"),
            {later("Split and join"): True, later("Let them cross"): False},
        ),
    )

    def take(self, picker: Picker, position: Position) -> None:
        if self.picked and self.picked[-1] != position:
            how = {key: self.settings[key] for key in ("joins", "element")}
            self.editor.apply(
                tr("Add member"),
                partial(drawing.add_member, start=self.picked[-1], end=position, **how),
            )
        self.picked = [position]


class HingeTool(Tool):
    hints = (later("Click a member near an end to put a hinge there, or to take it away."),)
    takes_positions = False

    def _end(self, picker: Picker, pixel: Floats) -> tuple[str, int, Floats] | None:
        if not (stroke := picker.stroke(pixel)) or stroke.owner[0] != "members":
            return None
        pixels = picker.camera.project(stroke.points[[0, -1]])
        end = int(np.linalg.norm(pixels - pixel, axis=1).argmin())
        along = pixels[1 - end] - pixels[end]
        return str(stroke.name), end, pixels[end] + 10 * along / (np.linalg.norm(along) or 1.0)

    def click(self, picker: Picker, pixel: Floats, extend: bool) -> None:
        if not (found := self._end(picker, pixel)):
            raise ModelError(tr("There is no member there."), fix=tr("Click nearer to one."))
        self.editor.apply(
            tr("Hinge"),
            partial(drawing.toggle_hinge, name=found[0], end=("start", "end")[found[1]]),
        )

    def paint(
        self, painter: QPainter, picker: Picker, pointer: Floats, pressed_at: Floats | None
    ) -> None:
        if found := self._end(picker, pointer):
            glyphs.use(painter, SELECTED, 2.5)
            painter.drawEllipse(QPointF(*found[2]), 6, 6)


class AttachTool(Tool):
    """Puts something on a point, a member or a side; or, by a box, on all the points or members in it."""

    takes_positions = False

    def attach(self, picker: Picker, place: dict[str, Any]) -> None:
        raise NotImplementedError

    def click(self, picker: Picker, pixel: Floats, extend: bool) -> None:
        if (place := picker.place(pixel)) is None:
            raise ModelError(
                tr("There is no point, member or side there."), fix=tr("Click nearer to one.")
            )
        self.attach(picker, place)

    def drag(self, picker: Picker, start: Floats, end: Floats, extend: bool) -> None:
        if not (names := picker.points_inside(start, end)):
            raise ModelError(tr("There is no point in that box."), fix=tr("Drag it around some."))
        self.attach(picker, {"at": names if len(names) > 1 else names[0]})

    def paint(
        self, painter: QPainter, picker: Picker, pointer: Floats, pressed_at: Floats | None
    ) -> None:
        glyphs.use(painter, SELECTED, 2.5)
        if pressed_at is not None:
            paint_box(painter, pressed_at, pointer)
        elif name := picker.point(pointer):
            painter.drawEllipse(
                QPointF(*picker.camera.project(picker.sketch.positions((name,)))[0]), 7, 7
            )
        elif (stroke := picker.stroke(pointer)) and stroke.place:
            painter.drawPolyline(glyphs.polygon(picker.camera.project(stroke.points)))
        elif (facet := picker.facet(pointer)) and facet.on:
            for each in [each for each in picker.sketch.facets if each.on == facet.on] or [facet]:
                painter.fillPath(picker.path(each.rings), faded(SELECTED, 90))


class SupportTool(AttachTool):
    hints = (later("Click a point or a side to support it, or drag a box around points."),)
    options = (
        Option(
            "support",
            later("Kind of support"),
            {
                later("Like the last"): "",
                later("Pinned"): "pinned",
                later("Fixed"): "fixed",
                later("Roller"): "roller",
            },
        ),
    )

    def attach(self, picker: Picker, place: dict[str, Any]) -> None:
        model = self.editor.model
        kind = self.settings["support"]
        dofs = DOFS_OF[model.space]
        across = model.translations - 1
        sides = [side for side in picker.sketch.sides if side.place == place]
        if sides and model.dimensions == 2:  # a roller holds a side across itself
            across = int(np.ptp(sides[0].points[:, :2], axis=0).argmin())
        elif isinstance(place.get("on"), dict):
            across = "xyz".index(next(iter(place["on"])))
        pinned = [dof for dof in dofs if dof[0] == "u"]
        fixed = dofs if model.all_members else pinned
        fix = {"pinned": pinned, "fixed": fixed, "roller": [f"u{'xyz'[across]}"]}.get(kind, ())
        self.editor.apply(tr("Add support"), partial(drawing.add_support, place=place, fix=fix))


class LoadTool(AttachTool):
    hints = (
        later("Click a point, a member or a side to load it, or drag a box; then type the values."),
    )
    takes_values = True

    def attach(self, picker: Picker, place: dict[str, Any]) -> None:
        self.editor.apply(
            tr("Add load"), partial(drawing.add_load, place=place, case=picker.sketch.looks.case)
        )

    def drag(self, picker: Picker, start: Floats, end: Floats, extend: bool) -> None:
        names = [where[1] for where in picker.inside(start, end, "members")]
        if names:
            self.attach(picker, {"on": names if len(names) > 1 else names[0]})
        else:
            super().drag(picker, start, end, extend)


class MonitorTool(AttachTool):
    hints = (later("Click a point or a member to follow on the plot, then choose the quantity."),)

    def attach(self, picker: Picker, place: dict[str, Any]) -> None:
        self.editor.apply(tr("Add monitor"), partial(drawing.add_monitor, place=place))


class PickTool(AttachTool):
    """Hands a place to `settings["picked"]`, for a field of the form."""

    hints = (later("Click the place, or drag a box around points. Esc cancels."),)

    def attach(self, picker: Picker, place: dict[str, Any]) -> None:
        self.settings["picked"](place)
        self.is_done = True
