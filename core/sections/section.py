"""What every cross-section offers to the elements. y lies along the depth and z along the width."""

from dataclasses import dataclass

import numpy as np
from pydantic import Field

from plastica.core.base.arrays import Floats, add_up
from plastica.core.base.declaration import Declaration, MaterialName
from plastica.core.materials.material import Material


@dataclass(frozen=True)
class Fibres:
    """Each is (fibres,). `residual` is the stress before any load, as a share of the yield stress."""

    y: Floats
    z: Floats
    area: Floats
    residual: Floats

    @staticmethod
    def grid(along_y: tuple[Floats, Floats], along_z: tuple[Floats, Floats]) -> "Fibres":
        """A rectangle of fibres, from the positions and widths along each side."""
        y, z = np.meshgrid(along_y[0], along_z[0], indexing="ij")
        return Fibres(y.ravel(), z.ravel(), np.outer(along_y[1], along_z[1]).ravel(), np.zeros(y.size))

    def __add__(self, other: "Fibres") -> "Fibres":
        return Fibres(*(np.concatenate(pair) for pair in zip(vars(self).values(), vars(other).values(), strict=True)))

    @property
    def inertia(self) -> float:
        """The second moment of area about z."""
        return float(self.area @ self.y**2)

    def layers(self) -> "Fibres":
        """For bending in one plane: fibres with the same y and residual stress act as one."""
        keys = np.round([self.y / np.abs(self.y).max(), self.residual], 10) + 0.0
        _, first, layer = np.unique(keys, axis=1, return_index=True, return_inverse=True)
        return Fibres(self.y[first], np.zeros(first.size), add_up(layer, self.area), self.residual[first])


def strips(start: float, end: float, count: int) -> tuple[Floats, Floats]:
    """Positions and widths of two Gauss points in each of `count` strips: the elastic stiffness is then exact."""
    width = (end - start) / count
    centres = start + width * (np.arange(count) + 0.5)
    return (centres[:, None] + width / np.sqrt(12) * np.array([-1, 1])).ravel(), np.full(2 * count, width / 2)


def cells(size: float, count: int) -> tuple[Floats, Floats]:
    """Positions and widths of `count` equal cells about the centre."""
    return size * ((np.arange(count) + 0.5) / count - 0.5), np.full(count, size / count)


class Section(Declaration):
    type: str
    material: MaterialName = Field(description="Material of the section")

    @property
    def area(self) -> float:
        raise NotImplementedError

    def outline(self) -> Floats:
        """(corners, 2): z and y around the shape, for drawing. Empty where the section has no shape."""
        return np.empty((0, 2))

    def check_material(self, material: Material) -> None:
        """Raise InvalidError where the section and its material do not go together."""

    def fibres_of(self, material: Material) -> Fibres:
        """The fibres for a member that bends. Raises InvalidError where the section cannot bend."""
        raise NotImplementedError
