"""What there is to draw, as plain arrays."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from plastica.core.base.arrays import Flags, Floats, Ints
from plastica.core.results.figures.scale import ColourScale


@dataclass(frozen=True)
class Cells:
    """Lines or triangles. Points without a value are drawn in a plain colour."""

    points: Floats
    cells: Ints
    values: Floats | None = None
    colours: Floats | None = None
    """(points, 3): red, green and blue from 0 to 1, in place of the values' colours."""
    rest: Floats | None = None
    """Where each point lies before any load."""
    owners: Ints | None = None
    """(cells, 2): the group and the element that each shows."""
    known: Flags | None = None
    """Which of the `values` count, where only some do."""

    @property
    def has_value(self) -> Flags:
        """For each point. A field is not finite where it cannot be found, as in a section with no shape."""
        if self.values is None:
            return np.zeros(len(self.points), dtype=bool)
        finite = np.isfinite(self.values)
        return finite if self.known is None else finite & self.known

    @property
    def values_or_zeros(self) -> Floats:
        return np.zeros(len(self.points)) if self.values is None else self.values

    @staticmethod
    def joined(parts: list["Cells"], corners: int) -> "Cells":
        parts = [part for part in parts if len(part.cells)]
        if not parts:
            return Cells(np.empty((0, 3)), np.empty((0, corners), dtype=np.int64))
        if len(parts) == 1:
            return parts[0]
        offsets = np.cumsum([0] + [len(part.points) for part in parts[:-1]])
        cells = [part.cells + offset for part, offset in zip(parts, offsets, strict=True)]

        def stacked(name: str) -> Any:
            arrays = [getattr(part, name) for part in parts]
            if any(each is None for each in arrays):
                return None
            return np.concatenate(arrays)

        return Cells(
            stacked("points"),
            np.vstack(cells),
            np.concatenate([part.values_or_zeros for part in parts]),
            colours=stacked("colours"),
            rest=stacked("rest"),
            owners=stacked("owners"),
            known=np.concatenate([part.has_value for part in parts]),
        )

    @staticmethod
    def polylines(points: Floats, values: Floats | None = None) -> "Cells":
        """From (lines, points of each, 3)."""
        numbers = np.arange(points.shape[0] * points.shape[1]).reshape(points.shape[:2])
        cells = np.column_stack([numbers[:, :-1].ravel(), numbers[:, 1:].ravel()])
        return Cells(points.reshape(-1, 3), cells, None if values is None else values.ravel())

    @staticmethod
    def sheets(points: Floats, values: Floats | None = None) -> "Cells":
        """Triangles over grids of (sheets, rows, columns, 3)."""
        at = np.arange(points[..., 0].size).reshape(points.shape[:3])
        corners = np.stack(
            [at[:, :-1, :-1], at[:, :-1, 1:], at[:, 1:, 1:], at[:, 1:, :-1]], axis=-1
        )
        cells = corners[..., [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
        return Cells(points.reshape(-1, 3), cells, None if values is None else values.ravel())

    def values_at(self, points: Ints) -> Floats | None:
        return None if self.values is None else self.values[points]

    def painted(self, colours: Any) -> "Cells":
        return replace(
            self, colours=np.broadcast_to(np.reshape(colours, (-1, 3)), self.points.shape)
        )

    def showing(self, group: int, elements: Ints, rest: Floats) -> "Cells":
        """With what a click needs, where each element has an equal share of the cells, in order."""
        each = np.repeat(elements, len(self.cells) // max(len(elements), 1))
        return replace(
            self,
            rest=rest.reshape(-1, 3),
            owners=np.column_stack([np.full_like(each, group), each]),
        )

    def mirrored(self, axis: int, level: float) -> "Cells":
        points = self.points.copy()
        points[:, axis] = 2 * level - points[:, axis]
        return Cells.joined([self, replace(self, points=points)], self.cells.shape[1])


@dataclass(frozen=True)
class Polygons:
    """Whole faces of one kind, for a painter that has no depth buffer and so sorts them."""

    group: int
    skin: Cells
    """The same surface as triangles, with its points and values."""
    rings: Ints
    """(faces, points all round), anticlockwise from outside."""
    corners: Ints
    """(faces, corners)"""
    nodes: Ints
    """The node of the mesh at each point."""
    is_closed: bool
    """They bound a solid, so one that looks away is hidden."""


def _lines() -> Cells:
    return Cells.joined([], 2)


def _triangles() -> Cells:
    return Cells.joined([], 3)


@dataclass(frozen=True)
class Figure:
    members: Cells = field(default_factory=_lines)
    faces: Cells = field(default_factory=_triangles)
    edges: Cells = field(default_factory=_lines)
    ghost: Cells = field(default_factory=_lines)
    scale: ColourScale | None = None
    nodes: Floats | None = None
    """Where the mesh's nodes are drawn, for symbols to follow."""
    solids: Cells = field(default_factory=_triangles)
    """Lit triangles."""
    glass: Cells = field(default_factory=_triangles)
    """Triangles that can be seen through."""
    marks: Cells = field(default_factory=_lines)
    """Thin lines in colours of their own; `patches` are such triangles."""
    patches: Cells = field(default_factory=_triangles)

    @property
    def layers(self) -> dict[str, Cells]:
        return {name: each for name, each in vars(self).items() if isinstance(each, Cells)}

    def mirrored(self, axis: int, level: float) -> "Figure":
        copies: dict[str, Any] = {
            name: each.mirrored(axis, level) for name, each in self.layers.items()
        }
        return replace(self, **copies)
