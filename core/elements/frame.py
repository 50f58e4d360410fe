"""The plane Euler-Bernoulli fibre beam: linear axial and cubic transverse displacement (Fonseca 2006, chapter 3).

Beyond first order, the axial strain includes the mean of w'² / 2 over the element. Taking the mean avoids membrane
locking, and makes buckling loads converge with the fourth power of the element's length.
"""

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.elements.block import GEOMETRY_CODES, LINEAR, ElementBlock
from plastica.core.elements.fibre_sections import FibreSections
from plastica.core.elements.integration import integrate, strains
from plastica.core.elements.plane_chord import PlaneChord
from plastica.core.materials.material import ACCUMULATED
from plastica.core.meshing.mesh import Group, Mesh
from plastica.core.model.model import Model

DEFAULT_GAUSS = 3

_BOWING = np.array([[0, 0, 0], [0, 4, -1], [0, -1, 4]]) / 30  # the mean of w'² is v . _BOWING v
_TRANSVERSE_MASS = np.array([[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]) / 420


class FrameBlock(ElementBlock):
    def __init__(self, model: Model, mesh: Mesh, group: Group) -> None:
        super().__init__(group.dofs)
        member = model.all_members[group.owners[0]]
        section = model.sections[member.section or ""]
        self.material, self.area = model.materials[section.material], section.area
        chords = np.diff(mesh.nodes[group.nodes, :2], axis=1)[:, 0].copy()
        self.chord = PlaneChord(chords, GEOMETRY_CODES[model.analysis.geometry])
        count, length = len(chords), self.chord.length

        abscissae, weights = np.polynomial.legendre.leggauss(member.gauss or DEFAULT_GAUSS)
        self.weight = np.outer(length, weights / 2)
        self.first_order = np.zeros((count, weights.size, 2, 3))
        self.first_order[:, :, 0, 0] = 1 / length[:, None]
        self.first_order[:, :, 1, 1] = np.outer(1 / length, 3 * abscissae - 1)
        self.first_order[:, :, 1, 2] = np.outer(1 / length, 3 * abscissae + 1)
        self.B = self.first_order.copy()
        self.sections = FibreSections(section.fibres_of(self.material).layers(), self.material, self.weight.size)
        self.points = self.sections.points
        self.basic_forces, self.basic_stiffness = np.zeros((count, 3)), np.zeros((count, 3, 3))
        self._ones = np.ones((count, 1))

    def update(self, displacement: Floats) -> None:
        chord, sections, second_order = self.chord, self.sections, self.chord.geometry != LINEAR
        chord.update(displacement[self.dofs])
        strains(self.first_order, chord.deformation, sections.strain)
        if second_order:
            slope = chord.deformation @ _BOWING
            sections.strain[:, 0] += np.repeat((slope * chord.deformation).sum(axis=1) / 2, self.weight.shape[1])
            self.B[:, :, 0, 1:] = slope[:, None, 1:]
        sections.respond()
        integrate(self.B, self.weight, sections.forces, sections.tangent, self.basic_forces, self.basic_stiffness)
        basic = (
            self.basic_stiffness + self._bowing_stiffness(self.basic_forces) if second_order else self.basic_stiffness
        )
        integrate(chord.B, self._ones, self.basic_forces, basic, self.forces, self.stiffness)
        if second_order:
            chord.add_stress_stiffness(self.basic_forces, self.stiffness)

    def _bowing_stiffness(self, basic_forces: Floats) -> Floats:
        return (basic_forces[:, 0] * self.chord.length)[:, None, None] * _BOWING

    def commit(self) -> None:
        super().commit()
        self.chord.commit()

    def largest_strain(self) -> float:
        return float(np.abs(self.sections.strain @ self.sections.lever).max())

    def fields(self, loads: Floats) -> dict[str, Floats]:
        on_ends = (self.chord.rotations() @ (self.forces - loads)[:, :, None]).reshape(-1, 2, 3)
        sections, shape = self.sections, self.weight.shape
        return {
            "section-forces": on_ends * [[-1], [1]],  # N, Vy and Mz at each end, on the face that looks along +x
            "section-strains": sections.strain.reshape(*shape, 2).copy(),
            "fibre-stress": sections.largest(self.points.stress).reshape(shape),
            "equivalent-plastic-strain": sections.largest(self.points.committed[ACCUMULATED]).reshape(shape),
        }

    def uniform_load(self, elements: Ints, load: Floats) -> Floats:
        """The nodal equivalents of a force per length, in global axes, on some of the elements."""
        chord, length = self.chord.initial[elements], self.chord.length[elements]
        force = np.outer(length / 2, load)
        moment = (chord[:, 0] * load[1] - chord[:, 1] * load[0]) * length / 12
        return np.column_stack([force, moment, force, -moment])

    def own_weight(self, down: Floats) -> Floats:
        return self.uniform_load(np.arange(len(self.dofs)), self.material.unit_weight * self.area * down)

    def stress_stiffness(self, increment: Floats | None = None) -> Floats:
        forces = self.basic_forces
        if increment is not None:
            forces = (self.basic_stiffness @ self.chord.B[:, 0] @ increment[self.dofs][:, :, None])[:, :, 0].copy()
        matrices = np.empty_like(self.stiffness)
        integrate(
            self.chord.B, self._ones, forces, self._bowing_stiffness(forces), np.empty_like(self.forces), matrices
        )
        self.chord.add_stress_stiffness(forces, matrices)
        return matrices

    def weights(self) -> Floats:
        length, local = self.chord.length, np.zeros((6, 6))
        local[np.ix_([0, 3], [0, 3])] = np.array([[2, 1], [1, 2]]) / 6
        local[np.ix_([1, 2, 4, 5], [1, 2, 4, 5])] = _TRANSVERSE_MASS
        to_local = self.chord.rotations()
        to_local[:, [2, 5]] *= length[:, None, None]
        total = self.material.unit_weight * self.area * length
        return total[:, None, None] * (to_local.transpose(0, 2, 1) @ local @ to_local)

    def compatibility(self, length: float) -> Floats:
        rows = self.chord.B[:, 0].copy()
        rows[:, 0] /= length
        return rows
