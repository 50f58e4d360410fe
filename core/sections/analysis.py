"""One section by itself: its properties, moment against curvature, and its strength under N and two moments."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import PlasticaError
from plastica.core.base.expressions import InvalidError
from plastica.core.base.messages import Message
from plastica.core.sections.capacity import LARGEST_STRAIN, Capacity
from plastica.core.sections.fibres.fibre_sections import FibreSections
from plastica.core.sections.section import Materials, Section
from plastica.core.sections.shapes.general import General

CURVE_STEPS = 200
MERIDIAN_POINTS = 101
SURFACE_POINTS = 41
CONTOUR_DIRECTIONS = 48
CRACKED, YIELDED, FAILED, OVERSTRAINED = range(4)


@dataclass(frozen=True)
class MomentCurvature:
    curvature: Floats
    moment: Floats
    """About the axis that the section is bent about."""
    points: Mapping[str, tuple[float, float]]
    """Curvature and moment at those of `cracking`, `yielding` and `ultimate` that occur."""


@dataclass(frozen=True)
class _Bent:
    """A section under its axial force and a curvature."""

    curvature: float
    axial_strain: float
    moment: float
    passed: tuple[bool, ...]
    """CRACKED, YIELDED, FAILED and OVERSTRAINED"""

    @property
    def is_spent(self) -> bool:
        return self.passed[FAILED] or self.passed[OVERSTRAINED]


class SectionAnalysis:
    """`angle` turns the axis of bending from z towards y, in radians. Tension is positive."""

    def __init__(self, section: Section, materials: Materials) -> None:
        self._section = section
        self._materials = materials

    def _fibres(self) -> FibreSections:
        return FibreSections(self._section, self._materials, 3)

    def properties(self) -> dict[str, float]:
        """Of the section without its bars, in terms of its own material. Those that it cannot have are left out."""
        section = self._section
        material = self._materials[self._section.material]
        if isinstance(section, General):
            return {
                key: value for key in ("A", "Iz", "Iy", "J") if (value := getattr(section, key))
            }
        inertia = np.zeros((2, 2))
        for name, fibres in section.body(self._materials) if not section.patches() else ():
            places = np.array([fibres.y, fibres.z])
            inertia += self._materials[name].modulus * (places * fibres.area) @ places.T
        for patch in section.patches():
            area, centre, own = patch.moments()
            inertia += self._materials[patch.material].modulus * (
                own + area * np.outer(centre, centre)
            )
        (Iz, Iyz), (_, Iy) = (inertia / material.modulus).tolist()
        found = {
            "A": section.area(self._materials),
            "Iz": Iz,
            "Iy": Iy,
            "Iyz": Iyz * (abs(Iyz) > 1e-9 * Iz),
        }
        try:
            warping = self._fibres().warping
        except InvalidError:
            return found
        found |= dict(
            zip(
                ("J", "Ay", "Az"),
                np.array([warping.GJ, *warping.GA]) / material.shear_modulus,
                strict=True,
            )
        )
        centre = warping.shear_centre * (
            np.abs(warping.shear_centre) > 1e-3 * math.sqrt(found["A"])
        )
        return {
            key: float(value)
            for key, value in (
                found | {"ys": centre[0], "zs": centre[1], "Cw": warping.ECw / material.modulus}
            ).items()
        }

    def _fibres_to_bend(self) -> FibreSections:
        if isinstance(self._section, General):
            raise PlasticaError(
                "a general section has no shape to bend.", fix="Use a shape, or a list of fibres."
            )
        return self._fibres()

    def moment_curvature(self, axial: float = 0.0, angle: float = 0.0) -> MomentCurvature:
        """The axial force is held while the curvature grows, until a fibre crushes or breaks or equilibrium is lost."""
        one = self._fibres_to_bend()
        axis = np.array([0.0, math.cos(angle), math.sin(angle)])
        reach = max(float(np.abs(axis @ each.lever).max()) for each in one.batches) or 1.0
        last = _bend(one, axis, 0.0, axial, near=0.0)
        if last.is_spent:
            raise PlasticaError(
                Message("the section cannot carry an axial force of {axial:g}.", axial=axial),
                fix="Reduce it.",
            )
        one.commit()

        rate = 0.0

        def bend(curvature: float) -> _Bent:
            # From the last axial strain alone, the search would start with fibres crushed, and might leave them so.
            return _bend(
                one,
                axis,
                curvature,
                axial,
                near=last.axial_strain + rate * (curvature - last.curvature),
            )

        names = {CRACKED: "cracking", YIELDED: "yielding"}
        marks = {name: last for limit, name in names.items() if last.passed[limit]}
        states = [last]
        for curvature in (np.geomspace(1e-5, LARGEST_STRAIN, CURVE_STEPS) / reach).tolist():
            state = bend(curvature)
            is_last = state.is_spent
            if is_last:
                state, beyond = _crossing(bend, last, state, (FAILED, OVERSTRAINED))
            for limit, name in names.items():
                if state.passed[limit] and name not in marks:
                    marks[name] = _crossing(bend, last, state, (limit,))[0]
            if _may_hide_a_peak(states, state):
                between = [
                    bend(each)
                    for each in np.linspace(last.curvature, state.curvature, 20)[1:-1].tolist()
                ]
                peak = max(between, key=lambda each: -math.inf if each.is_spent else each.moment)
                if peak.moment > max(last.moment, state.moment):
                    states.append(peak)
            states.append(state)
            if is_last:
                if beyond.passed[FAILED]:
                    marks["ultimate"] = state
                break
            one.respond(np.array([curvature * axis + [state.axial_strain, 0, 0]]))
            one.commit()
            rate = (state.axial_strain - last.axial_strain) / (curvature - last.curvature)
            rate = min(max(rate, -reach), reach)  # a jump, as at cracking, does not go on
            last = state

        curvatures, moments = np.array(
            sorted({(each.curvature, each.moment) for each in (*states, *marks.values())})
        ).T
        return MomentCurvature(
            curvatures, moments, {key: (each.curvature, each.moment) for key, each in marks.items()}
        )

    def interaction(self, angle: float = 0.0) -> Floats:
        """(points, 2): N and M around the closed curve of strength, with the neutral axis held at `angle`."""
        capacity = Capacity(self._fibres_to_bend())
        positive = capacity.meridian(angle, MERIDIAN_POINTS)
        negative = capacity.meridian(angle + math.pi, MERIDIAN_POINTS)
        onto_axis = np.array([[1, 0], [0, math.cos(angle)], [0, math.sin(angle)]])
        return np.vstack([positive, negative[::-1], positive[:1]]) @ onto_axis

    def surface(self, directions: int = 24) -> Floats:
        """(directions, points, 3): N, My and Mz at their peak, from the greatest tension to compression."""
        capacity = Capacity(self._fibres_to_bend())
        angles = np.linspace(0, 2 * np.pi, directions, endpoint=False).tolist()
        return np.array(
            [capacity.meridian(angle, SURFACE_POINTS)[:, [0, 2, 1]] for angle in angles]
        )

    def contour(self, axial: float = 0.0) -> Floats:
        """(points, 2): My and Mz around the surface at one axial force. Empty where that force is too large."""
        import shapely

        one = self._fibres_to_bend()
        capacity = Capacity(one)
        # Equal turns of a section that is scaled to a square space the points evenly around a slender one too.
        depth, width = np.ptp(np.hstack([each.lever[1:] for each in one.batches]), axis=1)
        aspect = depth / width if depth and width else 1.0
        turns = np.linspace(0, 2 * np.pi, CONTOUR_DIRECTIONS, endpoint=False)
        angles = np.arctan2(aspect * np.sin(turns), np.cos(turns)).tolist()
        points = np.array([capacity.at(angle, axial)[[2, 1]] for angle in angles])
        outline = shapely.multipoints(points[np.isfinite(points).all(axis=1)]).convex_hull
        return np.asarray(shapely.get_coordinates(outline))


def _bend(one: FibreSections, axis: Floats, curvature: float, axial: float, near: float) -> _Bent:
    """Starts its search from the axial strain `near`, and leaves the fibres in the trial state that it finds."""
    axial_strain = _axial_strain(one, curvature * axis, axial, near)
    if math.isnan(axial_strain):
        return _Bent(curvature, axial_strain, math.nan, (False, False, True, False))
    strains = curvature * axis + [axial_strain, 0, 0]
    moment = float(one.respond(strains[None])[0][0] @ axis)
    cracked, yielded, crushed, broken = (one.limit_ratios()[0] >= 1).tolist()
    largest = max(float(np.abs(strains @ each.lever).max()) for each in one.batches)
    return _Bent(
        curvature,
        axial_strain,
        moment,
        (cracked, yielded, crushed or broken, largest > LARGEST_STRAIN),
    )


def _crossing(
    bend: Callable[[float], _Bent], before: _Bent, after: _Bent, limits: tuple[int, ...]
) -> tuple[_Bent, _Bent]:
    """The states just before and just after the first of these limits is passed, by halving."""
    for _ in range(20):
        middle = bend((before.curvature + after.curvature) / 2)
        if any(middle.passed[each] for each in limits):
            after = middle
        else:
            before = middle
    return before, after


def _may_hide_a_peak(states: list[_Bent], state: _Bent) -> bool:
    """Whether a curve that was at its highest has turned sharply in the step to `state`, as it does at cracking."""
    if len(states) < 3 or states[-1].moment < max(each.moment for each in states):
        return False
    rise = states[-1].moment - states[-2].moment
    return rise > 1e-3 * abs(states[-1].moment) and state.moment - states[-1].moment < rise / 2


def _axial_strain(one: FibreSections, bending: Floats, axial: float, near: float) -> float:
    """The axial strain nearest to `near` that gives the force; NaN where there is none."""
    from scipy.optimize import brentq, minimize_scalar

    def excess(strain: float) -> float:
        return float(one.respond(bending + np.array([[strain, 0, 0]]))[0][0, 0]) - axial

    first = excess(near)
    if abs(first) <= 1e-13 * one.elastic[0, 0]:
        return near
    sign = math.copysign(1.0, first)
    earlier = near
    lacking = abs(first)
    was_closing = True
    step = max(
        1e-7, abs(first) / one.elastic[0, 0]
    )  # the section is never stiffer, so no root is nearer
    while step < 2 * LARGEST_STRAIN:
        other = near - sign * step
        still_lacking = sign * excess(other)
        if still_lacking <= 0:
            return float(brentq(excess, near, other, xtol=1e-13))
        if (
            was_closing and still_lacking > lacking
        ):  # the step may have jumped over a peak that carries the force
            bounds = sorted((earlier, other))
            peak = minimize_scalar(
                lambda strain: sign * excess(strain), bounds=bounds, options={"xatol": 1e-4 * step}
            )
            if peak.fun <= 0:
                return float(brentq(excess, earlier, peak.x, xtol=1e-13))
        was_closing = still_lacking < lacking
        lacking = still_lacking
        earlier = near
        near = other
        step *= 1.6
    return math.nan
