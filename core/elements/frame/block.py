"""Fibre beams (Fonseca 2006): a chord, a formulation and sections, in the plane or in space.

A hinge is one more unknown that adds to a deformation, and so is each displacement of a Timoshenko beam's inner
nodes. Beyond first order, an element bows: its extension includes the mean of w'² / 2 along it. That avoids membrane
locking, and makes buckling loads converge with the fourth power of the element's length.
"""

import numpy as np

from plastica.core.base.arrays import Flags, Floats
from plastica.core.base.threads import in_parallel
from plastica.core.elements import actions
from plastica.core.elements.actions import Loads
from plastica.core.elements.contract import ElementBlock
from plastica.core.elements.energy import ZERO, Conjugates, Energies
from plastica.core.elements.frame import loads as beam_loads
from plastica.core.elements.frame.chords import Chord
from plastica.core.elements.frame.force_based import ForceBased
from plastica.core.elements.frame.formulations import DisplacementBased, Formulation
from plastica.core.elements.frame.hinge_strains import HingeStrains
from plastica.core.elements.frame.kernels import bow, congruence
from plastica.core.elements.frame.levers import Levers
from plastica.core.elements.frame.plane_chord import PlaneChord
from plastica.core.elements.frame.sections import BeamSections
from plastica.core.elements.frame.shapes import (
    bowing_of,
    euler_shapes,
    slopes_at,
    timoshenko_shapes,
)
from plastica.core.elements.frame.space_chord import SpaceChord
from plastica.core.elements.frame.statics import section_forces
from plastica.core.elements.frame.stations import stations_of
from plastica.core.elements.frame.stresses import BeamStresses
from plastica.core.meshing.mesh import Group, Mesh
from plastica.core.model.model import Model
from plastica.core.model.schema.members import Member
from plastica.core.sections.fibres.fibre_sections import FibreSections

# The deformation that each extra unknown adds to, and with which sign.
RELEASES = {
    "start:rz": (1, 1),
    "end:rz": (2, 1),
    "start:ry": (3, 1),
    "end:ry": (4, 1),
    "start:rx": (5, -1),
    "end:rx": (5, 1),
}
ELEMENTS_FOR_A_THREAD = 800


