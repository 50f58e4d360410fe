"""What the checks of members need to know of a section. Each property is worked out when it is first asked for."""

from functools import cached_property

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.expressions import InvalidError
from plastica.core.materials.contract import Material
from plastica.core.model.model import Model
from plastica.core.sections.fibres.fibre_sections import FibreSections
from plastica.core.sections.fibres.patches import Patch
from plastica.core.sections.section import DEFAULT_CELLS
from plastica.core.sections.strengths import (
    least_torsion_modulus,
    plastic_torsion_modulus,
    web_strengths,
)
from plastica.core.sections.warping.saint_venant import Warping


class Profile:
    """Vectors run along the local y and z."""

    def __init__(self, model: Model, name: str) -> None:
        self.name = name
        self.section = model.sections[name]
        self._materials = model.materials

    @cached_property
    def laws(self) -> list[Material]:
        return [self._materials[name] for name in sorted(self.section.material_names())]

    @property
    def is_concrete(self) -> bool:
        return any(law.needs_stirrups for law in self.laws)

    @cached_property
    def patches(self) -> list[Patch]:
        return self.section.patches()

    @cached_property
    def fibres(self) -> FibreSections:
        return FibreSections(self.section, self._materials, 3)

    @cached_property
    def EA(self) -> float:
        return float(self.fibres.elastic[0, 0])

    @cached_property
    def EI(self) -> Floats:
        """(2, 2): the integral of E (y, z) (y, z), about the elastic centroid."""
        stiffness = self.fibres.elastic
        bending = stiffness[1:, 1:] - np.outer(stiffness[0, 1:], stiffness[0, 1:]) / stiffness[0, 0]
        return bending * [[1, -1], [-1, 1]]  # a fibre's lever for Mz is -y

    @cached_property
    def least_EI(self) -> float:
        return float(np.linalg.eigvalsh(self.EI)[0])

    @cached_property
    def corners(self) -> Floats:
        return self.section.extreme_points(self._materials)

    @cached_property
    def depths(self) -> Floats:
        return np.ptp(self.corners, axis=0)

    @cached_property
    def is_open(self) -> bool:
        """Thin walls that enclose nothing."""
        if (
            not self.patches
            or self.is_concrete
            or any(len(patch.rings) > 1 for patch in self.patches)
        ):
            return False
        return bool(sum(patch.moments()[0] for patch in self.patches) < self.depths.prod() / 2)

    def largest_axial_stress(self, forces: Floats) -> float:
        """In elastic theory, at the corners. `forces` ends in N, Vy, Vz, T, My and Mz."""
        moments = np.stack([-forces[..., 5], forces[..., 4]], axis=-1)
        strains = forces[..., :1] / self.EA + moments @ np.linalg.solve(self.EI, self.corners.T)
        return float(np.abs(strains).max() * self.fibres.batches[0].material.modulus)

    @cached_property
    def warping(self) -> Warping | None:
        """None without a shape that is in one piece."""
        try:
            return self.fibres.warping
        except InvalidError:
            return None

    @cached_property
    def shear_centre(self) -> Floats:
        """It lies on each axis of symmetry, so most shapes need no solution."""
        free = np.array([not self._is_symmetric(axis) for axis in range(2)])
        if not free.any() or self.warping is None:
            return np.zeros(2)
        return self.warping.shear_centre * free

    @cached_property
    def wagner(self) -> Floats:
        """The integral of stress times r², about the shear centre, for a unit of N, of -Mz and of My."""
        if not self.shear_centre.any():
            return np.array([self.EI.trace() / self.EA, 0.0, 0.0])
        box = np.array([self.corners.min(axis=0), self.corners.max(axis=0)])
        moments = np.zeros(3)
        for patch in self.patches:
            cells = patch.cut(box, DEFAULT_CELLS)
            squares = (cells.y - self.shear_centre[0]) ** 2 + (cells.z - self.shear_centre[1]) ** 2
            stiffness = self._materials[patch.material].modulus * cells.area
            moments += np.array([np.ones_like(squares), cells.y, cells.z]) @ (stiffness * squares)
        return np.append(moments[0] / self.EA, np.linalg.solve(self.EI, moments[1:]))

    def _is_symmetric(self, axis: int) -> bool:
        """Whether changing the sign of this coordinate leaves each material's corners as they are."""
        mirror = np.where(np.arange(2) == axis, -1.0, 1.0)
        for material in {patch.material for patch in self.patches}:
            points = np.vstack(
                [
                    ring
                    for patch in self.patches
                    if patch.material == material
                    for ring in patch.rings
                ]
            )
            gaps = np.abs(points[:, None] * mirror - points).sum(axis=2).min(axis=1)
            if gaps.max() > 1e-6 * self.depths.max():
                return False
        return True

    @cached_property
    def shear_strengths(self) -> Floats:
        return self.section.shear_strengths(self._materials)

    @cached_property
    def web_stiffness(self) -> Floats:
        """GAv, near enough: with the areas that give the shear strengths."""
        moduli = np.array([self._materials[each.material].shear_modulus for each in self.patches])
        return web_strengths(self.patches, moduli)

    @cached_property
    def plastic_forces(self) -> Floats:
        """N, Mz and My, with the moments taken about the centroid: a little high for a shape that is not symmetric."""
        batches = self.fibres.batches
        if self.is_concrete or any(each.material.is_elastic for each in batches):
            return np.full(3, np.inf)
        return np.sum(
            [
                each.material.yield_stress * np.abs(each.lever) @ each.fibres.area
                for each in batches
            ],
            axis=0,
        )

    def buckling_loads(self, lengths: Floats) -> Floats:
        """Between forks: the least of flexural, torsional and flexural-torsional buckling (Timoshenko and Gere).

        With k = pi / L, it is the least P that makes this singular:

            diag(k² EI, GJ + k² ECw) - P [[1, 0, zs], [0, 1, -ys], [zs, -ys, r²]]
        """
        squares = (np.pi / lengths) ** 2
        euler = self.least_EI * squares
        if not self.patches:
            return euler
        area = sum(patch.moments()[0] for patch in self.patches)
        G = min(law.shear_modulus for law in self.laws)
        thin_walled_GJ = (
            4 / 3 * G * self.least_torsion_modulus**2 / area
        )  # b t³ / 3, with t = 2 A / perimeter
        is_closed = any(len(patch.rings) > 1 for patch in self.patches)
        cannot_twist = is_closed or thin_walled_GJ / self.wagner[0] > 2 * euler.max()
        if (cannot_twist and not self.shear_centre.any()) or self.warping is None:
            return euler
        ys, zs = self.shear_centre
        stiffness = np.zeros((lengths.size, 3, 3))
        stiffness[:, :2, :2] = squares[:, None, None] * self.EI
        stiffness[:, 2, 2] = self.warping.GJ + squares * self.warping.ECw
        softening = np.array([[1, 0, zs], [0, 1, -ys], [zs, -ys, self.wagner[0]]])
        return 1 / np.linalg.eigvals(np.linalg.solve(stiffness, softening)).real.max(axis=1)

    @cached_property
    def shear_stress(self) -> float:
        """What the weakest material of the shape can carry."""
        return min(
            (self._materials[patch.material].shear_strength for patch in self.patches),
            default=np.inf,
        )

    @cached_property
    def least_torsion_modulus(self) -> float:
        if self.patches:
            return least_torsion_modulus(self.patches)
        return np.inf

    @cached_property
    def torsion_modulus(self) -> float:
        if self.patches:
            return plastic_torsion_modulus(self.patches)
        return np.inf

    @cached_property
    def web_shares(self) -> Floats:
        """How much of the plastic moment comes from the area that carries each shear: A_v d / 4 over W_pl."""
        fibres = [batch.fibres for batch in self.fibres.batches]
        moduli = np.sum([np.abs([each.y, each.z]) @ each.area for each in fibres], axis=0)
        if np.isinf(self.shear_stress) or not moduli.all():
            return np.zeros(2)
        return np.minimum(self.shear_strengths / self.shear_stress * self.depths / 4 / moduli, 1.0)
