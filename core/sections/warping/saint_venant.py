"""Saint-Venant's torsion and shear problems, on a mesh of triangles.

Shear is solved with Poisson's ratio zero, which gives 5/6 for a rectangle and 6/7 for a circle. The shear centre is
Trefftz's: the pole for which warping does no work on any linear stress.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from plastica.core.base.arrays import Floats, add_up
from plastica.core.base.expressions import InvalidError
from plastica.core.materials.contract import Material
from plastica.core.sections.fibres.patches import Patch
from plastica.core.sections.warping.triangles import RULE, Triangles, fine_triangles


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


SHAPES_KEPT = 64
_solved: dict[tuple[object, ...], Warping] = {}


class SaintVenant:
    """The solution on given triangles, whose shape functions are of `order`."""

    def __init__(self, mesh: Triangles, materials: list[Material], order: int) -> None:
        """`materials` has one for each patch."""
        from scipy import sparse
        from scipy.sparse.csgraph import connected_components
        from scipy.sparse.linalg import splu

        self.mesh = mesh
        self.order = order
        nodes = mesh.nodes(order)
        shapes, gradients = mesh.shapes(order)
        places = mesh.places()
        size = nodes.max() + 1
        count = nodes.shape[1]
        self.G = np.array([each.shear_modulus for each in materials])[mesh.owner, None]
        EdA = np.array([each.modulus for each in materials])[mesh.owner, None] * mesh.areas
        GdA = self.G * mesh.areas
        matrices = np.einsum("tp,tpai,tpaj->tij", GdA, gradients, gradients, optimize=True)
        slots = np.repeat(nodes, count, axis=1).ravel(), np.tile(nodes, count).ravel()
        K = sparse.csc_matrix((matrices.ravel(), slots), shape=(size, size))
        if connected_components(K, directed=False)[0] > 1:
            raise InvalidError(
                "its parts are not joined, so it has no shear or torsion of its own",
                "Give `GJ` and `shear_factor`.",
            )
        self._centroid = np.einsum("tp,tpa->a", EdA, places) / EdA.sum()
        arms = places - self._centroid
        EI = np.einsum("tp,tpa,tpb->ab", EdA, arms, arms)
        bending = np.einsum("tp,tpa,pi->ati", EdA, arms @ np.linalg.inv(EI), shapes)
        twisting = -np.einsum("tp,tpa,tpai->ti", GdA, swirl(places), gradients)
        loads = np.column_stack([add_up(nodes, each, size) for each in (*bending, twisting)])
        factors = splu(K[1:, 1:], "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
        self._solution = np.vstack([np.zeros(3), factors.solve(loads[1:])])[nodes]

        strains = self.strains()
        omega = self._solution[..., 2] @ shapes.T
        energies = np.einsum("tp,tpak,tpal->kl", GdA, strains, strains, optimize=True)
        self.shear_flexibility = energies[:2, :2]
        self.GJ = float(energies[2, 2])
        self._mean = (EdA * omega).sum() / EdA.sum()
        self._tilt = np.linalg.solve(EI, np.einsum("tp,tpa->a", EdA * omega, arms))
        self.shear_centre = swirl(self._tilt)
        self.ECw = float((EdA * self.mode() ** 2).sum())

    def strains(self, at: Floats = RULE) -> Floats:
        """(triangles, points, 2, 3): shear strain along y and z, for a unit of Vy, of Vz and of twist."""
        strains = self.mesh.shapes(self.order, at)[1] @ self._solution[:, None]
        strains[..., 2] += swirl(self.mesh.places(at))
        return strains

    def mode(self, at: Floats = RULE) -> Floats:
        """(triangles, points): the warping for a unit of twist about the shear centre."""
        omega = self._solution[..., 2] @ self.mesh.shapes(self.order, at)[0].T
        return omega - self._mean - (self.mesh.places(at) - self._centroid) @ self._tilt


def swirl(places: Floats) -> Floats:
    """How places move in a unit turn about x."""
    return places[..., ::-1] * [-1, 1]


def solve_warping(patches: list[Patch], materials: Mapping[str, Material]) -> Warping:
    """The properties of a shape, from fine six-node triangles. The run and its checks share one solution."""
    laws = [materials[each.material] for each in patches]
    shape = tuple(
        (law.modulus, law.shear_modulus, *(ring.tobytes() for ring in patch.rings))
        for patch, law in zip(patches, laws, strict=True)
    )
    if (found := _solved.get(shape)) is None:
        if len(_solved) >= SHAPES_KEPT:
            _solved.clear()
        found = _solved[shape] = _solve(patches, laws)
    return found


def _solve(patches: list[Patch], laws: list[Material]) -> Warping:
    solved = SaintVenant(fine_triangles(patches), laws, 2)
    stresses = solved.G[..., None, None] * solved.strains() / [1, 1, solved.GJ]
    return Warping(
        solved.GJ,
        1 / solved.shear_flexibility.diagonal(),
        solved.shear_centre,
        solved.ECw,
        solved.mesh.places().reshape(-1, 2),
        stresses.reshape(-1, 2, 3),
    )
