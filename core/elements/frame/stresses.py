"""The greatest von Mises stress in sections of beams: at both ends of each element, and where it peaks between.

A section that has not yielded takes its stress from the section forces, which statics gives exactly anywhere, at the
points of its edge: sqrt(sigma² + 3 tau²), and no more than the yield stress. Any other section has the stress of the
worst fibre at the nearest integration point, which has no shear.
"""

import math
from collections.abc import Mapping

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.kernel import inlined, lean
from plastica.core.elements.frame.chords import Chord
from plastica.core.elements.frame.sections import MY, MZ, VY, VZ, BeamSections, N, T
from plastica.core.elements.frame.statics import force_cubics
from plastica.core.materials.contract import Material
from plastica.core.sections.check_points import (
    NORMAL,
    RESIDUAL,
    ROWS,
    SHEAR_Y,
    SHEAR_Z,
    STRENGTH,
    THERMAL,
    check_points,
)
from plastica.core.sections.fibres.fibre_sections import FibreSections

LANES = 16
"""Points are checked in runs of this fixed length, which lets their loop vectorise."""
STRESS = 0
PLASTIC_STRAIN = 1
YIELD_RATIO = 3
"""Columns of `FibreSections.worst_fibres`."""


def stays_linear(material: Material) -> bool:
    """Whether it is linear until it yields, as concrete is not."""
    limits = material.limits
    return math.isinf(limits.cracking) and math.isinf(limits.crushing)


class BeamStresses:
    def __init__(self, sections: BeamSections, chord: Chord, shares: Floats) -> None:
        """`shares` are those of the integration points."""
        samples = np.unique(np.round([0.0, *shares, 1.0], 12))
        nearest = np.abs(samples[:, None] - shares).argmin(axis=1)
        self._nearest = (
            np.arange(len(sections.forces)).reshape(-1, shares.size).take(nearest, axis=1)
        )
        """(elements, samples): the integration point whose state each sample has."""
        self._lengths = chord.full_length

        def between_nodes(along: Floats) -> Floats:
            return (chord.offsets[:, :1] + np.outer(chord.length, along)) / chord.full_length[
                :, None
            ]

        self._shares = between_nodes(samples)
        middles = (samples[1:-2] + samples[2:-1]) / 2
        self._bounds = between_nodes(np.array([0.0, 0.0, *middles, 1.0, 1.0]))
        """A sample may move to a peak between its bound and the next. So those at the ends stay."""

        self._sets = [
            (np.flatnonzero(np.isin(self._nearest, where)), each)
            for where, each in sections.sets
            if all(stays_linear(batch.material) for batch in each.batches)
        ]
        self._may_twist = T in sections.components
        self._no_heat = np.zeros((len(self._lengths), 3))
        self._tables: dict[tuple[FibreSections, bool], Floats] = {}

    def fields(self, stored: Mapping[str, Floats], worst: Floats) -> dict[str, Floats]:
        """The stress at a few samples along each element, and their shares of the way from node to node.

        `worst` has the worst fibres of every integration point.
        """
        stress = worst[:, STRESS].take(self._nearest)
        shares = self._shares.copy()
        if self._sets:
            cubics = force_cubics(stored, self._lengths)
            heat = self._no_heat
            if "heat" in stored:
                heat = np.zeros_like(heat)
                heat[:, : stored["heat"].shape[2]] = stored["heat"][:, 0]
            is_twisted = self._may_twist and _is_twisted(stored["section-forces"])
            state = self._nearest, worst, self._bounds, cubics, heat
            for samples, sections in self._sets:
                _find_stresses(
                    samples,
                    *state,
                    self._table(sections, is_twisted),
                    shares,
                    stress,
                    np.empty(2 * LANES),
                )
        return {"member-stress": stress, "stress-shares": shares}

    def _table(self, sections: FibreSections, with_torsion: bool) -> Floats:
        """(runs, ROWS x LANES): the section's check points. Some come twice, to fill the last run."""
        key = sections, with_torsion
        if key not in self._tables:
            points = check_points(sections, with_torsion)
            runs = math.ceil(points.shape[1] / LANES)
            self._tables[key] = (
                np.resize(points.T, (runs, LANES, ROWS)).swapaxes(1, 2).reshape(runs, -1).copy()
            )
        return self._tables[key]


