"""The force-based beam, in which equilibrium holds at every section (Spacone, Filippou and Taucer 1996).

Each update iterates on the sections' strains, which minimises their energy among compatible ones. An element
searches along its own correction, and drops out when it has converged, so that only the hinges cost time.
"""

import math

import numpy as np

from plastica.core.base.arrays import Flags, Floats, Ints
from plastica.core.base.kernel import inlined, lean, specialised
from plastica.core.elements.frame.formulations import Formulation
from plastica.core.elements.frame.sections import BeamSections

TOLERANCE = 1e-11
MAX_ITERATIONS = 200
KEPT_SLOPE = 1e-10
"""A section with one layer of bars and no concrete left is singular, so this share of its stiffness is kept."""

SHARE = 0
START = 1
SHORT = 2
LONG = 3
"""An element's line search: how far along its correction it is, the work at the start, and the bracket."""
BASE = 0
CHANGE = 1
RESISTED = 2
UNBALANCE = 3
NEWTON = 4
SIZE = 4
UNKNOWNS = 6
"""Of a section and of an element, in space. The loop is compiled for the plane's too."""


class ForceBased(Formulation):
    def __init__(self, sections: BeamSections, weight: Floats, shares: Floats) -> None:
        size = len(sections.components)
        super().__init__(sections, weight, 3 if size == 2 else 6)
        unknowns = self.forces.shape[1]
        ones = np.ones_like(shares)
        self._component = np.array([0, 1, 1, 2, 2, 3], np.uint64)[:unknowns]
        self._b = np.column_stack([ones, shares - 1, shares, shares - 1, shares, ones])[
            :, :unknowns
        ].copy()
        """Each of the element's forces adds to one component of a section's, by this factor at each point."""
        self._flexibility = np.linalg.inv(sections.elastic)
        self._deformation = np.zeros_like(self.forces)
        self._guide = self._flexibility.copy()
        """The flexibility after the last move. Committed sections all look elastic, so this makes a better guess."""
        self._scale = np.sqrt(np.einsum("sii->si", sections.elastic))
        self._work = np.zeros((5, *self.strain.shape))
        self._search = np.zeros((len(weight), 4))
        self._loop = specialised(_advance, SIZE=size, UNKNOWNS=unknowns)
        self._offset: Floats | float = 0.0
        self._round_off = 1e-14 * np.where(
            np.arange(unknowns), 1.0, weight.sum(axis=1, keepdims=True)
        )
        self.commit()

    def commit(self) -> None:
        self._committed = (
            self.strain,
            self.forces,
            self._deformation,
            self.sections.forces - self._offset,
        )

    def update(self, deformation: Floats, heat: Floats | None, offset: Floats | None) -> None:
        """Starts from the last answer, which is usually near, and else from the committed one."""
        strain, forces, before, own = self._committed
        is_unmoved = bool(
            (np.abs(deformation - before) <= 1e-12 * np.abs(before) + self._round_off).all()
        )
        starts = [(strain, forces, own)]
        if not is_unmoved and np.isfinite(self.forces).all():
            starts.insert(0, (self.strain, self.forces, self.sections.forces - self._offset))
        self._deformation = deformation.copy()
        self._offset = 0.0 if offset is None else offset
        for strain, forces, own in starts:
            self.strain = strain.copy()
            self.forces = forces.copy()
            if not is_unmoved:
                self._advance(np.ones(len(strain), bool), own + self._offset, self._guide, None)
            if moves := self._iterate(heat, offset):
                if moves > 1 or not is_unmoved:
                    self._guide[:] = self._flexibility
                return
            self._guide = np.linalg.inv(self.sections.elastic)
        self.forces = np.full_like(self.forces, np.nan)  # the solver cuts the step

    def _iterate(self, heat: Floats | None, offset: Floats | None) -> int:
        """From compatible strains. Returns how many passes it took, or zero if it failed."""
        sections = self.sections
        active = np.ones(len(self.strain), bool)
        floor = 0.0
        self._search[:] = 1.0, 0.0, 0.0, 1.0
        for passes in range(1, MAX_ITERATIONS + 1):
            sections.respond(self.strain, heat, offset, active)
            if (
                passes == 1
            ):  # an element that carries next to nothing is measured against the others
                energy = (sections.forces / self._scale) ** 2 + 1e-6 * (
                    self.strain * self._scale
                ) ** 2
                floor = 1e-4 * float((self.weight.reshape(-1, 1) * energy).max()) + 1e-300
            if (left := self._advance(active, sections.forces, self._flexibility, floor)) <= 0:
                return 0 if left else passes
        return 0

    def _advance(
        self, active: Flags, resisting: Floats, flexibility: Floats, floor: float | None
    ) -> int:
        """Without a `floor`, only predicts, with the flexibility that is given."""
        sections = self.sections
        size = self.forces.shape[1]
        return self._loop(
            active, -1.0 if floor is None else floor, self._component, self._b, self.weight, self._scale,
            sections.elastic, sections.tangent, resisting, self._deformation, flexibility,
            self.strain, self.forces, self.stiffness, self._search, self._work,
            np.empty((size, size)), np.empty(2 * size),
        )  # fmt: skip

    def rate(self, section_rate: Floats) -> Floats:
        relief = (self._flexibility @ section_rate[:, :, None]).reshape(*self.weight.shape, -1)
        relieved = (relief[:, :, self._component] * self._b * self.weight[:, :, None]).sum(axis=1)
        return (self.stiffness @ relieved[:, :, None])[:, :, 0]


