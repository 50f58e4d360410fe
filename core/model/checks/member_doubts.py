"""Keys of a member that do not do what they seem to: zero springs, idle hinges, coarse bows and cold offsets."""

import math
from collections.abc import Iterator
from typing import Any

from plastica.core.base.errors import Address, Mend, Problem, warning_at
from plastica.core.base.messages import Message
from plastica.core.base.units import LENGTH
from plastica.core.model.checks.unit_slips import Quantity
from plastica.core.model.model import Model
from plastica.core.model.schema.loads import Temperature
from plastica.core.model.schema.members import Member

ENDS = ("start", "end")
FEWEST_CHORDS = 4
LONGEST_COLD_SHARE = 0.05
_WORKING = {"plane": ("rz",), "grillage": ("rx", "rz")}
"""The local rotations that carry a moment, where not all three do."""


def member_doubts(model: Model, tiny: float) -> Iterator[Problem]:
    heated = {
        name
        for load in model.loads
        if isinstance(load, Temperature)
        and (load.temperature or load.gradient_y or load.gradient_z)
        for name in model.members_on(load.on, tiny)
    }
    for name, member in model.members.items():
        where = ("members", name)
        length = math.dist(model.points[member.start], model.points[member.end])
        if member.springs:
            yield from _zero_springs(model, where, member)
        if model.space == "grillage":
            yield from _idle_hinges(model, name, member)
        if any(member.bow or ()) and length > tiny:
            yield from _large_bow(model, where, member, length)
            yield from _coarse_bow(where, member)
        if (
            name in heated
            and (rigid := sum(member.offsets or ())) > LONGEST_COLD_SHARE * length > 0
        ):
            message = Message(
                "is heated, but its rigid offsets, {percent:.0f} % of its length, do not expand",
                percent=100 * rigid / length,
            )
            yield warning_at(
                (*where, "offsets"),
                message,
                "Remove the offsets, or draw them as stiff members.",
                where,
            )


def _released(member: Member, end: str) -> list[str]:
    return list(getattr(member.releases, end, ()))


def _zero_springs(model: Model, where: Address, member: Member) -> Iterator[Problem]:
    """Zero stands for no spring, and so for a rigid joint: the opposite of a very soft one."""
    for end in ENDS:
        joint = getattr(member.springs, end)
        working = _WORKING.get(model.space, ("rx", "ry", "rz"))
        given = [dof for dof in working if joint and dof in joint.model_fields_set]
        zeros = [
            dof for dof in given if not getattr(joint, dof) and dof not in _released(member, end)
        ]
        if not zeros:
            continue
        values: dict[Address, Any] = {(*where, "springs", end, dof): None for dof in zeros}
        values[*where, "releases", end] = _released(member, end) + zeros
        place = (*where, "springs", end, zeros[0])
        message = Message(
            "has springs.{end}.{zero} = 0, which means no spring: that end is rigid, and no hinge",
            end=end,
            zero=zeros[0],
        )
        fix = "For a hinge, use `releases`. For a rigid joint, leave the spring out."
        yield warning_at(
            place, message, fix, where, mend=Mend("Make it a hinge", tuple(values.items()))
        )


def _idle_hinges(model: Model, name: str, member: Member) -> Iterator[Problem]:
    """A grillage's members have their local y upward, so they bend about their local z."""
    where = ("members", name)
    hinges = member.hinges()
    for end in ENDS:
        if f"{end}:ry" not in hinges or f"{end}:rz" in hinges or member.up:
            continue
        values: dict[Address, Any] = {}
        if member.spring(f"{end}:ry"):
            values[*where, "springs", end, "rz"] = model.written["members"][name]["springs"][end][
                "ry"
            ]
            values[*where, "springs", end, "ry"] = None
        else:
            values[*where, "releases", end] = [
                dof.replace("ry", "rz") for dof in _released(member, end)
            ]
        message = Message(
            "has a hinge or a spring at {end}:ry, which does nothing in a grillage", end=end
        )
        fix = "These are local axes, with y upward: the hinge in bending is rz."
        yield warning_at(where, message, fix, where, mend=Mend("Use rz", tuple(values.items())))


def _large_bow(model: Model, where: Address, member: Member, length: float) -> Iterator[Problem]:
    for index, value in enumerate(member.bow or ()):
        bow = Quantity(model, (*where, "bow", index), value, LENGTH)
        if abs(value) > length / 4:
            low, high = sorted(
                math.copysign(length * bow.scale / ratio, value) for ratio in (3000, 50)
            )
            message = Message(
                "has a bow of {bow}, which is {ratio:.3g} times its length",
                bow=bow,
                ratio=abs(value) / length,
            )
            yield bow.warning(message, bow.guess((low, high)))


def _coarse_bow(where: Address, member: Member) -> Iterator[Problem]:
    """The n chords of a half sine enclose x / tan x of its area, where x = pi / 2n."""
    is_curved = member.traits.deforms_section and member.node_count > 2
    if member.divisions is None or is_curved:
        return
    chords = member.divisions * (member.node_count - 1)
    if chords < FEWEST_CHORDS:
        angle = math.pi / (2 * chords)
        lost = 100 * (1 - angle / math.tan(angle))
        message = Message(
            "has divisions = {divisions}, too few for its bow: straight elements lose {lost:.0f} % of it",
            divisions=member.divisions,
            lost=lost,
        )
        mend = Mend("Leave the divisions to the program", (((*where, "divisions"), None),))
        yield warning_at(
            (*where, "divisions"),
            message,
            "Leave `divisions` out, or give it more.",
            where,
            mend=mend,
        )
