"""Solves K u = f within the restraints."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.meshing.mesh import ABSENT, Mesh
from plastica.core.solver.fixed_moments import LoadStiffness
from plastica.core.solver.linear import make_solver
from plastica.core.solver.linear.interface import LinearSolver, SingularError
from plastica.core.solver.pattern import Selection

if TYPE_CHECKING:
    from plastica.core.solver.system import System


class Factorisation:
    """Keeps the last factors, and scales so that units cannot matter."""

    def __init__(self, system: "System") -> None:
        self.system, pattern = system, system.pattern
        self.solver = None
        self._factored: Floats | None = None
        rows = np.repeat(np.arange(system.unknowns, dtype=np.int32), np.diff(pattern.reduced_indptr))
        diagonal = Selection(pattern, np.flatnonzero(rows == pattern.reduced_indices)).of(system.unloaded.matrix)
        # The floor keeps a stiffness that is only round-off from being scaled up into a real one.
        metric = system.restraints.basis_transposed.power(2) @ system.metric
        self.scale = 1 / np.sqrt(np.maximum(diagonal, 1e-6 * system.typical_stiffness * metric))
        if system.unknowns:
            with system.timing("linear"):
                self.solver, self._entries = self._make_solver(system.is_symmetric)

    def _make_solver(self, symmetric: bool) -> tuple[LinearSolver, Selection]:
        pattern, name = self.system.pattern, self.system.model.analysis.solver
        unknown = np.full(pattern.size + 1, -1)
        unknown[pattern.plain_dofs] = np.arange(pattern.unknowns)
        inner = unknown[inside_members(self.system.mesh)]
        solver = make_solver(name, pattern.reduced_indptr, pattern.reduced_indices, symmetric, inner[inner >= 0])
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

    def solve(self, matrix: Floats, *forces: Floats, extra: LoadStiffness | None = None) -> list[Floats]:
        restraints = self.system.restraints
        right = np.array([restraints.basis_transposed @ force for force in forces])
        solution = self.solve_reduced(matrix, right)
        if extra:
            select = restraints.basis[extra.dofs].toarray()
            unit = self.solve_reduced(matrix, select)
            coupling = np.eye(len(select)) + extra.matrix @ select @ unit.T
            solution = solution - np.linalg.solve(coupling, extra.matrix @ select @ solution.T).T @ unit
        return [restraints.basis @ row for row in solution]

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
        if self.solver and matrix is not self._factored:
            self._factored = None
            self.solver.factor(self._entries.of(matrix))
            self._factored = matrix


def inside_members(mesh: Mesh) -> Ints:
    """The degrees of freedom that only one member has: its elements' own, then those of the nodes along it."""
    lines = [group for group in mesh.groups if group.is_line and group.kind != "truss"]
    if not lines:
        return np.empty(0, int)
    meeting = np.bincount(np.concatenate([group.nodes.ravel() for group in mesh.groups]), minlength=len(mesh.nodes))
    along = np.concatenate([group.nodes[group.spans[:, 1] < 1, 1] for group in lines])
    is_own = np.ones(mesh.dof_count, bool)
    is_own[mesh.dofs[mesh.dofs != ABSENT]] = False
    own = np.unique(np.concatenate([group.dofs[is_own[group.dofs]] for group in lines]))
    sharing = np.bincount(np.concatenate([group.dofs.ravel() for group in mesh.groups]))
    at_nodes = mesh.dofs[along[meeting[along] == 2]]
    return np.r_[own[sharing[own] == 1], at_nodes[at_nodes != ABSENT]]
