"""A fibre beam yields by axial stress alone, and takes its loads as passing through the shear centre."""

from collections.abc import Iterator

import numpy as np

from plastica.core.base.arrays import Flags, Floats
from plastica.core.base.errors import warning_at
from plastica.core.base.messages import Message
from plastica.core.base.units import FORCE, LENGTH, MOMENT
from plastica.core.results.assumptions.contract import Finding, Passed, Trusted
from plastica.core.results.assumptions.frames.members import (
    MY,
    MZ,
    VY,
    VZ,
    Excess,
    Members,
    N,
    T,
    member_check,
)

WEAKENED_HINGE = 0.1
"""The share of a yielded section's plastic moment that shear and torque may take unmentioned."""
SMALL_TORQUE = 0.1
"""Below this share of a quick lower estimate of its strength, a torque needs no better one."""
TWISTING_STRESS = 0.1
"""The shear stress of a torque that is left out, over the axial stress, from which it is mentioned."""
_USE_POSITIONAL = (
    'Use a stronger section, or element = "positional", which yields in shear and torsion too.'
)


class _Strengths:
    """The plastic Vy, Vz and T of each fibre beam's element; infinite for the others and where it is elastic."""

    def __init__(self, members: Members) -> None:
        chosen = members.is_fibre_beam
        shears = members.of_sections(lambda each: each.shear_strengths, chosen, np.inf)
        torques = members.of_sections(
            lambda each: each.shear_stress * each.least_torsion_modulus, chosen, np.inf
        )
        largest = np.max(
            [np.abs(each[:, :, T]).max(axis=1) for each in members.judged_forces(False)], axis=0
        )
        is_twisted = largest > SMALL_TORQUE * torques[:, 0]
        exact = members.of_sections(
            lambda each: each.shear_stress * each.torsion_modulus, is_twisted, np.inf
        )
        self.values = np.column_stack(
            [shears * np.ones(2), np.where(is_twisted[:, None], exact, torques)]
        )

    def shares(self, forces: Floats) -> Floats:
        """(elements, shares, 3)"""
        return np.abs(forces[:, :, [VY, VZ, T]]) / self.values[:, None]

    def usage(self, forces: Floats) -> Floats:
        """sqrt((V / Vp)² + (T / Tp)²), with the larger of the shears, which act on different walls."""
        shares = self.shares(forces)
        return np.hypot(shares[:, :, :2].max(axis=2), shares[:, :, 2]).max(axis=1)


@member_check
def shear_and_torsion(members: Members) -> Iterator[Finding]:
    if not (members.is_fibre_beam.any() and members.evidence.states):
        return
    strengths = _Strengths(members)
    if np.isinf(strengths.values).all():
        return
    of_concrete = (
        members.of_sections(lambda each: each.is_concrete, members.is_fibre_beam, 0.0)[:, 0] > 0
    )
    if of_concrete.any():
        yield Trusted(
            "Concrete members are taken to have the stirrups that their shear and torque need."
        )

    most, excesses = members.judge(strengths.usage, with_buckling=False)
    if excesses:
        yield _beyond_strength(
            members, strengths, excesses[0], bool(of_concrete[excesses[0].element])
        )
    elif weakened := list(_weakened_hinges(members, strengths, ~of_concrete)):
        yield weakened[0]
    else:
        yield Passed(
            Message(
                "Shear and torque use at most {percent:.0f} % of any section's strength in them.",
                percent=100 * most,
            )
        )


def _beyond_strength(
    members: Members, strengths: _Strengths, excess: Excess, is_concrete: bool
) -> Finding:
    element = excess.element
    shares = np.max(
        [strengths.shares(each)[element].max(axis=0) for each in members.judged_forces(False)],
        axis=0,
    )
    governing = int(shares.argmax())
    strength = strengths.values[element, governing]
    factor = excess.load_factor
    times = excess.usage[element]
    if governing == 2:
        message = Message(
            "fails in torsion at load factor {factor:.4g} of stage {stage}: its section can "
            "carry a torque of {moment}. Fibres do not feel that, so the analysis goes on to "
            "{times:.3g} times its strength",
            factor=factor,
            stage=excess.stage,
            moment=members.text(strength, MOMENT),
            times=times,
        )
    else:
        message = Message(
            "fails in shear at load factor {factor:.4g} of stage {stage}: its section can "
            "carry a shear of {force}. Fibres do not feel that, so the analysis goes on to "
            "{times:.3g} times its strength",
            factor=factor,
            stage=excess.stage,
            force=members.text(strength, FORCE),
            times=times,
        )
    fix = _USE_POSITIONAL
    if is_concrete:
        fix = "The concrete crushes then, whatever its stirrups: use a larger section."
    return warning_at(
        members.address(element), message, fix, *members.culprits(members.worst_first(excess.usage))
    )


