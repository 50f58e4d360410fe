"""Load cases as vectors."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.dofs import DOFS
from plastica.core.base.errors import Address, ModelError, problem_at
from plastica.core.elements.continuum.block import ContinuumBlock
from plastica.core.elements.contract import ElementBlock, Loads, combine
from plastica.core.elements.interactions.surface_loads import FollowerBlock
from plastica.core.meshing.lines.eccentric import member_at
from plastica.core.meshing.places import Places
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
from plastica.core.model.schema.stages import BucklingStage, LoadedStage
from plastica.core.solver.loads.face_loads import add_on_faces, plate_block
from plastica.core.solver.loads.member_loads import MemberLoad


@dataclass(frozen=True)
class Loading:
    forces: Floats
    """At every degree of freedom, with the equivalents of loads on elements."""
    at_nodes: Floats
    """Without those equivalents."""
    imposed: Floats
    """Prescribed displacements."""
    feet: Floats
    """Settlements of the feet of the supports' springs."""
    on_elements: tuple[Loads, ...]
    followed: Loads = field(default_factory=dict)
    """The factor on each pressure, for the blocks that make it follow its surface."""

    def plus(self, factor: float, other: "Loading") -> "Loading":
        elements = tuple(
            combine(mine, factor, its)
            for mine, its in zip(self.on_elements, other.on_elements, strict=True)
        )
        return Loading(
            self.forces + factor * other.forces,
            self.at_nodes + factor * other.at_nodes,
            self.imposed + factor * other.imposed,
            self.feet + factor * other.feet,
            elements,
            combine(self.followed, factor, other.followed),
        )


