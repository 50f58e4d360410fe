"""What the window has heard of a run. It keeps numbers for each step, and reads a step's state from the store."""

from dataclasses import dataclass, field
from pathlib import Path

from plastica.core.base import units
from plastica.core.meshing.mesh import Mesh
from plastica.core.model.model import Model
from plastica.core.results.store import Store
from plastica.core.solver.events import CriticalPoint, ModesFound, Snapshot, StepConverged


@dataclass(frozen=True)
class Series:
    """Something that can be plotted: a monitor by its name, or else an attribute of each step."""

    label: str
    unit: str
    attribute: str = ""

    def of(self, point: "StepRow | CriticalPoint") -> float:
        return getattr(point, self.attribute) if self.attribute else point.monitors[self.label]


@dataclass(frozen=True)
class StepRow:
    stage: int
    load_factor: float
    largest_displacement: float
    monitors: dict[str, float]
    negative_pivots: int


@dataclass
class RunRecord:
    model: Model
    mesh: Mesh
    path: Path
    steps: list[StepRow] = field(default_factory=list)
    critical_points: list[CriticalPoint] = field(default_factory=list)
    modes: list[ModesFound] = field(default_factory=list)
    errors: list[list[float]] = field(default_factory=list)
    """For each step, the error at each iteration of the attempt that converged."""
    _newest: Snapshot | None = None
    _store: Store | None = None

    def add(self, step: StepConverged, errors: list[float]) -> None:
        monitors = dict(step.monitors)
        self.steps.append(
            StepRow(step.stage, step.load_factor, step.largest_displacement, monitors, step.negative_pivots)
        )
        self.errors.append(errors)
        self._newest = step.snapshot

    @property
    def store(self) -> Store:
        self._store = self._store or Store(self.path)
        return self._store

    def snapshot(self, step: int) -> Snapshot:
        """Counted from 1."""
        return self._newest if self._newest and step == len(self.steps) else self.store.snapshot(step)

    def series(self) -> list[Series]:
        model = self.model
        return [
            Series("load factor", "", "load_factor"),
            *(Series(name, model.unit_of(monitor.dimension)) for name, monitor in model.monitors.items()),
            Series("largest displacement", model.unit_of(units.LENGTH), "largest_displacement"),
        ]
