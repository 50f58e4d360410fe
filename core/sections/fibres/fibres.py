"""Fibres: points of a section, each with an area. y lies along the depth and z along the width."""

from dataclasses import dataclass

import numpy as np

from plastica.core.base.arrays import Floats, add_up


@dataclass(frozen=True)
class Fibres:
    """Each is (fibres,). `residual` is the stress before any load, as a share of the yield stress."""

    y: Floats
    z: Floats
    area: Floats
    residual: Floats

    @staticmethod
    def at(y: Floats, z: Floats, area: Floats) -> "Fibres":
        return Fibres(*np.array(np.broadcast_arrays(y, z, area, 0.0), dtype=float).reshape(4, -1))

    @staticmethod
    def grid(along_y: tuple[Floats, Floats], along_z: tuple[Floats, Floats]) -> "Fibres":
        """A rectangle of fibres, from the positions and widths along each side."""
        return Fibres.at(along_y[0][:, None], along_z[0], np.outer(along_y[1], along_z[1]))

    @staticmethod
    def equivalent(area: float, centre: Floats, inertia: Floats) -> "Fibres":
        """Four fibres with this area, centroid (y, z) and matrix of second moments: exact for an elastic material."""
        arms = np.linalg.cholesky(inertia / area) @ np.array([[1, 1, -1, -1], [1, -1, 1, -1]])
        return Fibres.at(centre[0] + arms[0], centre[1] + arms[1], np.full(4, area / 4))

    def __add__(self, other: "Fibres") -> "Fibres":
        return Fibres(
            *(
                np.concatenate(pair)
                for pair in zip(vars(self).values(), vars(other).values(), strict=True)
            )
        )

    def layers(self) -> "Fibres":
        """For bending in one plane: fibres with the same y and residual stress act as one."""
        keys = np.round([self.y / (np.abs(self.y).max() or 1.0), self.residual], 10) + 0.0
        _, first, layer = np.unique(keys, axis=1, return_index=True, return_inverse=True)
        return Fibres(
            self.y[first], np.zeros(first.size), add_up(layer, self.area), self.residual[first]
        )


def strips(start: float, end: float, count: int) -> tuple[Floats, Floats]:
    """Positions and widths of two Gauss points in each of `count` strips: the elastic stiffness is then exact."""
    width = (end - start) / count
    centres = start + width * (np.arange(count) + 0.5)
    return (centres[:, None] + width / np.sqrt(12) * np.array([-1, 1])).ravel(), np.full(
        2 * count, width / 2
    )


def cells(size: float, count: int) -> tuple[Floats, Floats]:
    """Positions and widths of `count` equal cells about the centre."""
    return size * ((np.arange(count) + 0.5) / count - 0.5), np.full(count, size / count)
