"""Draws a model's supports, loads, hinges and names over the picture."""

from collections.abc import Callable, Container
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPainter

from plastica.core.base import units
from plastica.core.base.arrays import Floats
from plastica.core.base.dofs import DOFS
from plastica.core.base.errors import Address
from plastica.core.model.beam_checks import local_axes
from plastica.core.model.loads import MemberPointLoad, OnMembers, PointLoad, SpreadLoad, Temperature
from plastica.core.model.supports import Support
from plastica.widgets.theme import INK, LOAD, MUTED, PAPER, SELECTED, SUPPORT, with_unit
from plastica.widgets.viewport import glyphs
from plastica.widgets.viewport.camera import Camera
from plastica.widgets.viewport.sketch import Sketch, Stroke

MOST_NAMES = 60
ARROW, SPREAD_ARROW, SPACING = 52, 26, 28
DOWN, LEFT = np.array([0.0, 1.0]), np.array([-1.0, 0.0])


class Symbols:
    """`follow` carries a point of the drawing to where a deformed figure shows it."""

    def __init__(
        self,
        painter: QPainter,
        camera: Camera,
        sketch: Sketch,
        selection: Container[Address],
        follow: Callable[[Floats], Floats],
    ) -> None:
        self.painter, self.camera, self.sketch, self.selection = painter, camera, sketch, selection
        self.model, self.follow = sketch.model, follow
        self.handles: list[tuple[Floats, Address]] = []
        """Pixels at which a click selects a symbol."""
        self._middle = camera.project(sketch.everything().mean(axis=0)) if self.model.all_points else np.zeros(2)

    def _pixels(self, points: Floats) -> Floats:
        return self.camera.project(self.follow(points))

    def _seen(self, direction: Floats | tuple[float, ...]) -> Floats:
        """A direction on the screen, of unit length unless it points nearly at the viewer."""
        vector = self.camera.axes[:2, : len(direction)] @ direction * [1, -1] / np.linalg.norm(direction)
        return vector / max(float(np.linalg.norm(vector)), 0.3)

    def _use(self, where: Address, colour: QColor, width: float = 1.4, fill: QColor | None = None) -> None:
        chosen = where in self.selection
        glyphs.use(self.painter, SELECTED if chosen else colour, width + 0.6 * chosen, fill)

    def _along(self, stroke: Stroke, ends: bool = True) -> tuple[Floats, Floats]:
        """Evenly spaced pixels along a stroke, and the direction in the model to its left at each."""
        length = np.linalg.norm(np.diff(self.camera.project(stroke.points), axis=0), axis=1).sum()
        count = int(np.clip(length / SPACING, 2, 60))
        shares = np.linspace(0, 1, count + 1) if ends else (np.arange(count) + 0.5) / count
        tangents = stroke.at(np.minimum(shares + 0.01, 1)) - stroke.at(np.maximum(shares - 0.01, 0))
        return self._pixels(stroke.at(shares)), np.cross([0, 0, 1], tangents)

    def supports(self) -> None:
        for index, support in enumerate(self.model.supports):
            where = ("supports", index)
            self._use(where, SUPPORT, fill=PAPER)
            sides = [stroke for stroke in self.sketch.strokes_on(support.on) if stroke.is_side] if support.on else []
            for stroke in sides:
                for pixel, inward in zip(*self._along(stroke, ends=False), strict=True):
                    self._support(support, where, pixel, -self._seen(inward), 0.62)
            if not sides:
                points = self.sketch.points_on(support.on) if support.on else self.sketch.positions(support.at or ())
                for point, pixel in zip(points, self._pixels(points), strict=True):
                    self._support(support, where, pixel, self._away_from_members(point, "rz" in support.fix), 1.0)

    def _away_from_members(self, point: Floats, clamped: bool) -> Floats:
        """Down, except that a clamp faces its only member."""
        joined = [
            each.points for each in self.sketch.strokes if clamped and (each.points[[0, -1]] == point).all(axis=1).any()
        ]
        if len(joined) != 1 or self.model.space != "plane":
            return DOWN
        away = self._seen(point - joined[0].mean(axis=0))
        return np.sign(away) * (np.abs(away) == np.abs(away).max())

    def _support(self, support: Support, where: Address, pixel: Floats, away: Floats, size: float) -> None:
        painter, axes = self.painter, np.eye(3)[2 * (self.model.space == "grillage") : self.model.translations]
        held = [axis for axis in axes if DOFS[axis.argmax()] in support.fix]
        clamped = bool({"rz", "ry"} & set(support.fix))
        directions = (
            [away]
            if len(held) == len(axes) or (clamped and not held)
            else [self._outward(self._seen(axis), pixel, away) for axis in held]
        )
        if support.normal:
            directions.append(self._outward(self._seen(support.normal), pixel, away))
        for direction in directions:
            with glyphs.facing(painter, pixel, direction, size):
                glyphs.support(painter, clamped, rolls=len(held) < len(axes))
            self.handles.append((pixel + 14 * size * direction, where))
        for dof in support.springs.given() if support.springs else ():
            direction = DOWN if dof[0] == "r" else self._outward(self._seen(np.eye(3)[DOFS.index(dof)]), pixel, away)
            with glyphs.facing(painter, pixel, direction):
                (glyphs.coil if dof[0] == "r" else glyphs.spring)(painter)
            self.handles.append((pixel + 16 * direction, where))

    def _outward(self, direction: Floats, pixel: Floats, preferred: Floats) -> Floats:
        lean = direction @ preferred if abs(direction @ preferred) > 0.3 else direction @ (pixel - self._middle + LEFT)
        return direction if lean >= 0 else -direction

    def loads(self, cases: Container[str], with_values: bool) -> None:
        for index, load in enumerate(self.model.loads):
            where = ("loads", index)
            if load.case in cases:
                self._use(where, LOAD, 1.8 if isinstance(load, PointLoad) else 1.2)
                if isinstance(load, PointLoad):
                    self._point_load(load, where, with_values and (len(load.at) <= 4 or where in self.selection))
                elif isinstance(load, OnMembers):
                    for stroke in self.sketch.strokes_on(load.on):
                        self._load_on(stroke, load, where, with_values)

    def _text(self, value: float, dimension: units.Dimension, shown: bool, prefix: str = "") -> str:
        return prefix + with_unit(abs(value), self.model.unit_of(dimension)) if shown else ""

    def _point_load(self, load: PointLoad, where: Address, with_values: bool) -> None:
        for pixel in self._pixels(self.sketch.positions(load.at)):
            self._actions(pixel, load.forces(), np.eye(3), False, where, with_values)
            self._actions(pixel, load.imposed(), np.eye(3), True, where, with_values)

    def _actions(
        self, pixel: Floats, values: dict[str, float], axes: Floats, imposed: bool, where: Address, shown: bool
    ) -> None:
        for dof, value in ((dof, value) for dof, value in values.items() if value):
            turns = dof[0] == "r"
            dimension = ((units.FORCE, units.MOMENT), (units.LENGTH, units.ANGLE))[imposed][turns]
            text = self._text(value, dimension, shown, f"{dof} " * imposed)
            if turns and self.model.space == "plane":
                glyphs.turning_arrow(self.painter, pixel, value > 0)
                self._label(pixel + np.array([14, -14]), text, np.array([1.0, -1.0]), where)
                continue
            direction = self._seen(np.sign(value) * axes[DOFS.index(dof) % 3])
            for gap in (5, 13)[: 1 + turns]:  # a moment in space has two heads
                glyphs.arrow(self.painter, pixel - ARROW * direction, pixel - gap * direction)
            self._label(pixel - ARROW * direction, text, -direction, where)
            self.handles.append((pixel - 0.6 * ARROW * direction, where))

    def _load_on(self, stroke: Stroke, load: OnMembers, where: Address, with_values: bool) -> None:
        if not (length := float(np.linalg.norm(stroke.points[-1] - stroke.points[0]))):
            return
        member, axes = self.model.members.get(stroke.name or ""), np.eye(3)
        if member and getattr(load, "axes", "") == "local":
            with np.errstate(invalid="ignore"):  # `up` may lie along the member, which the problems list reports
                axes = np.nan_to_num(local_axes(self.model, member))
        middle = self._pixels(stroke.at(np.array([0.5])))[0]
        if isinstance(load, MemberPointLoad):
            self._actions(
                self._pixels(stroke.at(np.array([load.distance / length])))[0],
                load.forces(),
                axes,
                False,
                where,
                with_values,
            )
        elif isinstance(load, SpreadLoad):
            part = replace(stroke, points=stroke.at(np.array(load.part) / length)) if load.part else stroke
            self._spread_load(part, load, axes, where, with_values)
            if load.intensities()[:, 3:].any():
                self._label(middle, "spread moment" * with_values, DOWN, where)
        else:
            self._label(
                middle,
                ("temperature" if isinstance(load, Temperature) else "initial forces") * with_values,
                DOWN,
                where,
            )

    def _spread_load(self, stroke: Stroke, load: SpreadLoad, axes: Floats, where: Address, with_values: bool) -> None:
        pixels, lefts = self._along(stroke)
        start, end = load.intensities()[:, :3] @ axes
        sizes = dict.fromkeys(
            self._text(float(np.linalg.norm(each)), units.FORCE_PER_LENGTH, with_values) for each in (start, end)
        )
        actions = [(np.linspace(start, end, len(pixels)), " to ".join(sizes))]
        actions.append((lefts * load.pressure, self._text(load.pressure, units.STRESS, with_values)))
        for dof, value in load.imposed().items():
            text = self._text(value, units.LENGTH, with_values, f"{dof} ")
            actions.append((np.tile(value * np.eye(3)[DOFS.index(dof)], (len(pixels), 1)), text))
        for vectors, text in actions:
            if vectors.any():
                seen = vectors @ self.camera.axes[:2].T * [1, -1] / np.linalg.norm(vectors, axis=1).max()
                pulls = stroke.is_side and seen[0] @ self._seen(lefts[0]) < -0.3  # keep arrows off the material
                outward = seen if pulls else -seen
                far, middle = pixels + SPREAD_ARROW * outward, len(pixels) // 2
                for near, tail, size in zip(pixels + 3 * outward, far, np.linalg.norm(seen, axis=1), strict=True):
                    if size > 0.25:
                        glyphs.arrow(self.painter, *((near, tail) if pulls else (tail, near)), head=6)
                self.painter.drawPolyline(glyphs.polygon(far))
                self.handles += [(each, where) for each in far]
                self._label(far[middle], text, outward[middle], where)

    def _label(self, at: Floats, text: str, away: Floats, where: Address) -> None:
        self.handles.append((at + 8 * away, where))
        if text:
            glyphs.label(self.painter, at, text, away)

    def joints(self) -> None:
        """Hinges, ties, masses, and the named points."""
        painter, model, sketch = self.painter, self.model, self.sketch
        glyphs.use(painter, INK, fill=PAPER)
        for member in model.members.values():
            start, end = self._pixels(sketch.positions((member.start, member.end)))
            along = 10 * (end - start) / (np.linalg.norm(end - start) or 1.0)
            for released, pixel in (
                (member.releases and member.releases.start, start + along),
                (member.releases and member.releases.end, end - along),
            ):
                if released:
                    painter.drawEllipse(QPointF(*pixel), 4.5, 4.5)
        for index, tie in enumerate(model.ties):
            self._use(("ties", index), SUPPORT)
            glyphs.dash(painter)
            painter.drawPolyline(
                glyphs.polygon(self._pixels(sketch.points_on(tie.on) if tie.on else sketch.positions(tie.at or ())))
            )
        for index, mass in enumerate(model.masses):
            self._use(("masses", index), MUTED, fill=MUTED)
            for pixel in self._pixels(sketch.positions(mass.at)):
                painter.drawEllipse(QPointF(*pixel), 8, 8)
        pinned = {end for each in model.members.values() if each.element == "truss" for end in (each.start, each.end)}
        for name, pixel in zip(model.points, self._pixels(sketch.positions(tuple(model.points))), strict=True):
            chosen = ("points", name) in self.selection
            self._use(("points", name), INK, fill=SELECTED if chosen else PAPER if name in pinned else INK)
            painter.drawEllipse(QPointF(*pixel), 3.2 + chosen, 3.2 + chosen)
            if len(model.points) <= MOST_NAMES:
                glyphs.use(painter, MUTED)
                glyphs.label(painter, pixel + np.array([3, -3]), name, np.array([1.0, -1.0]))
