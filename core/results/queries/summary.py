"""A run in words and as a table, for the terminal and the window alike."""

import csv
import io

from plastica.core.base.messages import Message
from plastica.core.results.results import Results
from plastica.core.solver.events import CriticalPoint, Event, ModesFound

CRITICAL_NAMES = {"limit": "limit point", "bifurcation": "bifurcation"}


def event_line(event: Event) -> str | None:
    """A sentence for an event that an engineer would want to hear of."""
    if isinstance(event, CriticalPoint):
        return Message(
            "Stage {stage}: {critical_name} at load factor {load_factor:.6g}.",
            stage=event.stage,
            critical_name=Message(CRITICAL_NAMES[event.kind]),
            load_factor=event.load_factor,
        )
    if isinstance(event, ModesFound):
        values = ", ".join(f"{value:.6g}" for value in event.values)
        if event.kind == "buckling":
            found = Message("buckling factors {values}", values=values)
        else:
            found = Message("frequencies {values} Hz", values=values)
        return Message("Stage {stage}: {found}.", stage=event.stage, found=found)
    return None


def limit_lines(results: Results) -> list[str]:
    lines: list[str] = []
    for each in results.first_limits:
        limit = Message(
            'First {kind}: member "{member}" at {position:.2f} of its length, stage {stage}, '
            "load factor {load_factor:.5g}",
            kind=Message(each.kind),
            member=each.member,
            position=each.position,
            stage=each.stage,
            load_factor=each.load_factor,
        )
        if each.domain:
            lines.append(
                Message("{limit} (NBR 6118 domain {domain}).", limit=limit, domain=each.domain)
            )
        else:
            lines.append(Message("{limit}.", limit=limit))
    return lines


def quality_line(results: Results) -> str:
    steps = results.stage.size
    iterations = results.iterations.sum()
    return Message(
        "{steps} {step_noun}, {iterations} {iteration_noun}, {cuts} cut; "
        "equilibrium error at most {error:.1e}.",
        steps=steps,
        step_noun=Message("step" if steps == 1 else "steps"),
        iterations=iterations,
        iteration_noun=Message("iteration" if iterations == 1 else "iterations"),
        cuts=results.cuts.sum(),
        error=results.equilibrium_error.max(initial=0),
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
