"""Bars inside cells, with perfect bond: a bar's strain is its cell's along it (Elwi and Hrudey 1989)."""

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.errors import ModelError
from plastica.core.base.expressions import InvalidError
from plastica.core.elements import actions
from plastica.core.elements.actions import Loads
from plastica.core.elements.contract import Block, ElementBlock
from plastica.core.elements.energy import ZERO, Energies
from plastica.core.materials.contract import ACCUMULATED, Points, worst_ratios
from plastica.core.meshing.cells.kinds import CELLS
from plastica.core.meshing.cells.locating import inverse_map
from plastica.core.meshing.joints.embedding import at_bar_ends
from plastica.core.meshing.mesh import Group, Mesh
from plastica.core.model.io.validation import problem_from
from plastica.core.model.model import Model

LINE = CELLS["line2"]


class EmbeddedBlock(ElementBlock):
    """Under nonlinear geometry the strain is logarithmic and the stress Kirchhoff's, as in a truss bar."""

    accepts = frozenset({actions.NODAL_FORCES, actions.PRESTRAIN})

    def __init__(self, model: Model, mesh: Mesh, group: Group) -> None:
        super().__init__(group.dofs)
        cell = group.cell
        rule = LINE.rule()
        axes = model.dimensions
        self.material = model.materials[group.material]
        self.area = model.reinforcement[group.owners[0]].total_area
        self.is_large = model.analysis.geometry != "linear"
        ends = at_bar_ends(group, mesh.nodes[:, :axes])
        coordinates = mesh.nodes[group.nodes, :axes]
        length = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1, keepdims=True)
        self.direction = ((ends[:, 1] - ends[:, 0]) / length)[:, None]
        self.weight = self.area * length * rule.weights / 2
        places = LINE.shapes(rule.points) @ ends
        natural = np.stack(
            [inverse_map(cell, coordinates, places[:, g])[0] for g in range(places.shape[1])],
            axis=1,
        )
        gradients = np.linalg.pinv(cell.gradients(natural) @ coordinates[:, None]) @ cell.gradients(
            natural
        )
        self.shapes = cell.shapes(natural)
        self.slopes = (self.direction[:, :, None] @ gradients)[:, :, 0]
        """(pieces, points, nodes): the shape functions, and their slopes along the bar."""
        self.points = Points.uniaxial(self.material, self.weight.size)
        self.batches = [(self.material, self.points)]
        self.points_per_element = self.weight.shape[1]
        self.B = self._operator(self.direction)
        try:
            self.material.regularise(self.points, np.repeat(length, len(rule.weights)))
        except InvalidError as error:
            raise ModelError(problem_from(error, ("materials", group.material))) from None
        self._squares: Floats = np.ones_like(self.weight)

    def _operator(self, tangent: Floats) -> Floats:
        return (self.slopes[..., None] * tangent[:, :, None]).reshape(*self.weight.shape, -1)

    def _forces(self, stress: Floats) -> Floats:
        return ((self.weight * stress.reshape(self.weight.shape))[:, None] @ self.B)[:, 0]

    def update(self, displacement: Floats) -> None:
        points = self.points
        change = self.slopes @ displacement[self.dofs].reshape(*self.slopes.shape[::2], -1)
        strain = (change * self.direction).sum(axis=2)
        if self.is_large:
            growth = 2 * strain + (change**2).sum(axis=2)
            strain = np.log1p(growth) / 2
            self._squares = 1 + growth
            self.B = self._operator((self.direction + change) / self._squares[..., None])
        points.strain[:] = strain.ravel() + self.loads.get(actions.PRESTRAIN, 0.0)
        self.material.respond_uniaxial(points)
        self.forces[:] = self._forces(points.stress)
        modulus = (points.tangent - 2 * self.is_large * points.stress).reshape(self.weight.shape)
        np.matmul(self.B.mT, (self.weight * modulus)[..., None] * self.B, out=self.stiffness)
        if self.is_large:
            self.stiffness += self.stress_stiffness()

    def force_rate(self, loads: Loads) -> Floats:
        return self._forces(self.points.tangent * loads[actions.PRESTRAIN])

    def _on_each_axis(self, functions: Floats, factor: Floats) -> Floats:
        return np.kron(
            functions.mT @ ((self.weight * factor)[..., None] * functions),
            np.eye(self.direction.shape[2]),
        )

    def stress_stiffness(
        self, increment: Floats | None = None, loads: Loads | None = None
    ) -> Floats:
        stress = self.points.stress
        if increment is not None:
            strain = (self.B @ increment[self.dofs][..., None]).ravel() + (loads or {}).get(
                actions.PRESTRAIN, 0.0
            )
            stress = self.points.tangent * strain
        return self._on_each_axis(self.slopes, stress.reshape(self.weight.shape) / self._squares)

    def energy(self, displacement: Floats) -> Energies:
        points = self.points
        shortening = ZERO
        if actions.PRESTRAIN in self.loads:
            shortening = np.zeros(len(points.strain)) - self.loads[actions.PRESTRAIN]
        energies = Energies()
        energies.add_points(
            self.material, self.weight.ravel(), points.stress, points.strain, shortening
        )
        return energies

    def weights(self) -> Floats:
        return self._on_each_axis(self.shapes, np.array(self.material.unit_weight))

    def fields(self, loads: Loads) -> dict[str, Floats]:
        points = self.points
        shape = self.weight.shape
        return {
            "N": self.area * points.stress.reshape(shape) / np.sqrt(self._squares),
            "bar-stress": points.stress.reshape(shape).copy(),
            "strain": points.strain.reshape(shape).copy(),
            "equivalent-plastic-strain": points.committed[ACCUMULATED].reshape(shape).copy(),
            "limits": worst_ratios(self.material.limits.ratios(points.strain, -points.strain)),
        }

    def compatibility(self, length: float) -> Floats:
        return self.B


class PlateBlock(Block):
    """A very stiff spring from a plate's point to the mean displacement of the faces under it, along each axis."""

    def __init__(self, dofs: Ints, shares: Floats, stiffness: float) -> None:
        """`dofs` is (axes, 1 + nodes), the point's first; `shares` are the nodes' parts of the area."""
        super().__init__(dofs)
        self.gap = np.r_[1.0, -shares]
        self._spring = stiffness
        self.stiffness[:] = stiffness * np.outer(self.gap, self.gap)

    def update(self, displacement: Floats) -> None:
        self.forces[:] = self._spring * np.outer(displacement[self.dofs] @ self.gap, self.gap)

    def compatibility(self, length: float) -> Floats:
        return np.tile(self.gap / length, (len(self.dofs), 1, 1))
