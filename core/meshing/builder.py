"""From a model to its mesh."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.errors import Problem, warning_at
from plastica.core.materials.material import Solid
from plastica.core.meshing.bodies import mesh_bodies
from plastica.core.meshing.continuum_body import continuum_body
from plastica.core.meshing.embedding import embedded_groups
from plastica.core.meshing.mesh import ABSENT, Group, Mesh
from plastica.core.meshing.patches import Patch
from plastica.core.meshing.section_unknowns import with_section_unknowns
from plastica.core.meshing.stations import stations_of
from plastica.core.model.analysis import Sway
from plastica.core.model.centrelines import Centreline, centreline_of, local_axes
from plastica.core.model.checks import COINCIDENT, size_of
from plastica.core.model.loads import MemberPointLoad, OnMembers
from plastica.core.model.members import Member
from plastica.core.model.model import Model
from plastica.core.model.places import Position, Spot

RZ = 5


@dataclass(frozen=True)
class _Element:
    owner: str
    nodes: tuple[int, int]
    span: tuple[float, float]
    up: Floats | None = None
    extras: tuple[str, ...] = ()
    resists: tuple[int, ...] = ()
    """The nodes whose rotation it resists, about some axis at least."""


def build_mesh(model: Model, cancelled: Callable[[], bool] = lambda: False) -> Mesh:
    """Mesh a model that has passed its checks."""
    return with_section_unknowns(model, _Builder(model, cancelled).mesh())


def coincident_points(model: Model, mesh: Mesh) -> Iterator[Problem]:
    """Two named points at one place are two nodes. That is meant where a tie joins them, and otherwise a slip."""
    tied = {spot for tie in model.ties for spot in tie.at or ()}
    seen: dict[tuple[float, ...], str] = {}
    floating = {plate.point for plate in model.plates.values()}
    for name, node in (each for each in mesh.points.items() if each[0] not in floating):
        twin = seen.setdefault(tuple(np.round(mesh.drawn[node] / mesh.size / COINCIDENT + 0.123)), name)
        if mesh.points[twin] != node and not {name, twin} <= tied:
            message = f'is at the same place as "{twin}", but the two are not joined'
            yield warning_at(model.address_of("points", name), message, "Use one of them for all that meets there.")


def spots_of(model: Model) -> Iterator[Spot]:
    for entry in (
        *model.supports,
        *model.ties,
        *(term for equation in model.equations for term in equation.terms),
        *model.diaphragms,
        *model.loads,
        *model.masses,
        *model.stages,
        *model.monitors.values(),
    ):
        for key in ("at", "relative_to"):
            spots = getattr(entry, key, None) or ()
            yield from (spot for spot in spots if not isinstance(spot, str) or spot in model.points)


def _line_group(kind: str, elements: list[_Element], dofs: Ints, first_free: int) -> Group:
    nodes, extras = (
        np.array([each.nodes for each in elements]),
        sorted({name for each in elements for name in each.extras}),
    )
    has = np.array([[name in each.extras for name in extras] for each in elements], dtype=bool)
    own = np.where(has, first_free + np.cumsum(has).reshape(has.shape) - 1, ABSENT)
    numbers = np.hstack([dofs[nodes].reshape(len(nodes), -1), own])
    owners, spans = tuple(each.owner for each in elements), np.array([each.span for each in elements])
    ups = np.reshape([each.up for each in elements if each.up is not None], (-1, 3))
    return Group(kind, nodes, np.where(numbers == ABSENT, numbers[:, :1], numbers), owners, spans, ups, tuple(extras))


def _cell_group(model: Model, patch: Patch, dofs: Ints, first_free: int) -> Group:
    count, axes, material = len(patch.cells), patch.cell.dimension, model.material_of(patch.name) or ""
    has_modes = isinstance(model.materials.get(material), Solid) and model.integration_of(patch.name) in (
        "incompatible",
        "enhanced",
    )
    modes = tuple(f"mode{index}" for index in range(axes * axes if has_modes else 0))
    own = first_free + np.arange(count * len(modes)).reshape(count, len(modes))
    numbers = np.hstack([dofs[patch.cells, :axes].reshape(count, -1), own])
    owners, spans = (patch.name,) * count, np.empty((0, 2))
    keeps = getattr(model.materials.get(material), "keeps", ())
    return Group(
        patch.cell.name,
        patch.cells,
        numbers,
        owners,
        spans,
        extras=modes,
        material=material,
        numbers=patch.numbers,
        keeps=keeps,
        body=continuum_body(model, patch.name),
    )


class _Builder:
    def __init__(self, model: Model, cancelled: Callable[[], bool]) -> None:
        self.model, self.tolerance = model, COINCIDENT * size_of(model)
        ends = [end for member in model.all_members.values() for end in (member.start, member.end)]
        # Joints are the places that need a node wherever they fall on a beam or in a region.
        self.joints: list[Spot] = list(dict.fromkeys([*ends, *spots_of(model)]))
        places = [self._position(joint) for joint in self.joints]
        self.joint_places = np.reshape(places, (-1, model.dimensions))
        floating = {plate.point for plate in model.plates.values()}
        is_bound = np.array([joint not in floating for joint in self.joints], dtype=bool)
        self.bodies = mesh_bodies(model, self.joint_places[is_bound], cancelled)
        self.drawn: list[Floats] = list(self.bodies.nodes)
        self.bows: dict[int, Floats] = {}
        self.node_of: dict[Spot, int] = {}
        if self.drawn:
            self._find_on_bodies([spot for spot in (*model.points, *self.joints) if spot not in floating])
        for end in (*ends, *sorted(floating)):
            self._node_at(end)
        self.load_edges: dict[str, list[float]] = defaultdict(list)  # so that within an element a load is linear
        for load in model.loads:
            edges = (load.distance,) if isinstance(load, MemberPointLoad) else getattr(load, "part", None)
            for name in model.members_on(load.on, self.tolerance) if edges and isinstance(load, OnMembers) else ():
                self.load_edges[name] += edges or ()

    def _find_on_bodies(self, spots: list[Spot]) -> None:
        from scipy.spatial import cKDTree

        places = np.reshape([self._position(spot) for spot in spots], (-1, self.model.dimensions))
        distances, nodes = cKDTree(self.bodies.nodes, balanced_tree=False).query(places)
        for spot, distance, node in zip(spots, distances, nodes.tolist(), strict=True):
            if distance <= self.tolerance:
                self.node_of[spot] = node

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
                like = member.element, member.node_count, member.point_count, member.transverse
                alike[like] += self._divide(name, member)

        drawn = np.zeros((len(self.drawn), 3))
        drawn[:, : model.dimensions] = self.drawn
        rotations = [RZ] if model.space == "plane" else [3, 4, 5]
        present = np.zeros((len(drawn), 6), dtype=bool)
        present[:, : model.translations] = True
        held = [node for elements in alike.values() for each in elements for node in each.resists]
        present[np.ix_(held, rotations)] = True  # a rotation that no member resists is no unknown
        dofs = np.where(present, np.cumsum(present).reshape(present.shape) - 1, ABSENT)

        groups, count = [], int(present.sum())
        for key, elements in alike.items():
            columns = [*range(model.translations), *(() if key[0] == "truss" else rotations)]
            groups.append(_line_group(str(key[0]), elements, dofs[:, columns], count))
            count = max(count, int(groups[-1].dofs.max()) + 1)
        for patch in self.bodies.patches:
            groups.append(_cell_group(model, patch, dofs, count))
            count = max(count, int(groups[-1].dofs.max()) + 1)
        nodes = self._imperfect(drawn)
        groups += embedded_groups(model, drawn, groups) if model.reinforcement else ()
        points = {spot: node for spot, node in self.node_of.items() if isinstance(spot, str)}
        return Mesh(nodes, drawn, dofs, tuple(groups), points, self.bodies.sides, self.bodies.numbers)

    def _divide(self, name: str, member: Member) -> list[_Element]:
        model, start = self.model, np.array(self._position(member.start))
        axis = self._position(member.end) - start
        length, axes = float(np.linalg.norm(axis)), local_axes(model, member)
        curve = centreline_of(model, member) if member.is_curved else None
        length = curve.length if curve else length
        breaks = self._breaks_on(name, member, start, axis / length, length, curve)
        stations = stations_of(model, member, length, np.array(list(breaks)))
        nodes = [self.node_of[member.start]]
        for station in stations[1:-1]:
            if here := next((spots for share, spots in breaks.items() if abs(share - station) < 1e-12), None):
                nodes.append(self._node_at(next((spot for spot in here if spot in self.node_of), here[0])))
                self.node_of.update({spot: nodes[-1] for spot in here if spot not in self.node_of})
            else:
                nodes.append(
                    self._add_node(curve.frames(station)[0][: start.size] if curve else start + station * axis)
                )
            if member.bow:
                self.bows[nodes[-1]] = np.sin(np.pi * station) * (member.bow @ axes[1:])
        nodes.append(self.node_of[member.end])

        # A grillage's beams are free to lengthen, as cracked concrete does.
        own = ["axial"] * (model.space == "grillage")
        inner = (member.node_count - 2) * (3 if model.space == "plane" else 6)
        own += [f"inner{index:02}" for index in range(inner * (member.element == "timoshenko"))]
        elements, all_hinges = [], member.hinges()
        for ends, span in zip(pairwise(nodes), pairwise(stations.tolist()), strict=True):
            hinges = [each for each in all_hinges if (span[0] == 0 if each[0] == "s" else span[1] == 1)]
            resists = [
                node
                for node, end, offset in zip(ends, ("start", "end"), member.offsets or (0, 0), strict=True)
                if offset
                or sum(each.startswith(end) and not member.spring(each) for each in hinges) < 2 * model.translations - 3
            ]
            elements.append(_Element(name, ends, span, axes[1], (*hinges, *own), tuple(resists)))
        return elements

    def _breaks_on(
        self, name: str, member: Member, start: Floats, direction: Floats, length: float, curve: Centreline | None
    ) -> dict[float, list[Spot]]:
        """Where a member needs a node, by share of its length and in order, with the joints that lie there."""
        offsets = self.joint_places - start
        along = offsets @ direction
        on: Ints = np.flatnonzero(np.linalg.norm(offsets - along[:, None] * direction, axis=1) <= self.tolerance)
        if curve:
            along, on = curve.locate(self.joint_places, self.tolerance)
        wanted: list[tuple[float, list[Spot]]] = [(along[index], [self.joints[index]]) for index in on]
        wanted += [(distance, []) for distance in self.load_edges[name]]
        wanted += [(share * length, []) for each in member.stretches for share in (each.start, each.end)]
        first, last = member.offsets or (0, 0)
        breaks: dict[float, list[Spot]] = {}
        share = -1.0
        for distance, spots in sorted(wanted, key=lambda each: each[0]):
            if first + self.tolerance < distance < length - last - self.tolerance:
                if distance - share * length > self.tolerance:
                    share = float(distance / length)
                breaks.setdefault(share, []).extend(spots)
        return breaks

    def _imperfect(self, drawn: Floats) -> Floats:
        nodes = drawn.copy()
        for node, bow in self.bows.items():
            nodes[node, : len(bow)] += bow
        height = drawn[:, self.model.dimensions - 1]
        for imperfection in self.model.imperfections:
            if isinstance(imperfection, Sway):
                nodes[:, "xy".index(imperfection.direction)] += imperfection.ratio * (height - height.min())
        return nodes
