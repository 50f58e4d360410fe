"""Loads on sides and faces whose total is not the one that their numbers suggest."""

from collections.abc import Iterator

import numpy as np

from plastica.core.base.dofs import AXES
from plastica.core.base.errors import Address, Problem, warning_at
from plastica.core.base.messages import Message
from plastica.core.meshing.misses.sites import length_text
from plastica.core.meshing.places import Places
from plastica.core.model.schema.loads import SpreadLoad
from plastica.core.model.schema.places import Extent
from plastica.core.solver.loads.face_loads import loaded_surfaces

MARGIN = 0.2
"""The share of a range that may lie past the surface, as a margin to be sure of its edge."""


def overhangs(places: Places, load: SpreadLoad, where: Address) -> Iterator[Problem]:
    """Limits that read as the size of a load, part of which is in the air.

    Limits that take the whole surface, or that run on for as far again as it is long, only select.
    So do limits on members, which are taken whole.
    """
    has_force = load.pressure or load.tx or load.ty or load.tz or load.intensities().any()
    if not (has_force and load.on.limits) or (load.vary and load.vary.beyond == "zero"):
        return
    if not places.find(load.on, where).sides:
        return
    sides = places.find(Extent(plane=load.on.plane), where).sides
    surface = places.mesh.drawn[np.concatenate([side.edges.ravel() for side in sides])]
    tolerance = places.tolerance
    for axis, low, high in load.on.limits:
        strip = Extent(
            plane=load.on.plane, limits=tuple(each for each in load.on.limits if each[0] != axis)
        )
        along = surface[strip.holds(surface, tolerance), axis]
        first = float(along.min())
        last = float(along.max())
        covered = min(high, last) - max(low, first)
        lost = high - low - covered
        only_selects = max(covered, lost) >= last - first - tolerance
        if only_selects or lost <= MARGIN * (high - low) + tolerance:
            continue
        edge = last if high > last else first
        if max(abs(edge), abs(low + high)) <= tolerance and _is_mirrored(places, axis):
            continue
        message = Message(
            "is given over {high} along {axis}, but acts on only {covered}, since the "
            "surface ends at {axis} = {edge:g}",
            high=length_text(places.model, high - low),
            axis=AXES[axis],
            covered=length_text(places.model, covered),
            edge=edge,
        )
        yield warning_at(
            where,
            message,
            "Move the limits onto the surface, or end them at its edge if that is meant.",
        )


def _is_mirrored(places: Places, axis: int) -> bool:
    """Whether the model is a half, cut where this coordinate is zero."""
    if places.model.space == "axisymmetric":
        return axis == 0
    for index, support in enumerate(places.model.supports):
        if f"u{AXES[axis]}" in support.fix:
            levels = places.mesh.drawn[places.nodes(support, ("supports", index)), axis]
            if levels.size > 1 and np.abs(levels).max() <= places.tolerance:
                return True
    return False


def per_length_at_axis(places: Places, load: SpreadLoad, where: Address) -> Iterator[Problem]:
    """A force q per length, for the full circle, is a traction q / (2 pi r). Nobody means that where r is zero."""
    if places.model.space != "axisymmetric" or load.vary:
        return
    start, end = load.intensities()
    if not (start * end).any():  # one that grows from zero may stand for an even traction
        return
    length = 0.0
    area = 0.0
    reaches_axis = False
    for _, surface in loaded_surfaces(places, load, places.find(load.on, where).sides, where):
        is_on_axis = surface.coordinates[..., 0] <= places.tolerance
        reaches_axis |= bool((is_on_axis.any(axis=1) & ~is_on_axis.all(axis=1)).any())
        length += float(surface.lengths.sum())
        area += float(np.linalg.norm(surface.areas(surface.coordinates), axis=2).sum())
    if reaches_axis:
        message = Message(
            "is a force per length of the side, for the full circle: it acts on a length of "
            "{length:.4g}, not on the area of {area:.4g}, and its stress has no bound at the "
            "axis",
            length=length,
            area=area,
        )
        yield warning_at(where, message, "For a force per area, use pressure, tx or ty.")
