"""The public queries on a run."""

import json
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
from plastica.core.meshing.places import Places
from plastica.core.model.checks.completeness import check_model
from plastica.core.model.editing.edits import next_address, with_values
from plastica.core.model.io.reading import plain
from plastica.core.model.model import Model
from plastica.core.results.assumptions import examine
from plastica.core.results.assumptions.contract import Finding, Passed, Trusted
from plastica.core.results.members.first_limits import FirstLimit, first_limits
from plastica.core.results.members.hinges import Hinge, HingeFinder
from plastica.core.results.members.milestones import Milestones
from plastica.core.results.members.sections import (
    SectionHistory,
    SectionState,
    section_history,
    section_state,
)
from plastica.core.results.members.solid_members import MemberCut, member_cuts
from plastica.core.results.queries import continua, envelopes, fields
from plastica.core.results.queries.cuts import Cut
from plastica.core.results.queries.diagrams import Diagram, Diagrams, diagrams_at, envelope_of
from plastica.core.results.queries.energy import Energy, EnergyLedger
from plastica.core.results.queries.points import (
    PointHistory,
    bar_history,
    nearest_point,
    point_history,
)
from plastica.core.results.store.reader import Store
from plastica.core.results.store.schema import problem_from_data
from plastica.core.solver.events import CriticalPoint, ModesFound, Snapshot
from plastica.core.solver.monitors import Gauge, gauge_for


def open_results(path: str | os.PathLike[str]) -> "Results":
    """Open a results file. The run may be unfinished, or still going."""
    return Results(Store(Path(path).absolute()))