class FrameBlock(ElementBlock):
    can_rebase = True
    accepts = frozenset(
        {
            actions.NODAL_FORCES,
            actions.LINE_LOAD,
            actions.TEMPERATURE,
            actions.INITIAL_FORCES,
            actions.LEVER_FORCES,
        }
    )

    def __init__(self, model: Model, mesh: Mesh, group: Group) -> None:
        super().__init__(group.dofs)
        members = [model.all_members[name] for name in group.owners]
        in_plane = model.space == "plane"
        geometry = model.analysis.geometry
        count = len(members)
        span = mesh.chords(group)
        offsets = (stations := stations_of(model, mesh, group)).offsets
        if geometry != "nonlinear":
            self.chord = Chord(
                span, group.ups, offsets, in_plane, second_order=geometry == "p-delta"
            )
        elif in_plane and not offsets.any():
            self.chord = PlaneChord(span, group.ups)
        else:
            self.chord = SpaceChord(span, group.ups, offsets, in_plane)
        self.rotates_finitely = isinstance(self.chord, SpaceChord)
        length = self.chord.length

        self.traits = group.traits
        self.shares = stations.shares
        self.weight = stations.weights
        self.sections = BeamSections(
            model, stations.names, stations.bands.ravel(), with_shear=self.traits.shears
        )
        self.points_per_element = self.weight.shape[1]
        self.thermal_components = self.sections.bending
        self.force_components = self.sections.components
        self.batches = [
            (each.material, each.points)
            for _, sections in self.sections.sets
            for each in sections.batches
        ]
        if self.traits.shears:
            self.shapes = timoshenko_shapes(in_plane, members[0].node_count)
        else:
            self.shapes = euler_shapes(in_plane)
        self.core: Formulation = (
            ForceBased(self.sections, self.weight, self.shares)
            if self.traits.interpolates_forces
            else DisplacementBased(self.sections, self.weight, self.shapes, self.shares)
        )

        unknowns = self.shapes.shape[2]
        self.nodal = len(self.chord.columns)
        self.used = group.used.astype(float)
        self.B = np.zeros((count, 1, unknowns, self.dofs.shape[1]))
        self.springs = np.zeros(self.dofs.shape)
        self._spin = np.zeros(self.dofs.shape)
        inner = iter(range(self.chord.rows, unknowns))
        for column, extra in enumerate(group.extras, self.nodal):
            row, sign = RELEASES.get(extra) or (0 if extra == "axial" else next(inner), 1)
            self.B[:, 0, row, column] = (length if extra == "axial" else sign) * self.used[
                :, column
            ]
            if extra in RELEASES:
                self.springs[:, column] = self.used[:, column] * [
                    each.spring(extra) for each in members
                ]
            if extra == "start:rx":
                self._spin[:, column] = self.used[:, column]
        self.bowing = bowing_of(self.shapes)
        self._bows = self._which_bow(members)
        self._bow_length = length * self._bows
        self.deformation = np.zeros((count, unknowns))
        self._has_springs = bool(self.springs.any())
        self.linear_B = self._linearise().copy()
        self._gradient = self.B[:, 0]
        self._is_padded = not self.used[:, : self.nodal].all()
        self._levers = Levers(self._lever_turns(), turns_far=geometry == "nonlinear")
        self._values = np.zeros(self.dofs.shape)
        self._stresses = BeamStresses(self.sections, self.chord, self.shares)
        self._hinges = HingeStrains(model, group, stations)

    def _which_bow(self, members: list[Member]) -> Flags:
        """A long force-based or Timoshenko element may hold a hinge, whose turn is no bow.

        So where the user divides such a member, it follows a second-order path as the classical element does: with
        its chord alone.
        """
        is_cubic = not (self.traits.shears or self.traits.interpolates_forces)
        always = is_cubic or not self.chord.second_order
        return np.array([always or each.divisions is None for each in members]) & self.bowing.any()

    def _lever_turns(self) -> Floats:
        """(elements, 4, 2, dofs): ry and rz of the two joints, then of the axis at two points between."""
        chord = self.chord
        local = np.zeros((len(self.dofs), 4, 2, 12))
        local[:, :2] = np.eye(12)[[[4, 5], [10, 11]]]
        local[:, 2:] = chord.turns[:, None, ::-1]
        turns = np.zeros((*local.shape[:3], self.dofs.shape[1]))
        turns[..., : self.nodal] = chord.to_global(local.reshape(-1, 8, 12)).reshape(
            *local.shape[:3], -1
        )
        turns[:, 2:] += slopes_at(self.shapes, beam_loads.LEVER_SHARES) @ self.linear_B[:, None]
        return turns * self.used[:, None, None]

    def _linearise(self) -> Floats:
        self.B[:, 0, : self.chord.rows, : self.nodal] = (
            self.chord.B * self.used[:, None, : self.nodal]
        )
        return self.B[:, 0]

    def _deform(self, values: Floats) -> Floats:
        """What the formulation is to take."""
        chord = self.chord
        if chord.second_order:
            chord.update(np.ascontiguousarray(values[:, : self.nodal]))
            self.deformation = np.einsum(
                "eij,ej->ei", self._linearise()[:, :, self.nodal :], values[:, self.nodal :]
            )
            self.deformation[:, : chord.rows] += chord.deformation
        else:
            self.deformation = np.einsum("eij,ej->ei", self.linear_B, values)
        deformation = self.deformation
        if chord.second_order and self._bows.any():
            deformation = np.empty_like(deformation)
            self._gradient = np.empty_like(self.linear_B)
            bow(
                self._bow_length,
                self.bowing,
                self.deformation,
                self.B[:, 0],
                deformation,
                self._gradient,
            )
        return deformation

    def update(self, displacement: Floats) -> None:
        chord = self.chord
        values = displacement[self.dofs] * self.used
        self.core.update(
            self._deform(values),
            self.loads.get(actions.TEMPERATURE),
            self.loads.get(actions.INITIAL_FORCES),
        )
        self._transform(self._gradient, self.core.stiffness, False, self.stiffness)
        if chord.second_order:
            self._add_stress_stiffness(self.core.forces, self.stiffness)
            self._values = values
            self._levers.add(self.loads, values, self.forces, self.stiffness)
        if self._has_springs:
            self.forces += self.springs * values
            self.stiffness += self.springs[:, :, None] * np.eye(values.shape[1])

    def _transform(self, B: Floats, basic: Floats, adds: bool, matrices: Floats) -> None:
        """Adds Bt basic B to the matrices, or else sets them to it, and sets the forces too."""
        loop = congruence(B.shape)
        arrays = (B, self.core.forces, basic, adds, self.forces, matrices)
        in_parallel(
            len(B),
            lambda start, stop: loop(start, stop, *arrays, np.empty(B.shape[1])),
            ELEMENTS_FOR_A_THREAD,
        )

    def _add_stress_stiffness(self, basic_forces: Floats, matrices: Floats) -> Floats:
        on_chord = basic_forces
        used = self.used[:, : self.nodal]
        if self._bows.any():
            bowing = (basic_forces[:, 0] * self._bow_length)[:, None, None] * self.bowing
            self._transform(self.B[:, 0], bowing, True, matrices)
            if self.chord.second_order:  # the moments on the chord include N times the bow
                on_chord = basic_forces + np.einsum("eij,ej->ei", bowing, self.deformation)
        of_chord = self.chord.stress_stiffness(on_chord)
        matrices[:, : self.nodal, : self.nodal] += (
            of_chord * used[:, None] * used[:, :, None] if self._is_padded else of_chord
        )
        return matrices

    def rebase(self, displacement: Floats) -> None:
        """After a commit, turn `forces` to the rotations that now count from it. The sections need not be asked."""
        if self.rotates_finitely:
            values = displacement[self.dofs] * self.used
            self._deform(values)
            self.forces[:] = (
                np.einsum("eij,ei->ej", self._gradient, self.core.forces) + self.springs * values
            )
            self._levers.add(self.loads, values, self.forces)

    def allow_inexact(self, is_allowed: bool) -> None:
        self.sections.allows_inexact = is_allowed

    def settle(self) -> None:
        self.sections.settle()

    def energy(self, displacement: Floats) -> Energies:
        energies = Energies()
        lengths = self.weight.ravel()
        heat = self.loads.get(actions.TEMPERATURE)
        for where, sections in self.sections.sets:
            for batch in sections.batches:
                volume = np.outer(lengths[where], batch.fibres.area).ravel()
                thermal = ZERO
                if heat is not None:
                    thermal = batch.material.thermal_strain(heat[where] @ batch.lever).ravel()
                points = batch.points
                energies.add_points(batch.material, volume, points.stress, points.strain, thermal)

        # Prestress, and a force-based beam's share of its member loads.
        initial = ZERO
        if actions.INITIAL_FORCES in self.loads:
            initial = -self.loads[actions.INITIAL_FORCES] * lengths[:, None]
        energies.external.append(Conjugates(initial, self.core.strain.copy()))

        # Torsion and shear are elastic, and so are semi-rigid joints.
        bending = self.sections.bending
        moduli = np.einsum("sii->si", self.sections.elastic)[:, bending:]
        along = lengths @ (moduli * self.core.strain[:, bending:] ** 2).sum(axis=1)
        in_joints = (self.springs * displacement[self.dofs] ** 2).sum()
        energies.stored += float(along + in_joints) / 2
        return energies

    def commit(self) -> None:
        super().commit()
        self.chord.commit()
        self.core.commit()

    def _basic_rate(self, loads: Loads) -> Floats:
        return self.core.rate(
            self.sections.rate(loads.get(actions.TEMPERATURE), loads.get(actions.INITIAL_FORCES))
        )

    def force_rate(self, loads: Loads) -> Floats:
        rate = np.zeros(self.dofs.shape)
        if actions.TEMPERATURE in loads or actions.INITIAL_FORCES in loads:
            rate += (self._basic_rate(loads)[:, None] @ self._gradient)[:, 0]
        if self.chord.second_order:
            self._levers.add(loads, self._values, rate)
        return rate

    def stress_stiffness(
        self, increment: Floats | None = None, loads: Loads | None = None
    ) -> Floats:
        forces = self.core.forces
        if increment is not None:
            added = self.core.stiffness @ self._gradient @ increment[self.dofs][:, :, None]
            forces = added[:, :, 0] + self._basic_rate(loads or {})
        matrices = self._add_stress_stiffness(forces, np.zeros_like(self.stiffness))
        self._levers.add(
            self.loads if increment is None else loads or {}, self._values, stiffness=matrices
        )
        return matrices

    def largest_strain(self) -> float:
        at_points = self.sections.each(FibreSections.largest_strains).reshape(self.weight.shape)
        return float(self._hinges.reported(at_points).max())

    def fields(self, loads: Loads) -> dict[str, Floats]:
        chord = self.chord
        shape = self.weight.shape
        sections = self.sections
        strain: Floats = self.core.strain
        on_ends = chord.to_local(
            (self.forces - loads.get(actions.NODAL_FORCES, 0.0))[:, : self.nodal]
        )
        fields: dict[str, Floats] = {"section-forces": on_ends * [[-1], [1]]}
        fields["deformations"] = self.deformation[:, : chord.rows].copy()
        if chord.second_order and self._bows.any():
            pull = self.core.forces[:, 0] * self._bow_length * ~chord.offsets.any(axis=1)
            fields["bow"] = pull[:, None] * self.deformation[:, 1 : min(chord.rows, 5)]
        if actions.LINE_LOAD in loads:
            fields["intensity"] = self._in_local_axes(loads[actions.LINE_LOAD])
            if (
                not self.traits.interpolates_forces and sections.is_elastic.any()
            ):  # assumed displacements miss the load's own curve
                shares = (
                    chord.offsets[:, :1] + np.outer(chord.length, self.shares)
                ) / chord.full_length[:, None]
                exact = section_forces(fields, chord.full_length, shares).reshape(-1, 6)[
                    :, sections.components
                ]
                strain = sections.elastic_strains(strain, exact, loads.get(actions.TEMPERATURE))
        strains = np.zeros((*shape, 6))
        worst = sections.each(FibreSections.worst_fibres)
        strains[:, :, sections.components] = strain.reshape(*shape, -1)
        fields |= {
            "section-strains": strains,
            "fibre-stress": worst[:, 0].reshape(shape),
            "equivalent-plastic-strain": self._hinges.reported(worst[:, 1].reshape(shape)),
            "limits": np.column_stack([worst[:, 2:].max(axis=0), worst[:, 2:].argmax(axis=0)]),
        }
        if actions.TEMPERATURE in loads:
            fields["heat"] = loads[actions.TEMPERATURE].reshape(*shape, -1)
        if type(chord) is not Chord:
            fields["axes"] = chord.axes.copy()
        return fields | self._stresses.fields(fields, worst)

    def weights(self) -> Floats:
        return beam_loads.weight_matrices(self._samples(), self._weight_per_length())

    def _samples(self) -> beam_loads.Samples:
        samples = beam_loads.sample(self.chord, self.shapes, self.B[:, 0], self._spin)
        samples.rigid[:] *= self.used[:, None, None]
        return samples

    def _weight_per_length(self) -> Floats:
        along = self.sections.weights.reshape(*self.weight.shape, 2)
        return np.einsum("ep,epc->ec", self.weight, along) / self.chord.length[:, None]

    def own_weight(self, down: Floats) -> Loads:
        intensity = np.zeros((len(self.dofs), 2, 6))
        intensity[:, :, : down.size] = self._weight_per_length()[:, :1, None] * down
        return {actions.LINE_LOAD: intensity}

    def _in_local_axes(self, intensity: Floats) -> Floats:
        return (intensity.reshape(-1, 4, 3) @ self.chord.axes.transpose(0, 2, 1)).reshape(-1, 2, 6)

    def equivalents(self, loads: Loads) -> Loads:
        if actions.LINE_LOAD not in loads:
            return {}
        intensity = self._in_local_axes(loads[actions.LINE_LOAD])
        ends = beam_loads.nodal_equivalents(
            self._samples(), intensity, consistent=not self.traits.interpolates_forces
        )
        equivalents = {actions.NODAL_FORCES: ends} | self._levers.loads(
            beam_loads.lever_forces(self.chord, intensity, self._bows)
        )
        if not self.traits.interpolates_forces:
            return equivalents
        carried = beam_loads.simple_span_forces(self.chord, intensity, self.shares)[
            :, :, self.sections.components
        ]
        return equivalents | {actions.INITIAL_FORCES: -carried.reshape(self.sections.forces.shape)}

    def compatibility(self, length: float) -> Floats:
        scale = np.ones(self.B.shape[2])
        scale[0] = 1 / length
        rows = self.linear_B * scale[:, None]
        if isinstance(
            self.core, DisplacementBased
        ):  # too few integration points leave motions of their own
            to_strain = np.where(
                np.array(self.sections.components) < 3, 1.0, self.chord.length[:, None]
            )
            rows = (self.core.B * to_strain[:, None, :, None]).reshape(
                len(rows), -1, rows.shape[1]
            ) @ self.linear_B
        return np.concatenate(
            [rows, (self.springs > 0)[:, self.nodal :, None] * np.eye(rows.shape[2])[self.nodal :]],
            axis=1,
        )
