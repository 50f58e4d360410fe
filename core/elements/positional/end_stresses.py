"""The stresses of positional elements at their ends, and where they peak between their integration points.

An element that has not yielded has smooth strain measures, so the polynomial through its integration points gives them
anywhere: exactly, for four nodes under a uniform load. Any other element keeps the values of its nearest points.
"""

from collections.abc import Mapping

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.elements.beam_stresses import stays_linear
from plastica.core.elements.positional.geometry import Geometry, lagrange
from plastica.core.elements.positional.parts import Part
from plastica.core.elements.positional.sections import Sections

STORED = {"fibre-stress": "member-stress", "axial-stress": "member-axial-stress", "shear-stress": "member-shear-stress"}
"""The arrays at the integration points, and those at the samples."""


def sampled_stresses(
    sections: Sections, geometry: Geometry, spans: Floats, stored: Mapping[str, Floats]
) -> dict[str, Floats]:
    """Each of `STORED` at an element's ends, points and peak. `spans` run from node to node along the member."""
    count, points = sections.shape
    added = np.column_stack([np.zeros(count), _peaks(geometry.shares, stored["fibre-stress"]), np.ones(count)])
    known = np.array([stored[name] for name in STORED])
    nearest = np.abs(added[..., None] - geometry.shares).argmin(axis=2)
    values = np.take_along_axis(known, nearest[None], axis=2)

    weights = lagrange(geometry.shares, added.ravel()).reshape(count, 3, points)
    measures = weights @ sections.measures.reshape(count, points, -1)
    is_virgin = ~stored["equivalent-plastic-strain"].any(axis=1)
    for each in sections.sets:
        is_smooth = is_virgin & (np.bincount(each.where // points, minlength=count) == points)
        if is_smooth.any() and all(stays_linear(part.material) for part in each.parts):
            at = measures[is_smooth].reshape(-1, measures.shape[2])
            found = np.concatenate([_elastic_stresses(part, at) for part in each.parts], axis=2)
            worst = np.take_along_axis(found, np.abs(found).argmax(axis=2)[..., None], axis=2)
            values[:, is_smooth] = worst.reshape(len(STORED), -1, 3)

    shares = np.hstack([added, np.tile(geometry.shares, (count, 1))])
    order = shares.argsort(axis=1)
    along = geometry.spans[:, :1] + np.diff(geometry.spans) * np.take_along_axis(shares, order, axis=1)
    values = np.take_along_axis(np.concatenate([values, known], axis=2), order[None], axis=2)
    return dict(zip(STORED.values(), values, strict=True)) | {"stress-shares": (along - spans[:, :1]) / np.diff(spans)}


def _peaks(shares: Floats, stress: Floats) -> Floats:
    """(elements,): the top of the parabola that fits the stress, where it lies in the element; else the middle."""
    peaks = np.full(len(stress), 0.5)
    if shares.size >= 3:
        _, slope, curvature = np.linalg.pinv(np.vander(shares, 3, increasing=True)) @ stress.T
        is_inside = (slope > 0) & (slope < -2 * curvature)
        peaks[is_inside] = -slope[is_inside] / (2 * curvature[is_inside])
    return peaks


def _elastic_stresses(part: Part, measures: Floats) -> Floats:
    """(3, sections, shown points): von Mises, axial and shear stress, scaled back where they would pass yield."""
    strains = part.strains(measures)
    von_mises = part.von_mises(strains)
    axial, xy, xz = np.moveaxis(strains @ (part.moduli[:, None] * part.to_components[:, [0, 3, 4]]), 2, 0)
    limits = part.material.limits
    strength = part.material.modulus * np.where(axial > 0, limits.yielding_in_tension, limits.yielding_in_compression)
    return np.array([von_mises, axial, np.sqrt(xy * xy + xz * xz)]) / np.maximum(von_mises / strength, 1.0)
