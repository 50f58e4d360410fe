"""A mesh seen from one side: its members as lines, and its bodies as faces painted from back to front."""

import math
from collections.abc import Iterator

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.units import with_unit
from plastica.core.exchange.report.canvas import INK, MUTED, SERIES, WIDTH, Canvas
from plastica.core.meshing.cells.faces import outer_faces
from plastica.core.meshing.cells.kinds import CELLS
from plastica.core.meshing.joints.embedding import at_bar_ends
from plastica.core.meshing.mesh import Mesh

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
MARGIN = 42
_TURN = math.radians(35)
_TILT = math.radians(24)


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
        self.mesh = mesh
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

    def members(
        self, nodes: Floats, colour: str = INK, width: float = 1.8, dashed: bool = False
    ) -> None:
        ends = [self.at(nodes[group.nodes[:, :2]]) for group in self.mesh.groups if group.is_line]
        count = sum(map(len, ends))
        self.canvas.path(
            np.concatenate(ends) if ends else [],
            colour,
            width if count < 2000 else 0.6,
            dashed=dashed,
        )

    def reinforcement(self, nodes: Floats) -> None:
        """Drawn over the concrete that hides it."""
        for group in (each for each in self.mesh.groups if each.is_embedded):
            self.canvas.path(self.at(at_bar_ends(group, nodes)), SERIES[0], 0.9)

    def _faces(self, nodes: Floats) -> Iterator[tuple[float, float, int, Ints]]:
        """Each face that looks this way: its depth, how squarely it looks, its group, and its nodes all round."""
        for number, group in enumerate(self.mesh.groups):
            if not group.is_continuum:
                continue
            for kind, faces in (
                {group.kind: group.nodes} if self.is_flat else outer_faces(group.cell, group.nodes)
            ).items():
                cell = CELLS[kind]
                rings = faces[:, cell.edges[:, [0, 2][: cell.order]].ravel()]
                corners = nodes[faces[:, : cell.corners]]
                normals = np.cross(corners[:, 2] - corners[:, 0], corners[:, -1] - corners[:, 1])
                facing = (
                    normals @ self.axes[2] / np.maximum(np.linalg.norm(normals, axis=1), 1e-300)
                )
                light = normals @ (self.axes[2] - 0.6 * self.axes[1] - 0.3 * self.axes[0]) / 1.2
                light /= np.maximum(np.linalg.norm(normals, axis=1), 1e-300)
                depths = corners.mean(axis=1) @ self.axes[2]
                for index in np.flatnonzero((facing > -0.05) | self.is_flat).tolist():
                    yield depths[index], 1.0 if self.is_flat else light[index], number, rings[index]

    def bodies(
        self,
        nodes: Floats,
        values: dict[int, Floats] | None = None,
        limits: tuple[float, float] = (0, 1),
    ) -> None:
        """`values` holds, for each group, a field at every node."""
        faces = sorted(self._faces(nodes), key=lambda face: face[0])
        seen = self.at(nodes)
        edge = 0.35 if len(faces) <= SMOOTH_FACES else 0.12
        for _, light, number, ring in faces:
            self.facing.update(ring.tolist())
            if not values or number not in values:
                red, green, blue = np.array([214, 223, 233]) * (0.8 + 0.2 * light) - 22 * (
                    number % 3
                ) * np.array([0, 0.4, 1])
                self.canvas.path(
                    [seen[ring]], MUTED, edge, f"#{int(red):02x}{int(green):02x}{int(blue):02x}"
                )
                continue
            levels = (
                (values[number][ring] - limits[0]) / (limits[1] - limits[0] or 1.0) * len(BANDS)
            )
            bands = np.clip(levels.astype(int), 0, len(BANDS) - 1)
            if len(faces) > SMOOTH_FACES or bands.min() == bands.max():
                self.canvas.path([seen[ring]], INK, edge * 0.6, BANDS[round(bands.mean())])
                continue
            self.canvas.path([seen[ring]], "none", fill=BANDS[bands.min()])
            for band in range(bands.min() + 1, bands.max() + 1):
                self.canvas.path([_above(seen[ring], levels - band)], "none", fill=BANDS[band])
            self.canvas.path([seen[np.append(ring, ring[0])]], INK, edge * 0.6)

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
