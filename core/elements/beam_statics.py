"""Section forces anywhere along beam elements, from their end forces and their loads."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.elements.beam_shapes import RY, RZ, levered, load_beyond


def section_forces(fields: Mapping[str, Floats], lengths: Floats, shares: Floats, which: Any = slice(None)) -> Floats:
    """(elements, shares, 6): N, Vy, Vz, T, My and Mz along elements, by statics from the far end.

    What that misses at the near end is second-order, and is spread linearly. `bow` is the axial force times the length
    times the four end rotations from the chord; it gives the moment of that force on the element's own curve.
    """
    start, end, lengths = fields["section-forces"][which, :1], fields["section-forces"][which, 1:], lengths[which]
    shares = np.broadcast_to(shares, (lengths.size, shares.shape[-1]))
    distance = lengths[:, None] * np.pad(shares, ((0, 0), (1, 0)))
    forces = end + levered(end) * (lengths[:, None] - distance)[..., None]
    if "intensity" in fields:
        forces += load_beyond(fields["intensity"][which], lengths, distance)
    if "bow" in fields:
        bow = fields["bow"][which]
        for column, first in ((RZ, 0), (RY, 2))[: bow.shape[1] // 2]:
            lean = (1 - shares) * bow[:, first, None] - shares * bow[:, first + 1, None]
            forces[:, 1:, column] += shares * (1 - shares) * lean
    return forces[:, 1:] + (1 - shares)[..., None] * (start - forces[:, :1])
