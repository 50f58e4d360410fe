"""The faces of solids and of a given mesh, for drawing, for picking, and for the symbols that stand on them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.errors import Address
from plastica.core.meshing.bodies.hand_drawn import Faces, free_faces, skin
from plastica.core.meshing.cells.kinds import CELLS, right_way_out
from plastica.core.model.editing.restating import tidy
from plastica.core.model.editing.transforms import in_space
from plastica.core.model.model import Model
from plastica.core.model.schema.given_mesh import GivenMesh
from plastica.core.model.schema.places import Extent
from plastica.core.model.schema.solids import Box, Extrusion, Revolution, Sweep

MOST_SYMBOLS = 30


@dataclass(frozen=True, eq=False)
class Facet:
    """A flat piece of a solid's surface."""

    owner: Address
    rings: Sequence[Floats]
    """Its outline, then any holes."""
    normal: Floats
    """Outward."""
    on: Any
    """How the model file refers to the face that it is part of."""


def area_vector(ring: Floats) -> Floats:
    return (
        np.cross(ring - ring[..., :1, :], np.roll(ring, -1, axis=-2) - ring[..., :1, :]).sum(
            axis=-2
        )
        / 2
    )


def unit(vectors: Floats) -> Floats:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300)


def box_facets(
    owner: Address, start: Sequence[float], end: Sequence[float], is_alone: bool
) -> Iterator[Facet]:
    bounds = np.sort([start, end], axis=0)
    for axis, side in np.ndindex(3, 2):
        first = (axis + 1) % 3
        second = (axis + 2) % 3
        ring = np.tile(bounds[side], (4, 1))
        ring[:, first] = bounds[[0, 1, 1, 0], first]
        ring[:, second] = bounds[[0, 0, 1, 1], second]
        limits = {
            "xyz"[each]: [tidy(at) for at in bounds[:, each].tolist()]
            for each in sorted((first, second))
            if not is_alone
        }
        yield Facet(
            owner,
            [ring],
            np.eye(3)[axis] * (2 * side - 1),
            {"xyz"[axis]: tidy(float(bounds[side, axis])), **limits},
        )


def swept(
    model: Model, name: str, rings: list[Floats], sides: list[tuple[Floats, Any]]
) -> tuple[list[Facet], list[Floats]]:
    """The facets and the edges of a region's sweep. Each side has the material on its left, seen from the normal."""
    solid = model.solids[name]
    owner = ("solids", name)
    normal = unit(area_vector(rings[0]))
    assert isinstance(solid, Sweep)
    shares = np.linspace(
        0, 1, 1 + math.ceil(solid.angle / 15) if isinstance(solid, Revolution) else 2
    )

    def path(points: Floats) -> Floats:
        """(shares, points, 3)"""
        if isinstance(solid, Extrusion):
            return points + shares[:, None, None] * np.array(solid.by)
        assert isinstance(solid, Revolution)
        start, end = (np.array(model.points[point]) for point in solid.axis)
        axis = unit(end - start)
        turns = np.radians(solid.angle) * shares[:, None, None]
        foot = start + ((points - start) @ axis)[:, None] * axis
        return (
            foot + np.cos(turns) * (points - foot) + np.sin(turns) * np.cross(axis, points - foot)
        )

    paths = [path(ring) for ring in rings]
    sense = float(np.sign((paths[0][1] - paths[0][0]).mean(axis=0) @ normal)) or 1.0
    facets = []
    edges = []
    for index, cap in ((0, "start"), (-1, "end")):
        if not (isinstance(solid, Revolution) and solid.is_closed):
            outward = unit(area_vector(paths[0][index])) * sense * (1 if index else -1)
            facets.append(Facet(owner, [each[index] for each in paths], outward, f"{name}.{cap}"))
        edges += [np.vstack([each[index], each[index, :1]]) for each in paths]
    for line, on in sides:
        grid = path(line[np.unique(np.append(np.arange(0, len(line), 6), len(line) - 1))])
        edges += [grid[:, 0], grid[:, -1]]
        for (near, far), column in (
            (pair, column) for pair in pairwise(grid) for column in range(grid.shape[1] - 1)
        ):
            ring = np.array([near[column], near[column + 1], far[column + 1], far[column]])
            facets.append(Facet(owner, [ring], unit(area_vector(ring)) * sense, on))
    return facets, edges


def boxes_of(model: Model) -> Iterator[Facet]:
    for name, solid in model.solids.items():
        if isinstance(solid, Box):
            yield from box_facets(
                ("solids", name), solid.start, solid.end, len(model.solids) == 1 and not model.mesh
            )


