"""Bars and beams as curves, and their diagrams."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.elements.frame.block import RELEASES
from plastica.core.elements.frame.chords import Chord
from plastica.core.elements.frame.shapes import euler_shapes, values_at
from plastica.core.meshing.mesh import Group, Mesh
from plastica.core.model.schema.monitors import SECTION_FORCES
from plastica.core.results.figures.figure import Cells
from plastica.core.results.figures.medium import Colour, Inks
from plastica.core.results.queries.diagrams import Diagrams

DIAGRAM_HEIGHT = 0.22
"""Of the largest value, as a share of a long member's length."""
MOST_LABELS = 150
_SIDES = {"N": (1, 1), "Vy": (1, 1), "Vz": (2, 1), "T": (1, 1), "My": (2, 1), "Mz": (1, -1)}
"""The local axis that each diagram is drawn along, and its sign there: moments lie on the side in tension."""


def local_axes(mesh: Mesh, group: Group) -> Floats:
    """(elements, 3, 3): local x, y and z as rows, before any load."""
    span = mesh.chords(group)
    ups = group.ups
    if (
        len(ups) != len(span) or not np.cross(span, ups).any(axis=1).all()
    ):  # a bar has no axes of its own
        ups = np.cross([0, 0, 1], span)
        ups[~ups.any(axis=1)] = [1, 0, 0]
    return Chord(span, ups, np.zeros((len(span), 2)), in_plane=False, second_order=False).axes


def motion_along(
    mesh: Mesh,
    group: Group,
    displacement: Floats,
    moved: Floats,
    shares: Floats,
    stored: Mapping[str, Floats],
) -> Floats:
    """(elements, shares, 3): how far points along each element move, given how far the nodes have `moved`."""
    motion = np.column_stack([1 - shares, shares]) @ moved[group.nodes[:, :2]]
    if group.traits.bends:
        return motion + _bending(mesh, group, displacement, shares, stored)
    return motion


def _bending(
    mesh: Mesh, group: Group, displacement: Floats, shares: Floats, stored: Mapping[str, Floats]
) -> Floats:
    """How far a cubic through a beam's end rotations lies off its chord."""
    span = mesh.chords(group)
    nodal = group.dofs.shape[1] - len(group.extras)
    chord = Chord(
        span, group.ups, np.zeros((len(span), 2)), in_plane=nodal == 6, second_order=False
    )
    turns = np.zeros((len(span), 6))
    if stored:
        turns[:, : chord.rows] = stored["deformations"]
    else:
        values = displacement[group.dofs] * group.used
        chord.update(values[:, :nodal])
        turns[:, : chord.rows] = chord.deformation
        for column, extra in enumerate(group.extras, nodal):
            if extra in RELEASES:
                turns[:, RELEASES[extra][0]] += values[:, column]
    offsets = (values_at(euler_shapes(in_plane=False), shares)[:, 1:3] @ turns.T).transpose(2, 0, 1)
    return chord.length[:, None, None] * offsets @ stored.get("axes", chord.axes)[:, 1:]


@dataclass(frozen=True)
class DrawnDiagram:
    members: Cells
    fill: Cells
    outline: Cells
    labels: list[tuple[Floats, Floats, float]]
    """The foot and the tip of each ordinate worth a label, and its value; the largest first."""
    areas: list[tuple[Colour, Floats]]
    """The fill as polygons, (elements, points all round, 3), with the colour of their sign."""


