"""The corotational chord in space, after Battini and Pacoste (2002), with rigid end offsets.

Each end carries a triad. The rotation unknowns since the last commit are a rotation vector that turns it, so the
tangent is symmetric and no total angle is ever singular. The chord's y lies in the plane of the triads' mean y.
"""

import math

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.kernel import kernel
from plastica.core.elements.chords import Chord

NUDGE = 1e-7

Vector = tuple[float, float, float]


class SpaceChord(Chord):
    def __init__(self, span: Floats, up: Floats, offsets: Floats, in_plane: bool) -> None:
        super().__init__(span, up, offsets, in_plane, second_order=True)
        count = len(span)
        self.frames = np.repeat(self.axes[:, None], 3, axis=1)
        """(elements, 3, 3, 3): the triads at the two ends and the chord's, each with its axes as rows."""
        self.committed, self.reference = self.frames.copy(), self.axes[:, 0].copy()
        self._ends, self._turned = np.zeros((count, 12)), np.zeros((count, 12))
        self._v, self._B, self._rest = np.zeros((count, 6)), np.zeros((count, 6, 12)), np.zeros((count, 6))
        self.update(np.zeros((count, len(self.columns))))
        self._rest = self._v.copy()  # round-off, which would otherwise load an unloaded frame

    def update(self, ends: Floats) -> None:
        self._ends[:, self.columns] = ends
        self._evaluate(self._ends - self._turned, self.frames, self._v, self._B)
        self.axes = self.frames[:, 2]
        self.deformation, self.B = (self._v - self._rest)[:, : self.rows], self._B[:, : self.rows, self.columns]

    def _evaluate(self, ends: Floats, frames: Floats, v: Floats, B: Floats) -> None:
        _deform(self.reference, self.length, self.offsets, self.committed, ends, frames, v, B)

    def commit(self) -> None:
        self.committed[:] = self.frames
        self._turned = self._ends * np.tile([0, 0, 0, 1, 1, 1], 2)

    def stress_stiffness(self, basic_forces: Floats) -> Floats:
        """The derivative of Bt q, by differences of the exact B: the forces are exact, and this is good to 1e-7."""
        q, here = basic_forces[:, None, : self.rows], self._ends - self._turned
        frames, v, B = np.empty_like(self.frames), np.empty_like(self._v), np.empty_like(self._B)
        stiffness, base = np.zeros((len(q), 12, 12)), (q @ self._B[:, : self.rows])[:, 0]
        for column in (each for each in self.columns if each >= 3):
            step, ends = NUDGE * (self.length if column in (6, 7, 8) else np.ones(1)), here.copy()
            ends[:, column] += step
            self._evaluate(ends, frames, v, B)
            stiffness[:, column] = ((q @ B[:, : self.rows])[:, 0] - base) / step[:, None]
        stiffness[:, :3] = -stiffness[:, 6:9]  # only the difference of the translations matters
        stiffness = stiffness[:, self.columns][:, :, self.columns]
        return (stiffness + stiffness.transpose(0, 2, 1)) / 2


@kernel
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@kernel
def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@kernel
def _mix(p: float, a: Vector, q: float, b: Vector) -> Vector:
    return p * a[0] + q * b[0], p * a[1] + q * b[1], p * a[2] + q * b[2]


@kernel
def _series(w: Vector, first: float, second: float, v: Vector) -> Vector:
    """v + first w x v + second w x (w x v): the form of a rotation and of its derivative."""
    once = _cross(w, v)
    return _mix(1.0, _mix(1.0, v, first, once), second, _cross(w, once))


@kernel
def _coefficients(w: Vector) -> tuple[float, float, float]:
    """sin t / t, (1 - cos t) / t² and (t - sin t) / t³."""
    t2 = _dot(w, w)
    if t2 < 1e-4:
        return 1 - t2 / 6 + t2 * t2 / 120, 0.5 - t2 / 24 + t2 * t2 / 720, 1 / 6 - t2 / 120
    t = math.sqrt(t2)
    return math.sin(t) / t, 2 * math.sin(t / 2) ** 2 / t2, (t - math.sin(t)) / (t * t2)


@kernel
def _row(frames: Floats, e: int, frame: int, axis: int) -> Vector:
    return frames[e, frame, axis, 0], frames[e, frame, axis, 1], frames[e, frame, axis, 2]


