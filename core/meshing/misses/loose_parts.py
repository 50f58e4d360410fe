"""Parts of a mesh that nothing connects to the rest, and bodies that hang together by a point or an edge."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from plastica.core.base.arrays import Flags, Floats, Ints
from plastica.core.base.errors import Address, ModelError, Problem, describe, warning_at
from plastica.core.base.messages import Message
from plastica.core.meshing.mesh import Mesh
from plastica.core.meshing.misses.sites import length_text, place_text
from plastica.core.meshing.places import Places
from plastica.core.model.model import Model
from plastica.core.model.proximity import (
    boxes_around,
    components,
    meeting,
    nearest_on_segments,
    norm,
)
from plastica.core.model.schema.loads import SelfWeight

APART = 0.03
"""Parts with their own supports and loads are separate structures when this share of their size lies between them."""
MOST_PARTS = 10


def loose_parts(model: Model, mesh: Mesh, known: Sequence[Problem]) -> list[Problem]:
    """A part that a `known` near miss already names is not reported again."""
    told = [{*each.culprits} for each in known if each.severity == "warning"]
    places = Places(model, mesh)
    try:
        return [*_unconnected(places, told), *_hinged_bodies(places)]
    except ModelError:  # a place that is not on the structure, which is refused where it is used
        return []


def _parts(places: Places) -> Ints:
    """A number for each node, which it shares with all that elements, ties, floors and plates connect it to."""
    model = places.model
    rows = [group.nodes for group in places.mesh.groups]
    rows += [link.nodes[None] for link in places.mesh.links]
    for table in ("ties", "diaphragms"):
        rows += [
            places.nodes(each, (table, index))[None]
            for index, each in enumerate(getattr(model, table))
        ]
    for index, equation in enumerate(model.equations):
        rows.append(
            np.concatenate(
                [places.nodes_at(term.at[0], ("equations", index)) for term in equation.terms]
            )[None]
        )
    for name, plate in model.plates.items():
        rows.append(
            np.append(places.nodes_on(plate.on, ("plates", name)), places.mesh.points[plate.point])[
                None
            ]
        )
    first = np.concatenate([each[:, 0].repeat(each.shape[1] - 1) for each in rows])
    return components(
        len(places.mesh.nodes), first, np.concatenate([each[:, 1:].ravel() for each in rows])
    )


def _reached_by(places: Places, table: str) -> Flags:
    """The nodes that the supports, or the loads, act on."""
    reached = np.zeros(len(places.mesh.nodes), dtype=bool)
    for index, entry in enumerate(getattr(places.model, table)):
        if isinstance(entry, SelfWeight) and not entry.on:
            return ~np.zeros_like(reached)
        if on := getattr(entry, "on", None):
            reached[places.nodes_on(on, (table, index))] = True
        for spot in getattr(entry, "at", None) or ():
            reached[places.nodes_at(spot, (table, index))] = True
    return reached


def _owners(places: Places, nodes: Flags) -> list[Address]:
    """The members and bodies that have any of these nodes."""
    owners: dict[Address, None] = {}
    for group in places.mesh.groups:
        elements = np.flatnonzero(nodes[group.nodes].any(axis=1))
        for element in elements[: 1 if group.traits.fills_cell else None].tolist():
            if group.traits.follows_member:
                owners[places.model.address_of("members", group.owners[element])] = None
            elif group.traits.fills_cell:
                owners[places.address(group, element)] = None
    return list(owners)


def _unconnected(places: Places, told: list[set[Address]]) -> Iterator[Problem]:
    labels = _parts(places)
    if not labels.any():
        return
    model = places.model
    is_held = _reached_by(places, "supports")
    is_loaded = _reached_by(places, "loads")
    is_moved = any(load.imposed() for load in model.loads)
    parts, counts = np.unique(labels, return_counts=True)
    is_sound = np.isin(parts, labels[is_held]).astype(int) + np.isin(parts, labels[is_loaded])
    main, *others = parts[np.lexsort((-counts, -is_sound))]
    for part in others[:MOST_PARTS]:
        own = labels == part
        owners = _owners(places, own)
        if not owners or any(
            len(each) > 1 and each.intersection(owners) and _reaches_out(each, owners)
            for each in told
        ):
            continue
        size = float(norm(np.ptp(places.mesh.drawn[own], axis=0)))
        where = owners[0]
        if near := _nearest(places, own, APART * size):
            gap, place, where, other = near
            distance = length_text(model, gap if gap > places.tolerance else 0)
            message = Message(
                "is not connected to {entry}, which is {distance} from it at {place}",
                entry=describe(other),
                distance=distance,
                place=place_text(place),
            )
        else:
            other = _owners(places, labels == main)[0]
            if not (is_held[own].any() or (is_moved and is_loaded[own].any())):
                message = Message(
                    "is not connected to {entry}, and has no support of its own",
                    entry=describe(other),
                )
            elif is_loaded.any() and not is_loaded[own].any():
                message = Message(
                    "is not connected to {entry}, and has no load, so it carries nothing",
                    entry=describe(other),
                )
            else:
                continue
        fix = "Give them a point or a face in common, or tie them; or remove the part."
        yield warning_at(where, message, fix, *dict.fromkeys((where, other, *owners[:50])))


def _reaches_out(culprits: set[Address], owners: list[Address]) -> bool:
    """Whether a warning is also about a member or a body of another part."""
    return any(
        each[0] in ("members", "regions", "solids", "lattices")
        for each in culprits.difference(owners)
    )


def _nearest(
    places: Places, own: Flags, reach: float
) -> tuple[float, Floats, Address, Address] | None:
    """The least gap between a node on one side and an element's edge on the other, its place, and who is there."""
    mesh = places.mesh
    edges = np.vstack([each.nodes[:, :2] for each in mesh.groups if not each.traits.lies_in_cell])
    edges = edges[edges[:, 0] != edges[:, 1]]
    found = []
    for side in (own, ~own):
        nodes = np.flatnonzero(side)
        facing = edges[~side[edges[:, 0]]]
        starts, ends = mesh.drawn[facing.T]
        margin = min(reach, 2 * mesh.element_size)  # so that a node has few edges to try
        around = boxes_around(mesh.drawn[nodes], mesh.drawn[nodes], np.full(nodes.size, margin))
        node, edge = meeting(around, boxes_around(starts, ends, np.zeros(len(starts))))
        node = nodes[node]
        gaps = norm(
            nearest_on_segments(mesh.drawn[node], starts[edge], ends[edge] - starts[edge])
            - mesh.drawn[node]
        )
        if gaps.min(initial=np.inf) <= reach:
            best = gaps.argmin()
            pair = (node[best], facing[edge[best], 0])
            found.append((float(gaps[best]), pair if side is own else pair[::-1], node[best]))
    if not found:
        return None
    gap, pair, at = min(found)
    here, there = (_owners(places, np.arange(len(own)) == each) for each in pair)
    if here and there:
        return (gap, mesh.drawn[at, : places.model.dimensions], here[0], there[0])
    return None


