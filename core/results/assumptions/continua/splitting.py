"""Finds concrete that has split along its main bars, past which the model's load is no strength."""

from bisect import bisect_left
from collections.abc import Iterator

import numpy as np

from plastica.core.base.errors import Problem
from plastica.core.base.messages import Message
from plastica.core.materials.cracking.concrete import CrackingConcrete
from plastica.core.meshing.joints.embedding import at_bar_ends
from plastica.core.model.model import Model
from plastica.core.results.assumptions.contract import Evidence
from plastica.core.results.store.reader import Store

WIDE = 40
"""Times Gf / ft, or about 2 mm: far wider than any crack that stirrups still hold."""
ALONG = 0.5
"""The sine of the largest angle between such a crack and the bar."""


def splitting(evidence: Evidence) -> Iterator[Problem]:
    model = evidence.model
    store = evidence.store
    steps = store.column("step")
    if model.reinforcement and steps and (name := _split_along(model, store, steps[-1])):
        first = bisect_left(steps, True, key=lambda step: bool(_split_along(model, store, step)))
        yield Problem(
            Message(
                "by step {step}, at load factor {column:.4g}, the concrete has split along "
                '"{name}". That is a failure in shear or bond: what it carries later, it carries '
                "as a tied arch.",
                step=steps[first],
                column=store.column("load_factor")[first],
                name=name,
            ),
            "Add stirrups, or take the last peak before this step as its strength.",
            ("reinforcement", name),
            severity="warning",
        )


def _split_along(model: Model, store: Store, step: int) -> str:
    """The name of a highly loaded bar that has a wide crack running beside it, if there is one."""
    mesh = store.mesh
    fields = store.lazy_snapshot(step).fields
    bars = {
        number: fields[number]["N"].max(axis=1)
        for number, group in enumerate(mesh.groups)
        if group.traits.lies_in_cell
    }
    most = max(forces.max() for forces in bars.values())
    for number, body in enumerate(mesh.groups):
        if not (
            body.traits.fills_cell
            and isinstance(concrete := model.materials[body.material], CrackingConcrete)
        ):
            continue
        elements, points = np.nonzero(
            fields[number]["crack-width"] > WIDE * concrete.Gf / concrete.ft
        )
        normals = fields[number]["crack-normal"][elements, points]
        for index, forces in bars.items():
            group = mesh.groups[index]
            axes = np.diff(at_bar_ends(group, mesh.nodes), axis=1)[:, 0]
            for piece in np.flatnonzero(forces > max(most / 2, 0)):
                beside = np.isin(body.nodes[elements], group.nodes[piece]).any(axis=1)
                if (
                    np.abs(normals[beside] @ axes[piece]) < ALONG * np.linalg.norm(axes[piece])
                ).any():
                    return group.owners[0]
    return ""
