"""Free regions as gmsh wants them: numbered vertices, shared curves and loops, scaled to a size of one."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import Address, ModelError, problem_at
from plastica.core.meshing.cells import Cell
from plastica.core.meshing.mapped import side_divisions
from plastica.core.meshing.memory import refuse_too_many
from plastica.core.meshing.outlines import Loop, Piece, loops_of, ring
from plastica.core.meshing.sheets import Sheet
from plastica.core.model.checks import COINCIDENT, size_of
from plastica.core.model.model import Model
from plastica.core.model.places import Position

DEFAULT_ELEMENTS = 300
MAX_ARC_STEP = math.radians(15)
MOST_ON_A_SIDE = 20_000


@dataclass
class _Part:
    """A piece, or part of one, between two vertices that are numbered from 1."""

    start: int
    end: int
    piece: Piece
    size: float
    where: Address


class Job:
    def __init__(self, model: Model, sheet: Sheet, kinds: Mapping[str, Cell], wanted: Floats) -> None:
        import shapely

        self.model, self.sheet, flat = model, sheet, sheet.flat
        outlines = {name: loops_of(flat, name) for name in flat.regions}
        corners = [piece.start for loops in outlines.values() for loop in loops for piece in loop]
        self.scale, self.origin = size_of(flat), np.min(corners, axis=0)
        self.tolerance = COINCIDENT * self.scale
        self.mapped = [
            (piece, *divisions)
            for name, region in flat.regions.items()
            if region.divisions
            for piece, divisions in zip(outlines[name][0], side_divisions(region), strict=True)
        ]
        self.advice = "Try another element size" + (", or even divisions in mapped regions." if self.mapped else ".")
        self.vertices: list[Position] = []
        self.sizes: list[float] = []
        self.parts: list[_Part] = []
        self.surfaces: list[dict[str, Any]] = []
        self.point_sizes = {name: self._point_sizes(name) for name in kinds}
        places = [*map(tuple, wanted.tolist()), *(place for each in self.point_sizes.values() for place in each)]
        self.breaks = [*corners, *places]
        for name, cell in kinds.items():
            loops = outlines[name]
            shape = shapely.Polygon(ring(loops[0]), [ring(loop) for loop in loops[1:]])
            size = flat.regions[name].size or math.sqrt(shape.area / DEFAULT_ELEMENTS)
            refuse_too_many(("regions", name, "size"), cell, shape.area / size**2 * (1 + (cell.shape == "tri")), size)
            side_sizes = self._side_sizes(name, loops)
            tags = [self._add_loop(name, loop, size, side_sizes) for loop in loops]
            on_outline = {end for part in self.parts for end in (part.start, part.end)}
            inside = {self._vertex(place, size) for place in places if shapely.contains_xy(shape, *place)}
            self.surfaces.append({"loops": tags, "inside": sorted(inside - on_outline), "quads": cell.shape == "quad"})
            for place, (own, where) in self.point_sizes[name].items():
                if shape.distance(shapely.Point(place)) > 1e-3 * self.scale:
                    raise ModelError(problem_at(where, "is refined at a place outside it", "Move the place into it."))
                self._vertex(place, own)

    def _point_sizes(self, name: str) -> dict[Position, tuple[float, Address]]:
        sizes: dict[Position, tuple[float, Address]] = {}
        for index, refinement in enumerate(self.model.regions[name].refine):
            for spot in refinement.at or ():
                place = self.sheet.to_flat(np.array(self.model.points[spot] if isinstance(spot, str) else spot))
                sizes[tuple(place.tolist())] = refinement.size, ("regions", name, "refine", index)
        return sizes

    def _side_sizes(self, name: str, loops: list[Loop]) -> dict[frozenset[str], float]:
        sizes, curves = {}, self.model.curves
        own = {frozenset(piece.ends or ()) for loop in loops for piece in loop}
        for index, refinement in enumerate(self.model.regions[name].refine):
            if not (extent := refinement.on):
                continue
            sides = [(curves[each].start, curves[each].end) if each in curves else (each,) for each in extent.names]
            for ends in map(frozenset, sides or [extent.side or ("",)]):
                if ends not in own:
                    message = f"is refined on {extent}, which is none of its sides"
                    fix = "Name one of its curves, or two neighbouring corners."
                    raise ModelError(problem_at(("regions", name, "refine", index), message, fix))
                sizes[ends] = refinement.size
        return sizes

    def _vertex(self, place: Position, size: float) -> int:
        for index, known in enumerate(self.vertices):
            if math.dist(known, place) <= self.tolerance:
                self.sizes[index] = min(self.sizes[index], size)
                return index + 1
        self.vertices.append(place)
        self.sizes.append(size)
        return len(self.vertices)

    def _add_loop(self, name: str, loop: Loop, size: float, side_sizes: Mapping[frozenset[str], float]) -> list[int]:
        tags = []
        for piece in loop:
            inner = {piece.share_of(place, self.tolerance): place for place in self.breaks}
            stops = [piece.start, *(inner[share] for share in sorted(each for each in inner if each)), piece.end]
            own = side_sizes.get(frozenset(piece.ends or ()), size)
            tags += [
                self._add_part(Piece(start, end, piece.centre, None), own, ("regions", name))
                for start, end in pairwise(stops)
                if math.dist(start, end) > self.tolerance
            ]
        return tags

    def _add_part(self, piece: Piece, size: float, where: Address) -> int:
        """The tag of the curve along this piece; negative where the curve runs the other way."""
        start, end = self._vertex(piece.start, size), self._vertex(piece.end, size)
        for tag, part in enumerate(self.parts, 1):
            if {part.start, part.end} == {start, end} and _same_course(part.piece, piece):
                part.size = min(part.size, size)
                return tag if part.start == start else -tag
        self.parts.append(_Part(start, end, piece, size, where))
        return len(self.parts)

    def _division(self, part: _Part) -> tuple[int, float]:
        """The elements along a part, and the last one's length over the first's."""
        piece = part.piece
        for side, count, ratio in self.mapped:
            if _same_course(side, piece):
                return count, ratio if math.dist(side.start, piece.start) <= self.tolerance else 1 / ratio
        is_refined = any(region.refine for region in self.sheet.flat.regions.values())
        first, last = (self.sizes[end - 1] if is_refined else part.size for end in (part.start, part.end))
        mean = first if math.isclose(first, last) else (last - first) / math.log(last / first)
        if (needed := max(piece.length / mean, abs(piece.sweep) / MAX_ARC_STEP)) > MOST_ON_A_SIDE:
            message = f"would have {needed:.2g} elements along one side"
            raise ModelError(problem_at(part.where, message, "Use larger sizes, and check their unit."))
        count = max(2, 2 * math.ceil(needed / 2 - 1e-6))  # even, or quadrilaterals alone could not fill the outline
        return count, (last / first) ** (1 - 1 / count)

    def to_data(self) -> dict[str, Any]:
        def scaled(place: Position) -> list[float]:
            return ((place - self.origin) / self.scale).tolist()

        return {
            "vertices": [scaled(place) for place in self.vertices],
            "sizes": [size / self.scale for size in self.sizes],
            "largest": max(*self.sizes, *(part.size for part in self.parts)) / self.scale,
            "pieces": [
                {
                    "start": part.start,
                    "end": part.end,
                    "centre": part.piece.centre and scaled(part.piece.centre),
                    **dict(zip(("divisions", "ratio"), self._division(part), strict=True)),
                }
                for part in self.parts
            ],
            "surfaces": self.surfaces,
        }


def _same_course(first: Piece, second: Piece) -> bool:
    marks = np.array([0.0, 0.5, 1.0])
    gaps = (np.abs(first.at(marks) - second.at(shares)).max() for shares in (marks, 1 - marks))
    return bool(min(gaps) < 1e-3 * first.length)
