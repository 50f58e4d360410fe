"""Draws a section with its fibres and bars, and takes clicks that place bars or draw a polygon."""

import math

import numpy as np
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPainterPath, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from plastica.core.base import units
from plastica.core.base.arrays import Floats
from plastica.core.model.model import Model
from plastica.core.sections.section import Shape
from plastica.widgets.display import shown
from plastica.widgets.language import tr
from plastica.widgets.theme import ACCENT, INK, MUTED, PAPER, SERIES
from plastica.widgets.viewport.render import glyphs, surroundings
from plastica.widgets.viewport.render.camera import Camera, round_step

MOST_FIBRES_DRAWN = 4000


class SectionCanvas(QWidget):
    """z runs to the right and y up, in the coordinates that the section's bars are given in."""

    clicked = Signal(float, float)
    """y and z, snapped."""

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(320, 300)
        self.setMouseTracking(True)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.camera = Camera()
        self.display = units.Display(None)
        self.outlines: list[list[Floats]] = []
        self.fibres = np.empty((0, 2))
        self.bars = np.empty((0, 3))
        self.draft: list[tuple[float, float]] = []
        self._pointer: tuple[float, float] | None = None

    def show_section(self, model: Model, name: str, is_sound: bool) -> None:
        section = model.sections[name]
        self.display = shown(model)
        if isinstance(section, Shape) and is_sound:
            origin = section.bar_origin()
        else:
            origin = np.zeros(2)
        if isinstance(section, Shape) and not is_sound:
            patches = section.outline()
        else:
            patches = section.patches()
        self.outlines = [[ring - origin for ring in patch.rings] for patch in patches]
        body = section.body(model.materials) if is_sound and section.type != "general" else []
        self.fibres = np.vstack(
            [np.empty((0, 2)), *(np.column_stack([each.y, each.z]) - origin for _, each in body)]
        )
        bars = section.bars if isinstance(section, Shape) else ()
        self.bars = np.reshape(
            [(*at, math.sqrt(bar.each_area / math.pi)) for bar in bars for at in bar.places()],
            (-1, 3),
        )
        self._fit()

    def _fit(self) -> None:
        self.camera.size = np.array([self.width(), self.height()], dtype=float)
        points = np.vstack([self.fibres, self.bars[:, :2], *(rings[0] for rings in self.outlines)])
        if len(points) > 1:
            self.camera.fit(np.pad(points[:, ::-1], ((0, 0), (0, 1))), (60, 45, 45, 45))
        self.update()

    def pixel(self, places: Floats) -> Floats:
        return self.camera.project(np.asarray(places)[..., ::-1])

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(PAPER))
            surroundings.grid(painter, self.camera, self.display)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for index, rings in enumerate(self.outlines):
                path = QPainterPath()
                fill = QColor(SERIES[index % len(SERIES)])
                for ring in rings:
                    path.addPolygon(glyphs.polygon(self.pixel(ring)))
                    path.closeSubpath()
                fill.setAlpha(45)
                glyphs.use(painter, INK, 1.4, fill)
                painter.drawPath(path)
            glyphs.use(painter, MUTED, 2.2)
            painter.drawPoints(glyphs.polygon(self.pixel(self.fibres[:MOST_FIBRES_DRAWN])))
            glyphs.use(painter, INK, 1, INK)
            for (x, y), radius in zip(
                self.pixel(self.bars[:, :2]), self.bars[:, 2] * self.camera.zoom, strict=True
            ):
                painter.drawEllipse(QPointF(x, y), radius, radius)
            glyphs.use(painter, ACCENT, 2)
            if self._pointer:
                pixels = self.pixel(np.array([*self.draft, self._pointer]))
                painter.drawPolyline(glyphs.polygon(pixels))
                painter.drawEllipse(QPointF(*pixels[-1]), 4, 4)
            where = [
                f"{axis} {self.display.text(at, units.LENGTH)}"
                for axis, at in zip("yz", self._pointer or (), strict=False)
            ]
            surroundings.caption(
                painter, [tr("y is up, z to the right"), "   ".join(where)][: 1 + bool(where)]
            )

    def _snapped(self, event: QMouseEvent) -> tuple[float, float]:
        point = self.camera.on_plane(np.array([event.position().x(), event.position().y()]))
        step = (
            round_step(5 * (factor := self.display.factor(units.LENGTH)) / self.camera.zoom)
            / factor
        )
        assert point is not None
        z, y = (float(f"{round(each / step) * step:.10g}") for each in point[:2].tolist())
        return y, z

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._pointer = self._snapped(event)
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(*self._snapped(event))
