"""The strength of a section: at each axial force, the greatest moment of any plane of strain within the limits.

A law that softens peaks before its limit, so planes of every size are searched. A plane has two coordinates, each from
0 to 1. Its `turn` runs from uniform tension through pure bending to uniform compression. Its `size` runs, in equal
ratios, from almost nothing to where a fibre crushes or breaks. A grid of planes finds each peak roughly, and finer
grids around it settle it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from plastica.core.base.arrays import Floats, add_up
from plastica.core.sections.fibres.fibre_sections import Batch, FibreSections

LARGEST_STRAIN = 0.05
"""Where no material sets a limit of its own."""
SMALLEST_SIZE = 2e-4
"""As a share of the plane that reaches a limit."""
TURNS = 72
SIZES = 48
BANDS = 4
"""Of sizes. Each is searched by itself, since cracking and crushing give separate peaks."""
RIVAL = 0.25
"""A band is searched further if its peak on the first grid is within this share of the greatest."""
WINDOW = np.linspace(-1, 1, 7)
NARROWINGS = 3
LAYERS = 96

TURN, SIZE, N, MZ, MY, M = range(6)
"""What is known of a plane. M is the moment about the axis of bending."""


@dataclass(frozen=True, eq=False)
class _Layers:
    """One material's fibres, with those at one distance from the axis of bending taken together."""

    height: Floats
    """(layers,): from -1 to 1 across the section, towards the side that bending stretches."""
    locked_in: Floats
    first_moments: Floats
    """(layers, 3): N, Mz and My for a unit of stress."""
    curve: Floats
    """(2, points): strain and stress in first loading."""


class Capacity:
    """Forces are N, Mz and My. `angle` turns the axis of bending from z towards y."""

    def __init__(self, sections: FibreSections) -> None:
        self._batches = sections.batches
        self._curves = [_first_loading(each) for each in self._batches]

    def meridian(self, angle: float, count: int) -> Floats:
        """(count, 3): from the greatest tension to the greatest compression, with a point at N = 0 between."""
        search = _Search(self._batches, self._curves, angle)
        tension, compression = search.ends
        levels = np.linspace(tension[N], compression[N], count)[1:-1]
        if levels[0] > 0 > levels[-1]:
            levels[np.abs(levels).argmin()] = 0.0
        return np.vstack([tension, search.strongest(levels), compression])[:, N:M]

    def at(self, angle: float, axial: float) -> Floats:
        """(3,); NaN where no plane that is bent this way carries the force."""
        return _Search(self._batches, self._curves, angle).strongest(np.array([axial]))[0, N:M]


def _first_loading(batch: Batch) -> Floats:
    """The law as a fine table, since some laws are far too slow to ask for every plane."""
    sizes = np.geomspace(1e-7, 1.5 * LARGEST_STRAIN, 1200)
    own = batch.material.curve()[0]
    strains = np.unique(np.concatenate([[0.0], sizes, -sizes, batch.limits.signed, own]))
    stresses = batch.material.first_loading(strains)
    return np.array([strains, stresses])[:, np.isfinite(stresses)]


def _layers(batch: Batch, height: Floats, curve: Floats) -> _Layers:
    area = batch.fibres.area
    locked_in = np.zeros(area.size) if batch.locked_in is None else batch.locked_in
    if area.size <= LAYERS:
        return _Layers(height, locked_in, batch.first_moments, curve)
    keys = [np.round(height * LAYERS / 2), np.round(10 * batch.fibres.residual), area > 0]
    layer = np.unique(np.array([1000, 2, 1]) @ keys, return_inverse=True)[1]
    first_moments = np.column_stack([add_up(layer, each) for each in batch.first_moments.T])
    areas = first_moments[:, 0]
    return _Layers(
        add_up(layer, area * height) / areas,
        add_up(layer, area * locked_in) / areas,
        first_moments,
        curve,
    )


