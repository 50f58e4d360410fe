"""First-order theory writes equilibrium on the unloaded shape. These checks ask whether that was enough."""

from collections.abc import Iterator

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import Address, Mend, Problem, describe, warning_at
from plastica.core.base.messages import Message
from plastica.core.elements.registry import line_family_of
from plastica.core.results.assumptions.contract import Evidence, Finding, Passed
from plastica.core.results.assumptions.frames.members import Members, N, member_check
from plastica.core.solver.diagnosis.margins import FIRST_ORDER_LIMIT

GEOMETRY = ("analysis", "geometry")
SECOND_ORDER = Mend("Use nonlinear geometry", ((GEOMETRY, "nonlinear"),))
_USE_SECOND_ORDER = 'Use geometry = "nonlinear" (Second order).'
NO_LONGER_SMALL = {"linear": 0.1, "p-delta": 0.2}
"""The displacement, as a share of the structure's size, beyond which each theory is out of its range."""
PLASTIC_LIMIT = 15.0
"""What EN 1993-1-1 (5.2.1) asks of the critical factor in a plastic analysis; its inverse bounds the sway's part."""
SHALLOW = 0.5
"""The sine of the steepest slope that may snap."""
NEAR_THE_PEAK = 0.97
AT_THE_BRINK = 1.25
"""The critical factor at which sway is five times the first-order one."""


def moved_share(evidence: Evidence) -> float:
    """The largest displacement over the structure's size."""
    model = evidence.model
    # Strength reduction ends with the soil running away, by design.
    sliding = [number for number, each in enumerate(model.stages, 1) if each.divides_strength]
    motions = np.array(evidence.store.column("largest_displacement"))[: evidence.stages.size]
    size = evidence.mesh.size
    if model.space == "axisymmetric":
        size = max(size, 2 * evidence.mesh.drawn[:, 0].max())
    return float(motions[~np.isin(evidence.stages, sliding)].max(initial=0) / size)


def small_motions(evidence: Evidence) -> Iterator[Finding]:
    geometry = evidence.model.analysis.geometry
    share = moved_share(evidence)
    if geometry not in NO_LONGER_SMALL or not share:
        return
    if share <= NO_LONGER_SMALL[geometry]:
        yield Passed(
            Message(
                "Motions are small: at most {percent:.2g} % of the structure's size.",
                percent=100 * share,
            )
        )
        return
    yield Problem(
        Message(
            "the structure moved {share:.0%} of its size, but {geometry} geometry assumes small motions.",
            share=share,
            geometry=geometry,
        ),
        'Check the loads and units, or use geometry = "nonlinear".',
        GEOMETRY,
        severity="warning",
    )


def second_order_effects(evidence: Evidence) -> Iterator[Finding]:
    """By the elastic critical load, and where that holds, by the sway of the yielded or cracked structure."""
    margins = evidence.store.stability_margins()
    if not margins:
        return
    if (
        problems := list(_snap_through(evidence))
        or list(_near_buckling(evidence))
        or list(_sway_moments(evidence))
    ):
        yield problems[0]
    elif not any(each.critical_factor for each in margins):
        limit = FIRST_ORDER_LIMIT
        if evidence.model.space == "space":
            yield Passed(
                Message(
                    "First order is enough: elastic buckling needs over {limit:g} times the loads.",
                    limit=limit,
                )
            )
        else:
            yield Passed(
                Message(
                    "First order is enough: elastic buckling in the plane needs over {limit:g} "
                    "times the loads.",
                    limit=limit,
                )
            )


def _needs_second_order(message: str, fix: str, culprit: Address) -> Problem:
    return Problem(message, fix, GEOMETRY, (culprit,), severity="warning", mend=SECOND_ORDER)


