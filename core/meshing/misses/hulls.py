"""The surface of each drawn region and solid, known without a mesh."""

import math
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from plastica.core.base.arrays import Flags, Floats
from plastica.core.base.errors import Address
from plastica.core.meshing.bodies.outlines import RADIUS_TOLERANCE, Piece, loops_of, ring
from plastica.core.meshing.bodies.sheets import Sheet, sheets_of
from plastica.core.model.editing.restating import tidy
from plastica.core.model.model import Model
from plastica.core.model.proximity import nearest_on_segments, norm
from plastica.core.model.schema.places import Position, Spot
from plastica.core.model.schema.solids import Box, Extrusion, Revolution

Values = dict[Address, Any]


def written_at(written: Any, old: Position | Floats, new: Floats) -> list[Any]:
    """New coordinates, in which one that stays keeps its expression."""
    noise = 1e-12 * max(np.abs(old).max(), np.abs(new).max())
    moved = [tidy(each) if abs(each) > noise else 0 for each in new]
    return [
        text if abs(a - b) <= noise else b for text, a, b in zip(written, old, moved, strict=True)
    ]


class Hull:
    """A body's surface. Places are (places, axes)."""

    corners: dict[Spot, float]
    """By name where they have one, each with the length of the shortest edge there."""
    bounds: Floats
    """(2, axes): the box around it."""
    slack = 0.0
    """How far off an arc a place may be typed, and still be on it."""

    def __init__(self, model: Model, name: str) -> None:
        self.model = model
        self.where = model.address_of_body(name)

    def nearest(self, places: Floats) -> tuple[Floats, Flags]:
        """The nearest place on the surface to each, and whether each is inside."""
        raise NotImplementedError

    def stretched(self, place: Floats, target: Floats) -> Values:
        """What to write so that the faces at a place go to the target. Empty where there is no plain way."""
        return {}

    def probes(self, other: "Hull") -> Floats:
        """Places on its surface, besides the corners, that show a gap: two bodies may cross, or be flush."""
        return self.nearest(other.bounds.mean(axis=0)[None])[0]

    def lets_corner_go(self, target: Floats, tolerance: float) -> bool:
        """Whether a named corner may move there alone."""
        return True

    def holds(self, places: Floats, tolerance: float) -> Flags:
        """Which places are inside it or on it."""
        feet, inside = self.nearest(places)
        return inside | (norm(feet - places) <= tolerance)


class _Block(Hull):
    def __init__(self, model: Model, name: str, box: Box) -> None:
        super().__init__(model, name)
        self.box = box
        self.bounds = np.sort([box.start, box.end], axis=0)
        shortest = float(np.ptp(self.bounds, axis=0).min())
        self.corners = dict.fromkeys(product(*self.bounds.T.tolist()), shortest)

    def nearest(self, places: Floats) -> tuple[Floats, Flags]:
        feet = np.clip(places, *self.bounds)
        inside = (feet == places).all(axis=1)
        face = (
            np.abs(places[:, None] - self.bounds)
            .reshape(-1, self.bounds.size)
            .argmin(axis=1)[inside]
        )
        feet[inside, face % places.shape[1]] = self.bounds.ravel()[face]
        return feet, inside

    def stretched(self, place: Floats, target: Floats) -> Values:
        written = self.model.written["solids"][self.where[1]]
        values: Values = {}
        reached = np.isclose(place, target, rtol=1e-12, atol=0)
        for key, corner in (("from", self.box.start), ("to", self.box.end)):
            moves = (place == corner) & ~reached
            if moves.any():
                values[*self.where, key] = written_at(
                    written[key], corner, np.where(moves, target, corner)
                )
            reached |= moves
        return values if reached.all() else {}


class _Outline(Hull):
    """A region, in the two coordinates of its sheet."""

    def __init__(self, flat: Model, name: str) -> None:
        import shapely

        super().__init__(flat, name)
        loops = loops_of(flat, name)
        self.rings = [ring(loop) for loop in loops]
        self.shape = shapely.Polygon(self.rings[0], self.rings[1:])
        self.pieces = [piece for loop in loops for piece in loop]
        self.bounds = np.reshape(self.shape.bounds, (2, 2))
        self.slack = (
            RADIUS_TOLERANCE
            / 10
            * max((each.length for each in self.pieces if each.centre), default=0.0)
        )
        self.corners = {}
        for piece in self.pieces:
            for end in piece.ends or ():
                self.corners[end] = min(piece.length, self.corners.get(end, math.inf))

    def nearest(self, places: Floats) -> tuple[Floats, Flags]:
        import shapely

        feet = np.full(places.shape, np.inf)
        inside = shapely.intersects_xy(self.shape, places)
        within_chords = inside.copy()
        for piece in self.pieces:
            own = _nearest_on(piece, places)
            nearer = norm(own - places) < norm(feet - places)
            feet[nearer] = own[nearer]
            inside[nearer] = within_chords[nearer]
            if (
                piece.centre
            ):  # the polygon has chords for an arc, so close to one ask a little further off
                radial = norm(places - piece.centre) / math.dist(piece.centre, piece.start) - 1
                close = nearer & (np.abs(radial) < 1e-3)
                further = own[close] + 1e-3 * np.sign(radial[close])[:, None] * (
                    own[close] - piece.centre
                )
                inside[close] = shapely.intersects_xy(self.shape, further)
        return feet, inside

    def probes(self, other: Hull) -> Floats:
        return np.vstack([piece.at(np.array([0.5])) for piece in self.pieces])


