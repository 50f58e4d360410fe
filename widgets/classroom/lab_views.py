"""The material lab's pictures of a yield surface, with the path of the stress, its trial and its return."""

import html
from dataclasses import dataclass

import numpy as np
import pyqtgraph
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter

from plastica.core.base.arrays import Floats
from plastica.core.materials.contract import Solid
from plastica.core.materials.driver import Response
from plastica.core.materials.surfaces import loci
from plastica.core.materials.surfaces.loci import Plane
from plastica.widgets.classroom.orbit import Orbit
from plastica.widgets.language import tr
from plastica.widgets.plots import plot as plots
from plastica.widgets.theme import ACCENT, ERROR, FAINT, INK, MUTED, SERIES, faded
from plastica.widgets.viewport.render import glyphs

COLOURS = ACCENT, SERIES[1]
SIGMA = "\N{GREEK SMALL LETTER SIGMA}"


@dataclass(frozen=True)
class Specimen:
    """A material at one step of its path."""

    material: Solid
    response: Response
    step: int

    @property
    def path(self) -> Floats:
        return self.response.stress[: self.step + 1, :3]

    @property
    def state(self) -> Floats:
        return self.response.state[self.step]

    @property
    def last_return(self) -> Floats:
        """The stress before the step, its trial, and where that came back to."""
        return np.array(
            [
                self.path[max(self.step - 1, 0)],
                self.response.trial_stress[self.step, :3],
                self.path[-1],
            ]
        )


def titled(plot: pyqtgraph.PlotWidget, title: str) -> pyqtgraph.PlotWidget:
    plot.setTitle(html.escape(title), color=INK, size=f"{plot.font().pointSizeF():.0f}pt")
    plot.setAccessibleName(title)
    return plot


class Cut:
    """The surfaces of one or two specimens in a plane."""

    def __init__(self, title: str) -> None:
        self.plot = titled(plots.plot_widget(), title)
        self.plot.setAspectLocked(True)
        self.guides = plots.add_curve(self.plot, MUTED, 0.8, dashed=True)
        self.first = plots.add_curve(self.plot, FAINT, 1.3)
        self.surfaces = [plots.add_curve(self.plot, colour, 2) for colour in COLOURS]
        self.paths = [plots.add_curve(self.plot, faded(colour, 130), 1.2) for colour in COLOURS]
        self.trial = plots.add_curve(self.plot, INK, 1.3, dashed=True)
        self.back = plots.add_curve(self.plot, ERROR, 2)
        self.trial_dot = plots.add_dots(self.plot, ERROR, 8)
        self.dots = [plots.add_dots(self.plot, colour, 9) for colour in COLOURS]
        self.texts: list[pyqtgraph.TextItem] = []

    def show(self, specimens: list[Specimen], plane: Plane, reach: float, factor: float) -> Floats:
        """Returns all that was drawn near enough to matter, in the units shown."""

        def put(item: pyqtgraph.GraphicsObject, points: Floats) -> Floats:
            item.setData(*(points * factor).T.copy())
            return points

        own = specimens[0]
        nothing = np.empty((0, 2))
        drawn = [put(self.first, loci.locus(own.material, 0 * own.state, plane, reach))]
        for index in range(2):
            each = specimens[index] if index < len(specimens) else None
            drawn.append(
                put(
                    self.surfaces[index],
                    loci.locus(each.material, each.state, plane, reach) if each else nothing,
                )
            )
            path = put(self.paths[index], plane.flat(each.path) if each else nothing)
            drawn += [
                put(self.dots[index], path[-1:]),
                plane.flat(own.response.trial_stress[:, :3]),
            ]
        last = plane.flat(own.last_return)
        put(self.trial, last[:2])
        put(self.back, last[1:])
        put(self.trial_dot, last[1:2])
        every = np.vstack(drawn)
        every = (
            every[(np.abs(np.nan_to_num(every, nan=np.inf)) <= 1.5 * reach).all(axis=1)] * factor
        )
        self.plot.setRange(
            xRange=(every[:, 0].min(), every[:, 0].max()),
            yRange=(every[:, 1].min(), every[:, 1].max()),
            padding=0.08,
        )
        return every

    def name(self, labels: dict[str, Floats]) -> None:
        for text in self.texts:
            self.plot.removeItem(text)
        self.texts = [pyqtgraph.TextItem(label, MUTED, anchor=(0.5, 0.5)) for label in labels]
        for text, place in zip(self.texts, labels.values(), strict=True):
            text.setPos(*place)
            self.plot.addItem(text, ignoreBounds=True)


class Space(Orbit):
    """The surfaces as rings about the hydrostatic axis."""

    def __init__(self) -> None:
        super().__init__(tr("Principal stresses (drag to turn)"), 1.75, 0.3)
        self.specimens: list[Specimen] = []
        self.rings: list[Floats] = []
        """For each specimen: (rings, points, 3)."""
        self.reach = 1.0

    def show_specimens(self, specimens: list[Specimen], reach: float) -> None:
        self.specimens = specimens
        self.reach = reach
        self.rings = []
        planes = [
            loci.deviatoric_plane(np.full(3, mean)) for mean in reach * np.linspace(-0.75, 0.6, 10)
        ]
        for each in specimens:
            found = (
                (plane, loci.locus(each.material, each.state, plane, 1.5 * reach, 60))
                for plane in planes
            )
            self.rings.append(
                np.reshape(
                    [plane.in_space(ring) for plane, ring in found if ring.size], (-1, 61, 3)
                )
            )
        every = np.vstack(
            [
                1.25 * reach * np.eye(3),
                specimens[0].last_return,
                *(each.reshape(-1, 3) for each in self.rings),
            ]
        )
        self.extent = every[np.isfinite(every[:, 0])]
        self.update()

    def draw(self, painter: QPainter) -> None:
        glyphs.use(painter, MUTED, 1)
        origin = self.camera.project(np.zeros(3))
        for number, tip in enumerate(self.camera.project(1.25 * self.reach * np.eye(3)), 1):
            glyphs.arrow(painter, origin, tip, 6)
            glyphs.label(painter, tip, f"{SIGMA}{number}", tip - origin)
        glyphs.dash(painter)
        self.polyline(painter, np.outer([-0.9, 0.8], np.full(3, self.reach)))
        for specimen, rings, colour in zip(self.specimens, self.rings, COLOURS, strict=False):
            glyphs.use(painter, faded(colour, 150), 0.9)
            for line in (*rings, *rings.transpose(1, 0, 2)[5::10]):
                self.polyline(painter, line)
            glyphs.use(painter, colour, 2.2, colour)
            self.polyline(painter, specimen.path)
            painter.drawEllipse(QPointF(*self.camera.project(specimen.path[-1])), 3, 3)
        for specimen in self.specimens[:1]:
            glyphs.use(painter, INK, 1.3)
            glyphs.dash(painter)
            self.polyline(painter, specimen.last_return[:2])
            glyphs.use(painter, ERROR, 2, ERROR)
            self.polyline(painter, specimen.last_return[1:])
            painter.drawEllipse(QPointF(*self.camera.project(specimen.last_return[1])), 2.5, 2.5)
