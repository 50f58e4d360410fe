"""The work of the loads, and apart from it the energy that the material points store and dissipate.

Stored is what unloading at the initial modulus would give back; dissipated is the work of the stresses on the rest of
the strain. Work is summed by the trapezoidal rule over the solver's increments.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from plastica.core.base.arrays import Floats, add_up
from plastica.core.elements.continuum.block import ContinuumBlock
from plastica.core.elements.contract import ElementBlock
from plastica.core.elements.frame.block import FrameBlock
from plastica.core.elements.positional.block import PositionalBlock
from plastica.core.elements.truss.block import TrussBlock
from plastica.core.materials.contract import Material
from plastica.core.model.model import Model
from plastica.core.results.queries.solid_energy import positional_energy
from plastica.core.results.replay import Replay
from plastica.core.results.store.reader import Store

Pair = tuple[Floats, Floats]
"""Forces, and the motions that they work on."""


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


@dataclass
class _State:
    outer: list[Pair]
    plastic: list[Pair]
    stored: float = 0.0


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
            self._work += _work(before.outer, self._state.outer)
            self._dissipated += _work(before.plastic, self._state.plastic)
            if ends_step:
                self._rows.append(
                    (self._work, self._state.stored - self._locked_in, self._dissipated)
                )
                if cancelled():
                    break
        return Energy(*np.reshape(self._rows, (-1, 3)).T)

    def _read(self) -> _State:
        replay = self.replay
        system = self.replay.system
        excess = replay.response.internal - replay.loads
        applied = (
            replay.loads + excess - system.restraints.unbalanced(excess)
        )  # with the supports' forces
        for follower in system.followers:
            applied -= add_up(follower.dofs, follower.forces, applied.size)
        for block in system.elements:
            if (
                "levers" in block.loads
            ):  # like those of a follower, these forces of a load count as internal ones
                applied -= add_up(
                    block.dofs, block.force_rate({"levers": block.loads["levers"]}), applied.size
                )
        state = _State([(applied, replay.displacement)], [])
        for block in system.elements:
            if isinstance(block, PositionalBlock):
                stored, plastic, outer = positional_energy(block, replay.displacement)
                state = _State(state.outer + outer, state.plastic + plastic, state.stored + stored)
                continue
            for material, volume, stress, strain, thermal in _material_points(block):
                force = (stress.T * volume).T
                elastic = _elastic_strain(material, stress)
                state.stored += float(np.vdot(force, elastic)) / 2
                state.plastic.append((force, strain - elastic))
                state.outer.append((-force, thermal))
            state.outer.append(_initial_forces(block))
            state.stored += _in_springs(block, replay.displacement)
        for link in system.loads.links:
            state.stored += float(np.vdot(link.forces, replay.displacement[link.dofs])) / 2
        if springs := system.restraints.springs:
            state.stored += (
                float(np.vdot(springs.forces, replay.displacement[springs.dofs] - springs.feet)) / 2
            )
            state.outer.append((-springs.forces, springs.feet))
        state.stored += sum(link.energy() for link in system.links)
        return state


def _work(before: list[Pair], after: list[Pair]) -> float:
    """An empty array stands for zero."""
    total = 0.0
    for (old_force, old), (force, new) in zip(before, after, strict=True):
        if new.size and force.size:
            mean = (force + (old_force if old_force.size else 0.0)) / 2
            total += float(np.vdot(mean, new - (old if old.size else 0.0)))
    return total


_NONE = np.empty(0)


def _material_points(
    block: ElementBlock,
) -> Iterator[tuple[Material, Floats, Floats, Floats, Floats]]:
    """For each batch: its law, and the volume, stress, mechanical strain and thermal strain of each point."""
    heat = block.loads.get("heat")
    if isinstance(block, FrameBlock):
        for where, sections in block.sections.sets:
            for batch in sections.batches:
                volume = np.outer(block.weight.ravel()[where], batch.fibres.area).ravel()
                if heat is None:
                    thermal = _NONE
                else:
                    thermal = (batch.material.expansion * heat[where] @ batch.lever).ravel()
                yield batch.material, volume, batch.points.stress, batch.points.strain, thermal
    elif isinstance(block, TrussBlock):
        free_strain, tendon_stress = block.imposed(block.loads)
        stress = block.points.stress - tendon_stress
        yield block.material, block.area * block.length, stress, block.points.strain, free_strain
    else:
        for material, points in block.batches:
            if "prestrain" in block.loads:
                shortening = np.zeros(len(points.strain)) - block.loads["prestrain"]
            else:
                shortening = _NONE
            yield material, np.ravel(block.weight), points.stress, points.strain, shortening  # type: ignore[attr-defined]


def _elastic_strain(material: Material, stress: Floats) -> Floats:
    if stress.ndim == 1:
        return stress / material.modulus
    strain = stress / material.shear_modulus
    normal = stress[:, :3]
    strain[:, :3] = (
        (1 + material.nu) * normal - material.nu * normal.sum(axis=1, keepdims=True)
    ) / material.modulus
    return strain


def _initial_forces(block: ElementBlock) -> Pair:
    """Forces added to the sections' own: prestress, and a force-based beam's share of its member loads."""
    if isinstance(block, FrameBlock):
        offset = block.loads.get("offset")
        return _NONE if offset is None else -offset * block.weight.reshape(
            -1, 1
        ), block.core.strain.copy()
    if isinstance(block, TrussBlock):
        free_strain, tendon_stress = block.imposed(block.loads)
        return -tendon_stress * block.area * block.length, block.points.strain + free_strain
    return _NONE, _NONE


def _in_springs(block: ElementBlock, displacement: Floats) -> float:
    """A beam's torsion and shear, which are elastic, and its semi-rigid joints; a cell's hourglass control."""
    if isinstance(block, ContinuumBlock) and block._hourglass is not None:
        moved = displacement[block.dofs]
        return float(np.einsum("ei,eij,ej", moved, block._hourglass, moved)) / 2
    if not isinstance(block, FrameBlock):
        return 0.0
    sections = block.sections
    size = block.sections.bending
    moduli = np.einsum("sii->si", sections.elastic)[:, size:]
    along = block.weight.ravel() @ (moduli * block.core.strain[:, size:] ** 2).sum(axis=1)
    return float(along + (block.springs * displacement[block.dofs] ** 2).sum()) / 2
