"""Section forces anywhere along beam elements, from their end forces and their loads."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.elements.frame.shapes import RY, RZ, levered


def section_forces(
    fields: Mapping[str, Floats], lengths: Floats, shares: Floats, which: Any = slice(None)
) -> Floats:
    """(elements, shares, 6): N, Vy, Vz, T, My and Mz along elements."""
    cubics = force_cubics(fields, lengths, which)
    s = shares[..., None]
    return cubics[:, :1] + s * (cubics[:, 1:2] + s * (cubics[:, 2:3] + s * cubics[:, 3:]))


def force_cubics(fields: Mapping[str, Floats], lengths: Floats, which: Any = slice(None)) -> Floats:
    """(elements, 4, 6): the section forces as polynomials in the share s of each element, from the constant term up.

    Equilibrium, F' = -q and M' = -m - x × F, gives the terms in s² and s³, and the end forces the others. So the moment
    of the axial force on a chord that has turned is spread linearly. That on the element's own curve comes from `bow`:
    the axial force times the length, times each end's rotation from the chord.
    """
    ends = fields["section-forces"][which]
    cubics = np.zeros((len(ends), 4, 6))
    square = cubics[:, 2]
    cube = cubics[:, 3]
    if "intensity" in fields:
        length = lengths[which, None]
        load = fields["intensity"][which] * length[..., None]
        rise = load[:, 1] - load[:, 0]
        square += (levered(load[:, 0]) * length - rise) / 2
        cube += levered(rise) * length / 6
    if "bow" in fields:
        bow = fields["bow"][which]
        for column, first in ((RZ, 0), (RY, 2))[: bow.shape[1] // 2]:
            square[:, column] -= 2 * bow[:, first] + bow[:, first + 1]
            cube[:, column] += bow[:, first] + bow[:, first + 1]
    cubics[:, 0] = ends[:, 0]
    cubics[:, 1] = ends[:, 1] - ends[:, 0] - square - cube
    return cubics
