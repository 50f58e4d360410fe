"""Finds the section that a height at a point is measured on."""

import numpy as np

from plastica.core.base.errors import Address, ModelError, listing, problem_at
from plastica.core.base.messages import Message
from plastica.core.meshing.places import Places
from plastica.core.model.centrelines import centreline_of
from plastica.core.model.warping_joints import ALIGNED


def member_at(places: Places, node: int, where: Address) -> str:
    """The positional member at a node. Several will do where their sections face the same way."""
    axes = {}
    for group in (each for each in places.mesh.groups if each.traits.deforms_section):
        for element, end in np.argwhere(group.nodes == node):
            name = group.owners[element]
            axes[name] = centreline_of(places.model, places.model.members[name]).frames(
                group.spans[element, end]
            )[1]
    if not axes:
        message = Message(
            "acts at a height on a section, but there is no positional member at {place}",
            place=places.label(node),
        )
        raise ModelError(
            problem_at(where, message, 'Set element = "positional", or remove `height` and `side`.')
        )
    first = next(iter(axes))
    entry = getattr(places.model, str(where[0]))[where[1]]
    used = [False, bool(entry.height), bool(entry.side)]
    if any(((each * axes[first]).sum(axis=1)[used] < ALIGNED).any() for each in axes.values()):
        message = Message(
            "acts at a height at {place}, where {axes} face different ways",
            place=places.label(node),
            axes=listing(axes),
        )
        fix = (
            "Put a load `on` one of them, with a `distance`; put a support a little way along one."
        )
        raise ModelError(problem_at(where, message, fix))
    return first
