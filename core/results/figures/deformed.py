"""Builds the figure of a deformed mesh: a state coloured by a field, or a mode."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.elements.positional.geometry import lagrange
from plastica.core.elements.registry import family_of
from plastica.core.meshing.mesh import Group, Mesh
from plastica.core.model.model import Model
from plastica.core.model.schema.monitors import SECTION_FORCES
from plastica.core.results.figures.damage import failed_bricks
from plastica.core.results.figures.extrusion import section_axes
from plastica.core.results.figures.figure import Cells, Figure, Polygons
from plastica.core.results.figures.look import FAILED, PLASTIC_STRAIN, Look
from plastica.core.results.figures.medium import Inks, Slicer
from plastica.core.results.figures.member_lines import local_axes, motion_along
from plastica.core.results.figures.solid_members import drawn_solids
from plastica.core.results.figures.surfaces import Surface, revolved, surface_of, turned_copies
from plastica.core.results.members.fibre_skins import Skin
from plastica.core.results.queries import continua, fields
from plastica.core.solver.events import Snapshot

FIBRE_FIELDS = (PLASTIC_STRAIN, "von-mises")
"""On extruded members these are drawn fibre by fibre, the stress with its sign."""
_CORNERS = {
    "edges": 2,
    "ghost": 2,
    "marks": 2,
    "faces": 3,
    "solids": 3,
    "glass": 3,
    "patches": 3,
}


def _points_along(group: Group) -> int:
    """Enough to show each element's curve, and fewer where there are many."""
    if not group.traits.bends:
        return 2
    if len(group.nodes) < 100:
        return 13
    return 7 if len(group.nodes) < 5000 else 3


@dataclass(frozen=True)
class Extreme:
    value: float
    at: Floats
    """Where it is drawn."""


