"""A run in words and as a table, for the terminal and the window alike."""

import csv
import io

from plastica.core.results.results import Results
from plastica.core.solver.events import CriticalPoint, Event, ModesFound

CRITICAL_NAMES = {"limit": "limit point", "bifurcation": "bifurcation"}


def event_line(event: Event) -> str | None:
    """A sentence for an event that an engineer would want to hear of."""
    if isinstance(event, CriticalPoint):
        return f"Stage {event.stage}: {CRITICAL_NAMES[event.kind]} at load factor {event.load_factor:.6g}."
    if isinstance(event, ModesFound):
        values = ", ".join(f"{value:.6g}" for value in event.values)
        if event.kind == "buckling":
            found = f"buckling factors {values}"
        else:
            found = f"frequencies {values} Hz"
        return f"Stage {event.stage}: {found}."
    return None


def limit_lines(results: Results) -> list[str]:
    return [
        f'First {each.kind}: member "{each.member}" at {each.position:.2f} of its length, stage {each.stage}, '
        f"load factor {each.load_factor:.5g}"
        + (f" (NBR 6118 domain {each.domain})." if each.domain else ".")
        for each in results.first_limits
    ]


def quality_line(results: Results) -> str:
    steps = results.stage.size
    iterations = results.iterations.sum()
    return (
        f"{steps} step{'s' * (steps != 1)}, {iterations} iteration{'s' * int(iterations != 1)}, "
        f"{results.cuts.sum()} cut; "
        f"equilibrium error at most {results.equilibrium_error.max(initial=0):.1e}."
    )


def as_text_cell(name: str) -> str:
    """A name that a spreadsheet would run as a formula gets an apostrophe."""
    if name.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{name}"
    return name


def path_table(results: Results) -> str:
    """The steps as CSV."""
    monitors = results.monitors
    names = map(as_text_cell, monitors)
    text = io.StringIO()
    table = csv.writer(text)
    table.writerow(["step", "stage", "load_factor", *names])
    columns = [
        column.tolist() for column in (results.stage, results.load_factor, *monitors.values())
    ]
    table.writerows((step, *row) for step, row in enumerate(zip(*columns, strict=True), 1))
    return text.getvalue()
