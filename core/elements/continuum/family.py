"""What the cells of a body show of themselves."""

from collections.abc import Mapping
from typing import ClassVar

from plastica.core.base.arrays import Floats, Ints
from plastica.core.elements.continuum.block import ContinuumBlock
from plastica.core.elements.continuum.fields import READERS
from plastica.core.elements.family import Family, Reader, Stored, plastic_strain
from plastica.core.meshing.cells.faces import outer_faces
from plastica.core.meshing.mesh import Group, Mesh
from plastica.core.model.schema.continua import INTEGRATIONS
from plastica.core.model.schema.element_traits import TRAITS, Traits


class ContinuumFamily(Family):
    kinds: ClassVar[Mapping[str, Traits]] = {cell: TRAITS[cell] for cell in INTEGRATIONS}
    block = ContinuumBlock
    readers: ClassVar[Mapping[str, Reader]] = {
        **READERS,
        "equivalent-plastic-strain": plastic_strain,
    }
    stress_array = "stress"

    def natural_points(self, group: Group, count: int) -> Floats:
        return group.cell.rule_of(count).points

    def point_places(self, mesh: Mesh, group: Group, count: int) -> Floats:
        return group.cell.shapes(self.natural_points(group, count)) @ mesh.nodes[group.nodes]

    def field_places(self, mesh: Mesh, group: Group, stored: Stored, name: str) -> Floats:
        return self.point_places(mesh, group, stored["stress"].shape[1])

    def signs_of_damage(self, stored: Stored) -> dict[str, tuple[str, float]]:
        if "crack-width" in stored:
            return {"cracking": ("crack-width", 0.0), "crushing": ("crushing", 1.0)}
        if "failed" in stored:
            return {"cracking": ("failed", 0.0)}
        return super().signs_of_damage(stored)

    def faces(self, group: Group) -> dict[str, Ints]:
        if group.cell.dimension == 2:
            return {group.cell.name: group.nodes}
        return outer_faces(group.cell, group.nodes)
