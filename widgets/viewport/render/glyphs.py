"""The symbols of a structural drawing, in pixels."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pyqtgraph
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from plastica.core.base.arrays import Floats
from plastica.widgets.theme import PAPER, faded

CROWD = 600
WEIGHT = 1.0
"""A factor on the width of every line, raised for a projector."""


def polygon(points: Floats | list[tuple[float, float]]) -> QPolygonF:
    if len(points) < 20:
        return QPolygonF([QPointF(x, y) for x, y in np.asarray(points).tolist()])
    made = pyqtgraph.functions.create_qpolygonf(len(points))
    pyqtgraph.functions.ndarray_from_qpolygonf(made)[:] = points
    return made


def use(
    painter: QPainter, colour: str | QColor, width: float = 1.4, fill: str | QColor | None = None
) -> None:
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
    painter.drawPolyline(
        polygon(
            [(0, 0), (0, 6), *((5 * (-1) ** i, 8 + 3.2 * i) for i in range(5)), (0, 23), (0, 28)]
        )
    )
    ground(painter, 28)


def coil(painter: QPainter) -> None:
    turn = np.linspace(0, 4.5 * np.pi, 60)
    painter.drawPolyline(
        polygon(np.column_stack([np.cos(turn), np.sin(turn)]) * (2 + turn)[:, None])
    )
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


def lines(painter: QPainter, ends: Floats, colour: QColor, width: float) -> None:
    """(lines, 2, 2) pixels. A crowd is drawn one pixel wide, which is clearer and a hundred times as fast."""
    use(painter, colour, width)
    if len(ends) <= CROWD:
        painter.drawLines([QLineF(*line) for line in ends.reshape(-1, 4).tolist()])
        return
    painter.setPen(QPen(QColor(colour.rgb()), 0))
    painter.drawPath(
        pyqtgraph.arrayToQPath(*ends.reshape(-1, 2).T, connect="pairs", finiteCheck=False)
    )


def dots(painter: QPainter, pixels: Floats, colour: QColor, size: float) -> None:
    pen = QPen(colour, size)
    pen.setCapStyle(Qt.PenCapStyle.RoundCap if len(pixels) <= CROWD else Qt.PenCapStyle.SquareCap)
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, len(pixels) <= CROWD)
    painter.setPen(pen)
    painter.drawPoints(polygon(pixels))
    painter.restore()


def label_box(painter: QPainter, at: Floats, text: str, away: Floats) -> QRectF:
    metrics = painter.fontMetrics()
    box = QRectF(0, 0, metrics.horizontalAdvance(text) + 6, metrics.height())
    shift = away / (np.abs(away).max() or 1.0) * [box.width() / 2 + 2, box.height() / 2 + 2]
    box.moveCenter(QPointF(*(at + shift).tolist()))
    return box


def label(painter: QPainter, at: Floats, text: str, away: Floats) -> None:
    """Text beside a point, on the side that `away` points to, on a pale ground so that it reads over lines."""
    _write(painter, label_box(painter, at, text, away), text)


def _write(painter: QPainter, box: QRectF, text: str) -> None:
    painter.fillRect(box, faded(PAPER, 190))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


class Labels:
    """Writes labels that never cover each other: each takes the first free side, or is left out."""

    def __init__(self, painter: QPainter) -> None:
        self.painter = painter
        self.taken = list[QRectF]()

    def write(self, at: Floats, text: str, *sides: Floats) -> None:
        for away in sides if text and len(self.taken) < CROWD else ():
            box = label_box(self.painter, at, text, away)
            if not any(map(box.intersects, self.taken)):
                self.taken.append(box.adjusted(1, 2, -1, -2))
                _write(self.painter, box, text)
                return
