"""Draws a figure with VTK, off the screen, into an image. So it needs no native window, and Qt can paint on top."""

import ctypes.util
from functools import cache

import numpy as np
import vtkmodules.vtkRenderingOpenGL2  # noqa: F401 - registers the OpenGL classes
from PySide6.QtGui import QColor, QImage
from vtkmodules.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkLookupTable, vtkObject, vtkPoints, vtkUnsignedCharArray
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPolyData
from vtkmodules.vtkRenderingCore import vtkActor, vtkPolyDataMapper, vtkRenderer, vtkRenderWindow

from plastica.core.base.arrays import Floats
from plastica.core.results.figures.figure import Cells, Figure
from plastica.core.results.figures.scale import BANDS, ColourScale
from plastica.widgets.language import later
from plastica.widgets.theme import INK, TINT, themed
from plastica.widgets.viewport.render import glyphs
from plastica.widgets.viewport.render.camera import Camera
from plastica.widgets.viewport.render.colours import UNYIELDED, bands_of, rgb

CROWDED = 200
"""Above this many members, thinner lines keep them apart."""
GHOST = themed("#b4bcc7", "#566170")
EDGE = themed("#4a5564", "#2a313b")
STEEL = themed("#b7c4d4", "#8494a8")
GLASS_OPACITY = 0.16
NO_OPENGL = later(
    "There is no OpenGL to draw this with. Plots and tables work; `plastica doctor` says what to do."
)


@cache
def has_opengl() -> bool:
    """VTK's last resort is OSMesa. It takes that even where the library is missing, and then crashes as it draws."""
    vtkObject.GlobalWarningDisplayOff()  # it reports each kind of OpenGL context that it tries in vain
    is_last_resort = vtkRenderWindow().IsA("vtkOSOpenGLRenderWindow")
    return not is_last_resort or any(map(ctypes.util.find_library, ("OSMesa", "osmesa")))


class _Layer:
    """One actor. Even a plain one is coloured through a table: its shaders then compile once, before any run."""

    def __init__(
        self, plain: QColor, lift: float, follows_scale: bool = False, is_lit: bool = False
    ) -> None:
        self.plain = plain
        self.lift = lift
        self.follows_scale = follows_scale
        self.data = vtkPolyData()
        self.table = vtkLookupTable()
        self.actor = vtkActor()
        self.mapper = vtkPolyDataMapper()
        self.mapper.SetInputData(self.data)
        self.mapper.SetLookupTable(self.table)
        self.mapper.InterpolateScalarsBeforeMappingOn()
        self.actor.SetMapper(self.mapper)
        surface = self.actor.GetProperty()
        surface.SetLighting(is_lit)
        if is_lit:  # mostly ambient, so that a colour can still be found in the legend
            surface.SetAmbient(0.58)
            surface.SetDiffuse(0.48)
        self._cells: object = None

    def show(self, cells: Cells, origin: Floats, scale: ColourScale | None) -> None:
        self.actor.SetVisibility(len(cells.cells) > 0)
        if not len(cells.cells):
            return
        points = vtkPoints()
        points.SetData(numpy_to_vtk((cells.points - origin).astype(np.float32), deep=True))
        self.data.SetPoints(points)
        if cells.cells is not self._cells:
            topology = vtkCellArray()
            self._cells = cells.cells
            corners = numpy_to_vtkIdTypeArray(cells.cells.ravel().astype(np.int64), deep=True)
            topology.SetData(cells.cells.shape[1], corners)
            (self.data.SetLines if cells.cells.shape[1] == 2 else self.data.SetPolys)(topology)
        if cells.colours is not None:
            self.data.GetPointData().SetScalars(
                numpy_to_vtk((255 * cells.colours).astype(np.uint8), deep=True)
            )
            return
        scale = scale if self.follows_scale else None
        colours: Floats = (
            np.vstack([UNYIELDED, bands_of(scale)])
            if scale
            else np.tile(rgb(self.plain), (BANDS + 1, 1))
        )
        below = -1 / (
            len(colours) - 1
        )  # one band below zero, for what has no value or has not yielded
        shares = scale.shares(cells.values_or_zeros) if scale else np.zeros(len(cells.points))
        shares = np.where(cells.has_value, shares, below / 2)
        self.data.GetPointData().SetScalars(numpy_to_vtk(shares.astype(np.float32), deep=True))
        self.mapper.SetScalarRange(below, 1)
        self.table.SetNumberOfTableValues(len(colours))
        for index, colour in enumerate(colours.tolist()):
            self.table.SetTableValue(index, *colour, 1.0)


