"""Cuts reinforcement into pieces that each lie in one cell."""

from collections.abc import Iterator, Sequence

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import ModelError, problem_at
from plastica.core.base.messages import Message
from plastica.core.meshing.cells.locating import inverse_map, locate
from plastica.core.meshing.mesh import Group
from plastica.core.model.model import Model
from plastica.core.model.schema.element_traits import EMBEDDED
from plastica.core.model.schema.places import spot_label

SLIVER = 1e-7
"""Cuts closer than this share of a bar's length are one."""
SLACK = 1e-3


def embedded_groups(model: Model, nodes: Floats, groups: Sequence[Group]) -> Iterator[Group]:
    """A group for each reinforcement and each body that it passes through."""
    hosts = [
        (group, nodes[group.nodes, : model.dimensions])
        for group in groups
        if group.traits.fills_cell
    ]
    faces = [_face_planes(group, coordinates) for group, coordinates in hosts]
    planes = tuple(np.concatenate(each) for each in zip(*faces, strict=True))
    for name, bars in model.reinforcement.items():
        pieces = np.vstack([_cut(segment, *planes) for segment in bars.segments()])
        owner, element = np.full((2, len(pieces)), -1)
        for number, (group, coordinates) in enumerate(hosts):
            if (free := np.flatnonzero(owner < 0)).size:
                place, found, _ = locate(group.cell, coordinates, pieces[free].mean(axis=1), SLACK)
                place, first = np.unique(place, return_index=True)
                owner[free[place]] = number
                element[free[place]] = found[first]
        if (owner < 0).any():
            start, end = (spot_label(tuple(each.round(9))) for each in pieces[np.argmax(owner < 0)])
            message = Message("leaves the concrete between {start} and {end}", start=start, end=end)
            raise ModelError(
                problem_at(("reinforcement", name), message, "Shorten it, or move it into a body.")
            )
        # A cut that fell within a cell is mended.
        joins = (
            (owner[1:] == owner[:-1])
            & (element[1:] == element[:-1])
            & (pieces[1:, 0] == pieces[:-1, 1]).all(axis=1)
        )
        along = np.diff(pieces, axis=1)[:, 0] / np.linalg.norm(np.diff(pieces, axis=1), axis=2)
        joins &= (along[1:] * along[:-1]).sum(axis=1) > 1 - 1e-12
        starts = np.r_[True, ~joins]
        ends = np.r_[~joins, True]
        pieces = np.stack([pieces[starts, 0], pieces[ends, 1]], axis=1)
        owner = owner[starts]
        element = element[starts]
        for number in np.unique(owner):
            group, coordinates = hosts[number]
            own = element[owner == number]
            natural = [
                inverse_map(group.cell, coordinates[own], pieces[owner == number, end])[0]
                for end in (0, 1)
            ]
            yield Group(
                EMBEDDED + group.kind, group.nodes[own], group.dofs[own, : coordinates[0].size], (name,) * own.size,
                np.stack(natural, axis=1), material=bars.material,
            )  # fmt: skip


def _face_planes(group: Group, coordinates: Floats) -> tuple[Floats, Floats, Floats]:
    """For every face of every cell: its centre, its normal, and how far it reaches from the centre."""
    centres = []
    normals = []
    reaches = []
    for _, nodes in group.cell.linear.faces:
        corners = coordinates[:, nodes]
        centres.append(corners.mean(axis=1))
        reaches.append(np.linalg.norm(corners - centres[-1][:, None], axis=2).max(axis=1))
        if len(nodes) == 2:
            normals.append((corners[:, 1] - corners[:, 0])[:, ::-1] * [1, -1])
        else:
            normals.append(np.cross(corners[:, 2] - corners[:, 0], corners[:, -1] - corners[:, 1]))
    return np.vstack(centres), np.vstack(normals), np.concatenate(reaches)


def _cut(segment: Floats, centres: Floats, normals: Floats, reaches: Floats) -> Floats:
    """(pieces, 2, axes): a segment, cut wherever it crosses the plane of a face near that face."""
    start = segment[0]
    axis = segment[1] - segment[0]
    towards = normals @ axis
    crosses = np.abs(towards) > 1e-9 * np.linalg.norm(normals, axis=1) * np.linalg.norm(axis)
    shares = ((centres[crosses] - start) * normals[crosses]).sum(axis=1) / towards[crosses]
    is_near = (
        np.linalg.norm(start + shares[:, None] * axis - centres[crosses], axis=1)
        <= 1.01 * reaches[crosses]
    )
    shares = np.sort(shares[is_near & (shares > SLIVER) & (shares < 1 - SLIVER)])
    places = start + np.r_[0, shares[np.diff(shares, prepend=0) > SLIVER], 1][:, None] * axis
    return np.stack([places[:-1], places[1:]], axis=1)


def at_bar_ends(group: Group, nodal: Floats) -> Floats:
    """(pieces, 2, ...): values at the mesh's nodes, such as their coordinates, at the ends of embedded pieces."""
    return group.cell.shapes(group.spans) @ nodal[group.nodes]
