"""Where a model's entries lie, without a mesh: for drawing, for symbols and for picking."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from plastica.core.base.arrays import Flags, Floats, Ints
from plastica.core.base.errors import Address, ModelError
from plastica.core.meshing.bodies.hand_drawn import Faces
from plastica.core.meshing.bodies.outlines import arc_of, loops_of
from plastica.core.meshing.bodies.sheets import Sheet, sheets_of
from plastica.core.model.centrelines import curve_of
from plastica.core.model.checks.completeness import COINCIDENT
from plastica.core.model.editing.hand_meshes import face_name, numbers_in
from plastica.core.model.editing.transforms import in_space
from plastica.core.model.model import Model
from plastica.core.model.schema.places import Extent, Spot
from plastica.core.model.schema.solids import Sweep
from plastica.widgets.viewport.bodies import (
    Facet,
    GivenSketch,
    area_vector,
    boxes_of,
    rings_on,
    samples_of,
    swept,
)
from plastica.widgets.viewport.drawing_looks import Looks

MOST_EDGES = 1000


@dataclass(frozen=True)
class Stroke:
    """A member, or a side of a region with the material on its left."""

    owner: Address
    name: str | None
    """Of the member or the curve."""
    ends: tuple[str, str] | None
    points: Floats

    @property
    def is_side(self) -> bool:
        return self.owner[0] not in ("members", "lattices")

    @property
    def place(self) -> dict[str, Any] | None:
        """How the model file refers to it."""
        if self.name:
            return {"on": self.name}
        return {"on": list(self.ends)} if self.ends else None

    def at(self, shares: Floats) -> Floats:
        along = np.linspace(0, 1, len(self.points))
        return np.column_stack([np.interp(shares, along, axis) for axis in self.points.T])


class Sketch:
    """Points and members are arrays, in the order of the model's `all_points` and `all_members`."""

    def __init__(
        self, model: Model, looks: Looks | None = None, before: "Sketch | None" = None
    ) -> None:
        """`before` lends what the last edit did not change."""
        self.model = model
        self.looks = looks or Looks()
        self.point_names = list(model.all_points)
        self.member_names = list(model.all_members)
        self.places = in_space(np.reshape(list(model.all_points.values()), (-1, model.dimensions)))
        self.given = GivenSketch(model.mesh) if model.mesh else None
        if self.given:  # its nodes are points too, named by their numbers
            self.point_names += map(str, self.given.mesh.numbers.tolist())
            self.places = np.vstack([self.places, self.given.places])
        self.point_numbers = number = dict(
            zip(self.point_names, range(len(self.places)), strict=True)
        )
        members = model.all_members.values()
        self.ends: Ints
        self.curved: dict[str, Floats] = {}
        if (
            before
            and not model.lattices
            and before.model.members is model.members
            and before.point_numbers == number
        ):
            self.ends = before.ends
            bent = list(before.curved)
        else:
            self.ends = np.array(
                [[number[m.start] for m in members], [number[m.end] for m in members]], dtype=int
            ).T
            bent = [
                name
                for name, each in model.members.items()
                if each.traits.deforms_section and each.is_curved
            ]
        for name in bent:
            curve = curve_of(model, model.members[name])
            self.curved[name] = curve[0] if curve else self.stroke_of(name).points
        self.sides: list[Stroke] = []
        self.rings: dict[str, list[Floats]] = {}
        self.wires: dict[Address, Floats] = {}
        """Polylines other than members and sides."""
        self.facets: list[Facet] = []
        self._add_outlines()
        self._add_solids()
        bars = {
            ("reinforcement", name): in_space(each.segments())
            for name, each in model.reinforcement.items()
        }
        self.bars: dict[Address, Floats] = {
            where: lines for where, lines in bars.items() if where not in self.looks.hidden
        }
        for name, plate in model.plates.items():
            outlines = [side.points for side in self.sides_on(plate.on)]
            outlines += [
                ring[[*range(len(ring)), 0]]
                for _, ring in rings_on(self.facets, plate.on, self.tolerance)
            ]
            self.wires |= {
                ("plates", name, index): line
                for index, line in enumerate(outlines)
                if ("plates", name) not in self.looks.hidden
            }
        for numbers, faces in self.given.borders if self.given and model.dimensions == 2 else ():
            self.sides += self._edges(numbers[:MOST_EDGES], faces)

    def _add_outlines(self) -> None:
        """What fails its checks is drawn with straight sides, and the problems list says why."""
        model = self.model
        self.wires |= {
            ("curves", name): self.positions((each.start, each.end))
            for name, each in model.curves.items()
        }
        self.rings |= {
            name: [self.positions(region.boundary)] for name, region in model.regions.items()
        }
        with suppress(ModelError):
            for sheet in sheets_of(model):
                for name in sheet.flat.curves:
                    with suppress(ModelError):
                        self.wires["curves", name] = in_space(
                            sheet.to_model(arc_of(sheet.flat, name).polyline())
                        )
                for name in sheet.flat.regions:
                    with suppress(ModelError):
                        self._add_region(sheet, name)

    def _add_region(self, sheet: Sheet, name: str) -> None:
        curves = {
            frozenset((curve.start, curve.end)): each for each, curve in self.model.curves.items()
        }
        rings = []
        for index, loop in enumerate(loops_of(sheet.flat, name)):
            flat = np.vstack([piece.polyline()[:-1] for piece in loop])
            sense = 1 if (area_vector(in_space(flat))[2] > 0) == (index == 0) else -1
            rings.append(in_space(sheet.to_model(flat))[::sense])
            for piece in loop:
                curve = curves.get(frozenset(piece.ends or ())) if piece.centre else None
                points = in_space(sheet.to_model(piece.polyline()))[::sense]
                self.sides.append(Stroke(("regions", name), curve, piece.ends, points))
        self.rings[name] = rings

    def _add_solids(self) -> None:
        hidden = self.looks.hidden
        for index, facet in enumerate(boxes_of(self.model)):
            self.facets.append(facet)
            self.wires[*facet.owner, index] = facet.rings[0][[0, 1, 2, 3, 0]]
        for name, solid in self.model.solids.items():
            if isinstance(solid, Sweep):
                own = [side for side in self.sides if side.owner == ("regions", solid.region)]
                sides = [(side.points, side.place and side.place["on"]) for side in own]
                facets, edges = swept(self.model, name, self.rings[solid.region], sides)
                self.facets += facets
                self.wires |= {("solids", name, index): edge for index, edge in enumerate(edges)}
        self.facets = [facet for facet in self.facets if facet.owner not in hidden]
        self.wires = {where: line for where, line in self.wires.items() if where[:2] not in hidden}
        self.sides = [side for side in self.sides if side.owner not in hidden]
        self.rings = {
            name: rings for name, rings in self.rings.items() if ("regions", name) not in hidden
        }

    def _edges(self, numbers: Ints, faces: Faces) -> list[Stroke]:
        assert self.given
        rows = zip(
            numbers.tolist(), faces.faces.tolist(), self.given.places[faces.nodes], strict=False
        )
        return [
            Stroke(("elements", number), face_name(number, face), None, line)
            for number, face, line in rows
        ]

    def address_of_point(self, name: str) -> Address:
        if name in self.model.all_points:
            return self.model.address_of("points", name)
        return ("nodes", int(name))

    def visible(self, addresses: Sequence[Address]) -> list[Address]:
        def is_shown(table: Any, name: Any) -> bool:
            if table == "members":
                return bool(self.shown_members[self.member_numbers[name]])
            if table == "points":
                return bool(self.shown_points[self.point_numbers[name]])
            return (table, name) not in self.looks.hidden

        return [where for where in addresses if is_shown(*where)]

    @cached_property
    def member_numbers(self) -> dict[str, int]:
        return dict(zip(self.member_names, range(len(self.member_names)), strict=True))

    @cached_property
    def tolerance(self) -> float:
        points = self.everything()
        return COINCIDENT * (float(np.linalg.norm(np.ptp(points, axis=0))) if len(points) else 1.0)

    @cached_property
    def shown_members(self) -> Flags:
        shown = self._not_hidden("members", self.member_names)
        return shown & self._on_work_plane[self.ends].all(axis=1)

    @cached_property
    def shown_points(self) -> Flags:
        """A point goes out of sight with the last of its members."""
        shown = self._not_hidden("points", self.point_names) & self._on_work_plane
        if self.given and self.model.dimensions == 3:  # only the nodes on its surface
            outer = np.zeros(len(self.given.places), dtype=bool)
            for _, faces in self.given.skins:
                outer[faces.nodes] = True
            shown[len(self.model.all_points) :] &= outer
        shown[self.ends[~self.shown_members]] &= self.looks.only_in_plane
        shown[self.ends[self.shown_members]] = True
        return shown

    def _not_hidden(self, table: Any, names: list[str]) -> Flags:
        if not self.looks.hidden:
            return np.ones(len(names), dtype=bool)
        return np.array(
            [self.model.address_of(table, name) not in self.looks.hidden for name in names],
            dtype=bool,
        )

    @cached_property
    def _on_work_plane(self) -> Flags:
        plane = self.looks.plane
        return self.in_plane(self.places, (plane.axis, plane.level)) | (
            not self.looks.only_in_plane
        )

    @cached_property
    def segments(self) -> tuple[Floats, Ints]:
        """(n, 2, 3): the straight pieces of the members in view; and the member that each belongs to."""
        straight = self.shown_members.copy()
        numbers = {self.member_numbers[name]: line for name, line in self.curved.items()}
        bent = {number: segments_of(line) for number, line in numbers.items() if straight[number]}
        straight[list(bent)] = False
        owners = [
            np.flatnonzero(straight),
            *(np.full(len(each), number) for number, each in bent.items()),
        ]
        return np.concatenate([self.places[self.ends[straight]], *bent.values()]), np.concatenate(
            owners
        )

    def segments_in(self, addresses: Any) -> Floats:
        """(n, 2, 3): the lines of some entries."""
        addresses = set(addresses)
        chosen = np.zeros(len(self.member_names), dtype=bool)
        names = [where[1] for where in addresses if where[0] == "members"]
        if any(where[0] == "lattices" for where in addresses):
            names += [
                name
                for name in self.member_names
                if self.model.address_of("members", name) in addresses
            ]
        if names:
            chosen[
                [number for name in names if (number := self.member_numbers.get(name)) is not None]
            ] = True
        lines = [side.points for side in self.sides if side.owner in addresses]
        lines += [line for where, line in self.wires.items() if where[:2] in addresses]
        segments, owners = self.segments
        elements = numbers_in(addresses, "elements")
        outlines = self.given.outlines(elements) if self.given and elements else []
        return np.concatenate(
            [
                segments[chosen[owners]],
                *map(segments_of, lines),
                *outlines,
                *(lines for where, lines in self.bars.items() if where in addresses),
            ]
        )

    def stroke_of(self, name: str) -> Stroke:
        member = self.model.all_members[name]
        points = self.curved.get(name)
        ends = member.start, member.end
        return Stroke(
            self.model.address_of("members", name),
            name,
            ends,
            self.positions(ends) if points is None else points,
        )

    def positions(self, spots: tuple[Spot, ...]) -> Floats:
        found = [
            self.places[self.point_numbers[spot]] if isinstance(spot, str) else in_space(spot)
            for spot in spots
        ]
        return np.reshape(found, (-1, 3))

    def shown_positions(self, spots: tuple[Spot, ...]) -> Floats:
        numbers = self.point_numbers
        shown = self.shown_points
        sets = self.model.mesh.node_sets if self.model.mesh else {}
        every = [
            each
            for spot in spots
            for each in (
                map(str, sets[spot].tolist()) if isinstance(spot, str) and spot in sets else [spot]
            )
        ]
        return self.positions(
            tuple(
                each
                for each in every
                if not isinstance(each, str) or (each in numbers and shown[numbers[each]])
            )
        )

    def everything(self) -> Floats:
        return np.vstack(
            [
                self.places,
                *(side.points for side in self.sides),
                *self.wires.values(),
                *self.curved.values(),
                *(lines[:, 0] for lines in self.bars.values()),
            ]
        )

    def in_view(self) -> Floats:
        """What a fit should show."""
        guides = [self.guides(axis) or (0.0,) for axis in range(3)]
        corners = [
            [pick(levels) for levels in guides] for pick in (min, max) if max(map(len, guides)) > 1
        ]
        points = np.vstack(
            [self.places[self.shown_points], self.everything()[len(self.places) :], *corners]
        )
        return points if len(points) else self.everything()

    def members_on(self, extent: Extent) -> Ints:
        """The numbers of those in view."""
        if extent.plane:
            return np.flatnonzero(
                extent.holds(self.places, self.tolerance)[self.ends].all(axis=1)
                & self.shown_members
            )
        names = self.model.members_on(extent, self.tolerance)
        numbers = np.array([self.member_numbers[name] for name in names], dtype=int)
        return numbers[self.shown_members[numbers]]

    def sides_on(self, extent: Extent) -> list[Stroke]:
        """In a flat model. A side that runs beyond the limits of a plane is cut to them."""
        if self.model.dimensions == 3:
            return []
        drawn = [side for side in self.sides if side.owner[0] == "regions"]
        found = []
        for numbers, faces in self.given.chosen(extent, self.tolerance) if self.given else ():
            found += self._edges(numbers, faces)
        found = found[:: 1 + len(found) // 40]
        if extent.side:
            return [side for side in drawn if set(side.ends or ()) == set(extent.side)]
        for side in drawn:
            if extent.plane and self.in_plane(side.points, extent.plane).all():
                points = side.points.copy()
                for axis, low, high in extent.limits:
                    points[:, axis] = points[:, axis].clip(low, high)
                found += [replace(side, points=points)] * bool(np.ptp(points, axis=0).any())
            elif side.name in extent.names or side.owner[1] in extent.names:
                found.append(side)
        return found

    def faces_on(self, extent: Extent) -> tuple[Floats, Floats]:
        """In space: a few places on the faces that an extent names, and the outward normal at each."""
        found = [samples_of(self.facets, extent, self.tolerance)]
        if self.given and self.model.dimensions == 3:
            found.append(self.given.samples(extent, self.tolerance))
        return np.vstack([places for places, _ in found]), np.vstack(
            [normals for _, normals in found]
        )

    def points_on(self, extent: Extent) -> Floats:
        """The points in a plane, or at the ends of the members that an extent names."""
        if extent.plane:
            return self.places[extent.holds(self.places, self.tolerance) & self.shown_points]
        return self.places[np.unique(self.ends[self.members_on(extent)])]

    def in_plane(self, points: Floats, plane: tuple[int, float]) -> Any:
        return np.abs(points[:, plane[0]] - plane[1]) <= self.tolerance

    def guides(self, axis: int) -> tuple[float, ...]:
        if axis < self.model.dimensions:
            return getattr(self.model.guides, "xyz"[axis])
        return ()

    def levels(self, axis: int) -> list[float]:
        """Where there is a grid line, a storey or a point along an axis."""
        every = np.sort(np.concatenate([self.places[:, axis], self.guides(axis), [0.0]]))
        return every[np.diff(every, prepend=-np.inf) > self.tolerance].tolist()


def segments_of(line: Floats) -> Floats:
    return np.stack([line[:-1], line[1:]], axis=1)
