"""Where a mesh without a given size needs small elements, judged from the outline, the supports and the loads.

Stress is singular at a re-entrant corner and where a support or a load ends (Williams 1952), and concentrated
round a hole. Each such place gets elements that are a share of its own dimension, and they grow from there.
Point loads are left alone: the stress and the displacement under one only rise as the mesh is refined.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.meshing.bodies.outlines import Loop, Piece, polygon, signed_area
from plastica.core.meshing.bodies.sheets import Sheet
from plastica.core.meshing.mesher.bores import axes_of, bore_sizes
from plastica.core.meshing.mesher.sizing import SizeField, elements_within, spaced_along
from plastica.core.meshing.mesher.sweep_sizes import profile_size, sweeps_of
from plastica.core.model.checks.completeness import COINCIDENT, size_of
from plastica.core.model.model import Model
from plastica.core.model.schema.places import Extent

PLAIN_ELEMENTS = 300
"""In a region that has nothing to refine."""
MOST_ELEMENTS = {2: 1500, 3: 600}
"""In a region, by the model's dimensions: a solid's profile is multiplied by its layers."""
MOST_FOR_A_BORE = 4000
"""In an axisymmetric region, whose long bore would otherwise lose its stress to the limit above."""
GROWTH = 0.25
MOST_GROWTH = 0.5
AT_SINGULARITY = 32
"""The distance from a singular point to the next side, over the elements' size there."""
AT_CLAMPED_CORNER = 12
IN_A_RADIUS = 12
WALL_ASPECT = 1.5
"""The length of an element in a thin wall, over the wall's thickness."""
LIGAMENT_ASPECT = 0.5
"""The same beside a hole, where the stress changes steeply across the wall."""
MOST_ALONG_WALLS = 4000

_Probe = tuple[Piece, Floats]
"""A side, and a place on it."""


def plain_size(model: Model, sheet: Sheet, region: str, shape: Any) -> float:
    """Of a default region's elements, away from anything that needs small ones. `shape` is its shapely polygon."""
    return max(math.sqrt(shape.area / PLAIN_ELEMENTS), profile_size(model, sheet, region, shape))


def _affordable(sizes: SizeField, shape: Any, largest: float, most: int) -> SizeField:
    """The sizes, raised together until about `most` squares fill the shape."""
    sizes = sizes.below(largest)
    coarsened = sizes
    factor = 1.0
    while coarsened and elements_within(shape, coarsened, largest) > most:
        factor *= 1.3
        coarsened = sizes.scaled(
            factor, min(factor, MOST_GROWTH / sizes.sources[:, 3].max())
        ).below(largest)
    return coarsened


def conditions_of(model: Model) -> list[Any]:
    """The supports, ties, loads and bearing plates that act on more than points."""
    entries = (*model.supports, *model.ties, *model.loads, *model.plates.values())
    return [entry for entry in entries if getattr(entry, "on", None)]


def limit_ends(entries: Iterable[Any], sheet: Sheet) -> Floats:
    """(places, 2): where the limited planes of these entries end on a sheet."""
    ends = []
    for entry in entries:
        bounds = _bounds_within(entry.on, sheet) if entry.on else []
        if len(bounds) == 2:
            for corner in product(*((low, high) for _, low, high in bounds)):
                place = sheet.origin.copy()
                place[[axis for axis, _, _ in bounds]] = corner
                ends.append(sheet.to_flat(place))
    return np.reshape(ends, (-1, 2))


def _bounds_within(extent: Extent, sheet: Sheet) -> list[tuple[int, float, float]]:
    """The bounds of a plane that crosses the sheet, without any along the sheet's normal."""
    in_sheet = np.linalg.norm(sheet.axes, axis=0) > 1e-6
    if not extent.plane or not in_sheet[extent.plane[0]]:
        return []
    return sorted(each for each in extent.bounds if in_sheet[each[0]])


def wall_sizes(loops: list[Loop], largest: float, at_holes: float = WALL_ASPECT) -> SizeField:
    """Sizes that keep the elements in the thin parts of an outline from being slivers.

    `at_holes` takes the place of `WALL_ASPECT` along the arcs of holes and notches.
    """
    pieces = [piece for loop in loops for piece in loop]
    least = min(sum(piece.length for piece in pieces) / MOST_ALONG_WALLS, largest)
    lines = [piece.polyline() @ [1, 1j] for piece in pieces]
    chords = np.vstack([np.column_stack([line[:-1], line[1:]]) for line in lines])
    owners = np.repeat(np.arange(len(pieces)), [len(line) - 1 for line in lines])
    lengths = np.abs(chords[:, 1] - chords[:, 0])

    def along(piece: Piece, is_material_left: bool) -> SizeField:
        is_hollow = piece.sweep < 0 if is_material_left else piece.sweep > 0
        aspect = at_holes if is_hollow else WALL_ASPECT
        # Sides that meet this one make a corner with it, and no wall.
        is_apart = np.array(
            [{each.start, each.end}.isdisjoint((piece.start, piece.end)) for each in pieces]
        )
        is_near = (
            np.abs(chords[:, 0] - complex(*piece.start)) < piece.length + lengths + largest / aspect
        )
        facing = chords[is_apart[owners] & is_near]

        def size_at(shares: Floats) -> Floats:
            return np.clip(
                aspect * _thickness(piece, 1j if is_material_left else -1j, facing, shares),
                least,
                largest,
            )

        shares = spaced_along(piece, size_at)
        return SizeField.around(piece.at(shares), size_at(shares), GROWTH)

    sizes = SizeField()
    for number, loop in enumerate(loops):
        is_boundary = number == 0
        is_material_left = (signed_area(loop) > 0) == is_boundary
        for piece in loop:
            sizes |= along(piece, is_material_left)
    return sizes.below(0.99 * largest)


