"""A deformed state as the viewport shows it, and what is painted over its picture."""

from collections.abc import Callable, Container
from dataclasses import dataclass, field

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from plastica.core.base.arrays import Floats
from plastica.core.meshing.mesh import Mesh
from plastica.core.model.model import Model
from plastica.widgets.theme import INK, LINE, LOAD, PAPER, faded, with_unit
from plastica.widgets.viewport import furniture, glyphs
from plastica.widgets.viewport.camera import Camera
from plastica.widgets.viewport.colours import BANDS, UNYIELDED, ColourScale
from plastica.widgets.viewport.figures import Figure

LEGEND_WIDTH = 150


@dataclass(frozen=True)
class Scene:
    """A deformed state of a model, in place of the drawing."""

    model: Model
    mesh: Mesh
    figure: Figure
    caption: list[str]
    cases: Container[str] = ()
    """The load cases whose arrows are drawn."""
    arrows: Floats | None = field(default=None)
    """(nodes, 3): forces to draw at the nodes."""


def follower(scene: Scene | None) -> Callable[[Floats], Floats]:
    if not scene or scene.figure.nodes is None:
        return lambda points: points
    mesh, moved = scene.mesh, scene.figure.nodes
    near = np.unique(
        np.concatenate(
            [side.edges.ravel() for side in mesh.sides]
            + [g.nodes.ravel() for g in mesh.groups if g.is_line]
            + [list(mesh.points.values())]
        )
    ).astype(int)

    def follow(points: Floats) -> Floats:
        nearest = near[np.argmin(((points[:, None] - mesh.drawn[near]) ** 2).sum(axis=2), axis=1)]
        return points + moved[nearest] - mesh.drawn[nearest]

    return follow


def paint_scene(painter: QPainter, camera: Camera, scene: Scene) -> None:
    if scene.arrows is not None and scene.figure.nodes is not None:
        sizes = np.linalg.norm(scene.arrows, axis=1)
        glyphs.use(painter, LOAD, 2)
        for node in np.argsort(-sizes)[: min(200, (sizes > 0.1 * sizes.max()).sum())]:
            at = camera.project(scene.figure.nodes[node])
            glyphs.arrow(painter, at, at + 60 * (camera.axes[:2] @ scene.arrows[node]) * [1, -1] / sizes.max())
    if scene.figure.scale:
        legend(painter, camera, scene.figure.scale)
    furniture.caption(painter, scene.caption)


def legend(painter: QPainter, camera: Camera, scale: ColourScale) -> None:
    line = painter.fontMetrics().height()
    has_bands = scale.high > scale.low
    height = min(BANDS * 17, camera.size[1] - 5 * line - 30) if has_bands else 0
    titles = [scale.title, f"({scale.unit})"] if scale.unit else [scale.title]
    swatch = "elastic" if scale.palette == "yield" else "" if has_bands else "zero"
    box = QRectF(
        camera.size[0] - LEGEND_WIDTH - 8, 8, LEGEND_WIDTH, (len(titles) + 1 + bool(swatch)) * line + height + 16
    )
    glyphs.use(painter, LINE, 1, faded(PAPER, 225))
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
