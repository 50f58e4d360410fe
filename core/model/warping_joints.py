"""Which ends of positional members warp together."""

from collections import defaultdict
from itertools import combinations

import numpy as np

from plastica.core.model.centrelines import centreline_of
from plastica.core.model.model import Model

End = tuple[str, int]
"""A member's name, with 0 for its start or 1 for its end."""
FIXED: End = ("", -1)
ALIGNED = 0.9995
"""The cosine of the kink, about 2 degrees, up to which two members are one that runs on."""


def warping_unknowns(model: Model) -> dict[End, End]:
    """For each end: FIXED, or the end whose warping it takes, which may be itself."""
    at_point: dict[str, list[End]] = defaultdict(list)
    for name, member in model.members.items():
        if member.traits.deforms_section:
            at_point[member.start].append((name, 0))
            at_point[member.end].append((name, 1))
    found: dict[End, End] = {}
    for ends in at_point.values():
        given = {each: model.members[each[0]].warping_at(each[1]) for each in ends}
        joined = [each for each in ends if given[each] == "continuous"]
        found |= {
            each: FIXED if given[each] == "fixed" else joined[0] if each in joined else each
            for each in ends
        }
        for pair in combinations(ends, 2):
            leader, follower = sorted(pair, key=lambda each: given[each] is None)
            if (
                given[follower] is None
                and given[leader] != "free"
                and _runs_on(model, leader, follower)
            ):
                found[follower] = found[leader]
    return found


def _runs_on(model: Model, *ends: End) -> bool:
    """Whether one section passes rigidly and straight through, and faces the same way on both sides."""
    sections = set()
    axes = []
    for name, end in ends:
        member = model.members[name]
        if (
            any(each.startswith(("start", "end")[end]) for each in member.hinges())
            or (member.offsets or (0, 0))[end]
        ):
            return False
        sections.add(member.sections_at(end)[0])
        axes.append(
            centreline_of(model, member).frames(np.array(float(end)))[1] * (1 if end else -1)
        )
    along, across, _ = (axes[0] * axes[1]).sum(axis=1)
    return bool(len(sections) == 1 and along < -ALIGNED and abs(across) > ALIGNED)
