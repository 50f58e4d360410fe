"""Solves an example and compares it with the values in `resources/references`."""

import math
import time
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import Address
from plastica.core.model.editing.edits import with_values
from plastica.core.model.io.reading import parse
from plastica.core.model.model import Model
from plastica.core.model.sections import analyse_section
from plastica.core.results.results import Results
from plastica.core.results.solving import solve
from plastica.core.verification.examples import RESOURCES, Example


@dataclass(frozen=True)
class Comparison:
    """`error` and `tolerance` are both absolute, or both relative. `value` is None where the run never got there."""

    id: str
    quantity: str
    value: float | None
    reference: float
    error: float | None
    tolerance: float
    passed: bool
    seconds: float


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Check(_Strict):
    """Reads a monitor or `load_factor` where another is `at` given values, or at its `turn`ing points.

    It may instead read `modes`, `critical_load_factor`, or the `largest` or `least` of a `field` at the last step,
    or the `place_of_` either, among the points `below` a height. It may `take` one value of a series, or read a
    `section`'s largest moment. Given a `stage`, `where` counts from that stage's start.
    """

    read: str
    reference: list[float]
    where: str = ""
    at: list[float] = []
    turn: list[int] = []
    stage: int | None = None
    take: Literal["", "last", "largest", "least"] = ""
    section: str = ""
    field: str = ""
    below: float = math.inf
    absolute: float = 0.0
    relative: float = 0.0
    of: float | None = None
    """What `relative` is a share of, where that is not the reference itself."""
    per: float = 1.0
    """What the reading is divided by, to put it in the reference's terms."""

    def values(self, results: Results) -> Sequence[tuple[str, float | None]]:
        name = self.read.replace("_", " ")
        if self.section:
            curve = analyse_section(results.model, self.section).moment_curvature()
            return [(f"largest moment of {self.section}", curve.moment.max())]
        if self.field:
            return self._extreme(results, f"{name} {self.field}")
        if self.read in ("modes", "critical_load_factor"):
            if self.read == "modes":
                found = results.modes(self.stage)[0]
            else:
                found = np.array([point.load_factor for point in results.critical_points])
            label = "mode" if self.read == "modes" else name
            label = f"stage {self.stage} {label}" if self.stage else label
            return [
                (f"{label} {index + 1}", _item(found, index))
                for index in range(len(self.reference))
            ]
        series = self._series(results, self.read)
        if self.take:
            return [
                (
                    f"{self.take} {name}",
                    {"last": series[-1], "largest": series.max(), "least": series.min()}[self.take],
                )
            ]
        if self.turn:
            slopes = np.diff(series)
            turns = series[1:-1][slopes[:-1] * slopes[1:] < 0]
            return [(f"{name} at its turn {index}", _item(turns, index - 1)) for index in self.turn]
        along = self._series(results, self.where)
        return [
            (
                f"{name} at {self.where.replace('_', ' ')} = {at:g}",
                first_crossing(along, series, at),
            )
            for at in self.at
        ]

    def _series(self, results: Results, name: str) -> Floats:
        if name == "load_factor":
            series = results.load_factor
        else:
            series = results.monitors[name]
        series = np.array([0.0, *series])
        stages = np.array([0, *results.stage])
        if not self.stage:
            return series
        start = series[stages < self.stage][-1]
        own = np.array([0.0 if name == "load_factor" else start, *series[stages == self.stage]])
        return own - own[0] * (name == self.where)

    def _extreme(self, results: Results, label: str) -> list[tuple[str, float]]:
        places, values = results.field(self.field)
        kept = places[:, results.model.dimensions - 1] < self.below
        index = np.argmax(values[kept] if self.read.endswith("largest") else -values[kept])
        if not self.read.startswith("place_of"):
            return [(label, values[kept][index])]
        return [
            (f"{label}, {axis}", places[kept][index, "xyz".index(axis)])
            for axis in "xyz"[: len(self.reference)]
        ]


class Run(_Strict):
    name: str = ""
    change: dict[str, Any] = {}
    """Values to put in the example, by dotted address. `members.*.KEY` stands for every member."""
    fine: bool = False
    """It takes too long for the test suite."""
    checks: list[Check]

    def applied_to(self, model: Model) -> Model:
        changes: dict[Address, Any] = {}
        for at, to in self.change.items():
            where = tuple(int(key) if key.isdigit() else key for key in at.split("."))
            is_every = where[:2] == ("members", "*")
            changes |= (
                {("members", name, *where[2:]): to for name in model.members}
                if is_every
                else {where: to}
            )
        return with_values(model, changes)


class References(_Strict):
    source: str
    runs: list[Run]


def references_of(example: Example) -> References:
    return References(
        **tomllib.loads((RESOURCES / "references" / example.path.name).read_text(encoding="utf-8"))
    )


def verify(example: Example, fine: bool = True) -> Iterator[Comparison]:
    for run in (each for each in references_of(example).runs if fine or not each.fine):
        start = time.perf_counter()
        results = solve(run.applied_to(parse(example.text)))
        prefix = f"{run.name}: " if run.name else ""
        seconds = time.perf_counter() - start
        completed = results.status == "completed"
        for check in run.checks:
            for (quantity, reading), reference in zip(
                check.values(results), check.reference, strict=True
            ):
                tolerance = check.absolute or check.relative
                value = None
                error = None
                if reading is not None and math.isfinite(reading):
                    value = float(reading / check.per)
                    scale = 1.0 if check.absolute else abs(check.of or reference)
                    error = abs(value - reference) / scale
                passed = completed and error is not None and error <= tolerance
                yield Comparison(
                    example.id,
                    prefix + quantity,
                    value,
                    reference,
                    error,
                    tolerance,
                    passed,
                    seconds,
                )


def first_crossing(along: Floats, series: Floats, at: float) -> float | None:
    """`series` where `along` first reaches `at`, on the straight line between two steps; None if it never does."""
    offset = along - at
    offset[np.abs(offset) <= 1e-6 * abs(at)] = 0.0
    for index in np.flatnonzero((offset[:-1] * offset[1:] <= 0) & (offset[:-1] != offset[1:])):
        share = offset[index] / (offset[index] - offset[index + 1])
        return float(series[index] + share * (series[index + 1] - series[index]))
    return None


def _item(values: Any, index: int) -> float | None:
    return float(values[index]) if index < len(values) else None
