"""The history of one material point: a truss bar, or a Gauss point."""

from dataclasses import dataclass

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import ResultsError, suggestion
from plastica.core.base.messages import Message
from plastica.core.elements.registry import family_of
from plastica.core.results.queries.continua import point_shapes
from plastica.core.results.store.reader import Store


@dataclass(frozen=True)
class PointHistory:
    """A truss bar or a Gauss point through the run."""

    place: Floats
    """Its coordinates before any load."""
    strain: Floats
    """(steps,) for a bar; (steps, components) for a Gauss point: xx, yy, zz, xy[, yz, zx], with engineering shears."""
    stress: Floats
    """Laid out as the strain."""
    plastic_strain: Floats
    """(steps,): the accumulated one."""


def bar_history(store: Store, name: str) -> PointHistory:
    mesh = store.mesh
    bars = [
        bar
        for (_, bar), (number, _) in mesh.parts.items()
        if mesh.groups[number].traits.is_pin_ended
    ]
    if name not in bars:
        raise ResultsError(
            Message('there is no truss bar "{name}".', name=name),
            fix=suggestion(name, bars, "Give coordinates instead."),
        )
    number, elements = mesh.parts[True, name]
    return point_history(store, number, int(elements[0]), 0)


def nearest_point(
    store: Store, place: Floats, among: tuple[int, int] | None = None
) -> tuple[int, int, int]:
    """The group, element and number of the nearest Gauss point: in any continuum, or in one group's element."""
    mesh = store.mesh
    found = []
    for number, group in enumerate(mesh.groups):
        if group.traits.fills_cell and (among is None or among[0] == number):
            if among is None:
                elements = np.arange(len(group.nodes))
            else:
                elements = np.array(among[1:])
            count = len(store.element_history(number, "stress", 0).get(1, [0]))
            distances = np.linalg.norm(
                point_shapes(group, count) @ mesh.nodes[group.nodes[elements]] - place, axis=2
            )
            row, point = divmod(int(distances.argmin()), count)
            found.append((distances.min(), number, int(elements[row]), point))
    if not found:
        raise ResultsError(
            "these results have no Gauss points.", fix="Name a truss bar, or use `section_history`."
        )
    return min(found)[1:]


def point_history(store: Store, number: int, element: int, point: int) -> PointHistory:
    group = store.mesh.groups[number]

    def read(name: str) -> Floats:
        values = np.array(list(store.element_history(number, name, element).values()))
        return values[:, point] if values.ndim > 1 else values

    family = family_of(group)
    if family.stress_array is None:
        raise ResultsError(
            Message('"{kind}" elements keep no history of a point.', kind=group.kind),
            fix="Use a monitor instead.",
        )
    stress = read(family.stress_array)
    plastic = read("equivalent-plastic-strain")
    strain = read("strain")
    if not strain.size:  # older results files have no strains of continua
        strain = np.full(stress.shape, np.nan)
    count = len(store.element_history(number, "stress", element).get(1, [0]))  # a bar has one
    place = family.point_places(store.mesh, group, count)[element, min(point, count - 1)]
    steps = min(map(len, (strain, stress, plastic)))  # a run may have gone on between two readings
    return PointHistory(place, strain[:steps], stress[:steps], plastic[:steps])
