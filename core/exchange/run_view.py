"""A run as the exports and the report see it. Steps count from 1 here, as in the window."""

from functools import cached_property

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.errors import ResultsError
from plastica.core.base.units import Display
from plastica.core.meshing.mesh import Mesh
from plastica.core.results.results import Results
from plastica.core.solver.events import Snapshot
from plastica.core.solver.system.structure import System


def node_numbers(mesh: Mesh) -> Ints:
    """A given mesh's own numbers, and after them new ones."""
    numbers = np.concatenate(
        [mesh.numbers, np.zeros(len(mesh.nodes) - mesh.numbers.size, dtype=int)]
    )
    for name, node in mesh.points.items():
        if name.isdecimal() and len(name) < 10 and not numbers[node] and int(name) not in numbers:
            numbers[node] = int(name)
    fresh = np.flatnonzero(numbers == 0)
    numbers[fresh] = numbers.max() + 1 + np.arange(fresh.size)
    return numbers


class RunView:
    def __init__(self, results: Results, display: Display | None = None) -> None:
        self.results = results
        self.model = results.model
        self.store = results._store
        self.mesh = self.store.mesh
        units = self.model.units
        self.display = display or Display((units.force, units.length) if units else None)
        self.stage = results.stage
        self.factor = results.load_factor
        self.steps = self.stage.size
        self.version: str = self.store.entry("version")

    @cached_property
    def node_numbers(self) -> Ints:
        return node_numbers(self.mesh)

    @cached_property
    def system(self) -> System:
        return System(self.model, self.mesh)

    @property
    def largest_displacement(self) -> Floats:
        return np.array(self.store.column("largest_displacement"), dtype=float)[: self.steps]

    @property
    def peak(self) -> int:
        """The last step at the last stage's peak load factor; 0 where there is no step."""
        at_peak = (self.factor[: self.steps] == self.results.peak_load_factor) & (
            self.stage == self.stage[-1:]
        )
        return int(np.flatnonzero(at_peak).max(initial=-1)) + 1

    def chosen(self, step: int | None, otherwise: int) -> int:
        if step is not None and not 1 <= step <= self.steps:
            raise ResultsError(
                f"there is no step {step}: the run has {self.steps}.", fix="Count from 1."
            )
        return step or otherwise

    def snapshot(self, step: int) -> Snapshot:
        return self.store.snapshot(step)

    def state(self, step: int) -> str:
        return (
            f"step {step} (stage {self.stage[step - 1]}, load factor {self.factor[step - 1]:.5g})"
        )
