"""The elements that a few picked corners stand for, and what a mesh shows of itself."""

from dataclasses import dataclass

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.errors import ModelError
from plastica.core.meshing.bodies.mapped import grid
from plastica.core.meshing.cells.faces import twins
from plastica.core.meshing.cells.kinds import CELLS, Cell


def elements_between(
    corners: Floats, element: str, divisions: tuple[int, int] | None = None
) -> Floats:
    """(elements, nodes, 2): one element with these corners; or with `divisions`, a grid mapped on four."""
    sides = np.roll(corners, -1, axis=0) - corners
    turns = sides[:, 0] * np.roll(sides[:, 1], -1) - sides[:, 1] * np.roll(sides[:, 0], -1)
    least = 1e-9 * float((sides**2).sum())
    if not ((turns > least).all() or (turns < -least).all()):
        raise ModelError("those corners make no convex shape.", fix="Pick them in order around it.")
    if turns[0] < 0:
        corners = np.roll(corners[::-1], 1, axis=0)
        divisions = divisions and (divisions[1], divisions[0])
    cell = CELLS[element]
    if divisions is None:
        return (cell.linear.shapes(cell.nodes) @ corners)[None]
    return (
        CELLS["quad4"].shapes(grid(cell, *(np.linspace(-1, 1, count + 1) for count in divisions)))
        @ corners
    )


@dataclass(frozen=True, eq=False)
class Faces:
    """Like faces of cells: their nodes in order around them or along them, their cells, and which face of it."""

    nodes: Ints
    cells: Ints
    faces: Ints


def around(cell: Cell) -> Ints:
    """The nodes of a line or a flat cell, in the order in which its outline passes them."""
    edges = cell.edges[:, [0, 2, 1]] if cell.order == 2 else cell.edges
    return edges[0] if cell.dimension == 1 else edges[:, :-1].ravel()


def free_faces(cell: Cell, cells: Ints) -> list[Faces]:
    """Those that only one of these cells has."""
    found = []
    for kind in dict.fromkeys(kind for kind, _ in cell.faces):
        own = [index for index, (each, _) in enumerate(cell.faces) if each == kind]
        nodes = np.vstack([cells[:, cell.faces[index][1][around(CELLS[kind])]] for index in own])
        free = np.flatnonzero(~twins(nodes)[1])
        found.append(Faces(nodes[free], free % len(cells), np.array(own)[free // len(cells)] + 1))
    return found


def skin(cell: Cell, cells: Ints) -> list[Faces]:
    """What is seen of cells: flat ones themselves, and the free faces of solid ones."""
    if cell.dimension == 3:
        return free_faces(cell, cells)
    return [Faces(cells[:, around(cell)], np.arange(len(cells)), np.zeros(len(cells), dtype=int))]