class Deformed:
    """`extremes` include those of the integration points, which smoothing would round off."""

    def __init__(
        self,
        mesh: Mesh,
        displacement: Floats,
        scale: float,
        snapshot: Snapshot | None = None,
        look: Look = Look(),  # noqa: B008 - it is immutable
        skins: Sequence[Skin] = (),
        model: Model | None = None,
        inks: Inks = Inks(),  # noqa: B008 - it is immutable
        slicer: Slicer | None = None,
    ) -> None:
        """Given the `model`, members with a body are drawn as solids. Cuts and levels need a `slicer`."""
        if slicer is None and (look.cut or look.iso is not None):
            raise ValueError("a cut or a level needs a slicer")
        self.inks = inks
        self.slicer = slicer
        self.model = model
        self.mesh = mesh
        self.displacement = displacement
        self.scale = scale
        self.snapshot = snapshot
        self.look = look
        # An absent freedom reads the zero at the end.
        self.moved = np.append(displacement, 0.0)[mesh.dofs[:, :3]]
        self.nodes = mesh.nodes + scale * self.moved
        self.layers: dict[str, list[Cells]] = defaultdict(list)
        self.extremes: list[Extreme] = []
        self.is_nodal = look.field in fields.NODAL_FIELDS
        self.hides_inside = False
        self.furthest = 0.0
        """The largest displacement on the surface of a solid member, which may twist about an axis at rest."""
        self.smoothed: dict[int, Floats] = {}
        """For each group of cells that has the field, its value at every node."""
        self.chords: list[Cells] = []
        """Of the members, before any load."""
        self.member_lines: list[Cells] = []
        self.inner_lines: list[Cells] = []
        """Reinforcement. Both kinds of line are in the figure's `members`."""
        self._skins: list[tuple[Surface, Cells]] = []
        for number, group in enumerate(mesh.groups):
            if group.traits.follows_member:
                self._add_members(number, [skin for skin in skins if skin.group == number])
            elif group.traits.lies_in_cell:
                self._add_reinforcement(number)
            else:
                self._add_continuum(number)

    def figure(self) -> Figure:
        layers: dict[str, Any] = {
            name: Cells.joined(parts, _CORNERS[name]) for name, parts in self.layers.items()
        }
        layers["members"] = Cells.joined([*self.member_lines, *self.inner_lines], 2)
        if not self.look.ghost:
            layers.pop("ghost", None)
        figure = Figure(nodes=self.nodes, **layers)
        for axis, level in self.look.mirrors:
            figure = figure.mirrored(axis, level)
        return figure

    def polygons(self) -> list[Polygons]:
        """The skins of the bodies, uncut, as whole faces."""
        return [each for surface, skin in self._skins for each in surface.polygons(skin)]

    def places_on(self, positions: Sequence[tuple[str, float]]) -> list[Floats]:
        """Where shares of the lengths of named members are drawn."""
        shares = np.linspace(0, 1, 11)
        curves: dict[int, Floats] = {}
        places = []
        for member, position in positions:
            number, elements = self.mesh.parts[True, member]
            if number not in curves:
                _, _, curves[number] = self.along(number, shares)
            spans = self.mesh.groups[number].spans[elements]
            nearest = np.abs(spans[:, :1] + np.diff(spans) * shares - position).argmin()
            places.append(curves[number][elements].reshape(-1, 3)[nearest])
        return places

    def along(self, number: int, shares: Floats) -> tuple[Floats, Floats, Floats]:
        """(elements, shares, 3): points of bars or beams at rest, how far they move, and where they are drawn."""
        group = self.mesh.groups[number]
        stored = self.snapshot.fields[number] if self.snapshot else {}
        rest = np.column_stack([1 - shares, shares]) @ self.mesh.nodes[group.nodes[:, :2]]
        motion = motion_along(self.mesh, group, self.displacement, self.moved, shares, stored)
        return rest, motion, rest + self.scale * motion

    def _note_extremes(self, values: Floats, places: Floats, among: Ints | None = None) -> None:
        if not np.isfinite(values).any():
            return
        for index in (np.nanargmin(values), np.nanargmax(values)):
            place = places.reshape(-1, 3)[index if among is None else among[index]]
            self.extremes.append(Extreme(float(values.flat[index]), place))

    def _line_values(self, number: int, shares: Floats, motion: Floats) -> Floats | None:
        if self.snapshot is None:
            return None
        if self.is_nodal:
            return fields.nodal_values(motion, self.look.field)
        return fields.along_elements(self.mesh, number, self.snapshot, self.look.field, shares)

    def _add_members(self, number: int, skins: list[Skin]) -> None:
        group = self.mesh.groups[number]
        shares = np.linspace(0, 1, _points_along(group))
        rest, motion, drawn = self.along(number, shares)
        values = self._line_values(number, shares, motion)
        chords = Cells.polylines(rest[:, [0, -1]])
        self.chords.append(chords)
        self.layers["ghost"].append(chords)
        solid = [*(skin.elements for skin in skins), *self._add_solids(number)]
        lines = np.setdiff1d(np.arange(len(rest)), np.concatenate([np.empty(0), *solid]))
        cells = Cells.polylines(drawn[lines], None if values is None else values[lines])
        self.member_lines.append(cells.showing(number, lines, rest[lines]))
        if skins:
            self._add_sections(number, skins)
        if values is None or (skins and self.look.field in FIBRE_FIELDS):
            return
        self._note_extremes(values, drawn)
        if self.snapshot and not self.is_nodal and self.look.field not in SECTION_FORCES:
            found = fields.known_along(self.mesh, number, self.snapshot, self.look.field)
            assert found is not None
            at, known = found
            nearest = (at * (shares.size - 1)).round().astype(int)
            self._note_extremes(known, np.take_along_axis(drawn, nearest[..., None], axis=1))

    def _add_solids(self, number: int) -> list[Ints]:
        """Returns the elements that were drawn."""
        if self.model is None or not self.mesh.groups[number].traits.deforms_section:
            return []
        state = self.displacement, self.scale, self.snapshot, self.look, self.slicer
        solids = list(drawn_solids(self.model, self.mesh, number, *state))
        for each in solids:
            self.layers["solids"] += each.faces
            self.layers["edges"] += each.edges
            if each.values is not None:
                self._note_extremes(each.values, each.points)
            self.furthest = max(self.furthest, each.furthest)
        return [each.elements for each in solids]

    def _add_sections(self, number: int, skins: list[Skin]) -> None:
        group = self.mesh.groups[number]
        stored = self.snapshot.fields[number] if self.snapshot else {}
        shares = np.unique([0.0, *skins[0].shares, 1.0])
        rest, motion, drawn = self.along(number, shares)
        along_axis = self._line_values(number, shares, motion)
        turns = (
            self.mesh.at_nodes(self.displacement)[group.nodes[:, :2], 3:]
            @ local_axes(self.mesh, group)[:, 0, :, None]
        )
        twist = (
            turns[..., 0]
            @ np.array([1 - shares, shares])
            * (0.0 if "axes" in stored else self.scale)
        )
        spread = np.array(
            [np.interp(shares, skins[0].shares, unit) for unit in np.eye(skins[0].shares.size)]
        ).T
        for skin in skins:
            chosen: Ints = skin.elements
            across = section_axes(self.mesh, group, chosen, drawn[chosen], stored, twist[chosen])
            points = drawn[chosen][:, :, None] + skin.ring @ across
            runs_on = np.flatnonzero((np.diff(chosen) == 1) & (group.spans[chosen[:-1], 1] < 1))
            points[runs_on, -1] = points[runs_on + 1, 0] = (
                points[runs_on, -1] + points[runs_on + 1, 0]
            ) / 2
            if along_axis is None:
                values = None
            else:
                values = np.broadcast_to(along_axis[chosen][..., None], points.shape[:3])
            if self.snapshot and self.look.field in FIBRE_FIELDS:
                values = spread @ (
                    skin.plastic_strain if self.look.field == PLASTIC_STRAIN else skin.stress
                )
                if self.look.field != PLASTIC_STRAIN:
                    smooth = lagrange(skin.shares, shares) @ skin.stress[skin.is_elastic]
                    values[skin.is_elastic] = np.clip(smooth, *skin.elastic_range)
                self._note_extremes(values, points)
            on_axis = np.broadcast_to(rest[chosen][:, :, None], points.shape)
            self.layers["solids"].append(
                Cells.sheets(points, values).showing(number, chosen, on_axis)
            )
            sides = np.diff(np.vstack([skin.ring[-2], skin.ring]), axis=0)
            sides /= np.linalg.norm(sides, axis=1, keepdims=True)
            corners = np.flatnonzero((sides[:-1] * sides[1:]).sum(axis=1) < 0.8)
            self.layers["edges"].append(
                Cells.polylines(
                    points[:, :, corners].transpose(0, 2, 1, 3).reshape(-1, shares.size, 3)
                )
            )
            for end in (0, 1):
                self.layers["edges"].append(
                    Cells.polylines(points[group.spans[chosen, end] == end, -end])
                )

    def _add_reinforcement(self, number: int) -> None:
        group = self.mesh.groups[number]
        family = family_of(group)
        ends = np.array([0.0, 1.0])
        rest = family.segments(group, self.mesh.nodes)
        drawn = family.segments(group, self.nodes)
        values = self._line_values(number, ends, family.segments(group, self.moved))
        cells = Cells.polylines(drawn, values).showing(number, np.arange(len(rest)), rest)
        if values is not None:
            self._note_extremes(values, drawn)
        if self.look.cut and self.slicer:
            cells = self.slicer.before_plane(cells, *self.look.cut)
        self.inner_lines.append(cells)

    def _cell_values(self, number: int) -> tuple[Floats | None, Floats | None]:
        """The field at the mesh's nodes and at a group's Gauss points, where it has them."""
        name = self.look.field
        if self.snapshot is None:
            return None, None
        if self.is_nodal:
            nodal = fields.nodal_values(self.moved, name)
            self._note_extremes(nodal, self.nodes)
            return nodal, None
        known = fields.at_points(self.mesh, number, self.snapshot, name)
        if known is None:
            return None, None
        group = self.mesh.groups[number]
        shapes = continua.point_shapes(group, known.shape[1])
        for index in (known.argmin(), known.argmax()):
            element, point = divmod(int(index), known.shape[1])
            place = shapes[point] @ self.nodes[group.nodes[element]]
            self.extremes.append(Extreme(float(known[element, point]), place))
        return fields.at_region_nodes(self.mesh, number, self.snapshot, name, known), known

    def _add_continuum(self, number: int) -> None:
        mesh = self.mesh
        look = self.look
        surface = surface_of(mesh, number)
        nodal, known = self._cell_values(number)
        if nodal is not None:
            self.smoothed[number] = nodal
            if known is not None and not look.at_points:
                self._note_extremes(nodal[surface.nodes], self.nodes, surface.nodes)
        smooth = surface.skin(self.nodes, nodal)
        self._skins.append((surface, smooth))
        is_solid = surface.cell.dimension == 3
        is_glass = look.translucent or (is_solid and (look.iso is not None or look.principal))
        if self.snapshot and (
            look.field == FAILED
            or (nodal is None and any(each.traits.lies_in_cell for each in mesh.groups))
        ):
            is_glass = True  # the news is inside
        if look.field == FAILED and known is not None:
            bricks, edges = failed_bricks(mesh, number, known, self.nodes, self.inks)
            self.layers["solids"].append(bricks)
            self.layers["edges"].append(edges)
            self.extremes.clear()
        self.hides_inside |= is_solid and not is_glass
        if look.at_points and known is not None:
            skin = surface.tiles(mesh, self.nodes, known)
        else:
            skin = smooth
        lines = surface.lines(self.nodes, look.edges and not is_glass)
        skins = [skin]
        if look.revolved:
            skins = [turned_copies(skin), revolved(surface, smooth)]
            lines = turned_copies(lines)
        elif look.cut and self.slicer:
            axis, level = look.cut
            level += 1e-7 * mesh.size  # a cut on a plane of nodes would leave slivers
            skins = [self.slicer.before_plane(skin, axis, level)]
            lines = self.slicer.before_plane(lines, axis, level)
            if is_solid:
                self.layers["solids"].append(
                    self._level_set(number, nodal, mesh.nodes[:, axis] - level, 3)
                )
        if is_glass:
            self.layers["glass"] += skins
        elif is_solid or look.revolved:
            self.layers["solids"] += skins
        else:
            self.layers["faces"] += skins
        self.layers["edges"].append(replace(lines, rest=None, owners=None))
        if not (look.revolved or is_glass):
            self.layers["ghost"].append(
                replace(surface.lines(mesh.nodes, False), rest=None, owners=None)
            )

    def add_level(self, value: float) -> None:
        """Where the smoothed field has this value: a surface in a solid, and a line in a plane."""
        for number, nodal in self.smoothed.items():
            corners = self.mesh.groups[number].cell.dimension
            found = self._level_set(number, nodal, nodal - value, corners)
            if corners == 3:
                self.layers["solids"].append(found)
            else:
                self.layers["marks"].append(found.painted((0, 0, 0)))

    def _level_set(self, number: int, values: Floats | None, height: Floats, corners: int) -> Cells:
        """Where a `height` at the nodes passes zero inside a group: triangles in a solid, and lines in a plane."""
        assert self.slicer
        group = self.mesh.groups[number]
        above = (height > 0)[group.nodes]
        elements = np.flatnonzero(above.any(axis=1) & ~above.all(axis=1))
        if not elements.size:
            return Cells.joined([], corners)
        used, local = np.unique(group.nodes[elements], return_inverse=True)
        seen = None if values is None else values[used]
        cells = Cells(self.nodes[used], local.reshape(elements.size, -1), seen)
        cells = cells.showing(number, elements, self.mesh.nodes[used])
        return self.slicer.level_in(cells, group.cell.name, height[used], corners)
