"""Uniaxial laws whose kernel works on a range of points, so that a section's loop can be compiled around it."""

from collections.abc import Callable
from typing import Any

from plastica.core.base.arrays import Floats
from plastica.core.materials.contract import Material, Points

Law = Callable[[Any, int, int, int, Floats, Floats, Floats, Floats, Floats], None]
"""A kernel of (numbers, start, stop, shift, strain, committed, trial, stress, tangent).

The committed state of point i is at i + shift, so that the other arrays may be a short scratch.

Looping over `range(np.uint64(start), np.uint64(stop))` spares the test for a negative index, which would keep the
loop from vectorising.
"""
Ranged = tuple[Law, tuple[Any, ...]]
"""A law and its numbers."""


def ranged_law(material: Material, points: Points) -> Ranged | None:
    """What a material's own method of this name gives, where it has one."""
    method = getattr(material, "ranged_law", None)
    return method(points) if method else None


def respond_with(ranged: Ranged, points: Points) -> None:
    law, numbers = ranged
    law(
        numbers,
        0,
        points.strain.size,
        0,
        points.strain,
        points.committed,
        points.trial,
        points.stress,
        points.tangent,
    )
