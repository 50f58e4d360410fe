"""Loads along members, gathered for each block of elements."""

from itertools import pairwise

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.dofs import DOFS
from plastica.core.base.errors import Address, ModelError, listing, problem_at
from plastica.core.base.messages import Message
from plastica.core.elements import actions
from plastica.core.elements.actions import AT_A_POINT, SPREAD, Action, Loads
from plastica.core.elements.contract import ElementBlock
from plastica.core.meshing.lines.breaks import LEAST_GAP
from plastica.core.meshing.places import Places
from plastica.core.model.centrelines import centreline_of
from plastica.core.model.checks.completeness import COINCIDENT
from plastica.core.model.schema.loads import (
    Actions,
    InitialForces,
    MemberPointLoad,
    SpreadLoad,
    Temperature,
)

AT_THE_NODE = 1e-12
"""A load within this share of a member's length from a node is at it."""
TWO_GAUSS_POINTS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
"""Exact for the resultant and the moment of a linear load."""


class MemberLoad:
    """One load entry on one member."""

    def __init__(
        self, places: Places, name: str, block: ElementBlock, loads: Loads, where: Address
    ) -> None:
        self.places = places
        self.name = name
        self.block = block
        self.loads = loads
        self.where = where
        number, self.elements = places.mesh.parts[True, name]
        self.group = places.mesh.groups[number]
        self.member = places.model.all_members[name]
        self.spans = self.group.spans[self.elements]
        self.line = centreline_of(places.model, self.member)
        self.length = self.line.length

    def _refusal(self, message: str, fix: str) -> ModelError:
        return ModelError(
            problem_at(self.where, message, fix, self.places.model.address_of("members", self.name))
        )

    def _require_bending(self) -> None:
        if actions.LINE_LOAD not in self.block.accepts:
            message = Message(
                'is on truss bar "{name}", which carries loads only at its ends', name=self.name
            )
            raise self._refusal(message, "Load its points, or make it a beam with released ends.")

    def amount(self, action: Action, *shape: int) -> Floats:
        """The block's array for an action, to add to."""
        if action not in self.loads:
            self.loads[action] = np.zeros(shape)
        return self.loads[action]

    def _in_global(self, values: Floats, axes: str, shares: Floats) -> Floats:
        """`values` are (..., 6), at `shares` of the member's length."""
        model = self.places.model
        if axes == "local":
            values = (values.reshape(*shares.shape, 2, 3) @ self.line.frames(shares)[1]).reshape(
                values.shape
            )
        idle = {"plane": [2, 3, 4], "grillage": [0, 1, 5], "space": []}[model.space]
        if np.abs(values[..., idle]).max(initial=0) > 1e-12 * np.abs(values).max():
            raise self._refusal(
                Message(
                    'acts on "{name}" in a direction that a {space} model cannot carry',
                    name=self.name,
                    space=Message(model.space),
                ),
                'Use space = "space".',
            )
        return values

    def _stations(self) -> Floats:
        """The distance of each node from the start; for an end with a rigid offset, that of its face."""
        first, last = self.member.offsets or (0, 0)
        return np.array([first, *self.spans[1:, 0] * self.length, self.length - last])

    def _station(self, distance: float) -> int:
        """Which node along the member stands for a distance from its start. Close places share one."""
        stations = self._stations()
        tolerance = 10 * COINCIDENT * self.places.mesh.size
        is_at_end = min(abs(distance), abs(distance - self.length)) <= tolerance
        reach = LEAST_GAP * self.length
        is_flexible = (
            max(stations[0] - reach, 0) <= distance <= min(stations[-1] + reach, self.length)
        )
        if not (is_at_end or is_flexible or 0 < min(distance, self.length - distance) <= reach):
            message = Message(
                'is {distance:g} along "{name}", beyond its length of {length:g} or in an offset',
                distance=distance,
                name=self.name,
                length=self.length,
            )
            raise self._refusal(message, "Correct the distance.")
        return int(np.abs(stations - distance).argmin())

    def _distance_of(self, station: int) -> float:
        return float(np.append(self.spans[:, 0], 1.0)[station] * self.length)

    def spread(self, load: SpreadLoad, forces: Floats) -> None:
        """The load covers whole elements. What that adds or leaves out at each edge is put right by `_carry`."""
        self._require_bending()
        begin, finish = load.part or (0, self.length)
        first = self._station(begin)
        last = self._station(finish)
        if begin >= finish:
            raise self._refusal("covers no length", "Give `part` a start before its end.")
        start, end = load.intensities()

        def intensity(distances: Floats) -> Floats:
            shares = (distances - begin) / (finish - begin)
            return self._in_global(
                start + shares[..., None] * (end - start), load.axes, distances / self.length
            )

        if first < last:
            own = self.elements[first:last]
            values = intensity(self.spans[first:last] * self.length)
            self.amount(actions.LINE_LOAD, len(self.group.owners), 2, 6)[own] += values
            if load.height or load.side:
                arms = np.dstack([load.height * values[..., :3], load.side * values[..., :3]])
                self._arms(load)[own, SPREAD] += arms

        if first < last:
            remainders = [
                (first, begin, self._distance_of(first)),
                (last, self._distance_of(last), finish),
            ]
        else:
            remainders = [(first, begin, finish)]
        for station, start_of_rest, end_of_rest in remainders:
            # A hinge at the face of an offset parts the remainder in two.
            face = sorted((start_of_rest, float(self._stations()[station]), end_of_rest))[1]
            for low, high in pairwise((start_of_rest, face, end_of_rest)):
                if abs(high - low) > AT_THE_NODE * self.length:
                    distances = low + (high - low) * TWO_GAUSS_POINTS
                    for distance, values in zip(
                        distances, intensity(distances) * (high - low) / 2, strict=True
                    ):
                        self._carry(load, values, distance, station, forces)

    def _arms(self, load: Actions | SpreadLoad) -> Floats:
        if actions.ECCENTRIC_FORCES not in self.block.accepts:
            message: str = Message(
                'acts at a height on "{name}", which only a positional member can feel',
                name=self.name,
            )
            raise self._refusal(
                message, 'Give it element = "positional", or remove `height` and `side`.'
            )
        if load.imposed():
            message = "prescribes a displacement, which moves the axis and not a point at a height"
            raise self._refusal(message, "Remove `height` and `side`.")
        return self.amount(actions.ECCENTRIC_FORCES, len(self.group.owners), 2, 2, 6)

    def arm(self, load: Actions, node: int) -> None:
        """What a force at a node adds by acting off the axis."""
        self._add_arm(load, node, np.array([load.fx, load.fy, load.fz]))

    def _add_arm(self, load: Actions | SpreadLoad, node: int, force: Floats) -> None:
        row, end = np.argwhere(self.group.nodes[self.elements] == node)[0]
        self._arms(load)[self.elements[row], AT_A_POINT, end] += np.outer(
            [load.height, load.side], force
        ).ravel()

    def point(self, load: MemberPointLoad, forces: Floats) -> None:
        self._require_bending()
        station = self._station(load.distance)
        given = np.array([load.forces().get(dof, 0.0) for dof in DOFS])
        values = self._in_global(given, load.axes, np.array(load.distance / self.length))
        self._carry(load, values, load.distance, station, forces)

    def _carry(
        self,
        load: Actions | SpreadLoad,
        values: Floats,
        distance: float,
        station: int,
        forces: Floats,
    ) -> None:
        """Put a force and a moment, in global axes, on a node close by, with the moment of the force about it."""
        nodes = self.group.nodes[self.elements]
        node = [*nodes[:, 0], nodes[-1, 1]][station]
        force = values[:3]
        moment = values[3:]
        if load.height or load.side:
            self._add_arm(load, node, force)

        if abs(distance - self._distance_of(station)) > AT_THE_NODE * self.length:
            stations = self._stations()
            flexible = float(np.clip(distance, stations[0], stations[-1]))
            distances = np.array(
                [self._distance_of(station), stations[station], flexible, distance]
            )
            at_node, at_face, at_flexible, at_load = self.line.frames(distances / self.length)[0]
            couple = np.cross(at_flexible - at_face, force)
            moment = moment + np.cross(at_load - at_node, force) - couple
            if flexible != stations[station]:
                if station in (
                    0,
                    len(nodes),
                ):  # the load's own moment is on the member's side of a hinge too
                    couple += values[3:]
                    moment -= values[3:]
                self._add_couple(couple, station, is_before=flexible < stations[station])

        scale = max(np.abs(values).max(), np.abs(force).max() * self.length)
        for dof, value in zip(DOFS, (*force, *moment), strict=True):
            if abs(value) > 1e-12 * scale:
                forces[self.places.dof(node, dof, self.where)] += value

    def _add_couple(self, couple: Floats, station: int, is_before: bool) -> None:
        """As a load on the element beside a node, so that the section forces at the node stay exact."""
        end = int(is_before)
        element = self.elements[station - end]
        dofs = self.group.dofs[element]
        axes = self.places.hinges(self.group, element, end)
        axes |= dict(
            zip(
                self.places.mesh.dofs[self.group.nodes[element, end], 3:].tolist(),
                np.eye(3),
                strict=True,
            )
        )
        ends = self.amount(actions.NODAL_FORCES, *self.group.dofs.shape)
        for dof, axis in axes.items():
            ends[element, dofs == dof] += axis @ couple

    def _sections(self) -> tuple[Ints, int]:
        """This member's integration points among the block's, and how many the block has."""
        points = self.block.points_per_element
        own = self.elements[:, None] * points + np.arange(points)
        return own.ravel(), points * len(self.group.owners)

    def heat(self, load: Temperature) -> None:
        model = self.places.model
        own, count = self._sections()
        used = {
            name
            for each in self.member.section_names()
            for name in model.sections[each].material_names()
        }
        if inert := sorted(
            name for name in used if "expansion" not in model.materials[name].model_fields_set
        ):
            raise self._refusal(
                Message(
                    "is a temperature, but there is no expansion in {inert}", inert=listing(inert)
                ),
                "Give one, such as 1.2e-5.",
            )
        if load.gradient_y or load.gradient_z:
            self._require_bending()
        size = self.block.thermal_components
        values = [load.temperature, -load.gradient_y, load.gradient_z]
        self.amount(actions.TEMPERATURE, count, size)[own] += values[:size]

    def initial(self, load: InitialForces) -> None:
        own, count = self._sections()
        values = np.array([load.N, 0, 0, load.T, load.My, load.Mz])
        if values[1:].any():
            self._require_bending()
        components = list(self.block.force_components)
        self.amount(actions.INITIAL_FORCES, count, len(components))[own] += values[components]
