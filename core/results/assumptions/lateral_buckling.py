"""Lateral-torsional buckling, which fibre beams miss unless their rotations are finite.

Each span between restraints is solved by Ritz's method, under the forces that the run found. With v and w the
deflections of the shear centre (ys, zs) along y and z, and phi the twist, Vlasov's theory has the energies

    2 U = integral of (v'', w'') EI (v'', w'') + GJ phi'² + ECw phi''²
    2 V = integral of N (v'² + w'²) + K phi'² + 2 N (zs v' - ys w') phi' + 2 (My v'' + Mz w'') phi

where K is Wagner's integral of the axial stress times the squared distance from the shear centre. The span buckles
at the factor a for which U + a V stops being positive. Loads act at the shear centre's height.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import Legendre, Polynomial

from plastica.core.base.arrays import Flags, Floats, Ints
from plastica.core.base.errors import warning_at
from plastica.core.base.units import LENGTH
from plastica.core.results.assumptions.contract import Finding, Passed, Trusted
from plastica.core.results.assumptions.members import MY, MZ, SHARES, Members, N, member_check
from plastica.core.results.assumptions.profiles import Profile
from plastica.core.results.assumptions.spans import End, Spans

TERMS = 9
ENOUGH_ELEMENTS = 4
"""With finite rotations and this many elements in a span, the solver finds its buckling itself."""
WORTH_SOLVING = 0.5
MOST_SOLVED = 12
MAINLY_FLEXURAL = 0.85
"""Where flexure alone gives this share of a span's usage, twist adds little to what the solver knows better."""
NARROW = 0.3
"""A section with so small a ratio of its second moments needs restraint out of a plane model's plane."""


@member_check
def lateral_buckling(members: Members) -> Iterator[Finding]:
    if not (members.is_fibre_beam.any() and members.judged_forces(with_buckling=True)):
        return
    if members.model.space == "plane":
        if members.of_sections(_is_narrow, members.is_fibre_beam, 0.0).any():
            yield Trusted("Members are taken to be held against buckling sideways, out of the plane.")
        return

    spans = _Unbraced(members)
    if not spans.is_chosen.any():
        return
    most, excesses = members.judge(spans.usage, with_buckling=True)
    for excess in excesses:
        element = excess.element
        length = members.text(spans.lengths[spans.numbers[element]], LENGTH)
        message = (
            f"buckles sideways and twists at about load factor {excess.load_factor:.3g} of stage {excess.stage}, if "
            f"nothing but the model holds it over {length}. These elements miss lateral-torsional buckling, so the "
            f"analysis goes on to {excess.usage[element]:.3g} times that load"
        )
        fix = 'Add the restraints that it has, such as purlins or a floor; or use element = "positional", which warps.'
        yield warning_at(members.address(element), message, fix, *members.culprits(members.worst_first(excess.usage)))
    if not excesses:
        yield Passed(f"No beam passes {100 * max(most, 0.01):.0f} % of its elastic lateral-torsional buckling load.")


def _is_narrow(profile: Profile) -> float:
    return float(bool(profile.patches) and not profile.is_concrete and profile.least_EI < NARROW * profile.EI[0, 0])


class _Unbraced:
    def __init__(self, members: Members) -> None:
        self.members = members
        self.spans = Spans(members)
        self.numbers = self.spans.numbers
        self.lengths = np.bincount(self.numbers, members.lengths)

        is_left_out = ~members.is_fibre_beam | self.spans.is_under_a_floor()
        is_left_out |= members.of_sections(_lacks_a_weak_axis, members.is_fibre_beam, 1.0)[:, 0] > 0
        if members.model.analysis.geometry == "nonlinear":
            is_left_out |= np.bincount(self.numbers)[self.numbers] >= ENOUGH_ELEMENTS
        self.is_chosen: Flags = ~np.isin(self.numbers, self.numbers[is_left_out])
        self._solvable: dict[int, _Span] = {}

    def usage(self, forces: Floats) -> Floats:
        """One over each span's buckling factor. Only the spans that a safe estimate does not clear are solved."""
        usage = np.zeros(self.lengths.size)
        np.maximum.at(usage, self.numbers, self._estimates(forces))
        doubtful = np.argsort(-usage)[: int((usage > WORTH_SOLVING).sum())]
        worst = 0.0
        for count, number in enumerate(doubtful.tolist()):
            if usage[number] < worst or (count >= MOST_SOLVED and worst > 1):
                usage[number] = 0.0  # it cannot be the worst, or need not be
                continue
            if number not in self._solvable:
                self._solvable[number] = _Span(self.members, self.spans, np.flatnonzero(self.numbers == number))
            usage[number] = self._solvable[number].usage(forces)
            worst = max(worst, usage[number])
        return usage[self.numbers]

    def _estimates(self, forces: Floats) -> Floats:
        """The largest forces, as if uniform over the span, or over twice a cantilever's length.

        N / min(Pe, Pt) + M / Mcr, with Pe = pi² EI / L², Pt = GJ / r², Mcr = sqrt(Pe GJ), and a margin for Wagner's K.
        """
        members = self.members
        lengths = self.lengths[self.numbers] * np.where(self.spans.has_a_free_end, 2.0, 1.0)
        EI, GJ, radius, offset = members.of_sections(_constants, self.is_chosen, 1.0).T
        flexural = np.pi**2 * EI / lengths**2
        compression = np.maximum(-forces[:, :, N].min(axis=1), 0)
        moment = np.hypot(forces[:, :, MY], forces[:, :, MZ]).max(axis=1)
        axial = compression / flexural + compression * (radius**2 + offset**2) / GJ
        return self.is_chosen * (axial + moment * (1 / np.sqrt(flexural * GJ) + 4 * offset / GJ))


