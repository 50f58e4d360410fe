"""A study's findings as small tables of text, for the terminal and the window alike."""

from collections import Counter
from collections.abc import Iterable

from plastica.core.studies.table import StudyResults

Table = list[list[str]]
"""The first row holds the headings."""

STATISTICS = ("count", "mean", "deviation", "min", "5%", "50%", "95%", "max")
POOR_FIT = 0.7


def number(value: float | None) -> str:
    return "" if value is None else f"{value:.6g}"


def labelled(results: StudyResults, name: str) -> str:
    return f"{name} ({unit})" if (unit := results.unit_of(name)) else name


def statistics_table(results: StudyResults, names: Iterable[str]) -> Table:
    found = ((name, results.statistics(name)) for name in names)
    return [
        ["result", *STATISTICS],
        *([labelled(results, name), *(number(each.get(key)) for key in STATISTICS)] for name, each in found),
    ]


def sensitivity_table(results: StudyResults, names: Iterable[str]) -> Table:
    table = [["result", "input", "slope", "standardised", "rank correlation", "fit"]]
    for name in names:
        for source, each in results.sensitivities(name).items():
            fit = f"{each.fit:.2f}" + (" (poor)" if each.fit < POOR_FIT else "")
            shares = f"{each.standardised:+.2f}", f"{each.rank_correlation:+.2f}"
            table.append([labelled(results, name), labelled(results, source), f"{each.slope:.4g}", *shares, fit])
    return table


def extrapolation_table(results: StudyResults, names: Iterable[str]) -> Table:
    table = [["result", "extrapolated", "order", "error of the finest", "remark"]]
    for name in names:
        each = results.extrapolation(name)
        order, error = f"{each.order:.2f}" if each.order else "", f"{each.error:.2g}" if each.error else ""
        table.append([labelled(results, name), number(each.value), order, error, each.remark])
    return table


def tally(results: StudyResults) -> str:
    """Says what the statistics leave out, since the variants that fail are seldom a fair sample."""
    counts = Counter(row.status for row in results.rows)
    words = {
        "completed": "completed",
        "stopped": "stopped early (counted, with the steps reached)",
        "failed": "failed (not counted)",
    }
    parts = [f"{counts[status]} {text}" for status, text in words.items() if counts[status]]
    if warned := sum(bool(row.warnings) for row in results.rows):
        parts.append(f"{warned} with warnings")
    return ", ".join(parts) or "none solved"
