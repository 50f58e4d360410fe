"""Reads a monitor from a snapshot. The solver and the results queries share this."""

from collections.abc import Callable

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.dofs import DOFS, DOFS_OF
from plastica.core.base.errors import Address, ModelError, problem_at
from plastica.core.base.messages import Message
from plastica.core.elements.continuum.fields import smoothed
from plastica.core.elements.continuum.smoothing import continuity
from plastica.core.elements.frame.motion import MemberPlace
from plastica.core.elements.registry import line_family_of
from plastica.core.meshing.mesh import ABSENT, Mesh
from plastica.core.meshing.places import Places
from plastica.core.meshing.probes import (
    InCell,
    OnMember,
    Probe,
    cell_at,
    one_member,
    position_of,
    probe_at,
    probe_on,
)
from plastica.core.model.schema.monitors import (
    CONTINUUM_QUANTITIES,
    REACTIONS,
    Monitor,
)
from plastica.core.model.schema.places import Spot, spot_label
from plastica.core.solver.events import Snapshot

Gauge = Callable[[Snapshot], float]


def displacement_weights(
    places: Places,
    at: tuple[Spot, ...],
    dof: str,
    relative_to: tuple[Spot, ...] | None,
    where: Address,
) -> Floats:
    """The vector whose product with the displacements gives one of them, or the difference of two."""
    return _weights(places, _probes_at(places, at, relative_to, where), dof, where)


def monitor_weights(places: Places, monitor: Monitor, where: Address) -> Floats:
    """The same for a monitor. Between the nodes of a beam it is close to what the monitor reads, and not exact."""
    return _weights(places, probes_of(places, monitor, where), monitor.quantity, where)


def probes_of(places: Places, monitor: Monitor, where: Address) -> list[tuple[Probe, int]]:
    """The places whose displacements a monitor adds, each with its sign."""
    probes = _probes_at(places, monitor.at, monitor.relative_to, where)
    if monitor.on:
        probes.insert(
            0, (probe_on(places, monitor.on, monitor.position, monitor.quantity, where), 1)
        )
    return probes


def _probes_at(
    places: Places,
    at: tuple[Spot, ...] | None,
    relative_to: tuple[Spot, ...] | None,
    where: Address,
) -> list[tuple[Probe, int]]:
    signed = ((at or (), 1), (relative_to or (), -1))
    return [(probe_at(places, spot, where), sign) for spots, sign in signed for spot in spots]


def _weights(places: Places, probes: list[tuple[Probe, int]], dof: str, where: Address) -> Floats:
    weights = np.zeros(places.mesh.dof_count)
    for probe, sign in probes:
        if isinstance(probe, OnMember):
            for number, motion in _member_place(places, probe, dof, where).weights().items():
                weights[number] += sign * motion[DOFS.index(dof)]
        elif isinstance(probe, InCell):
            for node, shape in zip(probe.nodes.tolist(), probe.shapes, strict=True):
                weights[places.dof(node, dof, where)] += sign * shape
        else:
            weights[places.dof(probe, dof, where)] += sign
    return weights


def _member_place(places: Places, probe: OnMember, dof: str, where: Address) -> MemberPlace:
    place = MemberPlace(places, probe.name, probe.share)
    if dof not in DOFS_OF[places.model.space]:
        places.dof(place.nodes[0], dof, where)  # which refuses it
    if dof[0] == "r" and not place.group.traits.bends:
        raise ModelError(
            problem_at(
                where, Message("reads {dof} on a truss bar, which has none", dof=dof), "Read N."
            )
        )
    return place


def _displacement_gauge(places: Places, monitor: Monitor, where: Address) -> Gauge:
    dof = monitor.quantity
    probes = probes_of(places, monitor, where)
    weights = _weights(
        places, [each for each in probes if not isinstance(each[0], OnMember)], dof, where
    )
    used = np.flatnonzero(weights)
    between = [
        (_member_place(places, at, dof, where), sign)
        for at, sign in probes
        if isinstance(at, OnMember)
    ]

    def read(snapshot: Snapshot) -> float:
        value = weights[used] @ snapshot.displacement[used]
        for place, sign in between:
            value += (
                sign
                * place.motion(snapshot.displacement, snapshot.fields[place.number])[
                    DOFS.index(dof)
                ]
            )
        return float(value)

    return read


def gauge_for(places: Places, monitor: Monitor, where: Address) -> Gauge:
    if monitor.quantity in DOFS:
        return _displacement_gauge(places, monitor, where)
    if monitor.quantity in REACTIONS:
        column = REACTIONS.index(monitor.quantity)
        nodes = places.nodes(monitor, where)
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


def _moment(
    mesh: Mesh, snapshot: Snapshot, nodes: Ints, levers: Floats, moves: bool
) -> list[float]:
    reactions, moved = (
        mesh.at_nodes(each)[nodes] for each in (snapshot.reactions, snapshot.displacement)
    )
    return (
        (reactions[:, 3:] + np.cross(levers + moves * moved[:, :3], reactions[:, :3]))
        .sum(axis=0)
        .tolist()
    )


def _continuum_gauge(places: Places, monitor: Monitor, where: Address) -> Gauge:
    mesh = places.mesh
    nodes, shapes = _continuum_place(places, monitor, where)
    around = {
        continuity(each): i
        for i, each in enumerate(mesh.groups)
        if each.traits.fills_cell and np.isin(nodes, each.nodes).all()
    }
    if len(around) != 1:
        if nodes.size == 1:
            place = places.label(nodes[0])
        else:
            place = spot_label((monitor.at or ())[0])
        message = Message(
            "reads {quantity} at {place}, where {count} continuum materials or thicknesses meet",
            quantity=monitor.quantity,
            place=place,
            count=len(around),
        )
        raise ModelError(problem_at(where, message, "Move it into one region or solid."))
    (number,) = around.values()
    return lambda snapshot: float(
        shapes @ smoothed(mesh, number, snapshot.fields, monitor.quantity, nodes)[nodes]
    )


def _continuum_place(places: Places, monitor: Monitor, where: Address) -> tuple[Ints, Floats]:
    """The nodes that a value is interpolated from, and their shape functions."""
    position = position_of(places, (monitor.at or ())[0])
    if position is None or not (hosted := cell_at(places, position)).inside[0]:
        return places.nodes(monitor, where)[:1], np.ones(1)
    matters = np.abs(hosted.shapes.data) > 1e-6
    shapes = hosted.shapes.data[matters]
    return hosted.nodes(0)[matters], shapes / shapes.sum()


def _member_gauge(places: Places, monitor: Monitor, where: Address) -> Gauge:
    name = one_member(places, monitor.on, monitor.quantity, where)
    number, elements = places.mesh.parts[True, name]
    group = places.mesh.groups[number]
    quantity = monitor.quantity
    family = line_family_of(group)
    if quantity not in family.quantities:
        if group.traits.bends:
            message = Message("reads {quantity}, which only a truss bar has", quantity=quantity)
            raise ModelError(problem_at(where, message, "Read N, Vy or Mz."))
        message = Message("reads {dof} on a truss bar, which has none", dof=quantity)
        raise ModelError(problem_at(where, message, "Read N."))
    element = elements[np.searchsorted(group.spans[elements[:-1], 1], monitor.position - 1e-12)]
    start, end = group.spans[element]
    share = (monitor.position - start) / (end - start)
    lengths = places.mesh.lengths(group)
    return lambda snapshot: family.quantity(
        snapshot.fields[number], quantity, lengths, element, share
    )
