"""Positional frame elements: nodes, then strain measures, then sections, and back.

Under linear geometry the first two steps keep the derivatives of the unloaded state. P-delta is solved as nonlinear.
"""

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.elements import actions
from plastica.core.elements.actions import AT_A_POINT, SPREAD, Loads
from plastica.core.elements.contract import ElementBlock
from plastica.core.elements.energy import Conjugates, Energies
from plastica.core.elements.frame.hinge_strains import HingeStrains
from plastica.core.elements.frame.levers import Levers
from plastica.core.elements.frame.stations import stations_of
from plastica.core.elements.positional.braces import brace_stiffness
from plastica.core.elements.positional.end_stresses import EndStresses
from plastica.core.elements.positional.geometry import G1, Geometry, Y, lagrange
from plastica.core.elements.positional.kinematics import A0, VARIABLES, Kinematics
from plastica.core.elements.positional.nodes import Nodes
from plastica.core.elements.positional.sections import Sections
from plastica.core.elements.positional.spreading import Spreading
from plastica.core.elements.positional.strains import COLUMN, GIVEN, HEAT, PAIRS, plane_strains
from plastica.core.meshing.mesh import Group, Mesh
from plastica.core.meshing.places import Places
from plastica.core.model.model import Model

INVERTED = (
    "a section has turned inside out",
    "Its strains are far too large: stop earlier, or use longer elements.",
)
_PER_LENGTH = np.array([0, 1, 1, 2, 2, 2, 0, 0, 1, 1, 1])
"""The power of one over a length in each of the kinematics' vectors."""


