"""What the window has heard of a run. It asks slow questions of the `Run` in the background."""

import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from plastica.core.base import units
from plastica.core.base.arrays import Floats
from plastica.core.base.errors import PlasticaError
from plastica.core.base.messages import Message
from plastica.core.meshing.mesh import Mesh
from plastica.core.model.model import Model
from plastica.core.results.members.fibre_skins import Skin
from plastica.core.results.members.hinges import Hinge
from plastica.core.results.queries import envelopes
from plastica.core.results.queries.diagrams import Diagrams
from plastica.core.results.queries.energy import Energy
from plastica.core.results.results import Results, run_of
from plastica.core.results.run import Run
from plastica.core.solver.events import CriticalPoint, ModesFound, Snapshot, StepConverged
from plastica.widgets.background import Background
from plastica.widgets.language import tr

Answer = TypeVar("Answer")
WRITING_SECONDS = 10


@dataclass(frozen=True)
class StepRow:
    stage: int
    load_factor: float
    largest_displacement: float
    monitors: dict[str, float]
    negative_pivots: int


@dataclass(frozen=True)
class Series:
    """Something that can be plotted: a monitor by its name, an attribute of each step, or what a query gives."""

    label: str
    dimension: units.Dimension | None
    attribute: str = ""
    query: Callable[[], Floats | None] | None = None

    def of(self, point: StepRow | CriticalPoint) -> float:
        if self.attribute:
            return getattr(point, self.attribute)
        return point.monitors[self.label]


@dataclass(frozen=True)
class _Found:
    about: Hashable
    steps: int
    value: Any
    failure: PlasticaError | None = None