def _nearest_on(piece: Piece, places: Floats) -> Floats:
    if not piece.centre:
        return nearest_on_segments(
            places, np.array(piece.start), np.subtract(piece.end, piece.start)
        )
    middle = (piece.at(np.array([0.5]))[0] - piece.centre) @ [1, 1j]
    turns = np.angle((places - piece.centre) @ [1, 1j] / middle)
    return piece.at(np.clip(0.5 + turns / piece.sweep, 0, 1))


class _Swept(Hull):
    """A profile at every share of its sweep, from 0 to 1."""

    caps: tuple[float, ...] = (0.0, 1.0)

    def __init__(self, model: Model, name: str, region: str, sheet: Sheet, length: float) -> None:
        super().__init__(model, name)
        self.sheet = sheet
        self.profile = _Outline(sheet.flat, region)
        self.slack = self.profile.slack
        self.corners = {}
        for corner, side in self.profile.corners.items():
            self.corners[corner] = min(side, length)
            if self.caps:
                far = self.moved(np.array([model.points[str(corner)]]), np.ones(1))[0]
                self.corners[tuple(far.tolist())] = min(side, length)
        rim = sheet.to_model(self.profile.rings[0])
        every = np.vstack(
            [self.moved(rim, np.full(len(rim), share)) for share in np.linspace(0, 1, 73)]
        )
        self.bounds = np.array([every.min(axis=0), every.max(axis=0)])

    def moved(self, places: Floats, shares: Floats) -> Floats:
        raise NotImplementedError

    def shares_of(self, places: Floats) -> Floats:
        raise NotImplementedError

    def nearest(self, places: Floats) -> tuple[Floats, Flags]:
        shares = self.shares_of(places)
        within = np.clip(shares, 0, 1)
        flat = self.sheet.to_flat(self.moved(places, -shares))
        rim, in_profile = self.profile.nearest(flat)
        feet = self.moved(self.sheet.to_model(rim), within)
        for cap in self.caps:
            on_cap = self.moved(self.sheet.to_model(flat), np.full(len(flat), cap))
            nearer = in_profile & (norm(on_cap - places) < norm(feet - places))
            feet[nearer] = on_cap[nearer]
        return feet, in_profile & (shares == within)

    def lets_corner_go(self, target: Floats, tolerance: float) -> bool:
        return bool(self.sheet.distances(target) <= tolerance)


class _Extruded(_Swept):
    def __init__(self, model: Model, name: str, solid: Extrusion, sheet: Sheet) -> None:
        self.by = np.array(solid.by)
        super().__init__(model, name, solid.region, sheet, float(norm(self.by)))

    def moved(self, places: Floats, shares: Floats) -> Floats:
        return places + shares[:, None] * self.by

    def shares_of(self, places: Floats) -> Floats:
        normal = np.cross(*self.sheet.axes)
        return (places - self.sheet.origin) @ normal / (self.by @ normal)

    def stretched(self, place: Floats, target: Floats) -> Values:
        old, new = self.shares_of(np.array([place, target]))
        if not math.isclose(old, 1) or math.isclose(new, 1):
            return {}
        written = self.model.written["solids"][self.where[1]]["by"]
        return {(*self.where, "by"): written_at(written, self.by, new * self.by)}


class _Revolved(_Swept):
    def __init__(self, model: Model, name: str, solid: Revolution, sheet: Sheet) -> None:
        self.origin, onward = (np.array(model.points[point]) for point in solid.axis)
        self.axis = (onward - self.origin) / norm(onward - self.origin)
        self.angle = math.radians(solid.angle)
        self.caps = () if solid.is_closed else (0.0, 1.0)
        super().__init__(model, name, solid.region, sheet, math.inf)
        self.profile.pieces = [each for each in self.profile.pieces if not self._is_on_axis(each)]

    def _radial(self, places: Floats) -> Floats:
        offsets = places - self.origin
        return offsets - np.outer(offsets @ self.axis, self.axis)

    def _is_on_axis(self, piece: Piece) -> bool:
        places = self.sheet.to_model(piece.at(np.array([0, 0.5, 1])))
        return bool(norm(self._radial(places)).max() < 1e-6 * piece.length)

    @cached_property
    def _outward(self) -> Floats:
        radial = self._radial(self.sheet.to_model(self.profile.rings[0]))
        return radial[norm(radial).argmax()]

    def moved(self, places: Floats, shares: Floats) -> Floats:
        radial = self._radial(places)
        turns = self.angle * shares[:, None]
        return places + (np.cos(turns) - 1) * radial + np.sin(turns) * np.cross(self.axis, radial)

    def shares_of(self, places: Floats) -> Floats:
        radial = self._radial(places)
        turns = np.arctan2(radial @ np.cross(self.axis, self._outward), radial @ self._outward)
        return 0.5 + ((turns - self.angle / 2 + np.pi) % (2 * np.pi) - np.pi) / self.angle


def hulls_of(model: Model, tolerance: float) -> list[Hull]:
    """For a model whose outlines have passed their checks. A sweep that goes nowhere is left to the mesher."""
    if model.dimensions == 2:
        return [_Outline(model, name) for name in model.regions]
    sheets = {region: sheet for sheet in sheets_of(model) for region in sheet.flat.regions}
    hulls: list[Hull] = []
    for name, solid in model.solids.items():
        match solid:
            case Box():
                hulls.append(_Block(model, name, solid))
            case Extrusion() if abs(np.cross(*sheets[solid.region].axes) @ solid.by) > tolerance:
                hulls.append(_Extruded(model, name, solid, sheets[solid.region]))
            case Revolution() if (
                math.dist(*(model.points[point] for point in solid.axis)) > tolerance
            ):
                hulls.append(_Revolved(model, name, solid, sheets[solid.region]))
    return hulls
