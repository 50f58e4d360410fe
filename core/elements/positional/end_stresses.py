"""The stresses of positional elements at their ends, and where they peak between their integration points.

An element that has not yielded has smooth strain measures, so the polynomial through its integration points gives them
anywhere: exactly, for four nodes under a uniform load. Any other element keeps the values of its nearest points.
"""

from collections.abc import Mapping

import numpy as np

from plastica.core.base.arrays import Flags, Floats
from plastica.core.elements.frame.stresses import stays_linear
from plastica.core.elements.positional.geometry import Geometry, lagrange
from plastica.core.elements.positional.kinematics import A0, D1, D2, D3, D4, D5
from plastica.core.elements.positional.parts import Part
from plastica.core.elements.positional.sections import Sections, SectionSet
from plastica.core.elements.positional.strains import COLUMN, plane_strains
from plastica.core.model.model import Model
from plastica.core.sections.shapes.general import General

STORED = {
    "fibre-stress": "member-stress",
    "axial-stress": "member-axial-stress",
    "shear-stress": "member-shear-stress",
}
"""The arrays at the integration points, and those at the samples."""


class EndStresses:
    def __init__(self, model: Model, sections: Sections, geometry: Geometry, spans: Floats) -> None:
        """`spans` run from node to node along each member."""
        self._sections = sections
        self._shares = geometry.shares
        self._flexible = (geometry.spans - spans[:, :1]) / np.diff(spans)
        count, points = sections.shape
        self._is_shapeless = np.zeros(count, dtype=bool)
        """A general section's points only stand in for its stiffness, so it has no stress."""
        self._sets: list[tuple[SectionSet, Flags]] = []
        for each in sections.sets:
            held = np.bincount(each.where // points, minlength=count)
            if isinstance(model.sections[each.name], General):
                self._is_shapeless |= held > 0
            elif all(stays_linear(part.material) for part in each.parts):
                self._sets.append((each, held == points))

    def fields(self, stored: Mapping[str, Floats], initial: Floats | None) -> dict[str, Floats]:
        """Each of `STORED` at an element's ends, peak and points. `initial` has the sections' initial forces."""
        count, points = self._sections.shape
        shares = np.tile([0.0, 0.5, 1.0, *self._shares], (count, 1))
        shares[:, 1] = _peaks(self._shares, stored["fibre-stress"])
        nearest = np.abs(shares[..., None] - self._shares).argmin(axis=2)
        values = np.take_along_axis(
            np.array([stored[name] for name in STORED]), nearest[None], axis=2
        )
        values[:, self._is_shapeless] = np.nan

        fresh = (
            3 if initial is None else shares.shape[1]
        )  # the points' own stresses lack only the initial forces
        weights = lagrange(self._shares, shares[:, :fresh].ravel()).reshape(count, fresh, points)
        measures = weights @ self._sections.measures.reshape(count, points, -1)
        is_virgin = ~stored["equivalent-plastic-strain"].any(axis=1)
        for each, is_whole in self._sets:
            if not (chosen := is_virgin & is_whole).any():
                continue
            at = measures[chosen]
            if initial is not None:
                at += initial[::points][chosen, None] @ _flexibility(each.stiffness)
            found = np.concatenate(
                [_elastic_stresses(part, at.reshape(-1, at.shape[2])) for part in each.parts],
                axis=2,
            )
            worst = np.take_along_axis(found, np.abs(found).argmax(axis=2)[..., None], axis=2)
            values[:, chosen, :fresh] = worst.reshape(len(STORED), -1, fresh)

        order = shares.argsort(axis=1)
        fields = dict(
            zip(STORED.values(), np.take_along_axis(values, order[None], axis=2), strict=True)
        )
        fields["stress-shares"] = self._flexible[:, :1] + np.diff(self._flexible) * np.sort(
            shares, axis=1
        )
        return fields


def _flexibility(stiffness: Floats) -> Floats:
    """(6, columns): the measures for a unit of each section force, with plane sections that may warp and contract."""
    plane = plane_strains()
    modes = np.zeros((6, len(stiffness)))
    modes[:, : plane.shape[1]] = np.linalg.pinv(plane).T
    modes[3, COLUMN[A0, D5]] = 1.0
    contractions = [COLUMN[pair] for pair in ((D1, D1), (D2, D2), (D1, D3), (D2, D4))]
    modes = np.vstack([modes, np.eye(len(stiffness))[contractions]])
    return np.linalg.solve(modes @ stiffness @ modes.T, modes)[:6]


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
    axial, xy, xz = np.moveaxis(
        strains @ (part.moduli[:, None] * part.to_components[:, [0, 3, 4]]), 2, 0
    )
    limits = part.material.limits
    strength = part.material.modulus * np.where(
        axial > 0, limits.yielding_in_tension, limits.yielding_in_compression
    )
    return np.array([von_mises, axial, np.sqrt(xy * xy + xz * xz)]) / np.maximum(
        von_mises / strength, 1.0
    )
