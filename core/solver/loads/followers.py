"""The stiffness of pressures that follow their surface, and whether they are conservative.

Its unsymmetric part comes only from the edge of the loaded surface and from any change of pressure along it (Hibbitt
1979). So a uniform pressure on a closed surface, or on one whose edges are held or guided, has a potential.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from plastica.core.base.arrays import Floats
from plastica.core.elements.interactions.surface_loads import FollowerBlock
from plastica.core.solver.loads.loading import LoadCases, Loading
from plastica.core.solver.system.restraints import Restraints

SYMMETRIC = 1e-7
"""The most that a conservative pressure's stiffness differs from its transpose, as a share of its largest entry."""


def pressure_stiffness(
    blocks: Sequence[FollowerBlock], loading: Loading, displacement: Floats
) -> sparse.csr_matrix:
    """Over all degrees of freedom. It is added to the structure's own."""
    shape = (displacement.size, displacement.size)
    total = sparse.csr_matrix(shape)
    for block in blocks:
        if factor := float(loading.followed.get(block.key, 0.0)):
            matrices = factor * block.unit_stiffness(displacement)
            rows = np.broadcast_to(block.dofs[:, :, None], matrices.shape)
            total += sparse.csr_matrix((matrices.ravel(), (rows.ravel(), rows.mT.ravel())), shape)
    return total


def is_conservative(stiffness: sparse.csr_matrix, restraints: Restraints) -> bool:
    skew = restraints.basis_transposed @ (stiffness - stiffness.T) @ restraints.basis
    return bool(
        np.abs(skew.data).max(initial=0.0) <= SYMMETRIC * np.abs(stiffness.data).max(initial=0.0)
    )


def mark_conservative(loads: LoadCases, restraints: Restraints) -> None:
    """Declare the followers symmetric if, summed and restrained, they are so in every stage and in any shape."""
    if not loads.followers:
        return
    model = loads.model
    random = np.random.default_rng(0)
    is_staged = (
        any(each.stages for each in model.supports) or loads.prescribed(1) != loads.prescribed()
    )
    applied = [] if model.stages else [loads.combined(None)]
    for number, stage in enumerate(model.stages or [None], 1):
        if stage and stage.leaves_loads_on:
            applied.append(loads.combined(stage.case_factors))
        if is_staged:
            restraints = Restraints(loads.places, loads.prescribed(number), loads.cases, number)
        shape = (
            restraints.basis
            @ random.standard_normal(restraints.basis.shape[1])
            * 0.01
            * loads.mesh.element_size
        )
        for loading in applied if is_staged else applied[-1:]:
            if not is_conservative(pressure_stiffness(loads.followers, loading, shape), restraints):
                return
    for block in loads.followers:
        block.is_symmetric = True
