"""What concrete has suffered: cracks, crushed points, and the bricks that have failed."""

from dataclasses import dataclass, replace

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.meshing.mesh import Group, Mesh
from plastica.core.results.figures.figure import Cells
from plastica.core.results.figures.look import CRACK_WIDTH
from plastica.core.results.figures.medium import Inks
from plastica.core.results.figures.surfaces import Surface
from plastica.core.results.queries.continua import point_shapes
from plastica.core.solver.events import Snapshot

FINEST = 0.02
"""A crack narrower than this share of the widest is left out."""
MOST_CRACKS = 20_000
_TURN = np.linspace(0, 2 * np.pi, 12, endpoint=False)
_FAN = np.column_stack([np.zeros(10, dtype=int), np.arange(1, 11), np.arange(2, 12)])
_OCTAHEDRON = np.array([(a, b, c) for a in (0, 3) for b in (1, 4) for c in (2, 5)])


@dataclass(frozen=True)
class Damage:
    cracks: Cells
    crushed: Cells
    widest: float


def _copies(points: Floats, triangles: Ints) -> Cells:
    """From (copies, points of each, 3)."""
    cells = (triangles + points.shape[1] * np.arange(len(points))[:, None, None]).reshape(-1, 3)
    return Cells(points.reshape(-1, 3), cells)


def damage_of(
    mesh: Mesh, snapshot: Snapshot, nodes: Floats, cut: tuple[int, float] | None, inks: Inks
) -> Damage | None:
    """A crack is a line as thick as it is wide or, in a solid, a disc whose area is in proportion to its width."""
    concrete = [
        pair for pair in zip(mesh.groups, snapshot.fields, strict=True) if CRACK_WIDTH in pair[1]
    ]
    if not concrete:
        return None
    widest = max(float(stored[CRACK_WIDTH].max()) for _, stored in concrete)
    cracks = []
    crushed = []
    for group, stored in concrete:
        shares = stored[CRACK_WIDTH] / (widest or 1.0)
        shapes = point_shapes(group, stored[CRACK_WIDTH].shape[1])
        places = shapes @ nodes[group.nodes]
        sizes = _spacing(mesh, group, len(shapes))
        if cut:
            seen = (shapes @ mesh.nodes[group.nodes])[..., cut[0]] <= cut[1]
        else:
            seen = np.ones(shares.shape, dtype=bool)
        least = max(
            FINEST,
            np.quantile(shares, max(0.0, 1 - MOST_CRACKS / shares.size))
            * (shares.size > MOST_CRACKS),
        )
        opened = seen & (shares >= least)
        spent = seen & (stored["crushing"] > 1)
        cracks.append(
            _cracks(
                places[opened],
                stored["crack-normal"][opened],
                shares[opened],
                sizes[opened],
                group.cell.dimension,
                inks,
            )
        )
        corners = places[spent][:, None] + 0.45 * sizes[spent][:, None, None] * np.vstack(
            [np.eye(3), -np.eye(3)]
        )
        crushed.append(_copies(corners, _OCTAHEDRON).painted(inks.crushed))
    return Damage(Cells.joined(cracks, 3), Cells.joined(crushed, 3), widest)


def _spacing(mesh: Mesh, group: Group, count: int) -> Floats:
    """(elements, points): about the distance between integration points."""
    edges = mesh.nodes[group.nodes[:, group.cell.edges[:, :2]]]
    lengths = np.linalg.norm(edges[:, :, 1] - edges[:, :, 0], axis=2).clip(1e-300)
    return np.repeat(
        np.exp(np.log(lengths).mean(axis=1, keepdims=True)) / count ** (1 / group.cell.dimension),
        count,
        axis=1,
    )


def _cracks(
    places: Floats, normals: Floats, shares: Floats, sizes: Floats, dimension: int, inks: Inks
) -> Cells:
    other = np.where(np.abs(normals[:, 2:]) < 0.9, [0.0, 0, 1], [1.0, 0, 0])
    along = np.cross(normals, other)
    along /= np.linalg.norm(along, axis=1, keepdims=True).clip(1e-300)
    if dimension == 2:
        first = along * 0.7 * sizes[:, None]
        second = normals * (sizes * (0.035 + 0.2 * shares))[:, None]
    else:
        radius = (0.85 * sizes * np.sqrt(shares))[:, None]
        first = along * radius
        second = np.cross(normals, along) * radius
    rims = (
        places[:, None]
        + np.cos(_TURN)[:, None] * first[:, None]
        + np.sin(_TURN)[:, None] * second[:, None]
    )
    ink = (0.45 + 0.55 * np.sqrt(shares)).repeat(_TURN.size)[:, None]
    return _copies(rims, _FAN).painted(ink * np.array(inks.ink) + (1 - ink) * np.array(inks.paper))


def failed_bricks(
    mesh: Mesh, number: int, failed: Floats, nodes: Floats, inks: Inks
) -> tuple[Cells, Cells]:
    """Their skin and their edges."""
    if not (elements := np.flatnonzero(failed.any(axis=1))).size:
        return Cells.joined([], 3), Cells.joined([], 2)
    surface = Surface(mesh, number, elements)
    skin = surface.skin(nodes, np.ones(len(nodes))).painted(inks.failed)
    return skin, replace(surface.lines(nodes, True), rest=None)
