"""A pin-ended bar, in the plane and in space (Crisfield 1991, chapter 3; at finite strain, Silva and Silva 2021).

The bar has the length L along the unit vector a, and its end moves by d from its start. Its length becomes

    linear       l = L + a.d
    P-delta      l = L + a.d + (d.d - (a.d)²) / 2L
    nonlinear    l = |L a + d|

With n = dl/dd and the axial force N, positive in tension, virtual work gives

    f = N (-n, n)        K = [[k, -k], [-k, k]]        k = dN/dl n nt + N d²l/dd²

where d²l/dd² is zero, (I - a at) / L and (I - n nt) / l in the three theories.

The stretch is s = l / L. With the area A, the material's stress t and its tangent Et:

    engineering strain    e = s - 1    N = t A        dN/dl = Et A / L
    logarithmic strain    e = ln s     N = t A / s    dN/dl = (Et - t) A / (L s²)

In the second, t is Kirchhoff's stress. The stretch splits into elastic and plastic factors, so their logarithms add,
and a small-strain law serves unchanged.
"""

import math
from typing import NamedTuple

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


class Imposed(NamedTuple):
    """What temperatures and initial forces do to each bar."""

    free_strain: Floats
    """It causes no stress."""
    tendon_stress: Floats
    """It acts beside the material's."""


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
        self.axis = self.chord / self.length[:, None]
        try:
            self.material.regularise(self.points, self.length)
        except InvalidError as error:
            raise ModelError(problem_from(error, ("materials", sections[0].material))) from None
        self.geometry = GEOMETRY_CODES[model.analysis.geometry]
        self.logarithmic = self.geometry == NONLINEAR and members[0].strain != "engineering"
        self.direction = np.zeros_like(self.chord)
        """n = dl/dd"""
        self.stretch = np.ones_like(self.length)
        self.axial_force = np.zeros_like(self.length)
        self.axial_stiffness = np.zeros_like(self.length)
        """dN/dl"""

    def imposed(self, loads: Loads) -> Imposed:
        """An initial force is a lack of fit in a bar that can yield in tension, so that it uses up the bar's strength.

        In any other, such as concrete, it stands for a tendon.
        """
        nothing = np.zeros_like(self.length)
        if actions.TEMPERATURE in loads:
            thermal = self.material.thermal_strain(loads[actions.TEMPERATURE][:, 0])
        else:
            thermal = nothing
        if actions.INITIAL_FORCES not in loads:
            return Imposed(thermal, nothing)
        stress = loads[actions.INITIAL_FORCES][:, 0] / self.area
        if math.isinf(self._limits.yielding_in_tension):
            return Imposed(thermal, stress)
        return Imposed(thermal - stress / self.material.modulus, nothing)

    def update(self, displacement: Floats) -> None:
        points = self.points

        # Kinematics
        _deform(
            self.geometry,
            self.axis,
            self.length,
            self.dofs,
            displacement,
            self.direction,
            points.strain,
        )
        np.add(points.strain, 1, out=self.stretch)
        if self.logarithmic:
            np.log1p(points.strain, out=points.strain)

        # Material
        imposed = self.imposed(self.loads)
        points.strain -= imposed.free_strain
        heat = self.loads.get(actions.TEMPERATURE)
        points.temperature[:] = 0.0 if heat is None else heat[:, 0]
        self.material.respond_uniaxial(points)
        points.stress += imposed.tendon_stress

        # N and dN/dl
        if self.logarithmic:
            modulus = points.tangent - points.stress
            self.axial_force = points.stress * self.area / self.stretch
            self.axial_stiffness = modulus * self.area / (self.length * self.stretch**2)
        else:
            self.axial_force = points.stress * self.area
            self.axial_stiffness = points.tangent * self.area / self.length

        # f and K
        _nodal_forces(self.direction, self.axial_force, self.forces)
        second_order_force = self.axial_force
        if self.geometry == LINEAR:
            second_order_force = np.zeros_like(self.axial_force)
        self._form_stiffness(self.axial_stiffness, second_order_force, self.stiffness)

    def _form_stiffness(self, axial_stiffness: Floats, force: Floats, matrices: Floats) -> None:
        """K from dN/dl and N. Under linear geometry only buckling passes an N, which acts as in P-delta."""
        if self.geometry == NONLINEAR:
            axis = self.direction
            length = self.length * self.stretch
        else:
            axis = self.axis
            length = self.length
        _stiffness(self.direction, axis, axial_stiffness, force / length, matrices)

    def _axial_rate(self, loads: Loads) -> Floats:
        """What these loads add to N while the ends are held."""
        imposed = self.imposed(loads)
        rate = self.area * (imposed.tendon_stress - self.points.tangent * imposed.free_strain)
        if self.logarithmic:
            return rate / self.stretch
        return rate

    def force_rate(self, loads: Loads) -> Floats:
        return self._axial_rate(loads)[:, None] * np.hstack([-self.direction, self.direction])

    def fields(self, loads: Loads) -> dict[str, Floats]:
        points = self.points
        elastic = (points.stress - self.imposed(loads).tendon_stress) / self.material.modulus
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
            extension = ((end - start) * self.direction).sum(axis=1)
            force = self.axial_stiffness * extension + self._axial_rate(loads or {})
        matrices = np.empty_like(self.stiffness)
        self._form_stiffness(np.zeros_like(force), force, matrices)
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
        """w A L / 6 [[2 I, I], [I, 2 I]]"""
        shares = np.kron([[2, 1], [1, 2]], np.eye(self.chord.shape[1])) / 6
        weight = self.material.unit_weight * self.area * self.length
        return weight[:, None, None] * shares

    def compatibility(self, length: float) -> Floats:
        return np.hstack([-self.axis, self.axis])[:, None, :] / length


