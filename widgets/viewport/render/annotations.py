"""What is painted over a picture of results: the legend, labels, hinges, reactions and the probe."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter
from PySide6.QtWidgets import QApplication

from plastica.core.base.arrays import Floats
from plastica.core.results.figures.scale import ColourScale
from plastica.widgets.language import tr
from plastica.widgets.theme import INK, LINE, LOAD, PAPER, SUPPORT, faded, with_unit
from plastica.widgets.viewport.render import glyphs
from plastica.widgets.viewport.render.camera import Camera
from plastica.widgets.viewport.render.colours import bands_of, colours_of

_AROUND = np.array(
    [(1, -1), (-1, -1), (1, 1), (-1, 1), (1, 0), (-1, 0), (0, -1), (0, 1)], dtype=float
)
_CENTRE = Qt.AlignmentFlag.AlignCenter


@dataclass(frozen=True)
class Note:
    """Text at a point of the picture. Those that come first get the best places, and the last may get none."""

    kind: Literal["value", "extreme", "hinge", "force", "moment"]
    at: Floats
    text: str
    direction: Floats | None = None
    """In the model: the side that a value lies on, or the sense of a reaction."""


def notes(painter: QPainter, camera: Camera, every: list[Note]) -> None:
    taken: list[QRectF] = []
    pixels = camera.project(np.reshape([note.at for note in every], (-1, 3)))
    radius = 0.56 * painter.fontMetrics().height()
    for note, pixel in zip(every, pixels, strict=True):
        if note.kind == "hinge":
            _hinge(painter, pixel, note.text, radius, taken)
    for note, pixel in zip(every, pixels, strict=True):
        if note.direction is None:
            seen = np.zeros(2)
        else:
            seen = camera.axes[:2] @ note.direction * [1, -1]
        seen = seen / (np.linalg.norm(seen) or 1.0)
        if note.kind == "value":
            glyphs.use(painter, INK)
            _place(painter, pixel, note.text, [seen] if seen.any() else [], taken, 2)
        elif note.kind == "extreme":
            glyphs.use(painter, INK, 1.2, PAPER)
            painter.drawPolygon(
                glyphs.polygon(pixel + 4.5 * np.array([(1, 0), (0, 1), (-1, 0), (0, -1)]))
            )
            _place(
                painter, pixel, note.text, sorted(_AROUND, key=lambda side: -side @ seen), taken, 7
            )
        elif note.kind != "hinge":
            _reaction(painter, camera, note, pixel, seen, taken)


def _hinge(
    painter: QPainter, pixel: Floats, number: str, radius: float, taken: list[QRectF]
) -> None:
    """A dot on the member, and its number beside it."""
    glyphs.use(painter, INK, 1.3, PAPER)
    painter.drawEllipse(QPointF(*pixel), 3, 3)
    for side in _AROUND:
        centre = pixel + side / np.linalg.norm(side) * (radius + 7)
        box = QRectF(centre[0] - radius, centre[1] - radius, 2 * radius, 2 * radius)
        if not any(box.intersects(other) for other in taken):
            taken.append(box)
            painter.drawEllipse(box)
            font = painter.font()
            small = painter.font()
            small.setPointSizeF(font.pointSizeF() * (0.9 if len(number) < 2 else 0.78))
            painter.setFont(small)
            painter.drawText(box, _CENTRE, number)
            painter.setFont(font)
            return


def _reaction(
    painter: QPainter, camera: Camera, note: Note, pixel: Floats, seen: Floats, taken: list[QRectF]
) -> None:
    glyphs.use(painter, SUPPORT, 2)
    if note.kind == "moment" and not seen.any():
        assert note.direction is not None
        glyphs.turning_arrow(painter, pixel, bool(note.direction @ camera.axes[2] > 0))
        _place(painter, pixel, note.text, list(_AROUND[[0, 1, 2, 3]]), taken, 16)
        return
    start = 62 if note.kind == "moment" else 20
    for gap in (start, start + 8)[: 1 + (note.kind == "moment")]:
        glyphs.arrow(painter, pixel - (start + 28) * seen, pixel - gap * seen)
    _place(
        painter,
        pixel - (start + 28) * seen,
        note.text,
        [-seen, *_AROUND[[4, 5, 2, 3, 0, 1]]],
        taken,
        5,
    )


def _place(
    painter: QPainter,
    pixel: Floats,
    text: str,
    sides: list[Floats],
    taken: list[QRectF],
    gap: float,
) -> None:
    """On the first side where it hides no other label and stays in the picture."""
    box = QRectF(painter.fontMetrics().boundingRect(text)).adjusted(-3, 0, 4, 0)
    for side in sides or [_AROUND[6]]:
        shift = side / (np.abs(side).max() or 1.0) * [box.width() / 2 + gap, box.height() / 2 + gap]
        box.moveCenter(QPointF(*(pixel + shift).tolist()))
        if QRectF(painter.viewport()).contains(box) and not any(
            box.intersects(other) for other in taken
        ):
            taken.append(box)
            painter.fillRect(box, faded(PAPER, 215))
            painter.drawText(box, _CENTRE, text)
            return


def nodal_arrows(painter: QPainter, camera: Camera, nodes: Floats, forces: Floats) -> None:
    sizes = np.linalg.norm(forces, axis=1)
    glyphs.use(painter, LOAD, 2)
    for node in np.argsort(-sizes)[: min(200, (sizes > 0.1 * sizes.max()).sum())]:
        at = camera.project(nodes[node])
        glyphs.arrow(
            painter, at, at + 60 * (camera.axes[:2] @ forces[node]) * [1, -1] / sizes.max()
        )


def _titles(scale: ColourScale) -> list[str]:
    words = scale.title.split()
    half = (len(words) + 1) // 2
    if len(scale.title) < 19:
        lines = [scale.title]
    else:
        lines = [" ".join(words[:half]), " ".join(words[half:])]
    return [*lines, *[f"({scale.unit})"] * bool(scale.unit), *[tr("log scale")] * scale.logarithmic]


def legend_width(scale: ColourScale) -> float:
    metrics = QFontMetrics(QApplication.font())
    return 20 + max(
        26 + metrics.horizontalAdvance("≤ 0.000888"),
        *map(metrics.horizontalAdvance, _titles(scale)),
    )


def legend(painter: QPainter, camera: Camera, scale: ColourScale) -> None:
    line = painter.fontMetrics().height()
    width = legend_width(scale)
    titles = _titles(scale)
    has_bands = scale.high > scale.low
    if has_bands:
        height = max(2 * line, min(13 * line, camera.size[1] - (len(titles) + 3) * line - 30))
    else:
        height = 0
    if has_bands:
        swatch = scale.nothing
    elif scale.high:
        swatch = with_unit(scale.high, "")
    else:
        swatch = scale.nothing or tr("zero")
    box = QRectF(
        camera.size[0] - width - 8, 8, width, (len(titles) + 1 + bool(swatch)) * line + height + 16
    )
    glyphs.use(painter, LINE, 1, faded(PAPER, 225))
    painter.drawRoundedRect(box, 4, 4)
    painter.setPen(INK)
    left = box.left() + 10
    top = box.top() + len(titles) * line + (line if has_bands else 0)
    painter.drawText(box.adjusted(10, 5, 0, 0), "\n".join(titles))
    bands = bands_of(scale)[:: -1 if scale.banded else -4].tolist()
    for band, colour in enumerate(bands if has_bands else ()):
        depth = height / len(bands)
        painter.fillRect(
            QRectF(left, top + band * depth, 18, depth + 0.6), QColor.fromRgbF(*colour)
        )
    for share in np.linspace(0, 1, 7 if height > 7 * line else 3) if has_bands else ():
        value = scale.value_at(1 - share)
        text = with_unit(
            0.0 if abs(value) < 1e-9 * abs(scale.high) else value, "", 3 + (share in (0, 1))
        )
        bound = "≤ " * bool(scale.logarithmic and share == 1)
        painter.drawText(QPointF(left + 26, top + share * height + line / 3), bound + text)
    if swatch:
        colour = colours_of(scale, np.zeros(1))[0].tolist()
        painter.fillRect(
            QRectF(left, top + height + line * 0.75, 18, line * 0.7), QColor.fromRgbF(*colour)
        )
        painter.drawText(QPointF(left + 26, top + height + line * 1.4), swatch)


def tip(painter: QPainter, camera: Camera, pointer: Floats, lines: list[str]) -> None:
    metrics = painter.fontMetrics()
    size = np.array(
        [max(map(metrics.horizontalAdvance, lines)) + 14, len(lines) * metrics.height() + 8]
    )
    corner = np.where(pointer + 16 + size < camera.size, pointer + 16, pointer - 10 - size)
    box = QRectF(*np.maximum(corner, 0), *size)
    glyphs.use(painter, LINE, 1, faded(PAPER, 240))
    painter.drawRoundedRect(box, 4, 4)
    painter.setPen(INK)
    painter.drawText(box.adjusted(7, 4, 0, 0), "\n".join(lines))
