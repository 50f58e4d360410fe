"""The public queries on a run."""

import json
import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from types import MappingProxyType
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.errors import Problem, ResultsError, suggestion
from plastica.core.meshing.places import Places
from plastica.core.model.checks import check_model
from plastica.core.model.edits import next_address, with_values
from plastica.core.model.model import Model
from plastica.core.model.reading import parse, plain
from plastica.core.results import fields
from plastica.core.results.schema import problem_from_data
from plastica.core.results.sections import FirstLimit, SectionState, first_limits, section_state
from plastica.core.results.store import Store
from plastica.core.results.verdict import warnings_on
from plastica.core.solver.events import CriticalPoint, ModesFound, Snapshot
from plastica.core.solver.monitors import gauge_for


def open_results(path: str | os.PathLike[str]) -> "Results":
    """Open a results file. The run may be unfinished, or still going."""
    return Results(Store(Path(path).absolute()))


class Results:
    """One run, in the model's units. Arrays over the steps have one entry for each, without the unloaded start.

    `step` arguments index those arrays: 0 is the first step and -1 the last.
    """

    def __init__(self, store: Store) -> None:
        self._store = store

    @cached_property
    def model(self) -> Model:
        """The model that was solved."""
        return parse(self._store.entry("model"))

    @property
    def status(self) -> str:
        """completed, stopped (it could not go on), cancelled, or unfinished (still running, or killed)."""
        return (self._store.entry("outcome") or {}).get("status", "unfinished")

    @property
    def reason(self) -> Problem | None:
        """Why the run ended and, where it ended early, the remedy."""
        outcome = self._store.entry("outcome")
        return problem_from_data(outcome["reason"]) if outcome else None

    @property
    def warnings(self) -> tuple[Problem, ...]:
        return (*map(problem_from_data, self._store.entry("warnings")), *warnings_on(self.model, self._store))

    @property
    def unknowns(self) -> int:
        return self._store.entry("unknowns")

    @property
    def stage(self) -> Ints:
        """The stage of each step, counted from 1."""
        return np.array(self._store.column("stage"), dtype=int)

    @property
    def load_factor(self) -> Floats:
        return np.array(self._store.column("load_factor"), dtype=float)

    @property
    def iterations(self) -> Ints:
        """The iterations that each step took, failed attempts included."""
        return np.array(self._store.column("iterations"), dtype=int)

    @property
    def cuts(self) -> Ints:
        """How many attempts failed on the way to each step."""
        return np.array(self._store.column("cuts"), dtype=int)

    @property
    def equilibrium_error(self) -> Floats:
        """Each step's largest unbalanced force or moment, as a share of the largest carried so far."""
        return np.array(self._store.column("error"), dtype=float)

    @property
    def negative_pivots(self) -> Ints:
        """At each step, the number of directions in which the structure is unstable."""
        return np.array(self._store.column("negative_pivots"), dtype=int)

    @property
    def peak_load_factor(self) -> float | None:
        """The highest load factor of the last stage with steps; the lowest if none is positive."""
        stage, factors = self.stage, self.load_factor
        if not stage.size:
            return None
        last = factors[: stage.size][stage == stage[-1]]
        return float(last.max() if last.max() > 0 else last.min())

    @property
    def monitors(self) -> Mapping[str, Floats]:
        rows = [json.loads(row) for row in self._store.column("monitors")]
        return MappingProxyType({name: np.array([row[name] for row in rows]) for name in self.model.monitors})

    @property
    def critical_points(self) -> tuple[CriticalPoint, ...]:
        return self._store.critical_points()

    @property
    def mode_sets(self) -> tuple[ModesFound, ...]:
        """What each buckling or frequency stage found."""
        return self._store.modes()

    @property
    def nodes(self) -> Floats:
        """(nodes, 3): coordinates before any load, with imperfections."""
        return self._store.mesh.nodes

    def history(self, quantity: str, **place: Any) -> Floats:
        """A quantity at every step, as a monitor with these keys would have read it: `history("uy", at="B")`."""
        where = next_address(self.model, "monitors", "history")
        model = with_values(self.model, {where: plain({"quantity": quantity, **place})})
        if problems := [each for each in check_model(model) if each.where[:2] == where]:
            raise ResultsError(*problems)
        gauge = gauge_for(Places(model, self._store.mesh), model.monitors[str(where[1])], where)
        return np.array([gauge(self._store.snapshot(step)) for step in self._store.column("step")])

    def displacements(self, step: int = -1) -> Floats:
        """(nodes, 6): ux, uy, uz, rx, ry, rz."""
        return self._store.mesh.at_nodes(self._snapshot(step).displacement)

    def reactions(self, step: int = -1) -> Floats:
        """(nodes, 6): the forces and moments of the supports on the structure."""
        return self._store.mesh.at_nodes(self._snapshot(step).reactions)

    def field(self, name: str, step: int = -1) -> tuple[Floats, Floats]:
        """The places where a field is computed, (points, 3) before deformation, and its values there."""
        if name not in (known := fields.available_fields(self._store.mesh)):
            raise ResultsError(f'these results have no field "{name}".', fix=suggestion(name, known))
        return fields.sampled(self._store.mesh, self._snapshot(step), name)

    def modes(self, stage: int | None = None) -> tuple[Floats, Floats]:
        """A stage's buckling factors or frequencies (Hz), and shapes (modes, nodes, 6). By default, the last such."""
        found = [each for each in self.mode_sets if stage in (None, each.stage)]
        if not found:
            raise ResultsError("there are no modes here.", fix='Add a stage with control = "buckling" or "frequency".')
        return np.array(found[-1].values), np.array([self._store.mesh.at_nodes(shape) for shape in found[-1].shapes])

    @property
    def first_limits(self) -> tuple[FirstLimit, ...]:
        """Where and when a beam's fibre first cracked, yielded, crushed and broke."""
        return tuple(first_limits(self.model, self._store))

    def section(self, on: str, position: float = 0.5, step: int = -1) -> SectionState:
        """The strains, forces and fibres at the integration point of a beam that is nearest to a position."""
        return section_state(self.model, self._store, on, position, self._number_of(step))

    def _snapshot(self, step: int) -> Snapshot:
        return self._store.snapshot(self._number_of(step))

    def _number_of(self, step: int) -> int:
        steps = self._store.column("step")
        if not -len(steps) <= step < len(steps):
            raise ResultsError(f"there is no step at index {step}: the run has {len(steps)}.", fix="Count from 0.")
        return steps[step]
