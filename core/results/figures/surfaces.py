"""What can be seen of a continuum: its skin as triangles, its edges, and the same swept about an axis."""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.meshing.cells.kinds import CELLS, Cell
from plastica.core.meshing.mesh import Group, Mesh
from plastica.core.results.figures.figure import Cells, Polygons

FINE = 20_000
"""With more faces than this, a face is a few pixels wide: its middle nodes and its edges are left out."""
CREASE = 0.8
"""The cosine of the bend between two faces above which their edge is no part of the outline."""
SWEEP = np.linspace(0, 1.5 * np.pi, 46)

_TRIANGLES = {
    "tri3": [(0, 1, 2)],
    "tri6": [(0, 3, 5), (3, 1, 4), (5, 4, 2), (3, 4, 5)],
    "quad4": [(0, 1, 2), (0, 2, 3)],
    "quad8": [(0, 4, 7), (4, 1, 5), (5, 2, 6), (6, 3, 7), (4, 5, 7), (5, 6, 7)],
    "quad9": [
        (0, 4, 8),
        (4, 1, 8),
        (1, 5, 8),
        (5, 2, 8),
        (2, 6, 8),
        (6, 3, 8),
        (3, 7, 8),
        (7, 0, 8),
    ],
}


@dataclass(frozen=True)
class _Faces:
    """The same face of many elements."""

    kind: str
    local: Ints
    elements: Ints


class Surface:
    """Triangles and lines index `nodes`, the group's nodes that can be seen."""

    def __init__(self, mesh: Mesh, number: int, elements: Ints | None = None) -> None:
        """Of all the group's elements, or of some."""
        group = mesh.groups[number]
        chosen = np.arange(len(group.nodes)) if elements is None else elements
        self.cell = group.cell
        self.number = number
        self._connected = group.nodes
        outer = _outer_faces(self.cell, group.nodes[chosen], len(mesh.nodes))
        self.faces = [replace(each, elements=chosen[each.elements]) for each in outer]
        self.is_fine = sum(each.elements.size for each in self.faces) > FINE
        triangles = []
        owners = []
        edges = []
        normals = []
        for faces in self.faces:
            face = CELLS[faces.kind].linear if self.is_fine else CELLS[faces.kind]
            nodes = group.nodes[faces.elements][:, faces.local]
            triangles.append(nodes[:, _TRIANGLES[face.name]].reshape(-1, 3))
            owners.append(np.repeat(faces.elements, len(_TRIANGLES[face.name])))
            edges.append(nodes[:, face.edges].reshape(-1, face.edges.shape[1]))
            a, b, c, d = (mesh.nodes[nodes[:, corner]] for corner in (0, 1, 2, face.corners - 1))
            normal = np.cross(c - a, d - b)
            normals.append(
                np.repeat(
                    normal / np.linalg.norm(normal, axis=1, keepdims=True), len(face.edges), axis=0
                )
            )
        self.nodes, inverse = np.unique(np.vstack(triangles), return_inverse=True)
        self.triangles = inverse.reshape(-1, 3)
        self.rest = mesh.nodes[self.nodes]
        self.owners = np.column_stack(
            [np.full(len(self.triangles), number), np.concatenate(owners)]
        )
        self.edges, self.outline = (
            np.searchsorted(self.nodes, each)
            for each in _lines(np.vstack(edges), np.vstack(normals))
        )

    def skin(self, nodes: Floats, values: Floats | None) -> Cells:
        """From positions and values at all the nodes of the mesh."""
        seen = None if values is None else values[self.nodes]
        return Cells(nodes[self.nodes], self.triangles, seen, rest=self.rest, owners=self.owners)

    def polygons(self, skin: Cells) -> list[Polygons]:
        """The faces of the `skin`, undivided."""
        is_closed = self.cell.dimension == 3
        return [
            Polygons(self.number, skin, rings, corners, self.nodes, is_closed)
            for rings, corners in self._rings
        ]

    @cached_property
    def _rings(self) -> list[tuple[Ints, Ints]]:
        found: list[tuple[Any, Any]] = []
        for faces in self.faces:
            face = CELLS[faces.kind].linear if self.is_fine else CELLS[faces.kind]
            points = np.searchsorted(self.nodes, self._connected[faces.elements][:, faces.local])
            start_and_middle = [0, 2][: face.order]
            all_round = face.edges[:, start_and_middle].ravel()
            found.append((points[:, all_round], points[:, : face.corners]))
        return found

    def lines(self, nodes: Floats, every_edge: bool) -> Cells:
        chosen = self.edges if every_edge and not self.is_fine else self.outline
        if self.is_fine:
            used = self.nodes[chosen]
            return Cells.polylines(nodes[used]).showing(
                self.number, np.zeros(1, dtype=int), self.rest[chosen]
            )
        return Cells(nodes[self.nodes], chosen, rest=self.rest)

    def tiles(self, mesh: Mesh, nodes: Floats, values: Floats) -> Cells:
        """The skin in pieces, each with the value of the nearest integration point."""
        cell = self.cell
        parts = []
        if values.shape[1] > 1:
            points = cell.rule_of(values.shape[1]).points
        else:
            points = cell.centre[None]
        for faces in self.faces:
            face = CELLS[faces.kind].linear
            on_face = _tiling(face.shape, round(len(points) ** (1 / cell.dimension) + 0.2))
            natural = face.shapes(on_face) @ cell.nodes[faces.local[: face.corners]]
            nearest = np.linalg.norm(natural.mean(axis=1)[:, None] - points, axis=2).argmin(axis=1)
            shapes = cell.shapes(natural).reshape(-1, len(cell.nodes))
            connected = self._connected[faces.elements]
            drawn = (shapes @ nodes[connected]).reshape(-1, 3)
            tiled = Cells(
                drawn,
                np.arange(len(drawn)).reshape(-1, 3),
                values[faces.elements][:, nearest].repeat(3),
            )
            parts.append(tiled.showing(self.number, faces.elements, shapes @ mesh.nodes[connected]))
        return Cells.joined(parts, 3)


