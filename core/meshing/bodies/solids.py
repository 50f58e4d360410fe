"""Solids as flat meshes swept through layers: boxes, extrusions and revolutions."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from plastica.core.base.arrays import Flags, Floats
from plastica.core.base.errors import ModelError, problem_at
from plastica.core.meshing.bodies.filling import volumes
from plastica.core.meshing.bodies.mapped import grid
from plastica.core.meshing.bodies.outlines import loops_of
from plastica.core.meshing.bodies.patches import Cells, from_coordinates, graded
from plastica.core.meshing.bodies.sheets import Sheet
from plastica.core.meshing.cells.faces import outer_faces
from plastica.core.meshing.cells.kinds import CELLS, Cell, right_way_out
from plastica.core.meshing.memory import refuse_too_many
from plastica.core.meshing.mesh import Side
from plastica.core.meshing.mesher.job import MAX_ARC_STEP
from plastica.core.meshing.mesher.sweep_sizes import default_layers
from plastica.core.model.checks.completeness import COINCIDENT, size_of
from plastica.core.model.model import Model
from plastica.core.model.schema.places import CAPS
from plastica.core.model.schema.solids import Box, Extrusion, Revolution, Sweep

DEFAULT_ELEMENTS = 200
PROFILES = {
    "hex8": "quad4",
    "hex20": "quad8",
    "wedge6": "tri3",
    "wedge15": "tri6",
    "tet4": "tri3",
    "tet10": "tri6",
}
_STAIRCASE = [[0, 1, 2, 5], [0, 1, 4, 5], [0, 3, 4, 5]]
"""Three tetrahedra in a wedge. With every triangle's corners in one global order, neighbours' diagonals agree."""


def mesh_box(model: Model, name: str, box: Box, marks: list[list[float]]) -> Cells:
    """`marks` are the coordinates along each axis where the grid should have a line."""
    cell = CELLS[box.element]
    where = ("solids", name)
    lengths = np.abs(np.subtract(box.end, box.start))
    pieces = {"hex": 1, "wedge": 2, "tet": 6}[cell.shape]
    if box.divisions:
        refuse_too_many((*where, "divisions"), cell, pieces * math.prod(box.divisions))
        axes = zip(box.start, box.end, box.divisions, box.grading or (1, 1, 1), strict=True)
        lines = [
            np.sort(start + (end - start) * graded(count, ratio))
            for start, end, count, ratio in axes
        ]
    else:
        size = box.size or default_box_size(model)
        refuse_too_many(
            (*where, "size"), cell, pieces * float(np.prod(np.maximum(lengths / size, 1))), size
        )
        tolerance = COINCIDENT * size_of(model)
        least = box.locking.least_across if len(model.solids) == 1 else 1
        lines = [
            _lines(*each, size, least, tolerance)
            for each in zip(box.start, box.end, marks, strict=True)
        ]
    profile = CELLS[PROFILES[box.element]]
    return from_coordinates(name, cell, _layers(profile, grid(profile, *lines[:2]), cell, lines[2]))


def default_box_size(model: Model) -> float:
    """One for all boxes, so that those that touch have matching grids."""
    boxes = (each for each in model.solids.values() if isinstance(each, Box))
    return float(
        sum(np.abs(np.subtract(box.end, box.start)).prod() for box in boxes) / DEFAULT_ELEMENTS
    ) ** (1 / 3)


def _lines(
    start: float, end: float, marks: list[float], size: float, least: int, tolerance: float
) -> Floats:
    low, high = sorted((start, end))
    stops = np.array(
        [low, *sorted(each for each in marks if low + tolerance < each < high - tolerance), high]
    )
    stops = stops[np.diff(stops, prepend=-np.inf) > tolerance]
    least = (
        least if len(stops) == 2 else 1
    )  # one reduced brick across a bar can deform without straining
    spans = (
        np.linspace(a, b, 1 + max(least, math.ceil((b - a) / size - 1e-6)))[1:]
        for a, b in pairwise(stops)
    )
    return np.concatenate([[low], *spans])


def _layers(profile: Cell, coordinates: Floats, cell: Cell, levels: Floats) -> Floats:
    """(elements, nodes, 3): the flat elements' coordinates, with the level as the third."""
    natural = cell.nodes[None]
    if cell.shape == "tet":
        corners = np.round(coordinates[:, :3] / np.ptp(coordinates) * 1e9)
        order = np.lexsort((corners[..., 1], corners[..., 0]))
        wedges = CELLS["wedge6"].nodes[np.hstack([order, order + 3])]
        natural = (cell.linear.shapes(cell.nodes) @ wedges[:, _STAIRCASE]).reshape(
            len(order), -1, 3
        )
    flat = profile.shapes(natural[..., :2]) @ coordinates
    heights = levels[:-1, None, None] + np.diff(levels)[:, None, None] * (natural[..., 2] + 1) / 2
    swept = np.empty((len(levels) - 1, *flat.shape[:2], 3))
    swept[..., :2] = flat
    swept[..., 2] = heights
    swept = swept.reshape(-1, len(cell.nodes), 3)
    if (
        cell.shape == "tet"
    ):  # the order of a triangle's corners decides which way its staircase is wound
        rows = np.arange(swept.size // 3).reshape(swept.shape[:2])
        swept = swept.reshape(-1, 3)[right_way_out(cell, swept.reshape(-1, 3), rows)[0]]
    return swept


def mesh_sweep(model: Model, name: str, solid: Sweep, sheet: Sheet, profile: Cells) -> Cells:
    cell = CELLS[solid.element]
    (patch,) = profile.patches
    coordinates = profile.nodes[patch.cells]
    move, length, least = _motion(model, name, solid, sheet, profile.nodes)
    layers = solid.layers or max(
        least, default_layers(model, solid, length, volumes(patch.cell, coordinates))
    )
    refuse_too_many(
        ("solids", name, "layers"),
        cell,
        layers * len(patch.cells) * (3 if cell.shape == "tet" else 1),
    )
    unmoved = _layers(patch.cell, coordinates, cell, graded(layers, solid.grading))
    places = sheet.to_model(unmoved[..., :2])
    if (
        cell.name == "tet10"
    ):  # an edge from the axis of a revolution lies in the plane of its other end
        is_still = np.linalg.norm(move(places, np.array(0.01)) - places, axis=2) < 1e-9 * length
        for first, second, middle in (*cell.edges, *cell.edges[:, [1, 0, 2]]):
            unmoved[is_still[:, first], middle, 2] = unmoved[is_still[:, first], second, 2]
    moved = move(places, unmoved[..., 2:])
    if cell.shape == "tet":  # two of a wedge's three vanish on the axis of a revolution
        edges = moved[:, 1:4] - moved[:, :1]
        solid_ones = (
            np.abs(np.linalg.det(edges)) > 1e-9 * np.linalg.norm(edges, axis=2).max(axis=1) ** 3
        )
        unmoved = unmoved[solid_ones]
        moved = moved[solid_ones]
    mesh = from_coordinates(name, cell, moved)
    before = np.empty_like(mesh.nodes)
    before[mesh.patches[0].cells] = unmoved
    marks: list[tuple[str, tuple[str, str] | None, Flags]] = [
        (name, piece.ends, piece.holds(before[:, :2]))
        for loop in loops_of(sheet.flat, solid.region)
        for piece in loop
    ]
    for cap, level in zip(CAPS, (0, 1), strict=True):
        on_cap = np.zeros(len(before), dtype=bool)
        on_cap[mesh.patches[0].cells[np.abs(unmoved[..., 2] - level) < 1e-12]] = True
        marks.append((name, (name, cap), on_cap))
    if (
        volumes(cell.linear, moved[:, : cell.corners]).sum() < 0
    ):  # it is swept against the sheet's normal
        (whole,) = mesh.patches
        mesh = replace(mesh, patches=(replace(whole, cells=whole.cells[:, cell.mirrored]),))
    outer = outer_faces(cell, mesh.patches[0].cells)
    sides = [
        Side(*key, faces[on[faces].all(axis=1)], kind)  # type: ignore[arg-type, call-arg]
        for *key, on in marks
        for kind, faces in outer.items()
    ]
    return replace(mesh, sides=tuple(side for side in sides if len(side.edges)))


def _motion(
    model: Model, name: str, solid: Sweep, sheet: Sheet, flat: Floats
) -> tuple[Callable[[Floats, Floats], Floats], float, int]:
    """What moves places by a share of the sweep, how far it goes, and the fewest layers that follow it."""
    where = ("solids", name)
    tolerance = 100 * COINCIDENT * size_of(model)
    if isinstance(solid, Extrusion):
        by = np.array(solid.by)
        if sheet.distances(sheet.origin + by) <= tolerance:
            raise ModelError(
                problem_at(
                    (*where, "by"), "is extruded within its own plane", "Move it across the plane."
                )
            )
        return lambda places, share: places + share * by, float(np.linalg.norm(by)), 2
    assert isinstance(solid, Revolution)
    ends = np.array([model.points[point] for point in solid.axis])
    if sheet.distances(ends).max() > tolerance or math.dist(*ends) <= tolerance:
        fix = "Give two different points in the region's plane."
        raise ModelError(
            problem_at((*where, "axis"), "has an axis that is no line in its region's plane", fix)
        )
    axis = (ends[1] - ends[0]) / math.dist(*ends)
    angle = math.radians(solid.angle)
    radii = np.cross(axis, sheet.to_model(flat) - ends[0]) @ np.cross(*sheet.axes)
    if radii.min() < -tolerance and radii.max() > tolerance:
        raise ModelError(
            problem_at(
                (*where, "axis"), "has its region on both sides of the axis", "Draw only one half."
            )
        )
    if solid.layers and solid.angle / solid.layers > 90:
        raise ModelError(
            problem_at(
                (*where, "layers"), "turns more than 90 degrees in a layer", "Use more layers."
            )
        )

    def turned(places: Floats, share: Floats) -> Floats:
        along = ends[0] + ((places - ends[0]) @ axis)[..., None] * axis
        return (
            along
            + np.cos(share * angle) * (places - along)
            + np.sin(share * angle) * np.cross(axis, places - along)
        )

    return turned, angle * float(np.abs(radii).mean()), math.ceil(angle / MAX_ARC_STEP - 1e-9)
