"""Scalar fields for contours and queries, from what a step stores."""

from collections import ChainMap
from collections.abc import Mapping

import numpy as np

from plastica.core.base import units
from plastica.core.base.arrays import Floats
from plastica.core.base.dofs import DOFS
from plastica.core.elements.continuum.fields import READERS, smoothed
from plastica.core.elements.family import Field as Field
from plastica.core.elements.registry import NEW_FIELDS, family_of, line_family_of
from plastica.core.materials.tensors import COMPONENTS
from plastica.core.meshing.cells.quality import quality
from plastica.core.meshing.mesh import Mesh
from plastica.core.model.schema.monitors import QUANTITY_DIMENSIONS
from plastica.core.results.queries.error_estimate import element_errors
from plastica.core.solver.events import Snapshot

_BEAM_FORCES = {
    "Vy": "Shear force",
    "Vz": "Shear force",
    "T": "Torque",
    "My": "Moment",
    "Mz": "Moment",
}

_COMMON_FIELDS: dict[str, Field] = {
    "equivalent-plastic-strain": Field("Plastic strain", units.NUMBER, signed=False),
    "von-mises": Field("Von Mises stress", units.STRESS, signed=False),
    "N": Field("Axial force N", units.FORCE),
    "strain": Field("Bar strain", units.NUMBER),
    "axial-stress": Field("Axial stress", units.STRESS),
    "shear-stress": Field("Shear stress", units.STRESS, signed=False),
    "bar-stress": Field("Stress in reinforcement", units.STRESS),
    "crack-width": Field("Crack width", units.LENGTH, signed=False),
    "crushing": Field("Crushing (1 at the peak)", units.NUMBER, signed=False),
    "failed": Field("Failed bricks", units.NUMBER, signed=False),
    **{
        name: Field(f"{label} {name}", QUANTITY_DIMENSIONS[name])
        for name, label in _BEAM_FORCES.items()
    },
    **{f"s{axes}": Field(f"Stress {axes}", units.STRESS) for axes in COMPONENTS},
    **{f"s{index}": Field(f"Principal stress {index}", units.STRESS) for index in (1, 2, 3)},
    "max-shear": Field("Largest shear stress", units.STRESS, signed=False),
    "mean-stress": Field("Mean stress", units.STRESS),
    "I1": Field("Invariant I1", units.STRESS),
    "J2": Field("Invariant J2", units.STRESS**2, signed=False),
    "J3": Field("Invariant J3", units.STRESS**3),
    "lode-angle": Field("Lode angle in degrees", units.NUMBER, signed=False),
    **{f"e{axes}": Field(f"Strain {axes}", units.NUMBER) for axes in COMPONENTS},
    **{f"e{index}": Field(f"Principal strain {index}", units.NUMBER) for index in (1, 2, 3)},
    "volume-strain": Field("Volume strain", units.NUMBER),
    "quality": Field("Element quality", units.NUMBER, signed=False),
    "error-estimate": Field("Estimated error of the mesh", units.NUMBER, signed=False),
}
FIELDS: Mapping[str, Field] = ChainMap(NEW_FIELDS, _COMMON_FIELDS)
"""The label and unit of each. A family's `readers` say which it has."""
OF_THE_MESH = ("quality", "error-estimate")
"""Of the cells of any body, whatever it stores."""
OF_CONCRETE = ("crack-width", "crushing", "failed")
OUT_OF_PLANE = ("uz", "Vz", "T", "My", "syz", "szx", "eyz", "ezx")
NODAL_FIELDS: dict[str, Field] = {
    "displacement": Field("Displacement", units.LENGTH, signed=False),
    **{dof: Field(f"Displacement {dof}", units.LENGTH) for dof in DOFS[:3]},
}


