"""A small drawing in three dimensions that the mouse turns."""

import numpy as np
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from plastica.core.base.arrays import Floats
from plastica.widgets.theme import PAPER, having
from plastica.widgets.viewport.render import glyphs, surroundings
from plastica.widgets.viewport.render.camera import Camera


class Orbit(QWidget):
    """A subclass sets `extent`, the points to keep in view, and draws in `draw`."""

    def __init__(self, title: str, azimuth: float, elevation: float) -> None:
        super().__init__()
        having(self, accessibleName=title, minimumWidth=200, minimumHeight=170)
        self.title = title
        self.camera = Camera(azimuth=azimuth, elevation=elevation, z_is_up=True)
        self.extent: Floats = np.eye(3)
        self._pointer = np.zeros(2)

    def draw(self, painter: QPainter) -> None:
        raise NotImplementedError

    def polyline(self, painter: QPainter, points: Floats) -> None:
        """Broken wherever a point is NaN."""
        for part in np.split(points, np.flatnonzero(np.isnan(points[:, 0]))):
            painter.drawPolyline(glyphs.polygon(self.camera.project(part[np.isfinite(part[:, 0])])))

    def paintEvent(self, event: QPaintEvent) -> None:
        self.camera.size = np.array([self.width(), self.height()], dtype=float)
        self.camera.fit(self.extent, (26, 24 + self.fontMetrics().height(), 26, 22))
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), PAPER)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.draw(painter)
            surroundings.caption(painter, [self.title])

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pointer = np.array([event.position().x(), event.position().y()])

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        before = self._pointer
        self.mousePressEvent(event)
        self.camera.turn(self._pointer - before)
        self.update()
