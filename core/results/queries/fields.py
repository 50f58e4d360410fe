"""Scalar fields for contours and queries, from what a step stores."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from plastica.core.base import units
from plastica.core.base.arrays import Floats
from plastica.core.base.dofs import DOFS
from plastica.core.elements.continuum.fields import READERS, smoothed
from plastica.core.elements.frame.shapes import integration_rule
from plastica.core.elements.frame.statics import section_forces
from plastica.core.materials.tensors import COMPONENTS
from plastica.core.meshing.cells.quality import quality
from plastica.core.meshing.joints.embedding import at_bar_ends
from plastica.core.meshing.mesh import Group, Mesh
from plastica.core.model.schema.monitors import QUANTITY_DIMENSIONS, SECTION_FORCES
from plastica.core.results.queries.error_estimate import element_errors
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


def _plastic(stored: Stored) -> Floats:
    values = stored["equivalent-plastic-strain"]
    return values.reshape(len(values), -1)


def _component(name: str, index: int) -> Callable[[Stored], Floats]:
    return lambda stored: stored[name][..., index]


def _member_stress(sampled: str, at_points: str) -> Callable[[Stored], Floats]:
    """Files of the first release have it only at the integration points."""
    return lambda stored: stored[sampled if "stress-shares" in stored else at_points]


FIELDS: dict[str, Field] = {
    "equivalent-plastic-strain": Field(
        "Plastic strain",
        units.NUMBER,
        dict.fromkeys(("truss", "beam", "continuum", "embedded"), _plastic),
        signed=False,
    ),
    "von-mises": Field(
        "Von Mises stress",
        units.STRESS,
        {
            "truss": lambda stored: np.abs(bar_quantity(stored, "cauchy-stress"))[:, None],
            "beam": _member_stress("member-stress", "fibre-stress"),
            "continuum": READERS["von-mises"],
        },
        signed=False,
    ),
    "N": Field(
        "Axial force N",
        units.FORCE,
        {
            "truss": lambda s: s["N"][:, None],
            "beam": _component("section-forces", 0),
            "embedded": lambda s: s["N"],
        },
    ),
    "strain": Field(
        "Bar strain",
        units.NUMBER,
        {"truss": lambda stored: stored["strain"][:, None], "embedded": lambda s: s["strain"]},
    ),
    "axial-stress": Field(
        "Axial stress",
        units.STRESS,
        {"positional": _member_stress("member-axial-stress", "axial-stress")},
    ),
    "shear-stress": Field(
        "Shear stress",
        units.STRESS,
        {"positional": _member_stress("member-shear-stress", "shear-stress")},
        signed=False,
    ),
    "bar-stress": Field(
        "Stress in reinforcement", units.STRESS, {"embedded": lambda stored: stored["bar-stress"]}
    ),
    "crack-width": Field(
        "Crack width", units.LENGTH, {"continuum": READERS["crack-width"]}, signed=False
    ),
    "crushing": Field(
        "Crushing (1 at the peak)", units.NUMBER, {"continuum": READERS["crushing"]}, signed=False
    ),
    "failed": Field("Failed bricks", units.NUMBER, {"continuum": READERS["failed"]}, signed=False),
    **{
        name: Field(
            f"{label} {name}",
            QUANTITY_DIMENSIONS[name],
            {"beam": _component("section-forces", index)},
        )
        for index, (name, label) in enumerate(
            zip(
                SECTION_FORCES[1:],
                ("Shear force",) * 2 + ("Torque",) + ("Moment",) * 2,
                strict=True,
            ),
            1,
        )
    },
    **{
        name: Field(
            label,
            dimension,
            {"continuum": READERS[name]},
            signed=name not in ("max-shear", "J2", "lode-angle"),
        )
        for name, label, dimension in (
            *((f"s{axes}", f"Stress {axes}", units.STRESS) for axes in COMPONENTS),
            *((f"s{index}", f"Principal stress {index}", units.STRESS) for index in (1, 2, 3)),
            ("max-shear", "Largest shear stress", units.STRESS),
            ("mean-stress", "Mean stress", units.STRESS),
            ("I1", "Invariant I1", units.STRESS),
            ("J2", "Invariant J2", units.STRESS**2),
            ("J3", "Invariant J3", units.STRESS**3),
            ("lode-angle", "Lode angle in degrees", units.NUMBER),
            *((f"e{axes}", f"Strain {axes}", units.NUMBER) for axes in COMPONENTS),
            *((f"e{index}", f"Principal strain {index}", units.NUMBER) for index in (1, 2, 3)),
            ("volume-strain", "Volume strain", units.NUMBER),
        )
    },
    "quality": Field("Element quality", units.NUMBER, {}, signed=False),
    "error-estimate": Field("Estimated error of the mesh", units.NUMBER, {}, signed=False),
}
SAMPLED_STRESSES = ("von-mises", "axial-stress", "shear-stress")
"""Along beams, these are known at each element's own `stress-shares`."""
OF_CONCRETE = ("crack-width", "crushing", "failed")
NODAL_FIELDS: dict[str, Field] = {
    "displacement": Field("Displacement", units.LENGTH, {}, signed=False),
    **{dof: Field(f"Displacement {dof}", units.LENGTH, {}) for dof in DOFS[:3]},
}


