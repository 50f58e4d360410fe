"""Where a model's entries lie, without a mesh: for drawing symbols and for picking."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import Address, ModelError
from plastica.core.meshing.outlines import arc_of, loops_of
from plastica.core.model.checks import COINCIDENT, size_of
from plastica.core.model.model import Model
from plastica.core.model.places import Extent, Spot


@dataclass(frozen=True)
class Stroke:
    """A member, or a side of a region with the material on its left."""

    owner: Address
    name: str | None
    """Of the member or the curve."""
    ends: tuple[str, str] | None
    points: Floats

    @property
    def is_side(self) -> bool:
        return self.owner[0] == "regions"

    @property
    def place(self) -> dict[str, Any] | None:
        """How the model file refers to it."""
        return {"on": self.name} if self.name else {"on": list(self.ends)} if self.ends else None

    def at(self, shares: Floats) -> Floats:
        along = np.linspace(0, 1, len(self.points))
        return np.column_stack([np.interp(shares, along, axis) for axis in self.points.T])


class Sketch:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.strokes = [
            Stroke(
                model.address_of("members", name), name, (each.start, each.end), self.positions((each.start, each.end))
            )
            for name, each in model.all_members.items()
        ]
        self.rings: dict[str, list[Floats]] = {}
        self.arcs: dict[str, Floats] = {}
        if model.space == "plane":
            self._add_outlines()

    def _add_outlines(self) -> None:
        model = self.model
        curves = {frozenset((curve.start, curve.end)): name for name, curve in model.curves.items()}
        for name, curve in model.curves.items():
            try:
                self.arcs[name] = _in_space(arc_of(model, name).polyline())
            except ModelError:  # the problems list says why
                self.arcs[name] = self.positions((curve.start, curve.end))
        for name, region in model.regions.items():
            try:
                loops = loops_of(model, name)
            except ModelError:
                self.rings[name] = [self.positions(region.boundary)]
                continue
            self.rings[name] = [_in_space(np.vstack([piece.polyline() for piece in loop])) for loop in loops]
            for index, (loop, ring) in enumerate(zip(loops, self.rings[name], strict=True)):
                counter_clockwise = np.cross(ring, np.roll(ring, -1, axis=0))[:, 2].sum() > 0
                for piece in loop:
                    points = _in_space(piece.polyline())[:: 1 if counter_clockwise == (index == 0) else -1]
                    curve_name = curves.get(frozenset(piece.ends or ())) if piece.centre else None
                    self.strokes.append(Stroke(("regions", name), curve_name, piece.ends, points))

    def positions(self, spots: tuple[Spot, ...]) -> Floats:
        points = self.model.all_points
        return _in_space(
            np.reshape([points[spot] if isinstance(spot, str) else spot for spot in spots], (-1, self.model.dimensions))
        )

    def everything(self) -> Floats:
        return np.vstack(
            [
                self.positions(tuple(self.model.all_points)),
                *(stroke.points for stroke in self.strokes if stroke.is_side),
            ]
        )

    def strokes_on(self, extent: Extent) -> list[Stroke]:
        if extent.plane:
            return [stroke for stroke in self.strokes if self._in_plane(stroke.points, extent.plane).all()]
        if extent.side:
            return [stroke for stroke in self.strokes if set(stroke.ends or ()) == set(extent.side)]
        return [
            each
            for each in self.strokes
            if each.name in extent.names or (each.is_side and each.owner[1] in extent.names)
        ]

    def points_on(self, extent: Extent) -> Floats:
        """The points in a plane, or at the ends of what an extent names."""
        if extent.plane:
            points = self.positions(tuple(self.model.all_points))
            return points[self._in_plane(points, extent.plane)]
        return np.reshape([stroke.points[[0, -1]] for stroke in self.strokes_on(extent)], (-1, 3))

    def _in_plane(self, points: Floats, plane: tuple[int, float]) -> Any:
        return np.abs(points[:, plane[0]] - plane[1]) <= COINCIDENT * size_of(self.model)


def _in_space(points: Floats) -> Floats:
    return np.pad(np.asarray(points, dtype=float), ((0, 0), (0, 3 - points.shape[1])))
