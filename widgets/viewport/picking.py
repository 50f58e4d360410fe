"""What lies under the pointer."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainterPath

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import Address
from plastica.core.model.places import Position
from plastica.widgets.viewport.camera import Camera
from plastica.widgets.viewport.glyphs import polygon
from plastica.widgets.viewport.sketch import Sketch, Stroke

REACH = 9
"""How near, in pixels, the pointer must come."""


@dataclass(frozen=True)
class Picker:
    camera: Camera
    sketch: Sketch
    handles: list[tuple[Floats, Address]]

    def point(self, pixel: Floats) -> str | None:
        names = tuple(self.sketch.model.all_points)
        index = _nearest(np.linalg.norm(self.camera.project(self.sketch.positions(names)) - pixel, axis=1))
        return None if index is None else names[index]

    def stroke(self, pixel: Floats) -> Stroke | None:
        strokes = self.sketch.strokes
        index = self._line(pixel, [stroke.points for stroke in strokes])
        return None if index is None else strokes[index]

    def _line(self, pixel: Floats, lines: list[Floats]) -> int | None:
        if not lines:
            return None
        owners = np.repeat(np.arange(len(lines)), [len(line) - 1 for line in lines])
        start, end = (
            self.camera.project(np.vstack([line[part] for line in lines])) for part in (np.s_[:-1], np.s_[1:])
        )
        along = end - start
        share = np.clip(((pixel - start) * along).sum(axis=1) / np.maximum((along**2).sum(axis=1), 1e-12), 0, 1)
        index = _nearest(np.linalg.norm(start + share[:, None] * along - pixel, axis=1))
        return None if index is None else int(owners[index])

    def region(self, pixel: Floats) -> str | None:
        return next((name for name in self.sketch.rings if self.outline(name).contains(QPointF(*pixel))), None)

    def outline(self, region: str) -> QPainterPath:
        path = QPainterPath()
        path.setFillRule(Qt.FillRule.OddEvenFill)
        for ring in self.sketch.rings[region]:
            path.addPolygon(polygon(self.camera.project(ring)))
            path.closeSubpath()
        return path

    def entry(self, pixel: Floats) -> Address | None:
        """The smallest thing there."""
        if name := self.point(pixel):
            return self.sketch.model.address_of("points", name)
        handle = _nearest(np.array([np.linalg.norm(at - pixel) - 4 for at, _ in self.handles]))
        if handle is not None:
            return self.handles[handle][1]
        if (arc := self._line(pixel, list(self.sketch.arcs.values()))) is not None:
            return "curves", list(self.sketch.arcs)[arc]
        if stroke := self.stroke(pixel):
            return stroke.owner
        return ("regions", region) if (region := self.region(pixel)) else None

    def inside(self, corner: Floats, other: Floats) -> list[Address]:
        """The members that lie wholly in a box; if there are none, the points."""
        model, low, high = self.sketch.model, np.minimum(corner, other), np.maximum(corner, other)
        pixels = self.camera.project(self.sketch.positions(tuple(model.points)))
        points = [
            name for name, at in zip(model.points, pixels, strict=True) if (low <= at).all() and (at <= high).all()
        ]
        members: list[Address] = [
            ("members", name) for name, each in model.members.items() if {each.start, each.end} <= set(points)
        ]
        return members or [("points", name) for name in points]

    def place(self, pixel: Floats) -> dict[str, Any] | None:
        """The point, member or side there, as the model file would name it."""
        model = self.sketch.model
        if name := self.point(pixel):
            return {"at": name if name in model.points else list(model.all_points[name])}
        return stroke.place if (stroke := self.stroke(pixel)) else None

    def snapped(self, pixel: Floats) -> Position | None:
        """An existing point, or else the nearest crossing of the grid."""
        model = self.sketch.model
        if name := self.point(pixel):
            return model.all_points[name]
        point, step = self.camera.on_ground(pixel), self.camera.grid_step
        return None if point is None else tuple((np.round(point / step) * step + 0.0).tolist()[: model.dimensions])


def _nearest(distances: Floats) -> int | None:
    return int(distances.argmin()) if distances.size and distances.min() <= REACH else None
