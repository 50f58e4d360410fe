"""Loads and mass along positional elements, carried to their nodes' twelve values."""

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.elements.frame.loads import offset_levers
from plastica.core.elements.frame.shapes import integration_rule
from plastica.core.elements.positional.geometry import G1, G2, Geometry, Y, lagrange

_LINEAR = np.array([[2, 1], [1, 2]]) / 6


class Spreading:
    """A load is linear from joint to joint. A rigid offset shares its part between the joint and the element's end."""

    def __init__(self, geometry: Geometry, joint_columns: int) -> None:
        self.geometry = geometry
        self._joint_columns = joint_columns
        shares, weights = integration_rule("gauss", geometry.knots.size)
        self._shapes = lagrange(geometry.knots, shares)
        self._lengths = geometry.stretch_at(shares) * weights
        self._zones = np.linalg.norm(geometry.arms, axis=2)
        self.full_length = geometry.length + self._zones.sum(axis=1)
        along = (
            self._zones[:, :1] + np.outer(geometry.length, [0, 1, *shares])
        ) / self.full_length[:, None]
        ramps = np.stack([1 - along, along], axis=2)
        self._at_ends = ramps[:, :2]
        weighted = ramps[:, 2:] * self._lengths[:, :, None]
        self.to_nodes = self._shapes.T @ weighted
        """(elements, nodes, 2): the nodal forces of a unit of intensity at each joint."""
        self._to_ends = np.zeros_like(self.to_nodes)
        self._to_ends[:, [0, -1]] = np.array([1 - shares, shares]) @ weighted

    def _zone_motions(self, slopes: Floats) -> Floats:
        """(elements, 2, 2, 3, dofs): the motion of each offset's joint, and of its other end."""
        motions = np.zeros((len(slopes), 2, 2, 3, slopes.shape[2]))
        motions[:, 0, 1] = slopes[:, :3]
        motions[:, 1, 1] = slopes[:, -12:-9]
        for end, axis in np.ndindex(2, 3 if self._joint_columns == 6 else 2):
            motions[:, end, 0, axis, end * self._joint_columns + axis] = 1
        return motions

    def equivalents(self, intensity: Floats, slopes: Floats, turns_far: bool) -> Floats:
        """Forces at the degrees of freedom. A moment is a pair of forces on the section vectors.

        Such a pair would not keep its value as an inner node turned, so with `turns_far` moments go to the ends.
        """
        initial = self.geometry.initial
        nodal = np.zeros_like(initial)
        g1 = initial[..., G1]
        g2 = initial[..., G2]
        nodal[..., Y] = self.to_nodes @ intensity[..., :3]
        moment = (self._to_ends if turns_far else self.to_nodes) @ intensity[..., 3:]
        axis = np.cross(g1, g2)
        moment -= (
            axis * (moment * axis).sum(axis=2, keepdims=True) / 2
        )  # both vectors take a torque
        nodal[..., G1] = np.cross(moment, g1)
        nodal[..., G2] = np.cross(moment, g2)
        on_zones = _LINEAR @ np.stack([intensity, self._at_ends @ intensity], axis=2)[..., :3]
        of_zones = np.einsum(
            "ez,ezkc,ezkcd->ed", self._zones, on_zones, self._zone_motions(slopes), optimize=True
        )
        # A hinge lies at the face, so a moment on the offset goes straight to the joint.
        zone_moments = self._zones[..., None] * (intensity + self._at_ends @ intensity)[..., 3:] / 2
        of_zones += np.einsum("ezc,zcd->ed", zone_moments, self._joint_turns(slopes.shape[2]))
        return (nodal.reshape(len(nodal), 1, -1) @ slopes)[:, 0] + of_zones

    def _joint_turns(self, dofs: int) -> Floats:
        """(2, 3, dofs): each joint's rotation, in global axes."""
        turns = np.zeros((2, 3, dofs))
        for end in range(2):
            last = (end + 1) * self._joint_columns
            for back in range(1, 4 if self._joint_columns == 6 else 2):
                turns[end, -back, last - back] = 1
        return turns

    def lever_turns(self, dofs: int) -> Floats:
        """(elements, 2, 2, dofs): ry and rz of the rigid offsets."""
        return self.geometry.triads.swapaxes(2, 3)[:, :, 1:] @ self._joint_turns(dofs)

    def lever_forces(self, intensity: Floats) -> Floats:
        """(elements, 2, 3): the forces on the `Levers` of the rigid offsets."""
        force = intensity[..., :3]
        in_global = offset_levers(
            self._zones, force, self._at_ends @ force, self.to_nodes[:, [0, -1]] @ force
        )
        return np.einsum("ezc,ezck->ezk", in_global, self.geometry.triads)

    def weight_matrices(self, inertia: Floats, slopes: Floats) -> Floats:
        """`inertia` is (elements, 3, 3): for a unit of length, the weight times the products of 1, y and z."""
        count, nodes = self.to_nodes.shape[:2]
        motions = slopes.reshape(count, nodes, 4, 3, -1)[:, :, :3]
        overlap = np.einsum("ep,pa,pb->eab", self._lengths, self._shapes, self._shapes)
        heavy = np.einsum("eab,ekl,eblcj->eakcj", overlap, inertia, motions, optimize=True)
        zones = self._zone_motions(slopes)
        of_zones = np.einsum(
            "ez,kl,ezlcj->ezkcj", self._zones * inertia[:, :1, 0], _LINEAR, zones, optimize=True
        )
        pairs = ((motions, heavy), (zones, of_zones))
        flat = [[each.reshape(count, -1, slopes.shape[2]) for each in pair] for pair in pairs]
        return np.sum([left.swapaxes(1, 2) @ right for left, right in flat], axis=0)
