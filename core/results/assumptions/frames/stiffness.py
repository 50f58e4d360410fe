"""Flexibility that a member's theory leaves out: of shear, of bending out of the plane, and between its nodes."""

from collections.abc import Iterator

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import warning_at
from plastica.core.base.messages import Message
from plastica.core.model.model import gravity_of
from plastica.core.results.assumptions.contract import Finding, Trusted
from plastica.core.results.assumptions.frames.members import MZ, VY, VZ, Members, N, member_check
from plastica.core.results.assumptions.frames.profiles import Profile

NOTICEABLE_SHEAR = 0.1
DOMINANT_SHEAR = 1.0
"""The work of shear, over that of axial force and bending. Ordinary steel frames have 0.1 to 0.5."""
SKEW = 0.1
LONGEST_WAVE = 2.6
"""The wave number times an element's length at which a cubic overrates a frequency by 5 %; at pi, by 11 %."""


@member_check
def shear_deformation(members: Members) -> Iterator[Finding]:
    """By the elastic work, the integral of V² / GAv against that of N² / EA + M² / EI."""
    is_rigid_in_shear = members.where(
        lambda member: member.traits.bends and not member.traits.shears
    )
    states = members.evidence.states
    if (
        not (is_rigid_in_shear.any() and states and members.are_alone)
        or members.has_yielded(states[-1].step).any()
    ):
        return
    forces = members.judged_forces(False)[-1]
    squares = members.squares(forces)
    work = members.elastic_work(forces)
    of_shear = (
        squares[:, [VY, VZ]] / members.of_sections(_shear_stiffness, is_rigid_in_shear, np.inf)
    ).sum(axis=1)
    share = of_shear.sum() / (work or np.inf)
    if share > 1e6:  # shear with no bending, as under a spread moment
        yield Trusted("Shear deformation is left out, and these loads cause no other.")
    elif share > DOMINANT_SHEAR:
        message = Message(
            "is so deep that shear, which it leaves out, would add about {percent:.0f} % to deflections",
            percent=100 * share,
        )
        culprits = members.culprits(members.worst_first(of_shear, of_shear.max() / 4))
        yield warning_at(
            members.address(int(of_shear.argmax())),
            message,
            'Use element = "timoshenko".',
            *culprits,
        )
    elif share > NOTICEABLE_SHEAR:
        yield Trusted(
            Message(
                "Shear deformation is left out. It would add about {percent:.0f} % to deflections.",
                percent=100 * share,
            )
        )


def _shear_stiffness(profile: Profile) -> Floats:
    if not profile.patches or profile.is_concrete:  # cracking adds far more to its bending
        return np.full(2, np.inf)
    return profile.web_stiffness


@member_check
def skew_bending(members: Members) -> Iterator[Finding]:
    """A section with a product of inertia deflects 1 / (1 - Iyz² / (Iy Iz)) times as far if it is free."""
    if members.model.space == "space" or not members.evidence.states:
        return
    for profile, every in members.profiles:
        elements = every[members.where(lambda member: member.traits.bends)[every]]
        if not (elements.size and profile.patches):
            continue
        EI = profile.EI
        if not EI.diagonal().all():
            continue
        growth = 1 / (1 - EI[0, 1] ** 2 / (EI[0, 0] * EI[1, 1])) - 1
        if growth < SKEW:
            continue
        forces = np.abs(
            np.concatenate([each[elements] for each in members.judged_forces(False)], axis=1)
        )
        bending = forces[:, :, MZ].max(axis=1) * np.abs(profile.corners[:, 0]).max() / EI[0, 0]
        if bending.max() > forces[:, :, N].max() / profile.EA:
            message = Message(
                'bends about an axis of section "{name}" that is not principal, and is taken '
                "as held sideways all along. If it is free, it deflects {percent:.0f} % "
                "more, with larger stresses",
                name=profile.name,
                percent=100 * growth,
            )
            fix = 'If nothing holds it sideways, use space = "space".'
            yield warning_at(members.address(int(elements[bending.argmax()])), message, fix)


@member_check
def enough_to_vibrate(members: Members) -> Iterator[Finding]:
    """A beam's wave number at a circular frequency w is k = (w² m / EI)^(1/4)."""
    model = members.model
    frequencies = [
        each.values[-1] for each in members.evidence.store.modes() if each.kind == "frequency"
    ]
    is_beam = members.where(lambda member: member.traits.bends and member.node_count == 2)
    if not (frequencies and is_beam.any()):
        return
    gravity = gravity_of(model)

    def mass_over_stiffness(profile: Profile) -> float:
        EI = profile.least_EI if model.space == "space" else profile.EI[0, 0]
        return float(profile.fibres.weights[0] / gravity / EI)

    ratios = members.of_sections(mass_over_stiffness, is_beam, 0.0)[:, 0]
    phases = ((2 * np.pi * max(frequencies)) ** 2 * ratios) ** 0.25 * members.lengths
    if coarse := members.worst_first(phases, LONGEST_WAVE):
        message = Message(
            "has too few elements to vibrate at {frequencies:.4g} Hz: frequencies are overrated or missed",
            frequencies=max(frequencies),
        )
        fix = "Give it more `divisions`, or ask for fewer modes."
        yield warning_at(
            members.address(int(phases.argmax())), message, fix, *members.culprits(coarse)
        )
