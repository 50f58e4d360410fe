"""Supports at a height on the section. The point that they hold is linear in a node's values, however far it turns."""

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.dofs import DOFS
from plastica.core.base.errors import ModelError, problem_at
from plastica.core.base.messages import Message
from plastica.core.elements.positional.geometry import Geometry
from plastica.core.meshing.lines.eccentric import member_at
from plastica.core.meshing.mesh import Group
from plastica.core.meshing.places import Places

RIGID = 1e4
"""A fixed direction is a spring this many times as stiff as its element is along its axis."""


def brace_stiffness(
    places: Places, group: Group, geometry: Geometry, axial: Floats
) -> Floats | None:
    """(elements, nodes, 12, 12), or None where there is no brace. `axial` is each element's EA / L."""
    stiffness = None
    for index, support in enumerate(places.model.supports):
        where = ("supports", index)
        for node in places.nodes(support, where) if support.is_eccentric else ():
            name = member_at(places, node, where)
            for element, end in [
                each for each in np.argwhere(group.nodes == node) if group.owners[each[0]] == name
            ][:1]:
                if geometry.arms[element, end].any():
                    message = Message(
                        'is at a height on "{name}", which has a rigid offset there', name=name
                    )
                    raise ModelError(
                        problem_at(
                            where, message, "Remove the offset, or move the support past it."
                        )
                    )
                held = np.diag([float(dof in support.fix) for dof in DOFS[:3]])
                if support.normal:
                    normal = np.pad(support.normal, (0, 3 - len(support.normal)))
                    held += np.outer(normal, normal) / (normal @ normal)
                springs = np.diag([getattr(support.springs, dof, 0.0) for dof in DOFS[:3]])
                levers = np.array([1, support.height, support.side, 0])
                if stiffness is None:
                    stiffness = np.zeros((*geometry.initial.shape, 12))
                else:
                    stiffness = stiffness
                stiffness[element, -end] += np.kron(
                    np.outer(levers, levers), RIGID * axial[element] * held + springs
                )
    return stiffness
