"""Scalars from the tensors that a continuum stores at its integration points, and their values at the nodes."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.errors import ResultsError
from plastica.core.base.messages import Message
from plastica.core.elements.continuum.smoothing import Smoother, alike, smoother_of
from plastica.core.materials.invariants import (
    principal_values,
    second_invariant,
    third_invariant,
    trace,
    von_mises,
)
from plastica.core.materials.plasticity.admissible import (
    within_principal_limits,
    within_yield_surface,
)
from plastica.core.materials.tensors import COMPONENTS, as_matrix
from plastica.core.meshing.mesh import Mesh

Stored = Mapping[str, Floats]
PLASTIC_STRAIN = "equivalent-plastic-strain"
OF_BANDS = ("crack-width", "crushing", "failed")
"""What belongs to a whole cell, and has no greater value at its edge."""
OF_STRAIN = (*(f"e{axes}" for axes in COMPONENTS), "e1", "e2", "e3", "volume-strain")
UNIFORM = 1e-6


def _vectors(stored: Stored, name: str) -> Floats:
    if name not in stored:
        raise ResultsError(
            Message("these results were saved without the {name}s.", name=name),
            fix="Run the model again.",
        )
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
        if index < vectors.shape[2]:
            return vectors[..., index].copy()
        return np.zeros(vectors.shape[:2])

    return read


def _principal_value(name: str, index: int) -> Callable[[Stored], Floats]:
    return lambda stored: principal_values(_vectors(stored, name), is_strain=name == "strain")[
        ..., index
    ]


def _kept(name: str) -> Callable[[Stored], Floats]:
    return lambda stored: stored.get(name, np.zeros(stored["stress"].shape[:2]))


READERS: dict[str, Callable[[Stored], Floats]] = {
    **{name: _kept(name) for name in (PLASTIC_STRAIN, *OF_BANDS)},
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


def smoothed(
    mesh: Mesh, number: int, fields: Sequence[Stored], name: str, nodes: Ints | None = None
) -> Floats:
    """(nodes,): a field at one group's nodes, averaged with the groups that are like it; zero at other nodes.

    Invariants and principal values are those of the tensor at the node. Given `nodes`, it is found at those instead.
    """
    numbers = alike(mesh, number)
    stored = [fields[each] for each in numbers]
    smoother = smoother_of(mesh, numbers, [each["stress"].shape[1] for each in stored])
    wanted = smoother.nodes[numbers.index(number)] if nodes is None else nodes
    if name == PLASTIC_STRAIN or name in OF_BANDS:
        values = _nodal_scalar(smoother, stored, name)[wanted]
    elif name in OF_STRAIN:
        strain = smoother.tensor([_vectors(each, "strain") for each in stored])
        values = READERS[name]({"strain": strain[wanted, None]})[:, 0]
    else:
        values = READERS[name]({"stress": _nodal_stress(smoother, stored, wanted)[:, None]})[:, 0]
    found = np.zeros(len(mesh.nodes))
    found[wanted] = values
    return found


def _nodal_scalar(smoother: Smoother, stored: Sequence[Stored], name: str) -> Floats:
    known = [READERS[name](each)[..., None] for each in stored]
    greatest = max(each.max() for each in known) if name in OF_BANDS else np.inf
    return np.clip(smoother.averaged(known)[:, 0], 0, greatest)


def _nodal_stress(smoother: Smoother, stored: Sequence[Stored], nodes: Ints) -> Floats:
    """(nodes, components): extrapolated, but never beyond what the material can carry."""
    known = [each["stress"] for each in stored]
    stress = smoother.tensor(known)[nodes]
    body = smoother.groups[0].body
    if body is None or body.law.is_elastic:
        return stress

    if body.law.cracks:
        # Confinement adds to the strength, by as much as the points around a node show.
        principals = [principal_values(each) for each in known]
        tension = smoother.greatest([each[..., 0] for each in principals])[nodes]
        compression = smoother.greatest([-each[..., 2] for each in principals])[nodes]
        crushing = getattr(body.law, "fc", np.inf)
        least = -np.maximum(compression, crushing)
        return within_principal_limits(stress, least, np.maximum(tension, body.law.yield_stress))

    # At large strain the law works on Kirchhoff's stress, which is Cauchy's times the ratio of the volumes.
    swelling = np.ones((len(nodes), 1))
    if body.is_large_strain and "strain" in stored[0]:
        swelling = np.exp(
            smoother.of_cell_means([trace(each["strain"])[..., None] for each in stored])[nodes]
        )
    plastic_strain = _nodal_scalar(smoother, stored, PLASTIC_STRAIN)[nodes]
    limited = (
        within_yield_surface(body.law, stress * swelling, plastic_strain, body.is_plane_stress)
        / swelling
    )

    # A uniform stress is the law's own, whatever path led to it.
    around = smoother.of_cell_means(known)[nodes]
    is_uniform = np.abs(stress - around).max(axis=1) <= UNIFORM * np.abs(around).max(axis=1)
    has_no_return = np.isnan(limited).any(axis=1)
    return np.where((is_uniform | has_no_return)[:, None], around, limited)
