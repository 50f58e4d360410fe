"""One section by itself: its properties, moment against curvature, and its strength under N and two moments."""

import math
from collections.abc import Mapping
from dataclasses import astuple, dataclass, fields

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import PlasticaError
from plastica.core.base.expressions import InvalidError
from plastica.core.materials.material import Limits
from plastica.core.sections.fibre_sections import FibreSections
from plastica.core.sections.general import General
from plastica.core.sections.section import Materials, Section

LIMIT_NAMES = tuple(field.name for field in fields(Limits))
LARGEST_STRAIN = 0.05
"""Where no material sets a limit of its own."""
CURVE_STEPS = 200


@dataclass(frozen=True)
class MomentCurvature:
    curvature: Floats
    moment: Floats
    """About the axis that the section is bent about."""
    points: Mapping[str, tuple[float, float]]
    """Curvature and moment at those of `cracking`, `yielding` and `ultimate` that occur."""


class SectionAnalysis:
    """`angle` turns the axis of bending from z towards y, in radians. Tension is positive."""

    def __init__(self, section: Section, materials: Materials) -> None:
        self._section, self._materials = section, materials

    def _copies(self, count: int = 1) -> FibreSections:
        return FibreSections(self._section, self._materials, 3, count)

    def properties(self) -> dict[str, float]:
        """Of the section without its bars, in terms of its own material. Those that it cannot have are left out."""
        section, material = self._section, self._materials[self._section.material]
        if isinstance(section, General):
            return {key: value for key in ("A", "Iz", "Iy", "J") if (value := getattr(section, key))}
        inertia = np.zeros((2, 2))
        for name, fibres in section.body(self._materials) if not section.patches() else ():
            places = np.array([fibres.y, fibres.z])
            inertia += self._materials[name].modulus * (places * fibres.area) @ places.T
        for patch in section.patches():
            area, centre, own = patch.moments()
            inertia += self._materials[patch.material].modulus * (own + area * np.outer(centre, centre))
        (Iz, Iyz), (_, Iy) = (inertia / material.modulus).tolist()
        found = {"A": section.area(self._materials), "Iz": Iz, "Iy": Iy, "Iyz": Iyz * (abs(Iyz) > 1e-9 * Iz)}
        try:
            warping = self._copies().warping
        except InvalidError:
            return found
        found |= dict(zip(("J", "Ay", "Az"), np.array([warping.GJ, *warping.GA]) / material.shear_modulus, strict=True))
        centre = warping.shear_centre * (np.abs(warping.shear_centre) > 1e-3 * math.sqrt(found["A"]))
        return {
            key: float(value)
            for key, value in (found | {"ys": centre[0], "zs": centre[1], "Cw": warping.ECw / material.modulus}).items()
        }

    def _bending(self, angle: float) -> Floats:
        """The curvature that strains the farthest fibre by one."""
        if isinstance(self._section, General):
            raise PlasticaError("a general section has no shape to bend.", fix="Use a shape, or a list of fibres.")
        direction = np.array([0.0, math.cos(angle), math.sin(angle)])
        return direction / (max(np.abs(direction @ each.lever).max() for each in self._copies().batches) or 1.0)

    def moment_curvature(self, axial: float = 0.0, angle: float = 0.0) -> MomentCurvature:
        """The axial force is held while the curvature grows, until a fibre crushes or breaks or equilibrium is lost."""
        one, bending = self._copies(), self._bending(angle)
        size, stretch = float(np.linalg.norm(bending)), 0.0

        def state(strain: float) -> tuple[float, float, Floats]:
            """The axial strain, the moment, and which limits are passed."""
            found = _axial_strain(one, strain * bending, axial, stretch)
            moment = float(one.respond(np.array([[found, 0, 0]]) + strain * bending)[0][0] @ bending) / size
            cracked, yielded, *failed = one.limit_ratios()[0] >= 1
            return found, moment, np.array([cracked, yielded, any(failed) or math.isnan(found)])

        rows: list[tuple[float, float]] = []
        points: dict[str, tuple[float, float]] = {}
        previous = 0.0
        for strain in (0.0, *np.geomspace(1e-5, LARGEST_STRAIN, CURVE_STEPS)):
            passed = state(strain)[2]
            if passed[2] and not rows:
                raise PlasticaError(f"the section cannot carry an axial force of {axial:g}.", fix="Reduce it.")
            for index, name in enumerate(("cracking", "yielding", "ultimate")):
                if passed[index] and name not in points:
                    low, high = previous, strain
                    for _ in range(24):
                        middle = (low + high) / 2
                        low, high = (low, middle) if state(middle)[2][[index, 2]].any() else (middle, high)
                    if index == 2 or not state(high)[2][2]:
                        points[name] = (low * size, state(low)[1])
            if passed[2]:
                break
            if rows and state(strain)[1] < rows[-1][1] == max(
                moment for _, moment in rows
            ):  # a sharp peak, as at cracking
                rows.append(
                    max(
                        ((each * size, state(each)[1]) for each in np.linspace(previous, strain, 20)),
                        key=lambda row: row[1],
                    )
                )
            stretch, moment, _ = state(previous := strain)
            one.commit()
            rows.append((strain * size, moment))
        curvature, moments = np.array(sorted({*rows, *points.values()})).T
        return MomentCurvature(curvature, moments, points)

    def _at_limits(self, angle: float, share: float = 1.0) -> Floats:
        """(planes, 3): N, Mz and My for planes of strain all the way round, each at its first fibre's limit."""
        turn = np.linspace(0, 2 * np.pi, 721)
        planes = np.outer(np.cos(turn), [1, 0, 0]) + np.outer(np.sin(turn), self._bending(angle))
        copies, used = self._copies(turn.size), np.zeros(turn.size)
        for batch in copies.batches:
            strains, limits = planes @ batch.lever, np.minimum(astuple(batch.material.limits), LARGEST_STRAIN)
            used = np.max([used, -strains.min(axis=1) / limits[2], strains.max(axis=1) / limits[3]], axis=0)
        return copies.respond(planes * (share * (1 - 1e-9) / used)[:, None])[0]

    def interaction(self, angle: float = 0.0) -> Floats:
        """(points, 2): N and M around the closed curve of strength."""
        from scipy.spatial import ConvexHull

        axis = np.array([[1, 0], [0, math.cos(angle)], [0, math.sin(angle)]])
        points = (
            np.vstack([self._at_limits(angle, share) for share in (0.4, 0.55, 0.7, 0.85, 1)]) @ axis
        )  # a law may peak early
        hull = ConvexHull(points / np.ptp(points, axis=0)).vertices
        return points[[*hull, hull[0]]]

    def surface(self, directions: int = 24) -> Floats:
        """(directions, points, 3): N, My and Mz at the strain limits, from pure tension to pure compression."""
        return np.array([self._at_limits(2 * np.pi * each / directions)[:361, [0, 2, 1]] for each in range(directions)])

    def contour(self, axial: float = 0.0) -> Floats:
        """(points, 2): My and Mz around the surface at one axial force. Empty where that force is too large."""
        points = []
        for meridian in self.surface(36):
            excess = meridian[:, 0] - axial
            for index in np.flatnonzero((excess[:-1] > 0) & (excess[1:] <= 0))[:1]:
                share = excess[index] / (excess[index] - excess[index + 1])
                points.append((meridian[index] + share * (meridian[index + 1] - meridian[index]))[1:])
        return np.reshape(points + points[:1], (-1, 2))


def _axial_strain(one: FibreSections, bending: Floats, axial: float, near: float) -> float:
    """The axial strain nearest to `near` that gives the force; NaN where there is none."""
    from scipy.optimize import brentq

    def excess(strain: float) -> float:
        return float(one.respond(bending + np.array([[strain, 0, 0]]))[0][0, 0]) - axial

    first, step = excess(near), 1e-7
    if abs(first) <= 1e-13 * one.elastic[0, 0]:
        return near
    while step < 2 * LARGEST_STRAIN:
        other = near - math.copysign(step, first)
        if excess(other) * first <= 0:
            return brentq(excess, near, other, xtol=1e-13)
        near, step = other, 1.6 * step
    return math.nan
