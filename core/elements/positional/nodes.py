"""From a mesh's degrees of freedom to the twelve values at each node of positional elements.

An inner node's unknowns are its values. At an end, the two section vectors are any pair, written as a stretched pair
that the joint and a hinge turn: g = R_joint T R_hinge (e + stretch), with T the local axes. That loses no freedom,
and it lets supports, moments and other kinds of element act on the joint's rotation. The joint's unknowns since the
last commit are a rotation vector, as in the other beams, so no total angle is ever singular.
"""

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.elements.positional.geometry import SCALARS, Geometry, Y
from plastica.core.elements.positional.rotations import Rotations
from plastica.core.meshing.lines.section_unknowns import OF_NODE, OF_SECTION
from plastica.core.meshing.mesh import Group, Mesh

# The fifteen unknowns of an end. Those of both ends come first, then a grillage's axial slip, then the inner nodes'.
MOVE, TURN, HINGE, STRETCH, OWN = (slice(at, at + 3) for at in range(0, 15, 3))
SLIP = 30
INNER = 31
_STRETCHES = np.zeros((3, 3, 2))
_STRETCHES[[0, 1, 2, 2], [1, 2, 1, 2], [0, 1, 1, 0]] = 1, 1, 0.5, 0.5
_UNSTRETCHED = np.eye(3)[:, 1:]


def _slot(extra: str) -> int:
    place, _, name = extra.replace(":", " ").partition(" ")
    if place in ("start", "end"):
        return 15 * (place == "end") + HINGE.start + ("rx", "ry", "rz", *OF_SECTION).index(name)
    if extra == "axial":
        return SLIP
    return INNER + 12 * (int(place.removeprefix("node")) - 1) + OF_NODE.index(name)


