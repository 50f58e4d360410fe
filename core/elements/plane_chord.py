"""Between a plane beam's six end displacements and its three deformations (Crisfield 1991, chapter 7).

The deformations are the extension and each end's rotation from the chord. N, M1 and M2 work on them.
"""

import math

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.kernel import kernel
from plastica.core.elements.block import NONLINEAR, P_DELTA


class PlaneChord:
    def __init__(self, chord: Floats, geometry: int) -> None:
        self.geometry, self.initial = geometry, chord
        self.length = np.linalg.norm(chord, axis=1)
        self.current = chord.copy()
        """The chord that equilibrium is written on: it follows the ends only under nonlinear geometry."""
        self.turn, self.committed_turn = np.zeros(len(chord)), np.zeros(len(chord))
        self.deformation, self.B = np.zeros((len(chord), 3)), np.zeros((len(chord), 1, 3, 6))

    def update(self, ends: Floats) -> None:
        _deform(
            self.geometry, self.initial, ends, self.committed_turn, self.turn, self.current, self.deformation, self.B
        )

    def commit(self) -> None:
        self.committed_turn[:] = self.turn

    def add_stress_stiffness(self, basic_forces: Floats, stiffness: Floats) -> None:
        _add_stress_stiffness(self.geometry == NONLINEAR, self.current, basic_forces, stiffness, np.empty((2, 6)))

    def rotations(self) -> Floats:
        """(elements, 6, 6): from global end values to those along and across the chord."""
        c, s = (self.current / np.linalg.norm(self.current, axis=1, keepdims=True)).T
        matrices = np.zeros((len(c), 6, 6))
        for at in (0, 3):
            matrices[:, at, at] = matrices[:, at + 1, at + 1] = c
            matrices[:, at, at + 1], matrices[:, at + 1, at], matrices[:, at + 2, at + 2] = s, -s, 1
        return matrices


@kernel
def _deform(
    geometry: int, initial: Floats, ends: Floats, committed: Floats, turn: Floats, current: Floats, v: Floats, B: Floats
) -> None:
    for e in range(initial.shape[0]):
        X, Y = initial[e, 0], initial[e, 1]
        du, dv = ends[e, 3] - ends[e, 0], ends[e, 4] - ends[e, 1]
        L = length = math.sqrt(X * X + Y * Y)
        along, across = (X * du + Y * dv) / L, (X * dv - Y * du) / L
        extension, turn[e], tilt = along, across / L, 0.0
        if geometry == NONLINEAR:
            X, Y = X + du, Y + dv
            length = math.sqrt(X * X + Y * Y)
            extension = (2 * L * along + du * du + dv * dv) / (length + L)  # l - L, without the cancellation
            angle = math.atan2(across, L + along)
            turn[e] = angle + 2 * math.pi * math.floor(
                (committed[e] - angle) / (2 * math.pi) + 0.5
            )  # any number of turns
        elif geometry == P_DELTA:
            extension, tilt = along + across**2 / (2 * L), across / L
        current[e, 0], current[e, 1] = X, Y
        v[e, 0], v[e, 1], v[e, 2] = extension, ends[e, 2] - turn[e], ends[e, 5] - turn[e]
        c, s = X / length, Y / length
        for node in range(2):
            sign, at = 2.0 * node - 1, 3 * node
            B[e, 0, 0, at], B[e, 0, 0, at + 1] = sign * (c - tilt * s), sign * (s + tilt * c)
            for row in range(1, 3):
                B[e, 0, row, at], B[e, 0, row, at + 1] = sign * s / length, -sign * c / length
            B[e, 0, 1 + node, at + 2] = 1.0


@kernel
def _add_stress_stiffness(follows: bool, chord: Floats, q: Floats, stiffness: Floats, work: Floats) -> None:
    """N / l z z + (M1 + M2) / l² (r z + z r), where r stretches the chord and z turns it."""
    r, z = work[0], work[1]
    for e in range(chord.shape[0]):
        length = math.sqrt(chord[e, 0] ** 2 + chord[e, 1] ** 2)
        c, s = chord[e, 0] / length, chord[e, 1] / length
        r[0], r[1], r[2], r[3], r[4], r[5] = -c, -s, 0.0, c, s, 0.0
        z[0], z[1], z[2], z[3], z[4], z[5] = s, -c, 0.0, -s, c, 0.0
        shear = (q[e, 1] + q[e, 2]) / length**2 if follows else 0.0
        for i in range(6):
            for j in range(6):
                stiffness[e, i, j] += q[e, 0] / length * z[i] * z[j] + shear * (r[i] * z[j] + z[i] * r[j])
