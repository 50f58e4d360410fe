"""The points on a section's edges at which its stress is checked, and their elastic stress under any forces.

The normal stress is that of plane sections. A shear force gives Jourawski's mean stress over the straight cut through
the point, tau = V Q / (I t), and a torque gives Saint-Venant's stress. At a sharp inner corner that is infinite in
theory and harmless in practice, so it is left out there.
"""

from collections.abc import Iterator

import numpy as np

from plastica.core.base.arrays import Flags, Floats
from plastica.core.base.expressions import InvalidError
from plastica.core.sections.fibres.fibre_sections import Batch, FibreSections
from plastica.core.sections.fibres.patches import Patch
from plastica.core.sections.warping.triangles import RULE

PIECES = 8
"""A side as long as the section is checked in this many pieces."""
SHARP = np.radians(30)
INSIDE = 1e-7
"""How far a point lies within its side, as a share of the section's size, so that a cut through it is not in doubt."""

# Where each quantity starts among a point's rows.
NORMAL = 0
"""The normal stress for a unit of N, of Mz and of My."""
THERMAL = 3
"""That for a unit of temperature and of its two gradients, laid out like the strains, in a section free of force."""
RESIDUAL = 6
SHEAR_Y = 7
SHEAR_Z = 10
"""The shear stress along each axis, for a unit of Vy, of Vz and of T."""
STRENGTH = 13
"""The yield stress in compression and in tension, both positive."""
ROWS = 15


def check_points(sections: FibreSections, with_torsion: bool) -> Floats:
    """(ROWS, points), without repeats. `with_torsion` needs the warping solution, which takes time."""
    patches = sections.section.patches()
    columns = np.hstack(
        [_of_material(sections, batch, patches, with_torsion) for batch in sections.batches]
    )
    scale = np.abs(columns).max(axis=1, keepdims=True, where=np.isfinite(columns), initial=1e-300)
    _, distinct = np.unique(np.round(columns / scale, 6) + 0.0, axis=1, return_index=True)
    return columns[:, distinct]


def _of_material(
    sections: FibreSections, batch: Batch, patches: list[Patch], with_torsion: bool
) -> Floats:
    """(ROWS, points). Without an outline, the points are the fibres."""
    material = batch.material
    components = len(batch.lever)
    own = [patch for patch in patches if patch.material == batch.name]
    if own:
        places, probes, is_singular = _on_edges(own)
        residual = sections.section.residual_at(places[:, 0], places[:, 1], sections.materials)
        shear = np.zeros((2, 3, len(places)))
        for axis in range(components - 1):
            shear[axis, :2] = material.shear_modulus * _shear_strain(
                sections, patches, places[:, axis], axis
            )
        if with_torsion:
            shear[:, 2] = _torsion(sections, probes) * ~is_singular
    else:
        places = np.column_stack([batch.fibres.y, batch.fibres.z])
        residual = np.zeros(len(places))
        shear = np.zeros((2, 3, len(places)))

    by_strain = material.modulus * _levers(places)[:components]
    normal = np.zeros((3, len(places)))
    normal[:components] = np.linalg.solve(sections.elastic, by_strain)
    thermal = np.zeros_like(normal)
    # One material expands freely, and round-off would keep like points apart.
    if len(sections.batches) > 1:
        restrained = sum(
            each.material.thermal_strain(_stiffness(each)) for each in sections.batches
        )
        thermal[:components] = restrained @ normal[:components] - material.thermal_strain(by_strain)

    limits = material.limits
    strengths = material.modulus * np.array(
        [[limits.yielding_in_compression], [limits.yielding_in_tension]]
    )
    return np.vstack(
        [normal, thermal, residual, shear.reshape(6, -1), np.repeat(strengths, len(places), axis=1)]
    )


def _levers(places: Floats) -> Floats:
    return np.array([np.ones(len(places)), -places[:, 0], places[:, 1]])


def _stiffness(batch: Batch) -> Floats:
    return batch.material.modulus * batch.lever @ batch.first_moments


def _rings(patch: Patch) -> Iterator[Floats]:
    """Each with the material on its left, going from y to z, and no corner twice."""
    for index, ring in enumerate(patch.rings):
        after = np.roll(ring, -1, axis=0)
        area = ring[:, 0] @ after[:, 1] - ring[:, 1] @ after[:, 0]
        distinct = ring[np.abs(after - ring).max(axis=1) > 1e-9 * np.ptp(ring)]
        yield distinct if (area > 0) == (index == 0) else distinct[::-1]


