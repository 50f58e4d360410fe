"""Solves one variant, from JSON to JSON. `main` does so for each line of its input."""

import json
import os
import signal
import sys
from contextlib import suppress
from typing import Any, TextIO

from plastica.core.base.errors import PlasticaError, Problem
from plastica.core.base.messages import Message, message_to_data, series
from plastica.core.model.io.validation import validate
from plastica.core.results.solving import solve
from plastica.core.studies.plan import version

FAILED = "failed"


def failure(reason: str, is_final: bool = True) -> str:
    """One that is not final may be the machine's fault, so a resumed study tries that variant again."""
    return json.dumps({"status": FAILED, "is_final": is_final, **_remarks(reason, [])})


def solve_variant(task: str) -> str:
    given = json.loads(task)
    if given["version"] != version():
        return failure(
            Message(
                "its worker has Plastica {version}, not {other_version}. Install the same there.",
                version=version(),
                other_version=given["version"],
            ),
            False,
        )
    try:
        return json.dumps(_outcome(given["model"]))
    except PlasticaError as error:
        errors = [each for each in error.problems if each.severity == "error"]
        return failure(series(map(_sentence, errors)), is_final=any(each.where for each in errors))
    except Exception as error:  # one variant must not end the study
        return failure(
            Message(
                "the solver failed with {name}: {error}", name=type(error).__name__, error=error
            ),
            is_final=False,
        )


def _outcome(data: dict[str, Any]) -> dict[str, Any]:
    results = solve(validate(data))
    reason = ""
    if results.reason and results.status != "completed":
        reason = _sentence(results.reason)
    return {
        "status": results.status,
        **_remarks(reason, [each.message for each in results.warnings]),
        "unknowns": results.unknowns,
        "stage": results.stage.tolist(),
        "load_factor": results.load_factor.tolist(),
        "monitors": {name: values.tolist() for name, values in results.monitors.items()},
        "modes": {each.kind: each.values for each in results.mode_sets},
    }


def _remarks(reason: str, warnings: list[str]) -> dict[str, Any]:
    """In English, and as the codes and arguments that let the window translate them."""
    return {
        "reason": reason,
        "warnings": warnings,
        "codes": {text: message_to_data(text) for text in (reason, *warnings) if text},
    }


def _sentence(problem: Problem) -> str:
    return series(filter(None, (problem.message, problem.fix)))


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the study decides what an interruption ends
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # whatever a library prints stays out of the answers
    with suppress(BrokenPipeError), answers:  # the study may have been killed
        _serve(answers)


def _serve(answers: TextIO) -> None:
    for task in sys.stdin:
        # So that the temporary results are removed.
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
        answer = solve_variant(task)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        print(answer, file=answers, flush=True)