def available_fields(mesh: Mesh) -> dict[str, Field]:
    names = set(NODAL_FIELDS)
    kept: set[str] = set()
    for group in mesh.groups:
        names.update(family_of(group).readers)
        kept.update(group.keeps)
        if group.traits.fills_cell:
            names.update(OF_THE_MESH)
    names -= set(OF_CONCRETE) - kept
    if not (mesh.dofs[:, 2] >= 0).any():
        names -= set(OUT_OF_PLANE)
    return {name: field for name, field in {**FIELDS, **NODAL_FIELDS}.items() if name in names}


def sampled(mesh: Mesh, snapshot: Snapshot, name: str) -> tuple[Floats, Floats]:
    """Where a field is known, (points, 3) before deformation, and its values there."""
    if name in NODAL_FIELDS:
        return mesh.nodes, nodal_values(mesh.at_nodes(snapshot.displacement)[:, :3], name)
    places = []
    values = []
    for number, (group, stored) in enumerate(zip(mesh.groups, snapshot.fields, strict=True)):
        found = at_points(mesh, number, snapshot, name)
        if found is not None:
            values.append(found.ravel())
            places.append(family_of(group).field_places(mesh, group, stored, name).reshape(-1, 3))
    return np.vstack(places), np.concatenate(values)


def nodal_values(translations: Floats, name: str) -> Floats:
    if name == "displacement":
        return np.linalg.norm(translations, axis=-1)
    return translations[..., DOFS.index(name)]


def along_elements(
    mesh: Mesh, number: int, snapshot: Snapshot, name: str, shares: Floats
) -> Floats | None:
    """(elements, shares): a field along a group of bars or beams, or None where they do not have it."""
    group = mesh.groups[number]
    family = line_family_of(group)
    if name not in family.readers:
        return None
    return family.field_along(mesh, group, snapshot.fields[number], name, shares)


def known_along(
    mesh: Mesh, number: int, snapshot: Snapshot, name: str
) -> tuple[Floats, Floats] | None:
    """The shares along a group of bars or beams at which a field is known, and its values: (elements, points) each."""
    group = mesh.groups[number]
    family = line_family_of(group)
    if name not in family.readers:
        return None
    stored = snapshot.fields[number]
    values = family.readers[name](stored)
    shares = family.field_shares(group, stored, name, values.shape[1])
    return np.broadcast_to(shares, values.shape), values


def at_points(mesh: Mesh, number: int, snapshot: Snapshot, name: str) -> Floats | None:
    """(elements, points): a field where a group knows it, or None where the group does not have it."""
    group = mesh.groups[number]
    stored = snapshot.fields[number]
    if name in OF_THE_MESH and group.traits.fills_cell:
        if name == "quality":
            by_element = quality(mesh, group)
        else:
            by_element = element_errors(mesh, snapshot)[number]
        return np.repeat(by_element[:, None], stored["stress"].shape[1], axis=1)
    reader = family_of(group).readers.get(name)
    return reader(stored) if reader else None


def point_places(mesh: Mesh, number: int, count: int) -> Floats:
    """(elements, points, 3): where the `count` integration points of a group are, before deformation."""
    group = mesh.groups[number]
    return family_of(group).point_places(mesh, group, count)


def at_region_nodes(
    mesh: Mesh, number: int, snapshot: Snapshot, name: str, known: Floats | None = None
) -> Floats | None:
    """(nodes,): a field smoothed to the nodes of a group of cells, never across materials."""
    if name == "quality":
        group = mesh.groups[number]
        worst = np.ones(len(mesh.nodes))
        np.minimum.at(
            worst, group.nodes, quality(mesh, group)[:, None] if known is None else known[:, :1]
        )
        return worst
    if name == "error-estimate":
        largest = np.zeros(len(mesh.nodes))
        np.maximum.at(
            largest, mesh.groups[number].nodes, element_errors(mesh, snapshot)[number][:, None]
        )
        return largest
    if name in READERS:
        return smoothed(mesh, number, snapshot.fields, name)
    return None