def _near_buckling(evidence: Evidence) -> Iterator[Problem]:
    margins = [each for each in evidence.store.stability_margins() if each.critical_factor]
    for margin in sorted(margins, key=lambda each: each.critical_factor or 0.0):
        critical = margin.critical_factor or 0.0
        if (
            critical > 1
            and not margin.is_excited
            and any(each.stage > margin.stage for each in evidence.store.modes())
        ):
            continue  # a straight preload for the modes that follow, which do feel it
        stage = margin.stage
        factor = margin.load_factor
        culprit = describe(margin.culprit)
        growth = 100 / max(critical - 1, 1e-9)  # the amplification is 1 / (1 - 1 / critical)
        if critical <= 1:
            message = Message(
                "the structure buckles at {critical:.3g} times the loads that stage {stage} "
                "has at load factor {factor:.4g}, mainly in {culprit}. First-order theory "
                "cannot feel that, so these results do not hold.",
                critical=critical,
                stage=stage,
                factor=factor,
                culprit=culprit,
            )
        elif critical < AT_THE_BRINK:
            message = Message(
                "second order matters: the structure buckles at {critical:.3g} times the "
                "loads that stage {stage} has at load factor {factor:.4g}, mainly in "
                "{culprit}. Its sway and bowing are many times those of first-order theory, "
                "so these results do not hold.",
                critical=critical,
                stage=stage,
                factor=factor,
                culprit=culprit,
            )
        elif not all(law.is_elastic for law in evidence.model.materials.values()):
            message = Message(
                "second order matters: the structure buckles at {critical:.3g} times the "
                "loads that stage {stage} has at load factor {factor:.4g}, mainly in "
                "{culprit}. First-order theory leaves out about {growth:.0f} % of its sway "
                "and bowing, and far more where that makes it yield or crack: it may fail "
                "much sooner.",
                critical=critical,
                stage=stage,
                factor=factor,
                culprit=culprit,
                growth=growth,
            )
        else:
            message = Message(
                "second order matters: the structure buckles at {critical:.3g} times the "
                "loads that stage {stage} has at load factor {factor:.4g}, mainly in "
                "{culprit}. Sway, bowing and their moments grow by up to {growth:.0f} %, "
                "which first-order theory leaves out.",
                critical=critical,
                stage=stage,
                factor=factor,
                culprit=culprit,
                growth=growth,
            )
        fix = 'Use geometry = "nonlinear" (Second order), with an imperfection where the loads alone bend nothing.'
        yield _needs_second_order(message, fix, margin.culprit)


def _sway_moments(evidence: Evidence) -> Iterator[Problem]:
    """Yielding and cracking add sway that the elastic critical load knows nothing of.

    The stability coefficient, P delta / (V h) for a storey, is in general a ratio of virtual works in the motion du
    that follows: theta = -sum(N L psi dpsi) / sum(forces . dstrains), where psi is each element's turn.
    """
    members = evidence.shared(Members)
    if not members.are_alone:
        return
    if all(law.is_elastic for profile, _ in members.profiles for law in profile.laws):
        return
    for stage in np.unique(evidence.stages).tolist():
        steps = np.flatnonzero(evidence.stages == stage) + 1
        sizes = np.abs(evidence.load_factors[steps - 1])
        step = int(steps[np.argmax(sizes >= NEAR_THE_PEAK * sizes.max())])
        if step == 1:
            continue
        sway_works, work = _virtual_works(members, step, since=step - 1)
        if work > 0 and (theta := sway_works.sum() / work) > 1 / PLASTIC_LIMIT:
            culprit = members.address(int(sway_works.argmax()))
            factor = evidence.load_factors[step - 1]
            message = Message(
                "second order matters: at load factor {factor:.4g} of stage {stage}, the "
                "axial forces acting on the sway add {percent:.0f} % to the loads' moments, "
                "mainly in {entry}. First-order theory leaves that out, and overrates the "
                "strength.",
                factor=factor,
                stage=stage,
                percent=100 * theta,
                entry=describe(culprit),
            )
            yield _needs_second_order(message, _USE_SECOND_ORDER, culprit)


def _snap_through(evidence: Evidence) -> Iterator[Problem]:
    members = evidence.shared(Members)
    if not (members.count and members.are_alone):
        return
    for state in evidence.states:
        if members.has_yielded(state.step).any():
            return
        sway_works, work = _virtual_works(members, state.step, since=0)
        snapshot = state.snapshot
        spring_work = -float(snapshot.reactions @ snapshot.displacement)
        work += max(spring_work, 0.0)
        if peak := _snap_factor(
            members, snapshot.displacement, snapshot.reactions, sway_works, work
        ):
            culprit = members.address(int(sway_works.argmax()))
            message = Message(
                "second order matters: the structure is shallow, and snaps through by "
                "{peak:.3g} times the loads that stage {stage} has at load factor "
                "{load_factor:.4g}, mainly in {entry}. First-order theory cannot feel that, "
                "and understates its forces.",
                peak=peak,
                stage=state.stage,
                load_factor=state.load_factor,
                entry=describe(culprit),
            )
            yield _needs_second_order(message, _USE_SECOND_ORDER, culprit)


