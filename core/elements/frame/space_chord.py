"""The corotational chord in space, after Battini and Pacoste (2002), with rigid end offsets.

Each end carries a triad. The rotation unknowns since the last commit are a rotation vector that turns it, so the
tangent is symmetric and no total angle is ever singular. The chord's y lies in the plane of the triads' mean y.
"""

import math

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.kernel import inlined, lean
from plastica.core.base.threads import in_parallel
from plastica.core.elements.frame.chords import Chord

NUDGE = 1e-7

Vector = tuple[float, float, float]
Pose = tuple[
    tuple[Vector, Vector], tuple[Vector, Vector], tuple[tuple[Vector, float], ...], float, float
]
"""For each end its rotation vector, that one's `_coefficients` and its `_local_rotation`; the length; the extension."""


class SpaceChord(Chord):
    def __init__(self, span: Floats, up: Floats, offsets: Floats, in_plane: bool) -> None:
        super().__init__(span, up, offsets, in_plane, second_order=True)
        count = len(span)
        self._columns = self.columns if in_plane else slice(None)
        self.frames = np.repeat(self.axes[:, None], 3, axis=1)
        """(elements, 3, 3, 3): the triads at the two ends and the chord's, each with its axes as rows."""
        self.committed = self.frames.copy()
        self.reference = self.axes[:, 0].copy()
        self._ends = np.zeros((count, 12))
        self._turned = np.zeros((count, 12))
        self._v = np.zeros((count, 6))
        self._B = np.zeros((count, 6, 12))
        self._rest = np.zeros((count, 6))
        self.update(np.zeros((count, len(self.columns))))
        self._rest = self._v.copy()  # round-off, which would otherwise load an unloaded frame

    def update(self, ends: Floats) -> None:
        self._ends[:, self._columns] = ends
        _deform(*self._geometry(), self.frames, self._v, self._B, np.empty(12))
        self.axes = self.frames[:, 2]
        self.deformation, self.B = (
            (self._v - self._rest)[:, : self.rows],
            self._B[:, : self.rows, self._columns],
        )

    def _geometry(self) -> tuple[Floats, Floats, Floats, Floats, Floats]:
        return self.reference, self.length, self.offsets, self.committed, self._ends - self._turned

    def commit(self) -> None:
        self.committed[:] = self.frames
        self._turned = self._ends * np.tile([0, 0, 0, 1, 1, 1], 2)

    def stress_stiffness(self, basic_forces: Floats) -> Floats:
        """The derivative of Bt q, by differences: the forces are exact, and this is good to 1e-7."""
        q = np.zeros_like(self._v)
        stiffness = np.empty((len(self._v), 12, 12))
        q[:, : self.rows] = basic_forces[:, : self.rows]
        arrays = *self._geometry(), np.empty_like(self.frames), q, stiffness
        in_parallel(
            len(q),
            lambda start, stop: _differentiate(start, stop, *arrays, np.empty(12), np.empty(12)),
            120,
        )
        return stiffness[:, self._columns][:, :, self._columns]


@inlined
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inlined
def _mix(p: float, a: Vector, q: float, b: Vector) -> Vector:
    return p * a[0] + q * b[0], p * a[1] + q * b[1], p * a[2] + q * b[2]


@inlined
def _series(w: Vector, first: float, second: float, v: Vector) -> Vector:
    """v + first w x v + second w x (w x v): the form of a rotation and of its derivative."""
    once = _cross(w, v)
    return _mix(1.0, _mix(1.0, v, first, once), second, _cross(w, once))


@lean
def _coefficients(w: Vector) -> tuple[float, float, float]:
    """sin t / t, (1 - cos t) / t² and (t - sin t) / t³."""
    t2 = _dot(w, w)
    if t2 < 1e-4:
        return (
            1 - t2 * (1 / 6 - t2 * (1 / 120)),
            0.5 - t2 * (1 / 24 - t2 * (1 / 720)),
            1 / 6 - t2 * (1 / 120),
        )
    t = math.sqrt(t2)
    return math.sin(t) / t, 2 * math.sin(t / 2) ** 2 / t2, (t - math.sin(t)) / (t * t2)


@inlined
def _row(frames: Floats, e: int, frame: int, axis: int) -> Vector:
    return frames[e, frame, axis, 0], frames[e, frame, axis, 1], frames[e, frame, axis, 2]


@lean
def _local_rotation(frames: Floats, e: int, end: int) -> tuple[Vector, float]:
    """The rotation vector from the chord's axes to an end's, and the coefficient of its inverse derivative."""
    x = _row(frames, e, 2, 0)
    y = _row(frames, e, 2, 1)
    z = _row(frames, e, 2, 2)
    a = _row(frames, e, end, 0)
    b = _row(frames, e, end, 1)
    c = _row(frames, e, end, 2)
    sine = (
        (_dot(z, b) - _dot(y, c)) / 2,
        (_dot(x, c) - _dot(z, a)) / 2,
        (_dot(y, a) - _dot(x, b)) / 2,
    )
    s2 = _dot(sine, sine)
    cosine = (_dot(x, a) + _dot(y, b) + _dot(z, c) - 1) / 2
    if (
        s2 < 2.5e-3 and cosine > 0
    ):  # as nearly every element is; both series are then exact to round-off
        ratio = 1 + s2 * (
            1 / 6 + s2 * (3 / 40 + s2 * (15 / 336 + s2 * (105 / 3456 + s2 * 945 / 42240)))
        )
        t2 = ratio * ratio * s2
        return _mix(ratio, sine, 0.0, sine), 1 / 12 + t2 * (
            1 / 720 + t2 * (1 / 30240 + t2 / 1209600)
        )
    t = math.atan2(math.sqrt(s2), cosine)
    return _mix(t / math.sqrt(s2), sine, 0.0, sine), (1 - t / 2 / math.tan(t / 2)) / (t * t)