_surfaces: WeakKeyDictionary[Group, Surface] = WeakKeyDictionary()


def surface_of(mesh: Mesh, number: int) -> Surface:
    if (group := mesh.groups[number]) not in _surfaces:
        _surfaces[group] = Surface(mesh, number)
    return _surfaces[group]


def _outer_faces(cell: Cell, nodes: Ints, node_count: int) -> list[_Faces]:
    if cell.dimension == 2:
        return [_Faces(cell.name, np.arange(len(cell.nodes)), np.arange(len(nodes)))]
    tags = np.random.default_rng(0).integers(
        0, 2**60, node_count
    )  # their sum names a face, in any order of its nodes
    keys = np.array(
        [tags[nodes[:, local[: CELLS[kind].corners]]].sum(axis=1) for kind, local in cell.faces]
    )
    _, inverse, counts = np.unique(keys, return_inverse=True, return_counts=True)
    is_outer = (counts[inverse] == 1).reshape(keys.shape)
    pairs = zip(cell.faces, is_outer, strict=True)
    return [
        _Faces(kind, local, np.flatnonzero(outer)) for (kind, local), outer in pairs if outer.any()
    ]


def _lines(edges: Ints, normals: Floats) -> tuple[Ints, Ints]:
    """As pairs of nodes: each edge once, and those that are free or on a crease."""
    keys = edges[:, :2].min(axis=1) * (edges.max() + 1) + edges[:, :2].max(axis=1)
    _, first, inverse, counts = np.unique(
        keys, return_index=True, return_inverse=True, return_counts=True
    )
    bent = np.bincount(inverse, (normals * normals[first][inverse]).sum(axis=1) < CREASE) > 0
    pairs = [0, 1] if edges.shape[1] == 2 else [0, 2, 2, 1]
    return edges[first][:, pairs].reshape(-1, 2), edges[first[(counts == 1) | bent]][
        :, pairs
    ].reshape(-1, 2)


@cache
def _tiling(shape: str, across: int) -> Floats:
    """(triangles, 3, 2) in a face's natural coordinates."""
    if shape == "quad":
        line = np.linspace(-1, 1, across + 1)
        grid = Cells.sheets(
            np.stack([*np.meshgrid(line, line), np.zeros((across + 1,) * 2)], axis=-1)[None]
        )
        return grid.points[grid.cells, :2]
    places = np.vstack([CELLS["tri6"].nodes, CELLS["tri6"].centre])
    return places[
        [(0, 1, 2)]
        if across == 1
        else [(0, 3, 6), (3, 1, 6), (1, 4, 6), (4, 2, 6), (2, 5, 6), (5, 0, 6)]
    ]


def _turned(points: Floats, angles: Floats) -> Floats:
    """(..., angles, 3): points of the plane z = 0, turned away from the viewer about y."""
    x = points[..., :1]
    y = points[..., 1:2]
    return np.stack([x * np.cos(angles), y + 0 * angles, -x * np.sin(angles)], axis=-1)


def turned_copies(cells: Cells) -> Cells:
    """At both ends of the sweep."""
    return Cells.joined(
        [cells, replace(cells, points=_turned(cells.points, SWEEP[-1:])[:, 0])],
        cells.cells.shape[1],
    )


def revolved(surface: Surface, skin: Cells) -> Cells:
    """The outline of an axisymmetric body's smooth skin, swept through three quarters of a turn."""
    ends = surface.outline
    values = None if skin.values is None else skin.values[ends].repeat(SWEEP.size)
    swept = Cells.sheets(_turned(skin.points[ends], SWEEP), values)
    holder = np.zeros(len(skin.points), dtype=int)
    holder[surface.triangles] = surface.owners[:, 1:]
    return swept.showing(
        surface.number, holder[ends[:, 0]], surface.rest[ends].repeat(SWEEP.size, axis=1)
    )
