"""Reads a monitor from a snapshot. The solver and the results queries share this."""

from collections.abc import Callable, Mapping

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.dofs import DOFS, DOFS_OF
from plastica.core.base.errors import Address, ModelError, problem_at
from plastica.core.elements.beam_statics import section_forces
from plastica.core.elements.continuum_fields import smoothed
from plastica.core.meshing.mesh import ABSENT, Mesh
from plastica.core.meshing.places import Places
from plastica.core.model.monitors import BAR_QUANTITIES, CONTINUUM_QUANTITIES, REACTIONS, SECTION_FORCES, Monitor
from plastica.core.model.places import Spot
from plastica.core.solver.events import Snapshot

Gauge = Callable[[Snapshot], float]


def displacement_weights(
    places: Places, at: tuple[Spot, ...], dof: str, relative_to: tuple[Spot, ...] | None, where: Address
) -> Floats:
    """The vector whose product with the displacements gives one of them, or the difference of two."""
    weights = np.zeros(places.mesh.dof_count)
    for spots, sign in ((at, 1), (relative_to or (), -1)):
        for spot in spots:
            weights[places.dof(places.node(spot, where), dof, where)] += sign
    return weights


def gauge_for(places: Places, monitor: Monitor, where: Address) -> Gauge:
    if monitor.quantity in DOFS:
        weights = displacement_weights(places, monitor.at or (), monitor.quantity, monitor.relative_to, where)
        used = np.flatnonzero(weights)
        return lambda snapshot: float(weights[used] @ snapshot.displacement[used])
    if monitor.quantity in REACTIONS:
        column, nodes = REACTIONS.index(monitor.quantity), places.nodes(monitor, where)
        if DOFS[column] not in DOFS_OF[places.model.space]:
            places.dof(nodes[0], DOFS[column], where)
        dofs = places.mesh.dofs[nodes, column]
        if monitor.about:
            levers = places.mesh.nodes[nodes] - np.pad(monitor.about, (0, 3 - len(monitor.about)))
            moves = places.model.analysis.geometry != "linear"
            return lambda snapshot: _moment(places.mesh, snapshot, nodes, levers, moves)[column - 3]
        return lambda snapshot: float(snapshot.reactions[dofs[dofs != ABSENT]].sum())
    if monitor.quantity in CONTINUUM_QUANTITIES:
        return _continuum_gauge(places, monitor, where)
    return _member_gauge(places, monitor, where)


def _moment(mesh: Mesh, snapshot: Snapshot, nodes: Ints, levers: Floats, moves: bool) -> list[float]:
    reactions, moved = (mesh.at_nodes(each)[nodes] for each in (snapshot.reactions, snapshot.displacement))
    return (reactions[:, 3:] + np.cross(levers + moves * moved[:, :3], reactions[:, :3])).sum(axis=0).tolist()


def _continuum_gauge(places: Places, monitor: Monitor, where: Address) -> Gauge:
    mesh, node = places.mesh, int(places.nodes(monitor, where)[0])
    around = {
        each.material: i for i, each in enumerate(mesh.groups) if each.is_continuum and (each.nodes == node).any()
    }
    if len(around) != 1:
        message = f"reads {monitor.quantity} at {places.label(node)}, where {len(around)} continuum materials meet"
        raise ModelError(problem_at(where, message, "Move it into one region or solid."))
    (number,) = around.values()
    return lambda snapshot: float(smoothed(mesh, number, snapshot.fields, monitor.quantity)[node])


def _member_gauge(places: Places, monitor: Monitor, where: Address) -> Gauge:
    names = places.find(monitor.on, where).members if monitor.on else []
    if len(names) != 1:
        raise ModelError(problem_at(where, f"reads {monitor.quantity} on {len(names)} members", "Name exactly one."))
    number, elements = places.mesh.parts[True, names[0]]
    group, quantity = places.mesh.groups[number], monitor.quantity
    if group.kind == "truss":
        if quantity not in ("N", *BAR_QUANTITIES):
            raise ModelError(problem_at(where, f"reads {quantity} on a truss bar, which has none", "Read N."))
        return lambda snapshot: float(bar_quantity(snapshot.fields[number], quantity)[elements[0]])
    if quantity in BAR_QUANTITIES:
        raise ModelError(problem_at(where, f"reads {quantity}, which only a truss bar has", "Read N, Vy or Mz."))
    element = elements[np.searchsorted(group.spans[elements[:-1], 1], monitor.position - 1e-12)]
    start, end = group.spans[element]
    share, column = np.array([(monitor.position - start) / (end - start)]), SECTION_FORCES.index(quantity)
    lengths = places.mesh.lengths(group)
    return lambda snapshot: float(section_forces(snapshot.fields[number], lengths, share, [element])[0, 0, column])


def bar_quantity(fields: Mapping[str, Floats], quantity: str) -> Floats:
    if quantity == "plastic-strain":
        return fields["strain"] - fields["elastic-strain"]
    if quantity == "cauchy-stress":
        return fields["N"] / fields["area"]
    return fields[quantity]
