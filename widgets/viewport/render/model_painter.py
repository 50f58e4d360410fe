"""Paints the model as it is being drawn: its shapes, their names and dimensions, and what is selected."""

from collections.abc import Collection
from itertools import cycle, pairwise

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import Address
from plastica.core.base.units import LENGTH
from plastica.core.model.centrelines import local_axes
from plastica.core.model.model import Model
from plastica.widgets.display import shown
from plastica.widgets.language import tr
from plastica.widgets.theme import ACCENT, FAINT, INK, MUTED, PAPER, SELECTED, SERIES, faded
from plastica.widgets.viewport.bodies import GivenSketch
from plastica.widgets.viewport.render import glyphs, surroundings
from plastica.widgets.viewport.render.symbols import Symbols
from plastica.widgets.viewport.tools.picking import Picker

MOST_NAMES = 60
MOST_LOCAL_AXES = 400
_WIRES = {"curves": (ACCENT, 1.8), "solids": (ACCENT, 1.1), "plates": (INK, 2.2)}
_CORNERS = tuple(np.array(side, dtype=float) for side in ((1, -1), (-1, -1), (1, 1), (-1, 1)))


def colour_keys(model: Model, by: str) -> dict[Address, str]:
    """The name that decides the colour of each member and region."""
    keys: dict[Address, str] = {}
    for name, member in model.all_members.items():
        material = model.sections[member.section].material if member.section else None
        keys["members", name] = {"section": member.section, "material": material}.get(
            by, member.element
        ) or tr("none")
    for name, body in model.continua.items() if by != "section" else ():
        keys[model.address_of_body(name)[-2:]] = (
            model.material_of(name) if by == "material" else body.element
        ) or tr("none")
    return keys


def palette_of(keys: dict[Address, str]) -> dict[str, QColor]:
    shades = [*SERIES, *(colour.darker(160) for colour in SERIES)]
    return dict(zip(dict.fromkeys(keys.values()), cycle(shades), strict=False))


