"""A deformed state as the viewport shows it: a figure, and what is painted over it."""

from collections.abc import Container
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from PySide6.QtGui import QPainter

from plastica.core.base import units
from plastica.core.base.arrays import Floats
from plastica.core.meshing.mesh import Mesh
from plastica.core.model.model import Model
from plastica.core.results.figures.figure import Figure
from plastica.widgets.display import shown
from plastica.widgets.language import tr
from plastica.widgets.theme import with_unit
from plastica.widgets.viewport.probing import Hit, hit_at
from plastica.widgets.viewport.render import annotations, surroundings
from plastica.widgets.viewport.render.annotations import Note
from plastica.widgets.viewport.render.camera import Camera

_DIRECTIONS = np.array([each for each in product((-1.0, 0.0, 1.0), repeat=3) if any(each)][:13])
MOST_FITTED = 20_000
FEW_NODES = 30


@dataclass(frozen=True)
class Scene:
    model: Model
    mesh: Mesh
    figure: Figure
    caption: list[str]
    cases: Container[str] = ()
    """The load cases whose arrows are drawn."""
    arrows: Floats | None = None
    """(nodes, 3): forces to draw at the nodes."""
    notes: list[Note] = field(default_factory=list)
    quantity: tuple[str, units.Dimension] | None = None
    """What the figure's values are, for the probe."""
    is_bare: bool = False
    """Without its legend, labels and caption."""

    @cached_property
    def extent(self) -> Floats:
        """The few outermost points of all that is drawn."""
        parts = [each.points for each in self.figure.layers.values() if len(each.cells)] or [
            self.mesh.nodes
        ]
        reactions = [
            note.at - 0.1 * self.mesh.size * note.direction
            for note in self.notes
            if note.kind == "force" and note.direction is not None
        ]
        parts.append(np.reshape(reactions, (-1, 3)))
        points = np.vstack([each[:: 1 + len(each) // MOST_FITTED] for each in parts])
        along = _DIRECTIONS @ points.T
        return points[np.concatenate([along.argmin(axis=1), along.argmax(axis=1)])]

    def right_margin(self) -> float:
        if self.figure.scale:
            return annotations.legend_width(self.figure.scale) + 50
        return 80

    def follow(self, points: Floats) -> Floats:
        """Carries points of the drawing to where the figure shows them."""
        if self.figure.nodes is None or not len(points):
            return points
        members = self.figure.members
        if (
            len(self.mesh.nodes) < FEW_NODES and members.rest is not None
        ):  # a load lies on the curve between them
            rest = np.vstack([self.mesh.drawn, members.rest])
            drawn = np.vstack([self.figure.nodes, members.points])
            return (
                points
                + (drawn - rest)[np.linalg.norm(points[:, None] - rest, axis=2).argmin(axis=1)]
            )
        nearest = [self._nearest_node(*point) for point in points.tolist()]
        return points + self.figure.nodes[nearest] - self.mesh.drawn[nearest]

    def drawn_at(self, group: int, element: int, place: Floats) -> Floats:
        """Where the figure shows a place of an element, near enough for a marker."""
        nodes = self.mesh.groups[group].nodes[element]
        for cells in (
            (self.figure.members, self.figure.solids)
            if self.mesh.groups[group].traits.follows_member
            else ()
        ):
            if (
                cells.owners is not None
                and cells.rest is not None
                and (own := (cells.owners == (group, element)).all(axis=1)).any()
            ):
                points = np.unique(cells.cells[own])
                distances = np.linalg.norm(cells.rest[points] - place, axis=1)
                if self.mesh.groups[group].traits.bends:
                    return cells.points[
                        points[distances <= distances.min() + 1e-9 * self.mesh.size][
                            : 1 if cells is self.figure.members else None
                        ]
                    ].mean(axis=0)
        moved = (self.mesh.nodes if self.figure.nodes is None else self.figure.nodes)[
            nodes
        ] - self.mesh.nodes[nodes]
        weights = 1 / (
            np.linalg.norm(self.mesh.nodes[nodes] - place, axis=1) + 1e-9 * self.mesh.size
        )
        return place + weights @ moved / weights.sum()

    def _nearest_node(self, *point: float) -> int:
        known = _nearest_nodes.setdefault(self.mesh, {})
        if point not in known:
            if len(known) > MOST_FITTED:
                known.clear()
            if len(self.mesh.drawn) > 3000:
                known[point] = int(_tree_of(self.mesh).query(point)[1])
            else:
                known[point] = int(((self.mesh.drawn - point) ** 2).sum(axis=1).argmin())
        return known[point]

    def probe(self, hit: Hit) -> list[str]:
        display = shown(self.model)
        group = self.mesh.groups[hit.group]
        place = ", ".join(
            with_unit(each * display.factor(units.LENGTH), "")
            for each in hit.rest[: self.model.dimensions].round(10)
        )
        lines = [tr("{name} at ({place})", name=group.owners[hit.element], place=place)]
        if self.quantity and hit.value is not None:
            lines.insert(0, f"{self.quantity[0]}: {display.text(hit.value, self.quantity[1])}")
        return lines

    def paint(self, painter: QPainter, camera: Camera, pointer: Floats | None) -> None:
        if self.is_bare:
            return
        if self.arrows is not None and self.figure.nodes is not None:
            annotations.nodal_arrows(painter, camera, self.figure.nodes, self.arrows)
        annotations.notes(painter, camera, self.notes)
        if self.figure.scale:
            annotations.legend(painter, camera, self.figure.scale)
        surroundings.caption(painter, self.caption)
        if pointer is not None and self.quantity and (hit := hit_at(self.figure, camera, pointer)):
            annotations.tip(painter, camera, pointer, self.probe(hit))


_nearest_nodes: WeakKeyDictionary[Mesh, dict[tuple[float, ...], int]] = WeakKeyDictionary()
_trees: WeakKeyDictionary[Mesh, Any] = WeakKeyDictionary()


def _tree_of(mesh: Mesh) -> Any:
    from scipy.spatial import KDTree

    if mesh not in _trees:
        _trees[mesh] = KDTree(mesh.drawn, balanced_tree=False, compact_nodes=False)
    return _trees[mesh]
