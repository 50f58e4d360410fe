"""The one way to read a run. The window, the exports, the report and `Results` all come here."""

import json
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.errors import Problem, ResultsError
from plastica.core.base.messages import Message
from plastica.core.base.units import Display
from plastica.core.meshing.mesh import Mesh
from plastica.core.meshing.places import Places
from plastica.core.model.checks.completeness import check_model
from plastica.core.model.editing.edits import next_address, with_values
from plastica.core.model.io.reading import plain
from plastica.core.model.model import Model
from plastica.core.results.assumptions import examine
from plastica.core.results.assumptions.contract import Finding, Passed, Trusted
from plastica.core.results.assumptions.path import passed_bifurcations
from plastica.core.results.members.fibre_skins import FibreSkins, Skin
from plastica.core.results.members.first_limits import FirstLimit, first_limits
from plastica.core.results.members.hinges import Hinge, HingeFinder
from plastica.core.results.members.milestones import Milestones
from plastica.core.results.members.sections import SectionHistory, section_history
from plastica.core.results.queries import continua, points
from plastica.core.results.queries.cuts import Cut
from plastica.core.results.queries.diagrams import Diagrams, envelope_of
from plastica.core.results.queries.energy import Energy, EnergyLedger
from plastica.core.results.replay import Replay
from plastica.core.results.store.reader import Store
from plastica.core.results.store.schema import problem_from_data
from plastica.core.solver.events import CriticalPoint, ModesFound, Snapshot
from plastica.core.solver.monitors import Gauge, gauge_for
from plastica.core.solver.system.structure import System

Cancelled = Callable[[], bool]


def _never() -> bool:
    return False


def node_numbers(mesh: Mesh) -> Ints:
    """A given mesh's own numbers, and after them new ones."""
    numbers = np.zeros(len(mesh.nodes), dtype=int)
    numbers[: mesh.numbers.size] = mesh.numbers
    for name, node in mesh.points.items():
        if name.isdecimal() and len(name) < 10 and not numbers[node] and int(name) not in numbers:
            numbers[node] = int(name)
    fresh = np.flatnonzero(numbers == 0)
    numbers[fresh] = numbers.max() + 1 + np.arange(fresh.size)
    return numbers