@member_check
def snap_before_buckling(members: Members) -> Iterator[Finding]:
    """Linear buckling takes the shape as unchanged until it buckles, which a shallow structure's is not."""
    for stage, factor, start, end in members.buckling_stages if members.are_alone else ():
        loads, motion = factor * members.evidence.store.buckling_motion(stage)
        forces = end - start
        drifts = members.drifts(motion)
        sway_works = -forces[:, :, N].mean(axis=1) * np.vecdot(drifts, drifts) / members.lengths
        peak = _snap_factor(
            members, motion, loads, sway_works, max(loads @ motion, members.elastic_work(forces))
        )
        if peak and peak < 0.95:
            message = Message(
                "finds buckling at {factor:.4g}, but the structure is shallow, and snaps "
                "through by about {peak:.3g}. Linear buckling cannot feel it flatten",
                factor=factor,
                peak=peak * factor,
            )
            fix = 'Follow the path instead, with control = "auto" and geometry = "nonlinear".'
            yield warning_at(
                ("stages", stage - 1), message, fix, members.address(int(sway_works.argmax()))
            )


def _snap_factor(
    members: Members, displacement: Floats, loads: Floats, sway_works: Floats, work: float
) -> float | None:
    """A shallow truss or arch gives way long before its linear buckling load, as its members flatten.

    Along t times its displacement, the strain of a member that turns by psi is t eps + t² psi² / 2. So it carries

        load = t - 3 theta t² / 2 + q t³ / 2        theta = -sum(N L psi²) / W,   q = sum(EA L psi⁴) / W

    times the present load, where W is the first-order work. A column has no such peak, since it is free to shorten as
    it leans. It is told apart by lying along its loads.
    """
    theta = sway_works.sum() / work if work > 0 else 0.0
    if 1.5 * theta < 1 / FIRST_ORDER_LIMIT:
        return None
    mesh = members.evidence.mesh
    resultant = mesh.at_nodes(loads)[:, :3].sum(axis=0)
    along = (members.directions @ resultant) ** 2
    if np.average(along, weights=np.maximum(sway_works, 0)) > SHALLOW**2 * (resultant @ resultant):
        return None
    EA = members.of_sections(lambda each: each.EA, np.ones(members.count, dtype=bool), 0.0)[:, 0]
    drifts = members.drifts(displacement)
    lengths = members.member_lengths
    stretching = np.bincount(members.member_numbers, np.vecdot(drifts, drifts) / members.lengths)
    stiffness = np.bincount(members.member_numbers, EA * members.lengths) / lengths**2
    q = stiffness @ stretching**2 / work
    if 3 * theta**2 <= 2 * q:
        return None
    t = (theta - np.sqrt(theta**2 - 2 * q / 3)) / q
    return float(t - 1.5 * theta * t**2 + q * t**3 / 2)


def _virtual_works(members: Members, step: int, since: int) -> tuple[Floats, float]:
    """Over the motion from one step to another: each element's second-order work, and the whole first-order work."""
    now = members.evidence.state(step).snapshot
    before = members.evidence.state(since).snapshot if since else None
    axial = members.forces(step)[:, :, N].mean(axis=1)
    motion = now.displacement - before.displacement if before else now.displacement
    sway_works = (
        -axial
        * np.vecdot(members.drifts(now.displacement), members.drifts(motion))
        / members.lengths
    )

    work = 0.0
    for number, rows in members.rows.items():
        group = members.groups[number]
        family = line_family_of(group)
        stored = now.fields[number]
        straining = family.section_strains(stored)
        if before:
            straining = straining - family.section_strains(before.fields[number])
        lengths = members.lengths[rows]
        shares, weights = family.rule(group, straining.shape[1])
        forces = family.section_forces(stored, lengths, shares)[..., : straining.shape[2]]
        work += float(np.vecdot(forces, straining) @ weights @ lengths)
    return sway_works, work
