"""Forces that arise, or vanish, where something is held: a flange against warping, a beam's length, a floor."""

from collections.abc import Iterator

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import warning_at
from plastica.core.base.messages import Message
from plastica.core.base.units import FORCE, LENGTH, MOMENT
from plastica.core.meshing.joints.links import ARM
from plastica.core.meshing.places import Places
from plastica.core.model.proximity import components
from plastica.core.results.assumptions.contract import Finding, Trusted
from plastica.core.results.assumptions.frames.members import MY, MZ, Members, T, member_check
from plastica.core.results.assumptions.frames.profiles import Profile

WARPING_STRESS = 0.2
"""Over the largest axial stress of any open section, from which it is a warning."""
WARPING_TO_SHEAR = 5.0
"""An upper bound on the warping stress over the torque's plastic shear stress, which spares finding the former."""
LONG_ARM = 0.05
"""Of its member's length."""
STRETCHING_STRESS = 0.05
"""Over the largest axial stress, from which it is mentioned."""


@member_check
def warping_torsion(members: Members) -> Iterator[Finding]:
    """Where warping is held, or the torque changes, Vlasov's bimoment is about B = T a tanh(L / 2a), a² = ECw / GJ.

    Its stress is B omega / Cw, and at a flange's tip omega = sqrt(Cw / I) b / 2, with the least I.
    """
    if members.model.space == "plane":
        return
    is_open = members.of_sections(lambda each: each.is_open, members.is_fibre_beam, 0.0)[:, 0] > 0
    if not is_open.any():
        return
    yield Trusted(
        "Open sections lack the stiffness of warping, so their twist, and any sideways motion that comes with it, is "
        "overstated, and their torsional frequencies are too low."
    )
    if not members.evidence.states:
        return
    forces = np.concatenate(members.judged_forces(False), axis=1)
    torques = np.abs(forces[:, :, T]).max(axis=1) * is_open
    has_yielded = (
        np.bincount(members.member_numbers, members.has_yielded(members.evidence.states[-1].step))
        > 0
    )
    torques[has_yielded[members.member_numbers]] = (
        0.0  # its stresses no longer add; the check of its hinges applies
    )
    opened = [
        (profile, elements) for profile, elements in members.profiles if is_open[elements].any()
    ]
    axial = max(profile.largest_axial_stress(forces[elements]) for profile, elements in opened)
    lengths = members.member_lengths[members.member_numbers]

    stresses = np.zeros(members.count)
    for profile, elements in opened:
        bound = WARPING_TO_SHEAR * torques[elements].max() / profile.least_torsion_modulus
        if bound <= WARPING_STRESS * axial or not (profile.warping and profile.warping.ECw):
            continue
        ECw = profile.warping.ECw
        reach = np.sqrt(ECw / profile.warping.GJ)
        bimoments = torques[elements] * reach * np.tanh(lengths[elements] / (2 * reach))
        omega = np.sqrt(ECw / profile.least_EI) * profile.depths.min() / 2
        stresses[elements] = bimoments * omega * profile.laws[0].modulus / ECw
    if twisted := members.worst_first(stresses, WARPING_STRESS * axial):
        worst = int(stresses.argmax())
        message = Message(
            "is an open section under a torque of {moment}. Where its warping is held, or "
            "that torque changes, its flanges gain an axial stress of up to {stress:.3g}, "
            "which is left out of the largest, {axial:.3g}",
            moment=members.text(torques[worst], MOMENT),
            stress=stresses[worst],
            axial=axial,
        )
        fix = 'Use element = "positional", which warps.'
        yield warning_at(members.address(worst), message, fix, *members.culprits(twisted))


@member_check
def rigid_floors(members: Members) -> Iterator[Finding]:
    if not members.model.diaphragms:
        return
    is_in_a_floor = members.in_floors
    if is_in_a_floor.any():
        yield Trusted(
            "A diaphragm takes all the forces in its plane, so the members in it show none of them."
        )
    is_idle = is_in_a_floor & members.where(lambda member: member.traits.is_pin_ended)
    if bars := members.worst_first(is_idle.astype(float), 0.0):
        message = "lies in a diaphragm, which cannot stretch, so it shows none of the force that it would carry"
        fix = "To size it as a strut or a collector, leave the diaphragm out."
        yield warning_at(
            members.address(int(is_idle.argmax())), message, fix, *members.culprits(bars)
        )