class Results:
    """One run, in the model's units. Arrays over the steps have one entry for each, without the unloaded start.

    `step` arguments index those arrays: 0 is the first step and -1 the last.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self._examined: tuple[tuple[int, str], tuple[Finding, ...]] | None = None

    @property
    def model(self) -> Model:
        """The model that was solved."""
        return self._store.model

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
        """Those about the model, then each assumption of the theory that the answer does not bear out."""
        found = [each for each in self._findings() if isinstance(each, Problem)]
        return (*map(problem_from_data, self._store.entry("warnings")), *found)

    @property
    def passed_checks(self) -> tuple[str, ...]:
        """A sentence for each assumption that was tested against the answer, and held."""
        return tuple(each.sentence for each in self._findings() if isinstance(each, Passed))

    @property
    def assumptions(self) -> tuple[str, ...]:
        """A sentence for each thing that the answer rests on, and that the model tells too little to check."""
        return tuple(each.sentence for each in self._findings() if isinstance(each, Trusted))

    def _findings(self) -> tuple[Finding, ...]:
        progress = len(self._store.column("step")), self.status  # the run may still be going
        if self._examined is None or self._examined[0] != progress:
            self._examined = progress, examine(self.model, self._store)
        return self._examined[1]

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
        stage = self.stage
        factors = self.load_factor
        if not stage.size:
            return None
        last = factors[: stage.size][stage == stage[-1]]
        return float(last.max() if last.max() > 0 else last.min())

    @property
    def monitors(self) -> Mapping[str, Floats]:
        rows = [json.loads(row) for row in self._store.column("monitors")]
        return MappingProxyType(
            {name: np.array([row[name] for row in rows]) for name in self.model.monitors}
        )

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
        gauge = self._gauge(quantity, place)
        return np.array(
            [gauge(self._store.lazy_snapshot(step)) for step in self._store.column("step")]
        )

    def _gauge(self, quantity: str, place: Mapping[str, Any]) -> Gauge:
        where = next_address(self.model, "monitors", "history")
        model = with_values(self.model, {where: plain({"quantity": quantity, **place})})
        if problems := [each for each in check_model(model) if each.where[:2] == where]:
            raise ResultsError(*problems)
        return gauge_for(Places(model, self._store.mesh), model.monitors[str(where[1])], where)

    def displacements(self, step: int = -1) -> Floats:
        """(nodes, 6): ux, uy, uz, rx, ry, rz."""
        return self._store.mesh.at_nodes(self._snapshot(step).displacement)

    def reactions(self, step: int = -1) -> Floats:
        """(nodes, 6): the forces and moments of the supports on the structure."""
        return self._store.mesh.at_nodes(self._snapshot(step).reactions)

    def field(self, name: str, step: int = -1, *, smoothed: bool = False) -> tuple[Floats, Floats]:
        """The places where a field is computed, (points, 3) before deformation, and its values there.

        `smoothed` gives it at the nodes of the continua, as the contours show it: once for each material at a node.
        """
        read = continua.smoothed_at_nodes if smoothed else fields.sampled
        return read(self._store.mesh, self._snapshot(step), self._known_field(name))

    def principal(
        self, of: Literal["stress", "strain"] = "stress", step: int = -1
    ) -> tuple[Floats, Floats, Floats]:
        """The Gauss points (points, 3), their principal values, largest first, and each one's direction as a row."""
        if of not in ("stress", "strain"):
            raise ResultsError(
                f'"{of}" has no principal values.', fix='Ask for "stress" or "strain".'
            )
        return continua.principal_at_points(self._store.mesh, self._snapshot(step), of)

    def along_line(
        self,
        name: str,
        start: Sequence[float],
        end: Sequence[float],
        step: int = -1,
        points: int = 101,
    ) -> tuple[Floats, Floats]:
        """Distances along a line through the unloaded continuum, and the smoothed field there: NaN outside it."""
        ends = np.array([self._place(start), self._place(end)])
        if points < 2:
            raise ResultsError("a line needs at least two points.", fix="Ask for more.")
        places = np.linspace(ends[0], ends[1], points)
        values = continua.values_at(
            self._store.mesh, self._snapshot(step), self._known_field(name), places
        )
        if np.isnan(values).all():
            raise ResultsError(
                f'the line meets no continuum that has "{name}".',
                fix="Check its ends and their unit.",
            )
        return np.linalg.norm(places - ends[0], axis=1), values

    def _place(self, coordinates: Sequence[float]) -> Floats:
        if len(coordinates) not in (self.model.dimensions, 3) or not np.isfinite(coordinates).all():
            raise ResultsError(
                f"{list(coordinates)} is no place.",
                fix=f"Give {self.model.dimensions} coordinates.",
            )
        return np.pad(np.array(coordinates, dtype=float), (0, 3 - len(coordinates)))

    def _known_field(self, name: str) -> str:
        if name not in (known := fields.available_fields(self._store.mesh)):
            raise ResultsError(
                f'these results have no field "{name}".', fix=suggestion(name, known)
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
            [self._store.mesh.at_nodes(shape) for shape in found[-1].shapes]
        )

    @property
    def first_limits(self) -> tuple[FirstLimit, ...]:
        """Where and when a member first cracked, yielded, crushed and broke."""
        return tuple(first_limits(self.model, self._store))

    def section(self, on: str, position: float = 0.5, step: int = -1) -> SectionState:
        """The strains, forces and fibres at the integration point of a beam that is nearest to a position."""
        return section_state(self.model, self._store, on, position, self._number_of(step))

    def solid_section(self, on: str, position: float = 0.5, step: int = -1) -> MemberCut:
        """A cut across a positional member: the warped shape, and all the stresses and the plastic strain on it."""
        number = self._number_of(step)
        return next(member_cuts(self.model, self._store, on, position, range(number, number + 1)))

    def section_history(self, on: str, position: float = 0.5) -> SectionHistory:
        """That section's strains and forces, and each fibre's strain and stress, at every step."""
        return section_history(self.model, self._store, on, position)

    def point_history(self, at: str | Sequence[float]) -> PointHistory:
        """Strain and stress at every step: of a truss bar by its name, or of the Gauss point nearest to a place."""
        if isinstance(at, str):
            return bar_history(self._store, at)
        return point_history(self._store, *nearest_point(self._store, self._place(at)))

    def diagram(self, on: str, step: int = -1) -> Diagram:
        """The section forces along a member."""
        return diagrams_at(self._store.mesh, self._snapshot(step))[on]

    def envelope(self, on: str, over: Literal["steps", "combinations"] = "steps") -> Diagram:
        """A member's least and greatest section forces: in this run, or with each combination solved by itself."""
        if over not in ("steps", "combinations"):
            raise ResultsError(
                f'there is no envelope over "{over}".', fix='Ask for "steps" or "combinations".'
            )
        if over == "combinations":
            return self._of_combinations[on]
        self._number_of(0)
        return envelope_of(
            self._store.mesh, map(self._store.lazy_snapshot, self._store.column("step"))
        )[on]

    @cached_property
    def _of_combinations(self) -> Diagrams:
        return envelopes.envelope(self.model)

    def forces_across(self, axis: str, level: float) -> Floats:
        """(steps, 6): the force and moment that the part beyond a plane, such as x = 2, exerts on the rest."""
        return Cut(self.model, self._store, axis, level).catch_up()

    @property
    def milestones(self) -> Mapping[str, int]:
        """The index of the first step with any cracking, yielding, crushing or rupture, for those that happened."""
        found = Milestones(self._store).catch_up()
        return MappingProxyType({kind: max(math.ceil(at), 1) - 1 for kind, at in found.items()})

    @property
    def hinges(self) -> tuple[Hinge, ...]:
        """The plastic hinges of beams, in the order that they formed."""
        return HingeFinder(self.model, self._store).catch_up()

    @property
    def energy(self) -> Energy:
        """The external work, and the stored and dissipated energy. This goes through the whole run again."""
        return EnergyLedger(self.model, self._store).catch_up()

    def _snapshot(self, step: int) -> Snapshot:
        return self._store.lazy_snapshot(self._number_of(step))

    def _number_of(self, step: int) -> int:
        steps = self._store.column("step")
        if not -len(steps) <= step < len(steps):
            raise ResultsError(
                f"there is no step at index {step}: the run has {len(steps)}.", fix="Count from 0."
            )
        return steps[step]