class ModelPainter:
    def __init__(self, painter: QPainter, picker: Picker) -> None:
        self.painter = painter
        self.picker = picker
        self.camera = picker.camera
        self.sketch = picker.sketch
        self.model = picker.sketch.model
        self.looks = picker.sketch.looks
        self.display = shown(picker.sketch.model)

    def paint(self, surfaces: QImage | None = None) -> None:
        """Everything that stays the same while the pointer and the selection change. Fills the picker's handles."""
        painter = self.painter
        looks = self.looks
        keys = colour_keys(self.model, looks.colour_by) if looks.colour_by else {}
        palette = palette_of(keys)
        if looks.grid:
            surroundings.grid(painter, self.camera, self.display, looks.plane)
        self._guides()
        for name in self.sketch.rings:
            colour = palette.get(keys.get(("regions", name), ""), ACCENT)
            glyphs.use(painter, colour, 1.8, faded(colour, 45))
            painter.drawPath(self.picker.outline(name))
        for facet in (
            self.sketch.facets
        ):  # lit from over the viewer's shoulder, and clear enough to show what is inside
            if (slope := facet.normal @ self.camera.axes.T)[2] > 0:
                colour = palette.get(keys.get(facet.owner, ""), ACCENT)
                painter.fillPath(
                    self.picker.path(facet.rings),
                    faded(colour, round(62 - 30 * slope[1] + 14 * slope[0])),
                )
        if surfaces:
            painter.drawImage(QRectF(0, 0, *self.camera.size), surfaces)
        for where, line in self.sketch.wires.items():
            if where[0] == "solids" and surfaces:
                continue
            colour, width = _WIRES[str(where[0])]
            glyphs.use(
                painter,
                colour,
                width * (2 if where[0] == "plates" and self.model.dimensions == 2 else 1),
            )
            painter.drawPolyline(glyphs.polygon(self.camera.project(line)))
        for (_, bar), lines in self.sketch.bars.items():
            is_main = self.model.reinforcement[str(bar)].type == "bar"
            glyphs.lines(painter, self.camera.project(lines), SERIES[1], 2.2 if is_main else 1.0)
        if not looks.extruded:
            self._members(keys, palette)
        symbols = Symbols(painter, self.camera, self.sketch)
        if looks.supports:
            symbols.supports()
            symbols.attachments()
        if looks.loads:
            symbols.loads(
                [looks.case] if looks.case in self.model.cases else self.model.cases, looks.values
            )
        self.picker.handles[:] = symbols.handles
        self._joints()
        if looks.local_axes:
            self._local_axes()
        if looks.dimensions:
            self._dimensions(symbols.labels)
        self._names(symbols.labels)
        if palette:
            surroundings.key(painter, self.camera, palette)

    def highlight(self, addresses: Collection[Address], is_hover: bool = False) -> None:
        painter = self.painter
        sketch = self.sketch
        chosen = set(addresses)
        for name in sketch.rings:
            if ("regions", name) in chosen:
                painter.fillPath(self.picker.outline(name), faded(SELECTED, 22 if is_hover else 45))
        lines = self.camera.project(sketch.segments_in(chosen))
        glyphs.lines(
            painter, lines, faded(SELECTED, 90 if is_hover else 170), 7 if len(lines) < 150 else 3
        )
        numbers = [
            sketch.point_numbers.get(str(where[1]))
            for where in chosen
            if where[0] in ("points", "nodes")
        ]
        pixels = self.picker.point_pixels[[number for number in numbers if number is not None]]
        glyphs.dots(
            painter, pixels, faded(SELECTED, 130 if is_hover else 255), 13 if is_hover else 9
        )
        if any(
            where[0] in ("supports", "loads", "ties", "diaphragms", "masses", "monitors")
            for where in chosen
        ):
            symbols = Symbols(painter, self.camera, sketch, highlight=chosen)
            symbols.supports()
            symbols.attachments()
            symbols.loads(self.model.cases, with_values=not self.looks.values)

    def _members(self, keys: dict[Address, str], palette: dict[str, QColor]) -> None:
        segments, owners = self.sketch.segments
        pixels = self.camera.project(segments)
        width = 2.6 if len(segments) <= 200 else 1.4
        if not keys:
            glyphs.lines(self.painter, pixels, INK, width)
            return
        names = np.array([keys["members", name] for name in self.sketch.member_names], dtype=str)[
            owners
        ]
        for name, colour in palette.items():
            glyphs.lines(self.painter, pixels[names == name], colour, 1.3 * width)

    def _joints(self) -> None:
        """Points, hollow where a truss bar is pinned, and hinges."""
        painter = self.painter
        sketch = self.sketch
        pixels = self.picker.point_pixels
        named = np.flatnonzero(sketch.shown_points[: len(self.model.points)])
        glyphs.dots(
            painter,
            pixels[named],
            INK,
            7 if len(named) <= 200 else 4 if len(named) <= glyphs.CROWD else 2,
        )
        if sketch.shown_members.sum() > 4 * glyphs.CROWD:
            return
        hinges = []
        pins = []
        for number in np.flatnonzero(sketch.shown_members[: len(self.model.members)]):
            member = self.model.members[sketch.member_names[number]]
            start, end = pixels[sketch.ends[number]]
            pins += [start, end] * (member.traits.is_pin_ended)
            for hinge in {each.partition(":")[0] for each in member.hinges()}:
                along = 10 * (end - start) / (np.linalg.norm(end - start) or 1.0)
                hinges.append(start + along if hinge == "start" else end - along)
        glyphs.dots(painter, np.reshape(hinges, (-1, 2)), INK, 10)
        glyphs.dots(painter, np.reshape(hinges, (-1, 2)), PAPER, 7)
        glyphs.dots(painter, np.reshape(pins, (-1, 2)), PAPER, 4 if len(named) <= 200 else 2)

    def _in_view(self, pixels: Floats, shown: np.ndarray, most: int) -> np.ndarray:
        """The numbers of those on the screen, or none if they are too many: zooming in then brings them out."""
        numbers = np.flatnonzero(shown & ((pixels > 0) & (pixels < self.camera.size)).all(axis=1))
        return numbers if len(numbers) <= most else numbers[:0]

    def _names(self, labels: glyphs.Labels) -> None:
        sketch = self.sketch
        pixels = self.picker.point_pixels
        named = (
            sketch.shown_points
            & (np.arange(len(pixels)) < len(self.model.points))
            & self.looks.point_names
        )
        glyphs.use(self.painter, MUTED)
        for number in self._in_view(
            pixels, named, MOST_NAMES if self.camera.facing is not None else MOST_NAMES // 3
        ):
            labels.write(pixels[number], sketch.point_names[number], *_CORNERS)
        if sketch.given and self.looks.point_names and self.model.dimensions == 2:
            self._numbers(sketch.given, labels)
        if self.looks.member_names:
            middles = pixels[sketch.ends].mean(axis=1)
            glyphs.use(self.painter, ACCENT)
            for number in self._in_view(middles, sketch.shown_members, 3 * MOST_NAMES):
                labels.write(middles[number], sketch.member_names[number], *_CORNERS[::-1])

    def _numbers(self, given: GivenSketch, labels: glyphs.Labels) -> None:
        pixels = self.camera.project(given.places)
        nodes = self._in_view(pixels, np.ones(len(pixels), dtype=bool), 3 * MOST_NAMES)
        glyphs.dots(self.painter, pixels[nodes], INK, 5)
        glyphs.use(self.painter, ACCENT)
        for name, cells in given.cells.items() if len(nodes) else ():
            middles = pixels[cells].mean(axis=1)
            for row in self._in_view(middles, np.ones(len(cells), dtype=bool), 3 * MOST_NAMES):
                labels.write(middles[row], f"({given.mesh.parts[name].cells[row, 0]})", np.zeros(2))
        glyphs.use(self.painter, INK)
        for row in nodes:
            labels.write(pixels[row], str(given.mesh.numbers[row]), *_CORNERS)

    def _local_axes(self) -> None:
        sketch = self.sketch
        middles = self.picker.point_pixels[sketch.ends].mean(axis=1)
        for number in self._in_view(middles, sketch.shown_members, MOST_LOCAL_AXES):
            with np.errstate(all="ignore"):
                axes = np.nan_to_num(
                    local_axes(self.model, self.model.all_members[sketch.member_names[number]])
                )
            seen = axes[: self.model.translations] @ self.camera.axes[:2].T * [1, -1]
            for direction, colour in zip(seen, surroundings.AXIS_COLOURS, strict=False):
                if np.linalg.norm(direction) > 0.2:
                    glyphs.use(self.painter, colour, 1.6)
                    glyphs.arrow(
                        self.painter, middles[number], middles[number] + 22 * direction, head=6
                    )

    def _dimensions(self, labels: glyphs.Labels) -> None:
        """A chain along each axis, between the levels at which there are points."""
        sketch = self.sketch
        camera = self.camera
        corners = [facet.rings[0] for facet in sketch.facets if isinstance(facet.on, dict)]
        points = np.vstack([sketch.places[sketch.shown_points], *corners])
        if len(points) < 2:
            return
        low = points.min(axis=0)
        high = points.max(axis=0)
        for axis in range(self.model.dimensions):
            levels = np.unique(np.round(points[:, axis] / sketch.tolerance), return_index=True)[1]
            others = [other for other in range(3) if other not in (axis, camera.facing)]
            if len(levels) < 2 or axis == camera.facing:
                continue
            outward = (camera.axes[:2, others[0]] * [1, -1]) * -1
            places = np.tile(low, (len(levels), 1))
            if camera.facing is None and axis == 1:
                places[:, 0] = high[0]
                outward = -outward
            places[:, axis] = points[levels, axis]
            outward = outward / (np.linalg.norm(outward) or 1.0)
            if np.linalg.norm(np.diff(camera.project(places), axis=0), axis=1).mean() < 25:
                places = places[[0, -1]]
            pixels = camera.project(places) + 40 * outward
            ticks = np.stack([pixels - 12 * outward, pixels + 4 * outward], axis=1)
            glyphs.lines(self.painter, np.concatenate([ticks, pixels[None, [0, -1]]]), MUTED, 1)
            for (start, end), length in zip(
                pairwise(pixels), np.diff(places[:, axis]), strict=True
            ):
                labels.write((start + end) / 2, self.display.text(length, LENGTH), outward)

    def _guides(self) -> None:
        sketch = self.sketch
        painter = self.painter
        plane = self.looks.plane
        every = [
            [*sketch.guides(axis), *sketch.places[:, axis][:: max(1, len(sketch.places) // 200)]]
            for axis in range(3)
        ]
        for axis, other in (plane.across, plane.across[::-1]):
            for number, level in enumerate(sketch.guides(axis)):
                ends = np.full((2, 3), plane.level)
                margin = 45 / self.camera.zoom
                ends[:, axis] = level
                ends[:, other] = (
                    min(every[other], default=0) - margin,
                    max(every[other], default=0) + margin,
                )
                start, end = (QPointF(*pixel) for pixel in self.camera.project(ends))
                glyphs.use(painter, FAINT, 1, PAPER)
                glyphs.dash(painter)
                painter.drawLine(start, end)
                glyphs.use(painter, MUTED, 1, PAPER)
                painter.drawEllipse(end, 9, 9)
                if axis == 0:
                    name = chr(ord("A") + number % 26)
                else:
                    name = str(number + (axis == 1))
                painter.drawText(
                    QRectF(end.x() - 10, end.y() - 10, 20, 20), Qt.AlignmentFlag.AlignCenter, name
                )
