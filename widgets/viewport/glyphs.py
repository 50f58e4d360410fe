"""The symbols of a structural drawing, in pixels."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from plastica.core.base.arrays import Floats
from plastica.widgets.theme import PAPER

WEIGHT = 1.0
"""A factor on the width of every line, raised for a projector."""


def polygon(points: Floats | list[tuple[float, float]]) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in np.asarray(points).tolist()])


def use(painter: QPainter, colour: str | QColor, width: float = 1.4, fill: str | QColor | None = None) -> None:
    pen = QPen(QColor(colour), width * WEIGHT)
    pen.setCapStyle(Qt.PenCapStyle.RoundCap)
    pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    painter.setPen(pen)
    painter.setBrush(QColor(fill) if fill else Qt.BrushStyle.NoBrush)


def dash(painter: QPainter) -> None:
    pen = painter.pen()
    pen.setStyle(Qt.PenStyle.DashLine)
    painter.setPen(pen)


@contextmanager
def facing(painter: QPainter, at: Floats, direction: Floats, size: float = 1.0) -> Iterator[None]:
    """Draw about `at`, with the local y axis along `direction`."""
    painter.save()
    painter.translate(*at.tolist())
    painter.rotate(math.degrees(math.atan2(-direction[0], direction[1])))
    painter.scale(size, size)
    yield
    painter.restore()


def ground(painter: QPainter, level: float) -> None:
    painter.drawLine(QPointF(-13, level), QPointF(13, level))
    for x in range(-9, 14, 5):
        painter.drawLine(QPointF(x, level), QPointF(x - 4, level + 5))


def wheels(painter: QPainter, level: float) -> None:
    for x in (-5, 5):
        painter.drawEllipse(QPointF(x, level + 2.5), 2.5, 2.5)
    ground(painter, level + 5)


def support(painter: QPainter, clamped: bool, rolls: bool) -> None:
    if clamped:
        painter.drawRect(QRectF(-11, 0, 22, 4))
    else:
        painter.drawPolygon(polygon([(0, 0), (-9, 14), (9, 14)]))
    (wheels if rolls else ground)(painter, 4 if clamped else 14)


def spring(painter: QPainter) -> None:
    painter.drawPolyline(polygon([(0, 0), (0, 6), *((5 * (-1) ** i, 8 + 3.2 * i) for i in range(5)), (0, 23), (0, 28)]))
    ground(painter, 28)


def coil(painter: QPainter) -> None:
    turn = np.linspace(0, 4.5 * np.pi, 60)
    painter.drawPolyline(polygon(np.column_stack([np.cos(turn), np.sin(turn)]) * (2 + turn)[:, None]))
    ground(painter, 16)


def arrow(painter: QPainter, tail: Floats, tip: Floats, head: float = 9) -> None:
    painter.drawLine(QPointF(*tail.tolist()), QPointF(*tip.tolist()))
    with facing(painter, tip, tail - tip):
        painter.setBrush(painter.pen().color())
        painter.drawPolygon(polygon([(0, 0), (-0.32 * head, head), (0.32 * head, head)]))


def turning_arrow(painter: QPainter, at: Floats, counter_clockwise: bool) -> None:
    turn = np.linspace(-0.7, 3.6, 24)[:: 1 if counter_clockwise else -1]
    points = at + 19 * np.column_stack([np.cos(turn), -np.sin(turn)])
    painter.drawPolyline(polygon(points))
    arrow(painter, points[-3], points[-1], 8)


def label(painter: QPainter, at: Floats, text: str, away: Floats) -> None:
    """Text beside a point, on the side that `away` points to, on a pale ground so that it reads over lines."""
    box = QRectF(painter.fontMetrics().boundingRect(text)).adjusted(-3, 0, 4, 0)
    shift = away / (np.abs(away).max() or 1.0) * [box.width() / 2 + 2, box.height() / 2 + 2]
    box.moveCenter(QPointF(*(at + shift).tolist()))
    ground_colour = QColor(PAPER)
    ground_colour.setAlpha(190)
    painter.fillRect(box, ground_colour)
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
