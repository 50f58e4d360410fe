"""What a check of a run's assumptions is given, and what it answers."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from plastica.core.base.errors import Problem
from plastica.core.meshing.mesh import Mesh
from plastica.core.model.model import Model
from plastica.core.results.store.reader import Store
from plastica.core.solver.events import Snapshot

Reading = TypeVar("Reading")


@dataclass(frozen=True)
class Passed:
    """What was checked and held, as a sentence with its figure."""

    sentence: str


@dataclass(frozen=True)
class Trusted:
    """What the answer rests on, and the model does not tell enough to check."""

    sentence: str


Finding = Problem | Passed | Trusted
"""A Problem is a warning, with the place, the size of the effect and the remedy."""


@dataclass(frozen=True)
class State:
    """One step of the run."""

    stage: int
    step: int
    """Counted from 1 through all stages, as the store counts."""
    load_factor: float
    snapshot: Snapshot = field(repr=False)


class Evidence:
    """A run, with what several checks read of it kept for them all."""

    def __init__(self, model: Model, store: Store) -> None:
        self.model = model
        self.store = store
        self.stages = np.array(store.column("stage"), dtype=int)
        self.load_factors = np.array(store.column("load_factor"), dtype=float)[: self.stages.size]
        self._states: dict[int, State] = {}
        self._shared: dict[object, Any] = {}

    def shared(self, read: Callable[["Evidence"], Reading]) -> Reading:
        """What `read` makes of the run, worked out once for all the checks that ask."""
        if read not in self._shared:
            self._shared[read] = read(self)
        return self._shared[read]

    @property
    def mesh(self) -> Mesh:
        return self.store.mesh

    def state(self, step: int) -> State:
        if step not in self._states:
            stage = int(self.stages[step - 1])
            load_factor = float(self.load_factors[step - 1])
            self._states[step] = State(stage, step, load_factor, self.store.lazy_snapshot(step))
        return self._states[step]

    @cached_property
    def states(self) -> tuple[State, ...]:
        """Those to judge, in order: each stage's end, and its peak of load in either sense."""
        chosen: set[int] = set()
        for stage in np.unique(self.stages):
            steps = np.flatnonzero(self.stages == stage) + 1
            factors = self.load_factors[steps - 1]
            chosen.add(int(steps[-1]))
            if factors.max() > 0:
                chosen.add(int(steps[factors.argmax()]))
            if factors.min() < 0:
                chosen.add(int(steps[factors.argmin()]))
        return tuple(self.state(step) for step in sorted(chosen))


Check = Callable[[Evidence], Iterator[Finding]]
"""It yields nothing where it does not apply."""
