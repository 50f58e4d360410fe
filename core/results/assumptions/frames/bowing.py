"""Whether members have enough elements: to bow under their axial force, to form a hinge, and not to lock."""

from collections.abc import Iterator

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import Problem, listing, warning_at
from plastica.core.base.messages import Message
from plastica.core.elements.registry import line_family_of
from plastica.core.model.schema.members import Member
from plastica.core.results.assumptions.contract import Finding, Passed
from plastica.core.results.assumptions.frames.members import (
    MY,
    MZ,
    SHARES,
    Members,
    N,
    member_check,
)

CUBIC_LIMIT = 0.4
STRAIGHT_LIMIT = 0.1
"""The share of its own Euler load at which an element's buckling load is some 5 % off.

A cubic overrates that load by 0.75 % at a quarter of it, and by 22 % at all of it. An element whose axial force acts
on the chord alone overrates it by about 0.8 times the share.
"""
MISSED_MOMENT = 0.05
LOCKED = 0.05
ENOUGH_DIVISIONS = 12
HINGE_STRAIN = 0.002


@member_check
def enough_to_bow(members: Members) -> Iterator[Finding]:
    is_beam = members.where(lambda member: member.traits.bends)
    is_second_order = members.model.analysis.geometry != "linear"
    if not (
        is_beam.any()
        and (is_second_order or members.buckling_stages or _has_given_divisions(members))
    ):
        return
    in_plane = members.model.space == "plane"
    EI = members.of_sections(
        lambda each: each.EI[0, 0] if in_plane else each.least_EI, is_beam, np.inf
    )[:, 0]
    euler_loads = np.pi**2 * EI / members.lengths**2
    limits = np.where(members.where(_bows_within_an_element), CUBIC_LIMIT, STRAIGHT_LIMIT)

    shares = np.zeros(members.count)
    for forces in members.judged_forces(with_buckling=True):
        shares = np.maximum(shares, -forces[:, :, N].min(axis=1) / euler_loads)
    missed = _missed_moments(members) if is_second_order else np.zeros(members.count)

    fix = "Leave `divisions` out, or give it more."
    if coarse := members.worst_first(missed, MISSED_MOMENT):
        worst = int(missed.argmax())
        message = Message(
            "has too few elements to follow its own bowing: its axial force acting on that "
            "bow changes its largest moment by {percent:.0f} % or more, which the results "
            "leave out",
            percent=100 * missed[worst],
        )
    elif coarse := members.worst_first(shares / limits):
        worst = int((shares / limits).argmax())
        message = Message(
            "has too few elements to follow its own bowing: one carries {percent:.0f} % of "
            "the Euler load of its own length, so its stiffness and buckling load are "
            "overrated",
            percent=100 * shares[worst],
        )
    else:
        yield Passed("Every beam has enough elements to bow under its axial force.")
        return
    yield warning_at(members.address(worst), message, fix, *members.culprits(coarse))


def _has_given_divisions(members: Members) -> bool:
    return any(member.divisions for member in members.model.members.values())


def _bows_within_an_element(member: Member) -> bool:
    """Where the user divides a force-based or a Timoshenko member, its axial force acts on its chords alone."""
    if member.traits.shears and member.node_count == 2:
        return False
    traits = member.traits
    is_cubic = traits.bends and not (traits.shears or traits.interpolates_forces)
    return is_cubic or traits.deforms_section or member.divisions is None


def _missed_moments(members: Members) -> Floats:
    """For each element, the share by which its member's largest moment changes when N w is added between nodes.

    w = L (theta1 s (1 - s)² - theta2 s² (1 - s)) is the deflection from the chord, for the end rotations theta.
    """
    hermite = np.array([SHARES * (1 - SHARES) ** 2, -(SHARES**2) * (1 - SHARES)])
    missed = np.zeros(members.count)
    for state in members.evidence.states:
        rotations = np.zeros((members.count, 4))  # about z at each end, then about y
        for number, rows in members.rows.items():
            family = line_family_of(members.groups[number])
            bending = family.chord_rotations(state.snapshot.fields[number])
            if bending is not None:
                rotations[rows, : bending.shape[1]] = bending
        bows = members.lengths[:, None, None] * (rotations.reshape(-1, 2, 2) @ hermite).transpose(
            0, 2, 1
        )

        forces = members.forces(state.step)
        given = forces[:, :, [MZ, MY]]
        largest = np.zeros((2, len(members.names)))
        for row, moments in zip(largest, (given, given + forces[:, :, [N]] * bows), strict=True):
            np.maximum.at(row, members.member_numbers, np.linalg.norm(moments, axis=2).max(axis=1))
        # A moment that is small beside the others, or beside N L, is of no interest however wrong.
        scale = max(
            0.1 * largest[0].max(), 1e-4 * (np.abs(forces[:, 0, N]) * members.lengths).max()
        )
        if scale:
            changes = np.abs(largest[1] - largest[0]) / np.maximum(largest[0], scale)
            missed = np.maximum(missed, changes[members.member_numbers])
    return missed


@member_check
def enough_for_hinges(members: Members) -> Iterator[Finding]:
    evidence = members.evidence
    is_coarse = members.where(_is_coarse_for_a_hinge)
    if not (is_coarse.any() and evidence.states):
        return
    fields = evidence.states[-1].snapshot.fields
    strains = [fields[number]["equivalent-plastic-strain"] for number in members.groups]
    plastic = np.concatenate([each.reshape(len(each), -1).max(axis=1) for each in strains])
    if coarse := members.worst_first(plastic * is_coarse, HINGE_STRAIN):
        yield Problem(
            Message(
                "{coarse} yielded in fewer than {enough_divisions} displacement-based elements, "
                "which overrate a hinge.",
                coarse=listing(coarse),
                enough_divisions=ENOUGH_DIVISIONS,
            ),
            'Leave `divisions` out, or use element = "force".',
            ("members", coarse[0]),
            tuple(members.culprits(coarse)),
            severity="warning",
        )


def _is_coarse_for_a_hinge(member: Member) -> bool:
    return (
        member.traits.has_plane_sections
        and not member.traits.interpolates_forces
        and (member.divisions or ENOUGH_DIVISIONS) < ENOUGH_DIVISIONS
    )


@member_check
def shear_locking(members: Members) -> Iterator[Finding]:
    """A two-node Timoshenko element that is fully integrated cannot bend without shear: EI gains GA L² / 12."""
    locks = members.where(
        lambda each: (
            each.traits.has_plane_sections
            and each.traits.shears
            and each.node_count == 2
            and each.point_count > 1
        )
    )
    if not locks.any():
        return
    ratios = members.of_sections(lambda each: each.fibres.GA[0] / each.EI[0, 0], locks, 0.0)[:, 0]
    gains = ratios * members.lengths**2 / 12
    if locked := members.worst_first(gains, LOCKED):
        message = Message(
            "locks in shear: its elements are up to {gains:.3g} times too stiff in bending",
            gains=1 + gains.max(),
        )
        fix = "Leave `gauss` or `nodes` out."
        yield warning_at(
            members.address(int(gains.argmax())), message, fix, *members.culprits(locked)
        )
