"""Between a beam's end displacements and its deformations: extension, end rotations from the chord, and twist.

In space the deformations are [e, z1, z2, y1, y2, twist] and the ends have twelve values. The plane keeps the first
three deformations, and ux, uy and rz of each end.
"""

import numpy as np

from plastica.core.base.arrays import Floats

PLANE_COLUMNS = [0, 1, 5, 6, 7, 11]


class Chord:
    """Small rotations. With `second_order`, the extension includes the chord's rotation squared: P-delta."""

    def __init__(
        self, span: Floats, up: Floats, offsets: Floats, in_plane: bool, second_order: bool
    ) -> None:
        self.span = span
        self.offsets = offsets
        self.second_order = second_order
        self.rows, self.columns = (3, PLANE_COLUMNS) if in_plane else (6, list(range(12)))
        self.full_length = np.linalg.norm(span, axis=1)
        self.length = self.full_length - offsets.sum(axis=1)
        x = span / self.full_length[:, None]
        z = np.cross(x, up)
        z /= np.linalg.norm(z, axis=1, keepdims=True)
        self.axes = np.stack([x, np.cross(z, x), z], axis=1)
        """(elements, 3, 3): local x, y and z as rows. They follow the ends only under nonlinear geometry."""
        self.turns = self._chord_turns()
        local = np.zeros((len(span), 6, 12))
        for row, column, sign in (
            (0, 0, -1),
            (0, 6, 1),
            (1, 5, 1),
            (2, 11, 1),
            (3, 4, 1),
            (4, 10, 1),
            (5, 3, -1),
            (5, 9, 1),
        ):
            local[:, row, column] = sign
        local[:, 1:5] -= self.turns[:, [0, 0, 1, 1]]
        self.first_order = self.to_global(local)[:, : self.rows].copy()
        self.B = self.first_order.copy()
        self.deformation = np.zeros((len(span), self.rows))
        self._stretching: Floats | None = None

    def _chord_turns(self) -> Floats:
        """(elements, 2, 12): the flexible part's rotation about z and about y, from local end values."""
        turns = np.zeros((len(self.span), 2, 12))
        a, b = self.offsets.T
        turns[:, 0, 1] = -1
        turns[:, 0, 7] = 1
        turns[:, 0, 5] = -a
        turns[:, 0, 11] = -b
        turns[:, 1, 2] = 1
        turns[:, 1, 8] = -1
        turns[:, 1, 4] = -a
        turns[:, 1, 10] = -b
        return turns / self.length[:, None, None]

    def to_global(self, rows: Floats) -> Floats:
        """(elements, rows, 12) that act on local end values, made to act on the global ones that exist."""
        turned = rows.reshape(len(rows), -1, 3) @ self.axes
        return turned.reshape(rows.shape)[:, :, self.columns]

    def to_local(self, forces: Floats) -> Floats:
        """(elements, 2, 6) from global forces at the ends."""
        full = np.zeros((len(forces), 12))
        full[:, self.columns] = forces
        return (full.reshape(-1, 4, 3) @ self.axes.transpose(0, 2, 1)).reshape(-1, 2, 6)

    @property
    def stretching(self) -> Floats:
        """The second derivative of the extension: the chord and the rigid offsets shorten as they turn."""
        if self._stretching is None:
            rows = np.concatenate(
                [self.turns, np.broadcast_to(np.eye(12)[[4, 5, 10, 11]], (len(self.span), 4, 12))],
                axis=1,
            )
            lengths = np.column_stack([self.length, self.length, self.offsets[:, [0, 0, 1, 1]]])
            rows = self.to_global(rows)
            self._stretching = (rows.transpose(0, 2, 1) * lengths[:, None]) @ rows
        return self._stretching

    def update(self, ends: Floats) -> None:
        self.deformation = (self.first_order @ ends[:, :, None])[:, :, 0]
        if self.second_order:
            gradient = (self.stretching @ ends[:, :, None])[:, :, 0]
            self.deformation[:, 0] += (gradient * ends).sum(axis=1) / 2
            self.B[:, 0] = self.first_order[:, 0] + gradient

    def commit(self) -> None:
        """Keep the orientation, where that depends on the way there."""

    def stress_stiffness(self, basic_forces: Floats) -> Floats:
        return basic_forces[:, 0, None, None] * self.stretching
