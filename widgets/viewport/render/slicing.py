"""Cuts through continua and surfaces of equal value, by VTK's filters. This module is a `Slicer`."""

from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPolyData, vtkUnstructuredGrid
from vtkmodules.vtkFiltersCore import vtkClipPolyData, vtkContourFilter, vtkTriangleFilter

from plastica.core.base.arrays import Floats, Ints
from plastica.core.results.figures.figure import Cells

_VTK_TYPES = {
    "tri3": 5, "quad4": 9, "tet4": 10, "hex8": 12, "wedge6": 13,
    "tri6": 22, "quad8": 23, "tet10": 24, "hex20": 25, "wedge15": 26, "quad9": 28,
}  # fmt: skip


def level_in(cells: Cells, kind: str, height: Floats, corners: int) -> Cells:
    grid = vtkUnstructuredGrid()
    contour = vtkContourFilter()
    grid.SetCells(_VTK_TYPES[kind], _topology(cells.cells))
    contour.SetInputData(_filled(grid, cells, height))
    contour.SetValue(0, 0.0)
    contour.ComputeNormalsOff()
    contour.Update()
    return _cells(contour.GetOutput(), corners)


def before_plane(cells: Cells, axis: int, level: float) -> Cells:
    """The part that lay before a plane when unloaded."""
    if not len(cells.cells):
        return cells
    data = vtkPolyData()
    clip = vtkClipPolyData()
    corners = cells.cells.shape[1]
    (data.SetLines if corners == 2 else data.SetPolys)(_topology(cells.cells))
    rest = cells.points if cells.rest is None else cells.rest
    clip.SetInputData(_filled(data, cells, level - rest[:, axis]))
    clip.Update()
    return _cells(clip.GetOutput(), corners)


def _topology(cells: Ints) -> Any:
    topology = vtkCellArray()
    topology.SetData(
        cells.shape[1], numpy_to_vtkIdTypeArray(cells.ravel().astype(np.int64), deep=True)
    )
    return topology


def _filled(data: Any, cells: Cells, height: Floats) -> Any:
    points = vtkPoints()
    points.SetData(numpy_to_vtk(cells.points, deep=True))
    data.SetPoints(points)
    data.GetPointData().SetScalars(numpy_to_vtk(height, deep=True))
    for name in ("values", "rest", "owners"):
        if (carried := getattr(cells, name)) is not None:
            array = numpy_to_vtk(np.ascontiguousarray(carried), deep=True)
            array.SetName(name)
            (data.GetCellData() if name == "owners" else data.GetPointData()).AddArray(array)
    return data


def _cells(data: Any, corners: int) -> Cells:
    split = vtkTriangleFilter()  # clipping a triangle may leave a quadrilateral
    split.SetInputData(data)
    split.Update()
    data = split.GetOutput()
    topology = data.GetLines() if corners == 2 else data.GetPolys()
    if not topology.GetNumberOfCells():
        return Cells.joined([], corners)

    def copied(array: Any) -> Any:
        return None if array is None else vtk_to_numpy(array).copy()

    values, rest = (copied(data.GetPointData().GetArray(name)) for name in ("values", "rest"))
    connected = copied(topology.GetConnectivityArray())
    owners = copied(data.GetCellData().GetArray("owners"))
    return Cells(
        copied(data.GetPoints().GetData()),
        connected.reshape(-1, corners),
        values,
        None,
        rest,
        owners,
    )
