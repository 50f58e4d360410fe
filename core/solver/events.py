"""What the solver tells its observers. Events are immutable; treat their arrays as read-only."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import Address, Problem
from plastica.core.meshing.mesh import Mesh
from plastica.core.solver.iteration.constraints import Constraint


@dataclass(frozen=True, eq=False)
class Event:
    """The base of all events. Later versions may add kinds, so an observer ignores those that it does not know."""


Observer = Callable[[Event], None]


@dataclass(frozen=True, eq=False)
class Preparing(Event):
    """Work before the first step, such as meshing or compiling kernels."""

    activity: str


@dataclass(frozen=True, eq=False)
class Started(Event):
    unknowns: int
    warnings: tuple[Problem, ...]
    mesh: Mesh = field(repr=False)


@dataclass(frozen=True, eq=False)
class StageStarted(Event):
    stage: int
    """Counted from 1."""
    control: str
    steps: int | None
    """How many steps it will report, where that is known."""


@dataclass(frozen=True, eq=False)
class Trial:
    """Where an iteration stands, and how it got there. Vectors run over the degrees of freedom."""

    origin: Floats
    """The displacement that the step started from, at `origin_factor`."""
    origin_factor: float
    displacement: Floats
    residual: Floats
    tangent: Floats
    """What a unit of load factor moves, under the stiffness that led here."""
    constraint: Constraint


@dataclass(frozen=True, eq=False)
class IterationDone(Event):
    iteration: int
    """Counted from 1 in each attempt at a step."""
    load_factor: float
    error: float
    """The measure that the convergence criterion compares with the tolerance."""
    trial: Trial | None = field(default=None, repr=False)


@dataclass(frozen=True, eq=False)
class StepCut(Event):
    """An attempt failed, changing nothing; a shorter one follows."""

    reason: str


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The state at a step. Vectors run over the degrees of freedom."""

    displacement: Floats
    reactions: Floats
    fields: tuple[Mapping[str, Floats], ...]
    """For each group of elements, its arrays by name."""


@dataclass(frozen=True, eq=False)
class Checkpoint:
    """What `--resume` needs. A material's state is not stored: replaying the displacements gives it exactly."""

    trail: tuple[Floats, ...]
    """The displacement, then the load factor, at each increment committed since the previous step, but the last."""
    memory: Mapping[str, Floats]
    time_steps: tuple[float, ...] = ()
    """Of each of those increments, and of the last. Empty where no time passed."""


@dataclass(frozen=True, eq=False)
class StepConverged(Event):
    step: int
    """Counted from 1 through all stages."""
    stage: int
    load_factor: float
    monitors: Mapping[str, float]
    largest_displacement: float
    iterations: int
    """Since the previous step, failed attempts included."""
    cuts: int
    error: float
    """The largest unbalanced force or moment, as a share of the largest that the structure has carried."""
    negative_pivots: int
    snapshot: Snapshot = field(repr=False)
    checkpoint: Checkpoint = field(repr=False)
    time: float = 0.0
    """From the start of the stage. A static stage counts one for each step."""


@dataclass(frozen=True, eq=False)
class CriticalPoint(Event):
    """The tangent stiffness became singular between step `after_step` and the next."""

    kind: Literal["limit", "bifurcation"]
    stage: int
    after_step: int
    load_factor: float
    monitors: Mapping[str, float]
    largest_displacement: float
    negative_pivots: int
    """Just past the point."""


@dataclass(frozen=True, eq=False)
class ModesFound(Event):
    kind: Literal["buckling", "frequency"]
    stage: int
    values: tuple[float, ...]
    """Buckling factors, or frequencies in hertz, lowest first."""
    shapes: Floats = field(repr=False)


@dataclass(frozen=True, eq=False)
class Warned(Event):
    """Of something that could not be known before the run."""

    problem: Problem


@dataclass(frozen=True, eq=False)
class StabilityMargin(Event):
    """How near a first-order analysis was to elastic buckling, at one load factor."""

    stage: int
    load_factor: float
    critical_factor: float | None
    """What all the loads then acting could be multiplied by; None where that is too large to matter."""
    culprit: Address = ()
    is_excited: bool = False
    """Whether the displacement has a part in the buckling mode, which second order would amplify."""


@dataclass(frozen=True, eq=False)
class BucklingForces(Event):
    """The members' forces in a buckling stage are `start + load factor * rate`."""

    stage: int
    start: Mapping[str, Floats] = field(repr=False)
    rate: Mapping[str, Floats] = field(repr=False)
    motion: Floats = field(repr=False)
    """(2, degrees of freedom): the loads and the displacement, for a unit of the load factor."""


@dataclass(frozen=True, eq=False)
class Finished(Event):
    status: Literal["completed", "stopped", "cancelled"]
    reason: Problem
    """Why the run ended and, where it ended early, the remedy."""
    iterations: int
    cuts: int
    seconds: Mapping[str, float]
    residual: Floats | None = field(default=None, repr=False)
    """The unbalanced forces of the attempt that failed last."""
