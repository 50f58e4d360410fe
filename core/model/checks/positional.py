"""What positional members need, beyond what every beam does."""

import math
from collections.abc import Iterator

import numpy as np

from plastica.core.base.errors import Problem, problem_at
from plastica.core.base.messages import Message
from plastica.core.materials.contract import Solid
from plastica.core.materials.plasticity.von_mises import VonMises
from plastica.core.model.centrelines import axis_of, centreline_of, corner_of, others_at
from plastica.core.model.model import Model
from plastica.core.model.schema.members import Member
from plastica.core.sections.section import Section, Shape


def check_positional(model: Model, name: str, member: Member) -> Iterator[Problem]:
    """The member and its sections have passed the other checks."""
    for key, message, fix in (
        *_joints(model, member),
        *_curve(model, member),
        *_laws(model, member),
    ):
        yield problem_at(("members", name, key), message, fix)


def _joints(model: Model, member: Member) -> Iterator[tuple[str, str, str]]:
    for end, point in enumerate((member.start, member.end)):
        if member.warping_at(end) == "continuous":
            others = [
                (each, at)
                for each, at in others_at(model, member, end)
                if each.traits.deforms_section
            ]
            if not any(each.warping_at(at) == "continuous" for each, at in others):
                message = Message(
                    'has continuous warping at "{point}", but no other member there has',
                    point=point,
                )
                yield (
                    "warping",
                    message,
                    "Give it to each positional member that warps with this one.",
                )


def _curve(model: Model, member: Member) -> Iterator[tuple[str, str, str]]:
    key = "rise" if member.rise else "corner_radii"
    if not member.is_curved:
        return
    if (
        member.rise
        and member.rise[{"plane": 1, "grillage": 0}.get(model.space, 0)]
        and model.space != "space"
    ):
        yield (
            key,
            Message("rises out of the {space}", space=model.space),
            'Write [y, 0] in a plane and [0, z] in a grillage, or use "space".',
        )
        return
    for end, radius in enumerate(member.corner_radii or ()):
        others = others_at(model, member, end)
        if radius and [(each.corner_radii or (0, 0))[at] for each, at in others] != [radius]:
            message = Message(
                'has a curved connection at "{value}", which needs two members',
                value=(member.start, member.end)[end],
            )
            yield (
                key,
                Message("{message} with that radius, and no more", message=message),
                "Give both the radius, or remove it.",
            )
            return
    if sum(corner_of(model, member, end)[0] for end in (0, 1)) > 0.99 * math.hypot(
        *axis_of(model, member)
    ):
        yield key, "is too short for its curved connections", "Make their radii smaller."
        return
    for name in dict.fromkeys(member.section_names()):
        section = model.sections[name]
        outline = [ring for patch in section.patches() for ring in patch.rings]
        places = np.vstack(
            outline
            or [np.column_stack([each.y, each.z]) for _, each in section.body(model.materials)]
        )
        for piece in centreline_of(model, member).pieces:
            if (places @ piece.curvature).max() > 0.95:
                radius = 1 / math.hypot(*piece.curvature)
                message = Message(
                    'curves to a radius of {radius:.4g}, which turns section "{name}" inside out',
                    radius=radius,
                    name=name,
                )
                yield (
                    key,
                    message,
                    Message(
                        "Use a radius above {places:.4g}.",
                        places=(places @ piece.curvature).max() * radius / 0.95,
                    ),
                )
                return


def _piece_count(section: Section) -> int:
    if section.type != "polygons":
        return 1
    import shapely

    shapes = [patch.polygon() for patch in section.patches()]
    return len(shapely.get_parts(shapely.union_all(shapes, grid_size=1e-9 * shapes[0].length)))


def _laws(model: Model, member: Member) -> Iterator[tuple[str, str, str]]:
    for name in dict.fromkeys(member.section_names()):
        section = model.sections[name]
        materials = [model.materials[each] for each in section.material_names()]
        if (pieces := _piece_count(section)) > 1:
            message = Message(
                'cannot have section "{name}": it is in {pieces} disconnected parts, so it '
                "cannot warp as one",
                name=name,
                pieces=pieces,
            )
            yield (
                "section",
                message,
                "Join the parts along an edge, or make each a member of its own.",
            )
        for each in materials:
            if isinstance(each, Solid) and not (
                each.is_elastic or (isinstance(each, VonMises) and each.is_radial)
            ):
                message = Message(
                    'cannot have section "{name}": a positional member has no {type} law '
                    "like its material's",
                    name=name,
                    type=each.type,
                )
                yield "section", message, 'Use von Mises without a cut-off, or element = "force".'
        if member.plastic_nu is not None and not any(
            isinstance(each, VonMises) for each in materials
        ):
            yield (
                "plastic_nu",
                Message('has no von Mises material in section "{name}" to flow', name=name),
                "Remove `plastic_nu`.",
            )
        if member.transverse == "kinematic" and (
            not section.patches()
            or (isinstance(section, Shape) and section.bars)
            or section.GJ
            or section.shear_factor
            or not all(each.is_elastic or isinstance(each, VonMises) for each in materials)
        ):
            message = Message(
                'takes all six strains from its kinematics, which section "{name}" cannot serve',
                name=name,
            )
            fix = "Use a shape of elastic or von Mises materials, without bars, `GJ` or `shear_factor`."
            yield "transverse", message, fix
