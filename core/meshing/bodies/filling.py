"""Whether cells fill their outline: once over, and with none folded."""

import math

import numpy as np

from plastica.core.base.arrays import Flags, Floats
from plastica.core.meshing.bodies.outlines import Loop, area_of, loops_of, polygon
from plastica.core.meshing.bodies.sheets import sheets_of
from plastica.core.meshing.cells.kinds import Cell, jacobians
from plastica.core.model.checks.completeness import COINCIDENT
from plastica.core.model.model import Model
from plastica.core.model.schema.solids import Box, Extrusion, Revolution


def volumes(cell: Cell, coordinates: Floats) -> Floats:
    """(elements,): the area or volume of each element (elements, nodes, axes); negative if it is inside out."""
    rule = cell.rule()
    return np.linalg.det(jacobians(cell, coordinates, rule.points)) @ rule.weights


def turned_as_a_whole(cell: Cell, coordinates: Floats) -> Floats:
    """All the elements mirrored, or none: one that is wound against the rest is tangled, and must stay so."""
    if volumes(cell, coordinates).sum() < 0:
        return coordinates[:, cell.mirrored]
    return coordinates


def is_folded(cell: Cell, coordinates: Floats) -> Flags:
    """(elements,): which have a Jacobian that is not positive at a point where they may be integrated."""
    points = np.vstack([cell.rule().points, cell.rule("reduced").points])
    return np.asarray((np.linalg.det(jacobians(cell, coordinates, points)) <= 0).any(axis=1))


def fills(loops: list[Loop], cell: Cell, coordinates: Floats) -> bool:
    """Whether quadratic cells have the outline's area, and none is folded.

    A parabola through three points of an arc of angle t misses R² t⁵ / 960 of the area under it. Twice that is
    allowed, for the longest edge on each arc. So is the shift of a node that was typed a little off the arc.
    """
    pieces = [piece for loop in loops for piece in loop]
    allowance = COINCIDENT * sum(piece.length for piece in pieces) ** 2
    edges = coordinates[:, cell.edges].reshape(-1, 3, 2)
    for arc in (piece for piece in pieces if piece.centre):
        own = edges[arc.holds(edges[:, 2])]
        step = abs(arc.sweep) * np.ptp(arc.shares_of(own), axis=1).max(initial=0)
        allowance += arc.length**2 / abs(arc.sweep) * step**4 / 480
        allowance += arc.length * arc.distances(own[arc.holds(own)]).max(initial=0)
    area = area_of(loops)
    error = abs(np.abs(volumes(cell, coordinates)).sum() - area)
    return bool(error <= allowance and not is_folded(cell, coordinates).any())


def drawn_volume(model: Model, name: str) -> float:
    """The area of a region or the volume of a solid, from its geometry alone."""
    solid = model.solids.get(name)
    if solid is None:
        return area_of(loops_of(model, name))
    if isinstance(solid, Box):
        return float(np.abs(np.subtract(solid.end, solid.start)).prod())
    assert isinstance(solid, Extrusion | Revolution)
    sheet = next(each for each in sheets_of(model) if solid.region in each.flat.regions)
    loops = loops_of(sheet.flat, solid.region)
    if isinstance(solid, Extrusion):
        return area_of(loops) * abs(float(np.cross(*sheet.axes) @ solid.by))
    # Pappus: the area times the path of its centroid
    start, end = (np.array(model.points[point]) for point in solid.axis)
    centroid = sheet.to_model(np.array(polygon(loops).centroid.coords[0]))
    radius = float(np.linalg.norm(np.cross(end - start, centroid - start))) / math.dist(start, end)
    return area_of(loops) * radius * math.radians(solid.angle)
