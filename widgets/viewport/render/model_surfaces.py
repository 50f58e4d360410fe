"""The parts of a drawing that hide each other, and so go through the renderer: sections and meshes."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtGui import QColor, QPainter

from plastica.core.base.arrays import Floats
from plastica.core.meshing.bodies.hand_drawn import Faces
from plastica.core.meshing.bodies.preview import MeshPreview
from plastica.core.results.figures.extrusion import extruded
from plastica.core.results.figures.figure import Cells, Figure
from plastica.widgets.language import tr
from plastica.widgets.theme import TINT, themed
from plastica.widgets.viewport.render import surroundings
from plastica.widgets.viewport.render.camera import Camera
from plastica.widgets.viewport.render.model_painter import colour_keys, palette_of
from plastica.widgets.viewport.sketch import Sketch

QUALITY_LIMITS = (0.1, 0.3, 0.6)
_QUALITY_COLOURS = tuple(
    themed(each, each) for each in ("#c0392b", "#f0a35e", "#f6e8a6", "#9cc7e8")
)


@dataclass(frozen=True)
class MeshPicture:
    """A preview of the mesh, or the words that stand in for it."""

    caption: list[str]
    preview: MeshPreview | None = None

    def paint(self, painter: QPainter, camera: Camera) -> None:
        surroundings.caption(painter, self.caption)
        if self.preview:
            names = [tr("quality under {limit}", limit=limit) for limit in QUALITY_LIMITS] + [
                tr("well shaped")
            ]
            surroundings.key(painter, camera, dict(zip(names, _QUALITY_COLOURS, strict=True)))


def _floats(colour: QColor) -> tuple[float, float, float]:
    return colour.redF(), colour.greenF(), colour.blueF()


def surfaces_of(sketch: Sketch, picture: MeshPicture | None) -> Figure | None:
    tiles = []
    if picture and (preview := picture.preview):
        colours = np.array([_floats(each) for each in _QUALITY_COLOURS])
        for faces, quality in preview.skins:
            tiles.append(
                _tiles(
                    preview.nodes,
                    faces,
                    colours[np.searchsorted(QUALITY_LIMITS, quality[faces.cells])],
                )
            )
    elif sketch.given:
        keys = colour_keys(sketch.model, sketch.looks.colour_by) if sketch.looks.colour_by else {}
        palette = palette_of(keys)
        for name, faces in sketch.given.skins:
            if key := keys.get(("parts", name)):
                colour = palette[key].lighter(150)
            else:
                colour = TINT
            tiles.append(
                _tiles(sketch.given.places, faces, np.tile(_floats(colour), (len(faces.cells), 1)))
            )
    if not (tiles or sketch.looks.extruded):
        return None
    skins = Cells.joined([each[0] for each in tiles], 3)
    edges = Cells.joined([each[1] for each in tiles], 2)
    is_flat = sketch.model.dimensions == 2
    nothing = Cells.joined([], 3)
    sections = _sections(sketch) if sketch.looks.extruded else nothing
    if tiles and sections.colours is None and len(sections.cells):
        sections = sections.painted(_floats(TINT))
    lines = Cells.polylines(sketch.segments[0][: None if sketch.looks.extruded else 0])
    solids = Cells.joined([sections, nothing if is_flat else skins], 3)
    return Figure(lines, faces=skins if is_flat else nothing, edges=edges, solids=solids)


def _tiles(places: Floats, faces: Faces, colours: Floats) -> tuple[Cells, Cells]:
    """Each face as a fan of triangles in one colour, and its outline."""
    rings = places[faces.nodes]
    count, corners = faces.nodes.shape
    points = np.concatenate([rings, rings.mean(axis=1, keepdims=True)], axis=1).reshape(-1, 3)
    fan = np.array([(corner, (corner + 1) % corners, corners) for corner in range(corners)])
    triangles = (fan + (corners + 1) * np.arange(count)[:, None, None]).reshape(-1, 3)
    tiles = Cells(points, triangles, colours=np.repeat(colours, corners + 1, axis=0))
    return tiles, Cells(points, triangles[:, :2])


def _sections(sketch: Sketch) -> Cells:
    names = [
        name
        for name, is_shown in zip(sketch.member_names, sketch.shown_members, strict=True)
        if is_shown
    ]
    if not sketch.looks.colour_by:
        return extruded(sketch.model, names)
    keys = colour_keys(sketch.model, sketch.looks.colour_by)
    colours = {key: _floats(each) for key, each in palette_of(keys).items()}
    return extruded(sketch.model, names, lambda name: colours[keys["members", name]])
