"""Says where the structure is joined otherwise than its drawing might suggest."""

from collections.abc import Iterator

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import Address, Problem, describe, warning_at
from plastica.core.base.messages import Message
from plastica.core.meshing.builder import joining_spots, steered_spots
from plastica.core.meshing.joints.hosts import hosts_of
from plastica.core.meshing.lines.breaks import least_gap
from plastica.core.meshing.places import Places
from plastica.core.meshing.probes import position_of
from plastica.core.model.schema.places import Spot, spot_label

ALONG_A_BAR = np.linspace(0.1, 0.9, 9)


def join_notes(places: Places) -> Iterator[Problem]:
    yield from _joined_at_crossings(places)
    yield from _read_at_crossings(places)
    yield from _bars_in_bodies(places)
    yield from _lost_stretches(places)


def _crossing(places: Places, spot: Spot) -> dict[str, float]:
    """The beams that cross at a spot. Where a member ends, those that pass are joined as they were drawn."""
    position = position_of(places, spot)
    if position is None or len(beams := places.beams_through(position)) < 2:
        return {}
    ends = {
        places.mesh.points[end]
        for each in places.model.all_members.values()
        for end in (each.start, each.end)
    }
    if ends.intersection(places.nodes_near(position).tolist()):
        return {}
    return beams


def _joined_at_crossings(places: Places) -> Iterator[Problem]:
    ends = {end for each in places.model.all_members.values() for end in (each.start, each.end)}
    said = set()
    for where, spot in joining_spots(places.model):
        if spot in ends or not (beams := _crossing(places, spot)) or tuple(beams) in said:
            continue
        said.add(tuple(beams))
        first, second, *_ = beams
        message = Message(
            'is at {spot_label}, where "{first}" and "{second}" cross, and so joins them there',
            spot_label=spot_label(spot),
            first=first,
            second=second,
        )
        fix = "If they are joined, split one of them there. If not, move it a little along the one that is meant."
        yield warning_at(where, message, fix, *_members(places, *beams))


def _read_at_crossings(places: Places) -> Iterator[Problem]:
    model = places.model
    watched = [
        (("monitors", name), spot)
        for name, monitor in model.monitors.items()
        for spot in (*(monitor.at or ()), *(monitor.relative_to or ()))
    ]
    for where, spot in (*watched, *steered_spots(model)):
        if not (beams := _crossing(places, spot)) or _is_acted_on(places, spot):
            continue
        first, second, *_ = beams
        message = Message(
            'is at {spot_label}, where "{first}" and "{second}" cross unjoined, and follows "{first}"',
            spot_label=spot_label(spot),
            first=first,
            second=second,
        )
        if where[0] == "monitors":
            fix = "Choose the member with `on` and `position`. To join the two, split one of them there."
        else:
            fix = "Move it a little along the one that is meant. To join the two, split one of them there."
        yield warning_at(where, message, fix, *_members(places, *beams))


def _is_acted_on(places: Places, spot: Spot) -> bool:
    position = position_of(places, spot)
    acting = (position_of(places, each) for _, each in joining_spots(places.model))
    return any(
        each and np.linalg.norm(np.subtract(each, position or ())) <= places.tolerance
        for each in acting
    )


def _bars_in_bodies(places: Places) -> Iterator[Problem]:
    """A bar is one straight element, so it cannot follow a body. One no longer than a cell does so anyway."""
    model = places.model
    mesh = places.mesh
    hosts = hosts_of(mesh, model.dimensions)
    passing: dict[str, list[str]] = {}
    for group in (each for each in mesh.groups if each.traits.is_pin_ended and hosts.patches):
        ends = mesh.drawn[group.nodes]
        samples = ends[:, :1] + ALONG_A_BAR[:, None] * (ends[:, 1:] - ends[:, :1])
        hosted = hosts.find(samples.reshape(-1, 3))
        for bar, patches in enumerate(hosted.patch.reshape(len(ends), -1)):
            inside = np.flatnonzero(patches >= 0)
            holders = [
                set(hosted.nodes(bar * ALONG_A_BAR.size + int(each)).tolist()) for each in inside
            ]
            if inside.size and not _is_one_cell(places, holders, ends[bar]):
                passing.setdefault(hosts.patches[patches[inside[0]]].name, []).append(
                    group.owners[bar]
                )
    for name, bars in passing.items():
        body = model.address_of_body(name)
        message = Message(
            "is a truss bar, so it is joined at its ends only, and slides freely along {entry}",
            entry=describe(body),
        )
        fix = "To bond it all along, make it a beam, or reinforcement. A tie or an unbonded tendon can stay as it is."
        yield warning_at(
            model.address_of("members", bars[0]), message, fix, body, *_members(places, *bars)
        )


def _is_one_cell(places: Places, holders: list[set[int]], ends: Floats) -> bool:
    axis = ends[1] - ends[0]
    reach = max(np.ptp(places.mesh.drawn[list(nodes)] @ axis) for nodes in holders)
    return bool(axis @ axis <= 1.01 * reach)


def _lost_stretches(places: Places) -> Iterator[Problem]:
    for name, member in places.model.members.items():
        number, elements = places.mesh.parts[True, name]
        middles = places.mesh.groups[number].spans[elements].mean(axis=1)
        for index, stretch in enumerate(member.stretches):
            is_short = stretch.end - stretch.start < 2 * least_gap(member)
            if is_short and not ((stretch.start <= middles) & (middles <= stretch.end)).any():
                message = Message(
                    'has a stretch of "{section}" that is too short for an element, and is left out',
                    section=stretch.section,
                )
                fix = "Make it at least 0.4 % of the member's length, or draw it as a member of its own."
                yield warning_at(("members", name, "stretches", index), message, fix)


def _members(places: Places, *names: str) -> list[Address]:
    return [places.model.address_of("members", name) for name in names]
