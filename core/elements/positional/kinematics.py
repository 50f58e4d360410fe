"""Equation 25 of Rigobello, Munaiar Neto and Coda, reduced to what a section needs of it.

A point at (y, z) of the section, where the warping mode is w, lies at

    Y + y g1 + z g2 + y² L1 g1 + z² L2 g2 + w W g1 x g2  =  d0 + y d1 + z d2 + y² d3 + z² d4 + w d5.

Its deformation gradient is made of eleven vectors: the rates a0 to a5 of d0 to d5 along the axis, and d1 to d5. So
Green's strain anywhere in the section is linear in their scalar products, which are the section's strain measures.
"""

from itertools import permutations

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.kernel import kernel
from plastica.core.elements.positional.geometry import Geometry, lagrange

A0, A1, A2, A3, A4, A5, D1, D2, D3, D4, D5 = range(11)
VECTORS = 11
VARIABLES = 21
# A section's variables: Y', g1, g2, L1, L2, W, then the rates of the last five. ONE stands in for a missing factor.
_DY = 0
_G1 = 3
_G2 = 6
_L1 = 9
_L2 = 10
_W = 11
_DG1 = 12
_DG2 = 15
_DL1 = 18
_DL2 = 19
_DW = 20
_ONE = 21


def _terms() -> Ints:
    """Each component of each vector is a sum of products: rows of the component, a sign, and three factors."""
    rows = []
    for i in range(3):
        for vector, variable in ((A0, _DY), (A1, _DG1), (A2, _DG2), (D1, _G1), (D2, _G2)):
            rows.append((3 * vector + i, 1, variable + i, _ONE, _ONE))
        for vector, size, direction in (
            *((D3, _L1, _G1), (A3, _DL1, _G1), (A3, _L1, _DG1)),
            *((D4, _L2, _G2), (A4, _DL2, _G2), (A4, _L2, _DG2)),
        ):
            rows.append((3 * vector + i, 1, size, direction + i, _ONE))
    for i, j, k in permutations(range(3)):
        sign = 1 if (j - i) % 3 == 1 else -1
        for vector, size, one, two in (
            (D5, _W, _G1, _G2),
            (A5, _DW, _G1, _G2),
            (A5, _W, _DG1, _G2),
            (A5, _W, _G1, _DG2),
        ):
            rows.append((3 * vector + i, sign, size, one + j, two + k))
    return np.array(rows)


_TERMS = _terms()


class Kinematics:
    """Sections run over the elements, and within each over its integration points."""

    def __init__(self, geometry: Geometry, pairs: Ints) -> None:
        """`pairs` is (measures, 2): the vectors of each scalar product."""
        count, points = geometry.weight.shape
        self.pairs = pairs
        values, slopes = (
            lagrange(geometry.knots, geometry.shares, derivative) for derivative in (0, 1)
        )
        shapes = np.zeros((count, points, VARIABLES, geometry.knots.size, 12))
        for variable, component in enumerate([*range(12), *range(3, 12)]):
            is_rate = not _G1 <= variable < _DG1
            if is_rate:
                shapes[:, :, variable, :, component] = slopes / geometry.jacobian[:, :, None]
            else:
                shapes[:, :, variable, :, component] = values
        self.shapes = shapes.reshape(count, points * VARIABLES, -1)
        """The variables from the nodes' values."""
        centred = geometry.initial.copy()
        centred[:, :, :3] -= geometry.initial[:, :1, :3]
        self._initial = self.variables(centred)
        sections = count * points
        self._now = np.ones((sections, VARIABLES + 1))
        self._slopes = np.zeros((sections, 3 * VECTORS, VARIABLES))
        self.vectors = np.zeros((sections, VECTORS, 3))
        self.measures = np.zeros((sections, len(pairs)))
        self.B = np.zeros((sections, len(pairs), VARIABLES))
        """The change in each scalar product, and its derivative by the variables."""
        self.update(np.zeros_like(centred))

    def variables(self, nodal: Floats) -> Floats:
        return (self.shapes @ nodal.reshape(len(nodal), -1, 1)).reshape(-1, VARIABLES)

    def update(self, change: Floats) -> None:
        moved = self.variables(change)
        self._now[:, :-1] = self._initial + moved
        _measure(
            _TERMS, self.pairs, self._now, moved, self.vectors, self._slopes, self.measures, self.B
        )

    def add_stress_stiffness(self, forces: Floats, stiffness: Floats) -> None:
        """Add the measures' second derivatives, times the `forces` that work on them."""
        _add_second_derivatives(
            _TERMS, self.pairs, self._now, self.vectors, self._slopes, forces, stiffness
        )

    def volume_ratios(self) -> Floats:
        """(sections, 3): the determinant of the deformation gradient on the axis, and its rates along y and z."""
        return (
            self.vectors[:, : A2 + 1]
            @ np.cross(self.vectors[:, D1], self.vectors[:, D2])[:, :, None]
        )[:, :, 0]


