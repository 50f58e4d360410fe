"""Fields read at any place inside a continuum."""

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.meshing.locating import locate
from plastica.core.meshing.mesh import Group, Mesh
from plastica.core.results import fields
from plastica.core.solver.events import Snapshot

SLACK = 1e-3
"""A curved boundary is meshed a little inside its arc."""


def point_shapes(group: Group, count: int) -> Floats:
    """(points, nodes): the shape functions at the integration points."""
    return group.cell.shapes(group.cell.rule_of(count).points)


def values_at(mesh: Mesh, snapshot: Snapshot, name: str, places: Floats) -> Floats:
    """The smoothed field at places (n, 3) of the unloaded body; NaN outside every continuum that has it."""
    found = np.full(len(places), np.nan)
    for number, group in ((number, group) for number, group in enumerate(mesh.groups) if group.is_continuum):
        if name in fields.NODAL_FIELDS:
            nodal: Floats | None = fields.nodal_values(mesh.at_nodes(snapshot.displacement)[:, :3], name)
        else:
            nodal = fields.at_region_nodes(mesh, number, snapshot, name)
        if nodal is not None:
            size = group.cell.dimension
            inside, elements, natural = locate(group.cell, mesh.nodes[group.nodes, :size], places[:, :size], SLACK)
            inside, best = np.unique(inside, return_index=True)
            found[inside] = (group.cell.shapes(natural[best]) * nodal[group.nodes[elements[best]]]).sum(axis=1)
    return found
