"""A truss bar is one straight element, which carries any compression that its material can."""

from collections.abc import Iterator

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import listing, warning_at
from plastica.core.base.messages import Message
from plastica.core.base.units import FORCE
from plastica.core.results.assumptions.contract import Finding, Passed, Trusted
from plastica.core.results.assumptions.frames.members import Members, N, member_check


@member_check
def bar_buckling(members: Members) -> Iterator[Finding]:
    """Against Euler's load between pins, pi² E I / L², about the weakest axis; or less, where it twists too."""
    is_bar = members.where(lambda member: member.traits.is_pin_ended)
    is_compressed = np.zeros(members.count, dtype=bool)
    for forces in members.judged_forces(with_buckling=True):
        is_compressed |= is_bar & (forces[:, 0, N] < -1e-6 * np.abs(forces[:, 0, N]).max())
    if not is_compressed.any():
        return

    euler_loads = np.full(members.count, np.inf)
    for profile, elements in members.profiles:
        bars = elements[is_compressed[elements]]
        if bars.size and any(profile.section.known_inertias()):
            euler_loads[bars] = profile.buckling_loads(members.lengths[bars])
    is_unknown = is_compressed & np.isinf(euler_loads)
    if is_unknown.any():
        sections = listing(
            each.name for each, elements in members.profiles if is_unknown[elements].any()
        )
        yield Trusted(
            Message(
                "Truss bars of {sections} are taken not to buckle. Give a shape or Iz to have "
                "that checked.",
                sections=sections,
            )
        )
    if (is_unknown == is_compressed).all():
        return

    def usage(forces: Floats) -> Floats:
        return np.maximum(-forces[:, 0, N], 0) / euler_loads

    most, excesses = members.judge(usage, with_buckling=True)
    for excess in excesses:
        bar = excess.element
        message = Message(
            "buckles between its ends at load factor {load_factor:.4g} of stage {stage}, "
            "under its Euler load of {force}. A truss bar stays straight, so the analysis "
            "goes on to {usage:.3g} times that force",
            load_factor=excess.load_factor,
            stage=excess.stage,
            force=members.text(euler_loads[bar], FORCE),
            usage=excess.usage[bar],
        )
        fix = "Use a stiffer section; or, to follow its buckling, a beam with released ends and a `bow`."
        yield warning_at(
            members.address(bar), message, fix, *members.culprits(members.worst_first(excess.usage))
        )
    if not excesses:
        yield Passed(
            Message(
                "No truss bar buckles between its ends: the worst carries {percent:.0f} % of its "
                "Euler load.",
                percent=100 * most,
            )
        )
