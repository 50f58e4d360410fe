"""Load cases as vectors."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.dofs import DOFS
from plastica.core.base.errors import Address, ModelError, problem_at
from plastica.core.base.messages import Message
from plastica.core.elements import actions
from plastica.core.elements.actions import Loads, combine
from plastica.core.elements.contract import ElementBlock
from plastica.core.elements.interactions.surface_loads import FollowerBlock
from plastica.core.meshing.places import Places
from plastica.core.solver.loads.face_loads import plate_block
from plastica.core.solver.loads.registry import applier_of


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
    followed: dict[str, Floats] = field(default_factory=dict)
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
        self.given: dict[tuple[str, int], float] = {}
        """The displacement that each case prescribes at each degree of freedom."""
        self.moved_by: dict[int, set[int]] = {}
        """For each load that holds nodes at a prescribed displacement, those degrees of freedom."""
        self.props: dict[int, int] | None = None
        """The stage from which a degree of freedom must be held before its turn, once that has been worked out."""
        for index, load in enumerate(self.model.loads):
            where = ("loads", index)
            loading = self.cases[load.case]
            applier_of(load, where)(self, load, loading, where)
            self._refuse_unaccepted(loading, where)
        for loading in self.cases.values():
            loading.at_nodes[:] = loading.forces
            for block, loads in zip(blocks, loading.on_elements, strict=True):
                loads |= combine(loads, 1.0, block.equivalents(loads))
                np.add.at(loading.forces, block.dofs, loads.get(actions.NODAL_FORCES, 0.0))

    def _refuse_unaccepted(self, loading: Loading, where: Address) -> None:
        """Run after each load, so that the one at fault is named."""
        each_group = zip(self.mesh.groups, self.blocks, loading.on_elements, strict=True)
        for group, block, loads in each_group:
            for action in loads:
                if action not in block.accepts:
                    message = Message(
                        "is {name}, which {kind} elements do not take",
                        name=action.name,
                        kind=group.kind,
                    )
                    fix = "Remove it, or use another element."
                    raise ModelError(problem_at(where, message, fix))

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
            if actions.WEAKENING in block.accepts:
                loads[actions.WEAKENING] = np.array(1.0)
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
            if not each.applies_loads:
                continue
            factors = self.model.factors(each.case_factors)
            own = {case for case, factor in factors.items() if factor}
            raised |= own
            is_over = not each.takes_steps and number != stage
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
