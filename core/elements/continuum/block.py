"""Isoparametric cells of plane, axisymmetric and solid continua (Hughes 2000, chapters 3 and 4).

Sums run over an element's integration points, each of which stands for the volume w. At small strain, with the
material's stress sigma and its tangent D:

    eps = B u        f = sum w Bt sigma        K = sum w Bt D B

At large strain the formulation is total Lagrangian. The material is given a logarithmic strain eps(E) of Green's strain
E (see `large_strain.py`). With B_E = dE/du, B = d eps/dE B_E, and the second Piola-Kirchhoff stress
S = sigma : d eps/dE:

    f = sum w Bt sigma
    K = sum w (Bt D B  +  B_Et (sigma : d²eps/dE²) B_E  +  S : d²E/du²)

Against locking, the volume part of eps and of B may be replaced by its projection, which is Hughes's B-bar. A cell
with one point adds the forces K_h u of a light stiffness against its hourglass modes.

B is (elements, points, components, dofs). Components are xx, yy, zz, xy[, yz, zx], with engineering shears.
"""

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.errors import ModelError, problem_at
from plastica.core.base.expressions import InvalidError
from plastica.core.elements import actions
from plastica.core.elements.actions import Loads
from plastica.core.elements.continuum.kernels import find_elastic, integrate
from plastica.core.elements.continuum.large_strain import LargeStrain
from plastica.core.elements.continuum.operators import Operators, volumes
from plastica.core.elements.continuum.overstress import Overstress
from plastica.core.elements.contract import ElementBlock
from plastica.core.elements.energy import Energies
from plastica.core.materials.contract import ACCUMULATED, Points
from plastica.core.materials.plane_stress import ZZ, respond_in_plane_stress
from plastica.core.materials.tensors import as_matrix
from plastica.core.meshing.cells.kinds import jacobians
from plastica.core.meshing.mesh import Group, Mesh
from plastica.core.model.model import Model, gravity_of

WEAKENING_STEP = 1e-7