def _weakened_hinges(members: Members, strengths: _Strengths, chosen: Flags) -> Iterator[Finding]:
    """Shear above half its strength takes (2 V / Vp - 1)² of the web's part of Mp (EN 1993-1-1, 6.2.8).

    A torque leaves sqrt(1 - (T / Tp)²) of it, by von Mises' criterion.
    """
    for state in members.evidence.states:
        forces = members.forces(state.step)
        shares = (
            np.minimum(strengths.shares(forces).max(axis=1), 1.0)
            * (chosen & members.is_fibre_beam)[:, None]
        )
        in_shear = np.maximum(2 * shares[:, :2] - 1, 0) ** 2
        in_shear *= members.of_sections(lambda each: each.web_shares, in_shear.any(axis=1), 0.0)
        losses = 1 - (1 - in_shear.max(axis=1)) * np.sqrt(1 - shares[:, 2] ** 2)

        plastic = members.of_sections(
            lambda each: each.plastic_forces, losses > WEAKENED_HINGE, np.inf
        )
        used = np.linalg.norm(forces[:, :, [N, MZ, MY]] / plastic[:, None], axis=2).max(axis=1)
        losses *= members.has_yielded(state.step) | (used > 1 - losses)
        if weakened := members.worst_first(losses, WEAKENED_HINGE):
            message = Message(
                "yields under shear or torque that takes about {percent:.0f} % of its "
                "plastic moment, at load factor {load_factor:.4g} of stage {stage}. Fibres "
                "do not feel that, so its strength is overrated",
                percent=100 * losses.max(),
                load_factor=state.load_factor,
                stage=state.stage,
            )
            culprits = members.culprits(weakened)
            yield warning_at(
                members.address(int(losses.argmax())), message, _USE_POSITIONAL, *culprits
            )


@member_check
def shear_centre(members: Members) -> Iterator[Finding]:
    """A shear through the centroid has the torque Vy zs - Vz ys about the shear centre (ys, zs)."""
    if not (members.is_fibre_beam.any() and members.evidence.states):
        return
    is_sound = True
    for profile, every in members.profiles:
        elements = every[members.is_fibre_beam[every]]
        if not (elements.size and profile.patches and profile.shear_centre.any()):
            continue
        forces = np.concatenate([each[elements] for each in members.judged_forces(False)], axis=1)
        ys, zs = profile.shear_centre
        torques = np.abs(forces[:, :, VY] * zs - forces[:, :, VZ] * ys).max(axis=1)
        twisting = (
            1.5 * torques.max() / profile.torsion_modulus
        )  # a thin wall's elastic modulus is 2/3 of its plastic
        share = twisting / (profile.largest_axial_stress(forces) or np.inf)
        if share > TWISTING_STRESS:
            is_sound = False
            offset = members.text(float(np.hypot(ys, zs)), LENGTH)
            message = Message(
                'is loaded through the centroid of section "{name}", {offset} off its shear '
                "centre. The torque of up to {moment} is left out, with its twist, and a "
                "shear stress of about {percent:.0f} % of the largest axial stress",
                name=profile.name,
                offset=offset,
                moment=members.text(torques.max(), MOMENT),
                percent=100 * share,
            )
            fix = 'Hold it against twist, or use element = "positional" in space, which twists about the shear centre.'
            culprits = members.culprits(
                [members.owners[each] for each in elements[torques > torques.max() / 2]]
            )
            yield warning_at(
                members.address(int(elements[torques.argmax()])), message, fix, *culprits
            )
    if is_sound and any(profile.patches for profile, _ in members.profiles):
        yield Passed("No load twists a member by missing its shear centre.")
