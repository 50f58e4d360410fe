"""How fine the default mesh of a swept solid is. Its profile's elements are multiplied by its layers."""

import math
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.meshing.bodies.sheets import Sheet
from plastica.core.meshing.cells.kinds import CELLS
from plastica.core.model.model import Model
from plastica.core.model.schema.solids import Extrusion, Revolution, Sweep

CUBES = {1: 10_000, 2: 1000}
"""In a solid that has nothing to refine, by the order of its cells."""
FEWEST_IN_A_PROFILE = 60
MOST_STRETCH = 4
"""The thickness of a layer over the width of its elements."""


def sweeps_of(model: Model, region: str) -> list[Sweep]:
    return [
        solid
        for solid in model.solids.values()
        if isinstance(solid, Sweep) and solid.region == region
    ]


def axis_of(model: Model, sheet: Sheet, solid: Revolution) -> tuple[Floats, Floats]:
    """A place on its axis and the unit normal to it, on the sheet. The normal is zero if the axis is no line there."""
    start, end = sheet.to_flat(np.array([model.points[point] for point in solid.axis]))
    along = (end - start) / (math.dist(start, end) or 1.0)
    return start, np.array([along[1], -along[0]])


def profile_size(model: Model, sheet: Sheet, region: str, shape: Any) -> float:
    """The least size that a region can afford, given the solids that choose their own layers. Zero without any."""
    size = 0.0
    for solid in sweeps_of(model, region):
        if not solid.layers:
            volume = shape.area * _path_length(
                model, sheet, solid, np.array(shape.centroid.coords[0])
            )
            size = max(size, math.cbrt(volume / CUBES[CELLS[solid.element].order]))
    return min(size, math.sqrt(shape.area / FEWEST_IN_A_PROFILE))


def _path_length(model: Model, sheet: Sheet, solid: Sweep, place: Floats) -> float:
    if isinstance(solid, Extrusion):
        return math.hypot(*solid.by)
    assert isinstance(solid, Revolution)
    origin, normal = axis_of(model, sheet, solid)
    return math.radians(solid.angle) * abs(float((place - origin) @ normal))


def default_layers(model: Model, solid: Sweep, length: float, areas: Floats) -> int:
    """As thick as the profile's elements, of these `areas`, are wide; thicker where a default mesh has too many."""
    region = model.regions[solid.region]
    is_graded = region.has_default_mesh or any(each.growth for each in region.refine)
    # Weighted by area, so that small elements at a corner do not multiply the layers.
    size = math.sqrt(np.average(areas, weights=areas if is_graded else None))
    layers = length / size
    if region.has_default_mesh:
        cell = CELLS[solid.element]
        squares = len(areas) if cell.shape == "hex" else len(areas) / 2
        affordable = 1.5 * CUBES[cell.order] * region.fineness**3 / squares
        layers = min(max(affordable, layers / MOST_STRETCH), layers)
    return math.ceil(layers)
