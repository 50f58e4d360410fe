"""What results, pictures and reports ask of a family of elements. They have a mesh and stored arrays, and no block."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

import numpy as np
from numpy.polynomial import legendre, polynomial

from plastica.core.base import units
from plastica.core.base.arrays import Floats, Ints
from plastica.core.elements.contract import ElementBlock
from plastica.core.meshing.mesh import Group, Mesh
from plastica.core.model.model import Model
from plastica.core.model.schema.element_traits import Traits

Stored = Mapping[str, Floats]
"""What a block's `fields` gave at one step."""
Reader = Callable[[Stored], Floats]
"""A field's values, (elements, points)."""

EVERY = slice(None)


@dataclass(frozen=True)
class Field:
    """A scalar that can be drawn as a contour."""

    label: str
    dimension: units.Dimension
    signed: bool = True


class BlockMaker(Protocol):
    def __call__(self, model: Model, mesh: Mesh, group: Group) -> ElementBlock: ...


def plastic_strain(stored: Stored) -> Floats:
    values = stored["equivalent-plastic-strain"]
    return values.reshape(len(values), -1)


class Family:
    """Kinds of element that share one block and one layout of stored arrays."""

    kinds: ClassVar[Mapping[str, Traits]]
    """The cell and the freedoms of each, by its name in model and results files."""
    block: ClassVar[BlockMaker]
    """Its mechanics: forces, stiffness, accepted loads, mass and energy."""
    readers: ClassVar[Mapping[str, Reader]] = {}
    """The fields that it has."""
    new_fields: ClassVar[Mapping[str, Field]] = {}
    """The label and unit of those that no other family has."""
    quantities: ClassVar[tuple[str, ...]] = ()
    """What a monitor on one of its members may read, apart from displacements."""
    stress_array: ClassVar[str | None] = None
    """The stored stress that goes with the stored `strain`, where it keeps both for each material point."""
    theory: ClassVar[str] = ""
    """A sentence for the report's assumptions, where the report has none of its own."""

    def natural_points(self, group: Group, count: int) -> Floats:
        """(count, natural axes): its integration points."""
        raise NotImplementedError

    def field_places(self, mesh: Mesh, group: Group, stored: Stored, name: str) -> Floats:
        """(elements, points, 3): where a field's values are, before deformation."""
        raise NotImplementedError

    def point_places(self, mesh: Mesh, group: Group, count: int) -> Floats:
        """(elements, count, 3): where its integration points are, before deformation."""
        raise NotImplementedError

    def signs_of_damage(self, stored: Stored) -> dict[str, tuple[str, float]]:
        """Where it stores no `limits`: for yielding, cracking or crushing, an array and the value that it exceeds."""
        if "equivalent-plastic-strain" in self.readers:
            return {"yielding": ("equivalent-plastic-strain", 0.0)}
        return {}

    def segments(self, group: Group, nodal: Floats) -> Floats:
        """(segments, 2, ...): values at the mesh's nodes, such as coordinates, at the ends of its outline's lines."""
        return np.empty((0, 2, *nodal.shape[1:]))

    def faces(self, group: Group) -> dict[str, Ints]:
        """The nodes of its outline's faces, by their kind of cell."""
        return {}

    def force_axes(
        self, mesh: Mesh, group: Group, stored: Stored, elements: Ints, shares: Floats
    ) -> Floats | None:
        """(elements, 3, 3): as rows, the axes of the section forces at one share of each element.

        None where it has no axes of its own, so that a cut through it must sum its nodal forces.
        """
        return None


class LineFamily(Family):
    """Elements with an axis. A place on one is a share of its length, from 0 to 1.

    As it stands this serves a straight bar that stores its axial force `N` and its `strain`, (elements,) each.
    """

    quantities: ClassVar[tuple[str, ...]] = ("N",)

    def rule(self, group: Group, count: int) -> tuple[Floats, Floats]:
        """The shares of its integration points, and their weights."""
        points, weights = legendre.leggauss(count)
        return (points + 1) / 2, weights / 2

    def natural_points(self, group: Group, count: int) -> Floats:
        shares, _ = self.rule(group, count)
        return shares[:, None]

    def segments(self, group: Group, nodal: Floats) -> Floats:
        return nodal[group.nodes[:, :2]]

    def field_shares(self, group: Group, stored: Stored, name: str, count: int) -> Floats:
        """Where a field's `count` values are: (count,), or (elements, count) where each element has its own."""
        shares, _ = self.rule(group, count)
        return shares

    def field_places(self, mesh: Mesh, group: Group, stored: Stored, name: str) -> Floats:
        count = self.readers[name](stored).shape[1]
        return self._at(mesh, group, self.field_shares(group, stored, name, count))

    def point_places(self, mesh: Mesh, group: Group, count: int) -> Floats:
        shares, _ = self.rule(group, count)
        return self._at(mesh, group, shares)

    def _at(self, mesh: Mesh, group: Group, shares: Floats) -> Floats:
        return np.stack([1 - shares, shares], axis=-1) @ self.segments(group, mesh.nodes)

    def field_along(
        self, mesh: Mesh, group: Group, stored: Stored, name: str, shares: Floats
    ) -> Floats:
        """(elements, shares): a field, linear between its known values and level beyond them."""
        values = self.readers[name](stored)
        known = self.field_shares(group, stored, name, values.shape[1])
        if known.ndim == 1:
            weights = [np.interp(shares, known, unit) for unit in np.eye(known.size)]
            return values @ np.array(weights)
        # Each element has its own samples. Laid end to end, with gaps, they make one table.
        starts = 2.0 * np.arange(len(known))[:, None]
        within = np.clip(shares, known[:, :1], known[:, -1:])
        return np.interp(starts + within, (starts + known).ravel(), values.ravel())

    def section_forces(
        self, stored: Stored, lengths: Floats, shares: Floats, which: Any = EVERY
    ) -> Floats:
        """(elements, shares, 6): N, Vy, Vz, T, My and Mz along the elements `which`."""
        axial = stored["N"][which]
        forces = np.zeros((len(axial), shares.shape[-1], 6))
        forces[:, :, 0] = axial.reshape(len(axial), -1).mean(axis=1, keepdims=True)
        return forces

    def has_curved_diagrams(self, stored: Stored) -> bool:
        """Whether a moment may peak between an element's ends."""
        return False

    def section_strains(self, stored: Stored) -> Floats:
        """(elements, points, components): those that the first of the section forces work on."""
        strain = stored["strain"]
        return strain.reshape(len(strain), -1, 1)

    def chord_rotations(self, stored: Stored) -> Floats | None:
        """(elements, 2 or 4): its ends' rotations from its chord, about z and then y; None for a straight bar."""
        return None

    def quantity(
        self, stored: Stored, name: str, lengths: Floats, element: int, share: float
    ) -> float:
        """One of its `quantities`, at one place."""
        return float(stored[name][element])

    def shape_functions(self, group: Group, nodes: int, shares: Floats) -> dict[str, Floats]:
        """What it interpolates across itself, by label: here Lagrange's polynomials through its nodes."""
        powers = polynomial.polyvander(np.linspace(0, 1, nodes), nodes - 1)
        return {
            f"N{index}": polynomial.polyval(shares, coefficients)
            for index, coefficients in enumerate(np.linalg.inv(powers).T, 1)
        }
