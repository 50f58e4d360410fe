"""Finds the nodes, members and element edges that a place in the model stands for."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from plastica.core.base.arrays import Flags, Floats, Ints
from plastica.core.base.dofs import DOFS, DOFS_OF
from plastica.core.base.errors import Address, ModelError, describe, listing, problem_at, suggestion
from plastica.core.base.messages import Message
from plastica.core.meshing.cells.faces import faces_of, twins
from plastica.core.meshing.cells.kinds import CELLS
from plastica.core.meshing.joints.hosts import hosts_of
from plastica.core.meshing.joints.links import ARM
from plastica.core.meshing.mesh import ABSENT, Group, Mesh, Side
from plastica.core.model.centrelines import centreline_of
from plastica.core.model.checks.completeness import COINCIDENT
from plastica.core.model.model import Model
from plastica.core.model.schema.places import Extent, Placed, Position, Spot, spot_label


@dataclass
class Found:
    """What an extent covers."""

    members: list[str] = field(default_factory=list)
    sides: list[Side] = field(default_factory=list)
    regions: list[str] = field(default_factory=list)
    """Whole bodies."""
    elements: dict[int, Ints] = field(default_factory=dict)
    """For each group of cells, those of an element set."""
    nodes: list[Ints] = field(default_factory=list)


class Places:
    """Each method takes the address of the entry that asks, to name it in an error."""

    def __init__(self, model: Model, mesh: Mesh) -> None:
        self.model = model
        self.mesh = mesh
        self.tolerance = COINCIDENT * mesh.size
        self._floating = [mesh.points[plate.point] for plate in model.plates.values()]
        """The plates' points, which are found only by name."""

    def node(self, spot: Spot, where: Address) -> int:
        if isinstance(spot, str) and spot in self.mesh.points:
            return self.mesh.points[spot]
        if isinstance(spot, str) and spot not in self.model.points:
            if (nodes := self.nodes_at(spot, where)).size > 1:
                raise ModelError(
                    problem_at(
                        where,
                        Message(
                            'is at "{spot}", which has {size} nodes', spot=spot, size=nodes.size
                        ),
                        "Name one node.",
                    )
                )
            return int(nodes[0])
        position = self.model.points[spot] if isinstance(spot, str) else spot
        distances = self._distances(position)
        near = self.nodes_near(position)
        if near.size > 1:
            raise ModelError(
                problem_at(
                    where,
                    Message(
                        "is at {spot_label}, where two points lie", spot_label=spot_label(spot)
                    ),
                    "Name the one meant.",
                )
            )
        if not near.size:
            message = Message(
                "is at {spot_label}, which is not on the structure", spot_label=spot_label(spot)
            )
            nearest = self.coordinates(distances.argmin())
            fix = Message(
                "Move it onto a joint, a beam or a region; the nearest node is at {nearest}.",
                nearest=nearest,
            )
            raise ModelError(problem_at(where, message, fix))
        return int(near[0])

    def _distances(self, position: Position) -> Floats:
        distances: Floats = np.linalg.norm(self.mesh.drawn[:, : len(position)] - position, axis=1)
        distances[self._floating] = np.inf
        return distances

    def nodes_near(self, position: Position) -> Ints:
        """The nodes at a position. A member's node that is linked to a body stands for the body's own there."""
        near = np.flatnonzero(self._distances(position) <= self.tolerance)
        linked = np.intersect1d(near, [link.node for link in self.mesh.links]).astype(int)
        return linked if near.size == 2 and linked.size == 1 else near

    @cached_property
    def _beam_lines(self) -> tuple[list[str], Floats]:
        """The beams' names, and the drawn ends of each, (beams, 2, axes)."""
        beams = {name: each for name, each in self.model.all_members.items() if each.traits.bends}
        ends = [
            [self.model.all_points[end] for end in (each.start, each.end)]
            for each in beams.values()
        ]
        return list(beams), np.reshape(ends, (-1, 2, self.model.dimensions))

    def beams_through(self, position: Position) -> dict[str, float]:
        """The beams whose axes pass a position, in the model's order, each with the share of its length there."""
        names, ends = self._beam_lines
        axes = ends[:, 1] - ends[:, 0]
        offsets = np.array(position) - ends[:, 0]
        shares = np.clip((offsets * axes).sum(axis=1) / (axes * axes).sum(axis=1), 0, 1)
        is_on = np.linalg.norm(offsets - shares[:, None] * axes, axis=1) <= self.tolerance
        for index, name in enumerate(names):
            if (member := self.model.all_members[name]).is_curved:
                line = centreline_of(self.model, member)
                (distance,), _ = line.locate(np.array([position]), self.tolerance)
                shares[index] = distance / line.length
                is_on[index] = np.isfinite(distance)
        return {names[index]: float(shares[index]) for index in np.flatnonzero(is_on)}

    def node_on(self, name: str, share: float) -> int | None:
        """A member's node at a share of its length, if it has one there."""
        number, elements = self.mesh.parts[True, name]
        group = self.mesh.groups[number]
        length = self.mesh.lengths(group)[elements].sum()
        is_there = np.abs(group.spans[elements] - share) * length <= self.tolerance
        if is_there.any():
            return int(group.nodes[elements][is_there][0])
        return None

    def element_between(self, near: int, far: int) -> tuple[Group, int, int]:
        """The beam element with these two nodes, and which of its ends the first is at."""
        return next(
            (group, int(element), end)
            for group in self.mesh.groups
            if group.traits.bends
            for end, pair in enumerate(([near, far], [far, near]))
            for element in np.flatnonzero((group.nodes == pair).all(axis=1))
        )

    def hinges(self, group: Group, element: int, end: int) -> dict[int, Floats]:
        """The unknowns by which an end of a beam element turns from its node, each with its axis."""
        member = self.model.all_members[group.owners[element]]
        axes = centreline_of(self.model, member).frames(group.spans[element, end])[1]
        dofs = group.dofs[element]
        hinges = {}
        for direction, axis in zip(DOFS[3:], axes, strict=True):
            name = f"{('start', 'end')[end]}:{direction}"
            if (
                name in group.extras
                and (dof := dofs[group.extras.index(name) - len(group.extras)]) != dofs[0]
            ):
                hinges[int(dof)] = axis
        return hinges

    def loaded(self, extent: Extent, where: Address, is_per_area: bool) -> Found:
        """What takes a spread load. Where beams lie along the sides the two are joined, and the load acts once."""
        found = self.find(extent, where)
        if is_per_area or extent.names or not (found.members and found.sides):
            return found
        beams = [name for name in found.members if self.model.all_members[name].traits.bends]
        if beams and (
            extent.side or self.model.dimensions == 3
        ):  # a face takes no force per length
            return Found(beams)
        along = np.linspace(0, 1, 33)
        lines = [
            centreline_of(self.model, self.model.all_members[name]).frames(along)[0]
            for name in found.members
        ]
        if (
            self.model.dimensions == 2
            and hosts_of(self.mesh, 2).find(np.vstack(lines)).inside.all()
        ):
            return Found(sides=found.sides)
        return found

    def nodes(self, entry: Placed, where: Address) -> Ints:
        if entry.on:
            return self.nodes_on(entry.on, where)
        return np.unique(np.concatenate([self.nodes_at(spot, where) for spot in entry.at or ()]))

    def nodes_at(self, spot: Spot, where: Address) -> Ints:
        """One node, or those of a set."""
        if (
            not isinstance(spot, str)
            or spot in self.model.all_points
            or not (given := self.model.mesh)
        ):
            return np.array([self.node(spot, where)])
        if spot in given.node_sets:
            numbers = np.unique(given.node_sets[spot])
        else:
            numbers = np.array([min(int(spot), 2**62)])
        nodes = np.searchsorted(self.mesh.numbers, numbers[np.isin(numbers, self.mesh.numbers)])
        if nodes.size < numbers.size:  # a bar's end is a point with the number as its name
            named = (
                self.mesh.points.get(str(number))
                for number in np.setdiff1d(numbers, self.mesh.numbers)
            )
            nodes = np.union1d(nodes, [node for node in named if node is not None]).astype(int)
        if not nodes.size:
            raise ModelError(
                problem_at(
                    where,
                    Message('is at "{spot}", where no element has a node', spot=spot),
                    "Correct the place.",
                )
            )
        return nodes

    def nodes_on(self, extent: Extent, where: Address) -> Ints:
        if extent.plane:
            nodes = np.flatnonzero(extent.holds(self.mesh.drawn, self.tolerance))
            nodes = np.setdiff1d(nodes, self._floating).astype(int)
            self._check_limits(extent, where)
            if not nodes.size:
                raise ModelError(
                    problem_at(
                        where,
                        Message("is on {extent}, where there is no node", extent=extent),
                        "Correct the coordinate.",
                    )
                )
            return nodes
        found = self.find(extent, where)
        parts = [self.mesh.parts[True, name] for name in found.members]
        parts += [self.mesh.parts[False, name] for name in found.regions]
        parts += found.elements.items()
        blocks = [
            self.mesh.groups[group].nodes[elements] for group, elements in parts
        ] + found.nodes
        return np.unique(
            np.concatenate([each.ravel() for each in blocks + [side.edges for side in found.sides]])
        )

    def find(self, extent: Extent, where: Address) -> Found:
        if extent.plane:
            sides = self._faces_among(self.nodes_on(extent, where))
            return Found(self.model.members_on(extent, self.tolerance), sides)
        if extent.side:
            return self._between(extent.side, where)
        found = Found()
        model = self.model
        for name in extent.names:
            if name in model.all_members:
                found.members.append(name)
            elif name in model.continua:
                found.regions.append(name)
            elif name in model.curves:
                found.sides += self._between(
                    (model.curves[name].start, model.curves[name].end), where
                ).sides
            elif caps := [side for side in self.mesh.sides if ".".join(side.ends or ()) == name]:
                found.sides += caps
            elif not self._add_set(name, found, where):
                fix = suggestion(
                    name, [*model.all_members, *model.continua], otherwise="Name another place."
                )
                raise ModelError(
                    problem_at(
                        where,
                        Message('is on "{name}", which is no part of the structure', name=name),
                        fix,
                    )
                )
        return found

    def _check_limits(self, extent: Extent, where: Address) -> None:
        """A limit that cut through elements would change the area in silence."""
        if not extent.limits:
            return
        whole = np.flatnonzero(Extent(plane=extent.plane).holds(self.mesh.drawn, self.tolerance))
        for side in self._faces_among(whole):
            places = self.mesh.drawn[side.edges]
            overlaps = [
                (places[..., axis].max(axis=1) > low + self.tolerance)
                & (places[..., axis].min(axis=1) < high - self.tolerance)
                for axis, low, high in extent.limits
                if high > low
            ]
            within = (
                extent.holds(places.reshape(-1, 3), self.tolerance)
                .reshape(side.edges.shape)
                .all(axis=1)
            )
            if len(overlaps) == len(extent.limits) and (np.all(overlaps, axis=0) & ~within).any():
                fix = "Put the limits on lines of the mesh, or give the body a `size`, which puts lines there."
                raise ModelError(
                    problem_at(
                        where,
                        Message("is on {extent}, whose limits cut through elements", extent=extent),
                        fix,
                    )
                )

    def _faces_among(self, nodes: Ints) -> list[Side]:
        """On the bodies' surfaces: inside one, faces lie on a plane only by chance."""
        within = np.isin(np.arange(len(self.mesh.nodes)), nodes)
        return [
            Side(group.owners[0], None, outer, kind)
            for group in self.mesh.groups
            if group.traits.fills_cell
            for kind, faces in faces_of(group.cell, group.nodes, within).items()
            if len(outer := faces[~twins(faces)[1]])
        ]

    def _add_set(self, name: str, found: Found, where: Address) -> bool:
        """Of sets with one name, faces come before elements, and elements before nodes."""
        if not (given := self.model.mesh):
            return False
        groups = {
            number: group for number, group in enumerate(self.mesh.groups) if group.numbers.size
        }
        if len(faces := given.face_sets.get(name, ())):
            for group in groups.values():
                for face, (kind, nodes) in enumerate(group.cell.faces, 1):
                    chosen = np.isin(group.numbers, faces[faces[:, 1] == face, 0])
                    found.sides += self._given_faces(group, chosen, kind, nodes)
        elif len(numbers := given.element_sets.get(name, ())):
            for number, group in groups.items():
                own = np.flatnonzero(np.isin(group.numbers, numbers))
                found.elements[number] = np.union1d(found.elements.get(number, own), own)
        elif name in given.node_sets:
            found.nodes.append(self.nodes_at(name, where))
            found.sides += self._faces_among(found.nodes[-1])
        else:
            return False
        return True

    def _given_faces(self, group: Group, chosen: Flags, kind: str, nodes: Ints) -> list[Side]:
        """A face keeps the nodes that it was given with, even where its element has been turned right way out."""
        assert self.model.mesh
        written = np.searchsorted(
            self.mesh.numbers, self.model.mesh.parts[group.owners[0]].cells[chosen, 1:]
        )
        turned = (written != group.nodes[chosen]).any(axis=1)
        faces = written[:, nodes]
        faces[turned] = faces[turned][:, CELLS[kind].mirrored]
        if len(faces):
            return [Side(group.owners[0], None, faces, kind)]
        return []

    def _between(self, ends: tuple[str, str], where: Address) -> Found:
        members = self.model.members_on(Extent(side=ends), self.tolerance)
        sides = [side for side in self.mesh.sides if set(side.ends or ()) == set(ends)]
        if not (members or sides):
            message = Message(
                'is on "{end}" to "{other_end}", but no member or side runs between them',
                end=ends[0],
                other_end=ends[1],
            )
            raise ModelError(
                problem_at(
                    where, message, "Give two neighbouring corners; for the points alone, use `at`."
                )
            )
        return Found(members, sides)

    def dof(self, node: int, dof: str, where: Address) -> int:
        number = int(self.mesh.dofs[node, DOFS.index(dof)])
        available = DOFS_OF[self.model.space]
        if number == ABSENT or dof not in available:
            if dof not in available:
                raise ModelError(
                    problem_at(
                        where,
                        Message(
                            "uses {dof}, which a {space} model lacks",
                            dof=dof,
                            space=Message(self.model.space),
                        ),
                        Message("Use {available}.", available=listing(available)),
                    )
                )
            message = Message(
                "uses {dof} at {place}, but no member there resists that rotation",
                dof=dof,
                place=self.label(node),
            )
            raise ModelError(
                problem_at(where, message, "Join a beam to it rigidly, or use a translation.")
            )
        return number

    def coordinates(self, node: int | np.intp) -> str:
        return spot_label(tuple(self.mesh.drawn[node, : self.model.dimensions].round(12) + 0.0))

    def owner(self, node: int) -> Address:
        """The named point at a node, or else the member or region that it lies in."""
        for name, at in self.mesh.points.items():
            if at == node:
                return "points", name
        node = next(
            (
                int(link.nodes[1])
                for link in self.mesh.links
                if link.kind == ARM and link.node == node
            ),
            node,
        )
        group = next(group for group in self.mesh.groups if (group.nodes == node).any())
        return self.address(group, int(np.argwhere(group.nodes == node)[0, 0]))

    def address(self, group: Group, element: int) -> Address:
        """Where the thing that an element is part of is declared."""
        name = group.owners[element]
        if group.traits.lies_in_cell:
            return "reinforcement", name
        if group.traits.fills_cell:
            return self.model.address_of_body(name)
        return ("members", name)

    def label(self, node: int) -> str:
        """A node in the user's words."""
        owner = self.owner(node)
        if node < self.mesh.numbers.size:
            place: str = Message("node {number}", number=self.mesh.numbers[node])
        else:
            place = self.coordinates(node)
        if owner[0] == "points":
            return describe(owner)
        return Message("{place} in {entry}", place=place, entry=describe(owner))