class PositionalBlock(ElementBlock):
    accepts = frozenset(
        {
            actions.NODAL_FORCES,
            actions.LINE_LOAD,
            actions.TEMPERATURE,
            actions.INITIAL_FORCES,
            actions.ECCENTRIC_FORCES,
            actions.LEVER_FORCES,
        }
    )
    thermal_components = 3
    force_components = (0, 1, 2, 3, 4, 5)

    def __init__(self, model: Model, mesh: Mesh, group: Group) -> None:
        super().__init__(group.dofs)
        self.geometry = geometry = Geometry(model, mesh, group)
        self.weight = geometry.weight
        self.points_per_element = self.weight.shape[1]
        self.rotates_finitely = model.analysis.geometry != "linear"
        self.nodes = Nodes(geometry, mesh, group)
        self.sections = Sections(model, geometry)
        self.kinematics = Kinematics(geometry, PAIRS[self.sections.transverse])
        self.sections.begin(geometry.length, self.rotates_finitely)
        self.batches = [(part.material, part.points) for _, _, part in self.sections.each_part()]
        self.is_symmetric = all(each.plastic_nu == 0.5 for each in self.sections.sets)
        self._joint = [0, 1, 5] if model.space == "plane" else list(range(6))
        self._spreading = Spreading(geometry, len(self._joint))
        turns = self._spreading.lever_turns(self.dofs.shape[1]) * group.used[:, None, None]
        self._levers = Levers(turns, turns_far=self.rotates_finitely)
        self._values: Floats = np.zeros(self.dofs.shape)
        self._stresses = EndStresses(model, self.sections, geometry, group.spans)
        self._hinges = HingeStrains(model, group, stations_of(model, mesh, group))
        self._springs = np.zeros(self.dofs.shape)
        for column, extra in enumerate(group.extras, 2 * len(self._joint)):
            if ":" in extra:
                self._springs[:, column] = group.used[:, column] * [
                    each.spring(extra) for each in geometry.members
                ]
        self.sections.respond()
        extension = COLUMN[A0, A0]
        axial = (
            4
            * self.sections.tangents[:: self.weight.shape[1], extension, extension]
            / geometry.length
        )
        self._braces = brace_stiffness(Places(model, mesh), group, geometry, axial)
        self.change: Floats = self.nodes.change
        self._gradient = self.kinematics.shapes @ self.nodes.slopes
        self._rest = self._chord_bending()[1]

    def update(self, displacement: Floats) -> None:
        sections = self.sections
        nodes = self.nodes
        kinematics = self.kinematics
        values = displacement[self.dofs]
        if self.rotates_finitely:
            nodes.update(values)
            kinematics.update(nodes.change)
            self._gradient = kinematics.shapes @ nodes.slopes
            sections.measures[:, GIVEN:] = kinematics.measures
        else:
            self.change, sections.measures[:, GIVEN:] = self._linearised(values)
        sections.measures[:, HEAT] = self.loads.get(actions.TEMPERATURE, 0.0)
        sections.respond()
        self._resultants = sections.forces[:, GIVEN:] + self.initial_forces(self.loads)
        self._nodal = self._nodal_forces(self._resultants, self.change, self.loads)
        self.forces[:] = self._on_dofs(self._nodal)
        tangents = kinematics.B.swapaxes(1, 2) @ (
            sections.tangents[:, GIVEN:, GIVEN:] @ kinematics.B
        )
        if self.rotates_finitely:
            kinematics.add_stress_stiffness(self._resultants, tangents)
        self._integrate(tangents, self.stiffness)
        if self.rotates_finitely:
            nodes.add_turning_stiffness(self._nodal, self.stiffness)
            self._values = values
            self._levers.add(self.loads, values, self.forces, self.stiffness)
            self._refuse_inversion()
        if self._braces is not None:
            slopes = nodes.slopes.reshape(*self.change.shape, -1)
            self.stiffness += nodes.slopes.swapaxes(1, 2) @ (self._braces @ slopes).reshape(
                nodes.slopes.shape
            )
        if self._springs.any():
            self.forces += self._springs * values
            self.stiffness += self._springs[:, :, None] * np.eye(values.shape[1])

    def _linearised(self, values: Floats) -> tuple[Floats, Floats]:
        """What these values add to the nodes and to the measures, to first order."""
        change = (self.nodes.slopes @ values[:, :, None]).reshape(self.nodes.change.shape)
        return change, (self.kinematics.B @ self.kinematics.variables(change)[:, :, None])[:, :, 0]

    def initial_forces(self, loads: Loads) -> Floats:
        forces = np.zeros(self.kinematics.measures.shape)
        if actions.INITIAL_FORCES in loads:
            plane = plane_strains()[:, GIVEN:]
            forces[:, : plane.shape[1]] = loads[actions.INITIAL_FORCES] @ plane
        return forces

    def _nodal_forces(self, resultants: Floats, change: Floats, loads: Loads) -> Floats:
        """(elements, nodes, 12): those of the sections and the braces, less the loads on the section vectors."""
        on_variables = (resultants * self.weight.reshape(-1, 1))[:, None] @ self.kinematics.B
        forces = (on_variables.reshape(len(change), 1, -1) @ self.kinematics.shapes).reshape(
            change.shape
        )
        return forces + self._in_braces(change) - self.arm_forces(loads)

    def _in_braces(self, change: Floats) -> Floats:
        if self._braces is None:
            return np.zeros(change.shape)
        return (self._braces @ change[..., None])[..., 0]

    def arm_forces(self, loads: Loads, with_spread: bool = True) -> Floats:
        """(elements, nodes, 12): what loads at a height put on the section vectors."""
        forces = np.zeros(self.change.shape)
        if actions.ECCENTRIC_FORCES in loads:
            forces[:, :, 3:9] = (
                with_spread * self._spreading.to_nodes @ loads[actions.ECCENTRIC_FORCES][:, SPREAD]
            )
            forces[:, [0, -1], 3:9] += loads[actions.ECCENTRIC_FORCES][:, AT_A_POINT]
        return forces

    def spring_energy(self, displacement: Floats) -> float:
        """In the braces and the semi-rigid joints."""
        in_joints = np.vdot(self._springs, displacement[self.dofs] ** 2)
        return float(in_joints + np.vdot(self._in_braces(self.change), self.change)) / 2

    def _on_dofs(self, nodal: Floats) -> Floats:
        return (nodal.reshape(len(nodal), 1, -1) @ self.nodes.slopes)[:, 0]

    def _integrate(self, tangents: Floats, out: Floats) -> None:
        """From the sections' stiffness in their variables, which is scaled in place."""
        tangents *= self.weight.reshape(-1, 1, 1)
        right = tangents @ self._gradient.reshape(len(tangents), VARIABLES, -1)
        np.matmul(self._gradient.swapaxes(1, 2), right.reshape(self._gradient.shape), out=out)

    def _refuse_inversion(self) -> None:
        """The law would let a section pass through itself and find equilibrium as its own mirror image."""
        ratios = self.kinematics.volume_ratios()[:, None] @ self.sections.outline
        inverted = (ratios <= 0).reshape(len(self.dofs), -1).any(axis=1)
        if inverted.any():
            self.batches[0][1].stress.flat[0] = np.nan
        else:
            self.batches[0][1].stress.flat[0] = np.nan_to_num(self.batches[0][1].stress.flat[0])
        if (
            inverted.any()
        ):  # the solver takes a stress that is no number for a point that has failed
            self.forces[inverted] = np.nan
            self.trouble = INVERTED

    def commit(self) -> None:
        self.nodes.commit()
        self.trouble = None
        for _, _, part in self.sections.each_part():
            part.commit()

    def _added(self, change: Floats, measures: Floats, loads: Loads) -> tuple[Floats, Floats]:
        """The sections' and the nodes' forces that a small change and more loads would add."""
        more = np.zeros_like(self.sections.measures)
        more[:, HEAT] = loads.get(actions.TEMPERATURE, 0.0)
        more[:, GIVEN:] = measures
        resultants = (self.sections.tangents[:, GIVEN:] @ more[:, :, None])[
            :, :, 0
        ] + self.initial_forces(loads)
        return resultants, self._nodal_forces(resultants, change, loads)

    def force_rate(self, loads: Loads) -> Floats:
        rate = self._on_dofs(self._added(np.zeros_like(self.change), np.zeros(1), loads)[1])
        self._levers.add(loads, self._values, rate)
        return rate

    def stress_stiffness(
        self, increment: Floats | None = None, loads: Loads | None = None
    ) -> Floats:
        resultants = self._resultants
        nodal = self._nodal
        if increment is not None:
            resultants, nodal = self._added(*self._linearised(increment[self.dofs]), loads or {})
        tangents = np.zeros((len(resultants), VARIABLES, VARIABLES))
        matrices = np.empty_like(self.stiffness)
        self.kinematics.add_stress_stiffness(resultants, tangents)
        self._integrate(tangents, matrices)
        self.nodes.add_turning_stiffness(nodal, matrices)
        self._levers.add(
            self.loads if increment is None else loads or {}, self._values, stiffness=matrices
        )
        return matrices

    def brace_forces(self) -> Floats:
        """(elements, dofs): what the braces put on the joints."""
        forces = -self._on_dofs(self._in_braces(self.change))
        forces[:, 2 * len(self._joint) :] = 0.0
        return forces

    def largest_strain(self) -> float:
        """Less the plastic strain that a hinge has only through the shortness of its elements."""
        plastic = self.sections.plastic_strains()
        return super().largest_strain() - float(
            plastic.max() - self._hinges.reported(plastic).max()
        )

    def fields(self, loads: Loads) -> dict[str, Floats]:
        axes = self.nodes.end_axes()
        count = len(self.dofs)
        at_joints = self._in_braces(self.change) - self.arm_forces(loads, with_spread=False)
        carried = self.forces - loads.get(actions.NODAL_FORCES, 0.0) - self._on_dofs(at_joints)
        on_ends = np.zeros((count, 2, 6))
        on_ends[:, :, self._joint] = carried[:, : 2 * len(self._joint)].reshape(count, 2, -1)
        chord, bending = self._chord_bending()
        fields = self.sections.fields() | {
            "section-forces": (on_ends.reshape(count, 2, 2, 3) @ axes.swapaxes(2, 3)).reshape(
                count, 2, 6
            )
            * [[-1], [1]],
            "nodal": self.change.copy(),
            "deformations": (bending - self._rest)[:, : len(self._joint)],
            "axes": chord,
            "section-axes": axes,
        }
        fields["equivalent-plastic-strain"] = self._hinges.reported(
            fields["equivalent-plastic-strain"]
        )
        if actions.LINE_LOAD in loads:
            fields["intensity"] = (
                loads[actions.LINE_LOAD].reshape(count, 2, 2, 3) @ axes.swapaxes(2, 3)
            ).reshape(count, 2, 6)
        return fields | self._stresses.fields(fields, loads.get(actions.INITIAL_FORCES))

    def _chord_bending(self) -> tuple[Floats, Floats]:
        """As the other beams store them: the chord's axes, and the end slopes from it among six deformations."""
        initial = self.geometry.initial
        knots = self.geometry.knots
        now = initial + self.nodes.change
        x = now[:, -1, Y] - now[:, 0, Y]
        z = np.cross(x, now[:, :, G1].mean(axis=1))
        axes = np.stack([x, np.cross(z, x), z], axis=1)
        axes /= np.linalg.norm(axes, axis=2, keepdims=True)
        off_chord = lagrange(knots, np.array([0.0, 1.0]), 1) - (knots == 1) + (knots == 0)
        slopes = (
            off_chord
            @ (initial + self.change)[:, :, Y]
            @ axes.swapaxes(1, 2)
            / self.geometry.length[:, None, None]
        )
        return axes, np.pad(np.hstack([slopes[:, :, 1], -slopes[:, :, 2]]), ((0, 0), (1, 1)))

    def _inertia(self) -> Floats:
        along = self.sections.inertia.reshape(*self.weight.shape, 3, 3)
        return np.einsum("ep,epkl->ekl", self.weight, along) / self.geometry.length[:, None, None]

    def weights(self) -> Floats:
        return self._spreading.weight_matrices(self._inertia(), self.nodes.slopes)

    def energy(self, displacement: Floats) -> Energies:
        sections = self.sections
        lengths = self.weight.reshape(-1, 1)
        energies = Energies(self.spring_energy(displacement))
        for each in sections.sets:
            measures = sections.measures[each.where]
            across = each.stiffness.copy()  # what is left of it is elastic, and in no point
            for part in each.parts:
                across[: part.columns, : part.columns] -= part.stiffness
                strain, stress = part.at_every_point(measures)
                force = stress * (lengths[each.where] * part.volumes)[:, :, None]
                elastic = stress / part.moduli
                energies.stored += float(np.vdot(force, elastic)) / 2
                energies.dissipating.append(Conjugates(force, strain - elastic))
            energies.stored += float(np.vdot(lengths[each.where] * measures, measures @ across)) / 2
        initial = -lengths * self.initial_forces(self.loads)
        energies.external += [
            Conjugates(lengths * sections.forces[:, HEAT], sections.measures[:, HEAT].copy()),
            Conjugates(initial, sections.measures[:, GIVEN:].copy()),
            Conjugates(self.arm_forces(self.loads), self.change.copy()),
        ]
        return energies

    def own_weight(self, down: Floats) -> Loads:
        count = len(self.dofs)
        weights = self._inertia()[:, 0, :, None] * np.pad(down, (0, 3 - down.size))
        loads: Loads = {actions.LINE_LOAD: np.zeros((count, 2, 6))}
        loads[actions.LINE_LOAD][:, :, :3] = weights[:, :1]
        if (
            np.abs(weights[:, 1:]).max()
            > 1e-9 * np.abs(weights[:, 0]).max() * self.geometry.length.mean()
        ):
            loads[actions.ECCENTRIC_FORCES] = np.zeros((count, 2, 2, 6))
            loads[actions.ECCENTRIC_FORCES][:, SPREAD] = weights[:, 1:].reshape(count, 1, 6)
        return loads

    def equivalents(self, loads: Loads) -> Loads:
        if actions.LINE_LOAD not in loads:
            return {}
        ends = self._spreading.equivalents(
            loads[actions.LINE_LOAD], self.nodes.slopes, self.rotates_finitely
        )
        return {actions.NODAL_FORCES: ends} | self._levers.loads(
            self._spreading.lever_forces(loads[actions.LINE_LOAD])
        )

    def compatibility(self, length: float) -> Floats:
        count, size = self.dofs.shape
        powers = _PER_LENGTH[self.kinematics.pairs].sum(axis=1)
        rows = self.kinematics.B @ self._gradient.reshape(-1, VARIABLES, size)
        rows *= (np.repeat(self.geometry.length, self.weight.shape[1])[:, None] ** powers)[
            :, :, None
        ]
        parts = [rows.reshape(count, -1, size), (self._springs > 0)[:, :, None] * np.eye(size)]
        if self._braces is not None:
            held = self._braces[:, [0, -1], Y]
            held = (
                held
                / np.maximum(np.linalg.norm(held[..., Y], axis=3, keepdims=True), 1e-300)
                / length
            )
            parts.append(
                (held @ self.nodes.slopes.reshape(count, -1, 12, size)[:, [0, -1]]).reshape(
                    count, -1, size
                )
            )
        return np.concatenate(parts, axis=1)
