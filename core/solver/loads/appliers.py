"""How each built-in kind of load becomes nodal forces, prescribed displacements and actions on blocks."""

from typing import TYPE_CHECKING

import numpy as np

from plastica.core.base.arrays import Ints
from plastica.core.base.errors import Address, ModelError, problem_at
from plastica.core.base.messages import Message
from plastica.core.elements import actions
from plastica.core.elements.actions import combine
from plastica.core.meshing.lines.eccentric import member_at
from plastica.core.model.schema.loads import (
    InitialForces,
    MemberPointLoad,
    OnMembers,
    PointLoad,
    Prestress,
    SelfWeight,
    SpreadLoad,
    Temperature,
    Variation,
)
from plastica.core.model.schema.places import Extent
from plastica.core.solver.loads.face_loads import add_on_faces
from plastica.core.solver.loads.member_loads import MemberLoad

if TYPE_CHECKING:
    from plastica.core.solver.loads.loading import LoadCases, Loading


def add_prestress(cases: "LoadCases", load: Prestress, loading: "Loading", where: Address) -> None:
    if not load.on.names or set(load.on.names) - cases.model.reinforcement.keys():
        raise ModelError(
            problem_at(
                where,
                Message("prestresses {on}, which is no reinforcement", on=load.on),
                "Name some.",
            )
        )
    for group, loads in zip(cases.mesh.groups, loading.on_elements, strict=True):
        if group.traits.lies_in_cell and group.owners[0] in load.on.names:
            steel = cases.model.materials[group.material]
            if abs(load.prestress) > steel.yield_stress:
                message = Message(
                    'prestresses "{owner}" beyond its yield stress of {yield_stress:g}',
                    owner=group.owners[0],
                    yield_stress=steel.yield_stress,
                )
                raise ModelError(problem_at(where, message, "Lower it, or use a stronger steel."))
            loads |= combine(
                loads, load.prestress / steel.modulus, {actions.PRESTRAIN: np.array(1.0)}
            )


def add_weight(cases: "LoadCases", load: SelfWeight, loading: "Loading", where: Address) -> None:
    if load.direction:
        down = np.array(load.direction)
    else:
        down = -np.eye(cases.model.translations)[-1]
    if down.size < cases.model.translations or (cases.model.space == "axisymmetric" and down[0]):
        raise ModelError(
            problem_at(where, "has a direction that this model cannot carry", "Leave it out.")
        )
    chosen = _weighed(cases, load.on, where) if load.on else None
    for number, (block, loads) in enumerate(zip(cases.blocks, loading.on_elements, strict=True)):
        if chosen is None or number in chosen:
            weight = block.own_weight(load.self_weight * down / np.linalg.norm(down))
            if chosen is not None:
                weight[actions.NODAL_FORCES][
                    ~np.isin(np.arange(len(block.dofs)), chosen[number])
                ] = 0
            loads |= combine(loads, 1.0, weight)


def _weighed(cases: "LoadCases", extent: Extent, where: Address) -> dict[int, Ints]:
    found = cases.places.find(extent, where)
    if found.members or found.sides or found.nodes:
        fix = "Name regions, solids, parts or element sets."
        raise ModelError(
            problem_at(
                where, Message("is the weight of {extent}, which is no body", extent=extent), fix
            )
        )
    return found.elements | dict(cases.mesh.parts[False, name] for name in found.regions)


def add_at_points(cases: "LoadCases", load: PointLoad, loading: "Loading", where: Address) -> None:
    for spot in load.at:
        for node in cases.places.nodes_at(spot, where).tolist():
            for dof, force in load.forces().items():
                loading.forces[cases.places.dof(node, dof, where)] += force
            _impose(cases, load, node, where)
            if load.height or load.side:
                _on_member(cases, member_at(cases.places, node, where), loading, where).arm(
                    load, node
                )