@kernel
def _measure(
    terms: Ints,
    pairs: Ints,
    now: Floats,
    moved: Floats,
    vectors: Floats,
    slopes: Floats,
    measures: Floats,
    B: Floats,
) -> None:
    change = np.empty(3 * VECTORS)
    for s in range(len(now)):
        x = now[s]
        V = vectors[s].reshape(3 * VECTORS)
        dV = slopes[s]
        for row in range(3 * VECTORS):
            V[row] = change[row] = 0.0
            for v in range(VARIABLES):
                dV[row, v] = 0.0
        for t in range(len(terms)):
            row = terms[t, 0]
            sign = terms[t, 1]
            i = terms[t, 2]
            j = terms[t, 3]
            k = terms[t, 4]
            V[row] += sign * x[i] * x[j] * x[k]
            change[row] += (
                sign * moved[s, i] * x[j] * x[k]
            )  # in a product, the first factor starts from zero
            dV[row, i] += sign * x[j] * x[k]
            if j != _ONE:
                dV[row, j] += sign * x[i] * x[k]
            if k != _ONE:
                dV[row, k] += sign * x[i] * x[j]
        for m in range(len(pairs)):
            measures[s, m] = 0.0
            for v in range(VARIABLES):
                B[s, m, v] = 0.0
            for c in range(3):
                a = 3 * pairs[m, 0] + c
                b = 3 * pairs[m, 1] + c
                one = V[a]
                two = V[b]
                measures[s, m] += one * change[b] + change[a] * two - change[a] * change[b]
                for v in range(VARIABLES):
                    B[s, m, v] += one * dV[b, v] + two * dV[a, v]


@kernel
def _add_second_derivatives(
    terms: Ints,
    pairs: Ints,
    now: Floats,
    vectors: Floats,
    slopes: Floats,
    forces: Floats,
    stiffness: Floats,
) -> None:
    # the force on each vector, and its rate
    pull = np.empty(3 * VECTORS)
    rate = np.empty((3 * VECTORS, VARIABLES))
    for s in range(len(now)):
        x = now[s]
        V = vectors[s].reshape(3 * VECTORS)
        dV = slopes[s]
        K = stiffness[s]
        for row in range(3 * VECTORS):
            pull[row] = 0.0
            for v in range(VARIABLES):
                rate[row, v] = 0.0
        for m in range(len(pairs)):
            force = forces[s, m]
            for c in range(6):
                a = 3 * pairs[m, c // 3] + c % 3
                b = 3 * pairs[m, 1 - c // 3] + c % 3
                pull[a] += force * V[b]
                for v in range(VARIABLES):
                    rate[a, v] += force * dV[b, v]
        for t in range(len(terms)):
            row = terms[t, 0]
            sign = terms[t, 1]
            for first in range(3):
                i = terms[t, 2 + first]
                j = terms[t, 2 + (first + 1) % 3]
                k = terms[t, 2 + (first + 2) % 3]
                if i != _ONE:
                    slope = sign * x[j] * x[k]
                    for v in range(VARIABLES):
                        K[i, v] += slope * rate[row, v]
                    if j != _ONE:
                        K[i, j] += sign * pull[row] * x[k]
                        K[j, i] += sign * pull[row] * x[k]
