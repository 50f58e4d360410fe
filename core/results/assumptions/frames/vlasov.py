"""The elastic buckling of one span, by Ritz's method, under the forces that a run found.

With v and w the deflections of the shear centre (ys, zs) along y and z, and phi the twist, Vlasov's theory has

    2 U = integral of (v'', w'') EI (v'', w'') + GJ phi'² + ECw phi''²
    2 V = integral of N (v'² + w'²) + K phi'² + 2 N (zs v' - ys w') phi' + 2 (My v'' + Mz w'') phi

where K is Wagner's integral of the axial stress times the squared distance from the shear centre. The span buckles
at the factor a for which U + a V stops being positive. Loads act at the shear centre's height. Restraints are springs,
and a kinked span is straightened.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from plastica.core.base.arrays import Floats, Ints
from plastica.core.results.assumptions.frames.members import MY, MZ, SHARES, N
from plastica.core.results.assumptions.frames.profiles import Profile
from plastica.core.results.assumptions.frames.spans import RIGID, Restraint, Spans

TERMS = 12
MOST_TERMS = 40
STIFFEST = 1e7
"""A rigid restraint's stiffness over the span's own."""
MAINLY_FLEXURAL = 0.85
"""Where flexure alone gives this share of a span's usage, twist adds little to what the solver knows better."""


@dataclass(frozen=True)
class _Ritz:
    """Each displacement and its two derivatives at some points, for a unit of each unknown: (3, points, unknowns)."""

    v: Floats
    w: Floats
    phi: Floats


