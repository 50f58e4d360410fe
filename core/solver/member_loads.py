"""Loads along members, gathered for each block of elements."""

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.dofs import DOFS
from plastica.core.base.errors import Address, ModelError, listing, problem_at
from plastica.core.elements.block import ElementBlock, Loads
from plastica.core.elements.frame import FrameBlock
from plastica.core.elements.positional.block import AT_A_POINT, SPREAD, PositionalBlock
from plastica.core.meshing.places import Places
from plastica.core.model.centrelines import centreline_of
from plastica.core.model.checks import COINCIDENT
from plastica.core.model.loads import Actions, InitialForces, MemberPointLoad, SpreadLoad, Temperature


class MemberLoad:
    """One load entry on one member."""

    def __init__(self, places: Places, name: str, block: ElementBlock, loads: Loads, where: Address) -> None:
        self.places, self.name, self.block, self.loads, self.where = places, name, block, loads, where
        number, self.elements = places.mesh.parts[True, name]
        self.group, self.member = places.mesh.groups[number], places.model.all_members[name]
        self.spans, self.line = self.group.spans[self.elements], centreline_of(places.model, self.member)
        self.length = self.line.length

    def _refusal(self, message: str, fix: str) -> ModelError:
        return ModelError(problem_at(self.where, message, fix, self.places.model.address_of("members", self.name)))

    def _beam(self) -> FrameBlock | PositionalBlock:
        if not isinstance(self.block, FrameBlock | PositionalBlock):
            message = f'is on truss bar "{self.name}", which carries loads only at its ends'
            raise self._refusal(message, "Load its points, or make it a beam with released ends.")
        return self.block

    def _array(self, key: str, *shape: int) -> Floats:
        if key not in self.loads:
            self.loads[key] = np.zeros(shape)
        return self.loads[key]

    def _in_global(self, values: Floats, axes: str, shares: Floats) -> Floats:
        """`values` are (..., 6), at `shares` of the member's length."""
        model = self.places.model
        if axes == "local":
            values = (values.reshape(*shares.shape, 2, 3) @ self.line.frames(shares)[1]).reshape(values.shape)
        idle = {"plane": [2, 3, 4], "grillage": [0, 1, 5], "space": []}[model.space]
        if np.abs(values[..., idle]).max(initial=0) > 1e-12 * np.abs(values).max():
            raise self._refusal(
                f'acts on "{self.name}" in a direction that a {model.space} model cannot carry', 'Use space = "space".'
            )
        return values

    def _station(self, distance: float) -> int:
        """Which node along the member lies at a distance from its start."""
        offsets = np.abs(np.append(self.spans[:, 0], 1.0) * self.length - distance)
        if offsets.min() > 10 * COINCIDENT * self.places.mesh.size:
            message = f'is {distance:g} along "{self.name}", beyond its length of {self.length:g} or in an offset'
            raise self._refusal(message, "Correct the distance.")
        return int(offsets.argmin())

    def spread(self, load: SpreadLoad) -> None:
        self._beam()
        first, last = (self._station(each) for each in load.part or (0, self.length))
        if first >= last:
            raise self._refusal("covers no length", "Give `part` a start before its end.")
        spans, (start, end), own = self.spans[first:last], load.intensities(), self.elements[first:last]
        shares = (spans - spans[0, 0]) / (spans[-1, 1] - spans[0, 0])
        values = self._in_global(start + shares[..., None] * (end - start), load.axes, spans)
        self._array("intensity", len(self.group.owners), 2, 6)[own] += values
        if load.height or load.side:
            self._arms(load)[own, SPREAD] += np.dstack([load.height * values[..., :3], load.side * values[..., :3]])

    def _arms(self, load: Actions | SpreadLoad) -> Floats:
        if not isinstance(self.block, PositionalBlock):
            message = f'acts at a height on "{self.name}", which only a positional member can feel'
            raise self._refusal(message, 'Give it element = "positional", or remove `height` and `side`.')
        if load.imposed():
            message = "prescribes a displacement, which moves the axis and not a point at a height"
            raise self._refusal(message, "Remove `height` and `side`.")
        return self._array("arms", len(self.group.owners), 2, 2, 6)

    def arm(self, load: Actions, node: int, force: Floats | None = None) -> None:
        """What a force at a node adds by acting off the axis. `force` is in global axes, where the load is not."""
        force = np.array([load.fx, load.fy, load.fz]) if force is None else force
        row, end = np.argwhere(self.group.nodes[self.elements] == node)[0]
        self._arms(load)[self.elements[row], AT_A_POINT, end] += np.outer([load.height, load.side], force).ravel()

    def point(self, load: MemberPointLoad, forces: Floats) -> None:
        self._beam()
        nodes, station = self.group.nodes[self.elements], self._station(load.distance)
        node, share = [*nodes[:, 0], nodes[-1, 1]][station], np.append(self.spans[:, 0], 1.0)[station]
        values = self._in_global(np.array([load.forces().get(dof, 0.0) for dof in DOFS]), load.axes, np.array(share))
        if load.height or load.side:
            self.arm(load, node, values[:3])
        for dof, value in zip(DOFS, values, strict=True):
            if abs(value) > 1e-12 * np.abs(values).max():
                forces[self.places.dof(node, dof, self.where)] += value

    def _sections(self) -> tuple[Ints, int]:
        """This member's integration points among the block's, and how many the block has."""
        points = self.block.weight.shape[1] if isinstance(self.block, FrameBlock | PositionalBlock) else 1
        return (self.elements[:, None] * points + np.arange(points)).ravel(), points * len(self.group.owners)

    def heat(self, load: Temperature) -> None:
        model, (own, count) = self.places.model, self._sections()
        used = {name for each in self.member.section_names() for name in model.sections[each].material_names()}
        if inert := sorted(name for name in used if "expansion" not in model.materials[name].model_fields_set):
            raise self._refusal(
                f"is a temperature, but there is no expansion in {listing(inert)}", "Give one, such as 1.2e-5."
            )
        size = 1
        if load.gradient_y or load.gradient_z or self.group.kind != "truss":
            size = beam.sections.bending if isinstance(beam := self._beam(), FrameBlock) else 3
        self._array("heat", count, size)[own] += [load.temperature, -load.gradient_y, load.gradient_z][:size]

    def initial(self, load: InitialForces) -> None:
        (own, count), values = self._sections(), np.array([load.N, 0, 0, load.T, load.My, load.Mz])
        components = [0]
        if values[1:].any() or self.group.kind != "truss":
            components = beam.sections.components if isinstance(beam := self._beam(), FrameBlock) else list(range(6))
        self._array("offset", count, len(components))[own] += values[components]
