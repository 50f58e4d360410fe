"""The discrete structure: internal forces, tangent stiffness and its factorisation, for any displacement."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from plastica.core.base.arrays import Flags, Floats, Ints, add_up
from plastica.core.base.kernel import lean
from plastica.core.base.messages import Message
from plastica.core.elements.actions import combine
from plastica.core.elements.actions import internal as internal_actions
from plastica.core.elements.contract import Block
from plastica.core.elements.interactions.links import link_blocks
from plastica.core.elements.registry import block_of
from plastica.core.meshing.memory import BYTES_PER_ENTRY, require_memory
from plastica.core.meshing.mesh import Mesh
from plastica.core.meshing.places import Places
from plastica.core.model.model import Model
from plastica.core.solver.loads.fixed_moments import LoadStiffness, conjugate, load_stiffness
from plastica.core.solver.loads.followers import mark_conservative
from plastica.core.solver.loads.loading import LoadCases, Loading
from plastica.core.solver.system.bearing import Bearing
from plastica.core.solver.system.factorisation import Factorisation as Factorisation
from plastica.core.solver.system.pattern import Pattern
from plastica.core.solver.system.restraints import Restraints


@dataclass(frozen=True)
class Response:
    """What the elements answer to one displacement. Vectors run over all degrees of freedom."""

    internal: Floats
    matrix: Floats
    largest_force: float
    largest_moment: float
    load_rate: Floats
    """The growth of the residual with the load factor, apart from prescribed displacements."""
    load_stiffness: LoadStiffness | None = None


class System:
    """The one owner of a run's state: its restraints, its loads, and what each block has committed."""

    def __init__(self, model: Model, mesh: Mesh) -> None:
        self.model = model
        self.mesh = mesh
        self.places = Places(model, mesh)
        self.seconds = {"assembly": 0.0, "linear": 0.0}
        entries = sum(group.dofs.size * group.dofs.shape[1] for group in mesh.groups)
        require_memory(
            BYTES_PER_ENTRY * entries,
            Message("assembling {dof_count:,} degrees of freedom", dof_count=mesh.dof_count),
        )
        self.elements = [block_of(model, mesh, group) for group in mesh.groups]
        self.loads = LoadCases(self.places, self.elements)
        self.restraints = Restraints(self.places, self.loads.prescribed(), self.loads.cases)
        self.restraints.blocks = self.elements
        self.followers = list(self.loads.followers)
        """Loads that follow the surface. Their forces count as internal ones, with the sign reversed."""
        self.rotates_finitely = any(element.rotates_finitely for element in self.elements)
        self.links = link_blocks(model, mesh, self.rotates_finitely)
        springs = [*self.loads.links, *filter(None, [self.restraints.springs])]
        self.blocks: list[Block] = [*self.elements, *self.followers, *self.links, *springs]
        mark_conservative(self.loads, self.restraints)
        self.is_symmetric = all(block.is_symmetric for block in self.blocks)
        self.pattern = Pattern(self.blocks, self.restraints.basis)
        self.metric = np.where(mesh.is_rotation, mesh.element_size**2, 1.0)
        """Weights that make a rotation comparable with a translation, whatever the units."""
        self.materials = [material for element in self.elements for material, _ in element.batches]
        self.has_gaps = any(material.cracks_abruptly for material in self.materials)
        self.latest: Response | None = None
        """The response that the elements' trial state belongs to."""
        self.displacement: Floats = np.zeros(mesh.dof_count)
        """The committed one, at the load factor `factor`."""
        self.left_on = self.loads.nothing()
        """The loads of the stages that have ended."""
        self._trial: Floats = self.displacement
        self.load_with(self.loads.nothing(), self.loads.nothing())
        self.unloaded = self.respond(np.zeros(mesh.dof_count))
        diagonal = self.unloaded.matrix[self.pattern.diagonal]
        self.typical_stiffness = float(np.median(mesh.at_nodes(diagonal)[:, :3].max(axis=1)))
        """Of a node in its stiffest direction."""
        self.factorisation = Factorisation(self)
        self._elastic_factorisation: Factorisation | None = None

    @property
    def unknowns(self) -> int:
        return self.pattern.unknowns

    @property
    def can_lose_stability(self) -> bool:
        return self.model.analysis.geometry != "linear" or any(
            material.softens for material in self.materials
        )

    @property
    def counts_pivots(self) -> bool:
        """Whether negative pivots are looked for. Those of an unsymmetric stiffness say nothing of its stability."""
        return self.can_lose_stability and self.is_conservative and self.is_symmetric

    @contextmanager
    def timing(self, activity: str) -> Iterator[None]:
        start = time.perf_counter()
        try:
            yield
        finally:
            self.seconds[activity] += time.perf_counter() - start

    @property
    def elastic_factorisation(self) -> Factorisation:
        """A second set of factors, for a matrix that stays the same while the tangent changes."""
        if self._elastic_factorisation is None:
            self._elastic_factorisation = Factorisation(self)
        return self._elastic_factorisation

    def restrain(self, stage: int, prescribed: set[int]) -> None:
        """Take a stage's supports, and hold these degrees of freedom too."""
        restraints = Restraints(self.places, prescribed, self.loads.cases, stage)
        if restraints.fixed == self.restraints.fixed:
            return
        restraints.springs = self.restraints.springs
        restraints.blocks = self.restraints.blocks
        self.restraints = restraints
        self.pattern = Pattern(self.blocks, restraints.basis)
        self.factorisation = Factorisation(self)
        self._elastic_factorisation = None

    @contextmanager
    def trying_restraints(self) -> Iterator[None]:
        """Undoes any `restrain` within it."""
        restraints = self.restraints
        pattern = self.pattern
        factorisation = self.factorisation
        try:
            yield
        finally:
            self.restraints = restraints
            self.pattern = pattern
            self.factorisation = factorisation
            self._elastic_factorisation = None

    def leave_loads_on(self) -> None:
        """End a stage at the committed load factor."""
        self.left_on = self.held.plus(self.factor, self.reference)

    def load_with(self, held: Loading, reference: Loading) -> None:
        """Begin a stage, under `held + factor * reference`."""
        self.held = held
        self.reference = reference
        self.factor = 0.0
        self._trial_factor = 0.0
        self.time_step = 0.0
        """Since the committed state. A stage in time sets it before each attempt."""
        self._inside = [
            [internal_actions(loads) for loads in pair]
            for pair in zip(held.on_elements, reference.on_elements, strict=True)
        ]
        self._moments = None
        self.is_conservative = True
        if self.rotates_finitely and self.model.space == "space":
            dofs = self.mesh.dofs[self.mesh.dofs[:, 3] >= 0, 3:]
            moments = np.array([each.at_nodes[dofs] for each in (held, reference)])
            if (loaded := moments.any(axis=(0, 2))).any():
                self._moments = dofs[loaded], moments[:, loaded]
                free = np.diff(self.restraints.basis.indptr)[dofs] > 0
                self.is_conservative = not (moments * free[:, [1, 2, 0]] * free[:, [2, 0, 1]]).any()

    def _with_fixed_moments(self, response: Response, factor: float) -> Response:
        if self._moments is None:
            return response
        dofs, (held, reference) = self._moments
        turn = (self._trial - self.displacement)[dofs]
        moment = held + factor * reference
        rate = response.load_rate.copy()
        response.internal[dofs] -= conjugate(turn, moment) - moment
        rate[dofs] += conjugate(turn, reference) - reference
        return replace(response, load_rate=rate, load_stiffness=load_stiffness(dofs, turn, moment))

    def respond(
        self,
        displacement: Floats,
        factor: float | None = None,
        secant: bool = False,
        provisional: bool = False,
    ) -> Response:
        """Sets the trial state, by default at the committed load factor. Nothing is kept until `commit`.

        A `provisional` response is not expected to be the last. After one, call `settle` before
        reading any material point.
        """
        with self.timing("assembly"):
            for element in self.elements:
                element.allow_inexact(provisional)
            if factor is None:
                factor = self.factor
            self._trial_factor = factor
            for element, (held, reference) in zip(self.elements, self._inside, strict=True):
                element.loads = combine(held, factor, reference)
                for _, points in element.batches:
                    points.secant = secant
                    points.time_step = self.time_step
            for follower in self.followers:
                follower.load(self.held, factor, self.reference)
            if self.restraints.springs:
                self.restraints.springs.settle(self.held.feet + factor * self.reference.feet)
            for block in self.blocks:
                block.update(displacement)
            rate = self._rate_without_springs(self.reference)
            # A structure that is free to expand has no forces, but has the round-off of those that would hold it.
            if rate is self.reference.forces:
                floor = 0.0
            else:
                floor = 1e-3 * abs(factor) * np.abs(rate / np.sqrt(self.metric)).max()
            self._trial = displacement
            internal, force, moment = self._sum_of_forces(floor)
            matrix = self.pattern.assemble([block.stiffness for block in self.blocks])
            response = Response(
                internal, matrix, force, moment, self._with_springs(rate, self.reference)
            )
            self.latest = self._with_fixed_moments(response, factor)
        return self.latest

    def settle(self) -> None:
        with self.timing("assembly"):
            for element in self.elements:
                element.settle()

    def committed_forces(self, displacement: Floats, factor: float) -> Floats:
        """The internal forces of the committed state, where `latest` no longer holds them."""
        others = any(each.rotates_finitely and not each.can_rebase for each in self.elements)
        if self.latest or others or self.links or displacement is not self.displacement:
            return self.respond(displacement, factor).internal
        with self.timing("assembly"):
            for element in self.elements:
                element.rebase(displacement)
            return self._sum_of_forces(0.0)[0]

    def _sum_of_forces(self, floor: float) -> tuple[Floats, float, float]:
        """With the greatest force and the greatest moment on any element."""
        internal = np.zeros(self.mesh.dof_count)
        largest = np.array([floor, 0.0])
        for block in self.blocks:
            _add_forces(
                block.dofs,
                np.ascontiguousarray(block.forces),
                self.mesh.is_rotation,
                internal,
                largest,
            )
        return internal, float(largest[0]), float(largest[1])

    def load_rate(self, loading: Loading) -> Floats:
        """A loading's nodal forces, less what it adds to the elements' own in the trial state."""
        return self._with_springs(self._rate_without_springs(loading), loading)

    def _with_springs(self, rate: Floats, loading: Loading) -> Floats:
        springs = self.restraints.springs
        return rate + springs.pull(loading.feet) if springs else rate

    def _rate_without_springs(self, loading: Loading) -> Floats:
        rate = loading.forces
        for element, loads in zip(self.elements, loading.on_elements, strict=True):
            if internal_actions(loads):
                rate = rate - add_up(element.dofs, element.force_rate(loads), rate.size)
        for follower in self.followers:
            rate = rate - add_up(follower.dofs, follower.force_rate(loading), rate.size)
        return rate

    def stress_stiffness(self, increment: Floats, loading: Loading) -> Floats:
        pairs = zip(self.elements, loading.on_elements, strict=True)
        matrices = [element.stress_stiffness(increment, loads) for element, loads in pairs]
        # A pressure that turns with a ring buckles it at 3 EI / R³, not at 4.
        for follower in self.followers:
            follower.load(self.loads.nothing(), 1.0, loading)
            follower.update(self._trial)
            matrices.append(follower.stiffness)
        matrices += [link.stress_stiffness(increment) for link in self.links]
        return self.pattern.assemble(matrices)

    def commit(self) -> None:
        self.factor = self._trial_factor
        self.displacement = self._trial
        self.time_step = 0.0  # it is spent: reading the committed state must not let it pass again
        for block in self.blocks:
            block.commit()
        if self.rotates_finitely:
            self.latest = None

    @cached_property
    def _bearing(self) -> Bearing:
        return Bearing(self.places)

    def fields(self, loading: Loading) -> tuple[dict[str, Floats], ...]:
        """What is stored of each group's committed state."""
        fields = tuple(
            block.fields(loads)
            for block, loads in zip(self.elements, loading.on_elements, strict=True)
        )
        self._bearing.spread(fields, self, loading.on_elements)
        return fields

    def is_flowing(self) -> bool:
        return any(
            points.is_flowing() for element in self.elements for _, points in element.batches
        )

    def largest_strain(self) -> float:
        return max(element.largest_strain() for element in self.elements)

    def dot(self, first: Floats, second: Floats) -> float:
        return float((self.metric * first) @ second)

    def norm(self, displacement: Floats) -> float:
        return self.dot(displacement, displacement) ** 0.5

    def largest_translation(self, displacement: Floats) -> float:
        return float(
            np.linalg.norm(displacement[self.mesh.dofs[:, : self.model.translations]], axis=1).max()
        )


@lean
def _add_forces(
    dofs: Ints, forces: Floats, is_rotation: Flags, internal: Floats, largest: Floats
) -> None:
    force = largest[0]
    moment = largest[1]
    for e in range(dofs.shape[0]):
        for i in range(dofs.shape[1]):
            dof = np.uint64(dofs[e, i])
            size = abs(forces[e, i])
            internal[dof] += forces[e, i]
            force = max(force, 0.0 if is_rotation[dof] else size)
            moment = max(moment, size if is_rotation[dof] else 0.0)
    largest[0] = force
    largest[1] = moment