@dataclass
class RunRecord:
    model: Model
    mesh: Mesh
    path: Path
    background: Background | None = None
    """Without it, every query is answered at once."""
    steps: list[StepRow] = field(default_factory=list)
    critical_points: list[CriticalPoint] = field(default_factory=list)
    modes: list[ModesFound] = field(default_factory=list)
    errors: list[list[float]] = field(default_factory=list)
    """For each step, the error at each iteration of the attempt that converged."""
    added: list[Series] = field(default_factory=list)
    _newest: Snapshot | None = None
    _shown: tuple[int, Snapshot] | None = None
    _run: Run | None = None
    _found: dict[str, _Found] = field(default_factory=dict)

    @staticmethod
    def of(results: Results, background: Background | None = None) -> "RunRecord":
        """From the results of a run that the window did not hear."""
        run = run_of(results).as_it_stands()
        columns = zip(
            run.stage.tolist(),
            run.load_factor.tolist(),
            run.largest_displacement.tolist(),
            run.readings,
            run.negative_pivots.tolist(),
            strict=True,
        )
        rows = [StepRow(*row) for row in columns]
        return RunRecord(
            run.model,
            run.mesh,
            run.path,
            background,
            steps=rows,
            critical_points=list(run.critical_points),
            modes=list(run.mode_sets),
            errors=[[] for _ in rows],
            _run=run,
        )

    def add(self, step: StepConverged, errors: list[float]) -> None:
        monitors = dict(step.monitors)
        self.steps.append(
            StepRow(
                step.stage,
                step.load_factor,
                step.largest_displacement,
                monitors,
                step.negative_pivots,
            )
        )
        self.errors.append(errors)
        self._newest = step.snapshot

    @property
    def run(self) -> Run:
        if self._run is None:
            self._run = Run.at(self.path, self.model, self.mesh)
        return self._run

    @cached_property
    def results(self) -> Results:
        return Results(self.run)

    def snapshot(self, step: int) -> Snapshot:
        """Counted from 1. Only the newest and the last one asked for are kept."""
        if self._newest and step == len(self.steps):
            return self._newest
        if self._shown is None or self._shown[0] != step:
            self._shown = step, self.run.snapshot(step)
        return self._shown[1]

    def ask(
        self, key: str, query: Callable[[], Answer], about: Hashable = None, grows: bool = True
    ) -> Answer | None:
        """The latest answer to a slow query, or None; where that is out of date, a newer one is sent for.

        A key keeps one answer, that for the latest `about`. An answer that `grows` is out of date after each step.
        """
        found = self._found.get(key)
        steps = len(self.steps) * grows

        def work() -> None:
            try:
                self._wait_for(steps)
                self._found[key] = _Found(about, steps, query())
            except PlasticaError as error:
                self._found[key] = _Found(about, steps, None, error)
            except Exception as error:  # a fault of ours is reported once, not at every frame
                self._found[key] = _Found(
                    about,
                    steps,
                    None,
                    PlasticaError(Message("a query met a fault: {error}.", error=repr(error))),
                )
                raise

        if self.steps and (found is None or (found.about, found.steps) != (about, steps)):
            self.background.start(key, work) if self.background else work()
        found = self._found.get(key)
        return found.value if found and found.about == about else None

    def _wait_for(self, step: int) -> None:
        """A large step is heard of a moment before it is written."""
        deadline = time.monotonic() + WRITING_SECONDS
        while self.run.steps < step and time.monotonic() < deadline and not self.cancelled():
            time.sleep(0.005)

    def failure(self, key: str) -> PlasticaError | None:
        if found := self._found.get(key):
            return found.failure
        return None

    def cancelled(self) -> bool:
        return bool(self.background and self.background.cancelled())

    @cached_property
    def _can_yield(self) -> bool:
        return not all(material.is_elastic for material in self.model.materials.values())

    def hinges(self) -> tuple[Hinge, ...]:
        if not (self._can_yield and any(group.traits.bends for group in self.mesh.groups)):
            return ()
        return self.ask("hinges", lambda: self.run.hinges()) or ()

    def milestones(self) -> dict[str, float]:
        if not self._can_yield:
            return {}
        return self.ask("milestones", lambda: self.run.milestones(self.cancelled)) or {}

    def energy(self) -> Energy | None:
        return self.ask("energy", lambda: self.run.energy(self.cancelled))

    def skins(self, step: int) -> list[Skin]:
        if not self.steps:
            return []
        self._wait_for(step)
        return self.run.skins(step)

    def envelope(self, kind: str) -> Diagrams | None:
        """Of the `steps`, or of the model's `combinations`."""
        if kind == "combinations":
            return self.ask(
                "envelope",
                lambda: envelopes.envelope(self.model, None, self.cancelled),
                kind,
                grows=False,
            )
        return self.ask("envelope", lambda: self.run.envelope(), kind)

    def range_of(self, name: str) -> tuple[float, float] | None:
        """A field's least and greatest value in the whole run."""
        return self.ask("range", lambda: self.run.range_of(name, self.cancelled), name)

    def series(self) -> list[Series]:
        energies = {
            "work": tr("external work"),
            "stored": tr("stored energy"),
            "dissipated": tr("dissipated energy"),
        }
        return [
            Series(tr("load factor"), None, "load_factor"),
            *(Series(name, monitor.dimension) for name, monitor in self.model.monitors.items()),
            Series(tr("largest displacement"), units.LENGTH, "largest_displacement"),
            Series(tr("step"), None, query=lambda: np.arange(1.0, len(self.steps) + 1)),
            *(
                Series(
                    label,
                    units.MOMENT,
                    query=lambda name=name: getattr(self.energy(), name, None),  # type: ignore[misc]
                )
                for name, label in energies.items()
            ),
            *self.added,
        ]

    def values(self, series: Series) -> Floats:
        """At the unloaded start, and at each step that its query has got to."""
        if series.query is None:
            return np.array([0.0, *map(series.of, self.steps)])
        known = series.query()
        if known is None:
            return np.zeros(1)
        return np.append(0.0, known[: len(self.steps)])

    def column(self, series: Series) -> Floats:
        """The same at every step, to stand beside others: cells that are not known yet hold NaN."""
        values = self.values(series)
        return np.pad(values, (0, len(self.steps) + 1 - values.size), constant_values=np.nan)
