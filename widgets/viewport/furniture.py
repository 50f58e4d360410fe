"""What surrounds the structure in the picture: grid, axes, legend and caption."""

import math

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from plastica.widgets.theme import INK, LINE, MUTED, with_unit
from plastica.widgets.viewport import glyphs
from plastica.widgets.viewport.camera import Camera
from plastica.widgets.viewport.colours import BANDS, UNYIELDED, ColourScale

LEGEND_WIDTH = 150
_GROUND = QColor(255, 255, 255, 225)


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
        painter.fillRect(box, _GROUND)
        painter.setPen(QColor(MUTED if index else INK))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, line)


def legend(painter: QPainter, camera: Camera, scale: ColourScale) -> None:
    line = painter.fontMetrics().height()
    has_bands = scale.high > scale.low
    height = min(BANDS * 17, camera.size[1] - 5 * line - 30) if has_bands else 0
    titles = [scale.title, f"({scale.unit})"] if scale.unit else [scale.title]
    swatch = "elastic" if scale.palette == "yield" else "" if has_bands else "zero"
    box = QRectF(
        camera.size[0] - LEGEND_WIDTH - 8, 8, LEGEND_WIDTH, (len(titles) + 1 + bool(swatch)) * line + height + 16
    )
    glyphs.use(painter, LINE, 1, _GROUND)
    painter.drawRoundedRect(box, 4, 4)
    painter.setPen(QColor(INK))
    left, top = box.left() + 10, box.top() + len(titles) * line + (16 if has_bands else 0)
    painter.drawText(box.adjusted(10, 5, 0, 0), "\n".join(titles))
    for band, colour in enumerate(scale.bands[::-1].tolist() if has_bands else ()):
        painter.fillRect(QRectF(left, top + band * height / BANDS, 18, height / BANDS + 0.5), QColor.fromRgbF(*colour))
    for share in np.linspace(0, 1, 7 if height > 7 * line else 3) if has_bands else ():
        value = scale.high * (1 - share) + scale.low * share
        text = with_unit(0.0 if abs(value) < 1e-9 * scale.high else value, "", 3 + (share in (0, 1)))
        painter.drawText(QPointF(left + 26, top + share * height + line / 3), text)
    if swatch:
        colour = (
            UNYIELDED if scale.palette == "yield" else scale.bands[BANDS // 2 * (scale.palette == "signed")].tolist()
        )
        painter.fillRect(QRectF(left, top + height + line * 0.75, 18, line * 0.7), QColor.fromRgbF(*colour))
        painter.drawText(QPointF(left + 26, top + height + line * 1.4), swatch)
