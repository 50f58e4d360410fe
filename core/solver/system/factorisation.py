"""Solves K u = f within the restraints."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.messages import Message
from plastica.core.meshing.memory import require_memory
from plastica.core.meshing.mesh import ABSENT, Mesh
from plastica.core.solver.linear import make_solver
from plastica.core.solver.linear.interface import LinearSolver, SingularError
from plastica.core.solver.linear.reuse import iterate
from plastica.core.solver.loads.fixed_moments import LoadStiffness
from plastica.core.solver.system.pattern import Selection

if TYPE_CHECKING:
    from plastica.core.solver.system.structure import System

LIVE_MATRICES = 6
"""Besides the elastic one: those of the last two states, of the iterates, and of the factors."""
MANY_UNKNOWNS = 5000
WORTH_REUSING = 5
"""Old factors are tried first where new ones cost at least this many solutions."""


class Factorisation:
    """Keeps the last factors, and scales so that units cannot matter."""

    def __init__(self, system: "System") -> None:
        self.system = system
        pattern = system.pattern
        self.solver = None
        self._factored: Floats | None = None
        self._is_stale = False
        self._is_inexact = False
        self._may_be_inexact = True
        rows = np.repeat(
            np.arange(system.unknowns, dtype=np.int32), np.diff(pattern.reduced_indptr)
        )
        diagonal = Selection(pattern, np.flatnonzero(rows == pattern.reduced_indices)).of(
            system.unloaded.matrix
        )
        # The floor keeps a stiffness that is only round-off from being scaled up into a real one.
        metric = system.restraints.basis_transposed.power(2) @ system.metric
        self.scale = 1 / np.sqrt(np.maximum(diagonal, 1e-6 * system.typical_stiffness * metric))
        if system.unknowns:
            with system.timing("linear"):
                self.solver, self._entries = self._make_solver(system.is_symmetric)
            matrices = 8 * LIVE_MATRICES * pattern.indices.size
            require_memory(
                self.solver.bytes_to_factor + matrices,
                Message("solving for {unknowns:,} unknowns", unknowns=system.unknowns),
            )
        self.is_large = system.unknowns >= MANY_UNKNOWNS
        self.budget = self.solver.solves_for_a_factor if self.solver and self.is_large else 0
        self.reuses = self.budget >= WORTH_REUSING

    def _make_solver(self, symmetric: bool) -> tuple[LinearSolver, Selection]:
        pattern = self.system.pattern
        name = self.system.model.analysis.solver
        unknown = np.full(pattern.size + 1, -1)
        unknown[pattern.plain_dofs] = np.arange(pattern.unknowns)
        inner = unknown[inside_members(self.system.mesh)]
        solver = make_solver(
            name, pattern.reduced_indptr, pattern.reduced_indices, symmetric, inner[inner >= 0]
        )
        factors = self.scale[solver.rows()[solver.kept]]
        factors *= self.scale[solver.indices[solver.kept]]
        return solver, Selection(pattern, solver.kept, factors)

    @cached_property
    def _symmetric_solver(self) -> tuple[LinearSolver, Selection]:
        return self._make_solver(symmetric=True)

    def solve_reduced(self, matrix: Floats, right: Floats) -> Floats:
        """Each row of `right` runs over the unknowns."""
        if self.solver is None:
            return right
        with self.system.timing("linear"):
            self._factor(matrix)
            solution = self.solver.solve(right * self.scale) * self.scale
        if not np.isfinite(solution).all():
            raise SingularError
        return solution

    def solve(
        self, matrix: Floats, *forces: Floats, extra: LoadStiffness | None = None
    ) -> list[Floats]:
        restraints = self.system.restraints
        right = np.array([restraints.basis_transposed @ force for force in forces])
        solution = self.solve_reduced(matrix, right)
        if extra:
            select = restraints.basis[extra.dofs].toarray()
            unit = self.solve_reduced(matrix, select)
            coupling = np.eye(len(select)) + extra.matrix @ select @ unit.T
            solution = (
                solution - np.linalg.solve(coupling, extra.matrix @ select @ solution.T).T @ unit
            )
        return [restraints.basis @ row for row in solution]

    def solve_inexactly(
        self,
        matrix: Floats,
        *forces: Floats,
        within: float,
        is_settled: bool = True,
        by_work: bool = False,
    ) -> list[Floats]:
        """As `solve`, but it may leave this share of the forces unbalanced if that spares a factorisation.

        While the iteration is not `settled` the matrix changes fast, and new factors would serve for longest.
        """
        is_worth_trying = is_settled or (self.budget >= 2 * WORTH_REUSING and not self._is_stale)
        if self.solver and self.reuses and not self._holds(matrix):
            with self.system.timing("linear"):
                has_factors = self._factored is not None or self._is_inexact
                if (
                    is_worth_trying
                    and has_factors
                    and (found := self._iterate(matrix, forces, within, by_work))
                ):
                    return found
                if self._may_be_inexact:
                    self._factored = None
                    self._is_stale = False
                    self._is_inexact = self.solver.factor_inexactly(self._entries.of(matrix))
                    if self._is_inexact and (
                        found := self._iterate(matrix, forces, within, by_work)
                    ):
                        return found
                    self._may_be_inexact = (
                        False  # it is too ill-conditioned, and will hardly get better
                    )
        return self.solve(matrix, *forces)

    def _iterate(
        self, matrix: Floats, forces: Sequence[Floats], within: float, by_work: bool
    ) -> list[Floats] | None:
        system = self.system
        solver = self.solver
        scale = self.scale
        basis = system.restraints.basis
        transposed = system.restraints.basis_transposed
        left = self.budget
        found = []
        assert solver

        def times(motion: Floats) -> Floats:
            return scale * (transposed @ system.pattern.times(matrix, basis @ (scale * motion)))

        for force in forces:
            right = scale * (transposed @ force)
            motion, spent = iterate(
                times, lambda each: solver.solve(each[None])[0], right, within, left, by_work
            )
            if motion is None:
                return None
            left -= spent
            found.append(basis @ (scale * motion))
        self._is_stale |= self.budget - left > max(3, self.budget / 4) * len(forces)
        return found

    def _holds(self, matrix: Floats) -> bool:
        """Whether these are the factors of this matrix. An elastic one is the same at every step."""
        if matrix is self._factored or self._factored is None:
            return matrix is self._factored
        some = slice(None, None, 101)
        if np.array_equal(matrix[some], self._factored[some]) and np.array_equal(
            matrix, self._factored
        ):
            self._factored = matrix
        return matrix is self._factored

    def negative_pivots(self, matrix: Floats) -> int:
        """Of the matrix or, where the system is unsymmetric, of its symmetric part."""
        if self.solver is None:
            return 0
        with self.system.timing("linear"):
            if self.system.is_symmetric:
                self._factor(matrix)
                return self.solver.negative_pivots()
            solver, entries = self._symmetric_solver
            reduced = self.system.pattern.reduced_matrix(matrix)
            solver.factor((reduced.data + reduced.tocsc().data)[solver.kept] / 2 * entries.factors)
            return solver.negative_pivots()

    def _factor(self, matrix: Floats) -> None:
        if self.solver and not self._holds(matrix):
            self._factored = None
            self._is_stale = False
            self._is_inexact = False
            self.solver.factor(self._entries.of(matrix))
            self._factored = matrix


def inside_members(mesh: Mesh) -> Ints:
    """The degrees of freedom that only one member has: its elements' own, then those of the nodes along it."""
    lines = [group for group in mesh.groups if group.traits.bends]
    if not lines:
        return np.empty(0, int)
    meeting = np.bincount(
        np.concatenate([group.nodes.ravel() for group in mesh.groups]), minlength=len(mesh.nodes)
    )
    for link in mesh.links:
        meeting[link.nodes] += 1
    along = np.concatenate([group.nodes[group.spans[:, 1] < 1, 1] for group in lines])
    is_own = np.ones(mesh.dof_count, bool)
    is_own[mesh.dofs[mesh.dofs != ABSENT]] = False
    own = np.unique(np.concatenate([group.dofs[is_own[group.dofs]] for group in lines]))
    sharing = np.bincount(np.concatenate([group.dofs.ravel() for group in mesh.groups]))
    at_nodes = mesh.dofs[along[meeting[along] == 2]]
    return np.r_[own[sharing[own] == 1], at_nodes[at_nodes != ABSENT]]
