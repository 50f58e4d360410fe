"""What surrounds the structure in the picture: grid, axes, legend and caption."""

import math

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from plastica.widgets.theme import INK, MUTED, PAPER, faded, with_unit
from plastica.widgets.viewport import glyphs
from plastica.widgets.viewport.camera import Camera


def grid(painter: QPainter, camera: Camera, unit: str) -> None:
    """On the plane z = 0, with every fifth line stronger and numbered."""
    step, middle = camera.grid_step, camera.on_ground(camera.size / 2)
    if middle is None:
        return
    count = math.ceil(camera.size.max() * 0.75 / camera.zoom / step)
    first = np.round(middle[:2] / step).astype(int) - count
    is_square_on = not (camera.azimuth or camera.elevation or camera.z_is_up)
    labels = []
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, not is_square_on)
    for axis in (0, 1):
        numbers = first[axis] + np.arange(2 * count + 1)
        ends = np.zeros((numbers.size, 2, 2))
        ends[:, :, axis], ends[:, :, 1 - axis] = numbers[:, None], first[1 - axis] + np.array([0, 2 * count])
        pixels = camera.project(ends * step).reshape(-1, 4)
        for colour, chosen in (("#f1f3f6", numbers % 5 != 0), ("#e0e4ea", numbers % 5 == 0), ("#c5ccd5", numbers == 0)):
            painter.setPen(QColor(colour))
            painter.drawLines([QLineF(*line) for line in pixels[chosen].tolist()])
        for number, line in (
            zip(numbers[numbers % 5 == 0], pixels[numbers % 5 == 0], strict=True) if is_square_on else ()
        ):
            at = QPointF(line[0] + 3, camera.size[1] - 5) if axis == 0 else QPointF(4, line[1] - 3)
            if at.x() > 90 or 55 < at.y() < camera.size[1] - 80:  # the corners belong to the caption and the axes
                labels.append((at, with_unit(number * step, unit, 6)))
    painter.setPen(QColor("#8c97a3"))
    for at, text in labels:
        painter.drawText(at, text)
    painter.restore()


def axes(painter: QPainter, camera: Camera, dimensions: int) -> None:
    origin = np.array([42.0, camera.size[1] - 36])
    glyphs.use(painter, MUTED, 1.2)
    for name, direction in zip("xyz"[:dimensions], camera.axes[:2].T * [1, -1], strict=False):
        if np.linalg.norm(direction) > 0.15:
            glyphs.arrow(painter, origin, origin + 26 * direction, head=5)
            glyphs.label(painter, origin + 27 * direction, name, direction)


def caption(painter: QPainter, lines: list[str]) -> None:
    metrics = painter.fontMetrics()
    for index, line in enumerate(lines):
        box = QRectF(8, 6 + index * metrics.height(), metrics.horizontalAdvance(line) + 8, metrics.height())
        painter.fillRect(box, faded(PAPER, 225))
        painter.setPen(QColor(MUTED if index else INK))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, line)
