"""Runs the solver with the results store and any other observers subscribed."""

import os
import shutil
import tempfile
import weakref
from collections.abc import Callable, Iterable
from contextlib import closing
from pathlib import Path

import numpy as np
from threadpoolctl import ThreadpoolController

from plastica.core.base.errors import ModelError, Problem, ResultsError
from plastica.core.base.threads import thread_count
from plastica.core.model.model import Model
from plastica.core.model.writing import to_text
from plastica.core.results.results import Results
from plastica.core.results.store import Store
from plastica.core.results.writer import ResultsWriter
from plastica.core.solver.events import Finished, Observer, Started
from plastica.core.solver.run import analyse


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
    folder = Path(tempfile.mkdtemp(prefix="plastica-"))
    try:
        # NumPy's idle threads spin while PARDISO works, which doubled the time of a large frame.
        with ThreadpoolController().select(internal_api="openblas").limit(limits=1):
            store = _run(model, Path(out).absolute() if out else None, folder, list(observers), resume, cancelled)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    if store.path.parent == folder:
        weakref.finalize(store, shutil.rmtree, folder, ignore_errors=True)
    else:
        folder.rmdir()
    return Results(store)


def _run(
    model: Model, out: Path | None, folder: Path, observers: list[Observer], resume: bool, cancelled: Callable[[], bool]
) -> Store:
    earlier = Store(out) if resume and out else None
    if earlier and earlier.model != model:
        fix = "Run without --resume, or restore the model and its --set and --monitor options."
        raise ResultsError(Problem("these results are of a different model.", fix, file=str(out)))
    text, scratch = to_text(model), folder / "run.results"
    started = None
    # An observer may expect to find each step in the file when it hears of it, unless it says otherwise.
    behind = thread_count() > 1 and not any(getattr(each, "reads_results", True) for each in observers)
    with closing(ResultsWriter(out or scratch, text, earlier.run_id if earlier else None, behind)) as writer:
        try:
            for event in analyse(model, cancelled, earlier.past_steps() if earlier else ()):
                if isinstance(event, Started):
                    started = event
                    if earlier and not np.array_equal(earlier.mesh.drawn, event.mesh.drawn):
                        raise ResultsError(
                            Problem("the mesh has changed since.", "Run without --resume.", file=str(out))
                        )
                writer(event)
                for observer in observers:
                    observer(event)
        except MemoryError:
            raise ModelError("the model needs more memory than there is.", fix="Use fewer, larger elements.") from None
    if writer.has_results:
        return Store(writer.path, model)
    assert isinstance(event, Finished)
    with closing(ResultsWriter(scratch, text)) as writer:  # a run without a step leaves the old results alone
        if started:
            writer(started)
        writer.write_outcome(event)
    return Store(scratch, model)
