"""What lies under the pointer, or in a box."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainterPath

from plastica.core.base.arrays import Flags, Floats, Ints
from plastica.core.base.errors import Address
from plastica.core.model.editing.hand_meshes import face_name
from plastica.core.model.editing.restating import tidy
from plastica.widgets.viewport.bodies import Facet, area_vector, unit
from plastica.widgets.viewport.render.camera import Camera
from plastica.widgets.viewport.render.glyphs import polygon
from plastica.widgets.viewport.sketch import Sketch, Stroke, segments_of

REACH = 9
"""How near, in pixels, the pointer must come."""

Handle = tuple[Floats, Address]
"""A pixel at which a click selects a symbol."""


@dataclass(frozen=True)
class Picker:
    """Made anew whenever the camera or the model changes."""

    camera: Camera
    sketch: Sketch
    handles: list[Handle]

    @cached_property
    def point_pixels(self) -> Floats:
        return self.camera.project(self.sketch.places)

    @cached_property
    def lines(self) -> tuple[Floats, Floats, Ints]:
        """The pieces of members, then of sides: their ends, their pixels, and the member, or -1 less the side."""
        segments, owners = self.sketch.segments
        sides = [segments_of(side.points) for side in self.sketch.sides]
        ends = np.concatenate([segments, *sides])
        numbers = np.concatenate(
            [owners, *(np.full(len(each), -1 - index) for index, each in enumerate(sides))]
        )
        return ends, self.camera.project(ends), numbers

    def nearest(self, distances: Floats, places: Floats) -> int | None:
        """Of those within reach that look equally near, the one on the work plane, or else the one in front."""
        if not distances.size or distances.min() > REACH:
            return None
        tied = np.flatnonzero(distances <= distances.min() + 0.5)
        plane = self.sketch.looks.plane
        is_off = ~self.sketch.in_plane(places[tied], (plane.axis, plane.level))
        depths = np.round(-places[tied] @ self.camera.axes[2] / (self.sketch.tolerance or 1.0))
        return int(tied[np.lexsort((distances[tied], depths, is_off))[0]])

    def point(self, pixel: Floats) -> str | None:
        distances = np.where(
            self.sketch.shown_points, np.linalg.norm(self.point_pixels - pixel, axis=1), np.inf
        )
        index = self.nearest(distances, self.sketch.places)
        return None if index is None else self.sketch.point_names[index]

    def stroke(self, pixel: Floats) -> Stroke | None:
        ends, pixels, owners = self.lines
        if (
            index := self.nearest(distances_to(pixel, pixels)[0], (ends[:, 0] + ends[:, 1]) / 2)
        ) is None:
            return None
        owner = int(owners[index])
        if owner >= 0:
            return self.sketch.stroke_of(self.sketch.member_names[owner])
        return self.sketch.sides[-1 - owner]

    def wire(self, pixel: Floats) -> Address | None:
        lines = {
            where: segments_of(line) for where, line in self.sketch.wires.items()
        } | self.sketch.bars
        gaps = {
            where: distances_to(pixel, self.camera.project(each))[0].min()
            for where, each in lines.items()
        }
        gaps |= {
            where: gap - 2 for where, gap in gaps.items() if where[0] == "plates"
        }  # they lie on an edge
        if min(gaps.values(), default=np.inf) <= REACH:
            return min(gaps, key=gaps.__getitem__)[:2]
        return None

    def region(self, pixel: Floats) -> str | None:
        return next(
            (name for name in self.sketch.rings if self.outline(name).contains(QPointF(*pixel))),
            None,
        )

    def facet(self, pixel: Floats) -> Facet | None:
        """The nearest face of a solid or of a given mesh that looks at the viewer; in the plane, an element."""
        towards = self.camera.axes[2]
        given = self.sketch.given
        facets = [facet for facet in self.sketch.facets if facet.normal @ towards > 1e-9]
        for name, faces in given.skins if given else ():
            assert given
            seen = self.point_pixels[len(self.sketch.model.all_points) :][faces.nodes]
            for row in np.flatnonzero(
                ((seen.min(axis=1) <= pixel) & (pixel <= seen.max(axis=1))).all(axis=1)
            ):
                ring = given.places[faces.nodes[row]]
                number = int(given.mesh.parts[name].cells[faces.cells[row], 0])
                normal = unit(area_vector(ring))
                axis = int(np.abs(normal).argmax())
                on: dict[str, float] | str
                if abs(normal[axis]) > 1 - 1e-12:
                    on = {"xyz"[axis]: tidy(ring[0, axis])}
                else:
                    on = face_name(number, faces.faces[row])
                facets.append(
                    Facet(("elements", number), [ring], normal, on if faces.faces[row] else None)
                )
        eye = (
            self.camera.centre
            + ((pixel - self.camera.size / 2) * [1, -1] / self.camera.zoom) @ self.camera.axes[:2]
        )
        hit = [facet for facet in facets if self.path(facet.rings).contains(QPointF(*pixel))]
        return max(
            hit,
            key=lambda each: (
                (each.rings[0][0] - eye) @ each.normal / (towards @ each.normal or 1.0)
            ),
            default=None,
        )

    def outline(self, region: str) -> QPainterPath:
        return self.path(self.sketch.rings[region])

    def path(self, rings: Sequence[Floats]) -> QPainterPath:
        path = QPainterPath()
        path.setFillRule(Qt.FillRule.OddEvenFill)
        for ring in rings:
            path.addPolygon(polygon(self.camera.project(ring)))
            path.closeSubpath()
        return path

    def entry(self, pixel: Floats, table: str = "") -> Address | None:
        """The smallest thing there; or the thing of one table."""
        return next(
            (found for found in self._entries(pixel) if found and table in ("", found[0])), None
        )

    def _entries(self, pixel: Floats) -> Any:
        if name := self.point(pixel):
            yield self.sketch.address_of_point(name)
        gaps = np.linalg.norm(np.reshape([at for at, _ in self.handles], (-1, 2)) - pixel, axis=1)
        near = np.flatnonzero(gaps <= REACH + 4)
        stroke = self.stroke(pixel)
        on_line = (
            stroke
            and distances_to(pixel, self.camera.project(segments_of(stroke.points)))[0].min() <= 3
        )
        if stroke and on_line and not stroke.is_side:
            yield stroke.owner
        yield from (self.handles[index][1] for index in near[np.argsort(gaps[near])])
        yield self.wire(pixel)
        yield stroke and stroke.owner
        yield (facet := self.facet(pixel)) and facet.owner
        yield (region := self.region(pixel)) and ("regions", region)

    def inside(self, corner: Floats, other: Floats, table: str = "") -> list[Address]:
        """What lies wholly in a box; or, if it was dragged leftward, what it touches. Points come only alone."""
        sketch = self.sketch
        box = np.sort([corner, other], axis=0)
        touching = bool(other[0] < corner[0])
        _, pixels, owners = self.lines
        hit = _crosses(pixels, box) if touching else _within(pixels, box).all(axis=1)
        if touching:
            numbers = np.unique(owners[hit])
        else:
            numbers = np.setdiff1d(owners[hit], owners[~hit])
        names = [sketch.member_names[number] for number in numbers[numbers >= 0].tolist()]
        found = [sketch.model.address_of("members", name) for name in names]
        outlines = {
            ("regions", name): rings[0] for name, rings in sketch.rings.items()
        } | sketch.wires
        hits: dict[Address, list[bool]] = {}
        for where, lines in (
            {where: segments_of(line) for where, line in outlines.items()} | sketch.bars
        ).items():
            seen = self.camera.project(lines)
            is_hit = _crosses(seen, box).any() if touching else _within(seen, box).all()
            hits.setdefault(where[:2], []).append(bool(is_hit))
        found += [where for where, parts in hits.items() if (any if touching else all)(parts)]
        if table or not found:
            found += map(sketch.address_of_point, self.points_inside(corner, other))
        if table:
            found += [where for at, where in self.handles if _within(at, box)]
        return [where for where in dict.fromkeys(found) if table in ("", where[0])]

    def points_inside(self, corner: Floats, other: Floats) -> list[str]:
        chosen = (
            _within(self.point_pixels, np.sort([corner, other], axis=0)) & self.sketch.shown_points
        )
        names = (self.sketch.point_names[index] for index in np.flatnonzero(chosen))
        return [name for name in names if self.sketch.address_of_point(name)[0] != "lattices"]

    def place(self, pixel: Floats) -> dict[str, Any] | None:
        """The point, member or side there, as the model file would name it."""
        model = self.sketch.model
        if name := self.point(pixel):
            return {
                "at": list(model.all_points[name])
                if self.sketch.address_of_point(name)[0] == "lattices"
                else name
            }
        stroke = self.stroke(pixel)
        if stroke and not (stroke.is_side and self.sketch.facets):
            return stroke.place
        if (facet := self.facet(pixel)) and facet.on:
            return {"on": facet.on}
        return None


def distances_to(pixel: Floats, lines: Floats) -> tuple[Floats, Floats]:
    """From a pixel to each of (n, 2, 2) lines, and the share along each of its nearest place."""
    x, y = (pixel - lines[:, 0]).T
    dx, dy = (lines[:, 1] - lines[:, 0]).T
    shares = np.clip((x * dx + y * dy) / np.maximum(dx * dx + dy * dy, 1e-12), 0, 1)
    return np.hypot(x - shares * dx, y - shares * dy), shares


def _within(pixels: Floats, box: Floats) -> Any:
    return ((box[0] <= pixels) & (pixels <= box[1])).all(axis=-1)


def _crosses(lines: Floats, box: Floats) -> Flags:
    """Liang and Barsky's clipping."""
    span = lines[:, 1] - lines[:, 0]
    shares = np.sort(
        (box[:, None] - lines[:, 0]) / np.where(np.abs(span) < 1e-9, 1e-9, span), axis=0
    )
    return np.maximum(shares[0].max(axis=1), 0) <= np.minimum(shares[1].min(axis=1), 1)
