"""Polygons of one material, and how they are cut into fibres."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.sections.fibres.fibres import Fibres

CIRCLE_SIDES = 96


@dataclass(frozen=True, eq=False)
class Patch:
    """`rings` are (corners, 2) in y and z: the outline, then any holes."""

    material: str
    rings: tuple[Floats, ...]

    def moments(self) -> tuple[float, Floats, Floats]:
        """Area, centroid, and the matrix of second moments about it."""
        area = 0.0
        first = np.zeros(2)
        second = np.zeros((2, 2))
        for index, ring in enumerate(self.rings):
            after = np.roll(ring, -1, axis=0)
            cross = ring[:, 0] * after[:, 1] - ring[:, 1] * after[:, 0]
            cross = cross * np.sign(cross.sum()) * (-1 if index else 1)
            area += cross.sum() / 2
            first += cross @ (ring + after) / 6
            second += sum((each.T * cross) @ each for each in (ring, after, ring + after)) / 24
        return area, first / area, second - np.outer(first, first) / area

    def moved(self, shift: Floats) -> "Patch":
        return Patch(self.material, tuple(ring + shift for ring in self.rings))

    def polygon(self) -> Any:
        import shapely

        return shapely.Polygon(self.rings[0], self.rings[1:])

    def cut(self, box: Floats, counts: Sequence[int]) -> Fibres:
        """A fibre at the centroid of each piece that a grid over `box` cuts from the patch."""
        import shapely

        y, z = (np.linspace(box[0, axis], box[1, axis], counts[axis] + 1) for axis in range(2))
        grid = shapely.box(y[:-1, None], z[:-1], y[1:, None], z[1:]).ravel()
        pieces = shapely.get_parts(shapely.intersection(grid, self.polygon()))
        areas = shapely.area(pieces)
        kept = areas > 1e-9 * areas.max()
        centres = shapely.get_coordinates(shapely.centroid(pieces[kept]))
        return Fibres.at(centres[:, 0], centres[:, 1], areas[kept])


def circle(diameter: float, sides: int = CIRCLE_SIDES) -> Floats:
    """A polygon with the circle's area."""
    step = 2 * np.pi / sides
    turn = step * np.arange(sides)
    return (
        diameter / 2 * np.sqrt(step / np.sin(step)) * np.column_stack([np.cos(turn), np.sin(turn)])
    )


def box(h: float, b: float) -> Floats:
    return np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * [h / 2, b / 2]