def _is_twisted(forces: Floats) -> bool:
    """Whether any torque is more than round-off."""
    return bool(np.abs(forces[..., T]).max() > 1e-6 * np.abs(forces[..., MY:]).max())


@inlined
def _force(cubics: Floats, e: int, c: int, s: float) -> float:
    return cubics[e, 0, c] + s * (cubics[e, 1, c] + s * (cubics[e, 2, c] + s * cubics[e, 3, c]))


@inlined
def _weighed(run: Floats, row: int, lane: int, factors: tuple[float, float, float]) -> float:
    """The sum over three rows of one point."""
    at = row * LANES + lane
    return factors[0] * run[at] + factors[1] * run[at + LANES] + factors[2] * run[at + 2 * LANES]


@lean
def _worst_point(
    e: int, s: float, cubics: Floats, heat: Floats, table: Floats, room: Floats
) -> tuple[int, int, float]:
    """The run and the lane of the point with the greatest stress, at share `s` of element `e`, and that stress."""
    bending = _force(cubics, e, N, s), _force(cubics, e, MZ, s), _force(cubics, e, MY, s)
    shearing = _force(cubics, e, VY, s), _force(cubics, e, VZ, s), _force(cubics, e, T, s)
    heating = heat[e, 0], heat[e, 1], heat[e, 2]
    room[:] = 0.0  # for each lane the greatest square so far, and then its run
    for index in range(len(table)):
        run = table[index]
        for lane in range(min(LANES, room.size // 2)):
            sigma = run[RESIDUAL * LANES + lane] + _weighed(run, THERMAL, lane, heating)
            sigma += _weighed(run, NORMAL, lane, bending)
            tau_y = _weighed(run, SHEAR_Y, lane, shearing)
            tau_z = _weighed(run, SHEAR_Z, lane, shearing)
            in_compression = run[STRENGTH * LANES + lane]
            in_tension = run[(STRENGTH + 1) * LANES + lane]
            strength = in_tension if sigma > 0 else in_compression
            square = min(sigma * sigma + 3 * (tau_y * tau_y + tau_z * tau_z), strength * strength)
            most = room[lane]
            its_run = room[LANES + lane]
            room[LANES + lane] = its_run + (square > most) * (index - its_run)
            room[lane] = max(most, square)
    worst = 0
    for lane in range(1, LANES):
        if room[lane] > room[worst]:
            worst = lane
    return int(room[LANES + worst]), worst, math.sqrt(room[worst])


@inlined
def _normal_term(cubics: Floats, e: int, power: int, run: Floats, lane: int) -> float:
    return _weighed(
        run, NORMAL, lane, (cubics[e, power, N], cubics[e, power, MZ], cubics[e, power, MY])
    )


@lean
def _find_stresses(
    samples: Ints, nearest: Ints, worst: Floats, bounds: Floats, cubics: Floats, heat: Floats, table: Floats,
    shares: Floats, stress: Floats, room: Floats,
) -> None:  # fmt: skip
    """Sets `stress`, and moves a sample to where the normal stress of its worst point turns, if that is worse."""
    for sample in samples:
        e, k = divmod(sample, shares.shape[1])
        point = nearest[e, k]
        if worst[point, PLASTIC_STRAIN] > 0 or math.isnan(worst[point, STRESS]):
            continue
        index, lane, most = _worst_point(e, shares[e, k], cubics, heat, table, room)

        # The roots of a s² + b s + c, in the form that stays exact as a vanishes.
        a = 3 * _normal_term(cubics, e, 3, table[index], lane)
        b = 2 * _normal_term(cubics, e, 2, table[index], lane)
        c = _normal_term(cubics, e, 1, table[index], lane)
        if abs(a) + abs(b) > 1e-9 * most and b * b > 4 * a * c:
            q = -(b + math.copysign(math.sqrt(b * b - 4 * a * c), b)) / 2
            for s in (c / q, q / a if a else -1.0):
                if bounds[e, k] < s < bounds[e, k + 1]:
                    peak = _worst_point(e, s, cubics, heat, table, room)[2]
                    if peak > most:
                        shares[e, k] = s
                        most = peak

        # Some laws leave their line without any plastic strain.
        is_linear = worst[point, YIELD_RATIO] <= 1
        stress[e, k] = most if is_linear else max(most, stress[e, k])
