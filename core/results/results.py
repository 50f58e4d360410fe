"""The public queries on a run."""

import math
import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from types import MappingProxyType
from typing import Any, Literal

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.errors import Problem, ResultsError, suggestion
from plastica.core.base.messages import Message
from plastica.core.model.model import Model
from plastica.core.results.members.first_limits import FirstLimit
from plastica.core.results.members.hinges import Hinge
from plastica.core.results.members.sections import (
    SectionHistory,
    SectionState,
    section_state,
)
from plastica.core.results.members.solid_members import MemberCut, member_cuts
from plastica.core.results.queries import continua, envelopes, fields
from plastica.core.results.queries.diagrams import Diagram, Diagrams, diagrams_at
from plastica.core.results.queries.energy import Energy
from plastica.core.results.queries.points import (
    PointHistory,
    bar_history,
)
from plastica.core.results.run import Run
from plastica.core.solver.events import CriticalPoint, ModesFound, Snapshot


def open_results(path: str | os.PathLike[str]) -> "Results":
    """Open a results file. The run may be unfinished, or still going."""
    return Results(Run.at(Path(path).absolute()))


def run_of(results: "Results") -> Run:
    """What the rest of the program reads a run through."""
    return results._run


class Results:
    """One run, in the model's units. Arrays over the steps have one entry for each, without the unloaded start.

    `step` arguments index those arrays: 0 is the first step and -1 the last.
    """

    def __init__(self, run: Run) -> None:
        self._run = run
        self._store = run.store

    @property
    def model(self) -> Model:
        """The model that was solved."""
        return self._run.model

    @property
    def status(self) -> str:
        """completed, stopped (it could not go on), cancelled, or unfinished (still running, or killed)."""
        return self._run.status

    @property
    def reason(self) -> Problem | None:
        """Why the run ended and, where it ended early, the remedy."""
        return self._run.reason

    @property
    def warnings(self) -> tuple[Problem, ...]:
        """Those about the model, then each assumption of the theory that the answer does not bear out."""
        return self._run.warnings

    @property
    def passed_checks(self) -> tuple[str, ...]:
        """A sentence for each assumption that was tested against the answer, and held."""
        return self._run.passed_checks

    @property
    def assumptions(self) -> tuple[str, ...]:
        """A sentence for each thing that the answer rests on, and that the model tells too little to check."""
        return self._run.assumptions

    @property
    def unknowns(self) -> int:
        return self._run.unknowns

    @property
    def stage(self) -> Ints:
        """The stage of each step, counted from 1."""
        return self._run.stage

    @property
    def load_factor(self) -> Floats:
        return self._run.load_factor

    @property
    def time(self) -> Floats:
        """Of each step, from 0 in each stage. A static stage counts one for each step."""
        return self._store.times()

    @property
    def iterations(self) -> Ints:
        """The iterations that each step took, failed attempts included."""
        return self._run.iterations

    @property
    def cuts(self) -> Ints:
        """How many attempts failed on the way to each step."""
        return self._run.cuts

    @property
    def equilibrium_error(self) -> Floats:
        """Each step's largest unbalanced force or moment, as a share of the largest carried so far."""
        return self._run.equilibrium_error

    @property
    def negative_pivots(self) -> Ints:
        """At each step, the number of directions in which the structure is unstable."""
        return self._run.negative_pivots

    @property
    def peak_load_factor(self) -> float | None:
        """The highest load factor of the last stage with steps; the lowest if none is positive."""
        peak = self._run.peak
        return float(self.load_factor[peak - 1]) if peak else None

    @property
    def monitors(self) -> Mapping[str, Floats]:
        return MappingProxyType(self._run.monitors)

    @property
    def critical_points(self) -> tuple[CriticalPoint, ...]:
        return self._run.critical_points

    @property
    def mode_sets(self) -> tuple[ModesFound, ...]:
        """What each buckling or frequency stage found."""
        return self._run.mode_sets

    @property
    def nodes(self) -> Floats:
        """(nodes, 3): coordinates before any load, with imperfections."""
        return self._run.mesh.nodes

    def history(self, quantity: str, **place: Any) -> Floats:
        """A quantity at every step, as a monitor with these keys would have read it: `history("uy", at="B")`."""
        gauge = self._run.gauge(quantity, place)
        return np.array([gauge(self._run.snapshot(step + 1)) for step in range(self._run.steps)])

    def displacements(self, step: int = -1) -> Floats:
        """(nodes, 6): ux, uy, uz, rx, ry, rz."""
        return self._run.mesh.at_nodes(self._snapshot(step).displacement)

    def reactions(self, step: int = -1) -> Floats:
        """(nodes, 6): the forces and moments of the supports on the structure."""
        return self._run.mesh.at_nodes(self._snapshot(step).reactions)

    def field(self, name: str, step: int = -1, *, smoothed: bool = False) -> tuple[Floats, Floats]:
        """The places where a field is computed, (points, 3) before deformation, and its values there.

        `smoothed` gives it at the nodes of the continua, as the contours show it: once for each material at a node.
        """
        read = continua.smoothed_at_nodes if smoothed else fields.sampled
        return read(self._run.mesh, self._snapshot(step), self._known_field(name))

    def principal(
        self, of: Literal["stress", "strain"] = "stress", step: int = -1
    ) -> tuple[Floats, Floats, Floats]:
        """The Gauss points (points, 3), their principal values, largest first, and each one's direction as a row."""
        if of not in ("stress", "strain"):
            raise ResultsError(
                Message('"{of}" has no principal values.', of=of),
                fix='Ask for "stress" or "strain".',
            )
        return continua.principal_at_points(self._run.mesh, self._snapshot(step), of)

    def along_line(
        self,
        name: str,
        start: Sequence[float],
        end: Sequence[float],
        step: int = -1,
        points: int = 101,
    ) -> tuple[Floats, Floats]:
        """Distances along a line through the unloaded continuum, and the smoothed field there: NaN outside it."""
        ends = np.array([self._run.place(start), self._run.place(end)])
        if points < 2:
            raise ResultsError("a line needs at least two points.", fix="Ask for more.")
        places = np.linspace(ends[0], ends[1], points)
        values = continua.values_at(
            self._run.mesh, self._snapshot(step), self._known_field(name), places
        )
        if np.isnan(values).all():
            raise ResultsError(
                Message('the line meets no continuum that has "{name}".', name=name),
                fix="Check its ends and their unit.",
            )
        return np.linalg.norm(places - ends[0], axis=1), values

    def _known_field(self, name: str) -> str:
        if name not in (known := fields.available_fields(self._run.mesh)):
            raise ResultsError(
                Message('these results have no field "{name}".', name=name),
                fix=suggestion(name, known),
            )
        return name

    def modes(self, stage: int | None = None) -> tuple[Floats, Floats]:
        """A stage's buckling factors or frequencies (Hz), and shapes (modes, nodes, 6). By default, the last such."""
        found = [each for each in self.mode_sets if stage in (None, each.stage)]
        if not found:
            raise ResultsError(
                "there are no modes here.",
                fix='Add a stage with control = "buckling" or "frequency".',
            )
        return np.array(found[-1].values), np.array(
            [self._run.mesh.at_nodes(shape) for shape in found[-1].shapes]
        )

    @property
    def first_limits(self) -> tuple[FirstLimit, ...]:
        """Where and when a member first cracked, yielded, crushed and broke."""
        return self._run.first_limits()

    def section(self, on: str, position: float = 0.5, step: int = -1) -> SectionState:
        """The strains, forces and fibres at the integration point of a beam that is nearest to a position."""
        return section_state(self.model, self._store, on, position, self._run.step_at(step))

    def solid_section(self, on: str, position: float = 0.5, step: int = -1) -> MemberCut:
        """A cut across a positional member: the warped shape, and all the stresses and the plastic strain on it."""
        number = self._run.step_at(step)
        return next(member_cuts(self.model, self._store, on, position, range(number, number + 1)))

    def section_history(self, on: str, position: float = 0.5) -> SectionHistory:
        """That section's strains and forces, and each fibre's strain and stress, at every step."""
        return self._run.section_history(on, position)

    def point_history(self, at: str | Sequence[float]) -> PointHistory:
        """Strain and stress at every step: of a truss bar by its name, or of the Gauss point nearest to a place."""
        if isinstance(at, str):
            return bar_history(self._store, at)
        return self._run.point_history(self._run.place(at))

    def diagram(self, on: str, step: int = -1) -> Diagram:
        """The section forces along a member."""
        return diagrams_at(self._run.mesh, self._snapshot(step))[on]

    def envelope(self, on: str, over: Literal["steps", "combinations"] = "steps") -> Diagram:
        """A member's least and greatest section forces: in this run, or with each combination solved by itself."""
        if over not in ("steps", "combinations"):
            raise ResultsError(
                Message('there is no envelope over "{over}".', over=over),
                fix='Ask for "steps" or "combinations".',
            )
        if over == "combinations":
            return self._of_combinations[on]
        self._run.step_at(0)
        return self._run.envelope()[on]

    @cached_property
    def _of_combinations(self) -> Diagrams:
        return envelopes.envelope(self.model)

    def forces_across(self, axis: str, level: float) -> Floats:
        """(steps, 6): the force and moment that the part beyond a plane, such as x = 2, exerts on the rest."""
        return self._run.cut(axis, level).catch_up()

    @property
    def milestones(self) -> Mapping[str, int]:
        """The index of the first step with any cracking, yielding, crushing or rupture, for those that happened."""
        found = self._run.milestones()
        return MappingProxyType({kind: max(math.ceil(at), 1) - 1 for kind, at in found.items()})

    @property
    def hinges(self) -> tuple[Hinge, ...]:
        """The plastic hinges of beams, in the order that they formed."""
        return self._run.hinges()

    @property
    def energy(self) -> Energy:
        """The external work, and the stored and dissipated energy. This goes through the whole run again."""
        # A copy of the run does it, so that the replayed structure is not kept in memory.
        return self._run.as_it_stands().energy()

    def _snapshot(self, step: int) -> Snapshot:
        return self._run.snapshot(self._run.step_at(step))
