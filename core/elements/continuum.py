"""Small-strain plane continua. The 2 x 2 rule keeps the quad8 from locking under plastic flow."""

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import ModelError, problem_at
from plastica.core.elements import quad8
from plastica.core.elements.block import ElementBlock, Loads
from plastica.core.elements.integration import integrate, strains
from plastica.core.materials.material import ACCUMULATED, Points, Solid
from plastica.core.materials.plane_stress import ZZ, respond_in_plane_stress
from plastica.core.meshing.mesh import Group, Mesh
from plastica.core.model.model import Model


class ContinuumBlock(ElementBlock):
    def __init__(self, model: Model, mesh: Mesh, group: Group) -> None:
        super().__init__(group.dofs)
        region = model.regions[group.owners[0]]
        material = model.materials[region.material or ""]
        assert isinstance(material, Solid)
        self.material, self.thickness = material, region.thickness
        self.plane_stress = region.behaviour == "plane-stress"
        self.coordinates = mesh.nodes[group.nodes, :2]
        folded = np.flatnonzero((self._volumes(3) <= 0).any(axis=1) | (self._volumes(2) <= 0).any(axis=1))
        if folded.size:
            x, y = self.coordinates[folded[0]].mean(axis=0)
            message = f"has an element that folds over itself near ({x:.4g}, {y:.4g})"
            raise ModelError(problem_at(("regions", group.owners[0]), message, "Use a smaller element size."))

        self.weight = self._volumes(2)
        natural = quad8.gradients(quad8.gauss_rule(2)[0])
        self.gradients = np.linalg.solve(natural @ self.coordinates[:, None], natural[None])
        self.B = np.zeros((*self.weight.shape, 4, self.dofs.shape[1]))
        self.B[:, :, 0, 0::2] = self.B[:, :, 3, 1::2] = self.gradients[:, :, 0]
        self.B[:, :, 1, 1::2] = self.B[:, :, 3, 0::2] = self.gradients[:, :, 1]
        self.points = Points.continuum(self.material, self.weight.size, 4)
        self.batches = [(material, self.points)]
        self._thinning = np.zeros(self.weight.size)

    def _volumes(self, order: int) -> Floats:
        points, weights = quad8.gauss_rule(order)
        return np.linalg.det(quad8.gradients(points) @ self.coordinates[:, None]) * weights * self.thickness

    def _elastic_thinning(self) -> Floats:
        return -self.material.nu / (1 - self.material.nu) * (self.points.strain[:, 0] + self.points.strain[:, 1])

    def update(self, displacement: Floats) -> None:
        points = self.points
        strains(self.B, displacement[self.dofs], points.strain)
        if self.plane_stress:
            respond_in_plane_stress(self.material, points, self._thinning + self._elastic_thinning())
        else:
            self.material.respond_continuum(points)
        integrate(self.B, self.weight, points.stress, points.tangent, self.forces, self.stiffness)

    def commit(self) -> None:
        super().commit()
        if self.plane_stress:  # makes the next guess exact wherever the next step is elastic
            self._thinning = self.points.strain[:, ZZ] - self._elastic_thinning()

    def largest_strain(self) -> float:
        xx, yy, zz, xy = self.points.strain.T
        return float(np.maximum(np.abs(xx + yy) / 2 + np.hypot(xx - yy, xy) / 2, np.abs(zz)).max())

    def fields(self, loads: Loads) -> dict[str, Floats]:
        shape = self.weight.shape
        return {
            "stress": self.points.stress.reshape(*shape, -1).copy(),
            "equivalent-plastic-strain": self.points.committed[ACCUMULATED].reshape(shape).copy(),
        }

    def stress_stiffness(self, increment: Floats | None = None, loads: Loads | None = None) -> Floats:
        stress = self.points.stress
        if increment is not None:
            strain = np.empty_like(stress)
            strains(self.B, increment[self.dofs], strain)
            stress = (self.points.tangent @ strain[:, :, None])[:, :, 0]
        tensor = stress[:, [[0, 3], [3, 1]]].reshape(*self.weight.shape, 2, 2) * self.weight[:, :, None, None]
        return np.kron((self.gradients.transpose(0, 1, 3, 2) @ tensor @ self.gradients).sum(axis=1), np.eye(2))

    def weights(self) -> Floats:
        shape = quad8.shapes(quad8.gauss_rule(3)[0])
        return np.kron(
            np.einsum("eg,gi,gj->eij", self.material.unit_weight * self._volumes(3), shape, shape), np.eye(2)
        )

    def compatibility(self, length: float) -> Floats:
        return self.B.reshape(len(self.B), -1, self.B.shape[3])
