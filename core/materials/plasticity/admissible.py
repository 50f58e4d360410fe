"""Brings stresses that were extrapolated, and so obey no law, back to what their material can carry."""

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.materials.contract import ACCUMULATED, Points, Solid
from plastica.core.materials.invariants import principal_values
from plastica.core.materials.plane_stress import ZZ, respond_in_plane_stress
from plastica.core.materials.tensors import as_matrix, as_vector

DETOUR = 2.0
"""How much longer than the shortest way back to the surface the way towards zero stress may be."""


def within_yield_surface(
    law: Solid, stress: Floats, plastic_strain: Floats, is_plane_stress: bool
) -> Floats:
    """Stresses (points, components), with any beyond the yield surface returned to it by the law itself.

    The surface is the one that steady loading leaves after each point's equivalent plastic strain. With kinematic
    hardening it holds every surface that a cycle could have left. NaN where the law finds no return.
    """
    admissible = _returned(law, stress, plastic_strain, is_plane_stress)
    moved = np.flatnonzero(np.abs(admissible - stress).sum(axis=1) > 0)
    beyond = stress[moved]
    excess = beyond - admissible[moved]

    # A return adds stresses that a free surface does not have. Scaling down to the tangent plane there does not.
    normal = excess @ np.linalg.inv(law.elastic_moduli(stress.shape[1]))
    reach = np.vecdot(normal, beyond)
    cut = (
        np.divide(np.vecdot(normal, excess), reach, out=np.ones_like(reach), where=reach > 0)[
            :, None
        ]
        * beyond
    )
    is_near = np.linalg.norm(cut, axis=1) < DETOUR * np.linalg.norm(excess, axis=1)
    if (scaled := moved[is_near]).size:
        admissible[scaled] = _returned(
            law, (beyond - cut)[is_near], plastic_strain[scaled], is_plane_stress
        )
    return admissible


def _returned(law: Solid, stress: Floats, plastic_strain: Floats, is_plane_stress: bool) -> Floats:
    compliance = np.linalg.inv(law.elastic_moduli(stress.shape[1]))
    strain = stress @ compliance
    returned, flow = _from_rest(law, strain, is_plane_stress)
    admissible = stress.copy()
    outside = np.flatnonzero(flow > 0)
    admissible[outside] = returned[outside]

    # A point that has flowed already is strained further along its own direction of flow, to harden as much.
    worked = outside[plastic_strain[outside] > 0]
    if worked.size:
        direction = (stress[worked] - returned[worked]) @ compliance / flow[worked, None]
        further = strain[worked] + plastic_strain[worked, None] * direction
        hardened, total_flow = _from_rest(law, further, is_plane_stress)
        is_inside = total_flow <= plastic_strain[worked]
        admissible[worked] = np.where(is_inside[:, None], stress[worked], hardened)
    return admissible


def _from_rest(law: Solid, strain: Floats, is_plane_stress: bool) -> tuple[Floats, Floats]:
    """The stress and the equivalent plastic strain, after one step from the virgin state."""
    points = Points.continuum(law, *strain.shape)
    points.strain[:] = strain
    if is_plane_stress:
        respond_in_plane_stress(law, points, strain[:, ZZ])
    else:
        law.respond_continuum(points)
    return points.stress, points.trial[ACCUMULATED]


def within_principal_limits(stress: Floats, least: Floats, greatest: Floats) -> Floats:
    """Stresses (points, components) whose principal values are cut to each point's limits, in the same directions."""
    values = principal_values(stress)
    beyond = np.flatnonzero((values[:, 0] > greatest) | (values[:, 2] < least))
    values, axes = np.linalg.eigh(as_matrix(stress[beyond]))
    values = np.clip(values, least[beyond, None], greatest[beyond, None])
    limited = stress.copy()
    limited[beyond] = as_vector(axes * values[:, None] @ axes.mT, stress.shape[1])
    return limited
