"""From a model to its mesh."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.errors import Problem
from plastica.core.meshing.mesh import ABSENT, Group, Mesh
from plastica.core.meshing.regions import mesh_regions
from plastica.core.meshing.stations import stations_of
from plastica.core.model.analysis import Sway
from plastica.core.model.checks import COINCIDENT, size_of, warning_at
from plastica.core.model.members import Member
from plastica.core.model.model import Model
from plastica.core.model.places import Position, Spot

RZ = 5


@dataclass(frozen=True)
class _Element:
    owner: str
    nodes: tuple[int, int]
    span: tuple[float, float]
    hinged: tuple[bool, bool] = (False, False)


def build_mesh(model: Model, cancelled: Callable[[], bool] = lambda: False) -> Mesh:
    """Mesh a model that has passed its checks."""
    return _Builder(model, cancelled).mesh()


def coincident_points(model: Model, mesh: Mesh) -> Iterator[Problem]:
    """Two named points at one place are two nodes. That is meant where a tie joins them, and otherwise a slip."""
    tied = {spot for tie in model.ties for spot in tie.at or ()}
    seen: dict[tuple[float, ...], str] = {}
    for name, node in mesh.points.items():
        twin = seen.setdefault(tuple(np.round(mesh.drawn[node] / mesh.size / COINCIDENT + 0.123)), name)
        if mesh.points[twin] != node and not {name, twin} <= tied:
            message = f'is at the same place as "{twin}", but the two are not joined'
            yield warning_at(model.address_of("points", name), message, "Use one of them for all that meets there.")


def _spots(model: Model) -> Iterator[Spot]:
    for entry in (*model.supports, *model.ties, *model.loads, *model.masses, *model.stages, *model.monitors.values()):
        for key in ("at", "relative_to"):
            yield from getattr(entry, key, None) or ()


class _Builder:
    def __init__(self, model: Model, cancelled: Callable[[], bool]) -> None:
        self.model, self.tolerance = model, COINCIDENT * size_of(model)
        ends = [end for member in model.all_members.values() for end in (member.start, member.end)]
        # Joints are the places that need a node wherever they fall on a beam or in a region.
        self.joints: list[Spot] = list(dict.fromkeys([*ends, *_spots(model)]))
        places = [self._position(joint) for joint in self.joints]
        self.joint_places = np.reshape(places, (-1, model.dimensions))
        self.regions = mesh_regions(model, places, cancelled)
        self.drawn: list[Floats] = list(self.regions.nodes)
        self.bows: dict[int, Floats] = {}
        self.node_of: dict[Spot, int] = {}
        if self.drawn:
            for spot in (*model.points, *self.joints):
                distances = np.linalg.norm(self.regions.nodes - self._position(spot), axis=1)
                if distances.min() <= self.tolerance:
                    self.node_of[spot] = int(distances.argmin())
        for end in ends:
            self._node_at(end)

    def _position(self, spot: Spot) -> Position:
        return self.model.all_points[spot] if isinstance(spot, str) else spot

    def _node_at(self, spot: Spot) -> int:
        if spot not in self.node_of:
            self.node_of[spot] = self._add_node(np.array(self._position(spot)))
        return self.node_of[spot]

    def _add_node(self, position: Floats) -> int:
        self.drawn.append(position)
        return len(self.drawn) - 1

    def mesh(self) -> Mesh:
        model = self.model
        alike: dict[tuple[object, ...], list[_Element]] = defaultdict(list)
        for name, member in model.all_members.items():
            if member.element == "truss":
                material = model.sections[member.section or ""].material
                ends = (self.node_of[member.start], self.node_of[member.end])
                alike["truss", material, member.strain].append(_Element(name, ends, (0.0, 1.0)))
            else:
                alike[member.element, member.section, member.gauss] += self._divide(name, member)

        drawn = np.zeros((len(self.drawn), 3))
        drawn[:, : model.dimensions] = self.drawn
        present = np.zeros((len(drawn), 6), dtype=bool)
        present[:, : model.dimensions] = True
        for key, elements in alike.items():
            if key[0] != "truss":  # a rotation that no member resists is no unknown
                held = [
                    node for each in elements for node, hinge in zip(each.nodes, each.hinged, strict=True) if not hinge
                ]
                present[held, RZ] = True
        dofs = np.where(present, np.cumsum(present).reshape(present.shape) - 1, ABSENT)

        groups, count = [], int(present.sum())
        for key, elements in alike.items():
            groups.append(self._line_group(str(key[0]), elements, dofs, count))
            count = max(count, int(groups[-1].dofs.max()) + 1)
        for name, cells in self.regions.cells.items():
            numbers = dofs[cells, :2].reshape(len(cells), -1)
            groups.append(Group(model.regions[name].element, cells, numbers, (name,) * len(cells), np.empty((0, 2))))
        points = {spot: node for spot, node in self.node_of.items() if isinstance(spot, str)}
        return Mesh(self._imperfect(drawn), drawn, dofs, tuple(groups), points, self.regions.sides)

    def _line_group(self, kind: str, elements: list[_Element], dofs: Ints, first_free: int) -> Group:
        nodes = np.array([each.nodes for each in elements])
        numbers = dofs[nodes][:, :, list(range(self.model.dimensions)) if kind == "truss" else [0, 1, RZ]]
        hinged = np.array([each.hinged for each in elements])
        numbers[hinged, -1] = first_free + np.arange(hinged.sum())
        owners, spans = tuple(each.owner for each in elements), np.array([each.span for each in elements])
        return Group(kind, nodes, numbers.reshape(len(nodes), -1), owners, spans)

    def _divide(self, name: str, member: Member) -> list[_Element]:
        start = np.array(self._position(member.start))
        axis = self._position(member.end) - start
        length = float(np.linalg.norm(axis))
        joints = self._joints_on(start, axis / length, length)
        stations = stations_of(self.model, member, np.array(list(joints)))
        nodes = [self.node_of[member.start]]
        for station in stations[1:-1]:
            here = next((spots for share, spots in joints.items() if abs(share - station) < 1e-12), None)
            if here:
                nodes.append(self._node_at(next((spot for spot in here if spot in self.node_of), here[0])))
                self.node_of.update({spot: nodes[-1] for spot in here if spot not in self.node_of})
            else:
                nodes.append(self._add_node(start + station * axis))
            if member.bow:
                self.bows[nodes[-1]] = member.bow[0] * np.sin(np.pi * station) * np.array([-axis[1], axis[0]]) / length
        nodes.append(self.node_of[member.end])
        first, last = (bool(member.releases.start), bool(member.releases.end)) if member.releases else (False, False)
        return [
            _Element(name, ends, span, (first and index == 0, last and index == len(nodes) - 2))
            for index, (ends, span) in enumerate(zip(pairwise(nodes), pairwise(stations), strict=True))
        ]

    def _joints_on(self, start: Floats, direction: Floats, length: float) -> dict[float, list[Spot]]:
        """The joints strictly between a member's ends, by their share of its length, in order."""
        offsets = self.joint_places - start
        along = offsets @ direction
        between = np.flatnonzero((along > self.tolerance) & (along < length - self.tolerance))
        on = between[np.linalg.norm(offsets[between] - along[between, None] * direction, axis=1) <= self.tolerance]
        joints: dict[float, list[Spot]] = {}
        share = -1.0
        for index in on[np.argsort(along[on], kind="stable")]:
            if along[index] - share * length > self.tolerance:
                share = float(along[index] / length)
            joints.setdefault(share, []).append(self.joints[index])
        return joints

    def _imperfect(self, drawn: Floats) -> Floats:
        nodes = drawn.copy()
        for node, bow in self.bows.items():
            nodes[node, : len(bow)] += bow
        height = drawn[:, self.model.dimensions - 1]
        for imperfection in self.model.imperfections:
            if isinstance(imperfection, Sway):
                nodes[:, "xy".index(imperfection.direction)] += imperfection.ratio * (height - height.min())
        return nodes
