"""Plane cuts through a yield surface in the space of principal stresses, found from its yield function alone."""

from dataclasses import dataclass

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.materials.contract import Solid

HYDROSTATIC = np.ones(3) / np.sqrt(3)
DEVIATORIC = np.array([[0, -1, 1] / np.sqrt(2), [2, -1, -1] / np.sqrt(6)])
"""To the right and upward in the deviatoric plane, so that the first principal axis points up."""
ROUNDS = 40


@dataclass(frozen=True)
class Plane:
    origin: Floats
    axes: Floats
    """(2, 3), at right angles and of unit length."""

    def flat(self, stresses: Floats) -> Floats:
        return (stresses - self.origin) @ self.axes.T

    def in_space(self, points: Floats) -> Floats:
        return self.origin + points @ self.axes


PLANE_STRESS = Plane(np.zeros(3), np.eye(3)[:2])


def deviatoric_plane(stress: Floats) -> Plane:
    return Plane(np.full(3, stress.mean()), DEVIATORIC)


def meridian_plane(stress: Floats) -> Plane:
    """Through the hydrostatic axis and a stress. Through uniaxial tension, it holds both principal meridians."""
    deviator = stress - stress.mean()
    size = float(np.linalg.norm(deviator))
    return Plane(
        np.zeros(3),
        np.array(
            [HYDROSTATIC, deviator / size if size > 1e-9 * np.abs(stress).max() else DEVIATORIC[1]]
        ),
    )


def overstress(material: Solid, state: Floats, stresses: Floats) -> Floats:
    """The yield function of one state at principal stresses (points, 3) along the fixed axes."""
    return material.yield_function(
        np.pad(stresses, ((0, 0), (0, 3))), np.repeat(state[:, None], len(stresses), axis=1)
    )


def locus(material: Solid, state: Floats, plane: Plane, reach: float, rays: int = 180) -> Floats:
    """(rays + 1, 2), closed: NaN where the surface is open out to about `reach`. Empty if the plane misses it."""

    def excess(points: Floats) -> Floats:
        return overstress(material, state, plane.in_space(points))

    line = np.linspace(-1, 1, 9)
    centre = np.zeros(2)
    grid = np.stack(np.meshgrid(line, line), axis=-1).reshape(-1, 2)
    for size in reach / 3.0 ** np.arange(6):
        values = excess(points := centre + size * grid)
        if (values < 0).any():
            centre = points[values < 0].mean(axis=0)  # inside too, since the surface is convex
            break
        centre = points[values.argmin()]
    else:
        return np.empty((0, 2))
    turn = np.linspace(0, 2 * np.pi, rays + 1)
    directions = np.column_stack([np.cos(turn), np.sin(turn)])
    near = np.zeros(turn.size)
    far = np.full(turn.size, 3 * reach)
    inside = np.full(turn.size, excess(centre[None])[0])
    outside = excess(centre + far[:, None] * directions)
    found = np.full(turn.size, np.nan)
    active = np.flatnonzero(outside > 0)
    for attempt in range(
        ROUNDS
    ):  # false position, with a halving now and then for where that creeps
        if not active.size:
            break
        share = 0.5 if attempt % 3 == 2 else inside[active] / (inside[active] - outside[active])
        guess = found[active] = near[active] + share * (far[active] - near[active])
        values = excess(centre + guess[:, None] * directions[active])
        for bound, known, side in ((near, inside, values <= 0), (far, outside, values > 0)):
            bound[active[side]] = guess[side]
            known[active[side]] = values[side]
        active = active[np.abs(values) > 1e-7 * reach]
    return centre + found[:, None] * directions
