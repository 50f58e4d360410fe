"""What there is to draw of a model or of a deformed mesh, as plain arrays."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.elements.beam_shapes import euler_shapes, values_at
from plastica.core.elements.chords import Chord
from plastica.core.elements.frame import RELEASES
from plastica.core.meshing.mesh import Group, Mesh
from plastica.core.model.model import Model
from plastica.core.results import fields
from plastica.core.solver.events import Snapshot
from plastica.widgets.viewport.colours import ColourScale

_QUAD8_TRIANGLES = np.array([(0, 4, 7), (4, 1, 5), (5, 2, 6), (6, 3, 7), (4, 5, 7), (5, 6, 7)])
_QUAD8_EDGES = np.array([(0, 4), (4, 1), (1, 5), (5, 2), (2, 6), (6, 3), (3, 7), (7, 0)])


@dataclass(frozen=True)
class Cells:
    """Lines or triangles. A value of NaN is drawn in a plain colour."""

    points: Floats
    cells: Ints
    values: Floats

    @staticmethod
    def joined(parts: list["Cells"], corners: int) -> "Cells":
        parts = [Cells(np.empty((0, 3)), np.empty((0, corners), dtype=np.int64), np.empty(0)), *parts]
        offsets = np.cumsum([0] + [len(part.points) for part in parts])
        cells = np.vstack([part.cells + offset for part, offset in zip(parts, offsets, strict=False)])
        return Cells(np.vstack([part.points for part in parts]), cells, np.concatenate([part.values for part in parts]))

    @staticmethod
    def polylines(points: Floats, values: Floats | None = None) -> "Cells":
        """From (lines, points of each, 3)."""
        numbers = np.arange(points.shape[0] * points.shape[1]).reshape(points.shape[:2])
        cells = np.column_stack([numbers[:, :-1].ravel(), numbers[:, 1:].ravel()])
        return Cells(points.reshape(-1, 3), cells, np.full(numbers.size, np.nan) if values is None else values.ravel())


@dataclass(frozen=True)
class Figure:
    members: Cells
    faces: Cells = field(default_factory=lambda: Cells.joined([], 3))
    edges: Cells = field(default_factory=lambda: Cells.joined([], 2))
    ghost: Cells = field(default_factory=lambda: Cells.joined([], 2))
    scale: ColourScale | None = None
    nodes: Floats | None = None
    """Where the mesh's nodes are drawn, for symbols to follow."""


def model_figure(model: Model) -> Figure:
    ends = np.zeros((len(model.all_members), 2, 3))
    if model.all_members:
        points = model.all_points
        ends[..., : model.dimensions] = [(points[each.start], points[each.end]) for each in model.all_members.values()]
    return Figure(Cells.polylines(ends))


def deformed_figure(
    model: Model, mesh: Mesh, displacement: Floats, scale: float, snapshot: Snapshot | None = None, name: str = ""
) -> Figure:
    """The mesh moved by `scale` times a displacement: a state coloured by a field, or with no snapshot a mode."""
    moved = mesh.at_nodes(displacement)[:, :3]
    nodes = mesh.nodes + scale * moved
    members, faces, edges = [], [], []
    for number, group in enumerate(mesh.groups):
        if group.is_line:
            shares = np.linspace(0, 1, 2 if group.kind == "truss" else 7)
            along = np.column_stack([1 - shares, shares])
            motion = along @ moved[group.nodes]
            if group.kind != "truss":
                motion += _bending(mesh, group, displacement, shares, snapshot.fields[number] if snapshot else {})
            values = None
            if snapshot:
                is_nodal = name in fields.NODAL_FIELDS
                values = (
                    fields.nodal_values(motion, name)
                    if is_nodal
                    else fields.along_elements(mesh, number, snapshot, name, shares)
                )
            members.append(Cells.polylines(along @ mesh.nodes[group.nodes] + scale * motion, values))
            continue
        values = None
        if snapshot:
            is_nodal = name in fields.NODAL_FIELDS
            values = (
                fields.nodal_values(moved, name) if is_nodal else fields.at_region_nodes(mesh, number, snapshot, name)
            )
        used, local = np.unique(group.nodes, return_inverse=True)
        local, blank = local.reshape(group.nodes.shape), np.full(used.size, np.nan)
        faces.append(
            Cells(nodes[used], local[:, _QUAD8_TRIANGLES].reshape(-1, 3), blank if values is None else values[used])
        )
        edges.append(Cells(nodes[used], local[:, _QUAD8_EDGES].reshape(-1, 2), blank))
    ghost = [Cells.polylines(mesh.nodes[group.nodes]) for group in mesh.groups if group.is_line]
    ghost += [Cells.polylines(mesh.nodes[side.edges[:, [0, 2, 1]]]) for side in mesh.sides]

    colours = None
    if snapshot:
        drawn = np.concatenate([part.values for part in members + faces])
        # The legend's end is the true extreme, which smoothing and sampling would round off.
        known = np.concatenate([drawn, fields.sampled(mesh, snapshot, name)[1]])
        known = known[np.isfinite(known)]
        about = fields.available_fields(mesh)[name]
        palette = "yield" if name == "equivalent-plastic-strain" else "signed" if about.signed else "size"
        colours = ColourScale.over(known, about.label, model.unit_of(about.dimension), palette) if known.size else None
    return Figure(
        Cells.joined(members, 2), Cells.joined(faces, 3), Cells.joined(edges, 2), Cells.joined(ghost, 2), colours, nodes
    )


def _bending(mesh: Mesh, group: Group, displacement: Floats, shares: Floats, stored: Mapping[str, Floats]) -> Floats:
    """(elements, shares, 3): how far a cubic through a beam's end rotations lies off its chord."""
    span = mesh.chords(group)
    nodal = group.dofs.shape[1] - len(group.extras)
    chord = Chord(span, group.ups, np.zeros((len(span), 2)), in_plane=nodal == 6, second_order=False)
    turns = np.zeros((len(span), 6))
    if stored:
        turns[:, : chord.rows] = stored["deformations"]
    else:
        values = displacement[group.dofs] * group.used
        chord.update(values[:, :nodal])
        turns[:, : chord.rows] = chord.deformation
        for column, extra in enumerate(group.extras, nodal):
            if extra in RELEASES:
                turns[:, RELEASES[extra][0]] += values[:, column]
    offsets = values_at(euler_shapes(in_plane=False), shares)[:, 1:3] @ turns[:, None, :, None]
    return chord.length[:, None, None] * offsets[..., 0] @ stored.get("axes", chord.axes)[:, 1:]
