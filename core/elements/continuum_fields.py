"""Scalars from the tensors that a continuum stores at its integration points, and their values at the nodes."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import ResultsError
from plastica.core.materials.invariants import principal_values, second_invariant, third_invariant, trace, von_mises
from plastica.core.materials.tensors import COMPONENTS, as_matrix
from plastica.core.meshing.mesh import Mesh

Stored = Mapping[str, Floats]
NEVER_NEGATIVE = ("equivalent-plastic-strain", "von-mises", "max-shear", "J2", "crack-width", "crushing", "failed")


def _vectors(stored: Stored, name: str) -> Floats:
    if name not in stored:
        raise ResultsError(f"these results were saved without the {name}s.", fix="Run the model again.")
    return stored[name]


def tensor(stored: Stored, name: str) -> Floats:
    """(elements, points, 6): `stress` or `strain`."""
    vectors = _vectors(stored, name)
    return np.pad(vectors, ((0, 0), (0, 0), (0, 6 - vectors.shape[2])))


def principal(stored: Stored, name: str) -> tuple[Floats, Floats]:
    """The principal values (elements, points, 3), largest first, and their directions (elements, points, 3, axes)."""
    values, directions = np.linalg.eigh(as_matrix(tensor(stored, name), is_strain=name == "strain"))
    return values[..., ::-1], directions.mT[..., ::-1, :]


def _largest_shear(stored: Stored) -> Floats:
    values = principal_values(stored["stress"])
    return (values[..., 0] - values[..., 2]) / 2


def _lode_angle(stored: Stored) -> Floats:
    s1, s2, s3 = np.moveaxis(principal_values(stored["stress"]), 2, 0)
    return np.degrees(np.arctan2(np.sqrt(3) * (s2 - s3), 2 * s1 - s2 - s3))


def _component(name: str, index: int) -> Callable[[Stored], Floats]:
    def read(stored: Stored) -> Floats:
        vectors = _vectors(stored, name)
        return vectors[..., index].copy() if index < vectors.shape[2] else np.zeros(vectors.shape[:2])

    return read


def _principal_value(name: str, index: int) -> Callable[[Stored], Floats]:
    return lambda stored: principal_values(_vectors(stored, name), is_strain=name == "strain")[..., index]


def _kept(name: str) -> Callable[[Stored], Floats]:
    return lambda stored: stored.get(name, np.zeros(stored["stress"].shape[:2]))


READERS: dict[str, Callable[[Stored], Floats]] = {
    **{name: _kept(name) for name in ("equivalent-plastic-strain", "crack-width", "crushing", "failed")},
    "von-mises": lambda stored: von_mises(stored["stress"]),
    **{f"s{axes}": _component("stress", index) for index, axes in enumerate(COMPONENTS)},
    **{f"s{index + 1}": _principal_value("stress", index) for index in range(3)},
    "max-shear": _largest_shear,
    "mean-stress": lambda stored: trace(stored["stress"]) / 3,
    "I1": lambda stored: trace(stored["stress"]),
    "J2": lambda stored: second_invariant(stored["stress"]),
    "J3": lambda stored: third_invariant(stored["stress"]),
    "lode-angle": _lode_angle,
    **{f"e{axes}": _component("strain", index) for index, axes in enumerate(COMPONENTS)},
    **{f"e{index + 1}": _principal_value("strain", index) for index in range(3)},
    "volume-strain": lambda stored: trace(_vectors(stored, "strain")),
}


def smoothed(mesh: Mesh, number: int, fields: Sequence[Stored], name: str, at_points: Floats | None = None) -> Floats:
    """(nodes,): a field carried out to the nodes of one group, and averaged there with the bodies of its material.

    `at_points` is that group's own values, if they have been read already.
    """
    size, own = len(mesh.nodes), mesh.groups[number]
    totals, counts, known = np.zeros(size), np.zeros(size), []
    for group, stored in zip(mesh.groups, fields, strict=True):
        if group is own or (group.is_continuum and group.material and group.material == own.material):
            known.append(values := at_points if group is own and at_points is not None else READERS[name](stored))
            totals += np.bincount(
                group.nodes.ravel(), (values @ group.cell.extrapolation(values.shape[1]).T).ravel(), size
            )
            counts += np.bincount(group.nodes.ravel(), minlength=size)
    means = totals / np.maximum(counts, 1)
    # Carrying these outward would show more than any point has, such as a stress beyond the yield surface.
    return np.clip(means, 0, max(each.max() for each in known)) if name in NEVER_NEGATIVE else means
