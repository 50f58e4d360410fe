"""The finite-strain truss bar of Silva and Silva (2021), in the plane and in space.

With stretch s = l / L, the strain is ln s and the material's stress is Kirchhoff's, t. The stretch splits into
elastic and plastic factors, so their logarithms add, and a small-strain law serves unchanged. Then N = t A / s.
"""

import math

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.errors import ModelError
from plastica.core.base.expressions import InvalidError
from plastica.core.base.kernel import lean
from plastica.core.elements import actions
from plastica.core.elements.actions import Loads
from plastica.core.elements.contract import (
    GEOMETRY_CODES,
    LINEAR,
    NONLINEAR,
    P_DELTA,
    ElementBlock,
)
from plastica.core.elements.energy import Conjugates, Energies
from plastica.core.materials.contract import ACCUMULATED, Points, worst_ratios
from plastica.core.meshing.mesh import Group, Mesh
from plastica.core.model.io.validation import problem_from
from plastica.core.model.model import Model


class TrussBlock(ElementBlock):
    accepts = frozenset({actions.NODAL_FORCES, actions.TEMPERATURE, actions.INITIAL_FORCES})

    def __init__(self, model: Model, mesh: Mesh, group: Group) -> None:
        super().__init__(group.dofs)
        members = [model.all_members[name] for name in group.owners]
        sections = [model.sections[member.section or ""] for member in members]
        self.material = model.materials[sections[0].material]
        self.points = Points.uniaxial(self.material, len(members))
        self.batches = [(self.material, self.points)]
        self._limits = self.material.limits
        areas = {
            name: model.sections[name or ""].area(model.materials)
            for name in {each.section for each in members}
        }
        self.area = np.array([areas[member.section] for member in members])
        self.chord = mesh.chords(group)[:, : model.dimensions].copy()
        self.length = np.linalg.norm(self.chord, axis=1)
        try:
            self.material.regularise(self.points, self.length)
        except InvalidError as error:
            raise ModelError(problem_from(error, ("materials", sections[0].material))) from None
        self.geometry = GEOMETRY_CODES[model.analysis.geometry]
        self.logarithmic = self.geometry == NONLINEAR and members[0].strain != "engineering"
        self.direction = np.zeros_like(self.chord)
        self.stretch = np.ones_like(self.length)
        self.axial_force = np.zeros_like(self.length)
        self.axial_stiffness = np.zeros_like(self.length)

    def imposed(self, loads: Loads) -> tuple[Floats, Floats]:
        """The strain that causes no stress, and the stress that acts beside the material's.

        An initial force is a lack of fit in a bar that can yield in tension, so that it uses up the bar's strength.
        In any other, such as concrete, it stands for a tendon.
        """
        nothing = np.zeros_like(self.length)
        if actions.TEMPERATURE in loads:
            thermal = self.material.expansion * loads[actions.TEMPERATURE][:, 0]
        else:
            thermal = nothing
        if actions.INITIAL_FORCES not in loads:
            return thermal, nothing
        stress = loads[actions.INITIAL_FORCES][:, 0] / self.area
        if math.isinf(self._limits.yielding_in_tension):
            return thermal, stress
        return thermal - stress / self.material.modulus, nothing

    def update(self, displacement: Floats) -> None:
        points = self.points
        _stretch(
            self.geometry,
            self.chord,
            self.length,
            self.dofs,
            displacement,
            self.direction,
            points.strain,
        )
        np.add(points.strain, 1, out=self.stretch)
        if self.logarithmic:
            np.log1p(points.strain, out=points.strain)
        free_strain, tendon_stress = self.imposed(self.loads)
        points.strain -= free_strain
        self.material.respond_uniaxial(points)
        points.stress += tendon_stress
        if self.logarithmic:
            self.axial_force = points.stress * self.area / self.stretch
            self.axial_stiffness = (
                (points.tangent - points.stress) * self.area / (self.length * self.stretch**2)
            )
        else:
            self.axial_force = points.stress * self.area
            self.axial_stiffness = points.tangent * self.area / self.length
        string = self._string_stiffness(self.axial_force) * (self.geometry != LINEAR)
        _bar_matrices(
            self.direction,
            self._axis(),
            self.axial_force,
            self.axial_stiffness,
            string,
            self.forces,
            self.stiffness,
        )

    def _axis(self) -> Floats:
        if self.geometry == NONLINEAR:
            return self.direction
        return self.chord / self.length[:, None]

    def _string_stiffness(self, force: Floats) -> Floats:
        return force / (self.length * self.stretch if self.geometry == NONLINEAR else self.length)

    def _axial_rate(self, loads: Loads) -> Floats:
        free_strain, tendon_stress = self.imposed(loads)
        rate = self.area * (tendon_stress - self.points.tangent * free_strain)
        return rate / self.stretch if self.logarithmic else rate

    def force_rate(self, loads: Loads) -> Floats:
        return self._axial_rate(loads)[:, None] * np.hstack([-self.direction, self.direction])

    def fields(self, loads: Loads) -> dict[str, Floats]:
        points = self.points
        elastic = (points.stress - self.imposed(loads)[1]) / self.material.modulus
        # Plastic flow keeps the volume, so only the elastic stretch changes it.
        if self.logarithmic:
            volume = np.exp((1 - 2 * self.material.nu) * elastic)
        else:
            volume = self.stretch
        area = self.area * volume / self.stretch
        return {
            "N": self.axial_force.copy(),
            "strain": points.strain.copy(),
            "elastic-strain": elastic,
            "stretch": self.stretch.copy(),
            "area": area,
            "kirchhoff-stress": points.stress.copy(),
            "equivalent-plastic-strain": points.committed[ACCUMULATED].copy(),
            "limits": worst_ratios(self._limits.ratios(points.strain, -points.strain)),
        }

    def stress_stiffness(
        self, increment: Floats | None = None, loads: Loads | None = None
    ) -> Floats:
        force = self.axial_force
        if increment is not None:
            start, end = np.hsplit(increment[self.dofs], 2)
            force = self.axial_stiffness * ((end - start) * self.direction).sum(
                axis=1
            ) + self._axial_rate(loads or {})
        matrices = np.empty_like(self.stiffness)
        nothing = np.zeros_like(force)
        string = self._string_stiffness(force)
        _bar_matrices(
            self.direction,
            self._axis(),
            nothing,
            nothing,
            string,
            np.empty_like(self.forces),
            matrices,
        )
        return matrices

    def energy(self, displacement: Floats) -> Energies:
        free_strain, tendon_stress = self.imposed(self.loads)
        volume = self.area * self.length
        strain = self.points.strain
        stress = self.points.stress - tendon_stress
        energies = Energies()
        energies.add_points(self.material, volume, stress, strain, free_strain)
        energies.external.append(Conjugates(-tendon_stress * volume, strain + free_strain))
        return energies

    def weights(self) -> Floats:
        shares = np.kron([[2, 1], [1, 2]], np.eye(self.chord.shape[1])) / 6
        return (self.material.unit_weight * self.area * self.length)[:, None, None] * shares

    def compatibility(self, length: float) -> Floats:
        axis = self.chord / self.length[:, None]
        return np.hstack([-axis, axis])[:, None, :] / length


