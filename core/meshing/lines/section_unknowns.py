"""The unknowns that positional members add to a mesh of beams.

Each node of an element has twelve. At an end, six are those of the joint, which turn the two section vectors, and
six are the section's own. Inner nodes have all twelve to themselves. Members at a joint share only its six, and
the warping where that is continuous.
"""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from plastica.core.meshing.mesh import Mesh
from plastica.core.model.centrelines import centreline_of
from plastica.core.model.model import Model
from plastica.core.model.warping_joints import FIXED, warping_unknowns

OF_SECTION = ("stretch-y", "stretch-z", "skew", "rate-y", "rate-z", "warping")
OF_NODE = (
    "ux",
    "uy",
    "uz",
    "g1x",
    "g1y",
    "g1z",
    "g2x",
    "g2y",
    "g2z",
    "rate-y",
    "rate-z",
    "warping",
)
_IN_PLANE = ("ux", "uy", "g1x", "g1y", "g2z", "stretch-y", "stretch-z", "rate-y")


def with_section_unknowns(model: Model, mesh: Mesh) -> Mesh:
    """Also moves the node of a curved connection from the corner onto the curve."""
    if not any(group.traits.deforms_section for group in mesh.groups):
        return mesh
    groups = list(mesh.groups)
    nodes = mesh.nodes.copy()
    shared = warping_unknowns(model)
    numbers: dict[Hashable, int] = {}
    of_section, of_node = (
        [name for name in names if model.space != "plane" or name in _IN_PLANE]
        for names in (OF_SECTION, OF_NODE)
    )
    for index, group in (
        (index, group) for index, group in enumerate(groups) if group.traits.deforms_section
    ):
        inner = range(1, model.members[group.owners[0]].node_count - 1)
        columns = [(place, name) for place in ("start", "end") for name in of_section]
        columns += [(f"node{place}", name) for place in inner for name in of_node]
        own = np.repeat(group.dofs[:, :1], len(columns), axis=1)
        for element, (owner, span) in enumerate(
            zip(group.owners, group.spans.tolist(), strict=True)
        ):
            for column, (place, name) in enumerate(columns):
                share = {"start": span[0], "end": span[1]}.get(place)
                key: Hashable = (
                    (owner, share, name) if share is not None else (owner, span[0], place, name)
                )
                if name == "warping" and share in (0, 1):
                    key = shared[owner, int(share)]
                if key != FIXED:
                    own[element, column] = numbers.setdefault(key, mesh.dof_count + len(numbers))
            for end in (0, 1):
                if span[end] == end and (member := model.members[owner]).corner_radii:
                    node = group.nodes[element, end]
                    on_curve = centreline_of(model, member).frames(np.array(float(end)))[0]
                    nodes[node] = mesh.nodes[node] + on_curve - mesh.drawn[node]
        extras = (*group.extras, *(f"{place} {name}" for place, name in columns))
        groups[index] = replace(group, dofs=np.hstack([group.dofs, own]), extras=extras)
    return replace(mesh, nodes=nodes, groups=tuple(groups))
