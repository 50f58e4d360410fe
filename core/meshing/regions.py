"""Meshes the regions of one plane together, so that those that share a side share its nodes."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import ModelError, Problem
from plastica.core.meshing.cells import CELLS, Cell, right_way_out
from plastica.core.meshing.faces import outer_faces
from plastica.core.meshing.mapped import mapped
from plastica.core.meshing.memory import refuse_too_many
from plastica.core.meshing.mesh import Side
from plastica.core.meshing.mesher import run_mesher
from plastica.core.meshing.mesher_job import Job
from plastica.core.meshing.outlines import loops_of
from plastica.core.meshing.patches import Cells, Patch, from_coordinates
from plastica.core.meshing.sheets import Sheet
from plastica.core.model.model import Model


def mesh_regions(
    model: Model, sheet: Sheet, kinds: Mapping[str, Cell], wanted: Floats, cancelled: Callable[[], bool]
) -> dict[str, Cells]:
    """Each region in the sheet's coordinates. A free mesh has a node at each `wanted` place that lies in it."""
    flat, meshes = sheet.flat, {}
    if free := [name for name, region in flat.regions.items() if not region.divisions]:
        job = Job(model, sheet, {name: kinds[name] for name in free}, wanted)
        answer = run_mesher(job.to_data(), cancelled)
        if "error" in answer:
            raise ModelError(Problem(f"the mesher failed: {answer['error']}.", job.advice, ("regions", free[0])))
        tags = np.array(answer["tags"])
        order = np.argsort(tags)
        places = np.reshape(answer["coordinates"], (-1, 3))[order, :2] * job.scale + job.origin
        for name, listed in zip(free, answer["cells"], strict=True):
            made = CELLS["tri6" if kinds[name].shape == "tri" else "quad8"]
            used, cells = np.unique(np.searchsorted(tags[order], listed), return_inverse=True)
            cells = cells.reshape(-1, len(made.nodes))
            meshes[name] = Cells(places[used], (Patch(name, made, cells),))
            if made is not kinds[name]:
                meshes[name] = from_coordinates(name, kinds[name], made.shapes(kinds[name].nodes) @ places[used][cells])
    for name, region in flat.regions.items():
        if region.divisions:
            refuse_too_many(("regions", name, "divisions"), kinds[name], region.divisions[0] * region.divisions[1])
            meshes[name] = from_coordinates(name, kinds[name], mapped(region, loops_of(flat, name)[0], kinds[name]))
    return {name: _with_sides(flat, meshes[name]) for name in flat.regions}


def _with_sides(flat: Model, mesh: Cells) -> Cells:
    (patch,) = mesh.patches
    cells = right_way_out(patch.cell, mesh.nodes, patch.cells)[0]
    ((kind, edges),) = outer_faces(patch.cell, cells).items()
    sides = tuple(
        Side(patch.name, piece.ends, edges[piece.holds(mesh.nodes[edges]).all(axis=1)], kind)
        for loop in loops_of(flat, patch.name)
        for piece in loop
    )
    return Cells(mesh.nodes, (replace(patch, cells=cells),), sides)
