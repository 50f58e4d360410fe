"""Fields of continua: at any place, at the nodes, and along principal directions."""

from collections.abc import Hashable

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import ResultsError
from plastica.core.base.messages import Message
from plastica.core.elements.continuum.fields import READERS, principal
from plastica.core.elements.continuum.smoothing import continuity
from plastica.core.meshing.cells.locating import locate
from plastica.core.meshing.mesh import Group, Mesh
from plastica.core.results.queries import fields
from plastica.core.solver.events import Snapshot

SLACK = 1e-3
"""A curved boundary is meshed a little inside its arc."""


def point_shapes(group: Group, count: int) -> Floats:
    """(points, nodes): the shape functions at the integration points."""
    return group.cell.shapes(group.cell.rule_of(count).points)


def _continua(mesh: Mesh) -> list[tuple[int, Group]]:
    if found := [
        (number, group) for number, group in enumerate(mesh.groups) if group.traits.fills_cell
    ]:
        return found
    raise ResultsError(
        "these results have no continuum.", fix="For members, use `diagram` or `section`."
    )


def _at_nodes(mesh: Mesh, number: int, snapshot: Snapshot, name: str) -> Floats | None:
    if name in fields.NODAL_FIELDS:
        return fields.nodal_values(mesh.at_nodes(snapshot.displacement)[:, :3], name)
    return fields.at_region_nodes(mesh, number, snapshot, name)


def values_at(mesh: Mesh, snapshot: Snapshot, name: str, places: Floats) -> Floats:
    """The smoothed field at places (n, 3) of the unloaded body; NaN outside every continuum that has it."""
    found = np.full(len(places), np.nan)
    for number, group in _continua(mesh):
        if (nodal := _at_nodes(mesh, number, snapshot, name)) is not None:
            size = group.cell.dimension
            inside, elements, natural = locate(
                group.cell, mesh.nodes[group.nodes, :size], places[:, :size], SLACK
            )
            inside, best = np.unique(inside, return_index=True)
            found[inside] = (
                group.cell.shapes(natural[best]) * nodal[group.nodes[elements[best]]]
            ).sum(axis=1)
    return found


def smoothed_at_nodes(mesh: Mesh, snapshot: Snapshot, name: str) -> tuple[Floats, Floats]:
    """The nodes of each material and thickness in turn, and the field there."""
    by_material: dict[Hashable, Floats] = {}
    for number, group in _continua(mesh):
        if (nodal := _at_nodes(mesh, number, snapshot, name)) is None:
            raise ResultsError(
                Message('"{name}" is no field of a continuum, so it is not smoothed.', name=name),
                fix="Omit `smoothed`.",
            )
        own = by_material.setdefault(continuity(group), np.full(len(mesh.nodes), np.nan))
        own[group.nodes] = nodal[group.nodes]
    values = np.array(list(by_material.values()))
    materials, nodes = np.nonzero(~np.isnan(values))
    return mesh.nodes[nodes], values[materials, nodes]


def at_points_and_nodes(mesh: Mesh, snapshot: Snapshot, name: str) -> tuple[Floats, Floats]:
    """A field where it is computed, and then at the continua's nodes, since a stress peaks at the surface."""
    places, values = fields.sampled(mesh, snapshot, name)
    if name not in READERS or not any(group.traits.fills_cell for group in mesh.groups):
        return places, values
    nodes, at_nodes = smoothed_at_nodes(mesh, snapshot, name)
    return np.vstack([places, nodes]), np.concatenate([values, at_nodes])


def principal_at_points(
    mesh: Mesh, snapshot: Snapshot, tensor: str
) -> tuple[Floats, Floats, Floats]:
    parts = []
    for number, _ in _continua(mesh):
        values, directions = principal(snapshot.fields[number], tensor)
        places = fields.point_places(mesh, number, values.shape[1])
        parts.append((places.reshape(-1, 3), values.reshape(-1, 3), directions.reshape(-1, 3, 3)))
    places, values, directions = map(np.concatenate, zip(*parts, strict=True))
    return places, values, directions
