"""What a figure of results shows under the pointer."""

from dataclasses import dataclass

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.results.figures.figure import Cells, Figure
from plastica.widgets.viewport.render.camera import Camera

REACH = 8
"""How near to a line, in pixels, the pointer must come."""


@dataclass(frozen=True)
class Hit:
    group: int
    element: int
    rest: Floats
    """The place before any load."""
    value: float | None
    depth: float


def hit_at(figure: Figure, camera: Camera, pixel: Floats) -> Hit | None:
    """The nearest to the eye. A line wins over a surface that it lies in, and glass comes last."""
    line = _on_lines(figure.members, camera, pixel)
    surfaces = [
        hit
        for cells in (figure.faces, figure.solids)
        if (hit := _on_triangles(cells, camera, pixel))
    ]
    front = max(surfaces, key=lambda hit: hit.depth, default=None)
    if line and (front is None or line.depth > front.depth - REACH / camera.zoom):
        return line
    return front or _on_triangles(figure.glass, camera, pixel)


def _hit(cells: Cells, camera: Camera, cell: int, weights: Floats) -> Hit:
    assert cells.owners is not None and cells.rest is not None
    corners = cells.cells[cell]
    group, element = cells.owners[cell].tolist()
    depth = float(weights @ cells.points[corners] @ camera.axes[2])
    value = None
    if cells.has_value[corners].all():
        value = float(weights @ cells.values_or_zeros[corners])
    return Hit(group, element, weights @ cells.rest[corners], value, depth)


def _on_lines(cells: Cells, camera: Camera, pixel: Floats) -> Hit | None:
    if cells.owners is None:
        return None
    start, end = (camera.project(cells.points) - pixel)[cells.cells.T]
    along = end - start
    shares = np.clip(-(start * along).sum(axis=1) / np.maximum((along**2).sum(axis=1), 1e-12), 0, 1)
    distances = np.linalg.norm(start + shares[:, None] * along, axis=1)
    cell = int(distances.argmin())
    if distances[cell] <= REACH:
        return _hit(cells, camera, cell, np.array([1 - shares[cell], shares[cell]]))
    return None


def _on_triangles(cells: Cells, camera: Camera, pixel: Floats) -> Hit | None:
    if cells.owners is None:
        return None
    seen = camera.project(cells.points) - pixel
    left = (seen[:, 0] < 0)[cells.cells.T]
    near = np.flatnonzero(left.any(axis=0) & ~left.all(axis=0))
    x, y = seen[cells.cells[near]].transpose(2, 0, 1)
    areas = x[:, [1, 2, 0]] * y[:, [2, 0, 1]] - x[:, [2, 0, 1]] * y[:, [1, 2, 0]]
    inside = ((areas >= 0).all(axis=1) | (areas <= 0).all(axis=1)) & (
        np.abs(areas.sum(axis=1)) > 1e-9
    )
    hits = (
        _hit(cells, camera, cell, each / each.sum())
        for cell, each in zip(near[inside], areas[inside], strict=True)
    )
    return max(hits, key=lambda hit: hit.depth, default=None)
