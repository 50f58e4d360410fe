"""Points that are almost on other points or on members, and those that lie on a member without being joined to it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from plastica.core.base.arrays import Flags, Floats, Ints
from plastica.core.base.errors import Mend, Problem, describe, warning_at
from plastica.core.base.messages import Message
from plastica.core.meshing.misses.sites import LOOSE, Sites, length_text, place_text
from plastica.core.model.centrelines import centreline_of
from plastica.core.model.editing.mends import mend_towards
from plastica.core.model.proximity import boxes_around, dot, meeting, norm

STUB = 1e-3
"""A member shorter than this share of those at both its ends is a slip of the mouse."""


class Beside:
    """Each pair of a site and a member that passes near it and does not end there."""

    def __init__(self, sites: Sites) -> None:
        self.sites = sites
        straight = np.flatnonzero([not member.is_curved for member in sites.members])
        boxes = boxes_around(
            sites.starts, sites.starts + sites.spans, np.full(len(sites.starts), sites.tolerance)
        )
        site, member = meeting(sites.boxes, boxes[:, :, straight])
        member = straight[member]
        others = (sites.ends[member, 0] != site) & (sites.ends[member, 1] != site)
        site = site[others]
        member = member[others]
        shares = (
            dot(sites.places[site] - sites.starts[member], sites.spans[member])
            / sites.lengths[member] ** 2
        )
        feet = sites.starts[member] + np.clip(shares, 0, 1)[:, None] * sites.spans[member]
        found = [(site, member, shares, feet), *self._on_curves(straight)]
        site, member, shares, feet = (np.concatenate(column) for column in zip(*found, strict=True))

        gaps = norm(feet - sites.places[site])
        near = gaps <= LOOSE * np.minimum(sites.reach[site], sites.member_reach[member])
        self.site: Ints = site[near]
        self.member: Ints = member[near]
        self.shares: Floats = shares[near]
        self.feet: Floats = feet[near]
        self.gaps: Floats = gaps[near]
        self.is_beam = np.array(
            [sites.members[each].traits.bends for each in self.member], dtype=bool
        )
        self.is_on = self.gaps <= sites.tolerance
        sites.is_attached[
            self.site[self.is_on & (self.is_beam | ~self._is_clear_of_ends(sites.tolerance))]
        ] = True

    def _on_curves(self, straight: Ints) -> Iterator[tuple[Ints, Ints, Floats, Floats]]:
        sites = self.sites
        for member in np.setdiff1d(np.arange(len(sites.members)), straight, assume_unique=True):
            line = centreline_of(sites.model, sites.members[member])
            along, near = line.locate(sites.places, LOOSE * sites.member_reach[member])
            near = near[~np.isin(near, sites.ends[member])]
            shares = along[near] / line.length
            yield (
                near,
                np.full(near.size, member),
                shares,
                line.frames(shares)[0][:, : sites.model.dimensions],
            )

    def _is_clear_of_ends(self, distance: float) -> Flags:
        return np.minimum(self.shares, 1 - self.shares) * self.sites.lengths[self.member] > distance

    def _is_clear_of_points(self) -> Flags:
        """Whether the site is beside the member's length, and too far from its ends to be a miss of those."""
        sites = self.sites
        ends = sites.ends[self.member]
        reach = (
            np.minimum(sites.reach[self.site, None], sites.reach[ends])
            * sites.slack[self.site, None]
        )
        is_clear = norm(sites.places[ends] - sites.places[self.site, None]) > reach
        return is_clear.all(axis=1) & self._is_clear_of_ends(sites.tolerance)

    def misses(self) -> Iterator[Problem]:
        """Each site's nearest miss."""
        sites = self.sites
        reach = sites.slack[self.site] * np.minimum(
            sites.reach[self.site], sites.member_reach[self.member]
        )
        is_missed = ~self.is_on & (self.gaps <= reach)
        is_missed &= sites.is_end[self.site] | ~sites.is_attached[self.site]
        is_missed &= self._is_clear_of_points()
        seen = set()
        for pair in sorted(np.flatnonzero(is_missed).tolist(), key=lambda each: self.gaps[each]):
            site = int(self.site[pair])
            member = int(self.member[pair])
            gap = float(self.gaps[pair])
            is_spot = not (sites.is_end[site] or sites.is_corner[site])
            if (
                site in seen
                or sites.is_tied_across(site, gap)
                or (is_spot and sites.is_on_a_body(sites.places[site]))
            ):
                continue
            if not sites.is_end[site] and sites.is_corner[site] and self._is_embedded(pair):
                continue
            seen.add(site)
            yield sites.miss(
                site, sites.member_address(member), gap, sites.move(site, self._landing(pair))
            )

    def _is_embedded(self, pair: int) -> bool:
        """A member that runs through a body just inside its corner is joined to it all the same."""
        return any(
            hull.nearest(self.feet[pair][None])[1][0]
            for hull in self.sites.hulls_at(self.site[pair])
        )

    def _landing(self, pair: int) -> Floats:
        """Where on the member to put the site: along its own member if it can, so that a column stays plumb."""
        sites = self.sites
        place = sites.places[self.site[pair]]
        member = self.member[pair]
        own = sites.spans[(sites.ends == self.site[pair]).any(axis=1)]
        for direction in () if sites.members[member].is_curved else own:
            both = np.column_stack([direction, -sites.spans[member]])
            run = np.linalg.lstsq(both, self.feet[pair] - place)[0]
            meets = norm(place + both @ run - self.feet[pair]) < 1e-3 * sites.tolerance
            if meets and norm(run[0] * direction) < 2 * self.gaps[pair]:
                return place + run[0] * direction
        return self.feet[pair]

    def on_truss_bars(self) -> Iterator[Problem]:
        """Members that end on the middle of a truss bar, which has no node there."""
        sites = self.sites
        for pair in np.flatnonzero(
            self.is_on & ~self.is_beam & sites.is_end[self.site] & self._is_clear_of_points()
        ):
            site = int(self.site[pair])
            member = int(self.member[pair])
            where = sites.address(site)
            other = sites.member_address(member)
            owner = sites.owner(site)
            if sites.is_tied_across(site, 0.0) or where[0] == other[0] == "lattices":
                continue
            message = Message(
                "lies on {entry}, a truss bar, so {other_entry} is not joined to it",
                entry=describe(other),
                other_entry=describe(owner),
            )
            fix = Message(
                "Split the bar at {place}, or make it a beam.", place=place_text(sites.places[site])
            )
            mend = split_at(sites, member, float(self.shares[pair]), sites.places[site])
            yield warning_at(where, message, fix, where, other, owner, mend=mend)

    def share_a_beam(self, first: int, second: int) -> bool:
        """Whether one of two sites lies on a beam that the other ends or lies on, which joins them."""
        is_joined = self.is_on & self.is_beam & self._is_clear_of_ends(self.sites.tolerance)
        carriers = [
            {*self.member[is_joined & (self.site == each)].tolist()} for each in (first, second)
        ]
        ending = [
            {*np.flatnonzero((self.sites.ends == each).any(axis=1)).tolist()}
            for each in (first, second)
        ]
        return bool(carriers[0] & (carriers[1] | ending[1]) or carriers[1] & ending[0])