@inlined
def _invert(A: Floats, size: int, inverse: Floats, at: int) -> None:
    """Gauss and Jordan, with row exchanges since a softening section is indefinite. Spoils A."""
    for i in range(size):
        for j in range(size):
            inverse[at, i, j] = 1.0 if i == j else 0.0
    for k in range(size):
        best = k
        for i in range(k + 1, size):
            if abs(A[i, k]) > abs(A[best, k]):
                best = i
        per_pivot = 1 / A[best, k]
        for j in range(size):
            A[best, j], A[k, j] = A[k, j], A[best, j] * per_pivot
            inverse[at, best, j], inverse[at, k, j] = (
                inverse[at, k, j],
                inverse[at, best, j] * per_pivot,
            )
        for i in range(size):
            factor = A[i, k]
            if i != k and factor != 0:
                for j in range(size):
                    A[i, j] -= factor * A[k, j]
                    inverse[at, i, j] -= factor * inverse[at, k, j]


@inlined
def _correct(
    first: int, points: int, size: int, unknowns: int,
    component: Ints, b: Floats, q: Floats, resisting: Floats, f: Floats, work: Floats,
) -> None:  # fmt: skip
    """Each section's unbalance under the element's forces q, and the change of strain that would remove it."""
    for g in range(points):
        p = first + g
        for a in range(size):
            work[UNBALANCE, p, a] = -resisting[p, a]
        for i in range(unknowns):
            work[UNBALANCE, p, component[i]] += b[g, i] * q[i]
        for a in range(size):
            total = 0.0
            for c in range(size):
                total += f[p, a, c] * work[UNBALANCE, p, c]
            work[NEWTON, p, a] = total


@lean
def _advance(
    active: Flags, floor: float, component: Ints, b: Floats, weight: Floats, scale: Floats,
    elastic: Floats, tangent: Floats, resisting: Floats, deformation: Floats, f: Floats,
    strain: Floats, forces: Floats, stiffness: Floats, search: Floats, work: Floats, A: Floats, q: Floats,
) -> int:  # fmt: skip
    """One Newton step for each element whose sections are `active`. Returns how many go on, or -1 for a failure."""
    points = weight.shape[1]
    size = SIZE
    unknowns = UNKNOWNS
    left = 0
    predicts = floor < 0
    for e in range(weight.shape[0]):
        first = e * points
        if not active[first]:
            continue
        for p in range(first, first if predicts else first + points):
            for a in range(size):
                for c in range(size):
                    A[a, c] = tangent[p, a, c] + KEPT_SLOPE * elastic[p, a, c]
            _invert(A, size, f, p)
        for i in range(unknowns):
            q[i] = forces[e, i]
        _correct(first, points, size, unknowns, component, b, q, resisting, f, work)
        for i in range(
            unknowns
        ):  # the element's flexibility, and in the rest of q the deformation still missing
            q[unknowns + i] = deformation[e, i]
            for j in range(unknowns):
                A[i, j] = 0.0
            for g in range(points):
                p = first + g
                factor = weight[e, g] * b[g, i]
                q[unknowns + i] -= factor * (
                    strain[p, component[i]] + work[NEWTON, p, component[i]]
                )
                for j in range(unknowns):
                    A[i, j] += factor * f[p, component[i], component[j]] * b[g, j]
        _invert(A, unknowns, stiffness, e)
        for i in range(unknowns):
            for j in range(unknowns):
                q[i] += stiffness[e, i, j] * q[unknowns + j]
        _correct(first, points, size, unknowns, component, b, q, resisting, f, work)

        error = energy = slope = ahead = 0.0
        for g in range(points):
            p = first + g
            w = weight[e, g]
            for a in range(size):
                error += w * (work[UNBALANCE, p, a] / scale[p, a]) ** 2
                energy += w * (
                    (resisting[p, a] / scale[p, a]) ** 2 + 1e-6 * (strain[p, a] * scale[p, a]) ** 2
                )
                slope += w * work[CHANGE, p, a] * (work[RESISTED, p, a] - resisting[p, a])
                ahead += w * work[NEWTON, p, a] * work[UNBALANCE, p, a]
        if not math.isfinite(error):
            return -1
        is_done = not predicts and error <= TOLERANCE**2 * (energy + floor)
        share = search[e, SHARE]
        short = search[e, SHORT]
        long = search[e, LONG]
        if search[e, START] > 0 and not (predicts or is_done):
            slope = slope / search[e, START]
        else:
            slope = 0.0
        is_searching = long - short > 1e-3 * long and (slope < -0.5 or (slope > 0.5 and long < 1))
        if is_searching:
            short, long = (share, long) if slope > 0 else (short, share)
            share = math.sqrt(short * long) if short > 0 else long / 30
        else:
            share = 1.0
            short = 0.0
            long = 1.0
            search[e, START] = ahead
            for i in range(unknowns):
                forces[e, i] = q[i]
        search[e, SHARE] = share
        search[e, SHORT] = short
        search[e, LONG] = long
        left += not is_done
        for p in range(first, first + points):
            active[p] = not is_done
            for a in range(0 if is_done else size):
                if not is_searching:
                    work[BASE, p, a], work[CHANGE, p, a] = strain[p, a], work[NEWTON, p, a]
                    work[RESISTED, p, a] = resisting[p, a] + work[UNBALANCE, p, a]
                strain[p, a] = work[BASE, p, a] + share * work[CHANGE, p, a]
    return left
