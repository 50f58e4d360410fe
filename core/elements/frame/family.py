"""What beams show of themselves."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.elements.family import EVERY, LineFamily, Reader, Stored, plastic_strain
from plastica.core.elements.frame.block import FrameBlock
from plastica.core.elements.frame.chords import Chord
from plastica.core.elements.frame.shapes import UY, euler_shapes, integration_rule, values_at
from plastica.core.elements.frame.statics import section_forces
from plastica.core.meshing.mesh import Group, Mesh
from plastica.core.model.schema.element_traits import TRAITS, Traits
from plastica.core.model.schema.monitors import SECTION_FORCES

SAMPLED_STRESSES = ("von-mises", "axial-stress", "shear-stress")
"""These are known at each element's own `stress-shares`."""


def member_stress(sampled: str, at_points: str) -> Reader:
    """Files of the first release have it only at the integration points."""
    return lambda stored: stored[sampled if "stress-shares" in stored else at_points]


def _at_ends(column: int) -> Reader:
    return lambda stored: stored["section-forces"][..., column]


class BeamFamily(LineFamily):
    """Elements that bend. They store the `section-forces` at their ends, and the `section-strains` at their points."""

    readers: ClassVar[Mapping[str, Reader]] = {
        "equivalent-plastic-strain": plastic_strain,
        "von-mises": member_stress("member-stress", "fibre-stress"),
        **{name: _at_ends(column) for column, name in enumerate(SECTION_FORCES)},
    }
    quantities = SECTION_FORCES

    def rule(self, group: Group, count: int) -> tuple[Floats, Floats]:
        return integration_rule(group.kind, count)

    def field_shares(self, group: Group, stored: Stored, name: str, count: int) -> Floats:
        if name in SAMPLED_STRESSES and "stress-shares" in stored:
            return stored["stress-shares"]
        if name in SECTION_FORCES:
            return np.array([0.0, 1.0])
        return super().field_shares(group, stored, name, count)

    def field_along(
        self, mesh: Mesh, group: Group, stored: Stored, name: str, shares: Floats
    ) -> Floats:
        if name not in SECTION_FORCES:
            return super().field_along(mesh, group, stored, name, shares)
        forces = section_forces(stored, mesh.lengths(group), shares)
        return forces[:, :, SECTION_FORCES.index(name)]

    def section_forces(
        self, stored: Stored, lengths: Floats, shares: Floats, which: Any = EVERY
    ) -> Floats:
        return section_forces(stored, lengths, shares, which)

    def has_curved_diagrams(self, stored: Stored) -> bool:
        return "intensity" in stored or "bow" in stored

    def section_strains(self, stored: Stored) -> Floats:
        return stored["section-strains"]

    def chord_rotations(self, stored: Stored) -> Floats | None:
        if "deformations" not in stored:
            return None
        return stored["deformations"][:, 1:5]

    def quantity(
        self, stored: Stored, name: str, lengths: Floats, element: int, share: float
    ) -> float:
        forces = section_forces(stored, lengths, np.array([share]), [element])
        return float(forces[0, 0, SECTION_FORCES.index(name)])

    def force_axes(
        self, mesh: Mesh, group: Group, stored: Stored, elements: Ints, shares: Floats
    ) -> Floats:
        if "axes" in stored:
            return stored["axes"][elements]
        no_offsets = np.zeros((len(group.nodes), 2))
        chord = Chord(mesh.chords(group), group.ups, no_offsets, in_plane=False, second_order=False)
        return chord.axes[elements]


class FrameFamily(BeamFamily):
    kinds: ClassVar[Mapping[str, Traits]] = {
        kind: TRAITS[kind] for kind in ("euler", "force", "timoshenko")
    }
    block = FrameBlock

    def shape_functions(self, group: Group, nodes: int, shares: Floats) -> dict[str, Floats]:
        """Displacements, or in a force-based beam the moments."""
        if group.traits.interpolates_forces:
            return {"M1": 1 - shares, "M2": shares}
        if group.traits.shears:
            return super().shape_functions(group, nodes, shares)
        first, second = values_at(euler_shapes(in_plane=True), shares)[:, UY, 1:3].T
        return {
            "v1": 1 - shares + first + second,
            "L θ1": first,
            "v2": shares - first - second,
            "L θ2": second,
        }
