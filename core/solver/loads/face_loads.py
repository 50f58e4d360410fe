"""Loads and bearing plates on the sides or faces of bodies."""

from collections.abc import Iterator

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.errors import Address, ModelError, problem_at
from plastica.core.base.messages import Message
from plastica.core.elements.embedded.block import PlateBlock
from plastica.core.elements.interactions.surface_loads import FollowerBlock, Surface
from plastica.core.meshing.cells.faces import twins
from plastica.core.meshing.mesh import Side
from plastica.core.meshing.places import Places
from plastica.core.model.schema.loads import SpreadLoad, Variation
from plastica.core.model.schema.places import Extent, spot_label
from plastica.core.solver.loads.cut_faces import covered_parts

RIGID = 1e3
"""A plate's spring over the stiffness of the material under it."""


def add_on_faces(
    places: Places, load: SpreadLoad, sides: list[Side], forces: Floats, where: Address
) -> list[FollowerBlock]:
    """Adds the load to `forces`. Returns the blocks that would make its pressure follow the surface."""
    axes = places.model.dimensions
    start, end = load.intensities()
    is_turned = load.axes == "local" and (start.any() or end.any() or load.tx or load.ty or load.tz)
    if load.part or load.height or load.side or start[3:].any() or end[3:].any() or is_turned:
        message = "is more than a side or a face takes: a pressure, or forces in global axes"
        raise ModelError(
            problem_at(
                where, message, "For part of a plane, give limits, such as { y = 0, x = [1, 2] }."
            )
        )
    if axes == 3 and (start.any() or end.any()):
        raise ModelError(
            problem_at(
                where, "is a force per length on a face", "Use tx, ty and tz, which are per area."
            )
        )
    followers = []
    for faces, surface in loaded_surfaces(places, load, sides, where):
        dofs = places.mesh.dofs[faces, :axes]
        factor = (load.vary.line(surface.places) if load.vary else np.ones(surface.lengths.shape))[
            ..., None
        ]
        areas = surface.areas(surface.coordinates)
        along = _shares(places, load, surface, where)[..., None]
        traction = (
            np.linalg.norm(areas, axis=2, keepdims=True)
            * np.array([load.tx, load.ty, load.tz])[:axes]
        )
        per_length = surface.lengths[..., None] * (start + along * (end - start))[..., :axes]
        np.add.at(
            forces, dofs, surface.nodal(factor * (traction + per_length - load.pressure * areas))
        )
        if load.pressure:
            followers.append(
                FollowerBlock(str(where), dofs, surface, load.pressure * factor[..., 0])
            )
    return followers


def loaded_surfaces(
    places: Places, load: SpreadLoad, sides: list[Side], where: Address
) -> Iterator[tuple[Ints, Surface]]:
    """The nodes of the faces that a load covers, with the points at which to integrate it."""
    model = places.model
    is_axisymmetric = model.space == "axisymmetric"
    nodes = places.mesh.nodes[:, : model.dimensions]
    for side in _once(sides, load.on, bool(load.pressure), where):
        depth = model.continua[side.region].depth
        if load.vary and load.vary.beyond == "zero":
            for chosen, rule in covered_parts(side.kind, load.vary.shares(nodes[side.edges])):
                faces = side.edges[chosen]
                yield faces, Surface(side.kind, nodes[faces], depth, is_axisymmetric, rule)
        else:
            yield side.edges, Surface(side.kind, nodes[side.edges], depth, is_axisymmetric)


def plate_block(places: Places, name: str) -> PlateBlock:
    model = places.model
    mesh = places.mesh
    axes = places.model.dimensions
    where = ("plates", name)
    plate = model.plates[name]
    areas = np.zeros(len(mesh.nodes))
    stiffest = 0.0
    for side in _once(places.find(plate.on, where).sides, plate.on, False, where):
        surface = Surface(
            side.kind,
            mesh.drawn[side.edges, :axes],
            model.continua[side.region].depth,
            model.space == "axisymmetric",
        )
        np.add.at(
            areas,
            side.edges,
            np.linalg.norm(surface.areas(surface.coordinates), axis=2) @ surface.shapes,
        )
        stiffest = max(stiffest, model.solid_of(side.region).E)
    if not areas.any():
        raise ModelError(
            problem_at(
                where,
                Message("is on {on}, which is no side or face", on=plate.on),
                "Put it on a body's surface.",
            )
        )
    nodes = np.flatnonzero(areas)
    point = mesh.points[plate.point]
    shares = areas[nodes] / areas.sum()
    middle = shares @ mesh.drawn[nodes, :axes]
    if (
        np.abs(middle - mesh.drawn[point, :axes])[model.space == "axisymmetric" :].max()
        > 100 * places.tolerance
    ):
        message = Message(
            'has its point "{point}" away from its middle, which would need a moment',
            point=plate.point,
        )
        raise ModelError(
            problem_at(
                where,
                message,
                Message(
                    "Move the point to {spot_label}.", spot_label=spot_label(tuple(middle.round(9)))
                ),
            )
        )
    return PlateBlock(
        mesh.dofs[[point, *nodes], :axes].T, shares, RIGID * stiffest * np.sqrt(areas.sum())
    )


def _once(sides: list[Side], on: Extent, is_pressed: bool, where: Address) -> list[Side]:
    """A face between two elements takes its load once."""
    kept = []
    for kind in dict.fromkeys(side.kind for side in sides):
        alike = [side for side in sides if side.kind == kind]
        repeated = twins(np.vstack([side.edges for side in alike]))[0]
        if is_pressed and repeated.any():
            message = Message("is a pressure on {on}, which has material on both sides", on=on)
            raise ModelError(
                problem_at(
                    where, message, "Use a traction, or qx and qy, for a load inside a body."
                )
            )
        flags = np.split(repeated, np.cumsum([len(side.edges) for side in alike])[:-1])
        kept += [
            Side(side.region, None, side.edges[~twice], kind)
            for side, twice in zip(alike, flags, strict=True)
        ]
    return [side for side in kept if len(side.edges)]


def _shares(places: Places, load: SpreadLoad, surface: Surface, where: Address) -> Floats:
    """How far each point is from the start of a trapezoid to its end."""
    start, end = load.intensities()
    if (start == end).all():
        return np.zeros(surface.lengths.shape)
    if not load.on.side or any(
        {each.start, each.end} == set(load.on.side) for each in places.model.curves.values()
    ):
        fix = 'Give a straight side by its two points, such as ["A", "B"], or use `vary`.'
        raise ModelError(
            problem_at(
                where,
                Message("is a trapezoid on {on}, which has no start and end", on=load.on),
                fix,
            )
        )
    first, last = (places.model.points[name] for name in load.on.side)
    return Variation.model_construct(start=first, end=last, factors=(0.0, 1.0)).at(surface.places)
