"""Where a continuum's stress has no limit as its mesh is refined, and where it has one but rises steeply."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse

from plastica.core.base.arrays import Flags, Floats, Ints
from plastica.core.base.dofs import DOFS
from plastica.core.meshing.cells.faces import faces_of, twins
from plastica.core.meshing.cells.kinds import CELLS, jacobians
from plastica.core.meshing.mesh import Group, Mesh
from plastica.core.meshing.places import Places

FLAT = 1.0
SHARP = {1: 50.0, 2: 15.0}
"""In degrees, by the cells' order: the turn between two faces that is a corner. Flat faces turn on an arc too."""


def concentrated_nodes(places: Places) -> Flags:
    """(nodes,): where a load, a support or a member acts on a continuum at a point, or along a line of a solid."""
    mesh = places.mesh
    of_members = np.zeros(len(mesh.nodes), dtype=bool)
    for group in mesh.groups:
        if group.traits.follows_member:
            of_members[group.nodes] = True
    found = np.zeros_like(of_members)
    for acted_on in (of_members, *_loaded_nodes(places), *held_nodes(places)):
        alone = acted_on.copy()
        for group in mesh.groups:
            if group.traits.fills_cell:
                for faces in faces_of(
                    group.cell, group.nodes[acted_on[group.nodes].any(axis=1)], acted_on
                ).values():
                    alone[faces] = False
        found |= alone
    return found


def held_nodes(places: Places) -> Flags:
    """(axes, nodes): those that a support holds along each axis."""
    model = places.model
    held = np.zeros((model.dimensions, len(places.mesh.nodes)), dtype=bool)
    for index, support in enumerate(model.supports):
        nodes = places.nodes(support, ("supports", index))
        for axis, dof in enumerate(DOFS[: model.dimensions]):
            spring = getattr(support.springs, dof, 0.0)
            if dof in support.fix or spring or (support.normal and support.normal[axis]):
                held[axis, nodes] = True
    return held


def _loaded_nodes(places: Places) -> Iterator[Flags]:
    """Each spread load's nodes, and then those of all the point loads, which together may stand for a spread one."""
    at_points = np.zeros(len(places.mesh.nodes), dtype=bool)
    for index, load in enumerate(places.model.loads):
        for spot in getattr(load, "at", ()):
            at_points[places.nodes_at(spot, ("loads", index))] = True
        extent = getattr(load, "on", None)
        if extent and not set(extent.names) & places.model.reinforcement.keys():
            spread = np.zeros_like(at_points)
            spread[places.nodes_on(extent, ("loads", index))] = True
            yield spread
    yield at_points


def hollows_and_corners(
    mesh: Mesh, groups: Sequence[Group], drawn_corners: Ints
) -> tuple[Flags, Flags]:
    """(nodes,) each: those on a hole, a fillet or a round notch; and those in a sharp re-entrant corner.

    A re-entrant turn at one of `drawn_corners` is sharp, however slight.
    """
    by_kind = defaultdict(list)
    for group in groups:
        for kind, faces in faces_of(group.cell, group.nodes).items():
            by_kind[kind].append(faces)
    hollow = np.zeros(len(mesh.nodes), dtype=bool)
    sharp = np.zeros(len(mesh.nodes), dtype=bool)
    for kind, parts in by_kind.items():
        cell = CELLS[kind]
        faces = np.vstack(parts)
        faces = faces[~twins(faces[:, : cell.corners])[1]]
        coordinates = mesh.drawn[faces]
        centres = (cell.shapes(cell.centre[None]) @ coordinates)[:, 0]
        corners = faces[:, : cell.corners].ravel()
        face_of = np.arange(corners.size) // cell.corners
        normals = _normals(jacobians(cell, coordinates, cell.nodes[: cell.corners])).reshape(-1, 3)

        meeting = sparse.csr_array((np.ones(corners.size), corners, np.arange(corners.size + 1)))
        first, second = (meeting @ meeting.T).nonzero()
        turn = _inward_turn(
            normals[first], normals[second], centres[face_of[first]] - centres[face_of[second]]
        )
        is_sharp = (turn > SHARP[cell.order]) | (
            (turn > FLAT) & np.isin(corners[first], drawn_corners)
        )
        sharp[corners[first[is_sharp]]] = True
        if cell.order == 1:
            hollow[faces[face_of[first[(turn > FLAT) & ~is_sharp]]]] = True
        else:
            middle = _normals(jacobians(cell, coordinates, cell.centre[None]))[face_of, 0]
            curved = _inward_turn(normals, middle, mesh.drawn[corners] - centres[face_of]) > FLAT
            hollow[faces[face_of[curved]]] = True
    return hollow, sharp


def _normals(tangents: Floats) -> Floats:
    """(..., 3), outward and of unit length, from a face's tangents (..., 1 or 2, 3)."""
    if tangents.shape[-2] == 2:
        second = tangents[..., 1, :]
    else:
        second = np.array([0.0, 0.0, 1.0])
    normals = np.cross(tangents[..., 0, :], second)
    return normals / np.maximum(
        np.linalg.norm(normals, axis=-1, keepdims=True), np.finfo(float).tiny
    )


def _inward_turn(first: Floats, second: Floats, apart: Floats) -> Floats:
    """The angle between two normals in degrees, where they lean towards each other; zero on a convex surface."""
    angle = np.degrees(np.arccos(np.clip(np.vecdot(first, second), -1, 1)))
    return angle * (np.vecdot(first - second, apart) < 0)
