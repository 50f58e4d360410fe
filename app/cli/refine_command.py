"""`plastica refine`"""

import json
import signal
import sys
import threading
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from plastica.app.cli.exchange_commands import Encoding, tell_notes
from plastica.app.terminal import STOPPED_EARLY, say
from plastica.core.base.errors import PlasticaError
from plastica.core.base.messages import Message

if TYPE_CHECKING:
    from plastica.core.model.model import Model
    from plastica.core.studies.mesh_check import RefinedRun

_SAVE = "Write the refined model to this .toml file, and its results beside it."


def refine(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A model file.")],
    save: Annotated[Path | None, typer.Option(metavar="FILE", help=_SAVE)] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print JSON, and nothing else, on standard output.")
    ] = False,
    encoding: Encoding = None,
) -> None:
    """Refine the mesh where its error is large, solve again, and say how much the answer moved."""
    from plastica.core.base.process import tune_for_solving

    tune_for_solving()
    from plastica.core.exchange.importing import open_model
    from plastica.core.model.io import writing

    model = open_model(file, encoding=encoding)
    tell_notes(file, model)
    out = _results_beside(save, file) if save else None
    run = _run(model, out)
    if save:
        writing.save(run.model, save)
    for problem in run.results.warnings:
        say(str(problem))
    is_complete = run.results.status == "completed"
    if not is_complete:
        say(str(run.results.reason))
    print(json.dumps(_as_data(run)) if as_json else _as_text(run, save))
    raise typer.Exit(0 if is_complete else STOPPED_EARLY)


def _results_beside(save: Path, file: Path) -> Path:
    """Neither the input nor its results may be written over."""
    out = save.with_suffix(".results") if save.name else save
    is_input = (save.exists() and save.samefile(file)) or out.resolve() == file.with_suffix(
        ".results"
    ).resolve()
    if is_input or save.suffix != ".toml" or save.is_dir() or not save.parent.is_dir():
        fix = "Name a .toml file other than the input, in a folder that exists."
        raise PlasticaError(
            Message("the refined model cannot be saved as {save}.", save=save), fix=fix
        )
    return out


def _run(model: "Model", out: Path | None) -> "RefinedRun":
    from plastica.core.studies import mesh_check

    interrupted = threading.Event()
    with ExitStack() as stack:
        observers = []
        if sys.stderr.isatty():
            from plastica.app.cli.progress_bar import ProgressBar

            observers.append(stack.enter_context(ProgressBar()))
        usual = signal.signal(signal.SIGINT, lambda *_: interrupted.set())
        stack.callback(signal.signal, signal.SIGINT, usual)
        return mesh_check.refine(model, out=out, observers=observers, cancelled=interrupted.is_set)


def _as_text(run: "RefinedRun", save: Path | None) -> str:
    rows = run.table()
    width = max(len(row[0]) for row in rows)
    lines = [
        f"{name:{width}}{before:>14}{after:>14}{share:>11}".rstrip()
        for name, before, after, share in rows
    ]
    lines += ["", *run.notes]
    if save:
        lines.append(f"The refined model is in {save}.")
    return "\n".join(lines)


def _as_data(run: "RefinedRun") -> dict[str, Any]:
    return {
        "status": run.after.status,
        "elements": [run.before.elements, run.after.elements],
        "estimated_error": [run.before.error, run.after.error],
        "changes": [asdict(change) | {"share": change.share} for change in run.changes],
        "notes": run.notes,
        "warnings": [problem.message for problem in run.results.warnings],
    }
