"""Scalar fields for contours and queries, from what a step stores."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from plastica.core.base import units
from plastica.core.base.arrays import Floats
from plastica.core.base.dofs import DOFS
from plastica.core.elements import quad8
from plastica.core.elements.beam_shapes import integration_rule
from plastica.core.elements.beam_statics import section_forces
from plastica.core.meshing.mesh import Group, Mesh
from plastica.core.model.monitors import QUANTITY_DIMENSIONS, SECTION_FORCES
from plastica.core.solver.events import Snapshot
from plastica.core.solver.monitors import bar_quantity

Stored = Mapping[str, Floats]


@dataclass(frozen=True)
class Field:
    label: str
    dimension: units.Dimension
    readers: Mapping[str, Callable[[Stored], Floats]]
    """For each kind of element that has the field: its values, (elements, points)."""
    signed: bool = True


def _von_mises(stored: Stored) -> Floats:
    xx, yy, zz, xy = np.moveaxis(stored["stress"], -1, 0)
    return np.sqrt(((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) / 2 + 3 * xy**2)


def _plastic(stored: Stored) -> Floats:
    values = stored["equivalent-plastic-strain"]
    return values.reshape(len(values), -1)


def _component(name: str, index: int) -> Callable[[Stored], Floats]:
    return lambda stored: stored[name][..., index]


FIELDS: dict[str, Field] = {
    "equivalent-plastic-strain": Field(
        "Plastic strain", units.NUMBER, dict.fromkeys(("truss", "beam", "quad8"), _plastic), signed=False
    ),
    "von-mises": Field(
        "Von Mises stress",
        units.STRESS,
        {
            "truss": lambda stored: np.abs(bar_quantity(stored, "cauchy-stress"))[:, None],
            "beam": lambda stored: stored["fibre-stress"],
            "quad8": _von_mises,
        },
        signed=False,
    ),
    "N": Field(
        "Axial force N", units.FORCE, {"truss": lambda s: s["N"][:, None], "beam": _component("section-forces", 0)}
    ),
    "strain": Field("Bar strain", units.NUMBER, {"truss": lambda stored: stored["strain"][:, None]}),
    **{
        name: Field(f"{label} {name}", QUANTITY_DIMENSIONS[name], {"beam": _component("section-forces", index)})
        for index, (name, label) in enumerate(
            zip(SECTION_FORCES[1:], ("Shear force",) * 2 + ("Torque",) + ("Moment",) * 2, strict=True), 1
        )
    },
    **{
        f"s{axes}": Field(f"Stress {axes}", units.STRESS, {"quad8": _component("stress", index)})
        for index, axes in enumerate(("xx", "yy", "zz", "xy"))
    },
}
NODAL_FIELDS: dict[str, Field] = {
    "displacement": Field("Displacement", units.LENGTH, {}, signed=False),
    **{dof: Field(f"Displacement {dof}", units.LENGTH, {}) for dof in DOFS[:3]},
}


def available_fields(mesh: Mesh) -> dict[str, Field]:
    kinds = {_family(group) for group in mesh.groups}
    absent = () if (mesh.dofs[:, 2] >= 0).any() else ("uz", "Vz", "T", "My")
    offered = {name: field for name, field in FIELDS.items() if kinds & field.readers.keys()} | NODAL_FIELDS
    return {name: field for name, field in offered.items() if name not in absent}


def sampled(mesh: Mesh, snapshot: Snapshot, name: str) -> tuple[Floats, Floats]:
    """Where a field is known, (points, 3) before deformation, and its values there."""
    if name in NODAL_FIELDS:
        return mesh.nodes, nodal_values(mesh.at_nodes(snapshot.displacement)[:, :3], name)
    places, values = [], []
    for group, stored in zip(mesh.groups, snapshot.fields, strict=True):
        if reader := FIELDS[name].readers.get(_family(group)):
            values.append(reader(stored))
            if group.is_line:
                shares = _shares(group, name, values[-1].shape[1])
                shapes = np.column_stack([1 - shares, shares])
            else:
                shapes = quad8.shapes(quad8.gauss_rule(2)[0])
            places.append((shapes @ mesh.nodes[group.nodes]).reshape(-1, 3))
    return np.vstack(places), np.concatenate([each.ravel() for each in values])


def nodal_values(translations: Floats, name: str) -> Floats:
    return np.linalg.norm(translations, axis=-1) if name == "displacement" else translations[..., DOFS.index(name)]


def along_elements(mesh: Mesh, number: int, snapshot: Snapshot, name: str, shares: Floats) -> Floats | None:
    """(elements, shares): a field along a group of bars or beams, or None where they do not have it."""
    group, stored = mesh.groups[number], snapshot.fields[number]
    if (reader := FIELDS[name].readers.get(_family(group))) is None:
        return None
    if name in SECTION_FORCES and group.is_beam:
        forces = section_forces(stored, mesh.lengths(group), shares)
        return forces[:, :, SECTION_FORCES.index(name)]
    values = reader(stored)
    known = _shares(group, name, values.shape[1])
    return values @ np.array([np.interp(shares, known, unit) for unit in np.eye(known.size)])


def at_region_nodes(mesh: Mesh, number: int, snapshot: Snapshot, name: str) -> Floats | None:
    """(nodes,): a field extrapolated to one region's nodes and averaged there, within its range at the Gauss points."""
    group = mesh.groups[number]
    if (reader := FIELDS[name].readers.get(_family(group))) is None:
        return None
    values, nodes, size = reader(snapshot.fields[number]), group.nodes.ravel(), len(mesh.nodes)
    totals = np.bincount(nodes, (values @ quad8.extrapolation().T).ravel(), size)
    return np.clip(totals / np.maximum(np.bincount(nodes, minlength=size), 1), values.min(), values.max())


def _family(group: Group) -> str:
    return "beam" if group.is_beam else group.kind


def _shares(group: Group, name: str, count: int) -> Floats:
    return np.array([0.0, 1.0]) if name in SECTION_FORCES and group.is_beam else integration_rule(group.kind, count)[0]
