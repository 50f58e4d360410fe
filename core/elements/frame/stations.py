"""The integration points of a group of beams, as both the elements and the queries on their results see them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.elements.frame.shapes import integration_rule
from plastica.core.meshing.mesh import Group, Mesh
from plastica.core.model.model import Model


@dataclass(frozen=True)
class Stations:
    """Arrays are (elements, points)."""

    offsets: Floats
    """(elements, 2): the rigid lengths at each element's start and end."""
    shares: Floats
    """(points,): along the flexible part of an element."""
    positions: Floats
    """Along the member."""
    weights: Floats
    """The length that each stands for."""
    bands: Floats
    """The length that softening gathers in."""
    names: list[str]
    """Each one's section, element by element."""

    @cached_property
    def sections(self) -> dict[str, Ints]:
        """The flat numbers of the points that have each section."""
        names = np.array(self.names)
        return {name: np.flatnonzero(names == name) for name in sorted(set(self.names))}


def stations_of(model: Model, mesh: Mesh, group: Group) -> Stations:
    members = [model.all_members[name] for name in group.owners]
    lengths = mesh.lengths(group)[:, None]
    shares, weights = integration_rule(group.kind, members[0].point_count)
    offsets = np.array([each.offsets or (0.0, 0.0) for each in members]) * (group.spans == [0, 1])
    spans = group.spans + offsets * [1, -1] * np.diff(group.spans) / lengths
    flexible = lengths - offsets.sum(axis=1, keepdims=True)
    middles = group.spans.mean(axis=1)
    names = [
        name
        for each, middle in zip(members, middles, strict=True)
        for name in each.sections_at(middle)
    ]
    # Softening gathers in one section of a force-based beam, but in the whole of any other element.
    bands = flexible * (weights if group.kind == "force" else np.ones_like(weights))
    return Stations(
        offsets, shares, spans[:, :1] + np.diff(spans) * shares, flexible * weights, bands, names
    )
