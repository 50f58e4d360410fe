"""Meshes every region and solid, joins them to a given mesh, and makes sure that those that touch fit."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import ModelError, describe, problem_at
from plastica.core.base.messages import Message
from plastica.core.meshing.bodies.patches import Cells, Patch, joined
from plastica.core.meshing.bodies.regions import mesh_regions
from plastica.core.meshing.bodies.sheets import sheets_of
from plastica.core.meshing.bodies.solids import PROFILES, mesh_box, mesh_sweep
from plastica.core.meshing.cells.faces import outer_faces, twins
from plastica.core.meshing.cells.kinds import CELLS, Cell, right_way_out
from plastica.core.meshing.cells.locating import locate
from plastica.core.meshing.mesher.default_sizes import conditions_of, limit_ends
from plastica.core.model.checks.completeness import COINCIDENT, size_of
from plastica.core.model.model import Model
from plastica.core.model.schema.given_mesh import GivenMesh
from plastica.core.model.schema.places import spot_label
from plastica.core.model.schema.solids import Box, Sweep


def mesh_bodies(model: Model, wanted: Floats, cancelled: Callable[[], bool]) -> Cells:
    """`wanted` are the places (places, axes) that should get a node where the mesh is free to have one."""
    if model.mesh and model.mesh.parts.keys() & model.continua.keys():
        parts = [_given(model.mesh)]
    else:
        parts = []
    parts += _drawn(model, wanted, cancelled)
    if len(parts) < 2:
        if parts:
            return parts[0]
        return Cells(np.empty((0, model.dimensions)))
    whole = joined(parts, COINCIDENT * size_of(model))
    _check_fit(model, whole)
    return whole


def _given(mesh: GivenMesh) -> Cells:
    """Nodes that no element uses are left out.

    Elements may be listed either way round. One that is inside out because the mesh is tangled still lies over its
    neighbours afterwards, and `check_cells` refuses it.
    """
    parts = {name: part for name, part in mesh.parts.items() if len(part.cells)}
    used = np.unique(np.concatenate([part.cells[:, 1:].ravel() for part in parts.values()]))
    order = np.argsort(mesh.numbers)
    nodes = mesh.coordinates[order[np.searchsorted(mesh.numbers, used, sorter=order)]]
    patches = []
    for name, part in parts.items():
        cell = CELLS[part.element]
        cells = right_way_out(cell, nodes, np.searchsorted(used, part.cells[:, 1:]))[0]
        patches.append(Patch(name, cell, cells, part.cells[:, 0]))
    return Cells(nodes, tuple(patches), (), used)


def _drawn(model: Model, wanted: Floats, cancelled: Callable[[], bool]) -> Iterator[Cells]:
    sweeps = {name: solid for name, solid in model.solids.items() if isinstance(solid, Sweep)}
    kinds: dict[str, Cell] = (
        {} if sweeps else {name: CELLS[each.element] for name, each in model.regions.items()}
    )
    for name, solid in sweeps.items():
        if kinds.setdefault(solid.region, cell := CELLS[PROFILES[solid.element]]) is not cell:
            message = Message(
                'sweeps region "{region}" in other elements than another solid does',
                region=solid.region,
            )
            raise ModelError(
                problem_at(("solids", name, "element"), message, "Give both the same element.")
            )
    for sheet in sheets_of(model):
        on_sheet = sheet.to_flat(wanted[sheet.distances(wanted) <= COINCIDENT * size_of(model)])
        if model.dimensions == 2 or any(
            each.has_default_mesh for each in sheet.flat.regions.values()
        ):
            on_sheet = np.vstack(
                [on_sheet, limit_ends([*conditions_of(model), *model.monitors.values()], sheet)]
            )
        flat = mesh_regions(model, sheet, kinds, on_sheet, cancelled)
        if model.dimensions == 2:
            yield from flat.values()
        for name, solid in sweeps.items():
            if solid.region in flat:
                yield mesh_sweep(model, name, solid, sheet, flat[solid.region])
    if boxes := {name: solid for name, solid in model.solids.items() if isinstance(solid, Box)}:
        marks = _marks(
            model, np.vstack([wanted, *((box.start, box.end) for box in boxes.values())])
        )
        yield from (mesh_box(model, name, box, marks) for name, box in boxes.items())


def _marks(model: Model, places: Floats) -> list[list[float]]:
    """The coordinates along each axis that the model speaks of."""
    marks: list[list[float]] = places.T.tolist()
    for entry in (*conditions_of(model), *model.monitors.values()):
        for axis, low, high in entry.on.bounds if entry.on else ():
            marks[axis] += [low, high]
    return marks


def _check_fit(model: Model, mesh: Cells) -> None:
    """A face that no other element shares must not lie on or in another body, or the two would not act together."""
    by_kind = defaultdict(list)
    for number, patch in enumerate(mesh.patches):
        for kind, faces in outer_faces(patch.cell, patch.cells).items():
            by_kind[kind].append(np.column_stack([np.full(len(faces), number), faces]))
    owners = []
    centres = []
    for kind, parts in by_kind.items():
        free = (rows := np.vstack(parts))[~twins(rows[:, 1:])[1]]
        corners = mesh.nodes[free[:, 1 : 1 + CELLS[kind].corners]]
        if CELLS[kind].dimension == 2:  # on the axis of a revolution, faces have no area
            spread = np.linalg.svd(corners - corners[:, :1], compute_uv=False)
            free = free[spread[:, 1] > 1e-9 * spread[:, 0]]
        owners.append(free[:, 0])
        centres.append(CELLS[kind].shapes(CELLS[kind].centre) @ mesh.nodes[free[:, 1:]])
    owner = np.concatenate(owners)
    places = np.vstack(centres)
    is_given = np.array([len(patch.numbers) > 0 for patch in mesh.patches])
    for number, patch in enumerate(mesh.patches):
        others = np.flatnonzero((owner != number) & ~(is_given[owner] & is_given[number]))
        if (
            others.size
            and (hits := locate(patch.cell, mesh.nodes[patch.cells], places[others], 1e-3)[0]).size
        ):
            other = model.address_of_body(mesh.patches[owner[others[hits[0]]]].name)
            place = places[others[hits[0]]]
            near = spot_label(tuple(place.round(9)))
            message = Message(
                "meets or overlaps {entry} near {near}, but their meshes differ there",
                entry=describe(other),
                near=near,
            )
            fix = "Make them meet face to face, with the same sizes or divisions and the same order of element."
            raise ModelError(
                replace(
                    problem_at(model.address_of_body(patch.name), message, fix), culprits=(other,)
                )
            )
