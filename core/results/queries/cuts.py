"""The force and moment that cross a plane."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.dofs import AXES
from plastica.core.base.errors import ResultsError
from plastica.core.base.messages import Message
from plastica.core.elements.registry import family_of, line_family_of
from plastica.core.meshing.mesh import ABSENT, Group
from plastica.core.model.checks.completeness import COINCIDENT
from plastica.core.model.model import Model
from plastica.core.results.replay import Replay
from plastica.core.results.store.reader import Store


class Cut:
    """What the part beyond a plane exerts on the part before it, in global axes, so that tension is positive.

    The plane is fixed in the unloaded structure, and lies just beyond any nodes at its level. Moments are about the
    middle of the cut's extent, which under second-order geometry moves with the structure.
    """

    def __init__(self, model: Model, store: Store, axis: str, level: float) -> None:
        self.model = model
        self.store = store
        mesh = store.mesh
        if axis not in AXES:
            raise ResultsError(Message('"{axis}" is no axis.', axis=axis), fix="Use x, y or z.")
        self.axis = AXES.index(axis)
        self.level = level
        along = mesh.drawn[:, self.axis]
        self.beyond = along > level + COINCIDENT * mesh.size
        self.node_of, self.direction_of = np.full((2, mesh.dof_count), ABSENT)
        nodes, directions = np.nonzero(mesh.dofs != ABSENT)
        self.node_of[mesh.dofs[nodes, directions]] = nodes
        self.direction_of[mesh.dofs[nodes, directions]] = directions
        self.crossed = {}
        for number, group in enumerate(mesh.groups):
            sides = self.beyond[group.nodes]
            if (elements := np.flatnonzero(sides.any(axis=1) & ~sides.all(axis=1))).size:
                self.crossed[number] = elements
        if not self.crossed:
            fix = Message(
                "Choose a level from {along:g} to below {other_along:g}.",
                along=along.min(),
                other_along=along.max(),
            )
            raise ResultsError(
                Message("the plane {axis} = {level:g} cuts nothing.", axis=axis, level=level),
                fix=fix,
            )
        self._rows: list[Floats] = []

    @cached_property
    def _replay(self) -> Replay:
        return Replay(self.model, self.store)

    def catch_up(self, cancelled: Callable[[], bool] = lambda: False) -> Floats:
        """(steps, 6): fx, fy, fz, mx, my and mz."""
        for step in self.store.column("step")[len(self._rows) :]:
            if cancelled():
                break
            self._rows.append(self._at(step))
        return np.reshape(self._rows, (-1, 6))

    def _at(self, step: int) -> Floats:
        mesh = self.store.mesh
        snapshot = self.store.lazy_snapshot(step)
        nodes = mesh.nodes + mesh.at_nodes(snapshot.displacement)[:, :3] * (
            self.model.analysis.geometry != "linear"
        )
        places = []
        actions = []
        crossings = []
        for number, elements in self.crossed.items():
            group = mesh.groups[number]
            stored = snapshot.fields[number]
            shares, crossing = self._crossings(group, elements, nodes)
            crossings.append(crossing)
            family = family_of(group)
            axes = family.force_axes(mesh, group, stored, elements, shares)
            if axes is not None:
                local = line_family_of(group).section_forces(
                    stored, mesh.lengths(group), shares[:, None], elements
                )[:, 0]
                sign = np.where(self.beyond[group.nodes[elements, 1]], 1.0, -1.0)[:, None]
                places.append(crossing)
                actions.append(sign * (local.reshape(-1, 2, 3) @ axes).reshape(-1, 6))
                continue
            self._replay.go_to(step)
            block = self._replay.system.elements[number]
            dofs = block.dofs[elements].ravel()
            forces = block.forces[elements].ravel()
            kept = (self.node_of[dofs] != ABSENT) & self.beyond[self.node_of[dofs]]
            places.append(nodes[self.node_of[dofs[kept]]])
            actions.append(np.eye(6)[self.direction_of[dofs[kept]]] * forces[kept, None])
        every = np.vstack(crossings)
        action = np.vstack(actions)
        total = action.sum(axis=0)
        total[3:] += np.cross(
            np.vstack(places) - (every.min(axis=0) + every.max(axis=0)) / 2, action[:, :3]
        ).sum(axis=0)
        return total

    def _crossings(self, group: Group, elements: Ints, nodes: Floats) -> tuple[Floats, Floats]:
        """Where the lines between each element's nodes meet the plane: how far along them, and the points."""
        first, second = np.triu_indices(2 if group.traits.bends else group.nodes.shape[1], 1)
        start = group.nodes[elements][:, first].ravel()
        end = group.nodes[elements][:, second].ravel()
        start, end = (each[self.beyond[start] != self.beyond[end]] for each in (start, end))
        along = self.store.mesh.drawn[:, self.axis]
        shares = np.clip((self.level - along[start]) / (along[end] - along[start]), 0, 1)
        return shares, nodes[start] + shares[:, None] * (nodes[end] - nodes[start])