def rings_on(
    facets: list[Facet], extent: Extent, tolerance: float
) -> Iterator[tuple[Facet, Floats]]:
    """The facets that an extent names, each with its outline pressed within the extent's limits."""
    for facet in facets:
        ring = facet.rings[0]
        if extent.plane:
            if np.abs(ring[:, extent.plane[0]] - extent.plane[1]).max() > tolerance:
                continue
            if any(
                ring[:, axis].max() < low - tolerance or ring[:, axis].min() > high + tolerance
                for axis, low, high in extent.limits
            ):
                continue
            ring = ring.copy()
            for axis, low, high in extent.limits:
                ring[:, axis] = ring[:, axis].clip(low, high)
        elif facet.on not in (
            *extent.names,
            list(extent.side or ()),
            list(extent.side or ())[::-1],
        ):
            continue
        yield facet, ring


def samples_of(facets: list[Facet], extent: Extent, tolerance: float) -> tuple[Floats, Floats]:
    """A few places on the faces that an extent names, and the outward normal at each."""
    found = []
    for facet, ring in rings_on(facets, extent, tolerance):
        middle = ring.mean(axis=0)
        rim = middle + 0.75 * (ring[:: 1 + len(ring) // 8] - middle)
        found += [(place, facet.normal) for place in (*rim, *[middle] * (len(facet.rings) == 1))]
    pairs = np.reshape(found[:: 1 + len(found) // MOST_SYMBOLS], (-1, 2, 3))
    return pairs[:, 0], pairs[:, 1]


class GivenSketch:
    """A given mesh, with its nodes counted by row."""

    def __init__(self, mesh: GivenMesh) -> None:
        self.mesh = mesh
        self.places = in_space(mesh.coordinates)
        order = np.argsort(mesh.numbers)
        self.cells: dict[str, Ints] = {
            name: order[np.searchsorted(mesh.numbers, part.cells[:, 1:], sorter=order)]
            for name, part in mesh.parts.items()
            if len(part.cells) and CELLS[part.element].dimension == mesh.coordinates.shape[1]
        }

    @cached_property
    def skins(self) -> list[tuple[str, Faces]]:
        return [
            (name, faces)
            for name, cells in self.cells.items()
            for faces in skin(CELLS[self.mesh.parts[name].element], cells)
        ]

    @cached_property
    def borders(self) -> list[tuple[Ints, Faces]]:
        """The free faces, wound as those of a cell that is the right way out, with their elements' numbers."""
        found = []
        for name, cells in self.cells.items():
            cell = CELLS[self.mesh.parts[name].element]
            is_turned = (right_way_out(cell, self.mesh.coordinates, cells)[0] != cells).any(axis=1)
            for each in free_faces(cell, cells):
                nodes = np.where(is_turned[each.cells, None], each.nodes[:, ::-1], each.nodes)
                found.append(
                    (
                        self.mesh.parts[name].cells[each.cells, 0],
                        Faces(nodes, each.cells, each.faces),
                    )
                )
        return found

    def chosen(self, extent: Extent, tolerance: float) -> Iterator[tuple[Ints, Faces]]:
        """The free faces that an extent names."""
        mesh = self.mesh
        empty = np.empty(0, dtype=int)
        nodes = np.isin(
            mesh.numbers,
            np.concatenate([empty, *(mesh.node_sets.get(name, empty) for name in extent.names)]),
        )
        nodes = extent.holds(self.places, tolerance) if extent.plane else nodes
        keys = np.concatenate(
            [
                empty,
                *(mesh.face_sets[name] @ [8, 1] for name in extent.names if name in mesh.face_sets),
            ]
        )
        for numbers, each in self.borders:
            wanted = nodes[each.nodes].all(axis=1) | np.isin(8 * numbers + each.faces, keys)
            yield numbers[wanted], Faces(each.nodes[wanted], each.cells[wanted], each.faces[wanted])

    def samples(self, extent: Extent, tolerance: float) -> tuple[Floats, Floats]:
        rings = [self.places[each.nodes] for _, each in self.chosen(extent, tolerance)]
        places = np.vstack([np.empty((0, 3)), *(ring.mean(axis=1) for ring in rings)])
        normals = np.vstack([np.empty((0, 3)), *(unit(area_vector(ring)) for ring in rings)])
        stride = 1 + len(places) // MOST_SYMBOLS
        return places[::stride], normals[::stride]

    def outlines(self, elements: set[int]) -> list[Floats]:
        """(n, 2, 3): the edges of some elements."""
        return [
            self.places[
                cells[np.isin(part.cells[:, 0], list(elements))][
                    :, CELLS[part.element].edges[:, :2]
                ]
            ].reshape(-1, 2, 3)
            for name, cells in self.cells.items()
            for part in [self.mesh.parts[name]]
        ]