def _thickness(piece: Piece, inward: complex, chords: Any, shares: Floats) -> Floats:
    """How far the inward normal runs from a side to one of the chords, (chords, 2) as complex numbers."""
    places = piece.at(shares) @ [1, 1j]
    normals = inward * (piece.at(shares + 1e-4) - piece.at(shares - 1e-4)) @ [1, 1j]
    # In axes that have the place at the origin and its normal along x, a chord is hit where it crosses y = 0.
    turn = (np.abs(normals) / normals)[:, None]
    first = (chords[:, 0] - places[:, None]) * turn
    along = (chords[:, 1] - chords[:, 0]) * turn
    share = np.divide(
        -first.imag, along.imag, out=np.full(first.shape, -1.0), where=along.imag != 0
    )
    reach = first.real + share * along.real
    return np.asarray(
        reach.min(axis=1, initial=np.inf, where=(share >= 0) & (share <= 1) & (reach > 0))
    )


class DefaultSizes:
    """The small elements of one sheet's default regions. They reach from one such region into the next."""

    def __init__(self, model: Model, sheet: Sheet, outlines: Mapping[str, list[Loop]]) -> None:
        import shapely

        self.model = model
        self.sheet = sheet
        self.outlines = outlines
        self.tolerance = 10 * COINCIDENT * size_of(sheet.flat)
        self.pieces = [piece for loops in outlines.values() for loop in loops for piece in loop]
        self.shapes = {name: polygon(loops) for name, loops in outlines.items()}
        swollen = [
            shape.buffer(self.tolerance / 10, join_style="mitre") for shape in self.shapes.values()
        ]
        self.body = shapely.union_all(swollen)
        self.conditions = list(self._conditions())
        self.holes = self._round_holes()
        self.concentrations = self._at_singular_points() | self.holes

    def of(self, name: str) -> SizeField:
        """A region's sizes, made larger where it has too many features to afford them all."""
        shape = self.shapes[name]
        largest = plain_size(self.model, self.sheet, name, shape)
        bores = self._along_bores(largest)
        sizes = (
            self.concentrations | bores | wall_sizes(self.outlines[name], largest, LIGAMENT_ASPECT)
        )
        most = MOST_ELEMENTS[self.model.dimensions]
        if self._cracks(
            name
        ):  # a crack band needs no small elements, and crushing would gather in them
            sizes = SizeField(np.maximum(sizes.sources, [-np.inf, -np.inf, largest / 3, 0]))
            return _affordable(sizes, shape, largest, most)

        # An arc is divided every 15 degrees in any case, and the mesh grows slowly from there. So larger sizes than
        # these at a hole would spoil its stress, and save few elements.
        sizes = _affordable(sizes, shape, largest, most) | self.holes.scaled(1.5, 1.4).below(
            largest
        )
        if self.model.dimensions == 2:
            sizes |= _affordable(bores.scaled(2, 2), shape, largest, MOST_FOR_A_BORE)
        return sizes

    def _along_bores(self, largest: float) -> SizeField:
        """Along each side that faces an axis of revolution, unless the same material goes on beyond it."""
        sizes = SizeField()
        for name, loops in self.outlines.items():
            for axis, (number, loop) in product(
                axes_of(self.model, self.sheet, name), enumerate(loops)
            ):
                is_material_left = (signed_area(loop) > 0) == (number == 0)
                for piece in loop:
                    if not self._is_seam(name, piece):
                        sizes |= bore_sizes(
                            piece, is_material_left, axis, IN_A_RADIUS, largest, GROWTH
                        )
        return sizes

    def _is_seam(self, name: str, piece: Piece) -> bool:
        """Whether other regions of the same material lie all along this side."""
        places = piece.at(np.linspace(0.01, 0.99, 9))
        gaps = [
            side.distances(places)
            for other, loops in self.outlines.items()
            if other != name and self._materials(other) == self._materials(name)
            for loop in loops
            for side in loop
        ]
        return bool(gaps) and bool(np.min(gaps, axis=0).max() <= self.tolerance)

    def _materials(self, name: str) -> set[str]:
        bodies = (self.model.regions[name], *sweeps_of(self.model, name))
        return {body.material for body in bodies if body.material}

    def _cracks(self, name: str) -> bool:
        materials = (self.model.materials.get(each) for each in self._materials(name))
        return any(getattr(material, "cracks", False) for material in materials)

    def _round_holes(self) -> SizeField:
        """Along each arc that has material outside its circle: holes, fillets, notches and inclusions."""
        import shapely

        sizes = SizeField()
        for loops in self.outlines.values():
            for piece in (each for loop in loops for each in loop if each.centre):
                radius = piece.length / abs(piece.sweep)
                middle = piece.at(np.array([0.5]))[0]
                if shapely.contains_xy(self.body, *(middle + 1e-3 * (middle - piece.centre))):
                    shares = np.linspace(0, 1, 2 + int(IN_A_RADIUS * abs(piece.sweep)))
                    sizes |= SizeField.around(piece.at(shares), radius / IN_A_RADIUS, GROWTH)
        return sizes

    def _at_singular_points(self) -> SizeField:
        import shapely

        marks = np.vstack(
            [
                [piece.start for piece in self.pieces],
                limit_ends(conditions_of(self.model), self.sheet),
            ]
        )
        marks = np.unique(np.vstack([marks, self._member_ends().reshape(-1, 2)]), axis=0)
        distances = np.column_stack([piece.distances(marks) for piece in self.pieces])
        is_on_a_side = distances.min(axis=1) <= self.tolerance
        marks = marks[is_on_a_side]
        sizes = SizeField()
        for mark, to_sides in zip(marks, distances[is_on_a_side], strict=True):
            gaps = np.concatenate([to_sides, np.linalg.norm(marks - mark, axis=1)])
            clearance = gaps[gaps > self.tolerance].min()
            disc = shapely.Point(mark).buffer(clearance / 20)
            angle = 360 * self.body.intersection(disc).area / disc.area
            sides = [self.pieces[index] for index in np.flatnonzero(to_sides <= self.tolerance)]
            count = self._elements_at(angle, list(self._probes(mark, sides, clearance / 2)))
            if count > 1:
                sizes |= SizeField.around(mark[None], clearance / count, GROWTH)
        return sizes

    def _elements_at(self, angle: float, probes: list[_Probe]) -> float:
        """How many elements of a point's own size would span its clearance. `angle` is the material's, in degrees."""
        ending = [entry for entry, covers in self.conditions if self._ends_here(covers, probes)]
        if ending and angle > 135:
            return AT_SINGULARITY
        held = [entry for entry in ending if getattr(entry, "fix", ())]
        if (
            len(held) == 1 and len(held[0].fix) > 1
        ):  # against a roller, a clamped side is hardly singular
            return AT_CLAMPED_CORNER
        ways = np.array([place for _, place in probes])
        regions_on = (np.linalg.norm(ways[:, None] - ways, axis=2) <= self.tolerance).sum(axis=1)
        if (
            angle < 185 or regions_on.min() > 1
        ):  # it is convex, nearly straight, or between regions all round
            return 0
        return AT_SINGULARITY * min((angle - 180) / 90, 1)

    def _probes(self, mark: Floats, sides: list[Piece], step: float) -> Iterator[_Probe]:
        """A place on each way that leads from a mark along a side."""
        for side in sides:
            shares = side.shares_of(mark[None]) + np.array([-step, step]) / side.length
            for place in side.at(shares[(shares > 0) & (shares < 1)]):
                yield side, place

    def _ends_here(self, covers: Callable[[_Probe], bool], probes: list[_Probe]) -> bool:
        """Whether it covers just one way from a mark. Two regions that share a side give the same way twice."""
        covered = [place for side, place in probes if covers((side, place))]
        return bool(covered) and bool(np.ptp(covered, axis=0).max() <= self.tolerance)

    def _conditions(self) -> Iterator[tuple[Any, Callable[[_Probe], bool]]]:
        """Each support, load or member that may lie along sides. Those that differ only in their place count as one."""
        alike = defaultdict(list)
        for entry in conditions_of(self.model):
            alike[repr(entry.model_copy(update={"on": None}))].append(entry)
        for entries in alike.values():
            yield entries[0], partial(self._is_covered, entries)
        yield None, self._is_under_a_member

    def _is_covered(self, entries: list[Any], probe: _Probe) -> bool:
        side, place = probe
        for extent in (entry.on for entry in entries):
            curves = [self.model.curves[name] for name in extent.names if name in self.model.curves]
            named = [set(extent.side or ()), *({curve.start, curve.end} for curve in curves)]
            if side.ends and set(side.ends) in named:
                return True
            in_model = self.sheet.to_model(place)
            bounds = _bounds_within(extent, self.sheet)
            if bounds and all(
                low - self.tolerance <= in_model[axis] <= high + self.tolerance
                for axis, low, high in bounds
            ):
                return True
        return False

    def _member_ends(self) -> Floats:
        """(members, 2, 2), in a plane model."""
        points = self.model.all_points
        members = self.model.all_members.values() if self.model.dimensions == 2 else ()
        return np.reshape([(points[each.start], points[each.end]) for each in members], (-1, 2, 2))

    def _is_under_a_member(self, probe: _Probe) -> bool:
        import shapely

        members = shapely.linestrings(self._member_ends())
        return bool(shapely.dwithin(members, shapely.Point(probe[1]), self.tolerance).any())
