"""An analysis taken one iteration at a time, as lines on the plot of load against one displacement."""

import math
from dataclasses import dataclass

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.dofs import DOFS
from plastica.core.meshing.mesh import Mesh
from plastica.core.meshing.places import Places
from plastica.core.model.editing.edits import with_values
from plastica.core.model.model import Model
from plastica.core.solver.events import (
    Finished,
    IterationDone,
    StageStarted,
    Started,
    StepConverged,
    StepCut,
    Trial,
)
from plastica.core.solver.iteration.constraints import Iterate
from plastica.core.solver.monitors import monitor_weights
from plastica.core.solver.run import analyse

ARCS = ("spherical", "cylindrical", "riks", "ramm")
STEPS = 200


def with_method(
    model: Model, iteration: str, line_search: bool, control: str, increment: float | None
) -> Model:
    """Another way of iterating and, with a `control`, of steering the last loaded stage in steps of one size."""
    model = with_values(
        model, {("analysis", "iteration"): iteration, ("analysis", "line_search"): line_search}
    )
    if not control:
        return model
    loaded = [i for i, each in enumerate(model.stages) if each.leaves_loads_on]
    written = list(model.written.get("stages", ()))
    stage: dict[str, object] = {"control": control, "steps": STEPS}
    if control == "load":
        stage |= {"target": STEPS * (increment or 0.1)}
    else:
        stage |= {"control": "arc-length", "variant": control} if control in ARCS else {}
        stage |= {"increment": increment, "adaptive": False} if increment else {}
    if loaded and "loads" in written[loaded[-1]]:
        stage["loads"] = written[loaded[-1]]["loads"]
    return with_values(model, {("stages",): [*(written[index] for index in loaded[:-1]), stage]})


@dataclass(frozen=True)
class Move:
    """One iteration. Points are a displacement and a load factor."""

    number: int
    """1 is the predictor."""
    foot: Floats
    """Where its tangent sets out: at the previous displacement, and the load that the structure resisted there."""
    point: Floats
    error: float
    constraint: Floats
    """(points, 2): the control's constraint, cut along the displacement of the step so far."""
    trial: Trial


class Walk:
    """`moves` are those of the latest attempt at a step, which started from `origin`."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._events = analyse(model)
        self.mesh: Mesh | None = None
        self.moves: list[Move] = []
        self.origin: Floats = np.zeros(2)
        self.path: list[tuple[float, float]] = []
        self.step = 1
        self.iterations = 0
        self.cut = ""
        """Why the previous attempt failed, if it did."""
        self.ending: Finished | None = None
        self.axis = ""
        """What the displacement is, and `is_rotation` whether it is an angle."""
        self.is_rotation = False
        self._weights: Floats | None = None
        self._control = ""

    @property
    def has_converged(self) -> bool:
        return bool(self.moves) and self.moves[-1].error <= self.model.analysis.tolerance

    def advance(self) -> None:
        """By one iteration. Raises ModelError."""
        cut = ""
        for event in self._events:
            if isinstance(event, Started):
                self.mesh = event.mesh
            elif isinstance(event, StageStarted):
                self._control = event.control
                self.path = []
            elif isinstance(event, StepConverged):
                self.step = event.step + 1
            elif isinstance(event, StepCut):
                cut = event.reason
            elif isinstance(event, Finished):
                self.ending = event
            elif isinstance(event, IterationDone) and event.trial:
                self.cut = cut if event.iteration == 1 else self.cut
                self._add(event, event.trial)
                return

    def finish_step(self) -> None:
        """Until this attempt, or the next if this one has converged, converges or the run ends."""
        self.advance()
        while not (self.has_converged or self.ending):
            self.advance()

    def _add(self, event: IterationDone, trial: Trial) -> None:
        weights = self._weights = (
            self._choose_axis(trial) if self._weights is None else self._weights
        )
        origin = np.array([weights @ trial.origin, trial.origin_factor])
        point = np.array([weights @ trial.displacement, event.load_factor])
        rate = float(weights @ trial.tangent)
        moves = [] if event.iteration == 1 else self.moves
        foot = origin
        if moves:
            before = moves[-1].point
            if rate:
                foot = np.array([before[0], point[1] - (point[0] - before[0]) / rate])
            else:
                foot = before
        elif tuple(origin) not in self.path[-1:]:
            self.path = [*self.path, (origin[0], origin[1])]
        if self._control == "orthogonal-residual":
            curve = np.empty((0, 2))
        else:
            curve = _constraint(trial, point - origin) + origin
        self.origin, self.iterations = origin, self.iterations + 1
        self.moves = [*moves, Move(event.iteration, foot, point, event.error, curve, trial)]

    def _choose_axis(self, trial: Trial) -> Floats:
        """The first monitor of a displacement, or else the translation that the loads move most."""
        assert self.mesh
        places = Places(self.model, self.mesh)
        for name, monitor in self.model.monitors.items():
            if monitor.quantity in DOFS:
                self.axis = name
                self.is_rotation = monitor.quantity[0] == "r"
                return monitor_weights(places, monitor, ("monitors", name))
        dof = int(np.abs(trial.tangent * ~self.mesh.is_rotation).argmax())
        node, direction = self.mesh.node_of(dof)
        self.axis = f"{direction}, {places.label(node)}"
        return (np.arange(self.mesh.dof_count) == dof).astype(float)


def _constraint(trial: Trial, reached: Floats) -> Floats:
    """Asks the solver's own constraint what load goes with no displacement, and with the opposite one."""
    increment = trial.displacement - trial.origin
    nothing = np.zeros_like(trial.origin)
    at_rest, opposite = (
        trial.constraint(
            Iterate(increment, reached[1], nothing, increment, share * increment, nothing)
        )
        for share in (-1.0, -2.0)
    )
    if at_rest is None:  # it fixes the displacement alone
        return reached + np.outer([-1, 1], [0, 1.5 * (abs(reached[1]) or 1.0)])
    if (
        at_rest and opposite is not None and abs(opposite) < 1e-3 * abs(at_rest)
    ):  # it is the same both ways: a sphere
        radius = abs(reached[1] + at_rest)
        turn = np.linspace(0, 2 * np.pi, 241)
        across = reached[0] / math.sqrt(max(1 - (reached[1] / radius) ** 2, 1e-12))
        return np.column_stack([across * np.cos(turn), radius * np.sin(turn)])
    return reached + np.outer([-1, 1], [reached[0], -at_rest]) * min(
        1.0, 2 * abs(reached[1] / at_rest) if at_rest else 1.0
    )
