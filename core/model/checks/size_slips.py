"""Coordinates, thicknesses and reinforcement whose sizes are off by a unit's factor."""

import math
import statistics
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from plastica.core.base.errors import Problem
from plastica.core.base.fields import fields_of
from plastica.core.base.messages import Message
from plastica.core.base.units import AREA, LENGTH, STRESS, Dimension, size_of
from plastica.core.model.checks.material_slips import STEEL
from plastica.core.model.checks.section_slips import (
    BAR,
    DEPTH,
    MOST_SLENDER,
    SectionSizes,
    as_length,
    bar_range,
    length_of,
    metres_in,
    readings,
)
from plastica.core.model.checks.unit_slips import Quantity, is_round
from plastica.core.model.editing.mends import mend_towards
from plastica.core.model.editing.restating import rewritten, tidy
from plastica.core.model.io.validation import scope_of
from plastica.core.model.model import Model

MOST_MEASURED = 200
STOCKY = 2.5
"""A span of 30 depths, divided by 12."""

_PLACED = ("at", "on", "relative_to", "about", "distance", "part", "vary")
_GEOMETRY = ("points", "lattices", "solids", "regions", "reinforcement")
_ACROSS = ("thickness", "diameter", "area")


def size_slips(model: Model, size: float, users: Mapping[str, list[str]]) -> Iterator[Problem]:
    """`users` are the members of each section, and `size` is that of the whole model."""
    points = model.all_points
    sections = []
    for name, names in users.items():
        sample = names[:: 1 + len(names) // MOST_MEASURED]
        members = [model.all_members[each] for each in sample]
        lengths = [math.dist(points[each.start], points[each.end]) for each in members]
        longest = int(np.argmax(lengths))
        user = model.address_of("members", sample[longest])
        sections.append(
            SectionSizes(model, name, user, lengths[longest], members[longest].traits.bends)
        )
    if drawing := _coordinates(model, size, sections):
        problem, factor = drawing
        yield problem
        size *= factor
        for each in sections:
            each.span *= factor
    for each in sections:
        yield from each.slips(size)
    yield from _thicknesses(model, size)
    yield from _reinforcement(model, size)


def _thicknesses(model: Model, size: float) -> Iterator[Problem]:
    for name, body in model.continua.items():
        thickness = Quantity(model, (*model.address_of_body(name), "thickness"), body.depth, LENGTH)
        if thickness.written is None or thickness.value == 1:
            continue
        if model.units:
            is_slice = is_round(thickness.si) and not body.is_plane_stress
            is_thick = thickness.si > 5 and thickness.value > size and not is_slice
            is_thin = thickness.si < 0.6e-3 and thickness.value < size / 5000
        else:
            is_thick = thickness.value > 10 * size
            is_thin = thickness.value < size / 20_000
        if is_thick or is_thin:
            message = Message(
                "is {thickness} thick, in a model that is {length} across",
                thickness=thickness,
                length=length_of(model, size),
            )
            scale = size * metres_in(model)
            yield thickness.warning(
                message, thickness.guess((scale / 100, scale / 3), (scale / 2000, scale))
            )


def _reinforcement(model: Model, size: float) -> Iterator[Problem]:
    usual = BAR if model.units else (size / 1000, size / 30)
    for name, bars in model.reinforcement.items():
        key, dimension = ("diameter", LENGTH) if bars.diameter else ("area", AREA)
        quantity = Quantity(model, ("reinforcement", name, key), getattr(bars, key), dimension)
        diameter = as_length(quantity)
        is_thick = diameter > size / 3 or (model.units and diameter * metres_in(model) > 0.5)
        is_thin = diameter < size / 10_000 and (
            not model.units or diameter * metres_in(model) < BAR[0] / 2
        )
        if is_thick or is_thin:
            message = Message(
                "has {key} = {quantity}, in a model that is {length} across",
                key=key,
                quantity=quantity,
                length=length_of(model, size),
            )
            yield quantity.warning(message, quantity.guess(bar_range(quantity, usual)))


def _coordinates(
    model: Model, size: float, sections: list[SectionSizes]
) -> tuple[Problem, float] | None:
    """A drawing that is too large or too small for any structure, or for all of its sections, with the factor."""
    if not model.units or model.mesh:
        return None
    metres = metres_in(model)
    units = (model.units.force, model.units.length)
    shaped = [
        each
        for each in sections
        if not each.is_nominal and DEPTH[0] <= each.depth * metres <= DEPTH[1]
    ]
    span = statistics.median(each.span for each in sections) if sections else size
    is_huge = span * metres > (900 if sections else 20_000)
    if beams := [each for each in shaped if each.is_beam]:
        is_huge |= all(
            each.span > 0.6 * MOST_SLENDER * each.depth and each.span * metres > 150
            for each in beams
        )
    plates = [
        body.depth for body in model.continua.values() if body.is_plane_stress and body.depth != 1
    ]
    is_huge |= bool(plates) and size * metres > 500
    is_huge |= size * metres > 500 and any(
        getattr(each, "cracks", False) for each in model.materials.values()
    )
    bodies = [model.materials[each] for name in model.continua if (each := model.material_of(name))]
    is_metal = bool(bodies) and all(
        STEEL[0] <= each.modulus * size_of(STRESS, *units) <= STEEL[1] for each in bodies
    )
    is_huge |= is_metal and not sections and size * metres > 60
    is_tiny = bool(shaped) and all(each.depth > 2 * size for each in shaped)
    is_tiny |= bool(plates) and size * metres < 0.05 and min(plates) > 5 * size
    is_tiny |= _is_in_feet(model, size, beams)
    if not (is_huge or is_tiny):
        return None
    typical = (
        0.4 if is_metal and not sections else 4.0
    )  # metres across a steel part, or along a member
    unit, factor = min(
        readings(model).items(), key=lambda each: abs(math.log(span * each[1] * metres / typical))
    )
    if math.isclose(factor, 1) or not 0.05 < span * factor * metres < 500:
        return None
    message = Message(
        "the model is {length} across, which is far from the size of its parts.",
        length=length_of(model, size),
    )
    fix = Message(
        "Its coordinates were probably meant in {unit}: multiply them by {factor:g}.",
        unit=unit,
        factor=factor,
    )
    mend = mend_towards(
        Message("Read the coordinates in {unit}", unit=unit), model, _redrawn(model, factor)
    )
    culprits = tuple(where for each in sections[:1] for where in (each.user, each.where))
    return Problem(message, fix, ("points",), culprits, severity="warning", mend=mend), factor


def _is_in_feet(model: Model, size: float, beams: list[SectionSizes]) -> bool:
    """Feet that are read as inches leave every slender beam about as long as it is deep."""
    if not (model.units and model.units.length in ("in", "inch") and beams) or model.continua:
        return False
    members = model.all_members.values()
    if any(each.traits.shears for each in members):  # these are chosen for stocky members
        return False
    if any(each.span > STOCKY * each.depth for each in beams):
        return False
    # Short members may be the pieces of long ones, which few joints of three or more would show.
    meeting = Counter(point for each in members for point in (each.start, each.end))
    is_framed = (
        2 * sum(count > 2 for count in meeting.values())
        >= sum(count > 1 for count in meeting.values())
        > 0
    )
    return is_framed or size < (STOCKY + 0.5) * max(each.depth for each in beams)


def _redrawn(model: Model, factor: float) -> dict[str, Any]:
    """The data with every bare coordinate, and every size along the drawing, multiplied."""
    data = dict(model.written)
    scope = scope_of(data)

    def rescale(written: Any, dimension: Dimension | None) -> Any:
        if dimension != LENGTH or not scope.evaluate(written).bare:
            return written
        if isinstance(written, str):
            return f"({written}) * {factor:g}"
        return tidy(written * factor)

    def redrawn(table: str, entry: Any) -> Any:
        new = rewritten(entry, fields_of(Model)[table].kind.items[0], rescale, data, {})
        if not isinstance(entry, Mapping):
            return new
        if table in _GEOMETRY:
            return {key: entry[key] if key in _ACROSS else new[key] for key in entry}
        return {key: new[key] if key in _PLACED else entry[key] for key in entry}

    for table in (
        *_GEOMETRY,
        "supports",
        "ties",
        "diaphragms",
        "loads",
        "masses",
        "stages",
        "plates",
        "monitors",
    ):
        if isinstance(entries := data.get(table), list):
            data[table] = [redrawn(table, entry) for entry in entries]
        elif entries:
            data[table] = {name: redrawn(table, entry) for name, entry in entries.items()}
    return data
