"""The work of the loads, and apart from it the energy that the material points store and dissipate.

Stored is what unloading at the initial modulus would give back; dissipated is the work of the stresses on the rest of
the strain. Work is summed by the trapezoidal rule over the solver's increments.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from plastica.core.base.arrays import Floats, add_up
from plastica.core.elements.actions import LEVER_FORCES
from plastica.core.elements.energy import Conjugates, Energies
from plastica.core.model.model import Model
from plastica.core.results.replay import Replay
from plastica.core.results.store.reader import Store


@dataclass(frozen=True)
class Energy:
    """Work and energy since the start of the run, with one entry for each step."""

    work: Floats
    """Of loads, prescribed displacements, temperatures and initial forces."""
    stored: Floats
    """What unloading every point at its initial modulus would give back."""
    dissipated: Floats
    """The work of the stresses on the rest of the strain."""

    @property
    def imbalance(self) -> float:
        """The largest difference between work and energy, as a share of the largest of them."""
        scale = max(np.abs(self.work).max(initial=0), np.abs(self.stored).max(initial=0))
        if scale:
            return float(np.abs(self.work - self.stored - self.dissipated).max() / scale)
        return 0.0


class EnergyLedger:
    """Reads each step once, so it can follow a run."""

    def __init__(self, model: Model, store: Store) -> None:
        self.replay = Replay(model, store)
        self._state = self._read()
        self._locked_in = self._state.stored
        self._work = 0.0
        self._dissipated = 0.0
        self._rows: list[tuple[float, float, float]] = []

    def catch_up(self, cancelled: Callable[[], bool] = lambda: False) -> Energy:
        for ends_step in self.replay.increments():
            before = self._state
            self._state = self._read()
            self._work += _work(before.external, self._state.external)
            self._dissipated += _work(before.dissipating, self._state.dissipating)
            if ends_step:
                self._rows.append(
                    (self._work, self._state.stored - self._locked_in, self._dissipated)
                )
                if cancelled():
                    break
        return Energy(*np.reshape(self._rows, (-1, 3)).T)

    def _read(self) -> Energies:
        replay = self.replay
        system = self.replay.system
        excess = replay.response.internal - replay.loads
        applied = (
            replay.loads + excess - system.restraints.unbalanced(excess)
        )  # with the supports' forces
        for follower in system.followers:
            applied -= add_up(follower.dofs, follower.forces, applied.size)
        for block in system.elements:
            # Like those of a follower, these forces of a load count as internal ones.
            if LEVER_FORCES in block.loads:
                levers = block.force_rate({LEVER_FORCES: block.loads[LEVER_FORCES]})
                applied -= add_up(block.dofs, levers, applied.size)
        state = Energies(external=[Conjugates(applied, replay.displacement)])
        for block in system.elements:
            state.add(block.energy(replay.displacement))
        for link in system.loads.links:
            state.stored += float(np.vdot(link.forces, replay.displacement[link.dofs])) / 2
        if springs := system.restraints.springs:
            state.stored += (
                float(np.vdot(springs.forces, replay.displacement[springs.dofs] - springs.feet)) / 2
            )
            state.external.append(Conjugates(-springs.forces, springs.feet))
        state.stored += sum(link.energy() for link in system.links)
        return state


def _work(before: list[Conjugates], after: list[Conjugates]) -> float:
    """An empty array stands for zero."""
    total = 0.0
    for (old_force, old), (force, new) in zip(before, after, strict=True):
        if new.size and force.size:
            mean = (force + (old_force if old_force.size else 0.0)) / 2
            total += float(np.vdot(mean, new - (old if old.size else 0.0)))
    return total
