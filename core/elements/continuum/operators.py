"""The geometry of a group of cells at its integration points, and the operators that take displacements to strains.

Unknowns are (functions, axes): one function for each node, then one for each incompatible mode.
"""

import math

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.materials.tensors import COLUMN, ROW
from plastica.core.meshing.cells.kinds import Cell, jacobians
from plastica.core.meshing.cells.quadrature import Rule

HOURGLASS = 0.005
"""The stiffness of a one-point element's hourglass modes, as a share of the shear modulus."""


def volumes(
    cell: Cell, coordinates: Floats, rule: Rule, depth: float, is_axisymmetric: bool
) -> Floats:
    """(elements, points): what each point stands for; in axisymmetry, the full circle."""
    width: Floats | float
    if is_axisymmetric:
        width = 2 * math.pi * coordinates[..., 0] @ cell.shapes(rule.points).T
    else:
        width = depth
    return np.linalg.det(jacobians(cell, coordinates, rule.points)) * rule.weights * width


class Operators:
    def __init__(
        self, cell: Cell, coordinates: Floats, integration: str, depth: float, is_axisymmetric: bool
    ) -> None:
        is_averaged = integration == "reduced" and cell.name in ("quad4", "hex8")
        self.axes = cell.dimension
        self.components = 2 * cell.dimension
        self.rule = rule = cell.rule("full" if is_averaged else integration)
        self.weight = volumes(cell, coordinates, rule, depth, is_axisymmetric)
        jacobian = jacobians(cell, coordinates, rule.points)
        self.gradients = np.linalg.inv(jacobian) @ cell.gradients(rule.points)
        """(elements, points, axes, functions)"""
        shapes = cell.shapes(rule.points)
        self.hoop: Floats | None = (
            shapes / (coordinates[..., 0] @ shapes.T)[..., None] if is_axisymmetric else None
        )
        """(elements, points, functions): each function over the radius."""
        self.hourglass: Floats | None = None
        """(elements, functions, functions), for a unit of shear modulus."""
        self.projection: Floats | None = None
        """(elements, points, points): from the changes of volume at the points to the smoother ones that count."""
        if is_averaged:
            self._average()
        if integration in ("incompatible", "enhanced"):
            self._add_modes(cell, coordinates, jacobian)
        if integration in ("b-bar", "enhanced"):
            is_linear = integration == "enhanced" or (
                cell.order == 2 and cell.shape not in ("tri", "tet")
            )
            self._project(
                np.column_stack(
                    [np.ones(len(rule.weights)), rule.points[:, : self.axes * is_linear]]
                )
            )

    def _mean(self, values: Floats) -> Floats:
        return np.einsum(
            "eg,eg...->e...", self.weight / self.weight.sum(axis=1, keepdims=True), values
        )[:, None]

    def _average(self) -> None:
        """One point with the mean strain, and a light stiffness for the rest (Flanagan and Belytschko 1981)."""
        rest = self.gradients - (mean := self._mean(self.gradients))
        self.hourglass = HOURGLASS * np.einsum("eg,egai,egaj->eij", self.weight, rest, rest)
        self.hoop = None if self.hoop is None else self._mean(self.hoop)
        self.gradients, self.weight = mean, self.weight.sum(axis=1, keepdims=True)

    def _add_modes(self, cell: Cell, coordinates: Floats, jacobian: Floats) -> None:
        """Wilson's modes 1 - x², corrected to pass the patch test (Taylor, Beresford and Wilson 1976)."""
        centre = jacobians(cell, coordinates, cell.centre[None])
        size = np.linalg.det(centre) ** (1 / self.axes)  # so that the modes' unknowns are ratios
        scale = size * np.linalg.det(centre) / np.linalg.det(jacobian)
        modes = -2 * scale[..., None, None] * np.linalg.inv(centre) * self.rule.points[:, None]
        self.gradients = np.concatenate([self.gradients, modes - self._mean(modes)], axis=3)
        if self.hoop is not None:
            self.hoop = np.pad(self.hoop, ((0, 0), (0, 0), (0, self.axes)))

    def _project(self, basis: Floats) -> None:
        weighted = basis.T * self.weight[:, None]
        self.projection = basis @ np.linalg.solve(weighted @ basis, weighted)

    def with_smooth_volume(self, values: Floats) -> Floats:
        """Hughes's (1980) B-bar, on strains, stresses or operators (elements, points, components, ...), in place."""
        if self.projection is not None:
            mean = values[:, :, :3].mean(axis=2)
            change = (self.projection @ mean.reshape(*mean.shape[:2], -1)).reshape(
                mean.shape
            ) - mean
            values[:, :, :3] += change[:, :, None]
        return values

    def displacement_gradient(self, displacement: Floats) -> Floats:
        """(elements, points, 3, 3), from (elements, dofs)."""
        moved = displacement.reshape(len(displacement), -1, self.axes)
        gradient = np.zeros((*self.weight.shape, 3, 3))
        gradient[..., : self.axes, : self.axes] = (self.gradients @ moved[:, None]).mT
        if self.hoop is not None:
            gradient[..., 2, 2] = (self.hoop @ moved[..., :1])[..., 0]
        return gradient

    def strain_operator(self, F: Floats | None = None) -> Floats:
        """B (elements, points, components, dofs): of the small strain, or of Green's at a deformation gradient."""
        B = np.zeros((*self.weight.shape, self.components, self.gradients.shape[3], self.axes))
        for a, (p, q) in enumerate(zip(ROW, COLUMN[: self.components], strict=False)):
            for along, across in {(p, q), (q, p)} if q < self.axes else ():
                if F is None:
                    B[:, :, a, :, along] = self.gradients[:, :, across]
                else:
                    B[:, :, a] += (
                        self.gradients[:, :, across, :, None] * F[:, :, None, : self.axes, along]
                    )
        if self.hoop is not None:
            B[:, :, 2, :, 0] = self.hoop if F is None else self.hoop * F[:, :, 2, 2:]
        return B.reshape(*B.shape[:3], -1)

    def stress_stiffness(self, stress: Floats) -> Floats:
        """(elements, dofs, dofs), from second Piola-Kirchhoff stresses (elements, points, 3, 3)."""
        weighted = stress * self.weight[..., None, None]
        count = len(stress)
        pulled = weighted[..., : self.axes, : self.axes] @ self.gradients
        size = pulled.shape[3]
        matrix = self.on_each_axis(
            self.gradients.reshape(count, -1, size).mT @ pulled.reshape(count, -1, size)
        )
        if self.hoop is not None:
            matrix[:, ::2, ::2] += self.hoop.mT @ (weighted[..., 2, 2:] * self.hoop)
        return matrix

    def on_each_axis(self, matrices: Floats) -> Floats:
        """Matrices over the first functions as matrices over all the unknowns."""
        size = self.axes * self.gradients.shape[3]
        used = self.axes * matrices.shape[1]
        spread = np.zeros((len(matrices), size, size))
        for axis in range(self.axes):
            spread[:, axis : used : self.axes, axis : used : self.axes] = matrices
        return spread
