"""Whether the continua's mesh is fine enough for the lowest buckling or vibration mode.

An eigenvalue is its mode's Rayleigh quotient, so it is too high by about the square of the mode's relative error in
the energy norm. That is what the estimate of a static run measures, with the mode in place of the displacement.
"""

import math
from collections.abc import Iterator

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import warning_at
from plastica.core.base.messages import Message
from plastica.core.elements.continuum.fields import PLASTIC_STRAIN
from plastica.core.elements.continuum.operators import Operators
from plastica.core.materials.plane_stress import ZZ
from plastica.core.materials.tensors import as_vector
from plastica.core.meshing.mesh import Group, Mesh
from plastica.core.results.assumptions.continua.bodies import bodies_of, near
from plastica.core.results.assumptions.continua.coarse_mesh import (
    FEWEST_CELLS,
    TOO_COARSE,
    MeshJudge,
)
from plastica.core.results.assumptions.contract import Evidence, Finding, Passed, State, Trusted
from plastica.core.results.queries.error_estimate import energies
from plastica.core.solver.events import ModesFound, Snapshot
from plastica.core.solver.stages.modes import mass_matrix
from plastica.core.solver.system.structure import System

POWER = {"buckling": 1.0, "frequency": 0.5}
"""Each kind's values are the eigenvalues to this power."""


def mode_mesh(evidence: Evidence) -> Iterator[Finding]:
    mode_sets = [found for found in evidence.store.modes() if found.values]
    if not (mode_sets and bodies_of(evidence.mesh)):
        return
    judge = MeshJudge(evidence)
    for found in mode_sets:
        yield _judged(evidence, judge, found)


def _judged(evidence: Evidence, judge: MeshJudge, found: ModesFound) -> Finding:
    state = State(found.stage, 0, 0.0, _elastic_state(evidence.mesh, found.shapes[0]))
    power = POWER[found.kind]
    error = power * (judge.quick(state) or 0.0)
    if not error:
        doubt = judge.whole(state)
        error = power * doubt.share
        if error > TOO_COARSE:
            error *= _share_of_continua(evidence, found, state.snapshot)
        if error > TOO_COARSE:
            where = evidence.model.address_of_body(evidence.mesh.groups[doubt.number].owners[0])
            message = Message(
                "has too coarse a mesh for the modes of stage {stage}: the lowest, "
                "{value:.4g}, is uncertain by about {percent:.0f} %, and probably too high. "
                "The error is largest near {near}",
                stage=found.stage,
                value=found.values[0],
                percent=100 * min(error, 1),
                near=near(evidence, doubt.nodes),
            )
            return warning_at(where, message, _remedy(evidence))
    if judge.count < FEWEST_CELLS:
        return Trusted(
            Message(
                "The mesh has too few elements to estimate the error of the modes of stage {stage}.",
                stage=found.stage,
            )
        )
    return Passed(
        Message(
            "The mesh is fine enough for the lowest mode of stage {stage}: it is off by an "
            "estimated {percent:.1f} %. Higher modes are less accurate.",
            stage=found.stage,
            percent=100 * error,
        )
    )


def _remedy(evidence: Evidence) -> str:
    if evidence.model.mesh:
        return "Make the mesh finer, and compare the answers."
    return 'Run `plastica refine`, or choose "Refine and solve again" in the Mesh menu.'


def _elastic_state(mesh: Mesh, shape: Floats) -> Snapshot:
    fields = tuple(_elastic_fields(mesh, group, shape) for group in mesh.groups)
    return Snapshot(shape, np.zeros_like(shape), fields)


def _elastic_fields(mesh: Mesh, group: Group, shape: Floats) -> dict[str, Floats]:
    """The strain of a mode at a continuum's integration points, and its stress by Hooke's law."""
    body = group.body
    if body is None:
        return {}
    coordinates = mesh.nodes[group.nodes, : group.cell.dimension]
    operators = Operators(
        group.cell, coordinates, body.integration, body.thickness, body.is_axisymmetric
    )
    gradient = operators.displacement_gradient(shape[group.dofs])
    strain = as_vector((gradient + gradient.mT) / 2, operators.components, is_strain=True)
    if body.is_plane_stress:
        strain[..., ZZ] = -body.law.nu / (1 - body.law.nu) * (strain[..., 0] + strain[..., 1])
    else:
        strain = operators.with_smooth_volume(strain)
    stress = strain @ body.law.elastic_moduli(operators.components)
    return {"strain": strain, "stress": stress, PLASTIC_STRAIN: np.zeros(strain.shape[:2])}


def _share_of_continua(evidence: Evidence, found: ModesFound, snapshot: Snapshot) -> float:
    """Of the mode's work. The rest is that of members, springs and tension, which no mesh of a continuum spoils.

    This assembles the structure again, so it is asked only before a warning.
    """
    system = System(evidence.model, evidence.mesh)
    shape = snapshot.displacement
    work = float(shape @ system.pattern.times(system.unloaded.matrix, shape))
    if found.kind == "frequency":
        inertia = float(shape @ system.pattern.times(mass_matrix(system), shape))
        work = max(work, (2 * math.pi * found.values[0]) ** 2 * inertia)
    own = sum(
        float(each.work.sum() + each.error.sum())
        for each in energies(evidence.mesh, snapshot).values()
    )
    return min(own / work, 1.0) if work > 0 else 1.0