def _hinged_bodies(places: Places) -> Iterator[Problem]:
    """A single node, or in space a line of them, passes a force that depends on the mesh, and no moment."""
    model = places.model
    mesh = places.mesh
    bodies = [group for group in mesh.groups if group.traits.fills_cell and not group.numbers.size]
    if len(bodies) < 2:
        return
    has = np.zeros((len(bodies), len(mesh.nodes)), dtype=bool)
    for row, group in zip(has, bodies, strict=True):
        row[group.nodes] = True
    is_shared = has.sum(axis=0) > 1
    joined = []
    hinged = []
    has = has[:, is_shared]
    shared = mesh.drawn[is_shared]
    for first, second in combinations(range(len(bodies)), 2):
        if len(common := shared[has[first] & has[second]]):
            rank = np.linalg.matrix_rank(common - common[0], tol=100 * places.tolerance)
            if rank >= model.dimensions - 1:
                joined.append((first, second))
            else:
                hinged.append((first, second, common[0, : model.dimensions]))
    labels = components(len(bodies), *np.array(joined, dtype=int).reshape(-1, 2).T)
    for first, second, place in hinged:
        if labels[first] != labels[second]:
            where = places.address(bodies[second], 0)
            other = places.address(bodies[first], 0)
            message = Message(
                "touches {entry} only at a corner or an edge, at {place}, which is a hinge",
                entry=describe(other),
                place=place_text(place),
            )
            yield warning_at(
                where, message, "Give them a side or a face in common, or part them.", where, other
            )
