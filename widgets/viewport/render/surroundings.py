"""What surrounds the structure in the picture: grid, axes, key and caption."""

import math
from collections.abc import Mapping

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from plastica.core.base.arrays import Floats
from plastica.core.base.units import LENGTH, Display
from plastica.widgets.theme import (
    ACCENT,
    ERROR,
    ERROR_GROUND,
    FAINT,
    INK,
    LINE,
    LOAD,
    MUTED,
    PAPER,
    SUPPORT,
    faded,
    themed,
)
from plastica.widgets.viewport.render import glyphs
from plastica.widgets.viewport.render.camera import (
    GRID_PIXELS,
    GROUND,
    Camera,
    WorkPlane,
    round_step,
)

AXIS_COLOURS = (LOAD, SUPPORT, ACCENT)
MOST_IN_KEY = 12
_GRID = (themed("#f1f3f6", "#232932"), themed("#e0e4ea", "#2f3742"), themed("#c5ccd5", "#48525f"))


def grid_step(camera: Camera, display: Display) -> float:
    """In the model's units; it is a round figure in those shown."""
    factor = display.factor(LENGTH)
    return round_step(factor * GRID_PIXELS / camera.zoom) / factor


def grid(painter: QPainter, camera: Camera, display: Display, plane: WorkPlane = GROUND) -> None:
    """With every fifth line stronger, and numbered when the plane is seen square on."""
    step = grid_step(camera, display)
    middle = camera.on_plane(camera.size / 2, plane)
    if middle is None:
        return
    count = math.ceil(camera.size.max() * 0.75 / camera.zoom / step)
    is_square_on = camera.facing is not None
    first = np.round(middle / step).astype(np.int64) - count
    labels = []
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, not is_square_on)
    for axis, other in (plane.across, plane.across[::-1]):
        numbers = first[axis] + np.arange(2 * count + 1)
        ends = np.full((numbers.size, 2, 3), plane.level)
        ends[..., axis] = step * numbers[:, None]
        ends[..., other] = step * (first[other] + np.array([0, 2 * count]))
        pixels = camera.project(ends).reshape(-1, 4)
        fifth = numbers % 5 == 0
        for colour, chosen in zip(_GRID, (~fifth, fifth, numbers == 0), strict=True):
            painter.setPen(colour)
            painter.drawLines([QLineF(*line) for line in pixels[chosen].tolist()])
        for number, (x, y, other_x, _) in (
            zip(numbers[fifth], pixels[fifth], strict=True) if is_square_on else ()
        ):
            if abs(x - other_x) < 1:
                at = QPointF(x + 3, camera.size[1] - 5)
            else:
                at = QPointF(4, y - 3)
            if (
                90 < at.x() < camera.size[0] - 60 or 55 < at.y() < camera.size[1] - 90
            ):  # the corners are taken
                labels.append((at, display.text(number * step, LENGTH, 6)))
    painter.setPen(FAINT)
    for at, text in labels:
        painter.drawText(at, text)
    painter.restore()


def gizmo_tips(camera: Camera) -> tuple[Floats, Floats]:
    """The pixels of the origin of the axes in the corner, and of their three tips."""
    origin = np.array([44.0, camera.size[1] - 44])
    return origin, origin + 30 * camera.axes[:2].T * [1, -1]


def axes(painter: QPainter, camera: Camera, dimensions: int) -> None:
    origin, tips = gizmo_tips(camera)
    for axis in sorted(range(dimensions), key=lambda axis: camera.axes[2, axis]):
        glyphs.use(painter, AXIS_COLOURS[axis], 1.6, PAPER)
        painter.drawLine(QPointF(*origin), tip := QPointF(*tips[axis]))
        painter.drawEllipse(tip, 8.5, 8.5)
        painter.drawText(
            QRectF(tip.x() - 10, tip.y() - 11, 20, 20), Qt.AlignmentFlag.AlignCenter, "xyz"[axis]
        )


def caption(painter: QPainter, lines: list[str]) -> None:
    metrics = painter.fontMetrics()
    for index, line in enumerate(lines):
        box = QRectF(
            8, 6 + index * metrics.height(), metrics.horizontalAdvance(line) + 8, metrics.height()
        )
        painter.fillRect(box, faded(PAPER, 225))
        painter.setPen(MUTED if index else INK)
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, line)


def key(painter: QPainter, camera: Camera, colours: Mapping[str, QColor]) -> None:
    """What each colour stands for."""
    metrics = painter.fontMetrics()
    entries = list(colours.items())[:MOST_IN_KEY]
    names = [metrics.elidedText(name, Qt.TextElideMode.ElideRight, 170) for name, _ in entries]
    width = max(map(metrics.horizontalAdvance, names)) + 38
    line = metrics.height() + 2
    box = QRectF(camera.size[0] - width - 8, 8, width, line * len(entries) + 10)
    glyphs.use(painter, LINE, 1, faded(PAPER, 225))
    painter.drawRoundedRect(box, 4, 4)
    painter.setPen(INK)
    for index, (name, (_, colour)) in enumerate(zip(names, entries, strict=True)):
        row = QRectF(box.left() + 8, box.top() + 5 + index * line, width - 8, line)
        painter.fillRect(QRectF(row.left(), row.center().y() - 5, 16, 10), colour)
        painter.drawText(row.adjusted(22, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, name)


def notice(painter: QPainter, camera: Camera, text: str) -> None:
    """Why a click did nothing."""
    flags = Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom | Qt.TextFlag.TextWordWrap
    box = painter.boundingRect(
        QRectF(100, 0, camera.size[0] - 200, camera.size[1] - 34), flags, text
    )
    glyphs.use(painter, ERROR, 1, ERROR_GROUND)
    painter.drawRoundedRect(box.adjusted(-8, -5, 8, 5), 4, 4)
    painter.setPen(INK)
    painter.drawText(box, flags, text)
