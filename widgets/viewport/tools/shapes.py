"""The tools that draw regions, their holes and their arcs."""

import math
from functools import partial

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import ModelError
from plastica.core.model.editing import drawing
from plastica.core.model.editing.transforms import in_space
from plastica.core.model.schema.places import Position
from plastica.widgets.language import later, tr
from plastica.widgets.viewport.tools.basic import Tool
from plastica.widgets.viewport.tools.picking import Picker

WITH_REGIONS = ("plane", "axisymmetric", "space")


def _around(picker: Picker, outline: Floats) -> str | None:
    """The region that an outline lies strictly inside."""
    import shapely

    sketch = picker.sketch
    plane = picker.sketch.looks.plane
    shape = shapely.Polygon(outline[:, plane.across])
    level = (plane.axis, in_space(outline)[0, plane.axis])
    for name, (boundary, *holes) in picker.sketch.rings.items():
        if len(boundary) > 2 and shape.is_valid and sketch.in_plane(boundary, level).all():
            region = shapely.Polygon(
                boundary[:, plane.across],
                [hole[:, plane.across] for hole in holes if len(hole) > 2],
            )
            if region.is_valid and region.contains_properly(shape):
                return name
    return None


class OutlineTool(Tool):
    spaces = WITH_REGIONS

    def close(self, picker: Picker, corners: list[Position]) -> None:
        """Inside a region, an outline cuts an opening."""
        if region := _around(picker, np.array(corners)):
            self.editor.apply(
                tr("Add hole"), partial(drawing.add_opening, region=region, corners=corners)
            )
        else:
            self.editor.apply(tr("Add region"), partial(drawing.add_region, corners=corners))


class RegionTool(OutlineTool):
    hints = (
        later("Click the first corner of the region. An outline inside a region cuts a hole."),
        later("Click the next corner. Click the first again, or press Enter, to close."),
    )

    def take(self, picker: Picker, position: Position) -> None:
        if not any(
            math.dist(position, corner) <= picker.sketch.tolerance for corner in self.picked
        ):
            self.picked.append(position)
        elif math.dist(position, self.picked[0]) <= picker.sketch.tolerance:
            self.finish(picker)

    def finish(self, picker: Picker) -> None:
        corners = self.picked
        self.picked = []
        if len(corners) > 2:
            self.close(picker, corners)


class RectangleTool(OutlineTool):
    hints = (
        later("Click one corner of the rectangle. Inside a region it cuts a hole."),
        later("Click the opposite corner, or type @width; height."),
    )

    def draft(self, picker: Picker, position: Position) -> Floats:
        first, second = picker.sketch.looks.plane.across
        corners = np.tile(self.picked[0], (5, 1))
        corners[1:3, first] = position[first]
        corners[2:4, second] = position[second]
        return corners

    def take(self, picker: Picker, position: Position) -> None:
        if not self.picked:
            self.picked = [position]
            return
        corners = [tuple(corner) for corner in self.draft(picker, position)[:4].tolist()]
        self.picked = []
        self.close(picker, corners)


class CircleTool(Tool):
    spaces = WITH_REGIONS
    hints = (
        later("Click the centre of the circle. Inside a region it cuts a hole."),
        later("Click a point on its rim, or type the radius."),
    )

    def draft(self, picker: Picker, position: Position) -> Floats:
        turn = np.linspace(0, 2 * np.pi, 73)
        rim = np.tile(in_space(self.picked[0]), (73, 1))
        radius = math.dist(self.picked[0], position)
        rim[:, picker.sketch.looks.plane.across] += radius * np.column_stack(
            [np.cos(turn), np.sin(turn)]
        )
        return rim

    def take(self, picker: Picker, position: Position) -> None:
        if not self.picked or position == self.picked[0]:
            self.picked = [position]
            return
        region = _around(picker, self.draft(picker, position))
        centre = self.picked.pop()
        self.make(region, centre, math.dist(centre, position), picker.sketch.looks.plane.axis)

    def make(self, region: str | None, centre: Position, radius: float, normal: int) -> None:
        if region:
            self.editor.apply(
                tr("Add hole"),
                partial(drawing.add_hole, region=region, centre=centre, radius=radius),
            )
        else:
            self.editor.apply(
                tr("Add region"),
                partial(drawing.add_disc, centre=centre, radius=radius, normal=normal),
            )


class HoleTool(CircleTool):
    hints = (later("Click the centre of a round hole, inside a region."), CircleTool.hints[1])

    def make(self, region: str | None, centre: Position, radius: float, normal: int) -> None:
        if not region:
            raise ModelError(
                tr("A hole must lie wholly inside a region."),
                fix=tr("Move it, or make it smaller."),
            )
        super().make(region, centre, radius, normal)


class ArcTool(Tool):
    spaces = WITH_REGIONS
    hints = (
        later("Click one end of the side to bend."),
        later("Click its other end."),
        later("Click the centre of the arc."),
    )

    def draft(self, picker: Picker, position: Position) -> Floats:
        if len(self.picked) < 2 or self.picked[0] == self.picked[1]:
            return super().draft(picker, position)
        start, end, pointer = (
            complex(*np.array(each)[picker.sketch.looks.plane.across])
            for each in (*self.picked, position)
        )
        across = 1j * (end - start)
        centre = (start + end) / 2 + across * ((pointer - (start + end) / 2) / across).real
        arc = centre + (start - centre) * np.exp(
            1j * np.angle((end - centre) / (start - centre)) * np.linspace(0, 1, 40)
        )
        outline = np.tile(in_space(self.picked[0]), (len(arc) + 2, 1))
        outline[:, picker.sketch.looks.plane.across] = [
            (each.real, each.imag) for each in (centre, *arc, centre)
        ]
        return outline

    def take(self, picker: Picker, position: Position) -> None:
        self.picked.append(position)
        if len(self.picked) == 3:
            start, end, centre = self.picked
            self.picked = []
            self.editor.apply(
                tr("Add arc"), partial(drawing.add_arc, start=start, end=end, centre=centre)
            )
