"""The places where a model means things to meet, and how near to each counts as a near miss."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from plastica.core.base.arrays import Flags, Floats, Ints
from plastica.core.base.errors import Address, Mend, ModelError, Problem, describe, warning_at
from plastica.core.base.messages import Message
from plastica.core.base.units import LENGTH_UNITS
from plastica.core.meshing.misses.hulls import Hull, Values, hulls_of, written_at
from plastica.core.model.checks.completeness import COINCIDENT, size_of
from plastica.core.model.editing.mends import mend_towards
from plastica.core.model.model import Model
from plastica.core.model.proximity import boxes_around, components, norm
from plastica.core.model.schema.places import Position, Spot

NEAR = 0.004
"""A gap below this share of the shortest member or edge beside it is a near miss: 16 mm in 4 m."""
LOOSE = 4.0
"""How many times further a member's end is taken to reach when nothing else holds or loads it."""
ROUNDING = 2e-4
"""Among short members, so is a gap below this share of the whole model, or below a millimetre,"""
WIDEST = 0.05
"""but never one above this share of their length."""


def length_text(model: Model, length: float) -> str:
    """A short length in millimetres or inches, and any other in the model's unit."""
    if model.units is None:
        return f"{length:.3g}"
    unit = model.units.length
    small = "in" if unit in ("in", "inch", "ft") else "mm"
    if (scaled := length * LENGTH_UNITS[unit] / LENGTH_UNITS[small]) < 100:
        return f"{scaled:.3g} {small}"
    return f"{float(f'{length:.3g}'):g} {unit}"


def place_text(place: Floats | Position) -> str:
    """As it is typed in the file, with digits enough to land on it."""
    noise = 1e-12 * np.abs(place).max()
    return f"[{', '.join(f'{each if abs(each) > noise else 0:.12g}' for each in place)}]"


def _uses(model: Model) -> Iterator[tuple[Address, Any]]:
    """Each entry that may name places, with its address."""
    for table in ("supports", "ties", "diaphragms", "loads", "masses", "stages"):
        yield from (((table, index), entry) for index, entry in enumerate(getattr(model, table)))
    for index, equation in enumerate(model.equations):
        yield from (
            (("equations", index, "terms", number), term)
            for number, term in enumerate(equation.terms)
        )
    for table in ("plates", "monitors"):
        yield from (((table, name), entry) for name, entry in getattr(model, table).items())


