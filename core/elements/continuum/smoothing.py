"""Carries what a continuum stores at its integration points to its nodes."""

from collections.abc import Hashable, Sequence
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.elements.continuum.recovery import PatchRecovery, Sampled, gathering
from plastica.core.meshing.mesh import Group, Mesh


def continuity(group: Group) -> Hashable:
    """Stress is continuous between groups that agree in this. It jumps between materials, and between thicknesses."""
    if group.body is None:
        return group.material or group.owners[0]
    return group.material, group.body.thickness, group.body.is_plane_stress


def alike(mesh: Mesh, number: int) -> tuple[int, ...]:
    """The numbers of the groups that are smoothed together with this one, its own among them."""
    own = continuity(mesh.groups[number])
    return tuple(
        index
        for index, group in enumerate(mesh.groups)
        if group.traits.fills_cell and continuity(group) == own
    )


class Smoother:
    """For groups that are alike. Its arguments have one array (elements, points, components) for each group."""

    def __init__(self, coordinates: Floats, groups: Sequence[Group], counts: Sequence[int]) -> None:
        self.groups = groups
        self._coordinates = coordinates
        self._points = [
            group.cell.rule_of(count).points for group, count in zip(groups, counts, strict=True)
        ]
        self._outward = [
            group.cell.extrapolation(count) for group, count in zip(groups, counts, strict=True)
        ]
        self._gather = [gathering(group.nodes, len(coordinates)).tocsr() for group in groups]
        self._cells_at = [
            np.bincount(group.nodes.ravel(), minlength=len(coordinates)) for group in groups
        ]
        cells_at = np.sum(self._cells_at, axis=0)
        self.nodes = [np.flatnonzero(each) for each in self._cells_at]
        """Of each group."""
        self._share = 1 / np.maximum(cells_at, 1)[:, None]
        self._flat = [
            index for index, count in enumerate(counts) if count <= groups[index].cell.dimension
        ]
        """The groups with too few points to give a slope."""
        self._flat_volume = [
            index for index, group in enumerate(groups) if _has_constant_volume_strain(group)
        ]

    def averaged(self, values: Sequence[Floats]) -> Floats:
        """(nodes, components): extrapolated in each cell, then averaged (Hinton and Campbell 1974)."""
        return self._share * sum(self._summed(index, each) for index, each in enumerate(values))

    def tensor(self, values: Sequence[Floats]) -> Floats:
        """As `averaged`, but what is constant in a cell takes its slope from the cells around.

        Otherwise a surface would read what is half a cell below it.
        """
        totals = np.zeros((len(self._coordinates), values[0].shape[2]))
        for index, each in enumerate(values):
            if index not in self._flat:
                totals += self._summed(index, each)
        if self._flat:
            totals += self._cells_of(self._flat) * self._flat_recovery(
                [values[index] for index in self._flat]
            )
        if self._flat_volume:
            means = [
                values[index][..., :3].mean(axis=(1, 2), keepdims=True)
                for index in self._flat_volume
            ]
            totals[:, :3] += self._cells_of(self._flat_volume) * self._volume_recovery(means)
            for index, mean in zip(self._flat_volume, means, strict=True):
                totals[:, :3] -= self._summed_constant(index, mean)
        return self._share * totals

    def of_cell_means(self, values: Sequence[Floats]) -> Floats:
        """(nodes, components): the mean of the cells around each node, with no extrapolation."""
        means = (each.mean(axis=1, keepdims=True) for each in values)
        return self._share * sum(
            self._summed_constant(index, each) for index, each in enumerate(means)
        )

    def greatest(self, values: Sequence[Floats]) -> Floats:
        """(nodes,): the greatest of values (elements, points) in the cells around each node."""
        found = np.full(len(self._coordinates), -np.inf)
        for group, each in zip(self.groups, values, strict=True):
            np.maximum.at(
                found, group.nodes.ravel(), np.repeat(each.max(axis=1), group.nodes.shape[1])
            )
        return found

    @cached_property
    def recovery(self) -> PatchRecovery:
        """Of the cells' own degree, and so one degree above their stresses."""
        parts = [
            Sampled(group.cell, group.nodes, points)
            for group, points in zip(self.groups, self._points, strict=True)
        ]
        return PatchRecovery(
            self._coordinates, parts, min(group.cell.order for group in self.groups)
        )

    @cached_property
    def _flat_recovery(self) -> PatchRecovery:
        parts = [
            Sampled(self.groups[i].cell, self.groups[i].nodes, self._points[i]) for i in self._flat
        ]
        return PatchRecovery(self._coordinates, parts, 1)

    @cached_property
    def _volume_recovery(self) -> PatchRecovery:
        groups = (self.groups[index] for index in self._flat_volume)
        parts = [Sampled(group.cell, group.nodes, group.cell.centre[None]) for group in groups]
        return PatchRecovery(self._coordinates, parts, 1)

    def _summed(self, index: int, values: Floats) -> Floats:
        return self._gather[index] @ (self._outward[index] @ values).reshape(-1, values.shape[2])

    def _summed_constant(self, index: int, values: Floats) -> Floats:
        return self._gather[index] @ np.repeat(values[:, 0], len(self._outward[index]), axis=0)

    def _cells_of(self, indices: Sequence[int]) -> Floats:
        return np.sum([self._cells_at[index] for index in indices], axis=0)[:, None]


def _has_constant_volume_strain(group: Group) -> bool:
    if group.body is None or group.body.integration != "b-bar" or group.body.is_plane_stress:
        return False
    return group.cell.order == 1 or group.cell.shape in ("tri", "tet")


_SMOOTHERS: WeakKeyDictionary[Mesh, dict[tuple[int, ...], Smoother]] = WeakKeyDictionary()


def smoother_of(mesh: Mesh, numbers: tuple[int, ...], counts: Sequence[int]) -> Smoother:
    """Kept as long as its mesh, since every step needs the same one. `counts` are the points in each group's cells."""
    known = _SMOOTHERS.setdefault(mesh, {})
    if numbers not in known:
        known[numbers] = Smoother(mesh.nodes, [mesh.groups[number] for number in numbers], counts)
    return known[numbers]
