"""Free regions as gmsh wants them: numbered vertices, shared curves and loops, scaled to a size of one."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import Address, ModelError, problem_at
from plastica.core.base.messages import Message
from plastica.core.meshing.bodies.mapped import side_divisions
from plastica.core.meshing.bodies.outlines import Loop, Piece, loops_of, polygon
from plastica.core.meshing.bodies.patches import graded
from plastica.core.meshing.bodies.sheets import Sheet
from plastica.core.meshing.cells.kinds import Cell
from plastica.core.meshing.memory import refuse_too_many
from plastica.core.meshing.mesher.default_sizes import GROWTH, DefaultSizes, plain_size, wall_sizes
from plastica.core.meshing.mesher.sizing import (
    SizeField,
    elements_along,
    elements_within,
    spaced_along,
)
from plastica.core.model.checks.completeness import COINCIDENT, size_of
from plastica.core.model.model import Model
from plastica.core.model.schema.places import Position
from plastica.core.model.schema.regions import Refinement

MAX_ARC_STEP = math.radians(15)
STRAIGHT_ARC_STEP = math.radians(5)
"""In a default mesh of straight-sided cells. Its chords lose 0.13 % of a circle."""
MOST_ON_A_SIDE = 20_000
CROWDED_GROWTH = 0.5
CROWDED_PLACE = 1 / 8
CROWDED_CORNER = 1 / 50
"""Gaps, as shares of the element size, below which a used place or a corner would make slivers."""


@dataclass
class _Part:
    """A piece, or part of one, between two vertices that are numbered from 1."""

    start: int
    end: int
    piece: Piece
    size: float
    regions: list[str]


@dataclass
class _Surface:
    cell: Cell
    loops: list[Loop]
    shape: Any
    size: float
    tags: list[list[int]] = field(default_factory=list)
    inside: list[int] = field(default_factory=list)
    smaller: SizeField = field(default_factory=SizeField)
    """Where the elements are to be below `size`."""


class Job:
    """`kinds` are the regions to mesh. `wanted` are the places (places, 2) that need a node."""

    def __init__(
        self, model: Model, sheet: Sheet, kinds: Mapping[str, Cell], wanted: Floats
    ) -> None:
        self.model = model
        self.sheet = sheet
        flat = sheet.flat
        self.outlines = {name: loops_of(flat, name) for name in flat.regions}
        corners = [
            piece.start for loops in self.outlines.values() for loop in loops for piece in loop
        ]
        self.scale = size_of(flat)
        self.origin = np.min(corners, axis=0)
        self.tolerance = COINCIDENT * self.scale
        self.mapped = [
            (piece, *divisions)
            for name, region in flat.regions.items()
            if region.divisions
            for piece, divisions in zip(self.outlines[name][0], side_divisions(region), strict=True)
        ]
        self.advice = "Try another element size."
        if self.mapped:
            self.advice = "Try another element size, or even divisions in mapped regions."
        self.blends = any(
            not each.growth for region in flat.regions.values() for each in region.refine
        )
        """Whether sizes are given at corners or along sides, to blend from one to the next."""
        self.vertices: list[Position] = []
        self.sizes: list[float] = []
        self.parts: list[_Part] = []
        self.surfaces: dict[str, _Surface] = {}
        point_sizes = {name: self._point_sizes(name) for name in kinds}
        self.places = [
            *map(tuple, wanted.tolist()),
            *(place for each in point_sizes.values() for place in each),
        ]
        self.breaks = [*corners, *self.places]
        for name, cell in kinds.items():
            self._add_surface(name, cell, point_sizes[name])
        self._grade(corners)

    @property
    def is_graded(self) -> bool:
        return any(surface.smaller for surface in self.surfaces.values())

    def follow_walls(self, share: float) -> None:
        """Keep the elements short in thin walls, and `share` of that length."""
        for surface in self.surfaces.values():
            surface.smaller |= wall_sizes(surface.loops, surface.size / share).scaled(share, 1)

    def _add_surface(
        self, name: str, cell: Cell, point_sizes: Mapping[Position, tuple[float, Address]]
    ) -> None:
        import shapely

        region = self.model.regions[name]
        loops = self.outlines[name]
        shape = polygon(loops)
        size = region.size or plain_size(self.model, self.sheet, name, shape) / region.fineness
        if region.divisions:  # its grid folded
            size = math.sqrt(shape.area / math.prod(region.divisions))
        refuse_too_many(
            ("regions", name, "size"),
            cell,
            shape.area / size**2 * (1 + (cell.shape == "tri")),
            size,
        )
        surface = self.surfaces[name] = _Surface(cell, loops, shape, size)
        side_sizes = self._side_sizes(name, loops)
        surface.tags = [self._add_loop(name, loop, size, side_sizes) for loop in loops]
        on_outline = {end for part in self.parts for end in (part.start, part.end)}
        inside = {
            self._vertex(place, size) for place in self.places if shapely.contains_xy(shape, *place)
        }
        surface.inside = sorted(inside - on_outline)
        for place, (own, where) in point_sizes.items():
            self._require_within(shape, np.array([place]), where)
            self._vertex(place, own)

    def _require_within(self, shape: Any, places: Floats, where: Address) -> None:
        import shapely

        if shape.distance(shapely.multipoints(places)) > 1e-3 * self.scale:
            raise ModelError(
                problem_at(where, "is refined at a place outside it", "Move the place into it.")
            )

    def _grade(self, corners: list[Position]) -> None:
        """Give each surface the places where its elements are small."""
        regions = {name: self.model.regions[name] for name in self.surfaces}
        shared = self._at_crowded_vertices(corners)
        for name in regions:
            for stated in self._stated_sizes(name):
                shared |= stated
        defaults = {}
        if plain := [name for name, region in regions.items() if region.has_default_mesh]:
            sizes = DefaultSizes(self.model, self.sheet, self.outlines)
            shares = {name: 1 / regions[name].fineness for name in plain}
            defaults = {name: sizes.of(name).scaled(share, share) for name, share in shares.items()}
        for name, surface in self.surfaces.items():
            surface.smaller = shared.below(surface.size)
            neighbours = {
                other for part in self.parts if name in part.regions for other in part.regions
            }
            # A region of a given size must follow the small elements on a side that it shares with a default one.
            for other in [name] if name in defaults else sorted(neighbours & defaults.keys()):
                surface.smaller |= defaults[other].below(surface.size)
            if regions[name].refine and surface.smaller:
                count = elements_within(surface.shape, surface.smaller, surface.size)
                refuse_too_many(
                    ("regions", name, "refine"),
                    surface.cell,
                    count * (1 + (surface.cell.shape == "tri")),
                )

    def _at_crowded_vertices(self, corners: list[Position]) -> SizeField:
        """A vertex close to another, or to a side, gets elements as small as the gap, or it would get slivers."""
        from scipy.spatial import cKDTree

        vertices = np.array(self.vertices)
        gaps = cKDTree(vertices).query(vertices, k=2)[0][:, 1]
        for part in self.parts:
            distances = part.piece.distances(vertices)
            distances[[part.start - 1, part.end - 1]] = np.inf
            gaps = np.minimum(gaps, distances)
        is_corner = cKDTree(corners).query(vertices)[0] <= self.tolerance
        limits = np.where(is_corner, CROWDED_CORNER, CROWDED_PLACE) * self.sizes
        is_crowded = (gaps < limits) & (gaps > self.tolerance)
        return SizeField.around(vertices[is_crowded], gaps[is_crowded], CROWDED_GROWTH)

    def _stated_sizes(self, name: str) -> Iterator[SizeField]:
        """Those of the region's refinements that have a `growth`."""
        surface = self.surfaces[name]
        for index, refinement in enumerate(self.model.regions[name].refine):
            if refinement.growth:
                where = ("regions", name, "refine", index)
                sides = self._sides_of(refinement, surface.loops, where)
                along = [
                    side.at(spaced_along(side, partial(np.full_like, fill_value=refinement.size)))
                    for side in sides
                ]
                places = np.vstack([self._places_of(refinement), *along])
                self._require_within(surface.shape, places, where)
                yield SizeField.around(places, refinement.size, refinement.growth)

    def _places_of(self, refinement: Refinement) -> Floats:
        spots = [
            self.model.points[spot] if isinstance(spot, str) else spot
            for spot in refinement.at or ()
        ]
        return self.sheet.to_flat(np.reshape(spots, (-1, self.model.dimensions)))

    def _sides_of(self, refinement: Refinement, loops: list[Loop], where: Address) -> list[Piece]:
        if not (extent := refinement.on):
            return []
        curves = self.model.curves
        named = [
            {curves[each].start, curves[each].end} if each in curves else {each}
            for each in extent.names
        ]
        sides = []
        for ends in named or [set(extent.side or ("",))]:
            if not (
                found := [
                    piece for loop in loops for piece in loop if set(piece.ends or ()) == ends
                ]
            ):
                message = Message(
                    "is refined on {extent}, which is none of its sides", extent=extent
                )
                raise ModelError(
                    problem_at(
                        where, message, "Name one of its curves, or two neighbouring corners."
                    )
                )
            sides += found
        return sides

    def _point_sizes(self, name: str) -> dict[Position, tuple[float, Address]]:
        sizes: dict[Position, tuple[float, Address]] = {}
        for index, refinement in enumerate(self.model.regions[name].refine):
            if not refinement.growth:
                for place in self._places_of(refinement).tolist():
                    sizes[tuple(place)] = refinement.size, ("regions", name, "refine", index)
        return sizes

    def _side_sizes(self, name: str, loops: list[Loop]) -> dict[frozenset[str], float]:
        sizes = {}
        for index, refinement in enumerate(self.model.regions[name].refine):
            if not refinement.growth:
                for side in self._sides_of(refinement, loops, ("regions", name, "refine", index)):
                    sizes[frozenset(side.ends or ())] = refinement.size
        return sizes

    def _vertex(self, place: Position, size: float) -> int:
        for index, known in enumerate(self.vertices):
            if math.dist(known, place) <= self.tolerance:
                self.sizes[index] = min(self.sizes[index], size)
                return index + 1
        self.vertices.append(place)
        self.sizes.append(size)
        return len(self.vertices)

    def _add_loop(
        self, name: str, loop: Loop, size: float, side_sizes: Mapping[frozenset[str], float]
    ) -> list[int]:
        tags = []
        for piece in loop:
            inner = {piece.share_of(place, self.tolerance): place for place in self.breaks}
            stops = [
                piece.start,
                *(inner[share] for share in sorted(each for each in inner if each)),
                piece.end,
            ]
            own = side_sizes.get(frozenset(piece.ends or ()), size)
            tags += [
                self._add_part(Piece(start, end, piece.centre, None), own, name)
                for start, end in pairwise(stops)
                if math.dist(start, end) > self.tolerance
            ]
        return tags

    def _add_part(self, piece: Piece, size: float, region: str) -> int:
        """The tag of the curve along this piece; negative where the curve runs the other way."""
        start = self._vertex(piece.start, size)
        end = self._vertex(piece.end, size)
        for tag, part in enumerate(self.parts, 1):
            if {part.start, part.end} == {start, end} and _same_course(part.piece, piece):
                part.size = min(part.size, size)
                part.regions.append(region)
                return tag if part.start == start else -tag
        self.parts.append(_Part(start, end, piece, size, [region]))
        return len(self.parts)

    def _division(self, part: _Part) -> tuple[Floats, bool]:
        """The ends of the elements along a part, as shares of it, and whether they are in geometric progression."""
        piece = part.piece
        for side, count, ratio in self.mapped:
            if _same_course(side, piece):
                is_same_way = math.dist(side.start, piece.start) <= self.tolerance
                return graded(count, ratio if is_same_way else 1 / ratio), True
        first, last = (
            self.sizes[end - 1] if self.blends else part.size for end in (part.start, part.end)
        )
        if math.isclose(first, last):
            mean = first
        else:
            mean = (last - first) / math.log(last / first)
        on_arc = abs(piece.sweep) / min(map(self._arc_step, part.regions))
        plain = max(piece.length / mean, on_arc)
        count = self._even_count(part, plain)
        smaller = SizeField(
            np.vstack([self.surfaces[name].smaller.sources for name in part.regions])
        )
        if smaller:

            def plain_at(shares: Floats) -> Floats:
                return np.minimum(first + (last - first) * shares, piece.length / max(on_arc, 1))

            shares, counts = elements_along(
                piece, lambda each: np.minimum(plain_at(each), smaller.at(piece.at(each)))
            )
            if (smaller.at(piece.at(shares)) < plain_at(shares)).any():
                count = self._even_count(part, counts[-1])
                return np.interp(np.linspace(0, counts[-1], count + 1), counts, shares), False
        return graded(count, (last / first) ** (1 - 1 / count)), True

    def _arc_step(self, name: str) -> float:
        region = self.model.regions[name]
        is_faceted = region.has_default_mesh and self.surfaces[name].cell.order == 1
        return (STRAIGHT_ARC_STEP if is_faceted else MAX_ARC_STEP) / max(region.fineness, 1)

    def _even_count(self, part: _Part, needed: float) -> int:
        """Even, or quadrilaterals alone could not fill the outline."""
        if needed > MOST_ON_A_SIDE:
            message = Message("would have {needed:.2g} elements along one side", needed=needed)
            where = ("regions", part.regions[0])
            raise ModelError(problem_at(where, message, "Use larger sizes, and check their unit."))
        return max(2, 2 * math.ceil(needed / 2 - 1e-6))

    def _scaled(self, places: Any) -> Any:
        return ((places - self.origin) / self.scale).tolist()

    def to_data(self) -> dict[str, Any]:
        pieces = []
        stations = []
        for part in self.parts:
            shares, is_geometric = self._division(part)
            stations.append(part.piece.at(shares))
            steps = np.diff(shares)
            pieces.append(
                {
                    "start": part.start,
                    "end": part.end,
                    "centre": part.piece.centre and self._scaled(part.piece.centre),
                    "divisions": len(steps),
                    "ratio": round(steps[-1] / steps[0], 12),
                    "stops": [] if is_geometric else self._scaled(stations[-1][1:-1]),
                }
            )
        sizes = np.array(self.sizes)
        for surface in self.surfaces.values():
            inside = np.array(surface.inside, dtype=int) - 1
            sizes[inside] = np.minimum(
                sizes[inside], surface.smaller.at(np.array(self.vertices)[inside])
            )
        return {
            "vertices": self._scaled(self.vertices),
            "sizes": (sizes / self.scale).tolist(),
            "largest": max(*self.sizes, *(part.size for part in self.parts)) / self.scale,
            "pieces": pieces,
            "surfaces": [
                self._surface_data(surface, stations) for surface in self.surfaces.values()
            ],
        }

    def _surface_data(self, surface: _Surface, stations: list[Floats]) -> dict[str, Any]:
        """gmsh blends the sizes on a surface's outline across it. A graded one is told its sizes instead."""
        sizes = surface.smaller
        is_blended = self.blends or not sizes
        if (
            not is_blended
        ):  # short sides, arcs and neighbours may have divided its outline more finely
            ends = [stations[abs(tag) - 1] for loop in surface.tags for tag in loop]
            middles = np.vstack([(each[1:] + each[:-1]) / 2 for each in ends])
            lengths = np.concatenate(
                [np.linalg.norm(np.diff(each, axis=0), axis=1) for each in ends]
            )
            is_finer = lengths < 0.7 * np.minimum(sizes.at(middles), surface.size)
            sizes |= SizeField.around(middles[is_finer], lengths[is_finer], GROWTH)
        return {
            "loops": surface.tags,
            "inside": surface.inside,
            "quads": surface.cell.shape == "quad",
            "largest": None if is_blended else surface.size / self.scale,
            "sources": (
                (sizes.sources - [*self.origin, 0, 0]) / [self.scale, self.scale, self.scale, 1]
            ).tolist(),
        }


def _same_course(first: Piece, second: Piece) -> bool:
    marks = np.array([0.0, 0.5, 1.0])
    gaps = (np.abs(first.at(marks) - second.at(shares)).max() for shares in (marks, 1 - marks))
    return bool(min(gaps) < 1e-3 * first.length)