class LoadCases:
    def __init__(self, places: Places, blocks: Sequence[ElementBlock]) -> None:
        self.places = places
        self.model = places.model
        self.mesh = places.mesh
        self.blocks = blocks
        self.cases = {case: self.nothing() for case in self.model.cases}
        self.pressures: list[FollowerBlock] = []
        self.links = [plate_block(places, name) for name in self.model.plates]
        self._given: dict[tuple[str, int], float] = {}
        self.moved_by: dict[int, set[int]] = {}
        """For each load that holds nodes at a prescribed displacement, those degrees of freedom."""
        self.props: dict[int, int] | None = None
        """The stage from which a degree of freedom must be held before its turn, once that has been worked out."""
        for index, load in enumerate(self.model.loads):
            where = ("loads", index)
            loading = self.cases[load.case]
            if isinstance(load, PointLoad):
                self._add_at_points(load, loading, where)
            elif isinstance(load, SpreadLoad):
                self._add_spread(load, loading, where)
            elif isinstance(load, Prestress):
                self._add_prestress(load, loading, where)
            elif isinstance(load, OnMembers):
                self._add_on_members(load, loading, where)
            elif isinstance(load, SelfWeight):
                self._add_weight(load, loading, where)
        for loading in self.cases.values():
            loading.at_nodes[:] = loading.forces
            for block, loads in zip(blocks, loading.on_elements, strict=True):
                loads |= combine(loads, 1.0, block.equivalents(loads))
                np.add.at(loading.forces, block.dofs, loads.get("ends", 0.0))

    @property
    def followers(self) -> list[FollowerBlock]:
        """The pressures that follow their surface, which none does in first-order theory."""
        if self.model.analysis.geometry == "linear":
            return []
        return self.pressures

    def nothing(self) -> Loading:
        forces, at_nodes, imposed, feet = np.zeros((4, self.mesh.dof_count))
        return Loading(forces, at_nodes, imposed, feet, tuple({} for _ in self.blocks))

    def weakening(self) -> Loading:
        """The loading whose factor divides the strength of every soil."""
        loading = self.nothing()
        for block, loads in zip(self.blocks, loading.on_elements, strict=True):
            if isinstance(block, ContinuumBlock) and block.material.is_soil:
                loads["weakening"] = np.array(1.0)
        return loading

    def combined(self, factors: Mapping[str, float] | None) -> Loading:
        total = self.nothing()
        for case, factor in self.model.factors(factors).items():
            total = total.plus(factor, self.cases[case])
        return total

    def prescribed(self, stage: int | None = None) -> set[int]:
        """The degrees of freedom that a stage prescribes, or that earlier ones left held. Left out, those of all."""
        if not self.model.stages:
            return self.prescribed_by(self.model.cases)
        applied: set[str] = set()
        named: set[str] = set()
        raised: set[str] = set()
        for number, each in enumerate(self.model.stages, 1):
            if not isinstance(each, LoadedStage):
                continue
            factors = self.model.factors(each.loads)
            own = {case for case, factor in factors.items() if factor}
            raised |= own
            is_over = isinstance(each, BucklingStage) and number != stage  # it moves nothing
            if stage is None or (number <= stage and not is_over):
                applied |= own
                named |= factors.keys()
        # A factor of zero waits for a stage that raises the case; without one, it is a settlement of zero.
        return self.prescribed_by(applied | (named - raised))

    def prescribed_by(self, cases: Collection[str]) -> set[int]:
        return {
            dof
            for index, dofs in self.moved_by.items()
            if self.model.loads[index].case in cases
            for dof in dofs
        }

    @cached_property
    def sprung(self) -> set[int]:
        """The degrees of freedom on a support's spring. A brace at a height holds another point than the node."""
        dofs: set[int] = set()
        for index, support in enumerate(self.model.supports):
            for dof in support.springs.given() if support.springs else ():
                if dof[0] == "r" or not support.is_eccentric:
                    nodes = self.places.nodes(support, ("supports", index))
                    dofs.update(self.mesh.dofs[nodes, DOFS.index(dof)].tolist())
        return dofs

    @cached_property
    def supported(self) -> set[int]:
        """The degrees of freedom that a support fixes in any stage."""
        dofs: set[int] = set()
        for index, support in enumerate(self.model.supports):
            nodes = self.places.nodes(support, ("supports", index))
            for dof in support.fix:
                if dof[0] == "r" or not support.is_eccentric:
                    dofs.update(self.mesh.dofs[nodes, DOFS.index(dof)].tolist())
        return dofs

    def _add_prestress(self, load: Prestress, loading: Loading, where: Address) -> None:
        if not load.on.names or set(load.on.names) - self.model.reinforcement.keys():
            raise ModelError(
                problem_at(where, f"prestresses {load.on}, which is no reinforcement", "Name some.")
            )
        for group, loads in zip(self.mesh.groups, loading.on_elements, strict=True):
            if group.is_embedded and group.owners[0] in load.on.names:
                steel = self.model.materials[group.material]
                if abs(load.prestress) > steel.yield_stress:
                    message = f'prestresses "{group.owners[0]}" beyond its yield stress of {steel.yield_stress:g}'
                    raise ModelError(
                        problem_at(where, message, "Lower it, or use a stronger steel.")
                    )
                loads |= combine(
                    loads, load.prestress / steel.modulus, {"prestrain": np.array(1.0)}
                )

    def _add_weight(self, load: SelfWeight, loading: Loading, where: Address) -> None:
        if load.direction:
            down = np.array(load.direction)
        else:
            down = -np.eye(self.model.translations)[-1]
        if down.size < self.model.translations or (self.model.space == "axisymmetric" and down[0]):
            raise ModelError(
                problem_at(where, "has a direction that this model cannot carry", "Leave it out.")
            )
        chosen = self._weighed(load.on, where) if load.on else None
        for number, (block, loads) in enumerate(zip(self.blocks, loading.on_elements, strict=True)):
            if chosen is None or number in chosen:
                weight = block.own_weight(load.self_weight * down / np.linalg.norm(down))
                if chosen is not None:
                    weight["ends"][~np.isin(np.arange(len(block.dofs)), chosen[number])] = 0
                loads |= combine(loads, 1.0, weight)

    def _weighed(self, extent: Extent, where: Address) -> dict[int, Ints]:
        found = self.places.find(extent, where)
        if found.members or found.sides or found.nodes:
            fix = "Name regions, solids, parts or element sets."
            raise ModelError(problem_at(where, f"is the weight of {extent}, which is no body", fix))
        return found.elements | dict(self.mesh.parts[False, name] for name in found.regions)

    def _add_at_points(self, load: PointLoad, loading: Loading, where: Address) -> None:
        for spot in load.at:
            for node in self.places.nodes_at(spot, where).tolist():
                for dof, force in load.forces().items():
                    loading.forces[self.places.dof(node, dof, where)] += force
                self._impose(load, node, where)
                if load.height or load.side:
                    self._on_member(member_at(self.places, node, where), loading, where).arm(
                        load, node
                    )

    def _impose(self, load: PointLoad | SpreadLoad, node: int, where: Address) -> None:
        share = 1.0
        if isinstance(load, SpreadLoad) and load.vary:
            if not load.vary.covers(self.mesh.drawn[node]):
                return
            share = float(load.vary.at(self.mesh.drawn[node]))
        loading = self.cases[load.case]
        for dof, given in load.imposed().items():
            value = share * given
            number = self.places.dof(node, dof, where)
            if self._given.setdefault((load.case, number), value) != value:
                message = f"prescribes {dof} at {self.places.label(node)}, and so does another load of its case"
                raise ModelError(
                    problem_at(where, message, "Give both the same value, or remove one.")
                )
            if number in self.sprung:
                loading.feet[number] = value
            else:
                self.moved_by.setdefault(int(where[1]), set()).add(number)
            if number not in self.sprung or number in self.supported:
                loading.imposed[number] = value

    def _on_member(self, name: str, loading: Loading, where: Address) -> MemberLoad:
        group = self.mesh.parts[True, name][0]
        return MemberLoad(self.places, name, self.blocks[group], loading.on_elements[group], where)

    def _add_on_members(self, load: OnMembers, loading: Loading, where: Address) -> None:
        found = self.places.find(load.on, where)
        if found.regions or found.sides or not found.members:
            raise ModelError(
                problem_at(
                    where, f"is on {load.on}, but only members take this load", "Name members."
                )
            )
        for name in found.members:
            member = self._on_member(name, loading, where)
            if isinstance(load, MemberPointLoad):
                member.point(load, loading.forces)
            elif isinstance(load, Temperature):
                member.heat(load)
            elif isinstance(load, InitialForces):
                member.initial(load)

    def _check_reach(self, on: Extent, vary: Variation, where: Address) -> None:
        shares = vary.shares(self.mesh.drawn[self.places.nodes_on(on, where)])
        if shares.size and (shares.max() < -1e-9 or shares.min() > 1 + 1e-9):
            message = f"ends at the two places of its `vary`, and no part of {on} lies between them"
            raise ModelError(problem_at((*where, "vary"), message, "Check `from` and `to`."))

    def _add_spread(self, load: SpreadLoad, loading: Loading, where: Address) -> None:
        if load.vary and load.vary.beyond == "zero":
            self._check_reach(load.on, load.vary, where)
        if load.imposed():
            for node in self.places.nodes_on(load.on, where):
                self._impose(load, node, where)
        is_per_area = bool(load.pressure or load.tx or load.ty or load.tz)
        if not (load.intensities().any() or is_per_area):
            return
        found = self.places.loaded(load.on, where, is_per_area)
        if found.regions or found.elements or not (found.members or found.sides):
            message = f"is on {load.on}, which is no member, side or face"
            raise ModelError(
                problem_at(
                    where, message, 'Name a member or a curve, or a side such as ["A", "B"].'
                )
            )
        if found.members and found.sides and not is_per_area:
            message = f"is on {load.on}, which is both a member and a region's side"
            raise ModelError(problem_at(where, message, "Name the member."))
        if is_per_area and not found.sides:
            raise ModelError(
                problem_at(
                    where, "is a pressure on a member", "Use qx and qy, which are per length."
                )
            )
        if load.vary and not found.sides:
            raise ModelError(
                problem_at(
                    where, "varies along a member", "Give a pair of values, such as qy = [0, -5]."
                )
            )
        if found.sides:
            followers = add_on_faces(self.places, load, found.sides, loading.forces, where)
            loading.followed.update({each.key: np.array(1.0) for each in followers})
            self.pressures += followers
        else:
            for name in found.members:
                self._on_member(name, loading, where).spread(load, loading.forces)