def _on_edges(patches: list[Patch]) -> tuple[Floats, Floats, Flags]:
    """(points, 2) at the corners and along the sides; where their torsion is read; which lie at a sharp inner corner.

    On a polygon that stands for a curve, the stress of torsion ripples as log(2 sin(pi s)) along each side. So it is
    the curve's own at s = 1/6.
    """
    size = np.ptp(np.vstack([patch.rings[0] for patch in patches]), axis=0).max()
    places = []
    probes = []
    is_singular = []
    for ring in (ring for patch in patches for ring in _rings(patch)):
        sides = np.roll(ring, -1, axis=0) - ring
        lengths = np.linalg.norm(sides, axis=1)
        headings = np.arctan2(sides[:, 1], sides[:, 0])
        turns = (headings - np.roll(headings, 1) + np.pi) % (2 * np.pi) - np.pi
        is_long = lengths > size / (2 * PIECES)
        for index, length in enumerate(lengths):
            margin = min(100 * INSIDE * size, length / 4)
            is_notch = turns[index] < -SHARP
            is_hollow = -SHARP <= turns[index] < 0 and not (is_long[index] or is_long[index - 1])
            distances = (
                [] if is_hollow and index % 4 else [(margin, is_notch)]
            )  # a fillet needs few points
            if is_long[index]:
                pieces = 2 * int(np.ceil(PIECES / 2 * length / size - 1e-9))
                distances += [(length * each / pieces, False) for each in range(1, pieces)]
            if turns[(index + 1) % len(ring)] < -SHARP:
                distances.append((length - margin, True))
            along = sides[index] / length
            inward = INSIDE * size * np.array([-along[1], along[0]])
            places += [ring[index] + distance * along + inward for distance, _ in distances]
            least = length / 6 if abs(turns[index]) <= SHARP and not is_long[index] else 0.0
            probes += [ring[index] + max(distance, least) * along for distance, _ in distances]
            is_singular += [flag for _, flag in distances]
    return np.array(places), np.array(probes), np.array(is_singular)


def _shear_strain(
    sections: FibreSections, patches: list[Patch], levels: Floats, axis: int
) -> Floats:
    """(2, levels): the mean over each cut across `axis`, for a unit of Vy and of Vz.

    The cut carries the change along the member of the normal stress on the part beyond it. Of the two parts, the one
    away from the axis is taken, so that the stress vanishes at the edges without cancellation.
    """
    side = np.where(levels < 0, -1.0, 1.0)
    moments = np.zeros((3, levels.size))
    stiffness = np.zeros(levels.size)
    for patch in patches:
        material = sections.materials[patch.material]
        for ring in _rings(patch):
            beyond, width = _cut(ring, levels, side, axis)
            moments += material.modulus * beyond
            stiffness += material.shear_modulus * width
    shaped = {patch.material for patch in patches}
    for bars in (batch for batch in sections.batches if batch.name not in shaped):
        is_beyond = side * ((bars.fibres.y, bars.fibres.z)[axis][:, None] - levels) > 0
        moments[: len(bars.lever)] += bars.material.modulus * bars.first_moments.T @ is_beyond

    components = len(sections.elastic)
    gradients = np.array([[0, 0], [-1, 0], [0, 1]])[:components]  # dMz/dx = -Vy and dMy/dx = Vz
    flow = side * (np.linalg.solve(sections.elastic, gradients).T @ moments[:components])
    return np.divide(flow, stiffness, out=np.zeros_like(flow), where=stiffness > 0)


def _cut(ring: Floats, levels: Floats, side: Floats, axis: int) -> tuple[Floats, Floats]:
    """The integrals of 1, -y and z over the part of a ring on one `side` of each level, and its width there.

    With u along `axis` and v across it, Green's theorem turns them into integrals by u around the ring.
    """
    after = np.roll(ring, -1, axis=0)
    moving = ring[:, axis] != after[:, axis]
    u0 = ring[moving, axis, None]
    v0 = ring[moving, 1 - axis, None]
    u1 = after[moving, axis, None]
    v1 = after[moving, 1 - axis, None]
    slope = (v1 - v0) / (u1 - u0)
    hand = 1 if axis else -1

    first = side * np.maximum(side * u0, side * levels)
    last = side * np.maximum(side * u1, side * levels)
    u = np.array([first, (first + last) / 2, last])
    v = v0 + slope * (np.clip(u, np.minimum(u0, u1), np.maximum(u0, u1)) - u0)
    simpson = hand * np.array([1, 4, 1])[:, None, None] / 6 * (last - first)
    area, of_u, of_v = ((simpson * each).sum(axis=(0, 1)) for each in (v, u * v, v * v / 2))
    of_y, of_z = (of_v, of_u) if axis else (of_u, of_v)

    crossing = (u1 > levels).astype(float) - (u0 > levels)
    width = hand * (crossing * (v0 + slope * (levels - u0))).sum(axis=0)
    return np.array([area, -of_y, of_z]), width


def _torsion(sections: FibreSections, places: Floats) -> Floats:
    """(2, points), for a unit of torque. The stress is linear in each triangle, so the nearest one is extended."""
    try:
        warping = sections.warping
    except InvalidError:  # its parts are not joined, and the user has given GJ
        return np.zeros((2, len(places)))
    known = warping.places.reshape(-1, len(RULE), 2)
    centres = known.mean(axis=1)
    nearest = ((centres**2).sum(axis=1) - 2 * places @ centres.T).argmin(axis=1)
    stress = warping.stresses[..., 2].reshape(known.shape)[nearest]
    slopes = np.linalg.pinv(known[nearest] - centres[nearest, None]) @ stress
    return (stress.mean(axis=1) + np.einsum("pa,pab->pb", places - centres[nearest], slopes)).T