@member_check
def rigid_arms(members: Members) -> Iterator[Finding]:
    """An arm from a node to a place inside an offset keeps its direction, so it lacks the stiffness F · arm."""
    mesh = members.evidence.mesh
    nodes = members.nodes
    lengths = members.member_lengths[members.member_numbers]
    is_first_order = members.model.analysis.geometry == "linear" and not members.buckling_stages
    for link in mesh.links:
        if link.kind != ARM:
            continue
        carried, near, far = link.nodes.tolist()
        element = int(np.isin(nodes, [near, far]).all(axis=1).argmax())
        arm = float(np.linalg.norm(mesh.nodes[carried] - mesh.nodes[near]))
        if arm < LONG_ARM * lengths[element]:
            continue
        if is_first_order:
            yield Trusted(
                "In judging second order, what acts inside a rigid offset is taken to act at its node."
            )
            return
        message = Message(
            "has something acting inside its rigid offset, {length} from the node. At second "
            "order and in buckling that acts at the node, so the moment that it gains as the "
            "offset turns is left out",
            length=members.text(arm, LENGTH),
        )
        yield warning_at(
            members.address(element), message, "Split the member there, and shorten the offset."
        )


@member_check
def stretching(members: Members) -> Iterator[Finding]:
    """A straight beam whose ends cannot approach is stretched as it sags, by the mean of psi² / 2 along it."""
    evidence = members.evidence
    model = members.model
    if model.analysis.geometry == "nonlinear" or model.space == "grillage" or not evidence.states:
        return
    mesh = evidence.mesh
    axes = members.directions
    nodes = members.nodes
    numbers = components(len(mesh.nodes), nodes[:, 0], nodes[:, 1])[nodes[:, 0]]
    if np.unique(numbers).size > 1 or np.abs(axes @ axes[0]).min() < 0.999 or not members.are_alone:
        return
    along = f"u{'xyz'[int(np.abs(axes[0]).argmax())]}"
    places = Places(model, mesh)
    held = [
        places.nodes(each, ("supports", index))
        for index, each in enumerate(model.supports)
        if along in each.fix
    ]
    distances = mesh.drawn @ axes[0]
    stops = distances[np.concatenate(held)] if held else np.zeros(1)
    middles = distances[nodes].mean(axis=1)
    is_between = (stops.min() < middles) & (middles < stops.max())
    state = evidence.states[-1]
    if not is_between.any() or members.has_yielded(state.step).any():
        return

    drifts = members.drifts(state.snapshot.displacement)
    across = np.vecdot(drifts, drifts)
    lengthening = (across / members.lengths)[is_between].sum() / 2
    EI = members.of_sections(
        lambda each: each.EI.diagonal(), is_between & members.is_fibre_beam, np.inf
    )
    curvatures = (
        members.squares(members.forces(state.step))[:, [MZ, MY]] / np.where(EI > 0, EI, np.inf) ** 2
    )
    lengthening += (
        curvatures.sum(axis=1) @ members.lengths**2 / 24
    )  # of each element's bow, over its chord
    EA = members.of_sections(lambda each: each.EA, is_between, np.inf)[:, 0]
    tension = lengthening / (members.lengths / EA).sum()
    profile = members.profile_of(int(is_between.argmax()))
    if _is_noticeable(profile, tension, members.forces(state.step)[is_between]):
        yield Trusted(
            Message(
                "Stretching between held ends is left out. If they do not give, it adds a "
                "tension of about {force}, which only nonlinear geometry finds.",
                force=members.text(tension, FORCE),
            )
        )


def _is_noticeable(profile: Profile, tension: float, forces: Floats) -> bool:
    if not profile.patches:
        return False
    stress = tension / profile.EA * profile.laws[0].modulus
    return stress > STRETCHING_STRESS * profile.largest_axial_stress(forces)