class Span:
    def __init__(self, spans: Spans, number: int) -> None:
        members = spans.members
        self.elements, entries = spans.in_order(number)
        lengths = members.lengths[self.elements]
        self.length = lengths.sum()
        restraints = spans.restraints(self.elements, entries)
        self.terms = min(TERMS + 3 * max(len(restraints) - 2, 0), MOST_TERMS)
        self._stations = np.append(0, np.cumsum(lengths))
        self._turns = _turns(spans.axes[self.elements], entries)

        # Gauss's points in each element, where the forces are interpolated from those that are known.
        points, weights = legendre.leggauss(
            max(3, int(np.ceil(3 * self.terms * lengths.max() / self.length)))
        )
        shares = (points + 1) / 2
        self._interpolation = np.vander(shares, SHARES.size) @ np.linalg.inv(np.vander(SHARES))
        self.weights = np.outer(lengths, weights / 2).ravel()
        distances = self._stations[:-1, None] + lengths[:, None] * np.abs(entries[:, None] - shares)
        self.ritz = self._shapes(distances.ravel(), np.repeat(np.arange(lengths.size), shares.size))

        profiles = [members.profile_of(element) for element in self.elements]
        self.centres = np.repeat([each.shear_centre for each in profiles], shares.size, axis=0)
        self.wagner = np.repeat([each.wagner for each in profiles], shares.size, axis=0)
        stiffness = self._stiffness(profiles, shares.size)
        stiffness += self._springs(restraints, profiles[0], spans.is_cantilever(self.elements))

        # A rigid motion that is left is held by something further off, or the model would be a mechanism.
        scale = 1 / np.sqrt(np.maximum(stiffness.diagonal(), 1e-14 * stiffness.diagonal().max()))
        values, vectors = np.linalg.eigh(stiffness * np.outer(scale, scale))
        is_held = values > 1e-13
        self._to_unit_stiffness = (vectors[:, is_held] / np.sqrt(values[is_held])).T * scale

    def usage(self, forces: Floats) -> float:
        """One over the buckling factor; zero where the mode is mainly flexural."""
        v = self.ritz.v
        w = self.ritz.w
        phi = self.ritz.phi
        at_points = (self._interpolation @ forces[self.elements]).reshape(-1, 6)
        axial = at_points[:, N]
        K = np.vecdot(self.wagner, at_points[:, [N, MZ, MY]] * [1, -1, 1])
        flexure = self._integral(axial, v[1], v[1]) + self._integral(axial, w[1], w[1])
        twist = (
            self._integral(K, phi[1], phi[1])
            + self._integral(2 * axial * self.centres[:, 1], v[1], phi[1])
            - self._integral(2 * axial * self.centres[:, 0], w[1], phi[1])
            + self._integral(2 * at_points[:, MY], v[2], phi[0])
            + self._integral(2 * at_points[:, MZ], w[2], phi[0])
        )
        whole = self._largest_inverse(flexure + twist)
        if self._largest_inverse(flexure) < MAINLY_FLEXURAL * whole:
            return whole
        return 0.0

    def _largest_inverse(self, geometric: Floats) -> float:
        return -float(
            np.linalg.eigvalsh(self._to_unit_stiffness @ geometric @ self._to_unit_stiffness.T)[0]
        )

    def _integral(self, factor: Floats, first: Floats, second: Floats) -> Floats:
        product = (first.T * factor * self.weights) @ second
        return (product + product.T) / 2

    def _shapes(self, distances: Floats, elements: Ints) -> _Ritz:
        """Legendre's polynomials for each of the three displacements, in the axes of the element at each distance."""
        x = 2 * distances / self.length - 1
        fields = np.zeros((3, 3, x.size, 3, self.terms))
        for order in range(3):
            values = legendre.legval(
                x, legendre.legder(np.eye(self.terms), order, scl=2 / self.length)
            ).T
            for field in range(3):
                fields[field, order, :, field] = values
        v, w, phi = fields.reshape(3, 3, x.size, -1)

        # An element that runs the other way has its twist and its first derivatives reversed.
        turns = self._turns[elements]
        sense = turns[:, 0, [0]]
        by_order = np.array([np.ones_like(sense), sense, np.ones_like(sense)])
        return _Ritz(
            by_order * (turns[:, 1, [1]] * v + turns[:, 1, [2]] * w),
            by_order * (turns[:, 2, [1]] * v + turns[:, 2, [2]] * w),
            by_order * sense * phi,
        )

    def _stiffness(self, profiles: list[Profile], points: int) -> Floats:
        v = self.ritz.v
        w = self.ritz.w
        phi = self.ritz.phi
        EI = np.repeat([each.EI for each in profiles], points, axis=0)
        GJ = np.repeat([each.fibres.GJ for each in profiles], points)
        ECw = np.repeat([each.warping.ECw if each.warping else 0.0 for each in profiles], points)
        return (
            self._integral(EI[:, 0, 0], v[2], v[2])
            + self._integral(2 * EI[:, 0, 1], v[2], w[2])
            + self._integral(EI[:, 1, 1], w[2], w[2])
            + self._integral(GJ, phi[1], phi[1])
            + self._integral(ECw, phi[2], phi[2])
        )

    def _springs(
        self, restraints: list[Restraint], profile: Profile, is_cantilever: bool
    ) -> Floats:
        """An end is free to warp, unless it is the root of a cantilever."""
        indices = np.array([each.index for each in restraints], dtype=int)
        at = self._shapes(self._stations[indices], np.minimum(indices, self.elements.size - 1))
        bending = STIFFEST * profile.EI.trace() / self.length
        torsion = STIFFEST * profile.fibres.GJ / self.length
        stiffness = np.zeros((3 * self.terms, 3 * self.terms))
        for row, restraint in enumerate(restraints):
            along_y, along_z = np.minimum(restraint.moving, bending / self.length**2)
            about_y, about_z = np.minimum(restraint.turning[1:], bending)
            springs = [
                (along_y, at.v[0]),
                (along_z, at.w[0]),
                (about_z, at.v[1]),
                (about_y, at.w[1]),
                (min(restraint.turning[0], torsion), at.phi[0]),
            ]
            if is_cantilever and profile.warping and restraint.turning[0] > RIGID / 10:
                springs.append((STIFFEST * profile.warping.ECw / self.length, at.phi[1]))
            for spring, shape in springs:
                stiffness += spring * np.outer(shape[row], shape[row])
        return stiffness


def _turns(axes: Floats, entries: Ints) -> Floats:
    """(elements, 3, 3): from the axes of the straightened span to each element's own."""
    turns = np.zeros_like(axes)
    turns[:, 0, 0] = np.where(entries, -1.0, 1.0)
    turns[0, 1:, 1:] = np.diag([1.0, turns[0, 0, 0]])
    for index in range(1, len(axes)):
        left, _, right = np.linalg.svd(
            axes[index, 1:] @ axes[index - 1, 1:].T
        )  # the nearest turn about x
        turns[index, 1:, 1:] = left @ right @ turns[index - 1, 1:, 1:]
    return turns
