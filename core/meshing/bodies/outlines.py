"""A region's boundary and holes as straight and circular pieces, checked before the mesher sees them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from plastica.core.base.arrays import Flags, Floats
from plastica.core.base.errors import ModelError, Problem, problem_at, warning_at
from plastica.core.base.messages import Message
from plastica.core.meshing.bodies.sheets import sheets_of
from plastica.core.model.checks.completeness import COINCIDENT, size_of
from plastica.core.model.model import Model
from plastica.core.model.schema.places import Position

RADIUS_TOLERANCE = 1e-4
"""How far the two ends of an arc may differ in radius: coordinates are typed to four or five digits."""


@dataclass(frozen=True)
class Piece:
    """A straight side, or the shorter arc about `centre`."""

    start: Position
    end: Position
    centre: Position | None
    ends: tuple[str, str] | None

    @property
    def sweep(self) -> float:
        """The signed angle of an arc, counter-clockwise; zero for a straight side."""
        return self._angle_to(self.end) if self.centre else 0.0

    @property
    def length(self) -> float:
        if self.centre:
            return abs(self.sweep) * math.dist(self.centre, self.start)
        return math.dist(self.start, self.end)

    def _angle_to(self, point: Position) -> float:
        centre = complex(*self.centre or (0, 0))
        return float(np.angle((complex(*point) - centre) / (complex(*self.start) - centre)))

    def at(self, shares: Floats) -> Floats:
        """(shares, 2): the points at these shares of its length."""
        start = complex(*self.start)
        end = complex(*self.end)
        if self.centre:
            centre = complex(*self.centre)
            points = centre + (start - centre) * np.exp(1j * self.sweep * shares)
        else:
            points = start + (end - start) * shares
        return np.column_stack([points.real, points.imag])

    def share_of(self, point: Position, tolerance: float) -> float | None:
        """How far along a point lies, if it lies strictly between the ends."""
        if self.centre:
            share = self._angle_to(point) / self.sweep
            tolerance = RADIUS_TOLERANCE * self.length
        else:
            share = (
                (complex(*point) - complex(*self.start))
                / (complex(*self.end) - complex(*self.start))
            ).real
        inside = tolerance < share * self.length < self.length - tolerance
        if inside and math.dist(self.at(np.array([share]))[0], point) <= tolerance:
            return share
        return None

    def shares_of(self, places: Floats) -> Floats:
        """How far along it the places (..., 2) lie; below 0 or above 1 beyond its ends."""
        points = places @ [1, 1j]
        start = complex(*self.start)
        if self.centre:
            centre = complex(*self.centre)
            return np.asarray(np.angle((points - centre) / (start - centre)) / self.sweep)
        return np.asarray(((points - start) / (complex(*self.end) - start)).real)

    def distances(self, places: Floats) -> Floats:
        nearest = self.at(np.clip(self.shares_of(places), 0, 1).ravel())
        return np.linalg.norm(nearest.reshape(places.shape) - places, axis=-1)

    def holds(self, places: Floats) -> Flags:
        """Which of the places (..., 2) lie on it, its ends included. So does any that `share_of` accepts."""
        return (
            self.distances(places)
            <= (2 * RADIUS_TOLERANCE if self.centre else 10 * COINCIDENT) * self.length
        )

    def polyline(self) -> Floats:
        return self.at(np.linspace(0, 1, 2 + int(abs(self.sweep) / math.radians(2))))


Loop = list[Piece]


def arc_of(model: Model, name: str) -> Piece:
    curve = model.curves[name]
    start, end, centre = (
        complex(*model.points[point]) for point in (curve.start, curve.end, curve.centre)
    )
    radii = (abs(start - centre), abs(end - centre))
    where = ("curves", name)
    if start == end or not min(radii):
        raise ModelError(
            problem_at(where, "has two of its points at one place", "Move one of them.")
        )
    if not math.isclose(*radii, rel_tol=RADIUS_TOLERANCE):
        message: str = Message(
            "is no circular arc: its ends are {radius:.6g} and {other_radius:.6g} from its centre",
            radius=radii[0],
            other_radius=radii[1],
        )
        raise ModelError(
            problem_at(where, message, "Move an end or the centre so that both are equal.")
        )
    middle = (start + end) / 2
    if abs(middle - centre) < 1e-3 * radii[0]:
        message = "is half a circle, so it could bulge either way"
        raise ModelError(
            problem_at(
                where, message, "Split it into two arcs at a point on the side that you mean."
            )
        )
    across = 1j * (end - start) / abs(end - start)
    centre = middle + across * ((centre - middle) / across).real  # exactly as far from both ends
    return Piece(
        model.points[curve.start],
        model.points[curve.end],
        (centre.real, centre.imag),
        (curve.start, curve.end),
    )


def loops_of(model: Model, name: str) -> list[Loop]:
    """The boundary of a region, then each hole."""
    region = model.regions[name]
    loops = [_loop(model, region.boundary)]
    for hole in region.holes:
        if hole.centre and hole.radius:
            x, y = centre = model.points[hole.centre]
            rim = [
                (x + hole.radius, y),
                (x, y + hole.radius),
                (x - hole.radius, y),
                (x, y - hole.radius),
            ]
            loops.append([Piece(rim[index - 1], rim[index], centre, None) for index in range(4)])
        else:
            loops.append(_loop(model, hole.boundary or ()))
    return loops


def _loop(model: Model, corners: tuple[str, ...]) -> Loop:
    arcs = {frozenset((curve.start, curve.end)): name for name, curve in model.curves.items()}
    if corners[0] == corners[-1]:  # closed by hand
        corners = corners[:-1]
    loop = []
    for ends in zip(corners, corners[1:] + corners[:1], strict=True):
        arc = arcs.pop(
            frozenset(ends), None
        )  # popped: of two corners, one side is the arc and the other its chord
        centre = arc_of(model, arc).centre if arc else None
        loop.append(Piece(model.points[ends[0]], model.points[ends[1]], centre, ends))
    return loop


def ring(loop: Loop) -> Floats:
    return np.vstack([piece.polyline()[:-1] for piece in loop])


def polygon(loops: list[Loop]) -> Any:
    """For shapely, with short chords in place of the arcs."""
    import shapely

    return shapely.Polygon(ring(loops[0]), [ring(loop) for loop in loops[1:]])


def area_of(loops: list[Loop]) -> float:
    """The exact area within the boundary, less the holes'."""
    boundary, *holes = (abs(signed_area(loop)) for loop in loops)
    return boundary - sum(holes)


