"""A section coloured by its fibres' stresses, with its neutral axis, beside the stresses over its depth."""

import math

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPainterPath, QPaintEvent
from PySide6.QtWidgets import QWidget

from plastica.core.base import units
from plastica.core.base.arrays import Floats, Ints
from plastica.core.model.model import Model
from plastica.core.results.figures.scale import ColourScale
from plastica.core.results.members.sections import SectionHistory
from plastica.core.sections.fibres.patches import Patch
from plastica.widgets.display import shown
from plastica.widgets.language import tr
from plastica.widgets.theme import INK, MUTED, PAPER, SELECTED, faded, having
from plastica.widgets.viewport.render import glyphs
from plastica.widgets.viewport.render.camera import Camera
from plastica.widgets.viewport.render.colours import COMPRESSION, TENSION, colours_of

RASTER = 150


class _Body:
    """One patch: which fibre each of its pixels shows."""

    def __init__(self, patch: Patch, history: SectionHistory, is_elastic: bool) -> None:
        from scipy.spatial import KDTree

        self.patch = patch
        self.is_elastic = is_elastic
        self.fibres = np.flatnonzero(
            (np.array(history.material) == patch.material) & (history.area > 0)
        )
        self.low = patch.rings[0].min(axis=0)
        self.high = patch.rings[0].max(axis=0)
        shares = (np.arange(RASTER) + 0.5) / RASTER
        y, z = (
            self.low[axis] + (self.high - self.low)[axis] * each
            for axis, each in enumerate((1 - shares, shares))
        )
        self.places = np.stack(np.meshgrid(y, z, indexing="ij"), axis=-1)
        self.own = np.column_stack([history.y, history.z])[self.fibres]
        self.nearest: Ints = self.fibres[KDTree(self.own).query(self.places)[1]]

    def plane(self, stress: Floats, places: Floats) -> Floats:
        """An elastic part's few fibres fix its stress everywhere."""
        fit = np.linalg.lstsq(
            np.column_stack([np.ones(len(self.own)), self.own]), stress[self.fibres], rcond=None
        )[0]
        return fit[0] + places @ fit[1:]

    def samples(self, stress: Floats) -> tuple[Floats, Floats]:
        if self.is_elastic:
            return self.patch.rings[0], self.plane(stress, self.patch.rings[0])
        return self.own, stress[self.fibres]


