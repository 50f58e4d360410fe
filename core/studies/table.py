"""A study's rows, and what they say together."""

import csv
import io
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.errors import ResultsError, suggestion
from plastica.core.base.messages import Message, message_from_data
from plastica.core.base.units import Dimension
from plastica.core.results.queries.summary import as_text_cell
from plastica.core.studies.plan import REFINEMENT, Plan, Variant
from plastica.core.studies.refinement import Extrapolation, extrapolate

PEAK = "peak_load_factor"
FINAL = "final_load_factor"
READINGS = ("_at_peak", "_final", "_extreme")
PERCENTILES = (5, 50, 95)


@dataclass(frozen=True, eq=False)
class Row:
    """One variant. Its arrays have an entry for each step, as those of `Results` do."""

    number: int
    inputs: Mapping[str, float]
    status: str
    """completed, stopped (it could not go on, and keeps its steps), or failed (it has none)."""
    reason: str
    warnings: tuple[str, ...]
    unknowns: int
    stage: Ints = field(repr=False)
    load_factor: Floats = field(repr=False)
    monitors: Mapping[str, Floats] = field(repr=False)
    modes: Mapping[str, list[float]] = field(repr=False)

    @staticmethod
    def of(variant: Variant, answer: Mapping[str, Any]) -> "Row":
        codes = answer.get("codes", {})
        remarks = (answer["reason"], *answer.get("warnings", ()))
        reason, *warnings = (message_from_data(text, codes.get(text)) for text in remarks)
        return Row(
            variant.number, variant.inputs, answer["status"], reason, tuple(warnings),
            answer.get("unknowns", 0), np.array(answer.get("stage", ()), int), np.array(answer.get("load_factor", ())),
            {name: np.array(values) for name, values in answer.get("monitors", {}).items()}, answer.get("modes", {}),
        )  # fmt: skip

    @cached_property
    def outputs(self) -> Mapping[str, float]:
        """The peak and the end of the last stage, each monitor's extreme over all stages, and the modes."""
        outputs = {}
        if self.stage.size:
            last = np.flatnonzero(self.stage == self.stage[-1])
            factors = self.load_factor[last]
            peak = last[factors.argmax() if factors.max() > 0 else factors.argmin()]
            outputs = {PEAK: self.load_factor[peak], FINAL: self.load_factor[-1]}
            for name, values in self.monitors.items():
                steps = int(peak), -1, int(np.abs(values).argmax())
                outputs |= {
                    name + reading: values[step]
                    for reading, step in zip(READINGS, steps, strict=True)
                }
        for kind, found in self.modes.items():
            outputs |= {f"{kind}_{number}": value for number, value in enumerate(found, 1)}
        return {name: float(value) for name, value in outputs.items()}


@dataclass(frozen=True)
class Sensitivity:
    """Of one output to one input, from a plane fitted to all the inputs at once."""

    slope: float
    """The output's change for one unit of the input."""
    standardised: float
    """The same in standard deviations of each. Its square is about the input's share of the variance."""
    rank_correlation: float
    """Spearman's, which holds for any steady trend."""
    fit: float
    """The share of the output's variance that the plane explains. Where it is low, the slopes mislead."""


