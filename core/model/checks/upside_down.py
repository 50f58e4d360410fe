"""Plane members that run from right to left, so that their local y, and the top of their section, point down."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cache

import numpy as np

from plastica.core.base.errors import Mend, Problem, listing
from plastica.core.base.messages import Message
from plastica.core.model.editing.mends import mend_towards
from plastica.core.model.editing.reversing import with_members_reversed
from plastica.core.model.model import Model
from plastica.core.model.schema.members import Member
from plastica.core.sections.section import DEFAULT_CELLS, Parts, Shape

STEEPEST = 0.6
"""The slope up to which a member has a top and a bottom: about 30 degrees."""
LEAST_SKEW = 0.03


def upside_down(model: Model, sound: Collection[str], tiny: float) -> Iterator[Problem]:
    """`sound` are the sections that have passed their checks."""
    if model.space != "plane":
        return
    leftward = {
        name: member for name, member in model.members.items() if _heading(model, member) < 0
    }
    is_lopsided = cache(lambda section: section in sound and _is_lopsided(model, section))
    suspects = [
        name for name, member in leftward.items() if any(map(is_lopsided, member.section_names()))
    ]
    if not suspects:
        return
    frame = _Frame(model, tiny)
    if not (names := [name for name in suspects if not frame.is_meant(name)]):
        return
    quoted = listing(f'"{name}"' for name in names)
    message = Message(
        "the section of {quoted} is upside down: a member drawn from right to left has its local "
        "y downward.",
        quoted=quoted,
    )
    fix = "Draw it from left to right. If the section is meant that way up, describe it so."
    mend: Mend | None = None
    if not any(
        model.members[name].is_curved for name in names
    ):  # distances along an arc are not those of its chord
        mend = mend_towards("Reverse the members", model, with_members_reversed(model, names, tiny))
    culprits = tuple(("members", name) for name in names)
    yield Problem(message, fix, culprits[0], culprits, severity="warning", mend=mend)


def _heading(model: Model, member: Member) -> float:
    """Its run along x, or zero where it is steep or does not bend."""
    run = model.points[member.end][0] - model.points[member.start][0]
    rise = model.points[member.end][1] - model.points[member.start][1]
    if member.traits.bends and abs(rise) <= STEEPEST * abs(run):
        return run
    return 0.0


def _bar_moments(section: Shape) -> list[float]:
    """The first moment of each bar about the member's axis."""
    origin = section.bar_origin()[0]
    return [bar.each_area * (place[0] + origin) for bar in section.bars for place in bar.places()]


def _is_lopsided(model: Model, name: str) -> bool:
    """Whether its bars, or the third moment of area of any material, lean to one side of the axis."""
    section = model.sections[name]
    parts: Parts
    if isinstance(section, Shape):
        moments = _bar_moments(section)
        if abs(sum(moments)) > LEAST_SKEW * sum(map(abs, moments)):
            return True
        patches = section.patches()
        corners = np.vstack([patch.rings[0] for patch in patches])
        box = np.array([corners.min(axis=0), corners.max(axis=0)])
        parts = [(patch.material, patch.cut(box, DEFAULT_CELLS)) for patch in patches]
    else:
        parts = section.parts(model.materials)
    cubes: dict[str, list[float]] = defaultdict(list)
    for material, fibres in parts:
        cubes[material] += (fibres.area * fibres.y**3).tolist()
    return any(abs(sum(each)) > LEAST_SKEW * sum(map(abs, each)) for each in cubes.values())


class _Frame:
    """How the members hang together, which tells where a section is turned over on purpose."""

    def __init__(self, model: Model, tiny: float) -> None:
        self.model = model
        self.tiny = tiny
        self.meeting: dict[str, list[str]] = defaultdict(list)
        for name, member in model.all_members.items():
            self.meeting[member.start].append(name)
            self.meeting[member.end].append(name)
        self.upright = {
            each.section for each in model.members.values() if _heading(model, each) > 0
        }

    def is_meant(self, name: str) -> bool:
        member = self.model.members[name]
        if self._is_in_a_ring(name):
            return True
        section = self.model.sections.get(member.section or "")
        if not isinstance(section, Shape) or not section.bars or len(member.section_names()) > 1:
            return False
        moments = _bar_moments(section)
        if self._ends_free(name, member.start) or self._ends_free(name, member.end):
            return sum(moments) < 0  # a cantilever, whose main bars come to lie on top
        return (
            min(moments) > 0 and member.section not in self.upright
        )  # all its bars come to lie below

    def _is_in_a_ring(self, name: str) -> bool:
        """Members drawn head to tail around a culvert or a lining all turn the same face inward."""
        members = self.model.all_members
        reached = {members[name].end}
        waiting = [members[name].end]
        while waiting:
            point = waiting.pop()
            onward = {
                members[each].end for each in self.meeting[point] if members[each].start == point
            } - reached
            reached |= onward
            waiting += onward
        return members[name].start in reached

    def _ends_free(self, name: str, point: str) -> bool:
        """Whether the level members that go on beyond this end of one stop in the air."""
        for _ in self.model.all_members:
            if self._is_held(point):
                return False
            others = [each for each in self.meeting[point] if each != name]
            if not others:
                return not self.model.continua
            name = others[0]
            member = self.model.all_members[name]
            if len(others) > 1 or not _heading(self.model, member):
                return False
            point = member.end if member.start == point else member.start
        return False

    def _is_held(self, point: str) -> bool:
        place = np.array([self.model.all_points[point]])
        for support in self.model.supports:
            if support.on and (not support.on.plane or support.on.holds(place, self.tiny)[0]):
                return True
            spots = [
                self.model.all_points.get(each) if isinstance(each, str) else each
                for each in support.at or ()
            ]
            if any(spot and np.abs(place - spot).max() <= self.tiny for spot in spots):
                return True
        return False
