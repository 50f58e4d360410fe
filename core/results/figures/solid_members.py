"""Positional members drawn as the solids that they are, twisted and warped."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.meshing.mesh import Mesh
from plastica.core.model.model import Model
from plastica.core.results.figures.figure import Cells
from plastica.core.results.figures.look import Look
from plastica.core.results.figures.medium import Slicer
from plastica.core.results.members.solid_members import Body, SolidMembers
from plastica.core.results.queries import fields
from plastica.core.solver.events import Snapshot

SHARP = math.cos(math.radians(50))
_KEPT: WeakKeyDictionary[Mesh, dict[int, SolidMembers]] = WeakKeyDictionary()


@dataclass(frozen=True)
class DrawnSolid:
    elements: Ints
    faces: list[Cells]
    edges: list[Cells]
    points: Floats
    values: Floats | None
    furthest: float


def drawn_solids(
    model: Model,
    mesh: Mesh,
    number: int,
    displacement: Floats,
    scale: float,
    snapshot: Snapshot | None,
    look: Look,
    slicer: Slicer | None,
) -> Iterator[DrawnSolid]:
    """A group's elements whose sections have a shape."""
    if number not in (kept := _KEPT.setdefault(mesh, {})):
        kept[number] = SolidMembers(model, mesh, number)
    members = kept[number]
    stored = snapshot.fields[number] if snapshot else None
    nodal = members.nodal(displacement, stored)
    shares = np.linspace(0, 1, 7 if len(members.group.nodes) < 100 else 3)
    for body in (each for each in members.bodies if each.part.shape.triangles.size):
        rest = body.places(members.geometry.initial, shares)
        motion = body.places(nodal, shares) - rest
        values = None
        if snapshot and look.field in fields.NODAL_FIELDS:
            values = fields.nodal_values(motion, look.field)
        elif snapshot and stored and (values := body.values(stored, shares, look.field)) is None:
            along = fields.along_elements(mesh, number, snapshot, look.field, shares)
            if along is None:
                values = None
            else:
                values = np.broadcast_to(along[body.elements, :, None], rest.shape[:3])
        points = rest + scale * motion
        flat = None if values is None else values.ravel()
        whole = Cells(points.reshape(-1, 3), np.empty((0, 3), int), flat, rest=rest.reshape(-1, 3))
        at = np.arange(len(whole.points)).reshape(rest.shape[:3])
        faces, edges = _surface(whole, at, body, number, members.group.owners)
        if look.cut and slicer:
            axis, level = look.cut
            level += 1e-7 * mesh.size  # a cut on a plane of nodes would leave slivers
            faces, edges = _cut(whole, at, body, number, faces, edges, axis, level, slicer)
        yield DrawnSolid(
            body.elements,
            faces,
            edges,
            points,
            values,
            float(np.linalg.norm(motion, axis=-1).max()),
        )


def _owned(whole: Cells, cells: Ints, number: int, elements: Ints) -> Cells:
    """`cells` are (elements, ..., corners). Only the points that they use are kept."""
    used, local = np.unique(cells, return_inverse=True)
    assert whole.rest is not None
    part = Cells(whole.points[used], local.reshape(-1, cells.shape[-1]), whole.values_at(used))
    return part.showing(number, elements, whole.rest[used])


def _surface(
    whole: Cells, at: Ints, body: Body, number: int, owners: tuple[str, ...]
) -> tuple[list[Cells], list[Cells]]:
    """`at` numbers the points. Each side has points of its own, so that the light shows its corners."""
    triangles = body.part.shape.triangles
    corners = body.part.shape.places
    sides = triangles[:, [(0, 1), (1, 2), (2, 0)]].reshape(-1, 2)
    sides = sides[~np.isin(sides @ [1, len(corners)], sides @ [len(corners), 1])]
    assert whole.rest is not None
    strips = at[:, :, sides].transpose(0, 2, 1, 3).reshape(-1, at.shape[1], 2)
    faces = [
        Cells.sheets(whole.points[strips], whole.values_at(strips)).showing(
            number, body.elements, whole.rest[strips]
        )
    ]
    directions = corners[sides[:, 1]] - corners[sides[:, 0]]
    leaving = np.zeros_like(corners)
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    leaving[sides[:, 0]] = directions
    ridges = at[:, :, sides[(directions * leaving[sides[:, 1]]).sum(axis=1) < SHARP, 1]].swapaxes(
        1, 2
    )
    edges = [
        _owned(whole, np.stack([ridges[..., :-1], ridges[..., 1:]], axis=-1), number, body.elements)
    ]
    names = np.array(owners)[body.elements]
    runs_on = (np.diff(body.elements) == 1) & (names[1:] == names[:-1])
    for end, is_open in ((0, ~np.append(False, runs_on)), (-1, ~np.append(runs_on, False))):
        ends = at[is_open, end]
        elements = body.elements[is_open]
        faces.append(
            _owned(whole, ends[:, triangles[:, :: -1 if end == 0 else 1]], number, elements)
        )
        edges.append(_owned(whole, ends[:, sides], number, elements))
    return faces, [replace(each, values=None) for each in edges]


def _cut(
    whole: Cells,
    at: Ints,
    body: Body,
    number: int,
    faces: list[Cells],
    edges: list[Cells],
    axis: int,
    level: float,
    slicer: Slicer,
) -> tuple[list[Cells], list[Cells]]:
    triangles = at[:, :, body.part.shape.triangles]
    wedges = _owned(
        whole, np.concatenate([triangles[:, 1:], triangles[:, :-1]], axis=-1), number, body.elements
    )
    assert wedges.rest is not None
    faces = [slicer.before_plane(each, axis, level) for each in faces]
    edges = [slicer.before_plane(each, axis, level) for each in edges]
    return [*faces, slicer.level_in(wedges, "wedge6", wedges.rest[:, axis] - level, 3)], edges
