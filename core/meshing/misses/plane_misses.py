"""Planes of supports, loads, ties, floors and monitors that miss a point by a hair, or that have left their surface."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from plastica.core.base.arrays import Flags, Floats
from plastica.core.base.dofs import AXES
from plastica.core.base.errors import Address, Mend, Problem, describe, warning_at
from plastica.core.base.messages import Message
from plastica.core.meshing.misses.hulls import Hull
from plastica.core.meshing.misses.sites import ROUNDING, Sites, length_text, place_text
from plastica.core.model.editing.restating import tidy
from plastica.core.model.proximity import norm
from plastica.core.model.schema.loads import Load
from plastica.core.model.schema.places import Extent
from plastica.core.model.schema.supports import Support

SAMPLES = 7
"""Places along each axis of a plane, at which it is tried for lying inside a body."""


def plane_misses(sites: Sites) -> Iterator[Problem]:
    users: dict[Extent, dict[Address, Any]] = defaultdict(dict)
    for where, entry in sites.entries:
        if (on := vars(entry).get("on")) and on.plane:
            users[on][where] = entry
    for extent, entries in users.items():
        plane = _Plane(sites, extent, entries)
        found = [*plane.missed_sites(), *plane.missed_nodes()]
        yield from found or (*plane.inside_bodies(), *plane.pierced())
    if sites.model.space == "axisymmetric":
        yield from _beside_the_axis(sites)


def _beside_the_axis(sites: Sites) -> Iterator[Problem]:
    radii = sites.places[:, 0]
    for site in np.flatnonzero(
        sites.is_corner & (radii > sites.tolerance) & (radii <= sites.reach)
    ).tolist():
        where = sites.address(site)
        gap = length_text(sites.model, radii[site])
        message = Message(
            "misses the axis by {gap}, which leaves a hole in {entry}",
            gap=gap,
            entry=describe(sites.owner(site)),
        )
        fix, mend = sites.move(site, sites.places[site] * [0, 1])
        yield warning_at(where, message, fix, where, sites.owner(site), mend=mend)


class _Plane:
    """A plane within its limits, with the entries that are on it."""

    def __init__(self, sites: Sites, extent: Extent, entries: dict[Address, Any]) -> None:
        assert extent.plane
        self.sites = sites
        self.extent = extent
        self.entries = entries
        self.where = next(iter(entries))
        self.axis, self.level = extent.plane
        self.low = np.full(sites.model.dimensions, -np.inf)
        self.high = np.full(sites.model.dimensions, np.inf)
        for axis, low, high in extent.bounds:
            self.low[axis] = low
            self.high[axis] = high
        self.feet = np.clip(sites.places, self.low, self.high)
        self.gaps = norm(self.feet - sites.places)

    def _shifted(self, level: float) -> tuple[str, Mend]:
        key = AXES[self.axis]
        level = tidy(level) if abs(level) > 1e-5 * self.sites.tolerance else 0
        values = tuple(((*where, "on", key), level) for where in self.entries)
        return Message("Put the plane at {key} = {level:.12g}.", key=key, level=level), Mend(
            "Move the plane", values
        )

    def _matters(self, is_near: Flags) -> Flags:
        """A force acts on members and faces, so a member with one end near the plane is no concern of it."""
        sites = self.sites
        if all(isinstance(entry, Load) and not entry.imposed() for entry in self.entries.values()):
            is_along = np.zeros_like(is_near)
            is_along[sites.ends[is_near[sites.ends].all(axis=1)]] = True
            return is_along | sites.is_corner
        return sites.is_end | sites.is_corner

    def missed_sites(self) -> Iterator[Problem]:
        sites = self.sites
        is_on = self.gaps <= sites.tolerance
        is_near = self.gaps <= sites.reach * np.where(sites.is_end & ~is_on, sites.slack, 1)
        matters = self._matters(is_near)
        missed = [
            each
            for each in np.flatnonzero(is_near & ~is_on & matters).tolist()
            if not self._is_meant(each)
        ]
        if not missed:
            return
        levels = sites.places[missed, self.axis]
        is_astray = (
            abs(levels[0] - self.level) > sites.tolerance and np.ptp(levels) <= sites.tolerance
        )
        if is_astray and not (is_on & matters).any():  # the plane is the odd one out
            yield self._warning(missed[0], self._shifted(levels[0]))
            return
        seen = set()
        for site in missed:
            if (where := sites.address(site)) not in seen:  # one warning for the corners of a box
                seen.add(where)
                yield self._warning(site, sites.move(site, self.feet[site]))

    def _is_meant(self, site: int) -> bool:
        """A point that is tied to its neighbour on the plane, or that has a support of its own."""
        sites = self.sites
        is_held = any(
            use[0] == self.where[0] == "supports" for use in sites.users.get(sites.spots[site], ())
        )
        is_beside = (norm(sites.places - self.feet[site]) <= sites.tolerance)[sites.is_end].any()
        return bool(is_beside) and (is_held or sites.is_tied_across(site, self.gaps[site]))

    def _warning(self, site: int, advice: tuple[str, Mend | None]) -> Problem:
        where = self.sites.address(site)
        gap = length_text(self.sites.model, self.gaps[site])
        message = Message(
            "is {gap} off the plane {extent} of {entry}, which leaves it out",
            gap=gap,
            extent=self.extent,
            entry=describe(self.where),
        )
        culprits = dict.fromkeys((where, *self.entries, self.sites.owner(site)))
        return warning_at(where, message, advice[0], *culprits, mend=advice[1])

    def missed_nodes(self) -> Iterator[Problem]:
        """Those of a given mesh, whose coordinates another program has often rounded."""
        sites = self.sites
        given = sites.model.mesh
        if not given or not len(nodes := given.coordinates):
            return
        gaps = norm(np.clip(nodes, self.low, self.high) - nodes)
        near = np.flatnonzero((gaps > sites.tolerance) & (gaps <= ROUNDING * sites.size))
        for node in near[np.argsort(gaps[near])][:1]:
            apart = norm(nodes - nodes[node])
            if gaps[node] < 0.05 * apart[apart > sites.tolerance].min(
                initial=np.inf
            ):  # not a thin layer of elements
                gap = length_text(sites.model, gaps[node])
                message = Message(
                    "misses node {number} by {gap}, and so leaves it out",
                    number=given.numbers[node],
                    gap=gap,
                )
                fix = Message(
                    "Move the node to {place}, or use a node set.",
                    place=place_text(np.clip(nodes[node], self.low, self.high)),
                )
                yield warning_at(self.where, message, fix, self.where, ("mesh",))

    def pierced(self) -> Iterator[Problem]:
        """A column that has been lengthened through the plane of its support, and ends in the air."""
        sites = self.sites
        if self.where[0] != "supports":
            return
        heights = sites.places[sites.ends, self.axis] - self.level
        passes = (heights.min(axis=1) < -sites.tolerance) & (heights.max(axis=1) > sites.tolerance)
        for member in np.flatnonzero(passes).tolist():
            end = int(np.abs(heights[member]).argmin())
            site = int(sites.ends[member, end])
            share = heights[member, 0] / (heights[member, 0] - heights[member, 1])
            place = sites.starts[member] + share * sites.spans[member]
            has_joint = (norm(sites.places - place) <= sites.tolerance).any()
            if (
                has_joint
                or sites.slack[site] == 1
                or not self.extent.holds(place[None], sites.tolerance)[0]
            ):
                continue
            where = sites.member_address(member)
            beyond = length_text(sites.model, abs(heights[member, end]))
            message = Message(
                "runs {beyond} past the plane {extent} of {entry}, and has no joint on it",
                beyond=beyond,
                extent=self.extent,
                entry=describe(self.where),
            )
            fix = Message(
                "Move {entry} to {place}, or put the support at that place.",
                entry=describe(sites.address(site)),
                place=place_text(place),
            )
            yield warning_at(
                where, message, fix, where, self.where, mend=sites.move(site, place)[1]
            )

    def inside_bodies(self) -> Iterator[Problem]:
        """A support or a load whose plane has material on both sides."""
        sites = self.sites
        entry = self.entries[self.where]
        if not isinstance(entry, Support | Load):
            return
        buried = []
        bordering = []
        has_face = False
        for hull in sites.hulls:
            places = self._samples(hull)
            places = places[hull.holds(places, sites.tolerance)]
            is_buried = self._is_buried(places)
            has_face |= not is_buried.all()
            if is_buried.any() and not (is_buried.all() and self._is_symmetry(hull, entry)):
                is_on_side = norm(hull.nearest(places)[0] - places) <= sites.tolerance
                if is_on_side[is_buried].all():
                    bordering.append(hull)
                else:
                    buried.append(hull)
        is_force = isinstance(entry, Load) and not entry.imposed()
        if is_force and (
            has_face or bordering or sites.model.members_on(self.extent, sites.tolerance)
        ):
            return  # it takes the faces and the members on the plane, and nothing inside
        for hull in (buried or bordering)[:1]:
            bounds = np.array([each.bounds[:, self.axis] for each in buried or bordering])
            face = min(bounds.min(), bounds.max(), key=lambda each: abs(each - self.level))
            depth = length_text(sites.model, abs(face - self.level))
            message = Message(
                "is on the plane {extent}, which lies {depth} inside {entry}",
                extent=self.extent,
                depth=depth,
                entry=describe(hull.where),
            )
            if not buried:
                message = Message(
                    "is on the plane {extent}, where {entry} meets another body",
                    extent=self.extent,
                    entry=describe(hull.where),
                )
            if (
                has_face and (self.gaps[sites.is_corner] <= sites.tolerance).any()
            ):  # it runs on from a step's tread
                fix = "Give the plane limits, such as { y = 0, x = [0, 2] }, or name the side."
                yield warning_at(self.where, message, fix, *self.entries, hull.where)
            else:
                fix, mend = self._shifted(face)
                yield warning_at(self.where, message, fix, *self.entries, hull.where, mend=mend)

    def _samples(self, hull: Hull) -> Floats:
        low = np.maximum(self.low, hull.bounds[0])
        high = np.minimum(self.high, hull.bounds[1])
        if (low > high + self.sites.tolerance).any():
            return np.empty((0, len(low)))
        shares = (np.arange(SAMPLES) + 0.5) / SAMPLES
        return np.array(
            list(
                product(*(np.unique(a + shares * (b - a)) for a, b in zip(low, high, strict=True)))
            )
        )

    def _is_buried(self, places: Floats) -> Flags:
        """Which places have material all around them."""
        step = 10 * max(self.sites.tolerance, *(hull.slack for hull in self.sites.hulls))
        around = places[:, None] + step * np.array(list(product((-1, 1), repeat=places.shape[1])))
        flat = around.reshape(-1, places.shape[1])
        is_filled = np.zeros(len(flat), dtype=bool)
        for hull in self.sites.hulls:
            boxed = ~is_filled & ((flat >= hull.bounds[0]) & (flat <= hull.bounds[1])).all(axis=1)
            if boxed.any():
                is_filled[boxed] = hull.nearest(flat[boxed])[1]
        return np.asarray(is_filled.reshape(around.shape[:2]).all(axis=1))

    def _is_symmetry(self, hull: Hull, entry: Any) -> bool:
        """Holding the middle of a body against moving across it only steadies it."""
        middles = (hull.bounds[:, self.axis].mean(), np.mean(self._span()))
        is_middle = any(abs(middle - self.level) <= self.sites.tolerance for middle in middles)
        return is_middle and isinstance(entry, Support) and entry.fix == (f"u{AXES[self.axis]}",)

    def _span(self) -> tuple[float, float]:
        levels = np.array([hull.bounds[:, self.axis] for hull in self.sites.hulls])
        return levels.min(), levels.max()