class Run:
    """A results file, which the solver may still be writing. Steps are counted from 1.

    Queries over the whole run keep what they have found, and go on from there when there are more
    steps. Each of them is for one thread at a time.
    """

    def __init__(self, store: Store) -> None:
        self.store = store
        """For the queries of this package. Other packages ask the run."""
        self._display: Display | None = None
        self._fixed_steps: int | None = None
        self._columns: dict[str, list[Any]] = {}
        self._examined: dict[tuple[int, str], tuple[Finding, ...]] = {}
        self._ranges: dict[str, list[tuple[float, float]]] = {}

    @staticmethod
    def at(path: Path, model: Model | None = None, mesh: Mesh | None = None) -> "Run":
        """Giving the model and the mesh that were solved spares reading them again."""
        store = Store(path, model)
        if mesh is not None:
            store.mesh = mesh
        return Run(store)

    def as_it_stands(self, display: Display | None = None) -> "Run":
        """With only the steps that there are now, so that all parts of an export agree."""
        fixed = Run(self.store)
        fixed._fixed_steps = self.steps
        fixed._display = display
        fixed._examined = self._examined
        return fixed

    # What was solved

    @property
    def path(self) -> Path:
        return self.store.path

    @property
    def model(self) -> Model:
        return self.store.model

    @property
    def model_text(self) -> str:
        return self.store.entry("model")

    @property
    def mesh(self) -> Mesh:
        return self.store.mesh

    @property
    def version(self) -> str:
        """Of the program that solved it."""
        return self.store.entry("version")

    @property
    def unknowns(self) -> int:
        return self.store.entry("unknowns")

    @cached_property
    def display(self) -> Display:
        """The units to write values in: by default the model's."""
        units = self.model.units
        return self._display or Display((units.force, units.length) if units else None)

    @cached_property
    def node_numbers(self) -> Ints:
        return node_numbers(self.mesh)

    @cached_property
    def system(self) -> System:
        """Unloaded."""
        return System(self.model, self.mesh)

    # How it ended

    @property
    def status(self) -> str:
        outcome = self.store.entry("outcome") or {}
        return outcome.get("status", "unfinished")

    @property
    def reason(self) -> Problem | None:
        outcome = self.store.entry("outcome")
        return problem_from_data(outcome["reason"]) if outcome else None

    @property
    def residual(self) -> Floats | None:
        """The unbalanced forces of a step that failed."""
        return self.store.residual()

    @property
    def warnings(self) -> tuple[Problem, ...]:
        found = [each for each in self._findings() if isinstance(each, Problem)]
        return (*map(problem_from_data, self.store.entry("warnings")), *found)

    @property
    def passed_checks(self) -> tuple[str, ...]:
        return tuple(each.sentence for each in self._findings() if isinstance(each, Passed))

    @property
    def assumptions(self) -> tuple[str, ...]:
        return tuple(each.sentence for each in self._findings() if isinstance(each, Trusted))

    def _findings(self) -> tuple[Finding, ...]:
        progress = (self.steps, self.status)
        findings = self._examined.get(progress)
        if findings is None:
            findings = examine(self.model, self.store)
            self._examined.clear()
            self._examined[progress] = findings
        return findings

    # One number for each step

    def _column(self, name: str) -> list[Any]:
        if self._fixed_steps is None:
            return self.store.column(name)
        if name not in self._columns:
            self._columns[name] = self.store.column(name)[: self._fixed_steps]
        return self._columns[name]

    @property
    def steps(self) -> int:
        return len(self._column("step"))

    @property
    def stage(self) -> Ints:
        return np.array(self._column("stage"), dtype=int)

    @property
    def load_factor(self) -> Floats:
        return np.array(self._column("load_factor"), dtype=float)

    @property
    def largest_displacement(self) -> Floats:
        return np.array(self._column("largest_displacement"), dtype=float)

    @property
    def iterations(self) -> Ints:
        return np.array(self._column("iterations"), dtype=int)

    @property
    def cuts(self) -> Ints:
        return np.array(self._column("cuts"), dtype=int)

    @property
    def equilibrium_error(self) -> Floats:
        return np.array(self._column("error"), dtype=float)

    @property
    def negative_pivots(self) -> Ints:
        return np.array(self._column("negative_pivots"), dtype=int)

    @property
    def readings(self) -> list[dict[str, float]]:
        """Of all the monitors, step by step."""
        return [json.loads(row) for row in self._column("monitors")]

    @property
    def monitors(self) -> dict[str, Floats]:
        rows = self.readings
        return {name: np.array([row[name] for row in rows]) for name in self.model.monitors}

    @property
    def peak(self) -> int:
        """The last step at the last stage's highest load factor, or its lowest if none is positive.

        It is 0 where there is no step.
        """
        stage = self.stage
        if not stage.size:
            return 0
        own = np.flatnonzero(stage == stage[-1])
        factors = self.load_factor[own]
        extreme = factors.max() if factors.max() > 0 else factors.min()
        return int(own[factors == extreme][-1]) + 1

    # One step

    def chosen(self, step: int | None, otherwise: int) -> int:
        """A step that the user may have asked for."""
        if step is not None and not 1 <= step <= self.steps:
            raise ResultsError(
                Message(
                    "there is no step {step}: the run has {steps}.", step=step, steps=self.steps
                ),
                fix="Count from 1.",
            )
        return step or otherwise

    def step_at(self, index: int) -> int:
        """The step at an index into the arrays over the steps, which may count from the end."""
        steps = self._column("step")
        if not -len(steps) <= index < len(steps):
            raise ResultsError(
                Message(
                    "there is no step at index {index}: the run has {count}.",
                    index=index,
                    count=len(steps),
                ),
                fix="Count from 0.",
            )
        return steps[index]

    def snapshot(self, step: int) -> Snapshot:
        """Its elements' arrays are read when they are first used."""
        return self.store.lazy_snapshot(step)

    def state(self, step: int) -> str:
        stage = self.stage[step - 1]
        return f"step {step} (stage {stage}, load factor {self.load_factor[step - 1]:.5g})"

    def skins(self, step: int) -> list[Skin]:
        return self._skins.at(step)

    # The whole run

    @property
    def critical_points(self) -> tuple[CriticalPoint, ...]:
        return self.store.critical_points()

    @property
    def mode_sets(self) -> tuple[ModesFound, ...]:
        return self.store.modes()

    def passed_bifurcations(self) -> list[tuple[CriticalPoint, int]]:
        """The forks that the run went straight through, each with its number in its stage."""
        return list(passed_bifurcations(self.model, self.store))

    def first_limits(self) -> tuple[FirstLimit, ...]:
        return tuple(first_limits(self.model, self.store))

    def hinges(self) -> tuple[Hinge, ...]:
        return self._hinge_finder.catch_up()

    def milestones(self, cancelled: Cancelled = _never) -> dict[str, float]:
        """The step, which may have a fraction, of the first cracking, yielding and so on."""
        return self._milestones.catch_up(cancelled)

    def energy(self, cancelled: Cancelled = _never) -> Energy:
        return self._ledger.catch_up(cancelled)

    def envelope(self) -> Diagrams:
        """The least and greatest section forces of all the steps."""
        return envelope_of(self.mesh, map(self.snapshot, self._column("step")))

    def range_of(self, name: str, cancelled: Cancelled = _never) -> tuple[float, float]:
        """A field's least and greatest value."""
        known = self._ranges.setdefault(name, [])
        steps = self.steps
        while len(known) < steps and not cancelled():
            _, values = continua.at_points_and_nodes(self.mesh, self.snapshot(len(known) + 1), name)
            values = np.nan_to_num(values)
            known.append((float(values.min()), float(values.max())))
        least = min((low for low, _ in known), default=0.0)
        greatest = max((high for _, high in known), default=0.0)
        return least, greatest

    def replay(self) -> Replay:
        return Replay(self.model, self.store)

    @cached_property
    def _hinge_finder(self) -> HingeFinder:
        return HingeFinder(self.model, self.store)

    @cached_property
    def _milestones(self) -> Milestones:
        return Milestones(self.store)

    @cached_property
    def _ledger(self) -> EnergyLedger:
        return EnergyLedger(self.model, self.store)

    @cached_property
    def _skins(self) -> FibreSkins:
        return FibreSkins(self.model, self.store)

    # One place

    def place(self, coordinates: Sequence[float]) -> Floats:
        """Coordinates that the user gave, checked and made three."""
        if len(coordinates) not in (self.model.dimensions, 3) or not np.isfinite(coordinates).all():
            raise ResultsError(
                Message("{coordinates} is no place.", coordinates=list(coordinates)),
                fix=Message("Give {dimensions} coordinates.", dimensions=self.model.dimensions),
            )
        return np.pad(np.array(coordinates, dtype=float), (0, 3 - len(coordinates)))

    def gauge(self, quantity: str, place: Mapping[str, Any]) -> Gauge:
        """What a monitor with these keys would read of a snapshot."""
        where = next_address(self.model, "monitors", "history")
        model = with_values(self.model, {where: plain({"quantity": quantity, **place})})
        problems = [each for each in check_model(model) if each.where[:2] == where]
        if problems:
            raise ResultsError(*problems)
        return gauge_for(Places(model, self.mesh), model.monitors[str(where[1])], where)

    def cut(self, axis: str, level: float) -> Cut:
        return Cut(self.model, self.store, axis, level)

    def section_history(self, member: str, position: float) -> SectionHistory:
        return section_history(self.model, self.store, member, position)

    def bar_history(self, group: int, element: int) -> points.PointHistory:
        """Of an element that has one material point."""
        return points.point_history(self.store, group, element, 0)

    def point_history(
        self, place: Floats, within: tuple[int, int] | None = None
    ) -> points.PointHistory:
        """Of the Gauss point nearest to a place, perhaps `within` one group's one element."""
        return points.point_history(self.store, *points.nearest_point(self.store, place, within))
