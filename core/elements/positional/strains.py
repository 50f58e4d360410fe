"""The strain at each point of a section, as a matrix on the section's measures.

`kinematic` takes all six of Green's strains from equation 25. One pair of vectors cannot let a yielded flange
contract more than the elastic web beside it, nor a bent section go anticlastic, and it shears an I as much in its
flanges as in its web; so that is too stiff and too strong. `free` cures it by enhanced strains: each point takes
whatever transverse strain leaves it no transverse stress, and the shear is spread as in Saint-Venant's solution.
"""

from itertools import combinations_with_replacement

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.elements.positional.kinematics import (
    A0,
    A1,
    A2,
    A3,
    A4,
    A5,
    D1,
    D2,
    D3,
    D4,
    D5,
    VECTORS,
)
from plastica.core.materials.contract import Material
from plastica.core.sections.warping.saint_venant import swirl
from plastica.core.sections.warping.solid import SolidPart, SolidSection

HEAT = slice(0, 3)
UNIT = 3
GIVEN = 4
"""Before the scalar products come the temperature, its two gradients, and a one that carries the residual stress."""

_AXIAL = list(combinations_with_replacement(range(A5 + 1), 2))
_SHEAR = [(A0, D1), (A0, D2), (A1, D2), (A2, D1), (A0, D5)]
_ACROSS = [(D1, D1), (D2, D2), (D1, D2), (D1, D3), (D2, D4), (A1, D1), (A2, D2), (A3, D1), (A4, D2)]
_FREE = _AXIAL + _SHEAR + _ACROSS
_ALL = _FREE + [
    pair for pair in combinations_with_replacement(range(VECTORS), 2) if pair not in _FREE
]
PAIRS = {"free": np.array(_FREE), "kinematic": np.array(_ALL)}
COLUMN = {pair: GIVEN + index for index, pair in enumerate(_ALL)}

TO_MODES = np.eye(6)
TO_MODES[:3, :3] = np.array([[1, 1, 1], [2, -1, -1], [0, 1, -1]]) / np.sqrt([[3], [6], [2]])
"""From xx, yy, zz, xy, xz and yz to the mean, two deviators and the shears, in which isotropic laws are diagonal."""


def plane_strains() -> Floats:
    """(6, columns): extension, shear along y and z, twist, and curvature about y and z, from the leading columns."""
    rows = np.zeros((6, COLUMN[_SHEAR[-1]] + 1))
    for row, pair, factor in (
        *((0, (A0, A0), 0.5), (1, (A0, D1), 1), (2, (A0, D2), 1), (3, (A1, D2), 0.5)),
        *((3, (A2, D1), -0.5), (4, (A0, A2), 1), (5, (A0, A1), -1)),
    ):
        rows[row, COLUMN[pair]] = factor
    return rows


def _product(first: Floats, second: Floats, pairs: list[tuple[int, int]]) -> Floats:
    """(points, pairs): the scalar product of two sums of the vectors, whose coefficients are (points, vectors)."""
    a, b = np.array(pairs).T
    return (first[:, a] * second[:, b] + first[:, b] * second[:, a]) / (1 + (a == b))


def _tangents(part: SolidPart, curvature: Floats) -> Floats:
    """(3, points, vectors): the deformation gradient's columns, as sums of the vectors."""
    y, z = part.places.T
    columns = np.zeros((3, part.area.size, VECTORS))
    columns[0, :, : A5 + 1] = np.column_stack(
        [y**0, y, z, y * y, z * z, part.mode]
    ) / _fibre_length(part, curvature)
    columns[1, :, D1] = 1
    columns[1, :, D3] = 2 * y
    columns[1, :, D5] = part.slope[:, 0]
    columns[2, :, D2] = 1
    columns[2, :, D4] = 2 * z
    columns[2, :, D5] = part.slope[:, 1]
    return columns


def _fibre_length(part: SolidPart, curvature: Floats) -> Floats:
    return 1 - part.places @ curvature[:, None]


def volumes(part: SolidPart, curvature: Floats) -> Floats:
    """For a unit of length along the axis."""
    return part.area * _fibre_length(part, curvature)[:, 0]


def _thermal(part: SolidPart, material: Material) -> Floats:
    return -material.thermal_strain(
        np.column_stack([np.ones_like(part.area), part.places * [-1, 1]])
    )


def kinematic_strains(
    part: SolidPart, material: Material, curvature: Floats
) -> tuple[Floats, Floats]:
    """(points, 6, columns) in the modes of TO_MODES, and their six moduli."""
    F = _tangents(part, curvature)
    rows = np.zeros((part.area.size, 6, GIVEN + len(_ALL)))
    for row, (i, j) in enumerate(((0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2))):
        rows[:, row, GIVEN:] = _product(F[i], F[j], _ALL) / (1 + (i == j))
    rows[:, :3, HEAT] = _thermal(part, material)[:, None]
    rows[:, :3, UNIT] = np.outer(part.residual / material.modulus, [1, -material.nu, -material.nu])
    G = material.shear_modulus
    return TO_MODES @ rows, np.array(
        [material.modulus / (1 - 2 * material.nu), 2 * G, 2 * G, G, G, G]
    )


def free_strains(
    part: SolidPart, material: Material, curvature: Floats, centre: Floats
) -> tuple[Floats, Floats]:
    """(points, 3, columns): xx, xy and xz; and their three moduli. `centre` is the shear centre."""
    along = _tangents(part, curvature)[0]
    plane = plane_strains()
    rows = np.zeros((part.area.size, 3, plane.shape[1]))
    rows[:, 0, HEAT] = _thermal(part, material)
    rows[:, 0, UNIT] = part.residual / material.modulus
    rows[:, 0, GIVEN : GIVEN + len(_AXIAL)] = _product(along, along, _AXIAL) / 2
    about_centre = plane[1:4] + np.outer([*swirl(centre), 0], plane[3])
    lag = np.eye(plane.shape[1])[COLUMN[A0, D5]] - plane[3]  # of the warping behind the twist
    rows[:, 1:] = (part.shear @ about_centre + part.slope[:, :, None] * lag) / _fibre_length(
        part, curvature
    )[:, None]
    return rows, np.array([material.modulus, material.shear_modulus, material.shear_modulus])


def stiffness_across(section: SolidSection, materials: list[Material]) -> Floats:
    """With `free` strains: the elastic stiffness against the stretch, skew and strain rates of the section vectors."""
    EA, GA, EI, GI = sum(
        np.outer(
            [part.area.sum(), part.area @ (part.places**2).sum(axis=1)],
            [each.modulus, each.shear_modulus],
        )
        for part, each in zip(section.parts, materials, strict=True)
    ).ravel()  # type: ignore[union-attr]
    diagonal = dict(
        zip(
            _ACROSS,
            (EA / 4, EA / 4, GA, 2 * EI, 2 * EI, GI, GI, GI**2 / GA, GI**2 / GA),
            strict=True,
        )
    )
    stiffness = np.zeros((GIVEN + len(_FREE),) * 2)
    skewing = [COLUMN[A1, D2], COLUMN[A2, D1]]
    stiffness[np.ix_(skewing, skewing)] = GI / 4
    for pair, value in diagonal.items():
        stiffness[COLUMN[pair], COLUMN[pair]] = value
    if not any(
        part.mode.any() for part in section.parts
    ):  # without a shape, nothing else holds the warping
        stiffness[COLUMN[A0, D5], COLUMN[A0, D5]] = GI
        stiffness[COLUMN[A0, A5], COLUMN[A0, A5]] = GI**2 / GA
    return stiffness
