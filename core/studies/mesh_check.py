"""Solves a model again on a finer mesh, and says how much the answer moved."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from plastica.core.base import units
from plastica.core.base.dofs import DOFS, FORCES
from plastica.core.base.errors import ResultsError
from plastica.core.base.messages import Message
from plastica.core.model.model import Model
from plastica.core.results.queries.error_estimate import global_error
from plastica.core.results.results import Results, run_of
from plastica.core.results.solving import solve
from plastica.core.solver.events import Observer
from plastica.core.studies.adaptive import refined_model
from plastica.core.studies.refinement import require_refinable

LARGEST_STRESS = "largest von Mises stress"
ROUNDING = 1e-9
SINGULAR = 0.1
"""A largest stress that rises by more than this share in one step is probably not converging."""


@dataclass(frozen=True)
class Answer:
    """What is compared of a run. It outlives the run's file, which the next run may replace."""

    status: str
    elements: int
    error: float | None
    """The estimated relative error of the stresses, at the last step."""
    values: dict[str, float]

    @staticmethod
    def of(results: Results) -> "Answer":
        mesh = run_of(results).mesh
        error = None
        values = dict(_modes(results))
        if results.stage.size:
            values = dict(_static_values(results)) | values
            if results.model.continua:
                error = global_error(mesh, run_of(results).snapshot(results.stage.size))
        elements = sum(len(group.nodes) for group in mesh.groups if not group.traits.lies_in_cell)
        return Answer(results.status, elements, error, values)


def _static_values(results: Results) -> Iterator[tuple[str, float]]:
    """At the last step; a largest value is that of any stage's end or of the peak."""
    model = results.model
    steps = {
        *np.flatnonzero(np.diff(results.stage, append=0)).tolist(),
        int(np.abs(results.load_factor).argmax()),
    }
    moved = max(
        float(np.linalg.norm(results.displacements(step)[:, :3], axis=1).max()) for step in steps
    )
    stress = 0.0
    if model.continua:
        stress = max(
            float(np.nanmax(results.field("von-mises", step, smoothed=True)[1])) for step in steps
        )
    force = max(float(np.abs(results.reactions(step)[:, :3]).max()) for step in steps)
    scales = {units.LENGTH: moved, units.STRESS: stress, units.FORCE: force}

    def without_noise(value: float, dimension: units.Dimension) -> float:
        if abs(value) > ROUNDING * scales.get(dimension, 0):
            return float(value)
        return 0.0

    yield "peak load factor", results.peak_load_factor or 0.0
    for name, history in results.monitors.items():
        yield (
            Message('monitor "{name}"', name=name),
            without_noise(history[-1], model.monitors[name].dimension),
        )
    # Where a displacement is prescribed, the force is the answer.
    for index, load in enumerate(model.loads):
        place = {
            key: value
            for key, value in model.written["loads"][index].items()
            if key in ("at", "on")
        }
        for dof in (dof for dof, value in load.imposed().items() if value):
            action = FORCES[DOFS.index(dof)]
            history = results.history(f"reaction.{action}", **place)
            yield (
                Message("peak {action} of load {number}", action=action, number=index + 1),
                without_noise(history[np.abs(history).argmax()], units.FORCE),
            )
    if model.continua:
        yield LARGEST_STRESS, stress
    yield "largest displacement", moved


def _modes(results: Results) -> Iterator[tuple[str, float]]:
    for found in results.mode_sets:
        if found.values:
            yield Message("first mode of stage {stage}", stage=found.stage), float(found.values[0])


@dataclass(frozen=True)
class Change:
    quantity: str
    before: float
    after: float

    @property
    def share(self) -> float | None:
        """How much it moved, relative to the first value; None where only that one is zero."""
        if self.before == self.after:
            return 0.0
        return self.after / self.before - 1 if self.before else None


@dataclass(frozen=True)
class Comparison:
    before: Answer
    after: Answer
    method: str
    """A sentence on how the mesh was refined."""

    @property
    def changes(self) -> tuple[Change, ...]:
        after = self.after.values
        return tuple(
            Change(name, value, after[name])
            for name, value in self.before.values.items()
            if name in after
        )

    def table(self) -> list[tuple[str, str, str, str]]:
        """Rows of text, the headings first."""
        before = self.before
        after = self.after
        rows = [
            ("", "before", "after", "change"),
            ("elements", str(before.elements), str(after.elements), ""),
        ]
        if before.error is not None and after.error is not None:
            rows.append(
                ("estimated error", f"{100 * before.error:.1f} %", f"{100 * after.error:.1f} %", "")
            )
        for change in self.changes:
            name = change.quantity
            if not name.isprintable():
                name = "".join(each if each.isprintable() else "?" for each in name)
            share = "" if change.share is None else f"{100 * change.share:+.2f} %"
            rows.append((name, f"{change.before:.6g}", f"{change.after:.6g}", share))
        return rows

    @property
    def notes(self) -> tuple[str, ...]:
        notes = [self.method]
        if self.before.status != "completed" or self.after.status != "completed":
            notes.append(
                "A run ended early, so the two may have been compared under different loads."
            )
        if any(
            each.quantity == LARGEST_STRESS and (each.share or 0) > SINGULAR
            for each in self.changes
        ):
            notes.append(
                "The largest stress is still rising: refine again. At a sharp inner corner, a point load or the end "
                "of a support, it never settles in elastic material."
            )
        return tuple(notes)


@dataclass(frozen=True)
class RefinedRun(Comparison):
    model: Model
    """With the finer mesh stated in it."""
    results: Results


def refine(
    model: Model,
    results: Results | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    observers: Iterable[Observer] = (),
    cancelled: Callable[[], bool] = lambda: False,
) -> RefinedRun:
    """Refine the mesh where its error estimate is large, and solve again.

    `results` are those of the model as it is; left out, it is solved first. The answer has the refined `model`, its
    `results`, which go to the file `out`, and the `changes`: each has a `quantity`, `before`, `after` and `share`.
    """
    require_refinable(model)
    observers = list(observers)
    if results is None:
        results = solve(model, observers=observers, cancelled=cancelled)
    elif results.model != model:
        raise ResultsError(
            "these results are not of this model.", fix="Leave them out, to solve this one."
        )
    before = answer_to_refine(results)
    finer, method = refined_model(model, results)
    again = solve(finer, out=out, observers=observers, cancelled=cancelled)
    return RefinedRun(before, Answer.of(again), method, finer, again)


def answer_to_refine(results: Results) -> Answer:
    """Raises ResultsError where a run gives nothing to compare with."""
    if results.status == "cancelled" or not (results.stage.size or results.mode_sets):
        raise ResultsError(
            "the first run gave no answer to refine from.", fix="Run the model to its end first."
        )
    return Answer.of(results)