class _Search:
    """Among the planes that are bent about one axis. Each is a row of TURN, SIZE, N, MZ, MY and M."""

    def __init__(self, batches: list[Batch], curves: list[Floats], angle: float) -> None:
        self.axis = np.array([0.0, math.cos(angle), math.sin(angle)])
        distances = [self.axis @ each.lever for each in batches]
        low = min(each.min() for each in distances)
        high = max(each.max() for each in distances)
        heights = [(2 * each - low - high) / (high - low or 1.0) for each in distances]
        self.layers = [_layers(*each) for each in zip(batches, heights, curves, strict=True)]
        self.bounds = [
            (each.limits, at.min(), at.max()) for each, at in zip(batches, heights, strict=True)
        ]

        self.grid = self.planes(np.linspace(0, 1, TURNS + 1)[:, None], np.linspace(0, 1, SIZES + 1))

    @cached_property
    def ends(self) -> Floats:
        """The planes of greatest tension and of greatest compression."""
        return np.array([self._extreme(sign) for sign in (1, -1)])

    def planes(self, turn: Floats, size: Floats) -> Floats:
        """(..., 6), for coordinates that broadcast together."""
        turn, size = np.broadcast_arrays(np.clip(turn, 0, 1), np.clip(size, 0, 1))
        middle = np.cos(np.pi * turn)
        slope = np.sin(np.pi * turn)
        used = np.zeros(turn.shape)
        for limits, lowest, highest in self.bounds:
            used = np.maximum(
                used, (middle + slope * highest) / min(limits.rupture, LARGEST_STRAIN)
            )
            used = np.maximum(
                used, -(middle + slope * lowest) / min(limits.crushing, LARGEST_STRAIN)
            )
        scale = (1 - 1e-9) * SMALLEST_SIZE ** (1 - size) / np.maximum(used, 1e-9)

        forces = np.zeros((*turn.shape, 3))
        for each in self.layers:
            strain = (
                (scale * middle)[..., None]
                + (scale * slope)[..., None] * each.height
                + each.locked_in
            )
            forces += np.interp(strain, *each.curve) @ each.first_moments
        return np.concatenate(
            [turn[..., None], size[..., None], forces, (forces @ self.axis)[..., None]], axis=-1
        )

    def _narrowed(self, found: Floats, choose: Callable[[Floats], Floats], times: int) -> Floats:
        """Replaces each plane `found` by what `choose` takes from ever finer grids (planes, 7, 7, 6) about it."""
        for narrowing in range(times):
            window = 1.5 * WINDOW / 3**narrowing
            turns = found[:, TURN, None, None] + window[:, None] / TURNS
            sizes = found[:, SIZE, None, None] + window / SIZES
            better = choose(self.planes(turns, sizes))
            found = np.where(np.isnan(better), found, better)
        return found

    def _extreme(self, sign: int) -> Floats:
        def choose(grids: Floats) -> Floats:
            planes = grids.reshape(len(grids), -1, 6)
            return planes[np.arange(len(planes)), (sign * planes[:, :, N]).argmax(axis=1)]

        bands = np.array(np.split(self.grid[:, 1:], BANDS, axis=1))
        return choose(self._narrowed(choose(bands), choose, 2 * NARROWINGS)[None])[0]

    def strongest(self, levels: Floats) -> Floats:
        """(levels, 6): the plane of greatest moment at each axial force, or NaN."""
        width = SIZES // BANDS
        bands = [self.grid[:, start : start + width + 1] for start in range(0, SIZES, width)]
        if levels.max() > self.grid[:, :, N].max() or levels.min() < self.grid[:, :, N].min():
            # A force between the grid's greatest and the true one is found on the way to the latter.
            steps = np.arange(-2, 3)
            bands += [
                self.planes(end[TURN] + steps[:, None] / TURNS, end[SIZE] + steps / SIZES)
                for end in self.ends
            ]
        found = np.array([_strongest_on(band[None], levels) for band in bands])
        moments = np.nan_to_num(found[:, :, M], nan=-np.inf)
        best = moments.max(axis=0)
        is_rival = np.isfinite(moments) & (moments >= best - RIVAL * np.abs(best))
        if is_rival.any():
            wanted = np.broadcast_to(levels, is_rival.shape)[is_rival]
            found[is_rival] = self._narrowed(
                found[is_rival], lambda grids: _strongest_on(grids, wanted), NARROWINGS
            )
        winners = np.where(is_rival, found[:, :, M], -np.inf).argmax(axis=0)
        return found[winners, np.arange(levels.size)]


def _strongest_on(grids: Floats, levels: Floats) -> Floats:
    """(levels, 6): of the points where a grid's lines cross each axial force, that of greatest moment, or NaN.

    `grids` is (1 or levels, turns, sizes, 6).
    """
    shape = len(grids), -1, 6
    starts = np.concatenate([grids[:, :-1].reshape(shape), grids[:, :, :-1].reshape(shape)], axis=1)
    changes = np.concatenate([np.diff(grids, axis=axis).reshape(shape) for axis in (1, 2)], axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = (levels[:, None] - starts[:, :, N]) / changes[:, :, N]
        shares[~((shares >= 0) & (shares <= 1))] = np.nan
    lines = np.nan_to_num(starts[:, :, M] + shares * changes[:, :, M], nan=-np.inf).argmax(axis=1)
    rows = np.arange(levels.size)
    own = rows % len(grids)
    return starts[own, lines] + shares[rows, lines, None] * changes[own, lines]
