"""`plastica study`"""

import json
import signal
import sys
import threading
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from plastica.app.terminal import BAD_INPUT, STOPPED_EARLY, say
from plastica.core.base.errors import PlasticaError
from plastica.core.base.messages import Message

if TYPE_CHECKING:
    from plastica.core.studies.plan import Plan
    from plastica.core.studies.table import StudyResults

LISTED_FAILURES = 5
_VARY = "A parameter's values: 1,2,3, range(first,last,count), or a distribution such as normal(mean,deviation)."


def study(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A model file.")],
    vary: Annotated[list[str] | None, typer.Option(metavar="NAME=VALUES", help=_VARY)] = None,
    samples: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="How many random draws.")
    ] = None,
    seed: Annotated[
        int, typer.Option(metavar="N", min=0, help="The same seed gives the same draws.")
    ] = 0,
    refine: Annotated[
        str | None, typer.Option(metavar="1,2,4", help="Solve meshes so many times as fine.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Change a parameter in every variant."),
    ] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Processes; by default one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    csv: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a row for each variant.")
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print JSON, with every curve, on standard output.")
    ] = False,
) -> None:
    """Solve variants of a model: a grid, random samples, or finer meshes."""
    from plastica.core.base.files import write_atomically
    from plastica.core.model.io.reading import load
    from plastica.core.studies.plan import plan_study, read_refinements

    model = load(file, parameters=_named("--set", settings))
    factors = () if refine is None else read_refinements(refine)
    plan = plan_study(model, _named("--vary", vary), samples, seed, factors)
    if csv and (csv.resolve() == file.resolve() or csv.is_dir() or not csv.parent.is_dir()):
        raise PlasticaError(
            Message("--csv {csv} is in use, or in no folder.", csv=csv),
            fix="Name a file of its own.",
        )
    journal = Path(f"{csv or file}.study")
    results = _run(plan, workers, scheduler, journal)
    if not results.is_finished:
        say(
            f"Stopped after {len(results.rows)} of {len(plan.variants)} variants. The same command carries on."
        )
        raise typer.Exit(STOPPED_EARLY)
    if csv:
        write_atomically(csv, results.to_csv())
    for row in [row for row in results.rows if row.reason][:LISTED_FAILURES]:
        say(f"Variant {row.number} {row.status}: {row.reason}")
    print(
        json.dumps(_as_data(plan, results))
        if as_json
        else _as_text(plan, results, with_rows=not csv)
    )
    journal.unlink(missing_ok=True)
    raise typer.Exit(BAD_INPUT if all(row.status == "failed" for row in results.rows) else 0)


def _named(option: str, texts: list[str] | None) -> dict[str, str]:
    named: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = map(str.strip, text.partition("="))
        if not (name and equals):
            raise PlasticaError(
                Message('{option} "{text}" names no parameter.', option=option, text=text),
                fix=Message("Write it like {option} span=5.", option=option),
            )
        if name in named:
            raise PlasticaError(
                Message('{option} names "{name}" twice.', option=option, name=name),
                fix="Give all its values in one place.",
            )
        named[name] = value
    return named


def _run(plan: "Plan", workers: int | None, scheduler: str | None, journal: Path) -> "StudyResults":
    from plastica.core.studies.running import run_plan

    interrupted = threading.Event()
    observers = []
    with ExitStack() as stack:
        if sys.stderr.isatty():
            from rich.console import Console
            from rich.progress import MofNCompleteColumn, Progress

            columns = (*Progress.get_default_columns(), MofNCompleteColumn())
            bar = stack.enter_context(
                Progress(*columns, console=Console(stderr=True), transient=True)
            )
            task = bar.add_task("Variants", total=len(plan.variants))
            observers.append(lambda row: bar.advance(task))
        for number in (signal.SIGINT, signal.SIGTERM):
            stack.callback(
                signal.signal, number, signal.signal(number, lambda *_: interrupted.set())
            )
        return run_plan(plan, workers, scheduler, journal, observers, interrupted.is_set, say)


def _as_text(plan: "Plan", results: "StudyResults", with_rows: bool) -> str:
    from plastica.core.studies.summary import Summary

    summary = Summary(results)
    names = results.outputs
    tables = []
    if with_rows or plan.is_mesh_study:
        shown = [
            name
            for name in names
            if not name.endswith(("_at_peak", "_extreme", "final_load_factor"))
        ]
        tables.append(
            [summary.headings(shown), *(summary.cells(row, shown) for row in results.rows)]
        )
    if plan.is_mesh_study:
        tables.append(summary.extrapolations(names))
    else:
        tables += [summary.statistics(names), summary.sensitivities(names)]
    texts = [_aligned(table) for table in tables if len(table) > 1]
    return "\n\n".join([*texts, f"{len(results.rows)} variants: {', '.join(summary.tally())}."])


def _aligned(table: list[list[str]]) -> str:
    table = [
        ["".join(each if each.isprintable() else "?" for each in cell) for cell in row]
        for row in table
    ]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in table)


def _as_data(plan: "Plan", results: "StudyResults") -> dict[str, Any]:
    variants = [
        {
            **{
                key: getattr(row, key)
                for key in ("number", "inputs", "status", "reason", "warnings", "outputs")
            },
            "stage": row.stage.tolist(),
            "load_factor": row.load_factor.tolist(),
            "monitors": {name: values.tolist() for name, values in row.monitors.items()},
        }
        for row in results.rows
    ]
    if plan.is_mesh_study:
        return {
            "variants": variants,
            "extrapolation": {n: asdict(results.extrapolation(n)) for n in results.outputs},
        }
    return {
        "variants": variants,
        "statistics": {name: results.statistics(name) for name in results.outputs},
        "sensitivities": {
            name: {source: asdict(each) for source, each in results.sensitivities(name).items()}
            for name in results.outputs
        },
    }
