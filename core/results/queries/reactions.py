"""Reactions summed for each support."""

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.dofs import DOFS
from plastica.core.meshing.mesh import Mesh
from plastica.core.meshing.places import Places
from plastica.core.model.model import Model


def support_resultants(model: Model, mesh: Mesh, reactions: Floats) -> list[tuple[Ints, Floats]]:
    """The nodes of each support and the sums of their six reactions; last, of all other nodes that have any.

    A reaction that two supports could claim goes to the first.
    """
    places = Places(model, mesh)
    left = reactions.copy()
    found = []
    for index, support in enumerate(model.supports):
        nodes = places.nodes(support, ("supports", index))
        if support.fix and not (support.normal or support.springs):
            own = np.isin(DOFS, support.fix)
        else:
            own = np.ones(6, bool)
        found.append((nodes, left[nodes].sum(axis=0) * own))
        left[nodes] *= ~own
    if (others := np.flatnonzero((np.abs(left) > 1e-9 * np.abs(reactions).max()).any(axis=1))).size:
        found.append((others, left[others].sum(axis=0)))
    return found
