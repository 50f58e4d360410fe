"""A run's numbers as tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from plastica.core.base import units
from plastica.core.base.arrays import Floats
from plastica.core.base.dofs import AXES, DOFS, DOFS_OF, FORCES
from plastica.core.meshing.mesh import Mesh
from plastica.core.model.model import Model
from plastica.core.model.schema.monitors import QUANTITY_DIMENSIONS, REACTIONS, SECTION_FORCES
from plastica.core.results.members.hinges import Hinge
from plastica.core.results.queries import continua, fields
from plastica.core.results.queries.diagrams import diagrams_at
from plastica.core.solver.events import Snapshot


@dataclass(frozen=True)
class Column:
    name: str
    values: NDArray[Any]
    dimension: units.Dimension | None = None


def coordinate_columns(model: Model, places: Floats) -> list[Column]:
    return [
        Column(axis, places[:, index], units.LENGTH)
        for index, axis in enumerate(AXES[: model.dimensions])
    ]


def node_table(model: Model, mesh: Mesh, snapshot: Snapshot, reactions: bool) -> list[Column]:
    """The displacements of every node, or the reactions of those that have any."""
    values = mesh.at_nodes(snapshot.reactions if reactions else snapshot.displacement)
    rows = np.flatnonzero(values.any(axis=1)) if reactions else np.arange(len(values))
    names = np.full(len(values), "", dtype=object)
    names[list(mesh.points.values())] = list(mesh.points)
    used = [
        index
        for index, dof in enumerate(DOFS)
        if dof in DOFS_OF[model.space] and (mesh.dofs[:, index] >= 0).any()
    ]
    labels, kinds = (FORCES, REACTIONS) if reactions else (DOFS, DOFS)
    return [
        Column("point", names[rows]),
        *coordinate_columns(model, mesh.drawn[rows]),
        *(
            Column(labels[index], values[rows, index], QUANTITY_DIMENSIONS[kinds[index]])
            for index in used
        ),
    ]


def member_table(mesh: Mesh, snapshot: Snapshot) -> list[Column]:
    """For each member and section force, the value that is largest in size along it."""
    names = []
    rows = []
    for number, found in diagrams_at(mesh, snapshot).groups.items():
        group = mesh.groups[number]
        starts = np.flatnonzero(group.spans[:, 0] == 0)
        least = np.minimum.reduceat(found.least.min(axis=1), starts)
        most = np.maximum.reduceat(found.most.max(axis=1), starts)
        names += [group.owners[each] for each in starts]
        rows.append(np.where(-least > most, least, most))
    forces = np.vstack([np.empty((0, 6)), *rows])
    known = fields.available_fields(mesh)
    return [
        Column("member", np.array(names, dtype=object)),
        *(
            Column(name, forces[:, i], QUANTITY_DIMENSIONS[name])
            for i, name in enumerate(SECTION_FORCES)
            if name in known
        ),
    ]


def field_table(model: Model, mesh: Mesh, snapshot: Snapshot, name: str) -> list[Column]:
    places, values = continua.at_points_and_nodes(mesh, snapshot, name)
    about = fields.available_fields(mesh)[name]
    return [*coordinate_columns(model, places), Column(about.label, values, about.dimension)]


def hinge_table(hinges: Sequence[Hinge]) -> list[Column]:
    return [
        Column("hinge", np.arange(1, len(hinges) + 1)),
        Column("member", np.array([each.member for each in hinges], dtype=object)),
        Column("position", np.array([each.position for each in hinges])),
        Column("stage", np.array([each.stage for each in hinges], dtype=int)),
        Column("load factor", np.array([each.load_factor for each in hinges])),
    ]
