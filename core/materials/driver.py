"""Drives one material point along a path on which each component is either a strain or a stress."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.materials.state import Points

if TYPE_CHECKING:
    from plastica.core.materials.contract import Solid

MAX_ITERATIONS = 200


@dataclass(frozen=True)
class Response:
    """One row for each target that was reached. Components are xx, yy, zz, xy, yz, zx, with engineering shears."""

    strain: Floats
    stress: Floats
    trial_stress: Floats
    """What the step would have given had it been elastic."""
    state: Floats
    """(steps, variables)"""
    is_complete: bool
    """False where the material could not carry a stress that was asked for."""


def drive(
    material: "Solid", targets: Floats, stressed: Sequence[int] = (), size: float = 1.0
) -> Response:
    """Take one backward-Euler step to each row of `targets` (steps, 6), whose `stressed` components are stresses.

    `size` is the side of the cube that the point stands for, which a law that cracks needs.
    """
    points = Points.continuum(material, 1, 6)
    moduli = material.elastic_moduli(6)
    free = list(stressed)
    material.fit_to_cells(points, size * np.eye(3)[None], is_simplex=False)
    rows: list[tuple[Floats, ...]] = []
    for target in np.asarray(targets, dtype=float):
        strain = points.strain[0].copy()
        stress = points.stress[0].copy()
        points.strain[0] = np.where(np.isin(range(6), free), strain, target)
        elastic = stress + moduli @ (points.strain[0] - strain)
        points.strain[0, free] += np.linalg.solve(
            moduli[np.ix_(free, free)], (target - elastic)[free]
        )
        if not _settle(material, points, target, free, np.abs([strain, points.strain[0]]).max()):
            break
        points.commit()
        trial = stress + moduli @ (points.strain[0] - strain)
        rows.append(
            (points.strain[0].copy(), points.stress[0].copy(), trial, points.committed[:, 0].copy())
        )
    widths = (6, 6, 6, len(points.committed))
    strain, stress, trial, state = (
        np.reshape([row[i] for row in rows], (-1, n)) for i, n in enumerate(widths)
    )
    return Response(strain, stress, trial, state, len(rows) == len(targets))


def _settle(
    material: "Solid", points: Points, target: Floats, free: list[int], scale: float
) -> bool:
    """Newton's method, leaning on the elastic stiffness for as long as a step fails to help."""
    elastic = material.elastic_moduli(6)[np.ix_(free, free)]
    damping = 1e-6
    material.respond_continuum(points)
    for _ in range(MAX_ITERATIONS):
        excess = (points.stress[0] - target)[free]
        start = points.strain[0, free]
        if not np.isfinite(points.stress).all() or np.abs(start).max(initial=0) > 10:
            return False
        scale = max(scale, np.abs(points.strain).max())
        if np.linalg.norm(excess) <= 1e-11 * material.E * scale:
            return True
        step = np.linalg.solve(points.tangent[0][np.ix_(free, free)] + damping * elastic, excess)
        points.strain[0, free] -= step * min(1, 0.5 * scale / np.abs(step).max())
        material.respond_continuum(points)
        if (
            np.linalg.norm((points.stress[0] - target)[free]) <= np.linalg.norm(excess) * (1 + 1e-9)
            or damping >= 1
        ):
            damping = max(damping / 4, 1e-9)
        else:
            points.strain[0, free] = start
            damping = max(16 * damping, 1e-2)
            material.respond_continuum(points)
    return False
