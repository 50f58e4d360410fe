"""Finds the place that a monitor reads or a stage steers. It may lie between nodes."""

from dataclasses import dataclass

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.errors import Address, ModelError, problem_at
from plastica.core.base.messages import Message
from plastica.core.meshing.joints.hosts import NEAR_A_CELL, Hosted, hosts_of
from plastica.core.meshing.places import Places
from plastica.core.model.schema.places import Extent, Position, Spot


@dataclass(frozen=True)
class OnMember:
    name: str
    share: float


@dataclass(frozen=True)
class InCell:
    nodes: Ints
    shapes: Floats


Probe = int | OnMember | InCell
"""A node, or a place between nodes."""


def position_of(places: Places, spot: Spot) -> Position | None:
    """None for a node or a set of a given mesh."""
    if isinstance(spot, str):
        return places.model.all_points.get(spot)
    return spot


def probe_at(places: Places, spot: Spot, where: Address) -> Probe:
    """Where beams cross without being joined, it is on the first of them."""
    position = position_of(places, spot)
    if position is None or spot in places.mesh.points:
        return places.node(spot, where)
    near = places.nodes_near(position)
    if np.isin(near, list(places.mesh.points.values())).any():
        return places.node(spot, where)
    for name, share in places.beams_through(position).items():
        return _on_member(places, name, share)
    if not near.size and (hosted := cell_at(places, position)).inside[0]:
        return InCell(hosted.nodes(0), hosted.shapes.data)
    return places.node(spot, where)


def probe_on(places: Places, extent: Extent, share: float, quantity: str, where: Address) -> Probe:
    return _on_member(places, one_member(places, extent, quantity, where), share)


def one_member(places: Places, extent: Extent | None, quantity: str, where: Address) -> str:
    names = places.find(extent, where).members if extent else []
    if len(names) != 1:
        raise ModelError(
            problem_at(
                where,
                Message("reads {quantity} on {count} members", quantity=quantity, count=len(names)),
                "Name exactly one.",
            )
        )
    return names[0]


def cell_at(places: Places, position: Position) -> Hosted:
    hosts = hosts_of(places.mesh, places.model.dimensions)
    exactly = hosts.find(np.array([position]))
    if exactly.inside[0]:
        return exactly
    return hosts.find(np.array([position]), NEAR_A_CELL)


def _on_member(places: Places, name: str, share: float) -> Probe:
    node = places.node_on(name, share)
    return OnMember(name, share) if node is None else node
