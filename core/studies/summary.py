"""A study's findings as small tables of text, for the terminal and the window alike."""

from collections import Counter
from collections.abc import Iterable

from plastica.core.base.messages import Message
from plastica.core.base.units import Display
from plastica.core.studies.table import Row, StudyResults

Table = list[list[str]]
"""The first row holds the headings."""

STATISTICS = ("mean", "deviation", "min", "5%", "50%", "95%", "max")
POOR_FIT = 0.7


class Summary:
    """In the units of `display`, or else in the model's."""

    def __init__(self, results: StudyResults, display: Display | None = None) -> None:
        self.results = results
        self.display = display

    def factor(self, name: str) -> float:
        if self.display:
            return self.display.factor(self.results.dimension_of(name))
        return 1.0

    def label(self, name: str) -> str:
        unit = (
            self.display and self.display.unit(self.results.dimension_of(name))
        ) or self.results.unit_of(name)
        return f"{name} ({unit})" if unit else name

    def _text(self, name: str, value: float | None, digits: int = 6) -> str:
        if value is None:
            return ""
        return f"{value * self.factor(name):.{digits}g}"

    def headings(self, outputs: Iterable[str]) -> list[str]:
        return [
            "variant",
            *map(self.label, self.results.inputs),
            "status",
            *map(self.label, outputs),
        ]

    def cells(self, row: Row, outputs: Iterable[str]) -> list[str]:
        inputs = (self._text(name, value) for name, value in row.inputs.items())
        return [
            str(row.number),
            *inputs,
            row.status,
            *(self._text(name, row.outputs.get(name)) for name in outputs),
        ]

    def statistics(self, names: Iterable[str]) -> Table:
        table = [["result", "count", *STATISTICS]]
        for name in names:
            found = self.results.statistics(name)
            table.append(
                [
                    self.label(name),
                    str(found["count"]),
                    *(self._text(name, found.get(key), 5) for key in STATISTICS),
                ]
            )
        return table

    def sensitivities(self, names: Iterable[str]) -> Table:
        table = [["result", "input", "slope", "standardised", "rank correlation", "fit"]]
        for name in names:
            for source, each in self.results.sensitivities(name).items():
                slope = self._text(name, each.slope / self.factor(source), 4)
                shares = f"{each.standardised:+.2f}", f"{each.rank_correlation:+.2f}"
                fit = f"{each.fit:.2f}"
                if each.fit < POOR_FIT:
                    fit = Message("{fit} (poor)", fit=fit)
                table.append([self.label(name), self.label(source), slope, *shares, fit])
        return table

    def extrapolations(self, names: Iterable[str]) -> Table:
        table = [["result", "extrapolated", "order", "error of the finest", "remark"]]
        for name in names:
            each = self.results.extrapolation(name)
            value = self._text(name, each.value)
            order = f"{each.order:.2f}" if each.order else ""
            table.append(
                [self.label(name), value, order, self._text(name, each.error, 2), each.remark]
            )
        return table

    def tally(self) -> list[str]:
        """Says what the statistics leave out, since the variants that fail are seldom a fair sample."""
        counts = Counter(row.status for row in self.results.rows)
        counts["warned"] = sum(bool(row.warnings) for row in self.results.rows)
        tallies = {
            "completed": "{count} completed",
            "stopped": "{count} stopped early (counted, with the steps reached)",
            "failed": "{count} failed (not counted)",
            "warned": "{count} with warnings",
        }
        return [
            Message(code, count=counts[status])
            for status, code in tallies.items()
            if counts[status]
        ]
