"""The model's equations and the mesh's rigid arms, as coefficients on degrees of freedom."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.dofs import DOFS, DOFS_OF
from plastica.core.base.errors import ModelError, problem_at
from plastica.core.meshing.joints.links import ARM, Link
from plastica.core.meshing.mesh import ABSENT
from plastica.core.meshing.places import Places


def equation_terms(places: Places) -> Iterator[dict[int, float]]:
    """Each is scaled to a largest coefficient of one, since the restraints' rank is judged on that scale."""
    for index, equation in enumerate(places.model.equations):
        where = ("equations", index)
        terms = defaultdict[int, float](float)
        for term in equation.terms:
            terms[places.dof(places.node(term.at[0], where), term.dof, where)] += term.factor
        if not (largest := max(map(abs, terms.values()))):
            raise ModelError(
                problem_at(
                    where, "has factors that are all zero, or that cancel", "Correct the terms."
                )
            )
        yield {dof: factor / largest for dof, factor in terms.items()}
    for link in places.mesh.links:
        if link.kind == ARM:
            yield from _arm_terms(places, link)


def _arm_terms(places: Places, link: Link) -> Iterator[dict[int, float]]:
    """u = u0 + r0 x arm, and r = r0, with the turn of any hinge that lies between the two nodes."""
    mesh = places.mesh
    carried, near, far = link.nodes.tolist()
    (lever,) = link.factors
    arm = mesh.nodes[carried] - mesh.nodes[near]

    # What a unit of each unknown adds to the six displacements of the carried node.
    motions: dict[int, Floats] = {
        int(mesh.dofs[near, index]): unit for index, unit in enumerate(np.eye(6)[:3])
    }
    for dof, axis in zip(mesh.dofs[near, 3:].tolist(), np.eye(3), strict=True):
        motions[dof] = np.append(np.cross(axis, arm), axis)
    if lever:
        beyond_hinge = abs(lever) * arm / np.linalg.norm(arm)
        for dof, pin in places.hinges(*places.element_between(near, far)).items():
            motions[dof] = np.append(np.cross(pin, beyond_hinge), pin)
    motions.pop(ABSENT, None)

    for index, name in enumerate(DOFS):
        if name in DOFS_OF[places.model.space]:
            terms = {dof: -float(motion[index]) for dof, motion in motions.items() if motion[index]}
            yield {int(mesh.dofs[carried, index]): 1.0} | terms
