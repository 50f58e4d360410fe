"""What a load along a beam does as the beam turns under it.

The load keeps its direction. Its equivalent end moments are really forces P on levers of unit length along the axis:
one for each rigid offset, and two at Gauss points of the flexible part. A lever that turns by r = (ry, rz) in its
initial local axes lets its force do the work

    W = Px (cos |r| - 1) + (Py rz - Pz ry) sin |r| / |r|

The equivalent moments are the part of W that is linear in r, and this module adds the rest. To second order that is
-Px |r|² / 2: the geometric stiffness of the amount by which the axial force differs from its mean in the element.
"""

import math

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.kernel import inlined, lean
from plastica.core.elements import actions
from plastica.core.elements.actions import Loads


class Levers:
    def __init__(self, turns: Floats, turns_far: bool) -> None:
        """`turns` is (elements, levers, 2, dofs): each lever's ry and rz. Unless it `turns_far`, W is quadratic."""
        self._turns = np.ascontiguousarray(turns)
        self._turns_far = turns_far

    def loads(self, forces: Floats) -> Loads:
        """`forces` is (elements, levers, 3), in local axes. Those that cannot matter are left out."""
        working = forces if self._turns_far else forces[..., 0]
        if np.abs(working).max() <= 1e-12 * np.abs(forces).max():
            return {}
        return {actions.LEVER_FORCES: forces}

    def add(
        self,
        loads: Loads,
        values: Floats,
        forces: Floats | None = None,
        stiffness: Floats | None = None,
    ) -> None:
        """Take the derivatives of W, at these `values` of the degrees of freedom, from what is given."""
        if actions.LEVER_FORCES not in loads:
            return
        if forces is None:
            forces = np.zeros(values.shape)
        if stiffness is None:
            stiffness = np.empty((0, 0, 0))
        _add_work(
            self._turns,
            np.ascontiguousarray(loads[actions.LEVER_FORCES]),
            self._turns_far,
            values,
            forces,
            stiffness,
        )


@inlined
def _sine_ratio(u: float) -> tuple[float, float, float]:
    """s = sin |r| / |r|, and its first two derivatives by u = |r|²."""
    if u < 1e-2:
        s = 1 - u * (1 / 6 - u * (1 / 120 - u * (1 / 5040 - u / 362880)))
        slope = -1 / 6 + u * (1 / 60 - u * (1 / 1680 - u / 90720))
        return s, slope, 1 / 60 - u * (1 / 840 - u / 30240)
    angle = math.sqrt(u)
    s = math.sin(angle) / angle
    slope = (math.cos(angle) - s) / (2 * u)
    return s, slope, -(s / 2 + 3 * slope) / (2 * u)


@lean
def _add_work(
    turns: Floats, P: Floats, turns_far: bool, values: Floats, forces: Floats, stiffness: Floats
) -> None:
    count, levers, _, dofs = turns.shape
    for e in range(count):
        for k in range(levers):
            Px = P[e, k, 0]
            Py = P[e, k, 1]
            Pz = P[e, k, 2]
            if Px == 0 and Py == 0 and Pz == 0:
                continue
            ry = rz = 0.0
            for i in range(dofs):
                ry += turns[e, k, 0, i] * values[e, i]
                rz += turns[e, k, 1, i] * values[e, i]
            s, ds, dds = _sine_ratio(ry * ry + rz * rz) if turns_far else (1.0, 0.0, 0.0)

            # Twice the first, and four times the second, derivative of W by |r|²; that of cos |r| is -s / 2.
            across = Py * rz - Pz * ry
            first = 2 * across * ds - Px * s
            second = 4 * across * dds - 2 * Px * ds
            Wy = first * ry - (s - 1) * Pz
            Wz = first * rz + (s - 1) * Py
            Wyy = first + second * ry * ry - 4 * ds * ry * Pz
            Wzz = first + second * rz * rz + 4 * ds * rz * Py
            Wyz = second * ry * rz + 2 * ds * (ry * Py - rz * Pz)

            for i in range(dofs):
                y = turns[e, k, 0, i]
                z = turns[e, k, 1, i]
                if y == 0 and z == 0:
                    continue
                forces[e, i] -= Wy * y + Wz * z
                for j in range(dofs if stiffness.size else 0):
                    stiffness[e, i, j] -= (Wyy * y + Wyz * z) * turns[e, k, 0, j] + (
                        Wyz * y + Wzz * z
                    ) * turns[e, k, 1, j]
