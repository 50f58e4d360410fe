"""From sections' strains through their fibres to their forces, in runs short enough to stay in the first cache.

`lever` is (components, fibres). `where` gives each of a batch's sections its row in the block's arrays.
"""

from typing import Any

import numpy as np

from plastica.core.base.arrays import Flags, Floats, Ints
from plastica.core.base.kernel import lean, reordered

RUN = 384
"""Fibres. Each has about ten numbers."""

LAW: Any = None
"""Each material's kernel takes this place, through `specialised`."""


@lean
def respond_in_runs(
    numbers: Any, first: int, last: int, where: Ints, wanted: Flags, adds: bool,
    of_sections: Floats, lever: Floats, area: Floats, locked_in: Floats, forces: Floats, stiffness: Floats,
    strain: Floats, committed: Floats, trial: Floats, stress: Floats, tangent: Floats,
) -> None:  # fmt: skip
    """Where `strain` and the other results are shorter than `committed`, each run overwrites the last."""
    size = area.size
    while first < last:
        end = first
        shift = first * size if strain.size < committed.shape[1] else 0
        while end < last and wanted[where[end]] and (end - first) * size < RUN:
            _spread(of_sections, where[end], lever, locked_in, end * size - shift, strain)
            end += 1
        if end > first:
            LAW(
                numbers,
                first * size - shift,
                end * size - shift,
                shift,
                strain,
                committed,
                trial,
                stress,
                tangent,
            )
        for section in range(first, end):
            _gather(
                stress,
                tangent,
                section * size - shift,
                lever,
                area,
                adds,
                where[section],
                forces,
                stiffness,
            )
        first = max(end, first + 1)


@reordered
def _spread(
    of_sections: Floats, row: int, lever: Floats, locked_in: Floats, start: int, strain: Floats
) -> None:
    axial = of_sections[row, 0]
    about_z = of_sections[row, 1]
    last = lever.shape[0] - 1
    about_y = of_sections[row, 2] if last == 2 else 0.0
    at = np.uint64(start)
    for i in range(np.uint64(locked_in.size)):
        strain[at + i] = locked_in[i] + axial + about_z * lever[1, i] + about_y * lever[last, i]


@reordered
def _gather(
    stress: Floats, tangent: Floats, start: int, lever: Floats, area: Floats, adds: bool, row: int,
    forces: Floats, stiffness: Floats,
) -> None:  # fmt: skip
    size = lever.shape[0]
    at = np.uint64(start)
    N = Mz = My = k00 = k01 = k02 = k11 = k12 = k22 = 0.0
    for i in range(np.uint64(area.size)):
        force = stress[at + i] * area[i]
        k = tangent[at + i] * area[i]
        y = lever[1, i]
        z = lever[size - 1, i]
        N = N + force
        Mz = Mz + force * y
        My = My + force * z
        k00 = k00 + k
        k01 = k01 + k * y
        k02 = k02 + k * z
        k11 = k11 + k * y * y
        k12 = k12 + k * y * z
        k22 = k22 + k * z * z
    if adds:
        N = N + forces[row, 0]
        Mz = Mz + forces[row, 1]
        k00 = k00 + stiffness[row, 0, 0]
        k01 = k01 + stiffness[row, 0, 1]
        k11 = k11 + stiffness[row, 1, 1]
    forces[row, 0] = N
    forces[row, 1] = Mz
    stiffness[row, 0, 0] = k00
    stiffness[row, 0, 1] = k01
    stiffness[row, 1, 0] = k01
    stiffness[row, 1, 1] = k11
    if size == 3:
        if adds:
            My += forces[row, 2]
            k02 = k02 + stiffness[row, 0, 2]
            k12 = k12 + stiffness[row, 1, 2]
            k22 = k22 + stiffness[row, 2, 2]
        forces[row, 2] = My
        stiffness[row, 2, 2] = k22
        stiffness[row, 0, 2] = stiffness[row, 2, 0] = k02
        stiffness[row, 1, 2] = stiffness[row, 2, 1] = k12


@lean
def find_extremes(
    first: int, last: int, strain: Floats, stress: Floats, plastic: Floats, extremes: Floats
) -> None:
    """For each section, its fibres' greatest stretch, shortening, size of stress and plastic strain."""
    size = strain.size // extremes.shape[1]
    for section in range(first, last):
        most = least = -np.inf
        stressed = flowed = 0.0
        for i in range(np.uint64(section * size), np.uint64((section + 1) * size)):
            most = max(most, strain[i])
            least = max(least, -strain[i])
            stressed = max(stressed, abs(stress[i]))
            flowed = max(flowed, plastic[i])
        extremes[0, section] = most
        extremes[1, section] = least
        extremes[2, section] = stressed
        extremes[3, section] = flowed
