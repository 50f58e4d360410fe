"""A small picture of the selected material or section."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from plastica.core.base import units
from plastica.core.base.arrays import Floats
from plastica.core.base.errors import Address
from plastica.core.base.expressions import InvalidError
from plastica.core.model.model import Model
from plastica.widgets.theme import ACCENT, LINE, MUTED, PAPER, with_unit


class Preview(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setFixedHeight(190)
        self.shape: Floats = np.empty((0, 2))
        self.is_curve, self.captions = False, ["", ""]

    def show_entry(self, model: Model, where: Address) -> None:
        self.shape = np.empty((0, 2))
        self.is_curve = where[:1] == ("materials",)
        if self.is_curve:
            self.shape = model.materials[str(where[1])].curve().T
            strain, stress = self.shape.max(axis=0)
            self.captions = [
                f"stress, up to {with_unit(stress, model.unit_of(units.STRESS))}",
                f"strain, up to {strain:.3g}",
            ]
        elif where[:1] == ("sections",):
            section = model.sections[str(where[1])]
            self.shape = section.outline()
            self.captions = [f"A = {with_unit(section.area, model.unit_of(units.AREA))}", ""]
            try:
                inertia = section.fibres_of(model.materials[section.material]).inertia
                self.captions[1] = f"Iz = {with_unit(inertia, model.unit_of(units.INERTIA))}"
            except InvalidError:
                pass
        self.setVisible(bool(self.shape.size))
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
            scale = np.array([area.width(), area.height()]) / np.ptp(self.shape, axis=0)
            middle = (self.shape.max(axis=0) + self.shape.min(axis=0)) / 2
            points = (self.shape - middle) * (scale if self.is_curve else scale.min()) * [1, -1]
            polygon = QPolygonF([area.center() + QPointF(*point) for point in points.tolist()])
            if self.is_curve:
                painter.drawPolyline([area.topLeft(), area.bottomLeft(), area.bottomRight()])
                painter.setPen(QPen(QColor(ACCENT), 2))
                painter.drawPolyline(polygon)
            else:
                painter.setPen(QColor(ACCENT))
                painter.setBrush(QColor("#cfe0f3"))
                painter.drawPolygon(polygon)
            painter.setPen(QColor(MUTED))
            margin, align = self.rect().adjusted(8, 6, -8, -6), Qt.AlignmentFlag
            painter.drawText(margin, align.AlignTop | align.AlignLeft, self.captions[0])
            painter.drawText(margin, align.AlignBottom | align.AlignRight, self.captions[1])
