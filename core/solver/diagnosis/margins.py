"""What the checks of a run's assumptions need from the solver, and cannot read from the stored steps."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.meshing.bodies.slenderness import slenderness
from plastica.core.solver.events import BucklingForces, Event, StabilityMargin, StepConverged
from plastica.core.solver.iteration.states import State
from plastica.core.solver.iteration.stepper import StalledError, Stepper
from plastica.core.solver.linear.interface import SingularError
from plastica.core.solver.loads.loading import Loading
from plastica.core.solver.stages.modes import ModesError, lowest_modes
from plastica.core.solver.system.structure import System

FIRST_ORDER_LIMIT = 10.0
"""First-order theory serves while the elastic critical load is this many times the load (EN 1993-1-1, 5.2.1)."""
STOCKY = 8.0
"""A continuum less slender than this cannot buckle at small strains."""
MEMBER_ARRAYS = ("section-forces", "intensity", "N")


class FirstOrderWatch:
    """Finds how near a first-order analysis has come to elastic buckling, which it cannot feel itself."""

    def __init__(self, system: System) -> None:
        self.system = system

    def following(
        self, events: Iterator[Event], stepper: Stepper, turns: Sequence[float]
    ) -> Iterator[Event]:
        """A stage's events, and the margin at its end, and on first reaching each load factor at which it `turns`."""
        system = self.system
        if (
            system.model.analysis.geometry != "linear"
            or system.model.space == "grillage"
            or not system.unknowns
        ):
            yield from events
            return
        try:
            for event in events:
                yield event
                if isinstance(event, StepConverged) and np.isclose(event.load_factor, turns).any():
                    turns = [each for each in turns if not np.isclose(event.load_factor, each)]
                    yield from filter(None, [self._margin(stepper)])
        except StalledError:
            # The elements held the failed attempt.
            system.respond(stepper.state.displacement, stepper.state.factor)
            yield from filter(None, [self._margin(stepper)])
            raise
        yield from filter(None, [self._margin(stepper)])

    def _margin(self, stepper: Stepper) -> StabilityMargin | None:
        """Of the elements' present stresses: the lowest a for which K + a Kg is singular, with K that of unloading.

        One factorisation shows whether a is above the limit (Sylvester's law of inertia). Only if not is a found.
        """
        system = self.system
        state = stepper.state
        sound = StabilityMargin(stepper.stage, state.factor, None)
        may_buckle = self._may_buckle()
        if not any(may_buckle):
            return sound
        matrices = [
            element.stress_stiffness() if counts else np.zeros_like(element.stiffness)
            for element, counts in zip(system.elements, may_buckle, strict=True)
        ]
        stress_stiffness = system.pattern.assemble(matrices)
        elastic = self._unloading_stiffness(state)
        try:
            if not system.factorisation.negative_pivots(
                elastic + FIRST_ORDER_LIMIT * stress_stiffness
            ):
                return sound
            factors, shapes = lowest_modes(system, elastic, -stress_stiffness, 1)
        except (SingularError, ModesError):
            return None
        if not factors.size or factors[0] >= FIRST_ORDER_LIMIT:
            return sound

        # The culprit is the element whose compression does most work in the mode.
        works = [
            np.einsum("ei,eij,ej->e", shapes[0][element.dofs], matrix, shapes[0][element.dofs])
            for element, matrix in zip(system.elements, matrices, strict=True)
        ]
        number = int(np.argmin([each.min() for each in works]))
        culprit = system.places.address(system.mesh.groups[number], int(works[number].argmin()))

        # Modes are orthogonal in K, so this is the square of the cosine between the mode and the displacement.
        pushing = system.pattern.times(elastic, shapes[0])
        energy = state.displacement @ system.pattern.times(elastic, state.displacement)
        is_excited = (pushing @ state.displacement) ** 2 > 1e-8 * (pushing @ shapes[0]) * energy
        return StabilityMargin(
            stepper.stage, state.factor, float(factors[0]), culprit, bool(is_excited)
        )

    def _unloading_stiffness(self, state: State) -> Floats:
        """The elastic stiffness; but cracks stay open, unless what is left then is unstable by itself."""
        system = self.system
        if any(material.needs_stirrups for material in system.materials):
            cracked = system.respond(state.displacement, state.factor).matrix
            with suppress(SingularError):
                if not system.factorisation.negative_pivots(cracked):
                    return cracked
        return system.unloaded.matrix

    def _may_buckle(self) -> list[bool]:
        """For each block. A stocky or lightly strained continuum is spared the factorisation."""
        flags = []
        for number, element in enumerate(self.system.elements):
            if number not in self._slenderness:
                flags.append(self.system.mesh.groups[number].traits.follows_member)
                continue
            ratio = self._slenderness[number]
            # Euler's, for a wall that is fixed at its foot alone.
            buckling_strain = math.pi**2 / (48 * ratio**2)
            flags.append(
                ratio > STOCKY
                and 3 * FIRST_ORDER_LIMIT * element.largest_strain() > buckling_strain
            )
        return flags

    @cached_property
    def _slenderness(self) -> dict[int, float]:
        """Of each continuum: its own, or that of all together, as stocky parts can make a slender whole."""
        mesh = self.system.mesh
        bodies = {
            number: group for number, group in enumerate(mesh.groups) if group.traits.fills_cell
        }
        together = slenderness(mesh, list(bodies.values())) if len(bodies) > 1 else 0.0
        return {number: max(together, slenderness(mesh, [body])) for number, body in bodies.items()}


def buckling_forces(
    system: System, stage: int, displacement: Floats, loading: Loading
) -> BucklingForces:
    """The members' forces at a buckling stage's start, and their growth with its load factor in linear theory."""
    stiffness = system.respond(displacement).matrix
    held = _member_arrays(system, system.held)
    forces = system.load_rate(loading) - system.pattern.times(stiffness, loading.imposed)
    motion = system.factorisation.solve(stiffness, forces)[0] + loading.imposed

    # So small a step that nothing yields and nothing turns.
    step = 1e-8 * system.mesh.size / (system.largest_translation(motion) or system.mesh.size)
    system.respond(displacement + step * motion, step)
    loaded = _member_arrays(system, system.held.plus(step, loading))
    system.respond(displacement)

    start = {name: held.get(name, np.zeros_like(array)) for name, array in loaded.items()}
    rate = {name: (loaded[name] - start[name]) / step for name in loaded}
    return BucklingForces(stage, start, rate, np.array([forces, motion]))


def _member_arrays(system: System, loading: Loading) -> dict[str, Floats]:
    """By the group's number and the array's name, such as `0/N`."""
    arrays: dict[str, Floats] = {}
    for number, (element, loads) in enumerate(
        zip(system.elements, loading.on_elements, strict=True)
    ):
        if system.mesh.groups[number].traits.follows_member:
            fields = element.fields(loads)
            arrays |= {f"{number}/{name}": fields[name] for name in MEMBER_ARRAYS if name in fields}
    return arrays
