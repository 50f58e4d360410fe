"""Meshes the regions of one plane together, so that those that share a side share its nodes."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import ModelError, Problem, problem_at
from plastica.core.base.messages import Message
from plastica.core.meshing.bodies.filling import fills, is_folded, volumes
from plastica.core.meshing.bodies.mapped import sound_grid
from plastica.core.meshing.bodies.outlines import area_of, loops_of
from plastica.core.meshing.bodies.patches import Cells, Patch, from_coordinates
from plastica.core.meshing.bodies.sheets import Sheet
from plastica.core.meshing.cells.faces import outer_faces
from plastica.core.meshing.cells.kinds import CELLS, Cell
from plastica.core.meshing.cells.quality import FACETING, POOR, scaled_jacobians
from plastica.core.meshing.memory import refuse_too_many
from plastica.core.meshing.mesh import Side
from plastica.core.meshing.mesher.job import Job
from plastica.core.meshing.mesher.process import run_mesher
from plastica.core.model.model import Model


def mesh_regions(
    model: Model,
    sheet: Sheet,
    kinds: Mapping[str, Cell],
    wanted: Floats,
    cancelled: Callable[[], bool],
) -> dict[str, Cells]:
    """Each region in the sheet's coordinates. A free mesh has a node at each `wanted` place that lies in it."""
    flat = sheet.flat
    meshes = {}
    for name, region in flat.regions.items():
        if region.divisions:
            refuse_too_many(
                ("regions", name, "divisions"),
                kinds[name],
                region.divisions[0] * region.divisions[1],
            )
            if (grid := sound_grid(region, loops_of(flat, name)[0], kinds[name])) is not None:
                meshes[name] = from_coordinates(name, kinds[name], grid)
    if free := {name: kinds[name] for name in flat.regions if name not in meshes}:
        meshes |= _free_meshes(Job(model, sheet, free, wanted), cancelled)
    return {name: _with_sides(flat, meshes[name]) for name in flat.regions}


def _attempts(job: Job) -> Iterator[dict[str, Any]]:
    """Ways to mesh, from the one that gives the best shapes to the one that is hardest to tangle."""
    yield job.to_data() | {"split": False}
    job.follow_walls(1.0)
    yield job.to_data() | {"split": False}
    can_split = all(surface.cell.shape == "quad" for surface in job.surfaces.values())
    if can_split:
        yield job.to_data() | {"split": True}
    job.follow_walls(0.4)
    yield job.to_data() | {"split": can_split}


def _free_meshes(job: Job, cancelled: Callable[[], bool]) -> dict[str, Cells]:
    """The first attempt that fills every outline with sound shapes, or else the best of those that fill them."""
    # A mesh of a given size is the user's choice: while it is valid it stays, and poor shapes get a warning.
    is_ours = job.is_graded or any(
        job.model.regions[name].has_default_mesh for name in job.surfaces
    )
    least_quality = POOR if is_ours else 0.0
    valid = []
    failures = []
    for data in _attempts(job):
        answer = run_mesher(data, cancelled)
        if "error" in answer:
            where = ("regions", next(iter(job.surfaces)))
            failures.append(
                Problem(
                    Message("the mesher failed: {error}.", error=answer["error"]), job.advice, where
                )
            )
            if answer.get("is_late"):
                break
            continue
        made = _read(job, answer)
        meshes = {name: _in_cells(mesh, job.surfaces[name].cell) for name, mesh in made.items()}
        if unfilled := [name for name in made if not _is_valid(job, made[name], meshes[name])]:
            message = (
                "could not be meshed without elements that overlap or miss part of its outline"
            )
            failures.append(problem_at(("regions", unfilled[0]), message, job.advice))
            continue
        worst = min(float(scaled_jacobians(*_elements(mesh)).min()) for mesh in meshes.values())
        if any(_is_faceted(job, mesh) for mesh in meshes.values()):
            worst -= 1  # any mesh that follows its arcs is better
        if worst >= least_quality:
            return meshes
        valid.append((worst, meshes))
        least_quality = POOR
    if not valid:
        raise ModelError(failures[0])
    best = max(worst for worst, _ in valid)
    return next(
        meshes for worst, meshes in valid if worst >= best - 0.01
    )  # a sharp corner limits them all alike


def _read(job: Job, answer: Mapping[str, Any]) -> dict[str, Cells]:
    """gmsh's quadratic cells."""
    tags = np.array(answer["tags"])
    order = np.argsort(tags)
    places = np.reshape(answer["coordinates"], (-1, 3))[order, :2] * job.scale + job.origin
    meshes = {}
    for (name, surface), listed in zip(job.surfaces.items(), answer["cells"], strict=True):
        cell = CELLS["tri6" if surface.cell.shape == "tri" else "quad8"]
        used, cells = np.unique(np.searchsorted(tags[order], listed), return_inverse=True)
        cells = cells.reshape(-1, len(cell.nodes))
        if volumes(cell, places[used][cells]).sum() < 0:  # the outline runs clockwise
            cells = cells[:, cell.mirrored]
        meshes[name] = Cells(places[used], (Patch(name, cell, cells),))
    return meshes


def _elements(mesh: Cells) -> tuple[Cell, Floats]:
    (patch,) = mesh.patches
    return patch.cell, mesh.nodes[patch.cells]


def _in_cells(mesh: Cells, cell: Cell) -> Cells:
    made, coordinates = _elements(mesh)
    if made is cell:
        return mesh
    return from_coordinates(mesh.patches[0].name, cell, made.shapes(cell.nodes) @ coordinates)


def _is_valid(job: Job, quadratic: Cells, final: Cells) -> bool:
    return (
        fills(job.outlines[final.patches[0].name], *_elements(quadratic))
        and not is_folded(*_elements(final)).any()
    )


def _is_faceted(job: Job, mesh: Cells) -> bool:
    return bool(
        abs(volumes(*_elements(mesh)).sum() / area_of(job.outlines[mesh.patches[0].name]) - 1)
        > FACETING
    )


def _with_sides(flat: Model, mesh: Cells) -> Cells:
    (patch,) = mesh.patches
    ((kind, edges),) = outer_faces(patch.cell, patch.cells).items()
    sides = tuple(
        Side(patch.name, piece.ends, edges[piece.holds(mesh.nodes[edges]).all(axis=1)], kind)
        for loop in loops_of(flat, patch.name)
        for piece in loop
    )
    return replace(mesh, sides=sides)