def _impose(cases: "LoadCases", load: PointLoad | SpreadLoad, node: int, where: Address) -> None:
    share = 1.0
    if isinstance(load, SpreadLoad) and load.vary:
        if not load.vary.covers(cases.mesh.drawn[node]):
            return
        share = float(load.vary.at(cases.mesh.drawn[node]))
    loading = cases.cases[load.case]
    for dof, given in load.imposed().items():
        value = share * given
        number = cases.places.dof(node, dof, where)
        if cases.given.setdefault((load.case, number), value) != value:
            message = Message(
                "prescribes {dof} at {place}, and so does another load of its case",
                dof=dof,
                place=cases.places.label(node),
            )
            raise ModelError(problem_at(where, message, "Give both the same value, or remove one."))
        if number in cases.sprung:
            loading.feet[number] = value
        else:
            cases.moved_by.setdefault(int(where[1]), set()).add(number)
        if number not in cases.sprung or number in cases.supported:
            loading.imposed[number] = value


def _on_member(cases: "LoadCases", name: str, loading: "Loading", where: Address) -> MemberLoad:
    group = cases.mesh.parts[True, name][0]
    return MemberLoad(cases.places, name, cases.blocks[group], loading.on_elements[group], where)


def members_under(cases: "LoadCases", load: OnMembers, where: Address) -> list[MemberLoad]:
    found = cases.places.find(load.on, where)
    if found.regions or found.sides or not found.members:
        message = Message("is on {on}, but only members take this load", on=load.on)
        raise ModelError(problem_at(where, message, "Name members."))
    return [_on_member(cases, name, cases.cases[load.case], where) for name in found.members]


def add_member_point(
    cases: "LoadCases", load: MemberPointLoad, loading: "Loading", where: Address
) -> None:
    for member in members_under(cases, load, where):
        member.point(load, loading.forces)


def add_temperature(
    cases: "LoadCases", load: Temperature, loading: "Loading", where: Address
) -> None:
    for member in members_under(cases, load, where):
        member.heat(load)


def add_initial_forces(
    cases: "LoadCases", load: InitialForces, loading: "Loading", where: Address
) -> None:
    for member in members_under(cases, load, where):
        member.initial(load)


def _check_reach(cases: "LoadCases", on: Extent, vary: Variation, where: Address) -> None:
    shares = vary.shares(cases.mesh.drawn[cases.places.nodes_on(on, where)])
    if shares.size and (shares.max() < -1e-9 or shares.min() > 1 + 1e-9):
        message = Message(
            "ends at the two places of its `vary`, and no part of {on} lies between them", on=on
        )
        raise ModelError(problem_at((*where, "vary"), message, "Check `from` and `to`."))


def add_spread(cases: "LoadCases", load: SpreadLoad, loading: "Loading", where: Address) -> None:
    if load.vary and load.vary.beyond == "zero":
        _check_reach(cases, load.on, load.vary, where)
    if load.imposed():
        for node in cases.places.nodes_on(load.on, where):
            _impose(cases, load, node, where)
    is_per_area = bool(load.pressure or load.tx or load.ty or load.tz)
    if not (load.intensities().any() or is_per_area):
        return
    found = cases.places.loaded(load.on, where, is_per_area)
    if found.regions or found.elements or not (found.members or found.sides):
        message = Message("is on {on}, which is no member, side or face", on=load.on)
        raise ModelError(
            problem_at(where, message, 'Name a member or a curve, or a side such as ["A", "B"].')
        )
    if found.members and found.sides and not is_per_area:
        message = Message("is on {on}, which is both a member and a region's side", on=load.on)
        raise ModelError(problem_at(where, message, "Name the member."))
    if is_per_area and not found.sides:
        raise ModelError(
            problem_at(where, "is a pressure on a member", "Use qx and qy, which are per length.")
        )
    if load.vary and not found.sides:
        raise ModelError(
            problem_at(
                where, "varies along a member", "Give a pair of values, such as qy = [0, -5]."
            )
        )
    if found.sides:
        followers = add_on_faces(cases.places, load, found.sides, loading.forces, where)
        loading.followed.update({each.key: np.array(1.0) for each in followers})
        cases.pressures += followers
    else:
        for name in found.members:
            _on_member(cases, name, loading, where).spread(load, loading.forces)
