"""The strain that a member's hinge is reported to have.

Without hardening, a hinge's turn gathers in its shortest element, and the strain there grows without limit as the
mesh is refined. Beam theory resolves no length under the section's depth d. So a strain is reported as at most the
peak of a triangle with that base and the same area: twice its mean over d. A strain that is spread further than d,
or is small, is left as it is.
"""

from functools import cached_property

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.elements.frame.stations import Stations
from plastica.core.meshing.mesh import Group
from plastica.core.model.model import Model

UNCHANGED = 0.02
"""About the end of mild steel's plateau. Up to here a short yielded length is real, and no fault of the mesh."""


class HingeStrains:
    def __init__(self, model: Model, group: Group, stations: Stations) -> None:
        self._model = model
        self._group = group
        self._stations = stations

    def reported(self, strains: Floats) -> Floats:
        """For sizes of strain at the integration points, (elements, points)."""
        if strains.max() <= UNCHANGED:
            return strains
        bounds, start, width = self._windows
        integral = np.append(0, np.cumsum(strains * self._stations.weights))
        mean = (
            np.interp(start + width, bounds, integral) - np.interp(start, bounds, integral)
        ) / width
        return np.minimum(strains, np.maximum(2 * mean, UNCHANGED).reshape(strains.shape))

    @cached_property
    def _windows(self) -> tuple[Floats, Floats, Floats]:
        """With the members laid end to end: the bounds of each point's length; its window's start, and its width."""
        lengths = self._stations.weights.ravel()
        bounds = np.append(0, np.cumsum(lengths))
        owners = np.repeat(self._group.owners, self._stations.shares.size)
        is_first = np.append(True, owners[1:] != owners[:-1])
        joints = bounds[np.append(np.flatnonzero(is_first), lengths.size)]
        member = np.cumsum(is_first) - 1

        depths = np.empty(lengths.size)
        for name, points in self._stations.sections.items():
            depths[points] = np.ptp(
                self._model.sections[name].extreme_points(self._model.materials), axis=0
            ).max()
        width = np.minimum(np.maximum(depths, lengths), np.diff(joints)[member])
        centred = (bounds[:-1] + bounds[1:] - width) / 2
        return bounds, np.clip(centred, joints[member], joints[member + 1] - width), width
