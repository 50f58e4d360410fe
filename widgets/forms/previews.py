"""A small picture of the selected material or section."""

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent
from PySide6.QtWidgets import QWidget

from plastica.core.base import units
from plastica.core.base.arrays import Floats
from plastica.core.base.errors import Address
from plastica.core.model.model import Model
from plastica.core.sections.section import Shape
from plastica.widgets.display import shown
from plastica.widgets.language import tr
from plastica.widgets.theme import ACCENT, LINE, MUTED, PAPER, TINT
from plastica.widgets.viewport.render.glyphs import polygon, use


class Preview(QWidget):
    def __init__(self, is_wanted: bool) -> None:
        super().__init__()
        self.is_wanted = is_wanted
        self.rings = list[Floats]()
        self.setFixedHeight(190)
        self.shape: Floats = np.empty((0, 2))
        self.is_curve = False
        self.captions = ["", ""]

    def show_entry(self, model: Model, where: Address) -> None:
        self.shape = np.empty((0, 2))
        self.is_curve = where[:1] == ("materials",)
        if self.is_curve:
            self.shape = model.materials[str(where[1])].curve().T
            strain, stress = np.abs(self.shape).max(axis=0)
            self.rings = [self.shape]
            self.captions = [
                tr("stress, up to {value}", value=shown(model).text(stress, units.STRESS)),
                tr("strain, up to {value}", value=f"{strain:.3g}"),
            ]
        elif where[:1] == ("sections",):
            section = model.sections[str(where[1])]
            if isinstance(section, Shape):
                patches = section.outline()
            else:
                patches = section.patches()
            self.rings = [ring[:, ::-1] for patch in patches for ring in patch.rings]
            self.shape = np.vstack([self.shape, *self.rings])
            self.captions = ["", tr("Press D to design it")]
        self.setVisible(self.is_wanted and bool(self.shape.size))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.shape.size:
            return
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(LINE))
            painter.setBrush(QColor(PAPER))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 4, 4)
            area = QRectF(self.rect()).adjusted(14, 30, -14, -28)
            scale = np.array([area.width(), area.height()]) / np.maximum(
                np.ptp(self.shape, axis=0), 1e-300
            )
            middle = (self.shape.max(axis=0) + self.shape.min(axis=0)) / 2
            factor = (scale if self.is_curve else scale.min()) * np.array([1, -1])
            path = QPainterPath()
            centre = np.array([area.center().x(), area.center().y()])
            for ring in self.rings:
                path.addPolygon(polygon(centre + (ring - middle) * factor))
                if not self.is_curve:
                    path.closeSubpath()
            if self.is_curve:
                x, y = centre - middle * factor
                painter.drawLines(
                    [
                        QLineF(x, area.top(), x, area.bottom()),
                        QLineF(area.left(), y, area.right(), y),
                    ]
                )
            use(painter, ACCENT, 2 if self.is_curve else 1, None if self.is_curve else TINT)
            painter.drawPath(path)
            painter.setPen(QColor(MUTED))
            margin = self.rect().adjusted(8, 6, -8, -6)
            align = Qt.AlignmentFlag
            painter.drawText(margin, align.AlignTop | align.AlignLeft, self.captions[0])
            painter.drawText(margin, align.AlignBottom | align.AlignRight, self.captions[1])
