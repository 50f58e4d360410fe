"""Draws a figure with VTK, off the screen, into an image. So it needs no native window, and Qt can paint on top."""

import numpy as np
import vtkmodules.vtkRenderingOpenGL2  # noqa: F401 - registers the OpenGL classes
from PySide6.QtGui import QImage
from vtkmodules.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkLookupTable, vtkObject, vtkPoints, vtkUnsignedCharArray
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPolyData
from vtkmodules.vtkRenderingCore import vtkActor, vtkPolyDataMapper, vtkRenderer, vtkRenderWindow

from plastica.core.base.arrays import Floats
from plastica.widgets.viewport.camera import Camera
from plastica.widgets.viewport.colours import BANDS, NEUTRAL, UNYIELDED, ColourScale
from plastica.widgets.viewport.figures import Cells, Figure

CROWDED = 200
"""Above this many members, thinner lines keep them apart."""


class _Layer:
    """One actor, always coloured through a table: its shaders then compile once, before any run."""

    def __init__(self, plain: tuple[float, float, float], lift: float) -> None:
        self.plain, self.lift = plain, lift
        self.data, self.table, self.actor = vtkPolyData(), vtkLookupTable(), vtkActor()
        self.table.SetNumberOfTableValues(BANDS + 1)
        mapper = vtkPolyDataMapper()
        mapper.SetInputData(self.data)
        mapper.SetLookupTable(self.table)
        mapper.SetScalarRange(-1 / BANDS, 1)  # one band below zero, for what has no value or has not yielded
        mapper.InterpolateScalarsBeforeMappingOn()
        self.actor.SetMapper(mapper)
        self.actor.GetProperty().LightingOff()

    def show(self, cells: Cells, origin: Floats, scale: ColourScale | None) -> None:
        points, topology = vtkPoints(), vtkCellArray()
        points.SetData(numpy_to_vtk(cells.points - origin, deep=True))  # OpenGL has single precision
        topology.SetData(cells.cells.shape[1], numpy_to_vtkIdTypeArray(cells.cells.ravel().astype(np.int64), deep=True))
        self.data.SetPoints(points)
        (self.data.SetLines if cells.cells.shape[1] == 2 else self.data.SetPolys)(topology)
        shares = scale.shares(cells.values) if scale else cells.values
        self.data.GetPointData().SetScalars(numpy_to_vtk(np.nan_to_num(shares, nan=-0.5 / BANDS), deep=True))
        colours = [UNYIELDED, *scale.bands] if scale else [self.plain] * (BANDS + 1)
        for index, colour in enumerate(colours):
            self.table.SetTableValue(index, *colour, 1.0)


class Renderer:
    def __init__(self) -> None:
        vtkObject.GlobalWarningDisplayOff()  # it reports each kind of OpenGL context that it tries in vain
        self.window, self.scene = vtkRenderWindow(), vtkRenderer()
        self.window.SetOffScreenRendering(True)
        self.window.SetMultiSamples(0)
        self.window.AddRenderer(self.scene)
        self.scene.SetBackgroundAlpha(0)
        self.scene.GetActiveCamera().ParallelProjectionOn()
        self.ghost, self.faces = _Layer((0.74, 0.77, 0.81), -1), _Layer((0.81, 0.88, 0.95), 0)
        self.edges, self.members = _Layer((0.33, 0.38, 0.45), 1), _Layer(NEUTRAL, 2)
        self.layers = (self.ghost, self.faces, self.edges, self.members)
        for layer in self.layers:
            self.scene.AddActor(layer.actor)
        self._origin, self._reach, self._member_width = np.zeros(3), 1.0, 3.0

    def show(self, figure: Figure, members: int) -> None:
        points = np.vstack([figure.members.points, figure.faces.points, figure.ghost.points])
        self._origin = points.mean(axis=0) if len(points) else np.zeros(3)
        self._reach = float(np.abs(points - self._origin).max(initial=0)) or 1.0
        self._member_width = 1.6 if members > CROWDED else 3.0 if figure.scale is None else 6.0
        for layer, cells in zip(self.layers, (figure.ghost, figure.faces, figure.edges, figure.members), strict=True):
            layer.show(cells, self._origin, figure.scale if layer in (self.faces, self.members) else None)

    def warm_up(self, camera: Camera, pixel_ratio: float) -> None:
        """Compile the shaders of every layer now, so that the first step of a run does not stall the window."""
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
        for layer in self.layers:  # lifted towards the eye, so that what shares a plane is drawn in order
            layer.actor.SetPosition(*(2e-3 * layer.lift * self._reach * towards))
            layer.actor.GetProperty().SetLineWidth(self._member_width * ratio if layer is self.members else 1)
        self.window.Render()
        pixels = vtkUnsignedCharArray()
        self.window.GetRGBACharPixelData(0, 0, width - 1, height - 1, 0, pixels, 0)
        rows = np.ascontiguousarray(vtk_to_numpy(pixels).reshape(height, 4 * width)[::-1])
        image = QImage(rows.data, width, height, QImage.Format.Format_RGBA8888_Premultiplied)
        return image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)

    def close(self) -> None:
        self.window.Finalize()
