"""Draws a model's supports and loads over the picture."""

from collections.abc import Callable, Container, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPainter

from plastica.core.base import units
from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.dofs import DOFS
from plastica.core.base.errors import Address
from plastica.core.model.centrelines import local_axes
from plastica.core.model.schema.loads import (
    InitialForces,
    MemberPointLoad,
    OnMembers,
    PointLoad,
    Prestress,
    SpreadLoad,
    Temperature,
)
from plastica.core.model.schema.supports import Support
from plastica.widgets.display import shown
from plastica.widgets.language import tr
from plastica.widgets.theme import LOAD, MUTED, PAPER, SELECTED, SUPPORT
from plastica.widgets.viewport.render import glyphs
from plastica.widgets.viewport.render.camera import Camera
from plastica.widgets.viewport.sketch import Sketch, Stroke
from plastica.widgets.viewport.tools.picking import Handle

MOST_IN_FULL = 80
"""Above this many supported points, or loaded places, each is drawn as a plain mark."""
ARROW = 46
SPREAD_ARROW = 24
SPACING = 28
DOWN = np.array([0.0, 1.0])
LEFT = np.array([-1.0, 0.0])


class Symbols:
    """`follow` carries points of the drawing to where a deformed figure shows them."""

    def __init__(
        self,
        painter: QPainter,
        camera: Camera,
        sketch: Sketch,
        follow: Callable[[Floats], Floats] | None = None,
        highlight: Container[Address] | None = None,
    ) -> None:
        """With `highlight`, only those entries are drawn, as selected."""
        self.painter = painter
        self.camera = camera
        self.sketch = sketch
        self.highlight = highlight
        self.model = sketch.model
        self.follow = follow
        self.display = shown(sketch.model)
        self.handles: list[Handle] = []
        self.labels = glyphs.Labels(painter)
        self.in_plane = self.model.translations == 2
        points = sketch.everything()
        if len(points):
            self._middle = camera.project(points.mean(axis=0))
        else:
            self._middle = np.zeros(2)
        self._with_values = False

    def _pixels(self, points: Floats) -> Floats:
        return self.camera.project(self.follow(points) if self.follow and len(points) else points)

    def _seen(self, direction: Floats | tuple[float, ...]) -> Floats:
        """A direction on the screen, of unit length unless it points nearly at the viewer."""
        vector = (
            self.camera.axes[:2, : len(direction)]
            @ direction
            * [1, -1]
            / (np.linalg.norm(direction) or 1.0)
        )
        return vector / max(float(np.linalg.norm(vector)), 0.3)

    def _wanted(self, table: str) -> Iterable[tuple[Address, object]]:
        for index, entry in enumerate(getattr(self.model, table)):
            if self.highlight is None or (table, index) in self.highlight:
                yield (table, index), entry

    def _use(self, colour: QColor, width: float = 1.4, fill: QColor | None = None) -> None:
        chosen = self.highlight is not None
        glyphs.use(self.painter, SELECTED if chosen else colour, width + 0.8 * chosen, fill)

    def _along(self, stroke: Stroke, ends: bool = True) -> tuple[Floats, Floats]:
        """Evenly spaced pixels along a stroke, and the direction in the model to its left at each."""
        length = np.linalg.norm(np.diff(self.camera.project(stroke.points), axis=0), axis=1).sum()
        count = int(np.clip(length / SPACING, 2, 60))
        if ends:
            shares = np.linspace(0, 1, count + 1)
        else:
            shares = (np.arange(count) + 0.5) / count
        tangents = stroke.at(np.minimum(shares + 0.01, 1)) - stroke.at(np.maximum(shares - 0.01, 0))
        return self._pixels(stroke.at(shares)), tangents[:, [1, 0, 2]] * [-1, 1, 0]

    def supports(self) -> None:
        sketch = self.sketch
        at_points = []
        for where, support in self._wanted("supports"):
            assert isinstance(support, Support)
            self._use(SUPPORT, fill=PAPER)
            sides = sketch.sides_on(support.on) if support.on else []
            for stroke in sides:
                for pixel, inward in zip(*self._along(stroke, ends=False), strict=True):
                    self._support(support, where, pixel, -self._seen(inward), 0.62)
            places, normals = sketch.faces_on(support.on) if support.on else ((), ())
            for place, normal in zip(places, normals, strict=True):
                self._support(
                    support, where, self._pixels(place[None])[0], self._seen(normal), 0.55
                )
            if not (sides or len(places)):
                if support.on:
                    points = sketch.points_on(support.on)
                else:
                    points = sketch.shown_positions(support.at or ())
                at_points += [
                    (support, where, *each)
                    for each in zip(points, self._pixels(points), strict=True)
                ]
        if len(at_points) > MOST_IN_FULL:
            pixels = np.array([each[3] for each in at_points])
            triangles = pixels[:, None] + np.array(
                [(0, 0), (-4, 7), (-4, 7), (4, 7), (4, 7), (0, 0)]
            )
            glyphs.lines(self.painter, triangles.reshape(-1, 2, 2), self.painter.pen().color(), 1.2)
            self.handles += [(pixel + 5 * DOWN, where) for _, where, _, pixel in at_points]
            return
        for support, where, point, pixel in at_points:
            size = 1.0 if len(at_points) <= 12 else 0.7
            self._support(
                support, where, pixel, self._away_from_members(point, "rz" in support.fix), size
            )

    def _away_from_members(self, point: Floats, clamped: bool) -> Floats:
        """Down, except that a clamp faces its only member."""
        if not (clamped and self.in_plane):
            return DOWN
        ends = self.sketch.places[self.sketch.ends]
        joined = ends[(ends == point).all(axis=2).any(axis=1)]
        if len(joined) != 1:
            return DOWN
        away = self._seen(point - joined[0].mean(axis=0))
        return np.sign(away) * (np.arange(2) == np.abs(away).argmax())

    def _support(
        self, support: Support, where: Address, pixel: Floats, away: Floats, size: float
    ) -> None:
        painter = self.painter
        axes = np.eye(3)[2 * (self.model.space == "grillage") : self.model.translations]
        held = [axis for axis in axes if DOFS[axis.argmax()] in support.fix]
        clamped = bool({"rz", "ry"} & set(support.fix))
        if len(held) == len(axes) or (clamped and not held):
            directions = [away]
        else:
            directions = [self._outward(self._seen(axis), pixel, away) for axis in held]
        if support.normal:
            directions.append(self._outward(self._seen(support.normal), pixel, away))
        for direction in directions:
            with glyphs.facing(painter, pixel, direction, size):
                glyphs.support(painter, clamped, rolls=len(held) < len(axes))
            self.handles.append((pixel + 14 * size * direction, where))
        for dof in support.springs.given() if support.springs else ():
            if dof[0] == "r":
                direction = DOWN
            else:
                direction = self._outward(self._seen(np.eye(3)[DOFS.index(dof)]), pixel, away)
            with glyphs.facing(painter, pixel, direction):
                (glyphs.coil if dof[0] == "r" else glyphs.spring)(painter)
            self.handles.append((pixel + 16 * direction, where))

    def _outward(self, direction: Floats, pixel: Floats, preferred: Floats) -> Floats:
        if abs(direction @ preferred) > 0.3:
            lean = direction @ preferred
        else:
            lean = direction @ (pixel - self._middle + LEFT)
        return direction if lean >= 0 else -direction

    def loads(self, cases: Container[str], with_values: bool) -> None:
        sketch = self.sketch
        placed = list[tuple[Address, Any, Any]]()
        for where, load in self._wanted("loads"):
            if isinstance(load, PointLoad | OnMembers) and load.case in cases:
                places: Floats | Ints
                if isinstance(load, PointLoad):
                    places = sketch.shown_positions(load.at)
                else:
                    places = sketch.members_on(load.on)
                placed.append((where, load, places))
        is_crowded = sum(len(places) for _, _, places in placed) > MOST_IN_FULL // (
            4 if self.follow else 1
        )
        marks = []
        for where, load, places in placed:
            self._use(LOAD, 1.8 if isinstance(load, PointLoad) else 1.2)
            self._with_values = with_values
            if is_crowded and len(places):
                marks.append(self._marks(load, places, where))
            elif isinstance(load, PointLoad):
                for pixel in self._pixels(places):
                    self._actions(pixel, load.forces(), np.eye(3), False, where)
                    self._actions(pixel, load.imposed(), np.eye(3), True, where)
                    self._with_values &= len(places) <= 4
            else:
                for number in places:
                    self._load_on(sketch.stroke_of(sketch.member_names[number]), load, where)
                    self._with_values &= (
                        len(places) <= 4
                    )  # the same figure need not be repeated all over
            for stroke in sketch.sides_on(load.on) if isinstance(load, OnMembers) else ():
                self._load_on(stroke, load, where)
                self._with_values &= stroke.owner[0] != "elements"
            for name in load.on.names if isinstance(load, Prestress) else ():
                if (lines := sketch.bars.get(("reinforcement", name))) is not None:
                    self._label(
                        self._pixels(lines[0]).mean(axis=0),
                        self._text(load.prestress, units.STRESS),
                        DOWN,
                        where,
                    )
            if isinstance(load, SpreadLoad):
                self._on_faces(load, *sketch.faces_on(load.on), where)
        if marks:
            glyphs.lines(self.painter, np.concatenate(marks), self.painter.pen().color(), 1.1)

    def _on_faces(self, load: SpreadLoad, places: Floats, normals: Floats, where: Address) -> None:
        traction = np.array([load.tx, load.ty, load.tz])
        line = load.intensities()[0, :3]
        actions = [(-normals * load.pressure, load.pressure, units.STRESS, "")]
        actions += [
            (np.tile(each, (len(places), 1)), float(np.linalg.norm(each)), unit, "")
            for each, unit in ((traction, units.STRESS), (line, units.FORCE_PER_LENGTH))
        ]
        for dof, value in load.imposed().items():
            actions.append(
                (
                    np.tile(value * np.eye(3)[DOFS.index(dof)], (len(places), 1)),
                    value,
                    units.LENGTH,
                    f"{dof} ",
                )
            )
        for vectors, size, dimension, prefix in actions:
            if size and len(places):
                for pixel, vector, normal in zip(
                    self._pixels(places), vectors, normals, strict=True
                ):
                    pulls = vector @ normal > 0
                    along = SPREAD_ARROW * self._seen(vector)
                    far = pixel + along if pulls else pixel - along
                    glyphs.arrow(self.painter, *((pixel, far) if pulls else (far, pixel)), head=6)
                    self.handles.append((far, where))
                self._label(far, self._text(size, dimension, prefix), far - pixel, where)

    def _marks(self, load: PointLoad | OnMembers, places: Floats | Ints, where: Address) -> Floats:
        """One short arrow for each loaded point or member, and the value once."""
        sketch = self.sketch
        is_spread = isinstance(load, SpreadLoad)
        if isinstance(load, PointLoad):
            points = places
        else:
            points = sketch.places[sketch.ends[places.astype(int)]].mean(axis=1)
        force = np.array(
            [np.mean(getattr(load, f"{'fq'[is_spread]}{axis}", 0.0)) for axis in "xyz"]
        )
        is_global = force.any() and getattr(load, "axes", "global") == "global"
        tips = self._pixels(np.asarray(points, dtype=float))
        along = self._seen(force) if is_global else DOWN
        self.handles += [(tip - 10 * along, where) for tip in tips[: glyphs.CROWD]]
        if is_global and len(self.labels.taken) < 20:
            text = self._text(
                float(np.linalg.norm(force)), units.FORCE_PER_LENGTH if is_spread else units.FORCE
            )
            self.labels.write(tips[tips[:, 1].argmin()] - 16 * along, text, -along)
        across = along[::-1] * [1, -1]
        wings = [
            -14 * along,
            *(-5 * along + side * 2.5 * across for side in (1, -1) if len(tips) <= glyphs.CROWD),
        ]
        return np.concatenate([np.stack([tips, tips + wing], axis=1) for wing in wings])

    def _text(self, value: float, dimension: units.Dimension, prefix: str = "") -> str:
        if self._with_values:
            return prefix + self.display.text(abs(value), dimension)
        return ""

    def _actions(
        self, pixel: Floats, values: dict[str, float], axes: Floats, imposed: bool, where: Address
    ) -> None:
        for dof, value in ((dof, value) for dof, value in values.items() if value):
            turns = dof[0] == "r"
            dimension = ((units.FORCE, units.MOMENT), (units.LENGTH, units.ANGLE))[imposed][turns]
            text = self._text(value, dimension, f"{dof} " * imposed)
            if turns and self.in_plane:
                glyphs.turning_arrow(self.painter, pixel, value > 0)
                self._label(pixel + np.array([14, -14]), text, np.array([1.0, -1.0]), where)
                continue
            direction = self._seen(np.sign(value) * axes[DOFS.index(dof) % 3])
            for gap in (5, 13)[: 1 + turns]:  # a moment in space has two heads
                glyphs.arrow(self.painter, pixel - ARROW * direction, pixel - gap * direction)
            self._label(pixel - ARROW * direction, text, -direction, where)
            self.handles.append((pixel - 0.6 * ARROW * direction, where))

    def _load_on(self, stroke: Stroke, load: OnMembers, where: Address) -> None:
        if not (length := float(np.linalg.norm(np.diff(stroke.points, axis=0), axis=1).sum())):
            return
        member = self.model.members.get(stroke.name or "")
        axes = np.eye(3)
        if member and getattr(load, "axes", "") == "local":
            with np.errstate(
                invalid="ignore"
            ):  # `up` may lie along the member, which the problems list reports
                axes = np.nan_to_num(local_axes(self.model, member))
        middle = self._pixels(stroke.at(np.array([0.5])))[0]
        if isinstance(load, MemberPointLoad):
            pixel = self._pixels(stroke.at(np.array([load.distance / length])))[0]
            self._actions(pixel, load.forces(), axes, False, where)
        elif isinstance(load, SpreadLoad):
            if load.part:
                part = replace(stroke, points=stroke.at(np.array(load.part) / length))
            else:
                part = stroke
            self._spread_load(part, load, axes, where)
            if load.intensities()[:, 3:].any():
                self._label(middle, tr("spread moment") * self._with_values, DOWN, where)
        else:
            if isinstance(load, Temperature):
                text = tr("temperature")
            elif isinstance(load, InitialForces):
                text = tr("initial forces")
            else:  # a plug-in's load goes by the keys that it is written with
                text = ", ".join(sorted(load.model_fields_set - {"case", "on"}))
            self._label(middle, text * self._with_values, DOWN, where)

    def _spread_load(self, stroke: Stroke, load: SpreadLoad, axes: Floats, where: Address) -> None:
        pixels, lefts = self._along(stroke)
        start, end = load.intensities()[:, :3] @ axes
        sizes = dict.fromkeys(
            self._text(float(np.linalg.norm(each)), units.FORCE_PER_LENGTH) for each in (start, end)
        )
        actions = [(np.linspace(start, end, len(pixels)), " – ".join(sizes))]
        actions.append((lefts * load.pressure, self._text(load.pressure, units.STRESS)))
        traction = np.array([load.tx, load.ty, load.tz])
        actions.append(
            (
                np.tile(traction, (len(pixels), 1)),
                self._text(float(np.linalg.norm(traction)), units.STRESS),
            )
        )
        for dof, value in load.imposed().items():
            text = self._text(value, units.LENGTH, f"{dof} ")
            actions.append((np.tile(value * np.eye(3)[DOFS.index(dof)], (len(pixels), 1)), text))
        factors: Floats | float
        if load.vary:
            factors = load.vary.at(stroke.at(np.linspace(0, 1, len(pixels))))[:, None]
        else:
            factors = 1.0
        for vectors, text in ((each * factors, text) for each, text in actions):
            if vectors.any():
                seen = (
                    vectors
                    @ self.camera.axes[:2].T
                    * [1, -1]
                    / np.linalg.norm(vectors, axis=1).max()
                )
                pulls = (
                    stroke.is_side and seen[0] @ self._seen(lefts[0]) < -0.3
                )  # keep arrows off the material
                outward = seen if pulls else -seen
                far = pixels + SPREAD_ARROW * (1 if self.in_plane else 0.65) * outward
                middle = len(pixels) // 2
                for near, tail, size in zip(
                    pixels + 3 * outward, far, np.linalg.norm(seen, axis=1), strict=True
                ):
                    if size > 0.25:
                        glyphs.arrow(
                            self.painter, *((near, tail) if pulls else (tail, near)), head=6
                        )
                self.painter.drawPolyline(glyphs.polygon(far))
                self.handles += [(each, where) for each in far]
                self._label(far[middle], text, outward[middle], where)

    def _label(self, at: Floats, text: str, away: Floats, where: Address) -> None:
        self.handles.append((at + 8 * away, where))
        self.labels.write(at, text, away, away + LEFT, away - LEFT)

    def attachments(self) -> None:
        """Ties, diaphragms, masses and monitors."""
        painter = self.painter
        sketch = self.sketch
        for table in ("ties", "diaphragms"):
            for where, _ in self._wanted(table):
                entry = getattr(self.model, table)[where[1]]
                if entry.on:
                    points = sketch.points_on(entry.on)
                else:
                    points = sketch.shown_positions(entry.at or ())
                pixels = self._pixels(points[:MOST_IN_FULL])
                self._use(SUPPORT, 1)
                glyphs.dash(painter)
                for pixel in pixels:
                    painter.drawLine(QPointF(*pixels.mean(axis=0)), QPointF(*pixel))
                self.handles += [(pixels.mean(axis=0), where)] if len(pixels) else []
        for where, _ in self._wanted("masses"):
            self._use(MUTED, fill=MUTED)
            for pixel in self._pixels(sketch.shown_positions(self.model.masses[int(where[1])].at)):
                painter.drawEllipse(QPointF(*pixel), 7, 7)
        for name, monitor in self.model.monitors.items():
            if monitor.at and (self.highlight is None or ("monitors", name) in self.highlight):
                self._use(MUTED, 1)
                for x, y in self._pixels(sketch.shown_positions(monitor.at[:MOST_IN_FULL])):
                    painter.drawPolygon(
                        glyphs.polygon([(x - 9, y), (x, y - 9), (x + 9, y), (x, y + 9)])
                    )
