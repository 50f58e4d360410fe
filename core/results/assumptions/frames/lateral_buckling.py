"""Lateral-torsional buckling, which fibre beams miss unless their rotations are finite and their shape symmetric."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from plastica.core.base.arrays import Flags, Floats
from plastica.core.base.errors import warning_at
from plastica.core.base.messages import Message
from plastica.core.base.units import LENGTH
from plastica.core.results.assumptions.contract import Finding, Passed, Trusted
from plastica.core.results.assumptions.frames.members import MY, MZ, Members, N, member_check
from plastica.core.results.assumptions.frames.profiles import Profile
from plastica.core.results.assumptions.frames.spans import Spans
from plastica.core.results.assumptions.frames.vlasov import Span

ENOUGH_ELEMENTS = 4
"""With finite rotations and this many elements in a span, the solver finds its buckling itself."""
WORTH_SOLVING = 0.5
MOST_SOLVED = 12
WEAK_END = 10.0
"""A span with an end that can move or twist is first estimated as if it were so many times as long."""
NARROW = 0.9
"""A section with so small a ratio of its second moments needs restraint out of a plane model's plane."""

SIDEWAYS_GROWTH = 0.2
ADDED_STRESS = 0.05
"""Sideways bending is a warning where it grows by the first, and that adds the second to the largest stress."""


@member_check
def lateral_buckling(members: Members) -> Iterator[Finding]:
    if not (members.is_fibre_beam.any() and members.judged_forces(with_buckling=True)):
        return
    if members.model.space == "plane":
        if members.of_sections(_is_narrow, members.is_fibre_beam, 0.0).any():
            yield Trusted(
                "Members are taken to be held against buckling sideways, out of the plane."
            )
        return

    spans = _Unbraced(members)
    if not spans.is_chosen.any():
        return
    most, excesses = members.judge(spans.usage, with_buckling=True)
    for excess in excesses:
        element = excess.element
        length = members.text(spans.lengths[spans.numbers[element]], LENGTH)
        message = Message(
            "buckles sideways and twists at about load factor {load_factor:.3g} of stage "
            "{stage}, if nothing but the model holds it over {length}. These elements miss "
            "lateral-torsional buckling, so the analysis goes on to {usage:.3g} times that "
            "load",
            load_factor=excess.load_factor,
            stage=excess.stage,
            length=length,
            usage=excess.usage[element],
        )
        fix = 'Add the restraints that it has, such as purlins or a floor; or use element = "positional", which warps.'
        yield warning_at(
            members.address(element),
            message,
            fix,
            *members.culprits(members.worst_first(excess.usage)),
        )
    if not excesses:
        yield from islice(_sideways_growth(members, spans), 1)
        if spans.spans.has_joints:
            yield Trusted(
                "Where another beam is joined rigidly, a beam is taken to be held against tipping."
            )
        yield Passed(
            Message(
                "No beam passes {percent:.0f} % of its elastic lateral-torsional buckling load.",
                percent=100 * max(most, 0.01),
            )
        )


def _sideways_growth(members: Members, spans: "_Unbraced") -> Iterator[Finding]:
    """Short of buckling, bending about the weak axis grows by u² / (1 - u²), where u = M / Mcr (Trahair 1993)."""
    if members.model.analysis.geometry == "nonlinear":
        return
    is_bowed = members.where(lambda member: bool(np.any(member.bow)))
    for state in reversed(members.evidence.states):
        forces = members.forces(state.step)
        levers = members.of_sections(_strain_levers, spans.is_chosen, 0.0) * np.ones(2)
        strains = np.abs(forces[:, :, [MZ, MY]]).max(axis=1) * levers
        weak = np.take_along_axis(strains, levers.argmax(axis=1)[:, None], axis=1)[:, 0]
        shares = (
            np.where(is_bowed, 1.0, weak / (strains.sum(axis=1).max() or np.inf)) * spans.is_chosen
        )
        bounds = _growth(spans.estimates(forces))
        for element in np.argsort(-shares * bounds)[:MOST_SOLVED].tolist():
            if shares[element] * bounds[element] <= ADDED_STRESS:
                break
            usage = spans.span(spans.numbers[element]).usage(forces)
            growth = float(_growth(np.array(usage)))
            if growth > SIDEWAYS_GROWTH and shares[element] * growth > ADDED_STRESS:
                message = Message(
                    "carries {percent:.0f} % of its lateral-torsional buckling load at load "
                    "factor {load_factor:.4g} of stage {stage}, and is bent or bowed "
                    "sideways too. That grows by about {other_percent:.0f} % as it twists, "
                    "which these elements leave out",
                    percent=100 * usage,
                    load_factor=state.load_factor,
                    stage=state.stage,
                    other_percent=100 * growth,
                )
                fix = 'Add the restraints that it has; or use element = "positional" and geometry = "nonlinear".'
                yield warning_at(members.address(element), message, fix)


def _growth(usage: Floats) -> Floats:
    squares = np.minimum(usage, 0.99) ** 2
    return squares / (1 - squares)


def _strain_levers(profile: Profile) -> Floats:
    """The strain at the edge for a unit of Mz, and of My."""
    if profile.patches:
        return profile.depths / 2 / profile.EI.diagonal()
    return np.zeros(2)


def _is_narrow(profile: Profile) -> float:
    return float(
        bool(profile.patches)
        and not profile.is_concrete
        and profile.least_EI < NARROW * profile.EI[0, 0]
    )


class _Unbraced:
    def __init__(self, members: Members) -> None:
        self.members = members
        self.spans = Spans(members)
        self.numbers = self.spans.numbers
        self.lengths = np.bincount(self.numbers, members.lengths)

        is_left_out = ~members.is_fibre_beam | members.in_floors
        is_left_out |= members.of_sections(_lacks_a_weak_axis, members.is_fibre_beam, 1.0)[:, 0] > 0
        if members.model.analysis.geometry == "nonlinear":
            is_symmetric = members.of_sections(
                lambda each: not each.shear_centre.any(), members.is_fibre_beam, 1.0
            )
            is_left_out |= (is_symmetric[:, 0] > 0) & (
                np.bincount(self.numbers)[self.numbers] >= ENOUGH_ELEMENTS
            )
        self.is_chosen: Flags = ~np.isin(self.numbers, self.numbers[is_left_out])
        self._solvable: dict[int, Span] = {}

    def usage(self, forces: Floats) -> Floats:
        """One over each span's buckling factor. Only the spans that a safe estimate does not clear are solved."""
        usage = np.zeros(self.lengths.size)
        np.maximum.at(usage, self.numbers, self.estimates(forces))
        doubtful = np.argsort(-usage)[: int((usage > WORTH_SOLVING).sum())]
        worst = 0.0
        for count, number in enumerate(doubtful.tolist()):
            if usage[number] < worst or (count >= MOST_SOLVED and worst > 1):
                usage[number] = 0.0  # it cannot be the worst, or need not be
                continue
            usage[number] = self.span(number).usage(forces)
            worst = max(worst, usage[number])
        return usage[self.numbers]

    def span(self, number: int) -> Span:
        if number not in self._solvable:
            self._solvable[number] = Span(self.spans, number)
        return self._solvable[number]

    def estimates(self, forces: Floats) -> Floats:
        """The largest forces, as if uniform over the span.

        N / min(Pe, Pt) + M / Mcr, with Pe = pi² EI / L², Pt = GJ / r², Mcr = sqrt(Pe GJ), and a margin for Wagner's K.
        """
        members = self.members
        lengths = self.lengths[self.numbers] * np.where(self.spans.has_a_weak_end, WEAK_END, 1.0)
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
