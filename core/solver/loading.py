"""Load cases as vectors."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import Address, ModelError, problem_at
from plastica.core.elements.block import ElementBlock, Loads, combine
from plastica.core.elements.quad8 import edge_forces
from plastica.core.meshing.mesh import Side
from plastica.core.meshing.places import Places
from plastica.core.model.loads import (
    InitialForces,
    MemberPointLoad,
    OnMembers,
    PointLoad,
    SelfWeight,
    SpreadLoad,
    Temperature,
)
from plastica.core.model.stages import LoadedStage
from plastica.core.solver.member_loads import MemberLoad


@dataclass(frozen=True)
class Loading:
    forces: Floats
    """At every degree of freedom, with the equivalents of loads on elements."""
    at_nodes: Floats
    """Without those equivalents."""
    imposed: Floats
    """Prescribed displacements."""
    on_elements: tuple[Loads, ...]

    def plus(self, factor: float, other: "Loading") -> "Loading":
        elements = tuple(
            combine(mine, factor, its) for mine, its in zip(self.on_elements, other.on_elements, strict=True)
        )
        return Loading(
            self.forces + factor * other.forces,
            self.at_nodes + factor * other.at_nodes,
            self.imposed + factor * other.imposed,
            elements,
        )


class LoadCases:
    def __init__(self, places: Places, blocks: Sequence[ElementBlock]) -> None:
        self.places, self.model, self.mesh, self.blocks = places, places.model, places.mesh, blocks
        self.cases = {case: self.nothing() for case in self.model.cases}
        self._prescribed: dict[str, dict[int, float]] = {case: {} for case in self.cases}
        for index, load in enumerate(self.model.loads):
            where, loading = ("loads", index), self.cases[load.case]
            if isinstance(load, PointLoad):
                self._add_at_points(load, loading, where)
            elif isinstance(load, SpreadLoad):
                self._add_spread(load, loading, where)
            elif isinstance(load, OnMembers):
                self._add_on_members(load, loading, where)
            elif isinstance(load, SelfWeight):
                down = -load.self_weight * np.eye(self.model.translations)[-1]
                for block, loads in zip(blocks, loading.on_elements, strict=True):
                    loads |= combine(loads, 1.0, block.own_weight(down))
        for loading in self.cases.values():
            loading.at_nodes[:] = loading.forces
            for block, loads in zip(blocks, loading.on_elements, strict=True):
                loads |= combine(loads, 1.0, block.equivalents(loads))
                np.add.at(loading.forces, block.dofs, loads.get("ends", 0.0))

    def nothing(self) -> Loading:
        size = self.mesh.dof_count
        return Loading(np.zeros(size), np.zeros(size), np.zeros(size), tuple({} for _ in self.blocks))

    def combined(self, factors: Mapping[str, float] | None) -> Loading:
        total = self.nothing()
        for case, factor in self.model.factors(factors).items():
            total = total.plus(factor, self.cases[case])
        return total

    def prescribed(self) -> set[int]:
        """The degrees of freedom that some stage prescribes. They are held from the first stage on."""
        stages = [stage.loads for stage in self.model.stages if isinstance(stage, LoadedStage)]
        applied = {case for loads in (stages if self.model.stages else [None]) for case in self.model.factors(loads)}
        return {dof for case in applied for dof in self._prescribed[case]}

    def _add_at_points(self, load: PointLoad, loading: Loading, where: Address) -> None:
        for spot in load.at:
            node = self.places.node(spot, where)
            for dof, force in load.forces().items():
                loading.forces[self.places.dof(node, dof, where)] += force
            self._impose(load, node, where)

    def _impose(self, load: PointLoad | SpreadLoad, node: int, where: Address) -> None:
        for dof, value in load.imposed().items():
            number = self.places.dof(node, dof, where)
            if self._prescribed[load.case].setdefault(number, value) != value:
                message = f"prescribes {dof} at {self.places.label(node)}, and so does another load of its case"
                raise ModelError(problem_at(where, message, "Give both the same value, or remove one."))
            self.cases[load.case].imposed[number] = value

    def _on_member(self, name: str, loading: Loading, where: Address) -> MemberLoad:
        group = self.mesh.parts[True, name][0]
        return MemberLoad(self.places, name, self.blocks[group], loading.on_elements[group], where)

    def _add_on_members(self, load: OnMembers, loading: Loading, where: Address) -> None:
        found = self.places.find(load.on, where)
        if found.regions or found.sides or not found.members:
            raise ModelError(problem_at(where, f"is on {load.on}, but only members take this load", "Name members."))
        for name in found.members:
            member = self._on_member(name, loading, where)
            if isinstance(load, MemberPointLoad):
                member.point(load, loading.forces)
            elif isinstance(load, Temperature):
                member.heat(load)
            elif isinstance(load, InitialForces):
                member.initial(load)

    def _add_spread(self, load: SpreadLoad, loading: Loading, where: Address) -> None:
        if load.imposed():
            for node in self.places.nodes_on(load.on, where):
                self._impose(load, node, where)
        if not (load.intensities().any() or load.pressure):
            return
        found = self.places.find(load.on, where)
        if found.regions or not (found.members or found.sides):
            message = f"is on {load.on}, which is no member and no side"
            raise ModelError(problem_at(where, message, 'Name a member or a curve, or a side such as ["A", "B"].'))
        if found.members and found.sides and not load.pressure:
            message = f"is on {load.on}, which is both a member and a region's side"
            raise ModelError(problem_at(where, message, "Name the member."))
        if load.pressure and not found.sides:
            raise ModelError(problem_at(where, "is a pressure on a member", "Use qx and qy, which are per length."))
        if found.sides:
            self._add_on_sides(load, found.sides, loading, where)
        else:
            for name in found.members:
                self._on_member(name, loading, where).spread(load)

    def _add_on_sides(self, load: SpreadLoad, sides: list[Side], loading: Loading, where: Address) -> None:
        start, end = load.intensities()
        if load.part or (start != end).any() or start[2:].any() or (load.axes == "local" and start.any()):
            message = "is more than a region's side takes: a uniform pressure, or uniform qx and qy in global axes"
            raise ModelError(problem_at(where, message, "Split the side, and give each part its own load."))
        loaded: set[int] = set()
        for side in sides:
            edges = side.edges[[middle not in loaded for middle in side.edges[:, 2].tolist()]]
            if load.pressure and len(edges) < len(side.edges):
                message = f"is a pressure on {load.on}, which has material on both sides"
                raise ModelError(problem_at(where, message, "Use qx and qy for a load along an inner line."))
            loaded.update(edges[:, 2].tolist())
            pressure = load.pressure * self.model.regions[side.region].thickness
            np.add.at(
                loading.forces, self.mesh.dofs[edges, :2], edge_forces(self.mesh.nodes[edges, :2], start[:2], pressure)
            )
