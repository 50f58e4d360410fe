"""Tractions and pressure on the faces of cells."""

import math
from typing import Protocol

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.elements.contract import Block
from plastica.core.meshing.cells.kinds import CELLS
from plastica.core.meshing.cells.quadrature import Rule


class Surface:
    """Faces at their integration points. `coordinates` are (faces, nodes, axes).

    A `rule` with a row for each face makes each stand for only a piece of itself.
    """

    def __init__(
        self,
        kind: str,
        coordinates: Floats,
        depth: float,
        is_axisymmetric: bool,
        rule: Rule | None = None,
    ) -> None:
        cell = CELLS[kind]
        rule = rule or cell.rule("exact")
        self.coordinates = coordinates
        self.depth = depth
        self.is_axisymmetric = is_axisymmetric
        self.shapes = cell.shapes(rule.points)
        self.gradients = cell.gradients(rule.points) * rule.weights[..., None, None] ** (
            1 / cell.dimension
        )
        self.places = self.shapes @ coordinates
        self.lengths = np.linalg.norm(self._tangents(coordinates)[:, :, 0], axis=2)
        """(faces, points): of a plane body's edges."""

    def _tangents(self, coordinates: Floats) -> Floats:
        return self.gradients @ coordinates[:, None]

    def _width(self, coordinates: Floats) -> Floats | float:
        if self.is_axisymmetric:
            return 2 * math.pi * self.shapes @ coordinates[..., :1]
        return self.depth

    def areas(self, coordinates: Floats) -> Floats:
        """(faces, points, axes): the outward normal, as long as the area that each point stands for."""
        tangents = self._tangents(coordinates)
        if coordinates.shape[2] == 3:
            return np.cross(tangents[:, :, 0], tangents[:, :, 1])
        return tangents[:, :, 0, ::-1] * [1, -1] * self._width(coordinates)

    def area_rates(self, coordinates: Floats) -> Floats:
        """(faces, points, axes, nodes, axes): d(areas) / d(coordinates)."""
        tangents = self._tangents(coordinates)
        if coordinates.shape[2] == 3:
            crossed = np.cross(
                np.eye(3), tangents[:, :, :, None]
            )  # [.., t, j, i] is (e_j x tangent t)_i
            return np.einsum(
                "...tji,...tn->...inj", crossed[:, :, ::-1], self.gradients * [[1], [-1]]
            )
        width = np.broadcast_to(self._width(coordinates), (*tangents.shape[:2], 1))[..., 0]
        rates = np.einsum(
            "...,...n,ij->...inj", width, self.gradients[..., 0, :], [[0.0, 1.0], [-1.0, 0.0]]
        )
        if self.is_axisymmetric:
            rates[..., 0] += (
                2
                * math.pi
                * (tangents[:, :, 0, ::-1] * [1, -1])[..., None]
                * self.shapes[..., None, :]
            )
        return rates

    def nodal(self, forces: Floats) -> Floats:
        """(faces, nodes, axes), from the forces (faces, points, axes) at the points."""
        return self.shapes.mT @ forces


class Pressing(Protocol):
    @property
    def followed(self) -> dict[str, Floats]: ...


class FollowerBlock(Block):
    """What a pressure adds as its surface turns and stretches, with the sign of an internal force."""

    is_symmetric = False

    def __init__(self, key: str, dofs: Ints, surface: Surface, pressure: Floats) -> None:
        super().__init__(dofs.reshape(len(dofs), -1))
        self.key = key
        self.surface = surface
        self.pressure = pressure[..., None]
        self.factor = 0.0
        self._unmoved = surface.areas(surface.coordinates)
        self._unit_forces: Floats = np.zeros_like(self.forces)

    def load(self, held: Pressing, factor: float, reference: Pressing) -> None:
        self.factor = float(
            held.followed.get(self.key, 0.0) + factor * reference.followed.get(self.key, 0.0)
        )

    def update(self, displacement: Floats) -> None:
        surface = self.surface
        change = surface.nodal(
            self.pressure * (surface.areas(self._moved(displacement)) - self._unmoved)
        )
        self._unit_forces = change.reshape(self.forces.shape)
        self.forces[:] = self.factor * self._unit_forces
        self.stiffness[:] = self.factor * self.unit_stiffness(displacement)

    def unit_stiffness(self, displacement: Floats) -> Floats:
        """At a load factor of one."""
        rates = self.surface.area_rates(self._moved(displacement)).reshape(
            *self.pressure.shape[:2], -1
        )
        return self.surface.nodal(self.pressure * rates).reshape(self.stiffness.shape)

    def _moved(self, displacement: Floats) -> Floats:
        return self.surface.coordinates + displacement[self.dofs].reshape(
            self.surface.coordinates.shape
        )

    def force_rate(self, loading: Pressing) -> Floats:
        return loading.followed.get(self.key, 0.0) * self._unit_forces

    def compatibility(self, length: float) -> Floats:
        return np.zeros((len(self.dofs), 0, self.dofs.shape[1]))