class Sites:
    """Members' ends, then bodies' corners, then the other places of supports, loads and the like, as arrays."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.size = size_of(model)
        self.tolerance = COINCIDENT * self.size
        self.hulls = hulls_of(model, self.tolerance)
        self.member_names = list(model.all_members)
        self.members = list(model.all_members.values())
        self.entries = list(_uses(model))

        ends = [end for member in self.members for end in (member.start, member.end)]
        corners = [corner for hull in self.hulls for corner in hull.corners]
        self.users: dict[Spot, list[Address]] = defaultdict(list)
        for where, entry in self.entries:
            for key in ("at", "relative_to"):
                for spot in vars(entry).get(key) or ():
                    if not isinstance(spot, str) or spot in model.all_points:
                        self.users[spot].append((*where, key))
        for plate in model.plates.values():  # its point floats
            self.users.pop(plate.point, None)
        self.spots: list[Spot] = list(dict.fromkeys([*ends, *corners, *self.users]))
        self.index = {spot: index for index, spot in enumerate(self.spots)}
        points = model.all_points
        places = [points[spot] if isinstance(spot, str) else spot for spot in self.spots]
        self.places: Floats = np.array(places, dtype=float).reshape(-1, model.dimensions)

        self.ends: Ints = np.array([self.index[end] for end in ends], dtype=int).reshape(-1, 2)
        """(members, 2)"""
        self.starts = self.places[self.ends[:, 0]]
        self.spans = self.places[self.ends[:, 1]] - self.starts
        self.lengths = norm(self.spans)
        self.degrees = np.bincount(self.ends.ravel(), minlength=len(self.spots))
        self.is_end = self.degrees > 0
        self.is_corner = self._flags(corners)
        self.is_used = self._flags(list(self.users))
        self.is_loose = (self.degrees == 1) & ~self.is_used & ~self.is_corner
        for support in model.supports:
            if support.on and support.on.plane:
                self.is_loose &= ~support.on.holds(self.places, self.tolerance)

        shortest = np.full(len(self.spots), self.size)
        np.minimum.at(shortest, self.ends.ravel(), self.lengths.repeat(2))
        for hull in self.hulls:
            np.minimum.at(
                shortest,
                [self.index[corner] for corner in hull.corners],
                list(hull.corners.values()),
            )
        self.reach = self.reach_beside(shortest)
        self.member_reach = self.reach_beside(self.lengths)
        self.boxes = boxes_around(
            self.places, self.places, self.reach * np.where(self.is_loose, LOOSE, 1)
        )
        self.is_attached = np.zeros(len(self.spots), dtype=bool)
        """Found to lie on a beam or a body that does not end there. The searches fill it in."""

    def _flags(self, spots: list[Spot]) -> Flags:
        flags = np.zeros(len(self.spots), dtype=bool)
        flags[[self.index[spot] for spot in spots]] = True
        return flags

    def reach_beside(self, lengths: Floats) -> Floats:
        rounding = ROUNDING * self.size
        if self.model.units:
            rounding = max(rounding, LENGTH_UNITS["mm"] / LENGTH_UNITS[self.model.units.length])
        return np.clip(rounding, NEAR * lengths, WIDEST * lengths)

    @property
    def slack(self) -> Floats:
        """The factor on each site's reach."""
        return np.where(self.is_loose & ~self.is_attached, LOOSE, 1.0)

    @cached_property
    def tied_groups(self) -> Ints:
        """A number for each site, which those that ties or equations link have in common."""
        groups = [
            [spot for term in equation.terms for spot in term.at]
            for equation in self.model.equations
        ]
        for tie in self.model.ties:
            spots = list(tie.at or ())
            if tie.on:
                named = [
                    self.model.all_members[each]
                    for each in self.model.members_on(tie.on, self.tolerance)
                ]
                spots += [
                    *(tie.on.side or ()),
                    *(end for each in named for end in (each.start, each.end)),
                ]
            if tie.on and tie.on.plane:
                spots += [
                    self.spots[each]
                    for each in np.flatnonzero(tie.on.holds(self.places, self.tolerance))
                ]
            groups.append(spots)
        known = [[self.index[spot] for spot in group if spot in self.index] for group in groups]
        links = np.array(
            [(group[0], each) for group in known for each in group], dtype=int
        ).reshape(-1, 2)
        return components(len(self.spots), *links.T)

    def is_tied_across(self, site: int, gap: float) -> bool:
        """Whether a tie bridges a gap beside the site, which is then meant."""
        partners = np.flatnonzero(self.tied_groups == self.tied_groups[site])
        partners = partners[partners != site]
        return bool(
            (norm(self.places[partners] - self.places[site]) <= 2 * gap + self.tolerance).any()
        )

    def hulls_at(self, site: int) -> list[Hull]:
        """The bodies that it is a corner of."""
        return [hull for hull in self.hulls if self.spots[site] in hull.corners]

    def is_on_a_body(self, place: Floats) -> bool:
        return any(
            hull.holds(place[None], max(self.tolerance, hull.slack))[0] for hull in self.hulls
        )

    def member_address(self, member: int) -> Address:
        return self.model.address_of("members", self.member_names[member])

    def address(self, site: int) -> Address:
        spot = self.spots[site]
        if isinstance(spot, str):
            return self.model.address_of("points", spot)
        if self.is_corner[site]:
            return self.hulls_at(site)[0].where
        return self.users[spot][0][:2]

    def owner(self, site: int) -> Address:
        """The first member, body, support or load at a site."""
        if self.is_end[site]:
            return self.member_address(int(np.argmax((self.ends == site).any(axis=1))))
        if self.is_corner[site]:
            return self.hulls_at(site)[0].where
        return self.users[self.spots[site]][0][:2]

    def moved(self, site: int, target: Floats) -> Values:
        """What to write so that a site lies at the target. Empty where there is no plain way."""
        spot = self.spots[site]
        place = self.places[site]
        if isinstance(spot, str):
            if spot not in self.model.points or self._would_warp(site, target):
                return {}
            return {("points", spot): written_at(self.model.written["points"][spot], place, target)}
        if self.is_corner[site]:
            return self.hulls_at(site)[0].stretched(place, target)
        values: Values = {}
        for where in self.users[spot]:
            written: Any = self.model.written
            for key in where:
                written = written[key]
            spots = getattr(dict(self.entries)[where[:-1]], str(where[-1]))
            if any(isinstance(each, list) for each in written):
                number = spots.index(spot)
                values[*where, number] = written_at(written[number], place, target)
            else:
                values[where] = written_at(written, place, target)
        return values

    def _would_warp(self, site: int, target: Floats) -> bool:
        """A corner of a solid's profile must stay in the profile's plane."""
        return any(not hull.lets_corner_go(target, self.tolerance) for hull in self.hulls_at(site))

    def move(self, site: int, target: Floats) -> tuple[str, Mend | None]:
        """The sentence and the mend that move a site."""
        values = self.moved(site, target)
        if values:
            mend = Mend(
                Message("Move {entry}", entry=describe(self.address(site))), tuple(values.items())
            )
        else:
            mend = None
        return Message(
            "Move it from {place} to {other_place}.",
            place=place_text(self.places[site]),
            other_place=place_text(target),
        ), mend

    def merge(self, site: int, onto: int) -> tuple[str, Mend | None]:
        """The sentence and the mend that make one joint of two sites."""
        from plastica.core.model.editing.transforms import Motion, move

        gone = self.spots[site]
        kept = self.spots[onto]
        if gone not in self.model.points or kept not in self.model.points:
            return self.move(site, self.places[onto])
        fix = Message(
            'Use "{kept}" in place of "{gone}", or tie the two if the gap is meant.',
            kept=kept,
            gone=gone,
        )
        try:
            motion = Motion.translation(self.places[onto] - self.places[site])
            merged = move(self.model, [("points", str(gone))], motion)[0]
        except ModelError:  # such as a load that names both
            return fix, None
        return fix, mend_towards(
            Message('Merge "{gone}" into "{kept}"', gone=gone, kept=kept),
            self.model,
            merged.written,
        )

    def miss(
        self, site: int, other: Address, gap: float, advice: tuple[str, Mend | None]
    ) -> Problem:
        """The warning that a site is not quite on something."""
        where = self.address(site)
        owner = self.owner(site)
        distance = length_text(self.model, gap)
        if owner == where:
            message = Message(
                "misses {entry} by {distance}", entry=describe(other), distance=distance
            )
        else:
            message = Message(
                "misses {entry} by {distance}, so {other_entry} does not meet it",
                entry=describe(other),
                distance=distance,
                other_entry=describe(owner),
            )
        return warning_at(
            where, message, advice[0], *dict.fromkeys((where, other, owner)), mend=advice[1]
        )
