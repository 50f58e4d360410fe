"""How far a continuum's mesh is from the exact answer, by Zienkiewicz and Zhu's estimate (1987, 1992).

The stress s* and the strain e* that are recovered from patches of cells stand in for the exact ones:

    error² = sum over the cells of the integral of |(s* - s) : (e* - e)|
    norm²  = error² + the work of the stress on the strain

In an elastic body this is the energy norm. Where the material flows the stress can rise no further, and the error
shows in the strain. In both, (error / norm)² measures the share by which the mesh is too stiff or too strong.
"""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.elements.continuum.operators import Operators, volumes
from plastica.core.elements.continuum.smoothing import alike, smoother_of
from plastica.core.meshing.bodies.continuum_body import ContinuumBody
from plastica.core.meshing.cells.quadrature import Rule
from plastica.core.meshing.mesh import Group, Mesh
from plastica.core.solver.events import Snapshot

ROUND_OFF = 1e-10
"""A strain below this share of the displacement over the model's size is that of a rigid motion."""
FLOWING = 0.5
"""The elastic share of a cell's strain below which it counts as flowing."""


@dataclass(frozen=True)
class Energies:
    """Of each cell in a group, (elements,)."""

    error: Floats
    """The square of its error."""
    work: Floats
    """Of its stress on its strain: twice its strain energy, if it is elastic."""
    volume: Floats


def element_errors(mesh: Mesh, snapshot: Snapshot) -> dict[int, Floats]:
    """For each continuum group's number, each element's error over an equal share of the whole norm.

    Their root mean square is `global_error`.
    """
    found = energies(mesh, snapshot)
    count = sum(len(each.error) for each in found.values())
    norm = sum(each.error.sum() + each.work.sum() for each in found.values())
    return {number: np.sqrt(each.error * count / (norm or 1.0)) for number, each in found.items()}


def global_error(mesh: Mesh, snapshot: Snapshot) -> float:
    """The error of all the continua together, as a share of the norm; zero where there is none."""
    errors = list(element_errors(mesh, snapshot).values())
    if errors:
        return float(np.sqrt(np.mean(np.concatenate(errors) ** 2)))
    return 0.0


def jump_error(mesh: Mesh, snapshot: Snapshot) -> float:
    """A quick `global_error` of elastic continua, at a tenth of the cost: from the jumps of stress at the corners.

    The error is greatest at the corners, so this errs on the high side. It cannot see an hourglass mode.
    """
    error = work = 0.0
    for numbers in {
        alike(mesh, number) for number, group in enumerate(mesh.groups) if group.traits.fills_cell
    }:
        stresses = [snapshot.fields[number]["stress"] for number in numbers]
        smoother = smoother_of(mesh, numbers, [stress.shape[1] for stress in stresses])
        averaged = smoother.averaged(stresses)
        for group, stress in zip(smoother.groups, stresses, strict=True):
            body = _body(group)
            cell = group.cell
            corners = group.nodes[:, : cell.corners]
            centre = Rule(cell.centre[None], cell.rule().weights.sum(keepdims=True))
            coordinates = mesh.nodes[corners, : cell.dimension]
            volume = np.abs(
                volumes(cell.linear, coordinates, centre, body.thickness, body.is_axisymmetric)
            )[:, 0]
            compliance = np.linalg.inv(body.law.elastic_moduli(stress.shape[2]))
            jumps = averaged[corners] - cell.extrapolation(stress.shape[1])[: cell.corners] @ stress
            error += float(_mean_square(jumps, compliance) @ volume)
            work += float(_mean_square(stress, compliance) @ volume)
    return float(np.sqrt(error / (error + work or 1.0)))


def _mean_square(values: Floats, metric: Floats) -> Floats:
    """(elements,), of values (elements, points, components)."""
    weighted = values.reshape(-1, len(metric)) @ metric
    return (
        np.vecdot(weighted.reshape(len(values), -1), values.reshape(len(values), -1))
        / values.shape[1]
    )


_ENERGIES: WeakKeyDictionary[Snapshot, dict[int, Energies]] = WeakKeyDictionary()


def energies(mesh: Mesh, snapshot: Snapshot) -> dict[int, Energies]:
    """By the groups' numbers. They are kept as long as the snapshot, since a picture asks once for each group."""
    if snapshot not in _ENERGIES:
        found: dict[int, Energies] = {}
        for number, group in enumerate(mesh.groups):
            if group.traits.fills_cell and number not in found:
                found |= _of_alike_groups(mesh, snapshot, alike(mesh, number))
        _ENERGIES[snapshot] = dict(sorted(found.items()))
    return _ENERGIES[snapshot]


