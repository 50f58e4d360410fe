"""The discrete structure: internal forces, tangent stiffness and its factorisation, for any displacement."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from plastica.core.base.arrays import Floats, add_up
from plastica.core.elements import BLOCKS
from plastica.core.elements.block import Block
from plastica.core.meshing.mesh import Mesh
from plastica.core.meshing.places import Places
from plastica.core.model.model import Model
from plastica.core.solver.linear import make_solver
from plastica.core.solver.linear.interface import SingularError
from plastica.core.solver.loading import LoadCases
from plastica.core.solver.pattern import Pattern
from plastica.core.solver.restraints import Restraints


@dataclass(frozen=True)
class Response:
    """What the elements answer to one displacement. Vectors run over all degrees of freedom."""

    internal: Floats
    matrix: Floats
    largest_force: float
    largest_moment: float


class System:
    def __init__(self, model: Model, mesh: Mesh) -> None:
        self.model, self.mesh, self.places = model, mesh, Places(model, mesh)
        self.seconds = {"assembly": 0.0, "linear": 0.0}
        self.elements = [BLOCKS[group.kind](model, mesh, group) for group in mesh.groups]
        self.loads = LoadCases(self.places, self.elements)
        self.restraints = Restraints(self.places, self.loads.prescribed())
        self.blocks: list[Block] = [*self.elements, *filter(None, [self.restraints.springs])]
        self.pattern = Pattern(self.blocks, self.restraints.basis)
        self.unknowns = self.pattern.unknowns
        self._dofs = np.concatenate([block.dofs.ravel() for block in self.blocks])
        self._is_moment = mesh.is_rotation[self._dofs]
        self.metric = np.where(mesh.is_rotation, mesh.element_size**2, 1.0)
        """Weights that make a rotation comparable with a translation, whatever the units."""
        self.unloaded = self.respond(np.zeros(mesh.dof_count))
        diagonal = self.unloaded.matrix[self.pattern.diagonal]
        self.typical_stiffness = float(np.median(mesh.at_nodes(diagonal)[:, :3].max(axis=1)))
        """Of a node in its stiffest direction."""
        self.factorisation = Factorisation(self)

    @property
    def can_lose_stability(self) -> bool:
        return self.model.analysis.geometry != "linear" or any(block.material.softens for block in self.elements)

    @contextmanager
    def timing(self, activity: str) -> Iterator[None]:
        start = time.perf_counter()
        try:
            yield
        finally:
            self.seconds[activity] += time.perf_counter() - start

    def respond(self, displacement: Floats, secant: bool = False) -> Response:
        """Sets the trial state. Nothing is kept until `commit`."""
        with self.timing("assembly"):
            for element in self.elements:
                element.points.secant = secant
            for block in self.blocks:
                block.update(displacement)
            forces = np.concatenate([block.forces.ravel() for block in self.blocks])
            sizes = np.abs(forces)
            self.latest = Response(
                add_up(self._dofs, forces, self.mesh.dof_count),
                self.pattern.assemble([block.stiffness for block in self.blocks]),
                float(sizes.max(where=~self._is_moment, initial=0)),
                float(sizes.max(where=self._is_moment, initial=0)),
            )
        return self.latest

    def commit(self) -> None:
        for element in self.elements:
            element.commit()

    def is_flowing(self) -> bool:
        return any(element.points.is_flowing() for element in self.elements)

    def largest_strain(self) -> float:
        return max(element.largest_strain() for element in self.elements)

    def dot(self, first: Floats, second: Floats) -> float:
        return float((self.metric * first) @ second)

    def norm(self, displacement: Floats) -> float:
        return self.dot(displacement, displacement) ** 0.5

    def largest_translation(self, displacement: Floats) -> float:
        return float(np.linalg.norm(displacement[self.mesh.dofs[:, : self.model.dimensions]], axis=1).max())


class Factorisation:
    """Solves K u = f within the restraints. Keeps the last factors, and scales so that units cannot matter."""

    def __init__(self, system: System) -> None:
        self.system, pattern = system, system.pattern
        self.solver = None
        self._factored: Floats | None = None
        diagonal = pattern.reduced_matrix(system.unloaded.matrix).diagonal()
        # The floor keeps a stiffness that is only round-off from being scaled up into a real one.
        metric = system.restraints.basis_transposed.power(2) @ system.metric
        self.scale = 1 / np.sqrt(np.maximum(diagonal, 1e-6 * system.typical_stiffness * metric))
        if system.unknowns:
            with system.timing("linear"):
                self.solver = make_solver(system.model.analysis.solver, pattern.reduced_indptr, pattern.reduced_indices)
            self._entry_scale = self.scale[self.solver.rows] * self.scale[self.solver.indices]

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

    def solve(self, matrix: Floats, *forces: Floats) -> list[Floats]:
        restraints = self.system.restraints
        right = np.array([restraints.basis_transposed @ force for force in forces])
        return [restraints.basis @ row for row in self.solve_reduced(matrix, right)]

    def negative_pivots(self, matrix: Floats) -> int:
        if self.solver is None:
            return 0
        with self.system.timing("linear"):
            self._factor(matrix)
            return self.solver.negative_pivots()

    def _factor(self, matrix: Floats) -> None:
        if self.solver and matrix is not self._factored:
            self._factored = None
            self.solver.factor(self.system.pattern.reduce(matrix) * self._entry_scale)
            self._factored = matrix