def _lacks_a_weak_axis(profile: Profile) -> float:
    """As where a grillage's section gives no Iy."""
    return float(not all(profile.section.known_inertias()))


def _constants(profile: Profile) -> Floats:
    radius = np.sqrt(profile.EI.trace() / profile.EA)
    return np.array([profile.least_EI, profile.fibres.GJ, radius, np.hypot(*profile.shear_centre)])


@dataclass(frozen=True)
class _Ritz:
    """A displacement and its two derivatives at the points, for a unit of each unknown: (3, points, unknowns)."""

    v: Floats
    w: Floats
    phi: Floats


class _Span:
    def __init__(self, members: Members, spans: Spans, elements: Ints) -> None:
        self.elements = elements
        axes = spans.axes[elements[0]]
        nodes = spans.nodes[elements]
        along = members.evidence.mesh.drawn[nodes] @ axes[0]
        length = np.ptp(along)
        ends = [spans.end(int(nodes.flat[index]), axes) for index in (along.argmin(), along.argmax())]

        # Gauss's points in each element, where the forces are interpolated from those that are known.
        points, weights = np.polynomial.legendre.leggauss(max(3, -(-3 * TERMS // elements.size)))
        shares = (points + 1) / 2
        self._interpolation = np.vander(shares, SHARES.size) @ np.linalg.inv(np.vander(SHARES))
        self.weights = np.outer(members.lengths[elements], weights / 2).ravel()
        positions = ((along[:, :1] + np.diff(along) * shares - along.min()) / length).ravel()

        turns = np.repeat(spans.axes[elements] @ axes.T, shares.size, axis=0)  # to each element's own axes
        self.ritz = _in_local_axes(_shapes(ends, positions, length), turns)
        profiles = [members.profile_of(element) for element in elements]
        self.centres = np.repeat([each.shear_centre for each in profiles], shares.size, axis=0)
        self.wagner = np.repeat([each.wagner for each in profiles], shares.size, axis=0)
        stiffness = self._stiffness(profiles, shares.size)
        self._to_unit_stiffness = np.linalg.inv(np.linalg.cholesky(stiffness))

    def _integral(self, factor: Floats, first: Floats, second: Floats) -> Floats:
        product = (first.T * factor * self.weights) @ second
        return (product + product.T) / 2

    def _stiffness(self, profiles: list[Profile], points: int) -> Floats:
        v, w, phi = self.ritz.v, self.ritz.w, self.ritz.phi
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

    def usage(self, forces: Floats) -> float:
        v, w, phi = self.ritz.v, self.ritz.w, self.ritz.phi
        at_points = (self._interpolation @ forces[self.elements]).reshape(-1, 6)
        axial = at_points[:, N]
        K = np.einsum("pi,pi->p", self.wagner, at_points[:, [N, MZ, MY]] * [1, -1, 1])
        flexure = self._integral(axial, v[1], v[1]) + self._integral(axial, w[1], w[1])
        twist = (
            self._integral(K, phi[1], phi[1])
            + self._integral(2 * axial * self.centres[:, 1], v[1], phi[1])
            - self._integral(2 * axial * self.centres[:, 0], w[1], phi[1])
            + self._integral(2 * at_points[:, MY], v[2], phi[0])
            + self._integral(2 * at_points[:, MZ], w[2], phi[0])
        )
        scale = self._to_unit_stiffness
        whole, flexural = (-np.linalg.eigvalsh(scale @ each @ scale.T)[0] for each in (flexure + twist, flexure))
        return float(whole) if flexural < MAINLY_FLEXURAL * whole else 0.0


def _shapes(ends: list[End], positions: Floats, length: float) -> _Ritz:
    """A held end neither moves nor twists. Unless it holds a cantilever it warps, and it turns unless it is clamped."""
    is_cantilever = any(end.is_free for end in ends)
    fields = np.zeros((3, 3, positions.size, 3 * TERMS))
    for field in range(3):
        zeros = []
        for end in ends:
            is_clamped = is_cantilever or (field < 2 and end.is_clamped[field])
            zeros.append(0 if end.is_free else 1 + int(is_clamped))
        for term, shape in enumerate(_polynomials(*zeros)):
            for order in range(3):
                fields[field, order, :, field * TERMS + term] = shape[order](positions) / length**order
    return _Ritz(*fields)


@cache
def _polynomials(zeros_at_start: int, zeros_at_end: int) -> list[list[Polynomial]]:
    """Legendre's on 0 to 1, made to vanish so many times at each end; each with its two derivatives."""
    bubble = Polynomial([0, 1]) ** zeros_at_start * Polynomial([1, -1]) ** zeros_at_end
    shapes = [bubble * Legendre.basis(term, domain=[0, 1]).convert(kind=Polynomial) for term in range(TERMS)]
    return [[shape, shape.deriv(), shape.deriv(2)] for shape in shapes]


def _in_local_axes(ritz: _Ritz, turns: Floats) -> _Ritz:
    """An element that runs the other way has its twist and its first derivatives reversed."""
    sense = np.sign(turns[:, 0, 0])[:, None]
    by_order = np.array([np.ones_like(sense), sense, np.ones_like(sense)])
    v = turns[:, 1, [1]] * ritz.v + turns[:, 1, [2]] * ritz.w
    w = turns[:, 2, [1]] * ritz.v + turns[:, 2, [2]] * ritz.w
    return _Ritz(by_order * v, by_order * w, by_order * sense * ritz.phi)