def split_at(sites: Sites, member: int, share: float, target: Floats) -> Mend | None:
    """Cuts a member in two with its loads, and puts the new joint at the target."""
    from plastica.core.model.editing.draft import Draft
    from plastica.core.model.editing.splitting import can_split, split

    name = sites.member_names[member]
    if name not in sites.model.members or not can_split(sites.model, name, [share]):
        return None
    draft = Draft(sites.model)
    split(draft, {name: [share]})
    joint = draft.data["members"][name]["to"]
    if norm(draft.positions[joint] - target) > sites.tolerance:
        draft.table("points")[joint] = draft.rounded(target)
    return mend_towards(Message('Split "{name}" there', name=name), sites.model, draft.data)


def close_points(sites: Sites, beside: Beside) -> Iterator[Problem]:
    """Two sites that are almost, or quite, at one place and are not one joint."""
    first, second = meeting(sites.boxes, sites.boxes)
    gaps = norm(sites.places[first] - sites.places[second])
    slack = np.maximum(sites.slack[first], sites.slack[second])
    near = gaps <= slack * np.minimum(sites.reach[first], sites.reach[second])
    near &= sites.is_end[first]  # ends come first; two corners are a matter of their bodies
    seen = set()
    for kept, site, gap in zip(
        first[near].tolist(), second[near].tolist(), gaps[near].tolist(), strict=True
    ):
        if site in seen or not _should_be_one(sites, kept, site, gap):
            continue
        if beside.share_a_beam(kept, site) and gap > sites.tolerance:
            continue
        if sites.is_end[site] or sites.is_corner[site]:
            site, kept = sorted((site, kept), key=lambda each: _standing(sites, each))
        if site in seen:
            continue
        seen.add(site)
        where = sites.address(site)
        other = sites.address(kept)
        fix, mend = sites.merge(site, kept)
        culprits = dict.fromkeys((where, other, sites.owner(site), sites.owner(kept)))
        if gap <= sites.tolerance:
            message = Message(
                'is at the same place as "{spot}", but the two are not joined',
                spot=sites.spots[kept],
            )
            yield warning_at(where, message, fix, *culprits, mend=mend)
        else:
            yield replace(sites.miss(site, other, gap, (fix, mend)), culprits=tuple(culprits))


