"""The public way to run a model."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path

from plastica.core.base.errors import ResultsError
from plastica.core.model.model import Model
from plastica.core.results.results import Results
from plastica.core.results.run import Run
from plastica.core.results.store.recording import recorded_run
from plastica.core.solver.events import Observer


def solve(
    model: Model,
    *,
    out: str | os.PathLike[str] | None = None,
    observers: Iterable[Observer] = (),
    resume: bool = False,
    cancelled: Callable[[], bool] = lambda: False,
) -> Results:
    """Analyse a model. Raises ModelError for bad input; a run that ends early returns, and its `status` says so.

    The results go to the file `out`, or else to a temporary one that lasts as long as they do. Each observer is
    called with every event. `resume` carries on the run in `out`. The run ends when `cancelled` returns true.
    """
    if resume and out is None:
        raise ResultsError("there is no run to resume.", fix="Name its results file with `out`.")
    path = Path(out).absolute() if out else None
    return Results(Run(recorded_run(model, path, list(observers), resume, cancelled)))
