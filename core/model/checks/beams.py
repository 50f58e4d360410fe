"""What members and their sections need before they can be meshed."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from plastica.core.base.errors import Problem, problem_at, warning_at
from plastica.core.base.expressions import InvalidError
from plastica.core.base.messages import Message
from plastica.core.model.centrelines import axis_of, local_axes
from plastica.core.model.checks.member_doubts import member_doubts
from plastica.core.model.checks.positional import check_positional
from plastica.core.model.checks.section_slips import stray_bars
from plastica.core.model.checks.upside_down import upside_down
from plastica.core.model.io.validation import problem_from
from plastica.core.model.model import Model
from plastica.core.model.schema.members import Member
from plastica.core.sections.fibres.fibre_sections import FibreSections
from plastica.core.sections.section import Shape
from plastica.core.sections.shapes.general import General

__all__ = ["axis_of", "check_members", "local_axes"]


def check_members(model: Model, tiny: float) -> Iterator[Problem]:
    sound = set(model.sections)
    for name, section in model.sections.items():
        try:
            section.check(model.materials)
        except InvalidError as error:
            sound.remove(name)
            problem = problem_from(error, ("sections", name))
            if "bars" in error.keys and (advice := stray_bars(model, name)):
                problem = replace(problem, fix=advice[0], mend=advice[1])
            yield problem
    solids: list[str] = []
    users: dict[tuple[str, bool], str] = {}
    between: dict[frozenset[str], str] = {}
    for name, member in model.members.items():
        yield from (problems := list(_member(model, name, member, tiny)))
        if member.traits.deforms_section and not problems and sound >= set(member.section_names()):
            solids.append(name)
        if (
            not member.rise
            and (twin := between.setdefault(frozenset((member.start, member.end)), name)) != name
        ):
            where = ("members", name)
            message = Message('joins the same points as "{twin}"', twin=twin)
            yield warning_at(
                where, message, "Remove one, unless both are meant.", where, ("members", twin)
            )
    yield from member_doubts(model, tiny)
    yield from upside_down(model, sound, tiny)
    for name in solids:
        yield from check_positional(model, name, model.members[name])
    for name, member in model.all_members.items():
        for each in member.section_names():
            users.setdefault((each, member.traits.is_pin_ended), name)
    for (name, in_truss), user in users.items():
        if name in sound and (trouble := (_in_a_bar if in_truss else _in_a_beam)(model, name)):
            message = Message(
                'cannot serve member "{user}": {trouble}', user=user, trouble=Message(trouble[0])
            )
            yield problem_at(
                ("sections", name), message, trouble[1], model.address_of("members", user)
            )


def _member(model: Model, name: str, member: Member, tiny: float) -> Iterator[Problem]:
    where = ("members", name)
    length = math.dist(model.points[member.start], model.points[member.end])
    if length <= tiny:
        message = Message(
            'has no length: "{start}" and "{end}" are at the same place',
            start=member.start,
            end=member.end,
        )
        yield problem_at(where, message, "Move one of the points, or remove the member.")
    elif sum(member.offsets or ()) >= 0.99 * length:
        yield problem_at((*where, "offsets"), "is rigid from end to end", "Shorten its offsets.")
    elif member.up and model.space == "plane":
        yield problem_at(
            (*where, "up"), "gives `up`, but in the plane local z is global z", "Remove it."
        )
    elif member.up and np.linalg.norm(
        np.cross(axis := axis_of(model, member), member.up)
    ) <= 1e-3 * length * math.hypot(*member.up):
        crossing = np.eye(3, dtype=int)[np.abs(axis).argmin()].tolist()
        fix = Message(
            "Choose a direction that crosses the member, such as up = {crossing}.",
            crossing=crossing,
        )
        yield problem_at(
            (*where, "up"),
            "runs along its own `up` direction, so its section could face any way",
            fix,
        )
    if member.section is None:
        yield problem_at(where, "has no section", "Give it one.")
    if model.space == "grillage" and member.traits.is_pin_ended:
        yield problem_at(
            where, "is a truss bar, which carries nothing in a grillage", "Make it a beam."
        )
    if model.space == "plane" and (
        (member.bow and member.bow[1]) or any(each[-1] != "z" for each in member.hinges())
    ):
        yield problem_at(
            where, "bows or hinges out of the plane", "Write bow = [y, 0], and release rz alone."
        )
    if {"start:rx", "end:rx"} <= {each for each in member.hinges() if not member.spring(each)}:
        yield problem_at(
            (*where, "releases"),
            "is free to spin about its own axis",
            "Release rx at one end only.",
        )


def _in_a_bar(model: Model, name: str) -> tuple[str, str] | None:
    section = model.sections[name]
    if section.material_names() != {section.material} or (
        isinstance(section, Shape) and section.bars
    ):
        return "a truss bar is of one material", "Make the member a beam with released ends."
    return None


def _in_a_beam(model: Model, name: str) -> tuple[str, str] | None:
    section = model.sections[name]
    in_plane = model.space == "plane"
    if isinstance(section, General):
        needed = {"plane": ["Iz"], "grillage": ["Iz", "J"], "space": ["Iz", "Iy", "J"]}[model.space]
        if missing := [
            key for key in needed if not (getattr(section, key) or (key == "J" and section.GJ))
        ]:
            return (
                Message("it has no {missing}", missing=missing[0]),
                Message(
                    'Add {missing} to the section, or give the member element = "truss".',
                    missing=missing[0],
                ),
            )
        if not model.materials[section.material].is_elastic:
            message = Message(
                'it has no shape, so it cannot tell how "{material}" yields in bending',
                material=section.material,
            )
            return message, 'Use a shape such as "I" or "rectangle", or an elastic material.'
    stiffness = FibreSections(section, model.materials, 2 if in_plane else 3).elastic
    size = np.sqrt(np.maximum(stiffness.diagonal(), 1e-300))
    if (
        np.linalg.det(stiffness / np.outer(size, size)) < 1e-9
        or size[1:].min() < 1e-9 * size[1:].max()
    ):
        return (
            "its fibres lie in one line, and resist no moment about it",
            "Give it two or more each way.",
        )
    return None
