"""The links of a mesh, as springs far stiffer than the cells that they hold on to.

As constraints they would mix every unknown along a member with every other, and could not follow large rotations.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.elements.contract import Block
from plastica.core.elements.positional.rotations import Rotations
from plastica.core.meshing.joints.links import ARM, BOND, GRIP, SEAT, Link
from plastica.core.meshing.mesh import Mesh
from plastica.core.model.model import Model


class LinkBlock(Block):
    """Links of one size. Their energy is k g² / 2 for each gap g; here the gaps are linear in the displacements."""

    def __init__(self, dofs: Ints, gradient: Floats, springs: Floats) -> None:
        """`gradient` is (links, gaps, dofs), and `springs` (links,)."""
        super().__init__(dofs)
        self.gradient = gradient
        self.springs = springs[:, None]
        self.gaps: Floats = np.zeros(gradient.shape[:2])
        self._set_stiffness()

    def _set_stiffness(self) -> None:
        self.stiffness[:] = self.gradient.mT @ (self.springs[..., None] * self.gradient)

    def _set_forces(self) -> None:
        self.forces[:] = np.einsum("lg,lgd->ld", self.springs * self.gaps, self.gradient)

    def _linear_gaps(self, displacement: Floats) -> Floats:
        return np.einsum("lgd,ld->lg", self.gradient, displacement[self.dofs])

    def update(self, displacement: Floats) -> None:
        self.gaps = self._linear_gaps(displacement)
        self._set_forces()

    def commit(self) -> None:
        """Keep the orientation, where that depends on the way there."""

    def stress_stiffness(self, increment: Floats) -> Floats:
        """The geometric stiffness of the forces that a displacement would add."""
        return np.zeros_like(self.stiffness)

    def energy(self) -> float:
        return float((self.springs * self.gaps**2).sum()) / 2

    def compatibility(self, length: float) -> Floats:
        return self.gradient / length


class SeatBlock(LinkBlock):
    """Gaps that turn with the member's node: g = sum_n x_n . (R d_n), less their first values.

    The unknowns are the translations of every node, and then the rotation w of the first. R = exp(w) R0, where R0 is
    the last committed rotation if `is_incremental`, as it is for the beams there, and otherwise none.
    """

    def __init__(
        self, model: Model, mesh: Mesh, links: Sequence[Link], is_incremental: bool
    ) -> None:
        nodes = np.array([link.nodes for link in links])
        self.axes = model.dimensions
        self.turns = [2] if self.axes == 2 else [0, 1, 2]
        self.is_large = model.analysis.geometry != "linear"
        self.is_incremental = is_incremental
        self.factors = np.array([link.factors for link in links])
        """(links, gaps, nodes, 3)"""
        self.initial = mesh.nodes[nodes] - mesh.nodes[nodes[:, :1]]
        self._places = self.initial
        self._rotation = np.zeros((len(links), 3))
        self._committed_rotation = self._rotation
        self._change = np.zeros((len(links), 3, 3))
        """R - I, which keeps the digits of a small turn."""
        self._committed_change = self._change
        self._since_commit = Rotations(self._rotation)

        translations = mesh.dofs[nodes, : self.axes].reshape(len(links), -1)
        rotations = mesh.dofs[nodes[:, 0], 3:][:, self.turns]
        springs = np.array([link.stiffness for link in links])
        super().__init__(np.hstack([translations, rotations]), self._gradient(), springs)

    def _slopes(self) -> Floats:
        """(links, turns, 3, 3): the derivatives of R."""
        return (
            self._since_commit.slopes[:, self.turns] @ (np.eye(3) + self._committed_change)[:, None]
        )

    def _gradient(self) -> Floats:
        turned = self.factors + np.einsum("lij,lgnj->lgni", self._change, self.factors)
        moments = np.einsum("lni,lgnj->lgij", self._places, self.factors)
        by_rotation = np.einsum("ltij,lgij->lgt", self._slopes(), moments)
        return np.concatenate(
            [turned[..., : self.axes].reshape(*turned.shape[:2], -1), by_rotation], axis=2
        )

    def update(self, displacement: Floats) -> None:
        if not self.is_large:
            super().update(displacement)
            return
        values = displacement[self.dofs]
        moved = np.zeros_like(self.initial)
        moved[..., : self.axes] = values[:, : -len(self.turns)].reshape(len(values), -1, self.axes)
        moved -= moved[:, :1].copy()
        self._places = self.initial + moved

        self._rotation = np.zeros_like(self._rotation)
        self._rotation[:, self.turns] = values[:, -len(self.turns) :]
        self._since_commit = Rotations(self._rotation - self._committed_rotation)
        self._change = (
            self._since_commit.change + self._since_commit.matrix @ self._committed_change
        )

        self.gaps = np.einsum("lni,lgni->lg", moved + self._places @ self._change, self.factors)
        self.gradient = self._gradient()
        self._set_forces()
        self._set_stiffness()
        self.stiffness += self._geometric(self.springs * self.gaps)

    def commit(self) -> None:
        if self.is_incremental:
            self._committed_rotation = self._rotation
            self._committed_change = self._change

    def stress_stiffness(self, increment: Floats) -> Floats:
        return self._geometric(self.springs * self._linear_gaps(increment))

    def _geometric(self, tensions: Floats) -> Floats:
        """The second derivatives of the gaps, each times the force in its spring."""
        pulls = np.einsum("lg,lgnj->lnj", tensions, self.factors)
        mixed = np.einsum("ltij,lnj->ltni", self._slopes(), pulls)[..., : self.axes]
        mixed = mixed.reshape(*mixed.shape[:2], -1)
        moments = self._places.mT @ pulls @ (np.eye(3) + self._committed_change).mT
        first = mixed.shape[2]
        matrices = np.zeros_like(self.stiffness)
        matrices[:, first:, :first] = mixed
        matrices[:, :first, first:] = mixed.mT
        matrices[:, first:, first:] = self._since_commit.curvature(moments)[:, self.turns][
            :, :, self.turns
        ]
        return matrices


def link_blocks(model: Model, mesh: Mesh, rotates_finitely: bool) -> list[LinkBlock]:
    alike = defaultdict(list)
    for link in mesh.links:
        alike[link.kind, link.factors.shape].append(link)
    is_incremental = (
        rotates_finitely or model.dimensions == 2
    )  # turns in one plane add up either way
    blocks: list[LinkBlock] = []
    for (kind, _), links in alike.items():
        if kind in (SEAT, GRIP):
            blocks.append(SeatBlock(model, mesh, links, is_incremental))
        elif kind == BOND:
            blocks.append(_bonds(model, mesh, links))
        elif kind == ARM:
            blocks.append(_carried_nodes(mesh, links))
    return blocks


def _bonds(model: Model, mesh: Mesh, links: Sequence[Link]) -> LinkBlock:
    """A spring along each axis."""
    nodes = np.array([link.nodes for link in links])
    dofs = mesh.dofs[nodes, : model.dimensions].mT.reshape(-1, nodes.shape[1])
    gradient = np.repeat([link.factors for link in links], model.dimensions, axis=0)
    springs = np.repeat([link.stiffness for link in links], model.dimensions)
    return LinkBlock(dofs, gradient[:, None], springs)


def _carried_nodes(mesh: Mesh, links: Sequence[Link]) -> LinkBlock:
    """Arms are constraints. This only gives their nodes, which may be in no element, a place in the matrix."""
    dofs = mesh.dofs[[link.node for link in links]]
    dofs = dofs[dofs >= 0][:, None]
    return LinkBlock(dofs, np.zeros((len(dofs), 1, 1)), np.zeros(len(dofs)))
