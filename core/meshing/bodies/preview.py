"""The mesh of a model's bodies alone, to look at while the model is still being drawn."""

from collections.abc import Callable
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import ModelError
from plastica.core.meshing.bodies.assembly import mesh_bodies
from plastica.core.meshing.bodies.hand_drawn import Faces, skin
from plastica.core.meshing.bodies.outlines import check_outlines
from plastica.core.meshing.builder import spots_of
from plastica.core.meshing.cells.quality import quality
from plastica.core.model.editing.transforms import in_space
from plastica.core.model.model import Model


@dataclass(frozen=True, eq=False)
class MeshPreview:
    nodes: Floats
    """(nodes, 3)"""
    skins: list[tuple[Faces, Floats]]
    """What is seen of each body, with the quality of each of its elements."""
    elements: int
    worst: float


def preview_of(model: Model, cancelled: Callable[[], bool]) -> MeshPreview:
    """The same mesh as a run would have. It needs no material, support or load."""
    if errors := [problem for problem in check_outlines(model) if problem.severity == "error"]:
        raise ModelError(*errors)
    spots = dict.fromkeys(
        [
            *(end for each in model.all_members.values() for end in (each.start, each.end)),
            *spots_of(model),
        ]
    )
    wanted = [model.all_points.get(spot) if isinstance(spot, str) else spot for spot in spots]
    cells = mesh_bodies(
        model, np.reshape([each for each in wanted if each], (-1, model.dimensions)), cancelled
    )
    mesh: Any = cells
    groups: list[Any] = [
        SimpleNamespace(cell=patch.cell, nodes=patch.cells) for patch in cells.patches
    ]
    qualities = [quality(mesh, group) for group in groups]
    skins = [
        (faces, own)
        for group, own in zip(groups, qualities, strict=True)
        for faces in skin(group.cell, group.nodes)
    ]
    return MeshPreview(
        in_space(cells.nodes),
        skins,
        sum(map(len, qualities)),
        min(float(each.min()) for each in qualities),
    )