@lean
def _stretch(
    geometry: int,
    chord: Floats,
    length: Floats,
    dofs: Ints,
    u: Floats,
    direction: Floats,
    strain: Floats,
) -> None:
    """The engineering strain, and in `direction` the gradient of the bar's length."""
    size = chord.shape[1]
    for e in range(chord.shape[0]):
        L = length[e]
        along = 0.0
        moved = 0.0
        for a in range(size):
            d = u[dofs[e, size + a]] - u[dofs[e, a]]
            along += d * chord[e, a] / L
            moved += d * d
        if geometry == NONLINEAR:
            squares = 2 * L * along + moved  # l² - L², without the cancellation
            extension = squares / (math.sqrt(L * L + squares) + L)
        else:
            extension = along + ((moved - along**2) / (2 * L) if geometry == P_DELTA else 0.0)
        strain[e] = extension / L
        for a in range(size):
            d = u[dofs[e, size + a]] - u[dofs[e, a]]
            axis = chord[e, a] / L
            if geometry == NONLINEAR:
                direction[e, a] = (chord[e, a] + d) / (L + extension)
            else:
                direction[e, a] = axis + ((d - along * axis) / L if geometry == P_DELTA else 0.0)


@lean
def _bar_matrices(
    n: Floats,
    axis: Floats,
    N: Floats,
    axial: Floats,
    string: Floats,
    forces: Floats,
    stiffness: Floats,
) -> None:
    """Forces -+N n, and blocks of dN/dl n n + N/l (I - axis axis)."""
    size = n.shape[1]
    for e in range(n.shape[0]):
        for a in range(size):
            forces[e, a] = -N[e] * n[e, a]
            forces[e, size + a] = N[e] * n[e, a]
            for b in range(size):
                k = axial[e] * n[e, a] * n[e, b] + string[e] * (
                    (1.0 if a == b else 0.0) - axis[e, a] * axis[e, b]
                )
                stiffness[e, a, b] = stiffness[e, size + a, size + b] = k
                stiffness[e, a, size + b] = stiffness[e, size + a, b] = -k