@lean
def _deform(
    geometry: int, a: Floats, length: Floats, dofs: Ints, u: Floats, n: Floats, strain: Floats
) -> None:
    """Sets the engineering strain (l - L) / L, and n = dl/dd. `dofs` has the start's, then the end's."""
    axes = a.shape[1]
    for e in range(a.shape[0]):
        L = length[e]
        a_dot_d = 0.0
        d_dot_d = 0.0
        for i in range(axes):
            d = u[dofs[e, axes + i]] - u[dofs[e, i]]
            a_dot_d += a[e, i] * d
            d_dot_d += d * d

        if geometry == NONLINEAR:
            # l - L = (l² - L²) / (l + L), which keeps the digits of a small strain.
            squares = 2 * L * a_dot_d + d_dot_d
            extension = squares / (math.sqrt(L * L + squares) + L)
        elif geometry == P_DELTA:
            extension = a_dot_d + (d_dot_d - a_dot_d**2) / (2 * L)
        else:
            extension = a_dot_d
        strain[e] = extension / L

        for i in range(axes):
            d = u[dofs[e, axes + i]] - u[dofs[e, i]]
            if geometry == NONLINEAR:
                n[e, i] = (L * a[e, i] + d) / (L + extension)
            elif geometry == P_DELTA:
                n[e, i] = a[e, i] + (d - a_dot_d * a[e, i]) / L
            else:
                n[e, i] = a[e, i]


@lean
def _nodal_forces(n: Floats, N: Floats, forces: Floats) -> None:
    """f = N (-n, n)"""
    axes = n.shape[1]
    for e in range(n.shape[0]):
        for i in range(axes):
            forces[e, i] = -N[e] * n[e, i]
            forces[e, axes + i] = N[e] * n[e, i]


@lean
def _stiffness(n: Floats, axis: Floats, dN_dl: Floats, N_over_l: Floats, K: Floats) -> None:
    """K = [[k, -k], [-k, k]], with k = dN/dl n nt + N / l (I - axis axist)."""
    axes = n.shape[1]
    for e in range(n.shape[0]):
        for i in range(axes):
            for j in range(axes):
                identity = 1.0 if i == j else 0.0
                material = dN_dl[e] * n[e, i] * n[e, j]
                geometric = N_over_l[e] * (identity - axis[e, i] * axis[e, j])
                k = material + geometric
                K[e, i, j] = k
                K[e, i, axes + j] = -k
                K[e, axes + i, j] = -k
                K[e, axes + i, axes + j] = k
