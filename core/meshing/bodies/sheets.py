"""The regions of a model, plane by plane, each in two coordinates of its own."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import ModelError, problem_at
from plastica.core.model.checks.completeness import COINCIDENT, size_of
from plastica.core.model.model import Model


@dataclass(frozen=True, eq=False)
class Sheet:
    flat: Model
    """The points, curves and regions of one plane, as a plane model."""
    origin: Floats
    axes: Floats
    """(2, the model's dimensions)"""

    def to_flat(self, places: Floats) -> Floats:
        return (places - self.origin) @ self.axes.T

    def to_model(self, places: Floats) -> Floats:
        return self.origin + places @ self.axes

    def distances(self, places: Floats) -> Floats:
        return np.linalg.norm(self.to_model(self.to_flat(places)) - places, axis=-1)


def sheets_of(model: Model) -> list[Sheet]:
    """Raises ModelError for a region in space that is not flat."""
    if model.dimensions == 2:
        if model.regions or model.curves:
            return [Sheet(model, np.zeros(2), np.eye(2))]
        return []
    tolerance = 100 * COINCIDENT * size_of(model)
    planes: list[tuple[Sheet, list[str]]] = []
    for name in model.regions:
        places = np.array([model.points[point] for point in _points_of(model, name)])
        found = next(
            (names for sheet, names in planes if sheet.distances(places).max() <= tolerance), None
        )
        if found is None:
            origin = places.mean(axis=0)
            planes.append(
                (Sheet(model, origin, _axes(np.linalg.svd(places - origin)[2][2])), found := [])
            )
            if planes[-1][0].distances(places).max() > tolerance:
                raise ModelError(
                    problem_at(("regions", name), "is not flat", "Move its points into one plane.")
                )
        found.append(name)
    return [
        Sheet(_flat_model(model, sheet, names), sheet.origin, sheet.axes) for sheet, names in planes
    ]


def _axes(normal: Floats) -> Floats:
    first = np.cross(np.eye(3)[np.abs(normal).argmin()], normal)
    return np.array([first, np.cross(normal, first)]) / np.linalg.norm(first)


def _points_of(model: Model, name: str) -> list[str]:
    region = model.regions[name]
    points = [
        *region.boundary,
        *(point for hole in region.holes for point in hole.boundary or [hole.centre or ""]),
    ]
    return points + [
        each.centre for each in model.curves.values() if {each.start, each.end} <= set(points)
    ]


def _flat_model(model: Model, sheet: Sheet, regions: list[str]) -> Model:
    names = {point for name in regions for point in _points_of(model, name)}
    tables: dict[str, Any] = {
        "points": {
            name: tuple(sheet.to_flat(np.array(model.points[name])).tolist()) for name in names
        },
        "curves": {
            name: each for name, each in model.curves.items() if {each.start, each.end} <= names
        },
        "regions": {name: model.regions[name] for name in regions},
    }
    return Model.model_construct(None, format=1, **tables)