@kernel
def _local_rotation(frames: Floats, e: int, end: int) -> tuple[Vector, float]:
    """The rotation vector from the chord's axes to an end's, and the coefficient of its inverse derivative."""
    x, y, z = _row(frames, e, 2, 0), _row(frames, e, 2, 1), _row(frames, e, 2, 2)
    a, b, c = _row(frames, e, end, 0), _row(frames, e, end, 1), _row(frames, e, end, 2)
    sine = (_dot(z, b) - _dot(y, c)) / 2, (_dot(x, c) - _dot(z, a)) / 2, (_dot(y, a) - _dot(x, b)) / 2
    size = math.sqrt(_dot(sine, sine))
    t = math.atan2(size, (_dot(x, a) + _dot(y, b) + _dot(z, c) - 1) / 2)
    inverse = 1 / 12 + t * t / 720 if t < 1e-2 else (1 - t / 2 / math.tan(t / 2)) / (t * t)
    return _mix(t / size if size > 1e-12 else 1.0, sine, 0.0, sine), inverse


@kernel
def _deform(
    axis: Floats, L: Floats, offsets: Floats, committed: Floats, u: Floats, frames: Floats, v: Floats, B: Floats
) -> None:
    zero = (0.0, 0.0, 0.0)
    for e in range(L.size):
        psi = ((u[e, 3], u[e, 4], u[e, 5]), (u[e, 9], u[e, 10], u[e, 11]))
        series = (_coefficients(psi[0]), _coefficients(psi[1]))
        X, moved = (axis[e, 0], axis[e, 1], axis[e, 2]), (u[e, 6] - u[e, 0], u[e, 7] - u[e, 1], u[e, 8] - u[e, 2])
        for end in range(2):
            for row in range(3):
                turned = _series(psi[end], series[end][0], series[end][1], _row(committed, e, end, row))
                frames[e, end, row, 0], frames[e, end, row, 1], frames[e, end, row, 2] = turned
            moved = _mix(1.0, moved, offsets[e, end], _mix(1.0, X, -1.0, _row(frames, e, end, 0)))
        chord = _mix(L[e], X, 1.0, moved)
        length = math.sqrt(_dot(chord, chord))
        x, mean = _mix(1 / length, chord, 0.0, zero), _mix(0.5, _row(frames, e, 0, 1), 0.5, _row(frames, e, 1, 1))
        z = _cross(x, mean)
        z = _mix(1 / math.sqrt(_dot(z, z)), z, 0.0, zero)
        y = _cross(z, x)
        for k in range(3):
            frames[e, 2, 0, k], frames[e, 2, 1, k], frames[e, 2, 2, k] = x[k], y[k], z[k]
        (first, inverse_1), (second, inverse_2) = _local_rotation(frames, e, 0), _local_rotation(frames, e, 1)
        v[e, 0] = (2 * L[e] * _dot(X, moved) + _dot(moved, moved)) / (length + L[e])
        v[e, 1], v[e, 2], v[e, 3], v[e, 4], v[e, 5] = first[2], second[2], first[1], second[1], second[0] - first[0]

        for column in range(12):
            end, k = column // 6, column % 3
            unit = (1.0 if k == 0 else 0.0, 1.0 if k == 1 else 0.0, 1.0 if k == 2 else 0.0)
            spin, shift = zero, _mix(2.0 * end - 1, unit, 0.0, zero)
            if column % 6 >= 3:
                spin = _series(psi[end], series[end][1], series[end][2], unit)
                shift = _mix(-offsets[e, end], _cross(spin, _row(frames, e, end, 0)), 0.0, zero)
            about_y, about_z = -_dot(z, shift) / length, _dot(y, shift) / length
            about_x = (about_y * _dot(mean, x) + _dot(spin, _cross(_row(frames, e, end, 1), z)) / 2) / _dot(mean, y)
            own, rigid = (_dot(x, spin), _dot(y, spin), _dot(z, spin)), (about_x, about_y, about_z)
            one = _series(first, -0.5, inverse_1, _mix(1.0 - end, own, -1.0, rigid))
            two = _series(second, -0.5, inverse_2, _mix(1.0 * end, own, -1.0, rigid))
            B[e, 0, column], B[e, 5, column] = _dot(x, shift), two[0] - one[0]
            B[e, 1, column], B[e, 2, column], B[e, 3, column], B[e, 4, column] = one[2], two[2], one[1], two[1]
