"""First-order theory writes equilibrium on the unloaded shape. These checks ask whether that was enough."""

from collections.abc import Iterator

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import Problem, describe
from plastica.core.elements.beam_shapes import integration_rule
from plastica.core.elements.beam_statics import section_forces
from plastica.core.results.assumptions.contract import Evidence, Finding, Passed
from plastica.core.results.assumptions.members import Members, N
from plastica.core.solver.margins import FIRST_ORDER_LIMIT

GEOMETRY = ("analysis", "geometry")
NO_LONGER_SMALL = {"linear": 0.1, "p-delta": 0.2}
"""The displacement, as a share of the structure's size, beyond which each theory is out of its range."""
PLASTIC_LIMIT = 15.0
"""What EN 1993-1-1 (5.2.1) asks of the critical factor in a plastic analysis; its inverse bounds the sway's part."""
NEAR_THE_PEAK = 0.97


def moved_share(evidence: Evidence) -> float:
    """The largest displacement over the structure's size."""
    model = evidence.model
    # Strength reduction ends with the soil running away, by design.
    sliding = [number for number, each in enumerate(model.stages, 1) if each.control == "strength-reduction"]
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
        yield Passed(f"Motions are small: at most {100 * share:.2g} % of the structure's size.")
        return
    yield Problem(
        f"the structure moved {share:.0%} of its size, but {geometry} geometry assumes small motions.",
        'Check the loads and units, or use geometry = "nonlinear".',
        GEOMETRY,
        severity="warning",
    )


def second_order_effects(evidence: Evidence) -> Iterator[Finding]:
    """By the elastic critical load, and where that holds, by the sway of the yielded or cracked structure."""
    margins = evidence.store.stability_margins()
    if not margins:
        return
    if problems := list(_near_buckling(evidence)) or list(_sway_moments(evidence)):
        yield problems[0]
    elif not any(each.critical_factor for each in margins):
        yield Passed(f"First order is enough: elastic buckling needs over {FIRST_ORDER_LIMIT:g} times the loads.")


def _near_buckling(evidence: Evidence) -> Iterator[Problem]:
    margins = [each for each in evidence.store.stability_margins() if each.critical_factor]
    for margin in sorted(margins, key=lambda each: each.critical_factor or 0.0):
        critical = margin.critical_factor or 0.0
        if critical > 1 and not margin.is_excited and any(each.stage > margin.stage for each in evidence.store.modes()):
            continue  # a straight preload for the modes that follow, which do feel it
        stage = margin.stage
        factor = margin.load_factor
        culprit = describe(margin.culprit)
        if critical <= 1:
            message = (
                f"the structure buckles at {critical:.3g} times the loads that stage {stage} has at load factor "
                f"{factor:.4g}, mainly in {culprit}. First-order theory cannot feel that, so these results do not hold."
            )
        else:
            growth = 100 / (critical - 1)  # the amplification is 1 / (1 - 1 / critical)
            message = (
                f"second order matters: the structure buckles at {critical:.3g} times the loads that stage {stage} has "
                f"at load factor {factor:.4g}, mainly in {culprit}. Sway, bowing and their moments grow by up to "
                f"{growth:.0f} %, which first-order theory leaves out."
            )
        fix = 'Use geometry = "nonlinear" (Second order), with an imperfection where the loads alone bend nothing.'
        yield Problem(message, fix, GEOMETRY, (margin.culprit,), severity="warning")


def _sway_moments(evidence: Evidence) -> Iterator[Problem]:
    """Yielding and cracking add sway that the elastic critical load knows nothing of.

    The stability coefficient, P delta / (V h) for a storey, is in general a ratio of virtual works in the motion du
    that follows: theta = -sum(N L psi dpsi) / sum(forces . dstrains), where psi is each element's turn.
    """
    members = evidence.shared(Members)
    if len(members.groups) < len(evidence.mesh.groups):
        return
    if all(law.is_elastic for profile, _ in members.profiles for law in profile.laws):
        return
    for stage in np.unique(evidence.stages).tolist():
        steps = np.flatnonzero(evidence.stages == stage) + 1
        sizes = np.abs(evidence.load_factors[steps - 1])
        step = int(steps[np.argmax(sizes >= NEAR_THE_PEAK * sizes.max())])
        if step == 1:
            continue
        sway_works, work = _virtual_works(members, step)
        if work > 0 and (theta := sway_works.sum() / work) > 1 / PLASTIC_LIMIT:
            culprit = members.address(int(sway_works.argmax()))
            factor = evidence.load_factors[step - 1]
            message = (
                f"second order matters: at load factor {factor:.4g} of stage {stage}, the axial forces acting on the "
                f"sway add {100 * theta:.0f} % to the loads' moments, mainly in {describe(culprit)}. First-order "
                "theory leaves that out, and overrates the strength."
            )
            yield Problem(message, 'Use geometry = "nonlinear" (Second order).', GEOMETRY, (culprit,), "warning")


def _virtual_works(members: Members, step: int) -> tuple[Floats, float]:
    """Over the motion that led to a step: each element's second-order work, and the whole first-order work."""
    evidence = members.evidence
    mesh = evidence.mesh
    now = evidence.state(step).snapshot
    before = evidence.state(step - 1).snapshot
    axial = members.forces(step)[:, :, N].mean(axis=1)

    axes = members.gather(mesh.chords) / members.lengths[:, None]
    ends = members.gather(lambda group: group.nodes).astype(int)
    drifts = []
    for displacement in (now.displacement, now.displacement - before.displacement):
        moved = np.diff(mesh.at_nodes(displacement)[ends, :3], axis=1)[:, 0]
        drifts.append(moved - axes * np.einsum("ea,ea->e", moved, axes)[:, None])
    sway_works = -axial * np.einsum("ea,ea->e", *drifts) / members.lengths

    work = 0.0
    for number, rows in members.rows.items():
        stored = now.fields[number]
        lengths = members.lengths[rows]
        if "section-strains" in stored:
            straining = stored["section-strains"] - before.fields[number]["section-strains"]
            shares, weights = integration_rule(members.groups[number].kind, straining.shape[1])
            work += np.einsum("epc,epc,p,e->", section_forces(stored, lengths, shares), straining, weights, lengths)
        else:
            work += (stored["N"] * lengths) @ (stored["strain"] - before.fields[number]["strain"])
    return sway_works, work
