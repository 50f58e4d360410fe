"""Tells the dip in load as reinforced concrete cracks, from which it recovers, from a collapse."""

from functools import cached_property

import numpy as np

from plastica.core.base.arrays import Flags, Floats
from plastica.core.materials.contract import Material, Points
from plastica.core.materials.tensors import as_matrix
from plastica.core.solver.system.structure import System

WEAK_IN_TENSION = 0.5
"""A material whose tensile strength is below this share of its compressive strength counts as concrete."""
AT_THE_STRENGTH = 0.999
LEAST_GROWTH = 1e-8
"""A change of strain that is more than round-off."""


class CrackingDip:
    """The load is only dipping while bars take up what cracks let go, and nothing else gives way.

    Bars that cross the running crack stretch as the load falls. Those elsewhere unload with it, so they do not excuse
    the failure of a plain member.
    """

    def __init__(self, system: System) -> None:
        self._batches = [batch for element in system.elements for batch in element.batches]
        self._softens = any(material.softens for material in system.materials)

    @cached_property
    def _concrete(self) -> list[tuple[Material, Points, float]]:
        """Each batch with the shortening at which it starts to crush."""
        if not self._softens:
            return []
        materials = {id(material): material for material, _ in self._batches}
        onsets = {key: _onset_of_crushing(material) for key, material in materials.items()}
        return [
            (material, points, onset)
            for material, points in self._batches
            if (onset := onsets[id(material)])
        ]

    @cached_property
    def _bars(self) -> list[tuple[Material, Points]]:
        """The bars and fibres that are not of concrete; none where there is no concrete."""
        if not self._concrete:
            return []
        concrete = {id(material) for material, _, _ in self._concrete}
        return [
            (each, points)
            for each, points in self._batches
            if points.strain.ndim == 1 and id(each) not in concrete
        ]

    def bar_strains(self) -> Floats:
        return np.concatenate([np.empty(0), *(points.strain for _, points in self._bars)])

    def is_under_way(self, at_peak: Floats) -> bool:
        """Whether cracking alone has lowered the load since its peak, when the `bar_strains` were `at_peak`."""
        return bool(at_peak.size) and self.has_only_cracked() and self._bars_take_over(at_peak)

    def cracks_are_closing(self, before: Floats) -> bool:
        """Whether concrete has cracked, without crushing, and no bar is stretched further than it was `before`."""
        return (
            bool(before.size)
            and not _stretched(self.bar_strains(), before).any()
            and self.has_only_cracked()
        )

    def has_only_cracked(self) -> bool:
        """Whether some concrete has cracked, and none has begun to crush."""
        has_cracked = False
        for material, points, onset in self._concrete:
            strains = points.strain
            if strains.ndim > 1:
                strains = np.linalg.eigvalsh(as_matrix(strains, is_strain=True))
            if -strains.min() >= onset:
                return False
            limits = material.limits
            if material.softens and strains.max() > min(
                limits.cracking, limits.yielding_in_tension
            ):
                has_cracked = True
        return has_cracked

    def _bars_take_over(self, at_peak: Floats) -> bool:
        """Whether some bars have stretched further, and none has gone further beyond its yield strain."""
        strains = self.bar_strains()
        stretched = _stretched(strains, at_peak)
        shortened = strains < np.minimum(at_peak, 0.0) - LEAST_GROWTH
        ratios = np.concatenate(
            [each.limits.ratios(points.strain, -points.strain) for each, points in self._bars]
        )
        gives_way = ratios.max(axis=1) >= 1
        return bool(stretched.any()) and not (gives_way & (stretched | shortened)).any()


def _stretched(strains: Floats, before: Floats) -> Flags:
    return strains > np.maximum(before, 0.0) + LEAST_GROWTH


def _onset_of_crushing(material: Material) -> float | None:
    """The shortening at which a material that is weak in tension reaches its strength. None for any other."""
    strains, stresses = material.curve()
    strength = -stresses.min()
    if stresses.max() >= WEAK_IN_TENSION * strength:
        return None
    return float(-strains[stresses <= -AT_THE_STRENGTH * strength].max())
