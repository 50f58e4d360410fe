"""A plug-in family: a spring of stiffness EA / L along a member, which keeps its first direction."""

import numpy as np

from plastica.core.base import units
from plastica.core.elements.contract import ElementBlock
from plastica.core.elements.energy import Energies
from plastica.core.elements.family import Field, LineFamily
from plastica.core.model.schema.element_traits import Traits


class CoilBlock(ElementBlock):
    def __init__(self, model, mesh, group):
        super().__init__(group.dofs)
        sections = [model.sections[model.all_members[name].section] for name in group.owners]
        material = model.materials[sections[0].material]
        area = np.array([section.area(model.materials) for section in sections])
        self.length = mesh.lengths(group)
        axis = mesh.chords(group)[:, : model.dimensions] / self.length[:, None]
        self.B = np.hstack([-axis, axis])
        self.rate = material.modulus * area / self.length
        self.weight = material.unit_weight * area * self.length
        self.stiffness[:] = self.rate[:, None, None] * self.B[:, :, None] * self.B[:, None]

    def update(self, displacement):
        self.extension = np.vecdot(self.B, displacement[self.dofs])
        self.forces[:] = (self.rate * self.extension)[:, None] * self.B

    def compatibility(self, length):
        return self.B[:, None] / length

    def stress_stiffness(self, increment=None, loads=None):
        return np.zeros_like(self.stiffness)

    def weights(self):
        return self.weight[:, None, None] * np.eye(self.B.shape[1]) / 2

    def energy(self, displacement):
        return Energies(stored=float(self.rate @ self.extension**2) / 2)

    def fields(self, loads):
        return {
            "N": self.rate * self.extension,
            "strain": self.extension / self.length,
            "extension": self.extension.copy(),
        }


class CoilFamily(LineFamily):
    kinds = {"coil": Traits()}  # noqa: RUF012
    block = CoilBlock
    readers = {  # noqa: RUF012
        "N": lambda stored: stored["N"][:, None],
        "extension": lambda stored: stored["extension"][:, None],
    }
    new_fields = {"extension": Field("Extension of a coil", units.LENGTH)}  # noqa: RUF012
    theory = "Coils are linear springs that keep their direction."
