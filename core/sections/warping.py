"""Saint-Venant's torsion and shear problems, on a mesh of six-node triangles.

Shear is solved with Poisson's ratio zero, which gives 5/6 for a rectangle and 6/7 for a circle. The shear centre is
Trefftz's: the pole for which warping does no work on any linear stress.
"""

from dataclasses import dataclass

import numpy as np

from plastica.core.base.arrays import Floats, Ints, add_up
from plastica.core.base.expressions import InvalidError
from plastica.core.sections.patches import Patch
from plastica.core.sections.section import Materials

MOST_TRIANGLES = 12_000

_RULE = np.array(
    [np.roll([1 - 2 * a, a, a], shift) for a in (0.445948490915965, 0.091576213509771) for shift in range(3)]
)
_WEIGHTS = np.repeat([0.223381589678011, 0.109951743655322], 3)
_SIDES = np.array([(0, 1), (1, 2), (2, 0)])


@dataclass(frozen=True, eq=False)
class Warping:
    GJ: float
    GA: Floats
    """Shear stiffness along y and z."""
    shear_centre: Floats
    ECw: float
    places: Floats
    """(points, 2): the integration points, six to a triangle."""
    stresses: Floats
    """(points, 2, 3): shear stress along y and z, for a unit of Vy, Vz and T."""


def solve_warping(patches: list[Patch], materials: Materials) -> Warping:
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components
    from scipy.sparse.linalg import splu

    corners, triangles, owner = _triangulate(patches)
    edges, middle = np.unique(np.sort(triangles[:, _SIDES], axis=2).reshape(-1, 2), axis=0, return_inverse=True)
    nodes, size = np.hstack([triangles, len(corners) + middle.reshape(-1, 3)]), len(corners) + len(edges)
    affine = np.concatenate([np.ones((len(triangles), 3, 1)), corners[triangles]], axis=2)
    slopes = np.linalg.inv(affine)[:, 1:]  # of the three area coordinates
    L, (i, j) = _RULE, _SIDES.T
    shapes = np.hstack([L * (2 * L - 1), 4 * L[:, i] * L[:, j]])
    by_coordinate = np.concatenate(
        [np.eye(3) * (4 * L - 1)[:, None], 4 * (np.eye(3)[:, i] * L[:, None, j] + np.eye(3)[:, j] * L[:, None, i])],
        axis=2,
    )
    gradients = slopes[:, None] @ by_coordinate  # (triangles, points, 2, 6)
    places, dA = L @ corners[triangles], np.outer(np.abs(np.linalg.det(affine)) / 2, _WEIGHTS)
    E, G = (
        np.array([getattr(materials[each.material], key) for each in patches])[owner, None]
        for key in ("modulus", "shear_modulus")
    )

    matrices = np.einsum("tp,tpai,tpaj->tij", G * dA, gradients, gradients, optimize=True)
    K = sparse.csc_matrix(
        (matrices.ravel(), (np.repeat(nodes, 6, axis=1).ravel(), np.tile(nodes, 6).ravel())), shape=(size, size)
    )
    if connected_components(K, directed=False)[0] > 1:
        raise InvalidError(
            "its parts are not joined, so it has no shear or torsion of its own", "Give `GJ` and `shear_factor`."
        )
    arms = places - np.einsum("tp,tpa->a", E * dA, places) / (E * dA).sum()
    EI = np.einsum("tp,tpa,tpb->ab", E * dA, arms, arms)
    swirl = places[..., ::-1] * [-1, 1]
    bending = np.einsum("tp,tpa,pi->ati", E * dA, arms @ np.linalg.inv(EI), shapes)
    twisting = -np.einsum("tp,tpa,tpai->ti", G * dA, swirl, gradients)
    loads = np.column_stack([add_up(nodes, each, size) for each in (*bending, twisting)])
    solution = np.vstack(
        [np.zeros(3), splu(K[1:, 1:], "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True}).solve(loads[1:])]
    )

    strains = gradients @ solution[nodes][:, None]
    strains[..., 2] += swirl
    energies = np.einsum("tp,tpak->k", G * dA, strains**2)
    omega = solution[nodes, 2] @ shapes.T
    omega -= (E * dA * omega).sum() / (E * dA).sum()
    linear = np.linalg.solve(EI, np.einsum("tp,tpa->a", E * dA * omega, arms))
    ECw = float((E * dA * (omega - arms @ linear) ** 2).sum())
    stresses = G[..., None, None] * strains / [1, 1, energies[2]]
    return Warping(
        float(energies[2]),
        1 / energies[:2],
        linear[::-1] * [-1, 1],
        ECw,
        places.reshape(-1, 2),
        stresses.reshape(-1, 2, 3),
    )


def _triangulate(patches: list[Patch]) -> tuple[Floats, Ints, Ints]:
    """Delaunay's triangles on close points along the edges and a grid well inside. Returns each one's patch too."""
    import shapely
    from scipy.spatial import Delaunay

    shapes = [patch.polygon() for patch in patches]
    area = sum(shape.area for shape in shapes)
    size = max(min(2 * each.area / each.length for each in shapes) / 6, np.sqrt(2 * area / MOST_TRIANGLES))
    edges = shapely.union_all([shape.boundary for shape in shapes])
    on_edges = shapely.get_coordinates(shapely.segmentize(edges, size))
    low, high = on_edges.min(axis=0), on_edges.max(axis=0)
    y, z = np.meshgrid(*(np.arange(a, b, size) for a, b in zip(low, high, strict=True)))
    y[::2] += size / 2
    inside = shapely.contains_xy(shapely.union_all([shape.buffer(-0.6 * size) for shape in shapes]), y, z)
    points = np.vstack([on_edges, np.column_stack([y[inside], z[inside]])])
    points = points[np.unique(np.round(points / size, 6), axis=0, return_index=True)[1]]
    triangles = Delaunay(points).simplices
    sides = points[triangles[:, 1:]] - points[triangles[:, :1]]
    within = np.array([shapely.contains_xy(shape, *points[triangles].mean(axis=1).T) for shape in shapes])
    kept = within.any(axis=0) & (np.abs(np.linalg.det(sides)) > 1e-8 * size**2)
    used, renumbered = np.unique(triangles[kept], return_inverse=True)
    return points[used], renumbered.reshape(-1, 3), within.argmax(axis=0)[kept]
