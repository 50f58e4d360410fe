"""Small elements along the sides of a profile that face its axis of revolution.

Such a side is the wall of a hole, though it may be drawn straight. Its radius of curvature round the axis is the
distance to the axis along its normal, r / |n_r|. That of a cavity's meridian adds to it.
"""

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.meshing.bodies.outlines import Piece
from plastica.core.meshing.bodies.sheets import Sheet
from plastica.core.meshing.mesher.sizing import SizeField, spaced_along
from plastica.core.meshing.mesher.sweep_sizes import axis_of, sweeps_of
from plastica.core.model.model import Model
from plastica.core.model.schema.solids import Revolution

MOST_ALONG_A_BORE = 4000
AT_AN_APEX = 32
"""The length of a side that meets the axis, over its smallest element. At a cone's tip the radius is zero."""

Axis = tuple[Floats, Floats]
"""A place on it, and its unit normal."""


def axes_of(model: Model, sheet: Sheet, region: str) -> list[Axis]:
    if model.space == "axisymmetric":
        return [(np.zeros(2), np.array([1.0, 0.0]))]
    return [
        axis_of(model, sheet, solid)
        for solid in sweeps_of(model, region)
        if isinstance(solid, Revolution)
    ]


def bore_sizes(
    piece: Piece,
    is_material_left: bool,
    axis: Axis,
    in_a_radius: float,
    largest: float,
    growth: float,
) -> SizeField:
    """Along one side. None where it faces away from the axis, or is far from it."""
    origin, across = axis
    end_radii = np.abs((np.array([piece.start, piece.end]) - origin) @ across)
    meets_axis = end_radii.min() < 1e-6 * piece.length
    least = piece.length / (AT_AN_APEX if meets_axis else MOST_ALONG_A_BORE)
    turn = 1 if is_material_left else -1
    of_meridian = max(-turn * piece.sweep / piece.length, 0)

    def size_at(shares: Floats) -> Floats:
        tangents = piece.at(shares + 1e-4) - piece.at(shares - 1e-4)
        inward = (
            turn * tangents[:, ::-1] * [-1, 1] / np.linalg.norm(tangents, axis=1, keepdims=True)
        )
        radii = (piece.at(shares) - origin) @ across
        is_off_axis = np.abs(radii) > 1e-6 * piece.length
        of_hoop = np.divide(inward @ across, radii, out=np.zeros_like(radii), where=is_off_axis)
        curvature = np.where(of_hoop > 0, of_hoop + of_meridian, 0)
        return np.maximum(1 / np.maximum(in_a_radius * curvature, 1 / largest), least)

    shares = spaced_along(piece, size_at)
    return SizeField.around(piece.at(shares), size_at(shares), growth).below(0.99 * largest)
