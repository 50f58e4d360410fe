"""Paints figures as seen from one side: lines, and faces from back to front."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.units import with_unit
from plastica.core.exchange.report.canvas import INK, MUTED, WIDTH, Canvas
from plastica.core.meshing.mesh import Mesh
from plastica.core.results.figures.figure import Cells, Polygons

BANDS = (
    "#3b4cc0",
    "#5a7fe6",
    "#7fb2e8",
    "#9ed8d2",
    "#bfe3a0",
    "#ecea8a",
    "#fbc566",
    "#f4924b",
    "#dd5a36",
    "#b2182b",
)
SMOOTH_FACES = 3000
"""Up to this many faces, each is cut along the contours; beyond, each has one colour."""
CROWDED = 2000
"""From this many elements on, their lines are thin."""
MARGIN = 42
_TURN = math.radians(35)
_TILT = math.radians(24)


@dataclass(frozen=True)
class _Face:
    depth: float
    light: float
    """How squarely the light falls on it."""
    among: Polygons
    ring: Ints


class Scene:
    def __init__(
        self,
        mesh: Mesh,
        is_flat: bool,
        extent: Floats,
        tallest: float = 340,
        width: float = WIDTH,
        side: float = 0,
    ) -> None:
        """`extent` holds every place that will be drawn; `side` leaves room on the right."""
        self.is_flat = is_flat
        self.facing: set[int] = set()
        """The nodes of the faces that have been drawn."""
        right = np.array([math.cos(_TURN), math.sin(_TURN), 0])
        towards = np.array(
            [math.sin(_TURN) * math.cos(_TILT), -math.cos(_TURN) * math.cos(_TILT), math.sin(_TILT)]
        )
        if is_flat:
            self.axes = np.diag([1.0, -1, 1])
        else:
            self.axes = np.array([right, -np.cross(towards, right), towards])
        seen = extent @ self.axes[:2].T
        size = np.maximum(np.ptp(seen, axis=0), 1e-9 * mesh.size)
        margin = MARGIN if width == WIDTH else 14
        self.scale = float(
            min((width - side - 2 * margin) / size[0], (tallest - 2 * margin) / size[1])
        )
        self.canvas = Canvas(max(self.scale * size[1] + 2 * margin, 200 if side else 0), width)
        middle = np.array([width - side, self.canvas.height]) / 2
        self.shift = middle - self.scale * (seen.min(axis=0) + seen.max(axis=0)) / 2

    def at(self, places: Floats) -> Floats:
        return self.shift + self.scale * places @ self.axes[:2].T

    def direction(self, vector: Floats) -> Floats:
        return vector @ self.axes[:2].T

    def triad(self) -> None:
        origin = np.array([18.0, self.canvas.height - 14])
        for name, axis in zip(
            "xy" if self.is_flat else "xyz", 20 * self.direction(np.eye(3)), strict=False
        ):
            self.canvas.arrow(origin + axis, axis, MUTED)
            self.canvas.text(origin + 1.35 * axis, name, "middle", MUTED)

    def lines(
        self, parts: Sequence[Cells], colour: str = INK, width: float = 1.8, dashed: bool = False
    ) -> None:
        cells = Cells.joined(list(parts), 2)
        if not len(cells.cells):
            return
        starts, ends = cells.cells.T
        breaks = np.flatnonzero(starts[1:] != ends[:-1]) + 1
        seen = self.at(cells.points)
        curves = [
            seen[np.append(each[:, 0], each[-1, 1])] for each in np.split(cells.cells, breaks)
        ]
        self.canvas.path(curves, colour, width if len(curves) < CROWDED else 0.6, dashed=dashed)

    def _faces(self, polygons: Polygons) -> Iterator[_Face]:
        """Those that can be seen from this side."""
        right, down, towards = self.axes
        corners = polygons.skin.points[polygons.corners]
        normals = np.cross(corners[:, 2] - corners[:, 0], corners[:, -1] - corners[:, 1])
        normals /= np.linalg.norm(normals, axis=1, keepdims=True).clip(1e-300)
        depths = corners.mean(axis=1) @ towards
        light = np.ones(len(corners))
        is_seen = np.ones(len(corners), dtype=bool)
        if polygons.is_closed:
            light = normals @ (towards - 0.6 * down - 0.3 * right) / 1.2
            is_seen = normals @ towards > -0.05
        for index in np.flatnonzero(is_seen).tolist():
            yield _Face(depths[index], light[index], polygons, polygons.rings[index])

    def bodies(self, polygons: Sequence[Polygons], limits: tuple[float, float] = (0, 1)) -> None:
        """`limits` are the ends of the scale, for faces that have values."""
        faces = [face for each in polygons for face in self._faces(each)]
        is_smooth = len(faces) <= SMOOTH_FACES
        edge = 0.35 if is_smooth else 0.12
        low, high = limits
        for face in sorted(faces, key=lambda face: face.depth):
            self.facing.update(face.among.nodes[face.ring].tolist())
            ring = self.at(face.among.skin.points[face.ring])
            values = face.among.skin.values_at(face.ring)
            if values is None:
                self.canvas.path([ring], MUTED, edge, _shade(face))
                continue
            levels = (values - low) / (high - low or 1.0) * len(BANDS)
            bands = np.clip(levels.astype(int), 0, len(BANDS) - 1)
            if not is_smooth or bands.min() == bands.max():
                self.canvas.path([ring], INK, edge * 0.6, BANDS[round(bands.mean())])
                continue
            self.canvas.path([ring], "none", fill=BANDS[bands.min()])
            for band in range(bands.min() + 1, bands.max() + 1):
                self.canvas.path([_above(ring, levels - band)], "none", fill=BANDS[band])
            self.canvas.path([np.vstack([ring, ring[0]])], INK, edge * 0.6)

    def scale_bar(self, title: str, limits: tuple[float, float]) -> None:
        x = WIDTH - 92
        top = self.canvas.height / 2 - 70
        self.canvas.text((WIDTH - 4, top - 18), title, "end")
        for index, colour in enumerate(reversed(BANDS)):
            self.canvas.path(
                [np.array([[0, 0], [14, 0], [14, 15], [0, 15]]) + np.array([x, top + 15 * index])],
                "none",
                fill=colour,
            )
        for index, value in enumerate(np.linspace(*limits[::-1], len(BANDS) + 1)):
            self.canvas.text((x + 19, top + 15 * index), with_unit(value, ""))


def _shade(face: _Face) -> str:
    """Grey, with a tint that tells neighbouring groups apart."""
    lit = np.array([214, 223, 233]) * (0.8 + 0.2 * face.light)
    red, green, blue = (lit - 22 * (face.among.group % 3) * np.array([0, 0.4, 1])).astype(int)
    return f"#{red:02x}{green:02x}{blue:02x}"


def _above(ring: Floats, levels: Floats) -> Floats:
    """The part of a polygon where a field that is linear along its sides is not below zero."""
    kept = []
    for index in range(len(ring)):
        before = levels[index - 1]
        here = levels[index]
        if (before < 0) != (here < 0):
            kept.append(
                ring[index - 1] + (ring[index] - ring[index - 1]) * before / (before - here)
            )
        if here >= 0:
            kept.append(ring[index])
    return np.array(kept)
