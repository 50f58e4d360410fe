"""Whether the members' strains stay within their theory and their material."""

from collections.abc import Iterator

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import warning_at
from plastica.core.base.messages import Message
from plastica.core.elements.frame.hinge_strains import UNCHANGED, HingeStrains
from plastica.core.elements.frame.stations import stations_of
from plastica.core.elements.registry import line_family_of
from plastica.core.materials.contract import Material
from plastica.core.model.schema.members import Member
from plastica.core.results.assumptions.contract import Finding, Passed, State, Trusted
from plastica.core.results.assumptions.frames.members import Members, member_check
from plastica.core.results.assumptions.frames.profiles import Profile

SMALL_STRAIN = 0.05
"""Beyond this, the measures of an elastic strain differ by more than a few per cent."""
DUCTILITY = 0.15
"""The least elongation at failure of structural steel (EN 1993-1-1, 3.2.2)."""
CRUSHED = 0.01
"""Three times the strain at which concrete without confinement crushes."""
LOCALISED = 1.5
"""A strain at one point that is so many times what is reported is the mesh's, not the member's."""


@member_check
def member_strains(members: Members) -> Iterator[Finding]:
    """Strain gathers in a hinge's shortest element, so it is judged as spread over one depth of the section."""
    if not members.evidence.states:
        return
    limits = members.of_sections(_limits, np.ones(members.count, dtype=bool), np.inf)
    if members.model.analysis.geometry == "nonlinear":
        limits[members.where(_has_finite_strain)] = np.inf

    at_points = spread = 0.0
    for state in members.evidence.states:
        local, strains = _strains(members, state)
        at_points = max(at_points, local)
        spread = max(spread, strains.max())
        usage = (strains / limits).max(axis=1)
        if beyond := members.worst_first(usage):
            yield _beyond(members, state, strains, limits, beyond)
            return
    if spread:
        yield Passed(
            Message(
                "The members' strains are within range: at most {percent:.2g} %.",
                percent=100 * spread,
            )
        )
    if at_points > max(LOCALISED * spread, SMALL_STRAIN):
        yield Trusted(
            Message(
                "Hinges are taken to be ductile. Their strain, up to {percent:.2g} %, is given "
                "as spread over the section's depth; in their shortest elements it is larger, "
                "and depends on the mesh.",
                percent=100 * spread,
            )
        )


def _has_finite_strain(member: Member) -> bool:
    return member.traits.chooses_strain and member.strain != "engineering"


def _limits(profile: Profile) -> Floats:
    """Of stretching and of shortening."""
    return np.min([_limits_of(law) for law in profile.laws], axis=0)


def _limits_of(law: Material) -> tuple[float, float]:
    """A law that crushes or breaks by itself needs no limit from here."""
    if law.is_elastic:
        return SMALL_STRAIN, SMALL_STRAIN
    if law.needs_stirrups:
        return np.inf, CRUSHED if np.isinf(law.limits.crushing) and not law.softens else np.inf
    return DUCTILITY, DUCTILITY


def _beyond(
    members: Members, state: State, strains: Floats, limits: Floats, names: list[str]
) -> Finding:
    element, sense = np.unravel_index((strains / limits).argmax(), strains.shape)
    strain = 100 * strains[element, sense]
    factor = state.load_factor
    if limits[element, sense] == CRUSHED:
        message = Message(
            "shortens its concrete by {strain:.2g} % at load factor {factor:.4g} of stage "
            "{stage}. Concrete crushes long before that, but this law never does",
            strain=strain,
            factor=factor,
            stage=state.stage,
        )
        fix = "Give the concrete its `eps_cu`, or end the stage sooner."
    elif limits[element, sense] == DUCTILITY:
        message = Message(
            "is strained by {strain:.0f} % at load factor {factor:.4g} of stage {stage}. "
            "That is beyond small-strain theory, and steel is not sure to reach it unbroken",
            strain=strain,
            factor=factor,
            stage=state.stage,
        )
        fix = "End the stage sooner, and check the loads and units."
    else:
        message = Message(
            "is strained by {strain:.0f} % at load factor {factor:.4g} of stage {stage}. "
            "That is beyond small-strain theory, and no structural material stays elastic so "
            "far",
            strain=strain,
            factor=factor,
            stage=state.stage,
        )
        fix = "Check the loads and the units, or use a material that yields."
    return warning_at(members.address(int(element)), message, fix, *members.culprits(names))


def _strains(members: Members, state: State) -> tuple[float, Floats]:
    """The largest strain at any point; and each element's stretching and shortening, (elements, 2), as reported."""
    strains = np.zeros((members.count, 2))
    largest = 0.0
    for number, rows in members.rows.items():
        group = members.groups[number]
        of_sections = line_family_of(group).section_strains(state.snapshot.fields[number])
        if not group.traits.bends:
            strains[rows] = np.maximum(np.outer(of_sections[:, 0, 0], [1, -1]), 0)
            continue
        extremes = np.zeros((*of_sections.shape[:2], 2))
        for profile, every in members.profiles:
            own = every[(every >= rows.start) & (every < rows.stop)] - rows.start
            extremes[own] = _at_the_edges(profile, of_sections[own])
        largest = max(largest, extremes.max())
        if extremes.max() > UNCHANGED:
            hinges = HingeStrains(
                members.model, group, stations_of(members.model, members.evidence.mesh, group)
            )
            extremes = np.stack(
                [hinges.reported(extremes[..., sense]) for sense in range(2)], axis=-1
            )
        strains[rows] = extremes.max(axis=1)
    return largest, strains


def _at_the_edges(profile: Profile, strains: Floats) -> Floats:
    """The greatest stretching and shortening, e - y kz + z ky, at the corners of the box around the section."""
    low = profile.corners.min(axis=0)
    high = profile.corners.max(axis=0)
    gradient = strains[..., [5, 4]] * [-1, 1]
    centre = strains[..., 0] + gradient @ (low + high) / 2
    reach = np.abs(gradient) @ (high - low) / 2
    return np.maximum(np.stack([centre + reach, reach - centre], axis=-1), 0)
