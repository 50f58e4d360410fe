"""The tools that draw solids, refine a mesh, and make one by hand."""

import math
from functools import partial
from itertools import product
from typing import Any, ClassVar

import numpy as np
from PySide6.QtGui import QPainter

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import ModelError
from plastica.core.meshing.bodies.hand_drawn import elements_between
from plastica.core.model.editing import drawing, hand_meshes, mesh_sizes
from plastica.core.model.schema.places import Position
from plastica.widgets.display import shown
from plastica.widgets.language import later, tr
from plastica.widgets.viewport.render import glyphs
from plastica.widgets.viewport.render.surroundings import grid_step
from plastica.widgets.viewport.tools.basic import AttachTool, Option, Tool
from plastica.widgets.viewport.tools.picking import Picker
from plastica.widgets.viewport.tools.snapping import POINT, Snap

FLAT = ("plane", "axisymmetric")


class BoxTool(Tool):
    spaces = ("space",)
    hints = (
        later("Click one corner of the box's base."),
        later("Click the opposite corner of the base, or type @dx; dy; dz for the whole box."),
        later("Click its height, or type it."),
    )

    def snap(self, picker: Picker, pixel: Floats) -> Snap | None:
        found = super().snap(picker, pixel)
        camera = picker.camera
        axis = picker.sketch.looks.plane.axis
        if len(self.picked) < 2:
            return found
        place = np.array(self.picked[1])
        up = camera.zoom * camera.axes[:2, axis] * [1, -1]
        step = grid_step(camera, shown(self.editor.model))
        if found and found.kind == POINT:
            place[axis] = found.position[axis]
        elif camera.facing != axis:
            place[axis] += step * round((pixel - camera.project(place)) @ up / (up @ up) / step)
        return Snap(tuple(place.tolist()), "")

    def paint_draft(self, painter: QPainter, picker: Picker, position: Position) -> None:
        corners = np.array(list(product(*zip(self.picked[0], position, strict=True))))
        edges = [(first, first | bit) for first in range(8) for bit in (1, 2, 4) if not first & bit]
        glyphs.lines(painter, picker.camera.project(corners[edges]), painter.pen().color(), 1.4)

    def take(self, picker: Picker, position: Position) -> None:
        axis = picker.sketch.looks.plane.axis
        if (
            len(self.picked) == 2 and position[axis] == self.picked[1][axis]
        ):  # typed, with no pointer to give its way
            height = math.dist(position, self.picked[1]) * np.eye(3)[axis]
            position = tuple((self.picked[1] + height).tolist())
        if len(self.picked) < 2 and (not self.picked or position[axis] == self.picked[0][axis]):
            self.picked.append(position)
            return
        start = self.picked[0]
        self.picked = []
        self.editor.apply(tr("Add solid"), partial(drawing.add_box, start=start, end=position))


class RefineTool(AttachTool):
    spaces = (*FLAT, "space")
    hints = (
        later(
            "Click a corner or a side of a region, to make its elements smaller there. Click again for more."
        ),
    )

    def attach(self, picker: Picker, place: dict[str, Any]) -> None:
        self.editor.apply(tr("Refine the mesh"), partial(mesh_sizes.refine, place=place))


class NodeTool(Tool):
    spaces = FLAT
    hints = (later("Click to place a node, or type x; y."),)

    def take(self, picker: Picker, position: Position) -> None:
        self.editor.apply(tr("Add node"), partial(hand_meshes.add_node, position=position))


class TriangleTool(Tool):
    spaces = FLAT
    hints = (later("Click the element's corners in order. Nodes are made where there are none."),)
    options: ClassVar[tuple[Option, ...]] = (
        Option("triangle", later("Kind of element"), {"tri3": "tri3", "tri6": "tri6"}),
    )
    corners = 3

    def divisions(self) -> tuple[int, int] | None:
        return None

    def draft(self, picker: Picker, position: Position) -> Floats:
        return np.array([*self.picked, position, self.picked[0]])

    def take(self, picker: Picker, position: Position) -> None:
        if position in self.picked:
            raise ModelError("the same point was picked twice.", fix="Pick different points.")
        self.picked.append(position)
        if len(self.picked) == self.corners:
            corners, self.picked, element = (
                np.array(self.picked),
                [],
                self.settings[self.options[0].key],
            )
            coordinates = elements_between(corners, element, self.divisions())
            self.editor.apply(
                tr("Add elements"),
                partial(hand_meshes.add_elements, element=element, coordinates=coordinates),
            )


class QuadrilateralTool(TriangleTool):
    options: ClassVar[tuple[Option, ...]] = (
        Option(
            "quadrilateral",
            later("Kind of element"),
            {name: name for name in ("quad4", "quad8", "quad9")},
        ),
    )
    corners = 4


_COUNTS = {f"× {count}": count for count in (4, 1, 2, 3, 5, 6, 8, 10, 12, 16, 20)}


class PatchTool(QuadrilateralTool):
    hints = (later("Click the four corners of the patch in order."),)
    options = (
        Option(
            "patch",
            later("Kind of element"),
            {name: name for name in ("quad4", "quad8", "quad9", "tri3", "tri6")},
        ),
        Option("along", later("Elements along the first side"), _COUNTS),
        Option("across", later("Elements along the second side"), _COUNTS),
    )

    def divisions(self) -> tuple[int, int] | None:
        return self.settings["along"], self.settings["across"]
