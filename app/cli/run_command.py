"""`plastica run`"""

import json
import re
import signal
import sys
import threading
import time
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from typing import Any

from plastica.app.cli.exchange_commands import tell_notes
from plastica.app.terminal import STOPPED_EARLY, say
from plastica.core.base.errors import ModelError, PlasticaError, Problem
from plastica.core.base.files import write_atomically
from plastica.core.base.messages import Message
from plastica.core.exchange.importing import open_model
from plastica.core.model.editing.edits import with_values
from plastica.core.model.model import Model
from plastica.core.model.schema.monitors import REACTIONS
from plastica.core.results.queries.summary import event_line, limit_lines, path_table, quality_line
from plastica.core.results.results import Results
from plastica.core.results.solving import solve
from plastica.core.solver.events import Event, Finished, Observer


def run_model(
    file: Path,
    out: Path | None,
    settings: list[str],
    monitors: list[str],
    csv: Path | None,
    as_json: bool,
    resume: bool,
    encoding: str | None,
) -> int:
    start = time.perf_counter()
    model = _with_monitors(open_model(file, dict(map(_setting, settings)), encoding), monitors)
    tell_notes(file, model)
    out = out or file.with_suffix(".results")
    for name, target, others in (("--out", out, [file]), ("--csv", csv, [file, out])):
        if target and (target.resolve() in map(Path.resolve, others) or not target.parent.is_dir()):
            raise PlasticaError(
                Message("{name} {target} is in use, or in no folder.", name=name, target=target),
                fix="Name a file of its own.",
            )
    endings: list[Finished] = []

    def narrate(event: Event) -> None:
        if isinstance(event, Finished):
            endings.append(event)
        elif line := event_line(event):
            say(line)

    narrate.reads_results = False  # type: ignore[attr-defined]  # so a step may be written while the next is solved
    interrupted = threading.Event()
    with ExitStack() as stack:
        observers: list[Observer] = [narrate]
        if sys.stderr.isatty():
            from plastica.app.cli.progress_bar import ProgressBar

            observers.append(stack.enter_context(ProgressBar()))
        usual = signal.signal(signal.SIGINT, lambda *_: interrupted.set())
        stack.callback(signal.signal, signal.SIGINT, usual)
        results = solve(
            model, out=out, observers=observers, resume=resume, cancelled=interrupted.is_set
        )
    seconds = {
        "total": time.perf_counter() - start,
        "assembly": 0.0,
        "linear": 0.0,
        **endings[0].seconds,
    }

    if csv:
        write_atomically(csv, path_table(results))
    for problem in model.source.locate(results.warnings):
        say(str(problem))
    completed = results.status == "completed"
    if not completed:
        say(str(endings[0].reason))
    if as_json:
        print(json.dumps(_summary(results, endings[0], seconds)))
    else:
        print(f"{results.status.capitalize()}: {quality_line(results)}")
        if completed and results.reason:
            print(results.reason.message.capitalize())
        for line in (*limit_lines(results), *results.assumptions):
            print(line)
        if results.stage.size:
            print(f"Peak load factor {results.peak_load_factor:.6g}. Results are in {out}.")
    return 0 if completed else STOPPED_EARLY


def _summary(results: Results, ending: Finished, seconds: dict[str, float]) -> dict[str, Any]:
    return {
        "status": results.status,
        "unknowns": results.unknowns,
        "iterations": max(ending.iterations, int(results.iterations.sum())),
        "peak_load_factor": results.peak_load_factor,
        "stage": results.stage.tolist(),
        "load_factor": results.load_factor.tolist(),
        "monitors": {name: values.tolist() for name, values in results.monitors.items()},
        "seconds": seconds,
        "reason": ending.reason.message,
        "warnings": [problem.message for problem in results.warnings],
        "passed_checks": results.passed_checks,
        "assumptions": results.assumptions,
        "equilibrium_error": float(results.equilibrium_error.max(initial=0)),
        "cuts": max(ending.cuts, int(results.cuts.sum())),
        "critical_points": [
            {"kind": point.kind, "stage": point.stage, "load_factor": point.load_factor}
            for point in results.critical_points
        ],
        "first_limits": [asdict(each) for each in results.first_limits],
        "modes": [
            {"kind": each.kind, "stage": each.stage, "values": each.values}
            for each in results.mode_sets
        ],
    }


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (name.strip() and equals):
        raise PlasticaError(
            Message('--set "{text}" is not NAME=VALUE.', text=text),
            fix='Write it like --set span=5 or --set "E=200 GPa".',
        )
    return name.strip(), value.strip()


def _with_monitors(model: Model, options: list[str]) -> Model:
    for option in options:
        place, _, quantity = option.rpartition(":")
        if not place:
            raise PlasticaError(
                Message('--monitor "{option}" is not PLACE:QUANTITY.', option=option),
                fix="Write it like --monitor B:ux.",
            )
        if re.fullmatch(r"[-+.\deE ]+(,[-+.\deE ]+)+", place):
            entry: dict[str, Any] = {"at": place.split(",")}
        else:
            sets = [] if place in model.points or not model.mesh else list(model.mesh.node_sets)
            if place in sets:
                place = place
            else:
                place = next((each for each in sets if each.lower() == place.lower()), place)
            is_node = place in (*model.points, *sets) or (model.mesh and place.isdecimal())
            at_point = re.fullmatch("[ur][xyz]", quantity) or (quantity in REACTIONS and is_node)
            entry = {"at" if at_point else "on": place}
        source = model.source
        try:
            model = with_values(model, {("monitors", option): {**entry, "quantity": quantity}})
        except ModelError as error:
            raise ModelError(
                *(
                    Problem(Message("--{message}", message=each.message), each.fix)
                    for each in error.problems
                )
            ) from None
        model = model.with_origin(
            model.written, source
        )  # nothing has moved, so the file's lines still hold
    return model