class SectionPicture(QWidget):
    """Seen from the member's start: y is up, and z to the right."""

    fibre_chosen = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        having(self, minimumHeight=120, accessibleName=tr("Stresses in the section"))
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.history: SectionHistory | None = None
        self.camera = Camera()
        self.fibre = 0
        self.bodies: list[_Body] = []
        self.stress = np.empty(0)
        self.strains = np.zeros(6)
        self.display = units.Display(None)

    def show_state(self, model: Model, history: SectionHistory, step: int, fibre: int) -> None:
        """The step is counted from 1."""
        if self.history is None or (self.history.section, self.history.y.size) != (
            history.section,
            history.y.size,
        ):
            patches = model.sections[history.section].patches()
            self.bodies = [
                _Body(each, history, model.materials[each.material].is_elastic) for each in patches
            ]
        self.history = history
        self.fibre = fibre
        self.display = shown(model)
        self.stress, self.strains = (
            each[step - 1] * bool(step) for each in (history.stress, history.strains)
        )
        self.update()

    @property
    def loose(self) -> Ints:
        """Bars, and the fibres of a section that has no outline."""
        assert self.history
        in_bodies = np.concatenate([np.empty(0), *(body.fibres for body in self.bodies)])
        return np.setdiff1d(np.flatnonzero(self.history.area > 0), in_bodies)

    def pixel(self, places: Floats) -> Floats:
        return self.camera.project(np.asarray(places)[..., ::-1])

    def _places(self) -> Floats:
        assert self.history
        return np.column_stack([self.history.y, self.history.z])

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), PAPER)
            if self.history is None or not self.history.y.size:
                painter.setPen(MUTED)
                painter.drawText(
                    self.rect(), Qt.AlignmentFlag.AlignCenter, tr("This section has no shape.")
                )
                return
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            line = self.fontMetrics().height()
            places = self._places()
            every = np.vstack([places, *(body.patch.rings[0] for body in self.bodies)])
            self.camera.size = np.array([0.5 * self.width(), self.height()])
            self.camera.fit(np.pad(every[:, ::-1], ((0, 0), (0, 1))), (12, line + 6, 12, line + 6))
            samples = [body.samples(self.stress) for body in self.bodies] or [(places, self.stress)]
            at = np.vstack([each for each, _ in samples])
            stress = np.concatenate([each for _, each in samples])
            self._paint_section(painter, float(np.abs(stress).max()) or 1.0)
            box = QRectF(
                QPointF(*self.pixel(every).min(axis=0)), QPointF(*self.pixel(every).max(axis=0))
            )
            self._paint_profile(painter, at, stress, box)
            self._paint_neutral_axis(painter, box.adjusted(-9, -5, 9, 5))
            glyphs.use(painter, SELECTED, 2.2)
            painter.drawEllipse(QPointF(*self.pixel(places[self.fibre])), 6, 6)

    def _paint_section(self, painter: QPainter, largest: float) -> None:
        assert self.history
        scale = ColourScale("", "", -largest, largest, "signed", banded=False)
        for body in self.bodies:
            if body.is_elastic:
                values = body.plane(self.stress, body.places)
            else:
                values = self.stress[body.nearest]
            pixels = np.ascontiguousarray(
                (
                    255
                    * np.pad(colours_of(scale, values), ((0, 0), (0, 0), (0, 1)), constant_values=1)
                ).astype(np.uint8)
            )
            path = QPainterPath()
            for ring in body.patch.rings:
                path.addPolygon(glyphs.polygon(self.pixel(ring)))
                path.closeSubpath()
            painter.setClipPath(path)
            painter.drawImage(
                path.boundingRect(),
                QImage(pixels.data, RASTER, RASTER, QImage.Format.Format_RGBA8888),
            )
            painter.setClipping(False)
            glyphs.use(painter, INK, 1)
            painter.drawPath(path)
        loose = self.loose
        own = float(np.abs(self.stress[loose]).max(initial=0)) or 1.0
        colours = colours_of(
            ColourScale("", "", -own, own, "signed", banded=False), self.stress[loose]
        )
        for fibre, colour in zip(loose, colours.tolist(), strict=True):
            radius = max(3.0, math.sqrt(self.history.area[fibre] / math.pi) * self.camera.zoom)
            glyphs.use(painter, INK, 0.8, QColor.fromRgbF(*colour))
            painter.drawEllipse(QPointF(*self.pixel(self._places()[fibre])), radius, radius)

    def _paint_profile(
        self, painter: QPainter, places: Floats, stress: Floats, section: QRectF
    ) -> None:
        """The body's stresses as a block; the bars', which are of another size, as arrows with their values."""
        middle = 0.75 * self.width()
        reach = 0.2 * self.width()
        levels, first = np.unique(self.pixel(places)[:, 1].round(2), return_inverse=True)
        widths = stress * reach / (np.abs(stress).max() or 1.0)
        for colour, pick in ((TENSION, np.maximum), (COMPRESSION, np.minimum)):
            bound = np.full(levels.size, -np.inf if pick is np.maximum else np.inf)
            pick.at(bound, first, widths)
            fine = np.union1d(levels, np.linspace(levels[0], levels[-1], 80))
            edge = np.column_stack([middle + pick(np.interp(fine, levels, bound), 0), fine])
            glyphs.use(painter, QColor.fromRgbF(*colour), 1, faded(QColor.fromRgbF(*colour), 70))
            painter.drawPolygon(
                glyphs.polygon(np.vstack([(middle, levels[0]), edge, (middle, levels[-1])]))
            )
        glyphs.use(painter, INK, 1)
        painter.drawLine(QLineF(middle, section.top(), middle, section.bottom()))
        extremes = [
            each for each in (stress.argmin(), stress.argmax()) if abs(widths[each]) > 0.02 * reach
        ]
        heights = self.pixel(places[extremes])[:, 1]
        for rank, index in enumerate(np.array(extremes, dtype=int)[np.argsort(heights)]):
            if len(extremes) > 1:
                is_top = rank == 0
            else:
                is_top = heights[0] < section.center().y()
            where = np.array([middle, section.top() if is_top else section.bottom()])
            glyphs.label(
                painter,
                where,
                self.display.text(stress[index], units.STRESS),
                np.array([0, 1 - 2.0 * is_top]),
            )
        bars = self.loose if self.bodies else self.loose[:0]
        for bar in {
            int(bars[pick(self._places()[bars, 0])]) for pick in (np.argmin, np.argmax) if bars.size
        }:
            start = np.array([middle, self.pixel(self._places()[bar])[1]])
            length = reach * self.stress[bar] / (np.abs(self.stress[bars]).max() or 1.0)
            if abs(length) > 1:
                glyphs.arrow(painter, start, start + np.array([length, 0]), 6)
                inward = np.array([0, np.sign(section.center().y() - start[1]) or 1.0])
                glyphs.label(
                    painter,
                    start + 3 * inward,
                    self.display.text(self.stress[bar], units.STRESS),
                    inward,
                )

    def neutral_axis(self) -> Floats | None:
        """(2, 2): the y and z of two far points on the line of zero strain."""
        gradient = np.array([-self.strains[5], self.strains[4]])
        if (
            not (size := float(np.linalg.norm(gradient)))
            or abs(self.strains[0]) / size > 1e3 / self.camera.zoom
        ):
            return None
        along = np.array([-gradient[1], gradient[0]]) / size * 2e3 / self.camera.zoom
        return -self.strains[0] * gradient / size**2 + np.array([-along, along])

    def _paint_neutral_axis(self, painter: QPainter, box: QRectF) -> None:
        if (ends := self.neutral_axis()) is not None:
            glyphs.use(painter, INK, 1.3)
            glyphs.dash(painter)
            painter.setClipRect(box)
            painter.drawPolyline(glyphs.polygon(self.pixel(ends)))
            painter.setClipping(False)
            painter.setPen(MUTED)
            below = QRectF(0, box.bottom() - 2, self.width() / 2, self.fontMetrics().height())
            painter.drawText(below, Qt.AlignmentFlag.AlignCenter, "- - " + tr("neutral axis"))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self.history and self.history.y.size:
            distances = np.linalg.norm(
                self.pixel(self._places()) - [event.position().x(), event.position().y()], axis=1
            )
            distances[self.history.area <= 0] = np.inf
            distances[self.loose] -= 5  # a bar wins over the concrete around it
            self.fibre_chosen.emit(int(distances.argmin()))
