"""The strain at a section's edge, where cracking and yielding start. Its fibres lie a little inside."""

from dataclasses import dataclass

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.sections.fibres.patches import Patch
from plastica.core.sections.section import Materials, Section

DIRECTIONS = 64
JUST_INSIDE = 1 - 1e-9


def outermost(lever: Floats, directions: int = DIRECTIONS) -> Ints:
    """The points that can be the most strained, among those with these levers (components, points)."""
    turns = (
        np.linspace(0, 2 * np.pi, directions, endpoint=False) + 1e-3
    )  # askew, so that a corner wins over its side
    towards = np.column_stack([np.cos(turns), np.sin(turns)])[:, : len(lever) - 1]
    extents = np.ptp(lever[1:], axis=1, keepdims=True)
    places = lever[1:] / np.where(extents > 0, extents, 1.0)
    return np.unique((towards @ places).argmax(axis=1))


@dataclass(frozen=True, eq=False)
class Edge:
    """Sections stay plane, so the strains of a few fibres give those of the corners."""

    fibres: Ints
    weights: Floats
    """(those fibres, corners)"""
    offset: Floats
    """(corners,): what residual stress adds."""

    def strains(self, of_fibres: Floats) -> Floats:
        """(sections, corners), from (sections, all the fibres)."""
        return of_fibres[:, self.fibres] @ self.weights + self.offset


def edge_of(
    section: Section,
    materials: Materials,
    patches: list[Patch],
    lever: Floats,
    locked_in: Floats | None,
) -> Edge:
    """Of the `patches` of one material, whose fibres have these levers and residual strains."""
    y, z = np.vstack([each.rings[0] for each in patches]).T
    corners = np.array([np.ones_like(y), -y, z])
    chosen = outermost(corners)
    fibres = outermost(lever, directions=8)

    # Lengths are scaled to one, so that a direction in which the fibres do not spread is dropped in any units.
    scale = np.ones((len(lever), 1))
    scale[1:] = np.abs(corners[1:]).max()
    weights = np.linalg.pinv(lever[:, fibres] / scale, rcond=1e-9) @ (
        corners[: len(lever), chosen] / scale
    )
    if locked_in is None:
        return Edge(fibres, weights, np.zeros(chosen.size))

    stress = section.residual_at(JUST_INSIDE * y[chosen], JUST_INSIDE * z[chosen], materials)
    return Edge(
        fibres,
        weights,
        stress / materials[patches[0].material].modulus - locked_in[fibres] @ weights,
    )
