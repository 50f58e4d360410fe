"""The fully plastic strength of a shape in shear and in torsion, which a fibre beam does not feel."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.sections.fibres.patches import Patch

LEVELS = 32


def web_strengths(patches: Sequence[Patch], stresses: Floats) -> Floats:
    """Along y and z: V = tau t d, with d the depth and t the least width over its middle half; at most tau A.

    That gives the web of an I, a T or a channel, both webs of a box, 2 t d for a tube, and the whole of a solid.
    `stresses` has tau for each patch.
    """
    if np.isinf(stresses).any():
        return np.full(2, np.inf)
    whole = stresses @ [patch.moments()[0] for patch in patches]
    corners = np.vstack([patch.rings[0] for patch in patches])
    strengths = []
    for axis in range(2):
        depth = np.ptp(corners[:, axis])
        levels = corners[:, axis].min() + depth * (0.25 + 0.5 * (np.arange(LEVELS) + 0.5) / LEVELS)
        shear_flow = stresses @ [_widths(patch, axis, levels) for patch in patches]
        strengths.append(depth * shear_flow.min() or whole)  # parts that are not joined have no web
    return np.minimum(strengths, whole)


def _widths(patch: Patch, axis: int, levels: Floats) -> Floats:
    """Of the patch across each level: the signed sum of the places where a ring's sides cross it."""
    widths = []
    for ring in patch.rings:
        after = np.roll(ring, -1, axis=0)
        sense = (after[:, axis] > levels[:, None]).astype(float) - (ring[:, axis] > levels[:, None])
        rise = after[:, axis] - ring[:, axis]
        share = (levels[:, None] - ring[:, axis]) / np.where(rise == 0, 1.0, rise)
        across = ring[:, 1 - axis] + share * (after - ring)[:, 1 - axis]
        widths.append(np.abs((sense * across).sum(axis=1)))
    return widths[0] - sum(widths[1:])


def plastic_torsion_modulus(patches: Sequence[Patch]) -> float:
    """T / tau in uniform torsion: twice the volume of Nadai's sand heap, which has a slope of one.

    The heap is level over each hole. Its volume is summed from the areas inside its contours.
    """
    import shapely

    volume = 0.0
    for part in shapely.get_parts(shapely.union_all([patch.polygon() for patch in patches])):
        filled = shapely.Polygon(part.exterior)
        holes = [(shapely.Polygon(ring), ring.distance(part.exterior)) for ring in part.interiors]
        plateaus = sorted({0.0, *(height for _, height in holes)})
        top = plateaus[-1] + shapely.maximum_inscribed_circle(part).length
        for low, high in pairwise([*plateaus, top]):
            heights = low + (high - low) * (np.arange(LEVELS) + 0.5) / LEVELS
            contours = shapely.buffer(filled, -heights)
            for hole, plateau in holes:
                if plateau <= low:
                    contours = shapely.difference(contours, shapely.buffer(hole, heights - plateau))
            volume += shapely.area(contours).mean() * (high - low)
    return float(2 * volume)


def least_torsion_modulus(patches: Sequence[Patch]) -> float:
    """A quick lower estimate of that modulus, A² / perimeter, which is exact for a thin open wall."""
    area = sum(patch.moments()[0] for patch in patches)
    rings = [ring for patch in patches for ring in patch.rings]
    perimeter = sum(np.linalg.norm(ring - np.roll(ring, 1, axis=0), axis=1).sum() for ring in rings)
    return float(area**2 / perimeter)
