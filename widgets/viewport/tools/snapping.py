"""The exact place that the pointer or a typed value means."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.expressions import InvalidError
from plastica.core.base.units import ANGLE, LENGTH
from plastica.core.model.editing.drawing import closest_approach
from plastica.core.model.editing.transforms import in_space
from plastica.core.model.io.validation import scope_of
from plastica.core.model.model import Model
from plastica.core.model.schema.places import Position
from plastica.widgets.display import shown
from plastica.widgets.forms import notation
from plastica.widgets.language import later, tr
from plastica.widgets.viewport.render.camera import WorkPlane
from plastica.widgets.viewport.render.surroundings import grid_step
from plastica.widgets.viewport.tools.picking import REACH, Picker, distances_to

POINT = later("point")
MIDPOINT = later("midpoint")
CROSSING = later("crossing")
RIGHT_ANGLE = later("right angle")
ON_LINE = later("on the line")
GUIDE = later("grid line")
IN_LINE = later("in line")
GRID = ""


@dataclass(frozen=True)
class Snap:
    position: Position
    kind: str


def snap(
    picker: Picker, pixel: Floats, last: Position | None = None, through: Position | None = None
) -> Snap | None:
    """The first within reach of: a point, a crossing, a midpoint, a right angle, a line, the grid.

    The grid is that of the work plane, or of the one parallel to it `through` a position.
    """
    model = picker.sketch.model
    if name := picker.point(pixel):
        return Snap(tuple(picker.sketch.positions((name,))[0, : model.dimensions].tolist()), POINT)
    if picker.sketch.facets:
        corners = np.vstack([facet.rings[0] for facet in picker.sketch.facets])
        index = picker.nearest(
            np.linalg.norm(picker.camera.project(corners) - pixel, axis=1), corners
        )
        if index is not None:
            return Snap(tuple(corners[index].tolist()), POINT)
    for place, kind in _on_lines(picker, pixel, last):
        if kind == ON_LINE or np.linalg.norm(picker.camera.project(place) - pixel) <= REACH:
            return Snap(tuple(place[: model.dimensions].tolist()), kind)
    plane = picker.sketch.looks.plane
    return _on_grid(
        picker,
        pixel,
        last,
        WorkPlane(plane.axis, in_space(through)[plane.axis]) if through else plane,
    )


def _on_lines(picker: Picker, pixel: Floats, last: Position | None) -> Iterator[tuple[Floats, str]]:
    ends, pixels, _ = picker.lines
    distances, shares = distances_to(pixel, pixels)
    if (nearest := picker.nearest(distances, (ends[:, 0] + ends[:, 1]) / 2)) is None:
        return
    near = np.flatnonzero(distances <= REACH)
    for (start, end), other in combinations(ends[near[np.argsort(distances[near])[:6]]], 2):
        own, its, gap = closest_approach(start, end - start, other[:1], other[1:] - other[:1])
        if (
            gap[0] <= picker.sketch.tolerance
            and 1e-6 < own[0] < 1 - 1e-6
            and 1e-6 < its[0] < 1 - 1e-6
        ):
            yield start + own[0] * (end - start), CROSSING
    start = ends[nearest, 0]
    span = ends[nearest, 1] - ends[nearest, 0]
    if (
        np.linalg.norm(pixels[nearest, 1] - pixels[nearest, 0]) < 2 * REACH
    ):  # a piece of an arc, or seen end on
        return
    yield start + span / 2, MIDPOINT
    if last and 0 < (share := (in_space(last) - start) @ span / (span @ span)) < 1:
        yield start + share * span, RIGHT_ANGLE
    axis = np.abs(span).argmax()
    step = grid_step(picker.camera, shown(picker.sketch.model))
    share = (round((start + shares[nearest] * span)[axis] / step) * step - start[axis]) / span[axis]
    yield start + min(max(share, 0), 1) * span, ON_LINE


def _on_grid(picker: Picker, pixel: Floats, last: Position | None, plane: WorkPlane) -> Snap | None:
    camera = picker.camera
    sketch = picker.sketch
    if (place := camera.on_plane(pixel, plane)) is None:
        return None
    step = grid_step(camera, shown(sketch.model))
    kind = GRID
    snapped = place.copy()
    snapped[plane.axis] = plane.level
    for axis in plane.across:
        snapped[axis] = round(place[axis] / step) * step + 0.0
        for levels, name in (
            (last[axis : axis + 1] if last else (), IN_LINE),
            (sketch.guides(axis), GUIDE),
        ):
            level = min(levels, key=lambda level: abs(level - place[axis]), default=math.inf)
            if abs(level - place[axis]) * camera.zoom <= REACH:
                snapped[axis] = level
                kind = name
    return Snap(tuple(snapped[: sketch.model.dimensions].tolist()), kind)


def typed_position(
    text: str, model: Model, plane: WorkPlane, last: Position | None, towards: Position | None
) -> Position:
    """`x; y`, `@dx; dy` from the last point, `length < angle`, or a length towards the pointer."""
    scope = scope_of(model.written)
    factor = shown(model).factor(LENGTH)

    def length(part: str) -> float:
        written = notation.scalar_from_text(part) or 0
        return scope.magnitude(written, LENGTH) / (
            factor if isinstance(written, int | float) else 1
        )

    text = text.strip().removeprefix("=")
    is_relative = text.startswith("@")
    parts = notation.split(text.removeprefix("@"))
    if len(parts) == 1 and re.fullmatch(r"[-+\d.,eE ]+", parts[0]):
        parts = parts[0].split()
    if (
        not all(parts)
        or not parts
        or len(parts) > model.dimensions
        or (last is None and (is_relative or len(parts) == 1))
    ):
        raise InvalidError(
            tr("That is no position"),
            tr("Type x; y. After a first point: a length, length < angle, or @dx; dy."),
        )
    place = in_space(last or (0,))
    if len(parts) > 1:
        if not is_relative:
            place = plane.level * np.eye(3)[plane.axis]
        place[plane.across if len(parts) == 2 else [0, 1, 2]] *= is_relative
        place[plane.across if len(parts) == 2 else [0, 1, 2]] += [length(part) for part in parts]
    elif "<" in parts[0]:
        size, _, turn = parts[0].partition("<")
        written = notation.scalar_from_text(turn) or 0
        angle = scope.magnitude(written, ANGLE) * (
            math.pi / 180 if scope.evaluate(written).bare else 1
        )
        place[plane.across] += length(size) * np.array([math.cos(angle), math.sin(angle)])
    else:
        if towards and towards != last:
            direction = in_space(towards) - place
        else:
            direction = np.eye(3)[plane.across[0]]
        place += length(parts[0]) * direction / np.linalg.norm(direction)
    return tuple(place[: model.dimensions].tolist())