def available_fields(mesh: Mesh) -> dict[str, Field]:
    kinds = {kind for group in mesh.groups for kind in (_family(group), group.kind)}
    absent: tuple[str, ...] = (
        () if (mesh.dofs[:, 2] >= 0).any() else ("uz", "Vz", "T", "My", "syz", "szx", "eyz", "ezx")
    )
    offered = {
        name: field
        for name, field in FIELDS.items()
        if kinds & (field.readers.keys() or {"continuum"})
    }
    offered |= NODAL_FIELDS
    absent += tuple(
        name for name in OF_CONCRETE if not any(name in group.keeps for group in mesh.groups)
    )
    return {name: field for name, field in offered.items() if name not in absent}


def sampled(mesh: Mesh, snapshot: Snapshot, name: str) -> tuple[Floats, Floats]:
    """Where a field is known, (points, 3) before deformation, and its values there."""
    if name in NODAL_FIELDS:
        return mesh.nodes, nodal_values(mesh.at_nodes(snapshot.displacement)[:, :3], name)
    places = []
    values = []
    for number, (group, stored) in enumerate(zip(mesh.groups, snapshot.fields, strict=True)):
        if group.is_continuum and (found := at_points(mesh, number, snapshot, name)) is not None:
            values.append(found)
            places.append(point_places(mesh, number, found.shape[1]).reshape(-1, 3))
        elif reader := _reader(group, name):
            values.append(reader(stored))
            shares = _shares(group, stored, name, values[-1].shape[1])
            if group.is_embedded:
                ends = at_bar_ends(group, mesh.nodes)
            else:
                ends = mesh.nodes[group.nodes]
            places.append((np.stack([1 - shares, shares], axis=-1) @ ends).reshape(-1, 3))
    return np.vstack(places), np.concatenate([each.ravel() for each in values])


def nodal_values(translations: Floats, name: str) -> Floats:
    if name == "displacement":
        return np.linalg.norm(translations, axis=-1)
    return translations[..., DOFS.index(name)]


def along_elements(
    mesh: Mesh, number: int, snapshot: Snapshot, name: str, shares: Floats
) -> Floats | None:
    """(elements, shares): a field along a group of bars or beams, or None where they do not have it."""
    group = mesh.groups[number]
    stored = snapshot.fields[number]
    if (reader := _reader(group, name)) is None:
        return None
    if name in SECTION_FORCES and group.is_beam:
        forces = section_forces(stored, mesh.lengths(group), shares)
        return forces[:, :, SECTION_FORCES.index(name)]
    values = reader(stored)
    known = _shares(group, stored, name, values.shape[1])
    if known.ndim == 1:
        return values @ np.array([np.interp(shares, known, unit) for unit in np.eye(known.size)])
    # Each element has its own samples. Laid end to end, with gaps, they make one table.
    starts = 2.0 * np.arange(len(known))[:, None]
    within = np.clip(shares, known[:, :1], known[:, -1:])
    return np.interp(starts + within, (starts + known).ravel(), values.ravel())


def known_along(
    mesh: Mesh, number: int, snapshot: Snapshot, name: str
) -> tuple[Floats, Floats] | None:
    """The shares along a group of bars or beams at which a field is known, and its values: (elements, points) each."""
    group = mesh.groups[number]
    stored = snapshot.fields[number]
    if (reader := _reader(group, name)) is None:
        return None
    values = reader(stored)
    return np.broadcast_to(_shares(group, stored, name, values.shape[1]), values.shape), values


def at_points(mesh: Mesh, number: int, snapshot: Snapshot, name: str) -> Floats | None:
    """(elements, points): a field at the integration points of a group of cells, or None where they do not have it."""
    reader = FIELDS[name].readers.get("continuum")
    if name == "error-estimate":
        count = snapshot.fields[number]["stress"].shape[1]
        return np.repeat(element_errors(mesh, snapshot)[number][:, None], count, axis=1)
    if name == "quality":
        return np.repeat(
            quality(mesh, mesh.groups[number])[:, None],
            snapshot.fields[number]["stress"].shape[1],
            axis=1,
        )
    return reader(snapshot.fields[number]) if reader else None


def point_places(mesh: Mesh, number: int, count: int) -> Floats:
    """(elements, points, 3): where the `count` integration points of a group of cells are, before deformation."""
    group = mesh.groups[number]
    return group.cell.shapes(group.cell.rule_of(count).points) @ mesh.nodes[group.nodes]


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


def _reader(group: Group, name: str) -> Callable[[Stored], Floats] | None:
    return FIELDS[name].readers.get(group.kind) or FIELDS[name].readers.get(_family(group))


def _family(group: Group) -> str:
    families = {
        "beam": group.is_beam,
        "continuum": group.is_continuum,
        "embedded": group.is_embedded,
    }
    return next((name for name, is_so in families.items() if is_so), group.kind)


def _shares(group: Group, stored: Stored, name: str, count: int) -> Floats:
    if name in SAMPLED_STRESSES and "stress-shares" in stored:
        return stored["stress-shares"]
    if name in SECTION_FORCES and group.is_beam:
        return np.array([0.0, 1.0])
    return integration_rule(group.kind, count)[0]
