"""What the checks of continua share."""

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.elements.continuum.operators import volumes
from plastica.core.meshing.bodies.continuum_body import ContinuumBody
from plastica.core.meshing.mesh import Group, Mesh
from plastica.core.model.schema.places import spot_label
from plastica.core.results.assumptions.contract import Evidence, State


def bodies_of(mesh: Mesh) -> dict[int, ContinuumBody]:
    """By the numbers of their groups."""
    return {number: group.body for number, group in enumerate(mesh.groups) if group.body}


def most_loaded_states(evidence: Evidence) -> list[State]:
    """Of each stage, the last step with its greatest load."""
    found: dict[int, State] = {}
    for state in evidence.states:
        if abs(state.load_factor) >= abs(found.get(state.stage, state).load_factor):
            found[state.stage] = state
    return list(found.values())


def is_weakened(evidence: Evidence, state: State) -> bool:
    """Whether its load factor divides the soil's strength."""
    stages = evidence.model.stages
    return bool(stages) and stages[state.stage - 1].divides_strength


def point_volumes(mesh: Mesh, group: Group, count: int) -> Floats:
    """(elements, points): what each of the `count` integration points of a cell stands for."""
    assert group.body is not None
    coordinates = mesh.nodes[group.nodes, : group.cell.dimension]
    return volumes(
        group.cell,
        coordinates,
        group.cell.rule_of(count),
        group.body.thickness,
        group.body.is_axisymmetric,
    )


def near(evidence: Evidence, nodes: Ints) -> str:
    """The named point among these nodes, or else the coordinates of their middle."""
    mesh = evidence.mesh
    for name, node in mesh.points.items():
        if node in nodes:
            return f'"{name}"'
    middle = mesh.drawn[nodes, : evidence.model.dimensions].mean(axis=0)
    return rounded(middle, mesh.size)


def rounded(place: Floats, size: float) -> str:
    """Coordinates to about a thousandth of the model's size."""
    return spot_label(tuple(place.round(3 - int(np.floor(np.log10(size)))) + 0.0))


def remedy_for_mesh(evidence: Evidence, group: Group) -> str:
    if evidence.model.address_of_body(group.owners[0])[0] == "mesh":
        return 'Make the mesh finer where the field "error-estimate" is large, and compare the answers.'
    return (
        'Run `plastica refine`, or choose "Refine and solve again" in the Mesh menu. '
        'The field "error-estimate" shows where the mesh is too coarse.'
    )
