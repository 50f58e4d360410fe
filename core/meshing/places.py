"""Finds the nodes, members and element edges that a place in the model stands for."""

from dataclasses import dataclass, field

import numpy as np

from plastica.core.base.arrays import Ints
from plastica.core.base.dofs import DOFS, DOFS_OF
from plastica.core.base.errors import Address, ModelError, listing, problem_at, suggestion
from plastica.core.meshing.mesh import ABSENT, Mesh, Side
from plastica.core.model.checks import COINCIDENT
from plastica.core.model.model import Model
from plastica.core.model.places import Extent, Placed, Spot, spot_label


@dataclass
class Found:
    """What an extent covers."""

    members: list[str] = field(default_factory=list)
    sides: list[Side] = field(default_factory=list)
    regions: list[str] = field(default_factory=list)


class Places:
    """Each method takes the address of the entry that asks, to name it in an error."""

    def __init__(self, model: Model, mesh: Mesh) -> None:
        self.model, self.mesh = model, mesh
        self.tolerance = COINCIDENT * mesh.size

    def node(self, spot: Spot, where: Address) -> int:
        if isinstance(spot, str) and spot in self.mesh.points:
            return self.mesh.points[spot]
        position = self.model.points[spot] if isinstance(spot, str) else spot
        distances = np.linalg.norm(self.mesh.drawn[:, : len(position)] - position, axis=1)
        near = np.flatnonzero(distances <= self.tolerance)
        if near.size > 1:
            raise ModelError(
                problem_at(where, f"is at {spot_label(spot)}, where two points lie", "Name the one meant.")
            )
        if not near.size:
            message = f"is at {spot_label(spot)}, which is not on the structure"
            nearest = self.coordinates(distances.argmin())
            fix = f"Move it onto a joint, a beam or a region; the nearest node is at {nearest}."
            raise ModelError(problem_at(where, message, fix))
        return int(near[0])

    def nodes(self, entry: Placed, where: Address) -> Ints:
        if entry.on:
            return self.nodes_on(entry.on, where)
        return np.unique([self.node(spot, where) for spot in entry.at or ()])

    def nodes_on(self, extent: Extent, where: Address) -> Ints:
        if extent.plane:
            axis, level = extent.plane
            nodes = np.flatnonzero(np.abs(self.mesh.drawn[:, axis] - level) <= self.tolerance)
            if not nodes.size:
                raise ModelError(
                    problem_at(where, f"is on {extent}, where there is no node", "Correct the coordinate.")
                )
            return nodes
        found = self.find(extent, where)
        parts = [self.mesh.parts[True, name] for name in found.members]
        parts += [self.mesh.parts[False, name] for name in found.regions]
        blocks = [self.mesh.groups[group].nodes[elements] for group, elements in parts]
        return np.unique(np.concatenate([each.ravel() for each in blocks + [side.edges for side in found.sides]]))

    def find(self, extent: Extent, where: Address) -> Found:
        if extent.plane:
            nodes = set(self.nodes_on(extent, where).tolist())
            sides = [side for side in self.mesh.sides if set(side.edges.ravel().tolist()) <= nodes]
            return Found(self.model.members_on(extent, self.tolerance), sides)
        if extent.side:
            return self._between(extent.side, where)
        found, model = Found(), self.model
        for name in extent.names:
            if name in model.all_members:
                found.members.append(name)
            elif name in model.regions:
                found.regions.append(name)
            elif name in model.curves:
                found.sides += self._between((model.curves[name].start, model.curves[name].end), where).sides
            else:
                fix = suggestion(name, model.all_members)
                raise ModelError(problem_at(where, f'is on "{name}", which is no member, curve or region', fix))
        return found

    def _between(self, ends: tuple[str, str], where: Address) -> Found:
        members = self.model.members_on(Extent(side=ends), self.tolerance)
        sides = [side for side in self.mesh.sides if set(side.ends or ()) == set(ends)]
        if not (members or sides):
            message = f'is on "{ends[0]}" to "{ends[1]}", but no member or side runs between them'
            raise ModelError(
                problem_at(where, message, "Give two neighbouring corners; for the points alone, use `at`.")
            )
        return Found(members, sides)

    def dof(self, node: int, dof: str, where: Address) -> int:
        number = int(self.mesh.dofs[node, DOFS.index(dof)])
        available = DOFS_OF[self.model.space]
        if number == ABSENT or dof not in available:
            if dof not in available:
                raise ModelError(
                    problem_at(
                        where, f"uses {dof}, which a {self.model.space} model lacks", f"Use {listing(available)}."
                    )
                )
            message = f"uses {dof} at {self.label(node)}, but no member there resists that rotation"
            raise ModelError(problem_at(where, message, "Join a beam to it rigidly, or use a translation."))
        return number

    def coordinates(self, node: int | np.intp) -> str:
        return spot_label(tuple(self.mesh.drawn[node, : self.model.dimensions].round(12) + 0.0))

    def owner(self, node: int) -> Address:
        """The named point at a node, or else the member or region that it lies in."""
        for name, at in self.mesh.points.items():
            if at == node:
                return "points", name
        group = next(group for group in self.mesh.groups if (group.nodes == node).any())
        return "members" if group.is_line else "regions", group.owners[np.argwhere(group.nodes == node)[0, 0]]

    def label(self, node: int) -> str:
        """A node in the user's words."""
        table, name = self.owner(node)
        return f'point "{name}"' if table == "points" else f'{self.coordinates(node)} in {str(table)[:-1]} "{name}"'
