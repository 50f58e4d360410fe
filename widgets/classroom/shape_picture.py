"""One shape function over its parent cell, with the cell's nodes and Gauss points."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF
from PySide6.QtGui import QColor, QPainter

from plastica.core.base.arrays import Floats
from plastica.core.meshing.cells.kinds import CELLS, Cell
from plastica.core.results.figures.scale import ColourScale
from plastica.widgets.classroom.orbit import Orbit
from plastica.widgets.language import tr
from plastica.widgets.theme import INK, PAPER, SELECTED, SUPPORT, faded
from plastica.widgets.viewport.render import glyphs
from plastica.widgets.viewport.render.colours import colours_of

PIECES = 12
_SCALE = ColourScale("", "", -1, 1, "signed", banded=False)


class ShapePicture(Orbit):
    """In a plane cell the function is a height. In a solid it colours the far faces, so that the inside shows."""

    def __init__(self) -> None:
        super().__init__("", 0.45, 0.5)
        self.cell = CELLS["quad4"]
        self.node = 0
        self.points: Floats = np.empty((0, 2))
        self.tiles: Floats = np.empty((0, 4, 3))
        self.values: Floats = np.empty((0, 4))

    def show_shape(self, cell: Cell, node: int, points: Floats) -> None:
        self.cell = cell
        self.node = node
        self.points = points
        self.title = tr(
            "Shape function {node} of {cell}; × Gauss points", node=node + 1, cell=cell.name
        )
        faces = [(cell.name, np.arange(cell.corners))] if cell.dimension == 2 else cell.faces
        natural = np.vstack(
            [_tiles(cell.nodes[nodes[: CELLS[kind].corners]]) for kind, nodes in faces]
        )
        self.values = cell.shapes(natural)[..., node]
        self.tiles = self._in_space(natural, self.values * 0.55 * np.ptp(cell.nodes))
        self.extent = np.vstack([self.tiles.reshape(-1, 3), self._in_space(cell.nodes)])
        self.update()

    def _in_space(self, natural: Floats, height: Floats | float = 0.0) -> Floats:
        if self.cell.dimension == 3:
            return natural
        return np.concatenate(
            [natural, np.broadcast_to(height, natural.shape[:-1])[..., None]], axis=-1
        )

    def draw(self, painter: QPainter) -> None:
        camera = self.camera
        cell = self.cell
        tiles = self.tiles
        facing = np.cross(tiles[:, 2] - tiles[:, 0], tiles[:, 3] - tiles[:, 1]) @ camera.axes[2]
        colours = colours_of(_SCALE, self.values.mean(axis=1)).tolist()
        for index in np.argsort(tiles.mean(axis=1) @ camera.axes[2]):
            if cell.dimension == 2 or facing[index] < 0:
                glyphs.use(
                    painter, faded(INK, 50), 0.5, faded(QColor.fromRgbF(*colours[index]), 225)
                )
                painter.drawPolygon(glyphs.polygon(camera.project(tiles[index])))
        nodes = camera.project(self._in_space(cell.nodes))
        glyphs.use(painter, INK, 1.2)
        painter.drawLines([QLineF(*nodes[start], *nodes[end]) for start, end in cell.edges[:, :2]])
        glyphs.use(painter, SUPPORT, 2)
        for x, y in camera.project(self._in_space(self.points)).tolist():
            painter.drawLines(
                [QLineF(x - 4, y - 4, x + 4, y + 4), QLineF(x - 4, y + 4, x + 4, y - 4)]
            )
        for number, pixel in enumerate(nodes):
            glyphs.use(painter, INK, 1.2, SELECTED if number == self.node else PAPER)
            painter.drawEllipse(QPointF(*pixel), 4, 4)
            away = pixel - nodes.mean(axis=0) + 1e-3
            glyphs.label(painter, pixel + 4 * away / np.linalg.norm(away), str(number + 1), away)


def _tiles(corners: Floats) -> Floats:
    """(tiles, 4, axes) over a quadrilateral, or over a triangle as one with a side of no length."""
    line = np.linspace(-1, 1, PIECES + 1)
    grid = (
        CELLS["quad4"].shapes(np.stack(np.meshgrid(line, line), axis=-1)) @ corners[[0, 1, 2, -1]]
    )
    return np.stack([grid[:-1, :-1], grid[:-1, 1:], grid[1:, 1:], grid[1:, :-1]], axis=2).reshape(
        PIECES**2, 4, -1
    )