@lean
def _pose(
    e: int, axis: Floats, L: Floats, offsets: Floats, committed: Floats, u: Floats, frames: Floats
) -> Pose:
    """Sets the element's frames."""
    zero = (0.0, 0.0, 0.0)
    psi = ((u[e, 3], u[e, 4], u[e, 5]), (u[e, 9], u[e, 10], u[e, 11]))
    series = (_coefficients(psi[0]), _coefficients(psi[1]))
    X = (axis[e, 0], axis[e, 1], axis[e, 2])
    moved = (u[e, 6] - u[e, 0], u[e, 7] - u[e, 1], u[e, 8] - u[e, 2])
    for end in range(2):
        for row in range(3):
            turned = _series(psi[end], series[end][0], series[end][1], _row(committed, e, end, row))
            frames[e, end, row, 0], frames[e, end, row, 1], frames[e, end, row, 2] = turned
        moved = _mix(1.0, moved, offsets[e, end], _mix(1.0, X, -1.0, _row(frames, e, end, 0)))
    chord = _mix(L[e], X, 1.0, moved)
    length = math.sqrt(_dot(chord, chord))
    x = _mix(1 / length, chord, 0.0, zero)
    z = _cross(x, _mix(0.5, _row(frames, e, 0, 1), 0.5, _row(frames, e, 1, 1)))
    z = _mix(1 / math.sqrt(_dot(z, z)), z, 0.0, zero)
    y = _cross(z, x)
    for k in range(3):
        frames[e, 2, 0, k] = x[k]
        frames[e, 2, 1, k] = y[k]
        frames[e, 2, 2, k] = z[k]
    extension = (2 * L[e] * _dot(X, moved) + _dot(moved, moved)) / (length + L[e])
    return (
        psi,
        series,
        (_local_rotation(frames, e, 0), _local_rotation(frames, e, 1)),
        length,
        extension,
    )


@lean
def _end_forces(
    e: int, pose: Pose, offsets: Floats, frames: Floats, q: Floats, forces: Floats
) -> None:
    """Bt q: the end forces that do the same work as the basic forces q."""
    psi, series, local, length, _ = pose
    x = _row(frames, e, 2, 0)
    y = _row(frames, e, 2, 1)
    z = _row(frames, e, 2, 2)
    moments = (  # in the chord's axes, on each end's turn from the chord
        _series(local[0][0], 0.5, local[0][1], (-q[5], q[3], q[1])),
        _series(local[1][0], 0.5, local[1][1], (q[5], q[4], q[2])),
    )
    on_chord = _mix(1.0, moments[0], 1.0, moments[1])
    mean = _mix(0.5, _row(frames, e, 0, 1), 0.5, _row(frames, e, 1, 1))
    twist = on_chord[0] / _dot(mean, y)
    shear = _mix((on_chord[1] + twist * _dot(mean, x)) / length, z, -on_chord[2] / length, y)
    pull = _mix(q[0], x, 1.0, shear)
    for end in range(2):
        own = _mix(1.0, _mix(moments[end][0], x, moments[end][1], y), moments[end][2], z)
        rest = _mix(
            twist / 2,
            _cross(_row(frames, e, end, 1), z),
            offsets[e, end],
            _cross(_row(frames, e, end, 0), pull),
        )
        moment = _series(psi[end], -series[end][1], series[end][2], _mix(1.0, own, -1.0, rest))
        for k in range(3):
            forces[6 * end + k] = (2 * end - 1) * pull[k]
            forces[6 * end + 3 + k] = moment[k]


@lean
def _deform(
    axis: Floats, L: Floats, offsets: Floats, committed: Floats, u: Floats,
    frames: Floats, v: Floats, B: Floats, unit: Floats,
) -> None:  # fmt: skip
    for e in range(L.size):
        pose = _pose(e, axis, L, offsets, committed, u, frames)
        first = pose[2][0][0]
        second = pose[2][1][0]
        v[e, 0] = pose[4]
        v[e, 5] = second[0] - first[0]
        v[e, 1] = first[2]
        v[e, 2] = second[2]
        v[e, 3] = first[1]
        v[e, 4] = second[1]
        for row in range(6):
            for other in range(6):
                unit[other] = 1.0 if other == row else 0.0
            _end_forces(e, pose, offsets, frames, unit, B[e, row])


@lean
def _differentiate(
    start: int, stop: int, axis: Floats, L: Floats, offsets: Floats, committed: Floats, u: Floats,
    frames: Floats, q: Floats, stiffness: Floats, base: Floats, nudged: Floats,
) -> None:  # fmt: skip
    for e in range(start, stop):
        _end_forces(
            e, _pose(e, axis, L, offsets, committed, u, frames), offsets, frames, q[e], base
        )
        for i in range(3, 12):
            here = u[e, i]
            step = NUDGE * (L[e] if 6 <= i < 9 else 1.0)
            u[e, i] = here + step
            _end_forces(
                e, _pose(e, axis, L, offsets, committed, u, frames), offsets, frames, q[e], nudged
            )
            u[e, i] = here
            for j in range(12):
                stiffness[e, i, j] = (nudged[j] - base[j]) / step
                if 6 <= i < 9:  # only the difference of the translations matters
                    stiffness[e, i - 6, j] = -stiffness[e, i, j]
        for i in range(12):
            for j in range(i):
                stiffness[e, i, j] = stiffness[e, j, i] = (
                    stiffness[e, i, j] + stiffness[e, j, i]
                ) / 2
