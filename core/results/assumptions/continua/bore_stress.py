"""What an axisymmetric mesh misses of the stress at a bore.

Lamé's stresses are A ± B / r². A cell that is wide beside r smooths the second part away, and its neighbours agree
with it, so that recovery shows little error. Instead, 1 / r² is carried from the cells' points to the bore just as the
stresses are. The share that arrives gives B from the computed (hoop - radial) / 2, and so the part that is missing.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from plastica.core.base.arrays import Flags, Floats
from plastica.core.elements.continuum.fields import Stored, smoothed
from plastica.core.elements.continuum.smoothing import smoother_of
from plastica.core.meshing.cells.faces import faces_of, twins
from plastica.core.meshing.mesh import Mesh

FACING = 0.7
"""The least share of a side's normal that points to the axis, for it to be a bore."""
UPRIGHT = 0.999
LEAST_KEPT = 1e-4


def bore_nodes(mesh: Mesh, numbers: tuple[int, ...]) -> Flags:
    """(nodes,): those on these groups' sides that face the axis, but for any on a side or cell that touches it."""
    from scipy.sparse.csgraph import connected_components

    found = np.zeros(len(mesh.nodes), dtype=bool)
    groups = [mesh.groups[number] for number in numbers]
    if not all(group.body and group.body.is_axisymmetric for group in groups):
        return found
    edges = np.vstack(
        [each[:, :2] for group in groups for each in faces_of(group.cell, group.nodes).values()]
    )
    edges = edges[~twins(edges)[1]]
    along = mesh.drawn[edges[:, 1]] - mesh.drawn[edges[:, 0]]
    # The material is on an edge's left, so one that runs down faces the axis.
    facing = -along[:, 1] / np.linalg.norm(along, axis=1)
    found[edges[facing > FACING]] = True

    # A conical hollow's radius shrinks to nothing at its tip, where no mesh is fine enough.
    on_axis = mesh.drawn[:, 0] < 1e-6 * mesh.size
    slanted = edges[(facing > FACING) & (facing < UPRIGHT)]
    links = sparse.coo_array(
        (np.ones(len(slanted)), tuple(slanted.T)), shape=(len(found), len(found))
    )
    side_of = connected_components(links, directed=False)[1]
    found &= ~np.isin(side_of, side_of[on_axis])
    for group in groups:
        found[group.nodes[on_axis[group.nodes].any(axis=1)]] = False
    return found


def missed_at_bore(
    mesh: Mesh, numbers: tuple[int, ...], fields: Sequence[Stored], bore: Flags
) -> tuple[Floats, Floats]:
    """(nodes,) each, zero off the `bore`: the stress that is missed, and the largest component with it put back."""
    nodes = np.flatnonzero(bore)
    lame = []
    for number in numbers:
        group = mesh.groups[number]
        field = np.zeros_like(fields[number]["stress"], dtype=float)
        radii = (
            mesh.nodes[group.nodes, 0]
            @ group.cell.shapes(group.cell.rule_of(field.shape[1]).points).T
        )
        field[..., 0] = -(radii**-2)
        field[..., 2] = radii**-2
        lame.append(field)
    carried = smoother_of(mesh, numbers, [each.shape[1] for each in lame]).tensor(lame)
    kept = np.ones(len(bore))
    kept[nodes] = np.clip(carried[nodes, 2] * mesh.nodes[nodes, 0] ** 2, LEAST_KEPT, 1)

    radial, axial, hoop = (
        smoothed(mesh, numbers[0], fields, name, nodes) for name in ("sxx", "syy", "szz")
    )
    missed = (hoop - radial) / 2 * (1 / kept - 1)
    return np.abs(missed), np.abs([radial - missed, axial, hoop + missed]).max(axis=0)
