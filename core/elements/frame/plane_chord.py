"""The plane corotational chord, for any number of turns."""

import math

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.kernel import lean
from plastica.core.elements.frame.chords import Chord


class PlaneChord(Chord):
    def __init__(self, span: Floats, up: Floats) -> None:
        super().__init__(span, up, np.zeros((len(span), 2)), in_plane=True, second_order=True)
        self.turn = np.zeros(len(span))
        self.committed_turn = np.zeros(len(span))
        self.current = self.length.copy()

    def update(self, ends: Floats) -> None:
        _deform(
            self.span,
            ends,
            self.committed_turn,
            self.turn,
            self.current,
            self.axes,
            self.deformation,
            self.B,
        )

    def commit(self) -> None:
        self.committed_turn[:] = self.turn

    def stress_stiffness(self, basic_forces: Floats) -> Floats:
        stiffness = np.empty((len(self.span), 6, 6))
        _stress_stiffness(self.axes, self.current, basic_forces, stiffness, np.empty((2, 6)))
        return stiffness


@lean
def _deform(
    span: Floats,
    ends: Floats,
    committed: Floats,
    turn: Floats,
    current: Floats,
    axes: Floats,
    v: Floats,
    B: Floats,
) -> None:
    for e in range(span.shape[0]):
        X = span[e, 0]
        Y = span[e, 1]
        du = ends[e, 3] - ends[e, 0]
        dv = ends[e, 4] - ends[e, 1]
        L = math.sqrt(X * X + Y * Y)
        length = math.sqrt((X + du) ** 2 + (Y + dv) ** 2)
        along = (X * du + Y * dv) / L
        across = (X * dv - Y * du) / L
        angle = math.atan2(across, L + along)
        turn[e] = angle + 2 * math.pi * math.floor((committed[e] - angle) / (2 * math.pi) + 0.5)
        v[e, 0] = (2 * L * along + du * du + dv * dv) / (
            length + L
        )  # l - L, without the cancellation
        v[e, 1] = ends[e, 2] - turn[e]
        v[e, 2] = ends[e, 5] - turn[e]
        current[e] = length
        c = (X + du) / length
        s = (Y + dv) / length
        axes[e, 0, 0] = c
        axes[e, 0, 1] = s
        axes[e, 1, 0] = -s
        axes[e, 1, 1] = c
        for node in range(2):
            sign = 2.0 * node - 1
            at = 3 * node
            B[e, 0, at] = sign * c
            B[e, 0, at + 1] = sign * s
            for row in range(1, 3):
                B[e, row, at] = sign * s / length
                B[e, row, at + 1] = -sign * c / length


@lean
def _stress_stiffness(
    axes: Floats, length: Floats, q: Floats, stiffness: Floats, work: Floats
) -> None:
    """N / l z z + (M1 + M2) / l² (r z + z r), where r stretches the chord and z turns it."""
    r = work[0]
    z = work[1]
    for e in range(length.size):
        c = axes[e, 0, 0]
        s = axes[e, 0, 1]
        r[0] = -c
        r[1] = -s
        r[2] = 0.0
        r[3] = c
        r[4] = s
        r[5] = 0.0
        z[0] = s
        z[1] = -c
        z[2] = 0.0
        z[3] = -s
        z[4] = c
        z[5] = 0.0
        shear = (q[e, 1] + q[e, 2]) / length[e] ** 2
        for i in range(6):
            for j in range(6):
                stiffness[e, i, j] = q[e, 0] / length[e] * z[i] * z[j] + shear * (
                    r[i] * z[j] + z[i] * r[j]
                )