class StudyResults:
    """The variants that have an answer, in their order. Values are in the model's units."""

    rows: tuple[Row, ...]

    def __init__(self, plan: Plan, rows: Iterable[Row]) -> None:
        self._plan = plan
        self.rows = tuple(sorted(rows, key=lambda row: row.number))
        self.inputs = tuple(plan.dimensions)
        self.outputs = tuple(dict.fromkeys(name for row in self.rows for name in row.outputs))

    @property
    def is_finished(self) -> bool:
        return len(self.rows) == len(self._plan.variants)

    def column(self, name: str) -> Floats:
        """An input or an output for each row; NaN where a row has none."""
        if name in self.inputs and name not in self.outputs:
            return np.array([row.inputs[name] for row in self.rows], float)
        if name not in self.outputs:
            fix = suggestion(name, self.inputs + self.outputs)
            raise ResultsError(Message('the study has no column "{name}".', name=name), fix=fix)
        return np.array([row.outputs.get(name, np.nan) for row in self.rows])

    def dimension_of(self, name: str) -> Dimension | None:
        if name not in self.outputs:
            return self._plan.dimensions.get(name)
        monitors = self._plan.model.monitors.items()
        return next(
            (each.dimension for key, each in monitors if name in [key + end for end in READINGS]),
            None,
        )

    def unit_of(self, name: str) -> str:
        is_frequency = name in self.outputs and re.fullmatch(r"frequency_\d+", name)
        if is_frequency:
            return "Hz"
        return self._plan.model.unit_of(self.dimension_of(name))

    def statistics(self, name: str = PEAK) -> Mapping[str, float]:
        """Over the rows that have a value. Those that stopped early count: they are often the weak ones."""
        values = self.column(name)
        values = values[np.isfinite(values)]
        if not values.size:
            return {"count": 0}
        spread = {"deviation": float(values.std(ddof=1))} if values.size > 1 else {}
        between = {f"{share}%": float(np.percentile(values, share)) for share in PERCENTILES}
        lowest = float(values.min())
        highest = float(values.max())
        return {
            "count": values.size,
            "mean": float(values.mean()),
            **spread,
            "min": lowest,
            **between,
            "max": highest,
        }

    def sensitivities(self, name: str = PEAK) -> Mapping[str, Sensitivity]:
        """For each input that varies. Empty while the rows are too few to tell the inputs apart."""
        values = self.column(name)
        known = np.isfinite(values)
        values = values[known]
        if values.size < 2 or np.ptp(values) <= 1e-9 * np.abs(values).max():
            return {}
        every = {
            each: np.array([row.inputs[each] for row in self.rows], float)[known]
            for each in self.inputs
        }
        if not (inputs := {each: column for each, column in every.items() if np.ptp(column)}):
            return {}
        scaled = np.column_stack([_standard(each) for each in inputs.values()])
        target = _standard(values)
        weights, _, rank, _ = np.linalg.lstsq(scaled, target, rcond=1e-9)
        if rank < len(inputs):
            return {}
        fit = 1 - float(np.mean((target - scaled @ weights) ** 2))
        ranks = _standard(_ranks(values))
        return {
            each: Sensitivity(
                float(weight * values.std() / column.std()),
                weight,
                float(np.mean(_standard(_ranks(column)) * ranks)),
                fit,
            )
            for (each, column), weight in zip(inputs.items(), weights.tolist(), strict=True)
        }

    def extrapolation(self, name: str = PEAK) -> Extrapolation:
        """In a mesh study, the value for elements of no size."""
        if not self._plan.is_mesh_study:
            raise ResultsError(
                "only a mesh study can be extrapolated.", fix="Run one with `refine`."
            )
        pairs = zip(self.rows, self.column(name).tolist(), strict=True)
        found = {
            row.inputs[REFINEMENT]: value
            for row, value in pairs
            if row.status == "completed" and np.isfinite(value)
        }
        return extrapolate(list(found), list(found.values()))

    def to_csv(self) -> str:
        """One line for each row. Text that a spreadsheet would run as a formula gets an apostrophe."""
        text = io.StringIO()
        table = csv.writer(text)
        table.writerow(
            map(
                as_text_cell,
                [
                    "variant",
                    *self.inputs,
                    "status",
                    *self.outputs,
                    "unknowns",
                    "reason",
                    "warnings",
                ],
            )
        )
        for row in self.rows:
            outputs = (row.outputs.get(name, "") for name in self.outputs)
            remarks = map(as_text_cell, (row.reason, " ".join(row.warnings)))
            table.writerow(
                [
                    row.number,
                    *row.inputs.values(),
                    row.status,
                    *outputs,
                    row.unknowns or "",
                    *remarks,
                ]
            )
        return text.getvalue()


def _standard(values: Floats) -> Floats:
    return (values - values.mean()) / values.std()


def _ranks(values: Floats) -> Floats:
    """Equal values share the mean of their ranks."""
    ordered = np.sort(values)
    return (
        np.searchsorted(ordered, values, "left") + np.searchsorted(ordered, values, "right")
    ) / 2
