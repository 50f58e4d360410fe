"""Points that are almost on the surface of a region or a solid, and bodies that almost meet or that overlap."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from plastica.core.base.arrays import Flags, Floats
from plastica.core.base.errors import Mend, Problem, describe, warning_at
from plastica.core.base.messages import Message
from plastica.core.meshing.bodies.patches import Patch
from plastica.core.meshing.cells.kinds import CELLS
from plastica.core.meshing.joints.hosts import Hosts
from plastica.core.meshing.misses.hulls import Hull
from plastica.core.meshing.misses.sites import Sites, length_text, place_text
from plastica.core.model.proximity import boxes_around, meeting, norm
from plastica.core.model.schema.given_mesh import GivenMesh


def _reach_of(sites: Sites, hull: Hull) -> float:
    return float(sites.reach_beside(np.ptp(hull.bounds, axis=0).min()))


def mark_those_on_bodies(sites: Sites) -> None:
    for hull in sites.hulls:
        free = np.flatnonzero(~sites.is_corner & ~sites.is_attached)
        if free.size:
            sites.is_attached[free] = hull.holds(
                sites.places[free], max(sites.tolerance, hull.slack)
            )


def points_beside_bodies(sites: Sites) -> Iterator[Problem]:
    """Members' ends, supports and loads that are just outside a body, or just under its surface."""
    for hull in sites.hulls:
        chosen = meeting(sites.boxes, hull.bounds[..., None])[0]
        chosen = chosen[sites.is_end[chosen] | ~sites.is_corner[chosen]]
        if not chosen.size:
            continue
        feet, inside = hull.nearest(sites.places[chosen])
        gaps = norm(feet - sites.places[chosen])
        reach = sites.slack[chosen] * np.minimum(sites.reach[chosen], _reach_of(sites, hull))
        for index in np.flatnonzero((gaps > max(sites.tolerance, hull.slack)) & (gaps <= reach)):
            site = int(chosen[index])
            gap = float(gaps[index])
            if sites.spots[site] in hull.corners or sites.is_tied_across(site, gap):
                continue
            if not inside[index]:
                if not (
                    sites.is_on_a_body(sites.places[site])
                    or (sites.is_attached[site] and not sites.is_end[site])
                ):
                    yield sites.miss(site, hull.where, gap, sites.move(site, feet[index]))
            elif sites.owner(site)[0] != "monitors":
                where = sites.address(site)
                message = Message(
                    "lies {gap} inside {entry}, and not on its surface",
                    gap=length_text(sites.model, gap),
                    entry=describe(hull.where),
                )
                fix, mend = sites.move(site, feet[index])
                yield warning_at(where, message, fix, where, hull.where, mend=mend)


def ends_beside_nodes(sites: Sites) -> Iterator[Problem]:
    """A member's end that is close to a node of a given mesh, but on none of its cells."""
    given = sites.model.mesh
    if not given or not sites.members or not len(nodes := given.coordinates):
        return
    ends, near = meeting(
        sites.boxes[:, :, sites.is_end], boxes_around(nodes, nodes, np.zeros(len(nodes)))
    )
    gaps = norm(nodes[near] - sites.places[ends])
    if (gaps > sites.tolerance).any():
        seen = set(ends[_on_given_cells(given, sites.places[ends])].tolist())
    else:
        seen = set()
    for pair in np.argsort(gaps):
        site = int(ends[pair])
        node = near[pair]
        gap = float(gaps[pair])
        if (
            site not in seen
            and sites.tolerance < gap <= sites.reach[site]
            and not sites.is_tied_across(site, gap)
        ):
            where = sites.address(site)
            message = Message(
                "misses node {number} by {gap}, so it is not joined there",
                number=given.numbers[node],
                gap=length_text(sites.model, gap),
            )
            fix, mend = sites.move(site, nodes[node])
            if not sites.is_used[site]:  # an equation may link it to numbered nodes
                yield warning_at(where, message, fix, where, ("mesh",), mend=mend)
        seen.add(site)


def _on_given_cells(given: GivenMesh, places: Floats) -> Flags:
    order = np.argsort(given.numbers)
    patches = [
        Patch(
            name,
            CELLS[part.element],
            order[np.searchsorted(given.numbers, part.cells[:, 1:], sorter=order)],
        )
        for name, part in given.parts.items()
    ]
    return Hosts(given.coordinates, patches).find(places).inside