class Nodes:
    def __init__(self, geometry: Geometry, mesh: Mesh, group: Group) -> None:
        self.geometry = geometry
        count, nodes, _ = geometry.initial.shape
        joint = [0, 1, 5] if group.dofs.shape[1] - len(group.extras) == 6 else list(range(6))
        self.slots = np.array([*joint, *(15 + each for each in joint), *map(_slot, group.extras)])
        # The mesh takes every extra unknown for a pure number.
        scale = np.ones((count, INNER + 12 * (nodes - 2)))
        scale[:, OWN] = 1 / mesh.element_size
        scale[:, 15:][:, OWN] = 1 / mesh.element_size
        scale[:, SLIP] = geometry.length
        for at in range(INNER, scale.shape[1], 12):
            scale[:, at:][:, Y] = geometry.member_lengths[:, None]
            scale[:, at:][:, SCALARS] = 1 / mesh.element_size
        self._scale = scale[:, self.slots] * group.used
        self._unknowns = np.zeros_like(scale)
        slopes = np.zeros((count, nodes, 12, scale.shape[1]))
        slopes[:, 1:-1, :, INNER:] = np.eye(12 * (nodes - 2)).reshape(
            nodes - 2, 12, 12 * (nodes - 2)
        )
        slopes[:, -1, Y, SLIP] = geometry.triads[:, 1, :, 0]
        self.slopes = np.ascontiguousarray(
            slopes.reshape(count, 12 * nodes, -1)[:, :, self.slots] * self._scale[:, None]
        )
        """(elements, nodes x 12, dofs): the derivative of `change`."""
        self._triads = geometry.triads.reshape(-1, 3, 3)
        self._arms = geometry.arms.reshape(-1, 3, 1)
        self._committed = np.zeros((2 * count, 3, 3))
        self._turned = np.zeros((2 * count, 3))
        self._is_hinged = any(":" in each for each in group.extras)
        self._hinge = Rotations(np.zeros((2 * count, 3)))
        self.change = np.zeros_like(geometry.initial)
        """(elements, nodes, 12): how far the values are from the initial ones."""
        self.update(np.zeros(group.dofs.shape))

    def update(self, values: Floats) -> None:
        """Set `change` and `slopes`."""
        self._unknowns[:, self.slots] = values * self._scale
        count = len(values)
        triads = self._triads
        self._ends = ends = self._unknowns[:, :SLIP].reshape(-1, 15)
        self._turn = turn = Rotations(ends[:, TURN] - self._turned)
        self._hinge = hinge = Rotations(ends[:, HINGE]) if self._is_hinged else self._hinge
        self._before = np.eye(3) + self._committed
        self._total = turn.change @ self._before + self._committed
        stretch = np.tensordot(ends[:, STRETCH], _STRETCHES, 1)
        self._local = _UNSTRETCHED + stretch
        # Columns: the rigid offset and the two vectors, before the joint turns them.
        self._held = np.concatenate([self._arms, triads @ hinge.matrix @ self._local], axis=2)
        moved = self._total @ self._held
        moved[:, :, 0] += ends[:, MOVE]
        moved[:, :, 1:] += triads @ (hinge.change @ self._local + stretch)
        self.change[:, [0, -1]] = np.hstack(
            [moved.transpose(0, 2, 1).reshape(-1, 9), ends[:, OWN]]
        ).reshape(-1, 2, 12)
        self.change[:, -1, Y] += self._unknowns[:, SLIP, None] * self.geometry.triads[:, 1, :, 0]
        self.change[:, 1:-1] = self._unknowns[:, INNER:].reshape(count, -1, 12)

        by_own = np.concatenate(
            [hinge.slopes @ self._local[:, None], hinge.matrix[:, None] @ _STRETCHES], axis=1
        )
        self._by_own = (self._before @ triads)[:, None] @ by_own
        slopes = np.zeros((2 * count, 15, 4, 3))
        slopes[:, MOVE, 0] = slopes[:, OWN, 3] = np.eye(3)
        slopes[:, TURN, :3] = (turn.slopes @ (self._before @ self._held)[:, None]).swapaxes(2, 3)
        slopes[:, HINGE.start : STRETCH.stop, 1:3] = (turn.matrix[:, None] @ self._by_own).swapaxes(
            2, 3
        )
        for end, rows in enumerate((slice(0, 12), slice(-12, None))):
            columns = np.flatnonzero(self.slots // 15 == end)
            own = (
                slopes.reshape(count, 2, 15, 12)[:, end, self.slots[columns] % 15]
                * self._scale[:, columns, None]
            )
            self.slopes[:, rows, columns] = own.swapaxes(1, 2)

    def commit(self) -> None:
        self._committed, self._turned = self._total, self._ends[:, TURN].copy()

    def end_axes(self) -> Floats:
        """(elements, 2, 3, 3): the end sections' local axes now, as rows."""
        return (
            ((np.eye(3) + self._total) @ self._triads @ self._hinge.matrix)
            .swapaxes(1, 2)
            .reshape(-1, 2, 3, 3)
        )

    def add_turning_stiffness(self, forces: Floats, stiffness: Floats) -> None:
        """Add what the nodal `forces`, (elements, nodes, 12), give through the second derivative of `change`."""
        on_columns = forces[:, [0, -1], :9].reshape(-1, 3, 3).swapaxes(1, 2)
        on_vectors = on_columns[:, :, 1:]
        block = np.zeros((len(on_columns), 9, 9))
        block[:, :3, :3] = self._turn.curvature(
            on_columns @ (self._before @ self._held).swapaxes(1, 2)
        )
        turned = (self._turn.slopes.swapaxes(2, 3) @ on_vectors[:, None]).reshape(-1, 3, 6)
        block[:, :3, 3:] = turned @ self._by_own.reshape(-1, 6, 6).swapaxes(1, 2)
        if self._is_hinged:
            local = (self._turn.matrix @ self._before @ self._triads).swapaxes(1, 2) @ on_vectors
            block[:, 3:6, 3:6] = self._hinge.curvature(local @ self._local.swapaxes(1, 2))
            block[:, 3:6, 6:] = np.einsum(
                "nak,niab,jbk->nij", local, self._hinge.slopes, _STRETCHES, optimize=True
            )
        block[:, 3:, :3], block[:, 6:, 3:6] = (
            block[:, :3, 3:].swapaxes(1, 2),
            block[:, 3:6, 6:].swapaxes(1, 2),
        )
        for end in (0, 1):
            within = self.slots - 15 * end - TURN.start
            columns = np.flatnonzero((within >= 0) & (within < 9))
            rows = within[columns]
            scale = self._scale[:, columns]
            own = block[end::2, rows[:, None], rows] * scale[:, None] * scale[:, :, None]
            stiffness[:, columns[:, None], columns] += own