def _of_alike_groups(
    mesh: Mesh, snapshot: Snapshot, numbers: tuple[int, ...]
) -> dict[int, Energies]:
    body = _body(mesh.groups[numbers[0]])
    states = []
    for number in numbers:
        stored = snapshot.fields[number]
        stress = stored["stress"]
        if "strain" in stored:
            strain = stored["strain"]
        else:
            strain = stress @ np.linalg.inv(body.law.elastic_moduli(stress.shape[2]))
        states.append(np.concatenate([stress, strain], axis=2))
    recovered = smoother_of(mesh, numbers, [state.shape[1] for state in states]).recovery(states)
    moved = mesh.at_nodes(snapshot.displacement)
    return {
        number: _of_group(mesh, mesh.groups[number], state, recovered, moved)
        for number, state in zip(numbers, states, strict=True)
    }


def _of_group(
    mesh: Mesh, group: Group, state: Floats, recovered: Floats, moved: Floats
) -> Energies:
    """`state` (elements, points, ...) and `recovered` (nodes, ...) hold the stress, and then the strain."""
    body = _body(group)
    cell = group.cell
    coordinates = mesh.nodes[group.nodes, : cell.dimension]
    moduli = body.law.elastic_moduli(state.shape[2] // 2)

    # The element's own points are where its error is least, so they alone would not show it.
    rule = cell.rule("full")
    if len(rule.weights) == 1:
        rule = cell.rule("exact")
    weights = volumes(cell, coordinates, rule, body.thickness, body.is_axisymmetric)
    own = _at_rule(group, state, rule)
    stress_gap, strain_gap = np.split(
        cell.shapes(rule.points) @ recovered[group.nodes] - own, 2, axis=2
    )
    error = (np.abs(np.vecdot(stress_gap, strain_gap)) * weights).sum(axis=1)

    # Unlike stress : strain, the product of their sizes stays positive in a cell that has yielded and been unloaded.
    stress, strain = np.split(own, 2, axis=2)
    of_stress = (np.vecdot(stress @ np.linalg.inv(moduli), stress) * weights).sum(axis=1)
    of_strain = (np.vecdot(strain @ moduli, strain) * weights).sum(axis=1)
    work = np.sqrt(of_stress * of_strain)

    flowing = np.flatnonzero(of_stress < FLOWING**2 * of_strain)
    if flowing.size:
        error[flowing] += work[flowing] * _integration_error(
            group, np.split(state[flowing], 2, axis=2)[1], moduli
        )
    if body.integration == "reduced" and cell.order == 1:
        error += _hourglass_work(group, coordinates, moved)

    volume = weights.sum(axis=1)
    least_strain = ROUND_OFF * np.abs(moved[:, :3]).max() / mesh.size
    if of_strain.sum() + error.sum() <= body.law.E * least_strain**2 * volume.sum():
        error[:] = 0.0
    return Energies(error, work, volume)


def _at_rule(group: Group, values: Floats, rule: Rule) -> Floats:
    """The field that a cell's own points give, at the points of another rule."""
    if values.shape[1] == len(rule.weights):
        return values
    return (group.cell.shapes(rule.points) @ group.cell.extrapolation(values.shape[1])) @ values


def _integration_error(group: Group, strain: Floats, moduli: Floats) -> Floats:
    """(elements,): the share by which a cell's points misjudge its plastic work.

    That work goes as the size of the strain, which is no polynomial. Two points through the depth of a hinge make
    it 15 % too strong, though stress and strain are both as smooth as can be.
    """

    def mean_size(rule: Rule) -> Floats:
        values = _at_rule(group, strain, rule)
        return np.sqrt(np.vecdot(values @ moduli, values)) @ rule.weights

    own = mean_size(group.cell.rule_of(strain.shape[1]))
    return np.abs(1 - mean_size(group.cell.rule("exact")) / own)


def _hourglass_work(group: Group, coordinates: Floats, moved: Floats) -> Floats:
    """(elements,): what a one-point cell carries by its artificial stiffness, and so not by any stress."""
    body = _body(group)
    stiffness = Operators(
        group.cell, coordinates, body.integration, body.thickness, body.is_axisymmetric
    ).hourglass
    if stiffness is None:
        return np.zeros(len(coordinates))
    motion = moved[group.nodes, : group.cell.dimension]
    motion = motion - motion.mean(axis=1, keepdims=True)
    return body.law.shear_modulus * np.abs((motion * (stiffness @ motion)).sum(axis=(1, 2)))


def _body(group: Group) -> ContinuumBody:
    assert group.body is not None, "a body that has been solved has a material"
    return group.body