def bodies_beside_bodies(sites: Sites) -> Iterator[Problem]:
    """One warning for each two bodies, with a mend that closes the whole gap."""
    reaches = [_reach_of(sites, hull) for hull in sites.hulls]
    for (first, reach), (second, other_reach) in combinations(
        zip(sites.hulls, reaches, strict=True), 2
    ):
        reach = min(reach, other_reach)
        low = np.maximum(first.bounds[0], second.bounds[0])
        high = np.minimum(first.bounds[1], second.bounds[1])
        if (low > high + reach).any() or _are_tied(sites, first, second, reach):
            continue
        found = [*_gap(sites, second, first, reach), *_gap(sites, first, second, reach)]
        if found:
            yield min(found, key=lambda each: (each[1].mend is None, each[0]))[1]
        elif sites.model.dimensions == 3 and all(
            _depth(hull, (low + high) / 2) > reach for hull in (first, second)
        ):
            message = Message(
                "overlaps {entry} around {place}, which counts twice",
                entry=describe(first.where),
                place=place_text((low + high) / 2),
            )
            yield warning_at(
                second.where, message, "Make them meet face to face.", second.where, first.where
            )


def _depth(hull: Hull, place: Floats) -> float:
    feet, inside = hull.nearest(place[None])
    return float(inside[0] * norm(feet[0] - place))


def _are_tied(sites: Sites, first: Hull, second: Hull, reach: float) -> bool:
    """Whether a tie or an equation links a place on one body to a place on the other."""
    for tie in sites.model.ties:
        bodies = {name.partition(".")[0] for name in tie.on.names} if tie.on else set()
        if {first.where[1], second.where[1]} <= bodies:
            return True
    groups = sites.tied_groups
    tied = np.flatnonzero(np.bincount(groups)[groups] > 1)
    if not tied.size:
        return False
    on_first, on_second = (
        hull.holds(sites.places[tied], max(sites.tolerance, hull.slack)) for hull in (first, second)
    )
    return bool(
        np.isin(groups[tied[on_first & ~on_second]], groups[tied[on_second & ~on_first]]).any()
    )


def _gap(sites: Sites, hull: Hull, other: Hull, reach: float) -> Iterator[tuple[int, Problem]]:
    """The warning that moves `hull` onto `other`, ranked by how much rounder that makes its coordinates."""
    corners = np.array([sites.index[corner] for corner in hull.corners])
    places = np.vstack([sites.places[corners], hull.probes(other)])
    feet, inside = other.nearest(places)
    gaps = norm(feet - places)
    is_near = (gaps > max(sites.tolerance, other.slack, hull.slack)) & (gaps <= reach)
    if (
        is_near[: corners.size] & sites.is_end[corners]
    ).any():  # a member's end has a warning of its own
        return
    others = [each for each in sites.hulls if each is not other and each is not hull]
    near = []
    for index in np.flatnonzero(is_near):
        between = (places[index] + feet[index])[None] / 2
        is_filled = any(
            each.holds(between, sites.tolerance)[0] for each in others
        )  # as by a thin layer of glue
        if inside[index] or not (is_filled or hull.holds(between, sites.tolerance)[0]):
            near.append(index)
    if not near:
        return
    index = min(
        near, key=lambda each: (each >= corners.size, round(float(gaps[each]) / sites.tolerance))
    )
    values = hull.stretched(places[index], feet[index])
    if not values:
        for corner, foot, apart in zip(corners, feet, gaps, strict=False):
            target = _snapped(sites, other, foot, reach)
            if apart <= reach and norm(target - sites.places[corner]) > sites.tolerance:
                values |= sites.moved(corner, target)
    gap = length_text(sites.model, gaps[index])
    if inside[index]:
        message = Message(
            "reaches {gap} into {entry}, so the two do not fit",
            gap=gap,
            entry=describe(other.where),
        )
    else:
        message = Message(
            "misses {entry} by {gap}, so the two are not joined there",
            entry=describe(other.where),
            gap=gap,
        )
    fix = Message(
        "Move it from {place} to {other_place}.",
        place=place_text(places[index]),
        other_place=place_text(feet[index]),
    )
    mend = Mend("Make them meet", tuple(values.items())) if values else None
    rank = len(place_text(feet[index])) - len(place_text(places[index]))
    yield rank, warning_at(hull.where, message, fix, hull.where, other.where, mend=mend)


def _snapped(sites: Sites, hull: Hull, place: Floats, reach: float) -> Floats:
    """A body's corner, where one is near the place."""
    corners = sites.places[[sites.index[corner] for corner in hull.corners]]
    gaps = norm(corners - place)
    return corners[gaps.argmin()] if gaps.min() <= reach else place
