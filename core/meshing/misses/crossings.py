"""Members that lie on each other, or that cross without a joint where one would be expected."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from plastica.core.base.arrays import Flags, Floats, Ints
from plastica.core.base.errors import Mend, Problem, describe, warning_at
from plastica.core.base.messages import Message
from plastica.core.meshing.misses.member_misses import split_at
from plastica.core.meshing.misses.sites import Sites, length_text, place_text
from plastica.core.model.proximity import boxes_around, dot, meeting, norm
from plastica.core.model.schema.loads import MemberPointLoad, SpreadLoad

ALONG_AN_AXIS = 0.999
"""The cosine within which a member is a column or a level beam, and no brace."""


class Crossings:
    """The pairs of straight members whose middles come close. A lattice's bars are its own affair."""

    def __init__(self, sites: Sites) -> None:
        self.sites = sites
        own = np.flatnonzero([not member.is_curved for member in sites.model.members.values()])
        # Drawn in from their ends, members that only meet at a joint make no pair.
        inset = (2 * sites.member_reach / sites.lengths)[own, None] * sites.spans[own]
        starts = sites.starts[own]
        boxes = boxes_around(
            starts + inset, starts + sites.spans[own] - inset, sites.member_reach[own] / 2
        )
        first, second = meeting(boxes, boxes)
        self.first: Ints = own[first]
        self.second: Ints = own[second]
        self.reach = np.minimum(sites.member_reach[self.first], sites.member_reach[self.second])

        axes = sites.spans[self.first] / sites.lengths[self.first, None]
        offsets = sites.places[sites.ends[self.second]] - sites.starts[self.first, None]
        self.along: Floats = dot(offsets, axes[:, None])
        """(pairs, 2): how far along the first member each end of the second lies."""
        self.across: Floats = offsets - self.along[..., None] * axes[:, None]
        self.drift = self.across[:, 1] - self.across[:, 0]

    @cached_property
    def _common(self) -> Floats:
        """(pairs, 2): the stretch of the first member that the second runs beside."""
        return np.clip(self.along, 0, self.sites.lengths[self.first, None])

    @cached_property
    def _is_overlap(self) -> Flags:
        run = np.diff(self.along, axis=1)
        shares = (self._common - self.along[:, :1]) / np.where(run == 0, 1, run)
        apart = norm(self.across[:, :1] + shares[..., None] * self.drift[:, None]).max(axis=1)
        length = np.ptp(self._common, axis=1)
        return (
            (length > self.reach)
            & (apart <= self.reach)
            & (norm(self.drift) < 0.02 * np.abs(run[:, 0]))
        )

    def overlaps(self) -> Iterator[Problem]:
        sites = self.sites
        for pair in np.flatnonzero(self._is_overlap):
            first = int(self.first[pair])
            second = int(self.second[pair])
            if {*sites.ends[first]} == {
                *sites.ends[second]
            }:  # the members' own checks report twins
                continue
            if all(sites.is_tied_across(end, self.reach[pair]) for end in sites.ends[second]):
                continue
            where = sites.member_address(second)
            other = sites.member_address(first)
            length = length_text(sites.model, float(np.ptp(self._common[pair])))
            message = Message(
                "lies on {entry} for {length}, so that stretch is there twice",
                entry=describe(other),
                length=length,
            )
            fix, mend = self._trimming(first, second)
            yield warning_at(where, message, fix, where, other, mend=mend)

    def _covered(self, member: int, by: int) -> list[bool]:
        """Whether each end of a member lies within the length of another."""
        sites = self.sites
        along = (
            (sites.places[sites.ends[member]] - sites.starts[by])
            @ sites.spans[by]
            / sites.lengths[by]
        )
        return [
            bool(-sites.member_reach[by] <= each <= sites.lengths[by] + sites.member_reach[by])
            for each in along
        ]

    def _trimming(self, first: int, second: int) -> tuple[str, Mend | None]:
        """Cuts back a member that reaches beyond the other, unless its loads or hinges would move with the cut."""
        sites = self.sites
        for member, by in ((second, first), (first, second)):
            covered = self._covered(member, by)
            if sum(covered) != 1:
                continue
            end = covered.index(True)
            beyond = sites.places[sites.ends[member, 1 - end]]
            point = sites.spots[
                sites.ends[by, norm(sites.places[sites.ends[by]] - beyond).argmin()]
            ]
            name = sites.member_names[member]
            key = ("from", "to")[end]
            mend = Mend(Message('Shorten "{name}"', name=name), ((("members", name, key), point),))
            return Message(
                'Give member "{name}" {key} = "{point}".', name=name, key=key, point=point
            ), mend if self._is_uniform(member) else None
        name = sites.member_names[second if all(self._covered(second, first)) else first]
        fix = Message('Remove member "{name}", and put its loads on the other.', name=name)
        named = (entry.on for _, entry in sites.entries if getattr(entry, "on", None))
        if any(name in sites.model.members_on(on, sites.tolerance) for on in named):
            return fix, None
        return fix, Mend(Message('Remove "{name}"', name=name), ((("members", name), None),))

    def _is_uniform(self, member: int) -> bool:
        sites = self.sites
        for _, entry in sites.entries:
            on = getattr(entry, "on", None)
            if on and sites.member_names[member] in sites.model.members_on(on, sites.tolerance):
                varies = isinstance(entry, SpreadLoad) and (
                    entry.part or np.ptp(entry.intensities(), axis=0).any()
                )
                if on.side or varies or isinstance(entry, MemberPointLoad):
                    return False
        return not sites.members[member].stretches

    def unjoined(self) -> Iterator[Problem]:
        sites = self.sites
        spread = dot(self.drift, self.drift)
        on_second = -dot(self.across[:, 0], self.drift) / np.where(spread == 0, 1, spread)
        on_first = (
            self.along[:, 0] + on_second * np.diff(self.along, axis=1)[:, 0]
        ) / sites.lengths[self.first]
        gaps = norm(self.across[:, 0] + on_second[:, None] * self.drift)
        crosses = (gaps <= self.reach) & ~self._is_overlap
        for shares, members in ((on_first, self.first), (on_second, self.second)):
            crosses &= np.minimum(shares, 1 - shares) * sites.lengths[members] > self.reach
        if crosses.any():
            crosses &= self._misleads()
        for pair in np.flatnonzero(crosses):
            first = int(self.first[pair])
            second = int(self.second[pair])
            place = sites.starts[first] + on_first[pair] * sites.spans[first]
            if self._has_joint(place, self.reach[pair], gaps[pair]) or sites.is_on_a_body(place):
                continue
            where = sites.member_address(second)
            other = sites.member_address(first)
            if gaps[pair] <= sites.tolerance:
                message = Message(
                    "crosses {entry} at {place}, but the two are not joined",
                    entry=describe(other),
                    place=place_text(place),
                )
            else:
                gap = length_text(sites.model, gaps[pair])
                message = Message(
                    "passes {gap} from {entry} at {place}, so the two are not joined",
                    gap=gap,
                    entry=describe(other),
                    place=place_text(place),
                )
            fix = "To join them, split one and put its new point there."
            yield warning_at(
                where,
                message,
                fix,
                where,
                other,
                mend=split_at(sites, second, on_second[pair], place),
            )

    def _misleads(self) -> Flags:
        """Braces pass each other and the beams of a floor. Beams of a grid, and a beam and a column, do not."""
        sites = self.sites
        is_beam = np.array([member.traits.bends for member in sites.members])
        misleads = is_beam[self.first] & is_beam[self.second]
        if sites.model.space == "grillage" or not misleads.any():
            return misleads
        loads = (
            each for each in sites.model.loads if isinstance(each, SpreadLoad | MemberPointLoad)
        )
        loaded = {
            name for load in loads for name in sites.model.members_on(load.on, sites.tolerance)
        }
        is_loaded = np.array([name in loaded for name in sites.member_names])
        is_square = np.abs(sites.spans).max(axis=1) > ALONG_AN_AXIS * sites.lengths
        links = {frozenset(ends) for ends in sites.ends.tolist()}
        for pair in np.flatnonzero(misleads):
            both = [self.first[pair], self.second[pair]]
            (a, b), (c, d) = sites.ends[both].tolist()
            is_panel = (
                sum(frozenset(side) in links for side in ((a, c), (c, b), (b, d), (d, a))) >= 2
            )
            is_brace = [not (is_loaded[each] or is_square[each]) for each in both]
            is_strut = [
                brace and self._is_pinned(each) for brace, each in zip(is_brace, both, strict=True)
            ]
            are_diagonals = is_panel and not (is_square[both].any() and is_loaded[both].any())
            misleads[pair] = not (are_diagonals or all(is_brace) or any(is_strut))
        return misleads

    def _is_pinned(self, member: int) -> bool:
        return {"start:rz", "end:rz"} <= set(self.sites.members[member].hinges())

    def _has_joint(self, place: Floats, reach: float, gap: float) -> bool:
        """Whether the crossing is joined or tied, or a member ends beside it, which is a near miss of its own."""
        sites = self.sites
        distances = norm(sites.places - place)
        for site in np.flatnonzero(distances <= reach * sites.slack).tolist():
            acts = any(use[0] != "monitors" for use in sites.users.get(sites.spots[site], ()))
            joins = acts and max(distances[site], gap) <= sites.tolerance
            if sites.is_end[site] or joins or sites.is_tied_across(site, reach):
                return True
        return False