class ContinuumBlock(ElementBlock):
    overstress: Overstress

    def __init__(self, model: Model, mesh: Mesh, group: Group) -> None:
        super().__init__(group.dofs)
        name = group.owners[0]
        self.cell = group.cell
        body = model.continua[name]
        self.material = model.solid_of(name)
        self.plane_stress = body.is_plane_stress
        self.is_symmetric = self.material.is_symmetric
        self.is_large = model.analysis.geometry != "linear"
        self.coordinates = mesh.nodes[group.nodes, : self.cell.dimension]
        self._shape = body.depth, model.space == "axisymmetric"
        self._gravity = gravity_of(model)
        operators = Operators(self.cell, self.coordinates, model.integration_of(name), *self._shape)
        if self.plane_stress:  # the thickness is free, so nothing locks
            operators.projection = None
        self.operators = operators
        self.weight = operators.weight
        self.B = operators.with_smooth_volume(operators.strain_operator())
        self.points = Points.continuum(self.material, self.weight.size, operators.components)
        self.batches = [(self.material, self.points)]
        self.points_per_element = self.weight.shape[1]
        if self.material.is_soil:
            self.accepts = self.accepts | {actions.WEAKENING}
        self.overstress = Overstress(self.points)
        self._thinning = np.zeros(self.weight.size)
        """In plane stress, the committed eps_zz less its elastic estimate."""
        self._large: LargeStrain | None = None
        if self.is_large:
            self._large = LargeStrain(self.material, self.weight.shape, operators.components)
        self._elastic_moduli: Floats | None = None
        self._is_elastic = np.zeros(len(self.weight), bool)
        self._hourglass = None
        if operators.hourglass is not None:
            self._hourglass = operators.on_each_axis(
                self.material.shear_modulus * operators.hourglass
            )
        if self.material.cracks:
            try:
                self.material.fit_to_cells(
                    self.points, self._bands(), self.cell.shape in ("tri", "tet")
                )
            except InvalidError as error:
                raise ModelError(
                    problem_at(model.address_of_body(name), error.message, error.fix)
                ) from None

    def _bands(self) -> Floats:
        """(elements, 3, 3): the edges of the part of an element in which a crack gathers (Jirásek and Bauer 2012)."""
        cell = self.cell
        edges = np.zeros((len(self.weight), 3, 3))
        # In a quadratic element, a crack gathers in about half.
        spans = np.ptp(cell.nodes, axis=0)[:, None] / cell.order
        edges[:, : cell.dimension, : cell.dimension] = (
            spans * jacobians(cell, self.coordinates, cell.centre[None])[:, 0]
        )
        return edges

    def _by_element(self, values: Floats) -> Floats:
        return values.reshape(*self.weight.shape, *values.shape[1:])

    def _strains(self, moved: Floats) -> Floats:
        """eps = B u, with a row for each point."""
        elements, dofs = moved.shape
        strains = self.B.reshape(elements, -1, dofs) @ moved[..., None]
        return strains.reshape(self.points.strain.shape)

    def _elastic_thinning(self) -> Floats:
        """eps_zz = -nu / (1 - nu) (eps_xx + eps_yy)"""
        nu = self.material.nu
        strain = self.points.strain
        return -nu / (1 - nu) * (strain[:, 0] + strain[:, 1])

    def _respond(self, points: Points) -> None:
        if self.plane_stress:
            respond_in_plane_stress(
                self.material, points, self._thinning + self._elastic_thinning()
            )
        else:
            self.material.respond_continuum(points)

    def update(self, displacement: Floats) -> None:
        moved = displacement[self.dofs]
        if self._large is None:
            formed = self._at_small_strain(moved)
        else:
            formed = self._at_large_strain(self._large, moved)
        if self._hourglass is not None:
            self.forces += (self._hourglass @ moved[..., None])[..., 0]
            self.stiffness[formed] += self._hourglass[formed]

    def _at_small_strain(self, moved: Floats) -> Ints:
        """Sets f and K. Returns the elements whose K was formed anew."""
        self.points.strain[:] = self._strains(moved)
        stress, moduli = self._stress_and_tangent()
        self.forces[:] = self._forces(stress)
        formed = self._changed(moduli)
        integrate(self.B, moduli, self.weight, self.stiffness, formed)
        return formed

    def _at_large_strain(self, large: LargeStrain, moved: Floats) -> Ints:
        """The same. B changes, so every K is formed anew."""
        operators = self.operators
        large.deform(operators.displacement_gradient(moved))
        B_E = operators.strain_operator(large.F)
        self.B = operators.with_smooth_volume(large.rate @ B_E)
        strain = operators.with_smooth_volume(large.strain)
        self.points.strain[:] = strain.reshape(self.points.strain.shape)

        stress, moduli = self._stress_and_tangent()
        self.forces[:] = self._forces(stress)
        integrate(self.B, moduli, self.weight, self.stiffness)

        # The projection is self-adjoint, so in the last two terms it may act on the stress instead.
        stress = operators.with_smooth_volume(stress.copy())
        of_curvature = np.empty_like(self.stiffness)
        integrate(B_E, large.curvature(stress), self.weight, of_curvature)
        geometric = operators.stress_stiffness(large.second_piola(stress))
        self.stiffness += of_curvature + geometric
        return np.arange(len(moved))

    def _stress_and_tangent(self) -> tuple[Floats, Floats]:
        """sigma and D at the points' strains, by element."""
        points = self.points
        points.weakening = float(self.loads.get(actions.WEAKENING, 0.0)) or 1.0
        self._respond(points)
        if self._elastic_moduli is not None:
            self.overstress.add(self._elastic_moduli)
        return self._by_element(points.stress), self._by_element(points.tangent)

    def _changed(self, moduli: Floats) -> Ints:
        """The elements whose matrices must be made anew: all but those that were elastic, and still are."""
        if self._elastic_moduli is None:
            self._elastic_moduli = moduli[0, 0].copy()
        was_elastic = self._is_elastic.copy()
        find_elastic(moduli, self._elastic_moduli, self._is_elastic)
        return np.flatnonzero(~(was_elastic & self._is_elastic))

    def _forces(self, stress: Floats) -> Floats:
        """f = sum w Bt sigma, from stresses by element."""
        elements, dofs = self.dofs.shape
        weighted = (stress * self.weight[..., None]).reshape(elements, 1, -1)
        return (weighted @ self.B.reshape(elements, -1, dofs))[:, 0]

    def force_rate(self, loads: Loads) -> Floats:
        """By a forward difference, since a law gives no derivative by its strength."""
        weaker = self.points.subset(np.arange(self.weight.size))
        weaker.weakening += WEAKENING_STEP
        self._respond(weaker)
        change = self._forces(self._by_element(weaker.stress - self.points.stress))
        return loads[actions.WEAKENING] * change / WEAKENING_STEP

    def commit(self) -> None:
        super().commit()
        self.overstress.commit()
        if self._large:
            self._large.commit(
                self._by_element(self.points.strain), self._by_element(self.points.stress)
            )
        if self.plane_stress:  # makes the next guess exact wherever the next step is elastic
            self._thinning = self.points.strain[:, ZZ] - self._elastic_thinning()

    def largest_strain(self) -> float:
        return float(
            np.abs(np.linalg.eigvalsh(as_matrix(self.points.strain, is_strain=True))).max()
        )

    def fields(self, loads: Loads) -> dict[str, Floats]:
        points = self.points
        own = {
            "strain": points.strain,
            "stress": points.stress,
            "equivalent-plastic-strain": points.committed[ACCUMULATED],
        }
        fields = {
            name: self._by_element(each).copy()
            for name, each in (own | self.material.stored(points)).items()
        }
        if self._large:
            fields["strain"], fields["stress"] = self._large.in_space(
                fields["strain"], fields["stress"], self.plane_stress
            )
        return fields

    def stress_stiffness(
        self, increment: Floats | None = None, loads: Loads | None = None
    ) -> Floats:
        stress = self.points.stress
        if increment is not None:
            strain = self._strains(increment[self.dofs])
            stress = (self.points.tangent @ strain[..., None])[..., 0]
        stress = self.operators.with_smooth_volume(self._by_element(stress).copy())
        return self.operators.stress_stiffness(as_matrix(stress))

    def _shapes_and_volumes(self) -> tuple[Floats, Floats]:
        rule = self.cell.rule("exact")
        return self.cell.shapes(rule.points), volumes(
            self.cell, self.coordinates, rule, *self._shape
        )

    def energy(self, displacement: Floats) -> Energies:
        points = self.points
        energies = Energies()
        energies.add_points(self.material, self.weight.ravel(), points.stress, points.strain)
        if self._hourglass is not None:
            moved = displacement[self.dofs]
            energies.stored += float(np.einsum("ei,eij,ej", moved, self._hourglass, moved)) / 2
        return energies

    def weights(self) -> Floats:
        """sum w gamma Nt N, on each axis."""
        shapes, volume = self._shapes_and_volumes()
        unit_weight = self.material.density * self._gravity or self.material.unit_weight
        return self.operators.on_each_axis(shapes.T @ (unit_weight * volume[..., None] * shapes))

    def own_weight(self, down: Floats) -> Loads:
        shapes, volume = self._shapes_and_volumes()
        ends = np.zeros_like(self.forces)
        ends[:, : self.coordinates[0].size] = np.kron(
            self.material.unit_weight * volume @ shapes, down
        )
        return {actions.NODAL_FORCES: ends}

    def compatibility(self, length: float) -> Floats:
        rows = self.B.reshape(len(self.B), -1, self.B.shape[3])
        if self._hourglass is None:
            return rows
        largest = np.abs(self._hourglass).max(axis=(1, 2), keepdims=True)
        return np.hstack([rows, self._hourglass / largest / length])
