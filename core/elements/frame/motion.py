"""The displacement of a member between its nodes."""

from collections.abc import Mapping

import numpy as np
from numpy.polynomial import polynomial

from plastica.core.base.arrays import Floats
from plastica.core.elements.frame.shapes import RY, RZ, UY, UZ, integration_rule
from plastica.core.elements.positional.geometry import G1, G2, Y, lagrange
from plastica.core.elements.positional.rotations import Rotations
from plastica.core.meshing.mesh import ABSENT
from plastica.core.meshing.places import Places
from plastica.core.model.centrelines import centreline_of


class MemberPlace:
    """A place in one element of a member. Motions are six values in global axes."""

    def __init__(self, places: Places, name: str, share: float) -> None:
        self.mesh = places.mesh
        self.member = places.model.all_members[name]
        self.is_large = places.model.analysis.geometry == "nonlinear"
        self.number, elements = self.mesh.parts[True, name]
        self.group = self.mesh.groups[self.number]
        self.element = int(elements[np.searchsorted(self.group.spans[elements[:-1], 1], share)])
        self.nodes = self.group.nodes[self.element]
        self.hinges = [places.hinges(self.group, self.element, end) for end in (0, 1)]

        line = centreline_of(places.model, self.member)
        span = self.group.spans[self.element]
        offsets = np.array(self.member.offsets or (0.0, 0.0)) * (span == [0, 1])
        faces = span + offsets * [1, -1] / line.length
        self.length = float(faces[1] - faces[0]) * line.length
        self.share = float((share - faces[0]) / (faces[1] - faces[0]))
        """Along the flexible part. It is below 0 or above 1 in a rigid offset."""
        self.rigid_end = None if 0 <= self.share <= 1 else int(self.share > 1)
        self.section_axes = line.frames(np.array([faces[0], share]))[1]
        """At the start of the flexible part, and at the place."""

        chord = self.mesh.nodes[self.nodes[1]] - self.mesh.nodes[self.nodes[0]]
        x = chord / np.linalg.norm(chord)
        z = np.cross(x, self.section_axes[1, 1])
        z /= np.linalg.norm(z)
        self.axes = np.array([x, np.cross(z, x), z])
        self.arms = np.outer(offsets * [1, -1], x)
        """From each node to the flexible part, or to the place where that lies in the offset."""
        if self.rigid_end is not None:
            self.arms[self.rigid_end] = (share - span[self.rigid_end]) * line.length * x

    def motion(self, displacement: Floats, fields: Mapping[str, Floats]) -> Floats:
        """`fields` are those of the member's group."""
        if self.rigid_end is not None or not self.group.traits.bends:
            return self._between_ends(displacement, self.is_large)
        ends = self._ends(displacement, self.is_large)
        if "nodal" in fields:
            return self._positional(ends, fields["nodal"][self.element])
        axes = fields["axes"][self.element] if "axes" in fields else self.axes
        added = self._from_strains(fields["section-strains"][self.element])
        return (
            (1 - self.share) * ends[0] + self.share * ends[1] + (added.reshape(2, 3) @ axes).ravel()
        )

    def weights(self) -> dict[int, Floats]:
        """What a unit of each unknown adds, by Hermite's cubics. They miss the curve of a load within the element."""
        dofs = {*self.mesh.dofs[self.nodes].ravel().tolist(), *self.hinges[0], *self.hinges[1]} - {
            ABSENT
        }
        weights = {}
        for dof in dofs:
            unit = np.zeros(self.mesh.dof_count)
            unit[dof] = 1.0
            weights[dof] = self._between_ends(unit, is_large=False)
            if self.rigid_end is None and self.group.traits.bends:
                weights[dof] += self._cubic(self._ends(unit, is_large=False))
        return weights

    def _ends(self, displacement: Floats, is_large: bool) -> Floats:
        """(2, 6): the motion at the end of each arm, on the member's side of any hinge."""
        dofs = self.mesh.dofs[self.nodes]
        ends: Floats = np.where(dofs == ABSENT, 0.0, displacement[dofs])
        if is_large:
            ends[:, :3] += (Rotations(ends[:, 3:]).change @ self.arms[..., None])[..., 0]
        else:
            ends[:, :3] += np.cross(ends[:, 3:], self.arms)
        for end, hinges in zip(ends, self.hinges, strict=True):
            for dof, axis in hinges.items() if self.rigid_end is None else ():
                end[3:] += displacement[dof] * axis
        return ends

    def _between_ends(self, displacement: Floats, is_large: bool) -> Floats:
        share = np.clip(self.share, 0, 1)
        motion: Floats = np.array([1 - share, share]) @ self._ends(displacement, is_large)
        return motion

    def _cubic(self, ends: Floats) -> Floats:
        """What bending adds to the straight line between the ends."""
        s = self.share
        x = self.axes[0]
        chord_turn = np.cross(x, ends[1, :3] - ends[0, :3]) / self.length
        first, second = ends[:, 3:] - np.outer(ends[:, 3:] @ x, x) - chord_turn
        deflection = self.length * s * (1 - s) * np.cross((1 - s) * first - s * second, x)
        return np.append(deflection, -3 * s * (1 - s) * (first + second))

    def _from_strains(self, strains: Floats) -> Floats:
        """What the sections' strains add to the straight line between the ends, in the chord's axes.

        The polynomial through them is integrated along the element (Neuenhofer and Filippou 1998), with
        v' = rz + shear strain, and w' = -ry + shear strain. That holds for a force-based beam too, and includes the
        curve of an elastic beam under its own load.
        """
        shares, _ = integration_rule(self.group.kind, len(strains))
        motion = self.length * polynomial.polyint(
            polynomial.polyfit(shares, strains, len(strains) - 1)
        )
        turns = self.length * polynomial.polyint(motion)
        motion = np.vstack([motion, np.zeros(6)])
        motion[:, UY] += turns[:, RZ]
        motion[:, UZ] -= turns[:, RY]
        added: Floats = polynomial.polyval(self.share, motion) - self.share * polynomial.polyval(
            1.0, motion
        )
        return added

    def _positional(self, ends: Floats, nodal: Floats) -> Floats:
        """`nodal` is the change of each of the element's nodes. The section vectors give the turn since its start."""
        from scipy.spatial.transform import Rotation

        changes = lagrange(np.linspace(0, 1, len(nodal)), np.array([0.0, self.share])) @ nodal
        scale = (
            1.0 if self.is_large else 1e-6 / max(np.abs(changes[:, 3:9]).max(), 1e-300)
        )  # a linear turn is small
        start, here = (
            Rotation.align_vectors(axes[1:] + scale * np.array([change[G1], change[G2]]), axes[1:])[
                0
            ]
            for axes, change in zip(self.section_axes, changes, strict=True)
        )
        return np.append(changes[1, Y], ends[0, 3:] + (here * start.inv()).as_rotvec() / scale)
