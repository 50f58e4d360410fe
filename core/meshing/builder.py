"""From a model to its mesh."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import compress, pairwise

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.errors import Address
from plastica.core.materials.contract import Solid
from plastica.core.meshing.bodies.assembly import mesh_bodies
from plastica.core.meshing.bodies.continuum_body import continuum_body
from plastica.core.meshing.bodies.patches import Patch
from plastica.core.meshing.joints.body_joints import BodyJoints
from plastica.core.meshing.joints.embedding import embedded_groups
from plastica.core.meshing.joints.links import ARM, BOND, Link
from plastica.core.meshing.lines.breaks import Break, Breaks
from plastica.core.meshing.lines.section_unknowns import with_section_unknowns
from plastica.core.meshing.lines.stations import stations_of
from plastica.core.meshing.mesh import ABSENT, Group, Mesh
from plastica.core.model.centrelines import Centreline, centreline_of, local_axes
from plastica.core.model.checks.completeness import COINCIDENT, size_of
from plastica.core.model.model import Model
from plastica.core.model.schema.analysis import Sway
from plastica.core.model.schema.element_traits import traits_of
from plastica.core.model.schema.loads import MemberPointLoad, OnMembers
from plastica.core.model.schema.members import Member
from plastica.core.model.schema.places import Position, Spot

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


def joining_spots(model: Model) -> Iterator[tuple[Address, Spot]]:
    """The places where something acts on the structure, and so on every beam that passes there."""
    for table in ("supports", "ties", "diaphragms", "loads", "masses"):
        for index, entry in enumerate(getattr(model, table)):
            yield from (((table, index), spot) for spot in _spots_in(model, entry))
    for index, equation in enumerate(model.equations):
        for term in equation.terms:
            yield from ((("equations", index), spot) for spot in _spots_in(model, term))


def steered_spots(model: Model) -> Iterator[tuple[Address, Spot]]:
    """They need a node, but join nothing."""
    for index, stage in enumerate(model.stages):
        yield from ((("stages", index), spot) for spot in _spots_in(model, stage))


def spots_of(model: Model) -> Iterator[Spot]:
    """Every place that needs a node. A monitor needs none, so that it cannot change the answer."""
    return (spot for _, spot in (*joining_spots(model), *steered_spots(model)))


def _spots_in(model: Model, entry: object) -> Iterator[Spot]:
    for key in ("at", "relative_to"):
        spots = getattr(entry, key, None) or ()
        yield from (spot for spot in spots if not isinstance(spot, str) or spot in model.points)


def _line_group(kind: str, elements: list[_Element], dofs: Ints, first_free: int) -> Group:
    nodes = np.array([each.nodes for each in elements])
    extras = sorted({name for each in elements for name in each.extras})
    has = np.array([[name in each.extras for name in extras] for each in elements], dtype=bool)
    own = np.where(has, first_free + np.cumsum(has).reshape(has.shape) - 1, ABSENT)
    numbers = np.hstack([dofs[nodes].reshape(len(nodes), -1), own])
    owners = tuple(each.owner for each in elements)
    spans = np.array([each.span for each in elements])
    ups = np.reshape([each.up for each in elements if each.up is not None], (-1, 3))
    return Group(
        kind,
        nodes,
        np.where(numbers == ABSENT, numbers[:, :1], numbers),
        owners,
        spans,
        ups,
        tuple(extras),
    )


def _cell_group(model: Model, patch: Patch, dofs: Ints, first_free: int) -> Group:
    count = len(patch.cells)
    axes = patch.cell.dimension
    material = model.material_of(patch.name) or ""
    has_modes = isinstance(model.materials.get(material), Solid) and model.integration_of(
        patch.name
    ) in (
        "incompatible",
        "enhanced",
    )
    modes = tuple(f"mode{index}" for index in range(axes * axes if has_modes else 0))
    own = first_free + np.arange(count * len(modes)).reshape(count, len(modes))
    numbers = np.hstack([dofs[patch.cells, :axes].reshape(count, -1), own])
    owners = (patch.name,) * count
    spans = np.empty((0, 2))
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
        self.model = model
        self.tolerance = COINCIDENT * size_of(model)
        ends = [end for member in model.all_members.values() for end in (member.start, member.end)]
        # Joints are the places that need a node wherever they fall on a beam or in a region.
        self.joints: list[Spot] = list(dict.fromkeys([*ends, *spots_of(model)]))
        self.only_steered = set(self.joints) - {*ends, *(spot for _, spot in joining_spots(model))}
        places = [self._position(joint) for joint in self.joints]
        self.joint_places = np.reshape(places, (-1, model.dimensions))
        floating = {plate.point for plate in model.plates.values()}
        is_bound = np.array([joint not in floating for joint in self.joints], dtype=bool)
        self.bodies = mesh_bodies(model, self.joint_places[is_bound], cancelled)
        self.drawn: list[Floats] = list(self.bodies.nodes)
        self.bows: dict[int, Floats] = {}
        self.node_of: dict[Spot, int] = {}
        if self.drawn:
            self._find_on_bodies(
                [spot for spot in (*model.points, *self.joints) if spot not in floating]
            )
        for end in (*ends, *sorted(floating)):
            self._node_at(end)
        self.body_joints = BodyJoints(model, self.bodies, self.tolerance)
        self._seat_ends()
        self._bond_bars(floating)
        self.arms: list[Link] = []
        self.on_beams: set[int] = set()
        self.load_edges: dict[str, list[float]] = defaultdict(
            list
        )  # so that within an element a load is linear
        for load in sorted(model.loads, key=lambda load: not isinstance(load, MemberPointLoad)):
            edges: tuple[float, ...] | None
            if isinstance(load, MemberPointLoad):
                edges = (load.distance,)
            else:
                edges = getattr(load, "part", None)
            for name in (
                model.members_on(load.on, self.tolerance)
                if edges and isinstance(load, OnMembers)
                else ()
            ):
                self.load_edges[name] += edges or ()

    def _find_on_bodies(self, spots: list[Spot]) -> None:
        from scipy.spatial import cKDTree

        places = np.reshape([self._position(spot) for spot in spots], (-1, self.model.dimensions))
        distances, nodes = cKDTree(self.bodies.nodes, balanced_tree=False).query(places)
        for spot, distance, node in zip(spots, distances, nodes.tolist(), strict=True):
            if distance <= self.tolerance:
                self.node_of[spot] = node

    def _seat_ends(self) -> None:
        """A seated end has a node of its own: the body's would take the whole force at one point."""
        joints = self.body_joints
        for point in joints.arrivals:
            node = self.node_of[point]
            if hinged := joints.bonded_at(point):
                if all(
                    hinged
                ):  # otherwise that beam takes the moment, and passes it on along its length
                    joints.grip(point, node)
                continue
            if node < len(self.bodies.nodes):
                own = self._add_node(self.drawn[node])
                self.node_of.update({spot: own for spot, at in self.node_of.items() if at == node})
            joints.seat(point, self.node_of[point])

    def _bond_bars(self, floating: set[str]) -> None:
        bars = (member for member in self.model.all_members.values() if member.traits.is_pin_ended)
        ends = list(
            {end: None for bar in bars for end in (bar.start, bar.end) if end not in floating}
        )
        if ends and self.bodies.patches:
            is_held = self.body_joints.holds(np.array([self._position(end) for end in ends]))
            for end in compress(ends, is_held):
                self.body_joints.bond(self.node_of[end])

    def _position(self, spot: Spot) -> Position:
        if isinstance(spot, str):
            return self.model.all_points[spot]
        return spot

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
            if member.traits.is_pin_ended:
                material = model.sections[member.section or ""].material
                ends = (self.node_of[member.start], self.node_of[member.end])
                bar = _Element(name, ends, (0.0, 1.0))
                alike[member.element, material, member.strain].append(bar)
            else:
                like = member.element, member.node_count, member.point_count, member.transverse
                alike[like] += self._divide(name, member)

        drawn = np.zeros((len(self.drawn), 3))
        drawn[:, : model.dimensions] = self.drawn
        rotations = [RZ] if model.space == "plane" else [3, 4, 5]
        present = np.zeros((len(drawn), 6), dtype=bool)
        present[:, : model.translations] = True
        held = [node for elements in alike.values() for each in elements for node in each.resists]
        links = (*self.arms, *self.body_joints.links(self.drawn))
        held += [link.node for link in links if link.kind != BOND]
        present[np.ix_(held, rotations)] = True  # a rotation that no member resists is no unknown
        dofs = np.where(present, np.cumsum(present).reshape(present.shape) - 1, ABSENT)

        groups = []
        count = int(present.sum())
        for key, elements in alike.items():
            kind = str(key[0])
            columns = list(range(model.translations))
            if traits_of(kind).bends:
                columns += rotations
            groups.append(_line_group(kind, elements, dofs[:, columns], count))
            count = max(count, int(groups[-1].dofs.max()) + 1)
        for patch in self.bodies.patches:
            groups.append(_cell_group(model, patch, dofs, count))
            count = max(count, int(groups[-1].dofs.max()) + 1)
        nodes = self._imperfect(drawn)
        groups += embedded_groups(model, drawn, groups) if model.reinforcement else ()
        points = {spot: node for spot, node in self.node_of.items() if isinstance(spot, str)}
        return Mesh(
            nodes, drawn, dofs, tuple(groups), points, self.bodies.sides, self.bodies.numbers, links
        )

    def _divide(self, name: str, member: Member) -> list[_Element]:
        model = self.model
        start = np.array(self._position(member.start))
        axis = self._position(member.end) - start
        length = float(np.linalg.norm(axis))
        axes = local_axes(model, member)
        curve = centreline_of(model, member) if member.is_curved else None
        length = curve.length if curve else length
        breaks = self._breaks_on(member, start, axis / length, length, curve)
        thin = self.body_joints.add_anchors(name, breaks)
        self._add_edges(name, member, breaks)

        at_share = {each.distance / length: each for each in breaks.inner}
        required = np.sort([share for share, each in at_share.items() if each.may_hinge])
        plain = [share for share, each in at_share.items() if not each.may_hinge]
        stations = stations_of(model, member, length, required, plain)

        def node_at(share: float, here: Break | None) -> int:
            if curve:
                position = curve.frames(np.array(share))[0][: start.size]
            else:
                position = start + share * axis
            node = self._node_of_break(here, position)
            if member.bow and node >= len(self.bodies.nodes):
                self.bows[node] = np.sin(np.pi * share) * (member.bow @ axes[1:])
            return node

        inner_nodes = [node_at(share, at_share.get(share)) for share in stations[1:-1].tolist()]
        nodes = [self.node_of[member.start], *inner_nodes, self.node_of[member.end]]
        self.on_beams.update(nodes)
        row = [
            breaks.start,
            *(at_share.get(share) for share in stations[1:-1].tolist()),
            breaks.end,
        ]
        for here, share, node in zip(row, stations.tolist(), nodes, strict=True):
            if here and here.is_bound:
                self.body_joints.hold(member, share, node, is_thin=here in thin)
        for here in breaks.carried:
            self._add_arm(node_at(here.distance / length, here), here, row, nodes)

        # A grillage's beams are free to lengthen, as cracked concrete does.
        own = ["axial"] * (model.space == "grillage")
        if member.traits.has_plane_sections:  # the others' inner nodes come with their sections
            inner = (member.node_count - 2) * (3 if model.space == "plane" else 6)
            own += [f"inner{index:02}" for index in range(inner)]
        elements = []
        all_hinges = member.hinges()
        for ends, span in zip(pairwise(nodes), pairwise(stations.tolist()), strict=True):
            hinges = [
                each for each in all_hinges if (span[0] == 0 if each[0] == "s" else span[1] == 1)
            ]
            resists = [
                node
                for node, end, offset in zip(
                    ends, ("start", "end"), member.offsets or (0, 0), strict=True
                )
                if offset
                or sum(each.startswith(end) and not member.spring(each) for each in hinges)
                < 2 * model.translations - 3
            ]
            elements.append(_Element(name, ends, span, axes[1], (*hinges, *own), tuple(resists)))
        return elements

    def _node_of_break(self, here: Break | None, position: Floats) -> int:
        if here and here.spots:
            node = self._node_at(
                next((spot for spot in here.spots if spot in self.node_of), here.spots[0])
            )
            self.node_of.update({spot: node for spot in here.spots if spot not in self.node_of})
            return node
        # Beams that merely cross in a body must not share a rotation because it happens to have a node there.
        if here and here.body_node is not None and here.body_node not in self.on_beams:
            return here.body_node
        return self._add_node(position)

    def _add_arm(
        self, node: int, here: Break, row: Sequence[Break | None], nodes: Sequence[int]
    ) -> None:
        """`row` has the break, if any, at each of the member's `nodes`."""
        assert here.carrier
        near = row.index(here.carrier)
        lever = here.distance - here.carrier.distance
        far = near + 1 if lever > 0 else near - 1
        if not 0 <= far < len(nodes):  # it lies in a rigid offset, which no hinge turns
            far = 1 if near == 0 else near - 1
            lever = 0.0
        if node != nodes[near]:
            self.arms.append(
                Link(ARM, np.array([node, nodes[near], nodes[far]]), np.array([lever]))
            )

    def _breaks_on(
        self,
        member: Member,
        start: Floats,
        direction: Floats,
        length: float,
        curve: Centreline | None,
    ) -> Breaks:
        """The joints that lie on a member."""
        offsets = self.joint_places - start
        along = offsets @ direction
        on: Ints = np.flatnonzero(
            np.linalg.norm(offsets - along[:, None] * direction, axis=1) <= self.tolerance
        )
        breaks = Breaks(member, length, self.tolerance)
        if curve:
            along, on = curve.locate(self.joint_places, self.tolerance)
            for share in curve.joins:
                breaks.add_edge(float(share * length))
        for index in on:
            spot = self.joints[index]
            if not (spot in self.only_steered and spot in self.node_of):
                breaks.add_joint(float(along[index]), spot)
        return breaks

    def _add_edges(self, name: str, member: Member, breaks: Breaks) -> None:
        """Changes of section come before loads, which can be carried to a node by statics."""
        for stretch in member.stretches:
            breaks.add_edge(stretch.start * breaks.length)
            breaks.add_edge(stretch.end * breaks.length)
        for distance in self.load_edges[name]:
            breaks.add_edge(distance)

    def _imperfect(self, drawn: Floats) -> Floats:
        nodes = drawn.copy()
        for node, bow in self.bows.items():
            nodes[node, : len(bow)] += bow
        height = drawn[:, self.model.dimensions - 1]
        for imperfection in self.model.imperfections:
            if isinstance(imperfection, Sway):
                nodes[:, "xy".index(imperfection.direction)] += imperfection.ratio * (
                    height - height.min()
                )
        return nodes