def signed_area(loop: Loop) -> float:
    """The polygon of the corners, and for each arc of angle t its segment, R² (t - sin t) / 2."""
    origin = complex(*loop[0].start)
    area = 0.0
    for piece in loop:
        area += (
            (complex(*piece.start) - origin).conjugate() * (complex(*piece.end) - origin)
        ).imag / 2
        if piece.centre:
            area += (
                math.dist(piece.centre, piece.start) ** 2
                * (piece.sweep - math.sin(piece.sweep))
                / 2
            )
    return area


def check_outlines(model: Model) -> Iterator[Problem]:
    try:
        sheets = sheets_of(model)
    except ModelError as error:
        yield from error.problems
        return
    for sheet in sheets:
        yield from _check_sheet(sheet.flat)


def _check_sheet(model: Model) -> Iterator[Problem]:
    import shapely  # frames and trusses do not pay for it

    shapes = {}
    sides = set()
    for name in model.regions:
        where = ("regions", name)
        try:
            loops = loops_of(model, name)
        except ModelError as error:
            yield from error.problems
            return
        sides |= {frozenset(piece.ends or ()) for loop in loops for piece in loop}
        rings = [ring(loop) for loop in loops]
        if any(piece.length <= COINCIDENT * size_of(model) for loop in loops for piece in loop):
            yield problem_at(where, "has a side of no length", "Remove the repeated corner.")
        elif min(map(len, rings)) < 3 or not all(shapely.Polygon(each).is_valid for each in rings):
            yield problem_at(
                where,
                "has an outline that crosses itself or encloses nothing",
                "List its corners in order.",
            )
        elif not (shape := shapely.Polygon(rings[0], rings[1:])).is_valid:
            yield problem_at(
                where,
                "has a hole that crosses its boundary or another hole",
                "Move or shrink the hole.",
            )
        else:
            shapes[name] = shape
    for (first, shape), (second, other) in combinations(shapes.items(), 2):
        if shape.intersection(other).area > 1e-3 * min(shape.area, other.area):
            fix = "Make them meet along a side, or cut a hole in one."
            yield problem_at(
                ("regions", second),
                Message('overlaps region "{first}"', first=first),
                fix,
                ("regions", first),
            )
    named: dict[frozenset[str], str] = {}
    for name, curve in model.curves.items():
        ends = frozenset((curve.start, curve.end))
        if (twin := named.setdefault(ends, name)) != name:
            yield problem_at(
                ("curves", name),
                Message('joins the same points as "{twin}"', twin=twin),
                "Split one at a point of its own.",
            )
        elif ends not in sides:
            yield warning_at(
                ("curves", name),
                "is no side of any region",
                "Join two neighbouring corners with it.",
            )