class Renderer:
    """Ask `has_opengl` first."""

    def __init__(self) -> None:
        self.window = vtkRenderWindow()
        self.scene = vtkRenderer()
        self.window.SetOffScreenRendering(True)
        self.window.SetMultiSamples(0)
        self.window.AddRenderer(self.scene)
        self.scene.SetBackgroundAlpha(0)
        self.scene.SetUseOIT(False)  # glass is of one colour, so its order does not matter
        self.scene.GetActiveCamera().ParallelProjectionOn()
        self.layers = {
            "ghost": _Layer(GHOST, -1),
            "faces": _Layer(TINT, 0, follows_scale=True),
            "solids": _Layer(STEEL, 0, follows_scale=True, is_lit=True),
            "glass": _Layer(STEEL, 0, is_lit=True),
            "edges": _Layer(EDGE, 1),
            "patches": _Layer(INK, 1.3),
            "marks": _Layer(INK, 1.6),
            "members": _Layer(INK, 2, follows_scale=True),
        }
        self.layers["glass"].actor.GetProperty().SetOpacity(GLASS_OPACITY)
        for layer in self.layers.values():
            self.scene.AddActor(layer.actor)
        self._origin = np.zeros(3)
        self._reach = 1.0
        self._member_width = 3.0

    def show(self, figure: Figure, members: int) -> None:
        columns = [each.points.T for each in figure.layers.values() if len(each.cells)] or [
            np.zeros((3, 1))
        ]
        ends = np.array([[(axis.min(), axis.max()) for axis in each] for each in columns])
        low = ends[..., 0].min(axis=0)
        high = ends[..., 1].max(axis=0)
        # OpenGL has single precision
        self._origin = (low + high) / 2
        self._reach = float((high - low).max()) / 2 or 1.0
        self._member_width = 3.0 if figure.scale is None else 6.0
        if len(figure.glass.cells) or members > CROWDED:
            self._member_width = 3.5 if len(figure.glass.cells) else 1.8
        for name, cells in figure.layers.items():
            self.layers[name].show(cells, self._origin, figure.scale)

    def warm_up(self, camera: Camera, pixel_ratio: float) -> None:
        """Compile the usual shaders now, so that the first step of a run does not stall the window."""
        line = Cells(np.eye(3), np.array([[0, 1]]), np.zeros(3))
        self.show(Figure(line, Cells(np.eye(3), np.array([[0, 1, 2]]), np.zeros(3)), line, line), 1)
        self.image(Camera(camera.size, zoom=10), pixel_ratio, smooth=False)

    def image(self, camera: Camera, pixel_ratio: float, smooth: bool) -> QImage:
        """Smoothing draws at twice the size and scales down, which is too slow for moving pictures."""
        ratio = max(pixel_ratio, 2.0) if smooth else pixel_ratio
        width, height = (max(1, round(each * ratio)) for each in camera.size.tolist())
        self.window.SetSize(width, height)
        _, up, towards = camera.axes
        centre = camera.centre - self._origin
        centre -= towards * (centre @ towards)
        view = self.scene.GetActiveCamera()
        view.SetFocalPoint(*centre)
        view.SetPosition(*(centre + 4 * self._reach * towards))
        view.SetViewUp(*up)
        view.SetParallelScale(camera.size[1] / 2 / camera.zoom)
        view.SetClippingRange(self._reach, 7 * self._reach)
        widths = {"members": self._member_width * ratio, "marks": 1.4 * ratio, "ghost": ratio}
        for (
            name,
            layer,
        ) in (
            self.layers.items()
        ):  # lifted towards the eye, so that what shares a plane is drawn in order
            layer.actor.SetPosition(*(2e-3 * layer.lift * self._reach * towards))
            layer.actor.GetProperty().SetLineWidth(widths.get(name, 1.0) * glyphs.WEIGHT)
        self.window.Render()
        pixels = vtkUnsignedCharArray()
        self.window.GetRGBACharPixelData(0, 0, width - 1, height - 1, 0, pixels, 0)
        rows = np.ascontiguousarray(vtk_to_numpy(pixels).reshape(height, 4 * width)[::-1])
        image = QImage(rows.data, width, height, QImage.Format.Format_RGBA8888_Premultiplied)
        return image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)

    def close(self) -> None:
        self.window.Finalize()
