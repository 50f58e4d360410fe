"""One element's shape functions and stiffness, and its place in the structure's matrix."""

from dataclasses import dataclass

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.dofs import DOFS
from plastica.core.elements.registry import family_of, line_family_of
from plastica.core.meshing.mesh import ABSENT, Group
from plastica.core.solver.system.structure import System

PATTERN_PIXELS = 400


@dataclass(frozen=True)
class ElementMatrix:
    """In global axes, as it is assembled."""

    labels: list[str]
    """Such as `2 uy`: the element's node, counted from 1, and the direction."""
    dofs: Ints
    stiffness: Floats
    points: Floats
    """(points, axes): its integration points, in natural coordinates; along a bar or a beam, from 0 to 1."""


def element_matrix(system: System, number: int, element: int) -> ElementMatrix:
    """The tangent of the system's trial state."""
    mesh = system.mesh
    block = system.elements[number]
    group = mesh.groups[number]
    dofs = block.dofs[element]
    names = {
        int(dof): f"{place} {direction}"
        for place, node in enumerate(group.nodes[element], 1)
        for direction, dof in zip(DOFS, mesh.dofs[node], strict=True)
        if dof != ABSENT
    }
    extras = dict(zip(dofs[::-1].tolist(), group.extras[::-1], strict=False))
    # One that the element lacks repeats its first.
    kept = np.sort(np.unique(dofs, return_index=True)[1])
    labels = [names.get(dof) or extras.get(dof, "inner") for dof in dofs[kept].tolist()]
    points = family_of(group).natural_points(group, block.points_per_element)
    return ElementMatrix(
        labels, dofs[kept], block.stiffness[element][np.ix_(kept, kept)].copy(), points
    )


def line_shapes(system: System, group: Group, element: int, shares: Floats) -> dict[str, Floats]:
    """What a bar or a beam interpolates across itself: displacements, or in a force-based beam the moments."""
    member = system.model.all_members.get(group.owners[element])
    nodes = member.node_count if member and group.traits.bends else 2
    return line_family_of(group).shape_functions(group, nodes, shares)


def pattern_picture(system: System) -> Floats:
    """One where the matrix has an entry. In a large one, each pixel stands for a block of rows and columns."""
    pattern = system.pattern
    size = min(pattern.size, PATTERN_PIXELS)
    rows = np.repeat(np.arange(pattern.size) * size // pattern.size, np.diff(pattern.indptr))
    picture = np.zeros((size, size))
    picture[rows, pattern.indices.astype(np.int64) * size // pattern.size] = 1
    return picture