def drawn_diagram(diagrams: Diagrams, name: str, inks: Inks) -> DrawnDiagram:
    mesh = diagrams.mesh
    column = SECTION_FORCES.index(name)
    axis, sign = _SIDES[name]
    every = [
        np.abs(bound) for each in diagrams.groups.values() for bound in (each.least, each.most)
    ]
    largest = max(float(each[..., column].max()) for each in every)
    levers = np.repeat([1.0, mesh.size], 3)
    noise = 1e-7 * max(float((each / levers).max()) for each in every) * levers[column]
    lengths = np.concatenate(
        [
            mesh.lengths(mesh.groups[n]) / np.diff(mesh.groups[n].spans)[:, 0]
            for n in diagrams.groups
        ]
    )
    if lengths.size > 1:
        height = DIAGRAM_HEIGHT * np.percentile(lengths, 75)
    else:
        height = 0.15 * mesh.size
    per_unit = sign * max(height, 0.03 * mesh.size) / largest if largest > noise else 0.0
    members = []
    fill = []
    outline = []
    labels = []
    areas = []
    for number, found in diagrams.groups.items():
        group = mesh.groups[number]
        side = local_axes(mesh, mesh.groups[number])[:, None, axis] * per_unit
        feet = (
            mesh.nodes[group.nodes[:, :1]] + found.shares[..., None] * mesh.chords(group)[:, None]
        )
        least, most = (
            np.where(np.abs(each) > noise, each, 0.0)
            for each in (found.least[..., column], found.most[..., column])
        )
        governing = np.where(-least > most, least, most)
        members.append(Cells.polylines(feet, governing).showing(number, np.arange(len(feet)), feet))
        for values, colour, bound in (
            (most, inks.tension, np.maximum),
            (least, inks.compression, np.minimum),
        ):
            at, heights = _with_zeros(feet, values)
            tips = at + bound(heights, 0)[..., None] * side
            pale = 0.3 * np.array(colour) + 0.7 * np.array(inks.paper)
            fill.append(Cells.sheets(np.stack([at, tips], axis=1)).painted(pale))
            closed = np.concatenate([at[:, :1], tips, at[:, -1:]], axis=1)
            areas.append((colour, closed[bound(heights, 0).any(axis=1)]))
            inner = (
                np.abs(group.spans - [0, 1]) > 1e-9
            )  # no line is drawn where two elements of a member meet
            closed[inner[:, 0], 0] = tips[inner[:, 0], 0]
            closed[inner[:, 1], -1] = tips[inner[:, 1], -1]
            outline.append(Cells.polylines(closed).painted(colour))
            for element, point in _worth_a_label(group, np.abs(bound(values, 0)), 0.004 * largest):
                foot = feet[element, point]
                value = float(values[element, point])
                labels.append((foot, foot + value * side[element, 0], value))
    labels.sort(key=lambda label: -abs(label[2]))
    return DrawnDiagram(
        Cells.joined(members, 2),
        Cells.joined(fill, 3),
        Cells.joined(outline, 2),
        labels[:MOST_LABELS],
        areas,
    )


def _with_zeros(feet: Floats, values: Floats) -> tuple[Floats, Floats]:
    """With one more point in each interval: where the value passes zero, or else its middle."""
    before = values[:, :-1]
    after = values[:, 1:]
    share = np.divide(
        before, before - after, out=np.full(before.shape, 0.5), where=before * after < 0
    )
    places = np.repeat(feet, 2, axis=1)[:, :-1]
    heights = np.repeat(values, 2, axis=1)[:, :-1]
    places[:, 1::2] += share[..., None] * np.diff(feet, axis=1)
    heights[:, 1::2] += share * (after - before)
    return places, heights


def _worth_a_label(group: Group, sizes: Floats, least: float) -> list[tuple[int, int]]:
    """The ends of each member, its peaks and both sides of its jumps; of a constant stretch, the middle."""
    starts = np.flatnonzero(group.spans[:, 0] == 0)
    largest_first = np.argsort(-np.maximum.reduceat(sizes.max(axis=1), starts))[:MOST_LABELS]
    found = []
    for first, last in np.column_stack([starts, np.append(starts[1:], len(sizes))])[
        largest_first
    ].tolist():
        along = sizes[first:last].ravel()
        jumps = np.flatnonzero(
            np.abs(sizes[first + 1 : last, 0] - sizes[first : last - 1, -1]) > 10 * least
        )
        for stretch in np.split(np.arange(along.size), (jumps + 1) * sizes.shape[1]):
            chosen = stretch[_landmarks(along[stretch], least)]
            found += [
                divmod(first * sizes.shape[1] + int(each), sizes.shape[1])
                for each in chosen
                if along[each] > least
            ]
    return found


def _landmarks(values: Floats, least: float) -> list[int]:
    if np.ptp(values) <= least:
        return [values.size // 2]
    moving = np.flatnonzero(np.abs(np.diff(values)) > 1e-4 * least)  # two elements share a point
    rises = np.diff(values)[moving] > 0
    peaks = sorted(
        ((moving[:-1] + moving[1:] + 1) // 2)[rises[:-1] & ~rises[1:]],
        key=lambda each: -values[each],
    )
    ends = [0, values.size - 1]
    return [
        *(each for each in peaks[:2] if np.abs(values[ends] - values[each]).min() > least),
        *ends,
    ]