def _should_be_one(sites: Sites, end: int, other: int, gap: float) -> bool:
    if sites.tied_groups[end] == sites.tied_groups[other]:
        return False
    if sites.is_on_a_body(sites.places[end]) and sites.is_on_a_body(sites.places[other]):
        return False
    if not sites.is_end[other]:
        if gap <= sites.tolerance:
            return False
        return bool(sites.is_corner[other]) or not (
            sites.is_attached[other] or sites.is_on_a_body(sites.places[other])
        )
    if gap <= sites.tolerance:  # both take a given mesh's node
        given = sites.model.mesh
        if not given or not len(given.coordinates):
            return True
        return bool(norm(given.coordinates - sites.places[end]).min() > sites.tolerance)
    # Two spans that end on bearings of their own, side by side.
    return not all(
        any(use[0] == "supports" for use in sites.users.get(sites.spots[each], ()))
        for each in (end, other)
    )


def _standing(sites: Sites, site: int) -> tuple[bool, int, int, int]:
    """Of two sites the lower moves: one that can, then the less round, then the less used, then the later."""
    is_fixed = sites.spots[site] not in sites.model.points
    return (
        is_fixed,
        -len(place_text(sites.places[site])),
        int(sites.degrees[site] + sites.is_corner[site]),
        -site,
    )


def stubs(sites: Sites) -> Iterator[Problem]:
    """A member so short that its two ends were surely meant to be one point."""
    longest = np.zeros(len(sites.spots))
    np.maximum.at(longest, sites.ends.ravel(), sites.lengths.repeat(2))
    is_stub = sites.lengths < STUB * longest[sites.ends].min(axis=1)
    for member in np.flatnonzero(is_stub & (sites.lengths < 0.1 * STUB * sites.size)).tolist():
        site, kept = sorted(sites.ends[member].tolist(), key=lambda each: _standing(sites, each))
        where = sites.member_address(member)
        length = length_text(sites.model, sites.lengths[member])
        message = Message(
            "is only {length} long, which costs the solution its accuracy", length=length
        )
        fix = Message(
            'Remove it, and use "{spot}" in place of "{other_spot}".',
            spot=sites.spots[kept],
            other_spot=sites.spots[site],
        )
        ends = (sites.address(site), sites.address(kept))
        yield warning_at(where, message, fix, where, *ends, mend=sites.merge(site, kept)[1])
